//! Cutting a loop's trips in two.

use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_ir::Rewriter;

use super::Attempt;
use super::arithmetic::{Arithmetic, Emit};
use super::bounds::Bounds;
use super::counted::Counted;
use super::distance::{advanced, last_value, single_lower};
use super::expr::Expr;
use super::hoist::only_if_it_runs;
use super::maps::substitute;
use super::trip::run_trip;
use super::wrap::{Spans, prevent_wrapping};

/// Takes the first trip out of a loop, to before it.
pub(super) fn peel_first(rw: &mut Rewriter<'_>, counted: Counted) -> Attempt {
    let first = match counted {
        Counted::Affine(_) => {
            let first = single_lower(rw, counted)?;
            let step = counted.bounds(rw)?.step;
            // With a step of one, the second value is at most the upper bound of a loop that runs.
            if step > 1 {
                prevent_wrapping(rw, counted, &[first.clone(), first.clone() + step])?;
            }
            first
        }
        Counted::Structured(op) => op.lower(rw).into(),
    };
    only_if_it_runs(rw, counted, counted);
    rw.before(counted);
    let next = run_trip(rw, counted, &first, &counted.initial(rw));
    counted.set_initial(rw, &next);
    if let Counted::Structured(op) = counted {
        let bounds = op.bounds(rw);
        let is_exact = counted.bounds(rw).is_ok_and(|bounds| {
            let spans = Spans::at(rw, counted);
            bounds.step == 1 || spans.all_fit([&(Expr::of(rw, op.lower(rw)) + bounds.step)])
        });
        let [second] = Arithmetic::of(rw, counted, |x| {
            [if is_exact {
                x.add(bounds.lower, bounds.step)
            } else {
                advanced(x, bounds.lower, bounds.step, bounds.upper)
            }]
        });
        op.set_lower(rw, second);
    } else {
        let bounds = counted.bounds(rw)?;
        counted.set_bounds(rw, &Bounds { lower: vec![first + bounds.step], ..bounds });
    }
    Ok(())
}

/// Takes the last trip out of a loop, to after it.
pub(super) fn peel_last(rw: &mut Rewriter<'_>, counted: Counted) -> Attempt {
    only_if_it_runs(rw, counted, counted);
    let last = last_value(rw, counted)?;
    let results = counted.results(rw);
    let uses: Vec<Vec<_>> = results.iter().map(|&result| rw.uses(result).collect()).collect();
    rw.after(counted);
    let next = run_trip(rw, counted, &last, &results);
    for (uses, value) in uses.into_iter().zip(next) {
        uses.into_iter().for_each(|found| rw.set_operand(found.op, found.index, value));
    }
    match (counted, last.as_value()) {
        (Counted::Structured(op), Some(last)) => op.set_upper(rw, last),
        _ => counted.set_bounds(rw, &Bounds { upper: vec![last], ..counted.bounds(rw)? }),
    }
    Ok(())
}

/// Leaves the loop the trips whose variable is below `point`, and gives a loop after it for the rest.
pub(super) fn split(rw: &mut Rewriter<'_>, counted: Counted, point: &Expr) -> Attempt<Counted> {
    if let (Counted::Structured(op), Some(number)) = (counted, point.as_constant()) {
        return split_structured(rw, counted, op, number);
    }
    let start = not_before(rw, counted, point)?;
    let bounds = counted.bounds(rw)?;
    let (mut early, mut late) = (bounds.clone(), bounds);
    early.upper.push(point.clone());
    late.lower.push(start);
    let spans = Spans::at(rw, counted);
    let (early, late) = (spans.tidied(early), spans.tidied(late));
    let rest = counted.repeat(rw);
    counted.set_bounds(rw, &early);
    rest.set_bounds(rw, &late);
    Ok(rest)
}

/// A lower bound that, with those that the loop has, starts it at the first of its values from `point` on.
pub(super) fn not_before(rw: &mut Rewriter<'_>, counted: Counted, point: &Expr) -> Attempt<Expr> {
    let step = counted.bounds(rw)?.step;
    if step == 1 {
        return Ok(point.clone());
    }
    let start =
        if counted.is_affine(rw) { single_lower(rw, counted)? } else { counted.bounds(rw)?.start()?.clone() };
    let aligned = (point.clone() - &start).ceil_div(step) * step + &start;
    prevent_wrapping(rw, counted, &[start, point.clone(), aligned.clone()])?;
    Ok(aligned)
}

/// Splits an `scf.for` of any type, order and step at a constant.
fn split_structured(
    rw: &mut Rewriter<'_>,
    counted: Counted,
    op: terrace_dialects::scf::For,
    point: i128,
) -> Attempt<Counted> {
    let (bounds, order) = (op.bounds(rw), op.order(rw));
    let held = terrace_ir::Int::from_signed(counted.width(rw), point);
    let is_signed = order == terrace_dialects::loops::Order::Signed;
    if if is_signed { held.signed() != point } else { point < 0 || held.unsigned() != point as u128 } {
        return Err("its variable cannot hold the split point");
    }
    let rest = counted.repeat(rw);
    rw.before(counted);
    let [middle, start] = Arithmetic::of(rw, counted, |x| {
        let (point, one) = (x.constant(point), x.constant(1));
        let (least, greatest): (Emit, Emit) = if is_signed {
            (arith::MinSI::emit, arith::MaxSI::emit)
        } else {
            (arith::MinUI::emit, arith::MaxUI::emit)
        };
        let middle = x.apply(least, point, bounds.upper);
        let from = x.apply(greatest, middle, bounds.lower);
        if x.rw.constant_int(bounds.step).is_some_and(|step| step.is_one()) {
            return [middle, from];
        }
        // The rest starts a step after the last value of the first part, if that has one.
        let covered = x.subtract(from, bounds.lower);
        let within = x.subtract(covered, one);
        let beyond = x.apply(arith::RemUI::emit, within, bounds.step);
        let before = x.subtract(from, one);
        let last = x.subtract(before, beyond);
        let next = advanced(x, last, bounds.step, bounds.upper);
        let is_empty = x.compare(CmpIPredicate::Eq, from, bounds.lower);
        [middle, x.select(is_empty, bounds.lower, next)]
    });
    op.set_upper(rw, middle);
    rw.set_operand(rest.op(), 0, start);
    Ok(rest)
}

/// Erases a loop that makes no trips. Says whether it did.
pub(super) fn erase_if_empty(rw: &mut Rewriter<'_>, counted: Counted) -> bool {
    let is_empty = counted.trips(rw) == Some(0);
    if is_empty {
        counted
            .results(rw)
            .into_iter()
            .zip(counted.initial(rw))
            .for_each(|(old, new)| substitute(rw, old, new));
        rw.erase(counted);
    }
    is_empty
}
