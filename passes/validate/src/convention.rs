//! Matching values across a lowering that has turned memrefs into their parts.
//!
//! The parts are the words of a memref as it lies in memory, so a store and some loads convert either way.

use terrace_ir::interpret::{Datum, Memory, Pointer, Result, Stop};
use terrace_ir::{Layout, Location, Type, TypeKind};

use crate::inputs::size_of;

const WORD: i64 = Layout::WORD as i64;

pub(crate) fn is_memref(ty: Type) -> bool {
    matches!(ty.kind(), TypeKind::MemRef(_) | TypeKind::UnrankedMemRef(..))
}

/// The types among `lowered` that stand for each of `original`, if that is all that has changed.
pub(crate) fn groups<'a>(original: &[Type], mut lowered: &'a [Type]) -> Result<Vec<&'a [Type]>> {
    let mut group = |&ty: &Type| {
        let first = *lowered.first()?;
        if first == ty || (first.as_function().is_some() && ty.as_function().is_some()) {
            return lowered.split_off(..1);
        }
        let parts = lowered.split_off(..(size_of(ty) / WORD) as usize).filter(|_| is_memref(ty))?;
        parts.iter().all(|part| part.is_index() || part.is_address()).then_some(parts)
    };
    let groups: Option<Vec<_>> = original.iter().map(&mut group).collect();
    groups
        .filter(|_| lowered.is_empty())
        .ok_or_else(|| Stop::unsupported("both versions alike: a signature has changed in an unknown way"))
}

/// Turns data of the original types into data of the lowered ones.
pub(crate) fn split(
    original: &[Type],
    lowered: &[Type],
    data: Vec<Datum>,
    memory: &mut Memory,
) -> Result<Vec<Datum>> {
    let mut parts = Vec::new();
    for ((&ty, group), datum) in original.iter().zip(groups(original, lowered)?).zip(data) {
        if let [_] = group {
            parts.push(datum);
            continue;
        }
        let scratch = scratch(ty, memory)?;
        memory.store(scratch, ty, &datum)?;
        for (word, &part) in (0..).zip(group) {
            parts.push(memory.load(scratch.offset(word * WORD), part)?);
        }
    }
    Ok(parts)
}

/// The inverse of [`split`].
pub(crate) fn join(
    original: &[Type],
    lowered: &[Type],
    mut parts: &[Datum],
    memory: &mut Memory,
) -> Result<Vec<Datum>> {
    let mut data = Vec::new();
    for (&ty, group) in original.iter().zip(groups(original, lowered)?) {
        let own;
        (own, parts) = parts.split_at(group.len());
        if let [datum] = own {
            data.push(datum.clone());
            continue;
        }
        let scratch = scratch(ty, memory)?;
        for (word, (&part, datum)) in (0..).zip(group.iter().zip(own)) {
            memory.store(scratch.offset(word * WORD), part, datum)?;
        }
        data.push(memory.load(scratch, ty)?);
    }
    Ok(data)
}

fn scratch(ty: Type, memory: &mut Memory) -> Result<Pointer> {
    memory.allocate(size_of(ty) as u64, Layout::WORD, Location::UNKNOWN)
}
