//! Functions, calls and returns.

mod calls;
mod entry;
mod function;
mod linkage;
mod signature;

pub use calls::{Call, CallIndirect, Constant};
#[doc(hidden)]
pub use entry::entry_point;
pub use function::{Func, Return};
pub use linkage::{has_exact_body, is_variadic};
use terrace_ir::{Dialect, dialect};

/// The `func` dialect.
pub fn dialect() -> Dialect {
    dialect!("func", "Functions, calls and returns.", [Func, Return, Call, CallIndirect, Constant])
}
