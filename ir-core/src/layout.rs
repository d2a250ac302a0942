//! How values lie in memory: as LLVM lays them out on 64-bit little-endian targets.

use crate::{Attribute, Type, TypeKind};

/// The size and alignment of a type, in bytes.
///
/// The lanes of a vector lie like an array of its element type, so where LLVM would pack them, as in
/// `vector<8xi1>`, this is its layout for lanes widened to their size.
///
/// A ranked memref is its descriptor: the allocated and aligned pointers,
/// the offset, the sizes and the strides. An unranked one is its rank and a pointer
/// to such a descriptor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// The distance between elements of an array, padding included: 4 for `i24`.
    pub size: u64,
    /// What a load or a store touches: 3 for `i24`.
    pub stored: u64,
    /// What its address is a multiple of, unless an operation says otherwise.
    pub align: u64,
}

impl Layout {
    /// The size of a pointer and of an `index`.
    pub const WORD: u64 = 8;

    const GREATEST_SCALAR_ALIGN: u64 = 16;

    /// The layout of a type, unless it has none, as a tensor or a scalable vector does not.
    #[inline]
    pub fn of(ty: Type) -> Option<Self> {
        match ty.bit_width() {
            Some(width) => Self::of_bits(width.into(), Self::GREATEST_SCALAR_ALIGN),
            None => Self::of_compound(ty),
        }
    }

    fn of_compound(ty: Type) -> Option<Self> {
        let word = Self { size: Self::WORD, stored: Self::WORD, align: Self::WORD };
        match ty.kind() {
            TypeKind::Vector(vector) if !vector.scalable.contains(&true) => {
                let (lanes, rows) = vector.shape.split_last().unwrap_or((&1, &[]));
                let bits = (Self::of(vector.element)?.size * 8).checked_mul(*lanes as u64)?;
                let row = Self::of_bits(bits, u64::MAX)?;
                rows.iter().try_fold(row, |layout, &count| layout.repeated(count as u64))
            }
            TypeKind::Complex(part) => Self::of(*part)?.repeated(2),
            TypeKind::MemRef(memref) => word.repeated(3 + 2 * memref.rank() as u64),
            TypeKind::UnrankedMemRef(..) => word.repeated(2),
            _ => ty.is_address().then_some(word),
        }
    }

    #[inline]
    fn of_bits(bits: u64, greatest_align: u64) -> Option<Self> {
        let stored = bits.div_ceil(8);
        let align = stored.next_power_of_two().min(greatest_align);
        let size = (stored + align - 1) & !(align - 1);
        (bits > 0).then_some(Self { size, stored, align })
    }

    /// The layout of an array of these, unless its size is beyond an `i64`.
    pub fn repeated(self, count: u64) -> Option<Self> {
        let size = self.size.checked_mul(count).filter(|&size| i64::try_from(size).is_ok())?;
        Some(Self { size, stored: size, align: self.align })
    }
}

impl Type {
    /// Whether a value of this type is an address: of a function, or a dialect's `ptr`.
    #[inline]
    pub fn is_address(self) -> bool {
        match self.kind() {
            TypeKind::Function(_) => true,
            TypeKind::Dialect(ty) => ty.def.name.ends_with(".ptr"),
            _ => false,
        }
    }
}

impl Attribute {
    /// The bytes of an array that holds the [elements](Self::elements) of this attribute, with zeros as
    /// padding. There are none if it has no elements to give, or they would not fit in memory.
    pub fn memory_image(self) -> Option<Vec<u8>> {
        let (elements, layout) = (self.elements()?, Layout::of(self.ty()?.element()?)?);
        let mut image = Vec::new();
        image.try_reserve_exact(elements.len().checked_mul(layout.size as usize)?).ok()?;
        for index in 0..elements.len() {
            image.extend_from_slice(&elements.bits(index).to_le_bytes()[..layout.size as usize]);
        }
        Some(image)
    }
}
