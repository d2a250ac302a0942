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
