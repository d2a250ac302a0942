//! Allocations: their lifetimes, and the checks on every access.

mod checks;

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

use super::datum::Provenance;
use super::{Pointer, Result, Stop, StopKind};
use crate::Location;

/// How many dead allocations are remembered, so that an error can say where one was made and freed.
const REMEMBERED: usize = 4096;
/// The alignment of all that C's `malloc` gives.
pub(super) const HEAP_ALIGN: u64 = 16;
const FIRST_ADDRESS: u64 = 1 << 32;
/// From this size on, an allocation that the system refuses is an error, not the end of the process.
const LARGE: usize = 1 << 20;

/// What is known of each byte. They are bits, so that the states of a range can be joined.
pub(super) mod state {
    pub const UNINITIALIZED: u8 = 0;
    pub const WRITTEN: u8 = 1;
    pub const POISON: u8 = WRITTEN | 2;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Heap,
    Stack,
    Global,
    Constant,
    /// The code of the function with this number.
    Function(usize),
}

pub(super) struct Allocation {
    pub(super) kind: Kind,
    generation: u32,
    address: u64,
    size: usize,
    /// How many bytes at the start of `bytes` only serve to align the rest.
    padding: usize,
    bytes: Vec<u8>,
    pub(super) states: Vec<u8>,
    /// The pointer last stored in each word, which knows its provenance. Empty until there is one.
    pub(super) pointers: Vec<Pointer>,
    /// Whether native code has been given its address.
    pub(super) shared: bool,
    made: Location,
    ended: Option<Location>,
}

impl Allocation {
    #[inline]
    pub(super) fn bytes(&self, range: Range<usize>) -> &[u8] {
        &self.bytes[self.padding + range.start..self.padding + range.end]
    }

    /// The bytes, for overwriting: they get this state, and are no longer pointers.
    #[inline]
    pub(super) fn overwrite(&mut self, range: Range<usize>, state: u8) -> &mut [u8] {
        self.states[range.clone()].fill(state);
        if !self.pointers.is_empty() {
            self.pointers[range.start / 8..range.end / 8].fill(Pointer::NULL);
        }
        &mut self.bytes[self.padding + range.start..self.padding + range.end]
    }

    pub(super) fn remember_pointer(&mut self, offset: usize, pointer: Pointer) {
        self.pointers.resize(self.size / 8 + 1, Pointer::NULL);
        self.pointers[offset / 8] = pointer;
    }

    #[cold]
    pub(super) fn explain(&self, stop: Stop) -> Stop {
        let (made, ended) = match self.kind {
            Kind::Heap => ("allocated here", "freed here"),
            Kind::Stack => ("allocated here", "its scope ended here"),
            Kind::Global | Kind::Constant | Kind::Function(_) => ("defined here", ""),
        };
        stop.with_note(self.made, made).with_note(self.ended.unwrap_or(Location::UNKNOWN), ended)
    }
}

/// A program's memory. Every access is checked against the allocation that its pointer came from.
pub struct Memory {
    slots: Vec<Allocation>,
    dead_slots: VecDeque<u32>,
    live_by_address: BTreeMap<u64, u32>,
    /// The next address to hand out, unless addresses are real.
    next_address: Option<u64>,
    available: u64,
}

impl Memory {
    pub(super) fn new(budget: Option<u64>, native: bool) -> Self {
        Self {
            slots: Vec::new(),
            dead_slots: VecDeque::new(),
            live_by_address: BTreeMap::new(),
            next_address: (!native).then_some(FIRST_ADDRESS),
            available: budget.unwrap_or(u64::MAX),
        }
    }

    /// Makes an uninitialised allocation on the heap. Errors about it will point at `origin`.
    pub fn allocate(&mut self, size: u64, align: u64, origin: Location) -> Result<Pointer> {
        self.allocate_as(Kind::Heap, size, align.max(HEAP_ALIGN), origin)
    }

    pub(super) fn allocate_as(
        &mut self,
        kind: Kind,
        size: u64,
        align: u64,
        made: Location,
    ) -> Result<Pointer> {
        if !align.is_power_of_two() {
            return Err(Stop::undefined(format_args!("the alignment {align} is not a power of two")));
        }
        let refused =
            |why| Stop::new(StopKind::Exhausted, format_args!("cannot allocate {size} bytes: {why}"));
        let available =
            self.available.checked_sub(size).ok_or_else(|| refused("the memory budget is spent"))?;
        // At least one byte is spare, so that a pointer just past the end is not the start of another.
        let mut bytes = zeros(size.saturating_add(align)).ok_or_else(|| refused("out of memory"))?;
        let states = zeros(size).ok_or_else(|| refused("out of memory"))?;
        let start = self.next_address.unwrap_or_else(|| bytes.as_mut_ptr().expose_provenance() as u64);
        let address = start.next_multiple_of(align);
        self.next_address = self.next_address.map(|_| start + bytes.len() as u64);
        self.available = available;
        let mut allocation = Allocation {
            kind,
            generation: 0,
            address,
            size: size as usize,
            padding: (address - start) as usize,
            bytes,
            states,
            pointers: Vec::new(),
            shared: false,
            made,
            ended: None,
        };
        let reused = if self.dead_slots.len() > REMEMBERED { self.dead_slots.pop_front() } else { None };
        let slot = reused.unwrap_or(self.slots.len() as u32);
        if let Some(dead) = self.slots.get_mut(slot as usize) {
            allocation.generation = dead.generation.wrapping_add(1);
            *dead = allocation;
        } else {
            self.slots.push(allocation);
        }
        self.live_by_address.insert(address, slot);
        Ok(self.pointer_in(slot, address))
    }

