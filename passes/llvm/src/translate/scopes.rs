//! Storage names as LLVM's alias scopes: a domain for each family, and a scope for each name.

use indexmap::IndexSet;
use inkwell::values::{InstructionValue, MetadataValue};
use rustc_hash::FxHashMap;
use terrace_dialects::quad::Storage;
use terrace_ir::{AttrClass, Ir, Op};

use crate::emit::Emitter;

/// Each access lists all the names it is distinct from, so later names than these go undescribed.
const MAX_NAMES: usize = 256;

/// For each set of names in a function, the scopes that it is in and those that it is apart from.
pub(super) struct Scopes<'c>(FxHashMap<Storage, [MetadataValue<'c>; 2]>);

fn storage_of(ir: &Ir, op: Op) -> Option<Storage> {
    ir.attribute(op, "storage").filter(|_| ir.name(op).starts_with("quad.")).and_then(Storage::read)
}

impl<'c> Scopes<'c> {
    pub fn new(code: &Emitter<'c>, ir: &Ir) -> Self {
        let context = code.context;
        let sets: IndexSet<_> = ir.children(ir.root()).filter_map(|op| storage_of(ir, op)).collect();
        let names: IndexSet<_> = sets.iter().flat_map(|set| set.names()).collect();
        let text = |text: &str| context.metadata_string(&text.escape_debug().to_string()).into();
        let scope = |name: &str| {
            let domain = context.metadata_node(&[text(name.split('/').next().unwrap_or_default())]);
            context.metadata_node(&[text(name), domain.into()])
        };
        let scopes: Vec<_> = names.iter().take(MAX_NAMES).map(|&name| (name, scope(name))).collect();
        let list = |is_listed: &dyn Fn(&str) -> bool| {
            let listed = scopes.iter().filter(|(name, _)| is_listed(name));
            context.metadata_node(&listed.map(|&(_, scope)| scope.into()).collect::<Vec<_>>())
        };
        let describe = |set: Storage| {
            let inside = list(&|name| set.names().any(|own| own == name));
            (set, [inside, list(&|name| set.names().any(|own| Storage::are_distinct(own, name)))])
        };
        Self(sets.into_iter().map(describe).collect())
    }

    /// Tells LLVM what the access that `op` became is known not to touch.
    pub fn describe(&self, code: &Emitter<'c>, ir: &Ir, op: Op, access: InstructionValue<'c>) {
        if let Some(&[inside, apart]) = storage_of(ir, op).and_then(|set| self.0.get(&set)) {
            code.annotate(access, "alias.scope", inside);
            code.annotate(access, "noalias", apart);
        }
    }
}
