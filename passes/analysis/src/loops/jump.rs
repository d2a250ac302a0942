//! One edge of control flow, whether a branch or an operation with regions makes it.

use std::ops::Range;

use terrace_dialects::affine;
use terrace_ir::{AnyBranch, AnyRegionFlow, Block, Definition, Edge, EdgeTarget, Edges, Ir, Op, Value};

/// A way for control to go from one block to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Jump {
    /// A branch.
    Branch {
        /// The block that it ends.
        from: Block,
        /// The number of the successor.
        successor: usize,
    },
    /// Into a region.
    Enter {
        /// The block that ends by leaving a region of the same operation, or none when that one starts.
        from: Option<Block>,
        /// The region's entry block.
        to: Block,
    },
    /// Out of a region, and past its operation.
    Leave {
        /// The block that ends so.
        from: Block,
    },
}

impl Jump {
    /// The block whose terminator makes it.
    pub fn from(self) -> Option<Block> {
        match self {
            Self::Branch { from, .. } | Self::Leave { from } => Some(from),
            Self::Enter { from, .. } => from,
        }
    }

    /// The block that it starts.
    pub fn to(self, ir: &Ir) -> Option<Block> {
        match self {
            Self::Branch { from, successor } => Some(ir.block_successors(from)[successor]),
            Self::Enter { to, .. } => Some(to),
            Self::Leave { .. } => None,
        }
    }

    /// The operation that makes it, and whose operands go with it.
    pub fn op(self, ir: &Ir) -> Op {
        let op = match self {
            Self::Enter { from: None, to } => ir.block_op(to),
            _ => self.from().and_then(|from| ir.last_op(from)),
        };
        op.expect("stale jump: its block was emptied or erased")
    }

    /// How many of the target's inputs are made up, and the positions of the operands that are the rest.
    #[doc(hidden)]
    pub fn operands(self, ir: &Ir) -> Option<(usize, Range<usize>)> {
        let op = self.op(ir);
        let (owner, target) = match self {
            Self::Branch { successor, .. } => {
                return Some((0, AnyBranch::of(ir, op)?.successor_operands(ir, successor)));
            }
            Self::Enter { to, .. } => (ir.block_op(to)?, EdgeTarget::Region(ir.block_region(to)?)),
            Self::Leave { from } => ir.block_op(from).map(|owner| (owner, EdgeTarget::After(owner)))?,
        };
        let mut edges = region_edges(ir, owner, op).into_iter().filter(|edge| edge.to == target);
        let edge = edges.next()?;
        edges.all(|other| other == edge).then_some((edge.produced, edge.forwarded))
    }

    /// The position of the operand that becomes the target's input number `index`.
    #[doc(hidden)]
    pub fn operand_for(self, ir: &Ir, index: usize) -> Option<usize> {
        let (produced, mut forwarded) = self.operands(ir)?;
        forwarded.nth(index.checked_sub(produced)?)
    }

    /// The value that becomes the target's input number `index`.
    pub fn passed(self, ir: &Ir, index: usize) -> Option<Value> {
        Some(ir.operands(self.op(ir))[self.operand_for(ir, index)?])
    }

    /// All the jumps between an operation and its regions, but for one that skips them all.
    pub(crate) fn all_of(ir: &Ir, op: Op) -> Vec<Self> {
        let blocks = ir.regions(op).iter().flat_map(|&region| ir.blocks(region));
        let ends = blocks.filter(|&block| ir.block_successors(block).is_empty());
        let sources = ends.filter_map(|block| Some((Some(block), ir.last_op(block)?)));
        let jumps = std::iter::once((None, op)).chain(sources).flat_map(|(from, source)| {
            region_edges(ir, op, source).into_iter().filter_map(move |edge| match edge.to {
                EdgeTarget::Region(region) => Some(Self::Enter { from, to: ir.entry_block(region)? }),
                EdgeTarget::After(_) => Some(Self::Leave { from: from? }),
            })
        });
        jumps.collect()
    }

    /// What `value` is a copy of, if it is the argument of a region that only one other region leads to,
    /// as with the second region of an `scf.while`. Otherwise `value` itself.
    pub(crate) fn source_of(ir: &Ir, value: Value) -> Value {
        let Definition::Argument(block, index) = ir.definition(value) else { return value };
        let is_entry = ir.block_region(block).and_then(|region| ir.entry_block(region)) == Some(block);
        let Some(op) = ir.block_op(block).filter(|&op| is_entry && ir.regions(op).len() > 1) else {
            return value;
        };
        let mut ways = Self::all_of(ir, op).into_iter().filter(|jump| jump.to(ir) == Some(block));
        ways.next().filter(|_| ways.next().is_none()).and_then(|way| way.passed(ir, index)).unwrap_or(value)
    }
}

/// Where control may go from `from`, which is `op` or a terminator that leaves one of its regions.
fn region_edges(ir: &Ir, op: Op, from: Op) -> Edges {
    if let Some(flow) = AnyRegionFlow::of(ir, op) {
        return flow.edges(ir, from, &|_| None);
    }
    if !ir.is::<affine::Parallel>(op) {
        return Edges::new();
    }
    // Its results are reductions, and so no edge forwards anything.
    Edges::from(
        [EdgeTarget::Region(ir.regions(op)[0]), EdgeTarget::After(op)].map(|to| Edge::producing(ir, to)),
    )
}
