//! Tight nests: finding them, and making them perfect.

use terrace_dialects::scf;
use terrace_ir::{Ir, Op, Point, Rewriter, Value};

use super::Attempt;
use super::bounds::Bounds;
use super::counted::Counted;
use super::discard::{definers, discard_ops};
use super::expr::Expr;
use super::hoist::{hoist, is_invariant, is_safe_early, only_if_it_runs};
use super::parallel::allow_any_order;

/// The loop that is all that `outer` does: beside it values are only computed, and every carried value
/// passes straight through it.
pub(super) fn tight_inner(ir: &Ir, outer: Counted) -> Option<Counted> {
    let only_computes = |op| ir.regions(op).is_empty() && ir.is_free_of_effects(op);
    let mut others = outer.statements(ir).into_iter().filter(|&op| !only_computes(op));
    let inner = Counted::of(ir, others.next()?).filter(|_| others.next().is_none())?;
    let is_passed_on = |values: Vec<Value>| values.into_iter().all(|value| ir.has_one_use(value));
    let is_chain = inner.initial(ir) == outer.carried(ir) && outer.yielded(ir) == inner.results(ir);
    (is_chain && is_passed_on(outer.carried(ir)) && is_passed_on(inner.results(ir))).then_some(inner)
}

/// The loop and those that are tightly nested in it, outermost first.
pub(super) fn band(ir: &Ir, outer: Counted) -> Vec<Counted> {
    std::iter::successors(Some(outer), |&outer| tight_inner(ir, outer)).collect()
}

/// The values in the bounds of a loop of the band, other than the band's variables.
fn outside_values(ir: &Ir, band: &[Counted], counted: Counted) -> Vec<Value> {
    let operands = counted.bound_operands(ir);
    let mut values = match counted.bounds(ir) {
        Ok(bounds) if !is_invariant(ir, operands, band[0].op()) => {
            bounds.all().flat_map(Expr::values).collect()
        }
        _ => operands.to_vec(),
    };
    values.retain(|&value| !band.iter().any(|other| other.variable(ir) == value));
    values
}

/// Whether each bound in the band is invariant, or an expression of the band's variables and invariants.
pub(super) fn has_affine_bounds(ir: &Ir, band: &[Counted]) -> bool {
    band[1..].iter().all(|&inner| is_invariant(ir, &outside_values(ir, band, inner), band[0].op()))
}

/// Whether the bounds of `inner` use the variable of `outer`.
pub(super) fn depends_on(ir: &Ir, inner: Counted, outer: Counted) -> bool {
    inner.bounds(ir).is_ok_and(|bounds| bounds.all().any(|bound| bound.uses(outer.variable(ir))))
}

/// Computes what the bounds of a band need before it, and all else that stands between its loops in the
/// innermost. Then each bound may be evaluated wherever the variables in it are defined.
pub(super) fn perfect(rw: &mut Rewriter<'_>, band: &[Counted]) -> Attempt {
    let top = band[0];
    for (depth, &inner) in band.iter().enumerate().skip(1) {
        let values = outside_values(rw, band, inner);
        if !is_invariant(rw, &values, top.op()) {
            return Err("the bounds of an inner loop change in a way that is not affine");
        }
        let may_trap =
            inner.bounds(rw).map_or_else(|_| has_unknown_step(rw, inner), |it| it.all().any(Expr::may_trap));
        if may_trap || !is_safe_early(rw, &values, top.op()) {
            for &outer in &band[..depth] {
                if outer.bound_operands(rw).iter().any(|&value| rw.is_defined_inside(value, top.op())) {
                    return Err("the bounds of an inner loop may be undefined where it is not reached");
                }
                only_if_it_runs(rw, top, outer);
            }
        }
        hoist(rw, &values, top.op());
    }
    let innermost = band[band.len() - 1];
    for (&outer, &inner) in band.iter().zip(&band[1..]).rev() {
        // The bounds of an `scf.for` are values, which stay where they are until it is given new ones.
        if let (Counted::Affine(_), Ok(bounds)) = (inner, inner.bounds(rw)) {
            let unused = definers(rw, inner.op());
            inner.set_bounds(rw, &bounds);
            discard_ops(rw, unused);
        }
        for op in outer.statements(rw).into_iter().rev().filter(|&op| op != inner.op()) {
            sink(rw, op, innermost);
        }
    }
    Ok(())
}

fn has_unknown_step(ir: &Ir, counted: Counted) -> bool {
    let Counted::Structured(op) = counted else { return true };
    ir.constant_int(scf::For::step(op, ir)).is_none_or(|step| step.is_zero() || step.is_negative())
}

/// Gives the body of `innermost` its own copy of an operation, which goes unless a bound still needs it.
fn sink(rw: &mut Rewriter<'_>, op: Op, innermost: Counted) {
    let is_inside = |ir: &Ir, user| innermost.contains(ir, user);
    let users: Vec<Op> = rw.results(op).iter().flat_map(|result| rw.users(result)).collect();
    let start = Point::Before(rw.first_op(innermost.body(rw)).expect("a body has an end"));
    if users.is_empty() {
        rw.erase(op);
    } else if users.iter().all(|&user| is_inside(rw, user)) {
        rw.move_op(op, start);
    } else if users.iter().any(|&user| is_inside(rw, user)) {
        rw.set_point(start);
        let copy = rw.clone_op(op, &mut Default::default());
        for (old, new) in rw.results(op).iter().zip(rw.results(copy)) {
            rw.replace_uses_if(old, new, |ir, found| is_inside(ir, found.op));
        }
    }
}

