//! Single trips of a loop's body, as straight code.

use terrace_dialects::loops::takes_stack;
use terrace_dialects::memref;
use terrace_ir::{Mapping, Op, OpKind, Rewriter, Value};

use super::arithmetic::Arithmetic;
use super::counted::Counted;
use super::discard::{definers, discard, discard_ops};
use super::expr::Expr;
use super::maps::{compose, substitute};

/// Copies statements to the rewriter's point, and folds what `mapping` puts into their affine maps.
pub(super) fn copy_statements(
    rw: &mut Rewriter<'_>,
    statements: &[Op],
    mapping: &mut Mapping,
    given: &[Value],
) {
    for &op in statements {
        let copy = rw.clone_op(op, mapping);
        let uses_given = |&op: &Op| rw.operands(op).iter().any(|operand| given.contains(operand));
        let users: Vec<Op> = std::iter::once(copy).chain(rw.descendants(copy)).filter(uses_given).collect();
        users.into_iter().for_each(|user| compose(rw, user));
    }
}

/// Copies `statements`, which were the loop's body when it `yielded` these values, to the rewriter's point as
/// the trip with this variable and these carried values. Gives the next carried values.
pub(super) fn copy_trip(
    rw: &mut Rewriter<'_>,
    counted: Counted,
    (statements, yielded): (&[Op], &[Value]),
    variable: &Expr,
    carried: &[Value],
) -> Vec<Value> {
    let [value] = Arithmetic::of(rw, counted, |x| [x.value(variable)]);
    let (given, mut mapping) = ([&[value], carried].concat(), Mapping::default());
    rw.arguments(counted.body(rw)).iter().zip(&given).for_each(|(&old, &new)| mapping.insert(old, new));
    copy_statements(rw, statements, &mut mapping, &given);
    let next: Vec<Value> = yielded.iter().map(|&value| mapping.value(value)).collect();
    if !next.contains(&value) && variable.as_value().is_none() {
        discard(rw, value);
    }
    next
}

/// Puts one trip of the loop at the rewriter's point. Its stack memory is freed at its end, as it was.
pub(super) fn run_trip(
    rw: &mut Rewriter<'_>,
    counted: Counted,
    variable: &Expr,
    carried: &[Value],
) -> Vec<Value> {
    let body = (&counted.statements(rw)[..], &counted.yielded(rw)[..]);
    // Directly in a function or another counted loop, the memory cannot pile up.
    let parent = rw.parent_op(counted.op());
    let is_bounded = parent.is_some_and(|op| {
        rw.has(op, terrace_ir::Traits::ALLOCATION_SCOPE) && rw.blocks(rw.regions(op)[0]).count() == 1
    });
    if !takes_stack(rw, counted.op()) || is_bounded && counted.trips(rw) == Some(1) {
        return copy_trip(rw, counted, body, variable, carried);
    }
    let scope = memref::AllocaScope::build(rw, &rw.types(carried));
    let block = rw.append_block(scope.body(rw), &[]);
    rw.inside(block, |rw| {
        let next = copy_trip(rw, counted, body, variable, carried);
        memref::AllocaScopeReturn::build(rw, &next);
    });
    rw.results(scope.op()).to_vec()
}

/// Replaces the loop by trips with these values of its variable.
pub(super) fn replace_by_trips(
    rw: &mut Rewriter<'_>,
    counted: Counted,
    values: impl IntoIterator<Item = Expr>,
) {
    rw.before(counted);
    let mut carried = counted.initial(rw);
    for value in values {
        carried = run_trip(rw, counted, &value, &carried);
    }
    replace(rw, counted.op(), &carried);
}

/// Replaces an operation by values, and discards what only computed its operands.
pub(super) fn replace(rw: &mut Rewriter<'_>, op: Op, values: &[Value]) {
    let unused = definers(rw, op);
    rw.results(op).iter().zip(values).for_each(|(old, &new)| substitute(rw, old, new));
    rw.erase(op);
    discard_ops(rw, unused);
}

/// Makes the loop's body use `new`, which may be in terms of its variable, where it uses `old`.
pub(super) fn redefine(rw: &mut Rewriter<'_>, counted: Counted, old: Value, new: &Expr) {
    let uses: Vec<_> = rw.uses(old).collect();
    if uses.is_empty() || new.as_value() == Some(old) {
        return;
    }
    rw.before(counted);
    rw.at_start(counted.body(rw));
    let [value] = Arithmetic::of(rw, counted, |x| [x.value(new)]);
    uses.iter().for_each(|found| rw.set_operand(found.op, found.index, value));
    uses.iter().for_each(|found| compose(rw, found.op));
    discard(rw, value);
}
