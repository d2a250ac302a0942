//! Affine loops and conditionals as structured ones.

use terrace_dialects::affine::{For, If, Parallel, Yield};
use terrace_dialects::arith::{self, AtomicRMWKind};
use terrace_dialects::scf::{self, Bounds};
use terrace_dialects::ub;
use terrace_ir::expand::Expander;
use terrace_ir::{OpKind, Point, Result, Type, Value};

use super::expressions::{Inputs, Results, Values};

fn bounds(
    x: &mut Expander<'_, '_>,
    op: impl OpKind,
    [lower, upper]: [Results; 2],
    step: i64,
) -> Result<Bounds> {
    if step <= 0 {
        return Err(x.error(op, format_args!("cannot be lowered, since its step of {step} is not positive")));
    }
    Ok(Bounds { lower: lower.greatest(x), upper: upper.least(x), step: arith::index(x, step) })
}

pub(super) fn expand_for(op: For, x: &mut Expander<'_, '_>) -> Result {
    let (limits, step) = (op.bounds(x).map(Results::all), op.step(x));
    let Bounds { lower, upper, step } = bounds(x, op, limits, step)?;
    let (initial, types) = (Values::from(op.initial(x)), x.types(op.results(x)));
    let new = scf::For::build(x, lower, upper, step, &initial, &types);
    let (from, to) = (op.body(x), new.body(x));
    x.move_blocks(from, to, None);
    x.replace_with_op(op, new);
    Ok(())
}

/// What a reduction starts from.
fn identity(x: &mut Expander<'_, '_>, op: Parallel, kind: AtomicRMWKind, ty: Type) -> Result<Value> {
    if kind == AtomicRMWKind::Assign {
        return Ok(ub::Poison::emit(x, ty));
    }
    let identity = kind.identity(ty).ok_or_else(|| {
        x.error(op, format_args!("cannot be lowered, since 'arith' has no \"{}\" for '{ty}'", kind.keyword()))
    })?;
    Ok(arith::Constant::emit(x, identity))
}

pub(super) fn expand_parallel(op: Parallel, x: &mut Expander<'_, '_>) -> Result {
    let mut loops = Vec::new();
    for dimension in op.dimensions(x) {
        let [lower, upper] = op.bounds(x);
        let limits = [Results::some(lower, dimension.lower), Results::some(upper, dimension.upper)];
        loops.push(bounds(x, op, limits, dimension.step)?);
    }
    let rank = loops.len();
    if rank == 0 {
        // An `scf.parallel` needs a dimension, and this one runs the body once.
        let (zero, one) = (arith::index(x, 0), arith::index(x, 1));
        loops.push(Bounds { lower: zero, upper: one, step: one });
    }
    let (kinds, types) = (op.reductions(x), x.types(op.results(x)));
    let initial =
        kinds.iter().zip(types).map(|(&kind, ty)| identity(x, op, kind, ty)).collect::<Result<Values>>()?;
    let end = x.terminator(op.body(x));
    let yielded = x.operands(end).to_vec();
    let new = scf::Parallel::with_body(
        x,
        &loops,
        &initial,
        |_, _| yielded,
        |builder, number, total, value| kinds[number].combine(builder, total, value),
    );
    let (body, reduce) = (x.parent_block(end).expect("it ends the body"), x.terminator(new.body(x)));
    let variables = Values::from(&x.region_arguments(new.body(x))[..rank]);
    x.erase(end);
    x.inline_block(body, Point::Before(reduce), &variables);
    x.replace_with_op(op, new);
    Ok(())
}

pub(super) fn expand_if(op: If, x: &mut Expander<'_, '_>) -> Result {
    let (inputs, set, types) = (Inputs::new(op.dims_and_symbols(x)), op.condition(x), x.types(op.results(x)));
    let condition = If::emit_test(x, set, |b, expr| inputs.emit(b, expr));
    let new = scf::If::build(x, condition, &types);
    for (from, to) in [(op.then_region(x), new.then_region(x)), (op.else_region(x), new.else_region(x))] {
        x.move_blocks(from, to, None);
    }
    x.replace_with_op(op, new);
    Ok(())
}

pub(super) fn expand_yield(op: Yield, x: &mut Expander<'_, '_>) -> Result {
    let operands = Values::from(op.operands(x));
    let new = scf::Yield::build(x, &operands);
    x.replace_with_op(op, new);
    Ok(())
}
