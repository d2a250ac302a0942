//! Affine expressions as linear ones.
//!
//! The IR's indices wrap and the solver's do not. So parameters are tested at run time to be small, and nothing
//! counts as linear unless it then cannot overflow.

use rustc_hash::FxHashMap;
use terrace_dialects::affine::AppliedMap;
use terrace_dialects::{affine, arith};
use terrace_ir::affine::{AffineExpr, AffineExprKind, AffineOp};
use terrace_ir::{Ir, Op, Value};

use super::Param;
use crate::linear::{Linear, Var};

/// The greatest magnitude of a parameter for which the new code runs.
pub(crate) const LARGEST_PARAM: i64 = 1 << 32;
const LARGEST_COEFFICIENT: i64 = 1 << 12;
const LARGEST_VALUE: i64 = 1 << 46;

pub(super) struct Indices<'a> {
    ir: &'a Ir,
    roots: &'a [Op],
    pub params: Vec<Param>,
    /// The values in the nest that are linear.
    known: FxHashMap<Value, Linear>,
    /// How large the counter of each loop around the present point can be.
    pub magnitudes: Vec<i64>,
}

impl<'a> Indices<'a> {
    pub fn new(ir: &'a Ir, roots: &'a [Op]) -> Self {
        Self { ir, roots, params: Vec::new(), known: FxHashMap::default(), magnitudes: Vec::new() }
    }

    pub fn define(&mut self, value: Value, linear: Linear) {
        self.known.insert(value, linear);
    }

    pub fn forget(&mut self, value: Value) {
        self.known.remove(&value);
    }

    pub fn magnitude(&self, linear: &Linear) -> i64 {
        linear.terms().iter().fold(linear.constant.saturating_abs(), |sum, &(var, coefficient)| {
            let largest = if let Var::Iter(depth) = var { self.magnitudes[depth] } else { LARGEST_PARAM };
            sum.saturating_add(largest.saturating_mul(coefficient.saturating_abs()))
        })
    }

    pub fn checked(&self, linear: Linear) -> Option<Linear> {
        let is_small = |&(var, coefficient): &(Var, i64)| {
            // A flat subscript multiplies a counter by the length of a row.
            coefficient.saturating_abs() <= LARGEST_COEFFICIENT || matches!(var, Var::Iter(_))
        };
        (linear.terms().iter().all(is_small) && self.magnitude(&linear) <= LARGEST_VALUE).then_some(linear)
    }

    fn param(&mut self, param: Param) -> Linear {
        let number = self.params.iter().position(|known| *known == param).unwrap_or_else(|| {
            self.params.push(param);
            self.params.len() - 1
        });
        Var::Param(number).into()
    }

    pub fn is_outside(&self, value: Value) -> bool {
        !self.roots.iter().any(|&root| self.ir.is_defined_inside(value, root))
    }

    /// The value, if it is an index that is linear.
    pub fn value(&mut self, value: Value) -> Option<Linear> {
        self.looking_through(value, 8)
    }

    /// Sees through sums from outside too, so that `n - 1` is not unrelated to `n`.
    fn looking_through(&mut self, value: Value, depth: u32) -> Option<Linear> {
        if !self.ir.ty(value).is_index() {
            return None;
        } else if let Some(constant) = self.ir.constant_i64(value) {
            return self.checked(constant.into());
        } else if !self.is_outside(value) {
            return self.known.get(&value).cloned();
        }
        let op = self.ir.defining_op(value).filter(|_| depth > 0);
        op.and_then(|op| self.result_looking_through(op, depth - 1))
            .or_else(|| Some(self.param(Param::Value(value))))
    }

    /// What the operation gives, if that is linear.
    pub fn result(&mut self, op: Op) -> Option<Linear> {
        self.result_looking_through(op, 8)
    }

