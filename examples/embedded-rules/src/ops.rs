//! The dialect. The build script reads it too, to check the rules against it.

use terrace_ir::Dialect;
use terrace_ir::prelude::*;

pub fn dialect() -> Dialect {
    dialect!("bits", "Operations on the bits of integers.", [Rotate])
}

/// Rotates left by `amount`, which is taken modulo the width.
#[op(
    "bits.rotate",
    syntax = "$input `by` $amount attr-dict `:` type($result)",
    Pure,
    Elementwise,
    SameType,
    Evaluate
)]
pub struct Rotate {
    input: In<IntLike>,
    amount: Attr<i64>,
    result: Out<IntLike>,
}

#[evaluate]
impl Evaluate for Rotate {
    fn evaluate(input: Int, amount: i64) -> Int {
        let (bits, width) = (input.unsigned(), input.width());
        let left = amount.rem_euclid(width.into()) as u32;
        Int::new(width, bits << left | bits.unbounded_shr(width - left))
    }
}
