//! The operations of arith.

use inkwell::types::VectorType;
use inkwell::values::BasicValue;
use inkwell::{FloatPredicate, IntPredicate};
use terrace_dialects::arith::{self, CmpFPredicate, CmpIPredicate, Overflow, RoundingMode};
use terrace_ir::number::Rounding;
use terrace_ir::{AttrClass, Op, OpKind, Result};

use super::body::Body;
use super::untranslatable;
use crate::emit::{Emitter, Opcode, Ty, Val, lane_type, lanes, shaped_like, width};

/// The result of `arith.NAME`, if that takes two operands of its one result's type.
pub(super) fn combine<'c>(code: &Emitter<'c>, name: &str, lhs: Val<'c>, rhs: Val<'c>) -> Option<Val<'c>> {
    let int = |opcode| code.binary(opcode, lhs, rhs);
    let float = |opcode| code.in_wide_format(&[lhs, rhs], |wide| float_arithmetic(code, opcode, wide));
    let extreme = |name| code.in_wide_format(&[lhs, rhs], |wide| code.relaxed(code.intrinsic(name, wide)));
    Some(match name {
        "addi" => int(Opcode::Add),
        "subi" => int(Opcode::Sub),
        "muli" => int(Opcode::Mul),
        "divsi" => int(Opcode::SDiv),
        "divui" => int(Opcode::UDiv),
        "remsi" => int(Opcode::SRem),
        "remui" => int(Opcode::URem),
        "andi" => int(Opcode::And),
        "ori" => int(Opcode::Or),
        "xori" => int(Opcode::Xor),
        "shli" => int(Opcode::Shl),
        "shrsi" => int(Opcode::AShr),
        "shrui" => int(Opcode::LShr),
        "maxsi" => code.intrinsic("smax", &[lhs, rhs]),
        "minsi" => code.intrinsic("smin", &[lhs, rhs]),
        "maxui" => code.intrinsic("umax", &[lhs, rhs]),
        "minui" => code.intrinsic("umin", &[lhs, rhs]),
        "ceildivui" => {
            let is_inexact = code.test(IntPredicate::NE, int(Opcode::URem));
            code.binary(Opcode::Add, int(Opcode::UDiv), code.cast(Opcode::ZExt, is_inexact, lhs.get_type()))
        }
        "ceildivsi" => rounded_quotient(code, lhs, rhs, IntPredicate::SGE, Opcode::Add),
        "floordivsi" => rounded_quotient(code, lhs, rhs, IntPredicate::SLT, Opcode::Sub),
        "addf" => float(Opcode::FAdd),
        "subf" => float(Opcode::FSub),
        "mulf" => float(Opcode::FMul),
        "divf" => float(Opcode::FDiv),
        "remf" => code.in_wide_format(&[lhs, rhs], |wide| {
            code.exact_function("fmod", wide, || code.binary(Opcode::FRem, wide[0], wide[1]))
        }),
        "maximumf" => extreme("maximum"),
        "minimumf" => extreme("minimum"),
        // Unlike `maxnum`, these order the zeros and pass over a signalling NaN.
        "maxnumf" => extreme("maximumnum"),
        "minnumf" => extreme("minimumnum"),
        _ => return None,
    })
}

/// The builder folds constants such as `0.0 / 0.0` to a positive NaN, which prints differently from the
/// negative one that the interpreter gives.
fn float_arithmetic<'c>(code: &Emitter<'c>, opcode: Opcode, operands: &[Val<'c>]) -> Val<'c> {
    let result = code.relaxed(code.binary(opcode, operands[0], operands[1]));
    if !result.is_const() {
        return result;
    }
    let is_nan = code.fcmp(FloatPredicate::UNO, result, result);
    let is_new_nan =
        code.binary(Opcode::And, is_nan, code.fcmp(FloatPredicate::ORD, operands[0], operands[1]));
    code.select(is_new_nan, code.negate(result), result)
}

/// Divides towards zero, and takes one `step` if that was inexact and the true quotient has this `sign`.
fn rounded_quotient<'c>(
    code: &Emitter<'c>,
    lhs: Val<'c>,
    rhs: Val<'c>,
    sign: IntPredicate,
    step: Opcode,
) -> Val<'c> {
    let is_inexact = code.test(IntPredicate::NE, code.binary(Opcode::SRem, lhs, rhs));
    let steps = code.binary(Opcode::And, is_inexact, code.test(sign, code.binary(Opcode::Xor, lhs, rhs)));
    code.binary(step, code.binary(Opcode::SDiv, lhs, rhs), code.cast(Opcode::ZExt, steps, lhs.get_type()))
}

