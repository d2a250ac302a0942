//! Running the trips of two neighbouring loops in one.

use terrace_ir::{Ir, Point, Rewriter};

use super::Attempt;
use super::bounds::Bounds;
use super::counted::Counted;
use super::discard::{definers, discard_ops};
use super::expr::Expr;
use super::maps::is_symbolic;
use super::peel::{erase_if_empty, split};
use super::trip::redefine;
use super::unroll::unroll_fully;
use super::wrap::{Spans, prevent_wrapping_in};

/// The constant by which each of `first` exceeds its counterpart in `second`.
fn difference(first: &[Expr], second: &[Expr]) -> Option<i128> {
    let mut candidates = second.iter().filter_map(|other| (first[0].clone() - other).as_constant());
    candidates.find(|&by| {
        first.iter().all(|bound| second.contains(&(bound.clone() - by)))
            && second.iter().all(|bound| first.contains(&(bound.clone() + by)))
    })
}

fn tidy_bounds(ir: &Ir, counted: Counted) -> Attempt<Bounds> {
    Ok(Spans::at(ir, counted).tidied(counted.bounds(ir)?))
}

/// What must be added to the variable of `second` for it to take just the values that that of `first` does.
pub(super) fn offset(ir: &Ir, first: Counted, second: Counted) -> Attempt<i128> {
    let (own, other) = (tidy_bounds(ir, first)?, tidy_bounds(ir, second)?);
    let has_same_trips = first.trips(ir).is_some_and(|trips| second.trips(ir) == Some(trips));
    let ends_alike = |&by: &i128| has_same_trips || difference(&own.upper, &other.upper) == Some(by);
    let by = difference(&own.lower, &other.lower).filter(ends_alike);
    by.filter(|_| own.step == other.step).ok_or("the loops have different ranges")
}

/// Whether, with `shift` added to the variable of `second`, the loops may have values in common, and the
/// others can be cut off.
pub(super) fn ranges_meet(ir: &Ir, first: Counted, second: Counted, shift: i128) -> bool {
    let (Ok(own), Ok(other)) = (tidy_bounds(ir, first), tidy_bounds(ir, second)) else { return false };
    let other = other.map(|bound| bound.clone() + shift);
    let ([start], [end], [other_start], [other_end]) =
        (&own.lower[..], &own.upper[..], &other.lower[..], &other.upper[..])
    else {
        return offset(ir, first, second) == Ok(shift);
    };
    let gap = |lhs: &Expr, rhs: &Expr| (lhs.clone() - rhs).as_constant();
    let may_run = |start, end| gap(end, start).is_none_or(|distance| distance > 0);
    let can_cut = gap(end, other_end).is_some() || is_symbolic(ir, end) && is_symbolic(ir, other_end);
    own.step == other.step
        && gap(start, other_start).is_some_and(|gap| gap % own.step == 0)
        && [(start, end), (start, other_end), (other_start, end), (other_start, other_end)]
            .into_iter()
            .all(|(a, b)| may_run(a, b))
        && can_cut
        || offset(ir, first, second) == Ok(shift)
}

/// Fuses an affine loop with the next statement, another whose range [meets](ranges_meet) its own once `shift`
/// is added to it. Values that only one of them takes go to loops before and after. Gives the fused loop.
pub(super) fn fuse(
    rw: &mut Rewriter<'_>,
    mut first: Counted,
    mut second: Counted,
    shift: i128,
) -> Attempt<Counted> {
    if rw.next_op(first.op()) != Some(second.op()) || !first.is_affine(rw) || !second.is_affine(rw) {
        return Err("they are not neighbouring affine loops");
    } else if !ranges_meet(rw, first, second, shift) {
        return Err("the loops have different ranges");
    }
    let (own, unshifted) = (tidy_bounds(rw, first)?, tidy_bounds(rw, second)?);
    let (other, is_cut) =
        (unshifted.map(|bound| bound.clone() + shift), offset(rw, first, second) != Ok(shift));
    let mut needed: Vec<Expr> = Vec::new();
    if shift != 0 {
        needed.extend(unshifted.all().chain(other.all()).cloned());
    }
    if own.lower != other.lower {
        needed.extend(own.lower.iter().chain(&other.lower).cloned());
    }
    if is_cut && own.step > 1 {
        let ends = own.upper.iter().chain(&other.upper);
        let starts = [&own.lower[0], &other.lower[0]];
        needed.extend(ends.flat_map(|end| starts.map(|start| end.clone() - start + own.step)));
        needed.extend(
            own.all()
                .chain(other.all())
                .flat_map(|bound| [bound.clone() - own.step, bound.clone() + own.step]),
        );
    }
    prevent_wrapping_in(rw, first, &[first.op(), second.op()], &needed)?;
    second.set_bounds(rw, &other);
    redefine(rw, second, second.variable(rw), &(Expr::from(second.variable(rw)) - shift));
    let mut pieces = Vec::new();
    if is_cut {
        let (start, end, other_start, other_end) =
            (&own.lower[0], &own.upper[0], &other.lower[0], &other.upper[0]);
        let lead = (other_start.clone() - start).offset;
        if lead > 0 {
            pieces.push(first);
            first = cut(rw, first, other_start)?;
        } else if lead < 0 {
            pieces.push(second);
            let rest = cut(rw, second, start)?;
            rw.move_op(second, Point::Before(first.op()));
            second = rest;
        }
        let spans = Spans::at(rw, first);
        let ends_first = [spans.is_at_most(other_end, end), spans.is_at_most(end, other_end)];
        if !ends_first[0] {
            pieces.push(cut(rw, second, end)?);
        }
        if !ends_first[1] {
            let rest = cut(rw, first, other_end)?;
            rw.after(second);
            rw.move_op(rest, rw.point().expect("it has just been set"));
            pieces.push(rest);
        }
    }
    let fused = join(rw, first, second);
    for piece in pieces {
        if !erase_if_empty(rw, piece) && piece.trips(rw) == Some(1) {
            unroll_fully(rw, piece)?;
        }
    }
    Ok(fused)
}

/// Splits a loop where that needs no version of it, which would part it from its neighbour.
fn cut(rw: &mut Rewriter<'_>, counted: Counted, point: &Expr) -> Attempt<Counted> {
    let block = rw.parent_block(counted.op());
    let rest = split(rw, counted, point)?;
    if rw.parent_block(counted.op()) == block { Ok(rest) } else { Err("their new bounds could overflow") }
}

/// Puts the body of `second` after that of `first`, which takes the same values.
fn join(rw: &mut Rewriter<'_>, first: Counted, second: Counted) -> Counted {
    let (count, unused) = (first.initial(rw).len(), definers(rw, second.op()));
    let fused = first.with_initial(rw, &[first.initial(rw), second.initial(rw)].concat());
    let mut arguments = vec![fused.variable(rw)];
    for value in second.carried(rw) {
        arguments.push(rw.add_argument(fused.body(rw), rw.ty(value)));
    }
    rw.before(fused.end(rw));
    let yielded = rw.inline_region(second.region(rw), &arguments);
    fused.set_yielded(rw, &[fused.yielded(rw), yielded].concat());
    let results = fused.results(rw);
    rw.replace(first, &results[..count]);
    rw.replace(second, &results[count..]);
    discard_ops(rw, unused);
    fused
}
