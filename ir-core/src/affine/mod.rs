//! Affine expressions, maps and integer sets.

mod build;
mod expr;
mod map;
mod strides;

pub use expr::{AffineExpr, AffineExprKind, AffineOp};
pub(crate) use expr::{AffineNode, CommonLeaves};
pub use map::{AffineMap, Constraint, IntegerSet};
pub(crate) use strides::strides_and_offset;
