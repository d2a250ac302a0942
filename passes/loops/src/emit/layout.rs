//! Where the elements of a memref lie.

use terrace_analysis::overlap::MOST_ELEMENTS;
use terrace_dialects::{arith, memref};
use terrace_ir::types::DYNAMIC;
use terrace_ir::{Builder, Type, Value};

/// A memref's offset, sizes and strides.
pub(super) fn of(b: &mut Builder<'_>, memref: Value) -> (Value, Vec<Value>, Vec<Value>) {
    let (context, ty) = (b.context(), b.ty(memref));
    let base = context.memref_type(&[], element(ty), None, ty.memory_space());
    let indices = vec![context.index_type(); ty.shape().map_or(0, <[i64]>::len)];
    let parts = memref::ExtractStridedMetadata::build(b, memref, base, &indices, &indices);
    (parts.offset(b), parts.sizes(b).to_vec(), parts.strides(b).to_vec())
}

pub(super) fn element(memref: Type) -> Type {
    memref.element().expect("it is a memref")
}

/// A dense memref with its last dimension, of this `length`, made part of the one before.
pub(super) fn merged(b: &mut Builder<'_>, memref: Value, length: i64) -> Value {
    let (context, ty, (_, mut sizes, mut strides)) = (b.context(), b.ty(memref), of(b, memref));
    let rank = sizes.len() - 1;
    let (most, length) = (arith::index(b, MOST_ELEMENTS), arith::index(b, length));
    let rows = arith::MinSI::emit(b, sizes[rank - 1], most);
    sizes.truncate(rank);
    sizes[rank - 1] = arith::MulI::emit(b, rows, length);
    strides.truncate(rank - 1);
    let (shape, steps) = (vec![DYNAMIC; rank], [vec![DYNAMIC; rank - 1], vec![1]].concat());
    let ty =
        context.memref_type(&shape, element(ty), Some(context.strided_attr(&steps, 0)), ty.memory_space());
    memref::ReinterpretCast::emit(b, memref, &[], &sizes, &strides, &[0], &shape, &steps, ty)
}
