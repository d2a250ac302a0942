//! `--dce`.

use terrace_analysis::alias::{Aliases, CallEffects};
use terrace_dialects::cf;
use terrace_ir::pass::{Counter, Pass, PassContext, Survey};
use terrace_ir::{Op, OpKind, Result, Traits, Value, pass};

use super::mark::Marks;
use crate::edit::Inputs;

/// Erases code that cannot be reached, and code that nothing observable depends on.
///
/// It marks what is needed and sweeps away the rest, so values that only feed each other go too: block
/// arguments, loop-carried values, and the results of loops and conditionals. So do calls to functions that
/// do nothing else, allocations that are only written, and branches whose ways all lead to the same needed
/// code. A loop that is not known to end is kept.
#[pass("dce", on = Any, accepts = any, produces = [cf])]
pub(crate) struct DeadCode {
    /// Useless operations erased
    erased: Counter,
    /// Block arguments and results dropped
    dropped: Counter,
    /// Useless branches replaced by jumps
    bypassed: Counter,
    /// Unreachable blocks erased
    unreachable: Counter,
}

impl Pass for DeadCode {
    const SURVEY: Option<Survey> = Some(CallEffects::survey);

    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        let root = cx.root();
        let mut unreachable = cx.erase_unreachable_blocks();
        let inputs = Inputs::of(cx);
        let Marks { is_needed, is_kept, bypasses, endless } =
            Marks::find(cx, &inputs, &Aliases::new(cx, cx.symbols()));
        for op in endless {
            cx.remark(op, "kept a loop that does nothing useful, since it may never end");
        }

        let is_in_needed = |op| cx.parent_op(op).is_some_and(|parent| is_needed[parent]);
        let useless = cx
            .descendants(root)
            .filter(|&op| !is_needed[op] && !cx.has(op, Traits::TERMINATOR) && is_in_needed(op));
        let useless: Vec<Op> = useless.collect();
        let is_left = |input| {
            cx.defining_op(input)
                .or_else(|| cx.block_op(cx.defining_block(input)?))
                .is_some_and(|op| is_needed[op])
        };
        let doomed: Vec<Value> =
            inputs.all.iter().copied().filter(|&input| !is_kept[input] && is_left(input)).collect();

        useless.iter().rev().for_each(|&op| cx.erase(op));
        for &(branch, target) in &bypasses {
            cx.before(branch);
            let jump = cf::Br::build(cx, target, &[]);
            cx.replace_with_op(branch, jump.op());
        }
        inputs.drop(cx, &doomed);
        if !bypasses.is_empty() {
            unreachable += cx.erase_unreachable_blocks();
        }

        let (erased, dropped, bypassed) = (useless.len(), doomed.len(), bypasses.len());
        self.erased.add(erased);
        self.dropped.add(dropped);
        self.bypassed.add(bypassed);
        self.unreachable.add(unreachable);
        if erased + dropped + bypassed + unreachable > 0 {
            cx.remark(root, format_args!("erased {erased} operations, {dropped} passed values, {bypassed} branches and {unreachable} unreachable blocks"));
        }
        Ok(())
    }
}
