//! The operations of arith and math on floats. An `f16` or a `bf16` is widened, and the result rounded back.

use terrace_dialects::arith::{self, CmpFPredicate, RoundingMode};
use terrace_ir::{AttrClass, Float, FloatKind, Int, Op, Result, Type};

use super::Body;
use super::integers::helper;
use crate::expr::Expr;
use crate::integer::{self, index};
use crate::library;
use crate::types::CType;

const NAN: i64 = 0x003;
const INFINITE: i64 = 0x204;
const NORMAL: i64 = 0x108;
const FINITE: i64 = 0x1f8;

/// A float type that C can hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Format {
    kind: FloatKind,
    tag: &'static str,
    precision: i64,
    /// Its finite numbers are below two to this power.
    limit: i64,
}

impl Format {
    const SINGLE: Self = Self { kind: FloatKind::F32, tag: "f32", precision: 24, limit: 128 };

    pub fn of(ty: Type) -> Option<Self> {
        ty.scalar().float_kind().and_then(Self::of_kind)
    }

    fn of_kind(kind: FloatKind) -> Option<Self> {
        let (tag, precision, limit) = match kind {
            FloatKind::F16 => ("f16", 11, 16),
            FloatKind::BF16 => ("bf16", 8, 128),
            FloatKind::F32 => return Some(Self::SINGLE),
            FloatKind::F64 => ("f64", 53, 1024),
            FloatKind::F80 => ("f80", 64, 16384),
            _ => return None,
        };
        Some(Self { kind, tag, precision, limit })
    }

    fn is_narrow(self) -> bool {
        self.precision < Self::SINGLE.precision
    }

    /// The format that its arithmetic is done in.
    fn wide(self) -> Self {
        if self.is_narrow() { Self::SINGLE } else { self }
    }

    pub fn widen(self, float: &Expr) -> Expr {
        if self.is_narrow() {
            Expr::call(format_args!("widen_{}", self.tag), std::slice::from_ref(float))
        } else {
            float.clone()
        }
    }

    /// A result of its arithmetic, rounded back.
    fn narrow(self, wide: Expr) -> Expr {
        if self.is_narrow() { Expr::call(format_args!("narrow_to_{}", self.tag), &[wide]) } else { wide }
    }

    /// The nearest number to one of any C type.
    fn nearest(self, number: Expr) -> Expr {
        if self.is_narrow() { self.narrow(number) } else { number.cast(CType::Float(self.kind)) }
    }

    fn support(self, stem: &str, arguments: &[Expr]) -> Expr {
        Expr::call(format_args!("{stem}_{}", self.wide().tag), arguments)
    }

    pub fn number(self, number: f64) -> Expr {
        literal(Float::from_f64(self.kind, number))
    }

    /// The integer part, or any number if that is out of range.
    pub fn truncate(self, float: &Expr, width: u32, is_signed: bool) -> Expr {
        let stem = if self.kind == FloatKind::F80 { "truncate_long_to" } else { "truncate_to" };
        Expr::call(helper(stem, width, is_signed), &[self.widen(float)]).loose(width, !is_signed)
    }

    /// Whether the float is of one of the classes, which are bits of a mask as in LLVM's `is.fpclass`.
    pub fn is_among(self, float: &Expr, classes: i64) -> Expr {
        let least_normal = Expr::atom(format!(
            "0x1p{}{}",
            2 - self.limit,
            if self.kind == FloatKind::F80 { "L" } else { "" }
        ));
        let class = self.support("class_of", &[self.widen(float), least_normal]);
        class.binary("&", &Expr::atom(format!("{classes:#x}"))).compare("!=", &index(0))
    }

    pub fn bits_of(self, float: &Expr, width: u32) -> Expr {
        let bits = if self.is_narrow() {
            float.clone()
        } else {
            self.support("bits_of", std::slice::from_ref(float))
        };
        bits.typed(&CType::Int { width, is_unsigned: true })
    }

    pub fn bits_as(self, bits: &Expr) -> Expr {
        if self.is_narrow() { bits.cast("uint16_t") } else { self.support("bits_as", &[bits.unsigned()]) }
    }
}

/// A constant expression for the float, if C has one.
pub(crate) fn finite_literal(number: Float) -> Option<Expr> {
    let text = match number.kind() {
        FloatKind::F16 | FloatKind::BF16 => format!("{:#06x}", number.bits()),
        _ if !number.is_finite() => return None,
        FloatKind::F32 => format!("{:?}f", f32::from_bits(number.bits() as u32)),
        FloatKind::F80 => {
            let (sign, exponent) =
                (if number.is_negative() { "-" } else { "" }, (number.bits() >> 64) as i32 & 0x7fff);
            format!("{sign}{:#x}p{}L", number.bits() as u64, exponent.max(1) - 16383 - 63)
        }
        _ => format!("{:?}", number.to_f64()),
    };
    Some(Expr::atom(text))
}

