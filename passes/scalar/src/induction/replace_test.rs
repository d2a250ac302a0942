//! Linear-function test replacement: ending a loop by a reduced variable, so that its counter can go.

use terrace_analysis::induction::{Count, InductionVariables, Sequence};
use terrace_analysis::loops::{ExitTest, Jump, Loop, LoopId};
use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_dialects::loops::Order;
use terrace_dialects::quad;
use terrace_ir::pass::PassContext;
use terrace_ir::{Ir, OpKind, Rewriter, Use};

use super::emit::{Emitter, add, constant, if_zero, multiply, resize, step_type};
use super::{erase_unused, position, retire};
use crate::edit::Carried;

/// A variable that strength reduction added.
pub(super) struct Reduced {
    pub(super) carried: Carried,
    /// It is an address, and each trip accesses memory at a fixed distance from it.
    pub(super) is_accessed: bool,
}

/// Replaces what tests it can, given the new variables of some loops, and says how many.
pub(super) fn replace_tests(cx: &mut PassContext<'_>, reduced: &[Vec<Reduced>]) -> usize {
    let known = cx.analysis::<InductionVariables>();
    let (loops, emitter, mut replaced) = (known.loops(), Emitter::new(&known), Vec::new());
    for reduced in reduced {
        let Some(id) = reduced.first().and_then(|first| loops.of_value(cx, first.carried.argument)) else {
            continue;
        };
        match replace_test(cx, &emitter, id, reduced) {
            Ok(test) => replaced.extend(test.map(|test| (&loops[id], test))),
            Err(why) => cx.remark(loops[id].anchor(cx), format_args!("kept the test of the counter: {why}")),
        }
    }
    // Nothing is erased until now, since the analysis may name it.
    for (around, test) in &replaced {
        cx.remark(around.anchor(cx), "replaced the test of the counter");
        let initial =
            around.initial(cx, position(cx, test.counter)).filter(|_| only_counts(cx, around, test));
        erase_unused(cx, vec![test.compare.op()]);
        if let Some(initial) = initial {
            cx.replace_uses(test.counter, initial);
            retire(cx, around, test.counter);
        }
    }
    replaced.len()
}

/// Gives the test that it replaced, if the loop is one of branches, or else why it kept it.
fn replace_test(
    b: &mut Rewriter<'_>,
    emitter: &Emitter<'_>,
    id: LoopId,
    reduced: &[Reduced],
) -> Result<Option<ExitTest>, &'static str> {
    let (loops, around) = (emitter.known.loops(), &emitter.known.loops()[id]);
    let (None, Some(preheader)) = (around.op(b), around.preheader(b)) else { return Ok(None) };
    let count = emitter.known.count(id).ok_or("the trip count is unknown")?;
    let Some(test @ ExitTest { exit: Jump::Branch { successor, .. }, .. }) = count.test else {
        return Ok(None);
    };
    if !only_counts(b, around, &test) {
        return Err("it has other uses");
    }
    // A call or a check could stop the program before an access that is out of bounds.
    let never_stops = around.is_innermost()
        && loops.blocks(id).flat_map(|block| b.ops(block)).all(|op| b.own_effects(op).is_some());
    let (variable, step) = reduced
        .iter()
        .filter_map(|variable| Some((variable, emitter.known.variable(id, variable.carried.argument)?)))
        .find_map(|(variable, sequence)| {
            let step = sequence.step.as_constant()?;
            let stays_in_one_allocation =
                variable.is_accessed && never_stops && i32::try_from(step.signed()).is_ok();
            (stays_in_one_allocation || has_room_for(count, sequence)).then_some((variable, step))
        })
        .ok_or("no new variable is sure not to wrap")?;

    let (argument, entry) = (variable.carried.argument, around.entries[0]);
    let mut start = entry.passed(b, position(b, argument)).expect("the preheader passes it");
    let ty = step_type(b.ty(argument));
    b.before(preheader);
    let trips = emitter.count(b, id, count.ty);
    let is_address = quad::is_ptr(b.ty(argument));
    if is_address && !loops.runs_at_least_once(b, id) {
        // An address that is never accessed may be poison, and then must not be tested.
        let null = quad::Null::emit(b);
        start = if_zero(b, trips, null, start);
        variable.carried.pass(b, entry, start);
    }
    let (trips, step) = (resize(b, trips, ty, Order::Unsigned), constant(b, step, ty));
    let distance = multiply(b, trips, step);
    let end = add(b, start, distance);

    let (branch, leaves_if_true) = (test.exit.op(b), successor == 0);
    b.before(test.compare);
    let condition = match (is_address, leaves_if_true) {
        (true, true) => quad::Cmp::emit(b, quad::Predicate::Eq, argument, end),
        (true, false) => quad::Cmp::emit(b, quad::Predicate::Ne, argument, end),
        (false, true) => arith::CmpI::emit(b, CmpIPredicate::Eq, argument, end),
        (false, false) => arith::CmpI::emit(b, CmpIPredicate::Ne, argument, end),
    };
    b.set_operand(branch, 0, condition);
    Ok(Some(test))
}

/// Whether the sequence takes a different value on each trip, and is poison only if the count is.
fn has_room_for(count: &Count, sequence: &Sequence) -> bool {
    let count_bits = count.known.map_or(count.first.width(), |known| u128::BITS - known.leading_zeros());
    let fits = |step: terrace_ir::Int| count_bits + step.unsigned().trailing_zeros() <= step.width();
    sequence.step.as_constant().is_some_and(fits)
        && sequence.start.symbols().all(|symbol| count.depends_on(symbol))
}

/// Whether nothing but its test and its increment uses the counter.
fn only_counts(ir: &Ir, around: &Loop, test: &ExitTest) -> bool {
    let (index, compare) = (position(ir, test.counter), test.compare.op());
    let Some(next) = around.next(ir, index) else { return false };
    let goes_round = |found: Use| {
        around
            .latches
            .iter()
            .any(|latch| latch.op(ir) == found.op && latch.operand_for(ir, index) == Some(found.index))
    };
    ir.uses(test.compare.result(ir)).all(|found| found.op == test.exit.op(ir) && found.index == 0)
        && ir.users(test.counter).all(|user| user == compare || Some(user) == ir.defining_op(next))
        && ir.uses(next).all(|found| found.op == compare || goes_round(found))
}
