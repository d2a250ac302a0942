//! One view of the numbers in dense, sparse and resource attributes.

use rustc_hash::FxHashMap;

use super::{AttrKind, Attribute, Dense, DenseData, ElementFormat};
use crate::Type;
use crate::types::element_count;

/// The contents of `sparse<indices, values> : type`. Elements that are not listed are zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Sparse {
    /// A vector, tensor or memref of static shape.
    pub ty: Type,
    /// Dense `i64` subscripts, a row for each value.
    pub indices: Attribute,
    /// The dense values, in one dimension.
    pub values: Attribute,
}

/// Integers or floats of at most 128 bits, in row-major order, however they are stored.
pub struct Elements {
    format: ElementFormat,
    len: usize,
    data: &'static [u8],
    /// Whether `data` holds one value that stands for all those stored.
    repeated: bool,
    /// For sparse elements, the place in `data` of each one that is stored.
    places: Option<FxHashMap<usize, usize>>,
}

impl Elements {
    /// The number of elements.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no elements.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether the elements are stored as one value, so that the first tells them all.
    pub fn is_splat(&self) -> bool {
        self.places.as_ref().map_or(self.repeated, FxHashMap::is_empty)
    }

    /// The bits of the element at `index`, which must be less than the length unless this is a splat.
    pub fn bits(&self, index: usize) -> u128 {
        let place = self.places.as_ref().map_or(Some(index), |places| places.get(&index).copied());
        place.map_or(0, |place| self.format.read(self.data, if self.repeated { 0 } else { place }))
    }
}

impl Sparse {
    /// The row-major position of each listed element. The shape's product must fit in a `usize`.
    fn places(&self) -> Option<FxHashMap<usize, usize>> {
        let (shape, indices) = (self.ty.shape()?, self.indices.elements()?);
        let listed = self.values.elements()?.len();
        let mut places = FxHashMap::default();
        for row in 0..listed {
            let subscripts = (row * shape.len()..).map(|index| indices.bits(index) as usize);
            let position =
                shape.iter().zip(subscripts).fold(0, |outer, (&size, at)| outer * size as usize + at);
            places.entry(position).or_insert(row);
        }
        Some(places)
    }
}

impl Attribute {
    /// Whether this is a dense, sparse or resource attribute.
    pub fn is_elements(self) -> bool {
        matches!(self.kind(), AttrKind::Dense(_) | AttrKind::Sparse(_) | AttrKind::DenseResource(..))
    }

    /// The elements of a dense, sparse or resource attribute. There are none to give if they are not
    /// integers or floats of at most 128 bits, or if a resource's data is missing or of the wrong size.
    pub fn elements(self) -> Option<Elements> {
        let ty = self.ty()?;
        let format =
            ElementFormat::of(ty.element()?).filter(|format| !format.complex && format.width <= 128)?;
        let len = usize::try_from(element_count(ty.shape()?)?).ok()?;
        let (data, repeated): (&[u8], _) = match self.kind() {
            AttrKind::Dense(Dense { data: DenseData::Numbers(data), splat, .. }) => (data, *splat),
            AttrKind::DenseResource(resource, _) => {
                (resource.data().filter(|data| Some(data.len()) == len.checked_mul(format.size()))?, false)
            }
            AttrKind::Sparse(sparse) => {
                return Some(Elements { len, places: Some(sparse.places()?), ..sparse.values.elements()? });
            }
            _ => return None,
        };
        Some(Elements { format, len, data, repeated, places: None })
    }
}
