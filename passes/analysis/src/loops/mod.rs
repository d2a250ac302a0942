//! The loops of a body. Natural loops of branches and operations that repeat their regions look alike.
//!
//! A cycle that can be entered at several blocks is no loop: its blocks belong to the loop around it.

mod find;
mod jump;
mod trips;

use std::ops::{Index, Range};
use std::sync::Arc;

pub use jump::Jump;
use terrace_ir::{Analysis, AnyBranch, Block, Dominators, Handle, Ir, Op, SideTable, Value};
pub use trips::ExitTest;

/// Names one of the [`Loops`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LoopId(u32);

impl Handle for LoopId {
    fn index(self) -> usize {
        self.0 as usize
    }

    fn from_index(index: usize) -> Self {
        Self(index as u32)
    }
}

/// One loop. It refers to blocks alone, so it stays true while operations are made, moved and replaced.
#[derive(Clone, Debug)]
pub struct Loop {
    /// Where each trip starts. Its arguments are the induction variables and the carried values.
    pub header: Block,
    /// The loop directly around it.
    pub parent: Option<LoopId>,
    /// How many loops are around it.
    pub depth: usize,
    /// The blocks that are in no loop inside it, each after those that dominate it or hold it.
    #[doc(hidden)]
    pub own_blocks: Vec<Block>,
    /// The ways into its header from outside.
    pub entries: Vec<Jump>,
    /// The branches to its header from blocks that cannot be reached.
    #[doc(hidden)]
    pub dead_entries: Vec<Jump>,
    /// The ways back to its header.
    pub latches: Vec<Jump>,
    /// The ways out of it.
    pub exits: Vec<Jump>,
    is_structured: bool,
    /// The numbers of itself and of the loops inside it.
    nest: Range<u32>,
}

impl Loop {
    /// The operation that it is, unless it is made of branches.
    pub fn op(&self, ir: &Ir) -> Option<Op> {
        ir.block_op(self.header).filter(|_| self.is_structured)
    }

    /// The operation that a remark about it should point at.
    #[doc(hidden)]
    pub fn anchor(&self, ir: &Ir) -> Op {
        self.op(ir).or(ir.last_op(self.header)).expect("the header of a natural loop ends with a branch")
    }

    /// The operation before which to put what should run once each time the loop is reached: the loop
    /// itself, or the only branch into it if that goes nowhere else.
    pub fn preheader(&self, ir: &Ir) -> Option<Op> {
        let &[entry] = self.entries.as_slice() else { return None };
        let op = entry.op(ir);
        let only_jumps =
            || ir.successors(op).len() == 1 && AnyBranch::of(ir, op).is_some() && ir.is_free_of_effects(op);
        (if self.is_structured { Some(op) == self.op(ir) } else { only_jumps() }).then_some(op)
    }

    /// The branches into it from outside: each terminator, and the number of its successor.
    #[doc(hidden)]
    pub fn entering_branches(&self, ir: &Ir) -> Vec<(Op, usize)> {
        let branch = |&entry: &Jump| match entry {
            Jump::Branch { successor, .. } => Some((entry.op(ir), successor)),
            _ => None,
        };
        self.entries.iter().filter_map(branch).collect()
    }

    /// Whether no loop is inside it.
    pub fn is_innermost(&self) -> bool {
        self.nest.len() == 1
    }

    /// What the header's argument number `index` is on the first trip, if every entry passes one value.
    pub fn initial(&self, ir: &Ir, index: usize) -> Option<Value> {
        passed_by_all(ir, &self.entries, index)
    }

    /// What the header's argument number `index` is on the next trip, if every latch passes one value.
    pub fn next(&self, ir: &Ir, index: usize) -> Option<Value> {
        passed_by_all(ir, &self.latches, index)
    }
}

fn passed_by_all(ir: &Ir, jumps: &[Jump], index: usize) -> Option<Value> {
    let (first, others) = jumps.split_first()?;
    first.passed(ir, index).filter(|&value| others.iter().all(|jump| jump.passed(ir, index) == Some(value)))
}

/// The forest of loops of one [`Ir`]. Code that cannot be reached is in none.
pub struct Loops {
    /// Each before those inside it.
    loops: Vec<Loop>,
    innermost: SideTable<Block, Option<LoopId>>,
    dominators: Arc<Dominators>,
}

impl Analysis for Loops {
    const NAME: &'static str = "loops";

    fn compute(ir: &Ir) -> Self {
        find::find(ir)
    }
}

impl Index<LoopId> for Loops {
    type Output = Loop;

    fn index(&self, id: LoopId) -> &Loop {
        &self.loops[id.index()]
    }
}

impl Loops {
    /// Every loop, each before those inside it. Reverse it to go from the inside out.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = LoopId> + ExactSizeIterator + use<> {
        (0..self.loops.len() as u32).map(LoopId)
    }

    /// The innermost loop that holds the block.
    pub fn of_block(&self, block: Block) -> Option<LoopId> {
        self.innermost[block]
    }

    /// The innermost loop that holds the operation. A structured loop is not inside itself.
    pub fn of_op(&self, ir: &Ir, op: Op) -> Option<LoopId> {
        self.of_block(ir.parent_block(op)?)
    }

    /// The innermost loop that defines the value.
    pub fn of_value(&self, ir: &Ir, value: Value) -> Option<LoopId> {
        self.of_block(ir.defining_block(value)?)
    }

    /// The loop whose header the block is.
    pub fn headed_by(&self, block: Block) -> Option<LoopId> {
        self.of_block(block).filter(|&id| self[id].header == block)
    }

    /// The loop and those around it, from the inside out.
    pub fn outwards(&self, id: LoopId) -> impl Iterator<Item = LoopId> + '_ {
        std::iter::successors(Some(id), |&id| self[id].parent)
    }

    /// Whether `inner` is `outer` or is inside it.
    pub fn encloses(&self, outer: LoopId, inner: LoopId) -> bool {
        self[outer].nest.contains(&inner.0)
    }

    /// Whether the block is in the loop, at any depth.
    pub fn contains(&self, id: LoopId, block: Block) -> bool {
        self.of_block(block).is_some_and(|inner| self.encloses(id, inner))
    }

    /// Whether the value is defined outside the loop.
    pub fn is_invariant(&self, ir: &Ir, id: LoopId, value: Value) -> bool {
        ir.defining_block(value).is_some_and(|block| !self.contains(id, block))
    }

    /// All the blocks of the loop, with those of inner loops and of nested regions.
    pub fn blocks(&self, id: LoopId) -> impl Iterator<Item = Block> + '_ {
        self[id].nest.clone().flat_map(|inner| self[LoopId(inner)].own_blocks.iter().copied())
    }

    /// Whether every trip that reaches a latch has run the block.
    pub fn runs_on_every_trip(&self, ir: &Ir, id: LoopId, block: Block) -> bool {
        let is_before = |last: Block| {
            if ir.block_region(block) == ir.block_region(last) {
                return self.dominators.dominates(block, last);
            }
            block == self[id].header
        };
        self.contains(id, block) && self[id].latches.iter().all(|latch| latch.from().is_some_and(is_before))
    }
}
