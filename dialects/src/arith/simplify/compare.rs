//! Identities of comparisons and choices.

use std::cmp::Ordering;

use terrace_ir::{Canonicalize, Float, Fold, Folded, Int, Ir, OpKind, Rewriter, Value};

use super::bitwise::complemented;
use super::cast::cast_by;
use super::{folded_int, is, known_float, known_int, lane_width, operand_pair, partner, rewrite};
use crate::arith::{CmpF, CmpI, CmpIPredicate, ExtSI, ExtUI, Select, XOrI};
use crate::ub::Poison;

impl Fold for CmpI {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        let (predicate, (lhs, rhs), ty) =
            (self.predicate(ir), operand_pair(ir, self), ir.ty(self.result(ir)));
        if lhs == rhs {
            return folded_int(predicate.holds(Int::zero(1), Int::zero(1)).into(), ty);
        }
        let bound = known_int(ir, rhs)?;
        let width = bound.width();
        if let Some((truth, when_true)) = widened_bool(ir, lhs, width)
            && predicate.holds(when_true, bound)
            && !predicate.holds(Int::zero(width), bound)
        {
            return Some(Folded::Value(truth));
        }
        let (least, greatest) = match predicate {
            CmpIPredicate::Eq | CmpIPredicate::Ne => return None,
            _ if predicate.is_signed() => (Int::min_signed(width), Int::max_signed(width)),
            _ => (Int::zero(width), Int::all_ones(width)),
        };
        // An order that says the same of both extremes says it of everything between them.
        let holds = predicate.holds(least, bound);
        (holds == predicate.holds(greatest, bound)).then(|| folded_int(holds.into(), ty))?
    }
}

/// The `i1` that the value is or was widened from, and what the value is when that is true.
fn widened_bool(ir: &Ir, value: Value, width: u32) -> Option<(Value, Int)> {
    let (source, when_true) = match cast_by::<ExtUI>(ir, value) {
        Some(source) => (source, Int::one(width)),
        None => (cast_by::<ExtSI>(ir, value).unwrap_or(value), Int::all_ones(width)),
    };
    (lane_width(ir, source) == Some(1)).then_some((source, when_true))
}

impl Canonicalize for CmpI {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        let (predicate, (lhs, rhs)) = (self.predicate(rewriter), operand_pair(rewriter, self));
        if rewriter.constant(lhs).is_some() && rewriter.constant(rhs).is_none() {
            return rewrite(rewriter, self, |rewriter| Self::build(rewriter, predicate.swapped(), rhs, lhs));
        }
        // Widening with the sign keeps both orders; widening with zeros keeps only the unsigned one.
        let narrow = both_cast_by::<ExtSI>(rewriter, lhs, rhs)
            .or_else(|| both_cast_by::<ExtUI>(rewriter, lhs, rhs).filter(|_| !predicate.is_signed()));
        narrow.is_some_and(|(lhs, rhs)| {
            rewrite(rewriter, self, |rewriter| Self::build(rewriter, predicate, lhs, rhs))
        })
    }
}

fn both_cast_by<K: OpKind>(ir: &Ir, lhs: Value, rhs: Value) -> Option<(Value, Value)> {
    cast_by::<K>(ir, lhs).zip(cast_by::<K>(ir, rhs)).filter(|&(lhs, rhs)| ir.ty(lhs) == ir.ty(rhs))
}

impl Fold for CmpF {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        let (predicate, (lhs, rhs)) = (self.predicate(ir), operand_pair(ir, self));
        let is_nan = |value| known_float(ir, value).is_some_and(Float::is_nan);
        let possible: &[Ordering] = if is_nan(lhs) || is_nan(rhs) {
            &[]
        } else if lhs == rhs {
            &[Ordering::Equal]
        } else {
            &[Ordering::Less, Ordering::Equal, Ordering::Greater]
        };
        let when_unordered = predicate.holds(None);
        let is_settled = possible.iter().all(|&order| predicate.holds(Some(order)) == when_unordered);
        is_settled.then(|| folded_int(when_unordered.into(), ir.ty(self.result(ir))))?
    }
}

impl Fold for Select {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        let (condition, if_true, if_false) = (self.condition(ir), self.true_value(ir), self.false_value(ir));
        let is_poison = |value| ir.defined_by::<Poison>(value).is_some();
        if if_true == if_false || is(ir, condition, Int::is_one) || is_poison(if_false) {
            return Some(Folded::Value(if_true));
        }
        if is(ir, condition, Int::is_zero) || is_poison(if_true) {
            return Some(Folded::Value(if_false));
        }
        if ir.ty(condition) == ir.ty(if_true)
            && is(ir, if_true, Int::is_one)
            && is(ir, if_false, Int::is_zero)
        {
            return Some(Folded::Value(condition));
        }
        // Between two values that the condition finds equal, the choice does not matter.
        let comparison = ir.defined_by::<CmpI>(condition)?;
        partner(operand_pair(ir, comparison), if_true).filter(|&other| other == if_false)?;
        match comparison.predicate(ir) {
            CmpIPredicate::Eq => Some(Folded::Value(if_false)),
            CmpIPredicate::Ne => Some(Folded::Value(if_true)),
            _ => None,
        }
    }
}

impl Canonicalize for Select {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        let ir: &Ir = rewriter;
        let (condition, if_true, if_false) = (self.condition(ir), self.true_value(ir), self.false_value(ir));
        if ir.ty(condition) == ir.ty(if_true)
            && is(ir, if_true, Int::is_zero)
            && is(ir, if_false, Int::is_one)
        {
            return rewrite(rewriter, self, |rewriter| XOrI::build(rewriter, condition, if_false));
        }
        let same_choice =
            |value| ir.defined_by::<Self>(value).filter(|inner| inner.condition(ir) == condition);
        let simpler = match complemented(ir, condition) {
            Some(opposite) => [opposite, if_false, if_true],
            None => [
                condition,
                same_choice(if_true).map_or(if_true, |inner| inner.true_value(ir)),
                same_choice(if_false).map_or(if_false, |inner| inner.false_value(ir)),
            ],
        };
        let is_changed = simpler != [condition, if_true, if_false];
        if is_changed {
            rewriter.set_operands(self.op(), &simpler);
        }
        is_changed
    }
}
