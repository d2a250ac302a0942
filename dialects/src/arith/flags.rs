//! The attributes that qualify an operation's meaning.

use terrace_ir::number::Rounding;
use terrace_ir::{Float, enum_attr, flags_attr};

/// Promises that an integer operation does not wrap. If one is broken, the result is poison.
#[flags_attr("arith.overflow")]
pub struct Overflow {
    /// No wrap when the operands are read as signed.
    pub nsw: bool,
    /// No wrap when they are read as unsigned.
    pub nuw: bool,
}

impl Overflow {
    /// Whether the promises are kept by an operation that wraps in these ways.
    #[inline]
    pub(super) fn allows(self, signed_wrap: bool, unsigned_wrap: bool) -> bool {
        !(self.nsw && signed_wrap || self.nuw && unsigned_wrap)
    }
}

/// Liberties that the optimiser may take with a floating-point operation.
#[flags_attr("arith.fastmath", all = "fast", separator = ",")]
pub struct FastMath {
    /// It may be reassociated.
    pub reassoc: bool,
    /// A NaN operand or result makes the result poison.
    pub nnan: bool,
    /// An infinite operand or result makes the result poison.
    pub ninf: bool,
    /// The sign of a zero does not matter.
    pub nsz: bool,
    /// A division may multiply by the reciprocal.
    pub arcp: bool,
    /// It may be fused with another, as in a multiply-add.
    pub contract: bool,
    /// A function may be approximated.
    pub afn: bool,
}

impl FastMath {
    /// Whether these operands and results keep the promises of `nnan` and `ninf`.
    #[inline]
    pub fn allows(self, numbers: &[Float]) -> bool {
        !numbers.iter().any(|number| self.nnan && number.is_nan() || self.ninf && number.is_infinite())
    }

    /// `result`, or `None` for poison if it or one of `operands` breaks a promise.
    #[inline]
    pub fn check(self, operands: &[Float], result: Float) -> Option<Float> {
        (self.allows(operands) && self.allows(&[result])).then_some(result)
    }
}

/// Which neighbour stands for a number that a format cannot hold.
#[enum_attr(i32)]
pub enum RoundingMode {
    /// The nearer, or on a tie the even one.
    #[name = "to_nearest_even"]
    NearestEven,
    /// The lesser.
    Downward,
    /// The greater.
    Upward,
    /// The one nearer zero.
    #[name = "toward_zero"]
    TowardZero,
    /// The nearer, or on a tie the one further from zero.
    #[name = "to_nearest_away"]
    NearestAway,
}

impl From<RoundingMode> for Rounding {
    fn from(mode: RoundingMode) -> Self {
        match mode {
            RoundingMode::NearestEven => Self::NearestEven,
            RoundingMode::Downward => Self::Downward,
            RoundingMode::Upward => Self::Upward,
            RoundingMode::TowardZero => Self::TowardZero,
            RoundingMode::NearestAway => Self::NearestAway,
        }
    }
}
