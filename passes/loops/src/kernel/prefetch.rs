//! Choosing what to fetch ahead. Processors follow a few rows by themselves, but not many, and no columns.

use itertools::Itertools;

use super::search::Choice;
use super::traffic::STREAMS_FOLLOWED;
use super::{Band, Family, Pattern};
use crate::linear::Var;
use crate::model::Statement;
use crate::schedule::Planner;

/// A shorter loop is over before its data would come.
const FEWEST_TRIPS: f64 = 48.0;
const ROWS_AHEAD: i64 = 12;
const BYTES_AHEAD: f64 = 256.0;

/// Accesses whose elements are asked for early.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Prefetch {
    pub family: Family,
    /// Which way to look ahead, and how far.
    pub dim: usize,
    pub distance: i64,
}

impl Planner<'_> {
    /// What a kernel's own loop will need later, and what its next block will write.
    pub(super) fn prefetches(&self, band: &Band, choice: &Choice, statements: &[Statement]) -> Vec<Prefetch> {
        let shape = &choice.shape;
        let (Some(lane), &[time]) = (shape.lane_var(), &shape.inner[..]) else { return Vec::new() };
        if band.caches == 1 || band.dims[time].trips < FEWEST_TRIPS {
            return Vec::new();
        }
        let accesses = || band.main.iter().flat_map(|&member| statements[member].accesses());
        let families = accesses().map(|(.., access)| Family::of(access)).unique();
        let families =
            families.filter(|it| it.is_linear() && !self.buffers.contains_key(&it.array)).collect_vec();
        let is_transposed = |family: &Family| {
            family.pattern(lane) == Pattern::Scattered && family.runs_along(Var::Point(time))
        };
        let rows = families.iter().filter(|family| is_transposed(family)).count() as i64 * shape.lanes();
        let ahead = |family: &Family| {
            let goes_down = |dim: &usize| {
                family.pattern(lane) == Pattern::Contiguous
                    && family.pattern(Var::Point(*dim)) == Pattern::Scattered
            };
            let is_written =
                accesses().any(|(_, step, access)| step.writes() && Family::of(access) == *family);
            if is_transposed(family) && rows as f64 > STREAMS_FOLLOWED {
                Some((time, (BYTES_AHEAD / self.bytes(family.array)) as i64))
            } else if family.has(Var::Point(time)) {
                goes_down(&time).then_some((time, ROWS_AHEAD))
            } else {
                choice
                    .order
                    .last()
                    .filter(|dim| is_written && goes_down(dim))
                    .map(|&dim| (dim, shape.extents[dim]))
            }
        };
        let each = families.iter().filter_map(|family| Some((family.clone(), ahead(family)?)));
        each.map(|(family, (dim, distance))| Prefetch { family, dim, distance }).collect()
    }
}
