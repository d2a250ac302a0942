//! Linear forms over numbered variables, and constraints on them.

use std::fmt;

use smallvec::{SmallVec, smallvec};

/// The number of a variable.
pub(super) type Var = u32;

/// A constant plus multiples of variables.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Linear {
    pub constant: i128,
    /// Sorted, and with no zero coefficient.
    pub terms: SmallVec<[(Var, i128); 3]>,
}

/// The least and the greatest value of something, each `None` if it is not known.
pub(super) type Interval = (Option<i128>, Option<i128>);

impl From<i128> for Linear {
    fn from(constant: i128) -> Self {
        Self { constant, terms: SmallVec::new() }
    }
}

impl Linear {
    pub fn variable(var: Var) -> Self {
        Self { constant: 0, terms: smallvec![(var, 1)] }
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.terms.is_empty().then_some(self.constant)
    }

    pub fn variables(&self) -> impl Iterator<Item = Var> + '_ {
        self.terms.iter().map(|&(var, _)| var)
    }

    pub fn coefficient(&self, var: Var) -> i128 {
        self.terms.iter().find(|&&(own, _)| own == var).map_or(0, |&(_, coefficient)| coefficient)
    }

    /// `self + factor * other`, unless a number would be too large to negate safely.
    pub fn plus(&self, factor: i128, other: &Self) -> Option<Self> {
        let sum = |own: i128, added: i128| {
            own.checked_add(added.checked_mul(factor)?).filter(|&sum| sum != i128::MIN)
        };
        let mut result = Self { constant: sum(self.constant, other.constant)?, terms: self.terms.clone() };
        for &(var, added) in &other.terms {
            match result.terms.binary_search_by_key(&var, |&(own, _)| own) {
                Ok(position) => result.terms[position].1 = sum(result.terms[position].1, added)?,
                Err(position) => result.terms.insert(position, (var, sum(0, added)?)),
            }
        }
        result.terms.retain(|&mut (_, coefficient)| coefficient != 0);
        Some(result)
    }

    pub fn times(&self, factor: i128) -> Option<Self> {
        Self::default().plus(factor, self)
    }

    /// The form with the smallest numbers that is the same modulo `2^width`, for a width of at most 64.
    pub fn reduced(&self, width: u32) -> Self {
        let mut terms: SmallVec<_> =
            self.terms.iter().map(|&(var, number)| (var, reduce(number, width))).collect();
        terms.retain(|&mut (_, coefficient)| coefficient != 0);
        Self { constant: reduce(self.constant, width), terms }
    }

    /// `self + factor * other` modulo `2^width`.
    pub fn wrapping_plus(&self, factor: i128, other: &Self, width: u32) -> Self {
        let sum = self.reduced(width).plus(reduce(factor, width), &other.reduced(width));
        sum.expect("a product of two 64-bit numbers leaves room").reduced(width)
    }

    /// The same with each variable replaced by a different one.
    pub fn renamed(&self, mut rename: impl FnMut(Var) -> Var) -> Self {
        let mut terms: SmallVec<[_; 3]> =
            self.terms.iter().map(|&(var, number)| (rename(var), number)).collect();
        terms.sort_unstable();
        Self { constant: self.constant, terms }
    }

    /// Its limits, given those of its variables.
    pub fn interval(&self, of_variable: impl Fn(Var) -> Interval) -> Interval {
        self.terms.iter().fold(
            (Some(self.constant), Some(self.constant)),
            |(low, high), &(var, coefficient)| {
                let (least, most) = of_variable(var);
                let (least, most) = if coefficient > 0 { (least, most) } else { (most, least) };
                let add =
                    |sum: Option<i128>, end: Option<i128>| sum?.checked_add(end?.checked_mul(coefficient)?);
                (add(low, least), add(high, most))
            },
        )
    }
}

fn reduce(number: i128, width: u32) -> i128 {
    number << (128 - width) >> (128 - width)
}

/// `form >= 0`, or `form == 0`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Constraint {
    pub form: Linear,
    pub is_equality: bool,
}

/// Constraints of which at least one holds.
pub(super) type Clause = SmallVec<[Constraint; 1]>;

/// Each gives `None` if its numbers are too large. Leaving out the whole clause can only add solutions.
impl Constraint {
    /// `small + gap <= large`.
    pub fn ordered(small: &Linear, gap: i128, large: &Linear) -> Option<Self> {
        Some(Self { form: large.plus(-1, small)?.plus(-1, &gap.into())?, is_equality: false })
    }

    pub fn equal(lhs: &Linear, rhs: &Linear) -> Option<Self> {
        Some(Self { form: lhs.plus(-1, rhs)?, is_equality: true })
    }

    pub fn unequal(lhs: &Linear, rhs: &Linear) -> Option<Clause> {
        Some(smallvec![Self::ordered(lhs, 1, rhs)?, Self::ordered(rhs, 1, lhs)?])
    }

    pub fn negated(&self) -> Option<Clause> {
        let zero = Linear::default();
        if self.is_equality {
            Self::unequal(&self.form, &zero)
        } else {
            Self::ordered(&self.form, 1, &zero).map(Self::alone)
        }
    }

    pub fn alone(self) -> Clause {
        smallvec![self]
    }
}

/// The constraints that keep a form inside an interval.
pub(super) fn confined(form: &Linear, (least, most): Interval) -> impl Iterator<Item = Clause> + use<> {
    let above = least.and_then(|least| Constraint::ordered(&least.into(), 0, form));
    let below = most.and_then(|most| Constraint::ordered(form, 0, &most.into()));
    above.into_iter().chain(below).map(Constraint::alone)
}

/// As isl reads it.
impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.form.constant)?;
        for &(var, coefficient) in &self.form.terms {
            write!(f, " {} {}*x{var}", if coefficient < 0 { '-' } else { '+' }, coefficient.unsigned_abs())?;
        }
        f.write_str(if self.is_equality { " = 0" } else { " >= 0" })
    }
}
