//! The registry: the dialects that a host knows, found by name.

use std::sync::{Mutex, PoisonError};

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{Attribute, Context, Ir, Name, Op, OpDef, OpKind, ParametricDef, Rewriter, Type, Value, builtin};

/// Makes an operation whose result is `value`, of type `ty`, if the dialect has one that can.
pub type MaterializeConstant = fn(rewriter: &mut Rewriter<'_>, value: Attribute, ty: Type) -> Option<Value>;

/// Checks that span many operations of a dialect, and would take too long made afresh for each. It is
/// given the operations of `ir` that have checks of their own, of any dialect, once those have passed.
pub type DialectVerifier = fn(ir: &Ir, ops: &[Op]) -> crate::Result;

/// A named set of operations, types and attributes.
pub struct Dialect {
    name: &'static str,
    doc: &'static str,
    ops: Vec<OpDef>,
    types: Vec<&'static ParametricDef>,
    attributes: Vec<&'static ParametricDef>,
    constants: Option<MaterializeConstant>,
    verifier: Option<DialectVerifier>,
    partial: bool,
}

impl Dialect {
    /// An empty dialect, with the opening of its manual page.
    pub fn new(name: &'static str, doc: &'static str) -> Self {
        let (ops, types, attributes) = Default::default();
        Self { name, doc, ops, types, attributes, constants: None, verifier: None, partial: false }
    }

    #[doc(hidden)]
    #[must_use]
    pub fn with_type(mut self, def: &'static ParametricDef) -> Self {
        self.types.push(def);
        self
    }

    #[doc(hidden)]
    #[must_use]
    pub fn with_attribute(mut self, def: &'static ParametricDef) -> Self {
        self.attributes.push(def);
        self
    }

    /// Gives the folder a way to turn constants into operations.
    #[must_use]
    pub fn with_constants(mut self, materialize: MaterializeConstant) -> Self {
        self.constants = Some(materialize);
        self
    }

    /// Adds checks that run once for each isolated operation.
    #[must_use]
    pub fn with_verifier(mut self, verifier: DialectVerifier) -> Self {
        self.verifier = Some(verifier);
        self
    }

    /// Says that this is part of a larger dialect, whose other members are kept as unknown ones are.
    #[must_use]
    #[doc(hidden)]
    pub fn partial(mut self) -> Self {
        self.partial = true;
        self
    }

    /// The prefix of its members' names.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The opening of its manual page.
    pub fn doc(&self) -> &'static str {
        self.doc
    }

    pub(crate) fn types(&self) -> &[&'static ParametricDef] {
        &self.types
    }

    pub(crate) fn attributes(&self) -> &[&'static ParametricDef] {
        &self.attributes
    }

    /// Its operations, in the order they were added.
    pub fn ops(&self) -> &[OpDef] {
        &self.ops
    }
}

/// An operation, a type or an attribute that [`dialect!`](crate::dialect) can list.
#[diagnostic::on_unimplemented(message = "`{Self}` is not declared as an operation, a type or an attribute")]
pub trait DialectMember {
    /// The dialect with this added.
    fn add_to(dialect: Dialect) -> Dialect;
}

impl<K: OpKind> DialectMember for K {
    fn add_to(mut dialect: Dialect) -> Dialect {
        dialect.ops.push(K::definition());
        dialect
    }
}

/// A [`Dialect`] with the listed operations, types and attributes:
/// `dialect!("name", "What it is for.", [First, Second])`.
#[macro_export]
macro_rules! dialect {
    ($name:literal, $doc:expr, [$($member:ty),* $(,)?]) => {
        {
            let dialect = $crate::Dialect::new($name, $doc);
            $(let dialect = <$member as $crate::internal::DialectMember>::add_to(dialect);)*
            dialect
        }
    };
}

/// Why a dialect could not be registered.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RegistryError {
    /// A dialect or an operation of this name is there already.
    #[error("'{0}' is registered twice")]
    Duplicate(&'static str),
    /// A member's name does not begin with its dialect's.
    #[error("'{0}' cannot belong to the dialect '{1}': its name must begin with '{1}.'")]
    WrongPrefix(&'static str, &'static str),
}

/// The dialects a [`Context`] knows. It always holds `builtin`.
pub struct Registry {
    dialects: IndexMap<&'static str, &'static Dialect, FxBuildHasher>,
    ops_by_name: FxHashMap<&'static str, &'static OpDef>,
    ops_by_id: FxHashMap<u64, &'static OpDef>,
    unregistered_ops: Mutex<FxHashMap<Name, &'static OpDef>>,
}

