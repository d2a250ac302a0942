//! Trip counts that only the running program knows.

use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_dialects::loops::Order;
use terrace_dialects::{affine, scf};
use terrace_ir::{Definition, Int, Ir, Type, Value};

use super::expand::Expansions;
use super::{Polynomial, Symbol, width_of};
use crate::loops::{ExitTest, Jump, Loop, LoopId, Loops};

/// How many of `first`, `first ± stride` and so on have a relation to a bound before one has not. For a
/// `for` loop that is its trip count; for any other, how often it goes back to its header.
///
/// None of those values wraps, so the count fits their type as an unsigned number.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Count {
    /// The type of the values.
    pub ty: Type,
    /// The first value.
    pub first: Polynomial,
    /// The relation. With `ne` the stride is one.
    pub predicate: CmpIPredicate,
    /// The bound.
    pub bound: Polynomial,
    /// The distance from each value to the next, which is positive.
    pub stride: Polynomial,
    /// Whether the values go down.
    pub descends: bool,
    /// The count itself, if constants tell.
    pub known: Option<u128>,
    /// The test, unless it is a `for` loop.
    #[doc(hidden)]
    pub test: Option<ExitTest>,
}

impl Count {
    /// Whether the symbol is part of a limit, which makes it undefined behaviour for it to be poison.
    #[doc(hidden)]
    pub fn depends_on(&self, symbol: Symbol) -> bool {
        [&self.first, &self.bound, &self.stride]
            .iter()
            .any(|limit| limit.symbols().any(|other| other == symbol))
    }

    pub(super) fn of(ir: &Ir, loops: &Loops, id: LoopId, expansions: &mut Expansions) -> Option<Self> {
        let op = loops[id].op(ir);
        let (first, bound, stride, order) = if let Some(op) = op.and_then(|op| ir.cast::<scf::For>(op)) {
            let [lower, upper, step] =
                [op.lower(ir), op.upper(ir), op.step(ir)].map(|at| expansions.of(ir, at));
            (lower?, upper?, step?, op.order(ir))
        } else if let Some(op) = op.and_then(|op| ir.cast::<affine::For>(op)) {
            let [lower, upper] = op.bounds(ir).map(|bound| expansions.of_map(ir, bound));
            (lower?, upper?, Int::index(op.step(ir)).into(), Order::Signed)
        } else {
            let &[exit] = loops[id].exits.as_slice() else { return None };
            return Self::of_test(ir, &loops[id], loops.exit_test(ir, id, exit)?, expansions);
        };
        if stride.as_constant().is_some_and(|stride| !order.is_less(Int::zero(stride.width()), stride)) {
            return None;
        }
        let predicate = if order == Order::Signed { CmpIPredicate::Slt } else { CmpIPredicate::Ult };
        let (ty, known) = (ir.ty(ir.arguments(loops[id].header)[0]), loops.trip_count(ir, id));
        Some(Self { ty, first, predicate, bound, stride, descends: false, known, test: None })
    }

    fn of_test(ir: &Ir, tested: &Loop, test: ExitTest, expansions: &mut Expansions) -> Option<Self> {
        use CmpIPredicate::{Eq, Ne, Sge, Sgt, Slt, Uge, Ugt, Ult};
        let ExitTest { predicate, step, offset, .. } = test;
        let (ty, known) = (ir.ty(test.counter), test.passes(ir));
        let descends = matches!(predicate, Sgt | Sge | Ugt | Uge) || predicate == Ne && step.is_negative();
        let zero = Int::zero(width_of(ty)?);
        let stride = if descends { zero - step } else { step };
        let order = if predicate.is_signed() { Order::Signed } else { Order::Unsigned };
        let stops_at_bound = stride.is_one() && matches!(predicate, Ne | Slt | Sgt | Ult | Ugt);
        let cannot_wrap = !matches!(predicate, Eq | Ne)
            && order.is_less(zero, stride)
            && (offset.is_zero() || offset == step)
            && is_poison_on_wrap(ir, tested, test.counter, order, descends);
        if stride.is_zero() || known.is_none() && !stops_at_bound && !cannot_wrap {
            return None;
        }
        let first = expansions.of(ir, test.initial)?.plus(&offset.into())?;
        let bound = expansions.of(ir, test.bound)?;
        Some(Self { ty, first, predicate, bound, stride: stride.into(), descends, known, test: Some(test) })
    }
}

/// Whether the header's argument `counter` steps by one operation that promises not to wrap in this order.
pub(super) fn is_poison_on_wrap(
    ir: &Ir,
    around: &Loop,
    counter: Value,
    order: Order,
    descends: bool,
) -> bool {
    let Definition::Argument(_, index) = ir.definition(counter) else { return false };
    let next = around.next(ir, index).and_then(|next| ir.defining_op(Jump::source_of(ir, next)));
    let Some(op) = next.filter(|&op| ir.is::<arith::AddI>(op) || ir.is::<arith::SubI>(op)) else {
        return false;
    };
    let flags = ir.cast::<arith::AddI>(op).map(|sum| sum.overflow(ir));
    let flags = flags.or_else(|| Some(ir.cast::<arith::SubI>(op)?.overflow(ir))).unwrap_or_default();
    let (lhs, rhs) = (ir.operands(op)[0], ir.operands(op)[1]);
    // The least number is its own negation, and so goes the same way whether added or taken away.
    let is_plain_step = ir.constant_int(rhs).is_some_and(|step| !step.is_min_signed());
    let promised = match order {
        Order::Signed => flags.nsw,
        Order::Unsigned => flags.nuw && descends == ir.is::<arith::SubI>(op),
    };
    promised && is_plain_step && Jump::source_of(ir, lhs) == counter
}
