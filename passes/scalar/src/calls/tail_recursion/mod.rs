//! `--tail-recursion`.

mod find;
mod rewrite;

use terrace_analysis::alias::Aliases;
use terrace_dialects::{func, quad};
use terrace_ir::pass::{Counter, Pass, PassContext};
use terrace_ir::{AnyFunction, Ir, Op, Result, pass};

use super::{graph, stack};
use find::{Search, is_conditional};

/// Turns a function's calls of itself into a loop, where nothing is left to do after them.
///
/// The call may be inside conditionals, or be followed by jumps that lead to a return. Its result may first
/// be combined with other values by one kind of integer operation that is associative and commutative: sum,
/// product, and, or, xor, minimum or maximum. Those values are then gathered in an accumulator, without
/// overflow flags. Floats are never regrouped.
///
/// A function whose calls are in structured conditionals gets an `scf.while`, unless it has branches or affine
/// operations; any other gets branches. A function is left alone if a call may see its stack memory, or if
/// the amount of that memory is not fixed.
#[pass("tail-recursion", on = Any, accepts = any, produces = [arith, cf, scf, ub])]
pub(crate) struct TailRecursion {
    /// Whether calls whose result is combined with other values are removed too
    #[default(true)]
    accumulate: bool,
    /// Calls turned into trips of a loop
    removed: Counter,
    /// Accumulators introduced
    accumulators: Counter,
}

impl Pass for TailRecursion {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        let root = cx.root();
        let is_exact = AnyFunction::of(cx, root).is_some() && func::has_exact_body(cx, root);
        let Some(name) = cx.symbol_name(root).filter(|_| is_exact) else {
            return Ok(());
        };
        let calls: Vec<Op> =
            cx.descendants(root).filter(|&op| graph::called_name(cx, op) == Some(name)).collect();
        if calls.is_empty() {
            return Ok(());
        }
        let allocations = stack::allocations(cx, root);
        let aliases = Aliases::new(cx, cx.symbols());
        let mut search = Search::new(self.accumulate);
        for call in calls {
            let found = search.check(cx, call);
            match found
                .and_then(|tail| objection_to_stack(cx, &aliases, &allocations, call).map_or(Ok(tail), Err))
            {
                Ok(tail) => {
                    cx.remark(call, "turned the recursive call into a loop");
                    search.accept(tail);
                }
                Err(reason) => cx.remark(call, format_args!("kept the recursive call: {reason}")),
            }
        }
        if !search.calls.is_empty() {
            self.removed.add(search.calls.len());
            self.accumulators.add(usize::from(search.combiner.is_some()));
            for op in cx.descendants(root).collect::<Vec<_>>() {
                quad::Storage::forget_call(cx, op);
            }
            rewrite::make_loop(cx, &search.calls, search.combiner, &allocations);
        }
        Ok(())
    }
}

/// Why the trips of a loop could not share these stack allocations, if it took the place of `call`.
fn objection_to_stack(ir: &Ir, aliases: &Aliases, allocations: &[Op], call: Op) -> Option<&'static str> {
    let passed: Vec<_> = graph::arguments(ir, call).iter().map(|&it| aliases.origin(ir, it)).collect();
    let mut origins = allocations.iter().map(|&op| aliases.origin(ir, ir.result(op, 0)));
    let entry = ir.entry_block(ir.regions(ir.root())[0]);
    let runs_once = |op| {
        ir.ancestors(op).all(|around| around == ir.root() || is_conditional(ir, around))
            && ir.ancestors(op).chain([op]).any(|outer| ir.parent_block(outer) == entry)
    };
    if origins.any(|origin| !aliases.is_private(origin) || passed.contains(&origin)) {
        Some("it may see the stack memory of its caller")
    } else {
        let is_fixed = |&op: &Op| stack::fixed_size(ir, op).is_some() && runs_once(op);
        (!allocations.iter().all(is_fixed)).then_some("the amount of stack memory is not fixed")
    }
}
