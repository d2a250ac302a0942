//! Mistakes about aliasing, effects and dependences.

use terrace_dialects::{affine, func, memref};
use terrace_ir::{Ir, Op, Point, Rewriter, Traits, Value};

wrong_pass! {
    /// Delays stores. Flaw: it takes different memref values for different memory.
    SinkPastOtherNames("wrong-sink-past-other-names") = sink_past_other_names
}

wrong_pass! {
    /// Delays stores. Flaw: it forgets that a callee can touch memory.
    SinkPastCalls("wrong-sink-past-calls") = sink_past_calls
}

wrong_pass! {
    /// Delays stores. Flaw: subscripts that it cannot prove equal count as independent.
    SinkPastUnknownSubscripts("wrong-sink-past-unknown-subscripts") = sink_past_unknown_subscripts
}

wrong_pass! {
    /// Erases dead code. Flaw: a call counts as dead if its results are unused.
    EraseUnusedCalls("wrong-erase-unused-calls") = erase_unused_call
}

fn is_store(ir: &Ir, op: Op) -> bool {
    ir.is::<memref::Store>(op) || ir.is::<affine::Store>(op)
}

/// The memref of a load or a store, and then its subscripts' operands.
fn place(ir: &Ir, op: Op) -> Option<&[Value]> {
    let is_load = ir.is::<memref::Load>(op) || ir.is::<affine::Load>(op);
    (is_load || is_store(ir, op)).then(|| &ir.operands(op)[usize::from(!is_load)..])
}

/// Moves a store down its block, past whatever has no effects or seems independent of it.
fn sink(r: &mut Rewriter<'_>, store: Op, seems_independent: impl Fn(&Ir, Op) -> bool) -> Option<()> {
    let next = r.next_op(store).filter(|_| is_store(r, store))?;
    let barrier = std::iter::successors(Some(next), |&op| r.next_op(op)).find(|&op| {
        r.has(op, Traits::TERMINATOR) || !(r.is_free_of_effects(op) || seems_independent(r, op))
    })?;
    (barrier != next).then(|| r.move_op(store, Point::Before(barrier)))
}

fn sink_past_other_names(r: &mut Rewriter<'_>, store: Op) -> Option<()> {
    let memref = place(r, store)?[0];
    sink(r, store, |ir, op| place(ir, op).is_some_and(|other| other[0] != memref))
}

fn sink_past_calls(r: &mut Rewriter<'_>, store: Op) -> Option<()> {
    sink(r, store, |ir, op| ir.is::<func::Call>(op))
}

fn sink_past_unknown_subscripts(r: &mut Rewriter<'_>, store: Op) -> Option<()> {
    let own = place(r, store)?.to_vec();
    sink(r, store, |ir, op| {
        let same_map = ir.attribute(op, "map") == ir.attribute(store, "map");
        place(ir, op).is_some_and(|other| other[0] == own[0] && !(same_map && other == own))
    })
}

fn erase_unused_call(r: &mut Rewriter<'_>, op: Op) -> Option<()> {
    let is_unused = r.is::<func::Call>(op) && !r.results(op).iter().any(|result| r.is_used(result));
    is_unused.then(|| r.erase(op))
}
