//! Branches between blocks.

mod assert;
mod branches;
mod switch;

pub use assert::Assert;
pub use branches::{Br, CondBr};
pub use switch::{Case, Switch};
use terrace_ir::{Dialect, dialect};

/// The `cf` dialect.
pub fn dialect() -> Dialect {
    dialect!("cf", "Branches between blocks.", [Assert, Br, CondBr, Switch])
}
