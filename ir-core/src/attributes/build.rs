//! Making attributes.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{AttrKind, Attribute, DenseArray};
use crate::affine::{AffineMap, IntegerSet};
use crate::{Context, Float, Int, LocationKind, Name, Type};

/// The attributes asked for most often, which are found without hashing or locking.
#[derive(Default)]
pub(crate) struct CommonAttributes {
    unit: OnceLock<Attribute>,
    bools: [OnceLock<Attribute>; 2],
    next_distinct: AtomicU64,
}

impl Context {
    /// `unit`.
    pub fn unit_attr(self) -> Attribute {
        *self.0.common_attributes.unit.get_or_init(|| self.attribute(AttrKind::Unit))
    }

    /// `true` or `false`.
    pub fn bool_attr(self, value: bool) -> Attribute {
        *self.0.common_attributes.bools[usize::from(value)]
            .get_or_init(|| Attribute::int(Int::from_bool(value), self.bool_type()))
    }

    /// `value : i32`.
    pub fn i32_attr(self, value: i32) -> Attribute {
        Attribute::int(Int::from_signed(32, value.into()), self.int_type(32))
    }

    /// `value : i64`.
    pub fn i64_attr(self, value: i64) -> Attribute {
        Attribute::int(Int::from_signed(64, value.into()), self.int_type(64))
    }

    /// `value : index`.
    pub fn index_attr(self, value: i64) -> Attribute {
        Attribute::int(Int::from_signed(64, value.into()), self.index_type())
    }

    /// A string with no type.
    pub fn string_attr(self, text: &str) -> Attribute {
        self.attribute(AttrKind::String(text.as_bytes().into(), None))
    }

    /// `[elements]`.
    pub fn array_attr(self, elements: impl IntoIterator<Item = Attribute>) -> Attribute {
        self.attribute(AttrKind::Array(elements.into_iter().collect()))
    }

    /// `{entries}`, which are sorted here. Of entries with one name, the last is kept.
    pub fn dictionary_attr(self, entries: impl IntoIterator<Item = (Name, Attribute)>) -> Attribute {
        let mut entries: Vec<_> = entries.into_iter().collect();
        entries.sort_by_key(|entry| entry.0);
        entries.dedup_by(|later, kept| {
            let same = later.0 == kept.0;
            if same {
                *kept = *later;
            }
            same
        });
        self.attribute(AttrKind::Dictionary(entries.into()))
    }

    /// `@name`.
    pub fn symbol_attr(self, name: Name) -> Attribute {
        self.attribute(AttrKind::SymbolRef([name].into()))
    }

    /// `strided<[strides], offset: offset>`.
    pub fn strided_attr(self, strides: &[i64], offset: i64) -> Attribute {
        self.attribute(AttrKind::Strided(strides.into(), offset))
    }

    /// `affine_map<map>`.
    pub fn affine_map_attr(self, map: AffineMap) -> Attribute {
        self.attribute(AttrKind::AffineMap(map))
    }

    /// `affine_set<set>`.
    pub fn integer_set_attr(self, set: IntegerSet) -> Attribute {
        self.attribute(AttrKind::IntegerSet(set))
    }

    /// `array<i1: values>`.
    pub fn bool_array_attr(self, values: &[bool]) -> Attribute {
        self.attribute(AttrKind::DenseArray(self.bool_type(), DenseArray::Bool(values.into())))
    }

    /// `array<i32: values>`.
    pub fn i32_array_attr(self, values: &[i32]) -> Attribute {
        self.attribute(AttrKind::DenseArray(self.int_type(32), DenseArray::I32(values.into())))
    }

    /// `array<i64: values>`.
    pub fn i64_array_attr(self, values: &[i64]) -> Attribute {
        self.attribute(AttrKind::DenseArray(self.int_type(64), DenseArray::I64(values.into())))
    }

    /// A new attribute that holds `referenced` and is equal to no other.
    pub fn distinct_attr(self, referenced: Attribute) -> Attribute {
        let identity = self.0.common_attributes.next_distinct.fetch_add(1, Ordering::Relaxed);
        self.attribute(AttrKind::Distinct(identity, referenced))
    }

    /// `loc(fused<metadata>[locations])`, without unknown or repeated parts, and flattened.
    pub fn fused_location_attr(self, locations: &[Attribute], metadata: Option<Attribute>) -> Attribute {
        let mut unique = IndexSet::<Attribute, FxBuildHasher>::default();
        for &location in locations {
            match location.as_location() {
                Some(LocationKind::Unknown) => {}
                Some(LocationKind::Fused { parts, metadata: inner }) if *inner == metadata => {
                    unique.extend(parts)
                }
                _ => unique.extend([location]),
            }
        }
        if unique.is_empty() {
            unique.insert(self.attribute(AttrKind::Location(LocationKind::Unknown)));
        }
        if unique.len() == 1 && metadata.is_none() {
            return unique[0];
        }
        self.attribute(AttrKind::Location(LocationKind::Fused {
            parts: unique.into_iter().collect(),
            metadata,
        }))
    }
}

impl Attribute {
    /// An integer of an integer or index type, whose width `value` must have.
    pub fn int(value: Int, ty: Type) -> Self {
        debug_assert_eq!(ty.bit_width(), Some(value.width()), "an integer must be as wide as its type");
        ty.context().attribute(AttrKind::Integer(value, ty))
    }

    /// A number of a floating-point type, whose format `value` must have.
    pub fn float(value: Float, ty: Type) -> Self {
        debug_assert_eq!(ty.float_kind(), Some(value.kind()), "a float must have the format of its type");
        ty.context().attribute(AttrKind::Float(value, ty))
    }

    /// A type, as an attribute.
    pub fn of_type(ty: Type) -> Self {
        ty.context().attribute(AttrKind::Type(ty))
    }
}
