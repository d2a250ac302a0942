//! Templates that make one descriptor from another, or take one apart.

use terrace_dialects::{arith, memref, quad};
use terrace_ir::expand::Expander;
use terrace_ir::{Builder, Op, Result, Value};

use super::descriptor::{Descriptor, HEADER, advance, ranked};
use super::number::Number::{self, Dynamic, Static};
use super::number::{Numbers, dense_strides, mixed, product};
use super::unranked::{Unranked, free_after_use, is_unranked};

/// The pointers and the offset of any memref, as a descriptor of rank 0.
pub(super) fn header(x: &mut Expander<'_, '_>, memref: Value) -> Descriptor {
    if is_unranked(x, memref) {
        Unranked::of(x, memref).read(x, 0)
    } else {
        Descriptor::from_parts(&x.parts(memref)[..HEADER])
    }
}

fn replace_by_number(x: &mut Expander<'_, '_>, op: impl Into<Op>, number: Number) -> Result {
    let value = number.value(x);
    x.replace(op, &[value]);
    Ok(())
}

fn replace_by_unranked(x: &mut Expander<'_, '_>, op: impl Into<Op>, unranked: Unranked) -> Result {
    let parts = unranked.parts(x);
    x.replace_parts(op, &[&parts]);
    Ok(())
}

pub(super) fn expand_dim(op: memref::Dim, x: &mut Expander<'_, '_>) -> Result {
    let (source, index) = (op.source(x), op.index(x));
    let dim = x.constant_i64(index).map_or(Dynamic(index), Static);
    let size = if is_unranked(x, source) {
        Unranked::of(x, source).size(x, dim)
    } else {
        let sizes = Descriptor::of(x, source)?.sizes;
        (1..)
            .zip(&sizes[1..])
            .fold(sizes[0], |earlier, (number, &size)| dim.if_equal(x, number, size, earlier))
    };
    replace_by_number(x, op, size)
}

fn rank_of(x: &mut Expander<'_, '_>, memref: Value) -> Number {
    x.ty(memref).shape().map_or_else(|| Unranked::of(x, memref).rank, |shape| Static(shape.len() as i64))
}

pub(super) fn expand_rank(op: memref::Rank, x: &mut Expander<'_, '_>) -> Result {
    let rank = rank_of(x, op.memref(x));
    replace_by_number(x, op, rank)
}

pub(super) fn expand_extract_strided_metadata(
    op: memref::ExtractStridedMetadata,
    x: &mut Expander<'_, '_>,
) -> Result {
    let parts = Descriptor::of(x, op.source(x))?.parts(x);
    let base = [parts[0], parts[1], arith::index(x, 0)];
    x.replace_parts(op, &[&base[..]].into_iter().chain(parts[2..].chunks(1)).collect::<Vec<_>>());
    Ok(())
}

pub(super) fn expand_extract_aligned_pointer(
    op: memref::ExtractAlignedPointerAsIndex,
    x: &mut Expander<'_, '_>,
) -> Result {
    let aligned = header(x, op.source(x)).aligned;
    let address = quad::ToInt::emit(x, aligned);
    replace_by_number(x, op, Dynamic(address))
}

pub(super) fn expand_cast(op: memref::Cast, x: &mut Expander<'_, '_>) -> Result {
    let (source, result) = (op.source(x), op.result(x));
    if is_unranked(x, source) {
        let rank = ranked(x, result).rank();
        return Unranked::of(x, source).read(x, rank).replace(x, op);
    }
    let descriptor = Descriptor::of(x, source)?;
    if !is_unranked(x, result) {
        return descriptor.replace(x, op);
    }
    let unranked = Unranked::holding(x, op.into(), &descriptor)?;
    replace_by_unranked(x, op, unranked)
}

pub(super) fn expand_assume_alignment(op: memref::AssumeAlignment, x: &mut Expander<'_, '_>) -> Result {
    let mut view = Descriptor::of(x, op.memref(x))?;
    // With an offset, the promise may be about the buffer or about the first element.
    if view.offset == Static(0) {
        let align = (op.alignment(x) as u64).min(quad::Alignment::MAX);
        view.aligned = quad::AssumeAligned::emit(x, view.aligned, align);
    }
    view.replace(x, op)
}

pub(super) fn expand_subview(op: memref::SubView, x: &mut Expander<'_, '_>) -> Result {
    let mut view = Descriptor::of(x, op.source(x))?;
    let (sizes, steps) = (mixed(op.sizes(x), op.static_sizes(x)), mixed(op.strides(x), op.static_strides(x)));
    for (start, &stride) in mixed(op.offsets(x), op.static_offsets(x)).into_iter().zip(&view.strides) {
        view.offset = start.times(x, stride).plus(x, view.offset);
    }
    let kept = op.kept_dims(x).into_iter();
    (view.sizes, view.strides) = kept.map(|dim| (sizes[dim], steps[dim].times(x, view.strides[dim]))).unzip();
    view.replace(x, op)
}

