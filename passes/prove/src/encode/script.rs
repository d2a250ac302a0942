//! SMT-LIB text, and the numbers in it.

use std::collections::HashMap;
use std::fmt::Write;

use terrace_ir::{FloatKind, Scalar, Type};

use super::{Obstacle, Result};

/// How an integer of the program is put to z3.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Theory {
    /// As a bit-vector.
    Bits,
    /// As the whole number that it is when read as signed. There are then no bitwise operations or floats.
    Signed,
    /// The same when read as unsigned.
    Unsigned,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sort {
    Int(u32),
    Float(FloatKind),
}

#[derive(Clone)]
pub(super) struct Number {
    pub sort: Sort,
    pub term: String,
    /// For a float, its bits, where they are fixed. Arithmetic may give any NaN.
    pub bits: Option<String>,
}

pub(super) struct Script {
    text: String,
    names: usize,
    pub theory: Theory,
    pub has_floats: bool,
    /// Whether it multiplies or divides wide integers, and whether it does the latter.
    pub is_nonlinear: bool,
    pub divides: bool,
    pub reads_signs: bool,
    /// The unknown amounts of wide shifts, with their widths.
    amounts: Vec<(String, u32)>,
    /// For a product and one of its factors, the other.
    pub cofactors: HashMap<(String, String), Number>,
}

impl Sort {
    pub fn of(ty: Type) -> Result<Self> {
        match (ty.float_kind(), ty.bit_width()) {
            (
                Some(
                    kind @ (FloatKind::F16
                    | FloatKind::BF16
                    | FloatKind::F32
                    | FloatKind::F64
                    | FloatKind::F128),
                ),
                _,
            ) => Ok(Self::Float(kind)),
            (None, Some(width @ 1..=128)) => Ok(Self::Int(width)),
            _ => Err(Obstacle::Unencodable(format!("the type '{ty}' has no encoding"))),
        }
    }

    pub fn width(self) -> u32 {
        match self {
            Self::Int(width) => width,
            Self::Float(kind) => kind.width(),
        }
    }
}

/// The bits of the exponent and of the significand, as SMT-LIB counts them.
pub(super) fn format(kind: FloatKind) -> String {
    format!("{} {}", kind.width() - kind.precision(), kind.precision())
}

fn join(operator: &str, neutral: &str, absorbing: &str, truths: impl IntoIterator<Item = String>) -> String {
    let truths: Vec<String> = truths.into_iter().filter(|truth| truth != neutral).collect();
    match &truths[..] {
        _ if truths.iter().any(|truth| truth == absorbing) => absorbing.to_owned(),
        [] => neutral.to_owned(),
        [only] => only.clone(),
        _ => format!("({operator} {})", truths.join(" ")),
    }
}

pub(super) fn all(truths: impl IntoIterator<Item = String>) -> String {
    join("and", "true", "false", truths)
}

pub(super) fn any(truths: impl IntoIterator<Item = String>) -> String {
    join("or", "false", "true", truths)
}

pub(super) fn not(truth: &str) -> String {
    truth.parse::<bool>().map_or_else(|_| format!("(not {truth})"), |truth| (!truth).to_string())
}

/// 2 to a power of at most 128.
pub(super) fn power_of_two(exponent: u32) -> String {
    1_u128.checked_shl(exponent).map_or_else(|| format!("(+ {} 1)", u128::MAX), |power| power.to_string())
}

impl Script {
    pub fn new(theory: Theory) -> Self {
        let (has_floats, is_nonlinear, divides, reads_signs, amounts, cofactors) = Default::default();
        Self {
            text: String::new(),
            names: 0,
            theory,
            has_floats,
            is_nonlinear,
            divides,
            reads_signs,
            amounts,
            cofactors,
        }
    }

