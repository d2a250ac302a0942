//! Reading a nest from the IR.
//!
//! Carried values become elements of arrays, choices by data become guards, and short inner loops are unrolled.

mod computations;
mod control;
mod memory;

use std::ops::Range;

use rustc_hash::FxHashMap;
use terrace_analysis::alias::Transfer;
use terrace_dialects::{affine, scf};
use terrace_ir::{FloatKind, Ir, Op, OpKind, Region, Type, Value};

use crate::model::indices::Indices;
use crate::model::trace::Trace;
use crate::model::{Access, Action, Nest, borders, channels, narrow, reductions, slice, speculation, trips};
use crate::{Obstacle, Result};

const MOST_STEPS: usize = 2000;
const MOST_WITH_BORDERS: usize = 32;
/// Inner loops are unrolled while that makes no more copies, and no more operations, than these.
const UNROLLED: (u128, u128) = (27, 300);

/// The nest whose outermost loops are `roots`. With `fast_math`, sums of floats may be reordered.
pub(crate) fn read(ir: &Ir, roots: &[Op], fast_math: bool) -> Result<Nest> {
    match attempt(ir, roots, fast_math, true).transpose() {
        Some(outcome) => outcome,
        None => Ok(attempt(ir, roots, fast_math, false)?.expect("it has no channels to coalesce")),
    }
}

/// There is no nest if it `keeps_channels` as loops, and those cannot be coalesced.
fn attempt(ir: &Ir, roots: &[Op], fast_math: bool, keeps_channels: bool) -> Result<Option<Nest>> {
    let mut reader = Reader {
        channels: keeps_channels.then(Vec::new),
        ir,
        indices: Indices::new(ir, roots),
        trace: Trace::new(ir.location(roots[0])),
        values: FxHashMap::default(),
        homes: FxHashMap::default(),
        other_branches: Vec::new(),
    };
    let (mut numbers, mut results) = (Vec::new(), Vec::new());
    for counted in roots.iter().filter_map(|&root| ir.cast::<affine::For>(root)) {
        numbers.push(reader.trace.loops.len());
        results.extend(reader.counted_loop(counted)?.iter().map(|home| home.array));
    }
    let mut whole = slice::statements(ir, &mut reader.trace);
    let coalesce = |(number, count)| channels::coalesce(&reader.trace.arrays, &mut whole, number, count);
    if !reader.channels.into_iter().flatten().map(coalesce).all(|outcome| outcome.is_some()) {
        return Ok(None);
    }
    let split: Vec<_> = whole.iter().flat_map(|statement| borders::split(ir, statement)).collect();
    let mut statements = if split.len() <= MOST_WITH_BORDERS { split } else { whole };
    for statement in &mut statements {
        speculation::unguard_loads(ir, &mut reader.trace.arrays, statement);
        statement.body =
            narrow::narrowed(ir, reductions::find(ir, std::mem::take(&mut statement.body), fast_math));
    }
    trips::estimate(ir, &reader.trace.arrays, &mut statements);
    Ok(Some(Nest {
        params: reader.indices.params,
        arrays: reader.trace.arrays,
        statements,
        roots: numbers,
        results,
    }))
}

struct Reader<'a> {
    ir: &'a Ir,
    indices: Indices<'a>,
    trace: Trace,
    /// The step that gives each value.
    values: FxHashMap<Value, usize>,
    /// Where a value is bound to end up, and so may be kept from the start.
    homes: FxHashMap<Value, Access>,
    /// The steps of the branches that were not taken to get here.
    other_branches: Vec<Range<usize>>,
    /// The number and the trips of each loop over channels, unless those are unrolled.
    channels: Option<Vec<(usize, i64)>>,
}

fn is_number(ty: Type) -> bool {
    ty.is_index()
        || ty.is_signless_int() && matches!(ty.int_width(), Some(1 | 8 | 16 | 32 | 64))
        || matches!(ty.float_kind(), Some(FloatKind::F32 | FloatKind::F64))
}

/// How many copies of its innermost operations unrolling a loop and all inside it makes, if they are few.
fn copies(ir: &Ir, op: Op) -> Option<u128> {
    let own = if let Some(counted) = ir.cast::<affine::For>(op) { counted.trip_count(ir)? } else { 1 };
    // A loop along a row of results is better made a vector.
    if own > channels::MOST_CHANNELS as u128
        && ir.cast::<affine::For>(op).is_some_and(|it| places_results(ir, it.variable(ir), 3))
    {
        return None;
    }
    let inner = ir.children(op).try_fold(1, |most: u128, child| Some(most.max(copies(ir, child)?)))?;
    Some(own.checked_mul(inner)?).filter(|&total| total <= UNROLLED.0 && !ir.is::<affine::If>(op))
}

