//! Which functions of a module call or name which.

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_analysis::symbol_uses::for_each_name;
use terrace_dialects::{func, quad};
use terrace_ir::pass::PassContext;
use terrace_ir::{AnyCall, AnyFunction, Attribute, Callee, Ir, Op, Traits, Value};

/// The functions that a module defines, and that are sure to run as written there, by name.
pub(crate) struct Functions {
    by_name: FxHashMap<&'static str, Op>,
    pub in_order: Vec<Op>,
    /// The number of operations in them all.
    pub size: usize,
}

impl Functions {
    pub fn of(module: &Ir) -> Self {
        let mut functions = Self { by_name: FxHashMap::default(), in_order: Vec::new(), size: 0 };
        for op in module.children(module.root()).filter(|&op| AnyFunction::of(module, op).is_some()) {
            if let Some((name, body)) = module.symbol_name(op).zip(module.nested(op))
                && func::has_exact_body(module, op)
            {
                functions.by_name.insert(name, op);
                functions.in_order.push(op);
                functions.size += body.op_count();
            }
        }
        functions
    }

    /// The function that `op` is sure to call, if it is a call and the module defines that function.
    pub fn called_by(&self, body: &Ir, op: Op) -> Option<Op> {
        self.by_name.get(called_name(body, op)?).copied()
    }

    /// The calls of defined functions in `body`, in order, each with its callee.
    pub fn calls_in(&self, body: &Ir) -> Vec<(Op, Op)> {
        body.descendants(body.root()).filter_map(|op| Some((op, self.called_by(body, op)?))).collect()
    }

    /// The functions, each after those it calls or refers to, except in a cycle.
    pub fn callees_first(&self, module: &Ir) -> Vec<Op> {
        let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<(Op, bool)> = self.in_order.iter().rev().map(|&op| (op, false)).collect();
        while let Some((function, is_finished)) = pending.pop() {
            if is_finished {
                order.push(function);
            } else if seen.insert(function) {
                pending.push((function, true));
                let first = pending.len();
                for_each_name(module, function, &mut |name, _| {
                    pending.extend(self.by_name.get(name).map(|&named| (named, false)));
                });
                pending[first..].reverse();
            }
        }
        order
    }
}

pub(crate) fn body_of(module: &Ir, function: Op) -> &Ir {
    module.nested(function).expect("a function is isolated")
}

pub(crate) fn name_of(module: &Ir, function: Op) -> &'static str {
    module.symbol_name(function).unwrap_or_default()
}

/// The name of the function that `op` calls, directly or through a constant reference.
pub(super) fn called_name(ir: &Ir, op: Op) -> Option<&'static str> {
    let name = match AnyCall::of(ir, op)?.target(ir) {
        Callee::Symbol(name) => name,
        Callee::Value(target) => match ir.defined_by::<func::Constant>(target) {
            Some(constant) => constant.value(ir),
            None => ir.defined_by::<quad::Address>(target)?.symbol(ir),
        },
    };
    Some(name.as_str())
}

/// What a call passes.
pub(crate) fn arguments(ir: &Ir, call: Op) -> &[Value] {
    AnyCall::of(ir, call).map_or(&[], |it| &ir.operands(call)[it.argument_range(ir)])
}

/// Why the call cannot be replaced by a run of the root of `callee` on its arguments, if it cannot.
pub(crate) fn mismatch(ir: &Ir, call: Op, callee: &Ir) -> Option<&'static str> {
    let signature = AnyFunction::of(callee, callee.root()).and_then(|it| it.signature(callee).as_function());
    let fits = signature.is_some_and(|signature| {
        ir.types(arguments(ir, call))[..] == signature.inputs[..]
            && ir.types(ir.results(call))[..] == signature.results[..]
    });
    let stated = callee.attribute(callee.root(), "arg_attrs").and_then(Attribute::as_array);
    if !fits {
        Some("the call does not have the function's type")
    } else if !ir.regions(call).is_empty() || ir.has(call, Traits::TERMINATOR) {
        Some("the operation does more than call")
    } else if stated.unwrap_or_default().iter().any(|argument| argument.get("llvm.byval").is_some()) {
        Some("the call copies an argument")
    } else if target_of(callee) != target_of(ir) {
        Some("it is compiled for another processor than its caller")
    } else {
        None
    }
}

/// The processor and the features that an imported function has in place of its module's.
fn target_of(function: &Ir) -> [Option<Attribute>; 2] {
    let attributes = function.attribute(function.root(), "llvm.attributes");
    ["target-cpu", "target-features"].map(|key| attributes?.get(key))
}

/// How often each name is referred to in the module, at any depth.
pub(crate) fn count_references(module: &Ir) -> FxHashMap<&'static str, usize> {
    let mut counts = FxHashMap::default();
    for_each_name(module, module.root(), &mut |name, _| *counts.entry(name).or_default() += 1);
    counts
}

/// Whether the function can be reached only by naming it in its own module.
pub(crate) fn is_internal(module: &Ir, function: Op) -> bool {
    module.attribute(function, "sym_visibility").and_then(Attribute::as_str) == Some("private")
        && module.attribute(function, "llvm.emit_c_interface").is_none()
}

/// Erases the internal functions among `candidates` that nothing else names any more, and counts them.
/// Each candidate should come before those it calls.
pub(super) fn erase_unused(cx: &mut PassContext<'_>, candidates: impl Iterator<Item = Op>) -> usize {
    let (mut references, mut erased) = (count_references(cx), 0);
    for function in candidates {
        let (name, mut named) = (name_of(cx, function), Vec::new());
        for_each_name(cx, function, &mut |name, _| named.push(name));
        let own = named.iter().filter(|&&other| other == name).count();
        if is_internal(cx, function) && references.get(name).is_none_or(|&all| all == own) {
            for name in named {
                references.entry(name).and_modify(|count| *count -= 1);
            }
            cx.remark(function, format_args!("erased '@{name}', which is no longer used"));
            cx.erase(function);
            erased += 1;
        }
    }
    erased
}
