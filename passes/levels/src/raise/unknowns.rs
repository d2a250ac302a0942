//! What the unknowns of a region's polynomials stand for.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use terrace_ir::{Op, Value};

use super::poly::{Monomial, Poly, Var, gcd};

/// The most expressions in a bound of a loop.
const MOST_ALTERNATIVES: usize = 8;

/// The least and the greatest that a number can be.
pub(super) type Range = (i128, i128);

/// The numbers that an `index` holds.
pub(super) const INDEX: Range = range_of(64, true);

pub(super) const fn range_of(width: u32, is_signed: bool) -> Range {
    if is_signed { (-(1 << (width - 1)), (1 << (width - 1)) - 1) } else { (0, (1 << width) - 1) }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Meaning {
    /// An integer of this width, read as signed, or an address. The region does not change it.
    Value(Value, u32),
    /// The number of the loop's present trip, from zero.
    Trip(Op),
    /// The least of some numbers, or the greatest.
    Extreme { is_max: bool, of: Vec<Poly> },
    /// The first of two numbers if the margin is at least zero, and otherwise the second.
    Choice { margin: Poly, of: Vec<Poly> },
    /// An integer that the region loads or computes. If it is known to be below an invariant, it is not negative.
    Datum { value: Value, width: u32, below: Option<Poly> },
    /// A quotient rounded down.
    Quotient(Poly, i128),
    /// One stride divided by another, or by 1 if that is not positive.
    Ratio(Var, Var),
    /// What a number wraps to in a range.
    Wrapped(Poly, Range),
    /// A sum that is kept whole because it is a factor, as `n + 1` is in `i * (n + 1)`.
    Factor(Poly),
    /// The variable of the `affine.for` that this loop becomes. Only [`Unknowns::present`] gives it.
    Counter(Op),
    /// The quotient of a presented polynomial.
    Floor(Poly, i128),
}

struct Unknown {
    range: Range,
    /// The innermost trip that it depends on.
    level: Option<Var>,
}

#[derive(Default)]
pub(super) struct Unknowns {
    table: IndexMap<Meaning, Unknown, FxBuildHasher>,
    /// For each trip, the first value of its loop's variable and the step.
    origins: FxHashMap<Var, (Poly, i128)>,
}

impl Unknowns {
    pub fn var(&mut self, meaning: Meaning) -> Var {
        if let Some(index) = self.table.get_index_of(&meaning) {
            return Var(index as u32);
        }
        let var = Var(self.table.len() as u32);
        let (range, level) = match &meaning {
            Meaning::Value(_, width) => (range_of(*width, true), None),
            Meaning::Trip(_) => ((0, 1 << 64), Some(var)),
            Meaning::Counter(_) => (INDEX, Some(var)),
            Meaning::Extreme { is_max, of } => {
                let pick = if *is_max { i128::max } else { i128::min };
                let ranges = of.iter().map(|poly| self.range(poly));
                let (least, most) = ranges.reduce(|a, b| (pick(a.0, b.0), pick(a.1, b.1))).unwrap_or(INDEX);
                ((least.max(INDEX.0), most.min(INDEX.1)), of.iter().filter_map(|poly| self.level(poly)).max())
            }
            Meaning::Choice { of, .. } => {
                let (first, second) = (self.range(&of[0]), self.range(&of[1]));
                ((first.0.min(second.0).max(INDEX.0), first.1.max(second.1).min(INDEX.1)), Some(var))
            }
            Meaning::Datum { width, below, .. } => {
                let all = range_of(*width, true);
                (below.as_ref().map_or(all, |it| (0, (self.range(it).1 - 1).clamp(0, all.1))), Some(var))
            }
            Meaning::Quotient(poly, divisor) | Meaning::Floor(poly, divisor) => {
                let (least, most) = self.range(poly);
                let range = (least.max(INDEX.0).div_euclid(*divisor), most.min(INDEX.1).div_euclid(*divisor));
                (range, self.level(poly))
            }
            Meaning::Ratio(dividend, _) => {
                let (least, most) = self.unknown(*dividend).range;
                ((least.min(0), most.max(0)), None)
            }
            Meaning::Wrapped(poly, range) => (*range, self.level(poly)),
            Meaning::Factor(poly) => (self.range(poly), None),
        };
        self.table.insert(meaning, Unknown { range, level });
        var
    }

    pub fn poly(&mut self, meaning: Meaning) -> Poly {
        self.var(meaning).into()
    }

    pub fn meaning(&self, var: Var) -> &Meaning {
        self.table.get_index(var.0 as usize).expect("the unknown is of this table").0
    }

    fn unknown(&self, var: Var) -> &Unknown {
        &self.table[var.0 as usize]
    }

    /// Whether it differs between the trips of some loop of the region.
    pub fn var_varies(&self, var: Var) -> bool {
        self.unknown(var).level.is_some()
    }

    pub fn varies(&self, poly: &Poly) -> bool {
        self.level(poly).is_some()
    }

    /// The innermost trip that it depends on.
    pub fn level(&self, poly: &Poly) -> Option<Var> {
        poly.vars().filter_map(|var| self.unknown(var).level).max()
    }

    /// Of the unknowns that vary, one that none of the others depends on.
    pub fn innermost(&self, vars: impl Iterator<Item = Var>) -> Option<Var> {
        vars.filter_map(|var| Some((self.unknown(var).level?, var))).max().map(|(_, var)| var)
    }

    /// Whether each unknown that varies is multiplied by a constant alone.
    pub fn is_affine(&self, poly: &Poly) -> bool {
        let is_fixed = |factors: &[Var]| factors.iter().all(|&var| !self.var_varies(var));
        !poly.is_lost && poly.terms().iter().all(|term| term.0.len() == 1 || is_fixed(&term.0))
    }

    pub fn range(&self, poly: &Poly) -> Range {
        let constant = if poly.is_lost { (-i128::MAX, i128::MAX) } else { (poly.constant, poly.constant) };
        // An end that has saturated must stay so.
        let add = |a: i128, b: i128, limit: i128| {
            if a == limit || b == limit { limit } else { a.saturating_add(b).max(-i128::MAX) }
        };
        poly.terms().iter().fold(constant, |sum, (factors, coefficient)| {
            let term = factors.iter().fold((*coefficient, *coefficient), |(low, high), &var| {
                let (least, most) = self.unknown(var).range;
                let ends = [(low, least), (low, most), (high, least), (high, most)];
                let ends = ends.map(|(a, b)| a.saturating_mul(b).max(-i128::MAX));
                (ends.into_iter().fold(i128::MAX, i128::min), ends.into_iter().fold(i128::MIN, i128::max))
            });
            (add(sum.0, term.0, -i128::MAX), add(sum.1, term.1, i128::MAX))
        })
    }

    pub fn is_within(&self, poly: &Poly, (least, most): Range) -> bool {
        let range = self.range(poly);
        least <= range.0 && range.1 <= most
    }

    /// What its meaning alone makes at least zero.
    pub fn facts(&self, var: Var) -> Vec<Poly> {
        let itself = Poly::from(var);
        match self.meaning(var) {
            Meaning::Extreme { is_max, of } => {
                of.iter().map(|poly| if *is_max { &itself - poly } else { poly - &itself }).collect()
            }
            Meaning::Quotient(poly, divisor) => {
                let remainder = poly - &(itself * *divisor);
                vec![-&remainder + (divisor - 1), remainder]
            }
            Meaning::Datum { below: Some(limit), .. } => vec![limit - &itself - 1],
            Meaning::Wrapped(poly, (_, most)) if self.range(poly).1 <= *most => vec![itself - poly],
            _ => Vec::new(),
        }
    }

    pub fn extreme(&mut self, is_max: bool, polys: impl IntoIterator<Item = Poly>) -> Poly {
        let mut of: Vec<Poly> = polys.into_iter().map(|poly| self.multiplied_out(&poly)).collect();
        of.sort();
        if is_max {
            of.reverse();
        }
        of.dedup_by(|later, earlier| later.terms() == earlier.terms() && !later.is_lost && !earlier.is_lost);
        if of.len() == 1 { of.remove(0) } else { self.poly(Meaning::Extreme { is_max, of }) }
    }

    pub fn quotient(&mut self, dividend: &Poly, divisor: i128) -> Poly {
        let dividend = self.multiplied_out(dividend);
        if dividend.content() % divisor == 0 {
            return dividend.divided(divisor);
        }
        self.poly(Meaning::Quotient(dividend, divisor))
    }

    /// An invariant as a single term.
    pub fn factor(&mut self, poly: &Poly) -> Poly {
        if poly.terms().len() + usize::from(poly.constant != 0) <= 1 {
            return poly.clone();
        }
        let poly = self.multiplied_out(poly);
        let Some(first) = poly.terms().first() else { return poly };
        let scale = gcd(poly.content(), poly.constant);
        // A stride is positive, and so are most unknowns: a negative factor is likely to be a stride negated.
        let scale = if first.1 < 0 && poly.parts().all(|part| part.1 <= 0) { -scale } else { scale };
        self.poly(Meaning::Factor(poly.divided(scale.abs()) * scale.signum())) * scale
    }

    /// Itself with no [`Meaning::Factor`].
    pub fn multiplied_out(&self, poly: &Poly) -> Poly {
        poly.vars().fold(poly.clone(), |poly, var| match self.meaning(var) {
            Meaning::Factor(sum) => poly.substitute(var, sum),
            _ => poly,
        })
    }

    /// Polynomials of which this one is the least, or the greatest, unless there are too many.
    pub fn alternatives(&self, poly: &Poly, is_max: bool) -> Option<Vec<Poly>> {
        let opens = |(factors, coefficient): &(Monomial, i128)| match factors[..] {
            [var] if self.var_varies(var) => match self.meaning(var) {
                Meaning::Extreme { is_max: own, of } if (*own == is_max) == (*coefficient > 0) => {
                    Some((var, of))
                }
                _ => None,
            },
            _ => None,
        };
        let (mut pending, mut found) = (vec![poly.clone()], Vec::new());
        while let Some(poly) = pending.pop() {
            match poly.terms().iter().find_map(opens) {
                Some((var, of)) => pending.extend(of.iter().rev().map(|it| poly.substitute(var, it))),
                None => found.push(poly),
            }
            if pending.len() + found.len() > MOST_ALTERNATIVES {
                return None;
            }
        }
        Some(found)
    }

    /// Says that the variable of the trip's loop will be `first + trip * step`.
    pub fn set_origin(&mut self, trip: Var, first: Poly, step: i128) {
        self.origins.insert(trip, (first, step));
    }

    /// An affine expression in the variables of the raised loops that wraps to the same `index`.
    pub fn present(&mut self, poly: &Poly) -> Option<Poly> {
        let mut poly = self.multiplied_out(poly);
        let is_pending =
            |this: &Self, var| !matches!(this.meaning(var), Meaning::Counter(_) | Meaning::Floor(..));
        while let Some(var) = self.innermost(poly.vars().filter(|&var| is_pending(self, var))) {
            poly = match self.meaning(var).clone() {
                Meaning::Trip(op) => {
                    let (first, step) = self.origins.get(&var)?.clone();
                    let distance = self.poly(Meaning::Counter(op)) - &first;
                    let (rest, slope) = poly.split(var);
                    match slope.divided_exactly(step) {
                        Some(slope) => rest + &(slope * &distance),
                        None => rest + &(slope * &self.floor(&distance, step)?),
                    }
                }
                Meaning::Wrapped(inner, INDEX) => poly.substitute(var, &inner),
                Meaning::Quotient(dividend, divisor) => {
                    poly.substitute(var, &self.floor(&dividend, divisor)?)
                }
                _ => return None,
            };
        }
        for var in poly.vars().collect::<Vec<_>>() {
            if let Meaning::Wrapped(inner, INDEX) = self.meaning(var) {
                poly = poly.substitute(var, inner);
            }
        }
        self.is_affine(&poly).then_some(poly)
    }

    fn floor(&mut self, dividend: &Poly, divisor: i128) -> Option<Poly> {
        // Affine expressions simplify a division as if nothing in it wrapped.
        if dividend.vars().any(|var| matches!(self.meaning(var), Meaning::Wrapped(_, INDEX))) {
            return None;
        }
        let dividend = self.present(dividend)?;
        Some(self.poly(Meaning::Floor(dividend, divisor)))
    }
}
