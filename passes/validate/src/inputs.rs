//! The arguments of one trial, described apart from any machine so that both versions get the same.

use std::fmt;

use terrace_ir::interpret::{Datum, MemRef, Memory, Pointer, Result, Stop};
use terrace_ir::types::{DYNAMIC, Shape};
use terrace_ir::{Layout, Location, Type, TypeKind};

use crate::numbers::Numbers;
use crate::observe::{Cell, Region, list};
use crate::trial::Subject;

const MAX_BYTES: i64 = 16 << 20;
/// Enough for any vector, and for most promises of alignment.
pub(crate) const ALIGN: u64 = 128;
/// How many words a bare pointer leads to.
const POINTEE_WORDS: i64 = 64;

/// An array or a pointer, before it has an address.
#[derive(Clone)]
pub(crate) struct View {
    /// The type of an element; words for a bare pointer.
    pub element: Type,
    /// `None` for a bare pointer.
    descriptor: Option<MemRef>,
    /// How many elements of its storage come before its base.
    start: i64,
    /// How many elements it needs, from its base on.
    length: i64,
}

impl View {
    /// `None` for a type that does not refer to data.
    pub(crate) fn generate(ty: Type, numbers: &mut Numbers<'_>) -> Result<Option<Self>> {
        let (element, descriptor) = match ty.kind() {
            TypeKind::MemRef(memref) => (memref.element, ranked(ty, numbers)?),
            TypeKind::UnrankedMemRef(element, _) => {
                let sizes: Shape = (0..numbers.between(0, 3)).map(|_| numbers.size()).collect();
                (*element, MemRef::contiguous(Pointer::NULL, &sizes))
            }
            TypeKind::Dialect(_) if ty.is_address() => {
                let element = ty.context().int_type(64);
                return Ok(Some(Self { element, descriptor: None, start: 0, length: POINTEE_WORDS }));
            }
            _ => return Ok(None),
        };
        // Checks that elements can be made, even if this array has none.
        numbers.datum(element)?;
        let (mut first, mut last) = (i128::from(descriptor.offset), i128::from(descriptor.offset));
        for (&size, &stride) in descriptor.sizes.iter().zip(&descriptor.strides) {
            let end = if stride < 0 { &mut first } else { &mut last };
            *end = end.saturating_add(i128::from((size - 1).max(0)) * i128::from(stride));
        }
        let (start, length) = (first.min(0).saturating_neg(), last.max(0).saturating_add(1));
        if start.saturating_add(length) > (MAX_BYTES / size_of(element)).into() {
            return Err(Stop::unsupported(format_args!("an array of more than {} MiB", MAX_BYTES >> 20)));
        }
        Ok(Some(Self { element, descriptor: Some(descriptor), start: start as i64, length: length as i64 }))
    }

    /// How many elements its storage must have.
    pub(crate) fn extent(&self) -> i64 {
        self.start + self.length
    }

    pub(crate) fn at(&self, storage: Pointer) -> Datum {
        let aligned = storage.offset(self.start * size_of(self.element));
        match self.descriptor.clone() {
            Some(descriptor) => MemRef { allocated: storage, aligned, ..descriptor }.into(),
            None => aligned.into(),
        }
    }
}

fn ranked(ty: Type, numbers: &mut Numbers<'_>) -> Result<MemRef> {
    let layout = ty.as_memref().and_then(|memref| Some((memref, memref.strides_and_offset()?)));
    let (memref, (strides, offset)) =
        layout.ok_or_else(|| Stop::unsupported(format_args!("'{ty}', whose layout has no strides")))?;
    let sizes: Shape =
        memref.shape.iter().map(|&size| if size == DYNAMIC { numbers.size() } else { size }).collect();
    let mut descriptor = MemRef::contiguous(Pointer::NULL, &sizes);
    if memref.layout.is_some() {
        let mut order: Vec<usize> = (0..sizes.len()).collect();
        if !numbers.one_in(4) {
            order.reverse();
        }
        let mut next = 1i64;
        for dim in order {
            let spread = next.saturating_mul(numbers.between(1, 2));
            descriptor.strides[dim] = if strides[dim] == DYNAMIC { spread } else { strides[dim] };
            next = next.max(descriptor.strides[dim].saturating_abs().saturating_mul(sizes[dim]));
        }
        descriptor.offset = if offset == DYNAMIC { numbers.between(0, 3) } else { offset };
    }
    Ok(descriptor)
}

/// The distance between neighbouring elements of this type.
pub(crate) fn size_of(element: Type) -> i64 {
    Layout::of(element).map_or(1, |layout| layout.size.max(1) as i64)
}

/// Storage and what it holds at first.
pub(crate) struct Buffer {
    element: Type,
    contents: Vec<Datum>,
}

impl Buffer {
    pub(crate) fn generate(element: Type, count: i64, numbers: &mut Numbers<'_>) -> Result<Self> {
        Ok(Self { element, contents: (0..count).map(|_| numbers.datum(element)).collect::<Result<_>>()? })
    }

    pub(crate) fn allocate(&self, name: String, memory: &mut Memory) -> Result<Region> {
        let size = (self.contents.len() as i64 * size_of(self.element)) as u64;
        let start = memory.allocate(size, ALIGN, Location::UNKNOWN)?;
        self.write(start, memory)?;
        Ok(Region { name, start, size, element: Some(self.element) })
    }

