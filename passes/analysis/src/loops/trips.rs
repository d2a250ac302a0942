//! How many trips a loop makes. A trip counts once it gets to the terminator of a latch, so that a loop
//! has the same count whether it is structured, tested at its top or tested at its bottom.

use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_dialects::loops::{LoopRange, Order};
use terrace_dialects::{affine, cf, scf};
use terrace_ir::{Definition, Int, Ir, Value};

use super::{Jump, LoopId, Loops};

/// A test, made on every trip, of a counter against a bound that the loop does not change.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ExitTest {
    /// The exit taken when it fails.
    pub exit: Jump,
    /// The comparison, whose operands and sense may be the other way round.
    pub compare: arith::CmpI,
    /// The argument of the header that counts.
    pub counter: Value,
    /// The counter on the first trip.
    pub initial: Value,
    /// What each trip adds to the counter, wrapping.
    pub step: Int,
    /// What is tested, less the counter: zero, or the step if its next value is tested.
    pub offset: Int,
    /// The loop goes on while `counter + offset` has this relation to the bound.
    pub predicate: CmpIPredicate,
    /// The bound: a constant, or a value from outside the loop.
    pub bound: Value,
}

impl ExitTest {
    /// How many times it passes before it first fails, if constants tell and the counter does not wrap
    /// past the bound.
    pub(crate) fn passes(&self, ir: &Ir) -> Option<u128> {
        use CmpIPredicate::{Eq, Ne, Sge, Sgt, Sle, Uge, Ugt, Ule};
        let (first, bound) = (ir.constant_int(self.initial)? + self.offset, ir.constant_int(self.bound)?);
        if !self.predicate.holds(first, bound) {
            return Some(0);
        }
        let (zero, one) = (Int::zero(first.width()), Int::one(first.width()));
        // Complementing reverses both orders, and so makes a loop that counts down count up.
        let descends = matches!(self.predicate, Sgt | Sge | Ugt | Uge)
            || self.predicate == Ne && self.step.is_negative();
        let (first, bound, step) =
            if descends { (!first, !bound, zero - self.step) } else { (first, bound, self.step) };
        let order = if self.predicate.is_signed() { Order::Signed } else { Order::Unsigned };
        let range = match self.predicate {
            Eq => return (!step.is_zero()).then_some(1),
            Ne if !(bound - first).unsigned_rem(step)?.is_zero() => return None,
            Ne => LoopRange::new(zero, bound - first, step, order)?,
            Sle | Ule | Sge | Uge if order.sum_wraps(bound, one) => return None,
            Sle | Ule | Sge | Uge => LoopRange::new(first, bound + one, step, order)?,
            _ => LoopRange::new(first, bound, step, order)?,
        };
        (!order.sum_wraps(range.last()?, step)).then_some(range.trip_count())
    }
}

impl Loops {
    /// The test of a counter that decides whether `exit` is taken, if that is how it is decided.
    pub fn exit_test(&self, ir: &Ir, id: LoopId, exit: Jump) -> Option<ExitTest> {
        let from = exit.from().filter(|&from| self.runs_on_every_trip(ir, id, from))?;
        let end = ir.last_op(from)?;
        let (condition, stays_if) = match exit {
            Jump::Branch { successor, .. } => (ir.cast::<cf::CondBr>(end)?.condition(ir), successor == 1),
            _ => (ir.cast::<scf::Condition>(end)?.condition(ir), true),
        };
        let compare = ir.defined_by::<arith::CmpI>(condition)?;
        let predicate = if stays_if { compare.predicate(ir) } else { compare.predicate(ir).negated() };
        let (lhs, rhs) = (compare.lhs(ir), compare.rhs(ir));
        let readings = [(lhs, predicate, rhs), (rhs, predicate.swapped(), lhs)];
        readings.into_iter().find_map(|(tested, predicate, bound)| {
            let (counter, offset) = as_sum(ir, tested)?;
            let Definition::Argument(block, index) = ir.definition(counter) else { return None };
            let is_fixed = self.is_invariant(ir, id, bound) || ir.constant_int(bound).is_some();
            if block != self[id].header || !is_fixed {
                return None;
            }
            let (_, step) = as_sum(ir, self[id].next(ir, index)?).filter(|&(base, _)| base == counter)?;
            let initial = self[id].initial(ir, index)?;
            Some(ExitTest { exit, compare, counter, initial, step, offset, predicate, bound })
        })
    }

