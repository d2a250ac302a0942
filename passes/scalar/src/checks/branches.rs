//! A second version, behind a guard, of a loop that is made of branches.

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_analysis::loops::{ExitTest, Jump, LoopId, Loops};
use terrace_analysis::ranges::Conditions;
use terrace_dialects::arith::CmpIPredicate;
use terrace_dialects::{cf, quad};
use terrace_ir::{Block, Ir, Mapping, Op, Rewriter, SideTable, Value};

use super::formula::{Claim, Formulas, Nest};
use super::guard::Guard;
use super::optimize::open_check;
use crate::edit::split_edge;

/// A terminator, and the number of one of its successors.
type Edge = (Op, usize);

/// A nest as a check in `block` sees it.
struct Within<'a> {
    loops: &'a Loops,
    conditions: &'a Conditions,
    id: LoopId,
    block: Block,
}

impl Nest for Within<'_> {
    fn defines(&self, ir: &Ir, value: Value) -> bool {
        !self.loops.is_invariant(ir, self.id, value)
    }

    fn test_of(&self, ir: &Ir, value: Value) -> Option<ExitTest> {
        let own = self
            .loops
            .headed_by(ir.defining_block(value)?)
            .filter(|&own| self.loops.contains(own, self.block))?;
        let &[exit @ Jump::Branch { from, .. }] = self.loops[own].exits.as_slice() else { return None };
        let test = self.loops.exit_test(ir, own, exit)?;
        let has_passed =
            test.offset.is_zero() && from != self.block && self.conditions.dominates(from, self.block);
        let counts_up =
            test.predicate == CmpIPredicate::Slt && (1..=i32::MAX.into()).contains(&test.step.signed());
        (test.counter == value && counts_up && (has_passed || test.offset == test.step)).then_some(test)
    }
}

/// A loop that is to get a second version, with its guard already in place.
pub(super) struct Version {
    pub anchor: Op,
    /// The checks that the guard stands for.
    pub checks: Vec<quad::Check>,
    /// The header, then the others, each after those that dominate it.
    blocks: Vec<Block>,
    exit: Edge,
    preheader: Block,
    is_safe: Value,
}

/// Builds the guards of the outermost loops of at most `max_size` operations that can have one.
pub(super) fn plan(rewriter: &mut Rewriter<'_>, max_size: usize) -> Vec<Version> {
    let (loops, conditions) = (rewriter.analysis::<Loops>(), rewriter.analysis::<Conditions>());
    let mut ranks = SideTable::<Block, usize>::default();
    conditions.blocks().iter().enumerate().for_each(|(rank, &block)| ranks[block] = rank);
    let (mut chosen, mut is_taken) = (Vec::new(), SideTable::<LoopId, bool>::default());
    let ir: &Ir = rewriter;
    for id in loops.ids() {
        is_taken[id] = loops[id].parent.is_some_and(|parent| is_taken[parent]);
        let Some((edges, mut blocks)) = outline(ir, &loops, id, max_size).filter(|_| !is_taken[id]) else {
            continue;
        };
        blocks.sort_by_key(|&block| ranks[block]);
        let found = blocks.iter().flat_map(|&block| {
            bounded_checks(ir, &Within { loops: &loops, conditions: &conditions, id, block })
        });
        let (checks, tests): (Vec<_>, Vec<_>) = found.unzip();
        if !checks.is_empty() {
            is_taken[id] = true;
            chosen.push((loops[id].anchor(ir), edges, blocks, checks, tests));
        }
    }
    // All guards come first, since copying one loop replaces values that the guard of another may need.
    let guard = |(anchor, [entry, exit], blocks, checks, tests): (_, [Edge; 2], _, _, Vec<_>)| {
        let preheader = split_edge(rewriter, entry.0, entry.1);
        rewriter.at_start(preheader);
        Version { anchor, checks, blocks, exit, preheader, is_safe: Guard::build(rewriter, &tests) }
    };
    chosen.into_iter().map(guard).collect()
}

