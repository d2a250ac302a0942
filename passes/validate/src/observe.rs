//! Describing values and memory in terms that do not depend on where things were allocated.

use std::fmt;

use terrace_ir::interpret::{Datum, MemRef, Memory, Pointer};
use terrace_ir::{Float, Int, Layout, Scalar, Type};

use crate::inputs::size_of;

/// How many cells a message shows.
const SHOWN: usize = 24;
/// A bare pointer is followed for as many bytes as this many bits can count.
const POINTEE_BITS: u32 = 10;
/// How many elements of a memref are looked at. With zero strides it can have more than memory holds.
const MAX_ELEMENTS: usize = 1 << 22;

/// Storage that both versions have.
#[derive(Clone)]
pub(crate) struct Region {
    pub name: String,
    pub start: Pointer,
    pub size: u64,
    /// `None` if only its bytes are known.
    pub element: Option<Type>,
}

/// The smallest thing that is compared.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell {
    /// Poison, or memory that is uninitialised or freed.
    Undefined,
    Int(Int),
    Float(Float),
    /// Up to eight bytes of unknown type. The mask covers those that are defined.
    Word {
        bits: u64,
        mask: u64,
    },
    /// An address as a number, and the region and offset that it stands for. If it is in no region, the
    /// program made the allocation itself.
    Address(u64, Option<Box<str>>),
    Text(Box<str>),
}

impl Cell {
    /// The lanes of a number or a vector.
    pub(crate) fn numbers(datum: &Datum) -> impl Iterator<Item = Self> + '_ {
        let lanes = if let Datum::Vector(lanes) = datum { lanes.len() } else { 1 };
        (0..lanes).map(|lane| match datum.lane(lane) {
            Scalar::Int(int) => Self::Int(int),
            Scalar::Float(float) => Self::Float(float),
            Scalar::Poison => Self::Undefined,
        })
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Undefined => f.write_str("undefined"),
            Self::Int(int) if int.width() == 1 => write!(f, "{}", int.is_one()),
            Self::Int(int) => write!(f, "{}", int.signed()),
            Self::Float(float) if float.kind().width() <= 32 => write!(f, "{:?}", float.to_f64() as f32),
            Self::Float(float) => write!(f, "{:?}", float.to_f64()),
            Self::Word { bits, mask: u64::MAX } => write!(f, "{bits:#x}"),
            Self::Word { bits, mask } => write!(f, "{bits:#x} (defined in {mask:#x})"),
            Self::Address(_, place) => write!(f, "&{}", place.as_deref().unwrap_or("allocation")),
            Self::Text(text) => write!(f, "{text:?}"),
        }
    }
}

/// The cells around the one at `focus`.
pub(crate) fn list(cells: &[Cell], focus: usize) -> String {
    let start = if focus < SHOWN { 0 } else { (focus - SHOWN / 2).min(cells.len()) };
    let shown: Vec<_> = cells[start..].iter().take(SHOWN).map(Cell::to_string).collect();
    let (head, tail) =
        (if start > 0 { "..., " } else { "" }, if start + SHOWN < cells.len() { ", ..." } else { "" });
    if let [only] = cells { only.to_string() } else { format!("[{head}{}{tail}]", shown.join(", ")) }
}

/// One thing that the outside world can see.
pub(crate) struct Observation {
    pub label: String,
    pub cells: Vec<Cell>,
}

impl Observation {
    const OUTPUT: &str = "the output";

    /// Printed text, line by line.
    pub(crate) fn output(text: &str) -> Self {
        // The sign of a NaN is as arbitrary as its payload.
        let cells = text.split_inclusive('\n').map(|line| Cell::Text(line.replace("-nan", "nan").into()));
        Self { label: Self::OUTPUT.to_owned(), cells: cells.collect() }
    }

    pub(crate) fn is_output(&self) -> bool {
        self.label == Self::OUTPUT
    }
}

pub(crate) struct Observer<'a> {
    pub memory: &'a Memory,
    pub regions: &'a [Region],
}

