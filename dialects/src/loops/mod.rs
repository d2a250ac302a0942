//! What the loops and conditionals of all dialects share: the trip count, and parts of their syntax.

mod flow;
mod range;
mod run;
pub(crate) mod syntax;

pub(crate) use flow::{conditional_edges, counted_edges};
pub use range::{LoopRange, Order};
pub(crate) use run::{bad_step, run_box, run_counted};
use terrace_ir::{Ir, Op, Traits};

use crate::{memref, quad};

/// Whether something in the body of `scope` takes stack memory that lasts until that body ends.
#[doc(hidden)]
pub fn takes_stack(ir: &Ir, scope: Op) -> bool {
    ir.children(scope).any(|op| {
        let is_open = !ir.regions(op).is_empty() && !ir.has(op, Traits::ALLOCATION_SCOPE);
        ir.is::<memref::Alloca>(op) || ir.is::<quad::Slot>(op) || is_open && takes_stack(ir, op)
    })
}
