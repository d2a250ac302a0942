//! Powers whose exponent is an integer.

use std::ops::{Div, Mul};

use terrace_ir::constraint::{FloatLike, IntLike};
use terrace_ir::{Evaluate, Float, Int, Unsupported, evaluate, op};

use super::libm;
use crate::arith::FastMath;

fn by_squaring<T: Copy + Mul<Output = T>>(one: T, mut base: T, mut exponent: u128) -> T {
    let mut product = one;
    while exponent != 0 {
        if exponent & 1 == 1 {
            product = product * base;
        }
        base = base * base;
        exponent >>= 1;
    }
    product
}

/// A signed integer to a signed power, wrapping. Anything to the power 0 is 1. A negative power is 1 divided by
/// the true positive one and rounded towards zero: poison for a base of 0, 1 or -1 for those bases, and else 0.
#[op(
    "math.ipowi",
    syntax = "$lhs `,` $rhs attr-dict `:` type($result)",
    Pure,
    Elementwise,
    SameType,
    Evaluate
)]
pub struct IPowI {
    lhs: In<IntLike>,
    rhs: In<IntLike>,
    result: Out<IntLike>,
}

#[evaluate]
impl Evaluate for IPowI {
    fn evaluate(lhs: Int, rhs: Int) -> Option<Int> {
        match lhs.signed() {
            0 if rhs.is_negative() => None,
            ..=-2 | 2.. if rhs.is_negative() => Some(Int::zero(lhs.width())),
            _ => Some(by_squaring(Int::one(lhs.width()), lhs, rhs.signed().unsigned_abs())),
        }
    }
}

/// A float to a signed integer power.
///
/// A product starts at 1. For each bit of the exponent's magnitude, lowest first, the product is multiplied by
/// the base if the bit is set, and then the base is squared. A negative exponent gives 1 divided by the product.
/// Floats narrower than `f32` do all this in `f32` and are rounded back once.
#[op(
    "math.fpowi",
    syntax = "$lhs `,` $rhs (`fastmath` `` $fastmath^)? attr-dict `:` type($lhs) `,` type($rhs)",
    Pure,
    Elementwise,
    SameShape,
    Evaluate
)]
pub struct FPowI {
    lhs: In<FloatLike>,
    rhs: In<IntLike>,
    #[default(FastMath::NONE)]
    fastmath: Attr<FastMath>,
    #[ty(lhs)]
    result: Out<FloatLike>,
}

#[evaluate]
impl Evaluate for FPowI {
    fn evaluate(lhs: Float, rhs: Int, fastmath: FastMath) -> Result<Option<Float>, Unsupported> {
        let power = libm::compute(
            [lhs],
            |[base]| signed_power(1.0, base, rhs),
            |[base]| signed_power(1.0, base, rhs),
        )?;
        Ok(fastmath.check(&[lhs], power))
    }
}

fn signed_power<T: Copy + Mul<Output = T> + Div<Output = T>>(one: T, base: T, exponent: Int) -> T {
    let product = by_squaring(one, base, exponent.signed().unsigned_abs());
    if exponent.is_negative() { one / product } else { product }
}
