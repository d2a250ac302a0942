//! Attributes: the constant data on operations.

mod build;
mod dense;
mod elements;
mod resource;

use std::fmt;

use num_bigint::BigInt;

pub(crate) use self::build::CommonAttributes;
pub(crate) use self::dense::DenseData;
pub(crate) use self::dense::ElementFormat;
pub use self::dense::{Dense, DenseArray};
pub use self::elements::{Elements, Sparse};
pub(crate) use self::resource::Blob;
pub use self::resource::Resource;
use crate::affine::{AffineMap, IntegerSet};
use crate::intern::Interned;
use crate::text::Printer;
use crate::types::Shape;
use crate::{Context, Float, Int, LocationKind, Name, Parametric, Type};

/// An interned attribute. Comparing two is comparing pointers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Attribute(pub(crate) Interned<AttrKind>);

/// What an [`Attribute`] is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AttrKind {
    /// `unit`.
    Unit,
    /// An integer or index of at most 128 bits. `true` and `false` are integers of type `i1`.
    Integer(Int, Type),
    /// An integer of more than 128 bits. The value is negative only if the type is not unsigned.
    #[doc(hidden)]
    WideInteger(BigInt, Type),
    /// A floating-point number.
    Float(Float, Type),
    /// A string of bytes, with the type that may follow it.
    String(Box<[u8]>, Option<Type>),
    /// A type.
    Type(Type),
    /// `[elements]`.
    Array(Box<[Attribute]>),
    /// `{entries}`, sorted by name.
    Dictionary(Box<[(Name, Attribute)]>),
    /// `@root::@nested`: at least one name.
    SymbolRef(Box<[Name]>),
    /// `affine_map<...>`.
    AffineMap(AffineMap),
    /// `affine_set<...>`.
    IntegerSet(IntegerSet),
    /// `strided<[strides], offset: offset>`.
    Strided(Shape, i64),
    /// `array<element: values>`.
    DenseArray(Type, DenseArray),
    /// `dense<elements> : type`.
    Dense(Dense),
    /// `sparse<indices, values> : type`.
    Sparse(Sparse),
    /// `dense_resource<name> : type`.
    DenseResource(Resource, Type),
    /// `distinct[n]<attribute>`: equal only to itself. The number is an identity, and is not what is printed.
    Distinct(u64, Attribute),
    /// `loc(...)`.
    Location(LocationKind),
    /// An attribute of a registered dialect.
    Dialect(Parametric),
    /// An attribute of an unknown dialect: the dialect's name, the text after it, and any type.
    Opaque(Name, Box<str>, Option<Type>),
}

impl AttrKind {
    fn ty(&self) -> Option<Type> {
        match *self {
            Self::Integer(_, ty)
            | Self::WideInteger(_, ty)
            | Self::Float(_, ty)
            | Self::Dense(Dense { ty, .. })
            | Self::Sparse(Sparse { ty, .. })
            | Self::DenseResource(_, ty) => Some(ty),
            Self::String(_, ty) | Self::Opaque(_, _, ty) => ty,
            _ => None,
        }
    }

    fn needs_file_scope(&self) -> bool {
        let any = |attributes: &[Attribute]| attributes.iter().any(|attribute| attribute.needs_file_scope());
        match self {
            Self::AffineMap(_)
            | Self::IntegerSet(_)
            | Self::DenseResource(..)
            | Self::Distinct(..)
            | Self::Location(_) => true,
            Self::Type(ty) => ty.needs_file_scope(),
            Self::Array(elements) => any(elements),
            Self::Dictionary(entries) => entries.iter().any(|(_, value)| value.needs_file_scope()),
            Self::Dialect(attribute) => any(&attribute.parameters),
            _ => self.ty().is_some_and(Type::needs_file_scope),
        }
    }
}

impl Context {
    /// Interns an attribute.
    pub fn attribute(self, kind: AttrKind) -> Attribute {
        Attribute(self.0.attributes.intern(self, kind, AttrKind::needs_file_scope))
    }
}

