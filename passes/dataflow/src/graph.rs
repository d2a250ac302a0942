//! One flow graph for branches and nested regions alike.

use std::ops::Range;

use terrace_ir::{Analysis, AnyBranch, AnyRegionFlow, Block, Ir, Op, SideTable};

use crate::transfer::Cause;
use crate::{Target, Transfer};

/// Longer runs are cut, which bounds what a cursor has to recompute.
const LONGEST_RUN: usize = 64;

/// The control flow of an [`Ir`], shared by all analyses of it: `ir.analysis::<FlowGraph>()`.
///
/// An operation with regions is passed as it is entered, and its results are defined by the transfers that
/// leave it. One without `RegionFlow` may run its regions any number of times in any order before it ends,
/// and is passed again after each.
#[derive(Default)]
pub struct FlowGraph {
    ops: Vec<Op>,
    /// The nodes: runs of `ops` that control passes straight through.
    runs: Vec<Range<usize>>,
    /// Sorted by source.
    pub(crate) edges: Vec<Edge>,
    /// For each node, and for a few past the last, how many edges start before it.
    first_edges: Vec<u32>,
    /// The blocks where the root's regions start.
    pub(crate) entries: Vec<Block>,
    /// Each operation's node and its position there.
    places: SideTable<Op, (u32, u32)>,
    starts: SideTable<Block, u32>,
}

pub(crate) struct Edge {
    pub(crate) source: usize,
    pub(crate) target: usize,
    /// `None` where control only falls through.
    pub(crate) transfer: Option<Transfer>,
}

impl Analysis for FlowGraph {
    const NAME: &'static str = "flow-graph";

    fn compute(ir: &Ir) -> Self {
        let mut graph = Self { entries: entry_blocks(ir, ir.root()).collect(), ..Self::default() };
        let owners = std::iter::once(ir.root()).chain(ir.descendants(ir.root()));
        let blocks = owners.flat_map(|op| ir.regions(op)).flat_map(|&region| ir.blocks(region));
        let ends: Vec<(Block, usize)> = blocks.map(|block| (block, graph.add_block(ir, block))).collect();
        for (block, end) in ends {
            for op in ir.ops(block).filter(|&op| has_body(ir, op)) {
                graph.enter_regions(ir, op);
            }
            graph.leave_block(ir, block, end);
        }
        graph.edges.sort_by_key(|edge| edge.source);
        for (earlier, edge) in graph.edges.iter().enumerate() {
            graph.first_edges.resize(edge.source + 1, earlier as u32);
        }
        graph.first_edges.resize(graph.runs.len() + 3, graph.edges.len() as u32);
        graph
    }
}

fn entry_blocks(ir: &Ir, op: Op) -> impl Iterator<Item = Block> {
    ir.regions(op).iter().filter_map(|&region| ir.entry_block(region))
}

/// Whether control can go inside the operation. An isolated one has a graph of its own.
pub(crate) fn has_body(ir: &Ir, op: Op) -> bool {
    entry_blocks(ir, op).next().is_some()
}

impl FlowGraph {
    /// Every way for control to move other than on to the next operation.
    pub fn transfers(&self) -> impl Iterator<Item = &Transfer> {
        self.edges.iter().filter_map(|edge| edge.transfer.as_ref())
    }

    /// The transfers that start at `op`.
    pub fn transfers_from(&self, op: Op) -> impl Iterator<Item = &Transfer> {
        // A terminator with regions of its own branches from the node after them.
        let node = self.place(op).0;
        let edges = &self.edges[self.edges_from(node).start..self.edges_from(node + 1).end];
        edges.iter().filter_map(|edge| edge.transfer.as_ref()).filter(move |transfer| transfer.from == op)
    }

    pub(crate) fn edges_from(&self, node: usize) -> Range<usize> {
        self.first_edges[node] as usize..self.first_edges[node + 1] as usize
    }

