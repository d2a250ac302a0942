//! Time tiling: several sweeps of a stencil over one part of its arrays, before going on to the next part.

use itertools::Itertools;

use super::fusion::elements;
use super::{Group, Plan, Planner};
use crate::Result;
use crate::linear::{Linear, Var};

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
        let space = &deepest.expect("a group has members").trips[depth + 1..];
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

        // Tiles depend on each other, and the sweeps of one are too small to share among threads.
        let (mut inner, mut loops) =
            (Group { may_fork: false, is_cached: true, ..group.clone() }, Vec::new());
        for (rows, &step) in rows.iter().zip(&steps) {
            let tile = self.new_loop(&inner, rows, step)?;
            inner = self.inside(&inner, &tile)?;
            loops.push(tile);
        }
        let plan = loops.into_iter().rfold(self.keeping_outermost(&inner)?, Plan::inside);
        Ok(Some(plan.noting(format!("tiled in time by {}", steps.iter().join(" x ")))))
    }
}
