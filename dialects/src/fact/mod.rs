//! What the author of a program asserts, for the optimiser to use.

mod contents;
mod disjoint;
mod elements;
mod range;

pub use contents::Contents;
pub use disjoint::Disjoint;
pub use range::{Limit, Range};
use terrace_ir::{Dialect, Ir, Op, dialect};

const DOC: &str = "What the author asserts about values and arrays, for the optimiser to use.

A fact must be true whenever control reaches it; a false one is undefined behaviour. The interpreter checks \
each, and compiled code contains no trace of them.";

/// The `fact` dialect.
pub fn dialect() -> Dialect {
    dialect!("fact", DOC, [Range, Disjoint, Contents])
}

/// Whether the operation is of this dialect.
#[doc(hidden)]
pub fn is_fact(ir: &Ir, op: Op) -> bool {
    ir.is::<Range>(op) || ir.is::<Disjoint>(op) || ir.is::<Contents>(op)
}
