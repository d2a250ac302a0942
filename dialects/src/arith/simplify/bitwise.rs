//! Identities of logic, shifts, and the lesser or greater of two integers.

use terrace_ir::{Canonicalize, Fold, Folded, Int, Ir, OpKind, Rewriter, Value};

use super::{either_order, folded_int, is, made_by, merge_constants, operand_pair, partner, rewrite};
use crate::arith::{AndI, CmpI, MaxSI, MaxUI, MinSI, MinUI, OrI, ShLI, ShRSI, ShRUI, XOrI};

/// The `x` of `x ^ -1`.
pub(super) fn complemented(ir: &Ir, value: Value) -> Option<Value> {
    made_by::<XOrI>(ir, value).filter(|&(_, mask)| is(ir, mask, Int::is_all_ones)).map(|(x, _)| x)
}

/// Folds an operation for which `x . x = x`, and which has a neutral and an absorbing constant.
fn fold_idempotent<K: OpKind>(
    ir: &Ir,
    op: K,
    is_neutral: fn(Int) -> bool,
    absorbs: fn(Int) -> bool,
) -> Option<Folded> {
    let (lhs, rhs) = operand_pair(ir, op.op());
    if lhs == rhs || is(ir, rhs, is_neutral) {
        return Some(Folded::Value(lhs));
    }
    if is(ir, rhs, absorbs) {
        return Some(Folded::Value(rhs));
    }
    // (a . b) . b
    either_order((lhs, rhs), |inner, b| partner(made_by::<K>(ir, inner)?, b).map(|_| Folded::Value(inner)))
}

/// Folds `x . ~x` to `number`.
fn fold_complements(ir: &Ir, pair: (Value, Value), number: i128) -> Option<Folded> {
    either_order(pair, |x, other| complemented(ir, other).filter(|&y| y == x))?;
    folded_int(number, ir.ty(pair.0))
}

impl Fold for AndI {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        fold_idempotent(ir, self, Int::is_all_ones, Int::is_zero)
            .or_else(|| fold_complements(ir, operand_pair(ir, self), 0))
    }
}

impl Fold for OrI {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        fold_idempotent(ir, self, Int::is_zero, Int::is_all_ones)
            .or_else(|| fold_complements(ir, operand_pair(ir, self), -1))
    }
}

impl Fold for XOrI {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        let (lhs, rhs) = operand_pair(ir, self);
        if lhs == rhs {
            return folded_int(0, ir.ty(lhs));
        }
        // a ^ 0, and (a ^ b) ^ b
        let a = is(ir, rhs, Int::is_zero).then_some(lhs);
        a.or_else(|| either_order((lhs, rhs), |inner, b| partner(made_by::<Self>(ir, inner)?, b)))
            .map(Folded::Value)
    }
}

impl Canonicalize for AndI {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        merge_constants(self, rewriter, |a, b| a & b, Self::build)
    }
}

impl Canonicalize for OrI {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        merge_constants(self, rewriter, |a, b| a | b, Self::build)
    }
}

impl Canonicalize for XOrI {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        let negated =
            complemented(rewriter, self.result(rewriter)).and_then(|x| rewriter.defined_by::<CmpI>(x));
        let Some(comparison) = negated else {
            return merge_constants(self, rewriter, |a, b| a ^ b, Self::build);
        };
        let (predicate, (lhs, rhs)) = (comparison.predicate(rewriter), operand_pair(rewriter, comparison));
        rewrite(rewriter, self, |rewriter| CmpI::build(rewriter, predicate.negated(), lhs, rhs))
    }
}

macro_rules! extreme_folds {
    ($($op:ident: $is_neutral:ident, $absorbs:ident;)*) => {$(
        impl Fold for $op {
            fn fold(self, ir: &Ir) -> Option<Folded> {
                fold_idempotent(ir, self, Int::$is_neutral, Int::$absorbs)
            }
        }
    )*};
}

extreme_folds! {
    MaxSI: is_min_signed, is_max_signed;
    MinSI: is_max_signed, is_min_signed;
    MaxUI: is_zero, is_all_ones;
    MinUI: is_all_ones, is_zero;
}

macro_rules! shift_folds {
    ($($op:ident),*) => {$(
        impl Fold for $op {
            fn fold(self, ir: &Ir) -> Option<Folded> {
                let (lhs, rhs) = operand_pair(ir, self);
                (is(ir, rhs, Int::is_zero) || is(ir, lhs, Int::is_zero)).then_some(Folded::Value(lhs))
            }
        }
    )*};
}

shift_folds!(ShLI, ShRSI, ShRUI);
