//! The functions that a file can call.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::Ty;
use crate::checked::Definition;
use crate::inspect::Meaning;
use crate::primitives::Primitive;
use crate::syntax::Span;

/// One meaning of a name.
#[derive(Clone)]
pub(crate) enum Callee {
    Primitive(&'static Primitive),
    Defined(Arc<Definition>),
}

impl Callee {
    /// The types of its parameters, and that of its result.
    pub fn types(&self) -> (Vec<Ty>, Ty) {
        match self {
            Self::Primitive(primitive) => primitive.types(),
            Self::Defined(definition) => (definition.parameters.clone(), definition.body.ty.clone()),
        }
    }

    pub fn signature(&self) -> String {
        match self {
            Self::Primitive(primitive) => primitive.signature.to_owned(),
            Self::Defined(definition) => {
                let parameters = definition.variables.iter().zip(&definition.parameters);
                let parameters: Vec<String> = parameters.map(|(name, ty)| format!("{name}: {ty}")).collect();
                format!("{}({}) -> {}", definition.name, parameters.join(", "), definition.body.ty)
            }
        }
    }
}

type Meanings = Vec<(Span, Meaning)>;

/// Primitives and definitions by name, the newest of each name last.
#[derive(Clone, Default)]
pub(crate) struct Scope {
    callees: FxHashMap<String, Vec<Callee>>,
    type_names: Vec<&'static str>,
    /// What the names in the file were found to mean, if an editor wants to know.
    meanings: Option<Arc<Mutex<Meanings>>>,
}

impl Scope {
    pub fn add_primitives(&mut self, table: &'static [Primitive]) {
        for primitive in table {
            let (parameters, result) = primitive.types();
            for ty in parameters.iter().chain([&result]) {
                if let &Ty::Named(name) = ty.innermost()
                    && !self.type_names.contains(&name)
                {
                    self.type_names.push(name);
                }
            }
            self.callees.entry(primitive.name().to_owned()).or_default().push(Callee::Primitive(primitive));
        }
    }

    /// Runs `check`, and also gives what it notes.
    pub fn noting<T>(mut self, check: impl FnOnce(Self) -> T) -> (T, Meanings) {
        let meanings = self.meanings.insert(Arc::default()).clone();
        (check(self), std::mem::take(&mut meanings.lock().unwrap_or_else(PoisonError::into_inner)))
    }

    pub fn note(&self, name: Span, meaning: impl FnOnce() -> Meaning) {
        if let Some(meanings) = &self.meanings {
            meanings.lock().unwrap_or_else(PoisonError::into_inner).push((name, meaning()));
        }
    }

    pub fn define(&mut self, definition: Arc<Definition>) {
        self.callees.entry(definition.name.clone()).or_default().push(Callee::Defined(definition));
    }

    pub fn callees(&self, name: &str) -> &[Callee] {
        self.callees.get(name).map_or(&[], Vec::as_slice)
    }

    /// In order, so that the nearest to a misspelling is always the same.
    pub fn names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.callees.keys().map(String::as_str).collect();
        names.sort_unstable();
        names
    }

    pub fn type_names(&self) -> &[&'static str] {
        &self.type_names
    }
}
