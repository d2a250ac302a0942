//! Reading the operations that only compute.

use terrace_analysis::speculation::is_safe_to_speculate;
use terrace_dialects::arith::AtomicRMWKind;
use terrace_dialects::{affine, arith, ub};
use terrace_ir::affine::{AffineExpr, AffineExprKind};
use terrace_ir::{Op, Traits, Value};

use super::{Reader, is_number};
use crate::Result;
use crate::linear::Linear;
use crate::model::Action;

impl Reader<'_> {
    pub(super) fn computation(&mut self, op: Op) -> Result<usize> {
        let ir = self.ir;
        let [result] = ir.results(op).to_vec()[..] else {
            return Err(self.obstacle(op, "is not understood"));
        };
        let ty = ir.ty(result);
        let extreme = (ir.cast::<affine::Min>(op).map(|min| (min.applied(ir), AtomicRMWKind::MinS)))
            .or(ir.cast::<affine::Max>(op).map(|max| (max.applied(ir), AtomicRMWKind::MaxS)))
            .or(ir.cast::<affine::Apply>(op).map(|apply| (apply.applied(ir), AtomicRMWKind::Assign)));
        if let Some((applied, kind)) = extreme {
            let results = applied.map.results.iter();
            let steps: Result<Vec<_>> =
                results.map(|&it| self.expression(op, it, applied.dims_and_symbols())).collect();
            let combine = |lhs, rhs| self.trace.push(Action::Combine((kind, None)), &[lhs, rhs], ty);
            return Ok(steps?.into_iter().reduce(combine).expect("the map has a result"));
        } else if !is_number(ty) {
            return Err(self.obstacle(op, &format!("gives '{ty}'")));
        }
        let is_division =
            ir.operands(op).len() == 2 && ir.name(op).starts_with("arith.") && ty.float_kind().is_none();
        let action = if let Some(constant) = ir.cast::<arith::Constant>(op) {
            Action::Constant(constant.value(ir))
        } else if ir.is::<arith::Select>(op) {
            Action::Select
        } else if !ir.has(op, Traits::ELEMENTWISE) && !ir.is::<ub::Poison>(op) || !ir.is_free_of_effects(op) {
            return Err(self.obstacle(op, "is not understood"));
        } else if is_safe_to_speculate(ir, op) {
            Action::Compute(op)
        } else if is_division {
            Action::Divide(op)
        } else {
            return Err(self.obstacle(op, "may trap"));
        };
        let mut operands = Vec::new();
        for &operand in ir.operands(op) {
            // What a counter is compared with may mark a border.
            let is_bound = ir.name(op).starts_with("arith.") && !ir.name(op).contains("index_cast");
            operands.push(match is_bound.then(|| self.indices.value(operand)).flatten() {
                Some(linear) => self.trace.push(Action::Index(linear), &[], ir.ty(operand)),
                None => self.value(op, operand)?,
            });
        }
        let offset = self.offset(op, &operands);
        Ok(offset.unwrap_or_else(|| self.trace.push(action, &operands, ty)))
    }

    /// A step for a sum or a difference of indices that keeps its linear part apart, if it has one.
    fn offset(&mut self, op: Op, operands: &[usize]) -> Option<usize> {
        let is_sum = self.ir.is::<arith::AddI>(op);
        let &[lhs, rhs] = operands else { return None };
        let parts = |step: usize| match &self.trace.steps[step].action {
            Action::Index(linear) => (linear.clone(), None),
            Action::Offset(linear) => (linear.clone(), Some(self.trace.steps[step].operands[0])),
            _ => (Linear::default(), Some(step)),
        };
        let ((left, first), (right, second), ty) = (parts(lhs), parts(rhs), self.trace.steps[lhs].ty);
        let linear = if is_sum { left + right } else { left - right };
        if !is_sum && !self.ir.is::<arith::SubI>(op)
            || linear.terms().is_empty()
            || first.or(second).is_none()
        {
            return None;
        }
        let linear = self.indices.checked(linear)?;
        let mut or_zero =
            |rest: Option<usize>| rest.unwrap_or_else(|| self.trace.push(Action::Index(0.into()), &[], ty));
        let rests = [or_zero(first), or_zero(second)];
        let action = match is_sum {
            true => Action::Binary("arith.addi", arith::AddI::emit),
            false => Action::Binary("arith.subi", arith::SubI::emit),
        };
        let rest = self.trace.push(action, &rests, ty);
        Some(self.trace.push(Action::Offset(linear), &[rest], ty))
    }

    /// A step for an affine expression, linear or not.
    pub(super) fn expression(
        &mut self,
        op: Op,
        expression: AffineExpr,
        inputs: (&[Value], &[Value]),
    ) -> Result<usize> {
        let index = self.ir.context().index_type();
        if let Some(linear) = self.indices.expression(expression, inputs) {
            return Ok(self.trace.push(Action::Index(linear), &[], index));
        }
        match expression.kind() {
            AffineExprKind::Dim(position) => self.value(op, inputs.0[position as usize]),
            AffineExprKind::Symbol(position) => self.value(op, inputs.1[position as usize]),
            AffineExprKind::Constant(constant) => {
                Ok(self.trace.push(Action::Constant(self.ir.context().index_attr(constant)), &[], index))
            }
            AffineExprKind::Binary(operator, lhs, rhs) => {
                use terrace_ir::affine::AffineOp::{Add, Mul};
                if !matches!(operator, Add | Mul) && rhs.as_constant().is_none_or(|divisor| divisor <= 0) {
                    return Err(self.obstacle(op, "divides by something that may not be positive"));
                }
                let operands = [self.expression(op, lhs, inputs)?, self.expression(op, rhs, inputs)?];
                Ok(self.trace.push(Action::Affine(operator), &operands, index))
            }
        }
    }
}
