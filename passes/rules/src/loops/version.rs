//! Versioning: running statements under a test, with a copy of them as they were for when it fails.

use terrace_analysis::speculation::is_safe_to_speculate;
use terrace_dialects::{arith, fact, memref, scf};
use terrace_ir::{Ir, Mapping, Op, OpKind, Point, Rewriter, Value};

use super::counted::{Counted, precedes};
use super::hoist::may_be_poison;
use super::temporary::accesses;
use terrace_analysis::overlap::Span;

/// The annotation of the `scf.if` that chooses between the versions.
const MARK: &str = "terrace.versioned";

/// Whether the operation is in the copy that runs when the test of a versioned nest fails. Loop
/// transformations leave such code alone, so that no nest is versioned for ever.
pub(super) fn is_fallback(ir: &Ir, op: Op) -> bool {
    versions_around(ir, op).any(|(_, passes)| !passes)
}

/// The tests around an operation, innermost first, and whether it runs when each passes.
fn versions_around(ir: &Ir, op: Op) -> impl Iterator<Item = (scf::If, bool)> {
    std::iter::once(op).chain(ir.ancestors(op)).filter_map(|inner| {
        let choice = ir.cast::<scf::If>(ir.parent_op(inner)?)?;
        ir.attribute(choice.op(), MARK)?;
        Some((choice, ir.parent_region(inner) == Some(choice.then_region(ir))))
    })
}

/// Makes `statements` run only where the two memrefs of each pair are apart, and asserts that they are.
///
/// The statements are neighbours in one block, and the memrefs are defined before the first. They keep their
/// handles; a copy runs otherwise, of which [`is_fallback`] holds. The test goes outside as many loops as it
/// can, and joins an earlier one around the statements if there is one.
///
/// # Panics
/// Unless [`can_test_overlap`](terrace_analysis::overlap::can_test_overlap) holds of every memref.
pub(super) fn separate(rw: &mut Rewriter<'_>, statements: &[Op], pairs: &[(Value, Value)]) {
    if pairs.is_empty() {
        return;
    }
    let mut memrefs: Vec<Value> = pairs.iter().flat_map(|&(first, second)| [first, second]).collect();
    memrefs.sort();
    memrefs.dedup();
    let choice = require(rw, statements, &memrefs, |rw| {
        let spans: Vec<_> = memrefs.iter().map(|&memref| Span::of_whole(rw, memref)).collect();
        let span = |memref| spans[memrefs.partition_point(|&other| other < memref)];
        pairs.iter().map(|&(first, second)| span(first).is_apart_from(rw, span(second))).collect()
    });
    rw.at_start(rw.entry_block(choice.then_region(rw)).expect("it holds the statements"));
    for &(first, second) in pairs {
        fact::Disjoint::build(rw, &[first, second]);
    }
}

