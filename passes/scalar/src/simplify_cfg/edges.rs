//! The edges of a region, and the values that go along them.

use std::sync::Arc;

use smallvec::SmallVec;
use terrace_ir::{Analysis, AnyBranch, Block, Dominators, Ir, Op, Region, SideTable, Value};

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

/// The graphs of the regions with branches. A step that changes no branch leaves it for the next.
pub(super) struct Graph {
    pub dominators: Arc<Dominators>,
    incoming: SideTable<Block, SmallVec<[Jump; 2]>>,
}

impl Analysis for Graph {
    const NAME: &'static str = "simplify-cfg-graph";
    const CONTROL_FLOW_ONLY: bool = true;

    fn compute(ir: &Ir) -> Self {
        let dominators = ir.analysis::<Dominators>();
        let mut incoming = SideTable::<Block, SmallVec<_>>::default();
        for region in ir.regions_with_branches() {
            for jump in
                dominators.reachable_blocks(region).iter().flat_map(|&block| Jump::all_from(ir, block))
            {
                incoming[jump.dest(ir)].push(jump);
            }
        }
        Self { dominators, incoming }
    }
}

impl Graph {
    /// The reachable blocks, each before those that it dominates.
    pub fn blocks(&self, region: Region) -> &[Block] {
        self.dominators.reachable_blocks(region)
    }

    pub fn incoming(&self, block: Block) -> &[Jump] {
        &self.incoming[block]
    }
}
