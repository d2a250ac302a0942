//! Control dependences: on the operation around a statement, and on the branches that may pass it by.

use std::ops::ControlFlow;

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_ir::{Block, Ir, Op};

use super::search::Search;
use super::{Cause, Kind};

impl Search<'_> {
    pub fn control_of(&mut self, sink: Op) -> ControlFlow<()> {
        let ir = self.ir;
        let Some(block) = ir.parent_block(sink).filter(|_| self.query.kinds.contains(Kind::Control)) else {
            return ControlFlow::Continue(());
        };
        let parent = ir.parent_op(sink).filter(|&parent| parent != ir.root());
        for source in parent.into_iter().chain(self.exit_tests(sink)).chain(deciding_branches(ir, block)) {
            if self.is_source(source) {
                let pairing = self.pair(source, sink);
                let is_carried = !pairing.is_in_order(ir, self.body) && pairing.common > 0;
                let carrier = pairing.common - usize::from(is_carried);
                self.found_untested(&pairing, (Kind::Control, Cause::Control), carrier, true)?;
            }
        }
        ControlFlow::Continue(())
    }

    /// The terminators that decide whether the loop directly around `op` goes on, unless it is counted.
    fn exit_tests(&self, op: Op) -> Vec<Op> {
        let (ir, loops) = (self.ir, self.body.loops(self.ir));
        let around = ir.parent_op(op).and_then(|parent| self.body.loop_of(ir, parent)).map(|id| &loops[id]);
        let uncounted = around.filter(|around| super::pairing::induction_variables(ir, around).is_empty());
        uncounted.into_iter().flat_map(|around| &around.exits).map(|exit| exit.op(ir)).collect()
    }
}

/// The branches with one successor from which `block` is bound to be reached, and one from which it is not.
fn deciding_branches(ir: &Ir, block: Block) -> Vec<Op> {
    let blocks: Vec<Block> =
        ir.block_region(block).into_iter().flat_map(|region| ir.blocks(region)).collect();
    let mut predecessors = FxHashMap::<Block, Vec<Block>>::default();
    for &from in &blocks {
        ir.block_successors(from).iter().for_each(|&to| predecessors.entry(to).or_default().push(from));
    }
    let leading_to = |mut pending: Vec<Block>, avoided: Option<Block>| {
        let mut seen = FxHashSet::default();
        while let Some(next) = pending.pop() {
            if Some(next) != avoided && seen.insert(next) {
                pending.extend(predecessors.get(&next).into_iter().flatten());
            }
        }
        seen
    };
    let exits = blocks.iter().copied().filter(|&exit| ir.block_successors(exit).is_empty()).collect();
    let (escaping, arriving) = (leading_to(exits, Some(block)), leading_to(vec![block], None));
    let is_bound = |from: &Block| arriving.contains(from) && !escaping.contains(from);
    let decides = |&from: &Block| {
        ir.block_successors(from).iter().any(is_bound) && !ir.block_successors(from).iter().all(is_bound)
    };
    blocks.into_iter().filter(decides).filter_map(|from| ir.last_op(from)).collect()
}
