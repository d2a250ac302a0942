//! Estimating how many operations a loop runs, and so whether threads pay.
//!
//! The estimate is code that stands before the loop. An inner loop counts for the trips that it makes in
//! the middle of the loops around it, which is exact for a triangle.

use rustc_hash::FxHashMap;
use terrace_analysis::speculation::is_safe_to_speculate;
use terrace_dialects::arith::{self, CmpFPredicate};
use terrace_dialects::scf::{self, Bounds};
use terrace_dialects::{memref, quad};
use terrace_ir::{Builder, Ir, Mapping, Op, Region, Value};

use super::hazards::Hazards;
use super::numbers::{
    both, float_greatest, float_plus, float_times, folded, greatest, minus, plus, quotient, trip_count,
};

/// How many trips a loop is taken to make, or elements a copy to move, if that cannot be known beforehand.
const GUESSED_TRIPS: f64 = 100.0;
/// What a function of the `math` dialect counts for.
const MATH_WORK: f64 = 16.0;
/// A trip with less work than this is done sooner than its value is handed to another thread.
const MIN_ORDERED_WORK: f64 = 24.0;
/// How long a chain of operations is followed to a bound.
const MAX_DEPTH: usize = 40;

/// When threads pay.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Worth {
    Always,
    If(Value),
}

/// The error says why they never do, and then the IR is as it was.
pub(super) fn weigh(
    b: &mut Builder<'_>,
    op: scf::Parallel,
    hazards: &Hazards,
    min_work: u64,
    keeps_order: bool,
) -> Result<Worth, String> {
    if min_work == 0 {
        return Ok(Worth::Always);
    }
    let previous = b.previous_op(op.into());
    b.before(op);
    let mut estimate = Estimate { outermost: op.into(), hazards, known: FxHashMap::default() };
    let (trips, each) = estimate.trips_and_work(b, op.into());
    let total = float_times(b, trips, each);
    let is_large = is_at_least(b, total, min_work as f64);
    let is_heavy = if keeps_order { is_at_least(b, each, MIN_ORDERED_WORK) } else { is_large };
    let pays = both(b, is_large, is_heavy);
    let is_known = |value, truth| b.constant_int(value).is_some_and(|known| known.is_zero() != truth);
    let outcome = if is_known(is_large, false) {
        Err("it has too little work".to_owned())
    } else if is_known(is_heavy, false) {
        Err("its reduction must keep its order, and its trips do little else".to_owned())
    } else {
        Ok(if is_known(pays, true) { Worth::Always } else { Worth::If(pays) })
    };
    let kept = if let Ok(Worth::If(pays)) = outcome { b.defining_op(pays) } else { None };
    let made = std::iter::successors(b.previous_op(op.into()), |&made| b.previous_op(made));
    for made in made.take_while(|&made| Some(made) != previous).collect::<Vec<_>>() {
        if Some(made) != kept && b.is_dead(made) {
            b.erase(made);
        }
    }
    outcome
}

/// About how many operations run inside `op`, from constants alone.
pub(super) fn rough_work(ir: &Ir, op: Op, hazards: &Hazards) -> f64 {
    let inside: f64 =
        ir.children(op).map(|inner| own_work(ir, inner, hazards) + rough_work(ir, inner, hazards)).sum();
    let counted = ir.cast::<scf::For>(op).and_then(|it| it.trip_count(ir));
    let is_loop =
        ["for", "while", "parallel", "forall"].contains(&ir.name(op).rsplit('.').next().unwrap_or_default());
    let trips = counted
        .map_or(if is_loop || has_branches(ir, op) { GUESSED_TRIPS } else { 1.0 }, |trips| trips as f64);
    (inside * trips).min(f32::MAX.into())
}

fn has_branches(ir: &Ir, op: Op) -> bool {
    ir.regions(op).iter().any(|&region| ir.blocks(region).nth(1).is_some())
}

fn own_work(ir: &Ir, op: Op, hazards: &Hazards) -> f64 {
    if ir.operands(op).is_empty() && ir.is_free_of_effects(op) {
        0.0
    } else if ir.is::<memref::Copy>(op) {
        let count = ir.ty(ir.operands(op)[0]).shape().and_then(terrace_ir::types::element_count);
        count.map_or(GUESSED_TRIPS, |count| count as f64)
    } else if ir.is::<quad::CopyBytes>(op) || ir.is::<quad::Fill>(op) {
        GUESSED_TRIPS
    } else if ir.name(op).starts_with("math.") {
        MATH_WORK
    } else {
        hazards.work_of_call(ir, op).unwrap_or(1.0)
    }
}

fn number(b: &mut Builder<'_>, number: f64) -> Value {
    arith::float(b, number, b.context().float_type(terrace_ir::FloatKind::F64))
}

