//! Values as bytes: typed loads and stores, and copies that keep what is known of each byte.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::datum::{is_supported, lane_count};
use super::memory::{Allocation, Kind, state};
use super::{Datum, MemRef, Memory, Pointer, Result, Stop};
use crate::types::Shape;
use crate::{Float, Int, Layout, Location, Scalar, Type, TypeKind};

const WORD: i64 = Layout::WORD as i64;

/// The layout of a type, or a refusal that names it.
#[inline]
pub(super) fn layout(ty: Type) -> Result<Layout> {
    Layout::of(ty).ok_or_else(|| refusal(ty))
}

#[cold]
pub(super) fn refusal(ty: Type) -> Stop {
    Stop::unsupported(format_args!("a value of type '{ty}'"))
}

/// The number of this type whose bits these are.
#[inline]
pub(super) fn scalar_from_bits(ty: Type, bits: u128) -> Scalar {
    let width = ty.bit_width().unwrap_or(Int::MAX_WIDTH);
    let int = Int::new(width, bits);
    ty.float_kind().map_or(int.into(), |kind| Float::from_bits(kind, int.unsigned()).into())
}

#[inline]
fn bits_of(scalar: Scalar) -> Option<u128> {
    match scalar {
        Scalar::Int(int) => Some(int.unsigned()),
        Scalar::Float(float) => Some(float.bits()),
        Scalar::Poison => None,
    }
}

#[inline]
fn little_endian(bytes: &[u8]) -> u128 {
    bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u128::from(byte))
}

/// Writes a number, or poison.
#[inline]
fn write_bits(allocation: &mut Allocation, range: Range<usize>, bits: Option<u128>) {
    let bytes = allocation.overwrite(range, if bits.is_some() { state::WRITTEN } else { state::POISON });
    if let Some(bits) = bits {
        bytes.copy_from_slice(&bits.to_le_bytes()[..bytes.len()]);
    }
}

/// Bytes, some of which may be poison or uninitialised.
pub(super) struct Bytes<'a> {
    bytes: &'a [u8],
    states: &'a [u8],
}

impl Bytes<'_> {
    /// The number in `size` bytes from `start`, if all of them have a value.
    #[inline]
    fn bits(&self, start: usize, size: usize) -> Option<u128> {
        let is_poison = self.states[start..][..size].iter().any(|&state| state != state::WRITTEN);
        (!is_poison).then(|| little_endian(&self.bytes[start..][..size]))
    }

    /// One element of an array of numbers of this type.
    #[inline]
    pub(super) fn lane(&self, lane: usize, ty: Type) -> Scalar {
        let size = ty.bit_width().unwrap_or(0).div_ceil(8) as usize;
        self.bits(lane * size.next_power_of_two(), size)
            .map_or(Scalar::Poison, |bits| scalar_from_bits(ty, bits))
    }
}

