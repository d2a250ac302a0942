//! The operations that take or give floats.

use std::cmp::Ordering;

use terrace_dialects::arith::{CmpFPredicate, RoundingMode};
use terrace_ir::{Attribute, FloatKind};

use super::operations::find;
use super::script::{Number, Script, Sort, any, format, not, power_of_two};
use super::{Obstacle, Result};

impl Script {
    /// The result, and the truth that it is poison though no flag was broken.
    pub fn on_floats(
        &mut self,
        name: &str,
        attributes: &[Attribute],
        operands: &[&Number],
        sort: Sort,
    ) -> Result<(Number, String)> {
        self.need_bits()?;
        let (first, last) = (operands[0], operands[operands.len() - 1]);
        let (a, b) = (&first.term, &last.term);
        let to_float = if let Sort::Float(kind) = sort { format(kind) } else { String::new() };
        let truth = match name {
            "arith.cmpf" => Some(compare(find(attributes).ok_or(Obstacle::Inapplicable)?, a, b)),
            "math.isnan" => Some(format!("(fp.isNaN {a})")),
            "math.isinf" => Some(format!("(fp.isInfinite {a})")),
            "math.isnormal" => Some(format!("(fp.isNormal {a})")),
            "math.isfinite" => Some(format!("(not (or (fp.isNaN {a}) (fp.isInfinite {a})))")),
            _ => None,
        };
        let term = match name {
            "arith.addf" => format!("(fp.add RNE {a} {b})"),
            "arith.subf" => format!("(fp.sub RNE {a} {b})"),
            "arith.mulf" => format!("(fp.mul RNE {a} {b})"),
            "arith.divf" => format!("(fp.div RNE {a} {b})"),
            "math.ceil" => format!("(fp.roundToIntegral RTP {a})"),
            "math.floor" => format!("(fp.roundToIntegral RTN {a})"),
            "math.trunc" => format!("(fp.roundToIntegral RTZ {a})"),
            "math.round" => format!("(fp.roundToIntegral RNA {a})"),
            "math.roundeven" => format!("(fp.roundToIntegral RNE {a})"),
            "arith.maximumf" | "arith.minimumf" | "arith.maxnumf" | "arith.minnumf" => extreme(name, a, b),
            "arith.extf" | "arith.truncf" => {
                format!("((_ to_fp {to_float}) {} {a})", rounding(find::<RoundingMode>(attributes)))
            }
            "arith.sitofp" => format!("((_ to_fp {to_float}) RNE ((_ sign_extend 1) {a}))"),
            "arith.uitofp" => format!("((_ to_fp {to_float}) RNE ((_ zero_extend 1) {a}))"),
            "arith.fptosi" | "arith.fptoui" => {
                return Ok(self.float_to_int(first, sort.width(), name == "arith.fptosi"));
            }
            _ => {
                let number = match truth {
                    Some(truth) => self.bit(&truth),
                    None => self.with_sign(name, first, last),
                };
                return Ok((number, "false".to_owned()));
            }
        };
        Ok((self.number(sort, &term), "false".to_owned()))
    }

    /// The operations that change only the sign, and so keep the rest of a NaN.
    pub fn with_sign(&mut self, name: &str, a: &Number, sign: &Number) -> Number {
        let top = a.sort.width() - 1;
        let sign_of = |bits: &str| format!("((_ extract {top} {top}) {bits})");
        let (term, sign) = match name {
            "arith.negf" => {
                (format!("(fp.neg {})", a.term), a.bits.as_ref().map(|it| format!("(bvnot {})", sign_of(it))))
            }
            "math.absf" => (format!("(fp.abs {})", a.term), Some("#b0".to_owned())),
            _ => {
                let sign = sign_of(&self.bits(sign));
                (format!("(ite (= {sign} #b1) (fp.neg (fp.abs {0})) (fp.abs {0}))", a.term), Some(sign))
            }
        };
        let bits = a.bits.as_ref().zip(sign).map(|(bits, sign)| {
            self.define(
                &format!("(_ BitVec {})", top + 1),
                &format!("(concat {sign} ((_ extract {} 0) {bits}))", top - 1),
            )
        });
        Number { bits, ..self.number(a.sort, &term) }
    }

    fn float_to_int(&mut self, a: &Number, width: u32, is_signed: bool) -> (Number, String) {
        // An f128 holds every narrower float, and every bound.
        let widest = format(FloatKind::F128);
        let whole = format!("((_ to_fp {widest}) RNE (fp.roundToIntegral RTZ {}))", a.term);
        let whole = self.number(Sort::Float(FloatKind::F128), &whole).term;
        let limit =
            format!("((_ to_fp {widest}) RNE (to_real {}))", power_of_two(width - u32::from(is_signed)));
        let least = if is_signed { format!("(fp.neg {limit})") } else { format!("(_ +zero {widest})") };
        let fits = format!("(and (fp.leq {least} {whole}) (fp.lt {whole} {limit}))");
        let number = format!("((_ extract {} 0) ((_ fp.to_sbv {}) RTZ {}))", width - 1, width + 2, a.term);
        (self.number(Sort::Int(width), &number), not(&fits))
    }
}

fn compare(predicate: CmpFPredicate, a: &str, b: &str) -> String {
    let orders = [(Ordering::Less, "fp.lt"), (Ordering::Equal, "fp.eq"), (Ordering::Greater, "fp.gt")];
    let ordered = orders.into_iter().filter(|&(order, _)| predicate.holds(Some(order)));
    let unordered = predicate.holds(None).then(|| format!("(or (fp.isNaN {a}) (fp.isNaN {b}))"));
    any(ordered.map(|(_, test)| format!("({test} {a} {b})")).chain(unordered))
}

/// SMT-LIB's own `fp.min` leaves the order of the zeros open.
fn extreme(name: &str, a: &str, b: &str) -> String {
    let is_less = format!("(or (fp.lt {a} {b}) (and (fp.isNegative {a}) (fp.isPositive {b})))");
    let (if_less, otherwise) = if name.starts_with("arith.max") { (b, a) } else { (a, b) };
    let (if_a_is_nan, if_b_is_nan) = if name.ends_with("numf") { (b, a) } else { (a, b) };
    format!(
        "(ite (fp.isNaN {a}) {if_a_is_nan} (ite (fp.isNaN {b}) {if_b_is_nan} (ite {is_less} {if_less} {otherwise})))"
    )
}

fn rounding(mode: Option<RoundingMode>) -> &'static str {
    match mode {
        None | Some(RoundingMode::NearestEven) => "RNE",
        Some(RoundingMode::Downward) => "RTN",
        Some(RoundingMode::Upward) => "RTP",
        Some(RoundingMode::TowardZero) => "RTZ",
        Some(RoundingMode::NearestAway) => "RNA",
    }
}
