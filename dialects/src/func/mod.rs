//! Functions, calls and returns.

mod calls;
mod entry;
mod function;
mod signature;

pub use calls::{Call, CallIndirect, Constant};
pub use entry::entry_point;
pub use function::{Func, Return};
use terrace_ir::{Dialect, dialect};

/// The `func` dialect.
pub fn dialect() -> Dialect {
    dialect!("func", "Functions, calls and returns.", [Func, Return, Call, CallIndirect, Constant])
}
