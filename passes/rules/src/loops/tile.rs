//! Strip-mining and tiling.

use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_dialects::loops::Order;
use terrace_dialects::{affine, scf};
use terrace_ir::{Int, OpKind, Rewriter};

use super::Attempt;
use super::arithmetic::Arithmetic;
use super::bounds::Bounds;
use super::counted::Counted;
use super::distance::advanced;
use super::expr::Expr;
use super::maps::to_set;
use super::nest::{hull, perfect};
use super::parallel::allow_any_order;
use super::version::branch;
use super::wrap::{Spans, prevent_wrapping};

/// Makes a loop over strips of so many trips around the loop, which then runs one strip. Gives the new loop.
pub(super) fn strip_mine(rw: &mut Rewriter<'_>, counted: Counted, size: i64) -> Attempt<Counted> {
    match counted {
        Counted::Affine(_) => Ok(tile(rw, &[counted], &[size], false)?.tiles[0]),
        Counted::Structured(op) => strip_mine_structured(rw, counted, op, size),
    }
}

fn strip_mine_structured(
    rw: &mut Rewriter<'_>,
    counted: Counted,
    op: scf::For,
    size: i64,
) -> Attempt<Counted> {
    let (bounds, width) = (op.bounds(rw), counted.width(rw));
    let most = if op.order(rw) == Order::Signed { Int::max_signed(width) } else { Int::all_ones(width) };
    let longest_step = (most.unsigned() / size as u128).min(i64::MAX as u128);
    if longest_step == 0 || rw.constant_int(bounds.step).is_some_and(|step| step.unsigned() > longest_step) {
        return Err("the step between strips would overflow");
    }
    let is_exact = counted.bounds(rw).is_ok_and(|known| {
        Spans::at(rw, counted).all_fit([&(Expr::from(counted.variable(rw)) + known.step * i128::from(size))])
    });
    rw.before(op);
    let [stride] = Arithmetic::of(rw, counted, |x| {
        let (size, limit) = (x.constant(size.into()), x.constant(longest_step as i128));
        let (fits, product) =
            (x.compare(CmpIPredicate::Ule, bounds.step, limit), x.multiply(bounds.step, size));
        [x.select(fits, product, bounds.step)]
    });
    let strips = counted.enclose(rw);
    rw.set_operand(strips.op(), 2, stride);
    let start = strips.variable(rw);
    rw.before(op);
    let [end] = Arithmetic::of(rw, counted, |x| {
        let sum = x.add(start, stride);
        [if is_exact {
            x.apply(arith::MinSI::emit, sum, bounds.upper)
        } else {
            advanced(x, start, stride, bounds.upper)
        }]
    });
    op.set_lower(rw, start);
    op.set_upper(rw, end);
    counted.renewed(rw);
    Ok(strips)
}

/// The loops that tiling leaves, each list outermost first.
pub(super) struct Tiled {
    pub tiles: Vec<Counted>,
    /// Those within one tile; within a full one, if they were separated.
    pub points: Vec<Counted>,
}

/// Tiles a band of affine loops, each by so many trips. With `separate`, full tiles get loops of their own.
pub(super) fn tile(rw: &mut Rewriter<'_>, band: &[Counted], sizes: &[i64], separate: bool) -> Attempt<Tiled> {
    perfect(rw, band)?;
    if band.len() > 1 {
        allow_any_order(rw, band[0]);
    }
    let old: Vec<Bounds> = band.iter().map(|counted| counted.bounds(rw)).collect::<Attempt<_>>()?;
    let variables: Vec<_> = band.iter().map(|counted| counted.variable(rw)).collect();
    let extents: Vec<i128> =
        old.iter().zip(sizes).map(|(bounds, &size)| bounds.step * i128::from(size)).collect();
    // Until the loops over tiles exist, each variable stands for the start of its tile.
    let (mut outer, mut needed) = (Vec::<Bounds>::new(), Vec::new());
    for (depth, bounds) in old.iter().enumerate() {
        let mut covering = bounds.clone();
        for further in (0..depth).rev() {
            let variable = variables[further];
            if bounds.step > 1 && bounds.lower.iter().any(|bound| bound.uses(variable)) {
                return Err("a loop has a step, and starts from the variable of another");
            }
            let last = Expr::from(variable) + extents[further] - old[further].step;
            covering = hull(&covering, variable, &[variable.into()], &[last])
                .ok_or("the bounds of a loop do not rise or fall steadily with the variable of another")?;
        }
        needed.extend(bounds.all().filter(|bound| !covering.all().any(|same| same == *bound)).cloned());
        needed.extend(covering.all().filter(|bound| !bounds.all().any(|same| same == *bound)).cloned());
        needed.extend([extents[depth].into(), Expr::from(variables[depth]) + extents[depth]]);
        outer.push(Bounds { step: extents[depth], ..covering });
    }
    let divides = |depth: usize| {
        let is_fixed = old[depth].all().eq(outer[depth].all());
        is_fixed && band[depth].trips(rw).is_some_and(|trips| trips % sizes[depth] as u128 == 0)
    };
    let divides: Vec<bool> = (0..band.len()).map(divides).collect();
    // A tile is full if each of these is not negative.
    let mut room = Vec::new();
    let is_fixed = |bound: &Expr| !variables.iter().any(|&variable| bound.uses(variable));
    for depth in (0..band.len()).filter(|&depth| separate && !divides[depth]) {
        let last = Expr::from(variables[depth]) + extents[depth] - old[depth].step;
        room.extend(old[depth].upper.iter().filter(|end| is_fixed(end)).map(|end| end.clone() - &last - 1));
        needed.extend(old[depth].upper.iter().cloned());
    }
    prevent_wrapping(rw, band[0], &[needed, room.clone()].concat())?;

    let tiles: Vec<Counted> = band.iter().map(|_| band[0].enclose(rw)).collect();
    let starts: Vec<Expr> = tiles.iter().map(|tile| tile.variable(rw).into()).collect();
    let at_starts = |expr: &Expr| {
        variables.iter().zip(&starts).fold(expr.clone(), |expr, (&old, new)| expr.with(old, new))
    };
    let within = |depth: usize, is_full: bool| {
        let mut bounds = Bounds::new(&starts[depth], starts[depth].clone() + extents[depth], old[depth].step);
        bounds.lower.extend(old[depth].lower.iter().filter(|bound| !is_fixed(bound)).cloned());
        bounds.upper.extend(old[depth].upper.iter().filter(|bound| !(is_full && is_fixed(bound))).cloned());
        bounds
    };
    for depth in 0..band.len() {
        tiles[depth].set_bounds(rw, &outer[depth].map(at_starts));
        band[depth].set_bounds(rw, &within(depth, divides[depth]));
    }
    let points: Vec<Counted> = band.iter().map(|counted| counted.renewed(rw)).collect();
    if !room.is_empty() {
        let (set, operands) =
            to_set(rw, &room.iter().map(|room| (at_starts(room), false)).collect::<Vec<_>>());
        rw.before(points[0]);
        let choice = affine::If::build(rw, set, &operands, &rw.types(points[0].results(rw)));
        branch(rw, choice.op(), &[points[0].op()], &points[0].results(rw));
        points.iter().enumerate().for_each(|(depth, counted)| counted.set_bounds(rw, &within(depth, true)));
    }
    Ok(Tiled { tiles, points })
}
