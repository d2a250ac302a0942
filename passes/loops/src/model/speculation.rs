//! Loading without a guard the elements that are known to exist.
//!
//! An array has all the elements from its first to any that is accessed.

use terrace_dialects::quad;
use terrace_ir::Ir;

use super::{Access, Action, Array, Statement, Subscript, without_unused};
use crate::linear::Linear;

pub(super) fn unguard_loads(ir: &Ir, arrays: &mut [Array], statement: &mut Statement) {
    let certain = statement.accesses().filter(|(_, step, _)| step.guard.is_none());
    let certain: Vec<Access> = certain.map(|(.., access)| access.clone()).collect();
    let is_natural =
        |linear: &Linear| linear.as_constant().map_or(linear.follows_from(&statement.domain), |it| it >= 0);
    let is_before = |own: &Subscript, other: &Subscript| {
        own.linear()
            .zip(other.linear())
            .is_some_and(|(own, other)| is_natural(own) && is_natural(&(other.clone() - own.clone())))
    };
    for step in statement.body.iter_mut().filter(|step| step.guard.is_some()) {
        let Action::Load(access) = &step.action else { continue };
        let array = &mut arrays[access.array];
        let view = array.memref.and_then(|memref| ir.defined_by::<quad::View>(memref));
        let covers = |other: &Access| {
            other.array == access.array
                && access.subscripts.iter().zip(&other.subscripts).all(|(own, other)| is_before(own, other))
        };
        if array.rank > 0
            && array.memref.is_some()
            && view.is_none_or(|view| view.inbounds(ir))
            && certain.iter().any(covers)
        {
            (step.guard, array.is_speculated) = (None, true);
        }
    }
    statement.body = without_unused(&statement.body);
}
