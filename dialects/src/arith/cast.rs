//! Conversions between types of numbers.

use terrace_ir::constraint::{AnyFloat, FloatLike, IntOrIndex};
use terrace_ir::number::Rounding;
use terrace_ir::{
    Canonicalize, Evaluate, Float, FloatKind, Fold, Int, Ir, Op, Result, Scalar, Type, TypeKind, Verify,
    constraints, evaluate, op,
};

use super::{FastMath, Overflow, RoundingMode};

/// The element of a vector, a tensor or a ranked memref, or else the type itself.
fn lane(ty: Type) -> Type {
    ty.as_memref().map_or(ty.scalar(), |memref| memref.element)
}

constraints! {
    FixedIntLike = "a signless integer, or a vector or tensor of them", |ty| ty.scalar().is_signless_int();
    IndexCastable = "a signless integer or an index, or a vector, tensor or memref of them",
        |ty| IntOrIndex::accepts(lane(ty));
    Bitcastable = "a signless integer or a float, or a vector, tensor or memref of them",
        |ty| lane(ty).is_signless_int() || AnyFloat::accepts(lane(ty));
}

fn width(ty: Type) -> u32 {
    lane(ty).bit_width().expect("a cast is between numbers")
}

fn format(ty: Type) -> FloatKind {
    ty.float_kind().expect("the result is a float")
}

/// What a cast needs of the types of its lanes.
#[derive(Clone, Copy)]
enum Needs {
    Nothing,
    Wider,
    Narrower,
    SameWidth,
    OneIndex,
}

fn check_cast(ir: &Ir, op: Op, needs: Needs) -> Result {
    let (from, to) = (ir.ty(ir.operands(op)[0]), ir.ty(ir.result(op, 0)));
    let objection = match (needs, from.kind(), to.kind()) {
        (_, TypeKind::Tensor(from), TypeKind::Tensor(to))
            if from.shape != to.shape || from.encoding != to.encoding =>
        {
            "the tensors must have the same sizes and encoding"
        }
        (_, TypeKind::UnrankedTensor(_), _) | (_, _, TypeKind::UnrankedTensor(_)) => "the rank must be known",
        _ if std::mem::discriminant(from.kind()) != std::mem::discriminant(to.kind())
            && (from.element().is_some() || to.element().is_some()) =>
        {
            "only the type of the elements may change"
        }
        (Needs::Wider, ..) if width(to) <= width(from) => "the result must be wider",
        (Needs::Narrower, ..) if width(to) >= width(from) => "the result must be narrower",
        (Needs::SameWidth, ..) if width(to) != width(from) => "the widths must be equal",
        (Needs::OneIndex, ..) if lane(from).is_index() == lane(to).is_index() => {
            "exactly one must be an index"
        }
        _ => return Ok(()),
    };
    Err(ir.error(op, format_args!("cannot convert '{from}' to '{to}': {objection}")))
}

macro_rules! cast_checks {
    ($($needs:ident: $($op:ident),*;)*) => {$($(
        impl Verify for $op {
            fn verify(self, ir: &Ir) -> Result {
                check_cast(ir, self.into(), Needs::$needs)
            }
        }
    )*)*};
}

cast_checks! {
    Wider: ExtSI, ExtUI, ExtF, ScalingExtF;
    Narrower: TruncI, TruncF, ScalingTruncF;
    SameWidth: Bitcast;
    OneIndex: IndexCast, IndexCastUI;
    Nothing: SIToFP, UIToFP, FPToSI, FPToUI;
}

/// Declares casts that have no attributes, each with its meaning given its operand and the result's type.
macro_rules! casts {
    ($($(#[$doc:meta])* $op:ident($($argument:tt)*): $from:ident -> $to:ident =
        |$operand:ident: $number:ident, $ty:ident| $meaning:expr;)*) => {$(
        $(#[$doc])*
        #[op(
            $($argument)*,
            syntax = "$operand attr-dict `:` type($operand) `to` type($result)",
            Pure, Elementwise, SameShape, Verify, Evaluate
        )]
        pub struct $op {
            operand: In<$from>,
            result: Out<$to>,
        }

        #[evaluate]
        impl Evaluate for $op {
            fn evaluate($operand: $number, $ty: Type) -> Scalar {
                $meaning.into()
            }
        }
    )*};
}

