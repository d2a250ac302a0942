//! Choosing what to fetch ahead. Processors follow rows by themselves, but not columns.

use itertools::Itertools;

use super::search::Choice;
use super::{Band, Family, Pattern};
use crate::linear::Var;
use crate::model::Statement;
use crate::schedule::Planner;

/// A shorter loop is over before its data would come.
const FEWEST_TRIPS: f64 = 48.0;

impl Planner<'_> {
    /// The families whose next rows a kernel's own loop will need, and those that its next block will write.
    pub(super) fn prefetches(
        &self,
        band: &Band,
        choice: &Choice,
        statements: &[Statement],
    ) -> Vec<(Family, usize)> {
        let shape = &choice.shape;
        let (Some(lane), &[time]) = (shape.lane_var(), &shape.inner[..]) else { return Vec::new() };
        if band.caches == 1 || band.dims[time].trips < FEWEST_TRIPS {
            return Vec::new();
        }
        let accesses = band.main.iter().flat_map(|&member| statements[member].accesses());
        let each = accesses.filter_map(|(_, step, access)| {
            let family = Family::of(access);
            let next = if family.has(Var::Point(time)) {
                time
            } else {
                *choice.order.last().filter(|_| step.writes())?
            };
            let is_worth_it = family.is_linear()
                && !self.buffers.contains_key(&family.array)
                && family.pattern(lane) == Pattern::Contiguous
                && family.pattern(Var::Point(next)) == Pattern::Scattered;
            is_worth_it.then_some((family, next))
        });
        each.unique().collect()
    }
}