    pub fn tactic(&self) -> &'static str {
        match self.theory {
            Theory::Bits if self.has_floats => {
                "(then simplify propagate-values fpa2bv simplify bit-blast simplify smt)"
            }
            Theory::Bits if !self.amounts.is_empty() => {
                "(then (or-else split-clause skip) propagate-values (or-else split-clause skip) propagate-values \
                 (with simplify :som true) solve-eqs simplify bit-blast sat)"
            }
            Theory::Bits => {
                "(then (with simplify :som true) propagate-values solve-eqs simplify bit-blast sat)"
            }
            Theory::Signed | Theory::Unsigned => "(then simplify propagate-values solve-eqs smt)",
        }
    }

    pub fn asserting(&self, truth: &str) -> String {
        let cases = |(amount, width): &(String, u32)| {
            let each = (0..*width).map(|bits| format!("(= {amount} (_ bv{bits} {width}))"));
            format!("(assert {})\n", any(each.chain([format!("(bvuge {amount} (_ bv{width} {width}))")])))
        };
        format!("{}{}(assert {truth})\n", self.text, self.amounts.iter().map(cases).collect::<String>())
    }

    /// Has z3 take each value of a shift's amount in turn, which is far quicker than one circuit for them all.
    pub fn split_on(&mut self, amount: &Number) {
        let entry = (amount.term.clone(), amount.sort.width());
        let is_wide_unknown = amount.term.starts_with('u') && entry.1 > 8;
        if is_wide_unknown && self.amounts.len() < 2 && !self.amounts.contains(&entry) {
            self.amounts.push(entry);
        }
    }

    pub fn assume(&mut self, truth: &str) {
        let _ = writeln!(self.text, "(assert {truth})");
    }

    pub fn declare(&mut self, sort: &str) -> String {
        self.names += 1;
        let _ = writeln!(self.text, "(declare-const u{} {sort})", self.names);
        format!("u{}", self.names)
    }

    /// Gives a term a name, so that using it twice does not double the text.
    pub fn define(&mut self, sort: &str, term: &str) -> String {
        if !term.contains(' ') {
            return term.to_owned();
        }
        self.names += 1;
        let _ = writeln!(self.text, "(define-fun t{} () {sort} {term})", self.names);
        format!("t{}", self.names)
    }

    pub fn number(&mut self, sort: Sort, term: &str) -> Number {
        let name = match (sort, self.theory) {
            (Sort::Float(kind), _) => format!("(_ FloatingPoint {})", format(kind)),
            (Sort::Int(width), Theory::Bits) => format!("(_ BitVec {width})"),
            (Sort::Int(_), _) => "Int".to_owned(),
        };
        self.has_floats |= matches!(sort, Sort::Float(_));
        Number { sort, term: self.define(&name, term), bits: None }
    }

    pub fn need_bits(&self) -> Result<()> {
        (self.theory == Theory::Bits)
            .then_some(())
            .ok_or_else(|| Obstacle::Unencodable("it needs bits".to_owned()))
    }

    pub fn unknown(&mut self, sort: Sort) -> Result<Number> {
        if let (Sort::Int(width), Theory::Signed | Theory::Unsigned) = (sort, self.theory) {
            let name = self.declare("Int");
            self.assume(&super::integers::fits(&name, width, self.theory == Theory::Signed));
            return Ok(self.number(sort, &name));
        }
        let name = self.declare(&format!("(_ BitVec {})", sort.width()));
        self.with_bits(sort, &name)
    }

    /// The number that a bit-vector stands for.
    pub fn with_bits(&mut self, sort: Sort, bits: &str) -> Result<Number> {
        self.need_bits()?;
        let bits = self.define(&format!("(_ BitVec {})", sort.width()), bits);
        let Sort::Float(kind) = sort else { return Ok(self.number(sort, &bits)) };
        let number = self.number(sort, &format!("((_ to_fp {}) {bits})", format(kind)));
        Ok(Number { bits: Some(bits), ..number })
    }

    /// The bits of a float, which for a computed NaN may be those of any; an integer is itself.
    pub fn bits(&mut self, number: &Number) -> String {
        let (Sort::Float(kind), None) = (number.sort, &number.bits) else {
            return number.bits.clone().unwrap_or_else(|| number.term.clone());
        };
        let bits = self.declare(&format!("(_ BitVec {})", kind.width()));
        self.assume(&format!("(= ((_ to_fp {}) {bits}) {})", format(kind), number.term));
        bits
    }

    pub fn literal(&mut self, number: Scalar) -> Result<Number> {
        match (number, self.theory) {
            (Scalar::Float(it), _) => {
                self.with_bits(Sort::Float(it.kind()), &format!("(_ bv{} {})", it.bits(), it.kind().width()))
            }
            (Scalar::Int(it), Theory::Bits) => {
                self.with_bits(Sort::Int(it.width()), &format!("(_ bv{} {})", it.unsigned(), it.width()))
            }
            (Scalar::Int(it), Theory::Signed) if it.is_negative() => {
                Ok(self.number(Sort::Int(it.width()), &format!("(- {})", it.signed().unsigned_abs())))
            }
            (Scalar::Int(it), _) => Ok(self.number(Sort::Int(it.width()), &it.unsigned().to_string())),
            (Scalar::Poison, _) => Err(Obstacle::Inapplicable),
        }
    }

    pub fn choose(&mut self, truth: &str, first: &Number, second: &Number) -> Number {
        let bits =
            first.bits.as_ref().zip(second.bits.as_ref()).map(|(a, b)| format!("(ite {truth} {a} {b})"));
        Number { bits, ..self.number(first.sort, &format!("(ite {truth} {} {})", first.term, second.term)) }
    }
}
