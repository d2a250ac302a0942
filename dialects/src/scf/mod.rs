//! Structured control flow: loops and conditionals that hold their bodies as regions.
//!
//! Each has a constructor that takes its bodies as closures. A closure builds at the end of its block and
//! returns the values to pass on, and the constructor adds the terminator.

mod conditionals;
mod for_loop;
mod forall;
mod parallel;
mod regions;
mod while_loop;

pub use conditionals::{If, IndexSwitch};
pub use for_loop::{Bounds, For};
pub use forall::{Forall, InParallel};
pub use parallel::{Parallel, Reduce, ReduceReturn};
pub use regions::{ExecuteRegion, Yield};
use terrace_ir::{Dialect, dialect};
pub use while_loop::{Condition, While};

/// The `scf` dialect.
pub fn dialect() -> Dialect {
    dialect!(
        "scf",
        "Structured loops and conditionals.",
        [
            Condition,
            ExecuteRegion,
            For,
            Forall,
            If,
            InParallel,
            IndexSwitch,
            Parallel,
            Reduce,
            ReduceReturn,
            While,
            Yield
        ]
    )
}
