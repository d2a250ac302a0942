//! The operations of math.

use inkwell::{FloatPredicate, IntPredicate};
use terrace_ir::{Op, Result};

use super::arith::combine;
use super::body::Body;
use super::untranslatable;
use crate::emit::{Emitter, Opcode, Val, lane_type, width};

/// The operations that call the C function of their own name.
const LIBM: &[&str] = &[
    "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh",
    "exp", "exp2", "expm1", "log", "log2", "log10", "log1p", "cbrt", "erf", "erfc",
];

impl Body<'_, '_, '_> {
    pub(super) fn math(&mut self, op: Op) -> Result {
        let (ir, code, operands) = (self.ir, self.code, self.operands(op));
        let (first, ty) = (operands[0], operands[0].get_type());
        let never_poison = code.constant(code.int_type(1), 0);
        let libm = |name| code.in_wide_format(&operands, |wide| code.call_libm(name, wide));
        let exact = |name| {
            code.in_wide_format(&operands, |wide| {
                code.exact_function(name, wide, || code.intrinsic(name, wide))
            })
        };
        let binary = |name, lhs, rhs| combine(code, name, lhs, rhs).ok_or_else(|| untranslatable(ir, op));
        let size_is = |predicate, bound| {
            let size = code.intrinsic("fabs", &[code.widen(first)]);
            code.fcmp(predicate, size, code.float_like(size, bound))
        };
        let result = match ir.name(op).trim_start_matches("math.") {
            "absi" => code.intrinsic("abs", &[first, never_poison]),
            name @ ("ctlz" | "cttz") => code.intrinsic(name, &[first, never_poison]),
            "ctpop" => code.intrinsic("ctpop", &[first]),
            // Widening would make a signalling NaN quiet.
            "absf" if width(ty) < 32 => code.bitcast(code.with(Opcode::And, code.bits(first), 0x7fff), ty),
            "copysign" if width(ty) < 32 => {
                let [size, sign] = [(first, 0x7fff), (operands[1], 0x8000)]
                    .map(|(it, mask)| code.with(Opcode::And, code.bits(it), mask));
                code.bitcast(code.binary(Opcode::Or, size, sign), ty)
            }
            "absf" => exact("fabs"),
            name @ ("copysign" | "ceil" | "floor" | "trunc" | "round" | "roundeven" | "sqrt") => exact(name),
            "rsqrt" => {
                binary("divf", code.convert(code.float_like(code.widen(first), 1.0), ty), exact("sqrt"))?
            }
            "fma" => code.fma(first, operands[1], operands[2]),
            "clampf" => binary("maximumf", binary("minimumf", first, operands[2])?, operands[1])?,
            "isnan" => size_is(FloatPredicate::UNO, 0.0),
            "isinf" => size_is(FloatPredicate::OEQ, f64::INFINITY),
            "isfinite" => size_is(FloatPredicate::OLT, f64::INFINITY),
            "isnormal" => {
                let least = match width(ty) {
                    65.. => return Err(untranslatable(ir, op)),
                    64 => f64::MIN_POSITIVE,
                    16 if lane_type(ty).is_float_type() => 1.0 / 16384.0,
                    _ => f32::MIN_POSITIVE.into(),
                };
                code.binary(
                    Opcode::And,
                    size_is(FloatPredicate::OGE, least),
                    size_is(FloatPredicate::OLT, f64::INFINITY),
                )
            }
            // Widening must make a signalling NaN quiet, or `pow(1, NaN)` would not be 1.
            "powf" if lane_type(ty).is_int_type() => code.in_wide_format(&operands, |wide| {
                let quiet = |it| {
                    code.select(code.fcmp(FloatPredicate::UNO, it, it), code.float_like(it, f64::NAN), it)
                };
                code.call_libm("pow", &[quiet(wide[0]), quiet(wide[1])])
            }),
            "powf" => libm("pow"),
            "sincos" => return self.define(op, &[libm("sin"), libm("cos")]),
            "ipowi" => code.lane_by_lane(&operands, |lane| int_power(code, lane[0], lane[1])),
            "fpowi" => code.lane_by_lane(&operands, |lane| {
                code.in_wide_format(&lane[..1], |base| float_power(code, base[0], lane[1]))
            }),
            name if LIBM.contains(&name) => libm(name),
            _ => return Err(untranslatable(ir, op)),
        };
        self.define(op, &[result])
    }
}

fn int_power<'c>(code: &Emitter<'c>, base: Val<'c>, exponent: Val<'c>) -> Val<'c> {
    let power = by_squaring(code, Opcode::Mul, code.like(base, 1), base, exponent);
    // Only 1 and -1 have reciprocals that do not round to zero.
    let is = |bits| code.icmp(IntPredicate::EQ, base, code.like(base, bits));
    let keeps_power = code.binary(
        Opcode::Or,
        code.binary(Opcode::Or, is(1), is(u128::MAX)),
        code.test(IntPredicate::SGE, exponent),
    );
    code.select(keeps_power, power, code.like(base, 0))
}

fn float_power<'c>(code: &Emitter<'c>, base: Val<'c>, exponent: Val<'c>) -> Val<'c> {
    let one = code.float_like(base, 1.0);
    let power = by_squaring(code, Opcode::FMul, one, base, exponent);
    code.select(
        code.test(IntPredicate::SLT, exponent),
        code.relaxed(code.binary(Opcode::FDiv, one, power)),
        power,
    )
}

/// `base` to the magnitude of `exponent`, by a loop over its bits from the lowest.
fn by_squaring<'c>(
    code: &Emitter<'c>,
    multiply: Opcode,
    one: Val<'c>,
    base: Val<'c>,
    exponent: Val<'c>,
) -> Val<'c> {
    // One more bit lets even an `i1` be shifted.
    let exponent = code.resize(exponent, width(exponent.get_type()).max(2), true);
    let magnitude = code.intrinsic("abs", &[exponent, code.constant(code.int_type(1), 0)]);
    let [product, ..] = code.repeat([one, base, magnitude], |[product, square, bits]| {
        let is_odd = code.resize(bits, 1, false);
        let product = code.select(is_odd, code.relaxed(code.binary(multiply, product, square)), product);
        let bits = code.with(Opcode::LShr, bits, 1);
        (
            [product, code.relaxed(code.binary(multiply, square, square)), bits],
            code.test(IntPredicate::EQ, bits),
        )
    });
    product
}
