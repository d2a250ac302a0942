//! Making one descriptor from another, and taking one apart.

use terrace_ir::interpret::{Datum, Flow, Interpret, Machine, MemRef, Result, Stop};
use terrace_ir::types::{Shape, element_count};
use terrace_ir::{OpKind, Value};

use super::{check_sizes, element_size, give, is_dense};
use crate::memref::layout::ranked;
use crate::memref::{
    AssumeAlignment, Cast, CollapseShape, Dim, DistinctObjects, ExpandShape, ExtractAlignedPointerAsIndex,
    ExtractStridedMetadata, MemorySpaceCast, Rank, ReinterpretCast, Reshape, SubView, Transpose, View,
};

/// An operation whose results follow from the descriptor of its first operand. A poison operand makes
/// them all poison.
trait FromSource: OpKind {
    fn derive(self, m: &mut Machine<'_>, source: &MemRef) -> Result<Flow>;

    fn run(self, m: &mut Machine<'_>) -> Result<Flow> {
        let (operands, results) = (m.ir().operands(self.op()), m.ir().results(self.op()));
        if operands.iter().any(|&operand| m.get(operand).has_poison()) {
            results.iter().for_each(|result| m.set(result, Datum::POISON));
            return Ok(Flow::Next);
        }
        let source = m.memref(operands[0])?;
        self.derive(m, &source)
    }
}

macro_rules! interpret_from_source {
    ($($op:ty),*) => {$(
        impl Interpret for $op {
            fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
                self.run(m)
            }
        }
    )*};
}

interpret_from_source! {
    Dim, Rank, ExtractStridedMetadata, ExtractAlignedPointerAsIndex, Cast, AssumeAlignment,
    SubView, View, ReinterpretCast, Reshape, ExpandShape, CollapseShape, Transpose
}

fn give_index(m: &mut Machine<'_>, result: Value, index: i64) -> Result<Flow> {
    m.set_index(result, index);
    Ok(Flow::Next)
}

impl FromSource for Dim {
    fn derive(self, m: &mut Machine<'_>, source: &MemRef) -> Result<Flow> {
        let (dim, rank) = (m.index(self.index(m.ir()))?, source.sizes.len());
        let size = usize::try_from(dim).ok().and_then(|dim| source.sizes.get(dim));
        let missing = || Stop::undefined(format_args!("an array of rank {rank} has no dimension {dim}"));
        give_index(m, self.result(m.ir()), *size.ok_or_else(missing)?)
    }
}

impl FromSource for Rank {
    fn derive(self, m: &mut Machine<'_>, source: &MemRef) -> Result<Flow> {
        give_index(m, self.result(m.ir()), source.sizes.len() as i64)
    }
}

impl FromSource for ExtractAlignedPointerAsIndex {
    fn derive(self, m: &mut Machine<'_>, source: &MemRef) -> Result<Flow> {
        give_index(m, self.address(m.ir()), source.aligned.address() as i64)
    }
}

/// A dense array of these sizes at the start of the source's buffer.
fn dense_over(source: &MemRef, sizes: &[i64]) -> MemRef {
    MemRef { allocated: source.allocated, ..MemRef::contiguous(source.aligned, sizes) }
}

impl FromSource for ExtractStridedMetadata {
    fn derive(self, m: &mut Machine<'_>, source: &MemRef) -> Result<Flow> {
        let numbers = [&source.offset].into_iter().chain(&source.sizes).chain(&source.strides);
        for (result, &number) in m.ir().results(self.op()).iter().skip(1).zip(numbers) {
            m.set_index(result, number);
        }
        give(m, self.base_buffer(m.ir()), dense_over(source, &[]))
    }
}

impl FromSource for Cast {
    fn derive(self, m: &mut Machine<'_>, source: &MemRef) -> Result<Flow> {
        give(m, self.result(m.ir()), source.clone())
    }
}

impl Interpret for MemorySpaceCast {
    fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
        m.assign([self.result(m.ir())], &[self.source(m.ir())]);
        Ok(Flow::Next)
    }
}

impl Interpret for DistinctObjects {
    fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
        m.assign(self.results(m.ir()), self.operands(m.ir()));
        Ok(Flow::Next)
    }
}

impl FromSource for AssumeAlignment {
    fn derive(self, m: &mut Machine<'_>, source: &MemRef) -> Result<Flow> {
        let (result, alignment) = (self.result(m.ir()), self.alignment(m.ir()) as u64);
        let starts = [source.aligned, source.unchecked_element(&[], element_size(m, result)?)];
        if !starts.iter().any(|start| start.address().is_multiple_of(alignment)) {
            return Err(Stop::undefined(format_args!("the array is not aligned to {alignment} bytes")));
        }
        give(m, result, source.clone())
    }
}

