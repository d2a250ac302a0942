//! Giving some predecessors of a block their own copy of it, to decide its branch or to rotate its loop.
//!
//! A block can be copied freely once it is *closed*: no other block uses its values, but for what it passes
//! along its edges. Closing changes no edge, so all the blocks are chosen and closed on one dominator tree,
//! and only then copied.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;
use terrace_dialects::cf;
use terrace_ir::pass::PassContext;
use terrace_ir::{Block, Definition, Int, Ir, Mapping, Op, Region, Rewriter, Value};

use super::edges::{Graph, Jump};
use super::{SimplifyCfg, allocates, cost, known};

/// The most values of a block that closing it passes on.
const MAX_ESCAPING: usize = 32;
/// The most copies of one block.
const MAX_COPIES: usize = 8;
/// How many uses and edges closing may look at, for each operation of the function.
const WORK_PER_OP: usize = 16;

/// A copy to be made.
struct Duplicate {
    /// The edges that will lead to it.
    jumps: Vec<Jump>,
    /// What its selector is on those edges. The copy of a loop's test has none.
    selector: Option<Int>,
}

pub(super) fn clone_blocks(pass: &SimplifyCfg, cx: &mut PassContext<'_>, graph: &Graph, region: Region) {
    let mut closer = Closer::new(cx, graph, region);
    let mut chosen = Vec::new();
    for &block in &graph.blocks(region)[1..] {
        let Some(end) = cx.last_op(block).filter(|&end| known::selector(cx, end).is_some()) else { continue };
        let is_header =
            graph.incoming(block).iter().any(|it| graph.dominators.dominates(block, it.source(cx)));
        let (copies, limit, action) = match is_header {
            true if pass.rotate_loops => {
                (rotation(cx, graph, block), pass.max_rotate_size, "rotate the loop")
            }
            false if pass.clone_blocks => {
                (decided(cx, graph, block, end), pass.max_clone_size, "clone the block")
            }
            _ => continue,
        };
        if copies.is_empty() {
            continue;
        }
        match check_copyable(cx, block, limit).and_then(|()| closer.close(cx, block)) {
            Ok(()) => chosen.push((block, end, copies)),
            Err(reason) => cx.remark(end, format_args!("did not {action}: {reason}")),
        }
    }
    // Inner first, so that the copy of an outer loop's test enters an inner loop as the original now does.
    for (block, end, copies) in chosen.into_iter().rev() {
        for copy in copies {
            let (counter, message) = match copy.selector {
                Some(_) => (&pass.cloned, "cloned the block for the predecessors that decide its branch"),
                None => (&pass.rotated, "rotated the loop"),
            };
            counter.add(1);
            cx.remark(end, message);
            make_copy(cx, block, &copy);
        }
    }
}

/// Checks that a second copy of the block's operations would be harmless, and not too large.
pub(super) fn check_copyable(ir: &Ir, block: Block, limit: usize) -> Result<(), &'static str> {
    let ops = || ir.ops(block).flat_map(|op| ir.descendants(op).chain([op]));
    let is_unique = |op| {
        allocates(ir, op)
            || !ir.def(op).is_registered()
            || ir.symbol_name(op).is_some()
            || ir.nested(op).is_some()
    };
    if cost(ir, ops()) > limit {
        Err("too much would be copied")
    } else if ops().any(is_unique) {
        Err("an allocation, a symbol or an unregistered operation would be copied")
    } else {
        Ok(())
    }
}

