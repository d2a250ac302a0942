//! Arithmetic on sizes and strides that may be dynamic, and the checks on types that several operations share.

use terrace_ir::types::{DYNAMIC, MemRefType, Shape};
use terrace_ir::{Ir, Layout, Op, Result, Value};

/// What the start of a new array is a multiple of, given the alignment that was asked for. It suits any
/// number, so that `memref.view` can lay one over an array of bytes.
pub fn allocation_alignment(element: Layout, asked: Option<u64>) -> u64 {
    element.align.max(asked.unwrap_or(1)).max(16)
}

/// The type of a value that is declared to be a memref of known rank.
pub(super) fn ranked(ir: &Ir, memref: Value) -> &'static MemRefType {
    ir.ty(memref).as_memref().expect("the value is a ranked memref")
}

/// The strides and offset of a value that is declared to be strided.
pub(super) fn strided(ir: &Ir, memref: Value) -> (Shape, i64) {
    ranked(ir, memref).strides_and_offset().expect("the layout is strided")
}

/// A product, which is dynamic if it depends on a dynamic factor or overflows.
pub(super) fn times(a: i64, b: i64) -> i64 {
    match (a, b) {
        (0, _) | (_, 0) => 0,
        (DYNAMIC, _) | (_, DYNAMIC) => DYNAMIC,
        _ => a.checked_mul(b).unwrap_or(DYNAMIC),
    }
}

/// A sum, which is dynamic if a term is or it overflows.
pub(super) fn plus(a: i64, b: i64) -> i64 {
    if a == DYNAMIC || b == DYNAMIC { DYNAMIC } else { a.checked_add(b).unwrap_or(DYNAMIC) }
}

/// Whether the two can be the same number at run time.
pub(super) fn may_equal(a: i64, b: i64) -> bool {
    a == b || a == DYNAMIC || b == DYNAMIC
}

pub(super) fn check_count(ir: &Ir, op: impl Into<Op>, what: &str, found: usize, wanted: usize) -> Result {
    if found == wanted {
        Ok(())
    } else {
        Err(ir.error(op, format_args!("has {found} {what}, but needs {wanted}")))
    }
}

pub(crate) fn check_subscripts(ir: &Ir, op: impl Into<Op>, memref: Value, subscripts: &[Value]) -> Result {
    check_count(ir, op, "subscripts", subscripts.len(), ranked(ir, memref).rank())
}

/// Checks a list of `length` numbers in which each dynamic one stands for one of `values`.
pub(super) fn check_mixed(
    ir: &Ir,
    op: Op,
    what: &str,
    values: &[Value],
    numbers: &[i64],
    length: usize,
) -> Result {
    check_count(ir, op, what, numbers.len(), length)?;
    let (found, wanted) = (values.len(), numbers.iter().filter(|&&number| number == DYNAMIC).count());
    if found == wanted {
        return Ok(());
    }
    Err(ir.error(op, format_args!("has {found} operands for its {wanted} dynamic {what}")))
}

pub(super) fn check_same_element(ir: &Ir, op: impl Into<Op>, from: Value, to: Value) -> Result {
    let (from, to) = (ir.ty(from), ir.ty(to));
    if from.element() == to.element() {
        return Ok(());
    }
    Err(ir.error(op, format_args!("needs the same element type in '{from}' and '{to}'")))
}

pub(super) fn check_same_space(ir: &Ir, op: impl Into<Op>, from: Value, to: Value) -> Result {
    let (from, to) = (ir.ty(from), ir.ty(to));
    if from.memory_space() == to.memory_space() {
        return Ok(());
    }
    Err(ir.error(op, format_args!("needs the same memory space in '{from}' and '{to}'")))
}

/// Whether its layout is other than the identity map, which of the strided ones only `strided<[1]>` stands for.
pub(super) fn has_layout(ty: &MemRefType) -> bool {
    ty.layout.is_some_and(|layout| layout != layout.context().strided_attr(&[1], 0))
}

/// Checks that each of the memrefs whose rank is known is dense and row-major.
pub(super) fn check_identity_layouts(ir: &Ir, op: impl Into<Op>, memrefs: [Value; 2]) -> Result {
    match ir.types(memrefs).into_iter().find(|ty| ty.as_memref().is_some_and(has_layout)) {
        Some(ty) => Err(ir.error(op, format_args!("needs the identity layout, which '{ty}' does not have"))),
        None => Ok(()),
    }
}
