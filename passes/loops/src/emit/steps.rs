//! The steps of one statement at one point of a block, for all lanes at once.

use itertools::Itertools;
use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_ir::affine::AffineOp;
use terrace_ir::{Builder, Op, OpState, Type, Value};

use super::block::Block;
use super::cells::{Cells, Neighbours};
use super::held::Role;
use super::lanes;
use super::memory::{Accessor, Overlap, Place};
use crate::kernel::{Family, Pattern};
use crate::linear::{Linear, Var};
use crate::model::{Access, Action, Reduction, Statement, Step};

pub(super) struct Instance<'a> {
    pub block: &'a Block<'a>,
    pub statement: &'a Statement,
    pub offset: &'a [i64],
    /// The constraints that turn lanes off for as long as the block's loops run, and those that change in them.
    pub masks: &'a [Linear],
    pub deep_masks: &'a [Linear],
    /// Those for a lane's term not to have been combined already.
    pub unseen: &'a [Linear],
}

/// The same as in an affine expression, given a positive divisor.
pub(super) fn affine_operation(b: &mut Builder<'_>, operator: AffineOp, lhs: Value, rhs: Value) -> Value {
    let [lhs, rhs] = lanes::alike(b, [lhs, rhs]);
    match operator {
        AffineOp::Add => arith::AddI::emit(b, lhs, rhs),
        AffineOp::Mul => arith::MulI::emit(b, lhs, rhs),
        AffineOp::FloorDiv => arith::FloorDivSI::emit(b, lhs, rhs),
        AffineOp::CeilDiv => arith::CeilDivSI::emit(b, lhs, rhs),
        AffineOp::Mod => {
            let quotient = arith::FloorDivSI::emit(b, lhs, rhs);
            let multiple = arith::MulI::emit(b, quotient, rhs);
            arith::SubI::emit(b, lhs, multiple)
        }
    }
}

fn copy(b: &mut Builder<'_>, op: Op, operands: &[Value], ty: Type) -> Value {
    let count = operands.iter().find_map(|&operand| lanes::count(b, operand));
    let mut state = OpState::copy_of(b, op);
    state.operands = operands.iter().map(|&operand| lanes::spread(b, operand, count)).collect();
    state.result_types[0] = count.map_or(ty, |count| lanes::vector_of(ty, count));
    let copy = b.create(state);
    b.result(copy, 0)
}

