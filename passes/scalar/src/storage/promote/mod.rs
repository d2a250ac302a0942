//! `--promote`.

mod carry;
mod choose;
mod order;
mod rewrite;

pub(crate) use order::Order;
use terrace_analysis::alias::{Aliases, CallEffects, Transfer};
use terrace_analysis::loops::LoopId;
use terrace_ir::pass::{Counter, Pass, PassContext, Survey};
use terrace_ir::{Op, Result, pass};

use crate::edit::with_preheaders;

/// Keeps memory in an SSA value for the length of a loop: loaded before it, and stored after it.
///
/// The loop must read and write the place at an invariant address, and nothing else in it may touch that
/// place. No access is added that the program would not have made: where the loop may run zero times the
/// load and the store are guarded by its test, and where a store is conditional a flag tells whether one was
/// made. An access just before the loop makes the guard needless. A place is promoted across the outermost
/// loop that allows it.
///
/// In a loop of one block of branches, a load of what the trip before stored, as in `a[i] = f(a[i - 1])`, is
/// replaced by a value that the loop carries.
#[pass("promote", on = Function, accepts = any, produces = any)]
pub(crate) struct Promote {
    /// Places kept in SSA values
    promoted: Counter,
    /// Loads and stores taken out of loops
    accesses: Counter,
}

/// When a load before the loop, or a store after it, may be made.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum When {
    Always,
    /// If the loop passes its first test.
    Entered,
}

/// One place to be kept in a register across one loop.
struct Promotion {
    across: LoopId,
    accesses: Vec<Transfer>,
    /// The load to repeat before the loop, unless the loop starts by storing.
    load: Option<(Transfer, When)>,
    /// The store to repeat after the loop.
    store: Transfer,
    /// `None` if only a flag can tell.
    stores: Option<When>,
}

impl Pass for Promote {
    const SURVEY: Option<Survey> = Some(CallEffects::survey);

    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        let aliases = Aliases::new(cx, cx.symbols());
        let loops = with_preheaders(cx, choose::has_invariant_store);
        let (promotions, refusals): (Vec<Promotion>, Vec<(Op, String)>) =
            choose::choose(cx, &loops, &aliases);
        for (op, reason) in refusals {
            cx.remark(op, format_args!("not kept in a register across the loop: {reason}"));
        }
        for promotion in &promotions {
            cx.remark(promotion.store.op, "kept in a register across the loop");
            self.accesses.add(promotion.accesses.len());
        }
        self.promoted.add(promotions.len());
        rewrite::rewrite(cx, &loops, &promotions);
        self.carry_recurrences(cx);
        Ok(())
    }
}

impl Promote {
    fn carry_recurrences(&self, cx: &mut PassContext<'_>) {
        let loops = with_preheaders(cx, carry::is_candidate);
        let candidates: Vec<LoopId> = loops.ids().filter(|&id| carry::is_candidate(cx, &loops, id)).collect();
        if candidates.is_empty() {
            return;
        }
        let aliases = Aliases::new(cx, cx.symbols());
        let found: Vec<_> =
            candidates.into_iter().flat_map(|id| carry::find(cx, &loops, &aliases, id)).collect();
        for recurrence in &found {
            let location = cx.location(recurrence.load.op);
            if carry::rewrite(cx, &loops, recurrence).is_some() {
                cx.remark_at(location, "carried in a register from the store of the trip before");
                self.accesses.add(1);
            }
        }
    }
}