/// Exchanges two tightly nested loops, which keep their variables.
pub(super) fn interchange(rw: &mut Rewriter<'_>, outer: Counted, inner: Counted) -> Attempt {
    perfect(rw, &[outer, inner])?;
    allow_any_order(rw, outer);
    let varies = inner.bound_operands(rw).iter().any(|&value| rw.is_defined_inside(value, outer.op()));
    let new_bounds = varies.then(|| exchanged_bounds(rw, outer, inner)).transpose()?;
    let (between, innermost) = (outer.statements(rw), inner.statements(rw));
    let initial = outer.initial(rw);
    inner.carried(rw).into_iter().zip(outer.carried(rw)).for_each(|(old, new)| rw.replace_uses(old, new));
    outer.results(rw).into_iter().zip(inner.results(rw)).for_each(|(old, new)| rw.replace_uses(old, new));
    let yielded = inner.yielded(rw);
    rw.move_op(inner, Point::Before(outer.op()));
    innermost.into_iter().for_each(|op| rw.move_op(op, Point::Before(outer.end(rw))));
    rw.move_op(outer, Point::Before(inner.end(rw)));
    inner.set_initial(rw, &initial);
    outer.set_initial(rw, &inner.carried(rw));
    outer.set_yielded(rw, &yielded);
    inner.set_yielded(rw, &outer.results(rw));
    if let Some((of_inner, of_outer)) = new_bounds {
        inner.set_bounds(rw, &of_inner);
        outer.set_bounds(rw, &of_outer);
    }
    discard_ops(rw, between);
    Ok(())
}

/// The bounds of `inner` and of `outer` once they have changed places, by eliminating the outer variable.
fn exchanged_bounds(rw: &mut Rewriter<'_>, outer: Counted, inner: Counted) -> Attempt<(Bounds, Bounds)> {
    const NOT_LINEAR: &str = "the inner bounds are not linear in the outer variable";
    if outer.is_affine(rw) != inner.is_affine(rw) || outer.ty(rw) != inner.ty(rw) {
        return Err("the inner bounds use the variable of another kind of loop");
    }
    let (i, j) = (outer.variable(rw), inner.variable(rw));
    let (old_outer, old_inner) = (outer.bounds(rw)?, inner.bounds(rw)?);
    if old_inner.step > 1 && old_inner.lower.iter().any(|bound| bound.uses(i)) {
        return Err("the inner loop has a step, and starts from the outer variable");
    }
    let spans_of_i: Vec<_> = old_outer.upper.iter().map(|end| end.clone() - 1).collect();
    let of_inner = hull(&old_inner, i, &old_outer.lower, &spans_of_i).ok_or(NOT_LINEAR)?;
    let mut of_outer = old_outer.clone();
    let above = old_inner.lower.iter().map(|bound| Expr::from(j) - bound);
    for constraint in above.chain(old_inner.upper.iter().map(|bound| bound.clone() - j - 1)) {
        match solve(&constraint, i).ok_or(NOT_LINEAR)? {
            Limit::None => {}
            Limit::From(start) => of_outer.lower.push(super::peel::not_before(rw, outer, &start)?),
            Limit::Below(end) => of_outer.upper.push(end),
        }
    }
    let varying = old_inner.all().filter(|bound| bound.uses(i));
    let is_new = |bound: &&Expr| !old_inner.all().chain(old_outer.all()).any(|old| old == *bound);
    let mut needed: Vec<Expr> =
        of_inner.all().chain(of_outer.all()).filter(is_new).chain(varying).cloned().collect();
    // The outer bounds have gone into the new ones, so they must not have wrapped either.
    needed.extend(old_outer.all().filter(|old| !of_inner.all().any(|new| new == *old)).cloned());
    super::wrap::prevent_wrapping(rw, outer, &needed)?;
    let of_inner = super::wrap::Spans::at(rw, outer).tidied(of_inner);
    Ok((of_inner, of_outer))
}

/// Bounds that do not use `variable`, and hold wherever it is at least every `first` and at most every `last`.
pub(super) fn hull(bounds: &Bounds, variable: Value, first: &[Expr], last: &[Expr]) -> Option<Bounds> {
    let extremes = |side: &[Expr], is_lower: bool| {
        let mut found = Vec::new();
        for bound in side {
            for (first, last) in first.iter().flat_map(|first| last.iter().map(move |last| (first, last))) {
                let (from, to) = if is_lower { (first, last) } else { (last, first) };
                found.extend(bound.least(variable, from, to).filter(|extreme| !found.contains(extreme)));
            }
        }
        (!found.is_empty()).then_some(found)
    };
    Some(Bounds {
        lower: extremes(&bounds.lower, true)?,
        upper: extremes(&bounds.upper, false)?,
        step: bounds.step,
    })
}

/// What a constraint says of one variable.
pub(super) enum Limit {
    None,
    From(Expr),
    Below(Expr),
}

/// Solves `constraint >= 0` for a variable in which it is linear.
pub(super) fn solve(constraint: &Expr, variable: Value) -> Option<Limit> {
    let (coefficient, rest) = constraint.split(variable)?;
    Some(match coefficient {
        0 => Limit::None,
        1.. => Limit::From((-rest).ceil_div(coefficient)),
        _ => Limit::Below(rest.floor_div(-coefficient) + 1),
    })
}
