//! Floating-point values and their arithmetic.

mod convert;

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Rem, Sub};

use rustc_apfloat::ieee::{Quad, X87DoubleExtended};
use rustc_apfloat::{Float as _, Round, Status};

use super::format::Magnitude;
use super::int::mask;
use super::{FloatKind, Rounding};

/// A floating-point number in some format. `==` compares bits; [`Float::compare`] compares values.
///
/// Arithmetic rounds to nearest, ties to even. The operands of an operation must have the same
/// format. NaN results are those of x86 on every host: the first NaN operand made quiet, or else the
/// negative quiet NaN.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
// Without this the alignment of `u128` would pad every value to 32 bytes.
#[repr(Rust, packed(8))]
pub struct Float {
    bits: u128,
    kind: FloatKind,
}

impl From<f32> for Float {
    #[inline]
    fn from(value: f32) -> Self {
        Self { bits: value.to_bits().into(), kind: FloatKind::F32 }
    }
}

impl From<f64> for Float {
    #[inline]
    fn from(value: f64) -> Self {
        Self { bits: value.to_bits().into(), kind: FloatKind::F64 }
    }
}

impl Float {
    /// The value with these bits. Those beyond the format's width are dropped.
    #[inline]
    pub fn from_bits(kind: FloatKind, bits: u128) -> Self {
        Self { bits: bits & mask(kind.width()), kind }
    }

    /// The bits.
    #[inline]
    pub fn bits(self) -> u128 {
        self.bits
    }

    /// The format.
    #[inline]
    pub fn kind(self) -> FloatKind {
        self.kind
    }

    /// The value nearest to `value`.
    #[inline]
    pub fn from_f64(kind: FloatKind, value: f64) -> Self {
        match kind {
            FloatKind::F64 => value.into(),
            FloatKind::F32 if !value.is_nan() => (value as f32).into(),
            _ => Self::from(value).convert(kind, Rounding::NearestEven),
        }
    }

    /// The nearest `f64`, which is exact unless the format is `f80` or `f128`.
    #[inline]
    pub fn to_f64(self) -> f64 {
        match self.kind {
            FloatKind::F64 => f64::from_bits(self.bits as u64),
            FloatKind::F32 if !self.as_f32().is_nan() => self.as_f32().into(),
            _ => f64::from_bits(self.convert(FloatKind::F64, Rounding::NearestEven).bits as u64),
        }
    }

    /// The bits as an `f32`, which must be the format.
    #[inline]
    fn as_f32(self) -> f32 {
        f32::from_bits(self.bits as u32)
    }

    /// The same value as an `f128`, which holds those of every format.
    fn to_quad(self) -> Quad {
        Quad::from_bits(self.convert(FloatKind::F128, Rounding::NearestEven).bits)
    }

    pub(super) fn decode(self) -> (bool, Magnitude) {
        self.kind.decode(self.bits)
    }

    fn encode(kind: FloatKind, negative: bool, magnitude: Magnitude, rounding: Rounding) -> Self {
        Self { bits: kind.encode(negative, magnitude, rounding), kind }
    }

    /// This value in another format, rounded once. A NaN becomes quiet. Where the format has no
    /// infinity NaN stands in, and where it has neither the greatest finite value does.
    pub fn convert(self, kind: FloatKind, rounding: Rounding) -> Self {
        let (negative, magnitude) = self.decode();
        Self::encode(kind, negative, magnitude, rounding)
    }

    /// Rounds to a whole number: floor, ceiling, truncation and both kinds of nearest.
    pub fn round_to_integral(self, rounding: Rounding) -> Self {
        match self.decode() {
            (negative, Magnitude::Finite { significand, exponent }) if exponent < 0 => {
                let whole = rounding.shift_right(negative, significand, exponent.unsigned_abs());
                Self::from_integer(self.kind, negative, whole)
            }
            _ => self.convert(self.kind, rounding),
        }
    }

    /// Whether this is a NaN.
    #[inline]
    pub fn is_nan(self) -> bool {
        match self.kind {
            FloatKind::F32 => self.as_f32().is_nan(),
            FloatKind::F64 => self.to_f64().is_nan(),
            _ => matches!(self.decode().1, Magnitude::Nan { .. }),
        }
    }

    /// Whether this is an infinity.
    pub fn is_infinite(self) -> bool {
        self.decode().1 == Magnitude::Infinite
    }

    /// Whether this is neither an infinity nor a NaN.
    pub fn is_finite(self) -> bool {
        matches!(self.decode().1, Magnitude::Finite { .. })
    }

    /// Whether this is finite, and neither zero nor subnormal.
    pub fn is_normal(self) -> bool {
        matches!(self.decode().1, Magnitude::Finite { significand, .. } if significand > mask(self.kind.precision() - 1))
    }

    /// Whether this is a zero of either sign.
    pub fn is_zero(self) -> bool {
        matches!(self.decode().1, Magnitude::Finite { significand: 0, .. })
    }

    /// Whether the sign is set, as it may be in a zero or a NaN.
    #[inline]
    pub fn is_negative(self) -> bool {
        self.bits & self.kind.sign_bit(self.bits) != 0
    }

    /// This value with its sign cleared.
    #[inline]
    pub fn abs(self) -> Self {
        if self.is_negative() { -self } else { self }
    }

    /// This value with the sign of `sign`.
    #[inline]
    pub fn copysign(self, sign: Self) -> Self {
        if self.is_negative() == sign.is_negative() { self } else { -self }
    }