casts! {
    /// Widens an integer with copies of its sign.
    ExtSI("arith.extsi", Fold, Canonicalize): FixedIntLike -> FixedIntLike = |operand: Int, ty| operand.sign_extend(width(ty));
    /// Widens an integer with zeros.
    ExtUI("arith.extui", Fold, Canonicalize): FixedIntLike -> FixedIntLike = |operand: Int, ty| operand.zero_extend(width(ty));
    /// Converts to or from `index`, truncating or widening with copies of the sign.
    IndexCast("arith.index_cast", Fold, Canonicalize): IndexCastable -> IndexCastable =
        |operand: Int, ty| operand.sign_extend(width(ty));
    /// Converts to or from `index`, truncating or widening with zeros.
    IndexCastUI("arith.index_castui", Fold, Canonicalize): IndexCastable -> IndexCastable =
        |operand: Int, ty| operand.zero_extend(width(ty));
    /// The float nearest to a signed integer.
    SIToFP("arith.sitofp"): FixedIntLike -> FloatLike = |operand: Int, ty| Float::from_signed(format(ty), operand);
    /// The float nearest to an unsigned integer.
    UIToFP("arith.uitofp"): FixedIntLike -> FloatLike =
        |operand: Int, ty| Float::from_unsigned(format(ty), operand);
    /// A float rounded towards zero, as a signed integer; poison if that does not fit.
    FPToSI("arith.fptosi"): FloatLike -> FixedIntLike = |operand: Float, ty| operand.to_signed(width(ty));
    /// A float rounded towards zero, as an unsigned integer; poison if that does not fit.
    FPToUI("arith.fptoui"): FloatLike -> FixedIntLike = |operand: Float, ty| operand.to_unsigned(width(ty));
    /// The same bits as another type.
    Bitcast("arith.bitcast", Fold, Canonicalize): Bitcastable -> Bitcastable = |operand: Scalar, ty| reinterpret(operand, ty);
}

fn reinterpret(operand: Scalar, ty: Type) -> Scalar {
    let bits = match operand {
        Scalar::Int(number) => number.unsigned(),
        Scalar::Float(number) => number.bits(),
        Scalar::Poison => return Scalar::Poison,
    };
    match ty.float_kind() {
        Some(kind) => Float::from_bits(kind, bits).into(),
        None => Int::new(width(ty), bits).into(),
    }
}

/// The low bits of an integer. It wraps if widening them again would not give the operand.
#[op(
    "arith.trunci",
    syntax = "$operand (`overflow` `` $overflow^)? attr-dict `:` type($operand) `to` type($result)",
    Pure,
    Elementwise,
    SameShape,
    Verify,
    Evaluate,
    Fold,
    Canonicalize
)]
pub struct TruncI {
    operand: In<FixedIntLike>,
    #[name = "overflowFlags"]
    #[default(Overflow::NONE)]
    overflow: Attr<Overflow>,
    result: Out<FixedIntLike>,
}

#[evaluate]
impl Evaluate for TruncI {
    fn evaluate(operand: Int, ty: Type, overflow: Overflow) -> Option<Int> {
        let low = operand.truncate(width(ty));
        overflow.allows(low.signed() != operand.signed(), low.unsigned() != operand.unsigned()).then_some(low)
    }
}

/// Converts a float to a wider format.
#[op(
    "arith.extf",
    syntax = "$operand (`fastmath` `` $fastmath^)? attr-dict `:` type($operand) `to` type($result)",
    Pure,
    Elementwise,
    SameShape,
    Verify,
    Evaluate
)]
pub struct ExtF {
    operand: In<FloatLike>,
    fastmath: Option<Attr<FastMath>>,
    result: Out<FloatLike>,
}

