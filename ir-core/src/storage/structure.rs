//! Reading how operations, blocks and regions hold each other, and where values come from.

use smallvec::SmallVec;

use super::{Block, Definition, Handle, Ir, Op, Owner, Region, Value};
use crate::{Location, OpKind, Type};

impl Ir {
    /// The block that holds the operation. The root has none.
    #[inline]
    pub fn parent_block(&self, op: Op) -> Option<Block> {
        self.data(op).block
    }

    /// The region that holds the operation.
    #[inline]
    pub fn parent_region(&self, op: Op) -> Option<Region> {
        self.block_region(self.parent_block(op)?)
    }

    /// The operation that holds the operation.
    #[inline]
    pub fn parent_op(&self, op: Op) -> Option<Op> {
        self.block_op(self.parent_block(op)?)
    }

    /// The operation after this one in its block.
    #[inline]
    pub fn next_op(&self, op: Op) -> Option<Op> {
        self.data(op).next
    }

    /// The operation before this one in its block.
    #[inline]
    pub fn previous_op(&self, op: Op) -> Option<Op> {
        self.data(op).previous
    }

    /// The block's arguments.
    #[inline]
    pub fn arguments(&self, block: Block) -> &[Value] {
        &self.blocks[block].arguments
    }

    /// The block's first operation.
    #[inline]
    pub fn first_op(&self, block: Block) -> Option<Op> {
        self.blocks[block].first
    }

    /// The block's last operation, which in valid IR is its terminator if it needs one.
    #[inline]
    pub fn last_op(&self, block: Block) -> Option<Op> {
        self.blocks[block].last
    }

    /// The blocks that this block's terminator may branch to.
    #[inline]
    pub fn block_successors(&self, block: Block) -> &[Block] {
        self.last_op(block).map_or(&[], |terminator| self.successors(terminator))
    }

    /// The region that holds the block, unless it has been erased or not yet placed.
    #[inline]
    pub fn block_region(&self, block: Block) -> Option<Region> {
        self.blocks[block].region
    }

    /// The operation that holds the block.
    #[inline]
    pub fn block_op(&self, block: Block) -> Option<Op> {
        self.region_op(self.block_region(block)?)
    }

    /// The block after this one in its region.
    #[inline]
    pub fn next_block(&self, block: Block) -> Option<Block> {
        self.blocks[block].next
    }

    /// The operation that holds the region.
    #[inline]
    pub fn region_op(&self, region: Region) -> Option<Op> {
        self.regions[region].op
    }

    /// The region's first block, unless it is empty.
    #[inline]
    pub fn entry_block(&self, region: Region) -> Option<Block> {
        self.regions[region].first
    }

    /// The region's last block, unless it is empty.
    #[inline]
    pub fn last_block(&self, region: Region) -> Option<Block> {
        self.regions[region].last
    }

    /// The value's type.
    #[inline]
    pub fn ty(&self, value: Value) -> Type {
        self.values[value].ty
    }

    /// The types of some values.
    pub fn types<V: std::borrow::Borrow<Value>>(
        &self,
        values: impl IntoIterator<Item = V>,
    ) -> SmallVec<[Type; 4]> {
        values.into_iter().map(|value| self.ty(*value.borrow())).collect()
    }

    /// Whether the type of any value, erased ones too, passes `test`.
    pub(crate) fn any_value_type(&self, test: impl Fn(Type) -> bool) -> bool {
        self.values.entries.iter().any(|value| test(value.ty))
    }

    /// What defines the value.
    pub fn definition(&self, value: Value) -> Definition {
        match self.values[value].owner {
            Owner::Op(op) => Definition::Result(op, value.index() - self.data(op).results.range().start),
            Owner::Block(block, _) => {
                let position = self.arguments(block).iter().position(|&argument| argument == value);
                Definition::Argument(block, position.expect("stale handle: this argument was erased"))
            }
        }
    }

    /// The operation whose result the value is.
    #[inline]
    pub fn defining_op(&self, value: Value) -> Option<Op> {
        match self.values[value].owner {
            Owner::Op(op) => Some(op),
            Owner::Block(..) => None,
        }
    }

    /// The operation whose result the value is, if that is a `K`.
    #[inline]
    pub fn defined_by<K: OpKind>(&self, value: Value) -> Option<K> {
        self.cast(self.defining_op(value)?)
    }

    /// The block that has the value as an argument, or holds the operation that defines it.
    #[inline]
    pub fn defining_block(&self, value: Value) -> Option<Block> {
        match self.values[value].owner {
            Owner::Op(op) => self.ops[op].block,
            Owner::Block(block, _) => Some(block),
        }
    }

    /// Where the value's definition came from.
    pub fn value_location(&self, value: Value) -> Location {
        match self.values[value].owner {
            Owner::Op(op) => self.ops[op].location,
            Owner::Block(_, index) => self.argument_locations[index as usize],
        }
    }
}
