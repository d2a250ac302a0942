//! How many cycles the core spends on a block, if all it needs is in the nearest cache.
//!
//! The figures are those of a recent out-of-order core, and matter only in how they compare.

use super::profile::{Pattern, Stream};
use super::work::{Operation, Timing, Work};
use super::{Band, Shape};
use crate::linear::Var;
use crate::target::Target;

/// What it takes to find out where the fast path of a kernel's loop starts and ends.
const ENTRY_CYCLES: f64 = 25.0;

/// Those for a number in every lane and for a product, and one without which LLVM's allocator spills.
const SPARE_REGISTERS: f64 = 3.0;

/// What the cost of a shape depends on.
pub(super) struct Core<'a> {
    pub band: &'a Band,
    pub work: &'a Work,
    pub streams: &'a [Stream],
    pub target: &'a Target,
    /// What each lane of a masked access takes where the processor has no instruction for it.
    pub emulation_cycles: f64,
}

/// The cycles of one trip of the innermost loop, and of starting and ending the kernel's loop.
struct Block {
    trip: f64,
    entry: f64,
}

impl Core<'_> {
    /// The cycles for each instance, with the `packed` streams read from buffers and the kernel's loop making
    /// `trips`. There are none if the block needs too many registers.
    pub fn cycles(&self, shape: &Shape, packed: u64, trips: f64) -> Option<f64> {
        let size = shape.extents.iter().product::<i64>() as f64;
        let time = shape.inner[0];
        let trips_of = |dim: usize| if dim == time { trips } else { self.band.dims[dim].trips };
        let deep: f64 = shape.deep().iter().map(|&dim| trips_of(dim)).product();
        let block = self.block(shape, packed)?;
        let fast = (block.trip + block.entry / (deep * (trips / shape.extents[time] as f64).max(1.0))) / size;
        if size == 1.0 {
            return Some(fast);
        }

        let packs_all = |lane: usize| {
            let is_plain = |(at, it): (usize, &Stream)| {
                packed >> at & 1 == 1 || matches!(it.patterns[lane], Pattern::Uniform | Pattern::Contiguous)
            };
            packed != 0 && self.target.has_masks && self.streams.iter().enumerate().all(is_plain)
        };
        let masked = shape.lane.filter(|&lane| self.work.is_maskable[lane] || packs_all(lane));
        let mut small = Shape { extents: vec![1; shape.extents.len()], lane: masked, ..shape.clone() };
        masked.into_iter().for_each(|lane| small.extents[lane] = shape.width);
        let slow =
            self.block(&small, packed).map_or(20.0, |it| it.trip + (it.entry - ENTRY_CYCLES + 5.0) / deep);
        let is_emulated = |&(at, it): &(usize, &Stream)| {
            masked.is_some_and(|lane| it.has(lane)) && packed >> at & 1 == 0 && self.is_awkward(it)
        };
        let emulated = self.streams.iter().enumerate().filter(is_emulated).count() as f64;
        let steps_back =
            shape.lane == Some(time) && self.work.is_reduced[time] && trips >= shape.lanes() as f64;
        let edges = masked.filter(|_| !steps_back).map_or(0.0, |lane| {
            let lanes = if lane == time { shape.width } else { shape.lanes() };
            emulated * self.emulation_cycles * lanes as f64 / trips_of(lane)
        });
        let slow = slow / small.lanes() as f64;

        let (mut left_over, mut waste) = (0.0, 1.0);
        for (dim, &extent) in shape.extents.iter().enumerate().filter(|&(_, &extent)| extent > 1) {
            let (extent, trips) = (extent as f64, trips_of(dim));
            let is_exact =
                self.band.dims[dim].is_exact || trips < extent || trips < self.band.dims[dim].trips;
            let rest = if is_exact { trips % extent } else { extent / 2.0 };
            let repeats = self.band.is_repeatable && packed == 0 && trips >= extent;
            if steps_back && dim == time {
                waste *= 1.0 + extent / trips;
            } else if masked == Some(dim) && dim != time || repeats {
                waste *= 1.0 + (extent - rest) % extent / trips;
            } else if masked == Some(dim) {
                left_over += (rest / shape.width as f64).ceil() * shape.width as f64 / trips;
            } else {
                left_over += rest / trips;
            }
            if dim != time
                && self.work.coupled.iter().any(|dims| dims >> dim & 1 == 1 && dims >> time & 1 == 1)
            {
                left_over += extent / trips_of(time);
            }
        }
        Some(fast * waste * (1.0 - left_over).max(0.0) + slow.max(fast) * left_over.min(2.0) + edges)
    }

    fn is_awkward(&self, stream: &Stream) -> bool {
        stream.bytes < 4.0 && !self.target.has_narrow_lanes
    }

    fn block(&self, shape: &Shape, packed: u64) -> Option<Block> {
        let lanes = shape.lanes() as f64;
        let inner: u32 = shape.inner.iter().map(|dim| 1 << dim).sum();
        let unrolled =
            || (0..shape.extents.len()).filter(|&dim| shape.extents[dim] > 1 && Some(dim) != shape.lane);
        let copies = |dims: u32| {
            unrolled()
                .filter(|dim| dims >> dim & 1 == 1)
                .map(|dim| shape.extents[dim] as f64)
                .product::<f64>()
        };
        let is_vector = |dims: u32| shape.lane.is_some_and(|lane| dims >> lane & 1 == 1);
        let registers = |bits: f64| (lanes * bits / self.target.vector_bits as f64).max(0.6);
        let time = shape.inner[0];

        let mut arithmetic = 0.0;
        for &Operation { timing: Timing(scalar, vector, _), dims, bits } in &self.work.operations {
            let each = if is_vector(dims) {
                vector.map_or((scalar + 1.0) * lanes, |it| it * registers(bits))
            } else {
                scalar
            };
            arithmetic += if dims & inner == 0 { 0.0 } else { each * copies(dims) };
        }
        let (mut memory, mut held, mut passing, mut entry, mut addresses) =
            (0.0, 0.0, 0f64, ENTRY_CYCLES, 0.0);
        let mut through_memory = false;
        // The cache gives about a line in each cycle, in at most two parts.
        let line_share = (self.target.vector_bits as f64 / 512.0).max(0.5);
        for (position, stream) in self.streams.iter().enumerate() {
            let is_packed = packed >> position & 1 == 1;
            let pattern = if is_packed {
                Pattern::Contiguous
            } else {
                shape.lane.map_or(Pattern::Uniform, |lane| stream.patterns[lane])
            };
            let (count, width) = (copies(stream.dims), registers(8.0 * stream.bytes));
            let is_transposed = shape.extents[time] > 1
                && shape.lane != Some(time)
                && stream.family.runs_along(Var::Point(time));
            let shuffle = if self.is_awkward(stream) { 3.0 * width } else { width };
            let (load, store) = match pattern {
                Pattern::Uniform if shape.lane.is_some() && !stream.writes.is_empty() => (2.0, 4.0),
                // Going down a column, every access is to a new line.
                Pattern::Uniform if stream.patterns[time] == Pattern::Scattered && shape.lane.is_none() => {
                    (1.2, 2.0)
                }
                Pattern::Uniform => (0.5, 1.0),
                Pattern::Contiguous if is_packed => (line_share * width, 0.0),
                Pattern::Contiguous if stream.patterns[time] == Pattern::Scattered => {
                    (1.4 * line_share * width, 2.5 * width)
                }
                Pattern::Contiguous => (1.4 * line_share * width, 2.5 * line_share * width),
                Pattern::Spaced(stride) => {
                    ((1 + stride.abs()) as f64 * shuffle, (3 + stride.abs()) as f64 * shuffle)
                }
                Pattern::Scattered if is_transposed => (3.0 * shuffle, 5.0 * shuffle),
                Pattern::Scattered => (1.3 * lanes, 1.6 * lanes),
            };
            let (reads, writes) = (stream.reads.len() as f64, stream.writes.len() as f64);
            let found = unrolled()
                .filter(|&dim| stream.has(dim))
                .map(|dim| stream.shared[dim] * (1.0 - 1.0 / shape.extents[dim] as f64));
            let loads = count * (reads - found.fold(0.0, f64::max)).max(reads.min(0.25));
            let loads = match shape.lane.filter(|_| is_transposed && pattern == Pattern::Scattered) {
                // Only neighbours in one row share a transposition.
                Some(_) => loads.min(count * 2.5f64.max(stream.rows_read())),
                None => loads,
            };
            let cycles = loads * load + count * writes * store;
            let holds = if shape.lane.is_some() && (pattern != Pattern::Uniform || writes > 0.0) {
                width.ceil()
            } else {
                1.0
            };
            if stream.dims & inner == 0 && stream.family.is_linear() {
                entry += cycles;
                held += count * holds * if writes > 0.0 { writes } else { reads / 2.0 };
            } else {
                memory += cycles;
                through_memory |= writes > 0.0
                    && (shape.lane == Some(time)
                        || shape.extents[time] == 1 && pattern == Pattern::Scattered);
                // What every row of the block uses stays in registers meanwhile.
                passing += if unrolled().any(|dim| !stream.has(dim)) && pattern != Pattern::Uniform {
                    registers(self.work.widest).ceil() * reads.max(1.0)
                } else {
                    0.0
                };
                let rows =
                    unrolled().filter(|&dim| dim != time && stream.patterns[dim] == Pattern::Scattered);
                addresses += rows.map(|dim| shape.extents[dim] as f64).product::<f64>();
            }
        }
        let available =
            if shape.lane.is_some() { self.target.registers } else { self.target.registers.min(24) } as f64;
        let size = copies(!0);
        let spare = SPARE_REGISTERS - f64::from(self.work.fuses_products);
        if held + passing + spare > available && (size > 1.0 || lanes > shape.width as f64) {
            return None;
        }
        if size * self.work.operations.len() as f64 * registers(self.work.widest).ceil() > 700.0 && size > 1.0
        {
            return None;
        }
        memory += 0.5 * (addresses - 12.0).max(0.0);

        let is_recurrent = |dim: usize| self.band.dims[dim].is_recurrent;
        let chained = unrolled()
            .filter(|&dim| is_recurrent(dim))
            .map(|dim| shape.extents[dim] as f64 / if dim == time { 1.0 } else { 2.0 });
        let step = self.work.latency + if through_memory { 5.0 } else { 0.0 };
        let waiting = if shape.inner.iter().any(|&dim| is_recurrent(dim)) {
            step * chained.product::<f64>()
        } else {
            0.0
        };
        let busiest = arithmetic.max(memory);
        Some(Block {
            trip: (busiest + 0.25 * (arithmetic + memory - busiest) + 0.5).max(waiting) + 0.1 * waiting,
            entry,
        })
    }
}
