//! Floating-point arithmetic.

use terrace_ir::{Canonicalize, Fold};

use super::float_ops;

float_ops! {
    unary;
    /// A float with its sign flipped.
    NegF("arith.negf", Fold) = |operand| -operand;
}

float_ops! {
    binary;
    /// The sum of two floats.
    AddF("arith.addf", Commutative, Fold, Canonicalize) = |lhs, rhs| lhs + rhs;
    /// The difference of two floats.
    SubF("arith.subf", Fold, Canonicalize) = |lhs, rhs| lhs - rhs;
    /// The product of two floats.
    MulF("arith.mulf", Commutative, Fold) = |lhs, rhs| lhs * rhs;
    /// The quotient of two floats.
    DivF("arith.divf", Fold) = |lhs, rhs| lhs / rhs;
    /// The remainder of a division rounded towards zero, as C's `fmod` gives it.
    RemF("arith.remf") = |lhs, rhs| lhs % rhs;
    /// The greater of two floats, with +0 above -0. It is NaN if either is.
    MaximumF("arith.maximumf", Commutative, Fold) = |lhs, rhs| lhs.maximum(rhs);
    /// The lesser of two floats, with -0 below +0. It is NaN if either is.
    MinimumF("arith.minimumf", Commutative, Fold) = |lhs, rhs| lhs.minimum(rhs);
    /// The greater of two floats, with +0 above -0. If one is NaN, it is the other.
    MaxNumF("arith.maxnumf", Commutative, Fold) = |lhs, rhs| lhs.maxnum(rhs);
    /// The lesser of two floats, with -0 below +0. If one is NaN, it is the other.
    MinNumF("arith.minnumf", Commutative, Fold) = |lhs, rhs| lhs.minnum(rhs);
}
