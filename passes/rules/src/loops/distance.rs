//! How far a loop goes, in forms that are right for every value of its bounds.

use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_dialects::scf;
use terrace_ir::{Rewriter, Value};

use super::Attempt;
use super::arithmetic::Arithmetic;
use super::bounds::Bounds;
use super::counted::Counted;
use super::expr::Expr;
use super::maps::is_symbolic;
use super::wrap::{Spans, prevent_wrapping};

/// Computes a symbol from some expressions, outside as many of the loops around `place` as it can.
pub(super) fn symbol(
    rw: &mut Rewriter<'_>,
    place: Counted,
    exprs: &[Expr],
    compute: impl FnOnce(&mut Arithmetic<'_, '_>, &[Expr]) -> Value,
) -> Expr {
    let is_known_at = |outer: &Counted| {
        let is_outside = |value| !rw.is_defined_inside(value, outer.op());
        exprs.iter().all(|expr| !expr.may_trap() && expr.values().into_iter().all(is_outside))
    };
    rw.before(Counted::around(rw, place.op()).take_while(is_known_at).last().unwrap_or(place));
    let [value] = Arithmetic::of(rw, place, |x| [compute(x, exprs)]);
    let expr = rw.constant_int(value).map_or(value.into(), |number| number.signed().into());
    if Expr::as_constant(&expr).is_some() {
        super::discard::discard(rw, value);
    }
    expr
}

/// Gives an affine loop one expression for its lower bound, and returns that.
pub(super) fn single_lower(rw: &mut Rewriter<'_>, counted: Counted) -> Attempt<Expr> {
    single(rw, counted, true).ok_or("it starts from the greatest of several values that change in the nest")
}

/// Gives an affine loop one expression for its upper bound, and returns that.
pub(super) fn single_upper(rw: &mut Rewriter<'_>, counted: Counted) -> Attempt<Expr> {
    single(rw, counted, false).ok_or("it ends at the least of several values that change in the nest")
}

fn single(rw: &mut Rewriter<'_>, counted: Counted, is_lower: bool) -> Option<Expr> {
    let old = counted.bounds(rw).ok()?;
    let mut bounds = Spans::at(rw, counted).tidied(old.clone());
    let side = if is_lower { &mut bounds.lower } else { &mut bounds.upper };
    if side.len() > 1 {
        side.iter().all(|expr| is_symbolic(rw, expr)).then_some(())?;
        *side =
            vec![symbol(rw, counted, side, |x, all| if is_lower { x.greatest(all) } else { x.least(all) })];
    }
    let only = side[0].clone();
    if bounds != old {
        counted.set_bounds(rw, &bounds);
    }
    Some(only)
}

/// Where an affine loop starts, and what `derive` makes of that and of the distance from there to each of its
/// upper bounds. None of them wraps, if `derive` gives no more than the upper bound or the distance.
pub(super) fn from_distances(
    rw: &mut Rewriter<'_>,
    counted: Counted,
    derive: impl Fn(&Expr, Expr) -> Expr,
) -> Attempt<(Expr, Vec<Expr>)> {
    let start = single_lower(rw, counted)?;
    let bounds = counted.bounds(rw)?;
    let derived: Vec<Expr> = bounds.upper.iter().map(|end| derive(&start, end.clone() - &start)).collect();
    let distances = bounds.upper.iter().map(|end| end.clone() - &start);
    let needed: Vec<Expr> = bounds.all().cloned().chain(distances).chain(derived.clone()).collect();
    let spans = Spans::at(rw, counted);
    if spans.all_fit(&needed) {
        return Ok((start, derived));
    }
    // The distance wraps if the end lies far before the start, and an end that is moved up to it cannot.
    let is_moderate = |&(least, most): &(i128, i128)| most - least < 1 << 61;
    let floor = match spans.of(&start).filter(is_moderate) {
        _ if is_symbolic(rw, &start) => Some(start.clone()),
        span => span.map(|(least, _)| least.into()),
    };
    if let Some(floor) = floor.filter(|_| bounds.step < 1 << 8)
        && let Ok(end) = single_upper(rw, counted)
        && is_symbolic(rw, &end)
    {
        let end = symbol(rw, counted, &[end, floor], |x, both| x.greatest(both));
        counted.set_bounds(rw, &Bounds::new(&start, &end, bounds.step));
        let derived = derive(&start, end - &start);
        return Ok((start, vec![derived]));
    }
    prevent_wrapping(rw, counted, &needed)?;
    Ok((start, derived))
}

/// The variable on the last trip of a loop that makes one. What it needs is computed before the loop.
pub(super) fn last_value(rw: &mut Rewriter<'_>, counted: Counted) -> Attempt<Expr> {
    if let Counted::Structured(op) = counted {
        let bounds = op.bounds(rw);
        rw.before(op);
        let [last] = Arithmetic::of(rw, counted, |x| {
            let trip = last_trip(x, bounds);
            let distance = x.multiply(trip, bounds.step);
            [x.add(bounds.lower, distance)]
        });
        return Ok(last.into());
    }
    let (end, step) = (single_upper(rw, counted)?, counted.bounds(rw)?.step);
    if step == 1 {
        return Ok(end - 1);
    }
    let start = single_lower(rw, counted)?;
    let distance = end - &start - 1;
    if step >= 1 << 8 {
        prevent_wrapping(rw, counted, std::slice::from_ref(&distance))?;
    }
    Ok(start + distance.floor_div(step) * step)
}

/// The number of the last trip of a loop that makes one. In either order it fits the type, as unsigned.
fn last_trip(x: &mut Arithmetic<'_, '_>, scf::Bounds { lower, upper, step }: scf::Bounds) -> Value {
    let (distance, one) = (x.subtract(upper, lower), x.constant(1));
    let within = x.subtract(distance, one);
    x.apply(arith::DivUI::emit, within, step)
}

/// How many trips an `scf.for` makes, as an unsigned number.
pub(super) fn trip_count(x: &mut Arithmetic<'_, '_>, bounds: scf::Bounds) -> Value {
    let (last, one, zero) = (last_trip(x, bounds), x.constant(1), x.constant(0));
    let (runs, count) = (x.is_less(bounds.lower, bounds.upper), x.add(last, one));
    x.select(runs, count, zero)
}

/// The lesser of `from + distance` and `end`, which is not before `from`. The distance is unsigned.
pub(super) fn advanced(x: &mut Arithmetic<'_, '_>, from: Value, distance: Value, end: Value) -> Value {
    let room = x.subtract(end, from);
    let (fits, sum) = (x.compare(CmpIPredicate::Ult, distance, room), x.add(from, distance));
    x.select(fits, sum, end)
}
