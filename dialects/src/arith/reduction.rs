//! The ways of combining two values that reductions and atomic updates name.

use terrace_ir::constraint::{Constraint, FloatLike, IntLike};
use terrace_ir::number::Rounding;
use terrace_ir::{Attribute, Builder, Float, Int, Scalar, Type, Value, enum_attr};

use super::constant::{float_attribute, int_attribute, splat};
use crate::arith;

/// How a reduction or an atomic update combines what it has with a new value.
#[enum_attr(i64)]
pub enum AtomicRMWKind {
    AddF,
    AddI,
    AndI,
    Assign,
    MaximumF,
    MaxNumF,
    MaxS,
    MaxU,
    MinimumF,
    MinNumF,
    MinS,
    MinU,
    MulF,
    MulI,
    OrI,
    XOrI,
}

impl AtomicRMWKind {
    /// Whether it can combine values of this type.
    pub fn accepts(self, ty: Type) -> bool {
        match self {
            Self::Assign => true,
            Self::AddF | Self::MulF | Self::MaximumF | Self::MaxNumF | Self::MinimumF | Self::MinNumF => {
                FloatLike::accepts(ty)
            }
            _ => IntLike::accepts(ty),
        }
    }

    /// Makes the operation that combines `old` with `new`. `Assign` needs none, and gives `new`.
    pub fn combine(self, builder: &mut Builder<'_>, old: Value, new: Value) -> Value {
        let emit = match self {
            Self::Assign => return new,
            Self::AddF => arith::AddF::emit,
            Self::AddI => arith::AddI::emit,
            Self::AndI => arith::AndI::emit,
            Self::MaximumF => arith::MaximumF::emit,
            Self::MaxNumF => arith::MaxNumF::emit,
            Self::MaxS => arith::MaxSI::emit,
            Self::MaxU => arith::MaxUI::emit,
            Self::MinimumF => arith::MinimumF::emit,
            Self::MinNumF => arith::MinNumF::emit,
            Self::MinS => arith::MinSI::emit,
            Self::MinU => arith::MinUI::emit,
            Self::MulF => arith::MulF::emit,
            Self::MulI => arith::MulI::emit,
            Self::OrI => arith::OrI::emit,
            Self::XOrI => arith::XOrI::emit,
        };
        emit(builder, old, new)
    }

    /// What the operation that [`combine`](Self::combine) makes gives on one lane.
    pub(crate) fn evaluate(self, old: Scalar, new: Scalar) -> Scalar {
        use Scalar::{Float, Int};
        match (self, old, new) {
            (Self::Assign, ..) => new,
            (Self::AddF, Float(a), Float(b)) => Float(a + b),
            (Self::MulF, Float(a), Float(b)) => Float(a * b),
            (Self::MaximumF, Float(a), Float(b)) => Float(a.maximum(b)),
            (Self::MinimumF, Float(a), Float(b)) => Float(a.minimum(b)),
            (Self::MaxNumF, Float(a), Float(b)) => Float(a.maxnum(b)),
            (Self::MinNumF, Float(a), Float(b)) => Float(a.minnum(b)),
            (Self::AddI, Int(a), Int(b)) => Int(a + b),
            (Self::MulI, Int(a), Int(b)) => Int(a * b),
            (Self::AndI, Int(a), Int(b)) => Int(a & b),
            (Self::OrI, Int(a), Int(b)) => Int(a | b),
            (Self::XOrI, Int(a), Int(b)) => Int(a ^ b),
            (Self::MaxS, Int(a), Int(b)) => Int(a.signed_max(b)),
            (Self::MinS, Int(a), Int(b)) => Int(a.signed_min(b)),
            (Self::MaxU, Int(a), Int(b)) => Int(a.unsigned_max(b)),
            (Self::MinU, Int(a), Int(b)) => Int(a.unsigned_min(b)),
            _ => Scalar::Poison,
        }
    }

    /// What a reduction starts from, to be held by a [`Constant`](arith::Constant). For `AddF` that is +0.
    ///
    /// There is none for `Assign`, for a type that it does not accept, for a dynamic shape, or for the signed
    /// bounds of integers over 128 bits.
    pub fn identity(self, ty: Type) -> Option<Attribute> {
        if !self.accepts(ty) {
            return None;
        }
        let bound = |bound: fn(u32) -> Int| {
            let width = ty.scalar().bit_width().filter(|&width| width <= Int::MAX_WIDTH)?;
            int_attribute(bound(width).signed(), ty)
        };
        match self {
            Self::Assign => None,
            Self::AddI | Self::OrI | Self::XOrI | Self::MaxU => int_attribute(0, ty),
            Self::MulI => int_attribute(1, ty),
            Self::AndI | Self::MinU => int_attribute(-1, ty),
            Self::MaxS => bound(Int::min_signed),
            Self::MinS => bound(Int::max_signed),
            Self::AddF => float_attribute(0.0, ty),
            Self::MulF => float_attribute(1.0, ty),
            Self::MaxNumF | Self::MinNumF if ty.scalar().float_kind()?.has_nan() => {
                float_attribute(if self == Self::MaxNumF { -f64::NAN } else { f64::NAN }, ty)
            }
            Self::MaximumF | Self::MaxNumF => furthest(-1.0, ty),
            Self::MinimumF | Self::MinNumF => furthest(1.0, ty),
        }
    }
}

/// The infinity of this sign, or the last finite number where the format has no infinity.
fn furthest(sign: f64, ty: Type) -> Option<Attribute> {
    let kind = ty.scalar().float_kind()?;
    let magnitude = if kind.has_infinity() { f64::INFINITY } else { f64::MAX };
    let number = Float::from(magnitude.copysign(sign)).convert(kind, Rounding::TowardZero);
    splat(Attribute::float(number, ty.scalar()), ty)
}