    fn pointer_in(&self, slot: u32, address: u64) -> Pointer {
        let generation = self.slots[slot as usize].generation;
        Pointer { address, provenance: Provenance::Allocation { slot, generation } }
    }

    /// The size of the heap allocation that starts at `pointer`, if freeing it would be right.
    pub(super) fn size_to_free(&self, pointer: Pointer) -> Result<u64> {
        let allocation = match self.remembered(pointer) {
            Some((_, allocation)) => allocation,
            None if matches!(pointer.provenance, Provenance::Allocation { .. }) => {
                return Err(Stop::undefined("freeing memory whose lifetime is over"));
            }
            None => return Err(Stop::undefined("freeing an address that no allocation has")),
        };
        let fault = match allocation.kind {
            Kind::Heap if allocation.ended.is_some() => "memory is freed twice",
            Kind::Heap if allocation.address != pointer.address => {
                "freeing an address that is not the start of its allocation"
            }
            Kind::Heap => return Ok(allocation.size as u64),
            Kind::Stack => "freeing stack memory",
            Kind::Global | Kind::Constant => "freeing a global",
            Kind::Function(_) => "freeing a function",
        };
        Err(allocation.explain(Stop::undefined(fault)))
    }

    /// Frees a heap allocation, or nothing if the pointer is null.
    pub fn free(&mut self, pointer: Pointer, location: Location) -> Result {
        if pointer.address != 0 {
            self.size_to_free(pointer)?;
            self.end(pointer, location);
        }
        Ok(())
    }

    /// Ends the lifetime of a live allocation.
    pub(super) fn end(&mut self, pointer: Pointer, location: Location) {
        let Provenance::Allocation { slot, .. } = pointer.provenance else { return };
        let allocation = &mut self.slots[slot as usize];
        allocation.ended = Some(location);
        (allocation.bytes, allocation.states, allocation.pointers) = Default::default();
        self.available += allocation.size as u64;
        self.live_by_address.remove(&allocation.address);
        self.dead_slots.push_back(slot);
    }

    /// The pointer that a number stands for: one into the live allocation at that address, if any.
    #[doc(hidden)]
    pub fn pointer_at(&self, address: u64) -> Pointer {
        match self.live_by_address.range(..=address).next_back() {
            Some((start, &slot)) if address - start <= self.slots[slot as usize].size as u64 => {
                self.pointer_in(slot, address)
            }
            _ => Pointer { address, provenance: Provenance::None },
        }
    }

    /// A pointer that native code gave. Unless it is null or points into an allocation, accesses through
    /// it go to the [`Host`](super::Host) unchecked.
    #[doc(hidden)]
    pub fn foreign_pointer(&self, address: u64) -> Pointer {
        match self.pointer_at(address) {
            Pointer { provenance: Provenance::None, address: 1.. } => {
                Pointer { address, provenance: Provenance::Foreign }
            }
            pointer => pointer,
        }
    }

    /// Prepares to hand a pointer to native code. All that it leads to counts as initialised from now on.
    #[doc(hidden)]
    pub fn share(&mut self, pointer: Pointer) -> Result {
        if !matches!(pointer.provenance, Provenance::Allocation { .. }) {
            return Ok(());
        }
        let first = self.live(pointer, "passing on")?;
        let (mut reached, mut pending) = (std::collections::BTreeSet::from([first]), vec![first]);
        while let Some(slot) = pending.pop() {
            let allocation = &mut self.slots[slot];
            match allocation.kind {
                Kind::Function(_) if slot == first => {
                    return Err(allocation.explain(Stop::unsupported("passing a function to native code")));
                }
                Kind::Constant => {}
                _ => allocation.states.fill(state::WRITTEN),
            }
            allocation.shared = true;
            let inner = self.slots[slot].pointers.iter().filter_map(|&pointer| self.remembered(pointer));
            let inner =
                inner.filter(|(slot, allocation)| allocation.ended.is_none() && reached.insert(*slot));
            pending.extend(inner.map(|(slot, _)| slot));
        }
        Ok(())
    }

    #[inline]
    fn remembered(&self, pointer: Pointer) -> Option<(usize, &Allocation)> {
        let Provenance::Allocation { slot, generation } = pointer.provenance else { return None };
        let allocation = self.slots.get(slot as usize)?;
        (allocation.generation == generation).then_some((slot as usize, allocation))
    }
}

/// Zeroed memory costs nothing until it is touched, but has no fallible form: hence the trial.
pub(super) fn zeros(size: u64) -> Option<Vec<u8>> {
    let size = usize::try_from(size).ok()?;
    (size < LARGE || Vec::<u8>::new().try_reserve_exact(size).is_ok()).then(|| vec![0; size])
}
