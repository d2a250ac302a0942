//! Iterating over what an operation, a region or a block holds.

use std::iter::successors;

use super::{Block, Handle, Ir, Op, Region, Value};
use crate::Traits;

impl Ir {
    /// The arguments of the region's entry block, if it has one.
    #[inline]
    pub fn region_arguments(&self, region: Region) -> &[Value] {
        self.entry_block(region).map_or(&[], |entry| self.arguments(entry))
    }

    /// Whether the operation that holds the region lets it have several blocks.
    #[doc(hidden)]
    pub fn allows_branches(&self, region: Region) -> bool {
        let Some(op) = self.region_op(region) else { return true };
        let (declared, regions) = (self.def(op).spec.regions, self.regions(op));
        // The last field may be a list, and so stands for all the later regions.
        let field = declared.iter().zip(regions).find(|&(_, &other)| other == region).map(|(field, _)| field);
        let one_block = field.or(declared.last()).is_some_and(|field| field.one_block);
        // Only a region of one block may do without a terminator.
        let last = self.last_block(region).and_then(|block| self.last_op(block));
        let is_open =
            last.is_some_and(|last| self.def(last).is_registered() && !self.has(last, Traits::TERMINATOR));
        !one_block && !is_open && !self.has(op, Traits::SINGLE_BLOCK) && !self.has(op, Traits::GRAPH_REGIONS)
    }

    /// The operation that ends the region's last block.
    ///
    /// # Panics
    /// If there is none.
    #[inline]
    pub fn terminator(&self, region: Region) -> Op {
        self.last_block(region).and_then(|block| self.last_op(block)).expect("the region has a terminator")
    }

    /// The block's operations, in order.
    #[inline]
    pub fn ops(&self, block: Block) -> impl Iterator<Item = Op> + '_ {
        successors(self.first_op(block), |&op| self.next_op(op))
    }

    /// The region's blocks, in order.
    #[inline]
    pub fn blocks(&self, region: Region) -> impl Iterator<Item = Block> + '_ {
        successors(self.entry_block(region), |&block| self.next_block(block))
    }

    /// The operations directly in the operation's regions, in order.
    pub fn children(&self, op: Op) -> impl Iterator<Item = Op> + '_ {
        self.regions(op).iter().flat_map(|&region| self.blocks(region)).flat_map(|block| self.ops(block))
    }

    /// The operations around this one, from its parent out to the root.
    pub fn ancestors(&self, op: Op) -> impl Iterator<Item = Op> + '_ {
        successors(self.parent_op(op), |&op| self.parent_op(op))
    }

    /// Every operation inside this one, each before those it holds. It does not enter nested `Ir`s.
    /// Collect it first to edit while walking.
    pub fn descendants(&self, op: Op) -> impl Iterator<Item = Op> + '_ {
        successors(self.first_in(self.regions(op)), move |&current| {
            self.first_in(self.regions(current)).or_else(|| self.next_inside(current, op))
        })
    }

    /// The isolated operations inside the root, in order.
    pub(crate) fn isolated_ops(&self) -> impl Iterator<Item = Op> + '_ {
        let has_any = self.control.iter().any(|control| control.nested.is_some());
        has_any
            .then(|| self.descendants(self.root()).filter(|&op| self.nested(op).is_some()))
            .into_iter()
            .flatten()
    }

    /// The regions that have more than one block.
    #[doc(hidden)]
    pub fn regions_with_branches(&self) -> Vec<Region> {
        self.all_regions().filter(|&region| self.entry_block(region) != self.last_block(region)).collect()
    }

    /// The regions of every operation, in no useful order.
    pub(crate) fn all_regions(&self) -> impl Iterator<Item = Region> + '_ {
        (0..self.regions.entries.len()).map(Region::from_index).filter(|&it| self.region_op(it).is_some())
    }

    /// Whether the value is defined somewhere inside the operation.
    pub fn is_defined_inside(&self, value: Value, op: Op) -> bool {
        let owner = self.defining_block(value).and_then(|block| self.block_op(block));
        successors(owner, |&inner| self.parent_op(inner)).any(|ancestor| ancestor == op)
    }

    #[inline]
    fn first_in(&self, regions: &[Region]) -> Option<Op> {
        regions.iter().find_map(|&region| self.blocks(region).find_map(|block| self.first_op(block)))
    }

    /// The operation that follows `op` and all it holds, without leaving `top`.
    #[inline]
    fn next_inside(&self, mut op: Op, top: Op) -> Option<Op> {
        while op != top {
            if let Some(next) = self.next_op(op) {
                return Some(next);
            }
            let block = self.parent_block(op)?;
            let mut later_blocks = successors(self.next_block(block), |&block| self.next_block(block));
            if let Some(next) = later_blocks.find_map(|block| self.first_op(block)) {
                return Some(next);
            }
            let region = self.block_region(block)?;
            op = self.region_op(region)?;
            let regions = self.regions(op);
            let position = regions.iter().position(|&sibling| sibling == region)?;
            if let Some(next) = self.first_in(&regions[position + 1..]) {
                return Some(next);
            }
        }
        None
    }
}
