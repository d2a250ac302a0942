//! Lowering as macro expansion.
//!
//! Each high operation has one template, which looks at that operation alone and may produce other high
//! operations. Operations are expanded last first, so a template still sees the definitions of its
//! operands as they were written, and splitting a block moves only what has been dealt with.

mod forwarding;
mod parts;

use std::ops::{Deref, DerefMut};

use rustc_hash::FxHashMap;

pub use parts::Parts;

use crate::pass::{Pass, PassContext};
use crate::types::FunctionType;
use crate::{AnyFunction, Change, Ir, Op, OpKind, Result, Rewriter, Type, interface};

/// How many times over a template's output may be expanded again.
const MAX_GENERATIONS: u32 = 200;

/// An operation that brings its own template, and so can be run with no other statement of its meaning.
#[interface]
pub trait Expand {
    /// Replaces the operation by others that do the same.
    fn expand(self, x: &mut Expander<'_, '_>) -> Result;
}

/// An operation with attributes that describe its operands or results by position, and that therefore
/// needs to know when the expander has turned each of those into several.
#[interface]
pub trait Regroup {
    /// Each old operand and result has become this many. For a function they are its arguments and results.
    fn regroup(self, rewriter: &mut Rewriter<'_>, operands: &[usize], results: &[usize]);
}

/// Expands the operations and types that bring their own templates.
#[crate::pass("expand-ops", on = Module, accepts = any, removes = templates, produces = any)]
pub(crate) struct ExpandOps;

impl Pass for ExpandOps {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        let own_parts = |ty: Type| ty.as_dialect()?.def.expand.map(|expand| expand(ty));
        Templates { own_templates: true, ..Templates::new() }.with_type(own_parts).expand(cx)
    }
}

type Template = Box<dyn Fn(Op, &mut Expander<'_, '_>) -> Result + Sync>;
type TypeRule = Box<dyn Fn(Type) -> Option<Vec<Type>> + Sync>;

/// The templates and changes of type that make up one lowering.
#[derive(Default)]
pub struct Templates {
    by_op: FxHashMap<u64, Template>,
    type_rules: Vec<TypeRule>,
    own_templates: bool,
}

impl Templates {
    /// No templates yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the template for `K`. It must replace or erase the operation, or leave it to a type change.
    #[must_use]
    pub fn with<K: OpKind>(
        mut self,
        template: impl Fn(K, &mut Expander<'_, '_>) -> Result + Sync + 'static,
    ) -> Self {
        self.by_op.insert(K::ID, Box::new(move |op, x| template(K::wrap(op), x)));
        self
    }

    /// Adds a rule that turns a type into any number of others, or answers `None` to leave it.
    ///
    /// Signatures, block arguments and `Forwarding` operations then change with it. Since signatures do,
    /// the pass must run on modules.
    #[must_use]
    pub fn with_type(mut self, rule: impl Fn(Type) -> Option<Vec<Type>> + Sync + 'static) -> Self {
        self.type_rules.push(Box::new(rule));
        self
    }

    /// Expands everything that the pass answers for, until no operation with a template is left.
    pub fn expand(&self, cx: &mut PassContext<'_>) -> Result {
        cx.for_each_body(&|cx| Expander { cx, templates: self, types: Default::default() }.run())
    }
}

/// What a template works through: a rewriter, placed before the operation and with its location.
pub struct Expander<'x, 'a> {
    cx: &'x mut PassContext<'a>,
    templates: &'x Templates,
    types: parts::TypeChanges,
}

impl<'a> Deref for Expander<'_, 'a> {
    type Target = PassContext<'a>;

    #[inline]
    fn deref(&self) -> &PassContext<'a> {
        self.cx
    }
}

impl DerefMut for Expander<'_, '_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.cx
    }
}

impl Expander<'_, '_> {
    fn run(&mut self) -> Result {
        let mut pending = Vec::new();
        self.collect(self, self.root(), &mut pending);
        self.watch();
        while let Some((op, generation)) = pending.pop() {
            if self.is_erased(op) {
                continue;
            }
            if generation > MAX_GENERATIONS {
                return Err(
                    self.error(op, format_args!("is still being expanded after {MAX_GENERATIONS} rounds"))
                );
            }
            self.expand_one(op)?;
            let made =
                |change| if let Change::Created(new) = change { Some((new, generation + 1)) } else { None };
            pending.extend(self.watch().filter_map(made));
        }
        if self.templates.type_rules.is_empty() { Ok(()) } else { self.finish_type_changes() }
    }

    /// Lists what is inside `parent`, each operation after those it holds.
    fn collect(&self, ir: &Ir, parent: Op, pending: &mut Vec<(Op, u32)>) {
        let Templates { by_op, type_rules, own_templates } = self.templates;
        for op in ir.children(parent) {
            self.collect(ir, op, pending);
            if *own_templates || !type_rules.is_empty() || by_op.contains_key(&ir.def(op).id) {
                pending.push((op, 0));
            }
        }
    }

    fn expand_one(&mut self, op: Op) -> Result {
        let templates = self.templates;
        self.before(op);
        if let Some(template) = templates.by_op.get(&self.def(op).id) {
            template(op, self)?;
        } else if let Some(own) = AnyExpand::of(self, op).filter(|_| templates.own_templates) {
            own.expand(self)?;
        }
        if self.is_erased(op) || templates.type_rules.is_empty() { Ok(()) } else { self.forward(op) }
    }
}

/// Whether a value or a signature in `ir` has a type that brings its own template.
pub(crate) fn has_types_to_expand(ir: &Ir) -> bool {
    fn expands(ty: Type) -> bool {
        let in_signature =
            |function: &FunctionType| function.inputs.iter().chain(&function.results).any(|&ty| expands(ty));
        ty.as_dialect().is_some_and(|ty| ty.def.expand.is_some())
            || ty.as_function().is_some_and(in_signature)
    }
    let has_any = |op: Op| {
        let arguments =
            ir.regions(op).iter().flat_map(|&region| ir.blocks(region)).flat_map(|block| ir.arguments(block));
        arguments.copied().chain(ir.results(op)).any(|value| expands(ir.ty(value)))
            || AnyFunction::of(ir, op).is_some_and(|function| expands(function.signature(ir)))
            || ir.nested(op).is_some_and(has_types_to_expand)
    };
    has_any(ir.root()) || ir.descendants(ir.root()).any(has_any)
}
