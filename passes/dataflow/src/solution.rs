//! Reading a solution, which is stored only where runs of operations start.

use std::sync::Arc;

use terrace_ir::{Block, Ir, Op, Rewriter};

use crate::graph::has_body;
use crate::points::nth_in_flow;
use crate::problem::carry;
use crate::{Dataflow, Direction, FlowGraph, Step, Target, Transfer};

/// A solved problem. It describes the IR as it was, so read all that is needed before editing.
pub struct Solution<A: Dataflow> {
    analysis: A,
    pub(crate) graph: Arc<FlowGraph>,
    inlets: Vec<Option<A::Value>>,
}

impl<A: Dataflow> Solution<A> {
    pub(crate) fn new(analysis: A, graph: Arc<FlowGraph>, inlets: Vec<Option<A::Value>>) -> Self {
        Self { analysis, graph, inlets }
    }

    /// The problem that was solved.
    pub fn analysis(&self) -> &A {
        &self.analysis
    }

    /// Something to read values with.
    pub fn cursor<'a>(&'a self, ir: &'a Ir) -> Cursor<'a, A> {
        Cursor { solution: self, ir, node: None, steps: 0, current: None, trail: Vec::new() }
    }

    /// Runs an action routine. `decide` sees each operation that is reached, in order, with the values before
    /// and after it. When all are decided, `edit` carries out each decision, with the rewriter placed before
    /// the operation; one that an earlier edit erased is skipped. Gives the number of edits.
    pub fn act<D>(
        &self,
        rewriter: &mut Rewriter<'_>,
        mut decide: impl FnMut(&Ir, Op, &A::Value, Option<&A::Value>) -> Option<D>,
        mut edit: impl FnMut(&mut Rewriter<'_>, Op, D),
    ) -> usize {
        let ir: &Ir = rewriter;
        let (mut before, mut after) = (self.cursor(ir), self.cursor(ir));
        let decision = |op| Some((op, decide(ir, op, before.before(op)?, after.after(op))?));
        let decisions: Vec<(Op, D)> = ir.descendants(ir.root()).filter_map(decision).collect();
        let mut edits = 0;
        for (op, decision) in decisions {
            if !rewriter.is_erased(op) {
                rewriter.before(op);
                edit(rewriter, op, decision);
                edits += 1;
            }
        }
        edits
    }
}

/// Recomputes the value at any point from the nearest stored one. Visiting operations in order, or in
/// reverse, costs one or two flow functions each.
///
/// "Before" and "after" are in the order of execution, whichever way the analysis flows. A value is `None`
/// where the flow never arrives.
pub struct Cursor<'a, A: Dataflow> {
    solution: &'a Solution<A>,
    ir: &'a Ir,
    node: Option<usize>,
    /// How many of the node's operations `current` has been carried across.
    steps: usize,
    current: Option<A::Value>,
    /// The values after one step, two steps and so on. It is kept only once the cursor has gone back.
    trail: Vec<A::Value>,
}

impl<A: Dataflow> Cursor<'_, A> {
    /// The value just before the operation.
    pub fn before(&mut self, op: Op) -> Option<&A::Value> {
        let (node, position) = self.solution.graph.place(op);
        self.at(node, position)
    }

    /// The value just after the operation and all that it holds.
    pub fn after(&mut self, op: Op) -> Option<&A::Value> {
        if has_body(self.ir, op) { self.at_target(Target::After(op)) } else { self.entered(op) }
    }

    /// The value at the start of the block, where its arguments are already defined.
    pub fn at_start(&mut self, block: Block) -> Option<&A::Value> {
        self.at_target(Target::Block(block))
    }

    /// The value where a transfer arrives, which all the transfers to there share.
    pub fn at_target(&mut self, target: Target) -> Option<&A::Value> {
        self.at(self.solution.graph.node_at(target), 0)
    }

    /// The value where the transfer starts, which all the transfers from there share.
    pub fn at_source(&mut self, transfer: &Transfer) -> Option<&A::Value> {
        let enters = transfer.region_op() == Some(transfer.from);
        if enters { self.entered(transfer.from) } else { self.after(transfer.from) }
    }

    /// The value that this transfer alone delivers, in the direction of the flow.
    pub fn along(&mut self, transfer: &Transfer) -> Option<A::Value> {
        let value = self.flowing_into(Step::Transfer(transfer))?.clone();
        carry(&self.solution.analysis, self.ir, [Step::Transfer(transfer)], value)
    }

    fn flowing_into(&mut self, step: Step<'_>) -> Option<&A::Value> {
        self.beside(step, A::DIRECTION)
    }

    /// The value on the side of `step` that a flow in `direction` comes from.
    pub(crate) fn beside(&mut self, step: Step<'_>, direction: Direction) -> Option<&A::Value> {
        match (step, direction) {
            (Step::Op(op), Direction::Forward) => self.before(op),
            (Step::Op(op), Direction::Backward) => self.entered(op),
            (Step::Transfer(transfer), Direction::Forward) => self.at_source(transfer),
            (Step::Transfer(transfer), Direction::Backward) => self.at_target(transfer.to),
        }
    }

    /// The value after the operation itself, and before anything inside it.
    fn entered(&mut self, op: Op) -> Option<&A::Value> {
        let (node, position) = self.solution.graph.place(op);
        self.at(node, position + 1)
    }

    /// The value after `position` of the node's operations have run.
    pub(crate) fn at(&mut self, node: usize, position: usize) -> Option<&A::Value> {
        let Solution { analysis, graph, inlets } = self.solution;
        let (inlet, ops) = (inlets[node].as_ref()?, graph.ops(node));
        let steps = A::DIRECTION.orient(position, ops.len() - position).0;
        if steps == 0 {
            return Some(inlet);
        }
        if self.node != Some(node) {
            (self.node, self.steps, self.current) = (Some(node), 0, None);
            self.trail.clear();
        }
        let flow = |index, value: &mut A::Value| {
            analysis.flow(self.ir, nth_in_flow(ops, index, A::DIRECTION), value)
        };
        if steps >= self.steps {
            let current = self.current.get_or_insert_with(|| inlet.clone());
            (self.steps..steps).for_each(|index| flow(index, current));
            self.steps = steps;
            return Some(current);
        }
        while self.trail.len() < steps {
            let mut value = self.trail.last().unwrap_or(inlet).clone();
            flow(self.trail.len(), &mut value);
            self.trail.push(value);
        }
        Some(&self.trail[steps - 1])
    }
}
