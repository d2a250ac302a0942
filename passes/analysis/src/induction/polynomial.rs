//! Polynomials over integers that wrap, in which sums and products are exact whatever overflows.

use smallvec::SmallVec;
use terrace_ir::{Int, Value};

use crate::loops::LoopId;

/// Beyond these sizes an expression is left as an unknown, which bounds the work for each operation.
const MOST_TERMS: usize = 12;
const HIGHEST_DEGREE: usize = 4;

/// An unknown of a [`Polynomial`], taken at the polynomial's width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Symbol {
    /// An integer or an address.
    Value(Value),
    /// A narrower integer, extended by its sign.
    Widened(Value),
    /// The loop's [`Count`](super::Count).
    Count(LoopId),
    /// The number of the loop's present or last trip, from zero.
    Trip(LoopId),
}

type Product = SmallVec<[Symbol; 2]>;

/// A sum of products of [`Symbol`]s. Arithmetic gives `None` where the result would be too large to keep.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Polynomial {
    constant: Int,
    /// Sorted, as each product is. No coefficient is zero.
    terms: Vec<(Product, Int)>,
}

impl From<Int> for Polynomial {
    fn from(constant: Int) -> Self {
        Self { constant, terms: Vec::new() }
    }
}

impl Polynomial {
    /// The symbol alone.
    #[doc(hidden)]
    pub fn symbol(symbol: Symbol, width: u32) -> Self {
        Self { constant: Int::zero(width), terms: vec![(Product::from_slice(&[symbol]), Int::one(width))] }
    }

    /// How many bits it has.
    pub fn width(&self) -> u32 {
        self.constant.width()
    }

    /// Its term with no symbol.
    pub fn constant(&self) -> Int {
        self.constant
    }

    /// The number that it is, if it has no symbols.
    pub fn as_constant(&self) -> Option<Int> {
        self.terms.is_empty().then_some(self.constant)
    }

    /// Whether it is zero.
    #[doc(hidden)]
    pub fn is_zero(&self) -> bool {
        self.as_constant().is_some_and(Int::is_zero)
    }

    /// Whether it is one.
    #[doc(hidden)]
    pub fn is_one(&self) -> bool {
        self.as_constant().is_some_and(Int::is_one)
    }

    /// Itself, less its constant term.
    #[must_use]
    #[doc(hidden)]
    pub fn without_constant(&self) -> Self {
        Self { constant: Int::zero(self.width()), terms: self.terms.clone() }
    }

    /// The factors and the coefficient of each other term.
    pub fn terms(&self) -> impl Iterator<Item = (&[Symbol], Int)> {
        self.terms.iter().map(|(product, coefficient)| (product.as_slice(), *coefficient))
    }

    /// Each occurrence of a symbol.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> + '_ {
        self.terms.iter().flat_map(|(product, _)| product.iter().copied())
    }

    fn of_terms(constant: Int, mut terms: Vec<(Product, Int)>) -> Option<Self> {
        terms.sort_by(|first, second| first.0.cmp(&second.0));
        terms.dedup_by(|later, earlier| {
            let is_like = later.0 == earlier.0;
            if is_like {
                earlier.1 = earlier.1 + later.1;
            }
            is_like
        });
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        let fits = terms.len() <= MOST_TERMS && terms.iter().all(|term| term.0.len() <= HIGHEST_DEGREE);
        fits.then_some(Self { constant, terms })
    }

    /// The sum.
    #[doc(hidden)]
    pub fn plus(&self, other: &Self) -> Option<Self> {
        Self::of_terms(self.constant + other.constant, [&self.terms[..], &other.terms].concat())
    }

    /// The difference.
    pub(crate) fn minus(&self, other: &Self) -> Option<Self> {
        self.plus(&other.times(&Int::all_ones(self.width()).into())?)
    }

    /// The product.
    #[doc(hidden)]
    pub fn times(&self, other: &Self) -> Option<Self> {
        let mut terms: Vec<_> =
            other.terms.iter().map(|term| (term.0.clone(), term.1 * self.constant)).collect();
        for (product, coefficient) in &self.terms {
            terms.push((product.clone(), *coefficient * other.constant));
            terms.extend(other.terms.iter().map(|(factors, factor)| {
                let mut product: Product = product.iter().chain(factors).copied().collect();
                product.sort_unstable();
                (product, *coefficient * *factor)
            }));
        }
        Self::of_terms(self.constant * other.constant, terms)
    }

    /// Itself, with each symbol replaced by what `meaning` gives for it, if anything.
    #[doc(hidden)]
    pub fn substitute(&self, mut meaning: impl FnMut(Symbol) -> Option<Self>) -> Option<Self> {
        self.terms().try_fold(Self::from(self.constant), |sum, (factors, coefficient)| {
            let term = factors.iter().try_fold(Self::from(coefficient), |term, &symbol| {
                term.times(&meaning(symbol).unwrap_or_else(|| Self::symbol(symbol, self.width())))
            });
            sum.plus(&term?)
        })
    }

    /// Itself as `start + symbol * slope`, unless it has a higher power of the symbol.
    pub(super) fn split(&self, symbol: Symbol) -> Option<(Self, Self)> {
        let (zero, one) = (Int::zero(self.width()), Int::one(self.width()));
        let at = |number: Int| self.substitute(|other| (other == symbol).then(|| number.into()));
        let is_linear =
            self.terms().all(|(factors, _)| factors.iter().filter(|&&other| other == symbol).count() < 2);
        let start = at(zero).filter(|_| is_linear)?;
        let slope = at(one)?.minus(&start)?;
        Some((start, slope))
    }
}