fn multiply_extended<'c>(code: &Emitter<'c>, operands: &[Val<'c>], signed: bool) -> [Val<'c>; 2] {
    let half = width(operands[0].get_type());
    let [lhs, rhs] = [operands[0], operands[1]].map(|operand| code.resize(operand, 2 * half, signed));
    let product = code.binary(Opcode::Mul, lhs, rhs);
    [product, code.with(Opcode::LShr, product, half.into())].map(|part| code.resize(part, half, false))
}

/// The power of two, of type `ty`, that has the exponent field which `scale` has as an `f32`.
fn scale_factor<'c>(code: &Emitter<'c>, scale: Val<'c>, ty: Ty<'c>) -> Val<'c> {
    const EXPONENT: u128 = 0x7f80_0000;
    /// With a field of all zeros this bit makes 2^-127, and with all ones a NaN.
    const TOP_OF_FRACTION: u128 = 0x0040_0000;
    let single = shaped_like(code.context.f32_type(), scale);
    let field = code.with(
        Opcode::And,
        code.bits(code.convert_rounding(scale, single, Rounding::TowardZero)),
        EXPONENT,
    );
    let is_full = code.icmp(IntPredicate::EQ, field, code.like(field, EXPONENT));
    let is_extreme = code.binary(Opcode::Or, is_full, code.test(IntPredicate::EQ, field));
    let bits = code.select(is_extreme, code.with(Opcode::Or, field, TOP_OF_FRACTION), field);
    code.convert(code.bitcast(bits, single), ty)
}

impl<'c> Body<'_, '_, 'c> {
    pub(super) fn arith(&mut self, op: Op) -> Result {
        let (ir, code, operands, ty) = (self.ir, self.code, self.operands(op), self.result_type(op)?);
        if let Some(constant) = ir.cast::<arith::Constant>(op) {
            return self.define(op, &[self.constant(constant, ty)?]);
        }
        let (first, last) = (operands[0], operands[operands.len() - 1]);
        let rounding = || {
            ir.attribute(op, "roundingmode")
                .and_then(RoundingMode::read)
                .map_or(Rounding::NearestEven, Rounding::from)
        };
        let binary =
            |name: &str, lhs, rhs| combine(code, name, lhs, rhs).ok_or_else(|| untranslatable(ir, op));
        let result = match ir.name(op) {
            arith::Select::NAME => code.select(first, operands[1], last),
            arith::CmpI::NAME => code.icmp(int_predicate(arith::CmpI::wrap(op).predicate(ir)), first, last),
            arith::CmpF::NAME => {
                let predicate = float_predicate(arith::CmpF::wrap(op).predicate(ir));
                code.relaxed(code.fcmp(predicate, code.widen(first), code.widen(last)))
            }
            arith::AddUIExtended::NAME => {
                let sum = code.binary(Opcode::Add, first, last);
                return self.define(op, &[sum, code.icmp(IntPredicate::ULT, sum, first)]);
            }
            arith::MulSIExtended::NAME => return self.define(op, &multiply_extended(code, &operands, true)),
            arith::MulUIExtended::NAME => return self.define(op, &multiply_extended(code, &operands, false)),
            arith::NegF::NAME if width(ty) < 32 => {
                code.bitcast(code.with(Opcode::Xor, code.bits(first), 0x8000), ty)
            }
            arith::NegF::NAME => code.relaxed(code.negate(first)),
            arith::ExtSI::NAME | arith::IndexCast::NAME => code.resize(first, width(ty), true),
            arith::ExtUI::NAME | arith::IndexCastUI::NAME | arith::TruncI::NAME => {
                code.resize(first, width(ty), false)
            }
            arith::Bitcast::NAME => code.bitcast(first, ty),
            arith::SIToFP::NAME => code.int_to_float(first, true, ty),
            arith::UIToFP::NAME => code.int_to_float(first, false, ty),
            arith::FPToSI::NAME => code.cast(Opcode::FPToSI, code.widen(first), ty),
            arith::FPToUI::NAME => code.cast(Opcode::FPToUI, code.widen(first), ty),
            arith::ExtF::NAME | arith::TruncF::NAME => code.convert_rounding(first, ty, rounding()),
            arith::ScalingExtF::NAME => {
                binary("mulf", code.convert(first, ty), scale_factor(code, last, ty))?
            }
            arith::ScalingTruncF::NAME => {
                let quotient = binary("divf", first, scale_factor(code, last, first.get_type()))?;
                code.convert_rounding(quotient, ty, rounding())
            }
            name => binary(name.trim_start_matches("arith."), first, last)?,
        };
        self.pass_on_promises(op, result);
        self.define(op, &[result])
    }

