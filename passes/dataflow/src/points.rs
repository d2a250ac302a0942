//! The flow graph as one direction sees it: points that hold values, and arcs that change them.

use terrace_ir::Op;

use crate::order::{Adjacency, Order};
use crate::{Direction, FlowGraph, Step, Target};

/// What happens along an [`Arc`].
#[derive(Clone, Copy)]
pub(crate) enum Label {
    Node(usize),
    Edge(usize),
    Nothing,
}

#[derive(Clone, Copy)]
pub(crate) struct Arc {
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) label: Label,
}

/// The point that holds the boundary value.
pub(crate) const SOURCE: usize = 0;

/// The point where the flow comes into a node: its end, when the flow is backward.
pub(crate) fn inlet(node: usize) -> usize {
    2 * node + 1
}

pub(crate) fn outlet(node: usize) -> usize {
    2 * node + 2
}

/// The node that a point is the inlet of.
pub(crate) fn node_of_inlet(point: usize) -> Option<usize> {
    (point % 2 == 1).then_some(point / 2)
}

pub(crate) struct Points {
    pub(crate) count: usize,
    pub(crate) arcs: Vec<Arc>,
    pub(crate) order: Order,
}

impl Points {
    pub(crate) fn new(graph: &FlowGraph, direction: Direction) -> Self {
        let nodes = 0..graph.node_count();
        let mut arcs: Vec<Arc> =
            nodes.map(|node| Arc { from: inlet(node), to: outlet(node), label: Label::Node(node) }).collect();
        arcs.extend(graph.edges.iter().enumerate().map(|(index, edge)| {
            let (from, to) = direction.orient(edge.source, edge.target);
            Arc { from: outlet(from), to: inlet(to), label: Label::Edge(index) }
        }));
        let boundary = match direction {
            Direction::Forward => {
                graph.entries.iter().map(|&block| graph.node_at(Target::Block(block))).collect()
            }
            Direction::Backward => exits(graph),
        };
        arcs.extend(boundary.into_iter().map(|node| Arc {
            from: SOURCE,
            to: inlet(node),
            label: Label::Nothing,
        }));
        let count = inlet(graph.node_count());
        let order = Order::new(count, SOURCE, arcs.iter().map(|arc| (arc.from, arc.to)));
        arcs.retain(|arc| order.rank(arc.from).is_some());
        Self { count, arcs, order }
    }
}

/// The nodes that control goes nowhere from, and one in each loop that it never leaves.
fn exits(graph: &FlowGraph) -> Vec<usize> {
    let count = graph.node_count();
    let successors = Adjacency::new(count, graph.edges.iter().map(|edge| (edge.source, edge.target)));
    let predecessors = Adjacency::new(count, graph.edges.iter().map(|edge| (edge.target, edge.source)));
    // A search against the edges finishes last in a component that has no way out.
    let (mut seen, mut finished) = (vec![false; count], Vec::new());
    for node in (0..count).rev() {
        predecessors.search(node, &mut seen, |_| {}, |node| finished.push(node));
    }
    seen.fill(false);
    let mut exits = Vec::new();
    for node in (0..count).filter(|&node| successors.of(node).is_empty()).chain(finished.into_iter().rev()) {
        if !seen[node] {
            exits.push(node);
            predecessors.search(node, &mut seen, |_| {}, |_| {});
        }
    }
    exits
}

impl Label {
    /// The steps along it, in the order of the flow.
    pub(crate) fn steps(self, graph: &FlowGraph, direction: Direction) -> impl Iterator<Item = Step<'_>> {
        let (ops, transfer) = match self {
            Self::Node(node) => (graph.ops(node), None),
            Self::Edge(edge) => (&[][..], graph.edges[edge].transfer.as_ref()),
            Self::Nothing => (&[][..], None),
        };
        let ops = (0..ops.len()).map(move |index| Step::Op(nth_in_flow(ops, index, direction)));
        ops.chain(transfer.map(Step::Transfer))
    }
}

pub(crate) fn nth_in_flow(ops: &[Op], index: usize, direction: Direction) -> Op {
    ops[direction.orient(index, ops.len() - 1 - index).0]
}
