//! Questions about convex sets, put to isl.

use itertools::Itertools;
use terrace_isl::{BasicSet, Context, Dim};

use crate::Result;
use crate::linear::{Linear, Var};

/// Answers all the questions about one nest, out of one budget.
pub(crate) struct Solver(Context);

/// The constraints on one value, which they call [`Var::Asked`]. They may allow more values than there are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Range(pub Vec<Linear>);

impl Solver {
    pub fn new(budget: u64) -> Self {
        Self(Context::with_budget(budget))
    }

    /// The set, and what its dimensions are: first those that are not `last`.
    fn set(&self, parts: &[&[Linear]], last: impl Fn(Var) -> bool) -> (BasicSet, Vec<Var>) {
        let constraints = || parts.iter().copied().flatten();
        let vars =
            constraints().flat_map(Linear::vars).sorted_by_key(|&var| (last(var), var)).dedup().collect_vec();
        let mut rows = Vec::new();
        for constraint in constraints() {
            rows.push(constraint.constant);
            rows.extend(vars.iter().map(|&var| constraint.coefficient(var)));
        }
        (BasicSet::from_rows(&self.0, vars.len(), &rows), vars)
    }

    /// Whether some integers meet all the constraints.
    pub fn is_possible(&self, parts: &[&[Linear]]) -> Result<bool> {
        if parts.iter().copied().flatten().any(|row| row.as_constant().is_some_and(|constant| constant < 0)) {
            return Ok(false);
        }
        Ok(!self.set(parts, |_| false).0.is_empty()?)
    }

    /// The least value of `expression`, unless it has none.
    pub fn least(&self, constraints: &[Linear], expression: &Linear) -> Result<Option<i64>> {
        let asked = (expression.clone() - Var::Asked).is_zero();
        let (set, vars) = self.set(&[constraints, &asked], |_| false);
        Ok(set.to_set().min_value(vars.len() - 1).to_i64()?)
    }

    /// The greatest value of `expression`, unless it has none.
    pub fn greatest(&self, constraints: &[Linear], expression: &Linear) -> Result<Option<i64>> {
        Ok(self.least(constraints, &-expression.clone())?.map(|least| -least))
    }

    /// Constraints that follow from these, without the unknowns that are `hidden`.
    pub fn shadow(&self, parts: &[&[Linear]], hidden: impl Fn(Var) -> bool) -> Result<Vec<Linear>> {
        let (set, vars) = self.set(parts, &hidden);
        let kept = vars.partition_point(|&var| !hidden(var));
        let rows = set.shadow_without(Dim::Out, kept, vars.len() - kept).remove_redundancies().rows()?;
        if rows.iter().flatten().any(|number| number.unsigned_abs() > 1 << 40) {
            return Err("its bounds have coefficients that are too large".into());
        }
        let expression = |row: Vec<i64>| {
            let terms = vars[..kept].iter().zip(&row[1..]);
            terms
                .fold(Linear::from(row[0]), |sum, (&var, &coefficient)| sum + Linear::from(var) * coefficient)
        };
        Ok(rows.into_iter().map(expression).collect())
    }

    /// The values of `expression` in terms of parameters and counters, unless the set is plainly empty.
    pub fn range(&self, constraints: &[Linear], expression: &Linear) -> Result<Option<Range>> {
        let asked = (expression.clone() - Var::Asked).is_zero();
        let mut rows =
            self.shadow(&[constraints, &asked], |var| matches!(var, Var::Iter(_) | Var::Point(_)))?;
        rows.retain(|row| row.has(Var::Asked));
        let has_side = |sign| rows.iter().any(|row| row.coefficient(Var::Asked).signum() == sign);
        Ok((has_side(1) && has_side(-1)).then_some(Range(rows)))
    }
}
