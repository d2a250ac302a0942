//! Operations on the lanes of vectors. A scalar stands for a vector with the same value in every lane.

use std::cmp::Ordering;

use itertools::Itertools;
use terrace_dialects::arith::{self, AtomicRMWKind, FastMath};
use terrace_dialects::vector::{self, CombiningKind};
use terrace_ir::{Attribute, Builder, Ir, Type, Value};

use crate::model::Reduction;

pub(super) fn count(ir: &Ir, value: Value) -> Option<i64> {
    ir.ty(value).as_vector().map(|ty| ty.shape[0])
}

pub(super) fn vector_of(element: Type, lanes: i64) -> Type {
    element.context().vector_type(&[lanes], element.scalar())
}

/// The value as a vector, if `lanes` asks for one.
pub(super) fn spread(b: &mut Builder<'_>, value: Value, lanes: Option<i64>) -> Value {
    match lanes.filter(|_| count(b, value).is_none()) {
        Some(lanes) => vector::Broadcast::emit(b, value, vector_of(b.ty(value), lanes)),
        None => value,
    }
}

/// The values, all as vectors if one is.
pub(super) fn alike<const N: usize>(b: &mut Builder<'_>, values: [Value; N]) -> [Value; N] {
    let lanes = values.iter().find_map(|&value| count(b, value));
    values.map(|value| spread(b, value, lanes))
}

pub(super) fn constant(b: &mut Builder<'_>, value: Attribute) -> Value {
    arith::Constant::emit(b, value)
}

pub(super) fn zero(b: &mut Builder<'_>, ty: Type) -> Value {
    if ty.scalar().float_kind().is_some() { arith::float(b, 0.0, ty) } else { arith::int(b, 0, ty) }
}

/// An integer, or a vector of them, at the width of `element`.
pub(super) fn resize(b: &mut Builder<'_>, value: Value, element: Type, is_signed: bool) -> Value {
    let ty = b.ty(value).with_scalar(element);
    match element.int_width().cmp(&b.ty(value).scalar().int_width()) {
        Ordering::Less => arith::TruncI::emit(b, value, ty),
        Ordering::Equal => value,
        Ordering::Greater if is_signed => arith::ExtSI::emit(b, value, ty),
        Ordering::Greater => arith::ExtUI::emit(b, value, ty),
    }
}

pub(super) fn select(b: &mut Builder<'_>, condition: Value, then: Value, otherwise: Value) -> Value {
    let [condition, then, otherwise] = alike(b, [condition, then, otherwise]);
    arith::Select::emit(b, condition, then, otherwise)
}

/// Where both hold. The second may be poison where the first does not.
pub(super) fn both(b: &mut Builder<'_>, first: Option<Value>, second: Option<Value>) -> Option<Value> {
    let Some((first, second)) = first.zip(second) else { return first.or(second) };
    let no = super::scope::truth(b, false);
    Some(select(b, first, second, no))
}

/// Whether a condition holds in any lane.
pub(super) fn any(b: &mut Builder<'_>, condition: Value) -> Value {
    reduce(b, (AtomicRMWKind::OrI, None), condition)
}

pub(super) fn lane(b: &mut Builder<'_>, value: Value, number: i64) -> Value {
    match count(b, value) {
        Some(_) => vector::Extract::emit(b, value, &[], &[number], b.ty(value).scalar()),
        None => value,
    }
}

/// Lanes chosen from those of `first` followed by those of `second`.
pub(super) fn shuffle(
    b: &mut Builder<'_>,
    first: Value,
    second: Value,
    chosen: impl Iterator<Item = i64>,
) -> Value {
    let chosen = chosen.collect_vec();
    vector::Shuffle::emit(b, first, second, &chosen, vector_of(b.ty(first), chosen.len() as i64))
}

/// One vector with the lanes of all, in order.
pub(super) fn join(b: &mut Builder<'_>, parts: &[Value]) -> Value {
    if let &[only] = parts {
        return only;
    }
    let (front, back) = parts.split_at(parts.len().div_ceil(2));
    let (front, mut back) = (join(b, front), join(b, back));
    let [longer, shorter] = [front, back].map(|part| count(b, part).unwrap_or(1));
    if shorter < longer {
        back = shuffle(b, back, back, (0..longer).map(|at| at.min(shorter - 1)));
    }
    shuffle(b, front, back, 0..longer + shorter)
}

/// The columns of a table, given its rows. There are no more columns than rows, and both are powers of two.
pub(super) fn columns(b: &mut Builder<'_>, rows: &[Value]) -> Vec<Value> {
    let (lanes, width) = (rows.len() as i64, count(b, rows[0]).unwrap_or(1));
    let mut parts = rows.chunks((lanes / width) as usize).map(|rows| join(b, rows)).collect_vec();
    // Each round takes the even places, then the odd ones, which moves the lowest bit of a place to the top.
    for _ in 0..width.ilog2() {
        let each = [0, 1].into_iter().cartesian_product(parts.chunks(2));
        parts =
            each.map(|(odd, pair)| shuffle(b, pair[0], pair[1], (0..lanes).map(|at| 2 * at + odd))).collect();
    }
    parts
}

/// The inverse of [`columns`].
pub(super) fn rows(b: &mut Builder<'_>, columns: &[Value]) -> Vec<Value> {
    let (lanes, width) = (count(b, columns[0]).unwrap_or(1), columns.len() as i64);
    let mut parts = columns.to_vec();
    for _ in 0..width.ilog2() {
        let (even, odd) = parts.split_at(parts.len() / 2);
        let each = even.iter().zip(odd).cartesian_product([0, lanes / 2]);
        parts = each
            .map(|((&even, &odd), from)| {
                shuffle(b, even, odd, (0..lanes).map(|at| at % 2 * lanes + from + at / 2))
            })
            .collect();
    }
    let each = parts.into_iter().cartesian_product(0..lanes / width);
    each.map(|(part, row)| shuffle(b, part, part, row * width..(row + 1) * width)).collect()
}

pub(super) fn identity(b: &mut Builder<'_>, (kind, _): Reduction, ty: Type) -> Value {
    constant(b, kind.identity(ty).expect("a reduction has an identity"))
}

pub(super) fn combine(b: &mut Builder<'_>, (kind, flags): Reduction, lhs: Value, rhs: Value) -> Value {
    let [lhs, rhs] = alike(b, [lhs, rhs]);
    let combined = kind.combine(b, lhs, rhs);
    if let Some(op) = b.defining_op(combined).filter(|_| flags.is_some()) {
        b.set_attribute(op, "fastmath", flags);
    }
    combined
}

/// All lanes combined, in any order.
pub(super) fn reduce(b: &mut Builder<'_>, (kind, _): Reduction, value: Value) -> Value {
    use CombiningKind::{Add, And, MaxSI, MaxUI, MinSI, MinUI, Mul, Or, Xor};
    if count(b, value).is_none() {
        return value;
    }
    let are_floats = b.ty(value).scalar().float_kind().is_some();
    let own = [Add, Mul, And, Or, Xor, MinSI, MinUI, MaxSI, MaxUI]
        .into_iter()
        .find(|own| own.for_numbers(are_floats) == kind);
    let reduction = vector::Reduction::build(b, own.expect("only these are reordered"), value, None);
    if are_floats {
        reduction.set_fastmath(b, FastMath { reassoc: true, ..FastMath::NONE });
    }
    b.result(reduction.into(), 0)
}
