//! Running a rectangular nest as one loop.

use terrace_ir::{Point, Rewriter};

use super::Attempt;
use super::bounds::Bounds;
use super::counted::Counted;
use super::distance::{from_distances, symbol};
use super::expr::{Expr, Operator};
use super::maps::is_symbolic;
use super::nest::perfect;
use super::trip::redefine;
use super::wrap::Spans;

/// Where an affine loop starts, and how many trips it makes, as a constant or one symbol.
pub(super) fn start_and_count(rw: &mut Rewriter<'_>, counted: Counted) -> Attempt<(Expr, Expr)> {
    let (known, step) = (counted.trips(rw), counted.bounds(rw)?.step);
    if let Some(trips) = known {
        let trips = i64::try_from(trips).map_err(|_| "it makes too many trips")?;
        return Ok((super::distance::single_lower(rw, counted)?, i128::from(trips).into()));
    }
    super::distance::single_upper(rw, counted)?;
    let (start, counts) = from_distances(rw, counted, |_, distance| distance.ceil_div(step))?;
    let [count] = <[Expr; 1]>::try_from(counts).expect("it has one upper bound");
    if count.as_value().is_some() && Spans::at(rw, counted).is_at_most(&0.into(), &count) {
        return Ok((start, count));
    }
    Ok((start, symbol(rw, counted, &[count, 0.into()], |x, both| x.greatest(both))))
}

/// Replaces a band of affine loops with invariant bounds by one loop over all their trips, in the same order.
pub(super) fn coalesce(rw: &mut Rewriter<'_>, band: &[Counted]) -> Attempt {
    perfect(rw, band)?;
    let mut shapes = Vec::new();
    for &counted in band {
        let bounds = counted.bounds(rw)?;
        if counted.trips(rw).is_none() && !bounds.all().all(|bound| is_symbolic(rw, bound)) {
            return Err("a trip count changes with the loops around the nest");
        }
        let (start, count) = start_and_count(rw, counted)?;
        shapes.push((start, count, bounds.step));
    }
    // What the counts need may have been left between the loops, where it cannot trap.
    for &counted in &band[..band.len() - 1] {
        let between = counted.statements(rw).into_iter().filter(|&op| rw.regions(op).is_empty());
        between.collect::<Vec<_>>().into_iter().for_each(|op| rw.move_op(op, Point::Before(band[0].op())));
    }
    let total = shapes.iter().fold(Expr::from(1), |total, (_, count, _)| total.times(count.clone()));
    if total.offset > i64::MAX.into() {
        return Err("it makes too many trips");
    }
    let (top, variables) = (band[0], band.iter().map(|counted| counted.variable(rw)).collect::<Vec<_>>());
    let (innermost, trip) = (band[band.len() - 1], Expr::from(variables[0]));
    let (mut rest, mut values) = (trip, Vec::new());
    for (depth, (start, count, step)) in shapes.into_iter().enumerate().rev() {
        // A count of zero is never divided by, as there are no trips then.
        let count = if count.as_constant() == Some(0) { 1.into() } else { count };
        let digit = if depth == 0 {
            rest.clone()
        } else {
            Expr::binary(Operator::Modulo, rest.clone(), count.clone())
        };
        rest = Expr::binary(Operator::Floor, rest, count);
        values.push((variables[depth], digit * step + start));
    }
    // The outermost variable becomes the number of the trip, so its old uses go first.
    values.into_iter().rev().for_each(|(variable, value)| redefine(rw, innermost, variable, &value));
    for &inner in band[1..].iter().rev() {
        let arguments = [vec![variables[0]], inner.initial(rw)].concat();
        rw.replace_with_region(inner, inner.region(rw), &arguments);
    }
    top.set_bounds(rw, &Bounds::new(0, total, 1));
    Ok(())
}
