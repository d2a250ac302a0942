//! Comparisons, and the lesser or greater of two integers.

use std::cmp::Ordering;

use terrace_ir::constraint::{BoolLike, FloatLike, IntLike, bool_like};
use terrace_ir::{Canonicalize, Evaluate, Float, Fold, Int, enum_attr, evaluate, op};

use super::{FastMath, int_ops};

/// A relation between integers, read as signed (`s`) or unsigned (`u`).
#[enum_attr(i64)]
pub enum CmpIPredicate {
    Eq,
    Ne,
    Slt,
    Sle,
    Sgt,
    Sge,
    Ult,
    Ule,
    Ugt,
    Uge,
}

impl CmpIPredicate {
    /// Whether `lhs` has this relation to `rhs`.
    #[inline]
    pub fn holds(self, lhs: Int, rhs: Int) -> bool {
        let order = if self.is_signed() { lhs.signed_cmp(rhs) } else { lhs.unsigned_cmp(rhs) };
        match self {
            Self::Eq => order.is_eq(),
            Self::Ne => order.is_ne(),
            Self::Slt | Self::Ult => order.is_lt(),
            Self::Sle | Self::Ule => order.is_le(),
            Self::Sgt | Self::Ugt => order.is_gt(),
            Self::Sge | Self::Uge => order.is_ge(),
        }
    }

    /// Whether it reads its operands as signed.
    #[inline]
    pub fn is_signed(self) -> bool {
        matches!(self, Self::Slt | Self::Sle | Self::Sgt | Self::Sge)
    }

    /// The relation that holds just when this one does not.
    #[must_use]
    pub fn negated(self) -> Self {
        match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Slt => Self::Sge,
            Self::Sle => Self::Sgt,
            Self::Sgt => Self::Sle,
            Self::Sge => Self::Slt,
            Self::Ult => Self::Uge,
            Self::Ule => Self::Ugt,
            Self::Ugt => Self::Ule,
            Self::Uge => Self::Ult,
        }
    }

    /// The relation that says the same with the operands exchanged.
    #[must_use]
    pub fn swapped(self) -> Self {
        match self {
            Self::Eq | Self::Ne => self,
            Self::Slt => Self::Sgt,
            Self::Sle => Self::Sge,
            Self::Sgt => Self::Slt,
            Self::Sge => Self::Sle,
            Self::Ult => Self::Ugt,
            Self::Ule => Self::Uge,
            Self::Ugt => Self::Ult,
            Self::Uge => Self::Ule,
        }
    }
}

/// Whether two integers are in a relation.
#[op(
    "arith.cmpi",
    syntax = "$predicate `,` $lhs `,` $rhs attr-dict `:` type($lhs)",
    Pure,
    Elementwise,
    SameOperandType,
    Evaluate,
    Fold,
    Canonicalize
)]
pub struct CmpI {
    predicate: Attr<CmpIPredicate>,
    lhs: In<IntLike>,
    rhs: In<IntLike>,
    #[ty(bool_like(lhs))]
    result: Out<BoolLike>,
}

#[evaluate]
impl Evaluate for CmpI {
    fn evaluate(predicate: CmpIPredicate, lhs: Int, rhs: Int) -> bool {
        predicate.holds(lhs, rhs)
    }
}

/// A relation between floats. If either is NaN, the ordered ones (`o`) fail and the unordered ones (`u`) hold.
#[enum_attr(i64)]
pub enum CmpFPredicate {
    False,
    Oeq,
    Ogt,
    Oge,
    Olt,
    Ole,
    One,
    Ord,
    Ueq,
    Ugt,
    Uge,
    Ult,
    Ule,
    Une,
    Uno,
    True,
}

impl CmpFPredicate {
    /// Whether it holds of floats in this order, where `None` means that one is NaN.
    #[inline]
    pub fn holds(self, order: Option<Ordering>) -> bool {
        match self {
            Self::False => false,
            Self::Oeq => order.is_some_and(Ordering::is_eq),
            Self::Ogt => order.is_some_and(Ordering::is_gt),
            Self::Oge => order.is_some_and(Ordering::is_ge),
            Self::Olt => order.is_some_and(Ordering::is_lt),
            Self::Ole => order.is_some_and(Ordering::is_le),
            Self::One => order.is_some_and(Ordering::is_ne),
            Self::Ord => order.is_some(),
            Self::Ueq => order.is_none_or(Ordering::is_eq),
            Self::Ugt => order.is_none_or(Ordering::is_gt),
            Self::Uge => order.is_none_or(Ordering::is_ge),
            Self::Ult => order.is_none_or(Ordering::is_lt),
            Self::Ule => order.is_none_or(Ordering::is_le),
            Self::Une => order.is_none_or(Ordering::is_ne),
            Self::Uno => order.is_none(),
            Self::True => true,
        }
    }
}

/// Whether two floats are in a relation.
#[op(
    "arith.cmpf",
    syntax = "$predicate `,` $lhs `,` $rhs (`fastmath` `` $fastmath^)? attr-dict `:` type($lhs)",
    Pure,
    Elementwise,
    SameOperandType,
    Evaluate,
    Fold
)]
pub struct CmpF {
    predicate: Attr<CmpFPredicate>,
    lhs: In<FloatLike>,
    rhs: In<FloatLike>,
    #[default(FastMath::NONE)]
    fastmath: Attr<FastMath>,
    #[ty(bool_like(lhs))]
    result: Out<BoolLike>,
}

#[evaluate]
impl Evaluate for CmpF {
    fn evaluate(predicate: CmpFPredicate, lhs: Float, rhs: Float, fastmath: FastMath) -> Option<bool> {
        fastmath.allows(&[lhs, rhs]).then(|| predicate.holds(lhs.compare(rhs)))
    }
}

int_ops! {
    /// The greater of two signed integers.
    MaxSI("arith.maxsi", Pure, Commutative, Fold, Canonicalize) = |lhs, rhs| lhs.signed_max(rhs);
    /// The greater of two unsigned integers.
    MaxUI("arith.maxui", Pure, Commutative, Fold, Canonicalize) = |lhs, rhs| lhs.unsigned_max(rhs);
    /// The lesser of two signed integers.
    MinSI("arith.minsi", Pure, Commutative, Fold, Canonicalize) = |lhs, rhs| lhs.signed_min(rhs);
    /// The lesser of two unsigned integers.
    MinUI("arith.minui", Pure, Commutative, Fold, Canonicalize) = |lhs, rhs| lhs.unsigned_min(rhs);
}
