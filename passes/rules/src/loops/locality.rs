//! How a loop walks through memory, which says whether a transformation has a use.

use terrace_analysis::alias::Transfer;
use terrace_ir::types::DYNAMIC;
use terrace_ir::{Ir, Layout, Op, Value};

use super::counted::Counted;
use super::expr::Expr;

/// What stands for a size or a stride that is not known.
const LARGE: i128 = 1000;

/// The loads and stores of arrays in a loop: the array and the subscripts of each.
fn accesses(ir: &Ir, op: Op) -> impl Iterator<Item = (Value, Vec<Expr>)> {
    ir.descendants(op).filter_map(|op| Some((Transfer::of(ir, op)?.reference, Expr::subscripts(ir, op)?)))
}

/// How many elements the accesses in a loop move in all from one trip to the next.
pub(super) fn stride(ir: &Ir, counted: Counted) -> i64 {
    let (variable, step) = (counted.variable(ir), counted.bounds(ir).map_or(1, |bounds| bounds.step));
    let of_access = |(array, subscripts): (Value, Vec<Expr>)| {
        let moves = subscripts.iter().zip(strides(ir, array)).map(|(subscript, stride)| {
            let rate = subscript
                .split(variable)
                .map_or_else(|| rate_of_other(subscript, variable), |(rate, _)| rate);
            rate.saturating_mul(stride)
        });
        moves.fold(0, i128::saturating_add).saturating_mul(step).saturating_abs()
    };
    accesses(ir, counted.op()).map(of_access).fold(0, i128::saturating_add).try_into().unwrap_or(i64::MAX)
}

/// A variable that is multiplied by a symbol moves far, and one that is divided does not.
fn rate_of_other(subscript: &Expr, variable: Value) -> i128 {
    let is_monotonic = subscript.least(variable, &0.into(), &0.into()).is_some();
    if is_monotonic { 1 } else { LARGE }
}

fn strides(ir: &Ir, array: Value) -> Vec<i128> {
    let ty = ir.ty(array).as_memref().expect("what has subscripts is ranked");
    let known = ty.strides_and_offset().map(|(strides, _)| strides);
    let mut strides = vec![1; ty.rank()];
    for dimension in (0..ty.rank()).rev() {
        let guess = strides.get(dimension + 1).map_or(1, |&inner: &i128| inner.saturating_mul(LARGE));
        let stride = known.as_ref().map(|known| known[dimension]).filter(|&stride| stride != DYNAMIC);
        strides[dimension] = stride.map_or(guess, i128::from);
    }
    strides
}

/// The greatest power of two for which a tile of the band, so many trips each way, touches at most `bytes`.
pub(super) fn tile_size(ir: &Ir, band: &[Counted], bytes: i64) -> i64 {
    let mut touched: Vec<(Value, u32)> = Vec::new();
    for (array, subscripts) in accesses(ir, band[0].op()) {
        let varies = |subscript: &&Expr| band.iter().any(|counted| subscript.uses(counted.variable(ir)));
        let part = (array, subscripts.iter().filter(varies).count().min(band.len()) as u32);
        touched.extend((!touched.contains(&part)).then_some(part));
    }
    let footprint = |size: i128| {
        let of_array = |&(array, rank): &(Value, u32)| {
            let element =
                ir.ty(array).element().and_then(Layout::of).map_or(Layout::WORD, |layout| layout.size);
            size.saturating_pow(rank).saturating_mul(element.into())
        };
        touched.iter().map(of_array).fold(0, i128::saturating_add)
    };
    (1..=8).rev().map(|bits| 1 << bits).find(|&size| footprint(size.into()) <= bytes.into()).unwrap_or(2)
}
