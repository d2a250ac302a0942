//! A block of instances and the loops directly around it, with the elements that those do not move in registers.

use itertools::Itertools;
use terrace_dialects::{arith, scf};
use terrace_ir::{Builder, Value};

use super::cells::{Cells, Neighbours};
use super::held::{Held, Role};
use super::kernel::for_some_lane;
use super::lanes;
use super::memory::{Accessor, Place};
use super::relay::Relay;
use super::scope::{Scope, all, finished_loop, plus};
use super::steps::Instance;
use crate::kernel::{Family, Prefetch, Shape};
use crate::linear::{Linear, Var};
use crate::model::Statement;

const TINY_STEPS: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    pub statements: &'a [Statement],
    pub shape: &'a Shape,
    /// The constraints that may fail in some lanes, apart from those of the short loops.
    pub masks: &'a [Linear],
    pub apart: &'a [[Family; 2]],
}

/// The trips of the kernel's own loop that one start of the fast path makes.
#[derive(Clone, Copy)]
pub(super) struct Run {
    /// No block starts here or later.
    pub end: Value,
    /// Where its whole steps stop, if one more block is to start just before `end` and take the terms from there on.
    pub covered: Option<Value>,
}

/// An expression at a point so far into a block, in terms of the block's first point.
pub(super) fn moved(linear: &Linear, offset: &[i64]) -> Linear {
    linear.clone()
        + offset.iter().enumerate().map(|(dim, by)| linear.coefficient(Var::Point(dim)) * by).sum::<i64>()
}

/// The values that loops carry.
fn carried(held: &[Held]) -> Vec<Value> {
    held.iter().filter(|cell| cell.role != Role::Read).map(|cell| cell.value).collect()
}

fn carry(held: &mut [Held], values: &[Value]) {
    held.iter_mut()
        .filter(|cell| cell.role != Role::Read)
        .zip(values)
        .for_each(|(cell, &value)| cell.value = value);
}

