//! Fusion, a strip at a time: each component runs on some trips of its outermost loop, then the next does, while
//! what they share is still in cache. Within a strip each has loops of its own.

use itertools::Itertools;

use super::{Group, Member, Plan, Planner};
use crate::Result;
use crate::dependences::distance;
use crate::linear::{Linear, Var};
use crate::model::Access;

/// The most trips by which a component may lag behind those it needs.
const LONGEST_LAG: i64 = 64;
/// The strip for a component that uses each element many times, and so has tiles of its own.
const WIDE_STRIP: i64 = 480;
/// The same with threads, which need several strips each.
const SHARED_STRIP: i64 = 72;

/// What it takes to bring a byte into the second cache.
const FETCH_CYCLES: f64 = 0.1;

/// Components that run in turn, with the row of each member.
pub(super) struct Cluster {
    group: Group,
    rows: Vec<Linear>,
    components: usize,
}

/// How many elements an access touches as the loops from `depth` inwards run.
pub(super) fn elements(member: &Member, access: &Access, depth: usize) -> f64 {
    let trips = member.statement.trips.iter().enumerate().skip(depth);
    let span = |subscript: &Linear| -> f64 {
        1.0 + trips
            .clone()
            .filter(|&(at, _)| subscript.has(Var::Iter(at)))
            .map(|(_, trips)| trips - 1.0)
            .sum::<f64>()
    };
    access.subscripts.iter().filter_map(|it| it.linear()).map(span).product()
}

fn reuses_much(member: &Member, depth: usize) -> bool {
    let accesses = member.statement.accesses();
    accesses
        .map(|(_, _, it)| elements(member, it, depth))
        .all(|count| member.instances(depth) >= 32.0 * count)
}

/// The accesses that move on with the loop at `depth`.
fn moving(member: &Member, depth: usize) -> impl Iterator<Item = &Access> {
    member
        .statement
        .accesses()
        .map(|(_, _, access)| access)
        .filter(move |access| access.has(Var::Iter(depth)))
}

