//! `--symbol-dce`.

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_analysis::symbol_uses::{for_each_name, names_in_attributes};
use terrace_ir::pass::{Counter, Pass, PassContext};
use terrace_ir::{Attribute, Ir, Op, Result, Traits, pass};

/// Erases the private functions, globals and other symbols that nothing public leads to.
///
/// Symbols that name only each other go too. Nested modules are cleared in the same way.
#[pass("symbol-dce", on = Module, accepts = any)]
#[allow(clippy::upper_case_acronyms, reason = "dumps of the IR are headed as in mlir-opt")]
pub(crate) struct SymbolDCE {
    /// Symbols erased
    erased: Counter,
}

impl Pass for SymbolDCE {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        // What `@outer::@inner` names is kept in whichever module has it.
        let mut named_from_outside = FxHashSet::default();
        if cx.children(cx.root()).any(|op| cx.has(op, Traits::SYMBOL_TABLE)) {
            for_each_name(cx, cx.root(), &mut |name, depth| {
                named_from_outside.extend((depth > 0).then_some(name))
            });
        }
        cx.for_each_body(&|cx| {
            if cx.has(cx.root(), Traits::SYMBOL_TABLE) {
                for (op, name) in unreached(cx, cx.symbols().is_none(), &named_from_outside) {
                    cx.remark(op, format_args!("erased '@{name}', which nothing public leads to"));
                    cx.erase(op);
                    self.erased.add(1);
                }
            }
            Ok(())
        })
    }
}

/// The symbols of a module that nothing needed names.
fn unreached(
    module: &Ir,
    is_outermost: bool,
    named_from_outside: &FxHashSet<&str>,
) -> Vec<(Op, &'static str)> {
    let removable_name = |op| {
        let visibility = module.attribute(op, "sym_visibility").and_then(Attribute::as_str);
        let is_removable = module.has(op, Traits::SYMBOL)
            && (visibility == Some("private") || is_outermost && visibility == Some("nested"))
            && !module.results(op).iter().any(|result| module.is_used(result));
        module.symbol_name(op).filter(|name| is_removable && !named_from_outside.contains(name))
    };
    let ops = || module.children(module.root());
    let mut unreached: FxHashMap<&str, Op> = ops().filter_map(|op| Some((removable_name(op)?, op))).collect();
    let mut pending: Vec<Op> = ops().filter(|&op| removable_name(op).is_none()).collect();
    names_in_attributes(module, module.root(), &mut |name, _| pending.extend(unreached.remove(name)));
    while let Some(op) = pending.pop().filter(|_| !unreached.is_empty()) {
        let mut reach = |name, depth| pending.extend((depth == 0).then(|| unreached.remove(name)).flatten());
        if module.has(op, Traits::SYMBOL_TABLE) {
            names_in_attributes(module, op, &mut reach);
        } else {
            for_each_name(module, op, &mut reach);
        }
    }
    ops()
        .filter_map(|op| Some((op, removable_name(op).filter(|name| unreached.contains_key(name))?)))
        .collect()
}