impl Block<'_> {
    /// Runs the block once or, else for each step of a `run`.
    pub fn emit(&self, b: &mut Builder<'_>, scope: &Scope, run: Option<Run>) {
        let end = run.map(|run| run.end);
        let inner = if end.is_some() { &self.shape.inner[..] } else { self.shape.deep() };
        let accessor = Accessor { scope, shape: self.shape };
        let mut held = if inner.is_empty() { Vec::new() } else { self.held(b, accessor, inner) };
        if end.is_some() {
            self.prefetch(b, accessor, false);
        }
        self.loops(b, scope, inner, end, &mut held);
        if let Some(Run { end, covered: Some(covered) }) = run {
            let (time, mut scope) = (Var::Point(inner[0]), scope.clone());
            let unseen = Linear::from(time) - scope.add_param(covered);
            let last = plus(b, end, -1);
            self.body(b, &scope.with(time, last), &mut held, &mut [], &[unseen]);
        }
        held.iter().for_each(|cell| cell.put_back(b, accessor));
    }

    /// The constraints of the short loops that may fail in some lanes.
    pub fn deep_masks(&self) -> Vec<Linear> {
        let has_lane = |row: &Linear| self.shape.lane_var().is_some_and(|lane| row.has(lane));
        self.statements[0]
            .domain
            .iter()
            .filter(|row| self.shape.is_deep(row) && has_lane(row))
            .cloned()
            .collect()
    }

    /// Fetches ahead for a later trip of the kernel's own loop, or else for the next block.
    fn prefetch(&self, b: &mut Builder<'_>, accessor: Accessor<'_>, is_for_loop: bool) {
        for Prefetch { family, dim, distance } in &self.shape.prefetched {
            let accesses = self.statements.iter().flat_map(Statement::accesses).map(|(.., access)| access);
            let mut accesses = accesses.filter(|_| self.shape.inner.contains(dim) == is_for_loop);
            let Some(access) = accesses.find(|access| Family::of(access) == *family) else { continue };
            let firsts = self.offsets().into_iter().filter(|offset| offset[self.shape.inner[0]] == 0);
            let places = firsts.map(|mut offset| {
                offset[*dim] += distance;
                Place::at(access, &offset, &[])
            });
            places.dedup().for_each(|place| accessor.prefetch(b, &place));
        }
    }

    /// The place of each copy within the block, in the order in which they run.
    pub fn offsets(&self) -> Vec<Vec<i64>> {
        self.shape.unrolled().fold(vec![vec![0; self.shape.extents.len()]], |offsets, dim| {
            let each = offsets.into_iter().cartesian_product(0..self.shape.extents[dim]);
            each.map(|(mut offset, by)| {
                offset[dim] = by;
                offset
            })
            .collect()
        })
    }

    pub fn masks_at(&self, offset: &[i64]) -> Vec<Linear> {
        self.masks.iter().map(|row| moved(row, offset)).collect()
    }

    fn loops(
        &self,
        b: &mut Builder<'_>,
        scope: &Scope,
        inner: &[usize],
        end: Option<Value>,
        held: &mut [Held],
    ) {
        let Some((&dim, deeper)) = inner.split_first() else {
            return self.body(b, scope, held, &mut [], &[]);
        };
        let var = Var::Point(dim);
        let bounds = match end {
            Some(upper) => {
                scf::Bounds { lower: scope.get(var), upper, step: arith::index(b, self.shape.extents[dim]) }
            }
            None => {
                let deep = self.statements[0].domain.iter().filter(|row| self.shape.is_deep(row));
                let mut rows = for_some_lane(&deep.chain(self.masks).cloned().collect_vec(), self.shape);
                rows.retain(|row| !deeper.iter().any(|&dim| row.has(Var::Point(dim))));
                scope.scanning(b, &rows, var, 1)
            }
        };
        let deep_masks = self.deep_masks();
        if end.is_some() && deeper.is_empty() {
            return self.relaying(b, scope, bounds, held);
        } else if !deeper.is_empty() || deep_masks.is_empty() {
            return self.counted(b, scope, inner, bounds, held);
        }
        // What holds on the first trip and on the last holds on all.
        let corners = deep_masks.iter().map(|row| self.shape.at_corner(row, -1)).collect_vec();
        let ends =
            [bounds.lower, plus(b, bounds.upper, -1)].map(|trip| scope.with(var, trip).holds(b, &corners));
        let mut plain = self.statements.to_vec();
        plain[0].domain.retain(|row| !deep_masks.contains(row));
        let run = |b: &mut Builder<'_>, statements| {
            let mut held = held.to_vec();
            Block { statements, ..*self }.counted(b, scope, inner, bounds, &mut held);
            carried(&held)
        };
        let (is_whole, types) = (all(b, ends.to_vec()), b.types(carried(held)));
        let choice =
            scf::If::with_branches(b, is_whole, &types, |b| run(b, &plain), |b| run(b, self.statements));
        carry(held, &b.results(choice.into()).to_vec());
    }

    /// The first of the `inner` loops, around the others.
    fn counted(
        &self,
        b: &mut Builder<'_>,
        scope: &Scope,
        inner: &[usize],
        bounds: scf::Bounds,
        held: &mut [Held],
    ) {
        let results = finished_loop(b, bounds, &carried(held), |b, counter, values| {
            carry(held, values);
            self.loops(b, &scope.with(Var::Point(inner[0]), counter), &inner[1..], None, held);
            carried(held)
        });
        carry(held, &results);
    }

    /// The kernel's own loop, in which what one trip stores for the next stays in a register.
    fn relaying(&self, b: &mut Builder<'_>, scope: &Scope, bounds: scf::Bounds, held: &mut [Held]) {
        let accessor = Accessor { scope, shape: self.shape };
        let (mut relays, count) = (Relay::find(b, self, accessor), carried(held).len());
        let all = |held: &[Held], relays: &[Relay]| {
            [carried(held), relays.iter().map(|it| it.value).collect()].concat()
        };
        let initial = all(held, &relays);
        let trip = |b: &mut Builder<'_>, counter, values: &[Value]| {
            carry(held, values);
            relays.iter_mut().zip(&values[count..]).for_each(|(relay, &value)| relay.value = value);
            self.body(b, &scope.with(Var::Point(self.shape.inner[0]), counter), held, &mut relays, &[]);
            all(held, &relays)
        };
        // One small instance is too little work for a trip, so LLVM may unroll that.
        let is_tiny = self.shape.extents.iter().all(|&extent| extent == 1)
            && matches!(self.statements, [only] if only.thin_in.is_none() && only.body.len() <= TINY_STEPS);
        let results = if is_tiny {
            scf::For::with_body(b, bounds, &initial, trip).results(b).to_vec()
        } else {
            finished_loop(b, bounds, &initial, trip)
        };
        carry(held, &results);
    }

    /// Terms are combined only in the lanes that meet `unseen`.
    fn body(
        &self,
        b: &mut Builder<'_>,
        scope: &Scope,
        held: &mut [Held],
        relays: &mut [Relay],
        unseen: &[Linear],
    ) {
        self.prefetch(b, Accessor { scope, shape: self.shape }, true);
        let mut cells = Cells::new(Accessor { scope, shape: self.shape }, self.apart, held);
        relays.iter().for_each(|relay| cells.learn(&relay.read, relay.value));
        let (location, deep_masks) = (b.current_location(), self.deep_masks());
        for (offset, statement) in self.offsets().iter().cartesian_product(self.statements) {
            let (masks, deep_masks) = (self.masks_at(offset), &deep_masks);
            Instance { block: self, statement, offset, masks: &masks, deep_masks, unseen }
                .emit(b, &mut cells);
        }
        for relay in relays {
            let value = cells.load(b, &relay.written, &[], Neighbours::default());
            relay.value = lanes::spread(b, value, lanes::count(b, relay.value));
        }
        cells.write_back(b, None);
        b.set_current_location(location);
    }
}
