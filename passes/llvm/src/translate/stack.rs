//! Which stack slots can have a fixed place in the frame. LLVM keeps only those in registers.

use rustc_hash::FxHashSet;
use terrace_dialects::quad::{Lifetime, Slot, StackRestore, StackSave};
use terrace_ir::{Block, Dominators, Ir, Op};

/// A larger slot is taken only where the program takes it, which may be seldom.
const MAX_HOISTED_BYTES: u64 = 1 << 16;
/// How many operations to look at for one slot before supposing that it needs new memory each time.
const BUDGET: usize = 20_000;

pub(super) struct Stack {
    fixed: FxHashSet<Op>,
    /// Whether any slot moves the top of the stack. If none does, marks are not needed.
    pub moves: bool,
    /// Whether each lifetime mark names a slot directly, as LLVM needs. If one does not, it may be of any.
    has_plain_marks: bool,
}

impl Stack {
    pub fn plan(ir: &Ir, blocks: &[Block], dominators: &Dominators) -> Self {
        let mut marks = ir.children(ir.root()).filter_map(|op| ir.cast::<Lifetime>(op));
        let has_plain_marks = marks.all(|mark| ir.defined_by::<Slot>(mark.slot(ir)).is_some());
        let mut stack = Self { fixed: FxHashSet::default(), moves: false, has_plain_marks };
        for slot in blocks.iter().flat_map(|&block| ir.ops(block)).filter_map(|op| ir.cast::<Slot>(op)) {
            let is_small =
                ir.constant_i64(slot.size(ir)).is_some_and(|size| size.cast_unsigned() <= MAX_HOISTED_BYTES);
            let runs_once = ir.parent_block(slot.into()) == blocks.first().copied();
            if is_small && (runs_once || is_freed_before_rerun(ir, slot.into(), dominators)) {
                stack.fixed.insert(slot.into());
            } else {
                stack.moves = true;
            }
        }
        stack
    }

    pub fn is_fixed(&self, slot: Op) -> bool {
        self.fixed.contains(&slot)
    }

    /// Whether LLVM is told of the mark. All the marks of a slot have the same answer.
    pub fn keeps(&self, ir: &Ir, mark: Lifetime) -> bool {
        self.has_plain_marks && ir.defining_op(mark.slot(ir)).is_some_and(|slot| self.is_fixed(slot))
    }
}

/// Whether every path from the slot back to itself frees it.
fn is_freed_before_rerun(ir: &Ir, slot: Op, dominators: &Dominators) -> bool {
    let Some(home) = ir.parent_block(slot) else { return false };
    let is_earlier_mark = |op: Op| {
        let comes_first =
            |block| if block == home { ir.is_before(op, slot) } else { dominators.dominates(block, home) };
        ir.is::<StackSave>(op) && ir.parent_block(op).is_some_and(comes_first)
    };
    let frees = |op| {
        ir.cast::<StackRestore>(op).and_then(|it| ir.defining_op(it.mark(ir))).is_some_and(is_earlier_mark)
    };
    let (mut pending, mut seen) = (Vec::from_iter(ir.next_op(slot)), FxHashSet::default());
    for _ in 0..BUDGET {
        let Some(op) = pending.pop() else { return true };
        // A mark that is made again lies above the slot, so going back to it would not free the slot.
        if op == slot || is_earlier_mark(op) {
            return false;
        } else if !frees(op) {
            pending.extend(ir.next_op(op));
            pending.extend(
                ir.successors(op)
                    .iter()
                    .filter(|&&block| seen.insert(block))
                    .filter_map(|&block| ir.first_op(block)),
            );
        }
    }
    false
}
