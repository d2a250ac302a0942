//! Checking an access against the allocation that its pointer came from.

use std::ops::Range;

use super::{Allocation, Kind, Memory};
use crate::interpret::datum::Provenance;
use crate::interpret::{Pointer, Result, Stop};

impl Memory {
    /// Whether the pointer is inside or just past the allocation that it came from, live or not. One
    /// whose allocation is unknown gets the benefit of the doubt, unless it is null.
    #[inline]
    #[doc(hidden)]
    pub fn is_in_bounds(&self, pointer: Pointer) -> bool {
        match self.remembered(pointer) {
            Some((_, allocation)) => {
                pointer.address.wrapping_sub(allocation.address) <= allocation.size as u64
            }
            None => pointer.address != 0,
        }
    }

    /// Adds notes on where the pointer's allocation was made.
    #[cold]
    pub(in crate::interpret) fn explain(&self, pointer: Pointer, stop: Stop) -> Stop {
        match self.remembered(pointer) {
            Some((_, allocation)) => allocation.explain(stop),
            None => stop,
        }
    }

    #[inline]
    pub(super) fn live(&self, pointer: Pointer, doing: &str) -> Result<usize> {
        match self.remembered(pointer) {
            Some((slot, Allocation { ended: None, .. })) => Ok(slot),
            _ => Err(self.dangling(pointer, doing)),
        }
    }

    #[cold]
    pub(super) fn dangling(&self, pointer: Pointer, doing: &str) -> Stop {
        let what = match (self.remembered(pointer), pointer.provenance) {
            (Some((_, Allocation { kind: Kind::Heap, .. })), _) => "memory that has been freed",
            (Some(_), _) => "stack memory whose scope has ended",
            (None, Provenance::Allocation { .. }) => "memory whose lifetime is over",
            (None, Provenance::Foreign) => {
                return Stop::unsupported(format_args!("{doing} the host's memory"));
            }
            (None, Provenance::None) if pointer.address == 0 => "through a null pointer",
            (None, Provenance::None) => "an address that no allocation has",
        };
        self.explain(pointer, Stop::undefined(format_args!("{doing} {what}")))
    }

    #[inline]
    pub(super) fn locate(&self, pointer: Pointer, size: u64, doing: &str) -> Result<(usize, Range<usize>)> {
        let slot = self.live(pointer, doing)?;
        let allocation = &self.slots[slot];
        let start = pointer.address.wrapping_sub(allocation.address);
        match start.checked_add(size) {
            Some(end) if end <= allocation.size as u64 => Ok((slot, start as usize..end as usize)),
            _ => Err(allocation.explain(Stop::undefined(format_args!(
                "{doing} {size} bytes at offset {} is out of bounds for an allocation of {} bytes",
                start as i64, allocation.size
            )))),
        }
    }

    #[inline]
    pub(in crate::interpret) fn readable(
        &self,
        pointer: Pointer,
        size: u64,
    ) -> Result<(&Allocation, Range<usize>)> {
        self.locate(pointer, size, "reading").map(|(slot, range)| (&self.slots[slot], range))
    }

    #[inline]
    pub(in crate::interpret) fn writable(
        &mut self,
        pointer: Pointer,
        size: u64,
    ) -> Result<(&mut Allocation, Range<usize>)> {
        let (slot, range) = self.locate(pointer, size, "writing")?;
        let allocation = &mut self.slots[slot];
        if allocation.kind == Kind::Constant {
            return Err(allocation.explain(Stop::undefined("writing to a constant global")));
        }
        Ok((allocation, range))
    }

    pub(in crate::interpret) fn make_constant(&mut self, pointer: Pointer) {
        if let Some((slot, _)) = self.remembered(pointer) {
            self.slots[slot].kind = Kind::Constant;
        }
    }

    /// The number of the function that the pointer refers to.
    pub(in crate::interpret) fn function_at(&self, pointer: Pointer) -> Result<usize> {
        match self.remembered(pointer) {
            Some((_, &Allocation { kind: Kind::Function(number), address, .. }))
                if address == pointer.address =>
            {
                Ok(number)
            }
            _ if pointer.provenance == Provenance::Foreign => {
                Err(Stop::unsupported("a call through a pointer that native code gave"))
            }
            _ => Err(self.explain(pointer, Stop::undefined("calling an address that is not a function's"))),
        }
    }
}
