//! `--print-dataflow`.

use std::io::Write;

use terrace_dataflow::{BitSet, Detail, Product, Report, Strategy, solve, solve_by};
use terrace_ir::pass::{OptionValue, Pass, PassContext};
use terrace_ir::text::ValueNames;
use terrace_ir::{AnyFunction, Ir, Op, Result, Rewriter, pass};

use crate::alias::Aliases;
use crate::constants::{ConstantMap, Constants, Reachability};
use crate::expressions::{Anticipated, Available, Expressions, PartiallyAvailable};
use crate::induction::InductionVariables;
use crate::liveness::Liveness;
use crate::ranges::Ranges;
use crate::reaching::ReachingDefinitions;

/// Solves an analysis of one function and puts the solution into words.
pub(crate) type Reporter = fn(&Ir, &ValueNames, Detail) -> Report;

/// The analyses that can be shown, by name. The first is the default of `--print-dataflow`.
pub const ANALYSES: &[(&str, Reporter)] = &[
    ("liveness", |ir, names, detail| {
        solve_by(ir, Liveness, Strategy::default())
            .report(ir, detail, |live| list(live.iter().map(|value| names.of(value))))
    }),
    ("reaching-definitions", reaching_definitions),
    ("available-expressions", |ir, names, detail| {
        let all = all_expressions(ir);
        let solution = solve_by(ir, Available::new(&all), Strategy::default());
        solution.report(ir, detail, |set| list_expressions(ir, names, &all, set))
    }),
    ("partially-available-expressions", |ir, names, detail| {
        let all = all_expressions(ir);
        let solution = solve_by(ir, PartiallyAvailable::new(&all), Strategy::default());
        solution.report(ir, detail, |set| list_expressions(ir, names, &all, set))
    }),
    ("anticipated-expressions", |ir, names, detail| {
        let all = all_expressions(ir);
        let solution = solve_by(ir, Anticipated(&all), Strategy::default());
        solution.report(ir, detail, |set| list_expressions(ir, names, &all, set))
    }),
    ("constants", |ir, names, detail| {
        solve(ir, Constants).report(ir, detail, |constants| list_constants(ir, names, constants))
    }),
    ("ranges", |ir, names, _| ir.analysis::<Ranges>().report(ir, names)),
    ("induction-variables", |ir, names, _| ir.analysis::<InductionVariables>().report(ir, names)),
    ("reachability", |ir, _, detail| solve(ir, Reachability).report(ir, detail, |()| "reached".to_owned())),
    ("conditional-constants", |ir, names, detail| {
        let solution = solve(ir, Product(Constants, Reachability));
        solution.report(ir, detail, |(constants, ())| list_constants(ir, names, constants))
    }),
];

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn reaching_definitions(ir: &Ir, names: &ValueNames, detail: Detail) -> Report {
    let solution = solve_by(ir, ReachingDefinitions::new(ir), Strategy::default());
    let all = solution.analysis();
    let name = |number| format!("{}.{}", names.of(all.definition(number).0), all.ordinal(number));
    solution.report(ir, detail, |reaching| list(reaching.iter().map(name)))
}

fn all_expressions(ir: &Ir) -> Expressions {
    Expressions::new(ir, &Aliases::new(ir, None), |ops| !ir.operands(ops[0]).is_empty())
}

/// Names each expression by the result of its first occurrence.
fn list_expressions<M>(ir: &Ir, names: &ValueNames, all: &Expressions, set: &BitSet<usize, M>) -> String {
    list(set.iter().map(|expression| names.of(ir.result(all.occurrences(expression)[0], 0))))
}

/// Leaves out the values that are written as constants.
fn list_constants(ir: &Ir, names: &ValueNames, constants: &ConstantMap) -> String {
    let found = constants.iter().filter(|&(value, _)| ir.constant(value).is_none());
    list(found.filter_map(|(value, constant)| Some(format!("{} = {}", names.of(value), constant.exact()?))))
}

/// Shows the solution of a data-flow analysis of each function.
///
/// As text, it goes on each operation in the attributes `dataflow.before` and `dataflow.after`. As a
/// Graphviz graph, it goes to standard error.
#[pass("print-dataflow", on = Module, accepts = any)]
pub(crate) struct PrintDataflow {
    /// Which analysis; by default `liveness`. A name that is not known gets the list
    analysis: Choice,
    /// `text`, the default, or `dot`
    format: Format,
}

/// A position in [`ANALYSES`].
#[derive(Default)]
struct Choice(usize);

impl OptionValue for Choice {
    fn parse(text: &str) -> std::result::Result<Self, String> {
        let names = || ANALYSES.iter().map(|&(name, _)| name);
        let position = names().position(|name| name == text);
        position.map(Self).ok_or_else(|| format!("one of {}", list(names().map(str::to_owned))))
    }
}

#[derive(Default)]
enum Format {
    #[default]
    Text,
    Dot,
}

impl OptionValue for Format {
    fn parse(text: &str) -> std::result::Result<Self, String> {
        match text {
            "text" => Ok(Self::Text),
            "dot" => Ok(Self::Dot),
            _ => Err("text or dot".to_owned()),
        }
    }
}

impl Pass for PrintDataflow {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        let names = ValueNames::new(cx);
        self.show(cx, &names)
    }
}

impl PrintDataflow {
    fn show(&self, rewriter: &mut Rewriter<'_>, names: &ValueNames) -> Result {
        let ir: &Ir = rewriter;
        let root = ir.root();
        let isolated: Vec<(Op, ValueNames)> =
            ir.descendants(root).filter_map(|op| Some((op, names.nested(op, ir.nested(op)?)))).collect();
        if AnyFunction::of(ir, root).is_some() && ir.children(root).next().is_some() {
            let report = ANALYSES[self.analysis.0].1(ir, names, Detail::Operations);
            match self.format {
                Format::Text => report.annotate(rewriter),
                Format::Dot => {
                    let title =
                        ir.attribute(root, "sym_name").and_then(|name| name.as_str()).unwrap_or_default();
                    let written = std::io::stderr().write_all(report.to_dot(ir, names, title).as_bytes());
                    written.map_err(|error| ir.error(root, format_args!("cannot be drawn: {error}")))?;
                }
            }
        }
        isolated.iter().try_for_each(|(op, names)| rewriter.edit_nested(*op, |body| self.show(body, names)))
    }
}
