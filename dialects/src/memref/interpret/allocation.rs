//! Making and ending arrays.

use terrace_ir::interpret::{
    self, Flow, Initial, Interpret, Machine, MemRef, Pointer, Result, Stop, StopKind, Storage,
};
use terrace_ir::types::{DYNAMIC, Shape};
use terrace_ir::{Ir, Value};

use super::{check_sizes, element_size, give, no_strides};
use crate::memref::layout::{allocation_alignment, ranked};
use crate::memref::{Alloc, Alloca, AllocaScope, Dealloc, GetGlobal, Global, Realloc};

/// A descriptor for `result` with no buffer yet.
fn describe(m: &Machine<'_>, result: Value, sizes: &[Value], symbols: &[Value]) -> Result<MemRef> {
    let ty = ranked(m.ir(), result);
    let mut memref = MemRef::contiguous(Pointer::NULL, &m.mixed_indices(sizes, &ty.shape)?);
    check_sizes(&memref.sizes)?;
    let Some(layout) = ty.layout else { return Ok(memref) };
    let (strides, offset) = ty.strides_and_offset().ok_or_else(|| no_strides(m.ir().ty(result)))?;
    let Some(map) = layout.as_affine_map() else {
        let (for_offset, for_strides) = symbols.split_at(usize::from(offset == DYNAMIC));
        (memref.offset, memref.strides) =
            (m.mixed_indices(for_offset, &[offset])?[0], m.mixed_indices(for_strides, &strides)?);
        return Ok(memref);
    };
    let symbols = m.indices(symbols)?;
    let place_after_step = |stepped: Option<usize>| {
        let dims: Shape = (0..ty.rank()).map(|dim| i64::from(Some(dim) == stepped)).collect();
        map.results[0].evaluate(&dims, &symbols).ok_or_else(|| Stop::undefined("the layout has no value"))
    };
    memref.offset = place_after_step(None)?;
    for dim in 0..ty.rank() {
        memref.strides[dim] = place_after_step(Some(dim))?.wrapping_sub(memref.offset);
    }
    Ok(memref)
}

/// The bytes from the start of the buffer to the end of the furthest element, unless that overflows.
fn bytes_needed(memref: &MemRef, has_layout: bool, element_size: i64) -> Option<i64> {
    if !has_layout {
        let filled =
            memref.sizes.iter().try_fold(element_size, |bytes, &size| bytes.checked_mul(size.max(1)))?;
        return Some(if memref.sizes.contains(&0) { 0 } else { filled });
    }
    let mut reaches = memref
        .sizes
        .iter()
        .zip(&memref.strides)
        .map(|(&size, &stride)| (size - 1).max(0).checked_mul(stride.max(0)));
    let last = reaches.try_fold(memref.offset.max(0), |last, reach| last.checked_add(reach?))?;
    last.checked_add(1)?.checked_mul(element_size)
}

fn allocate<'a>(
    m: &mut Machine<'a>,
    result: Value,
    memref: MemRef,
    alignment: Option<u64>,
    take: fn(&mut Machine<'a>, u64, u64) -> Result<Pointer>,
) -> Result<Flow> {
    let ty = ranked(m.ir(), result);
    let element = m.layout(ty.element)?;
    let bytes = bytes_needed(&memref, ty.layout.is_some(), element.size as i64)
        .ok_or_else(|| Stop::new(StopKind::Exhausted, "the array is too large to address"))?;
    let buffer = take(m, bytes as u64, allocation_alignment(element, alignment))?;
    give(m, result, MemRef { allocated: buffer, aligned: buffer, ..memref })
}

impl Interpret for Alloc {
    fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
        let ir = m.ir();
        let memref = describe(m, self.memref(ir), self.dynamic_sizes(ir), self.symbols(ir))?;
        allocate(m, self.memref(ir), memref, self.alignment(ir), Machine::allocate_heap)
    }
}

impl Interpret for Alloca {
    fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
        let ir = m.ir();
        let memref = describe(m, self.memref(ir), self.dynamic_sizes(ir), self.symbols(ir))?;
        allocate(m, self.memref(ir), memref, self.alignment(ir), Machine::allocate_stack)
    }
}

impl Interpret for AllocaScope {
    fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
        let yielded = m.run_region(self.body(m.ir()))?;
        m.assign(self.results(m.ir()), yielded);
        Ok(Flow::Next)
    }
}

impl Interpret for Realloc {
    fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
        let (ir, result) = (m.ir(), self.result(m.ir()));
        let old = m.memref(self.source(ir))?;
        let memref = describe(m, result, self.dynamic_size(ir).as_slice(), &[])?;
        allocate(m, result, memref, self.alignment(ir), Machine::allocate_heap)?;
        let new = m.memref(result)?;
        let kept = old.sizes[0].clamp(0, new.sizes[0]) as u64;
        m.copy(new.aligned, old.aligned, kept * element_size(m, result)?)?;
        m.free(old.allocated).map(|()| Flow::Next)
    }
}

impl Interpret for Dealloc {
    fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
        m.free(m.memref(self.memref(m.ir()))?.allocated).map(|()| Flow::Next)
    }
}

impl interpret::Global for Global {
    fn storage(self, ir: &Ir) -> Result<Storage> {
        let (size, align) = self.extent(ir).map_err(Stop::unsupported)?;
        let initial = match self.initial_elements(ir) {
            Some(elements) => Initial::Bytes(
                elements.memory_image().ok_or_else(|| Stop::unsupported("a global with no usable data"))?,
            ),
            None if self.initial_value(ir).is_some() => Initial::Uninitialized,
            None => Initial::External,
        };
        Ok(Storage::new(size, align, self.constant(ir), initial))
    }
}

impl Interpret for GetGlobal {
    fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
        let (ir, result) = (m.ir(), self.result(m.ir()));
        let buffer = m.address_of(self.name(ir))?;
        give(m, result, MemRef::contiguous(buffer, &ranked(ir, result).shape))
    }
}
