//! Time tiling: several sweeps of a stencil over one part of its arrays, before going on to the next part.

use itertools::Itertools;

use super::fusion::elements;
use super::{Group, Loop, Plan, Planner};
use crate::Result;
use crate::linear::{Linear, Var};
use crate::solver::Range;

const SWEEPS_IN_TILE: i64 = 32;

/// Whether each trip of the outermost loop goes over the same elements of what the group writes.
pub(super) fn is_iterated(group: &Group) -> bool {
    let accesses = || group.members.iter().flat_map(|member| member.statement.accesses());
    let is_written = |array| accesses().any(|(_, step, access)| step.writes() && access.array == array);
    !accesses().any(|(_, _, access)| access.has(Var::Iter(group.depth())) && is_written(access.array))
}

impl Planner<'_> {
    pub(super) fn tiled_in_time(&mut self, group: &Group, rows: &[Vec<Linear>]) -> Result<Option<Plan>> {
        let depth = group.depth();
        let sizes = group.members.iter().flat_map(|member| {
            member
                .statement
                .accesses()
                .map(move |(_, _, access)| (access.array, elements(member, access, depth + 1)))
        });
        let sizes = sizes.into_grouping_map().reduce(|one, _, other| one.max(other));
        let bytes: f64 =
            sizes.iter().sorted_by_key(|it| it.0).map(|(&array, count)| count * self.bytes(array)).sum();
        let deepest = group.members.iter().map(|member| &member.statement).max_by_key(|it| it.depth());
        let deepest = deepest.expect("a group has members");
        let space = &deepest.trips[depth + 1..];
        let room = self.target.caches[1] / 2.0;

        if bytes <= 2.0 * room || rows[0] != group.original_rows(depth) {
            return Ok(None);
        }
        // Rows stay whole if enough of them fit, since each costs a start and a remainder.
        let points = room / bytes * space.iter().product::<f64>();
        let (last, outer_dims) = (space[space.len() - 1], space.len() as i32 - 1);
        let width = (points / 12f64.powi(outer_dims)).min(last);
        let side = (points / width).powf(1.0 / f64::from(outer_dims.max(1)));
        let mut steps = vec![SWEEPS_IN_TILE];
        steps.extend((0..outer_dims).map(|_| (side as i64 / 4).max(1) * 4));
        steps.extend((width < last).then(|| (width as i64 / 64).max(1) * 64));
        if self.is_eager {
            steps.fill(3);
        }

        // The sweeps of one tile are too small to share among threads.
        let (mut inner, mut loops) =
            (Group { may_fork: false, is_cached: true, ..group.clone() }, Vec::new());
        for (rows, &step) in rows.iter().zip(&steps) {
            let tile = self.new_loop(&inner, rows, step)?;
            inner = self.inside(&inner, &tile)?;
            loops.push(tile);
        }
        let mut plan = self.keeping_outermost(&inner)?;
        // A temporary would need room for all the tiles in time at once.
        if group.may_fork && sizes.keys().all(|&array| self.arrays[array].memref.is_some()) {
            let waves = self.waves(group, rows, &mut loops)?;
            loops.insert(0, waves);
            let tiles = (deepest.trips[depth] / steps[0] as f64).min(space[0] / steps[1] as f64).max(1.0);
            plan.cycles = self.target.shared(plan.cycles, group.members[0].repeats * space[0], tiles);
            plan = plan.noting("shared waves of tiles among threads".to_owned());
        }
        let plan = loops.into_iter().rfold(plan, Plan::inside);
        Ok(Some(plan.noting(format!("tiled in time by {}", steps.iter().join(" x ")))))
    }

    /// A loop over the diagonals of the first two `tiles`. The first then runs in parallel, and the second has the
    /// one trip that lies on the diagonal.
    fn waves(&mut self, group: &Group, rows: &[Vec<Linear>], tiles: &mut [Loop]) -> Result<Loop> {
        let [time, space, ..] = tiles else { unreachable!("there is time and space") };
        let sums = rows[0].iter().zip(&rows[1]).map(|(t, x)| t.clone() * space.step + x.clone() * time.step);
        let mut waves = self.new_loop(group, &sums.collect_vec(), time.step * space.step)?;
        // The ranges are those of instances, and a tile starts before its first.
        widen(&mut waves.ranges, 2 * waves.step, time.step);
        widen(&mut space.ranges, space.step - 1, 0);
        let rest = Linear::from(waves.counter)
            - Linear::from(time.counter) * space.step
            - Linear::from(Var::Asked) * time.step;
        space
            .ranges
            .iter_mut()
            .for_each(|range| range.0.extend([rest.clone(), -rest.clone() + (time.step - 1)]));
        time.is_parallel = true;
        Ok(waves)
    }
}

fn widen(ranges: &mut [Range], below: i64, above: i64) {
    for row in ranges.iter_mut().flat_map(|range| &mut range.0) {
        let coefficient = row.coefficient(Var::Asked);
        row.constant += coefficient.abs() * if coefficient > 0 { below } else { above };
    }
}
