//! One version of a module: its symbols, and what each of them leads to.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use terrace_ir::interpret::AnyInterpret;
use terrace_ir::pass::{PassManager, Passes, Pipeline};
use terrace_ir::text::{PrintOptions, print_to_string};
use terrace_ir::types::FunctionType;
use terrace_ir::{AnyEvaluate, AnyExpand, AnyFunction, Ir, Op, OpDef, Type};

/// The flags under which an operation may give another result. `nnan` and `ninf` only make poison.
const LIBERTIES: [&str; 6] = ["fast", "reassoc", "nsz", "arcp", "contract", "afn"];

pub(crate) type Names = BTreeSet<&'static str>;

pub(crate) struct Program<'a> {
    pub ir: &'a Ir,
    pub symbols: BTreeMap<&'static str, Op>,
}

impl<'a> Program<'a> {
    pub(crate) fn new(ir: &'a Ir) -> Self {
        let symbols = ir.children(ir.root()).filter_map(|op| Some((ir.symbol_name(op)?, op))).collect();
        Self { ir, symbols }
    }

    pub(crate) fn signature(&self, name: &str) -> Option<&'static FunctionType> {
        AnyFunction::of(self.ir, *self.symbols.get(name)?)?.signature(self.ir).as_function()
    }

    /// The body of a function that has one.
    pub(crate) fn body(&self, name: &str) -> Option<&'a Ir> {
        self.signature(name)?;
        self.ir.nested(self.symbols[name]).filter(|body| body.children(body.root()).next().is_some())
    }

    pub(crate) fn is_public(&self, name: &str) -> bool {
        self.symbols.get(name).is_some_and(|&op| self.ir.is_public(op))
    }

    /// Whether the other program defines the symbol in the same words.
    pub(crate) fn agrees_on(&self, other: &Program<'_>, name: &str) -> bool {
        let definition = |program: &Program<'_>| {
            let &op = program.symbols.get(name)?;
            Some((program.ir.name(op), program.ir.declared_attributes(op), program.ir.nested(op).map(text)))
        };
        definition(self) == definition(other)
    }

    /// The symbol, and all that it names, directly or not.
    pub(crate) fn reachable(&self, start: &'static str) -> Names {
        let (mut reached, mut pending) = (Names::new(), vec![start]);
        while let Some(name) = pending.pop() {
            let Some(&op) = self.symbols.get(name).filter(|_| reached.insert(name)) else { continue };
            let (ir, op) = self.ir.nested(op).map_or((self.ir, op), |nested| (nested, nested.root()));
            let attributes = ir.descendants(op).chain([op]).flat_map(|op| ir.stored_attributes(op));
            pending.extend(attributes.filter_map(|found| Some(found.as_symbol_ref()?.first()?.as_str())));
        }
        reached
    }

    /// The operations of these functions.
    pub(crate) fn ops<'s>(&'s self, functions: &'s Names) -> impl Iterator<Item = (&'a Ir, Op)> + 's {
        let bodies = functions.iter().filter_map(|name| self.body(name));
        bodies.flat_map(|body| body.descendants(body.root()).map(move |op| (body, op)))
    }
}

/// Whether `fastmath` flags let the operation give another result.
pub(crate) fn has_liberties(ir: &Ir, op: Op) -> bool {
    ir.attribute(op, "fastmath").is_some_and(|flags| {
        flags.to_string().split(['<', ',', ' ', '>']).any(|flag| LIBERTIES.contains(&flag))
    })
}

/// The isolated operations directly in `ir`.
pub(crate) fn isolated(ir: &Ir) -> impl Iterator<Item = (Op, &Ir)> {
    ir.descendants(ir.root()).filter_map(|op| Some((op, ir.nested(op)?)))
}

pub(crate) fn text(ir: &Ir) -> String {
    let mut options = PrintOptions::default();
    (options.generic, options.local_scope, options.parallel) = (true, true, false);
    print_to_string(ir, options)
}

/// Whether there is an operation with no meaning but its template, or a type that only templates explain.
pub(crate) fn needs_templates(ir: &Ir) -> bool {
    let is_bare = |def: &OpDef| {
        AnyExpand::is_offered_by(def) && !AnyInterpret::is_offered_by(def) && !AnyEvaluate::is_offered_by(def)
    };
    let is_abstract = |ty: &Type| ty.as_dialect().is_some() && !ty.is_address();
    let mut signatures =
        ir.children(ir.root()).filter_map(|op| AnyFunction::of(ir, op)?.signature(ir).as_function());
    ir.kinds_of_op().into_iter().any(is_bare)
        || signatures.any(|signature| signature.inputs.iter().chain(&signature.results).any(is_abstract))
}

/// The module after its templates have run. If they fail, the interpreter will name what it cannot do.
pub(crate) fn expanded(module: &Ir) -> Cow<'_, Ir> {
    let (passes, mut pipeline, mut copy) = (Passes::default(), Pipeline::default(), module.clone());
    pipeline.append(&passes, "expand-ops", "").expect("every registry has this pass");
    match PassManager::new(&passes).run(&pipeline, &mut copy) {
        Ok(_) => Cow::Owned(copy),
        Err(_) => Cow::Borrowed(module),
    }
}
