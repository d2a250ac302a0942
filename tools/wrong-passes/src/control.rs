//! Mistakes about trip counts, speculation and carried values.

use terrace_dialects::{affine, arith, scf};
use terrace_ir::{Ir, Mapping, Op, Point, Rewriter, Value};

wrong_pass! {
    /// Peels the first trip from each `scf.for`. Flaw: the loop may have none.
    PeelFirstTrip("wrong-peel-first-trip") = peel_first_trip
}

wrong_pass! {
    /// Makes each `scf.for` end at a multiple of its step. Flaw: the trip count is rounded down.
    RoundTripCount("wrong-round-trip-count") = round_trip_count
}

wrong_pass! {
    /// Hoists what has no effects out of conditionals and loops. Flaw: a division can trap.
    Speculate("wrong-speculate") = speculate
}

wrong_pass! {
    /// Treats the trips of a loop without effects as independent. Flaw: carried values link them.
    ForgetCarriedValues("wrong-forget-carried-values") = forget_carried_values
}

wrong_pass! {
    /// Propagates copies among a loop's carried values. Flaw: it assigns them one after another.
    AssignInOrder("wrong-assign-in-order") = assign_in_order
}

/// The lower bound, the upper bound and the step of an `scf.for`.
fn bounds(ir: &Ir, op: Op) -> Option<[Value; 3]> {
    ir.operands(op).first_chunk().copied().filter(|_| ir.is::<scf::For>(op))
}

/// The carried values of a counted loop: as they start, as the body sees them, and the operation that yields them.
fn carried(ir: &Ir, op: Op) -> Option<(Vec<Value>, Vec<Value>, Op)> {
    let &body = ir.regions(op).first().filter(|_| ir.is::<scf::For>(op) || ir.is::<affine::For>(op))?;
    let (operands, arguments) = (ir.operands(op), &ir.region_arguments(body)[1..]);
    Some((operands[operands.len() - arguments.len()..].to_vec(), arguments.to_vec(), ir.terminator(body)))
}

/// Moving an affine operation can change which of its operands are valid symbols.
fn holds_affine(ir: &Ir, op: Op) -> bool {
    ir.descendants(op).any(|inner| ir.name(inner).starts_with("affine."))
}

fn peel_first_trip(r: &mut Rewriter<'_>, op: Op) -> Option<()> {
    let [lower, _, step] = bounds(r, op).filter(|_| !holds_affine(r, op))?;
    let (initial, arguments, end) = carried(r, op)?;
    let mut mapping = Mapping::default();
    mapping.insert(r.region_arguments(r.regions(op)[0])[0], lower);
    arguments.into_iter().zip(initial).for_each(|(argument, value)| mapping.insert(argument, value));
    for inner in r.children(op).filter(|&inner| inner != end).collect::<Vec<_>>() {
        r.clone_op(inner, &mut mapping);
    }
    let second = arith::AddI::emit(r, lower, step);
    r.set_operand(op, 0, second);
    for (position, yielded) in (3..).zip(r.operands(end).to_vec()) {
        r.set_operand(op, position, mapping.value(yielded));
    }
    Some(())
}

fn round_trip_count(r: &mut Rewriter<'_>, op: Op) -> Option<()> {
    let [lower, upper, step] = bounds(r, op)?;
    let span = arith::SubI::emit(r, upper, lower);
    let excess = arith::RemSI::emit(r, span, step);
    let rounded = arith::SubI::emit(r, upper, excess);
    r.set_operand(op, 1, rounded);
    Some(())
}

fn speculate(r: &mut Rewriter<'_>, op: Op) -> Option<()> {
    if !(r.is::<scf::If>(op) || r.is::<scf::For>(op) || r.is::<affine::If>(op) || r.is::<affine::For>(op)) {
        return None;
    }
    for inner in r.children(op).collect::<Vec<_>>() {
        let is_invariant = !r.operands(inner).iter().any(|&operand| r.is_defined_inside(operand, op));
        if is_invariant && r.name(inner).starts_with("arith.") {
            r.move_op(inner, Point::Before(op));
        }
    }
    Some(())
}

fn forget_carried_values(r: &mut Rewriter<'_>, op: Op) -> Option<()> {
    let (initial, arguments, _) = carried(r, op).filter(|_| r.is_free_of_effects(op))?;
    arguments.into_iter().zip(initial).for_each(|(argument, value)| r.replace_uses(argument, value));
    Some(())
}

fn assign_in_order(r: &mut Rewriter<'_>, op: Op) -> Option<()> {
    let (_, arguments, end) = carried(r, op)?;
    for position in 0..arguments.len() {
        let yielded = r.operands(end)[position];
        if let Some(earlier) = arguments[..position].iter().position(|&argument| argument == yielded) {
            let assigned = r.operands(end)[earlier];
            r.set_operand(end, position, assigned);
        }
    }
    Some(())
}
