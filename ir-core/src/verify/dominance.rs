//! Checks that each value is defined before it is used, during the verifier's one walk.

use std::sync::Arc;

use crate::{Block, Diagnostic, Dominators, Ir, Op, Region, Result, SideTable, Traits, Value};

#[derive(Default)]
pub(super) struct DominanceCheck {
    /// Asked for at the first region that has branches.
    dominators: Option<Arc<Dominators>>,
    open: SideTable<Region, OpenRegion>,
    /// Held back, since a malformed block explains more than the bad use it causes.
    first_fault: Option<Diagnostic>,
}

#[derive(Clone, Copy, Default)]
struct OpenRegion {
    /// The operation of this region that the walk is at or inside.
    current: Option<Op>,
    is_graph: bool,
}

impl DominanceCheck {
    pub(super) fn enter_region(&mut self, ir: &Ir, parent: Op, region: Region) {
        let many_blocks = ir.entry_block(region) != ir.last_block(region);
        if many_blocks {
            self.dominators.get_or_insert_with(|| ir.analysis());
        }
        let may_be_graph = ir.has(parent, Traits::GRAPH_REGIONS) || !ir.def(parent).is_registered();
        self.open[region].is_graph = may_be_graph && !many_blocks;
    }

    pub(super) fn leave_region(&mut self, region: Region) {
        self.open[region].current = None;
    }

    #[inline]
    pub(super) fn check_operands(&mut self, ir: &Ir, block: Block, region: Region, op: Op) {
        self.open[region].current = Some(op);
        for (index, &operand) in ir.operands(op).iter().enumerate() {
            let is_earlier = |definer| ir.defining_block(operand) == Some(block) && ir.is_before(definer, op);
            if !ir.defining_op(operand).is_some_and(is_earlier) && !self.is_available(ir, operand) {
                self.record_fault(ir, region, op, index);
            }
        }
    }

    #[inline]
    fn is_available(&self, ir: &Ir, value: Value) -> bool {
        let Some(block) = ir.defining_block(value) else { return false };
        let Some(region) = ir.block_region(block) else { return false };
        let OpenRegion { current: Some(user), is_graph } = self.open[region] else { return false };
        match ir.parent_block(user) {
            Some(user_block) if user_block != block => {
                self.dominators.as_ref().is_some_and(|tree| tree.dominates(block, user_block))
            }
            _ => is_graph || ir.defining_op(value).is_none_or(|definer| ir.is_before(definer, user)),
        }
    }

    #[cold]
    fn record_fault(&mut self, ir: &Ir, region: Region, op: Op, index: usize) {
        let value = ir.operands(op)[index];
        let is_reachable = |block| {
            ir.entry_block(region) == Some(block)
                || self.dominators.as_ref().is_some_and(|tree| tree.is_reachable(block))
        };
        // Order means nothing in code that never runs, but the value must still be in scope.
        let defined_in = ir.defining_block(value).and_then(|block| ir.block_region(block));
        let in_scope = defined_in.is_some_and(|region| self.open[region].current.is_some());
        if self.first_fault.is_none() && (!in_scope || ir.parent_block(op).is_some_and(is_reachable)) {
            let message = format_args!("operand #{index} does not dominate this use");
            let error = Diagnostic::error(ir.location(op), message);
            self.first_fault = Some(error.with_note(ir.value_location(value), "the operand is defined here"));
        }
    }

    pub(super) fn finish(&mut self) -> Result {
        self.first_fault.take().map_or(Ok(()), Err)
    }
}
