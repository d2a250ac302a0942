//! Integer division, which can trap and so is never `Pure`.

use terrace_ir::constraint::IntLike;
use terrace_ir::{Evaluate, Fold, Int, Scalar, evaluate, op};

use super::shapes::exact_op;

/// A number, poison, or undefined behaviour.
type Division = Result<Option<Int>, &'static str>;

#[inline]
fn unsigned(lhs: Scalar, rhs: Int, divide: impl FnOnce(Int, Int) -> Option<Int>) -> Division {
    match lhs {
        _ if rhs.is_zero() => Err("division by zero"),
        Scalar::Int(lhs) => Ok(divide(lhs, rhs)),
        _ => Ok(None),
    }
}

#[inline]
fn signed(lhs: Scalar, rhs: Int, divide: impl FnOnce(Int, Int) -> Option<Int>) -> Division {
    match lhs {
        _ if rhs.is_zero() || !rhs.is_all_ones() => unsigned(lhs, rhs, divide),
        Scalar::Int(lhs) if lhs.is_min_signed() => Err("signed division overflows"),
        Scalar::Int(lhs) => Ok(divide(lhs, rhs)),
        _ => Err("signed division of poison by -1 may overflow"),
    }
}

exact_op! {
    /// The signed quotient, rounded towards zero; poison if it is `exact` and there is a remainder. Dividing
    /// by zero, or the least integer by -1, is undefined.
    DivSI("arith.divsi", NoEffects, Fold)
}

#[evaluate]
impl Evaluate for DivSI {
    fn evaluate(lhs: Scalar, #[observed] rhs: Int, exact: bool) -> Division {
        signed(lhs, rhs, |lhs, rhs| lhs.signed_div(rhs).filter(|&quotient| !exact || quotient * rhs == lhs))
    }
}

exact_op! {
    /// The unsigned quotient, rounded down; poison if it is `exact` and there is a remainder. Dividing by
    /// zero is undefined.
    DivUI("arith.divui", NoEffects, Fold)
}

#[evaluate]
impl Evaluate for DivUI {
    fn evaluate(lhs: Scalar, #[observed] rhs: Int, exact: bool) -> Division {
        unsigned(lhs, rhs, |lhs, rhs| {
            lhs.unsigned_div(rhs).filter(|&quotient| !exact || quotient * rhs == lhs)
        })
    }
}

macro_rules! divisions {
    ($($(#[$doc:meta])* $op:ident($name:literal) = $signedness:ident($divide:path);)*) => {$(
        $(#[$doc])*
        #[op($name, syntax = "$lhs `,` $rhs attr-dict `:` type($result)", NoEffects, Elementwise, SameType, Evaluate, Fold)]
        pub struct $op {
            lhs: In<IntLike>,
            rhs: In<IntLike>,
            result: Out<IntLike>,
        }

        #[evaluate]
        impl Evaluate for $op {
            fn evaluate(lhs: Scalar, #[observed] rhs: Int) -> Division {
                $signedness(lhs, rhs, $divide)
            }
        }
    )*};
}

divisions! {
    /// The signed quotient, rounded up. It is undefined where `arith.divsi` is.
    CeilDivSI("arith.ceildivsi") = signed(Int::signed_ceil_div);
    /// The signed quotient, rounded down. It is undefined where `arith.divsi` is.
    FloorDivSI("arith.floordivsi") = signed(Int::signed_floor_div);
    /// The signed remainder, which has the sign of `lhs`. It is undefined where `arith.divsi` is.
    RemSI("arith.remsi") = signed(Int::signed_rem);
    /// The unsigned quotient, rounded up. Dividing by zero is undefined.
    CeilDivUI("arith.ceildivui") = unsigned(Int::unsigned_ceil_div);
    /// The unsigned remainder. Dividing by zero is undefined.
    RemUI("arith.remui") = unsigned(Int::unsigned_rem);
}
