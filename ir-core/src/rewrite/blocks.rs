//! Making, splitting, moving and erasing blocks.

use super::{Point, Rewriter};
use crate::{Block, Location, Op, OpState, Region, Type, Value};

impl Rewriter<'_> {
    /// Adds a block with arguments of these types at the end of `region`.
    pub fn append_block(&mut self, region: Region, arguments: &[Type]) -> Block {
        self.create_block(region, None, arguments)
    }

    /// Adds a block with arguments of these types just after `block`.
    pub fn create_block_after(&mut self, block: Block, arguments: &[Type]) -> Block {
        self.create_block(self.region_of(block), self.next_block(block), arguments)
    }

    fn region_of(&self, block: Block) -> Region {
        self.block_region(block).expect("stale handle: this block was erased")
    }

    fn create_block(&mut self, region: Region, next: Option<Block>, arguments: &[Type]) -> Block {
        let block = self.ir.create_block();
        self.ir.insert_block(block, region, next);
        self.ir.touch();
        for &ty in arguments {
            self.add_argument(block, ty);
        }
        block
    }

    /// Gives the block one more argument, at the current location.
    pub fn add_argument(&mut self, block: Block, ty: Type) -> Value {
        self.insert_argument(block, self.arguments(block).len(), ty, self.location)
    }

    /// Gives the block an argument at position `index`.
    pub fn insert_argument(&mut self, block: Block, index: usize, ty: Type, location: Location) -> Value {
        self.ir.touch();
        self.ir.insert_argument(block, index, ty, location)
    }

    /// Removes the block's argument at position `index`, which must be unused.
    pub fn erase_argument(&mut self, block: Block, index: usize) {
        assert!(!self.is_used(self.arguments(block)[index]), "an erased argument must be unused");
        self.ir.touch();
        self.ir.remove_argument(block, index);
    }

    /// Moves `op` and all that follows it to a new block just after its own, and gives that block.
    ///
    /// It takes time in proportion to what moves, so split a long block from its end backwards.
    pub fn split_block(&mut self, op: impl Into<Op>) -> Block {
        let op = op.into();
        let block = self.parent_block(op).expect("the root is in no block");
        let tail = self.create_block_after(block, &[]);
        self.move_ops_from(Some(op), Point::End(tail));
        tail
    }

    fn move_ops_from(&mut self, mut next: Option<Op>, point: Point) {
        while let Some(op) = next {
            next = self.next_op(op);
            self.move_op(op, point);
        }
    }

    /// Moves all the block's operations to `point`, with `values` for its arguments, and erases it.
    pub fn inline_block(&mut self, block: Block, point: Point, values: &[Value]) {
        assert_eq!(self.arguments(block).len(), values.len(), "one value replaces each argument");
        for (index, &value) in values.iter().enumerate() {
            self.replace_uses(self.arguments(block)[index], value);
        }
        self.move_ops_from(self.first_op(block), point);
        self.erase_block(block);
    }

    /// Moves the region's one block to the current point, with `values` for its arguments. Erases its
    /// terminator, and gives that operation's operands.
    pub fn inline_region(&mut self, region: Region, values: &[Value]) -> Vec<Value> {
        let (block, end) = (self.entry_block(region), self.terminator(region));
        let point = self.point.expect("the rewriter has been told where new operations go");
        self.inline_block(block.expect("the region has a block"), point, values);
        let passed = self.operands(end).to_vec();
        self.erase(end);
        passed
    }

    /// Replaces the operation by one run of its `region`, whose one block gets `values` as its arguments
    /// and ends by giving the results.
    pub fn replace_with_region(&mut self, op: impl Into<Op>, region: Region, values: &[Value]) {
        let op = op.into();
        self.before(op);
        let results = self.inline_region(region, values);
        self.replace(op, &results);
    }

    /// Moves the block to `region`: before `next`, or to its end.
    pub fn move_block(&mut self, block: Block, region: Region, next: Option<Block>) {
        self.ir.detach_block(block);
        self.ir.insert_block(block, region, next);
        self.ir.touch();
    }

    /// Moves all the blocks of `from` to `region`: before `next`, or to its end.
    pub fn move_blocks(&mut self, from: Region, region: Region, next: Option<Block>) {
        assert_ne!(from, region, "blocks move to another region");
        while let Some(block) = self.entry_block(from) {
            self.move_block(block, region, next);
        }
    }

    /// Makes a copy of `op` before it, with results of these types, and moves the blocks of its regions there.
    #[doc(hidden)]
    pub fn move_regions_to_copy(&mut self, op: Op, results: &[Type]) -> Op {
        self.before(op);
        let mut state = OpState::copy_of(self, op);
        state.result_types = results.into();
        for index in 0..self.regions(op).len() {
            let region = self.add_region(&mut state);
            self.move_blocks(self.regions(op)[index], region, None);
        }
        self.create(state)
    }

    /// Erases the block and all it holds. Any branches to it must go before the next verification.
    pub fn erase_block(&mut self, block: Block) {
        while let Some(op) = self.last_op(block) {
            self.erase(op);
        }
        self.ir.detach_block(block);
        self.ir.touch();
    }
}
