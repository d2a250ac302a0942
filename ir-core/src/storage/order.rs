//! Which of two operations in a block comes first, in constant time.
//!
//! Operations are numbered with gaps. An insertion that finds no gap spreads out the next few operations.
//! If those are crowded too it only marks its block, which is numbered again when next asked.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use super::{Block, Ir, Op};

const GAP: u32 = 1024;
/// The most operations that one insertion spreads out.
const MAX_SPREAD: u32 = 256;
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
        let gap = (ERASED / 2 / self.ops.entries.len() as u32).clamp(1, GAP);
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
        *self.ops[op].order.0.get_mut() = middle;
        if middle <= low && !*self.blocks[block].order.stale.get_mut() {
            self.spread(block, op, low);
        }
    }

    /// Numbers `first` and as few as possible after it evenly above `low`. Asking for room that grows with the
    /// square of their count, as Dietz and Sleator do, keeps the next insertions here cheap.
    #[cold]
    fn spread(&mut self, block: Block, first: Op, low: u32) {
        let following = std::iter::successors(Some(first), |&op| self.ops[op].next);
        let room = following.zip(1..=MAX_SPREAD).find_map(|(last, count)| {
            let high = self.ops[last]
                .next
                .map_or(low.saturating_add((count + 1) * GAP), |next| self.ops[next].order.get());
            let step = high.saturating_sub(low) / (count + 1);
            (step > count).then_some((count, step))
        });
        let Some((count, step)) = room else { return self.blocks[block].order.mark_stale() };
        let mut next = Some(first);
        for position in 1..=count {
            let Some(op) = next else { break };
            *self.ops[op].order.0.get_mut() = low + position * step;
            next = self.ops[op].next;
        }
    }
}
