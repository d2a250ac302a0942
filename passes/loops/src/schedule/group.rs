//! Statements that are being scheduled together, inside the loops chosen for them so far.

use itertools::Itertools;

use super::{Loop, Planner};
use crate::Result;
use crate::dependences::{Dependence, distance};
use crate::linear::{Linear, Var};
use crate::model::Statement;

#[derive(Clone)]
pub(crate) struct Member {
    /// Its place in the nest.
    pub number: usize,
    /// Its domain and trips are those of one trip of the loops around the group.
    pub statement: Statement,
    /// How many such trips there are.
    pub repeats: f64,
}

#[derive(Clone)]
pub(crate) struct Group {
    pub members: Vec<Member>,
    /// Those that the loops around do not already keep in order. Sites count members, not statements of the nest.
    pub dependences: Vec<Dependence>,
    /// The counters that stand for the outermost original loops.
    pub fixed: Vec<Var>,
    /// Whether no loop around is shared among threads.
    pub may_fork: bool,
    /// Whether the loops around keep all its data in the second cache.
    pub is_cached: bool,
}

impl Member {
    /// How many instances it has in one trip of the loops around, with `depth` of its own loops fixed.
    pub fn instances(&self, depth: usize) -> f64 {
        self.statement.trips[depth..].iter().product()
    }
}

impl Dependence {
    /// How far apart its ends are in a dimension that has this row for each member.
    pub(crate) fn along(&self, rows: &[Linear]) -> Linear {
        distance(&rows[self.source.0], &rows[self.sink.0])
    }
}

impl Group {
    pub fn depth(&self) -> usize {
        self.fixed.len()
    }

    /// The dependences that fix an order.
    pub fn strict(&self) -> impl Iterator<Item = &Dependence> {
        self.dependences.iter().filter(|dependence| !dependence.is_reorderable)
    }

    /// Each member's counter at a depth.
    pub fn original_rows(&self, depth: usize) -> Vec<Linear> {
        vec![Var::Iter(depth).into(); self.members.len()]
    }

    /// The members at these positions, in this order.
    pub fn part(&self, positions: &[usize]) -> Self {
        let moved = |(member, step)| Some((positions.iter().position(|&kept| kept == member)?, step));
        let dependences = self.dependences.iter().filter_map(|dependence| {
            Some(Dependence {
                source: moved(dependence.source)?,
                sink: moved(dependence.sink)?,
                ..dependence.clone()
            })
        });
        Self {
            members: positions.iter().map(|&position| self.members[position].clone()).collect(),
            dependences: dependences.collect(),
            fixed: self.fixed.clone(),
            may_fork: self.may_fork,
            is_cached: self.is_cached,
        }
    }

    /// The sets of members that depend on each other in a cycle, in an order in which they can run.
    pub fn components(&self) -> Vec<Vec<usize>> {
        components(self.members.len(), self.strict().map(|it| (it.source.0, it.sink.0)))
    }
}

/// The strongly connected components of a small graph: each after all that lead to it, and otherwise in order.
pub(crate) fn components(count: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    let mut leads = vec![vec![false; count]; count];
    edges.chain((0..count).map(|node| (node, node))).for_each(|(from, to)| leads[from][to] = true);
    for (by, from, to) in itertools::iproduct!(0..count, 0..count, 0..count) {
        leads[from][to] |= leads[from][by] && leads[by][to];
    }
    let (mut left, mut found) = ((0..count).collect_vec(), Vec::new());
    while let Some(&ready) =
        left.iter().find(|&&node| left.iter().all(|&it| !leads[it][node] || leads[node][it]))
    {
        found.push(left.extract_if(.., |other| leads[*other][ready]).collect());
    }
    found
}

impl Planner<'_> {
    pub(crate) fn new_counter(&mut self) -> Var {
        self.counters += 1;
        Var::Counter(self.counters - 1)
    }

    /// Whether one of the dependences can go at least one step in the direction `sign` along `rows`.
    pub(crate) fn can_go<'d>(
        &self,
        dependences: impl IntoIterator<Item = &'d Dependence>,
        rows: &[Linear],
        sign: i64,
    ) -> Result<bool> {
        for dependence in dependences {
            if self.solver.is_possible(&[&dependence.pairs, &[dependence.along(rows) * sign - 1]])? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the instances at different values of `rows` could run at once.
    pub(crate) fn is_parallel(&self, group: &Group, rows: &[Linear]) -> Result<bool> {
        Ok(!self.can_go(&group.dependences, rows, 1)? && !self.can_go(&group.dependences, rows, -1)?)
    }

    /// A loop that takes `step` values of `rows` at a time.
    pub(crate) fn new_loop(&mut self, group: &Group, rows: &[Linear], step: i64) -> Result<Loop> {
        let mut ranges = Vec::new();
        for (member, row) in group.members.iter().zip(rows) {
            ranges
                .extend(self.solver.range(&member.statement.domain, row)?.filter(|it| !ranges.contains(it)));
        }
        let rows = group.members.iter().map(|member| member.number).zip(rows.iter().cloned()).collect();
        Ok(Loop { counter: self.new_counter(), ranges, step, rows, is_parallel: false, may_overlap: false })
    }

    /// What is left of the group within one trip of a new loop.
    pub(crate) fn inside(&self, group: &Group, outer: &Loop) -> Result<Group> {
        let mut inner = Group { dependences: Vec::new(), ..group.clone() };
        let within = |row: &Linear| row.within(outer.counter, outer.step);
        for (member, (_, row)) in inner.members.iter_mut().zip(&outer.rows) {
            member.statement.domain.extend(within(row));
            if let Some(Var::Iter(depth)) = row.vars().last() {
                let trips = &mut member.statement.trips[depth];
                let count = (*trips / outer.step as f64).ceil();
                (member.repeats, *trips) = (member.repeats * count, trips.min(outer.step as f64));
            }
        }
        for dependence in &group.dependences {
            let mut dependence = dependence.clone();
            dependence.pairs.extend(within(&outer.rows[dependence.source.0].1));
            dependence.pairs.extend(within(&outer.rows[dependence.sink.0].1.of_other()));
            if self.solver.is_possible(&[&dependence.pairs])? {
                inner.dependences.push(dependence);
            }
        }
        inner.may_fork &= !outer.is_parallel;
        Ok(inner)
    }
}
