//! Checks that several dialects share.

use std::borrow::Borrow;

use terrace_ir::{Ir, Op, Result, Type, Value};

/// Checks that `values`, each called `what`, have exactly the types that `source` gives them.
pub(crate) fn check_types(
    ir: &Ir,
    op: Op,
    what: &str,
    values: impl IntoIterator<Item: Borrow<Value>>,
    wanted: &[Type],
    source: &str,
) -> Result {
    let found = ir.types(values);
    if found.len() != wanted.len() {
        let (found, wanted) = (found.len(), wanted.len());
        return Err(ir.error(op, format_args!("has {found} {what}s, but needs {wanted} to match {source}")));
    }
    let Some(index) = found.iter().zip(wanted).position(|(found, wanted)| found != wanted) else {
        return Ok(());
    };
    let (found, wanted) = (found[index], wanted[index]);
    Err(ir.error(op, format_args!("{what} #{index} is '{found}', but must be '{wanted}' to match {source}")))
}

/// Checks that a terminator's operands have the types of its parent's results, which the error calls `source`.
pub(crate) fn check_yielded(ir: &Ir, terminator: Op, source: &str) -> Result {
    let Some(parent) = ir.parent_op(terminator) else { return Ok(()) };
    check_types(ir, terminator, "operand", ir.operands(terminator), &ir.types(ir.results(parent)), source)
}