impl Default for Registry {
    fn default() -> Self {
        let (dialects, ops_by_name, ops_by_id, unregistered_ops) = Default::default();
        let mut registry = Self { dialects, ops_by_name, ops_by_id, unregistered_ops };
        registry.add(builtin::dialect()).expect("the registry was empty");
        registry
    }
}

impl Clone for Registry {
    /// The same dialects, for another [`Context`].
    fn clone(&self) -> Self {
        Self {
            dialects: self.dialects.clone(),
            ops_by_name: self.ops_by_name.clone(),
            ops_by_id: self.ops_by_id.clone(),
            unregistered_ops: Mutex::default(),
        }
    }
}

impl Registry {
    /// Adds a dialect, which lasts until the process ends.
    pub fn add(&mut self, mut dialect: Dialect) -> Result<(), RegistryError> {
        if self.dialects.contains_key(dialect.name) {
            return Err(RegistryError::Duplicate(dialect.name));
        }
        let parametric = dialect.types.iter().chain(&dialect.attributes).map(|def| def.name);
        for name in dialect.ops.iter().map(OpDef::name).chain(parametric) {
            if name.split_once('.').is_none_or(|(prefix, _)| prefix != dialect.name) {
                return Err(RegistryError::WrongPrefix(name, dialect.name));
            }
        }
        dialect.ops.iter_mut().zip(self.ops_by_id.len()..).for_each(|(def, ordinal)| def.ordinal = ordinal);
        let dialect: &'static Dialect = Box::leak(Box::new(dialect));
        self.dialects.insert(dialect.name, dialect);
        for def in &dialect.ops {
            if self.ops_by_id.insert(def.id, def).or(self.ops_by_name.insert(def.name(), def)).is_some() {
                return Err(RegistryError::Duplicate(def.name()));
            }
        }
        Ok(())
    }

    /// The dialects, in the order they were added.
    pub fn dialects(&self) -> impl Iterator<Item = &'static Dialect> + Clone + '_ {
        self.dialects.values().copied()
    }

    /// Whether all of the dialect of this name is registered, so that an unknown member is a mistake.
    pub fn has_dialect(&self, name: &str) -> bool {
        self.dialects.get(name).is_some_and(|dialect| !dialect.partial)
    }

    /// The definition of the operation of this name.
    #[inline]
    pub fn op_def(&self, name: &str) -> Option<&'static OpDef> {
        self.ops_by_name.get(name).copied()
    }

    /// The registered operation whose name is most like `name`, if any is close.
    #[doc(hidden)]
    pub fn nearest_op_name(&self, name: &str) -> Option<&'static str> {
        let names = self.dialects().flat_map(|dialect| dialect.ops.iter().map(OpDef::name));
        let without_dialect =
            names.clone().find(|full| full.split_once('.').is_some_and(|(_, short)| short == name));
        without_dialect.or_else(|| crate::nearest_name(name, names))
    }

    fn dialect_of(&self, member: &str) -> Option<&'static Dialect> {
        self.dialects.get(member.split_once('.')?.0).copied()
    }

    /// The definition of the type `!name`.
    pub(crate) fn type_def(&self, name: &str) -> Option<&'static ParametricDef> {
        self.dialect_of(name)?.types.iter().copied().find(|def| def.name == name)
    }

    /// The definition of the attribute `#name`.
    pub(crate) fn attribute_def(&self, name: &str) -> Option<&'static ParametricDef> {
        self.dialect_of(name)?.attributes.iter().copied().find(|def| def.name == name)
    }

    pub(crate) fn verifiers(&self) -> impl Iterator<Item = DialectVerifier> + '_ {
        self.dialects().filter_map(|dialect| dialect.verifier)
    }

    pub(crate) fn constant_makers(&self) -> impl Iterator<Item = MaterializeConstant> + '_ {
        self.dialects().filter_map(|dialect| dialect.constants)
    }
}

impl Context {
    /// The definition of `K`, whose dialect must be registered.
    #[inline]
    pub fn op_def<K: OpKind>(self) -> &'static OpDef {
        let found = self.registry().ops_by_id.get(&K::ID);
        found.unwrap_or_else(|| {
            panic!("'{}' cannot be built: its dialect is not registered, or is another version", K::NAME)
        })
    }

    /// The definition of the operation of this name, or one that says nothing about it.
    pub fn op_def_named(self, name: &str) -> &'static OpDef {
        self.registry().op_def(name).unwrap_or_else(|| {
            let name = self.name(name);
            let mut known = self.registry().unregistered_ops.lock().unwrap_or_else(PoisonError::into_inner);
            known.entry(name).or_insert_with(|| Box::leak(Box::new(OpDef::unregistered(name.as_str()))))
        })
    }
}