pub(super) fn expand_view(op: memref::View, x: &mut Expander<'_, '_>) -> Result {
    let bytes = header(x, op.source(x));
    let b: &mut Builder<'_> = x;
    let start = advance(b, bytes.aligned, Dynamic(op.byte_shift(b)), 1, false);
    let sizes = mixed(op.dynamic_sizes(b), &ranked(b, op.result(b)).shape);
    Descriptor::dense(b, bytes.allocated, start, sizes).replace(x, op)
}

pub(super) fn expand_view_of_address(op: quad::View, x: &mut Expander<'_, '_>) -> Result {
    let b: &mut Builder<'_> = x;
    let (base, sizes) = (op.base(b), mixed(op.dynamic_sizes(b), &ranked(b, op.result(b)).shape));
    Descriptor::dense(b, base, base, sizes).replace(x, op)
}

pub(super) fn expand_reinterpret_cast(op: memref::ReinterpretCast, x: &mut Expander<'_, '_>) -> Result {
    let offset = mixed(op.offsets(x), op.static_offsets(x))[0];
    let (sizes, strides) =
        (mixed(op.sizes(x), op.static_sizes(x)), mixed(op.strides(x), op.static_strides(x)));
    Descriptor { offset, sizes, strides, ..header(x, op.source(x)) }.replace(x, op)
}

/// Reads one size from an array of them, through operations that are expanded in turn.
fn read_size(b: &mut Builder<'_>, shape: Value, dim: Number) -> Number {
    let dim = dim.value(b);
    let (size, index) = (memref::Load::emit(b, shape, &[dim]), b.context().index_type());
    Dynamic(if b.ty(size) == index { size } else { arith::IndexCast::emit(b, size, index) })
}

pub(super) fn expand_reshape(op: memref::Reshape, x: &mut Expander<'_, '_>) -> Result {
    let (source, shape, result) = (header(x, op.source(x)), op.shape(x), op.result(x));
    if let Some(stated) = x.ty(result).shape() {
        let size = |(dim, &stated)| read_size(x, shape, Static(dim)).or_stated(stated);
        let sizes = (0..).zip(stated).map(size).collect();
        return Descriptor::dense(x, source.allocated, source.aligned, sizes).replace(x, op);
    }
    free_after_use(x, op.into(), result);
    let rank = Descriptor::of(x, shape)?.sizes[0];
    let unranked = Unranked::on_heap(x, rank);
    unranked.write_header(x, &source)?;
    unranked.inner_dims_first(x, [Static(1)], |b, dim, [stride]| {
        let size = read_size(b, shape, dim);
        unranked.write_dim(b, dim, size, stride);
        [stride.times(b, size)]
    });
    replace_by_unranked(x, op, unranked)
}

pub(super) fn expand_expand_shape(op: memref::ExpandShape, x: &mut Expander<'_, '_>) -> Result {
    let source = Descriptor::of(x, op.source(x))?;
    let sizes = mixed(op.output_shape(x), op.static_output_shape(x));
    let groups = op.groups(x).into_iter().zip(&source.strides);
    let mut strides: Numbers =
        groups.flat_map(|(group, &stride)| dense_strides(x, &sizes[group], stride)).collect();
    // A source of rank 0 has no groups.
    strides.resize(sizes.len(), Static(1));
    Descriptor { sizes, strides, ..source }.replace(x, op)
}

pub(super) fn expand_collapse_shape(op: memref::CollapseShape, x: &mut Expander<'_, '_>) -> Result {
    let source = Descriptor::of(x, op.source(x))?;
    let (mut sizes, mut strides) = (Numbers::new(), Numbers::new());
    for group in op.groups(x) {
        sizes.push(product(x, &source.sizes[group.clone()]));
        // The stride is that of the innermost dimension with more than one element.
        let mut dims = source.sizes[group.clone()].iter().zip(&source.strides[group]);
        let outermost = dims.next().map_or(Static(1), |(_, &stride)| stride);
        strides.push(dims.fold(outermost, |outer, (size, &stride)| size.if_equal(x, 1, outer, stride)));
    }
    Descriptor { sizes, strides, ..source }.replace(x, op)
}

pub(super) fn expand_transpose(op: memref::Transpose, x: &mut Expander<'_, '_>) -> Result {
    let source = Descriptor::of(x, op.source(x))?;
    let (sizes, strides) = op.order(x).iter().map(|&dim| (source.sizes[dim], source.strides[dim])).unzip();
    Descriptor { sizes, strides, ..source }.replace(x, op)
}
