//! Which operations may be run where the program would not have run them.

use terrace_dialects::affine::{self, AnyAccess};
use terrace_dialects::{arith, memref, quad};
use terrace_ir::affine::{AffineExpr, AffineExprKind, AffineOp};
use terrace_ir::{Ir, Op, Traits, Value};

use crate::alias::Transfer;

/// Whether the operation neither traps nor has an effect, wherever its operands are defined. It may still
/// give poison, and it may read memory: whether that holds the same elsewhere is a question of aliasing.
///
/// No operation with regions is safe, since even a choice is undefined if its condition is poison.
pub fn is_safe_to_speculate(ir: &Ir, op: Op) -> bool {
    if !ir.regions(op).is_empty() || ir.has(op, Traits::TERMINATOR) {
        return false;
    }
    ir.has(op, Traits::PURE)
        || ir.is::<quad::Get>(op)
        || is_safe_division(ir, op)
        || is_safe_map(ir, op)
        || is_safe_dim(ir, op).unwrap_or(false)
        || is_safe_load(ir, op).unwrap_or(false)
}

fn is_safe_division(ir: &Ir, op: Op) -> bool {
    let is_unsigned = ir.is::<arith::DivUI>(op) || ir.is::<arith::RemUI>(op) || ir.is::<arith::CeilDivUI>(op);
    let is_signed = ir.is::<arith::DivSI>(op)
        || ir.is::<arith::RemSI>(op)
        || ir.is::<arith::CeilDivSI>(op)
        || ir.is::<arith::FloorDivSI>(op);
    (is_unsigned || is_signed)
        && ir
            .constant_int(ir.operands(op)[1])
            .is_some_and(|divisor| !divisor.is_zero() && (is_unsigned || !divisor.is_all_ones()))
}

fn is_safe_map(ir: &Ir, op: Op) -> bool {
    let applied = (ir.cast::<affine::Apply>(op).map(|apply| apply.applied(ir)))
        .or_else(|| ir.cast::<affine::Min>(op).map(|min| min.applied(ir)))
        .or_else(|| ir.cast::<affine::Max>(op).map(|max| max.applied(ir)));
    applied.is_some_and(|applied| applied.map.results.iter().all(|&result| has_positive_divisors(result)))
}

fn has_positive_divisors(expression: AffineExpr) -> bool {
    let AffineExprKind::Binary(op, lhs, rhs) = expression.kind() else { return true };
    (matches!(op, AffineOp::Add | AffineOp::Mul) || rhs.as_constant().is_some_and(|divisor| divisor > 0))
        && has_positive_divisors(lhs)
        && has_positive_divisors(rhs)
}

fn is_safe_dim(ir: &Ir, op: Op) -> Option<bool> {
    let dim = ir.cast::<memref::Dim>(op)?;
    let index = usize::try_from(ir.constant_i64(dim.index(ir))?).ok()?;
    Some(index < ir.ty(dim.source(ir)).as_memref()?.shape.len())
}

/// A load at constant subscripts, within the bounds of a memref that cannot have been freed.
fn is_safe_load(ir: &Ir, op: Op) -> Option<bool> {
    let load = Transfer::of(ir, op).filter(|_| ir.is::<memref::Load>(op) || ir.is::<affine::Load>(op))?;
    let source = ir.defining_op(load.reference)?;
    let is_lasting = ir.is::<memref::Alloca>(source) || ir.is::<memref::GetGlobal>(source);
    let constant = |&index: &Value| ir.constant_i64(index);
    let subscripts: Vec<i64> = match AnyAccess::of(ir, op) {
        Some(access) => access
            .subscripts(ir)
            .map
            .results
            .iter()
            .map(|result| result.as_constant())
            .collect::<Option<_>>()?,
        None => load.indices(ir).iter().map(constant).collect::<Option<_>>()?,
    };
    let ty = ir.ty(load.reference).as_memref()?;
    let is_within =
        subscripts.iter().zip(ty.shape.iter()).all(|(subscript, &size)| (0..size).contains(subscript));
    Some(is_lasting && is_within && ty.layout.is_none() && ir.attribute(op, "alignment").is_none())
}