impl FromSource for SubView {
    fn derive(self, m: &mut Machine<'_>, source: &MemRef) -> Result<Flow> {
        let ir = m.ir();
        let starts = m.mixed_indices(self.offsets(ir), self.static_offsets(ir))?;
        let sizes = m.mixed_indices(self.sizes(ir), self.static_sizes(ir))?;
        let steps = m.mixed_indices(self.strides(ir), self.static_strides(ir))?;
        check_sizes(&sizes)?;
        let mut view = dense_over(source, &[]);
        view.offset = source.offset;
        for (dim, &extent) in source.sizes.iter().enumerate() {
            let first = i128::from(starts[dim]);
            let ends = [first, first + i128::from(sizes[dim] - 1) * i128::from(steps[dim])];
            if let Some(end) =
                ends.iter().find(|end| !(0..extent.into()).contains(*end) && !sizes.contains(&0))
            {
                return Err(Stop::undefined(format_args!(
                    "the subview reaches index {end}, which is out of bounds for dimension {dim}, whose size is {extent}"
                )));
            }
            view.offset = view.offset.wrapping_add(starts[dim].wrapping_mul(source.strides[dim]));
        }
        let kept = self.kept_dims(ir);
        view.sizes = kept.iter().map(|&dim| sizes[dim]).collect();
        view.strides = kept.iter().map(|&dim| steps[dim].wrapping_mul(source.strides[dim])).collect();
        give(m, self.result(ir), view)
    }
}

impl FromSource for View {
    fn derive(self, m: &mut Machine<'_>, source: &MemRef) -> Result<Flow> {
        let (ir, result) = (m.ir(), self.result(m.ir()));
        let sizes = m.mixed_indices(self.dynamic_sizes(ir), &ranked(ir, result).shape)?;
        let aligned = source.aligned.offset(m.index(self.byte_shift(ir))?);
        give(m, result, MemRef { aligned, ..dense_over(source, &sizes) })
    }
}

impl FromSource for ReinterpretCast {
    fn derive(self, m: &mut Machine<'_>, source: &MemRef) -> Result<Flow> {
        let ir = m.ir();
        let offset = m.mixed_indices(self.offsets(ir), self.static_offsets(ir))?[0];
        let sizes = m.mixed_indices(self.sizes(ir), self.static_sizes(ir))?;
        let strides = m.mixed_indices(self.strides(ir), self.static_strides(ir))?;
        give(m, self.result(ir), MemRef { offset, sizes, strides, ..*source })
    }
}

fn check_same_count(old: &[i64], new: &[i64]) -> Result {
    check_sizes(new)?;
    if element_count(old) == element_count(new) {
        return Ok(());
    }
    Err(Stop::undefined(format_args!("the sizes {old:?} and {new:?} give different numbers of elements")))
}

impl FromSource for Reshape {
    fn derive(self, m: &mut Machine<'_>, source: &MemRef) -> Result<Flow> {
        let (ir, shape) = (m.ir(), self.shape(m.ir()));
        let mut sizes = Shape::new();
        for dim in 0..m.memref(shape)?.sizes[0] {
            let size = m.load_as(ranked(ir, shape).element, m.element_at(shape, &[dim])?)?;
            sizes.push(size.int()?.signed() as i64);
        }
        check_same_count(&source.sizes, &sizes)?;
        if !is_dense(source) && !sizes.contains(&0) {
            return Err(Stop::undefined("reshaping an array that is not dense and row-major"));
        }
        give(m, self.result(ir), MemRef { offset: source.offset, ..dense_over(source, &sizes) })
    }
}

impl FromSource for ExpandShape {
    fn derive(self, m: &mut Machine<'_>, source: &MemRef) -> Result<Flow> {
        let ir = m.ir();
        let sizes = m.mixed_indices(self.output_shape(ir), self.static_output_shape(ir))?;
        let mut strides = Shape::from_elem(1, sizes.len());
        for (outer, group) in self.groups(ir).into_iter().enumerate() {
            check_same_count(&source.sizes[outer..=outer], &sizes[group.clone()])?;
            let mut stride = source.strides[outer];
            for dim in group.rev() {
                strides[dim] = stride;
                stride = stride.wrapping_mul(sizes[dim]);
            }
        }
        give(m, self.result(ir), MemRef { sizes, strides, ..*source })
    }
}

impl FromSource for CollapseShape {
    fn derive(self, m: &mut Machine<'_>, source: &MemRef) -> Result<Flow> {
        let (mut sizes, mut strides) = (Shape::new(), Shape::new());
        for group in self.groups(m.ir()) {
            let mut stepped = group.clone().rev().filter(|&dim| source.sizes[dim] != 1).peekable();
            let stride = source.strides.get(*stepped.peek().unwrap_or(&group.start)).copied().unwrap_or(1);
            let mut size = 1_i64;
            for dim in stepped {
                if source.strides[dim] != stride.wrapping_mul(size) && !source.sizes.contains(&0) {
                    return Err(Stop::undefined("merging dimensions whose elements are not evenly spaced"));
                }
                size = size.wrapping_mul(source.sizes[dim]);
            }
            sizes.push(size);
            strides.push(stride);
        }
        give(m, self.result(m.ir()), MemRef { sizes, strides, ..*source })
    }
}

impl FromSource for Transpose {
    fn derive(self, m: &mut Machine<'_>, source: &MemRef) -> Result<Flow> {
        let (sizes, strides) =
            self.order(m.ir()).iter().map(|&dim| (source.sizes[dim], source.strides[dim])).unzip();
        give(m, self.result(m.ir()), MemRef { sizes, strides, ..*source })
    }
}
