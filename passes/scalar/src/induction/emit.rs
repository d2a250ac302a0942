//! Computing what the analysis of induction variables describes. Nothing made here promises not to wrap.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;
use terrace_analysis::induction::{Count, InductionVariables, Polynomial, Symbol, width_of};
use terrace_analysis::loops::{Loop, LoopId};
use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_dialects::loops::Order;
use terrace_dialects::quad;
use terrace_ir::{Attribute, Builder, Int, Rewriter, Type, Value};

use crate::edit::{Carried, add_carried};

pub(super) struct Emitter<'a> {
    pub(super) known: &'a InductionVariables,
    /// What has become of the results of the loops that were rebuilt since the analysis.
    renamed: FxHashMap<Value, Value>,
}

impl<'a> Emitter<'a> {
    pub(super) fn new(known: &'a InductionVariables) -> Self {
        Self { known, renamed: FxHashMap::default() }
    }

    /// What a value that the analysis saw is called now.
    pub(super) fn current(&self, value: Value) -> Value {
        std::iter::successors(Some(value), |old| self.renamed.get(old).copied()).last().unwrap_or(value)
    }

    /// Makes the loop carry a value that starts as `initial` and grows by `step`.
    pub(super) fn add_variable(
        &mut self,
        b: &mut Rewriter<'_>,
        carrier: &Loop,
        initial: Value,
        step: Value,
    ) -> Carried {
        let results = |b: &Rewriter<'_>| carrier.op(b).map(|op| b.results(op)).into_iter().flatten();
        let old = results(b);
        let carried = add_carried(b, carrier, initial);
        self.renamed.extend(old.zip(results(b)));
        for (&latch, from) in carrier.latches.iter().filter_map(|latch| Some((latch, latch.from()?))) {
            b.before(latch.op(b));
            let next = add(b, carried.visible_in(b, from), step);
            carried.pass(b, latch, next);
        }
        carried
    }

    /// Computes a polynomial as a value of type `ty`.
    pub(super) fn polynomial(&self, b: &mut Builder<'_>, polynomial: &Polynomial, ty: Type) -> Value {
        let (ty, mut address, mut sum) = (step_type(ty), None, None);
        for (factors, coefficient) in polynomial.terms() {
            let factors: Vec<Value> = factors.iter().map(|&symbol| self.symbol(b, symbol, ty)).collect();
            let product = factors.into_iter().reduce(|product, factor| multiply(b, product, factor));
            match (product.expect("a term has a factor"), sum) {
                (base, _) if quad::is_ptr(b.ty(base)) => address = Some(base),
                (product, Some(earlier)) if coefficient.is_all_ones() => {
                    sum = Some(subtract(b, earlier, product))
                }
                (product, _) => {
                    let term = with_constant(b, multiply, product, coefficient, Int::is_one);
                    sum = Some(sum.map_or(term, |earlier| add(b, earlier, term)));
                }
            }
        }
        match [address, sum].into_iter().flatten().reduce(|address, sum| add(b, address, sum)) {
            Some(sum) => add_constant(b, sum, polynomial.constant()),
            None => constant(b, polynomial.constant(), ty),
        }
    }

    fn symbol(&self, b: &mut Builder<'_>, symbol: Symbol, ty: Type) -> Value {
        match symbol {
            Symbol::Value(value) => self.current(value),
            Symbol::Widened(value) => resize(b, self.current(value), ty, Order::Signed),
            Symbol::Count(id) => self.count(b, id, ty),
            _ => unreachable!("a sequence's parts are the same on every trip"),
        }
    }

    /// Computes the loop's [`Count`], extended or truncated to `ty`.
    pub(super) fn count(&self, b: &mut Builder<'_>, id: LoopId, ty: Type) -> Value {
        use CmpIPredicate::{Ne, Sge, Sle, Uge, Ule};
        let count: &Count = self.known.count(id).expect("the loop has a count");
        if let Some((known, width)) = count.known.zip(width_of(ty)) {
            return constant(b, Int::new(width, known), ty);
        }
        let [first, bound] = [&count.first, &count.bound].map(|limit| self.polynomial(b, limit, count.ty));
        let mut trips = if count.descends { subtract(b, first, bound) } else { subtract(b, bound, first) };
        let is_inclusive = matches!(count.predicate, Sle | Sge | Ule | Uge);
        if is_inclusive || !count.stride.is_one() {
            let one = Int::one(count.stride.width());
            let span = if is_inclusive { trips } else { add_constant(b, trips, Int::all_ones(one.width())) };
            let later = self.divide(b, span, &count.stride);
            trips = add_constant(b, later, one);
        }
        if count.predicate != Ne {
            let (runs, zero) =
                (arith::CmpI::emit(b, count.predicate, first, bound), arith::int(b, 0, count.ty));
            trips = arith::Select::emit(b, runs, trips, zero);
        }
        resize(b, trips, ty, Order::Unsigned)
    }

