//! `--optimize-range-checks`.

use terrace_analysis::ranges::InductionVariable;
use terrace_dialects::{quad, scf};
use terrace_ir::pass::{Counter, Pass, PassContext};
use terrace_ir::{Ir, Mapping, Op, Point, Result, Traits, Value, pass};

use super::conditions::tests_data;
use super::formula::Formulas;
use super::guard::Guard;
use super::rehearsal::Rehearsal;
use super::{branches, implied};

/// Marks the checks in the copy of a loop that runs when its guard fails, so that it is not copied again.
const FALLBACK: &str = "quad.fallback";

/// How many loops of one nest, from the outermost, may each be copied.
const MOST_COPIES: usize = 3;

/// Removes the range checks that cannot fail, and takes others out of loops.
///
/// A check goes if integer ranges, a loop bound, a condition or an earlier check implies it.
///
/// Where the subscripts in a nest of loops are sums, products, minima and maxima of induction variables and
/// invariants, one test before the nest finds whether they all stay in range. If so, a version without those
/// checks runs. Otherwise the original does, so that the same access traps, after the same output. The test
/// takes the function's arguments not to be poison. A loop made of branches must count up, and have one way
/// in and one way out.
///
/// A second test may then stand for all the rest: checks under conditions on indices, and those of subscripts that
/// are loaded from an array that the nest does not write.
#[pass("optimize-range-checks", on = Any, accepts = any, produces = [arith, scf, cf, memref])]
pub(crate) struct OptimizeRangeChecks {
    /// The most operations in a loop that is copied; 0 copies none
    #[default(2000)]
    max_size: usize,
    /// Checks that cannot fail
    removed: Counter,
    /// Checks replaced by a test before a loop
    hoisted: Counter,
    /// Loops copied
    versioned: Counter,
}

impl Pass for OptimizeRangeChecks {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        let root = cx.root();
        if open_checks(cx, root).next().is_none() {
            return Ok(());
        }
        for (check, reason) in implied::find(cx) {
            cx.remark(check, format_args!("removed a check that {reason}"));
            cx.erase(check);
            self.removed.add(1);
        }

        for version in branches::plan(cx, self.max_size) {
            let (anchor, checks) = (version.anchor, version.checks.clone());
            let copies = version.apply(cx);
            self.finish(cx, anchor, &checks, copies);
        }
        let mut pending = vec![(root, 0)];
        while let Some((op, mut copies)) = pending.pop() {
            if copies < MOST_COPIES && is_counted_loop(cx, op) && self.version(cx, op) {
                copies += 1;
            }
            pending.extend(
                cx.children(op).filter(|&child| !cx.regions(child).is_empty()).map(|it| (it, copies)),
            );
        }
        self.rehearse(cx, root);
        if cx.wants_remarks() {
            for check in open_checks(cx, root).collect::<Vec<_>>() {
                cx.remark(
                    check,
                    "kept a check that nothing implies, and that no test before a loop can replace",
                );
            }
        }
        Ok(())
    }
}

impl OptimizeRangeChecks {
    /// Puts the loop, without the checks that a guard can replace, beside a copy that has them.
    fn version(&self, cx: &mut PassContext<'_>, nest: Op) -> bool {
        if cx.descendants(nest).nth(self.max_size).is_some() {
            cx.remark(nest, "did not look for checks to take out of this loop, which is too large to copy");
            return false;
        }
        let (ir, mut formulas): (&Ir, _) = (cx, Formulas::new(cx, &nest));
        let candidates = open_checks(ir, nest).filter(|&check| !may_be_protected(ir, check.into(), nest));
        let (checks, tests): (Vec<_>, Vec<_>) =
            candidates.filter_map(|check| Some((check, formulas.of_check(check)?))).unzip();
        if checks.is_empty() {
            return false;
        }

        cx.before(nest);
        let is_safe = Guard::build(cx, &tests);
        self.copy(cx, nest, is_safe, &checks);
        true
    }

