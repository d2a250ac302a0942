//! The arithmetic of integers, in each theory.

use terrace_ir::Int;

use super::Result;
use super::script::{Number, Script, Sort, Theory, all, any, not, power_of_two};

/// How an operation reads its operands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    Signed,
    Unsigned,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ring {
    Add,
    Sub,
    Mul,
}

/// Up to this width, bit-vectors manage products and quotients.
const NARROW: u32 = 8;

/// That a whole number is within the range of a type.
pub(super) fn fits(term: &str, width: u32, is_signed: bool) -> String {
    let limit = power_of_two(width - u32::from(is_signed));
    let least = if is_signed { format!("(- {limit})") } else { "0".to_owned() };
    format!("(and (<= {least} {term}) (< {term} {limit}))")
}

impl Ring {
    fn operators(self) -> (&'static str, &'static str) {
        match self {
            Self::Add => ("bvadd", "+"),
            Self::Sub => ("bvsub", "-"),
            Self::Mul => ("bvmul", "*"),
        }
    }
}

impl Script {
    /// A constant of the same type as `like`.
    pub fn int(&mut self, like: &Number, value: i128) -> Number {
        self.literal(Int::from_signed(like.sort.width(), value).into()).expect("every theory has integers")
    }

    pub fn is(&mut self, number: &Number, value: i128) -> String {
        format!("(= {} {})", number.term, self.int(number, value).term)
    }

    pub fn bit(&mut self, truth: &str) -> Number {
        let [one, zero] = [true, false].map(|it| self.literal(it.into()).expect("every theory has integers"));
        self.choose(truth, &one, &zero)
    }

    /// The whole number that an integer is read as, in a theory of whole numbers.
    fn whole(&mut self, number: &Number, reading: Reading) -> String {
        let (term, width) = (&number.term, number.sort.width());
        let (modulus, half) = (power_of_two(width), power_of_two(width - 1));
        match (self.theory, reading) {
            (Theory::Signed, Reading::Unsigned) => {
                self.define("Int", &format!("(ite (< {term} 0) (+ {term} {modulus}) {term})"))
            }
            (Theory::Unsigned, Reading::Signed) => {
                self.define("Int", &format!("(ite (< {term} {half}) {term} (- {term} {modulus}))"))
            }
            _ => term.clone(),
        }
    }

    /// The integer that a whole number wraps to.
    fn wrap(&mut self, width: u32, whole: &str) -> Number {
        let (whole, is_signed) = (self.define("Int", whole), self.theory == Theory::Signed);
        let (modulus, offset) =
            (power_of_two(width), if is_signed { power_of_two(width - 1) } else { "0".into() });
        let wrapped = format!("(- (mod (+ {whole} {offset}) {modulus}) {offset})");
        self.number(Sort::Int(width), &format!("(ite {} {whole} {wrapped})", fits(&whole, width, is_signed)))
    }

    fn apply(&mut self, operator: &str, a: &Number, b: &Number) -> Number {
        self.number(a.sort, &format!("({operator} {} {})", a.term, b.term))
    }

    pub fn ring(&mut self, operation: Ring, a: &Number, b: &Number) -> Number {
        let (on_bits, on_wholes) = operation.operators();
        self.is_nonlinear |= operation == Ring::Mul && a.sort.width() > NARROW;
        if self.theory == Theory::Bits {
            return self.apply(on_bits, a, b);
        }
        let result = self.wrap(a.sort.width(), &format!("({on_wholes} {} {})", a.term, b.term));
        if operation == Ring::Mul {
            let each =
                [(a, b), (b, a)].map(|(one, other)| ((result.term.clone(), one.term.clone()), other.clone()));
            self.cofactors.extend(each);
        }
        result
    }

    pub fn negate(&mut self, a: &Number) -> Number {
        let zero = self.int(a, 0);
        self.ring(Ring::Sub, &zero, a)
    }

    pub fn overflows(&mut self, operation: Ring, reading: Reading, a: &Number, b: &Number) -> String {
        let ((on_bits, on_wholes), width) = (operation.operators(), a.sort.width());
        self.reads_signs |= reading == Reading::Signed;
        if self.theory != Theory::Bits {
            let (a, b) = (self.whole(a, reading), self.whole(b, reading));
            return not(&fits(&format!("({on_wholes} {a} {b})"), width, reading == Reading::Signed));
        }
        self.divides |= operation == Ring::Mul;
        let wide = if operation == Ring::Mul { 2 * width } else { width + 1 };
        let wrapped = self.ring(operation, a, b);
        let [a, b, wrapped] = [a, b, &wrapped].map(|number| self.resize(reading, number, wide).term);
        format!("(distinct {wrapped} ({on_bits} {a} {b}))")
    }

    /// The high half of the full product.
    pub fn high_product(&mut self, reading: Reading, a: &Number, b: &Number) -> Result<Number> {
        self.need_bits()?;
        let width = a.sort.width();
        let [x, y] = [a, b].map(|number| self.resize(reading, number, 2 * width).term);
        Ok(self.number(a.sort, &format!("((_ extract {} {width}) (bvmul {x} {y}))", 2 * width - 1)))
    }

