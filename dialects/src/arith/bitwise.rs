//! Logic and shifts on the bits of integers.

use terrace_ir::{Canonicalize, Evaluate, Fold, Int, evaluate};

use super::Overflow;
use super::shapes::{exact_op, int_ops, wrapping_op};

int_ops! {
    /// The bits set in both integers.
    AndI("arith.andi", Pure, Commutative, Fold, Canonicalize) = |lhs, rhs| lhs & rhs;
    /// The bits set in either integer.
    OrI("arith.ori", Pure, Commutative, Fold, Canonicalize) = |lhs, rhs| lhs | rhs;
    /// The bits set in just one of two integers.
    XOrI("arith.xori", Pure, Commutative, Fold, Canonicalize) = |lhs, rhs| lhs ^ rhs;
}

wrapping_op! {
    /// Shifts left by an unsigned amount. The result is poison unless that is less than the width.
    ShLI("arith.shli", Pure, Fold, Canonicalize)
}

#[evaluate]
impl Evaluate for ShLI {
    fn evaluate(lhs: Int, rhs: Int, overflow: Overflow) -> Option<Int> {
        let allowed = overflow.allows(lhs.signed_shl_overflows(rhs), lhs.unsigned_shl_overflows(rhs));
        lhs.shift_left(rhs).filter(|_| allowed)
    }
}

exact_op! {
    /// Shifts right by an unsigned amount, filling with the sign. The result is poison unless the amount is
    /// less than the width, or if the shift is `exact` and loses a set bit.
    ShRSI("arith.shrsi", Pure, Fold, Canonicalize)
}

#[evaluate]
impl Evaluate for ShRSI {
    fn evaluate(lhs: Int, rhs: Int, exact: bool) -> Option<Int> {
        lhs.signed_shift_right(rhs).filter(|shifted| !exact || shifted.shift_left(rhs) == Some(lhs))
    }
}

exact_op! {
    /// Shifts right by an unsigned amount, filling with zeros. The result is poison unless the amount is
    /// less than the width, or if the shift is `exact` and loses a set bit.
    ShRUI("arith.shrui", Pure, Fold, Canonicalize)
}

#[evaluate]
impl Evaluate for ShRUI {
    fn evaluate(lhs: Int, rhs: Int, exact: bool) -> Option<Int> {
        lhs.unsigned_shift_right(rhs).filter(|shifted| !exact || shifted.shift_left(rhs) == Some(lhs))
    }
}
