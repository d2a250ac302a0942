//! Reductions, and `affine.parallel`.

use terrace_dialects::affine;
use terrace_dialects::arith::{self, AtomicRMWKind, FastMath};
use terrace_ir::{AttrClass, Ir, Op, OpKind, Rewriter, Type, Value};

use super::Attempt;
use super::counted::Counted;
use super::discard::discard;
use super::expr::Expr;
use super::maps::{compose, is_symbolic, to_map};
use super::wrap::Spans;

/// A carried value that is only ever combined with others, in a way that gives the same in any order.
pub(super) struct Reduction {
    kind: AtomicRMWKind,
    /// The operations that it passes through on one trip: loops that carry it on, then the one that combines.
    pub chain: Vec<Op>,
    pub carried: Vec<Value>,
}

/// The reductions among what the loop carries.
pub(super) fn reductions(ir: &Ir, counted: Counted) -> Vec<Reduction> {
    (0..counted.carried(ir).len()).filter_map(|slot| reduction(ir, counted, slot)).collect()
}

fn reduction(ir: &Ir, counted: Counted, slot: usize) -> Option<Reduction> {
    let (carried, next) = (counted.carried(ir)[slot], counted.yielded(ir)[slot]);
    let op = ir.defining_op(next).filter(|&op| ir.parent_op(op) == Some(counted.op()))?;
    if !ir.has_one_use(carried) || !ir.has_one_use(next) || ir.users(carried).next() != Some(op) {
        return None;
    }
    let Some(inner) = Counted::of(ir, op) else {
        return Some(Reduction { kind: kind_of(ir, op)?, chain: vec![op], carried: vec![carried] });
    };
    let inner_slot = inner.results(ir).iter().position(|&result| result == next)?;
    let mut found = reduction(ir, inner, inner_slot).filter(|_| inner.initial(ir)[inner_slot] == carried)?;
    found.chain.insert(0, op);
    found.carried.insert(0, carried);
    Some(found)
}

fn kind_of(ir: &Ir, op: Op) -> Option<AtomicRMWKind> {
    use AtomicRMWKind::*;
    let flags = ir.attribute(op, "fastmath").and_then(FastMath::read).unwrap_or(FastMath::NONE);
    // A parallel sum starts from +0, which turns a sum of -0 into +0.
    Some(match ir.name(op).strip_prefix("arith.")? {
        "addi" => AddI,
        "muli" => MulI,
        "andi" => AndI,
        "ori" => OrI,
        "xori" => XOrI,
        "minsi" => MinS,
        "maxsi" => MaxS,
        "minui" => MinU,
        "maxui" => MaxU,
        "minimumf" if !flags.ninf => MinimumF,
        "maximumf" if !flags.ninf => MaximumF,
        "addf" if flags.reassoc && flags.nsz => AddF,
        "mulf" if flags.reassoc => MulF,
        _ => return None,
    })
}

/// Drops the promises that partial results do not wrap, which hold only in the order that was written.
pub(super) fn allow_any_order(rw: &mut Rewriter<'_>, counted: Counted) {
    for found in reductions(rw, counted) {
        let op = found.chain[found.chain.len() - 1];
        if rw.attribute(op, "overflowFlags").is_some() {
            rw.set_attribute(
                op,
                "overflowFlags",
                Some(arith::Overflow::make(arith::Overflow::NONE, rw.context())),
            );
        }
    }
}