    fn result_looking_through(&mut self, op: Op, depth: u32) -> Option<Linear> {
        let ir = self.ir;
        if let Some(apply) = ir.cast::<affine::Apply>(op) {
            let applied = apply.applied(ir);
            return self.expression(applied.map.results[0], applied.dims_and_symbols());
        }
        let (is_sum, is_difference) = (ir.is::<arith::AddI>(op), ir.is::<arith::SubI>(op));
        let &[lhs, rhs] = ir.operands(op) else { return None };
        if !is_sum && !is_difference && !ir.is::<arith::MulI>(op) {
            return None;
        }
        let (lhs, rhs) = (self.looking_through(lhs, depth / 2)?, self.looking_through(rhs, depth / 2)?);
        self.checked(if is_sum {
            lhs + rhs
        } else if is_difference {
            lhs - rhs
        } else {
            lhs.times(rhs)?
        })
    }

    pub fn expression(&mut self, expression: AffineExpr, inputs: (&[Value], &[Value])) -> Option<Linear> {
        let linear = match expression.kind() {
            AffineExprKind::Constant(constant) => Some(constant.into()),
            AffineExprKind::Dim(position) => self.value(inputs.0[position as usize]),
            AffineExprKind::Symbol(position) => self.value(inputs.1[position as usize]),
            AffineExprKind::Binary(op, lhs, rhs) => {
                let sides = self.expression(lhs, inputs).zip(self.expression(rhs, inputs));
                sides.and_then(|(lhs, rhs)| match (op, lhs.as_constant().zip(rhs.as_constant())) {
                    (AffineOp::Add, _) => Some(lhs + rhs),
                    (AffineOp::Mul, _) => lhs.times(rhs),
                    (_, constants) => {
                        constants.and_then(|(lhs, rhs)| op.evaluate(lhs, rhs)).map(Linear::from)
                    }
                })
            }
        };
        linear.and_then(|linear| self.checked(linear)).or_else(|| self.as_param(expression, inputs))
    }

    /// An expression that the nest does not change, and that is defined whatever its inputs.
    fn as_param(&mut self, expression: AffineExpr, (dims, symbols): (&[Value], &[Value])) -> Option<Linear> {
        let context = self.ir.context();
        let (mut used, mut is_defined) = (Vec::new(), expression.as_constant().is_none());
        expression.walk(&mut |part| match part.kind() {
            AffineExprKind::Dim(position) => used.push(dims[position as usize]),
            AffineExprKind::Symbol(position) => used.push(symbols[position as usize]),
            AffineExprKind::Binary(AffineOp::Add | AffineOp::Mul, ..) | AffineExprKind::Constant(_) => {}
            AffineExprKind::Binary(_, _, divisor) => {
                is_defined &= divisor.as_constant().is_some_and(|it| it > 0)
            }
        });
        if !is_defined || !used.iter().all(|&value| self.is_outside(value)) {
            return None;
        }
        let renumbered = |values: &[Value]| -> Vec<AffineExpr> {
            let position = |value| used.iter().position(|known| known == value).unwrap_or(0);
            values.iter().map(|value| context.affine_symbol(position(value) as u32)).collect()
        };
        let expression = expression.substitute(&renumbered(dims), &renumbered(symbols));
        Some(self.param(Param::Computed(expression, used)))
    }

    /// The constraints that `counter` is at least each result of a map or, with `is_upper`, below each.
    pub fn bounds(&mut self, counter: &Linear, bound: AppliedMap<'_>, is_upper: bool) -> Option<Vec<Linear>> {
        let inputs = bound.dims_and_symbols();
        let mut at_least = |expression: AffineExpr| {
            if let Some(linear) = self.expression(expression, inputs) {
                return Some(counter.clone() - linear);
            }
            let rounded =
                |op| expression.as_binary_with_constant(op).filter(|&(_, by)| (1..=64).contains(&by));
            let slack = if rounded(AffineOp::FloorDiv).is_some() { 1 } else { 0 };
            let (dividend, divisor) = rounded(AffineOp::FloorDiv).or(rounded(AffineOp::CeilDiv))?;
            Some(counter.clone() * divisor + slack * (divisor - 1) - self.expression(dividend, inputs)?)
        };
        let each = bound.map.results.iter().map(|&result| at_least(result));
        each.map(|row| if is_upper { Some(row?.negated()) } else { row }).collect()
    }
}
