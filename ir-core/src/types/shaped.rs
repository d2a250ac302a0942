//! Vectors, tensors and memrefs.

use smallvec::smallvec;

use super::{DYNAMIC, MemRefType, Shape, TensorType, Type, TypeKind, VectorType};
use crate::{AttrKind, Attribute, Context, affine};

/// The product of the sizes, unless one is dynamic or the product overflows.
pub fn element_count(shape: &[i64]) -> Option<i64> {
    if shape.contains(&DYNAMIC) {
        return None;
    }
    if shape.contains(&0) {
        return Some(0);
    }
    shape.iter().try_fold(1i64, |count, &size| count.checked_mul(size))
}

/// The integer zero, of any type, is another way to write the default memory space.
fn unless_default(memory_space: Option<Attribute>) -> Option<Attribute> {
    memory_space.filter(|space| match space.kind() {
        AttrKind::Integer(value, _) => value.unsigned() != 0,
        AttrKind::WideInteger(value, _) => value.bits() != 0,
        _ => true,
    })
}

impl Context {
    /// A vector with no scalable dimension.
    pub fn vector_type(self, shape: &[i64], element: Type) -> Type {
        let scalable = smallvec![false; shape.len()];
        self.ty(TypeKind::Vector(VectorType { shape: shape.into(), scalable, element }))
    }

    /// A ranked tensor with no encoding.
    pub fn tensor_type(self, shape: &[i64], element: Type) -> Type {
        self.ty(TypeKind::Tensor(TensorType { shape: shape.into(), element, encoding: None }))
    }

    /// A ranked memref. An identity map as the layout and zero as the memory space are dropped.
    pub fn memref_type(
        self,
        shape: &[i64],
        element: Type,
        layout: Option<Attribute>,
        memory_space: Option<Attribute>,
    ) -> Type {
        let layout = layout.filter(|layout| !layout.as_affine_map().is_some_and(|map| map.is_identity()));
        let memory_space = unless_default(memory_space);
        self.ty(TypeKind::MemRef(MemRefType { shape: shape.into(), element, layout, memory_space }))
    }

    /// An unranked memref. Zero as the memory space is dropped.
    pub fn unranked_memref_type(self, element: Type, memory_space: Option<Attribute>) -> Type {
        self.ty(TypeKind::UnrankedMemRef(element, unless_default(memory_space)))
    }
}

impl Type {
    /// The parts of a vector type.
    #[inline]
    pub fn as_vector(self) -> Option<&'static VectorType> {
        if let TypeKind::Vector(vector) = self.kind() { Some(vector) } else { None }
    }

    /// The parts of a ranked tensor type.
    #[inline]
    pub fn as_tensor(self) -> Option<&'static TensorType> {
        if let TypeKind::Tensor(tensor) = self.kind() { Some(tensor) } else { None }
    }

    /// The parts of a ranked memref type.
    #[inline]
    pub fn as_memref(self) -> Option<&'static MemRefType> {
        if let TypeKind::MemRef(memref) = self.kind() { Some(memref) } else { None }
    }

    /// The sizes of a vector, a ranked tensor or a ranked memref.
    #[inline]
    pub fn shape(self) -> Option<&'static [i64]> {
        match self.kind() {
            TypeKind::Vector(VectorType { shape, .. })
            | TypeKind::Tensor(TensorType { shape, .. })
            | TypeKind::MemRef(MemRefType { shape, .. }) => Some(shape),
            _ => None,
        }
    }

    /// The element type of a vector, tensor or memref, ranked or not.
    #[inline]
    pub fn element(self) -> Option<Type> {
        match *self.kind() {
            TypeKind::Vector(VectorType { element, .. })
            | TypeKind::Tensor(TensorType { element, .. })
            | TypeKind::MemRef(MemRefType { element, .. })
            | TypeKind::UnrankedTensor(element)
            | TypeKind::UnrankedMemRef(element, _) => Some(element),
            _ => None,
        }
    }

    /// What an elementwise operation works on: the element of a vector or tensor, or else this type.
    #[inline]
    pub fn scalar(self) -> Type {
        match *self.kind() {
            TypeKind::Vector(VectorType { element, .. })
            | TypeKind::Tensor(TensorType { element, .. })
            | TypeKind::UnrankedTensor(element) => element,
            _ => self,
        }
    }

    /// This type with its [`scalar`](Self::scalar) replaced.
    pub fn with_scalar(self, element: Type) -> Type {
        let kind = match self.kind() {
            TypeKind::Vector(vector) => TypeKind::Vector(VectorType { element, ..vector.clone() }),
            TypeKind::Tensor(tensor) => TypeKind::Tensor(TensorType { element, ..tensor.clone() }),
            TypeKind::UnrankedTensor(_) => TypeKind::UnrankedTensor(element),
            _ => return element,
        };
        self.context().ty(kind)
    }

    /// The memory space of a memref, ranked or not, unless it is the default one.
    pub fn memory_space(self) -> Option<Attribute> {
        match *self.kind() {
            TypeKind::MemRef(MemRefType { memory_space, .. }) | TypeKind::UnrankedMemRef(_, memory_space) => {
                memory_space
            }
            _ => None,
        }
    }
}

impl MemRefType {
    /// The number of dimensions.
    #[inline]
    pub fn rank(&self) -> usize {
        self.shape.len()
    }

    /// How many of the sizes are dynamic.
    pub fn dynamic_dims(&self) -> usize {
        self.shape.iter().filter(|&&size| size == DYNAMIC).count()
    }

    /// The number of elements, unless a size is dynamic or the product overflows.
    pub fn element_count(&self) -> Option<i64> {
        element_count(&self.shape)
    }

    /// The strides and the offset, in elements and each possibly [`DYNAMIC`], if the layout has them.
    pub fn strides_and_offset(&self) -> Option<(Shape, i64)> {
        match self.layout.map(Attribute::kind) {
            None => Some((self.row_major_strides(), 0)),
            Some(AttrKind::Strided(strides, offset)) => Some((strides.clone(), *offset)),
            Some(AttrKind::AffineMap(map)) => affine::strides_and_offset(map, &self.shape),
            Some(_) => None,
        }
    }

    fn row_major_strides(&self) -> Shape {
        let mut strides = self.shape.clone();
        let mut next = Some(1i64);
        for stride in strides.iter_mut().rev() {
            let size = std::mem::replace(stride, next.unwrap_or(DYNAMIC));
            // As in MLIR, the strides outside an empty dimension count as unknown.
            next = next.filter(|_| size > 0).and_then(|next| next.checked_mul(size));
        }
        strides
    }
}
