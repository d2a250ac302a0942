//! The functions that have one right answer in every format.

use terrace_ir::constraint::{BoolLike, FloatLike, bool_like};
use terrace_ir::number::Rounding;
use terrace_ir::{Evaluate, Float, evaluate, op};

use crate::arith::{FastMath, float_ops, int_ops};

int_ops! {
    /// The magnitude of a signed integer. That of the least integer wraps to itself.
    AbsI("math.absi", Pure) = |operand| operand.abs();
    /// The number of zeros above the highest set bit; for zero, the width.
    CountLeadingZeros("math.ctlz", Pure) = |operand| operand.ctlz();
    /// The number of zeros below the lowest set bit; for zero, the width.
    CountTrailingZeros("math.cttz", Pure) = |operand| operand.cttz();
    /// The number of set bits.
    CtPop("math.ctpop", Pure) = |operand| operand.ctpop();
}

float_ops! {
    unary;
    /// A float with its sign cleared.
    AbsF("math.absf") = |operand| operand.abs();
    /// Rounds up to a whole number.
    Ceil("math.ceil") = |operand| operand.round_to_integral(Rounding::Upward);
    /// Rounds down to a whole number.
    Floor("math.floor") = |operand| operand.round_to_integral(Rounding::Downward);
    /// Rounds towards zero to a whole number.
    Trunc("math.trunc") = |operand| operand.round_to_integral(Rounding::TowardZero);
    /// The nearest whole number; on a tie, the one further from zero.
    Round("math.round") = |operand| operand.round_to_integral(Rounding::NearestAway);
    /// The nearest whole number; on a tie, the even one.
    RoundEven("math.roundeven") = |operand| operand.round_to_integral(Rounding::NearestEven);
}

float_ops! {
    binary;
    /// `lhs` with the sign of `rhs`.
    CopySign("math.copysign") = |lhs, rhs| lhs.copysign(rhs);
}

float_ops! {
    "$a `,` $b `,` $c (`fastmath` `` $fastmath^)? attr-dict `:` type($result)";
    /// `a * b + c`, rounded once, straight to the result's format.
    Fma("math.fma") = |a, b, c| a.fma(b, c);
}

float_ops! {
    "$value `to` ` ` `[` $min `,` $max `]` (`fastmath` `` $fastmath^)? attr-dict `:` type($result)";
    /// The nearest float within bounds: `maximumf(minimumf(value, max), min)`. It is NaN if any operand is.
    ClampF("math.clampf") = |value, min, max| value.minimum(max).maximum(min);
}

macro_rules! classifications {
    ($($(#[$doc:meta])* $op:ident($name:literal) = $test:path;)*) => {$(
        $(#[$doc])*
        #[op($name, syntax = "$operand attr-dict `:` type($operand)", Pure, Elementwise, Evaluate)]
        pub struct $op {
            operand: In<FloatLike>,
            #[default(FastMath::NONE)]
            fastmath: Attr<FastMath>,
            #[ty(bool_like(operand))]
            result: Out<BoolLike>,
        }

        #[evaluate]
        impl Evaluate for $op {
            fn evaluate(operand: Float, fastmath: FastMath) -> Option<bool> {
                fastmath.allows(&[operand]).then(|| $test(operand))
            }
        }
    )*};
}

classifications! {
    /// Whether a float is neither infinite nor NaN.
    IsFinite("math.isfinite") = Float::is_finite;
    /// Whether a float is infinite.
    IsInf("math.isinf") = Float::is_infinite;
    /// Whether a float is NaN.
    IsNaN("math.isnan") = Float::is_nan;
    /// Whether a float is finite, and neither zero nor subnormal.
    IsNormal("math.isnormal") = Float::is_normal;
}
