//! Storage names as LLVM's alias scopes: a domain for each family, and a scope for each name. Names of
//! types become its type-based facts, which hold across functions and cost less.

use indexmap::IndexSet;
use inkwell::intrinsics::Intrinsic;
use inkwell::values::{InstructionValue, MetadataValue};
use rustc_hash::FxHashMap;
use terrace_dialects::quad::Storage;
use terrace_ir::{AttrClass, Ir, Op};

use crate::emit::{Emitter, built};

/// Each access lists all the names it is distinct from, so later names than these go undescribed.
const MAX_NAMES: usize = 256;

/// For each set of names in a function, the scopes that it is in and those that it is apart from.
pub(super) struct Scopes<'c> {
    scopes: FxHashMap<Storage, [MetadataValue<'c>; 2]>,
    types: FxHashMap<Storage, MetadataValue<'c>>,
    /// The scopes that hold only during one call.
    of_one_call: Vec<MetadataValue<'c>>,
}

fn is_type(name: &str) -> bool {
    name.starts_with("type/")
}

/// The tag of an access, in a tree that has a node for each part of the name.
fn type_tag<'c>(code: &Emitter<'c>, name: &str) -> MetadataValue<'c> {
    let (context, zero) = (code.context, code.i64(0).into());
    let text = |text: &str| context.metadata_string(&text.escape_debug().to_string()).into();
    let root = context.metadata_node(&[text("Terrace")]);
    let node =
        name.split('/').fold(root, |parent, part| context.metadata_node(&[text(part), parent.into(), zero]));
    context.metadata_node(&[node.into(), node.into(), zero])
}

fn storage_of(ir: &Ir, op: Op) -> Option<Storage> {
    ir.attribute(op, "storage").filter(|_| ir.name(op).starts_with("quad.")).and_then(Storage::read)
}

impl<'c> Scopes<'c> {
    pub fn new(code: &Emitter<'c>, ir: &Ir) -> Self {
        let context = code.context;
        let sets: IndexSet<_> = ir.children(ir.root()).filter_map(|op| storage_of(ir, op)).collect();
        let names: IndexSet<_> =
            sets.iter().flat_map(|set| set.names()).filter(|name| !is_type(name)).collect();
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
        let tag = |&set: &Storage| Some((set, type_tag(code, set.names().find(|name| is_type(name))?)));
        let of_one_call =
            scopes.iter().filter(|(name, _)| Storage::is_for_one_call(name)).map(|&(_, scope)| scope);
        Self {
            types: sets.iter().filter_map(tag).collect(),
            of_one_call: of_one_call.collect(),
            scopes: sets.iter().copied().filter(|set| !set.names().all(is_type)).map(describe).collect(),
        }
    }

    /// Tells LLVM, at the start of the function, which scopes to make anew wherever it copies the code.
    pub fn declare(&self, code: &Emitter<'c>) {
        for &scope in &self.of_one_call {
            let intrinsic = Intrinsic::find("llvm.experimental.noalias.scope.decl");
            let function =
                intrinsic.and_then(|it| it.get_declaration(&code.module, &[])).expect("LLVM has it");
            built(code.builder.build_call(
                function,
                &[code.context.metadata_node(&[scope.into()]).into()],
                "",
            ));
        }
    }

    /// Tells LLVM what the access that `op` became is known not to touch.
    pub fn describe(&self, code: &Emitter<'c>, ir: &Ir, op: Op, access: InstructionValue<'c>) {
        let Some(set) = storage_of(ir, op) else { return };
        self.types.get(&set).into_iter().for_each(|&tag| code.annotate(access, "tbaa", tag));
        if let Some(&[inside, apart]) = self.scopes.get(&set) {
            code.annotate(access, "alias.scope", inside);
            code.annotate(access, "noalias", apart);
        }
    }
}
