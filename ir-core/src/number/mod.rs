//! Fixed-width integers and floating-point numbers, with the arithmetic that folding and
//! interpreting share.

mod decimal;
mod float;
mod format;
mod int;

pub use float::Float;
pub use format::{FloatKind, Rounding};
pub use int::Int;
