//! What is sure to run in a loop, and in what order.

use terrace_analysis::cycles::may_loop_for_ever;
use terrace_analysis::loops::{Jump, LoopId, Loops};
use terrace_dialects::{affine, cf, scf};
use terrace_ir::{Block, Dominators, Ir, Op, Traits, Value};

use super::When;

/// The most operations that are repeated before a loop to compute one address or one test.
const MOST_COPIED: usize = 32;

/// The operations of the loop that the values are computed by, each after those it uses. There are none to
/// give if a value varies or depends on memory.
pub(super) fn invariant_chain(ir: &Ir, loops: &Loops, id: LoopId, values: &[Value]) -> Option<Vec<Op>> {
    let mut chain = Vec::new();
    let mut pending: Vec<(Value, bool)> = values.iter().map(|&value| (value, false)).collect();
    let mut budget = MOST_COPIED;
    while let Some((value, is_ready)) = pending.pop() {
        if loops.is_invariant(ir, id, value) {
            continue;
        }
        let op = ir.defining_op(value).filter(|&op| is_repeatable(ir, op))?;
        if is_ready {
            chain.push(op);
        } else if !chain.contains(&op) {
            budget = budget.checked_sub(1)?;
            pending.push((value, true));
            pending.extend(ir.operands(op).iter().map(|&operand| (operand, false)));
        }
    }
    Some(chain)
}

fn is_repeatable(ir: &Ir, op: Op) -> bool {
    ir.has(op, Traits::NO_EFFECTS) && ir.regions(op).is_empty()
}

/// The test that a loop makes before its first trip.
#[derive(Clone, Copy)]
pub(super) enum FirstTest {
    Counted(scf::For),
    Affine(affine::For),
    /// The header only computes this condition, and the loop goes on if that has this truth.
    Header(Value, bool),
}

impl FirstTest {
    pub fn of(ir: &Ir, loops: &Loops, id: LoopId) -> Option<Self> {
        let (header, op) = (loops[id].header, loops[id].op(ir));
        if let Some(counted) =
            op.and_then(|op| ir.cast(op).map(Self::Counted).or(ir.cast(op).map(Self::Affine)))
        {
            return Some(counted);
        }
        let last = ir.last_op(header)?;
        if !ir.ops(header).enumerate().all(|(count, op)| count < MOST_COPIED && is_repeatable(ir, op)) {
            return None;
        } else if let Some(test) = ir.cast::<scf::Condition>(last) {
            return Some(Self::Header(test.condition(ir), true));
        }
        let test = ir.cast::<cf::CondBr>(last).filter(|_| op.is_none())?;
        let [if_true, if_false] =
            [test.true_dest(ir), test.false_dest(ir)].map(|next| loops.contains(id, next));
        (if_true != if_false).then(|| Self::Header(test.condition(ir), if_true))
    }
}

pub(crate) struct Order<'a> {
    pub ir: &'a Ir,
    pub loops: &'a Loops,
    pub dominators: &'a Dominators,
}

impl Order<'_> {
    /// When the operation is sure to run on the first trip of the loop, unless the program stops first.
    pub(super) fn certainty(&self, id: LoopId, op: Op) -> Option<When> {
        let (ir, this) = (self.ir, &self.loops[id]);
        let is_own = |&op: &Op| self.loops.of_op(ir, op) == Some(id) && self.is_at_top(id, op);
        let block = ir.parent_block(self.sure_ancestors(op).find(is_own)?)?;
        let after_test = || match self.loops.runs_at_least_once(ir, id) {
            true => Some(When::Always),
            false => FirstTest::of(ir, self.loops, id).map(|_| When::Entered),
        };
        if let Some(op) = this.op(ir) {
            return match (ir.is::<scf::While>(op), block == this.header) {
                (true, true) => Some(When::Always),
                (false, false) => None,
                _ => after_test(),
            };
        }
        let is_later = |exit: &Jump| exit.from().is_some_and(|from| self.dominators.dominates(block, from));
        if !self.loops.runs_on_every_trip(ir, id, block) {
            None
        } else if this.exits.iter().all(is_later) {
            Some(When::Always)
        } else {
            this.exits
                .iter()
                .all(|exit| is_later(exit) || exit.from() == Some(this.header))
                .then(after_test)?
        }
    }

    /// Whether reaching the loop means running the operation, unless the program stops first.
    pub fn is_sure_to_run(&self, id: LoopId, op: Op) -> bool {
        self.certainty(id, op) == Some(When::Always)
    }

    /// Whether the operation is directly in one of the loop's blocks, and not under a conditional there.
    fn is_at_top(&self, id: LoopId, op: Op) -> bool {
        let (ir, this) = (self.ir, &self.loops[id]);
        match this.op(ir) {
            Some(owner) => {
                ir.parent_op(op) == Some(owner)
                    && ir.parent_block(op).is_some_and(|block| self.is_entry(block))
            }
            None => ir.parent_region(op) == ir.block_region(this.header),
        }
    }

    fn is_entry(&self, block: Block) -> bool {
        self.dominators.immediate_dominator(block).is_none()
    }

    /// The operation, and the counted loops around it that cannot run without running it.
    fn sure_ancestors(&self, op: Op) -> impl Iterator<Item = Op> {
        let ir = self.ir;
        std::iter::successors(Some(op), move |&op| {
            let id = self.loops.headed_by(ir.parent_block(op)?)?;
            self.loops[id]
                .op(ir)
                .filter(|&owner| !may_loop_for_ever(ir, owner) && self.loops.runs_at_least_once(ir, id))
        })
    }

    /// Whether `first` has run by the time `second` first does. Both are in one loop.
    pub fn precedes(&self, first: Op, second: Op) -> bool {
        let ir = self.ir;
        let around_second = || std::iter::once(second).chain(ir.ancestors(second));
        let peers = self.sure_ancestors(first).find_map(|first| {
            Some((first, around_second().find(|&other| ir.parent_op(other) == ir.parent_op(first))?))
        });
        let Some((first, second)) = peers else { return false };
        let (Some(early), Some(late)) = (ir.parent_block(first), ir.parent_block(second)) else {
            return false;
        };
        if early == late {
            first != second && ir.is_before(first, second)
        } else if ir.block_region(early) == ir.block_region(late) {
            self.dominators.dominates(early, late)
        } else {
            self.loops.headed_by(early).is_some_and(|id| self.loops[id].op(ir).is_some())
        }
    }
}
