//! How many cycles the core spends on a block, if all it needs is in the nearest cache.
//!
//! The figures are those of a recent out-of-order core, and matter only in how they compare.

use terrace_ir::{Ir, Type};

use super::profile::{Pattern, Stream, is_maskable, varying_dims};
use super::{Band, Shape};
use crate::linear::Var;
use crate::model::{Action, Statement, Step};
use crate::target::Target;

/// What it takes to find out where the fast path of a kernel's loop starts and ends.
const ENTRY_CYCLES: f64 = 25.0;

/// An operation's cycles: between one and the next for scalars, the same for each register of a vector, and
/// until its result is ready. A vector has none if it is done lane by lane.
#[derive(Clone, Copy)]
struct Timing(f64, Option<f64>, f64);

fn timing(name: &str, is_wide: bool, is_by_constant: bool) -> Timing {
    match name.split_once('.').map_or(name, |(_, name)| name) {
        "divf" if is_wide => Timing(5.0, Some(9.0), 13.0),
        "divf" => Timing(3.0, Some(6.0), 10.0),
        "sqrt" if is_wide => Timing(9.0, Some(17.0), 21.0),
        "sqrt" => Timing(5.0, Some(10.0), 15.0),
        own if own.contains("div") || own.starts_with("rem") && own != "remf" => match is_by_constant {
            true => Timing(1.5, (!is_wide).then_some(4.0), 6.0),
            false => Timing(7.0, None, 14.0),
        },
        "absf" | "absi" | "copysign" | "floor" | "ceil" | "trunc" | "roundeven" | "fma" | "ctpop"
        | "ctlz" | "cttz" => Timing(0.5, Some(1.0), 3.0),
        own if name.starts_with("math.") || own == "remf" => Timing(25.0, None, 40.0),
        "muli" => Timing(1.0, Some(1.0), 3.0),
        own if own.ends_with('f') || own.contains("fp") => Timing(0.35, Some(0.5), 3.0),
        _ => Timing(0.3, Some(0.5), 1.0),
    }
}

pub(crate) fn is_slow(name: &str) -> bool {
    timing(name, false, false).0 > 2.0
}

fn bits(ty: Type) -> f64 {
    f64::from(ty.bit_width().unwrap_or(64))
}

struct Operation {
    timing: Timing,
    dims: u32,
    bits: f64,
}

/// The arithmetic of a band's main statements.
pub(super) struct Work {
    operations: Vec<Operation>,
    /// The longest wait from a load of what the band writes to a store.
    latency: f64,
    /// The bits of the widest and of the narrowest number that a vector would hold.
    pub widest: f64,
    pub narrowest: f64,
    /// For each dimension, whether a part of a vector along it can run as one.
    is_maskable: Vec<bool>,
    /// The pairs of dimensions that share a constraint.
    coupled: Vec<u32>,
}

fn step_timing(ir: &Ir, statement: &Statement, step: &Step) -> Option<Timing> {
    let is_by_constant = step.operands.get(1).is_some_and(|&divisor| match statement.body[divisor].action {
        Action::Outside(value) => ir.constant(value).is_some(),
        ref action => matches!(action, Action::Constant(_) | Action::Integer(_)),
    });
    let name = match step.action {
        Action::Compute(op) | Action::Divide(op) => ir.name(op),
        Action::Binary(name, _) => name,
        Action::Affine(_) => "divsi",
        Action::Offset(_) | Action::Resize { .. } => "addi",
        Action::Combine(_) | Action::Update(..) if step.ty.float_kind().is_some() => "addf",
        Action::Combine(_) | Action::Update(..) | Action::Select | Action::Holds(_) | Action::Index(_) => {
            "addi"
        }
        _ => return None,
    };
    Some(timing(name, bits(step.ty) > 32.0, is_by_constant || matches!(step.action, Action::Affine(_))))
}

