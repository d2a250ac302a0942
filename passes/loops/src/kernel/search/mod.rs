//! Choosing a kernel's block, the order of its loops, its tiles and what it packs.

mod shapes;

use itertools::Itertools;

use crate::Result;
use crate::kernel::cost::Core;
use crate::kernel::profile::{self, Family, Pattern, Stream};
use crate::kernel::traffic::{self, Reach, Spans};
use crate::kernel::work::Work;
use crate::kernel::{Band, Shape};
use crate::model::Action;
use crate::schedule::Planner;

const TILES: [i64; 7] = [8, 32, 64, 128, 256, 512, 2048];
#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub shape: Shape,
    /// The dimensions that are not inner, outermost first. The tile loops go around them, in the same order.
    pub order: Vec<usize>,
    pub tiles: Vec<Option<i64>>,
    /// Each family that is copied to a buffer, with the position in `order` of the loop before which.
    pub packs: Vec<(Family, usize)>,
    /// Which loop, counting tile loops, is shared among threads.
    pub forked: Option<usize>,
    /// For one run of the kernel.
    pub cycles: f64,
}

/// What has been tried and found illegal.
#[derive(Default)]
pub(super) struct Refused {
    pub packs: Vec<Family>,
    /// The dimensions along which what is written cannot stay in registers.
    pub inner: Vec<usize>,
}

pub(super) struct Search<'a> {
    planner: &'a Planner<'a>,
    band: &'a Band,
    work: Work,
    streams: Vec<Stream>,
    reaches: Vec<Reach>,
    refused: &'a Refused,
    may_fork: bool,
}

impl Choice {
    pub fn plain(shape: Shape) -> Self {
        let dims = shape.extents.len();
        let order = (0..dims).filter(|dim| !shape.inner.contains(dim)).collect();
        Self { shape, order, tiles: vec![None; dims], packs: Vec::new(), forked: None, cycles: 0.0 }
    }

    /// The dimension and the step of each loop around the kernel's own.
    pub fn loops(&self) -> Vec<(usize, i64)> {
        let tiles =
            self.order.iter().chain(&self.shape.inner).filter_map(|&dim| Some((dim, self.tiles[dim]?)));
        tiles.chain(self.order.iter().map(|&dim| (dim, self.shape.extents[dim]))).collect()
    }
}

impl<'a> Search<'a> {
    pub fn new(planner: &'a Planner<'a>, band: &'a Band, refused: &'a Refused, may_fork: bool) -> Self {
        let mut streams = profile::streams(band.main_statements(), band.dims.len());
        streams.truncate(u64::BITS as usize);
        let reach = |stream: &Stream| {
            let shape = planner.arrays[stream.family.array].shape(planner.ir);
            let length = shape.and_then(|shape| shape.last().copied()).filter(|&length| length > 0);
            Reach::of(stream, band.dims.len(), length.map(|length| length as f64))
        };
        let (work, reaches) =
            (Work::of(planner.ir, band, &streams, &planner.target), streams.iter().map(reach).collect());
        Self { planner, band, work, streams, reaches, refused, may_fork }
    }