fn is_at_least(b: &mut Builder<'_>, work: Value, least: f64) -> Value {
    let least = number(b, least);
    let is_enough = arith::CmpF::emit(b, CmpFPredicate::Oge, work, least);
    folded(b, is_enough)
}

struct Estimate<'a> {
    outermost: Op,
    hazards: &'a Hazards,
    /// What stands before the loop for each value inside it that has been asked about.
    known: FxHashMap<Value, Option<Value>>,
}

impl Estimate<'_> {
    /// How many trips a counted loop makes, and the work of each.
    fn trips_and_work(&mut self, b: &mut Builder<'_>, op: Op) -> (Value, Value) {
        let bounds: Vec<Bounds> = match b.cast::<scf::Parallel>(op) {
            Some(parallel) => parallel.bounds(b).collect(),
            None => b.cast::<scf::For>(op).map(|it| it.bounds(b)).into_iter().collect(),
        };
        let (body, mut trips) = (b.regions(op)[0], number(b, 1.0));
        for (position, bounds) in bounds.into_iter().enumerate() {
            let count = self.enter(b, bounds, b.region_arguments(body)[position]);
            let count = count.unwrap_or_else(|| number(b, GUESSED_TRIPS));
            trips = float_times(b, trips, count);
        }
        (trips, self.work_of_region(b, body))
    }

    /// Puts the variable in the middle of its range, and gives the number of trips.
    fn enter(&mut self, b: &mut Builder<'_>, bounds: Bounds, variable: Value) -> Option<Value> {
        if b.ty(variable).bit_width()? < 8 {
            return None;
        }
        let [lower, upper, step] =
            [bounds.lower, bounds.upper, bounds.step].map(|it| self.early(b, it, MAX_DEPTH));
        // The loop may never be reached with these numbers, so they may be poison or a step of zero.
        let [lower, upper, step] = [lower?, upper?, step?].map(|it| match b.constant(it) {
            Some(_) => it,
            None => quad::Freeze::emit(b, it),
        });
        let [one, two] = [1, 2].map(|constant| arith::int(b, constant, b.ty(step)));
        let step = greatest(b, step, one);
        let distance = minus(b, upper, lower);
        let half = quotient(b, distance, two);
        self.known.insert(variable, Some(plus(b, lower, half)));
        let mut count = trip_count(b, Bounds { lower, upper, step });
        if b.ty(count).is_index() {
            count = arith::IndexCastUI::emit(b, count, b.context().int_type(64));
            count = folded(b, count);
        }
        let count = arith::UIToFP::emit(b, count, b.context().float_type(terrace_ir::FloatKind::F64));
        Some(folded(b, count))
    }

    /// Computes before the loop what a value is in the middle of it, if that is safe.
    fn early(&mut self, b: &mut Builder<'_>, value: Value, depth: usize) -> Option<Value> {
        if !b.is_defined_inside(value, self.outermost) {
            return Some(value);
        } else if let Some(&known) = self.known.get(&value) {
            return known;
        }
        self.known.insert(value, None);
        let is_plain =
            |&op: &Op| b.results(op).len() == 1 && b.is_free_of_effects(op) && is_safe_to_speculate(b, op);
        let (op, mut mapping) =
            (b.defining_op(value).filter(|op| depth > 0 && is_plain(op))?, Mapping::default());
        for operand in b.operands(op).to_vec() {
            mapping.insert(operand, self.early(b, operand, depth - 1)?);
        }
        b.clone_op(op, &mut mapping);
        let copy = folded(b, mapping.value(value));
        self.known.insert(value, Some(copy));
        Some(copy)
    }

    fn work_of_region(&mut self, b: &mut Builder<'_>, region: Region) -> Value {
        let ops: Vec<Op> = b.blocks(region).flat_map(|block| b.ops(block)).collect();
        let mut work = number(b, ops.iter().map(|&op| own_work(b, op, self.hazards)).sum());
        for op in ops {
            let inside = if b.regions(op).is_empty() {
                continue;
            } else if b.is::<scf::For>(op) || b.is::<scf::Parallel>(op) {
                let (trips, each) = self.trips_and_work(b, op);
                float_times(b, trips, each)
            } else {
                let mut most = number(b, 0.0);
                for region in b.regions(op).to_vec() {
                    let own = self.work_of_region(b, region);
                    most = float_greatest(b, most, own);
                }
                let trips = number(
                    b,
                    if b.is::<scf::While>(op) || has_branches(b, op) { GUESSED_TRIPS } else { 1.0 },
                );
                float_times(b, most, trips)
            };
            work = float_plus(b, work, inside);
        }
        work
    }
}
