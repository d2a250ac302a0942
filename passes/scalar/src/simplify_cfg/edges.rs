//! The edges of a region, and the values that go along them.

use rustc_hash::FxHashMap;
use terrace_ir::{AnyBranch, Block, Dominators, Ir, Op, Region, Value};

/// One successor of a terminator.
#[derive(Clone, Copy)]
pub(super) struct Jump {
    pub op: Op,
    pub index: usize,
}

impl Jump {
    pub fn all_from(ir: &Ir, block: Block) -> impl Iterator<Item = Self> + use<> {
        let (end, count) = (ir.last_op(block), ir.block_successors(block).len());
        end.into_iter().flat_map(move |op| (0..count).map(move |index| Self { op, index }))
    }

    pub fn source(self, ir: &Ir) -> Block {
        ir.parent_block(self.op).expect("a terminator is in a block")
    }

    pub fn dest(self, ir: &Ir) -> Block {
        ir.successors(self.op)[self.index]
    }

    /// The values that become the arguments of the destination, if the terminator tells.
    pub fn passed(self, ir: &Ir) -> Option<&[Value]> {
        Some(&ir.operands(self.op)[AnyBranch::of(ir, self.op)?.successor_operands(ir, self.index)])
    }
}

/// A region's graph, as it was when this was made.
pub(super) struct Graph {
    /// The reachable blocks, each before those that it dominates.
    pub blocks: Vec<Block>,
    pub dominators: Dominators,
    incoming: FxHashMap<Block, Vec<Jump>>,
}

impl Graph {
    pub fn of(ir: &Ir, region: Region) -> Self {
        let mut dominators = Dominators::default();
        let blocks = dominators.add_region(ir, region);
        let mut graph = Self { blocks, dominators, incoming: Default::default() };
        for jump in graph.blocks.iter().flat_map(|&block| Jump::all_from(ir, block)) {
            graph.incoming.entry(jump.dest(ir)).or_default().push(jump);
        }
        graph
    }

    pub fn incoming(&self, block: Block) -> &[Jump] {
        self.incoming.get(&block).map_or(&[], Vec::as_slice)
    }
}
