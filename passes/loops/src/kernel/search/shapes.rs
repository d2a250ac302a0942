//! The blocks that a band allows, and the few of those that keep the core busiest.

use itertools::{Itertools, iproduct};

use super::Search;
use crate::Result;
use crate::kernel::Shape;
use crate::kernel::profile::{Pattern, Stream, is_vectorisable};
use crate::linear::Var;

/// How many blocks are tried with every order of loops.
const SHAPES_KEPT: usize = 6;
/// The most columns that are transposed at once.
const TRANSPOSED: i64 = 8;

const ROWS: [i64; 7] = [2, 3, 4, 5, 6, 8, 12];

impl Search<'_> {
    /// The numbers of lanes that a dimension allows, each with whether it leaves hazards.
    pub(super) fn lane_counts(&self, dim: usize) -> Result<Vec<(i64, bool)>> {
        let has_masks = self.planner.target.has_masks;
        let (width, mut counts) = (self.width(), Vec::new());
        let most = width * (self.work.widest / self.work.narrowest).max(4.0) as i64;
        if self.band.main_statements().all(|statement| is_vectorisable(statement, dim, has_masks)) {
            for lanes in std::iter::successors(Some((width / 2).max(2)), |lanes| Some(2 * lanes))
                .take_while(|&it| it <= most)
            {
                let Some(hazards) = self.planner.hazards(self.band, dim, lanes)? else { break };
                counts.push((lanes, !hazards.is_empty()));
            }
        }
        Ok(counts)
    }

    /// The choices for the kernel's own loop, each with any short loops inside it.
    fn inner_loops(&self) -> Vec<Vec<usize>> {
        let (dims, chain) = (self.band.dims.len(), self.band.chain());
        let mut found = (0..dims)
            .filter(|dim| !chain.contains(dim) || chain.last() == Some(dim))
            .map(|dim| vec![dim])
            .collect_vec();
        if let [statement] = &self.band.statements[..] {
            let is_summed = |&dim: &usize| self.streams.iter().all(|it| it.writes.is_empty() || !it.has(dim));
            let summed = (0..dims).filter(is_summed).collect_vec();
            for inner in (2..=summed.len()).map(|count| &summed[summed.len() - count..]) {
                let keeps_order = chain.is_empty() || chain.ends_with(inner);
                let is_original = |&dim: &usize| self.band.dims[dim].rows[0].terms().len() == 1;
                if keeps_order
                    && (0..dims).all(|dim| is_original(&dim))
                    && self.scalar(inner.to_vec()).outside_deep(&statement.domain).is_some()
                {
                    found.push(inner.to_vec());
                }
            }
        }
        found
    }

    fn is_legal(&self, shape: &Shape) -> bool {
        let chain = self.band.chain();
        let is_blocked = |dim: &usize| shape.extents[*dim] > 1;
        let deep_rows = self.band.statements[0].domain.iter().filter(|row| shape.is_deep(row));
        let is_uniform = |row: &crate::linear::Linear| {
            let is_masked = |lane: usize| {
                self.planner.target.has_masks && crate::kernel::is_maskable(&self.band.statements[0], lane)
            };
            (0..shape.extents.len())
                .filter(is_blocked)
                .all(|dim| !row.has(Var::Point(dim)) || shape.lane == Some(dim) && is_masked(dim))
        };
        chain
            .iter()
            .filter(|dim| is_blocked(dim))
            .all(|dim| Some(dim) == chain.last() && shape.inner == [*dim])
            && (shape.deep().is_empty() || !shape.inner.iter().any(is_blocked))
            && deep_rows.into_iter().all(is_uniform)
    }

    pub(super) fn may_pack(&self, stream: &Stream, shape: &Shape) -> bool {
        shape.lane.is_some_and(|lane| stream.has(lane) && lane != shape.inner[0])
            && shape.inner.iter().any(|&dim| stream.has(dim))
            && stream.writes.is_empty()
            && !stream.is_guarded
            && stream.family.is_linear()
            && self.band.main.len() == 1
            && !self.refused.packs.contains(&stream.family)
    }

    /// The best few blocks, by the core's time alone.
    pub(super) fn shapes(&self) -> Result<Vec<Shape>> {
        let dims = self.band.dims.len();
        let mut lanes = vec![(None, 1)];
        for dim in 0..dims {
            lanes.extend(self.lane_counts(dim)?.into_iter().map(|(count, _)| (Some(dim), count)));
        }
        let rows = [(0, 1)].into_iter().chain(iproduct!(0..dims, ROWS)).collect_vec();
        let mut timed = Vec::new();
        for (inner, &(lane, lanes), &(row, copies)) in iproduct!(self.inner_loops(), &lanes, &rows) {
            let time = inner[0];
            let is_held = |stream: &Stream| !stream.writes.is_empty() && !stream.has(time);
            let holds_in_vain = self.refused.inner.contains(&time) && self.streams.iter().any(is_held);
            if copies > 1 && (lane == Some(row) || inner.contains(&row))
                || holds_in_vain && (lanes > 1 || copies > 1)
            {
                continue;
            }
            let mut shape = Shape { lane, ..self.scalar(inner) };
            shape.width = shape.width.min(lanes.max(2));
            shape.extents[row] = copies;
            lane.into_iter().for_each(|lane| shape.extents[lane] = lanes);
            let is_reused = |stream: &Stream| {
                (0..dims).any(|dim| {
                    !stream.has(dim) && !shape.inner.contains(&dim) && self.band.dims[dim].trips >= 16.0
                })
            };
            let packed = self
                .streams
                .iter()
                .positions(|it| self.may_pack(it, &shape) && is_reused(it))
                .map(|at| 1 << at)
                .sum::<u64>();
            let is_across = |(at, it): (usize, &Stream)| {
                packed >> at & 1 == 0
                    && lane.is_some_and(|lane| it.patterns[lane] == Pattern::Scattered)
                    && it.family.runs_along(Var::Point(time))
            };
            if lane != Some(time) && shape.deep().is_empty() && self.streams.iter().enumerate().any(is_across)
            {
                shape.extents[time] = lanes.min(TRANSPOSED);
                if lanes > self.width() || copies > 1 {
                    continue;
                }
            }
            if self.is_legal(&shape) {
                let trips = self.band.dims[time].trips;
                timed.extend(self.core(true).cycles(&shape, packed, trips).map(|cycles| (cycles, shape)));
            }
        }
        // Of two blocks that are as fast, the smaller makes less code and leaves less over.
        // Unless its results stay in registers, it also has fewer rows for the caches to follow.
        let score = |(cycles, shape): &(f64, Shape)| {
            let is_held = |stream: &Stream| stream.writes.is_empty() || !stream.has(shape.inner[0]);
            let rows =
                shape.unrolled().filter(|dim| !shape.inner.contains(dim)).map(|dim| shape.extents[dim]);
            let streaming = if self.streams.iter().all(is_held) { 0 } else { rows.product::<i64>() };
            let registers = shape.extents.iter().product::<i64>() / shape.width.min(shape.lanes());
            cycles * (1.0 + 0.004 * registers as f64 + 0.008 * streaming as f64)
        };
        timed.sort_by(|a, b| score(a).total_cmp(&score(b)));
        let distinct =
            timed.into_iter().map(|(_, shape)| shape).unique_by(|shape| (shape.lane, shape.inner[0]));
        Ok(distinct.take(SHAPES_KEPT).collect())
    }
}
