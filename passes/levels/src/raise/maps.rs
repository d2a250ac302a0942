//! Reading affine maps as polynomials.

use terrace_dialects::affine::AppliedMap;
use terrace_ir::affine::{AffineExpr, AffineExprKind, AffineOp};

use super::form::Form;
use super::plan::Planner;
use super::prove::ScopeId;

impl Planner<'_> {
    pub fn extreme_of_map(&mut self, applied: AppliedMap<'_>, is_max: bool, scope: ScopeId) -> Option<Form> {
        let results = applied.map.results.iter().map(|&result| self.exact_expression(result, applied, scope));
        let of = results.collect::<Option<_>>()?;
        Some(self.extreme(of, is_max))
    }

    pub fn exact_expression(
        &mut self,
        expr: AffineExpr,
        applied: AppliedMap<'_>,
        scope: ScopeId,
    ) -> Option<Form> {
        let form = self.expression(expr, applied, scope)?;
        self.in_range(form, 64, true, scope, false)
    }

    pub fn expression(&mut self, expr: AffineExpr, applied: AppliedMap<'_>, scope: ScopeId) -> Option<Form> {
        let (dims, symbols) = applied.dims_and_symbols();
        let (op, lhs, rhs) = match expr.kind() {
            AffineExprKind::Dim(position) => return self.form(dims[position as usize]),
            AffineExprKind::Symbol(position) => return self.form(symbols[position as usize]),
            AffineExprKind::Constant(number) => return Some(Form::exact(i128::from(number).into())),
            AffineExprKind::Binary(op, lhs, rhs) => (op, lhs, rhs),
        };
        if matches!(op, AffineOp::FloorDiv | AffineOp::Mod) {
            let dividend = self.exact_expression(lhs, applied, scope)?;
            return self.divided(dividend, rhs.as_constant()?.into(), op == AffineOp::Mod);
        }
        let (lhs, rhs) = (self.expression(lhs, applied, scope)?, self.expression(rhs, applied, scope)?);
        match op {
            AffineOp::Add => Some(lhs.plus(&rhs).exact_if(false)),
            AffineOp::Mul => Some(self.product(&lhs, &rhs)?.exact_if(false)),
            _ => None,
        }
    }
}