impl Instance<'_> {
    pub fn emit(&self, b: &mut Builder<'_>, cells: &mut Cells<'_>) {
        let mut values: Vec<Value> = Vec::new();
        for step in &self.statement.body {
            b.set_current_location(step.location);
            let value = self.step(b, cells, step, &values);
            values.push(value);
        }
    }

    fn all_masks(&self) -> Vec<Linear> {
        [self.masks, self.deep_masks].concat()
    }

    /// The lanes in which a step with this guard runs, unless it runs in all.
    fn active(&self, b: &mut Builder<'_>, accessor: Accessor<'_>, guard: Option<Value>) -> Option<Value> {
        let mask = accessor.mask(b, &self.all_masks());
        lanes::both(b, mask, guard)
    }

    /// What a step gives; for a store, what it stores.
    fn step(&self, b: &mut Builder<'_>, cells: &mut Cells<'_>, step: &Step, values: &[Value]) -> Value {
        let (accessor, guard) = (cells.accessor, step.guard.map(|guard| values[guard]));
        let operands = step.operands.iter().map(|&operand| values[operand]).collect_vec();

        match &step.action {
            Action::Outside(value) => *value,
            Action::Constant(value) => lanes::constant(b, *value),
            Action::Integer(value) => arith::int(b, *value, step.ty),
            Action::Index(linear) => self.index(b, accessor, linear),
            Action::Offset(linear) => {
                let index = self.index(b, accessor, linear);
                affine_operation(b, AffineOp::Add, index, operands[0])
            }
            Action::Binary(_, emit) => {
                let [lhs, rhs] = lanes::alike(b, [operands[0], operands[1]]);
                emit(b, lhs, rhs)
            }
            Action::Resize { is_signed } => lanes::resize(b, operands[0], step.ty, *is_signed),
            Action::Holds(linear) => {
                let zero = arith::index(b, 0);
                let sides = self.narrowed_comparison(b, accessor, linear, zero).unwrap_or_else(|| {
                    let value = self.index(b, accessor, linear);
                    lanes::alike(b, [value, zero])
                });
                arith::CmpI::emit(b, CmpIPredicate::Sge, sides[0], sides[1])
            }
            Action::Compute(op) => {
                let sides = self.compared_sides(b, accessor, *op, step, &operands);
                copy(b, *op, sides.as_ref().map_or(&operands, |sides| sides), step.ty)
            }
            Action::Divide(op) => {
                let is_uniform =
                    operands.iter().all(|&operand| lanes::count(b, operand).is_none()) && guard.is_none();
                let one = arith::int(b, 1, step.ty);
                let active = if is_uniform { None } else { self.active(b, accessor, guard) };
                let divisor = active.map_or(operands[1], |active| lanes::select(b, active, operands[1], one));
                copy(b, *op, &[operands[0], divisor], step.ty)
            }
            Action::Affine(operator) => affine_operation(b, *operator, operands[0], operands[1]),
            Action::Select => lanes::select(b, operands[0], operands[1], operands[2]),
            Action::Combine(how) => lanes::combine(b, *how, operands[0], operands[1]),
            Action::Load(access) => {
                let place = self.place(b, step, values);
                self.load(b, cells, access, &place, guard)
            }
            Action::Store(_) => {
                let place = self.place(b, step, values);
                self.store(b, cells, &place, operands[0], guard)
            }
            Action::Update(access, how) => self.update(b, cells, access, *how, operands[0], guard),
        }
    }

    fn place(&self, b: &mut Builder<'_>, step: &Step, values: &[Value]) -> Place {
        let access = step.access().expect("it touches memory");
        let place = Place::at(access, self.offset, values);
        let is_run = |lane| {
            Pattern::each(self.statement, lane)
                .any(|(it, pattern)| std::ptr::eq(it, step) && pattern == Pattern::Contiguous)
        };
        let varies = access.computed().any(|subscript| lanes::count(b, values[subscript]).is_some());
        if varies && self.block.shape.lane.is_some_and(is_run) { place.into_run(b) } else { place }
    }

    /// Whether an access needs no mask, as its elements exist so long as one lane is on.
    fn is_unmasked(&self, b: &Builder<'_>, accessor: Accessor<'_>, place: &Place) -> bool {
        accessor.pattern(b, place) == Pattern::Uniform || accessor.is_padded(place.family.array)
    }

    fn load(
        &self,
        b: &mut Builder<'_>,
        cells: &mut Cells<'_>,
        access: &Access,
        place: &Place,
        guard: Option<Value>,
    ) -> Value {
        let accessor = cells.accessor;
        let masks = if self.is_unmasked(b, accessor, place) { Vec::new() } else { self.all_masks() };
        if let Some(value) =
            cells.held(place, self.masks).map(|held| held.value).or_else(|| cells.known(place, &masks))
        {
            return value;
        } else if guard.is_none() {
            return cells.load(b, place, &masks, self.neighbours(accessor, access, place));
        }
        cells.settle(b, place);
        let on = self.active(b, accessor, guard);
        accessor.load(b, place, on, (0, 0))
    }

    fn store(
        &self,
        b: &mut Builder<'_>,
        cells: &mut Cells<'_>,
        place: &Place,
        value: Value,
        guard: Option<Value>,
    ) -> Value {
        let accessor = cells.accessor;
        let is_uniform = accessor.pattern(b, place) == Pattern::Uniform;
        if let Some(held) = cells.held(place, self.masks) {
            let mask = accessor.mask(b, self.deep_masks);
            let chosen =
                lanes::both(b, mask, guard).map_or(value, |on| lanes::select(b, on, value, held.value));
            held.value = lanes::spread(b, chosen, accessor.lanes());
        } else if guard.is_none() {
            cells.store(b, place, &if is_uniform { Vec::new() } else { self.all_masks() }, value);
        } else if let Some((guard, old)) =
            guard.zip(cells.due(place, &self.all_masks())).filter(|_| !is_uniform)
        {
            let chosen = lanes::select(b, guard, value, old);
            cells.store(b, place, &self.all_masks(), chosen);
        } else {
            cells.forget(b, place);
            let on = self.active(b, accessor, guard);
            accessor.store(b, place, value, on);
        }
        value
    }

    fn update(
        &self,
        b: &mut Builder<'_>,
        cells: &mut Cells<'_>,
        access: &Access,
        how: Reduction,
        mut term: Value,
        guard: Option<Value>,
    ) -> Value {
        let (accessor, place) = (cells.accessor, Place::at(access, self.offset, &[]));
        if accessor.lanes().is_some() && accessor.pattern(b, &place) == Pattern::Uniform {
            term = lanes::spread(b, term, accessor.lanes());
            let (unseen, active) = (accessor.mask(b, self.unseen), self.active(b, accessor, guard));
            if let Some(active) = lanes::both(b, unseen, active) {
                let nothing = lanes::identity(b, how, b.ty(term));
                term = lanes::select(b, active, term, nothing);
            }
            if let Some(held) =
                cells.held(&place, self.masks).filter(|held| matches!(held.role, Role::Partial(_)))
            {
                held.value = lanes::combine(b, how, held.value, term);
                return term;
            }
            term = lanes::reduce(b, how, term);
        }
        let old = self.load(b, cells, access, &place, guard);
        let new = lanes::combine(b, how, old, term);
        self.store(b, cells, &place, new, guard)
    }

    fn neighbours(&self, accessor: Accessor<'_>, access: &Access, place: &Place) -> Neighbours {
        let (shape, family) = (accessor.shape, &place.family);
        let Some(&time) = shape.inner.first().filter(|_| family.is_linear() && !family.subscripts.is_empty())
        else {
            return Neighbours::default();
        };
        let relatives = |is_store: bool| {
            let sites = self.block.statements.iter().flat_map(Statement::accesses);
            let sites = sites.filter(move |(_, step, other)| {
                step.guard.is_none() && step.writes() == is_store && Family::of(other) == *family
            });
            sites.map(|(_, _, other)| Place::at(other, self.offset, &[]))
        };
        let last = |place: &Place| place.constants[access.subscripts.len() - 1];
        let gaps = relatives(false)
            .map(|other| (last(&other) - last(place), other))
            .filter(|(gap, other)| place.further(*gap) == *other);
        let around =
            gaps.fold((0, 0), |(before, after), (gap, _)| (i64::max(before, -gap), i64::max(after, gap)));

        let (width, done) = (shape.extents[time], self.offset[time]);
        let direction = family.strides(Var::Point(time)).pop().unwrap_or(0);
        // The block's own stores will supply the later columns of a recurrence.
        let is_supplied = relatives(true).cartesian_product(1..=3).any(|(stored, back)| {
            matches!(accessor.overlap(place, &stored.further(-back * direction)), Overlap::Shifted(-2..=2))
        });
        let is_worth_it = shape.lane != Some(time)
            && family.runs_along(Var::Point(time))
            && width > 1
            && 2 * done <= width
            && !is_supplied;
        Neighbours {
            around,
            columns: is_worth_it.then(|| place.further(if direction > 0 { -done } else { done + 1 - width })),
        }
    }
}
