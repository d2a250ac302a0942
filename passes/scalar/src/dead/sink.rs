//! `--sink`.

use std::sync::Arc;

use smallvec::SmallVec;
use terrace_analysis::affine_inputs::AffineInputs;
use terrace_analysis::alias::{Aliases, CallEffects, Footprint};
use terrace_analysis::cycles::{continues_in_regions, is_irreducible, may_loop_for_ever};
use terrace_analysis::loops::Loops;
use terrace_ir::pass::{Counter, Pass, PassContext, Survey};
use terrace_ir::{
    AnyRegionFlow, Block, Dominators, EdgeTarget, Ir, Op, Point, Region, Result, SideTable, Traits, pass,
};

/// The most blocks between an operation and a use that it is moved towards.
const LONGEST_WAY: usize = 64;

/// The most operations that a read of memory is moved past, and the most that a moved operation may hold.
const MOST_OPS: usize = 256;

/// Moves operations into the branches that use them, so that paths on which they are dead do not run them.
///
/// An operation goes to the deepest conditional block or region that holds or dominates all its uses, and
/// never into a loop. One that reads memory moves only if nothing on the way may write what it reads.
#[pass("sink", on = Function, accepts = any)]
pub(crate) struct Sink {
    /// Operations moved
    sunk: Counter,
}

impl Pass for Sink {
    const SURVEY: Option<Survey> = Some(CallEffects::survey);

    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        let tree = Tree::new(cx);
        if !tree.blocks.iter().any(|&block| tree.is_conditional[block]) {
            return Ok(());
        }
        let (aliases, loops, affine) =
            (Aliases::new(cx, cx.symbols()), cx.analysis::<Loops>(), cx.analysis::<AffineInputs>());
        let finder = Finder { tree: &tree, aliases: &aliases, loops: &loops, affine: &affine };
        // Users move first, which frees what they use to follow.
        for &block in tree.blocks.iter().rev() {
            let mut next = cx.last_op(block).and_then(|last| cx.previous_op(last));
            while let Some(op) = next {
                next = cx.previous_op(op);
                match finder.destination(cx, block, op) {
                    Some(Ok(target)) => {
                        let point = cx.first_op(target).map_or(Point::End(target), Point::Before);
                        cx.move_op(op, point);
                        cx.remark(op, "moved into the branch that uses it");
                        self.sunk.add(1);
                    }
                    Some(Err(reason)) => {
                        cx.remark(op, format_args!("not moved into the branch that uses it: {reason}"))
                    }
                    None => {}
                }
            }
        }
        Ok(())
    }
}

/// The dominator tree of all the blocks, in which a region's entry is below the block that holds it.
#[derive(Default)]
struct Tree {
    /// The reachable blocks, each before those below it.
    blocks: Vec<Block>,
    dominators: Arc<Dominators>,
    /// Whether the block runs straight after the one above it or not at all, and at most once each time.
    is_direct: SideTable<Block, bool>,
    /// Whether it is direct, and is one of several ways.
    is_conditional: SideTable<Block, bool>,
    /// Whether it may run more often than the one above it, for a reason that [`Loops`] does not show.
    is_barred: SideTable<Block, bool>,
}

impl Tree {
    fn new(ir: &Ir) -> Self {
        let (mut tree, mut next) = (Self { dominators: ir.analysis(), ..Self::default() }, 0);
        ir.regions(ir.root()).iter().for_each(|&region| tree.add_region(ir, region));
        while let Some(&block) = tree.blocks.get(next) {
            next += 1;
            ir.ops(block).filter(|&op| !ir.regions(op).is_empty()).for_each(|op| tree.add_op(ir, op));
        }
        tree
    }

    fn add_op(&mut self, ir: &Ir, op: Op) {
        let flow = AnyRegionFlow::of(ir, op)
            .filter(|&flow| !continues_in_regions(ir, flow) && ir.has(op, Traits::RECURSIVE_EFFECTS));
        let ways = flow.map(|flow| flow.edges(ir, op, &|_| None)).unwrap_or_default();
        for &region in ir.regions(op) {
            self.add_region(ir, region);
            if let Some(entry) = ir.entry_block(region) {
                self.is_direct[entry] = ways.iter().any(|way| way.to == EdgeTarget::Region(region));
                self.is_conditional[entry] = self.is_direct[entry] && ways.len() > 1;
                self.is_barred[entry] = !self.is_direct[entry];
            }
        }
    }

