//! Erasing the computations that an edit has left unused.

use terrace_ir::{Ir, Op, Rewriter, Value};

/// Erases what computes the value, as far back as nothing else needs it.
pub(super) fn discard(rw: &mut Rewriter<'_>, value: Value) {
    discard_ops(rw, Vec::from_iter(rw.defining_op(value)));
}

/// Erases those of the operations that only compute what nothing uses, and then their like further back.
pub(super) fn discard_ops(rw: &mut Rewriter<'_>, mut pending: Vec<Op>) {
    while let Some(op) = pending.pop() {
        if !rw.is_erased(op) && rw.regions(op).is_empty() && rw.is_free_of_effects(op) && rw.is_dead(op) {
            pending.extend(rw.operands(op).iter().filter_map(|&operand| rw.defining_op(operand)));
            rw.erase(op);
        }
    }
}

/// The operations that define the operands of `op`, to be [discarded](discard_ops) once it has changed.
pub(super) fn definers(ir: &Ir, op: Op) -> Vec<Op> {
    ir.operands(op).iter().filter_map(|&operand| ir.defining_op(operand)).collect()
}
