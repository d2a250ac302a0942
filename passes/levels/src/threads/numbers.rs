//! Arithmetic on counts, which is done now where it can be.

use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_dialects::scf::Bounds;
use terrace_ir::{Builder, Folded, Value};

/// The constant or the older value that a new value is known to be, or else itself.
pub(super) fn folded(b: &mut Builder<'_>, value: Value) -> Value {
    let Some(op) = b.defining_op(value).filter(|&op| b.results(op).len() == 1 && b.constant(value).is_none())
    else {
        return value;
    };
    let known = match b.fold(op).as_deref() {
        Some(&[Folded::Constant(constant)]) => b.create_constant(constant, b.ty(value)),
        Some(&[Folded::Value(older)]) => Some(older),
        _ => None,
    };
    known.inspect(|_| b.erase(op)).unwrap_or(value)
}

macro_rules! operators {
    ($($name:ident = $op:ident;)*) => {$(
        pub(super) fn $name(b: &mut Builder<'_>, lhs: Value, rhs: Value) -> Value {
            let value = arith::$op::emit(b, lhs, rhs);
            folded(b, value)
        }
    )*};
}

operators! {
    plus = AddI;
    minus = SubI;
    times = MulI;
    quotient = DivUI;
    ceiling = CeilDivUI;
    remainder = RemUI;
    least = MinUI;
    greatest = MaxSI;
    float_plus = AddF;
    float_times = MulF;
    float_greatest = MaximumF;
    both = AndI;
}

pub(super) fn is_below(b: &mut Builder<'_>, lhs: Value, rhs: Value) -> Value {
    let value = arith::CmpI::emit(b, CmpIPredicate::Ult, lhs, rhs);
    folded(b, value)
}

/// How many trips a loop with signed bounds makes, as an unsigned number.
pub(super) fn trip_count(b: &mut Builder<'_>, Bounds { lower, upper, step }: Bounds) -> Value {
    let end = greatest(b, upper, lower);
    let distance = minus(b, end, lower);
    ceiling(b, distance, step)
}

/// The bounds of a loop from zero in steps of one.
pub(super) fn up_to(b: &mut Builder<'_>, upper: Value) -> Bounds {
    Bounds { lower: arith::index(b, 0), upper, step: arith::index(b, 1) }
}
