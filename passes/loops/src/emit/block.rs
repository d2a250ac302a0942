//! A block of instances and the loops directly around it, with the elements that those do not move in registers.

use itertools::Itertools;
use terrace_dialects::{arith, scf};
use terrace_ir::{Builder, Value};

use super::cells::{Cells, Held, Role};
use super::kernel::for_some_lane;
use super::memory::{Accessor, Overlap, Place};
use super::scope::{Scope, all, finished_loop, plus};
use super::steps::Instance;
use crate::kernel::{Family, Pattern, Prefetch, Shape};
use crate::linear::{Linear, Var};
use crate::model::{Action, Statement, Step};

#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    pub statements: &'a [Statement],
    pub shape: &'a Shape,
    /// The constraints that may fail in some lanes, apart from those of the short loops.
    pub masks: &'a [Linear],
    pub apart: &'a [[Family; 2]],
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

fn depends_on(statement: &Statement, step: usize, test: &impl Fn(&Step) -> bool) -> bool {
    let mut found: Vec<bool> = Vec::new();
    statement.body[..=step]
        .iter()
        .for_each(|own| found.push(test(own) || own.inputs().any(|input| found[input])));
    found[step]
}

impl Block<'_> {
    /// Runs the block once or, if there is an `end`, for each step of the kernel's own loop before that.
    pub fn emit(&self, b: &mut Builder<'_>, scope: &Scope, end: Option<Value>) {
        let inner = if end.is_some() { &self.shape.inner[..] } else { self.shape.deep() };
        let accessor = Accessor { scope, shape: self.shape };
        let mut held = if inner.is_empty() { Vec::new() } else { self.held(b, accessor, inner) };
        if end.is_some() {
            self.prefetch(b, accessor, false);
        }
        self.loops(b, scope, inner, end, &mut held);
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
    fn offsets(&self) -> Vec<Vec<i64>> {
        self.shape.unrolled().fold(vec![vec![0; self.shape.extents.len()]], |offsets, dim| {
            let each = offsets.into_iter().cartesian_product(0..self.shape.extents[dim]);
            each.map(|(mut offset, by)| {
                offset[dim] = by;
                offset
            })
            .collect()
        })
    }

    fn masks_at(&self, offset: &[i64]) -> Vec<Linear> {
        self.masks.iter().map(|row| moved(row, offset)).collect()
    }

    /// Loads the elements that stay the same while the `inner` loops run, where nothing else touches them.
    fn held(&self, b: &mut Builder<'_>, accessor: Accessor<'_>, inner: &[usize]) -> Vec<Held> {
        let sites = || {
            self.statements
                .iter()
                .flat_map(|it| it.accesses().map(move |(_, step, access)| (it, step, access)))
        };
        let (mut held, mut seen) = (Vec::new(), Vec::new());
        for family in sites().map(|(.., access)| Family::of(access)) {
            let own = sites().filter(|(.., access)| Family::of(access) == family).collect_vec();
            let is_written = own.iter().any(|(_, step, _)| step.writes());
            let is_disturbed = sites().any(|(_, step, access)| {
                let other = Family::of(access);
                other.array == family.array
                    && other != family
                    && (is_written || step.writes())
                    && !self.apart.contains(&[family.clone(), other])
            });
            // An element that is accessed only under a guard need not exist, unless the guard itself reads it.
            let is_temporary = accessor.scope.arrays[&family.array].first.is_some();
            let exists = own.iter().all(|&(statement, step, access)| {
                let is_plain_load = |it: &Step| {
                    it.guard.is_none() && matches!(&it.action, Action::Load(loaded) if loaded == access)
                };
                is_temporary || step.guard.is_none_or(|guard| depends_on(statement, guard, &is_plain_load))
            });
            let moves = !family.is_linear() || inner.iter().any(|&dim| family.has(Var::Point(dim)));
            if seen.contains(&family) || moves || is_disturbed || !exists {
                continue;
            }
            seen.push(family.clone());

            let is_uniform =
                self.shape.lane_var().is_none_or(|lane| family.pattern(lane) == Pattern::Uniform);
            let mut reductions = own
                .iter()
                .map(|(_, step, _)| if let Action::Update(_, how) = step.action { Some(how) } else { None });
            let role = match reductions.all_equal_value() {
                _ if !is_written => Role::Read,
                Ok(Some(how))
                    if is_uniform
                        && self.shape.lane.is_some()
                        && own.iter().all(|it| is_temporary || it.1.guard.is_none()) =>
                {
                    Role::Partial(how)
                }
                _ if is_uniform && self.shape.lane.is_some() => continue,
                _ if !is_temporary
                    && own.iter().any(|(_, step, _)| step.writes() && step.guard.is_some()) =>
                {
                    Role::Changed
                }
                _ => Role::Written,
            };
            let (mut places, mut overwritten) = (Vec::<(Place, Vec<Linear>)>::new(), Vec::new());
            for (offset, (_, step, access)) in self.offsets().iter().cartesian_product(&own) {
                let masks = if is_uniform || accessor.is_padded(family.array) {
                    Vec::new()
                } else {
                    self.masks_at(offset)
                };
                let place = (Place::at(access, offset, &[]), masks);
                if !places.contains(&place) {
                    places.push(place);
                    overwritten.push(
                        role == Role::Written
                            && step.guard.is_none()
                            && matches!(step.action, Action::Store(_)),
                    );
                }
            }
            if !is_written
                || places
                    .iter()
                    .tuple_combinations()
                    .all(|((one, _), (other, _))| accessor.overlap(one, other) == Overlap::None)
            {
                for ((place, masks), is_overwritten) in places.into_iter().zip(overwritten) {
                    held.push(match is_overwritten {
                        true => Held::blank(b, accessor, place, masks),
                        false => Held::fetch(b, accessor, place, masks, role),
                    });
                }
            }
        }
        held
    }

    fn loops(
        &self,
        b: &mut Builder<'_>,
        scope: &Scope,
        inner: &[usize],
        end: Option<Value>,
        held: &mut [Held],
    ) {
        let Some((&dim, deeper)) = inner.split_first() else { return self.body(b, scope, held) };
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
        if end.is_some() || !deeper.is_empty() || deep_masks.is_empty() {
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

    fn body(&self, b: &mut Builder<'_>, scope: &Scope, held: &mut [Held]) {
        self.prefetch(b, Accessor { scope, shape: self.shape }, true);
        let mut cells = Cells::new(Accessor { scope, shape: self.shape }, self.apart, held);
        let (location, deep_masks) = (b.current_location(), self.deep_masks());
        for (offset, statement) in self.offsets().iter().cartesian_product(self.statements) {
            let (masks, deep_masks) = (self.masks_at(offset), &deep_masks);
            Instance { block: self, statement, offset, masks: &masks, deep_masks }.emit(b, &mut cells);
        }
        cells.write_back(b, None);
        b.set_current_location(location);
    }
}
