//! Loops, conditions and memory accesses described by affine maps.
//!
//! Expressions mean what [`AffineOp::evaluate`](terrace_ir::affine::AffineOp::evaluate) says: sums and
//! products wrap, and a divisor that is not positive is undefined behaviour.

mod apply;
mod conditional;
mod dma;
mod for_loop;
mod index;
mod interpret;
mod maps;
mod memory;
mod parallel;
mod scope;
mod simplify;

pub use apply::{Apply, Max, Min};
pub use conditional::{If, Yield};
pub use dma::{DmaStart, DmaWait};
pub use for_loop::For;
pub use index::{DelinearizeIndex, LinearizeIndex};
pub use maps::AppliedMap;
pub use memory::{Access, AnyAccess, Load, Prefetch, Store, VectorLoad, VectorStore};
pub use parallel::{Dimension, Parallel};
use terrace_ir::{Dialect, dialect};
#[doc(hidden)]
pub use {
    dma::DmaOperand,
    index::Extent,
    scope::{has_valid_operands, is_about_operands, may_be_dimension},
};

/// The `affine` dialect.
pub fn dialect() -> Dialect {
    dialect!(
        "affine",
        "Loops, conditions and memory accesses described by affine maps.",
        [
            Apply,
            Min,
            Max,
            For,
            Parallel,
            If,
            Yield,
            Load,
            Store,
            VectorLoad,
            VectorStore,
            Prefetch,
            DmaStart,
            DmaWait,
            DelinearizeIndex,
            LinearizeIndex,
        ]
    )
    .with_verifier(scope::check_dims_and_symbols)
}
