//! What a value holds while a program runs.

use std::rc::Rc;

use super::{Result, Stop};
use crate::types::Shape;
use crate::{Float, Int, Scalar, Type, TypeKind};

/// Beyond this a vector is refused, so that one value cannot use up the memory.
const MAX_LANES: i64 = 1 << 16;

/// What a value holds. Copying one never allocates.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Datum {
    /// A number, or poison of any type.
    Scalar(Scalar),
    /// The lanes of a vector.
    Vector(Rc<[Scalar]>),
    /// The address of data or of a function.
    Pointer(Pointer),
    /// A memref, ranked or not.
    MemRef(Rc<MemRef>),
}

impl Datum {
    /// Poison, of any type.
    pub const POISON: Self = Self::Scalar(Scalar::Poison);

    /// One lane of a vector. A scalar stands for the same in every lane.
    #[inline]
    pub fn lane(&self, lane: usize) -> Scalar {
        match self {
            Self::Scalar(scalar) => *scalar,
            Self::Vector(lanes) => lanes.get(lane).copied().unwrap_or(Scalar::Poison),
            Self::Pointer(_) | Self::MemRef(_) => Scalar::Poison,
        }
    }

    /// Whether it is poison, or has a lane that is.
    pub fn has_poison(&self) -> bool {
        match self {
            Self::Vector(lanes) => lanes.contains(&Scalar::Poison),
            _ => *self == Self::POISON,
        }
    }

    /// Observes an integer or an index.
    #[inline]
    pub fn int(&self) -> Result<Int> {
        if let Self::Scalar(Scalar::Int(int)) = self { Ok(*int) } else { Err(self.is_not("an integer")) }
    }

    /// Observes a float.
    #[inline]
    pub fn float(&self) -> Result<Float> {
        if let Self::Scalar(Scalar::Float(float)) = self { Ok(*float) } else { Err(self.is_not("a float")) }
    }

    /// Observes a pointer or a reference to a function.
    #[inline]
    pub fn pointer(&self) -> Result<Pointer> {
        if let Self::Pointer(pointer) = self { Ok(*pointer) } else { Err(self.is_not("an address")) }
    }

    /// Observes a memref.
    #[inline]
    pub fn memref(&self) -> Result<&Rc<MemRef>> {
        if let Self::MemRef(memref) = self { Ok(memref) } else { Err(self.is_not("a memref")) }
    }

    #[cold]
    fn is_not(&self, wanted: &str) -> Stop {
        if *self == Self::POISON {
            Stop::undefined(format_args!("poison is used as {wanted}"))
        } else {
            Stop::unsupported(format_args!("this operand, which is not {wanted}"))
        }
    }

    /// Whether a value of this type can hold it.
    pub(super) fn fits(&self, ty: Type) -> bool {
        let scalar_fits = |scalar: &Scalar, ty: Type| match scalar {
            Scalar::Int(int) => ty.float_kind().is_none() && ty.bit_width() == Some(int.width()),
            Scalar::Float(float) => ty.float_kind() == Some(float.kind()),
            Scalar::Poison => true,
        };
        match self {
            Self::Scalar(scalar) => scalar_fits(scalar, ty),
            Self::Vector(lanes) => {
                lane_count(ty) == Some(lanes.len()) && lanes.iter().all(|lane| scalar_fits(lane, ty.scalar()))
            }
            Self::Pointer(_) => ty.is_address(),
            Self::MemRef(memref) => {
                memref.sizes.len() == memref.strides.len()
                    && match ty.kind() {
                        TypeKind::MemRef(ty) => ty.rank() == memref.sizes.len(),
                        kind => matches!(kind, TypeKind::UnrankedMemRef(..)),
                    }
            }
        }
    }
}

impl<T: Into<Scalar>> From<T> for Datum {
    #[inline]
    fn from(scalar: T) -> Self {
        Self::Scalar(scalar.into())
    }
}

impl From<Pointer> for Datum {
    #[inline]
    fn from(pointer: Pointer) -> Self {
        Self::Pointer(pointer)
    }
}

