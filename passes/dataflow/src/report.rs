//! Showing a solution, on the IR or as a Graphviz graph.

use std::fmt::Write;
use std::sync::Arc;

use terrace_ir::text::ValueNames;
use terrace_ir::{Ir, Op, Rewriter, SideTable, Value};

use crate::graph::has_body;
use crate::{Dataflow, FlowGraph, Solution, SparseSolution};

const UNREACHED: &str = "unreached";

/// A solution put into words: notes about each operation.
pub struct Report {
    graph: Arc<FlowGraph>,
    notes: SideTable<Op, Vec<(Place, String)>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Before,
    After,
}

/// Which of a [`Solution`]'s values are reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detail {
    /// Those before and after each operation.
    Operations,
    /// Those where each node of the [`FlowGraph`] starts, and where it ends unless that is by entering regions.
    #[doc(hidden)]
    Nodes,
}

impl<A: Dataflow> Solution<A> {
    /// The values before and after operations, as `describe` puts them.
    pub fn report(&self, ir: &Ir, detail: Detail, describe: impl Fn(&A::Value) -> String) -> Report {
        let mut cursor = self.cursor(ir);
        let text = |value: Option<&A::Value>| value.map_or(UNREACHED.to_owned(), &describe);
        Report::new(ir, &self.graph, |op| {
            let (run, is_full) = (self.graph.ops(self.graph.place(op).0), detail == Detail::Operations);
            let (starts, ends) = (run.first() == Some(&op), run.last() == Some(&op) && !has_body(ir, op));
            let before = (is_full || starts).then(|| (Place::Before, text(cursor.before(op))));
            let after = (is_full || ends).then(|| (Place::After, text(cursor.after(op))));
            before.into_iter().chain(after).collect()
        })
    }
}

impl<F> SparseSolution<F> {
    /// The facts for results after each operation, and for a block's arguments before its first.
    pub fn report(&self, ir: &Ir, names: &ValueNames, describe: impl Fn(&F) -> String) -> Report {
        let mut fact = |value| Some(self.get(value).map_or(UNREACHED.to_owned(), &describe));
        Report::new(ir, &self.graph, |op| {
            if !self.reaches(op) {
                return vec![(Place::Before, UNREACHED.to_owned())];
            }
            notes_on_values(ir, names, op, &mut fact)
        })
    }
}

/// What `fact` says of the operation's results, and of its block's arguments if it is the first there.
fn notes_on_values(
    ir: &Ir,
    names: &ValueNames,
    op: Op,
    fact: &mut impl FnMut(Value) -> Option<String>,
) -> Vec<(Place, String)> {
    let started = ir.parent_block(op).filter(|_| ir.previous_op(op).is_none());
    let (arguments, results) =
        (started.map_or(&[][..], |block| ir.arguments(block)), ir.results(op).to_vec());
    let note = |(place, values): (Place, &[Value])| {
        let facts =
            values.iter().filter_map(|&value| Some(format!("{} = {}", names.of(value), fact(value)?)));
        Some((place, facts.collect::<Vec<_>>().join(", "))).filter(|(_, text)| !text.is_empty())
    };
    [(Place::Before, arguments), (Place::After, &results)].into_iter().filter_map(note).collect()
}

impl Report {
    /// Facts about some values, placed as those of a [`SparseSolution`] are.
    pub fn of_values(ir: &Ir, names: &ValueNames, mut fact: impl FnMut(Value) -> Option<String>) -> Self {
        Self::new(ir, &ir.analysis(), |op| notes_on_values(ir, names, op, &mut fact))
    }

    fn new(ir: &Ir, graph: &Arc<FlowGraph>, mut notes_on: impl FnMut(Op) -> Vec<(Place, String)>) -> Self {
        let mut notes = SideTable::default();
        ir.descendants(ir.root()).for_each(|op| notes[op] = notes_on(op));
        Self { graph: graph.clone(), notes }
    }

    /// What is said before the operation, and what after it.
    #[doc(hidden)]
    pub fn notes(&self, op: Op) -> [Option<&str>; 2] {
        [Place::Before, Place::After].map(|place| self.note(op, place))
    }

    fn note(&self, op: Op, place: Place) -> Option<&str> {
        self.notes[op].iter().find(|note| note.0 == place).map(|note| note.1.as_str())
    }

    /// Puts the notes on the operations, as the attributes `dataflow.before` and `dataflow.after`.
    pub fn annotate(&self, rewriter: &mut Rewriter<'_>) {
        for &op in (0..self.graph.node_count()).flat_map(|node| self.graph.ops(node)) {
            for (place, name) in [(Place::Before, "dataflow.before"), (Place::After, "dataflow.after")] {
                let text = self.note(op, place).map(|text| rewriter.context().string_attr(text));
                rewriter.set_attribute(op, name, text);
            }
        }
    }

    /// The flow graph in Graphviz's language, with the notes between the operations.
    pub fn to_dot(&self, ir: &Ir, names: &ValueNames, title: &str) -> String {
        let mut dot = format!("digraph \"{}\" {{\n  node [shape=box, fontname=monospace];\n", escape(title));
        for node in 0..self.graph.node_count() {
            let label: String = self.lines(ir, names, node).iter().map(|line| escape(line) + "\\l").collect();
            let _ = writeln!(dot, "  n{node} [label=\"{label}\"];");
        }
        for edge in &self.graph.edges {
            let bindings = edge.transfer.iter().flat_map(|transfer| transfer.bindings(ir));
            let copy = |(input, source): (Value, Option<Value>)| {
                source.map_or(names.of(input), |source| format!("{} = {}", names.of(input), names.of(source)))
            };
            let label = bindings.map(copy).collect::<Vec<_>>().join(", ");
            let _ = writeln!(dot, "  n{} -> n{} [label=\"{}\"];", edge.source, edge.target, escape(&label));
        }
        dot + "}\n"
    }

    fn lines(&self, ir: &Ir, names: &ValueNames, node: usize) -> Vec<String> {
        let list =
            |values: &[Value]| values.iter().map(|&value| names.of(value)).collect::<Vec<_>>().join(", ");
        let comment = |op, place| self.note(op, place).map(|note| format!("  // {note}"));
        let mut lines = Vec::new();
        for &op in self.graph.ops(node) {
            let before = comment(op, Place::Before).filter(|line| lines.last() != Some(line));
            lines.extend(before);
            let results = list(&ir.results(op).to_vec());
            let equals = if results.is_empty() { "" } else { " = " };
            lines.push(
                format!("{results}{equals}{} {}", ir.name(op), list(ir.operands(op))).trim_end().to_owned(),
            );
            lines.extend(comment(op, Place::After).filter(|_| !has_body(ir, op)));
        }
        // What holds after an operation with regions belongs where control goes on.
        let earlier = node.checked_sub(1).and_then(|earlier| self.graph.ops(earlier).last());
        if let Some(&op) = earlier.filter(|&&op| has_body(ir, op)) {
            let after = comment(op, Place::After).filter(|line| lines.first() != Some(line));
            lines.splice(..0, std::iter::once(format!("end of {}", ir.name(op))).chain(after));
        }
        lines
    }
}

fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"")
}
