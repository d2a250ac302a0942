//! The pairs of instances whose order matters, as convex sets.
//!
//! Different arrays are taken to be apart, which the new code tests before it runs.

use itertools::Itertools;

use crate::Result;
use crate::linear::{Linear, Var};
use crate::model::{Action, Nest, Statement};
use crate::solver::Solver;

/// A statement, and a step of it.
pub(crate) type Site = (usize, usize);

/// Instances of two steps that touch one element, the first in `Var::Iter` and the second in `Var::Other`.
#[derive(Clone, Debug)]
pub(crate) struct Dependence {
    pub source: Site,
    pub sink: Site,
    pub pairs: Vec<Linear>,
    /// Both combine into the element in the same way, so either may go first, though not both at once.
    pub is_reorderable: bool,
}

/// The difference that `row` makes from the source to the sink.
pub(crate) fn distance(source_row: &Linear, sink_row: &Linear) -> Linear {
    sink_row.of_other() - source_row.clone()
}

pub(crate) fn find(nest: &Nest, solver: &Solver) -> Result<Vec<Dependence>> {
    let mut found = Vec::new();
    let numbered = || nest.statements.iter().enumerate();
    for ((first, source), (second, sink)) in numbered().cartesian_product(numbered()) {
        let domains =
            source.domain.iter().cloned().chain(sink.domain.iter().map(Linear::of_other)).collect_vec();
        let orders = orders(source, sink, first < second);
        for ((from, earlier, read), (to, later, written)) in
            source.accesses().cartesian_product(sink.accesses().collect_vec())
        {
            if read.array != written.array || !earlier.writes() && !later.writes() {
                continue;
            }
            let subscripts = read.subscripts.iter().zip(&written.subscripts);
            let equal =
                subscripts.filter_map(|(it, other)| Some(distance(it.linear()?, other.linear()?).is_zero()));
            let same_element = domains.iter().cloned().chain(equal.flatten()).collect_vec();
            let is_reorderable = matches!((&earlier.action, &later.action),
                (Action::Update(_, one), Action::Update(_, other)) if one.0 == other.0);
            for order in &orders {
                if solver.is_possible(&[&same_element, order])? {
                    let pairs = [&same_element[..], order].concat();
                    found.push(Dependence {
                        source: (first, from),
                        sink: (second, to),
                        pairs,
                        is_reorderable,
                    });
                }
            }
        }
    }
    Ok(found)
}

/// The ways in which an instance of `source` can run before one of `sink`.
fn orders(source: &Statement, sink: &Statement, is_earlier_in_text: bool) -> Vec<Vec<Linear>> {
    let shared = source.loops.iter().zip(&sink.loops).take_while(|(one, other)| one == other).count();
    let ahead = |depth| Linear::from(Var::Other(depth)) - Var::Iter(depth);
    let level_with = |depth| (0..depth).flat_map(move |outer| ahead(outer).is_zero());
    let carried = (0..shared).map(|depth| level_with(depth).chain([ahead(depth) - 1]).collect());
    carried.chain(is_earlier_in_text.then(|| level_with(shared).collect())).collect()
}
