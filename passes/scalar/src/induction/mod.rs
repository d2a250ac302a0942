//! The passes on induction variables.

mod emit;
mod reduce;
mod replace_test;
mod rewrite;

pub(crate) use reduce::StrengthReduce;
pub(crate) use rewrite::RewriteInductionVariables;
use terrace_analysis::loops::Loop;
use terrace_ir::{Ir, Op, Rewriter, Value};

use crate::edit::{drop_carried, position};

/// Erases those of `ops` that only compute something unused, and then what only they used.
fn erase_unused(rewriter: &mut Rewriter<'_>, mut ops: Vec<Op>) {
    while let Some(op) = ops.pop() {
        let is_plain = !rewriter.is_erased(op) && rewriter.regions(op).is_empty();
        if is_plain && rewriter.is_free_of_effects(op) && rewriter.is_dead(op) {
            ops.extend(definers(rewriter, rewriter.operands(op)));
            rewriter.erase(op);
        }
    }
}

fn definers<'a>(ir: &'a Ir, values: &'a [Value]) -> impl Iterator<Item = Op> + 'a {
    values.iter().filter_map(|&value| ir.defining_op(value))
}

/// Stops the loop carrying an unused value if it can, and erases what computed it.
fn retire(rewriter: &mut Rewriter<'_>, carrier: &Loop, input: Value) {
    let jumps = carrier.entries.iter().chain(&carrier.latches).chain(&carrier.exits);
    let passed = jumps.flat_map(|jump| definers(rewriter, rewriter.operands(jump.op(rewriter)))).collect();
    if drop_carried(rewriter, carrier, input) {
        erase_unused(rewriter, passed);
    }
}
