//! Identities of floats. There are few: each must hold for NaN, the infinities and both zeros.

use terrace_ir::{Float, Fold, Folded, Ir, Op, Value};

use super::{known_float, operand_pair};
use crate::arith::{AddF, DivF, MaxNumF, MaximumF, MinNumF, MinimumF, MulF, NegF, SubF};

/// Folds to the left operand if the right one is a constant that passes `test`.
fn fold_neutral(ir: &Ir, op: impl Into<Op>, test: impl FnOnce(Float) -> bool) -> Option<Folded> {
    let (lhs, rhs) = operand_pair(ir, op);
    test(known_float(ir, rhs)?).then_some(Folded::Value(lhs))
}

fn fold_equals((lhs, rhs): (Value, Value)) -> Option<Folded> {
    (lhs == rhs).then_some(Folded::Value(lhs))
}

fn is_one(number: Float) -> bool {
    number == Float::from_f64(number.kind(), 1.0)
}

impl Fold for NegF {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        ir.defined_by::<Self>(self.operand(ir)).map(|inner| Folded::Value(inner.operand(ir)))
    }
}

impl Fold for AddF {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        // -0 + +0 is +0, so only -0 is neutral.
        fold_neutral(ir, self, |rhs| rhs.is_zero() && (rhs.is_negative() || self.fastmath(ir).nsz))
    }
}

impl Fold for SubF {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        fold_neutral(ir, self, |rhs| rhs.is_zero() && (!rhs.is_negative() || self.fastmath(ir).nsz))
    }
}

impl Fold for MulF {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        let (flags, rhs) = (self.fastmath(ir), self.rhs(ir));
        if flags.nnan && flags.nsz && known_float(ir, rhs)?.is_zero() {
            return Some(Folded::Value(rhs));
        }
        fold_neutral(ir, self, is_one)
    }
}

impl Fold for DivF {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        fold_neutral(ir, self, is_one)
    }
}

macro_rules! extreme_folds {
    ($($op:ident: $is_neutral:expr;)*) => {$(
        impl Fold for $op {
            fn fold(self, ir: &Ir) -> Option<Folded> {
                fold_equals(operand_pair(ir, self)).or_else(|| fold_neutral(ir, self, $is_neutral))
            }
        }
    )*};
}

extreme_folds! {
    MaximumF: |rhs| rhs.is_infinite() && rhs.is_negative();
    MinimumF: |rhs| rhs.is_infinite() && !rhs.is_negative();
    MaxNumF: Float::is_nan;
    MinNumF: Float::is_nan;
}
