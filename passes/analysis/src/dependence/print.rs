//! `--print-dependences`.

use std::io::Write;

use terrace_ir::pass::{Pass, PassContext};
use terrace_ir::text::ValueNames;
use terrace_ir::{AnyFunction, Ir, Op, Result, Symbols, Traits, pass};

use super::{Cause, DEFAULT_BUDGET, Dependence, Dependences, Kinds, Query};
use crate::alias::CallEffects;

/// Lists the dependences of each function on standard error.
///
/// A line gives the kind, the source and the sink with their lines and columns, what they share, and the
/// directions and distances in the loops around both.
#[pass("print-dependences", on = Module, accepts = any)]
pub(crate) struct PrintDependences {
    /// Leave out control dependences and plain uses of SSA values
    brief: bool,
    /// List only those that a loop carries
    carried: bool,
    /// The steps allowed for each exact test; with 0, only the cheap tests are made
    budget: Option<u64>,
}

impl Pass for PrintDependences {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        self.show_nested(cx, &ValueNames::new(cx))
    }
}

impl PrintDependences {
    fn show_nested(&self, module: &Ir, names: &ValueNames) -> Result {
        let symbols = module.has(module.root(), Traits::SYMBOL_TABLE).then(|| Symbols::new(module));
        CallEffects::survey(module);
        for (op, body) in module.descendants(module.root()).filter_map(|op| Some((op, module.nested(op)?))) {
            let names = names.nested(op, body);
            if AnyFunction::of(module, op).is_none() {
                self.show_nested(body, &names)?;
            } else if body.children(body.root()).next().is_some() {
                let name = module.symbol_name(op).unwrap_or_default();
                let text =
                    format!("dependences of @{name}:\n{}", self.listing(body, symbols.as_ref(), &names));
                let written = std::io::stderr().write_all(text.as_bytes());
                written.map_err(|error| module.error(op, format_args!("cannot be shown: {error}")))?;
            }
        }
        Ok(())
    }

    fn listing(&self, ir: &Ir, symbols: Option<&Symbols<'_>>, names: &ValueNames) -> String {
        let analysis = Dependences::new(ir, symbols).with_budget(self.budget.unwrap_or(DEFAULT_BUDGET));
        let mut all = analysis.all(ir, &Query::within(ir.root()).kinds(Kinds::ALL));
        all.retain(|found| found.is_carried() || !self.carried);
        all.retain(|found| !(self.brief && matches!(found.cause, Cause::Value(_) | Cause::Control)));
        let mut lines: Vec<_> = all.iter().map(|found| line(ir, names, found)).collect();
        lines.dedup();
        lines.concat()
    }
}

fn line(ir: &Ir, names: &ValueNames, found: &Dependence) -> String {
    let place = |op: Op| match ir.location(op).position(ir.context()) {
        Some(position) => format!("{} at {}:{}", ir.name(op), position.line, position.column),
        None => ir.name(op).to_owned(),
    };
    let cause = if found.cause == Cause::Control {
        String::new()
    } else {
        format!(", {}", found.cause.describe(names))
    };
    let direction =
        if found.levels.is_empty() { String::new() } else { format!(", direction {}", found.vector()) };
    let distance =
        if found.is_carried() { format!(", distance {}", found.distances()) } else { String::new() };
    format!("  {} {} -> {}{cause}{direction}{distance}\n", found.kind, place(found.source), place(found.sink))
}
