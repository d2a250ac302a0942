//! Reading arithmetic as polynomials.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use terrace_dialects::affine::{self, AppliedMap};
use terrace_dialects::{arith, quad};
use terrace_ir::affine::{AffineExpr, AffineExprKind, AffineOp};
use terrace_ir::{Int, Ir, Op, Type, Value};

use super::{Polynomial, Symbol};

/// How many bits the polynomial for a value of this type has, if it is an integer, an index or an address.
pub fn width_of(ty: Type) -> Option<u32> {
    if ty.is_index() || quad::is_ptr(ty) {
        return Some(Int::index(0).width());
    }
    ty.int_width().filter(|&width| ty.is_signless_int() && (1..=Int::MAX_WIDTH).contains(&width))
}

/// The polynomials of values, in terms of those that are not sums or products.
#[derive(Default)]
pub(super) struct Expansions(FxHashMap<Value, Polynomial>);

impl Expansions {
    pub(super) fn of(&mut self, ir: &Ir, value: Value) -> Option<Polynomial> {
        let mut pending = vec![(value, false)];
        while let Some((value, has_operands)) = pending.pop() {
            let Some(width) = width_of(ir.ty(value)) else { continue };
            let op = ir.defining_op(value).filter(|&op| is_arithmetic(ir, op));
            if has_operands {
                let found = op.and_then(|op| self.of_op(ir, op, width));
                self.0.extend(found.map(|found| (value, found)));
            } else if let Entry::Vacant(entry) = self.0.entry(value) {
                // It stands for itself meanwhile, which ends any cycle of uses.
                let itself = || Polynomial::symbol(Symbol::Value(value), width);
                entry.insert(ir.constant_int(value).map_or_else(itself, Polynomial::from));
                if let Some(op) = op {
                    pending.push((value, true));
                    pending.extend(ir.operands(op).iter().map(|&operand| (operand, false)));
                }
            }
        }
        self.0.get(&value).cloned()
    }

    /// The one result of a map.
    pub(super) fn of_map(&mut self, ir: &Ir, applied: AppliedMap<'_>) -> Option<Polynomial> {
        applied.operands.iter().for_each(|&operand| _ = self.of(ir, operand));
        let &[result] = &*applied.map.results else { return None };
        self.of_expr(result, applied)
    }

    fn of_op(&self, ir: &Ir, op: Op, width: u32) -> Option<Polynomial> {
        if let Some(apply) = ir.cast::<affine::Apply>(op) {
            return self.of_expr(*apply.applied(ir).map.results.first()?, apply.applied(ir));
        }
        let [lhs, rhs] = [self.0.get(&ir.operands(op)[0])?, self.0.get(&ir.operands(op)[1])?];
        if let Some(offset) = ir.cast::<quad::Offset>(op) {
            lhs.plus(&rhs.times(&Int::new(width, offset.scale(ir).into()).into())?)
        } else if ir.is::<arith::AddI>(op) {
            lhs.plus(rhs)
        } else if ir.is::<arith::SubI>(op) {
            lhs.minus(rhs)
        } else if ir.is::<arith::MulI>(op) {
            lhs.times(rhs)
        } else {
            lhs.times(&Int::one(width).shift_left(rhs.as_constant()?)?.into())
        }
    }

    fn of_expr(&self, expr: AffineExpr, applied: AppliedMap<'_>) -> Option<Polynomial> {
        let (dims, symbols) = applied.dims_and_symbols();
        match expr.kind() {
            AffineExprKind::Dim(position) => self.0.get(&dims[position as usize]).cloned(),
            AffineExprKind::Symbol(position) => self.0.get(&symbols[position as usize]).cloned(),
            AffineExprKind::Constant(number) => Some(Int::index(number).into()),
            AffineExprKind::Binary(AffineOp::Add, lhs, rhs) => {
                self.of_expr(lhs, applied)?.plus(&self.of_expr(rhs, applied)?)
            }
            AffineExprKind::Binary(AffineOp::Mul, lhs, rhs) => {
                self.of_expr(lhs, applied)?.times(&self.of_expr(rhs, applied)?)
            }
            AffineExprKind::Binary(..) => None,
        }
    }
}

fn is_arithmetic(ir: &Ir, op: Op) -> bool {
    ir.is::<arith::AddI>(op)
        || ir.is::<arith::SubI>(op)
        || ir.is::<arith::MulI>(op)
        || ir.is::<arith::ShLI>(op)
        || ir.is::<quad::Offset>(op)
        || ir.is::<affine::Apply>(op)
}