    fn constant(&self, op: arith::Constant, ty: Ty<'c>) -> Result<Val<'c>> {
        let (code, value) = (self.code, op.value(self.ir));
        let constant = match lanes(ty) {
            Some(count) => value.elements().map(|elements| {
                let lanes =
                    (0..count as usize).map(|index| code.constant(lane_type(ty), elements.bits(index)));
                VectorType::const_vector(&lanes.collect::<Vec<_>>()).into()
            }),
            None => {
                let bits =
                    value.as_int().map(|int| int.unsigned()).or(value.as_float().map(|float| float.bits()));
                bits.map(|bits| code.constant(ty, bits))
            }
        };
        constant.ok_or_else(|| self.ir.error(op, "cannot be compiled, because its data is missing"))
    }

    /// Gives the one instruction that an operation became its `overflow` and `exact` flags.
    fn pass_on_promises(&self, op: Op, result: Val<'c>) {
        let Some(instruction) = result.as_instruction_value() else { return };
        // A promise is only a hint, so an instruction is free to refuse it.
        if let Some(overflow) = self.ir.attribute(op, "overflowFlags").and_then(Overflow::read) {
            let _ = instruction.set_no_signed_wrap_flag(overflow.nsw);
            let _ = instruction.set_no_unsigned_wrap_flag(overflow.nuw);
        }
        if self.ir.declared_attributes(op).iter().any(|&(name, _)| name == "isExact") {
            let _ = instruction.set_exact_flag(true);
        }
    }
}

fn int_predicate(predicate: CmpIPredicate) -> IntPredicate {
    match predicate {
        CmpIPredicate::Eq => IntPredicate::EQ,
        CmpIPredicate::Ne => IntPredicate::NE,
        CmpIPredicate::Slt => IntPredicate::SLT,
        CmpIPredicate::Sle => IntPredicate::SLE,
        CmpIPredicate::Sgt => IntPredicate::SGT,
        CmpIPredicate::Sge => IntPredicate::SGE,
        CmpIPredicate::Ult => IntPredicate::ULT,
        CmpIPredicate::Ule => IntPredicate::ULE,
        CmpIPredicate::Ugt => IntPredicate::UGT,
        CmpIPredicate::Uge => IntPredicate::UGE,
    }
}

fn float_predicate(predicate: CmpFPredicate) -> FloatPredicate {
    match predicate {
        CmpFPredicate::False => FloatPredicate::PredicateFalse,
        CmpFPredicate::Oeq => FloatPredicate::OEQ,
        CmpFPredicate::Ogt => FloatPredicate::OGT,
        CmpFPredicate::Oge => FloatPredicate::OGE,
        CmpFPredicate::Olt => FloatPredicate::OLT,
        CmpFPredicate::Ole => FloatPredicate::OLE,
        CmpFPredicate::One => FloatPredicate::ONE,
        CmpFPredicate::Ord => FloatPredicate::ORD,
        CmpFPredicate::Ueq => FloatPredicate::UEQ,
        CmpFPredicate::Ugt => FloatPredicate::UGT,
        CmpFPredicate::Uge => FloatPredicate::UGE,
        CmpFPredicate::Ult => FloatPredicate::ULT,
        CmpFPredicate::Ule => FloatPredicate::ULE,
        CmpFPredicate::Une => FloatPredicate::UNE,
        CmpFPredicate::Uno => FloatPredicate::UNO,
        CmpFPredicate::True => FloatPredicate::PredicateTrue,
    }
}
