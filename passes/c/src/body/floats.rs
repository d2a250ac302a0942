//! The operations of arith and math on floats. An `f16` or a `bf16` is widened, and the result rounded back.

use terrace_dialects::arith::{self, CmpFPredicate, RoundingMode};
use terrace_ir::{AttrClass, FloatKind, Int, Op, Result, Type};

use super::Body;
use super::format::Format;
use super::integers::helper;
use crate::expr::Expr;
use crate::integer::{self, index};
use crate::library;
use crate::types::CType;

const NAN: i64 = 0x003;
const INFINITE: i64 = 0x204;
const NORMAL: i64 = 0x108;
const FINITE: i64 = 0x1f8;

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
