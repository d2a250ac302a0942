//! What operations do to ranges. Flags are ignored, so every sum and product wraps.

use terrace_dataflow::Lattice;
use terrace_dialects::arith;
use terrace_dialects::loops::Order::{self, Signed, Unsigned};
use terrace_ir::affine::AffineOp;
use terrace_ir::{Int, Ir, Op, OpKind};

use super::interval::{Ends, IntRange, everything, greater, hull, lesser};

/// The width of a scalar integer or index type that ranges are kept for.
pub(crate) fn width_of(ty: terrace_ir::Type) -> Option<u32> {
    let is_integer = ty.is_index() || ty.is_signless_int();
    ty.bit_width().filter(|width| is_integer && (1..=Int::MAX_WIDTH).contains(width))
}

/// The range of the only result of an `arith` operation, whenever that is not poison, given the ranges of
/// its operands. `None` if nothing is known.
pub fn result_range(ir: &Ir, op: Op, operands: &[IntRange]) -> Option<IntRange> {
    let width = width_of(ir.ty(ir.results(op).get(0)?))?;
    let range = match (operands, ir.cast::<arith::CmpI>(op)) {
        (&[lhs, rhs], Some(compare)) => {
            IntRange::exactly(Int::from_bool(lhs.compare(compare.predicate(ir), rhs)?))
        }
        (&[operand], _) => match ir.name(op) {
            arith::ExtSI::NAME | arith::IndexCast::NAME | arith::TruncI::NAME => cast(operand, Signed, width),
            arith::ExtUI::NAME | arith::IndexCastUI::NAME => cast(operand, Unsigned, width),
            _ => return None,
        },
        (&[lhs, rhs], _) => binary(ir.name(op), lhs, rhs)?,
        (&[condition, mut chosen, other], _) if ir.is::<arith::Select>(op) => match condition.as_int() {
            Some(truth) if truth.is_zero() => other,
            Some(_) => chosen,
            None => {
                chosen.meet(&other);
                chosen
            }
        },
        _ => return None,
    };
    Some(range.tightened())
}

/// The range of a step of an affine expression.
pub(super) fn affine_range(op: AffineOp, lhs: IntRange, rhs: IntRange) -> Option<IntRange> {
    let name = match op {
        AffineOp::Add => arith::AddI::NAME,
        AffineOp::Mul => arith::MulI::NAME,
        AffineOp::FloorDiv => arith::FloorDivSI::NAME,
        AffineOp::CeilDiv => arith::CeilDivSI::NAME,
        AffineOp::Mod => {
            let (low, high) = rhs.ends(Signed);
            return (low.signed() > 0)
                .then(|| IntRange::between(Signed, Int::index(0), high - Int::index(1)));
        }
    };
    binary(name, lhs, rhs).map(IntRange::tightened)
}

pub(super) fn extreme(
    order: Order,
    pick: fn(Order, Int, Int) -> Int,
    lhs: IntRange,
    rhs: IntRange,
) -> IntRange {
    let (lhs, rhs) = (lhs.ends(order), rhs.ends(order));
    IntRange::between(order, pick(order, lhs.0, rhs.0), pick(order, lhs.1, rhs.1))
}