    /// Does the same for the outermost nests in which a [`Rehearsal`] can replace all that is left.
    fn rehearse(&self, cx: &mut PassContext<'_>, root: Op) {
        let mut pending = vec![root];
        while let Some(op) = pending.pop() {
            let can_copy = is_counted_loop(cx, op) && cx.descendants(op).nth(self.max_size).is_none();
            if let Some(rehearsal) = can_copy.then(|| Rehearsal::plan(cx, op)).flatten() {
                cx.before(op);
                let is_safe = rehearsal.build(cx);
                self.copy(cx, op, is_safe, &rehearsal.checks);
            } else {
                pending.extend(cx.children(op).filter(|&child| !cx.regions(child).is_empty()));
            }
        }
    }

    /// Runs the nest without `checks` if it `is_safe`, and otherwise a copy of it as it is.
    fn copy(&self, cx: &mut PassContext<'_>, nest: Op, is_safe: Value, checks: &[quad::Check]) {
        let types = cx.types(cx.results(nest));
        let choice = scf::If::build(cx, is_safe, &types);
        let results: Vec<Value> = cx.results(choice.into()).iter().collect();
        cx.results(nest).iter().zip(results).for_each(|(old, new)| cx.replace_uses(old, new));
        let [fast, slow] =
            [choice.then_region(cx), choice.else_region(cx)].map(|it| cx.append_block(it, &[]));
        cx.at_end(slow);
        let original = cx.clone_op(nest, &mut Mapping::default());
        cx.move_op(nest, Point::End(fast));
        for (block, version) in [(fast, nest), (slow, original)] {
            let results: Vec<Value> = cx.results(version).iter().collect();
            cx.at_end(block);
            scf::Yield::build(cx, &results);
        }

        let copies = open_checks(cx, original).collect();
        self.finish(cx, nest, checks, copies);
    }

    /// Erases the checks that a guard has replaced, and marks those of the fallback.
    fn finish(&self, cx: &mut PassContext<'_>, nest: Op, checks: &[quad::Check], copies: Vec<quad::Check>) {
        let mark = cx.context().unit_attr();
        copies.into_iter().for_each(|check| cx.set_attribute(check.into(), FALLBACK, Some(mark)));
        checks.iter().for_each(|&check| cx.erase(check));
        cx.remark(nest, format_args!("replaced {} checks by a test before this loop", checks.len()));
        self.hoisted.add(checks.len());
        self.versioned.add(1);
    }
}

/// The check that the operation is, unless it is in a fallback.
pub(super) fn open_check(ir: &Ir, op: Op) -> Option<quad::Check> {
    ir.cast::<quad::Check>(op).filter(|_| ir.attribute(op, FALLBACK).is_none())
}

/// The checks inside `op` that are not in a fallback.
fn open_checks(ir: &Ir, op: Op) -> impl Iterator<Item = quad::Check> + '_ {
    ir.descendants(op).filter_map(|op| open_check(ir, op))
}

fn is_counted_loop(ir: &Ir, op: Op) -> bool {
    let first = ir.regions(op).first().and_then(|&body| ir.region_arguments(body).first());
    first.is_some_and(|&first| InductionVariable::of(ir, first).is_some())
        && ir.parent_op(op).is_some_and(|parent| !ir.has(parent, Traits::GRAPH_REGIONS))
}

/// Whether a condition inside `nest` may be what keeps the check from failing, as in `if i > 0 { a[i - 1] }`.
/// A guard that ignored the condition would always fail. One on data is taken not to be of that kind.
fn may_be_protected(ir: &Ir, check: Op, nest: Op) -> bool {
    let mut between = ir.ancestors(check).filter(|&op| op != check).take_while(|&op| op != nest);
    between.any(|op| !is_counted_loop(ir, op) && !tests_data(ir, op))
}
