//! Reading, writing and copying elements.

use std::collections::BTreeSet;

use terrace_ir::Value;
use terrace_ir::interpret::{Flow, Interpret, Machine, MemRef, Pointer, Result, Stop};
use terrace_ir::types::{Shape, element_count};

use super::{element_size, is_dense};
use crate::memref::layout::ranked;
use crate::memref::{AtomicRmw, Copy, GenericAtomicRmw, Load, Prefetch, Store};
use crate::quad::AtomicKind;

/// The address of an element. Unless an alignment is stated, it must have that of its number or lanes.
#[inline]
fn aligned_element(
    m: &Machine<'_>,
    memref: Value,
    indices: &[Value],
    stated: Option<u64>,
) -> Result<Pointer> {
    let address = m.element(memref, indices)?;
    let alignment = stated.unwrap_or(m.layout(ranked(m.ir(), memref).element.scalar())?.align);
    if address.address() & (alignment - 1) != 0 {
        return Err(Stop::undefined(format_args!("the element's address is not a multiple of {alignment}")));
    }
    Ok(address)
}

impl Interpret for Load {
    fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
        let ir = m.ir();
        let address = aligned_element(m, self.memref(ir), self.indices(ir), self.alignment(ir))?;
        m.load(self.result(ir), address).map(|()| Flow::Next)
    }
}

impl Interpret for Store {
    fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
        let ir = m.ir();
        let address = aligned_element(m, self.memref(ir), self.indices(ir), self.alignment(ir))?;
        m.store(self.value(ir), address).map(|()| Flow::Next)
    }
}

impl Interpret for Prefetch {
    fn interpret(self, _: &mut Machine<'_>) -> Result<Flow> {
        Ok(Flow::Next)
    }
}

impl Interpret for AtomicRmw {
    fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
        let (ir, old) = (m.ir(), self.result(m.ir()));
        let address = aligned_element(m, self.memref(ir), self.indices(ir), None)?;
        m.load(old, address)?;
        let new = AtomicKind::from(self.kind(ir)).combine(m.get(old), m.get(self.value(ir)));
        m.store_as(ir.ty(old), &new, address).map(|()| Flow::Next)
    }
}

impl Interpret for GenericAtomicRmw {
    fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
        let (ir, old) = (m.ir(), self.result(m.ir()));
        let address = aligned_element(m, self.memref(ir), self.indices(ir), None)?;
        m.load(old, address)?;
        m.assign(m.region_arguments(self.body(ir)), &[old]);
        let new = m.run_region(self.body(ir))?[0];
        m.store(new, address).map(|()| Flow::Next)
    }
}

impl Interpret for Copy {
    fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
        let ir = m.ir();
        let (source, target) = (m.memref(self.source(ir))?, m.memref(self.target(ir))?);
        if source.sizes != target.sizes {
            let (from, to) = (&source.sizes, &target.sizes);
            return Err(Stop::undefined(format_args!(
                "copying an array of sizes {from:?} to one of sizes {to:?}"
            )));
        }
        let size = element_size(m, self.source(ir))?;
        let count = element_count(&source.sizes).and_then(|count| u64::try_from(count).ok());
        let count = count.ok_or_else(|| Stop::unsupported("a copy of so many elements"))?;
        if is_dense(&source) && is_dense(&target) {
            let first = |memref: &MemRef| memref.unchecked_element(&[], size);
            m.copy(first(&target), first(&source), count.saturating_mul(size))?;
        } else {
            copy_each(m, &source, &target, count, size)?;
        }
        Ok(Flow::Next)
    }
}

fn copy_each(m: &mut Machine<'_>, source: &MemRef, target: &MemRef, count: u64, size: u64) -> Result {
    let mut indices = Shape::from_elem(0, source.sizes.len());
    let mut written = BTreeSet::new();
    for _ in 0..count {
        m.spend_step()?;
        let (from, to) = (source.unchecked_element(&indices, size), target.unchecked_element(&indices, size));
        if written.contains(&from.address()) {
            return Err(Stop::undefined("the copy reads an element that it has already overwritten"));
        }
        if source.allocated == target.allocated && from != to {
            written.insert(to.address());
        }
        m.copy(to, from, size)?;
        for (index, &extent) in indices.iter_mut().zip(&source.sizes).rev() {
            *index = (*index + 1) % extent;
            if *index != 0 {
                break;
            }
        }
    }
    Ok(())
}