    /// Each edge: the node it leaves, the node it enters, and the transfer unless control only falls through.
    #[doc(hidden)]
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize, Option<&Transfer>)> {
        self.edges.iter().map(|edge| (edge.source, edge.target, edge.transfer.as_ref()))
    }

    /// How many nodes there are. The first is the entry.
    #[doc(hidden)]
    pub fn node_count(&self) -> usize {
        self.runs.len()
    }

    /// The operations that control passes straight through in a node. Those of a block are in nodes that follow
    /// each other, and one with regions ends its node.
    #[doc(hidden)]
    pub fn ops(&self, node: usize) -> &[Op] {
        &self.ops[self.runs[node].clone()]
    }

    pub(crate) fn place(&self, op: Op) -> (usize, usize) {
        let (node, position) = self.places[op];
        (node as usize, position as usize)
    }

    pub(crate) fn node_at(&self, target: Target) -> usize {
        match target {
            Target::Block(block) => self.starts[block] as usize,
            Target::After(op) => self.place(op).0 + 1,
        }
    }

    fn open_node(&mut self) -> usize {
        self.runs.push(self.ops.len()..self.ops.len());
        self.runs.len() - 1
    }

    /// Gives the block's last node.
    fn add_block(&mut self, ir: &Ir, block: Block) -> usize {
        let mut node = self.open_node();
        self.starts[block] = node as u32;
        for op in ir.ops(block) {
            let has_body = has_body(ir, op);
            let is_reentered = has_body && AnyRegionFlow::of(ir, op).is_none();
            if is_reentered || self.runs[node].len() == LONGEST_RUN {
                self.edges.push(Edge { source: node, target: node + 1, transfer: None });
                node = self.open_node();
            }
            self.places[op] = (node as u32, self.runs[node].len() as u32);
            self.ops.push(op);
            self.runs[node].end += 1;
            if has_body {
                node = self.open_node();
            }
        }
        node
    }

    fn add_transfer(&mut self, source: usize, transfer: Transfer) {
        self.edges.push(Edge { source, target: self.node_at(transfer.to), transfer: Some(transfer) });
    }

    fn add_region_edges(&mut self, ir: &Ir, source: usize, flow: AnyRegionFlow, from: Op) {
        let cause = Cause::RegionsOf(flow.op());
        for edge in flow.edges(ir, from, &|_| None) {
            // Entering an empty region is passing it by.
            let (to, forwarded) = Target::of_edge(ir, edge.to)
                .map_or((Target::After(flow.op()), 0..0), |to| (to, edge.forwarded));
            self.add_transfer(source, Transfer { from, to, cause, forwarded });
        }
    }

    fn enter_regions(&mut self, ir: &Ir, op: Op) {
        let node = self.place(op).0;
        if let Some(flow) = AnyRegionFlow::of(ir, op) {
            return self.add_region_edges(ir, node, flow, op);
        }
        for to in entry_blocks(ir, op).map(Target::Block).chain([Target::After(op)]) {
            self.add_transfer(node, Transfer { from: op, to, cause: Cause::RegionsOf(op), forwarded: 0..0 });
        }
    }

    fn leave_block(&mut self, ir: &Ir, block: Block, node: usize) {
        let last = ir.last_op(block);
        if let Some(from) = last.filter(|&last| !ir.successors(last).is_empty()) {
            let branch = AnyBranch::of(ir, from);
            for (number, &successor) in ir.successors(from).iter().enumerate() {
                let forwarded = branch.map_or(0..0, |branch| branch.successor_operands(ir, number));
                let (to, cause) = (Target::Block(successor), Cause::Successor(number));
                self.add_transfer(node, Transfer { from, to, cause, forwarded });
            }
        } else if let Some(owner) = ir.block_op(block).filter(|&owner| owner != ir.root()) {
            match AnyRegionFlow::of(ir, owner).zip(last) {
                Some((flow, from)) => self.add_region_edges(ir, node, flow, from),
                None => self.edges.push(Edge { source: node, target: self.place(owner).0, transfer: None }),
            }
        }
    }
}
