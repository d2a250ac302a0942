//! How many cycles go on bringing a kernel's data into each cache.
//!
//! A cache is taken to keep data from one trip of a loop to the next if all that a trip touches fits in it.

use smallvec::SmallVec;

use super::profile::Stream;
use crate::linear::Var;

const LINE: f64 = 64.0;
/// For a miss in each cache: the cycles for each line of a steady stream, and those lost in starting one.
const MISS_CYCLES: [(f64, f64); 3] = [(2.0, 1.5), (3.0, 12.0), (4.0, 25.0)];
/// How much of that is felt for a buffer in the second cache, which is read from end to end.
const BUFFER_SHARE: f64 = 0.1;
/// How many streams the processor can follow at once.
pub(super) const STREAMS_FOLLOWED: f64 = 18.0;

/// How many values each dimension takes.
pub(super) type Spans = SmallVec<[f64; 8]>;

/// Dimensions, each with the step that a subscript takes in it.
type Steps = SmallVec<[(usize, f64); 2]>;

/// The shape of what a stream touches, as rows of consecutive lines.
#[derive(Clone, Copy)]
struct Footprint {
    rows: f64,
    lines: f64,
}

/// A stream's subscripts, in a form that is quick to use.
pub(super) struct Reach {
    /// For each subscript, the spread of its constants, and its step in each dimension that it has.
    subscripts: Vec<(f64, Steps)>,
    bytes: f64,
    /// The length of a row, if that is short and so likely to be gone through whole.
    short_row: Option<f64>,
    weight: f64,
    /// Whether each run of the kernel touches other elements.
    is_fresh: bool,
}

impl Reach {
    pub fn of(stream: &Stream, dims: usize, row_length: Option<f64>) -> Self {
        let subscripts = stream.family.subscripts.iter().enumerate().map(|(position, subscript)| {
            let constants = || stream.reads.iter().chain(&stream.writes).map(|constants| constants[position]);
            let spread = (constants().max().unwrap_or(0) - constants().min().unwrap_or(0)).min(16) as f64;
            let step = |dim| subscript.as_ref().map_or(0, |it| it.coefficient(Var::Point(dim)).abs());
            let steps = (0..dims).filter(|&dim| step(dim) != 0).map(|dim| (dim, step(dim) as f64));
            (if subscript.is_some() { spread } else { 15.0 }, steps.collect())
        });
        let mut vars = stream.family.subscripts.iter().flatten().flat_map(|subscript| subscript.vars());
        Self {
            subscripts: subscripts.collect(),
            bytes: stream.bytes,
            short_row: row_length.filter(|length| length * stream.bytes <= 2.0 * LINE),
            weight: if stream.writes.is_empty() { 1.0 } else { 1.5 },
            is_fresh: vars.any(|var| matches!(var, Var::Counter(_))),
        }
    }

    /// The same elements in a buffer of their own if `is_packed`.
    fn footprint(&self, spans: &[f64], is_packed: bool) -> Footprint {
        let measure = |(spread, steps): &(f64, Steps)| {
            let span = steps.iter().map(|&(dim, step)| step * (spans[dim] - 1.0)).sum::<f64>() + spread + 1.0;
            (span, span.min(steps.iter().map(|&(dim, _)| spans[dim]).product::<f64>() * (spread + 1.0)))
        };
        let mut each = self.subscripts.iter().rev().map(measure);
        let (mut span, mut count) = each.next().unwrap_or((1.0, 1.0));
        if let Some(length) = self.short_row {
            let (outer_span, outer_count) = each.next().unwrap_or((1.0, 1.0));
            (span, count) = (span + (outer_span - 1.0) * length, count * outer_count);
        }
        let rows: f64 = each.map(|(_, count)| count).product();
        let lines = (span - 1.0) * self.bytes / LINE + 1.0;
        match is_packed {
            true => Footprint { rows: 1.0, lines: rows * count * self.bytes / LINE },
            false if count < lines => Footprint { rows: rows * count, lines: 1.0 },
            false => Footprint { rows, lines },
        }
    }
}

/// The cycles for one run of a kernel. `levels` are the spans of a block, then of each loop from the innermost
/// out. A stream is read from a buffer up to the level that `packed_until` gives.
pub(super) fn cycles(reaches: &[Reach], levels: &[Spans], packed_until: &[usize], caches: &[f64]) -> f64 {
    let at = |level: usize| {
        let each = reaches.iter().zip(packed_until);
        each.map(move |(reach, &until)| reach.footprint(&levels[level], level < until))
    };
    let footprints: Vec<SmallVec<[Footprint; 8]>> =
        (0..levels.len()).map(|level| at(level).collect()).collect();
    let bytes =
        |level: &SmallVec<[Footprint; 8]>| level.iter().map(|it| it.rows * it.lines * LINE).sum::<f64>();
    let volume = |level: usize| levels[level].iter().product::<f64>();
    let top = levels.len() - 1;
    let mut total = 0.0;
    for (cache, (capacity, (line_cycles, start_cycles))) in caches.iter().zip(MISS_CYCLES).enumerate() {
        let fitting = footprints.iter().take_while(|level| bytes(level) <= 0.7 * capacity).count();
        let level = fitting.clamp(1, top);
        for (position, reach) in
            reaches.iter().enumerate().filter(|(_, reach)| fitting <= top || reach.is_fresh)
        {
            let Footprint { rows, lines } = footprints[level][position];
            // The prefetcher sees a row only as far as it is gone through before too many others are started.
            let followed = footprints[..=level]
                .iter()
                .map(|it| it[position])
                .take_while(|it| it.rows <= STREAMS_FOLLOWED);
            let run = followed.map(|it| it.lines).fold(footprints[0][position].lines, f64::max);
            let is_buffered = cache == 0 && level < packed_until[position];
            total += if is_buffered { BUFFER_SHARE } else { 1.0 } * volume(top) / volume(level)
                * rows
                * lines
                * (reach.weight * line_cycles + start_cycles / run);
        }
    }
    total
}