#[evaluate]
impl Evaluate for ExtF {
    fn evaluate(operand: Float, ty: Type, fastmath: Option<FastMath>) -> Option<Float> {
        fastmath.unwrap_or_default().check(&[operand], convert(operand, format(ty), None))
    }
}

/// Converts a float to a narrower format, rounding once: to nearest with ties to even, unless told otherwise.
#[op(
    "arith.truncf",
    syntax = "$operand ($rounding^)? (`fastmath` `` $fastmath^)? attr-dict `:` type($operand) `to` type($result)",
    Pure,
    Elementwise,
    SameShape,
    Verify,
    Evaluate,
    Fold
)]
pub struct TruncF {
    operand: In<FloatLike>,
    #[name = "roundingmode"]
    rounding: Option<Attr<RoundingMode>>,
    fastmath: Option<Attr<FastMath>>,
    result: Out<FloatLike>,
}

#[evaluate]
impl Evaluate for TruncF {
    fn evaluate(
        operand: Float,
        ty: Type,
        rounding: Option<RoundingMode>,
        fastmath: Option<FastMath>,
    ) -> Option<Float> {
        fastmath.unwrap_or_default().check(&[operand], convert(operand, format(ty), rounding))
    }
}

fn convert(number: Float, kind: FloatKind, rounding: Option<RoundingMode>) -> Float {
    number.convert(kind, rounding.map_or(Rounding::NearestEven, Rounding::from))
}

/// The power of two that a scale stands for, in the format `kind`.
fn scale_factor(scale: Float, kind: FloatKind) -> Float {
    let exponent_field = (convert(scale, FloatKind::F32, Some(RoundingMode::TowardZero)).bits() >> 23) & 0xFF;
    convert(Float::from_bits(FloatKind::F8E8M0FNU, exponent_field), kind, None)
}

/// Widens a float and multiplies it, in the result's format, by a power of two. That is `scale` as an
/// `f8E8M0FNU`: the exponent field that it has as an `f32`, without its sign or fraction.
#[op(
    "arith.scaling_extf",
    syntax = "$operand `,` $scale (`fastmath` `` $fastmath^)? attr-dict `:` type($operand) `,` type($scale) `to` type($result)",
    Pure,
    Elementwise,
    Verify,
    Evaluate
)]
pub struct ScalingExtF {
    operand: In<FloatLike>,
    scale: In<FloatLike>,
    fastmath: Option<Attr<FastMath>>,
    result: Out<FloatLike>,
}

#[evaluate]
impl Evaluate for ScalingExtF {
    fn evaluate(operand: Float, scale: Float, ty: Type, fastmath: Option<FastMath>) -> Option<Float> {
        let product = convert(operand, format(ty), None) * scale_factor(scale, format(ty));
        fastmath.unwrap_or_default().check(&[operand, scale], product)
    }
}

/// Divides a float, in its own format, by a power of two, and narrows the quotient as `arith.truncf` does.
/// `scale` is read as `arith.scaling_extf` reads it.
#[op(
    "arith.scaling_truncf",
    syntax = "$operand `,` $scale ($rounding^)? (`fastmath` `` $fastmath^)? attr-dict `:` type($operand) `,` type($scale) `to` type($result)",
    Pure,
    Elementwise,
    Verify,
    Evaluate
)]
pub struct ScalingTruncF {
    operand: In<FloatLike>,
    scale: In<FloatLike>,
    #[name = "roundingmode"]
    rounding: Option<Attr<RoundingMode>>,
    fastmath: Option<Attr<FastMath>>,
    result: Out<FloatLike>,
}

#[evaluate]
impl Evaluate for ScalingTruncF {
    fn evaluate(
        operand: Float,
        scale: Float,
        ty: Type,
        rounding: Option<RoundingMode>,
        fastmath: Option<FastMath>,
    ) -> Option<Float> {
        let quotient = operand / scale_factor(scale, operand.kind());
        fastmath.unwrap_or_default().check(&[operand, scale], convert(quotient, format(ty), rounding))
    }
}