impl Attribute {
    /// What this attribute is.
    #[inline]
    pub fn kind(self) -> &'static AttrKind {
        &self.0.0.kind
    }

    /// The context that holds this attribute.
    #[inline]
    pub fn context(self) -> Context {
        self.0.0.context
    }

    /// The location this attribute spells, if it is one.
    pub fn as_location(self) -> Option<&'static LocationKind> {
        if let AttrKind::Location(kind) = self.kind() { Some(kind) } else { None }
    }

    #[inline]
    pub(crate) fn needs_file_scope(self) -> bool {
        self.0.0.needs_file_scope
    }

    /// The type of a number, of elements, or of a string or unknown attribute that was given one.
    #[inline]
    pub fn ty(self) -> Option<Type> {
        self.kind().ty()
    }

    /// The value of an integer of at most 128 bits.
    #[inline]
    pub fn as_int(self) -> Option<Int> {
        if let AttrKind::Integer(value, _) = self.kind() { Some(*value) } else { None }
    }

    /// The value of an integer, if it fits. It is read as signed unless its type is unsigned.
    #[inline]
    pub fn as_i64(self) -> Option<i64> {
        match self.kind() {
            AttrKind::Integer(value, ty) if ty.is_unsigned_int() => value.unsigned().try_into().ok(),
            AttrKind::Integer(value, _) => value.signed().try_into().ok(),
            AttrKind::WideInteger(value, _) => value.try_into().ok(),
            _ => None,
        }
    }

    /// The value of `true` or `false`.
    #[inline]
    pub fn as_bool(self) -> Option<bool> {
        match self.kind() {
            AttrKind::Integer(value, ty) if ty.is_bool() => Some(value.unsigned() != 0),
            _ => None,
        }
    }

    /// The value of a floating-point number.
    #[inline]
    pub fn as_float(self) -> Option<Float> {
        if let AttrKind::Float(value, _) = self.kind() { Some(*value) } else { None }
    }

    /// The bytes of a string.
    #[inline]
    pub fn as_bytes(self) -> Option<&'static [u8]> {
        if let AttrKind::String(bytes, _) = self.kind() { Some(bytes) } else { None }
    }

    /// The text of a string that is valid UTF-8.
    pub fn as_str(self) -> Option<&'static str> {
        str::from_utf8(self.as_bytes()?).ok()
    }

    /// The type that this attribute spells, if it is one.
    #[inline]
    pub fn as_type(self) -> Option<Type> {
        if let AttrKind::Type(ty) = self.kind() { Some(*ty) } else { None }
    }

    /// The elements of `[elements]`.
    #[inline]
    pub fn as_array(self) -> Option<&'static [Attribute]> {
        if let AttrKind::Array(elements) = self.kind() { Some(elements) } else { None }
    }

    /// The entries of a dictionary, sorted by name.
    #[inline]
    pub fn as_dictionary(self) -> Option<&'static [(Name, Attribute)]> {
        if let AttrKind::Dictionary(entries) = self.kind() { Some(entries) } else { None }
    }

    /// The entry of this name, if this is a dictionary that has one.
    pub fn get(self, name: &str) -> Option<Attribute> {
        let entries = self.as_dictionary()?;
        entries.binary_search_by(|(key, _)| key.as_str().cmp(name)).ok().map(|index| entries[index].1)
    }

    /// The names in a symbol reference, outermost first.
    #[inline]
    pub fn as_symbol_ref(self) -> Option<&'static [Name]> {
        if let AttrKind::SymbolRef(names) = self.kind() { Some(names) } else { None }
    }

    /// The map in `affine_map<...>`.
    #[inline]
    pub fn as_affine_map(self) -> Option<&'static AffineMap> {
        if let AttrKind::AffineMap(map) = self.kind() { Some(map) } else { None }
    }

    /// The set in `affine_set<...>`.
    #[inline]
    pub fn as_integer_set(self) -> Option<&'static IntegerSet> {
        if let AttrKind::IntegerSet(set) = self.kind() { Some(set) } else { None }
    }

    /// The definition and parameters, if this is an attribute of a registered dialect.
    #[inline]
    pub fn as_dialect(self) -> Option<&'static Parametric> {
        if let AttrKind::Dialect(attribute) = self.kind() { Some(attribute) } else { None }
    }

    /// The values in `array<i32: ...>`.
    #[inline]
    pub fn as_i32_array(self) -> Option<&'static [i32]> {
        if let AttrKind::DenseArray(_, DenseArray::I32(values)) = self.kind() { Some(values) } else { None }
    }

    /// The values in `array<i64: ...>`.
    #[inline]
    pub fn as_i64_array(self) -> Option<&'static [i64]> {
        if let AttrKind::DenseArray(_, DenseArray::I64(values)) = self.kind() { Some(values) } else { None }
    }
}

impl fmt::Display for Attribute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut printer = Printer::new(self.context(), None);
        printer.attribute(*self);
        f.write_str(&printer.out)
    }
}

impl fmt::Debug for Attribute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
