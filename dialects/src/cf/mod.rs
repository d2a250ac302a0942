//! Branches between blocks.

mod assert;
mod branches;
mod edges;
mod switch;

pub use assert::Assert;
pub use branches::{Br, CondBr};
pub use edges::{can_set_successor_operands, set_successor_operands, split_edge};
#[doc(hidden)]
pub use edges::{gather_edges, skip_detours};
pub use switch::{Case, Switch};
use terrace_ir::{Dialect, dialect};

/// The `cf` dialect.
pub fn dialect() -> Dialect {
    dialect!("cf", "Branches between blocks.", [Assert, Br, CondBr, Switch])
}