    /// Compares values: the zeros are equal, and a NaN is unordered.
    #[inline]
    pub fn compare(self, rhs: Self) -> Option<Ordering> {
        match self.kind {
            FloatKind::F80 | FloatKind::F128 => self.to_quad().partial_cmp(&rhs.to_quad()),
            _ => self.to_f64().partial_cmp(&rhs.to_f64()),
        }
    }

    /// The operand on the `side` of the other, with -0 below +0; a NaN if there is one.
    #[inline]
    fn extreme(self, rhs: Self, side: Ordering) -> Self {
        match self.compare(rhs) {
            None => Self::nan_result(&[self, rhs]),
            Some(order) if order.then_with(|| rhs.is_negative().cmp(&self.is_negative())) == side => self,
            Some(_) => rhs,
        }
    }

    /// As `extreme`, but a NaN only if both are.
    #[inline]
    fn extreme_number(self, rhs: Self, side: Ordering) -> Self {
        match (self.is_nan(), rhs.is_nan()) {
            (true, false) => rhs,
            (false, true) => self,
            _ => self.extreme(rhs, side),
        }
    }

    /// The lesser, with -0 below +0; NaN if either is.
    #[inline]
    pub fn minimum(self, rhs: Self) -> Self {
        self.extreme(rhs, Ordering::Less)
    }

    /// The greater, with +0 above -0; NaN if either is.
    #[inline]
    pub fn maximum(self, rhs: Self) -> Self {
        self.extreme(rhs, Ordering::Greater)
    }

    /// The lesser, with -0 below +0; if one is NaN, the other.
    #[inline]
    pub fn minnum(self, rhs: Self) -> Self {
        self.extreme_number(rhs, Ordering::Less)
    }

    /// The greater, with +0 above -0; if one is NaN, the other.
    #[inline]
    pub fn maxnum(self, rhs: Self) -> Self {
        self.extreme_number(rhs, Ordering::Greater)
    }

    /// `self * factor + addend`, rounded once.
    pub fn fma(self, factor: Self, addend: Self) -> Self {
        let result = match self.kind {
            FloatKind::F32 => self.as_f32().mul_add(factor.as_f32(), addend.as_f32()).into(),
            FloatKind::F64 => self.to_f64().mul_add(factor.to_f64(), addend.to_f64()).into(),
            FloatKind::F80 => self.wide_fma::<X87DoubleExtended>(factor, addend),
            FloatKind::F128 => self.wide_fma::<Quad>(factor, addend),
            kind => {
                // Rounding to odd first keeps the second rounding right.
                let wide = self.to_quad().mul_add_r(factor.to_quad(), addend.to_quad(), Round::TowardZero);
                let odd = wide.value.to_bits() | u128::from(wide.status.contains(Status::INEXACT));
                Self::from_bits(FloatKind::F128, odd).convert(kind, Rounding::NearestEven)
            }
        };
        let operands = [self, factor, addend];
        // In a format with no infinity, NaN from finite operands is overflow and keeps its sign.
        let is_invalid = result.is_nan() && !operands.iter().all(|operand| operand.is_finite());
        if is_invalid { Self::nan_result(&operands) } else { result }
    }

    fn wide_fma<F: rustc_apfloat::Float>(self, factor: Self, addend: Self) -> Self {
        let [a, b, c] = [self, factor, addend].map(|operand| F::from_bits(operand.bits));
        Self::from_bits(self.kind, a.mul_add(b, c).value.to_bits())
    }

    /// The NaN that an operation on `operands` gives, chosen here because hosts differ.
    #[cold]
    fn nan_result(operands: &[Self]) -> Self {
        let kind = operands[0].kind;
        match operands.iter().find(|operand| operand.is_nan()) {
            Some(nan) => nan.convert(kind, Rounding::NearestEven),
            None => Self::encode(kind, true, Magnitude::Nan { payload: 0 }, Rounding::NearestEven),
        }
    }

    /// Does an operation in a format too wide for `f64`.
    fn wide<F: rustc_apfloat::Float>(self, rhs: Self, operation: fn(F, F) -> F) -> Self {
        let result = operation(F::from_bits(self.bits), F::from_bits(rhs.bits));
        if result.is_nan() {
            Self::nan_result(&[self, rhs])
        } else {
            Self::from_bits(self.kind, result.to_bits())
        }
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $wide_method:ident),*) => {$(
        impl $operator for Float {
            type Output = Self;

            #[inline]
            fn $method(self, rhs: Self) -> Self {
                match self.kind {
                    FloatKind::F80 => self.wide::<X87DoubleExtended>(rhs, |a, b| a.$wide_method(b).value),
                    FloatKind::F128 => self.wide::<Quad>(rhs, |a, b| a.$wide_method(b).value),
                    // `f64` has over twice the precision of any narrower format, and with that much
                    // rounding twice gives what rounding once would.
                    kind => match self.to_f64().$method(rhs.to_f64()) {
                        result if result.is_nan() => Self::nan_result(&[self, rhs]),
                        result => Self::from_f64(kind, result),
                    },
                }
            }
        }
    )*};
}

operators!(Add add add, Sub sub sub, Mul mul mul, Div div div, Rem rem c_fmod);

impl Neg for Float {
    type Output = Self;

    /// Flips the sign, unless the format cannot hold the result.
    #[inline]
    fn neg(self) -> Self {
        Self { bits: self.bits ^ self.kind.sign_bit(self.bits), kind: self.kind }
    }
}