impl From<MemRef> for Datum {
    fn from(memref: MemRef) -> Self {
        Self::MemRef(Rc::new(memref))
    }
}

/// The number of lanes, if this is a vector type that can be interpreted.
#[inline]
pub(super) fn lane_count(ty: Type) -> Option<usize> {
    let vector = ty.as_vector()?;
    match (&vector.shape[..], &vector.scalable[..]) {
        ([], _) => Some(1),
        (&[lanes], [false]) if lanes <= MAX_LANES => Some(lanes as usize),
        _ => None,
    }
}

/// Whether a [`Datum`] can hold values of this type.
pub(super) fn is_supported(ty: Type) -> bool {
    match ty.kind() {
        TypeKind::Integer(width, _) => (1..=Int::MAX_WIDTH).contains(width),
        TypeKind::Index | TypeKind::Float(_) | TypeKind::MemRef(_) | TypeKind::UnrankedMemRef(..) => true,
        TypeKind::Vector(vector) => {
            lane_count(ty).is_some() && vector.element.bit_width().is_some() && is_supported(vector.element)
        }
        kind => matches!(kind, TypeKind::Function(_) | TypeKind::Dialect(_)),
    }
}

/// An address, and the allocation that it was derived from, which is all that it may be used to reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pointer {
    pub(super) address: u64,
    pub(super) provenance: Provenance,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Provenance {
    /// Null, or made from a number that is no allocation's address.
    None,
    /// Memory that belongs to the host.
    Foreign,
    /// The allocation that was in this slot when it had been reused so many times.
    Allocation { slot: u32, generation: u32 },
}

impl Pointer {
    /// The null pointer.
    pub const NULL: Self = Self { address: 0, provenance: Provenance::None };

    /// The address as a number, by which pointers are compared.
    #[inline]
    pub fn address(self) -> u64 {
        self.address
    }

    /// The pointer so many bytes further on. It may leave its allocation, so long as it is not used there.
    #[inline]
    #[must_use]
    pub fn offset(self, bytes: i64) -> Self {
        Self { address: self.address.wrapping_add_signed(bytes), ..self }
    }
}

/// A memref's descriptor. The offset and the strides count elements.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MemRef {
    /// What deallocating it frees.
    pub allocated: Pointer,
    /// What the offset counts from.
    pub aligned: Pointer,
    /// Where its first element is.
    pub offset: i64,
    /// The size of each dimension.
    pub sizes: Shape,
    /// The distance between neighbours in each dimension.
    pub strides: Shape,
}

impl MemRef {
    /// A dense, row-major array at `base`.
    pub fn contiguous(base: Pointer, sizes: &[i64]) -> Self {
        let mut strides = Shape::from_slice(sizes);
        let mut next = 1i64;
        for stride in strides.iter_mut().rev() {
            next = next.wrapping_mul(std::mem::replace(stride, next));
        }
        Self { allocated: base, aligned: base, offset: 0, sizes: sizes.into(), strides }
    }

    /// The address of an element of `element_size` bytes. An index out of bounds is undefined behaviour.
    #[inline]
    pub fn element(&self, indices: &[i64], element_size: u64) -> Result<Pointer> {
        for (dimension, (&index, &size)) in indices.iter().zip(&self.sizes).enumerate() {
            if !(0..size).contains(&index) {
                return Err(Stop::undefined(format_args!(
                    "index {index} is out of bounds for dimension {dimension}, whose size is {size}"
                )));
            }
        }
        Ok(self.unchecked_element(indices, element_size))
    }

    /// Where an element would be, whether or not the indices are in bounds.
    #[inline]
    #[doc(hidden)]
    pub fn unchecked_element(&self, indices: &[i64], element_size: u64) -> Pointer {
        let steps = indices.iter().zip(&self.strides).map(|(index, &stride)| index.wrapping_mul(stride));
        self.aligned.offset(steps.fold(self.offset, i64::wrapping_add).wrapping_mul(element_size as i64))
    }
}
