//! The registry of dialects.

use crate::ParametricDef;

/// The dialects a [`Context`](crate::Context) knows.
#[derive(Default)]
pub struct Registry {
    dialects: Vec<&'static str>,
    types: Vec<&'static ParametricDef>,
    attributes: Vec<&'static ParametricDef>,
}

impl Registry {
    /// Whether a dialect of this name is registered.
    pub fn has_dialect(&self, name: &str) -> bool {
        name == "builtin" || self.dialects.contains(&name)
    }

    /// The definition of the type `!name`.
    pub fn type_def(&self, name: &str) -> Option<&'static ParametricDef> {
        self.types.iter().copied().find(|def| def.name == name)
    }

    /// The definition of the attribute `#name`.
    pub fn attribute_def(&self, name: &str) -> Option<&'static ParametricDef> {
        self.attributes.iter().copied().find(|def| def.name == name)
    }
}
