//! Where the facts that the author asserts may be relied on.
//!
//! A fact says nothing of a run that stops before it: after `cf.assert %positive`, a fact that the number is
//! positive must not remove the assertion.

use terrace_dialects::{fact, vector};
use terrace_ir::{Ir, Op, Value};

use crate::cycles::may_loop_for_ever;
use crate::ranges::Conditions;

/// Whether the operation itself, whatever is inside it, may end the program or keep it from going on.
pub(crate) fn may_stop(ir: &Ir, op: Op) -> bool {
    ir.own_effects(op).is_none() && !fact::is_fact(ir, op) && !ir.is::<vector::Print>(op)
        || may_loop_for_ever(ir, op)
}

/// Whether control is sure to reach `fact` once it is in that block and all of `values` are defined.
pub(crate) fn is_sure_to_be_reached(ir: &Ir, fact: Op, values: &[Value]) -> bool {
    let earlier = std::iter::successors(ir.previous_op(fact), |&op| ir.previous_op(op));
    earlier
        .take_while(|&op| values.iter().all(|&value| ir.defining_op(value) != Some(op)))
        .all(|op| !may_stop(ir, op) && !ir.descendants(op).any(|inner| may_stop(ir, inner)))
}

/// Whether `first` has run, and ended, whenever control reaches `second`.
pub(crate) fn has_run_before(ir: &Ir, conditions: &Conditions, first: Op, second: Op) -> bool {
    let (Some(own), Some(other)) = (ir.parent_block(first), ir.parent_block(second)) else { return false };
    match std::iter::once(second).chain(ir.ancestors(second)).find(|&op| ir.parent_block(op) == Some(own)) {
        Some(sibling) => ir.is_before(first, sibling),
        None => conditions.dominates(own, other),
    }
}
