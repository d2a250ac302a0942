//! The functions of C's library that the machine runs itself, so that they are checked.

use super::datum::Provenance;
use super::memory::HEAP_ALIGN;
use super::{Datum, ExternalCall, Machine, Pointer, Result, Stop, StopKind};
use crate::{Int, Type};

impl Machine<'_> {
    /// The call's results, unless it is one for the host.
    pub(super) fn call_checked_libc(&mut self, call: ExternalCall<'_>) -> Result<Option<Vec<Datum>>> {
        let size = |datum: &Datum| datum.int().map(|int| int.unsigned() as u64);
        // C's memory is left to C. A program without a pointer type may hold addresses as numbers.
        let pointer = |position: usize| match call.arguments.get(position)? {
            Datum::Pointer(pointer) => Some(*pointer),
            Datum::MemRef(memref) if call.name == "free" => Some(memref.allocated),
            number => Some(self.memory.pointer_at(size(number).ok()?)),
        };
        let ours = pointer(0).filter(|pointer| pointer.provenance != Provenance::Foreign);
        let result = match (call.name, call.arguments) {
            ("malloc", [bytes]) => self.allocate_heap(size(bytes)?, HEAP_ALIGN)?,
            ("aligned_alloc", [align, bytes]) => self.allocate_heap(size(bytes)?, size(align)?)?,
            ("calloc", [count, each]) => {
                let bytes = size(count)?.saturating_mul(size(each)?);
                let pointer = self.allocate_heap(bytes, HEAP_ALIGN)?;
                self.memory.fill(pointer, bytes, 0)?;
                pointer
            }
            ("realloc", [_, bytes]) if let Some(old) = ours => self.reallocate(old, size(bytes)?)?,
            ("free", [_]) if let Some(pointer) = ours => {
                self.free(pointer)?;
                return Ok(Some(Vec::new()));
            }
            ("memcpy" | "memmove", [_, _, bytes])
                if let (Some(target), Some(source)) = (pointer(0), pointer(1)) =>
            {
                let (bytes, distance) = (size(bytes)?, target.address.abs_diff(source.address));
                self.copy(target, source, bytes)?;
                // Compilers count on copying a thing onto itself.
                if call.name == "memcpy" && (1..bytes).contains(&distance) {
                    return Err(Stop::undefined("the source and the target of 'memcpy' overlap"));
                }
                target
            }
            ("memset", [_, byte, bytes]) if let Some(target) = ours => {
                self.memory.fill(target, size(bytes)?, size(byte)? as u8)?;
                target
            }
            ("exit" | "_exit" | "_Exit", [status]) => {
                let status = size(status)? as i32;
                return Err(Stop::new(
                    StopKind::Exit(status),
                    format_args!("the program exited with status {status}"),
                ));
            }
            ("abort", []) => return Err(Stop::trap("the program called 'abort'")),
            _ => return Ok(None),
        };
        // A declaration may leave out a result that its callers do not want.
        let as_type = |ty: &Type| {
            if ty.is_address() { result.into() } else { Int::index(result.address as i64).into() }
        };
        Ok(Some(call.result_types.iter().map(as_type).collect()))
    }

    fn reallocate(&mut self, old: Pointer, size: u64) -> Result<Pointer> {
        let kept = if old.address == 0 { 0 } else { self.memory.size_to_free(old)?.min(size) };
        let new = self.allocate_heap(size, HEAP_ALIGN)?;
        self.memory.copy(new, old, kept)?;
        self.free(old)?;
        Ok(new)
    }
}