    /// How many trips the loop makes each time it is reached, if constants tell.
    pub fn trip_count(&self, ir: &Ir, id: LoopId) -> Option<u128> {
        if let Some(op) = self[id].op(ir) {
            if let Some(counted) = ir.cast::<scf::For>(op) {
                return counted.trip_count(ir);
            } else if let Some(counted) = ir.cast::<affine::For>(op) {
                return counted.trip_count(ir);
            } else if let Some(parallel) = ir.cast::<scf::Parallel>(op) {
                let mut counts = parallel.bounds(ir).map(|bounds| bounds.trip_count(ir, Order::Signed));
                return counts.try_fold(1, |product: u128, count| product.checked_mul(count?));
            }
        }
        let &[exit] = self[id].exits.as_slice() else { return None };
        self.exit_test(ir, id, exit)?.passes(ir)?.checked_add(u128::from(self.is_at_bottom(id, exit)))
    }

    /// Whether the loop, once reached, is never left before it has made one trip. Something on the way may
    /// still trap or never end.
    pub fn runs_at_least_once(&self, ir: &Ir, id: LoopId) -> bool {
        if self[id].op(ir).is_some_and(|op| !ir.is::<scf::While>(op)) {
            return self.trip_count(ir, id).is_some_and(|trips| trips > 0) || self.is_never_skipped(ir, id);
        }
        let passes_at_first = |exit| {
            let test = self.exit_test(ir, id, exit)?;
            let first = ir.constant_int(test.initial)? + test.offset;
            Some(test.predicate.holds(first, ir.constant_int(test.bound)?))
        };
        self[id].exits.iter().all(|&exit| self.is_at_bottom(id, exit) || passes_at_first(exit) == Some(true))
    }

    /// Whether a structured loop goes straight to its header, and is left only at its bottom.
    fn is_never_skipped(&self, ir: &Ir, id: LoopId) -> bool {
        let header = ir.block_region(self[id].header).map(terrace_ir::EdgeTarget::Region);
        let flow = self[id].op(ir).and_then(|op| terrace_ir::AnyRegionFlow::of(ir, op));
        let edges = flow.map(|flow| flow.edges(ir, flow.op(), &|value| ir.constant_int(value)));
        edges.is_some_and(|edges| edges.iter().all(|edge| Some(edge.to) == header))
            && self[id].exits.iter().all(|&exit| self.is_at_bottom(id, exit))
    }

    /// Whether the terminator that makes `exit` also makes every latch.
    fn is_at_bottom(&self, id: LoopId, exit: Jump) -> bool {
        self[id].latches.iter().all(|latch| latch.from() == exit.from())
    }
}

/// The integer as another plus a constant, which may be zero.
fn as_sum(ir: &Ir, value: Value) -> Option<(Value, Int)> {
    let (value, ty) = (Jump::source_of(ir, value), ir.ty(value));
    let zero = Int::zero(ty.bit_width().filter(|&width| ty.scalar() == ty && width <= Int::MAX_WIDTH)?);
    let sum = ir.defined_by::<arith::AddI>(value).and_then(|sum| {
        let with_constant = |base, addend| Some((base, ir.constant_int(addend)?));
        with_constant(sum.lhs(ir), sum.rhs(ir)).or_else(|| with_constant(sum.rhs(ir), sum.lhs(ir)))
    });
    let difference = || {
        let difference = ir.defined_by::<arith::SubI>(value)?;
        Some((difference.lhs(ir), zero - ir.constant_int(difference.rhs(ir))?))
    };
    let (base, addend) = sum.or_else(difference).unwrap_or((value, zero));
    Some((Jump::source_of(ir, base), addend))
}
