//! Linear expressions over the unknowns of a nest. As a constraint, an expression says it is not negative.

use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

use smallvec::SmallVec;

/// An integer unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Var {
    /// A value that is fixed before the nest starts.
    Param(usize),
    /// The counter of a new loop: where its present tile or block starts.
    Counter(usize),
    /// The counter of the original loop at this depth around a statement.
    Iter(usize),
    /// The same for the second instance of a pair.
    Other(usize),
    /// A coordinate of an instance within a kernel.
    Point(usize),
    /// The number of a lane in a vector.
    Lane,
    /// The value that a question is about.
    Asked,
}

/// A constant plus multiples of unknowns. Arithmetic saturates; the reader keeps numbers far below that.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Linear {
    /// In order, and without zeros.
    terms: SmallVec<[(Var, i64); 3]>,
    pub constant: i64,
}

impl From<i64> for Linear {
    fn from(constant: i64) -> Self {
        Self { terms: SmallVec::new(), constant }
    }
}

impl From<Var> for Linear {
    fn from(var: Var) -> Self {
        Self { terms: [(var, 1)].into_iter().collect(), constant: 0 }
    }
}

impl Linear {
    pub fn terms(&self) -> &[(Var, i64)] {
        &self.terms
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.terms.iter().map(|&(var, _)| var)
    }

    pub fn coefficient(&self, var: Var) -> i64 {
        self.terms.iter().find(|term| term.0 == var).map_or(0, |term| term.1)
    }

    pub fn has(&self, var: Var) -> bool {
        self.coefficient(var) != 0
    }

    pub fn as_constant(&self) -> Option<i64> {
        self.terms.is_empty().then_some(self.constant)
    }

    pub fn add_term(&mut self, var: Var, coefficient: i64) {
        match self.terms.binary_search_by_key(&var, |term| term.0) {
            Ok(at) if self.terms[at].1 == -coefficient => drop(self.terms.remove(at)),
            Ok(at) => self.terms[at].1 = self.terms[at].1.saturating_add(coefficient),
            Err(at) if coefficient != 0 => self.terms.insert(at, (var, coefficient)),
            Err(_) => {}
        }
    }

    pub fn without(&self, var: Var) -> Self {
        Self { terms: self.terms.iter().copied().filter(|term| term.0 != var).collect(), ..*self }
    }

    /// Replaces, all at once, the unknowns for which `replacement` gives something.
    pub fn substitute(&self, replacement: impl Fn(Var) -> Option<Linear>) -> Self {
        self.terms.iter().fold(self.constant.into(), |sum: Self, &(var, coefficient)| {
            sum + replacement(var).unwrap_or_else(|| var.into()) * coefficient
        })
    }

    /// The product, if one side is a constant.
    pub fn times(self, other: Self) -> Option<Self> {
        match (self.as_constant(), other.as_constant()) {
            (Some(factor), _) => Some(other * factor),
            (_, factor) => Some(self * factor?),
        }
    }

    /// The same expression about the second instance of a pair.
    pub fn of_other(&self) -> Self {
        self.substitute(|var| if let Var::Iter(depth) = var { Some(Var::Other(depth).into()) } else { None })
    }

    /// The constraint that holds where this one does not.
    pub fn negated(&self) -> Self {
        -self.clone() - 1
    }

    /// Whether, as a constraint, it is one of these or a weaker form of one.
    pub fn follows_from(&self, rows: &[Self]) -> bool {
        rows.iter().any(|row| row.terms == self.terms && row.constant <= self.constant)
    }

    /// The two constraints that make it zero.
    pub fn is_zero(&self) -> [Self; 2] {
        [self.clone(), -self.clone()]
    }

    /// The two constraints that put it in `start..start + size`.
    pub fn within(&self, start: Var, size: i64) -> [Self; 2] {
        let offset = self.clone() - start;
        [offset.clone(), -offset + (size - 1)]
    }
}

impl<T: Into<Linear>> Add<T> for Linear {
    type Output = Self;

    fn add(mut self, other: T) -> Self {
        let other = other.into();
        other.terms.iter().for_each(|&(var, coefficient)| self.add_term(var, coefficient));
        self.constant = self.constant.saturating_add(other.constant);
        self
    }
}

impl<T: Into<Linear>> Sub<T> for Linear {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        self + -other.into()
    }
}

impl Neg for Linear {
    type Output = Self;

    fn neg(self) -> Self {
        self * -1
    }
}

impl Mul<i64> for Linear {
    type Output = Self;

    fn mul(mut self, factor: i64) -> Self {
        self.terms.retain(|term| {
            term.1 = term.1.saturating_mul(factor);
            term.1 != 0
        });
        self.constant = self.constant.saturating_mul(factor);
        self
    }
}

/// In isl's notation.
impl fmt::Display for Var {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Param(number) => write!(out, "p{number}"),
            Self::Counter(number) => write!(out, "c{number}"),
            Self::Iter(depth) => write!(out, "i{depth}"),
            Self::Other(depth) => write!(out, "j{depth}"),
            Self::Point(dim) => write!(out, "x{dim}"),
            Self::Lane => out.write_str("lane"),
            Self::Asked => out.write_str("asked"),
        }
    }
}

impl fmt::Display for Linear {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.constant)?;
        self.terms.iter().try_for_each(|(var, coefficient)| write!(out, " {coefficient:+}{var}"))
    }
}

/// What the constraints say of the other unknowns, by Fourier and Motzkin's method. There is no answer unless
/// each integer point that meets it is the shadow of an integer point.
pub(crate) fn eliminate_exactly(constraints: &[Linear], var: Var) -> Option<Vec<Linear>> {
    let side = |sign: i64| constraints.iter().filter(move |row| row.coefficient(var).signum() == sign);
    let mut shadow: Vec<Linear> = side(0).cloned().collect();
    for (lower, upper) in side(1).flat_map(|lower| side(-1).map(move |upper| (lower, upper))) {
        let (rise, fall) = (lower.coefficient(var), -upper.coefficient(var));
        if rise != 1 && fall != 1 {
            return None;
        }
        shadow.push(lower.clone() * fall + upper.clone() * rise);
    }
    Some(tidy(shadow))
}

/// Drops the constraints that always hold, and the weaker of two that differ only in their constant.
pub(crate) fn tidy(mut constraints: Vec<Linear>) -> Vec<Linear> {
    constraints.retain(|row| row.as_constant().is_none_or(|constant| constant < 0));
    constraints.sort();
    constraints.dedup_by(|later, earlier| later.terms == earlier.terms);
    constraints
}