    pub(crate) fn write(&self, start: Pointer, memory: &mut Memory) -> Result {
        let size = size_of(self.element);
        (0..)
            .zip(&self.contents)
            .try_for_each(|(at, datum)| memory.store(start.offset(at * size), self.element, datum))
    }
}

enum Argument {
    Plain(Datum),
    /// A view of the storage with this number: the globals come first, and then the buffers.
    View(View, usize),
}

pub(crate) struct Input<'a> {
    subject: &'a Subject<'a>,
    arguments: Vec<Argument>,
    /// Each with whether it is reached through bare pointers, so that its type is unknown.
    buffers: Vec<(Buffer, bool)>,
    /// What globals and external functions draw on.
    pub numbers: Numbers<'a>,
}

impl<'a> Input<'a> {
    pub(crate) fn generate(subject: &'a Subject<'a>, mut numbers: Numbers<'a>) -> Result<Self> {
        let aliases = subject.may_alias && numbers.attempt > 0 && numbers.one_in(2);
        // The element type and length of each buffer, and whether it is for bare pointers.
        let (mut arguments, mut shapes) = (Vec::new(), Vec::<(Type, i64, bool)>::new());
        for &ty in &subject.signature.inputs {
            let Some(mut view) = View::generate(ty, &mut numbers)? else {
                arguments.push(Argument::Plain(numbers.datum(ty)?));
                continue;
            };
            let is_bare = view.descriptor.is_none();
            let shift = if aliases { numbers.pick(&[0, 0, 0, 1, 1, 2, 3]) } else { 0 };
            view.start += shift;
            let bytes = (view.extent() * size_of(view.element)) as u64;
            let globals = subject.globals.iter().enumerate().filter(|(_, global)| {
                global.is_public && global.size >= bytes && (is_bare || global.element == Some(view.element))
            });
            let buffers =
                shapes.iter().enumerate().filter(|(_, shape)| (shape.0, shape.2) == (view.element, is_bare));
            let first_buffer = subject.globals.len();
            let shared: Vec<usize> =
                globals.map(|(at, _)| at).chain(buffers.map(|(at, _)| first_buffer + at)).collect();
            let storage = if aliases && !shared.is_empty() && !numbers.one_in(5) {
                numbers.pick(&shared)
            } else {
                shapes.push((view.element, 0, is_bare));
                first_buffer + shapes.len() - 1
            };
            if let Some(buffer) = storage.checked_sub(first_buffer) {
                shapes[buffer].1 = shapes[buffer].1.max(view.extent());
            }
            arguments.push(Argument::View(view, storage));
        }
        let buffers = shapes
            .into_iter()
            .map(|(element, count, is_bare)| Ok((Buffer::generate(element, count, &mut numbers)?, is_bare)));
        Ok(Self { subject, arguments, buffers: buffers.collect::<Result<_>>()?, numbers })
    }

    pub(crate) fn elements(&self) -> usize {
        self.buffers.iter().map(|(buffer, _)| buffer.contents.len()).sum()
    }

    /// Allocates the buffers, adds them to the regions, which are the globals so far, and gives the arguments.
    pub(crate) fn place(&self, memory: &mut Memory, regions: &mut Vec<Region>) -> Result<Vec<Datum>> {
        for (buffer, is_bare) in &self.buffers {
            let region = buffer.allocate(self.storage_name(regions.len()), memory)?;
            regions.push(Region { element: region.element.filter(|_| !is_bare), ..region });
        }
        let place = |argument: &Argument| match argument {
            Argument::Plain(datum) => datum.clone(),
            Argument::View(view, storage) => view.at(regions[*storage].start),
        };
        Ok(self.arguments.iter().map(place).collect())
    }

    fn storage_name(&self, number: usize) -> String {
        match self.subject.globals.get(number) {
            Some(global) => format!("@{}", global.name),
            None => format!("buffer{}", number - self.subject.globals.len()),
        }
    }
}

impl fmt::Display for Input<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let none = if self.arguments.is_empty() { " none" } else { "" };
        write!(f, "  arguments:{none}")?;
        for (position, (argument, ty)) in
            self.arguments.iter().zip(&self.subject.signature.inputs).enumerate()
        {
            write!(f, "\n    #{position}: {ty} = ")?;
            match argument {
                Argument::Plain(datum) => f.write_str(&list(&Cell::numbers(datum).collect::<Vec<_>>(), 0))?,
                Argument::View(view, storage) => {
                    write!(f, "{} from element {}", self.storage_name(*storage), view.start)?;
                    if let Some(MemRef { offset, sizes, strides, .. }) = &view.descriptor {
                        write!(f, ", offset {offset}, sizes {sizes:?}, strides {strides:?}")?;
                    }
                }
            }
        }
        for (number, (buffer, _)) in self.buffers.iter().enumerate() {
            let cells: Vec<_> = buffer.contents.iter().flat_map(Cell::numbers).collect();
            write!(f, "\n    buffer{number} = {}", list(&cells, 0))?;
        }
        Ok(())
    }
}
