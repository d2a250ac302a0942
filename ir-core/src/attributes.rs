//! Attributes: the constant data on operations.

use crate::affine::{AffineMap, IntegerSet};
use crate::intern::Interned;
use crate::types::Shape;
use crate::{Context, Float, LocationKind, Name, Parametric, Type};

/// An interned attribute. Comparing two is comparing pointers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Attribute(pub(crate) Interned<AttrKind>);

/// What an [`Attribute`] is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum AttrKind {
    /// `unit`.
    Unit,
    /// An integer or index of at most 128 bits. `true` and `false` are integers of type `i1`.
    Integer(crate::Int, Type),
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
    /// `loc(...)`.
    Location(LocationKind),
    /// An attribute of a registered dialect.
    Dialect(Parametric),
    /// An attribute of an unknown dialect: the dialect's name, the text after it, and any type.
    Opaque(Name, Box<str>, Option<Type>),
}

impl Context {
    /// Interns an attribute.
    pub fn attribute(self, kind: AttrKind) -> Attribute {
        Attribute(self.0.attributes.intern(self, kind, |_| true))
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
}
