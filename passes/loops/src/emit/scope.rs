//! The values that unknowns and arrays have at a point of the new code, and arithmetic on them.

use rustc_hash::FxHashMap;
use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_dialects::scf::{self, Bounds};
use terrace_ir::{Builder, Value};

use crate::linear::{Linear, Var};
use crate::solver::Range;

#[derive(Clone, Default)]
pub(super) struct Scope {
    values: FxHashMap<Var, Value>,
    pub arrays: FxHashMap<usize, Memory>,
}

#[derive(Clone)]
pub(super) struct Memory {
    pub memref: Value,
    /// For a temporary, the subscripts of its first element.
    pub first: Option<Vec<Linear>>,
    /// Whether a load may find an element uninitialised.
    pub is_speculated: bool,
}

pub(super) fn truth(b: &mut Builder<'_>, truth: bool) -> Value {
    let ty = b.context().bool_type();
    arith::int(b, -i64::from(truth), ty)
}

pub(super) fn all(b: &mut Builder<'_>, conditions: Vec<Value>) -> Value {
    conditions.into_iter().reduce(|lhs, rhs| arith::AndI::emit(b, lhs, rhs)).unwrap_or_else(|| truth(b, true))
}

/// An `scf.for`, and its results.
pub(super) fn finished_loop(
    b: &mut Builder<'_>,
    bounds: Bounds,
    initial: &[Value],
    body: impl FnOnce(&mut Builder<'_>, Value, &[Value]) -> Vec<Value>,
) -> Vec<Value> {
    let (counted, unit) = (scf::For::with_body(b, bounds, initial, body), b.context().unit_attr());
    b.set_attribute(counted.into(), super::FINISHED, Some(unit));
    b.results(counted.into()).to_vec()
}

pub(super) fn either(
    b: &mut Builder<'_>,
    condition: Value,
    then: impl FnOnce(&mut Builder<'_>),
    otherwise: impl FnOnce(&mut Builder<'_>),
) {
    fn yielding(body: impl FnOnce(&mut Builder<'_>)) -> impl FnOnce(&mut Builder<'_>) -> Vec<Value> {
        |b| {
            body(b);
            Vec::new()
        }
    }
    scf::If::with_branches(b, condition, &[], yielding(then), yielding(otherwise));
}

pub(super) fn less(b: &mut Builder<'_>, lhs: Value, rhs: Value) -> Value {
    arith::CmpI::emit(b, CmpIPredicate::Slt, lhs, rhs)
}

pub(super) fn plus(b: &mut Builder<'_>, value: Value, constant: i64) -> Value {
    let constant = arith::index(b, constant);
    arith::AddI::emit(b, value, constant)
}

/// Where a block of `bounds.step` values had better start than at `start`, so as not to stick out.
pub(super) fn pulled_back(b: &mut Builder<'_>, start: Value, bounds: Bounds) -> Value {
    let last = arith::SubI::emit(b, bounds.upper, bounds.step);
    let inside = arith::MinSI::emit(b, start, last);
    arith::MaxSI::emit(b, inside, bounds.lower)
}

pub(super) fn least(b: &mut Builder<'_>, values: impl IntoIterator<Item = Value>) -> Option<Value> {
    values.into_iter().reduce(|lhs, rhs| arith::MinSI::emit(b, lhs, rhs))
}

pub(super) fn greatest(b: &mut Builder<'_>, values: impl IntoIterator<Item = Value>) -> Option<Value> {
    values.into_iter().reduce(|lhs, rhs| arith::MaxSI::emit(b, lhs, rhs))
}

impl Scope {
    pub fn with(&self, var: Var, value: Value) -> Self {
        let mut inner = self.clone();
        inner.values.insert(var, value);
        inner
    }

    /// An unknown that stands for `value`. The nest's own parameters must be the first to be given.
    pub fn add_param(&mut self, value: Value) -> Var {
        let var = Var::Param(self.values.keys().filter(|var| matches!(var, Var::Param(_))).count());
        self.values.insert(var, value);
        var
    }

    pub fn get(&self, var: Var) -> Value {
        self.values[&var]
    }

    pub fn value(&self, b: &mut Builder<'_>, linear: &Linear) -> Value {
        let mut sum = None;
        for &(var, coefficient) in linear.terms() {
            let factor = (coefficient != 1).then(|| arith::index(b, coefficient));
            let term = factor.map_or(self.get(var), |factor| arith::MulI::emit(b, self.get(var), factor));
            sum = Some(sum.map_or(term, |sum| arith::AddI::emit(b, sum, term)));
        }
        match sum {
            Some(sum) if linear.constant == 0 => sum,
            Some(sum) => plus(b, sum, linear.constant),
            None => arith::index(b, linear.constant),
        }
    }

    /// Whether all the constraints hold.
    pub fn holds<'r>(&self, b: &mut Builder<'_>, rows: impl IntoIterator<Item = &'r Linear>) -> Value {
        let mut test = |row| {
            let (value, zero) = (self.value(b, row), arith::index(b, 0));
            arith::CmpI::emit(b, CmpIPredicate::Sge, value, zero)
        };
        let conditions = rows.into_iter().map(&mut test).collect();
        all(b, conditions)
    }

    /// Runs `body` if all the constraints hold.
    pub fn when(&self, b: &mut Builder<'_>, rows: &[Linear], body: impl FnOnce(&mut Builder<'_>)) {
        if rows.is_empty() {
            return body(b);
        }
        let condition = self.holds(b, rows);
        scf::If::with_then(b, condition, body);
    }

    fn quotients(&self, b: &mut Builder<'_>, parts: Vec<(Linear, i64)>) -> Vec<Value> {
        let quotient = |(dividend, divisor): (Linear, i64)| {
            let (dividend, by) = (self.value(b, &dividend), (divisor != 1).then(|| arith::index(b, divisor)));
            by.map_or(dividend, |by| arith::FloorDivSI::emit(b, dividend, by))
        };
        parts.into_iter().map(quotient).collect()
    }

    /// The least value of `var` that the constraints allow, if any bounds it from below.
    pub fn start(&self, b: &mut Builder<'_>, rows: &[Linear], var: Var) -> Option<Value> {
        let rising = rows.iter().map(|row| (row, row.coefficient(var))).filter(|&(_, by)| by > 0);
        let bounds = self.quotients(b, rising.map(|(row, by)| (-row.without(var) + (by - 1), by)).collect());
        greatest(b, bounds)
    }

    /// One more than the greatest value of `var` that they allow, if any bounds it from above.
    pub fn end(&self, b: &mut Builder<'_>, rows: &[Linear], var: Var) -> Option<Value> {
        let falling = rows.iter().map(|row| (row, -row.coefficient(var))).filter(|&(_, by)| by > 0);
        let bounds = self.quotients(b, falling.map(|(row, by)| (row.without(var) + by, by)).collect());
        least(b, bounds)
    }

    /// The bounds of a loop over the values of `var` that the constraints allow.
    pub fn scanning(&self, b: &mut Builder<'_>, rows: &[Linear], var: Var, step: i64) -> Bounds {
        let (lower, upper) =
            self.start(b, rows, var).zip(self.end(b, rows, var)).expect("a counter has two bounds");
        Bounds { lower, upper, step: arith::index(b, step) }
    }

    /// The bounds of a loop that takes in all the ranges.
    pub fn covering(&self, b: &mut Builder<'_>, ranges: &[Range], step: i64) -> Bounds {
        let each: Vec<Bounds> =
            ranges.iter().map(|range| self.scanning(b, &range.0, Var::Asked, step)).collect();
        let lower = least(b, each.iter().map(|bounds| bounds.lower)).unwrap_or_else(|| arith::index(b, 0));
        let upper = greatest(b, each.iter().map(|bounds| bounds.upper)).unwrap_or(lower);
        Bounds { lower, upper, step: arith::index(b, step) }
    }

    /// Runs `body` with `var` at each value within `bounds`.
    pub fn for_each(
        &self,
        b: &mut Builder<'_>,
        var: Var,
        bounds: Bounds,
        body: impl FnOnce(&mut Builder<'_>, &Scope),
    ) {
        finished_loop(b, bounds, &[], |b, value, _| {
            body(b, &self.with(var, value));
            Vec::new()
        });
    }
}