impl Work {
    pub fn of(ir: &Ir, band: &Band, streams: &[Stream], target: &Target) -> Self {
        let (mut operations, mut latency, mut widest, mut coupled) = (Vec::new(), 0f64, 8f64, Vec::new());
        let is_written = |array| streams.iter().any(|it| it.family.array == array && !it.writes.is_empty());
        for statement in band.main_statements() {
            let (varying, mut ready) = (varying_dims(statement), Vec::<f64>::new());
            for (step, &dims) in statement.body.iter().zip(&varying) {
                let timing = step_timing(ir, statement, step);
                let starts = step.access().is_some_and(|it| is_written(it.array))
                    && !matches!(step.action, Action::Store(_));
                let inputs = step
                    .inputs()
                    .map(|input| ready[input])
                    .fold(if starts { 0.0 } else { f64::MIN }, f64::max);
                ready.push(inputs + timing.map_or(0.0, |timing| timing.2));
                latency = latency.max(if step.writes() { ready[ready.len() - 1] } else { 0.0 });
                if dims != 0 && !step.ty.is_index() {
                    widest = widest.max(bits(step.ty));
                }
                let bits =
                    step.operands.iter().map(|&it| bits(statement.body[it].ty)).fold(bits(step.ty), f64::max);
                operations.extend(timing.map(|timing| Operation { timing, dims, bits }));
            }
            let dims_of = |row: &crate::linear::Linear| {
                (0..band.dims.len()).filter(|&dim| row.has(Var::Point(dim))).map(|dim| 1 << dim).sum::<u32>()
            };
            coupled.extend(statement.domain.iter().map(dims_of).filter(|dims| dims.count_ones() > 1));
        }
        let maskable = |dim| target.has_masks && band.main_statements().all(|it| is_maskable(it, dim));
        Self {
            operations,
            latency,
            widest,
            narrowest: streams.iter().map(|stream| 8.0 * stream.bytes).fold(widest, f64::min),
            is_maskable: (0..band.dims.len()).map(maskable).collect(),
            coupled,
        }
    }
}

/// What the cost of a shape depends on.
pub(super) struct Core<'a> {
    pub band: &'a Band,
    pub work: &'a Work,
    pub streams: &'a [Stream],
    pub target: &'a Target,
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
        let slow = slow / small.lanes() as f64;

        let (mut left_over, mut waste) = (0.0, 1.0);
        for (dim, &extent) in shape.extents.iter().enumerate().filter(|&(_, &extent)| extent > 1) {
            let (extent, trips) = (extent as f64, trips_of(dim));
            let is_exact =
                self.band.dims[dim].is_exact || trips < extent || trips < self.band.dims[dim].trips;
            let rest = if is_exact { trips % extent } else { extent / 2.0 };
            let repeats = self.band.is_repeatable && packed == 0 && trips >= extent;
            if masked == Some(dim) && dim != time || repeats {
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
        Some(fast * waste * (1.0 - left_over).max(0.0) + slow.max(fast) * left_over.min(2.0))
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
            let (load, store) = match pattern {
                Pattern::Uniform if shape.lane.is_some() && !stream.writes.is_empty() => (2.0, 4.0),
                // Going down a column, every access is to a new line.
                Pattern::Uniform if stream.patterns[time] == Pattern::Scattered && shape.lane.is_none() => {
                    (1.2, 2.0)
                }
                Pattern::Uniform => (0.5, 1.0),
                Pattern::Contiguous if is_packed => (width, 0.0),
                Pattern::Contiguous => (1.4 * width, 2.5 * width),
                Pattern::Spaced(stride) => {
                    ((1 + stride.abs()) as f64 * width, (3 + stride.abs()) as f64 * width)
                }
                Pattern::Scattered if is_transposed => (3.0 * width, 5.0 * width),
                Pattern::Scattered => (1.3 * lanes, 1.6 * lanes),
            };
            let (reads, writes) = (stream.reads.len() as f64, stream.writes.len() as f64);
            let found = unrolled()
                .filter(|&dim| stream.has(dim))
                .map(|dim| stream.shared[dim] * (1.0 - 1.0 / shape.extents[dim] as f64));
            let loads = count * (reads - found.fold(0.0, f64::max)).max(reads.min(0.25));
            let loads =
                if is_transposed && pattern == Pattern::Scattered { loads.min(2.5 * count) } else { loads };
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
                through_memory |= writes > 0.0 && (shape.extents[time] == 1 || shape.lane == Some(time));
                // What every row of the block uses stays in registers meanwhile.
                passing += if unrolled().any(|dim| !stream.has(dim)) && pattern != Pattern::Uniform {
                    holds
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
        if held + passing + 2.0 > available && (size > 1.0 || lanes > shape.width as f64) {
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