/// The copy of `header` that rotates its loop, if the loop tests at its top and not at its bottom.
fn rotation(ir: &Ir, graph: &Graph, header: Block) -> Vec<Duplicate> {
    let is_under = |block, jump: &Jump| graph.dominators.dominates(block, jump.source(ir));
    let (back, jumps): (Vec<Jump>, Vec<Jump>) =
        graph.incoming(header).iter().partition(|it| is_under(header, it));
    // If one edge is the only way into the blocks that go round again, the other edge leaves the loop.
    let is_body = |&next: &Block| {
        back.iter().all(|jump| is_under(next, jump))
            && graph.incoming(next).iter().filter(|jump| !is_under(next, jump)).count() == 1
    };
    let is_rotatable = matches!(ir.block_successors(header), both @ [_, _] if both.iter().any(is_body))
        && back.iter().all(|jump| ir.is::<cf::Br>(jump.op));
    Vec::from_iter(is_rotatable.then_some(Duplicate { jumps, selector: None }))
}

/// A copy of `block` for each selector that some of its incoming edges are sure to give its terminator.
fn decided(ir: &Ir, graph: &Graph, block: Block, end: Op) -> Vec<Duplicate> {
    let mut by_selector: IndexMap<Int, Vec<Jump>, FxBuildHasher> = IndexMap::default();
    for &jump in graph.incoming(block) {
        let Some(passed) = jump.passed(ir) else { continue };
        let learnt = known::learnt_from(ir, jump).or_else(|| match graph.incoming(jump.source(ir)) {
            &[only] => known::learnt_from(ir, only),
            _ => None,
        });
        let on_edge = |value| {
            let value = match ir.definition(value) {
                Definition::Argument(owner, index) if owner == block => passed[index],
                _ => value,
            };
            ir.constant_int(value).or_else(|| learnt.filter(|fact| fact.0 == value).map(|fact| fact.1))
        };
        if let Some(selector) = known::evaluate(ir, ir.operands(end)[0], &on_edge) {
            by_selector.entry(selector).or_default().push(jump);
        }
    }
    let copies =
        by_selector.into_iter().map(|(selector, jumps)| Duplicate { jumps, selector: Some(selector) });
    copies.take(MAX_COPIES).collect()
}

fn make_copy(rewriter: &mut Rewriter<'_>, block: Block, copy: &Duplicate) {
    let source = copy.jumps[0].source(rewriter);
    let (clone, mut mapping) = (rewriter.create_block_after(source, &[]), Mapping::default());
    for (index, argument) in rewriter.arguments(block).to_vec().into_iter().enumerate() {
        let (ty, location) = (rewriter.ty(argument), rewriter.value_location(argument));
        mapping.insert(argument, rewriter.insert_argument(clone, index, ty, location));
    }
    rewriter.at_end(clone);
    let originals: Vec<Op> = rewriter.ops(block).collect();
    let ops: Vec<Op> = originals.into_iter().map(|op| rewriter.clone_op(op, &mut mapping)).collect();
    if let Some((selector, &end)) = copy.selector.zip(ops.last()) {
        known::set_selector(rewriter, end, selector);
    }
    for op in ops.into_iter().rev() {
        if rewriter.is_dead(op) {
            rewriter.erase(op);
        }
    }
    copy.jumps.iter().for_each(|jump| rewriter.set_successor(jump.op, jump.index, clone));
}

/// Closes blocks, which must come before those that they dominate.
///
/// Every other use of a block's value is under one of its children in the dominator tree. That child takes
/// the value as a new argument, which stands for it in the child's whole subtree.
struct Closer<'a> {
    graph: &'a Graph,
    region: Region,
    /// The children of each block, in the order of the graph's blocks.
    children: FxHashMap<Block, SmallVec<[Block; 4]>>,
    positions: FxHashMap<Block, usize>,
    budget: usize,
}

/// What it takes to keep one value within its block.
struct Escape {
    value: Value,
    /// The users in other blocks, each with the child that it is under.
    users: Vec<(Op, Block)>,
    /// The children that need the value.
    takers: Vec<Block>,
}

