//! Computing before a loop what does not change in it, and running a loop only if it makes a trip.

use rustc_hash::FxHashSet;
use terrace_analysis::speculation::is_safe_to_speculate;
use terrace_dialects::{affine, arith, memref, scf};
use terrace_ir::{Ir, Op, OpKind, Point, Rewriter, Traits, Value};

use super::arithmetic::Arithmetic;
use super::counted::Counted;
use super::maps::is_at_top;
use super::version::end_branch;
use super::wrap::Spans;

/// How many definitions are looked at to show that a value is not poison.
const MOST_DEFINITIONS: usize = 64;

/// The operations inside `outer` that compute the values, each after those that it uses. There is no answer
/// if a value may differ from one trip to the next.
fn invariant_ops(ir: &Ir, values: &[Value], outer: Op) -> Option<Vec<Op>> {
    let (mut needed, mut pending) = (FxHashSet::default(), values.to_vec());
    while let Some(value) = pending.pop() {
        if ir.is_defined_inside(value, outer) {
            let op =
                ir.defining_op(value).filter(|&op| ir.regions(op).is_empty() && ir.is_free_of_effects(op))?;
            if needed.insert(op) {
                pending.extend(ir.operands(op));
            }
        }
    }
    let count = needed.len();
    Some(ir.descendants(outer).filter(|op| needed.contains(op)).take(count).collect())
}

pub(super) fn is_invariant(ir: &Ir, values: &[Value], outer: Op) -> bool {
    invariant_ops(ir, values, outer).is_some()
}

/// Whether invariant values can be computed and tested before `outer`, though it might never have used them.
pub(super) fn is_safe_early(ir: &Ir, values: &[Value], outer: Op) -> bool {
    let is_safe = |op| is_safe_to_speculate(ir, op);
    invariant_ops(ir, values, outer).is_some_and(|ops| ops.into_iter().all(is_safe))
        && !values.iter().any(|&value| may_be_poison(ir, value))
}

/// Moves what computes some invariant values to before `outer`.
pub(super) fn hoist(rw: &mut Rewriter<'_>, values: &[Value], outer: Op) {
    for op in invariant_ops(rw, values, outer).expect("the values are invariant") {
        rw.move_op(op, Point::Before(outer));
    }
}

/// Whether the value may be poison, given that the function's arguments are not.
pub(super) fn may_be_poison(ir: &Ir, value: Value) -> bool {
    let mut pending = vec![value];
    for _ in 0..MOST_DEFINITIONS {
        let Some(value) = pending.pop() else { return false };
        match ir.defining_op(value) {
            Some(op) if ir.is::<arith::Constant>(op) || ir.is::<memref::Dim>(op) => {}
            Some(op) if makes_no_poison(ir, op) => pending.extend(ir.operands(op)),
            Some(_) => return true,
            None if Counted::of_variable(ir, value).is_some() => {}
            None => {
                let block = ir.defining_block(value);
                let region = block.and_then(|block| ir.block_region(block));
                let is_entry = region.is_some_and(|region| ir.entry_block(region) == block);
                let is_parallel =
                    block.and_then(|it| ir.block_op(it)).is_some_and(|op| ir.is::<affine::Parallel>(op));
                if !(is_entry && is_at_top(ir, value) || is_parallel) {
                    return true;
                }
            }
        }
    }
    true
}

fn makes_no_poison(ir: &Ir, op: Op) -> bool {
    const EXACT: [&str; 22] = [
        "addi",
        "subi",
        "muli",
        "andi",
        "ori",
        "xori",
        "minsi",
        "maxsi",
        "minui",
        "maxui",
        "remsi",
        "remui",
        "divsi",
        "divui",
        "ceildivsi",
        "floordivsi",
        "cmpi",
        "select",
        "extsi",
        "extui",
        "trunci",
        "index_cast",
    ];
    let flags = ir.attribute(op, "overflowFlags").and_then(<arith::Overflow as terrace_ir::AttrClass>::read);
    let promises = flags.is_some_and(|flags| flags.nsw || flags.nuw) || ir.attribute(op, "isExact").is_some();
    let is_map = ir.name(op).starts_with("affine.") && ir.has(op, Traits::NO_EFFECTS);
    ir.is::<affine::Apply>(op)
        || is_map && ir.attribute(op, "map").is_some()
        || !promises && ir.name(op).strip_prefix("arith.").is_some_and(|name| EXACT.contains(&name))
}

/// Whether the loop makes a trip wherever it is reached.
pub(super) fn always_runs(ir: &Ir, counted: Counted) -> bool {
    let spans = Spans::at(ir, counted);
    let by_bounds = || {
        let bounds = counted.bounds(ir).ok()?;
        Some(bounds.lower.iter().all(|lower| bounds.upper.iter().all(|upper| spans.is_less(lower, upper))))
    };
    counted.trips(ir).map(|trips| trips > 0).or_else(by_bounds).unwrap_or(false)
}

/// Makes `nest` run only if `counted` makes a trip. That is the nest itself or, with invariant bounds, a
/// loop in it without whose trips it does nothing.
pub(super) fn only_if_it_runs(rw: &mut Rewriter<'_>, nest: Counted, counted: Counted) {
    if always_runs(rw, counted) {
        return;
    }
    rw.before(nest);
    let [runs] = Arithmetic::of(rw, counted, |x| {
        let [lower, upper] = counted.ends(x);
        [x.is_less(lower, upper)]
    });
    let choice = scf::If::build(rw, runs, &rw.types(nest.results(rw))).op();
    put_under(rw, choice, nest);
}

/// Moves a loop to the first branch of a new conditional. The second gives its initial values.
pub(super) fn put_under(rw: &mut Rewriter<'_>, choice: Op, counted: Counted) {
    let (results, initial) = (counted.results(rw), counted.initial(rw));
    results.iter().zip(rw.results(choice)).for_each(|(&old, new)| rw.replace_uses(old, new));
    let then = rw.append_block(rw.regions(choice)[0], &[]);
    rw.move_op(counted, Point::End(then));
    rw.inside(then, |rw| end_branch(rw, choice, &results));
    if !results.is_empty() {
        let otherwise = rw.append_block(rw.regions(choice)[1], &[]);
        rw.inside(otherwise, |rw| end_branch(rw, choice, &initial));
    }
}
