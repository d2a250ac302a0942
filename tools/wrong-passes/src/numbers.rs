//! Mistakes about wrapping integers and about floats.

use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_ir::{Ir, Op, OpKind, Rewriter, Value};

wrong_pass! {
    /// Turns `a < b` into `a - b < 0`. Flaw: the difference can wrap.
    CompareByDifference("wrong-compare-by-difference") = compare_by_difference
}

wrong_pass! {
    /// Turns `a - b` into `a + (0 - b)`. Flaw: the sum keeps `nsw` and `nuw`.
    KeepOverflowFlags("wrong-keep-overflow-flags") = keep_overflow_flags
}

wrong_pass! {
    /// Turns `(a + b) + c` into `a + (b + c)`, and so for products. Flaw: floats round.
    ReassociateFloats("wrong-reassociate-floats") = reassociate_floats
}

wrong_pass! {
    /// Turns `-a` into `0.0 - a`, and `a - b` into `-(b - a)`. Flaw: zero has a sign.
    NegateBySubtraction("wrong-negate-by-subtraction") = negate_by_subtraction
}

/// The operands of a `K` on scalars.
fn operands<K: OpKind, const N: usize>(ir: &Ir, op: Op) -> Option<[Value; N]> {
    let operands: [Value; N] = ir.operands(op).try_into().ok()?;
    (ir.is::<K>(op) && ir.ty(operands[0]).bit_width().is_some()).then_some(operands)
}

fn compare_by_difference(r: &mut Rewriter<'_>, op: Op) -> Option<()> {
    use CmpIPredicate::{Sge, Sgt, Sle, Slt};
    let [lhs, rhs] = operands::<arith::CmpI, 2>(r, op)?;
    matches!(r.cast::<arith::CmpI>(op)?.predicate(r), Slt | Sle | Sgt | Sge).then(|| {
        let ty = r.ty(lhs);
        let compared = [arith::SubI::emit(r, lhs, rhs), arith::int(r, 0, ty)];
        r.set_operands(op, &compared);
    })
}

fn keep_overflow_flags(r: &mut Rewriter<'_>, op: Op) -> Option<()> {
    let [lhs, rhs] = operands::<arith::SubI, 2>(r, op)?;
    let (ty, flags) = (r.ty(lhs), r.attribute(op, "overflowFlags"));
    let zero = arith::int(r, 0, ty);
    let negated = arith::SubI::emit(r, zero, rhs);
    let sum = arith::AddI::build(r, lhs, negated);
    r.set_attribute(sum.op(), "overflowFlags", flags);
    r.replace_with_op(op, sum);
    Some(())
}

fn reassociate_floats(r: &mut Rewriter<'_>, op: Op) -> Option<()> {
    let [lhs, c] = operands::<arith::AddF, 2>(r, op).or_else(|| operands::<arith::MulF, 2>(r, op))?;
    let inner = r.defining_op(lhs).filter(|&inner| r.name(inner) == r.name(op))?;
    let &[a, b] = r.operands(inner) else { return None };
    let rest = if r.is::<arith::AddF>(op) { arith::AddF::emit(r, b, c) } else { arith::MulF::emit(r, b, c) };
    r.set_operands(op, &[a, rest]);
    Some(())
}

fn negate_by_subtraction(r: &mut Rewriter<'_>, op: Op) -> Option<()> {
    let replacement = if let Some([operand]) = operands::<arith::NegF, 1>(r, op) {
        let ty = r.ty(operand);
        let zero = arith::float(r, 0.0, ty);
        arith::SubF::emit(r, zero, operand)
    } else {
        let [lhs, rhs] = operands::<arith::SubF, 2>(r, op)?;
        let reversed = arith::SubF::emit(r, rhs, lhs);
        arith::NegF::emit(r, reversed)
    };
    r.replace(op, &[replacement]);
    Some(())
}
