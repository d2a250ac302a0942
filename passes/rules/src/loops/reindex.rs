//! Giving a loop's trips other numbers: normalising, bumping, skewing and reversing.

use terrace_ir::Rewriter;

use super::Attempt;
use super::bounds::Bounds;
use super::counted::Counted;
use super::discard::discard_ops;
use super::distance::{from_distances, last_value, single_lower};
use super::expr::Expr;
use super::parallel::allow_any_order;
use super::trip::redefine;
use super::wrap::prevent_wrapping;

/// Makes an affine loop count from zero by one.
pub(super) fn normalize(rw: &mut Rewriter<'_>, counted: Counted) -> Attempt {
    let step = counted.bounds(rw)?.step;
    let (start, upper) = from_distances(rw, counted, |_, distance| distance.ceil_div(step))?;
    counted.set_bounds(rw, &Bounds { lower: vec![0.into()], upper, step: 1 });
    let variable = counted.variable(rw);
    redefine(rw, counted, variable, &(start + Expr::from(variable) * step));
    Ok(())
}

/// Adds to both bounds an amount that does not change in the loop, and takes it off again in the body.
pub(super) fn shift(rw: &mut Rewriter<'_>, counted: Counted, amount: &Expr) -> Attempt {
    if amount.as_constant() == Some(0) {
        return Ok(());
    }
    if amount.values().into_iter().any(|value| rw.ty(value) != counted.ty(rw)) {
        return Err("the variables have different types");
    }
    if counted.is_affine(rw) && !amount.values().into_iter().all(|it| super::maps::is_dimension(rw, it)) {
        return Err("an affine bound cannot use the variable of an 'scf.for'");
    }
    let old = counted.bounds(rw)?;
    let new = old.map(|bound| bound.clone() + amount);
    prevent_wrapping(rw, counted, &old.all().chain(new.all()).cloned().collect::<Vec<_>>())?;
    counted.set_bounds(rw, &new);
    let variable = counted.variable(rw);
    redefine(rw, counted, variable, &(Expr::from(variable) - amount));
    Ok(())
}

/// Makes the loop take the same values from the last to the first.
pub(super) fn reverse(rw: &mut Rewriter<'_>, counted: Counted) -> Attempt {
    allow_any_order(rw, counted);
    let last = last_value(rw, counted)?;
    let first = match counted {
        Counted::Affine(_) => single_lower(rw, counted)?,
        Counted::Structured(op) if rw.constant_int(op.lower(rw)).is_some_and(|it| it.is_zero()) => 0.into(),
        Counted::Structured(op) => op.lower(rw).into(),
    };
    let (variable, computed) =
        (counted.variable(rw), last.as_value().and_then(|value| rw.defining_op(value)));
    redefine(rw, counted, variable, &(first + last - variable));
    discard_ops(rw, computed.into_iter().collect());
    Ok(())
}
