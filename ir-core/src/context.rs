//! The context, which owns the registry and everything interned.

use std::fmt;

use crate::affine::{AffineNode, CommonLeaves};
use crate::attributes::CommonAttributes;
use crate::intern::{Interned, Interner};
use crate::location::LocationTable;
use crate::types::CommonTypes;
use crate::{AttrKind, Registry, TypeKind};

/// The dialects in use, and the one copy of each name, type and attribute.
///
/// A context and what it interns last until the process ends, which is why [`Type`](crate::Type) and
/// [`Attribute`](crate::Attribute) are plain `Copy` values with no lifetime. Make one and keep it.
#[derive(Clone, Copy)]
pub struct Context(pub(crate) &'static ContextData);

pub(crate) struct ContextData {
    registry: Registry,
    names: Interner<Box<str>>,
    pub(crate) types: Interner<TypeKind>,
    pub(crate) attributes: Interner<AttrKind>,
    pub(crate) affine_exprs: Interner<AffineNode>,
    pub(crate) common_types: CommonTypes,
    pub(crate) common_attributes: CommonAttributes,
    pub(crate) common_leaves: CommonLeaves,
    pub(crate) locations: LocationTable,
}

impl Context {
    /// Makes a context that knows the dialects in `registry`.
    pub fn new(registry: Registry) -> Self {
        Self(Box::leak(Box::new(ContextData {
            registry,
            names: Interner::default(),
            types: Interner::default(),
            attributes: Interner::default(),
            affine_exprs: Interner::default(),
            common_types: CommonTypes::default(),
            common_attributes: CommonAttributes::default(),
            common_leaves: CommonLeaves::default(),
            locations: LocationTable::default(),
        })))
    }

    /// The dialects this context knows.
    #[inline]
    pub fn registry(self) -> &'static Registry {
        &self.0.registry
    }

    /// Interns a name.
    pub fn name(self, text: &str) -> Name {
        Name(self.0.names.intern(self, text, |_| false))
    }
}

/// An interned string: the name of a symbol, a dictionary entry or a file. Ordered by its text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Name(Interned<Box<str>>);

impl Name {
    /// The text.
    #[inline]
    pub fn as_str(self) -> &'static str {
        &self.0.0.kind
    }

    /// The context that holds this name.
    pub fn context(self) -> Context {
        self.0.0.context
    }
}

impl Ord for Name {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.as_str().cmp(other.as_str())
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl AsRef<str> for Name {
    fn as_ref(&self) -> &str {
        self.as_str()
    }
}