impl<'a> Closer<'a> {
    fn new(ir: &Ir, graph: &'a Graph, region: Region) -> Self {
        let mut children: FxHashMap<Block, SmallVec<[Block; 4]>> = FxHashMap::default();
        for &block in graph.blocks(region) {
            if let Some(parent) = graph.dominators.immediate_dominator(block) {
                children.entry(parent).or_default().push(block);
            }
        }
        let positions = graph.blocks(region).iter().copied().zip(0..).collect();
        Self { graph, region, children, positions, budget: WORK_PER_OP * ir.op_count() }
    }

    /// The child of `block` that dominates `below`, unless that is `block` itself.
    fn child_over(&self, block: Block, below: Block) -> Option<Block> {
        let children = self.children.get(&block)?;
        let after = children.partition_point(|child| self.positions[child] <= self.positions[&below]);
        Some(children[after.checked_sub(1)?])
    }

    fn spend(&mut self, work: usize) -> Result<(), &'static str> {
        self.budget = self.budget.checked_sub(work).ok_or("the budget for passing values on is spent")?;
        Ok(())
    }

    fn close(&mut self, rewriter: &mut Rewriter<'_>, block: Block) -> Result<(), &'static str> {
        let results = rewriter.ops(block).flat_map(|op| rewriter.results(op));
        let mut escapes = Vec::new();
        for value in rewriter.arguments(block).iter().copied().chain(results) {
            escapes
                .extend(Some(self.plan(rewriter, block, value)?).filter(|escape| !escape.users.is_empty()));
        }
        if escapes.len() > MAX_ESCAPING {
            return Err("too many of its values are used elsewhere");
        }
        escapes.into_iter().for_each(|escape| self.pass_on(rewriter, block, escape));
        Ok(())
    }

    fn plan(&mut self, ir: &Ir, block: Block, value: Value) -> Result<Escape, &'static str> {
        let mut users = Vec::new();
        for user in ir.users(value) {
            self.spend(1)?;
            let mut around = std::iter::once(user).chain(ir.ancestors(user));
            let home = around.find(|&op| ir.parent_region(op) == Some(self.region));
            users.extend(home.and_then(|op| Some((user, self.child_over(block, ir.parent_block(op)?)?))));
        }
        let mut seen = FxHashSet::default();
        let mut takers: Vec<Block> =
            users.iter().map(|&(_, child)| child).filter(|&it| seen.insert(it)).collect();
        let mut next = 0;
        while let Some(&taker) = takers.get(next) {
            next += 1;
            for jump in self.graph.incoming(taker) {
                self.spend(1 + ir.operands(jump.op).len() / WORK_PER_OP)?;
                if !cf::can_set_successor_operands(ir, jump.op) {
                    return Err("its values would have to pass through an unknown kind of branch");
                }
                takers.extend(self.child_over(block, jump.source(ir)).filter(|&it| seen.insert(it)));
            }
        }
        Ok(Escape { value, users, takers })
    }

    fn pass_on(&self, rewriter: &mut Rewriter<'_>, block: Block, escape: Escape) {
        let Escape { value, users, takers } = escape;
        let (ty, location) = (rewriter.ty(value), rewriter.value_location(value));
        let mut add = |taker| rewriter.insert_argument(taker, rewriter.arguments(taker).len(), ty, location);
        let stand_ins: FxHashMap<Block, Value> = takers.iter().map(|&taker| (taker, add(taker))).collect();
        let users: FxHashMap<Op, Block> = users.into_iter().collect();
        for found in rewriter.uses(value).collect::<Vec<_>>() {
            if let Some(child) = users.get(&found.op) {
                rewriter.set_operand(found.op, found.index, stand_ins[child]);
            }
        }
        for jump in takers.iter().flat_map(|&taker| self.graph.incoming(taker)) {
            let here = self.child_over(block, jump.source(rewriter)).map_or(value, |child| stand_ins[&child]);
            let passed = [jump.passed(rewriter).unwrap_or_default(), &[here]].concat();
            cf::set_successor_operands(rewriter, jump.op, jump.index, &passed);
        }
    }
}
