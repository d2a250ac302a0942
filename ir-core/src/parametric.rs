//! Types and attributes that a dialect defines: a name and a list of parameters.

use std::fmt;
use std::hash::{Hash, Hasher};

use smallvec::SmallVec;

use crate::text::{Parser, Printer};
use crate::{Attribute, Result};

/// The definition of a dialect's type or attribute.
pub struct ParametricDef {
    /// The full name without its sigil, such as `quad.ptr`.
    pub name: &'static str,
    /// The manual entry.
    pub doc: &'static str,
    /// Reads and checks what follows the name, angle brackets included.
    pub parse: fn(&mut Parser<'_>) -> Result<SmallVec<[Attribute; 2]>>,
    /// Prints what `parse` reads.
    pub print: fn(&[Attribute], &mut Printer<'_>),
}

/// One type or attribute of a registered dialect.
#[derive(Clone)]
pub struct Parametric {
    /// Its definition. A plugin has its own copy of each, so definitions are compared by name.
    pub def: &'static ParametricDef,
    /// Its parameters.
    pub parameters: SmallVec<[Attribute; 2]>,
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