    /// Widens or truncates.
    pub fn resize(&mut self, reading: Reading, a: &Number, width: u32) -> Number {
        if self.theory != Theory::Bits {
            let whole = self.whole(a, reading);
            return self.wrap(width, &whole);
        }
        let operator = match (width.checked_sub(a.sort.width()), reading) {
            (None, _) => format!("extract {} 0", width - 1),
            (Some(more), Reading::Signed) => format!("sign_extend {more}"),
            (Some(more), Reading::Unsigned) => format!("zero_extend {more}"),
        };
        self.number(Sort::Int(width), &format!("((_ {operator}) {})", a.term))
    }

    pub fn is_less(&mut self, reading: Reading, a: &Number, b: &Number) -> String {
        match (self.theory, reading) {
            (Theory::Bits, Reading::Signed) => format!("(bvslt {} {})", a.term, b.term),
            (Theory::Bits, Reading::Unsigned) => format!("(bvult {} {})", a.term, b.term),
            _ => format!("(< {} {})", self.whole(a, reading), self.whole(b, reading)),
        }
    }

    pub fn is_negative(&mut self, a: &Number) -> String {
        let zero = self.int(a, 0);
        self.is_less(Reading::Signed, a, &zero)
    }

    pub fn extreme(&mut self, is_greatest: bool, reading: Reading, a: &Number, b: &Number) -> Number {
        let is_less = self.is_less(reading, a, b);
        if is_greatest { self.choose(&is_less, b, a) } else { self.choose(&is_less, a, b) }
    }

    pub fn magnitude(&mut self, a: &Number) -> Number {
        let (is_negative, negated) = (self.is_negative(a), self.negate(a));
        self.choose(&is_negative, &negated, a)
    }

    /// That a division has no answer.
    pub fn cannot_divide(&mut self, reading: Reading, a: &Number, b: &Number) -> String {
        let least = Int::min_signed(a.sort.width()).signed();
        let overflows = all([(reading == Reading::Signed).to_string(), self.is(a, least), self.is(b, -1)]);
        any([self.is(b, 0), overflows])
    }

    /// The quotient, rounded towards zero, and the remainder, where the division has an answer.
    pub fn divide(&mut self, reading: Reading, a: &Number, b: &Number) -> (Number, Number) {
        let width = a.sort.width();
        self.divides = true;
        self.is_nonlinear |= width >= NARROW;
        self.reads_signs |= reading == Reading::Signed;
        if self.theory == Theory::Bits {
            let (quotient, remainder) =
                if reading == Reading::Signed { ("bvsdiv", "bvsrem") } else { ("bvudiv", "bvurem") };
            return (self.apply(quotient, a, b), self.apply(remainder, a, b));
        }
        let (x, y) = (self.whole(a, reading), self.whole(b, reading));
        let (mut q, r) = (self.declare("Int"), self.declare("Int"));
        // This only renames the unknown, but saves z3 from having to factorise.
        if let Some(cofactor) = self.cofactors.get(&(a.term.clone(), b.term.clone())).cloned() {
            q = format!("(+ {} {q})", self.whole(&cofactor, reading));
        }
        let has_sign_of_x = format!("(ite (< {x} 0) (<= {r} 0) (>= {r} 0))");
        self.assume(&format!(
            "(or (= {y} 0) (and (= {x} (+ (* {q} {y}) {r})) (< (abs {r}) (abs {y})) {has_sign_of_x}))"
        ));
        (self.wrap(width, &q), self.wrap(width, &r))
    }

    /// `bvand` and the like.
    pub fn bitwise(&mut self, operator: &str, a: &Number, b: &Number) -> Result<Number> {
        self.need_bits()?;
        if matches!(operator, "bvshl" | "bvashr" | "bvlshr") {
            self.split_on(b);
        }
        Ok(self.apply(operator, a, b))
    }

    /// That a shift is by the width or more.
    pub fn is_too_far(&mut self, amount: &Number) -> String {
        let width = self.int(amount, amount.sort.width().into());
        not(&self.is_less(Reading::Unsigned, amount, &width))
    }

    /// The zeros above the highest set bit, or below the lowest.
    pub fn count_zeros(&mut self, from_top: bool, a: &Number) -> Result<Number> {
        self.need_bits()?;
        let width = a.sort.width();
        let count = (0..width).rev().fold(format!("(_ bv{width} {width})"), |otherwise, zeros| {
            let bit = if from_top { width - 1 - zeros } else { zeros };
            format!("(ite (= ((_ extract {bit} {bit}) {}) #b1) (_ bv{zeros} {width}) {otherwise})", a.term)
        });
        Ok(self.number(a.sort, &count))
    }

    pub fn count_ones(&mut self, a: &Number) -> Result<Number> {
        self.need_bits()?;
        let width = a.sort.width();
        let digits = width.ilog2() + 1;
        let bits = (0..width)
            .map(|bit| format!(" ((_ zero_extend {}) ((_ extract {bit} {bit}) {}))", digits - 1, a.term));
        let count =
            self.number(Sort::Int(digits), &format!("(bvadd (_ bv0 {digits}){})", bits.collect::<String>()));
        Ok(self.resize(Reading::Unsigned, &count, width))
    }
}