impl Planner<'_> {
    pub(super) fn clusters(&self, group: &Group) -> Result<Vec<Cluster>> {
        let (depth, components) = (group.depth(), group.components());
        let (mut clusters, mut first) = (Vec::new(), 0);
        while first < components.len() {
            let (mut positions, mut rows) = (Vec::new(), Vec::new());
            let (mut end, mut kept) = (first + 1, components[first].len());
            for (number, component) in components.iter().enumerate().skip(first) {
                let Some(lag) = self.lag(group, &positions, &rows, component)? else { break };
                // Strips that lag cannot run on several threads.
                let fuses_streams = !(group.is_cached || group.may_fork && lag > 0);
                let mut pairs = positions[..kept.min(positions.len())].iter().cartesian_product(component);
                if pairs.any(|(&it, &other): (&usize, _)| {
                    self.gain(&group.members[it], &group.members[other], depth, fuses_streams)
                }) {
                    (end, kept) = (number + 1, positions.len() + component.len());
                }
                positions.extend(component);
                rows.extend(component.iter().map(|_| Linear::from(Var::Iter(depth)) + lag));
            }
            rows.truncate(kept);
            clusters.push(Cluster {
                group: group.part(&components[first..end].concat()),
                rows,
                components: end - first,
            });
            first = end;
        }
        Ok(clusters)
    }

    /// The first of the outermost loops that would be fused with none of those before it.
    pub(crate) fn first_gap(&self, group: &Group, roots: &[usize]) -> Result<Option<usize>> {
        let clusters = if roots.len() > 1 { self.clusters(group)? } else { Vec::new() };
        let spans = |cluster: &Cluster, root: usize| {
            let outermost = cluster.group.members.iter().filter_map(|member| member.statement.loops.first());
            !outermost.map(|&number| number < root).all_equal()
        };
        Ok((1..roots.len()).find(|&at| !clusters.iter().any(|cluster| spans(cluster, roots[at]))))
    }

    /// How far a component must stay behind the members at `positions`, if it can keep up with them at all.
    fn lag(
        &self,
        group: &Group,
        positions: &[usize],
        rows: &[Linear],
        component: &[usize],
    ) -> Result<Option<i64>> {
        let (own, mut lag) = (Linear::from(Var::Iter(group.depth())), 0);
        if group.members[component[0]].statement.depth() == group.depth() {
            return Ok(None);
        }
        for dependence in group.strict().filter(|dependence| component.contains(&dependence.sink.0)) {
            if let Some(source) = positions.iter().position(|&position| position == dependence.source.0) {
                match self.solver.least(&dependence.pairs, &distance(&rows[source], &own))? {
                    Some(least) if least >= -LONGEST_LAG => lag = lag.max(-least),
                    _ => return Ok(None),
                }
            }
        }
        Ok(Some(lag))
    }

    /// Whether two statements are better fused: a temporary then shrinks, or a large array is fetched only once.
    fn gain(&self, first: &Member, second: &Member, depth: usize, fuses_streams: bool) -> bool {
        let stream = fuses_streams && !reuses_much(first, depth) && !reuses_much(second, depth);
        moving(first, depth).cartesian_product(moving(second, depth).collect_vec()).any(|(one, other)| {
            let at = |access: &Access| {
                access.subscripts.iter().position(|it| it.linear().is_some_and(|it| it.has(Var::Iter(depth))))
            };
            let is_large = self.bytes(one.array) * elements(first, one, depth) > self.target.caches[0];
            let is_temporary = self.arrays[one.array].memref.is_none();
            one.array == other.array
                && at(one) == at(other)
                && (is_temporary || stream && (is_large || self.is_eager))
        })
    }

    pub(crate) fn bytes(&self, array: usize) -> f64 {
        f64::from(self.arrays[array].element.bit_width().unwrap_or(64).div_ceil(8))
    }

    pub(super) fn fused(&mut self, cluster: &Cluster) -> Result<Plan> {
        let Cluster { group, rows, components } = cluster;
        let (depth, first) = (group.depth(), &group.members[0].statement);
        if *components == 1 {
            return self.component(group);
        }
        let each =
            group.members.iter().flat_map(|member| moving(member, depth).map(move |access| (member, access)));
        let shared =
            each.into_group_map_by(|(_, access)| access.array).into_iter().sorted_by_key(|(array, _)| *array);
        let (mut row_bytes, mut is_across_rows) = (0.0, false);
        for (array, uses) in
            shared.filter(|(_, uses)| !uses.iter().map(|(member, _)| member.number).all_equal())
        {
            let most =
                uses.iter().map(|(member, access)| elements(member, access, depth + 1)).fold(1.0, f64::max);
            row_bytes += most * self.bytes(array);
            let is_last = |access: &Access| {
                access.subscripts.last().and_then(|it| it.linear()).is_some_and(|it| it.has(Var::Iter(depth)))
            };
            is_across_rows |= most > 1.0 && uses.iter().any(|(_, access)| is_last(access));
        }
        let reuses_across = |member: &Member| {
            let mut accesses = member.statement.accesses();
            reuses_much(member, depth)
                && accesses
                    .any(|(_, _, it)| !it.has(Var::Iter(depth)) && elements(member, it, depth) > 1024.0)
        };
        let [near, far, _] = self.target.caches;
        let fitting = if row_bytes * 256.0 <= near / 2.0 { near / 2.0 } else { far / 4.0 } / row_bytes;
        let is_one_loop =
            group.members.iter().all(|member| member.statement.loops[depth] == first.loops[depth]);
        let step = if group.members.iter().any(reuses_across) {
            ((8.0 * far / row_bytes) as i64).clamp(24, if group.may_fork { SHARED_STRIP } else { WIDE_STRIP })
                / 24
                * 24
        } else if is_across_rows {
            (fitting as i64 / 64).max(1) * 64
        } else if fitting < 4.0 && first.depth() > depth + 2 && is_one_loop {
            return self.keeping_outermost(group);
        } else {
            (fitting as i64 / 16).max(1) * 16
        };
        let step = if self.is_eager { step.min(5) } else { step };
        let mut plan = self.looping(group, rows, step, |planner, inner, _| planner.distributed(&inner))?;
        // Each kernel is timed as if it had to fetch all its data.
        let shared_bytes = row_bytes * first.trips[depth];
        if shared_bytes > far && depth == 0 {
            plan.cycles -= (shared_bytes * FETCH_CYCLES).min(plan.cycles / 3.0);
        }
        Ok(plan.noting(format!("fused {components} loops in strips of {step}")))
    }
}
