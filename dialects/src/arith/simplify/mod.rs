//! The identities of `arith`, for operations whose operands are not all constant.
//!
//! Each may give a value where there was poison or undefined behaviour, but never changes a defined result.
//! An operation made here has no flags, since the promises of the old ones do not carry over.

mod bitwise;
mod cast;
mod compare;
mod float;
mod integer;

use terrace_ir::{Float, Folded, Int, Ir, Op, OpKind, Rewriter, Type, Value};

use super::Constant;
use super::constant::int_attribute;

/// The bits that every lane of a constant has.
fn uniform_bits(ir: &Ir, value: Value) -> Option<u128> {
    let constant = ir.constant(value)?;
    let scalar = constant.as_int().map(Int::unsigned).or_else(|| constant.as_float().map(Float::bits));
    scalar.or_else(|| {
        constant.elements().filter(|lanes| lanes.is_splat() && !lanes.is_empty()).map(|lanes| lanes.bits(0))
    })
}

/// The integer in every lane of the value.
fn known_int(ir: &Ir, value: Value) -> Option<Int> {
    let bits = uniform_bits(ir, value)?;
    Some(Int::new(lane_width(ir, value)?, bits))
}

/// The float in every lane of the value.
fn known_float(ir: &Ir, value: Value) -> Option<Float> {
    let bits = uniform_bits(ir, value)?;
    Some(Float::from_bits(ir.ty(value).scalar().float_kind()?, bits))
}

fn lane_width(ir: &Ir, value: Value) -> Option<u32> {
    ir.ty(value).scalar().bit_width()
}

/// Whether every lane of the value is one integer, which passes `test`.
fn is(ir: &Ir, value: Value, test: fn(Int) -> bool) -> bool {
    known_int(ir, value).is_some_and(test)
}

fn operand_pair(ir: &Ir, op: impl Into<Op>) -> (Value, Value) {
    let operands = ir.operands(op.into());
    (operands[0], operands[1])
}

/// The two operands of the `K` that defines the value.
fn made_by<K: OpKind>(ir: &Ir, value: Value) -> Option<(Value, Value)> {
    ir.defined_by::<K>(value).map(|op| operand_pair(ir, op.op()))
}

/// What `find` gives for the pair as it is, or else exchanged.
fn either_order<T>((first, second): (Value, Value), find: impl Fn(Value, Value) -> Option<T>) -> Option<T> {
    find(first, second).or_else(|| find(second, first))
}

/// The other of a pair that holds `member`.
fn partner(pair: (Value, Value), member: Value) -> Option<Value> {
    either_order(pair, |one, other| (one == member).then_some(other))
}

/// Folds to `number` in every lane, unless the shape is dynamic.
fn folded_int(number: i128, ty: Type) -> Option<Folded> {
    int_attribute(number, ty).map(Folded::Constant)
}

/// Makes a constant like the one that `number` was read from.
fn make_int(rewriter: &mut Rewriter<'_>, number: Int, ty: Type) -> Value {
    Constant::emit(rewriter, int_attribute(number.signed(), ty).expect("a constant has a static shape"))
}

/// Replaces `old` by what `build` makes, and says that something changed.
fn rewrite<K: OpKind>(
    rewriter: &mut Rewriter<'_>,
    old: impl Into<Op>,
    build: impl FnOnce(&mut Rewriter<'_>) -> K,
) -> bool {
    let new = build(rewriter);
    rewriter.replace_with_op(old, new.op());
    true
}

/// Turns `(x . c1) . c2` into `x . (c1 . c2)`, for an associative operation.
fn merge_constants<K: OpKind>(
    op: K,
    rewriter: &mut Rewriter<'_>,
    combine: fn(Int, Int) -> Int,
    build: fn(&mut Rewriter<'_>, Value, Value) -> K,
) -> bool {
    let (lhs, rhs) = operand_pair(rewriter, op.op());
    let merged = known_int(rewriter, rhs).and_then(|outer| {
        let (x, inner) = made_by::<K>(rewriter, lhs)?;
        Some((x, combine(known_int(rewriter, inner)?, outer)))
    });
    let Some((x, merged)) = merged else { return false };
    let merged = make_int(rewriter, merged, rewriter.ty(x));
    rewrite(rewriter, op.op(), |rewriter| build(rewriter, x, merged))
}
