//! Which of two operations in a block comes first, in constant time.
//!
//! Operations are numbered with gaps. An insertion that finds no gap only marks its block, and the
//! block is numbered again when next asked, so a pass that never asks never pays.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use super::{Block, Ir, Op};

const GAP: u32 = 8;
const ERASED: u32 = u32::MAX;

/// Atomic only so that a shared `Ir` can be numbered again: racing threads write the same numbers.
#[derive(Default)]
pub(super) struct Order(AtomicU32);

impl Order {
    #[inline]
    fn get(&self) -> u32 {
        self.0.load(Ordering::Relaxed)
    }

    #[inline]
    pub(super) fn is_erased(&self) -> bool {
        self.get() == ERASED
    }

    pub(super) fn mark_erased(&mut self) {
        *self.0.get_mut() = ERASED;
    }
}

impl Clone for Order {
    fn clone(&self) -> Self {
        Self(AtomicU32::new(self.get()))
    }
}

#[derive(Default)]
pub(super) struct BlockOrder {
    stale: AtomicBool,
}

impl BlockOrder {
    pub(super) fn mark_stale(&mut self) {
        *self.stale.get_mut() = true;
    }
}

impl Clone for BlockOrder {
    fn clone(&self) -> Self {
        Self { stale: AtomicBool::new(self.stale.load(Ordering::Acquire)) }
    }
}

impl Ir {
    /// Whether `first` comes strictly before `second`. They must be in the same block.
    #[inline]
    pub fn is_before(&self, first: Op, second: Op) -> bool {
        debug_assert_eq!(self.parent_block(first), self.parent_block(second));
        if let Some(block) = self.parent_block(first)
            && self.blocks[block].order.stale.load(Ordering::Acquire)
        {
            self.renumber(block);
        }
        self.ops[first].order.get() < self.ops[second].order.get()
    }

    #[cold]
    fn renumber(&self, block: Block) {
        let gap = GAP.min((ERASED - 1) / self.ops.entries.len() as u32);
        for (op, position) in self.ops(block).zip(1..) {
            self.ops[op].order.0.store(position * gap, Ordering::Relaxed);
        }
        self.blocks[block].order.stale.store(false, Ordering::Release);
    }

    /// Numbers an operation that has just been linked into `block`.
    #[inline]
    pub(super) fn number(&mut self, block: Block, op: Op) {
        let data = &self.ops[op];
        let low = data.previous.map_or(0, |previous| self.ops[previous].order.get());
        let high = data.next.map_or(low.saturating_add(2 * GAP), |next| self.ops[next].order.get());
        let middle = low.midpoint(high);
        if middle <= low {
            self.blocks[block].order.mark_stale();
        }
        *self.ops[op].order.0.get_mut() = middle;
    }
}
