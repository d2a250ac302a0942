//! Symbol tables: finding a function or a global by its name.

use rustc_hash::FxHashMap;

use crate::{Diagnostic, Ir, Name, Op, Result};

/// The symbols defined directly in the root of an [`Ir`], such as a module.
pub struct Symbols<'a> {
    ir: &'a Ir,
    by_name: FxHashMap<&'static str, Op>,
}

impl<'a> Symbols<'a> {
    /// Finds the symbols. If two share a name, which the verifier refuses, the first is kept.
    pub fn new(ir: &'a Ir) -> Self {
        let mut by_name = FxHashMap::default();
        for (name, op) in definitions(ir) {
            by_name.entry(name).or_insert(op);
        }
        Self { ir, by_name }
    }

    pub(crate) fn check_unique(&self) -> Result {
        self.redefinitions().next().map_or(Ok(()), Err)
    }

    pub(crate) fn redefinitions(&self) -> impl Iterator<Item = Diagnostic> + '_ {
        definitions(self.ir).filter(|(name, op)| self.by_name[name] != *op).map(|(name, op)| {
            Diagnostic::error(self.ir.location(op), format_args!("redefinition of symbol '{name}'"))
                .with_note(self.ir.location(self.by_name[name]), "the first definition is here")
        })
    }

    /// The `Ir` that the symbols are operations of.
    pub fn ir(&self) -> &'a Ir {
        self.ir
    }

    /// The operation that defines the symbol.
    pub fn get(&self, name: Name) -> Option<Op> {
        self.get_str(name.as_str())
    }

    /// The operation that defines the symbol with this text.
    pub fn get_str(&self, name: &str) -> Option<Op> {
        self.by_name.get(name).copied()
    }
}

fn definitions(ir: &Ir) -> impl Iterator<Item = (&'static str, Op)> + '_ {
    ir.children(ir.root()).filter_map(|op| Some((ir.symbol_name(op)?, op)))
}

impl Ir {
    /// The name of the symbol that the operation defines.
    pub fn symbol_name(&self, op: Op) -> Option<&'static str> {
        self.attribute(op, "sym_name")?.as_str()
    }

    /// Whether the symbol that the operation defines can be named from outside its module.
    pub fn is_public(&self, op: Op) -> bool {
        self.attribute(op, "sym_visibility").is_none_or(|visibility| visibility.as_str() == Some("public"))
    }
}
