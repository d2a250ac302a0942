//! The constraints that a loop's bounds and step put on its counter.

use terrace_ir::Value;

use super::linear::{Clause, Constraint, Linear, confined};
use super::numbers::Reader;
use super::variables::{Extreme, Variable, representable};
use crate::ranges::{InductionVariable, Term};

/// No loop is taken to make more trips than this, which would last for days. Without such a limit, every
/// subscript under a symbolic bound could wrap.
pub(super) const MOST_TRIPS: i128 = 1 << 48;

impl Reader<'_> {
    pub fn induction_variable(
        &mut self,
        value: Value,
        bounds: &InductionVariable,
        width: u32,
    ) -> Option<Linear> {
        let (order, (least, most)) = (bounds.order, representable(width, bounds.order));
        let mut read = |terms: &[Term]| {
            terms.iter().map(|term| self.exact_term(term, order)).collect::<Option<Vec<_>>>()
        };
        let (lower, upper) = (read(&bounds.lower)?, read(&bounds.upper)?);
        let step = bounds.step.map(|step| step.unsigned().cast_signed()).filter(|&step| step > 0);
        let homes = self.loops.of_value(self.ir, value).into_iter().collect::<smallvec::SmallVec<_>>();

        let variables = &mut self.numbers.variables;
        let (lower, upper) =
            (variables.spread(Extreme::Greatest, lower), variables.spread(Extreme::Least, upper));
        let ends = |forms: &[Linear]| forms.iter().map(|form| variables.interval(form)).collect::<Vec<_>>();
        let low = ends(&lower).iter().filter_map(|ends| ends.0).fold(least, i128::max);
        let mut high = ends(&upper).iter().filter_map(|ends| ends.1).fold(most, i128::min).saturating_sub(1);
        let latest_start = ends(&lower).iter().map(|ends| ends.1.unwrap_or(most)).max()?;
        if let Some(step) = step {
            high = high.min(latest_start.saturating_add(step * MOST_TRIPS));
        }
        // A unit step under several lower bounds needs no name for the greatest, which would be a disjunction.
        let start = step
            .filter(|&step| step > 1 || lower.len() == 1)
            .map(|_| variables.extreme(Extreme::Greatest, &lower));
        let trip = step.filter(|&step| step > 1).map(|_| variables.any_in((Some(0), None)));
        Some(variables.add(|own| {
            let above = lower.iter().map(|bound| Constraint::ordered(bound, 0, own));
            let below = upper.iter().map(|bound| Constraint::ordered(own, 1, bound));
            let stepped = || Constraint::equal(own, &start.as_ref()?.plus(step?, trip.as_ref()?)?);
            let clauses: Vec<Clause> =
                above.chain(below).chain([stepped()]).flatten().map(Constraint::alone).collect();
            let ends_in_time =
                || Constraint::ordered(own, -step? * MOST_TRIPS, start.as_ref()?).map(Constraint::alone);
            let limits = confined(own, (None, Some(high))).chain(ends_in_time()).collect();
            Variable {
                interval: (Some(low), Some(high.max(low))),
                homes,
                clauses,
                limits,
                ..Variable::default()
            }
        }))
    }
}