    /// How many whole strides there are in an unsigned distance.
    pub(super) fn divide(&self, b: &mut Builder<'_>, distance: Value, stride: &Polynomial) -> Value {
        if stride.is_one() {
            return distance;
        }
        let stride = self.polynomial(b, stride, b.ty(distance));
        arith::DivUI::emit(b, distance, stride)
    }
}

/// The type of what is added to a value of type `ty`.
pub(super) fn step_type(ty: Type) -> Type {
    if quad::is_ptr(ty) { ty.context().index_type() } else { ty }
}

pub(super) fn constant(b: &mut Builder<'_>, number: Int, ty: Type) -> Value {
    arith::Constant::emit(b, Attribute::int(number, ty))
}

fn is(b: &Builder<'_>, value: Value, test: fn(Int) -> bool) -> bool {
    b.constant_int(value).is_some_and(test)
}

/// Combines a value with a number, unless that is the identity.
fn with_constant(
    b: &mut Builder<'_>,
    combine: fn(&mut Builder<'_>, Value, Value) -> Value,
    value: Value,
    number: Int,
    is_identity: fn(Int) -> bool,
) -> Value {
    if is_identity(number) {
        return value;
    }
    let number = constant(b, number, step_type(b.ty(value)));
    combine(b, value, number)
}

pub(super) fn add_constant(b: &mut Builder<'_>, value: Value, number: Int) -> Value {
    with_constant(b, add, value, number, Int::is_zero)
}

/// The sum of an integer or an address, and an integer.
pub(super) fn add(b: &mut Builder<'_>, lhs: Value, rhs: Value) -> Value {
    match b.constant_int(lhs).zip(b.constant_int(rhs)) {
        Some((first, second)) => constant(b, first + second, b.ty(lhs)),
        None if is(b, rhs, Int::is_zero) => lhs,
        None if is(b, lhs, Int::is_zero) => rhs,
        None if quad::is_ptr(b.ty(lhs)) => quad::Offset::emit(b, lhs, rhs),
        None => arith::AddI::emit(b, lhs, rhs),
    }
}

pub(super) fn subtract(b: &mut Builder<'_>, lhs: Value, rhs: Value) -> Value {
    if is(b, rhs, Int::is_zero) { lhs } else { arith::SubI::emit(b, lhs, rhs) }
}

pub(super) fn multiply(b: &mut Builder<'_>, lhs: Value, rhs: Value) -> Value {
    match b.constant_int(lhs).zip(b.constant_int(rhs)) {
        Some((first, second)) => constant(b, first * second, b.ty(lhs)),
        None if is(b, rhs, Int::is_one) => lhs,
        None => arith::MulI::emit(b, lhs, rhs),
    }
}

/// The integer as one of type `ty`, extended as `order` reads it or truncated.
pub(super) fn resize(b: &mut Builder<'_>, value: Value, ty: Type, order: Order) -> Value {
    let from = b.ty(value);
    match (width_of(from).cmp(&width_of(ty)), order) {
        _ if from == ty => value,
        (_, Order::Signed) if from.is_index() || ty.is_index() => arith::IndexCast::emit(b, value, ty),
        (_, Order::Unsigned) if from.is_index() || ty.is_index() => arith::IndexCastUI::emit(b, value, ty),
        (Ordering::Less, Order::Signed) => arith::ExtSI::emit(b, value, ty),
        (Ordering::Less, Order::Unsigned) => arith::ExtUI::emit(b, value, ty),
        _ => arith::TruncI::emit(b, value, ty),
    }
}

/// `otherwise`, unless `number` is zero. The choice also keeps any poison in `otherwise` out of that case.
pub(super) fn if_zero(b: &mut Builder<'_>, number: Value, then: Value, otherwise: Value) -> Value {
    if let Some(known) = b.constant_int(number) {
        return if known.is_zero() { then } else { otherwise };
    }
    let zero = arith::int(b, 0, b.ty(number));
    let is_zero = arith::CmpI::emit(b, CmpIPredicate::Eq, number, zero);
    arith::Select::emit(b, is_zero, then, otherwise)
}
