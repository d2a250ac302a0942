//! Identities of integer arithmetic.

use terrace_ir::{Canonicalize, Fold, Folded, Int, Ir, Op, OpKind, Rewriter, Value};

use super::{
    either_order, folded_int, is, known_int, made_by, make_int, merge_constants, operand_pair, partner,
    rewrite,
};
use crate::arith::{
    AddI, AddUIExtended, CeilDivSI, CeilDivUI, DivSI, DivUI, FloorDivSI, MulI, MulSIExtended, MulUIExtended,
    Overflow, RemSI, RemUI, SubI,
};

impl Fold for AddI {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        let (lhs, rhs) = operand_pair(ir, self);
        if is(ir, rhs, Int::is_zero) {
            return Some(Folded::Value(lhs));
        }
        // (a - b) + b
        either_order((lhs, rhs), |difference, addend| {
            made_by::<SubI>(ir, difference).filter(|&(_, b)| b == addend).map(|(a, _)| Folded::Value(a))
        })
    }
}

impl Fold for SubI {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        let (lhs, rhs) = operand_pair(ir, self);
        if lhs == rhs {
            return folded_int(0, ir.ty(lhs));
        }
        // a - 0, (a + b) - b and b - (b - a)
        let a = is(ir, rhs, Int::is_zero)
            .then_some(lhs)
            .or_else(|| partner(made_by::<AddI>(ir, lhs)?, rhs))
            .or_else(|| made_by::<SubI>(ir, rhs).filter(|&(b, _)| b == lhs).map(|(_, a)| a));
        a.map(Folded::Value)
    }
}

impl Fold for MulI {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        match known_int(ir, self.rhs(ir))?.unsigned() {
            0 => Some(Folded::Value(self.rhs(ir))),
            1 => Some(Folded::Value(self.lhs(ir))),
            _ => None,
        }
    }
}

/// `a / 1`, and `(a * b) / b` where the product's flags show that it did not wrap.
fn fold_quotient(ir: &Ir, op: Op, is_exact: fn(Overflow) -> bool) -> Option<Folded> {
    let (lhs, rhs) = operand_pair(ir, op);
    if is(ir, rhs, Int::is_one) {
        return Some(Folded::Value(lhs));
    }
    let product = ir.defined_by::<MulI>(lhs).filter(|product| is_exact(product.overflow(ir)))?;
    partner(operand_pair(ir, product), rhs).map(Folded::Value)
}

macro_rules! quotient_folds {
    ($($op:ident: $flag:ident),*) => {$(
        impl Fold for $op {
            fn fold(self, ir: &Ir) -> Option<Folded> {
                fold_quotient(ir, self.op(), |flags| flags.$flag)
            }
        }
    )*};
}

quotient_folds!(DivSI: nsw, CeilDivSI: nsw, FloorDivSI: nsw, DivUI: nuw, CeilDivUI: nuw);

fn fold_remainder(ir: &Ir, divisor: Value) -> Option<Folded> {
    is(ir, divisor, Int::is_one).then(|| folded_int(0, ir.ty(divisor)))?
}

impl Fold for RemSI {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        fold_remainder(ir, self.rhs(ir))
    }
}

impl Fold for RemUI {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        fold_remainder(ir, self.rhs(ir))
    }
}

/// `constant + value`, or `constant - value`.
struct Offset {
    constant: Int,
    is_subtracted: bool,
    value: Value,
}

impl Offset {
    fn of(ir: &Ir, op: Op) -> Option<Self> {
        let is_difference = ir.is::<SubI>(op);
        if !is_difference && !ir.is::<AddI>(op) {
            return None;
        }
        let (lhs, rhs) = operand_pair(ir, op);
        Some(match known_int(ir, rhs) {
            Some(rhs) => {
                Self { constant: if is_difference { -rhs } else { rhs }, is_subtracted: false, value: lhs }
            }
            None => Self { constant: known_int(ir, lhs)?, is_subtracted: is_difference, value: rhs },
        })
    }

