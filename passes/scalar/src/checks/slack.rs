//! Lower bounds, by algebra, on how far an index stays inside its range.
//!
//! Intervals alone cannot see that `i - j` is not negative where `i` counts from `j`, or where a condition says
//! `j <= i`. So counters are replaced by their bounds, from the innermost out, and equal terms cancel.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::formula::{Claim, Formula, Step};

/// How many terms may be taken apart or replaced for one bound.
const BUDGET: usize = 200;

/// For the distances of the index from zero and from its last valid value, formulas that each never exceeds.
/// That holds if nothing in the claim wraps. There are none where intervals do as well.
pub(super) fn lower_bounds(claim: &Claim) -> [Vec<Rc<Formula>>; 2] {
    let mut algebra = Algebra::default();
    let is_plain_useful = algebra.depth(&claim.index) > 1;
    let sides: [(i64, &[_]); 2] = [(0, &[(&claim.index, 1)]), (-1, &[(&claim.bound, 1), (&claim.index, -1)])];
    sides.map(|(constant, terms)| {
        let facts = claim.facts.iter().map(Some).chain(is_plain_useful.then_some(None));
        let bound = |fact: Option<&Rc<Formula>>| {
            algebra.budget = BUDGET;
            let mut sum = Sum { terms: Vec::new(), constant };
            for &(formula, factor) in terms.iter().chain(&fact.map(|fact| (fact, -1))) {
                algebra.add(&mut sum, formula, factor)?;
            }
            algebra.least(sum)
        };
        facts.filter_map(bound).collect()
    })
}

/// Multiples of formulas that are not sums themselves.
#[derive(Clone)]
struct Sum {
    terms: Vec<(Rc<Formula>, i64)>,
    constant: i64,
}

impl Sum {
    fn into_formula(self) -> Rc<Formula> {
        let number = |number| Rc::new(Formula::Constant(number));
        let binary = |step, lhs, rhs| Rc::new(Formula::Binary(step, lhs, rhs));
        self.terms.into_iter().fold(number(self.constant), |total, (term, factor)| match factor {
            1 => binary(Step::Add, total, term),
            -1 => binary(Step::Subtract, total, term),
            _ => binary(Step::Add, total, binary(Step::Multiply, term, number(factor))),
        })
    }
}

#[derive(Default)]
struct Algebra {
    depths: FxHashMap<*const Formula, usize>,
    budget: usize,
}

impl Algebra {
    /// The length of the longest chain of counters in it, each in the bounds of the one before.
    fn depth(&mut self, formula: &Rc<Formula>) -> usize {
        if let Some(&depth) = self.depths.get(&Rc::as_ptr(formula)) {
            return depth;
        }
        let inside = formula.parts().into_iter().map(|part| self.depth(part)).max().unwrap_or(0);
        let depth = inside + usize::from(matches!(**formula, Formula::Counter { .. }));
        self.depths.insert(Rc::as_ptr(formula), depth);
        depth
    }

    fn add(&mut self, sum: &mut Sum, formula: &Rc<Formula>, factor: i64) -> Option<()> {
        self.budget = self.budget.checked_sub(1)?;
        match &**formula {
            Formula::Constant(number) => {
                sum.constant = sum.constant.checked_add(number.checked_mul(factor)?)?
            }
            Formula::Binary(step @ (Step::Add | Step::Subtract), lhs, rhs) => {
                self.add(sum, lhs, factor)?;
                self.add(sum, rhs, if *step == Step::Add { factor } else { factor.checked_neg()? })?;
            }
            Formula::Binary(Step::Multiply, lhs, rhs) if let Formula::Constant(number) = **rhs => {
                self.add(sum, lhs, factor.checked_mul(number)?)?;
            }
            _ => {
                let known = sum.terms.iter().position(|(term, _)| Rc::ptr_eq(term, formula));
                let total = known.map_or(0, |position| sum.terms.remove(position).1).checked_add(factor)?;
                sum.terms.extend((total != 0).then(|| (formula.clone(), total)));
            }
        }
        Some(())
    }

    /// A formula that is never above the sum.
    fn least(&mut self, mut sum: Sum) -> Option<Rc<Formula>> {
        // A minimum or maximum goes before the counters that are in it.
        let rank = |(position, (term, _)): (usize, &(Rc<Formula>, i64))| match **term {
            Formula::Counter { .. } => Some((self.depth(term), false, position)),
            Formula::Binary(Step::Least | Step::Greatest, ..) => Some((self.depth(term), true, position)),
            _ => None,
        };
        let Some((1.., _, position)) = sum.terms.iter().enumerate().filter_map(rank).max() else {
            return Some(sum.into_formula());
        };
        let (term, factor) = sum.terms.remove(position);
        let mut with = |part, offset: i64| {
            let mut sum = sum.clone();
            sum.constant = sum.constant.checked_add(offset.checked_mul(factor)?)?;
            self.add(&mut sum, part, factor)?;
            self.least(sum)
        };
        match &*term {
            Formula::Counter { lower, .. } if factor > 0 => with(lower, 0),
            Formula::Counter { upper, .. } => with(upper, -1),
            Formula::Binary(step, lhs, rhs) => {
                let step = if (*step == Step::Least) == (factor > 0) { Step::Least } else { Step::Greatest };
                Some(Rc::new(Formula::Binary(step, with(lhs, 0)?, with(rhs, 0)?)))
            }
            _ => None,
        }
    }
}
