//! Types and attributes that a dialect defines: a name and a list of parameters.

use std::fmt;
use std::hash::{Hash, Hasher};

use smallvec::SmallVec;

use crate::text::{Parser, Printer};
use crate::{AttrKind, Attribute, Context, Result, Type, TypeKind};

/// The definition of a dialect's type or attribute, as [`dialect_type`](crate::dialect_type) and
/// [`dialect_attr`](crate::dialect_attr) write it.
pub struct ParametricDef {
    /// The full name without its sigil, such as `quad.ptr`.
    pub name: &'static str,
    /// The manual entry.
    pub doc: &'static str,
    /// What follows the name, for the manual.
    pub syntax: &'static str,
    /// Reads and checks what follows the name, angle brackets included.
    pub parse: fn(&mut Parser<'_>) -> Result<SmallVec<[Attribute; 2]>>,
    /// Prints what `parse` reads.
    pub print: fn(&[Attribute], &mut Printer<'_>),
    /// For a type, the types that `expand-ops` turns it into.
    pub expand: Option<fn(Type) -> Vec<Type>>,
}

impl ParametricDef {
    /// The type of this definition with these parameters.
    pub fn ty(&'static self, context: Context, parameters: &[Attribute]) -> Type {
        context.ty(TypeKind::Dialect(Parametric { def: self, parameters: parameters.into() }))
    }

    /// The attribute of this definition with these parameters.
    pub fn attribute(&'static self, context: Context, parameters: &[Attribute]) -> Attribute {
        context.attribute(AttrKind::Dialect(Parametric { def: self, parameters: parameters.into() }))
    }

    /// The parameters of an attribute of this definition; `None` for any other.
    #[inline]
    pub fn parameters_of(&self, attribute: Attribute) -> Option<&'static [Attribute]> {
        attribute.as_dialect().filter(|found| found.def.name == self.name).map(|found| &*found.parameters)
    }

    /// Reads an attribute whose `#dialect.name` may be left out.
    pub fn parse_short(&'static self, p: &mut Parser<'_>) -> Result<Attribute> {
        if p.peek() == b'#' {
            return p.attribute();
        }
        let parameters = (self.parse)(p)?;
        Ok(self.attribute(p.context(), &parameters))
    }

    /// Prints an attribute, without its `#dialect.name` if it is of this definition.
    pub fn print_short(&self, attribute: Attribute, p: &mut Printer<'_>) {
        match self.parameters_of(attribute) {
            Some(parameters) => (self.print)(parameters, p),
            None => p.attribute(attribute),
        }
    }
}

/// One type or attribute of a registered dialect.
#[derive(Clone)]
#[non_exhaustive]
pub struct Parametric {
    /// Its definition. A plugin has its own copy of each, so definitions are compared by name.
    #[doc(hidden)]
    pub def: &'static ParametricDef,
    /// Its parameters.
    pub parameters: SmallVec<[Attribute; 2]>,
}

impl Parametric {
    /// Its full name without the sigil, such as `quad.ptr`.
    pub fn name(&self) -> &'static str {
        self.def.name
    }
}

impl PartialEq for Parametric {
    fn eq(&self, other: &Self) -> bool {
        self.def.name == other.def.name && self.parameters == other.parameters
    }
}

impl Eq for Parametric {}

impl Hash for Parametric {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.def.name, &self.parameters).hash(state);
    }
}

impl fmt::Debug for Parametric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{:?}", self.def.name, self.parameters)
    }
}

impl Parser<'_> {
    /// Reads the parameter `name`, which must pass `accepts`.
    #[doc(hidden)]
    pub fn parameter(
        &mut self,
        name: &str,
        description: &str,
        read: fn(&mut Parser<'_>) -> Result<Attribute>,
        accepts: fn(Attribute) -> bool,
    ) -> Result<Attribute> {
        let (start, value) = (self.mark(), read(self)?);
        if accepts(value) {
            Ok(value)
        } else {
            Err(self.error_at(start, format_args!("'{name}' must be {description}")))
        }
    }
}