impl Observer<'_> {
    /// A value, with what it points to. A memref is its sizes and its elements, then where it is.
    pub(crate) fn value(&self, datum: &Datum, ty: Type, cells: &mut Vec<Cell>) {
        match datum {
            Datum::MemRef(memref) => self.array(memref, ty.element().unwrap_or(ty), cells),
            Datum::Pointer(pointer) => {
                cells.push(
                    self.address(pointer.address())
                        .unwrap_or(Cell::Int(Int::index(pointer.address() as i64))),
                );
                self.words(*pointer, pointee_size(*pointer, self.memory), cells);
            }
            _ => cells.extend(Cell::numbers(datum).map(|cell| match cell {
                Cell::Int(int) if int.width() == 64 => self.address(int.unsigned() as u64).unwrap_or(cell),
                _ => cell,
            })),
        }
    }

    pub(crate) fn contents(&self, region: &Region) -> Observation {
        let mut cells = Vec::new();
        match region.element {
            Some(element) => (0..region.size as i64)
                .step_by(size_of(element) as usize)
                .for_each(|offset| self.element(region.start.offset(offset), element, &mut cells)),
            None => self.words(region.start, region.size, &mut cells),
        }
        Observation { label: format!("the contents of {}", region.name), cells }
    }

    fn array(&self, memref: &MemRef, element: Type, cells: &mut Vec<Cell>) {
        cells.push(Cell::Text(format!("sizes {:?}", memref.sizes).into()));
        for pointer in elements(memref, element) {
            self.element(pointer, element, cells);
        }
        cells.extend(elements(memref, element).next().and_then(|first| self.address(first.address())));
    }

    /// Each element gives a fixed number of cells, so that an undefined one shifts no others.
    fn element(&self, pointer: Pointer, ty: Type, cells: &mut Vec<Cell>) {
        match (ty.as_vector(), ty.bit_width()) {
            (Some(vector), _) => (0..vector.shape.iter().product()).for_each(|lane: i64| {
                self.element(pointer.offset(lane * size_of(vector.element)), vector.element, cells);
            }),
            (None, Some(_)) => self.value(&self.memory.load(pointer, ty).unwrap_or(Datum::POISON), ty, cells),
            (None, None) => self.words(pointer, size_of(ty) as u64, cells),
        }
    }

    fn words(&self, start: Pointer, size: u64, cells: &mut Vec<Cell>) {
        cells.extend((0..size).step_by(Layout::WORD as usize).map(|offset| {
            let bytes = self.memory.inspect(start.offset(offset as i64), (size - offset).min(Layout::WORD));
            let (mut bits, mut mask) = (0, 0);
            for (shift, byte) in (0..).step_by(8).zip(bytes.into_iter().flatten()) {
                bits |= u64::from(byte.unwrap_or(0)) << shift;
                mask |= byte.map_or(0, |_| 0xff << shift);
            }
            match mask {
                0 => Cell::Undefined,
                u64::MAX if let Some(address) = self.address(bits) => address,
                _ => Cell::Word { bits, mask },
            }
        }));
    }

    /// `None` unless the number is the address of something.
    fn address(&self, address: u64) -> Option<Cell> {
        let place = self.regions.iter().find_map(|region| {
            let offset =
                address.checked_sub(region.start.address()).filter(|&offset| offset <= region.size)?;
            Some(format!("{}+{offset}", region.name).into())
        });
        (place.is_some() || self.memory.inspect(self.memory.pointer_at(address), 0).is_ok())
            .then_some(Cell::Address(address, place))
    }
}

/// How many bytes from a bare pointer on are taken to belong to it.
pub(crate) fn pointee_size(pointer: Pointer, memory: &Memory) -> u64 {
    let add_if_readable = |size: u64, bit: u32| {
        let larger = size | 1 << bit;
        if memory.inspect(pointer, larger).is_ok() { larger } else { size }
    };
    (0..POINTEE_BITS).rev().fold(0, add_if_readable)
}

/// The address of each element, in row-major order.
pub(crate) fn elements(memref: &MemRef, element: Type) -> impl Iterator<Item = Pointer> + '_ {
    let count = memref.sizes.iter().fold(1i64, |count, &size| count.saturating_mul(size.max(0)));
    let mut indices = memref.sizes.clone();
    (0..count).take(MAX_ELEMENTS).map(move |mut rest| {
        for (index, size) in indices.iter_mut().zip(&memref.sizes).rev() {
            (*index, rest) = (rest % size, rest / size);
        }
        memref.unchecked_element(&indices, size_of(element) as u64)
    })
}
