//! The templates of the sequential loops.

use terrace_dialects::arith::{self, CmpIPredicate, Overflow};
use terrace_dialects::loops::{Order, takes_stack};
use terrace_dialects::{cf, quad, scf};
use terrace_ir::expand::Expander;
use terrace_ir::{Int, Ir, OpKind, Result, Rewriter, Value};

use super::blocks::{Gap, replace_terminator};

pub(super) fn expand_while(op: scf::While, x: &mut Rewriter<'_>) -> Result {
    let (before, after, test, initial) = (op.before(x), op.after(x), op.test(x), op.initial(x).to_vec());
    let gap = Gap::open(x, op)?;
    let before = gap.insert(x, before);
    let after = gap.insert_going_to(x, after, before);
    cf::Br::build(x, before, &initial);
    // The test dominates the exit, so its operands can stand for the results.
    let results = test.operands(x).to_vec();
    replace_terminator(x, test, |x, operands| {
        let branch = cf::CondBr::build(x, operands[0], after, &results, gap.exit, &[]).op();
        x.copy_annotations(op.op(), branch);
        branch
    });
    x.replace(op, &results);
    Ok(())
}

pub(super) fn expand_for(op: scf::For, x: &mut Expander<'_, '_>) -> Result {
    if takes_stack(x, op.op()) {
        free_stack_after_each_trip(op, x);
    }
    if last_increment_may_wrap(x, op.bounds(x), op.order(x)) {
        test_before_increment(op, x)
    } else {
        test_after_increment(op, x)
    }
}

fn free_stack_after_each_trip(op: scf::For, x: &mut Rewriter<'_>) {
    let body = op.body(x);
    x.at_start(x.entry_block(body).expect("a loop has a body"));
    let mark = quad::StackSave::emit(x);
    x.before(x.terminator(body));
    quad::StackRestore::build(x, mark);
    x.before(op);
}

fn last_increment_may_wrap(ir: &Ir, bounds: scf::Bounds, order: Order) -> bool {
    let Some(step) = ir.constant_int(bounds.step) else { return true };
    let greatest = match bounds.range(order, &|value| ir.constant_int(value)) {
        Some(range) => range.last(),
        None => ir.constant_int(bounds.upper).map(|upper| upper - Int::one(upper.width())),
    };
    !step.is_one() && greatest.is_none_or(|greatest| order.sum_wraps(greatest, step))
}

/// The usual loop: a header compares the variable with the upper bound before each trip.
fn test_after_increment(op: scf::For, x: &mut Rewriter<'_>) -> Result {
    let counter = Counter::of(op, x);
    let (body, initial) = (op.body(x), [&[counter.bounds.lower], op.initial(x)].concat());
    let end = x.terminator(body);
    let gap = Gap::open(x, op)?;
    // The body's entry block has the right arguments for the header, so its operations move on.
    let header = gap.insert(x, body);
    let body = x.split_block(x.first_op(header).expect("a block has a terminator"));
    cf::Br::build(x, header, &initial);
    x.at_end(header);
    let runs = counter.is_below_upper(x, counter.variable);
    let test = cf::CondBr::build(x, runs, body, &[], gap.exit, &[]);
    x.copy_annotations(op.op(), test.op());
    replace_terminator(x, end, |x, yielded| {
        let next = counter.increment(x);
        cf::Br::build(x, header, &[&[next], yielded].concat()).op()
    });
    let results = x.arguments(header)[1..].to_vec();
    x.replace(op, &results);
    Ok(())
}

/// The loop for any step: it goes round again only if the upper bound is more than a step away, so a sum
/// that wraps is never used.
fn test_before_increment(op: scf::For, x: &mut Rewriter<'_>) -> Result {
    let counter = Counter::of(op, x);
    let scf::Bounds { lower, upper, step } = counter.bounds;
    let (body, initial) = (op.body(x), [&[lower], op.initial(x)].concat());
    let end = x.terminator(body);
    let gap = Gap::open(x, op)?.with_results(x);
    let body = gap.insert(x, body);
    let runs = counter.is_below_upper(x, lower);
    cf::CondBr::build(x, runs, body, &initial, gap.exit, &initial[1..]);
    replace_terminator(x, end, |x, yielded| {
        // In either order, a positive distance fits the type as an unsigned number.
        let distance = arith::SubI::emit(x, upper, counter.variable);
        let goes_on = arith::CmpI::emit(x, CmpIPredicate::Ugt, distance, step);
        let next = counter.increment(x);
        let test = cf::CondBr::build(x, goes_on, body, &[&[next], yielded].concat(), gap.exit, yielded).op();
        x.copy_annotations(op.op(), test);
        test
    });
    gap.close(x);
    Ok(())
}

/// The induction variable of a loop that is being taken apart.
struct Counter {
    variable: Value,
    bounds: scf::Bounds,
    order: Order,
}

impl Counter {
    fn of(op: scf::For, ir: &Ir) -> Self {
        Self { variable: op.variable(ir), bounds: op.bounds(ir), order: op.order(ir) }
    }

    fn is_below_upper(&self, x: &mut Rewriter<'_>, position: Value) -> Value {
        let predicate = if self.order == Order::Signed { CmpIPredicate::Slt } else { CmpIPredicate::Ult };
        arith::CmpI::emit(x, predicate, position, self.bounds.upper)
    }

    /// The variable's next value, which is poison if it wraps.
    fn increment(&self, x: &mut Rewriter<'_>) -> Value {
        let is_signed = self.order == Order::Signed;
        let is_natural = x.constant_int(self.bounds.lower).is_some_and(|lower| !lower.is_negative());
        let sum = arith::AddI::build(x, self.variable, self.bounds.step);
        sum.set_overflow(x, Overflow { nsw: is_signed, nuw: !is_signed || is_natural });
        sum.result(x)
    }
}
