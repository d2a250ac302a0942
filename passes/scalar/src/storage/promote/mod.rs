//! `--promote`.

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
        Ok(())
    }
}