/// Whether an index says where something is stored, by itself or through at most `reach` operations.
fn places_results(ir: &Ir, index: Value, reach: u32) -> bool {
    ir.users(index).any(|user| match Transfer::of(ir, user) {
        Some(transfer) => transfer.is_store && transfer.value != index,
        None => {
            reach > 0
                && ir.results(user).iter().any(|it| ir.ty(it).is_index() && places_results(ir, it, reach - 1))
        }
    })
}

/// How many trips a loop makes, if it is short and might be joined with a long one around it.
fn channel_count(ir: &Ir, counted: affine::For) -> Option<i64> {
    let count =
        counted.trip_count(ir).filter(|count| (2..=channels::MOST_CHANNELS as u128).contains(count))?;
    let around =
        ir.parent_op(counted.op()).filter(|&op| ir.is::<affine::For>(op) && copies(ir, op).is_none());
    around.filter(|_| ir.results(counted.op()).is_empty()).map(|_| count as i64)
}

impl Reader<'_> {
    fn obstacle(&self, op: impl Into<Op>, what: &str) -> Obstacle {
        let op = op.into();
        Obstacle { reason: format!("'{}' {what}", self.ir.name(op)), place: Some(self.ir.location(op)) }
    }

    fn value(&mut self, user: Op, value: Value) -> Result<usize> {
        let ty = self.ir.ty(value);
        if let Some(&step) = self.values.get(&value) {
            return Ok(step);
        } else if !is_number(ty) {
            return Err(self.obstacle(user, &format!("works on '{ty}'")));
        }
        let action = if self.indices.is_outside(value) {
            Action::Outside(value)
        } else {
            Action::Index(
                self.indices.value(value).ok_or_else(|| self.obstacle(user, "uses an unknown value"))?,
            )
        };
        Ok(self.trace.push(action, &[], ty))
    }

    fn all(&mut self, user: Op, values: &[Value]) -> Result<Vec<usize>> {
        values.iter().map(|&value| self.value(user, value)).collect()
    }

    fn define(&mut self, values: impl IntoIterator<Item = Value>, steps: Vec<usize>) {
        self.values.extend(values.into_iter().zip(steps));
    }

    /// Reads the one block of a region, and gives the steps for what it yields.
    fn region(&mut self, region: Region) -> Result<Vec<usize>> {
        let Some(block) = self.ir.entry_block(region) else { return Ok(Vec::new()) };
        let end = self.ir.terminator(region);
        self.ir.ops(block).take_while(|&op| op != end).try_for_each(|op| self.op(op))?;
        self.all(end, self.ir.operands(end))
    }

    fn op(&mut self, op: Op) -> Result<()> {
        let ir = self.ir;
        self.trace.location = ir.location(op);
        // What was linear in one unrolled copy need not be in the next.
        for result in ir.results(op) {
            self.values.remove(&result);
            self.indices.forget(result);
        }
        if self.trace.steps.len() > MOST_STEPS {
            return Err("it has too many operations".into());
        } else if let Some(counted) = ir.cast::<affine::For>(op) {
            let size = |copies| copies * ir.descendants(op).count() as u128;
            if let Some((channels, count)) = self.channels.as_mut().zip(channel_count(ir, counted)) {
                channels.push((self.trace.loops.len(), count));
            } else if copies(ir, op).is_some_and(|copies| size(copies) <= UNROLLED.1) {
                return self.unrolled(counted);
            }
            let homes = self.counted_loop(counted)?;
            self.load_results(op, homes);
        } else if let Some(choice) = ir.cast::<affine::If>(op) {
            self.choice_by_counters(choice)?;
        } else if let Some(choice) = ir.cast::<scf::If>(op) {
            let condition = self.value(op, choice.condition(ir))?;
            self.guarded(op, condition)?;
        } else if let Some(transfer) = Transfer::of(ir, op) {
            let access = self.access(transfer)?;
            if transfer.is_store {
                let value = self.value(op, transfer.value)?;
                self.assign(access, value);
            } else {
                self.values.insert(transfer.value, self.trace.load(access));
            }
        } else if let Some(linear) = self.indices.result(op) {
            self.indices.define(ir.result(op, 0), linear);
        } else {
            let step = self.computation(op)?;
            self.values.insert(ir.result(op, 0), step);
        }
        Ok(())
    }
}
