//! The functions that the C maths library computes.

use terrace_ir::constraint::FloatLike;
use terrace_ir::{Evaluate, Float, Unsupported, evaluate, op};

use super::libm;
use crate::arith::{FastMath, float_ops};

float_ops! {
    unary;
    /// The sine of an angle in radians, by C's `sin`.
    Sin("math.sin") = |operand| libm::sin(operand)?;
    /// The cosine of an angle in radians, by C's `cos`.
    Cos("math.cos") = |operand| libm::cos(operand)?;
    /// The tangent of an angle in radians, by C's `tan`.
    Tan("math.tan") = |operand| libm::tan(operand)?;
    /// The inverse sine, by C's `asin`.
    Asin("math.asin") = |operand| libm::asin(operand)?;
    /// The inverse cosine, by C's `acos`.
    Acos("math.acos") = |operand| libm::acos(operand)?;
    /// The inverse tangent, by C's `atan`.
    Atan("math.atan") = |operand| libm::atan(operand)?;
    /// The hyperbolic sine, by C's `sinh`.
    Sinh("math.sinh") = |operand| libm::sinh(operand)?;
    /// The hyperbolic cosine, by C's `cosh`.
    Cosh("math.cosh") = |operand| libm::cosh(operand)?;
    /// The hyperbolic tangent, by C's `tanh`.
    Tanh("math.tanh") = |operand| libm::tanh(operand)?;
    /// The inverse hyperbolic sine, by C's `asinh`.
    Asinh("math.asinh") = |operand| libm::asinh(operand)?;
    /// The inverse hyperbolic cosine, by C's `acosh`.
    Acosh("math.acosh") = |operand| libm::acosh(operand)?;
    /// The inverse hyperbolic tangent, by C's `atanh`.
    Atanh("math.atanh") = |operand| libm::atanh(operand)?;
    /// e to a power, by C's `exp`.
    Exp("math.exp") = |operand| libm::exp(operand)?;
    /// 2 to a power, by C's `exp2`.
    Exp2("math.exp2") = |operand| libm::exp2(operand)?;
    /// e to a power, less 1, by C's `expm1`.
    ExpM1("math.expm1") = |operand| libm::expm1(operand)?;
    /// The natural logarithm, by C's `log`.
    Log("math.log") = |operand| libm::log(operand)?;
    /// The logarithm to base 2, by C's `log2`.
    Log2("math.log2") = |operand| libm::log2(operand)?;
    /// The logarithm to base 10, by C's `log10`.
    Log10("math.log10") = |operand| libm::log10(operand)?;
    /// The natural logarithm of 1 more than the operand, by C's `log1p`.
    Log1p("math.log1p") = |operand| libm::log1p(operand)?;
    /// The square root, by C's `sqrt`.
    Sqrt("math.sqrt") = |operand| libm::sqrt(operand)?;
    /// The cube root, by C's `cbrt`.
    Cbrt("math.cbrt") = |operand| libm::cbrt(operand)?;
    /// The error function, by C's `erf`.
    Erf("math.erf") = |operand| libm::erf(operand)?;
    /// The complementary error function, by C's `erfc`.
    Erfc("math.erfc") = |operand| libm::erfc(operand)?;
    /// 1 divided by `math.sqrt` of the operand. The root and the quotient are each rounded to the operand's format.
    Rsqrt("math.rsqrt") = |operand| Float::from_f64(operand.kind(), 1.0) / libm::sqrt(operand)?;
}

float_ops! {
    binary;
    /// The angle of the point whose y is `lhs` and whose x is `rhs`, by C's `atan2`.
    Atan2("math.atan2") = |lhs, rhs| libm::atan2(lhs, rhs)?;
    /// `lhs` to the power `rhs`, by C's `pow`.
    PowF("math.powf") = |lhs, rhs| libm::pow(lhs, rhs)?;
}

/// `math.sin` and `math.cos` of one angle, each computed as if alone.
#[op(
    "math.sincos",
    syntax = "$operand (`fastmath` `` $fastmath^)? attr-dict `:` type($operand)",
    Pure,
    Elementwise,
    SameType,
    Evaluate
)]
pub struct Sincos {
    operand: In<FloatLike>,
    #[default(FastMath::NONE)]
    fastmath: Attr<FastMath>,
    #[printed_as = "sin"]
    sin: Out<FloatLike>,
    #[printed_as = "cos"]
    cos: Out<FloatLike>,
}

#[evaluate]
impl Evaluate for Sincos {
    fn evaluate(operand: Float, fastmath: FastMath) -> Result<(Option<Float>, Option<Float>), Unsupported> {
        Ok((fastmath.check(&[operand], libm::sin(operand)?), fastmath.check(&[operand], libm::cos(operand)?)))
    }
}