/// The way in, the way out and the blocks of a loop of branches that can be copied.
fn outline(ir: &Ir, loops: &Loops, id: LoopId, max_size: usize) -> Option<([Edge; 2], Vec<Block>)> {
    let edge = |jumps: &[Jump]| {
        let &[Jump::Branch { from, successor }] = jumps else { return None };
        ir.last_op(from)
            .filter(|&end| ir.is::<cf::Br>(end) || ir.is::<cf::CondBr>(end))
            .map(|end| (end, successor))
    };
    let (edges, header) = ([edge(&loops[id].entries)?, edge(&loops[id].exits)?], loops[id].header);
    let ops = || loops.blocks(id).flat_map(|block| ir.ops(block));
    // What is used after the loop becomes a block argument, which a register cannot, nor a nested affine symbol.
    let can_copy = ir.block_op(header) == Some(ir.root())
        && ops().nth(max_size).is_none()
        && !ops().any(|op| ir.is::<quad::Register>(op));
    let blocks = loops.blocks(id).filter(|&block| ir.block_region(block) == ir.block_region(header));
    can_copy.then(|| (edges, blocks.collect()))
}

/// The checks of a block that a guard can stand for. A block under a condition has none, since the condition
/// may be what keeps them from failing.
fn bounded_checks(ir: &Ir, nest: &Within<'_>) -> Vec<(quad::Check, Claim)> {
    let Within { loops, block, .. } = *nest;
    if !loops.of_block(block).is_some_and(|own| loops.runs_on_every_trip(ir, own, block)) {
        return Vec::new();
    }
    let mut formulas = Formulas::new(ir, nest);
    let checks = ir.ops(block).filter_map(|op| open_check(ir, op));
    checks.filter_map(|check| Some((check, formulas.of_check(check)?))).collect()
}

impl Version {
    /// Copies the loop, enters the copy when the guard fails, and gives the checks in the copy.
    pub fn apply(mut self, rewriter: &mut Rewriter<'_>) -> Vec<quad::Check> {
        let last = split_edge(rewriter, self.exit.0, self.exit.1);
        self.blocks.push(last);
        let join = pass_on_results(rewriter, &self.blocks);

        let (mut mapping, mut copies) = (Mapping::default(), FxHashMap::default());
        let mut previous = join;
        for &block in &self.blocks {
            let arguments = rewriter.arguments(block).to_vec();
            let types = rewriter.types(&arguments);
            previous = rewriter.create_block_after(previous, &types);
            arguments
                .into_iter()
                .zip(rewriter.arguments(previous))
                .for_each(|(old, &new)| mapping.insert(old, new));
            copies.insert(block, previous);
        }
        let mut checks = Vec::new();
        for block in &self.blocks {
            rewriter.at_end(copies[block]);
            for op in rewriter.ops(*block).collect::<Vec<_>>() {
                let copy = rewriter.clone_op(op, &mut mapping);
                for (number, successor) in rewriter.successors(op).to_vec().into_iter().enumerate() {
                    rewriter.set_successor(
                        copy,
                        number,
                        copies.get(&successor).copied().unwrap_or(successor),
                    );
                }
                let made = std::iter::once(copy).chain(rewriter.descendants(copy));
                checks.extend(made.filter_map(|op| open_check(rewriter, op)));
            }
        }

        let (header, jump) = (self.blocks[0], rewriter.last_op(self.preheader).expect("it ends with a jump"));
        let initial = rewriter.operands(jump).to_vec();
        rewriter.before(jump);
        cf::CondBr::build(rewriter, self.is_safe, header, &initial, copies[&header], &initial);
        rewriter.erase(jump);
        checks
    }
}

/// Moves the jump that ends the last of `blocks` to a new block, whose arguments take the place of the values
/// of `blocks` everywhere outside them.
fn pass_on_results(rewriter: &mut Rewriter<'_>, blocks: &[Block]) -> Block {
    let last = *blocks.last().expect("a loop has blocks");
    let jump = rewriter.last_op(last).expect("it ends with a jump");
    let join = rewriter.split_block(jump);
    let ir: &Ir = rewriter;
    let ops = || blocks.iter().flat_map(|&block| ir.ops(block));
    let inside: FxHashSet<Op> = ops().flat_map(|op| std::iter::once(op).chain(ir.descendants(op))).collect();
    let defined = blocks
        .iter()
        .flat_map(|&block| ir.arguments(block))
        .copied()
        .chain(ops().flat_map(|op| ir.results(op).iter()));
    let results: Vec<Value> =
        defined.filter(|&value| ir.users(value).any(|user| !inside.contains(&user))).collect();
    for &result in &results {
        let ty = rewriter.ty(result);
        let argument = rewriter.add_argument(join, ty);
        rewriter.replace_uses_if(result, argument, |_, it| !inside.contains(&it.op));
    }
    rewriter.inside(last, |rewriter| cf::Br::build(rewriter, join, &results));
    join
}
