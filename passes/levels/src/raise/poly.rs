//! Polynomials over the exact integers. Unlike those of induction variables they never wrap, so that
//! inequalities between them mean what they say.

use std::ops::{Add, Mul, Neg, Sub};

use smallvec::SmallVec;

const MOST_TERMS: usize = 40;
const HIGHEST_DEGREE: usize = 6;
const GREATEST_COEFFICIENT: u128 = 1 << 100;

/// An unknown. [`Unknowns`](super::unknowns::Unknowns) says what it stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Var(pub u32);

/// A product of unknowns, sorted.
pub(super) type Monomial = SmallVec<[Var; 4]>;

/// A sum of multiples of monomials. One that grew too large is *lost*, as is all that is made from it.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Poly {
    /// Sorted. Neither a monomial nor a coefficient is empty.
    terms: Vec<(Monomial, i128)>,
    pub constant: i128,
    pub is_lost: bool,
}

impl From<i128> for Poly {
    fn from(constant: i128) -> Self {
        Self { constant, ..Self::default() }
    }
}

impl From<Var> for Poly {
    fn from(var: Var) -> Self {
        Self::term(&[var], 1)
    }
}

pub(super) fn gcd(first: i128, second: i128) -> i128 {
    if second == 0 { first.abs() } else { gcd(second, first % second) }
}

/// What is left of `product` without the factors of `divisor`, if it has them all.
pub(super) fn without(product: &[Var], divisor: &[Var]) -> Option<Monomial> {
    let mut rest = Monomial::from(product);
    for factor in divisor {
        rest.remove(rest.iter().position(|other| other == factor)?);
    }
    Some(rest)
}

impl Poly {
    pub fn term(factors: &[Var], coefficient: i128) -> Self {
        Self::sum([(factors.into(), coefficient)])
    }

    pub fn sum(parts: impl IntoIterator<Item = (Monomial, i128)>) -> Self {
        let mut terms: Vec<_> = parts.into_iter().collect();
        terms.iter_mut().for_each(|term| term.0.sort_unstable());
        terms.sort_unstable();
        let mut is_lost = terms.iter().any(|term| term.1.unsigned_abs() > GREATEST_COEFFICIENT);
        terms.dedup_by(|later, earlier| {
            let is_like = later.0 == earlier.0;
            earlier.1 = earlier.1.saturating_add(if is_like { later.1 } else { 0 });
            is_like
        });
        terms.retain(|term| term.1 != 0);
        is_lost |= terms.len() > MOST_TERMS || terms.iter().any(|term| term.0.len() > HIGHEST_DEGREE);
        if is_lost {
            return Self { is_lost, ..Self::default() };
        }
        let constant =
            if terms.first().is_some_and(|term| term.0.is_empty()) { terms.remove(0).1 } else { 0 };
        Self { terms, constant, is_lost }
    }

    /// The terms that have unknowns.
    pub fn terms(&self) -> &[(Monomial, i128)] {
        &self.terms
    }

    /// The terms, with the constant among them.
    pub fn parts(&self) -> impl Iterator<Item = (Monomial, i128)> + '_ {
        self.terms.iter().cloned().chain([(Monomial::new(), self.constant)])
    }

    /// Each occurrence of an unknown.
    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.terms.iter().flat_map(|term| term.0.iter().copied())
    }

    pub fn mentions(&self, var: Var) -> bool {
        self.vars().any(|other| other == var)
    }

    pub fn as_constant(&self) -> Option<i128> {
        (self.terms.is_empty() && !self.is_lost).then_some(self.constant)
    }

    pub fn kept(self) -> Option<Self> {
        (!self.is_lost).then_some(self)
    }

    pub fn coefficient(&self, monomial: &[Var]) -> i128 {
        self.terms.iter().find(|term| *term.0 == *monomial).map_or(0, |term| term.1)
    }

    /// The greatest number that divides every coefficient but the constant.
    pub fn content(&self) -> i128 {
        self.terms.iter().fold(0, |divisor, term| gcd(divisor, term.1))
    }

    /// The quotient rounded down, for a positive `divisor` of its [`content`](Self::content).
    pub fn divided(&self, divisor: i128) -> Self {
        self.with_parts(
            self.parts().map(|(monomial, coefficient)| (monomial, coefficient.div_euclid(divisor))),
        )
    }

    /// The quotient, if it leaves no remainder.
    pub fn divided_exactly(&self, divisor: i128) -> Option<Self> {
        (gcd(self.content(), self.constant) % divisor == 0).then(|| self.divided(divisor))
    }

    /// The terms that pass the test. The constant has no factors.
    pub fn filtered(&self, mut test: impl FnMut(&[Var], i128) -> bool) -> Self {
        self.with_parts(self.parts().filter(|(monomial, coefficient)| test(monomial, *coefficient)))
    }

    /// Itself as `rest + var * slope`, where `rest` does not mention `var`.
    pub fn split(&self, var: Var) -> (Self, Self) {
        let slope = self
            .parts()
            .filter_map(|(monomial, coefficient)| Some((without(&monomial, &[var])?, coefficient)));
        (self.filtered(|monomial, _| !monomial.contains(&var)), self.with_parts(slope))
    }

    pub fn substitute(&self, var: Var, meaning: &Self) -> Self {
        if !self.mentions(var) {
            return self.clone();
        }
        let (rest, slope) = self.split(var);
        rest + &(slope.substitute(var, meaning) * meaning)
    }

    fn with_parts(&self, parts: impl IntoIterator<Item = (Monomial, i128)>) -> Self {
        if self.is_lost { self.clone() } else { Self::sum(parts) }
    }

    fn plus(&self, other: &Self) -> Self {
        if other.is_lost { other.clone() } else { self.with_parts(self.parts().chain(other.parts())) }
    }

    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.scaled(-1))
    }

    fn scaled(&self, factor: i128) -> Self {
        self.with_parts(
            self.parts().map(|(monomial, coefficient)| (monomial, coefficient.saturating_mul(factor))),
        )
    }

    fn times(&self, other: &Self) -> Self {
        let products = self.parts().flat_map(|(first, coefficient)| {
            other.parts().map(move |(second, factor)| {
                (first.iter().chain(&second).copied().collect(), coefficient.saturating_mul(factor))
            })
        });
        if other.is_lost { other.clone() } else { self.with_parts(products) }
    }
}

macro_rules! operators {
    ($($operator:ident::$method:ident = $inner:ident;)*) => {$(
        operators!(@for Poly, $operator, $method, $inner);
        operators!(@for &Poly, $operator, $method, $inner);
    )*};
    (@for $left:ty, $operator:ident, $method:ident, $inner:ident) => {
        impl $operator<&Poly> for $left {
            type Output = Poly;

            fn $method(self, other: &Poly) -> Poly {
                self.$inner(other)
            }
        }

        impl $operator<i128> for $left {
            type Output = Poly;

            fn $method(self, other: i128) -> Poly {
                self.$inner(&other.into())
            }
        }
    };
}

operators! {
    Add::add = plus;
    Sub::sub = minus;
    Mul::mul = times;
}

impl Neg for &Poly {
    type Output = Poly;

    fn neg(self) -> Poly {
        self.scaled(-1)
    }
}
