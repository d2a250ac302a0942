//! Integer addition, subtraction and multiplication.

use std::fmt::Write;

use terrace_ir::constraint::{BoolLike, IntLike, bool_like};
use terrace_ir::{Canonicalize, Evaluate, Fold, Int, Ir, ResultName, Value, evaluate, op};

use super::Overflow;
use super::shapes::wrapping_op;

/// The sum of two integers.
#[op(
    "arith.addi",
    syntax = "$lhs `,` $rhs (`overflow` `` $overflow^)? attr-dict `:` type($result)",
    Pure,
    Commutative,
    Elementwise,
    SameType,
    Evaluate,
    Fold,
    Canonicalize
)]
pub struct AddI {
    lhs: In<IntLike>,
    rhs: In<IntLike>,
    #[name = "overflowFlags"]
    #[default(Overflow::NONE)]
    overflow: Attr<Overflow>,
    result: Out<IntLike>,
}

#[evaluate]
impl Evaluate for AddI {
    fn evaluate(lhs: Int, rhs: Int, overflow: Overflow) -> Option<Int> {
        overflow.allows(lhs.signed_add_overflows(rhs), lhs.unsigned_add_overflows(rhs)).then_some(lhs + rhs)
    }
}

wrapping_op! {
    /// The difference of two integers.
    SubI("arith.subi", Pure, Fold, Canonicalize)
}

#[evaluate]
impl Evaluate for SubI {
    fn evaluate(lhs: Int, rhs: Int, overflow: Overflow) -> Option<Int> {
        overflow.allows(lhs.signed_sub_overflows(rhs), lhs.unsigned_sub_overflows(rhs)).then_some(lhs - rhs)
    }
}

wrapping_op! {
    /// The product of two integers.
    MulI("arith.muli", Pure, Commutative, ResultName, Fold, Canonicalize)
}

#[evaluate]
impl Evaluate for MulI {
    fn evaluate(lhs: Int, rhs: Int, overflow: Overflow) -> Option<Int> {
        overflow.allows(lhs.signed_mul_overflows(rhs), lhs.unsigned_mul_overflows(rhs)).then_some(lhs * rhs)
    }
}

impl ResultName for MulI {
    fn result_name(self, ir: &Ir, name: &mut String) {
        let multiple_of_vscale = |factor: Value, other: Value| {
            ir.defining_op(other).filter(|&op| ir.name(op) == "vector.vscale")?;
            ir.constant_i64(factor).filter(|_| ir.ty(factor).is_index())
        };
        let (lhs, rhs) = (self.lhs(ir), self.rhs(ir));
        if let Some(factor) = multiple_of_vscale(lhs, rhs).or_else(|| multiple_of_vscale(rhs, lhs)) {
            // Writing to a string cannot fail.
            let _ = write!(name, "c{factor}_vscale");
        }
    }
}

/// The sum of two unsigned integers, and whether it wrapped.
#[op(
    "arith.addui_extended",
    syntax = "$lhs `,` $rhs attr-dict `:` type($sum) `,` type($overflow)",
    Pure,
    Commutative,
    Elementwise,
    SameType,
    Evaluate,
    Canonicalize
)]
pub struct AddUIExtended {
    lhs: In<IntLike>,
    rhs: In<IntLike>,
    #[printed_as = "sum"]
    sum: Out<IntLike>,
    #[printed_as = "overflow"]
    #[ty(bool_like(lhs))]
    overflow: Out<BoolLike>,
}

#[evaluate]
impl Evaluate for AddUIExtended {
    fn evaluate(lhs: Int, rhs: Int) -> (Int, bool) {
        (lhs + rhs, lhs.unsigned_add_overflows(rhs))
    }
}

/// The low and high halves of the full product of two signed integers.
#[op(
    "arith.mulsi_extended",
    syntax = "$lhs `,` $rhs attr-dict `:` type($lhs)",
    Pure,
    Commutative,
    Elementwise,
    SameType,
    Evaluate,
    Canonicalize
)]
pub struct MulSIExtended {
    lhs: In<IntLike>,
    rhs: In<IntLike>,
    #[printed_as = "low"]
    low: Out<IntLike>,
    #[printed_as = "high"]
    high: Out<IntLike>,
}

#[evaluate]
impl Evaluate for MulSIExtended {
    fn evaluate(lhs: Int, rhs: Int) -> (Int, Int) {
        lhs.signed_mul_extended(rhs)
    }
}

/// The low and high halves of the full product of two unsigned integers.
#[op(
    "arith.mului_extended",
    syntax = "$lhs `,` $rhs attr-dict `:` type($lhs)",
    Pure,
    Commutative,
    Elementwise,
    SameType,
    Evaluate,
    Canonicalize
)]
pub struct MulUIExtended {
    lhs: In<IntLike>,
    rhs: In<IntLike>,
    #[printed_as = "low"]
    low: Out<IntLike>,
    #[printed_as = "high"]
    high: Out<IntLike>,
}

#[evaluate]
impl Evaluate for MulUIExtended {
    fn evaluate(lhs: Int, rhs: Int) -> (Int, Int) {
        lhs.unsigned_mul_extended(rhs)
    }
}