    /// The same offset, from the operand of the offset that defines `value`.
    fn deepened(self, ir: &Ir) -> Option<Self> {
        let inner = Self::of(ir, ir.defining_op(self.value)?)?;
        let constant = self.constant + if self.is_subtracted { -inner.constant } else { inner.constant };
        Some(Self { constant, is_subtracted: self.is_subtracted != inner.is_subtracted, value: inner.value })
    }
}

/// Turns `(x + c1) + c2`, `c2 - (x - c1)` and the like into one operation.
fn merge_offsets(rewriter: &mut Rewriter<'_>, op: Op) -> bool {
    let Some(merged) = Offset::of(rewriter, op).and_then(|outer| outer.deepened(rewriter)) else {
        return false;
    };
    let constant = make_int(rewriter, merged.constant, rewriter.ty(merged.value));
    if merged.is_subtracted {
        rewrite(rewriter, op, |rewriter| SubI::build(rewriter, constant, merged.value))
    } else {
        rewrite(rewriter, op, |rewriter| AddI::build(rewriter, merged.value, constant))
    }
}

/// The `x` of `x * -1` or `0 - x`.
fn negated(ir: &Ir, value: Value) -> Option<Value> {
    let by_product = made_by::<MulI>(ir, value).filter(|&(_, factor)| is(ir, factor, Int::is_all_ones));
    let by_difference = || made_by::<SubI>(ir, value).filter(|&(zero, _)| is(ir, zero, Int::is_zero));
    by_product.map(|(x, _)| x).or_else(|| by_difference().map(|(_, x)| x))
}

impl Canonicalize for AddI {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        merge_offsets(rewriter, self.op())
            || either_order(operand_pair(rewriter, self), |a, b| Some((a, negated(rewriter, b)?)))
                .is_some_and(|(a, b)| rewrite(rewriter, self, |rewriter| SubI::build(rewriter, a, b)))
    }
}

impl Canonicalize for SubI {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        merge_offsets(rewriter, self.op())
    }
}

impl Canonicalize for MulI {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        merge_constants(self, rewriter, |a, b| a * b, MulI::build)
    }
}

/// Replaces an operation by `plain` if only its first result is used.
fn drop_second_result(
    rewriter: &mut Rewriter<'_>,
    op: Op,
    plain: fn(&mut Rewriter<'_>, Value, Value) -> Value,
) -> bool {
    if rewriter.is_used(rewriter.result(op, 1)) {
        return false;
    }
    let (lhs, rhs) = operand_pair(rewriter, op);
    let first = plain(rewriter, lhs, rhs);
    rewriter.copy_annotations(op, rewriter.defining_op(first).expect("it was just made"));
    rewriter.replace_uses(rewriter.result(op, 0), first);
    rewriter.erase(op);
    true
}

/// Replaces an operation with a constant operand by `first` and zero.
fn replace_with_zero_second(rewriter: &mut Rewriter<'_>, op: Op, first: Value) -> bool {
    let zero = crate::arith::int(rewriter, 0, rewriter.ty(rewriter.result(op, 1)));
    rewriter.replace(op, &[first, zero]);
    true
}

impl Canonicalize for AddUIExtended {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        let (lhs, rhs) = operand_pair(rewriter, self);
        if is(rewriter, rhs, Int::is_zero) {
            return replace_with_zero_second(rewriter, self.op(), lhs);
        }
        drop_second_result(rewriter, self.op(), AddI::emit)
    }
}

impl Canonicalize for MulSIExtended {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        let rhs = self.rhs(rewriter);
        if is(rewriter, rhs, Int::is_zero) {
            return replace_with_zero_second(rewriter, self.op(), rhs);
        }
        drop_second_result(rewriter, self.op(), MulI::emit)
    }
}

impl Canonicalize for MulUIExtended {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        let (lhs, rhs) = operand_pair(rewriter, self);
        match known_int(rewriter, rhs).map(Int::unsigned) {
            Some(0) => replace_with_zero_second(rewriter, self.op(), rhs),
            Some(1) => replace_with_zero_second(rewriter, self.op(), lhs),
            _ => drop_second_result(rewriter, self.op(), MulI::emit),
        }
    }
}
