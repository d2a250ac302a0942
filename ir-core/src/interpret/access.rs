//! What operations do with memory.

use smallvec::SmallVec;

use super::datum::{Provenance, lane_count};
use super::encoding::layout;
use super::memory::{Kind, zeros};
use super::values::fill_lanes;
use super::{Datum, Machine, Pointer, Result, Stop};
use crate::{Handle, Layout, Location, Scalar, Type, Value};

/// How long a stack allocation lasts, unless it is released sooner.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lifetime {
    Scope,
    Call,
}

impl Machine<'_> {
    /// The layout of a type, or a refusal that names it.
    #[inline]
    pub fn layout(&self, ty: Type) -> Result<Layout> {
        layout(ty)
    }

    /// Makes an uninitialised allocation on the heap.
    pub fn allocate_heap(&mut self, size: u64, align: u64) -> Result<Pointer> {
        self.memory.allocate(size, align, self.location())
    }

    /// Frees a heap allocation, or nothing if the pointer is null.
    pub fn free(&mut self, pointer: Pointer) -> Result {
        if pointer.provenance == Provenance::Foreign {
            return self.host.free_foreign(pointer.address);
        }
        self.memory.free(pointer, self.location())
    }

    /// Makes an uninitialised allocation that lasts until the innermost allocation scope ends. The
    /// machine makes a scope of each run of a region whose operation has the `AllocationScope` trait.
    pub fn allocate_stack(&mut self, size: u64, align: u64) -> Result<Pointer> {
        self.push_stack(size, align, Lifetime::Scope)
    }

    /// Makes an uninitialised allocation that lasts until the running function returns.
    #[doc(hidden)]
    pub fn allocate_in_frame(&mut self, size: u64, align: u64) -> Result<Pointer> {
        self.push_stack(size, align, Lifetime::Call)
    }

    fn push_stack(&mut self, size: u64, align: u64, lifetime: Lifetime) -> Result<Pointer> {
        let pointer = self.memory.allocate_as(Kind::Stack, size, align, self.location())?;
        self.stack.push((pointer, lifetime));
        Ok(pointer)
    }

    pub(super) fn release_scope(&mut self, mark: usize) {
        let location = self.location();
        for (pointer, _) in self.stack.extract_if(mark.., |(_, lifetime)| *lifetime == Lifetime::Scope) {
            self.memory.end(pointer, location);
        }
    }

    /// A mark to give [`release_stack`](Self::release_stack).
    #[doc(hidden)]
    pub fn stack_mark(&self) -> usize {
        self.stack.len()
    }

    /// Ends the stack allocations made since the mark.
    #[doc(hidden)]
    pub fn release_stack(&mut self, mark: usize) {
        let location = self.location();
        for (pointer, _) in self.stack.drain(mark.min(self.stack.len())..) {
            self.memory.end(pointer, location);
        }
    }

    /// The address of an element of a memref, after observing the indices and checking their bounds.
    #[inline]
    pub fn element(&self, memref: Value, indices: &[Value]) -> Result<Pointer> {
        self.element_at(memref, &self.indices(indices)?)
    }

    /// The address of an element of a memref, after checking the bounds.
    #[inline]
    pub fn element_at(&self, memref: Value, indices: &[i64]) -> Result<Pointer> {
        let (descriptor, ty) = (self.get(memref).memref()?, self.ir().ty(memref));
        let size = layout(ty.element().unwrap_or(ty))?.size;
        descriptor.element(indices, size).map_err(|stop| self.memory.explain(descriptor.aligned, stop))
    }

    /// Sets `result` to what is at `pointer`, read as its type.
    #[inline]
    pub fn load(&mut self, result: Value, pointer: Pointer) -> Result {
        let ty = self.ir().ty(result);
        if let Some(lanes) = lane_count(ty).filter(|_| pointer.provenance != Provenance::Foreign) {
            let bytes = self.memory.lanes(pointer, ty)?;
            let slot = &mut self.values[self.base + result.index()];
            return fill_lanes(slot, lanes, |lane| Ok(bytes.lane(lane, ty.scalar())));
        }
        let datum = self.load_as(ty, pointer)?;
        self.set(result, datum);
        Ok(())
    }

    /// What is at `pointer`, read as this type.
    #[inline]
    pub fn load_as(&mut self, ty: Type, pointer: Pointer) -> Result<Datum> {
        if pointer.provenance != Provenance::Foreign {
            return self.memory.load(pointer, ty);
        }
        let size = layout(ty)?.stored;
        self.through_buffer(size, |m, buffer| {
            m.copy(buffer, pointer, size)?;
            m.memory.load(buffer, ty)
        })
    }

    /// Writes what `value` holds at `pointer`.
    #[inline]
    pub fn store(&mut self, value: Value, pointer: Pointer) -> Result {
        self.store_as(self.ir().ty(value), &self.get(value).clone(), pointer)
    }

    /// Writes a datum of this type at `pointer`.
    #[inline]
    pub fn store_as(&mut self, ty: Type, datum: &Datum, pointer: Pointer) -> Result {
        if pointer.provenance != Provenance::Foreign {
            return self.memory.store(pointer, ty, datum);
        }
        let size = layout(ty)?.stored;
        self.through_buffer(size, |m, buffer| {
            m.memory.store(buffer, ty, datum)?;
            m.copy(pointer, buffer, size)
        })
    }

    /// Copies bytes as they are, be they uninitialised, poison or pointers. The ranges may overlap.
    pub fn copy(&mut self, target: Pointer, source: Pointer, size: u64) -> Result {
        let is_foreign = |pointer: Pointer| pointer.provenance == Provenance::Foreign;
        if size == 0 || !(is_foreign(target) || is_foreign(source)) {
            return self.memory.copy(target, source, size);
        }
        let bytes: SmallVec<[u8; 16]> = if is_foreign(source) {
            let mut bytes =
                zeros(size).ok_or_else(|| Stop::unsupported(format_args!("a copy of {size} bytes")))?;
            self.host.read_foreign(source.address, &mut bytes)?;
            bytes.into()
        } else {
            self.memory.inspect(source, size)?.map(|byte| byte.unwrap_or(0)).collect()
        };
        if is_foreign(target) {
            return self.host.write_foreign(target.address, &bytes);
        }
        self.memory.writable(target, size)?.0.shared = true;
        self.memory.write(target, &bytes)
    }

    /// Sets `size` bytes to an `i8`, which may be poison.
    pub fn fill(&mut self, target: Pointer, size: u64, byte: Scalar) -> Result {
        let Scalar::Int(byte) = byte else { return self.memory.store_bits(target, size, None) };
        if target.provenance != Provenance::Foreign {
            return self.memory.fill(target, size, byte.unsigned() as u8);
        }
        self.through_buffer(size, |m, buffer| {
            m.fill(buffer, size, byte.into())?;
            m.copy(target, buffer, size)
        })
    }

    /// The host's memory holds only bytes, so typed accesses pass through an allocation of ours.
    #[cold]
    fn through_buffer<T>(
        &mut self,
        size: u64,
        access: impl FnOnce(&mut Self, Pointer) -> Result<T>,
    ) -> Result<T> {
        let buffer = self.memory.allocate(size, 1, Location::UNKNOWN)?;
        let result = access(self, buffer);
        self.memory.end(buffer, Location::UNKNOWN);
        result
    }
}