pub(super) fn literal(number: Float) -> Expr {
    finite_literal(number).unwrap_or_else(|| {
        let bits = u64::try_from(number.bits()).map(|bits| Expr::atom(format!("{bits:#x}")));
        let bits = bits.unwrap_or_else(|_| integer::literal(Int::new(128, number.bits())));
        Format::of_kind(number.kind()).expect("its type has been checked").support("bits_as", &[bits])
    })
}

fn compare(predicate: CmpFPredicate, format: Format, lhs: &Expr, rhs: &Expr) -> Expr {
    use CmpFPredicate::*;
    let pair = [format.widen(lhs), format.widen(rhs)];
    let holds = match predicate {
        False | True => Expr::atom("false"),
        Oeq => pair[0].compare("==", &pair[1]),
        Une => pair[0].compare("!=", &pair[1]),
        Ogt | Ule => pair[0].binary(">", &pair[1]),
        Oge | Ult => pair[0].binary(">=", &pair[1]),
        Olt | Uge => pair[0].binary("<", &pair[1]),
        Ole | Ugt => pair[0].binary("<=", &pair[1]),
        One | Ueq => format.support("are_apart", &pair),
        Ord | Uno => format.support("are_ordered", &pair),
    };
    if matches!(predicate, True | Ule | Ult | Uge | Ugt | Ueq | Uno) {
        holds.not()
    } else {
        holds.typed(&CType::Bool)
    }
}

/// Converts in the rounding mode that the operation states.
fn convert(float: &Expr, from: Format, to: Format, mode: Option<RoundingMode>) -> Expr {
    let to_whole = match mode.filter(|_| to.precision < from.precision || to.limit < from.limit) {
        _ if from == to => return float.clone(),
        None | Some(RoundingMode::NearestEven) => return to.nearest(from.widen(float)),
        Some(RoundingMode::Downward) => "floor",
        Some(RoundingMode::Upward) => "ceil",
        Some(RoundingMode::TowardZero) => "trunc",
        Some(RoundingMode::NearestAway) => "round",
    };
    to.nearest(Expr::call(
        "round_to_format",
        &[from.widen(float), index(to.precision), index(to.limit), Expr::atom(to_whole)],
    ))
}

fn from_integer(int: &Expr, is_signed: bool, to: Format) -> Expr {
    let read = int.read(is_signed);
    let needs_care = to.is_narrow() && int.width() > 32;
    to.nearest(if needs_care {
        Expr::call(helper("round_to_odd", int.width(), is_signed), &[read])
    } else {
        read
    })
}