    fn add_region(&mut self, ir: &Ir, region: Region) {
        let blocks = self.dominators.reachable_blocks(region).to_vec();
        if blocks.len() > 1 {
            let is_irreducible = is_irreducible(ir, region, &self.dominators);
            blocks[1..].iter().for_each(|&block| self.is_direct[block] = true);
            for &from in &blocks {
                for &to in ir.block_successors(from) {
                    self.is_direct[to] &= self.dominators.immediate_dominator(to) == Some(from);
                }
            }
            for &block in &blocks[1..] {
                let has_other_way = |above| ir.block_successors(above).iter().any(|&other| other != block);
                self.is_conditional[block] =
                    self.is_direct[block] && self.above(ir, block).is_some_and(has_other_way);
                self.is_barred[block] = is_irreducible && !self.is_direct[block];
            }
        }
        self.blocks.extend(blocks);
    }

    fn above(&self, ir: &Ir, block: Block) -> Option<Block> {
        let holder = || ir.parent_block(ir.block_op(block).filter(|_| self.dominators.is_reachable(block))?);
        self.dominators.immediate_dominator(block).or_else(holder)
    }

    /// The blocks below `top` that lead to every use of the operation's results, from the top down.
    fn way_to_uses(&self, ir: &Ir, top: Block, op: Op) -> Option<SmallVec<[Block; 8]>> {
        let mut common: Option<SmallVec<[Block; 8]>> = None;
        for user in ir.results(op).iter().flat_map(|result| ir.users(result)) {
            let mut way = SmallVec::<[Block; 8]>::new();
            let mut block = ir.parent_block(user)?;
            while block != top {
                way.push(block);
                block = self.above(ir, block).filter(|_| way.len() < LONGEST_WAY)?;
            }
            way.reverse();
            if let Some(common) = &common {
                way.truncate(common.iter().zip(&way).take_while(|(first, second)| first == second).count());
            }
            common = Some(Some(way).filter(|way| !way.is_empty())?);
        }
        common
    }
}

struct Finder<'a> {
    tree: &'a Tree,
    aliases: &'a Aliases,
    loops: &'a Loops,
    affine: &'a AffineInputs,
}

impl Finder<'_> {
    /// Where an operation of `home` that is partially dead should go, or why it cannot.
    fn destination(&self, ir: &Ir, home: Block, op: Op) -> Option<std::result::Result<Block, &'static str>> {
        if ir.has(op, Traits::CONSTANT) || ir.has(op, Traits::SYMBOL) {
            return None;
        }
        let way = self.tree.way_to_uses(ir, home, op)?;
        let open = &way[..way.iter().take_while(|&&block| !self.tree.is_barred[block]).count()];
        let last_gain = |way: &[Block]| way.iter().copied().rfind(|&block| self.is_gain(ir, home, block));
        last_gain(open)?;
        let footprint = self.movable_footprint(ir, op)?;

        let is_symbol = ir.results(op).iter().any(|result| self.affine.needs(result));
        let level =
            open.iter().take_while(|&&block| !is_symbol || ir.block_region(block) == ir.block_region(home));
        let level = &open[..level.count()];
        let clear = if footprint.touches.is_empty() {
            level
        } else {
            &level[..self.clear_length(ir, op, &footprint, level)]
        };
        Some(last_gain(clear).ok_or(match last_gain(level) {
            Some(_) => "what it reads may be written on the way",
            None => "an affine operation needs it as a symbol",
        }))
    }

    /// Whether `block` is skipped by some paths from `home`, and is in no further loop.
    fn is_gain(&self, ir: &Ir, home: Block, block: Block) -> bool {
        let is_around_home =
            |block| self.loops.of_block(block).is_none_or(|id| self.loops.contains(id, home));
        self.tree.is_conditional[block]
            && is_around_home(block)
            && self.tree.above(ir, block).is_some_and(is_around_home)
    }

    fn movable_footprint(&self, ir: &Ir, op: Op) -> Option<Footprint> {
        let is_small = ir.descendants(op).nth(MOST_OPS).is_none();
        let ends =
            || !std::iter::once(op).chain(ir.descendants(op)).any(|inner| may_loop_for_ever(ir, inner));
        let footprint = (is_small && ends()).then(|| self.aliases.footprint(ir, op))?;
        (footprint.is_removable() && !footprint.allocates).then_some(footprint)
    }

    /// How many blocks of the way the operation can go down with nothing writing what it reads.
    fn clear_length(&self, ir: &Ir, op: Op, footprint: &Footprint, way: &[Block]) -> usize {
        let (mut start, mut budget) = (ir.next_op(op), MOST_OPS);
        let is_clear = |&&block: &&Block| {
            let ops = std::iter::successors(std::mem::replace(&mut start, ir.first_op(block)), |&op| {
                ir.next_op(op)
            });
            let passed = ops.take_while(|&op| Some(op) != ir.block_op(block));
            self.tree.is_direct[block]
                && passed.flat_map(|op| std::iter::once(op).chain(ir.descendants(op))).all(|other| {
                    budget = budget.saturating_sub(1);
                    budget > 0 && !self.aliases.conflict(footprint, &self.aliases.own_footprint(ir, other))
                })
        };
        way.iter().take_while(is_clear).count()
    }
}
