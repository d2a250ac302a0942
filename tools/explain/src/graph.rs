//! A function's flow graph, with the solution of every analysis on it.

use serde_json::{Value, json};
use terrace_analysis::ANALYSES;
use terrace_dataflow::{Detail, FlowGraph, Report, Target, Transfer};
use terrace_ir::text::ValueNames;
use terrace_ir::{Ir, Op};

use crate::layout::Layouts;
use crate::outline::Body;

/// What `graph.js` draws. Lines count from the function's first.
pub(crate) fn describe(body: &Body<'_>, names: &ValueNames, layouts: &Layouts) -> Value {
    let (ir, graph) = (body.ir, body.ir.analysis::<FlowGraph>());
    let nodes = || (0..graph.node_count()).map(|node| graph.ops(node));
    let item =
        |&op: &Op| body.line_of(op).map_or_else(|| json!(ir.name(op)), |line| json!(line - body.lines.start));
    let node =
        |ops: &[Op]| json!({ "head": head(body, ops), "items": ops.iter().map(item).collect::<Vec<_>>() });
    let facts = |report: Report| -> Vec<Vec<Value>> {
        let noted = |(item, &op): (usize, &Op)| {
            let [before, after] = report.notes(op);
            before.or(after).map(|_| json!([item, before, after]))
        };
        nodes().map(|ops| ops.iter().enumerate().filter_map(noted).collect()).collect()
    };
    let edge = |(from, to, transfer): (usize, usize, Option<&Transfer>)| {
        json!([from, to, transfer.map(|transfer| label(ir, transfer))])
    };
    json!({
        "nodes": nodes().map(node).collect::<Vec<_>>(),
        "edges": graph.edges().map(edge).collect::<Vec<_>>(),
        "layout": layouts.of((graph.node_count(), graph.edges().map(|(from, to, _)| (from, to)).collect())),
        "facts": ANALYSES.iter().map(|(_, solve)| facts(solve(ir, names, Detail::Nodes))).collect::<Vec<_>>(),
    })
}

/// The line of the node's label, or else words for where it is.
fn head(body: &Body<'_>, ops: &[Op]) -> Value {
    let ir = body.ir;
    let Some((first, block)) = ops.first().and_then(|&first| Some((first, ir.parent_block(first)?))) else {
        return json!("end");
    };
    match (ir.previous_op(first), body.label_of(block), ir.block_op(block).filter(|&op| op != ir.root())) {
        (Some(earlier), ..) if ir.regions(earlier).is_empty() => json!("continued"),
        (Some(earlier), ..) => json!(format!("after {}", ir.name(earlier))),
        (None, Some(line), _) => json!(line - body.lines.start),
        (None, None, Some(owner)) if ir.regions(owner).len() > 1 => {
            let position = ir
                .regions(owner)
                .iter()
                .take_while(|&&region| Some(region) != ir.block_region(block))
                .count();
            json!(format!("in {}, region {}", ir.name(owner), position + 1))
        }
        (None, None, Some(owner)) => json!(format!("in {}", ir.name(owner))),
        (None, None, None) => json!("entry"),
    }
}

/// Which way an edge goes, where there is a choice.
fn label(ir: &Ir, transfer: &Transfer) -> String {
    let has_condition =
        || ir.operands(transfer.from).first().is_some_and(|&first| ir.ty(first) == ir.context().int_type(1));
    match (transfer.successor(), ir.successors(transfer.from).len(), transfer.to) {
        (Some(number), 2, _) if has_condition() => (number == 0).to_string(),
        (Some(number), 2.., _) => format!("#{number}"),
        (None, _, Target::After(op)) if op == transfer.from => "skip".to_owned(),
        _ => String::new(),
    }
}