impl Body<'_> {
    pub(super) fn call_maths(&self, format: Format, name: &str, operands: &[&Expr]) -> Result<Expr> {
        let suffix = match format.wide().kind {
            FloatKind::F32 => "f",
            FloatKind::F80 => "l",
            _ => "",
        };
        let arguments: Vec<Expr> = operands.iter().map(|operand| format.widen(operand)).collect();
        Ok(format.narrow(Expr::call(self.unit.library(&format!("{name}{suffix}"))?, &arguments)))
    }

    /// The result of `arith.NAME`, if that takes two floats of its one result's type.
    pub(super) fn combine_floats(
        &self,
        name: &str,
        format: Format,
        lhs: &Expr,
        rhs: &Expr,
    ) -> Result<Option<Expr>> {
        let pair = [format.widen(lhs), format.widen(rhs)];
        Ok(Some(format.narrow(match name {
            "addf" => pair[0].binary("+", &pair[1]),
            "subf" => pair[0].binary("-", &pair[1]),
            "mulf" => pair[0].binary("*", &pair[1]),
            "divf" => pair[0].binary("/", &pair[1]),
            "remf" => return self.call_maths(format, "fmod", &[lhs, rhs]).map(Some),
            "maximumf" => format.support("maximum", &pair),
            "minimumf" => format.support("minimum", &pair),
            "maxnumf" => format.support("max_number", &pair),
            "minnumf" => format.support("min_number", &pair),
            _ => return Ok(None),
        })))
    }

    pub(super) fn float_operation(&self, op: Op, name: &str) -> Result<Option<Vec<Expr>>> {
        let (ir, operands) = (self.ir, self.operands(op));
        let (first, last) = (&operands[0], &operands[operands.len() - 1]);
        let (result_type, is_signed) = (ir.ty(ir.result(op, 0)).scalar(), name.contains("si"));
        let result =
            match (Format::of(ir.ty(ir.operands(op)[0])), Format::of(result_type), result_type.bit_width()) {
                (Some(format), _, _) if name == "sincos" => {
                    return Ok(Some(vec![
                        self.call_maths(format, "sin", &[first])?,
                        self.call_maths(format, "cos", &[first])?,
                    ]));
                }
                (Some(from), Some(to), _) => self.float_of_floats(op, name, [from, to], &operands)?,
                (None, Some(to), _) if name == "bitcast" => Some(to.bits_as(first)),
                (None, Some(to), _) => Some(from_integer(first, is_signed, to)),
                (Some(from), None, Some(width)) => {
                    let is_among = |classes| Some(from.is_among(first, classes));
                    match name {
                        "bitcast" => Some(from.bits_of(first, width)),
                        "fptosi" | "fptoui" => Some(from.truncate(first, width, is_signed)),
                        "cmpf" => {
                            ir.cast::<arith::CmpF>(op).map(|it| compare(it.predicate(ir), from, first, last))
                        }
                        "isnan" => is_among(NAN),
                        "isinf" => is_among(INFINITE),
                        "isfinite" => is_among(FINITE),
                        "isnormal" => is_among(NORMAL),
                        _ => None,
                    }
                }
                _ => None,
            };
        Ok(result.map(|result| vec![result]))
    }

    fn float_of_floats(
        &self,
        op: Op,
        name: &str,
        [from, to]: [Format; 2],
        operands: &[Expr],
    ) -> Result<Option<Expr>> {
        let (ir, first, last) = (self.ir, &operands[0], &operands[operands.len() - 1]);
        let mode = ir.attribute(op, "roundingmode").and_then(RoundingMode::read);
        let maths = |name| self.call_maths(from, name, &operands.iter().collect::<Vec<_>>());
        let masked = |float: &Expr, mask| float.binary("&", &Expr::atom(mask));
        let scale = |format: Format| {
            let scale = Format::of(ir.ty(ir.operands(op)[1])).unwrap_or(format).widen(last);
            convert(&Expr::call("scale_factor", &[scale]), Format::SINGLE, format, None)
        };
        // These would be rounded twice on their way through `double`.
        if [from, to].iter().any(|it| it.kind == FloatKind::F80)
            && (to.is_narrow() || mode.is_some() || name == "fpowi")
        {
            return Ok(None);
        }
        Ok(Some(match name {
            "bitcast" => first.clone(),
            "extf" | "truncf" => convert(first, from, to, mode),
            "scaling_extf" => {
                return self.combine_floats("mulf", to, &convert(first, from, to, None), &scale(to));
            }
            "scaling_truncf" => {
                return Ok(self
                    .combine_floats("divf", from, first, &scale(from))?
                    .map(|it| convert(&it, from, to, mode)));
            }
            "negf" if from.is_narrow() => first.binary("^", &Expr::atom("0x8000")),
            "absf" if from.is_narrow() => masked(first, "0x7fff"),
            "copysign" if from.is_narrow() => masked(first, "0x7fff").binary("|", &masked(last, "0x8000")),
            "fma" if from.is_narrow() => from.narrow(Expr::call(
                "multiply_add_to_odd",
                &operands.iter().map(|it| from.widen(it)).collect::<Vec<_>>(),
            )),
            "negf" => first.unary("-"),
            "absf" => maths("fabs")?,
            "powf" => maths("pow")?,
            "roundeven" => maths("nearbyint")?,
            "rsqrt" => return self.combine_floats("divf", from, &from.number(1.0), &maths("sqrt")?),
            "clampf" => {
                let Some(capped) = self.combine_floats("minimumf", from, first, last)? else {
                    return Ok(None);
                };
                return self.combine_floats("maximumf", from, &capped, &operands[1]);
            }
            "fpowi" => {
                let is_single = integer::literal(Int::from_bool(from.wide() == Format::SINGLE));
                let power = Expr::call(
                    helper("float_power", last.width(), true),
                    &[from.widen(first), last.signed(), is_single],
                );
                from.narrow(from.wide().nearest(power))
            }
            _ if library::is_maths(name) => maths(name)?,
            _ => return self.combine_floats(name, from, first, last),
        }))
    }

    /// The result of `arith.NAME` on two numbers of this type.
    pub(super) fn combine(&self, name: &str, ty: Type, lhs: &Expr, rhs: &Expr) -> Result<Option<Expr>> {
        match Format::of(ty) {
            Some(format) => self.combine_floats(name, format, lhs, rhs),
            None => Ok(super::integers::combine(name, lhs, rhs)),
        }
    }
}