    fn core(&self, is_ours: bool) -> Core<'_> {
        // LLVM ends a loop with shorter vectors, not with masks.
        let (target, emulation_cycles) = (&self.planner.target, if is_ours { 3.0 } else { 0.0 });
        Core { band: self.band, work: &self.work, streams: &self.streams, target, emulation_cycles }
    }

    fn width(&self) -> i64 {
        (self.planner.target.vector_bits / self.work.widest as i64).max(2)
    }

    fn scalar(&self, inner: Vec<usize>) -> Shape {
        Shape {
            extents: vec![1; self.band.dims.len()],
            lane: None,
            width: self.width(),
            inner,
            packed: Vec::new(),
            prefetched: Vec::new(),
        }
    }

    /// The time of the loops as they stand, with the innermost vectorised if that is easy.
    pub fn unchanged(&self) -> Result<f64> {
        let last = self.band.dims.len() - 1;
        let mut shapes = vec![self.scalar(vec![last])];
        // LLVM does well only with plain accesses, in loops that are too long to unroll.
        let is_plain = |stream: &Stream| {
            matches!(stream.patterns[last], Pattern::Uniform | Pattern::Contiguous)
                && stream.family.is_linear()
        };
        let is_easy = self.streams.iter().all(is_plain)
            && self.band.dims[last].trips > 16.0
            && !self
                .band
                .statements
                .iter()
                .flat_map(|it| &it.body)
                .any(|step| matches!(step.action, Action::Resize { .. }));
        if is_easy && self.band.statements.iter().map(|statement| &statement.domain).all_equal() {
            for (lanes, _) in self.lane_counts(last)?.into_iter().filter(|&(_, has_hazards)| !has_hazards) {
                let mut shape = Shape { lane: Some(last), ..shapes[0].clone() };
                shape.extents[last] = lanes;
                shapes.push(shape);
            }
        }
        let times = shapes.into_iter().filter_map(|shape| self.timed(Choice::plain(shape), false));
        Ok(times.map(|choice| choice.cycles).fold(f64::MAX, f64::min))
    }

    pub fn best(&self) -> Result<Choice> {
        let chain = self.band.chain();
        let keeps_chain = |order: &Vec<usize>| order.iter().filter(|dim| chain.contains(dim)).is_sorted();
        let mut best: Option<Choice> = None;
        for shape in self.shapes()? {
            let plain = Choice::plain(shape);
            let count = plain.order.len();
            // With many loops, only the innermost two are chosen.
            let ends = plain.order.iter().copied().permutations(count.min(if count > 3 { 2 } else { 3 }));
            let orders = ends.map(|end| {
                plain.order.iter().copied().filter(|dim| !end.contains(dim)).chain(end.clone()).collect_vec()
            });
            for order in orders.filter(keeps_chain) {
                let tiled = self.tiled(Choice { order, ..plain.clone() }, &chain);
                best = tiled
                    .filter(|it| best.as_ref().is_none_or(|best| it.cycles < 0.98 * best.cycles))
                    .or(best);
            }
        }
        Ok(best.ok_or("no block of it fits in the registers")?)
    }

    /// The choice with the best tile for each dimension in turn.
    fn tiled(&self, choice: Choice, chain: &[usize]) -> Option<Choice> {
        let mut best = self.timed(choice, true)?;
        let dims = best.order.iter().chain(&best.shape.inner[..1]).rev().copied();
        let dims = dims.filter(|dim| !chain.contains(dim) || chain.first() == Some(dim)).collect_vec();
        for &dim in dims.iter().chain(&dims) {
            let extent = best.shape.extents[dim];
            for size in TILES.map(|size| size / extent * extent) {
                let mut other = best.clone();
                other.tiles[dim] = Some(size);
                if size > extent && (size as f64) < 0.7 * self.band.dims[dim].trips {
                    best =
                        self.timed(other, true).filter(|it| it.cycles < 0.97 * best.cycles).unwrap_or(best);
                }
            }
        }
        Some(best)
    }

    /// Where a stream is best packed, if anywhere, with the elements that are copied there each time.
    fn pack(&self, stream: &Stream, choice: &Choice) -> Option<(usize, f64)> {
        let Choice { shape, order, tiles, .. } = choice;
        let lane = shape.lane.filter(|_| self.may_pack(stream, shape))?;
        let after = order.iter().position(|&dim| dim == lane)? + 1;
        let position = after + order[after..].iter().position(|&dim| !stream.has(dim))?;
        let (mut elements, mut uses) = (stream.reads.len() as f64, 1.0);
        for (dim, own) in self.band.dims.iter().enumerate() {
            let whole = tiles[dim].or(own.limits.map(|(least, most)| most - least + 1));
            match (order[..position].contains(&dim), stream.has(dim)) {
                (true, true) => elements *= shape.extents[dim] as f64,
                (false, true) => elements *= whole? as f64,
                (false, false) => {
                    uses *= tiles[dim].map_or(own.trips, |it| it as f64) / shape.extents[dim] as f64
                }
                (true, false) => {}
            }
        }
        let needed = if stream.patterns[lane] == Pattern::Contiguous { 12.0 } else { 2.0 };
        let fits = elements * stream.bytes <= self.planner.target.caches[1] / 4.0;
        Some((position, elements)).filter(|_| fits && (uses >= needed || self.planner.is_eager))
    }

    fn timed(&self, mut choice: Choice, is_ours: bool) -> Option<Choice> {
        let (dims, target) = (&self.band.dims, &self.planner.target);
        let loops = choice.loops();
        // What one trip of each loop spans, from the outside in.
        let mut spans: Spans = dims.iter().map(|dim| dim.trips).collect();
        let mut levels = vec![spans.clone()];
        for (dim, step) in loops
            .iter()
            .copied()
            .chain(choice.shape.inner.iter().map(|&dim| (dim, choice.shape.extents[dim])))
        {
            spans[dim] = spans[dim].min(step as f64);
            levels.push(spans.clone());
        }
        let volume = |level: usize| levels[level].iter().product::<f64>();
        let (instances, tile_loops) = (volume(0), loops.len() - choice.order.len());

        let (mut packed, mut copying, mut packed_until) = (0, 0.0, vec![0; self.streams.len()]);
        choice.packs.clear();
        for (at, stream) in self.streams.iter().enumerate().filter(|_| is_ours) {
            if let Some((position, elements)) = self.pack(stream, &choice) {
                let is_contiguous =
                    choice.shape.lane.is_some_and(|lane| stream.patterns[lane] == Pattern::Contiguous);
                copying += instances / volume(tile_loops + position)
                    * elements
                    * if is_contiguous { 0.5 } else { 1.0 };
                packed |= 1 << at;
                packed_until[at] = levels.len() - 1 - (tile_loops + position);
                choice.packs.push((stream.family.clone(), position));
            }
        }
        let trips = levels[loops.len()][choice.shape.inner[0]];
        let core = instances * self.core(is_ours).cycles(&choice.shape, packed, trips)? + copying;
        let inside_out = levels.iter().rev().cloned().collect_vec();
        let memory =
            traffic::cycles(&self.reaches, &inside_out, &packed_until, &target.caches[..self.band.caches]);
        let serial = core.max(memory) + 0.4 * core.min(memory);

        (choice.cycles, choice.forked) = (serial, None);
        let independent = loops
            .iter()
            .enumerate()
            .filter(|(_, (dim, _))| self.may_fork && is_ours && dims[*dim].is_independent);
        for (position, _) in independent {
            let trips = (volume(position) / volume(position + 1)).ceil();
            let shared = target.shared(serial, instances / volume(position), trips);
            if shared < 0.95 * choice.cycles || self.planner.is_eager && choice.forked.is_none() {
                (choice.cycles, choice.forked) = (shared.min(serial), Some(position));
            }
        }
        Some(choice)
    }
}