fn binary(name: &str, lhs: IntRange, rhs: IntRange) -> Option<IntRange> {
    let width = lhs.width();
    let (zero, one) = (Int::zero(width), Int::one(width));
    let monotone = |order, meaning: fn(Int, Int) -> Option<Int>| {
        let (low, high) = corners(order, lhs.ends(order), rhs.ends(order), meaning)?;
        Some(IntRange::between(order, low, high))
    };
    let quotient = |meaning| {
        let (low, high) = rhs.ends(Signed);
        monotone(Signed, meaning).filter(|_| low.is_negative() == high.is_negative())
    };
    let (left, right) = (lhs.ends(Unsigned), rhs.ends(Unsigned));
    let all_bits = || {
        let spare = (left.1 | right.1).ctlz();
        Int::all_ones(width).unsigned_shift_right(spare).unwrap_or(zero)
    };
    Some(match name {
        arith::AddI::NAME => IntRange::by_order(|order| sum(order, lhs.ends(order), rhs.ends(order))),
        arith::SubI::NAME => IntRange::by_order(|order| {
            let (low, high) = rhs.ends(order);
            sum(order, lhs.ends(order), (zero - high, zero - low))
        }),
        arith::MulI::NAME => IntRange::by_order(|order| {
            let wraps = if order == Signed { Int::signed_mul_overflows } else { Int::unsigned_mul_overflows };
            corners(order, lhs.ends(order), rhs.ends(order), |x, y| (!wraps(x, y)).then(|| x * y))
                .unwrap_or(everything(order, width))
        }),
        arith::DivUI::NAME => monotone(Unsigned, |x, y| x.unsigned_div(y.unsigned_max(Int::one(y.width()))))?,
        arith::CeilDivUI::NAME => monotone(Unsigned, Int::unsigned_ceil_div)?,
        arith::DivSI::NAME => quotient(Int::signed_div)?,
        arith::FloorDivSI::NAME => quotient(Int::signed_floor_div)?,
        arith::CeilDivSI::NAME => quotient(Int::signed_ceil_div)?,
        arith::RemUI::NAME => IntRange::between(Unsigned, zero, left.1.unsigned_min(right.1 - one)),
        arith::RemSI::NAME => {
            let ((low, high), divisor) = (lhs.ends(Signed), rhs.ends(Signed));
            let most = divisor.0.abs().unsigned_max(divisor.1.abs()).unsigned_max(one) - one;
            let low = low.signed_max(zero - most).signed_min(zero);
            IntRange::between(Signed, low, high.signed_min(most).signed_max(zero))
        }
        arith::AndI::NAME => IntRange::between(Unsigned, zero, left.1.unsigned_min(right.1)),
        arith::OrI::NAME => IntRange::between(Unsigned, left.0.unsigned_max(right.0), all_bits()),
        arith::XOrI::NAME => IntRange::between(Unsigned, zero, all_bits()),
        arith::ShLI::NAME => {
            monotone(Unsigned, |x, y| x.shift_left(y).filter(|_| !x.unsigned_shl_overflows(y)))?
        }
        arith::ShRUI::NAME => monotone(Unsigned, Int::unsigned_shift_right)?,
        arith::ShRSI::NAME => {
            let (low, high) = corners(Signed, lhs.ends(Signed), right, Int::signed_shift_right)?;
            IntRange::between(Signed, low, high)
        }
        arith::MinSI::NAME => extreme(Signed, lesser, lhs, rhs),
        arith::MaxSI::NAME => extreme(Signed, greater, lhs, rhs),
        arith::MinUI::NAME => extreme(Unsigned, lesser, lhs, rhs),
        arith::MaxUI::NAME => extreme(Unsigned, greater, lhs, rhs),
        _ => return None,
    })
}

/// Sums that all wrap, or none of which do, still form an interval.
fn sum(order: Order, lhs: Ends, rhs: Ends) -> Ends {
    let (low, high) = (lhs.0 + rhs.0, lhs.1 + rhs.1);
    let goes_round = (lhs.1 - lhs.0).unsigned_add_overflows(rhs.1 - rhs.0);
    if goes_round || order.is_less(high, low) { everything(order, low.width()) } else { (low, high) }
}

/// The extremes of a function that is monotone in each operand, if it is defined at the four corners.
fn corners(order: Order, lhs: Ends, rhs: Ends, meaning: impl Fn(Int, Int) -> Option<Int>) -> Option<Ends> {
    let at = |x, y| meaning(x, y).map(|result| (result, result));
    let side = |x| Some(hull(order, at(x, rhs.0)?, at(x, rhs.1)?));
    Some(hull(order, side(lhs.0)?, side(lhs.1)?))
}

/// Truncates, or extends as `order` says.
fn cast(operand: IntRange, order: Order, width: u32) -> IntRange {
    let (low, high) = operand.ends(order);
    if width >= operand.width() {
        let extend = if order == Signed { Int::sign_extend } else { Int::zero_extend };
        return IntRange::between(order, extend(low, width), extend(high, width));
    }
    IntRange::by_order(|order| {
        let (low, high) = operand.ends(order);
        let (first, last) = (low.truncate(width), high.truncate(width));
        let goes_round = (high - low).unsigned() >> width != 0;
        if goes_round || order.is_less(last, first) { everything(order, width) } else { (first, last) }
    })
}