/// Makes `statements` run only where all the `tests` pass, which are built from `inputs`.
pub(super) fn require(
    rw: &mut Rewriter<'_>,
    statements: &[Op],
    inputs: &[Value],
    tests: impl FnOnce(&mut Rewriter<'_>) -> Vec<Value>,
) -> scf::If {
    // A test of poison is undefined, so it is not made where the loops might not have used the value.
    let can_test_at = |op| {
        inputs.iter().all(|&input| !rw.is_defined_inside(input, op))
            && inputs.iter().all(|&input| rw.ty(input).as_memref().is_some() || !may_be_poison(rw, input))
    };
    let earlier = versions_around(rw, statements[0]).find(|&(it, passes)| passes && can_test_at(it.op()));
    let outermost =
        Counted::around(rw, statements[0]).map(Counted::op).take_while(|&op| can_test_at(op)).last();
    let statements = outermost.as_ref().map_or(statements, std::slice::from_ref);
    let earlier = earlier.map(|(choice, _)| choice);
    rw.before(earlier.map_or(statements[0], OpKind::op));
    let tests = earlier.map(|choice| choice.condition(rw)).into_iter().chain(tests(rw));
    let condition = tests.reduce(|lhs, rhs| arith::AndI::emit(rw, lhs, rhs)).expect("something is tested");
    if let Some(choice) = earlier {
        choice.set_condition(rw, condition);
        return choice;
    }
    let results: Vec<Value> = statements.iter().flat_map(|&op| rw.results(op)).collect();
    let choice = scf::If::build(rw, condition, &rw.types(&results)).op();
    rw.set_attribute(choice, MARK, Some(rw.context().unit_attr()));
    branch(rw, choice, &with_temporaries(rw, statements, inputs), &results);
    rw.cast(choice).expect("it was built as one")
}

/// The statements, between what allocates and frees the temporaries that only they use. Each version then has
/// its own, and may shrink them.
fn with_temporaries(ir: &Ir, statements: &[Op], tested: &[Value]) -> Vec<Op> {
    let is_beside = |op| ir.parent_block(op) == ir.parent_block(statements[0]);
    let is_inside = |op| ir.ancestors(op).any(|around| statements.contains(&around));
    let used = statements.iter().flat_map(|&op| ir.descendants(op)).flat_map(|op| ir.operands(op));
    let (mut allocations, mut frees) = (Vec::new(), Vec::new());
    for &array in used.filter(|&array| ir.ty(*array).as_memref().is_some() && !tested.contains(array)) {
        let own_frees = ir.users(array).filter(|&op| ir.is::<memref::Dealloc>(op));
        let own_frees: Vec<Op> = own_frees.collect();
        if let Some(op) = ir.defining_op(array).filter(|&op| is_beside(op) && !allocations.contains(&op))
            && accesses(ir, op).is_some_and(|all| all.into_iter().all(is_inside))
            && own_frees
                .iter()
                .all(|&free| is_beside(free) && precedes(ir, statements[statements.len() - 1], free))
        {
            allocations.push(op);
            frees.extend(own_frees);
        }
    }
    [&allocations, statements, &frees].concat()
}

/// Moves the statements to the first branch of a new conditional, and copies them to the second. Its results
/// stand for `results`.
pub(super) fn branch(rw: &mut Rewriter<'_>, choice: Op, statements: &[Op], results: &[Value]) {
    let mut mapping = Mapping::default();
    let [then, otherwise] = [0, 1].map(|side| rw.append_block(rw.regions(choice)[side], &[]));
    statements.iter().for_each(|&op| rw.move_op(op, Point::End(then)));
    for (&old, new) in results.iter().zip(rw.results(choice)) {
        rw.replace_uses_if(old, new, |ir, found| !ir.ancestors(found.op).any(|op| op == choice));
    }
    rw.at_end(otherwise);
    for &op in statements {
        rw.clone_op(op, &mut mapping);
    }
    end_branch(rw, choice, &results.iter().map(|&result| mapping.value(result)).collect::<Vec<_>>());
    rw.at_end(then);
    end_branch(rw, choice, results);
}

/// Ends a branch of a conditional of either dialect.
pub(super) fn end_branch(rw: &mut Rewriter<'_>, choice: Op, values: &[Value]) {
    if rw.is::<scf::If>(choice) {
        scf::Yield::build(rw, values);
    } else {
        terrace_dialects::affine::Yield::build(rw, values);
    }
}

/// Two neighbouring loops and those that follow, with allocations and the like moved from between them. To
/// version them all keeps them neighbours, which a later fusion needs.
pub(super) fn with_following_loops(rw: &mut Rewriter<'_>, first: Op, second: Op) -> Vec<Op> {
    // An index that a loop gives is a symbol only while that is directly in the function.
    let gives_index = |ir: &Ir, op| ir.results(op).iter().any(|result| ir.ty(result).is_index());
    let (mut loops, mut raised, mut lowered) = (vec![first, second], Vec::new(), Vec::new());
    let mut next = rw.next_op(second).filter(|_| !gives_index(rw, first) && !gives_index(rw, second));
    while let Some(op) = next {
        next = rw.next_op(op);
        let is_ready = |&operand: &Value| {
            rw.defining_op(operand)
                .is_none_or(|it| raised.contains(&it) || it != first && !precedes(rw, first, it))
        };
        let is_harmless = rw.is::<memref::Alloc>(op)
            || rw.is::<memref::Alloca>(op)
            || rw.is_free_of_effects(op) && is_safe_to_speculate(rw, op);
        if rw.is::<memref::Dealloc>(op) {
            lowered.push(op);
        } else if is_harmless && rw.operands(op).iter().all(is_ready) {
            raised.push(op);
        } else if let Some(after) = next.filter(|_| Counted::of(rw, op).is_some() && !gives_index(rw, op)) {
            raised.drain(..).for_each(|op| rw.move_op(op, Point::Before(first)));
            lowered.drain(..).for_each(|op| rw.move_op(op, Point::Before(after)));
            next = rw.next_op(op);
            loops.push(op);
        } else {
            break;
        }
    }
    loops
}