/// Replaces an affine loop, all of whose carried values are reductions, by an `affine.parallel`.
pub(super) fn parallelize(rw: &mut Rewriter<'_>, counted: Counted) -> Attempt {
    let Counted::Affine(op) = counted else { return Err("it is not an affine loop") };
    let (found, initial) = (reductions(rw, counted), counted.initial(rw));
    if found.len() < initial.len() {
        return Err("it carries a value that is not a reduction");
    }
    if !found.iter().zip(&initial).all(|(found, &value)| is_parallel_kind(found.kind, rw.ty(value))) {
        return Err("'affine.parallel' has no such reduction for the type");
    }
    allow_any_order(rw, counted);
    let mut yielded = counted.yielded(rw);
    for (slot, (found, carried)) in found.iter().zip(counted.carried(rw)).enumerate() {
        let identity = found.kind.identity(rw.ty(carried)).ok_or("its reduction has no identity")?;
        if let [combine] = found.chain[..] {
            yielded[slot] =
                *rw.operands(combine).iter().find(|&&other| other != carried).expect("it has two");
            counted.set_yielded(rw, &yielded);
            rw.erase(combine);
        } else {
            rw.before(counted);
            let identity = arith::Constant::emit(rw, identity);
            rw.replace_uses(carried, identity);
        }
    }
    let kinds: Vec<AtomicRMWKind> = found.iter().map(|found| found.kind).collect();
    let (lower, upper) = (op.lower_map(rw).clone(), op.upper_map(rw).clone());
    let groups = [&lower, &upper].map(|map| [map.results.len() as i32]);
    let (operands, types, step) =
        (counted.bound_operands(rw).to_vec(), rw.types(&initial), counted.bounds(rw)?.step);
    rw.before(counted);
    let new = affine::Parallel::build(
        rw,
        &kinds,
        lower,
        &groups[0],
        upper,
        &groups[1],
        &[step as i64],
        &operands,
        &types,
    );
    let body = counted.body(rw);
    (1..=initial.len()).rev().for_each(|index| rw.erase_argument(body, index));
    rw.move_block(body, new.body(rw), None);
    rw.copy_annotations(counted.op(), new.op());
    let totals = kinds.iter().zip(initial).zip(rw.results(new.op()));
    let totals: Vec<Value> =
        totals.map(|((kind, initial), total)| kind.combine(rw, initial, total)).collect();
    rw.replace(counted, &totals);
    Ok(())
}

fn is_parallel_kind(kind: AtomicRMWKind, ty: Type) -> bool {
    use AtomicRMWKind::{AddI, AndI, MulI, OrI};
    ty.float_kind().is_some() || ty.is_signless_int() && matches!(kind, AddI | MulI | AndI | OrI)
}

/// Whether every dimension counts from zero by one.
pub(super) fn is_normal(ir: &Ir, op: affine::Parallel) -> bool {
    let from_zero =
        |lower: &[terrace_ir::affine::AffineExpr]| matches!(lower, [only] if only.as_constant() == Some(0));
    op.dimensions(ir).into_iter().all(|dimension| dimension.step == 1 && from_zero(dimension.lower))
}

/// Makes every dimension of an `affine.parallel` count from zero by one.
pub(super) fn normalize(rw: &mut Rewriter<'_>, op: affine::Parallel) -> Attempt {
    let body = rw.entry_block(op.body(rw)).expect("it has a body");
    let (mut ends, mut groups, mut values) = (Vec::new(), Vec::new(), Vec::new());
    let dimensions: Vec<_> = op.dimensions(rw).into_iter().zip(op.variables(rw).to_vec()).collect();
    for (dimension, variable) in dimensions {
        let inputs = op.bounds(rw).map(|bound| bound.dims_and_symbols());
        let read = |side: &[_], inputs| {
            side.iter().map(|&expr| Expr::of_affine(rw, expr, inputs)).collect::<Vec<_>>()
        };
        let (lower, mut upper) = (read(dimension.lower, inputs[0]), read(dimension.upper, inputs[1]));
        let ([start], step @ 1..) = (lower.as_slice(), i128::from(dimension.step)) else {
            return Err("it starts from the greatest of several values");
        };
        for end in &mut upper {
            if !Spans::in_block(rw, body, 64).all_fit([start, &*end, &(end.clone() - start)]) {
                if !is_symbolic(rw, start) || !is_symbolic(rw, end) || step >= 1 << 8 {
                    return Err("its new bounds could overflow");
                }
                let (map, operands) = to_map(rw, &[end.clone(), start.clone()]);
                rw.before(op);
                *end = affine::Max::emit(rw, map, &operands).into();
            }
        }
        groups.push(upper.len() as i32);
        ends.extend(upper.into_iter().map(|end| (end - start).ceil_div(step)));
        values.push((variable, Expr::from(variable) * step + start));
    }
    let (lower, _) = to_map(rw, &vec![0.into(); values.len()]);
    let (upper, operands) = to_map(rw, &ends);
    op.set_lower_map(rw, lower);
    op.set_lower_groups(rw, &vec![1; values.len()]);
    op.set_upper_map(rw, upper);
    op.set_upper_groups(rw, &groups);
    op.set_steps(rw, &vec![1; values.len()]);
    op.set_operands(rw, &operands);
    for (variable, value) in
        values.into_iter().filter(|(variable, value)| value.as_value() != Some(*variable))
    {
        let (uses, (map, operands)): (Vec<_>, _) = (rw.uses(variable).collect(), to_map(rw, &[value]));
        rw.at_start(body);
        let value = affine::Apply::emit(rw, map, &operands);
        uses.iter().for_each(|found| rw.set_operand(found.op, found.index, value));
        uses.iter().for_each(|found| compose(rw, found.op));
        discard(rw, value);
    }
    Ok(())
}