impl Memory {
    #[inline]
    fn initialized(&self, pointer: Pointer, size: u64) -> Result<Bytes<'_>> {
        let (allocation, range) = self.readable(pointer, size)?;
        let states = &allocation.states[range.clone()];
        if states.iter().fold(state::WRITTEN, |all, state| all & state) == state::UNINITIALIZED {
            return Err(allocation.explain(Stop::undefined("reading uninitialised memory")));
        }
        Ok(Bytes { bytes: allocation.bytes(range), states })
    }

    /// The bytes of a vector. Uninitialised lanes are poison, so that one load may span elements it does not need.
    pub(super) fn lanes(&self, pointer: Pointer, vector: Type) -> Result<Bytes<'_>> {
        let (allocation, range) = self.readable(pointer, layout(vector)?.stored)?;
        Ok(Bytes { bytes: allocation.bytes(range.clone()), states: &allocation.states[range] })
    }

    /// Reads a value of this type.
    #[inline]
    pub fn load(&self, pointer: Pointer, ty: Type) -> Result<Datum> {
        match ty.bit_width() {
            Some(width @ 1..=Int::MAX_WIDTH) => {
                Ok(self.initialized(pointer, width.div_ceil(8).into())?.lane(0, ty).into())
            }
            _ => self.load_compound(pointer, ty),
        }
    }

    fn load_compound(&self, pointer: Pointer, ty: Type) -> Result<Datum> {
        if !is_supported(ty) {
            return Err(refusal(ty));
        }
        if let Some(lanes) = lane_count(ty) {
            let bytes = self.lanes(pointer, ty)?;
            return Ok(Datum::Vector((0..lanes).map(|lane| bytes.lane(lane, ty.scalar())).collect()));
        }
        if self.initialized(pointer, layout(ty)?.stored)?.states.contains(&state::POISON) {
            return Ok(Datum::POISON);
        }
        Ok(match ty.kind() {
            TypeKind::MemRef(memref) => self.load_descriptor(pointer, memref.rank() as i64)?.into(),
            TypeKind::UnrankedMemRef(..) => self
                .load_descriptor(self.load_pointer(pointer.offset(WORD))?, self.load_word(pointer)?)?
                .into(),
            _ => self.load_pointer(pointer)?.into(),
        })
    }

    fn load_word(&self, pointer: Pointer) -> Result<i64> {
        let bits = self.initialized(pointer, Layout::WORD)?.bits(0, Layout::WORD as usize);
        Ok(bits.ok_or_else(|| Stop::undefined("poison is used as part of a memref"))? as i64)
    }

    fn load_pointer(&self, pointer: Pointer) -> Result<Pointer> {
        let address = self.load_word(pointer)? as u64;
        let (allocation, range) = self.readable(pointer, Layout::WORD)?;
        Ok(match allocation.pointers.get(range.start / 8) {
            Some(&stored) if stored.address == address => stored,
            _ if allocation.shared => self.foreign_pointer(address),
            _ => self.pointer_at(address),
        })
    }

    fn load_descriptor(&self, descriptor: Pointer, rank: i64) -> Result<MemRef> {
        let word = |number: i64| self.load_word(descriptor.offset(number * WORD));
        Ok(MemRef {
            allocated: self.load_pointer(descriptor)?,
            aligned: self.load_pointer(descriptor.offset(WORD))?,
            offset: word(2)?,
            sizes: (0..rank).map(|dimension| word(3 + dimension)).collect::<Result<Shape>>()?,
            strides: (0..rank).map(|dimension| word(3 + rank + dimension)).collect::<Result<Shape>>()?,
        })
    }

    /// Writes a value of this type.
    #[inline]
    pub fn store(&mut self, pointer: Pointer, ty: Type, datum: &Datum) -> Result {
        match (datum, ty.bit_width()) {
            (&Datum::Scalar(scalar), Some(width @ 1..=Int::MAX_WIDTH)) => {
                self.store_bits(pointer, width.div_ceil(8).into(), bits_of(scalar))
            }
            _ => self.store_compound(pointer, ty, datum),
        }
    }

    #[inline]
    pub(super) fn store_bits(&mut self, pointer: Pointer, size: u64, bits: Option<u128>) -> Result {
        let (allocation, range) = self.writable(pointer, size)?;
        write_bits(allocation, range, bits);
        Ok(())
    }

    fn store_compound(&mut self, pointer: Pointer, ty: Type, datum: &Datum) -> Result {
        if !is_supported(ty) || !datum.fits(ty) {
            return Err(refusal(ty));
        }
        match datum {
            Datum::Scalar(_) => self.store_bits(pointer, layout(ty)?.stored, None),
            Datum::Vector(lanes) => self.store_lanes(pointer, lanes, ty),
            Datum::Pointer(stored) => self.store_pointer(pointer, *stored),
            Datum::MemRef(memref) if ty.as_memref().is_some() => self.store_descriptor(pointer, memref),
            Datum::MemRef(memref) => {
                let rank = memref.sizes.len() as u64;
                let size = (3 + 2 * rank) * Layout::WORD;
                let descriptor = self.allocate_as(Kind::Global, size, Layout::WORD, Location::UNKNOWN)?;
                self.store_descriptor(descriptor, memref)?;
                self.store_bits(pointer, Layout::WORD, Some(rank.into()))?;
                self.store_pointer(pointer.offset(WORD), descriptor)
            }
        }
    }

    fn store_lanes(&mut self, pointer: Pointer, lanes: &[Scalar], ty: Type) -> Result {
        let size = layout(ty.scalar())?.size as usize;
        let (allocation, range) = self.writable(pointer, layout(ty)?.stored)?;
        for (start, &lane) in range.step_by(size).zip(lanes) {
            write_bits(allocation, start..start + size, bits_of(lane));
        }
        Ok(())
    }

    pub(super) fn store_pointer(&mut self, pointer: Pointer, stored: Pointer) -> Result {
        let (allocation, range) = self.writable(pointer, Layout::WORD)?;
        allocation.overwrite(range.clone(), state::WRITTEN).copy_from_slice(&stored.address.to_le_bytes());
        allocation.remember_pointer(range.start, stored);
        Ok(())
    }

    fn store_descriptor(&mut self, descriptor: Pointer, memref: &MemRef) -> Result {
        self.store_pointer(descriptor, memref.allocated)?;
        self.store_pointer(descriptor.offset(WORD), memref.aligned)?;
        let numbers = [&memref.offset].into_iter().chain(&memref.sizes).chain(&memref.strides);
        (2..)
            .zip(numbers)
            .try_for_each(|(word, number)| self.write(descriptor.offset(word * WORD), &number.to_le_bytes()))
    }

    /// Observes some bytes, which must be initialised and not poison.
    pub fn read(&self, pointer: Pointer, size: u64) -> Result<&[u8]> {
        let Bytes { bytes, states } = self.initialized(pointer, size)?;
        if states.contains(&state::POISON) {
            return Err(self.explain(pointer, Stop::undefined("poison is observed in memory")));
        }
        Ok(bytes)
    }

    /// Looks at some bytes without observing them. Those that are uninitialised or poison are `None`.
    #[doc(hidden)]
    pub fn inspect(&self, pointer: Pointer, size: u64) -> Result<impl Iterator<Item = Option<u8>> + '_> {
        let (allocation, range) = self.readable(pointer, size)?;
        let bytes = allocation.bytes(range.clone()).iter().zip(&allocation.states[range]);
        Ok(bytes.map(|(&byte, &known)| (known == state::WRITTEN).then_some(byte)))
    }

    /// Writes some bytes.
    pub fn write(&mut self, pointer: Pointer, bytes: &[u8]) -> Result {
        let (allocation, range) = self.writable(pointer, bytes.len() as u64)?;
        allocation.overwrite(range, state::WRITTEN).copy_from_slice(bytes);
        Ok(())
    }

    /// Sets `size` bytes to one value.
    pub fn fill(&mut self, pointer: Pointer, size: u64, byte: u8) -> Result {
        if size > 0 {
            let (allocation, range) = self.writable(pointer, size)?;
            allocation.overwrite(range, state::WRITTEN).fill(byte);
        }
        Ok(())
    }

    /// Copies bytes as they are, be they uninitialised, poison or pointers. The ranges may overlap.
    pub fn copy(&mut self, target: Pointer, source: Pointer, size: u64) -> Result {
        if size == 0 {
            return Ok(());
        }
        let (from, range) = self.readable(source, size)?;
        let mut saved: SmallVec<[u8; 128]> = smallvec![];
        saved.extend_from_slice(from.bytes(range.clone()));
        saved.extend_from_slice(&from.states[range.clone()]);
        let words = from.pointers.get(range.start / 8..range.end / 8).unwrap_or_default();
        let (pointers, shared) = (SmallVec::<[Pointer; 4]>::from_slice(words), from.shared);

        let (to, range) = self.writable(target, size)?;
        let (bytes, states) = saved.split_at(size as usize);
        to.overwrite(range.clone(), state::WRITTEN).copy_from_slice(bytes);
        to.states[range.clone()].copy_from_slice(states);
        to.shared |= shared;
        for (offset, pointer) in range.step_by(8).zip(pointers) {
            to.remember_pointer(offset, pointer);
        }
        Ok(())
    }
}
