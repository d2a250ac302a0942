//! The test, made before a loop, that checks inside it will all pass.
//!
//! It is interval arithmetic done at run time. Each step also tests that its operands are too small for it to
//! wrap. Nothing in it can trap, and where a loop makes no trips its answer does not matter.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_dialects::memref;
use terrace_ir::{Builder, Mapping, Value};

use super::formula::{Claim, Formula, Step};
use super::insert::extent;
use super::slack;

/// Numbers of so many bits can be added, and multiplied, in an `index`.
const ADDEND_BITS: u32 = 62;
const FACTOR_BITS: u32 = 32;

type Emit = fn(&mut Builder<'_>, Value, Value) -> Value;

/// Builds a guard at the builder's point.
#[derive(Default)]
pub(super) struct Guard {
    /// The least and the greatest value of each formula met, by its address.
    spans: FxHashMap<*const Formula, (Value, Value)>,
    /// Formulas made on the way, whose addresses must not be used again.
    made: Vec<Rc<Formula>>,
    tested: FxHashSet<(Value, u32)>,
    tests: Vec<Value>,
}

impl Guard {
    /// A value that is true only if each index is always below its bound.
    pub fn build(builder: &mut Builder<'_>, claims: &[Claim]) -> Value {
        let mut guard = Self::default();
        claims.iter().for_each(|claim| guard.require(builder, claim));
        guard.finish(builder)
    }

    /// A guard for the one trip on which a counter has this value.
    pub fn on_trip(counter: &Rc<Formula>, value: Value) -> Self {
        Self { spans: FxHashMap::from_iter([(Rc::as_ptr(counter), (value, value))]), ..Self::default() }
    }

    /// The value that says whether all that was required holds.
    pub fn finish(self, builder: &mut Builder<'_>) -> Value {
        let all = self.tests.into_iter().reduce(|lhs, rhs| arith::AndI::emit(builder, lhs, rhs));
        all.unwrap_or_else(|| arith::int(builder, 1, builder.context().bool_type()))
    }

    pub fn require(&mut self, builder: &mut Builder<'_>, claim: &Claim) {
        let ((low, high), (bound, _)) = (self.span(builder, &claim.index), self.span(builder, &claim.bound));
        // That tests that nothing in the facts wraps, as the algebra below assumes.
        claim.facts.iter().for_each(|fact| _ = self.span(builder, fact));
        let zero = arith::index(builder, 0);
        let plain = [(CmpIPredicate::Sge, low, zero), (CmpIPredicate::Slt, high, bound)];
        for ((predicate, lhs, rhs), slacks) in plain.into_iter().zip(slack::lower_bounds(claim)) {
            let mut holds = arith::CmpI::emit(builder, predicate, lhs, rhs);
            for slack in slacks {
                let (least, _) = self.span(builder, &slack);
                let suffices = arith::CmpI::emit(builder, CmpIPredicate::Sge, least, zero);
                holds = arith::OrI::emit(builder, holds, suffices);
                self.made.push(slack);
            }
            self.tests.push(holds);
        }
    }

    /// Requires a loop with these bounds to make a trip each time that it is reached.
    pub fn require_trip(&mut self, builder: &mut Builder<'_>, lower: &Rc<Formula>, upper: &Rc<Formula>) {
        let ((_, latest_start), (earliest_end, _)) = (self.span(builder, lower), self.span(builder, upper));
        self.tests.push(arith::CmpI::emit(builder, CmpIPredicate::Slt, latest_start, earliest_end));
    }

    /// The least and the greatest value of the formula.
    pub fn span(&mut self, builder: &mut Builder<'_>, formula: &Rc<Formula>) -> (Value, Value) {
        if let Some(&span) = self.spans.get(&Rc::as_ptr(formula)) {
            return span;
        }
        let both = |value| (value, value);
        let span = match &**formula {
            &Formula::Constant(number) => both(arith::index(builder, number)),
            &Formula::Invariant(value) => both(value),
            &Formula::Extent(array, dimension) => both(extent(builder, array, dimension)),
            Formula::Binary(step, lhs, rhs) => {
                let (lhs, rhs) = (self.span(builder, lhs), self.span(builder, rhs));
                self.combine(builder, *step, lhs, rhs)
            }
            Formula::Element { load, subscripts, casts } => {
                let subscripts: Vec<Value> = subscripts.iter().map(|it| self.span(builder, it).0).collect();
                let (mut value, mut mapping) =
                    (memref::Load::emit(builder, load.reference, &subscripts), Mapping::default());
                for &cast in casts {
                    mapping.insert(builder.operands(cast)[0], value);
                    let copy = builder.clone_op(cast, &mut mapping);
                    value = builder.result(copy, 0);
                }
                both(value)
            }
            Formula::Counter { lower, upper, step } => {
                let ((first, latest_start), (_, end)) =
                    (self.span(builder, lower), self.span(builder, upper));
                let one = arith::index(builder, 1);
                let mut last = arith::SubI::emit(builder, end, one);
                if *step > 1 && first == latest_start {
                    let (step, distance) =
                        (arith::index(builder, *step), arith::SubI::emit(builder, last, first));
                    let beyond = arith::RemUI::emit(builder, distance, step);
                    last = arith::SubI::emit(builder, last, beyond);
                }
                (first, last)
            }
        };
        self.spans.insert(Rc::as_ptr(formula), span);
        span
    }

    fn combine(
        &mut self,
        builder: &mut Builder<'_>,
        step: Step,
        lhs: (Value, Value),
        rhs: (Value, Value),
    ) -> (Value, Value) {
        if matches!(step, Step::Add | Step::Subtract | Step::Multiply) {
            let bits = if step == Step::Multiply { FACTOR_BITS } else { ADDEND_BITS };
            [lhs.0, lhs.1, rhs.0, rhs.1].into_iter().for_each(|end| self.require_fit(builder, end, bits));
        }
        let (emit, rhs): (Emit, _) = match step {
            Step::Add => (arith::AddI::emit, rhs),
            Step::Subtract => (arith::SubI::emit, (rhs.1, rhs.0)),
            Step::Least => (arith::MinSI::emit, rhs),
            Step::Greatest => (arith::MaxSI::emit, rhs),
            Step::FloorDivide => (arith::FloorDivSI::emit, rhs),
            Step::CeilDivide => (arith::CeilDivSI::emit, rhs),
            Step::Multiply => return product(builder, lhs, rhs),
            Step::Modulo => {
                let one = arith::index(builder, 1);
                return (arith::index(builder, 0), arith::SubI::emit(builder, rhs.1, one));
            }
        };
        let low = emit(builder, lhs.0, rhs.0);
        (low, if lhs.0 == lhs.1 && rhs.0 == rhs.1 { low } else { emit(builder, lhs.1, rhs.1) })
    }

    /// Tests that the value is a signed number of so many bits.
    fn require_fit(&mut self, builder: &mut Builder<'_>, value: Value, bits: u32) {
        let half = 1 << (bits - 1);
        let is_small = builder.constant_i64(value).is_some_and(|number| (-half..half).contains(&number));
        if !is_small && self.tested.insert((value, bits)) {
            let [half, whole] = [half, 2 * half].map(|number| arith::index(builder, number));
            let raised = arith::AddI::emit(builder, value, half);
            self.tests.push(arith::CmpI::emit(builder, CmpIPredicate::Ult, raised, whole));
        }
    }
}

fn product(builder: &mut Builder<'_>, lhs: (Value, Value), rhs: (Value, Value)) -> (Value, Value) {
    let ends = |(low, high)| if low == high { vec![low] } else { vec![low, high] };
    let pairs = ends(lhs).into_iter().flat_map(|x| ends(rhs).into_iter().map(move |y| (x, y)));
    let corners: Vec<Value> = pairs.map(|(x, y)| arith::MulI::emit(builder, x, y)).collect();
    let mut extreme =
        |pick: Emit| corners[1..].iter().fold(corners[0], |best, &next| pick(builder, best, next));
    (extreme(arith::MinSI::emit), extreme(arith::MaxSI::emit))
}
