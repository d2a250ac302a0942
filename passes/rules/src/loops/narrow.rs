//! Moving a conditional's test into the bounds of its loop, or out of the loop.

use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_dialects::{affine, scf};
use terrace_ir::{Ir, Op, OpKind, OpState, Rewriter, Value};

use super::Attempt;
use super::arithmetic::Arithmetic;
use super::counted::Counted;
use super::distance::single_lower;
use super::expr::Expr;
use super::guard::{Guard, is_conditional, is_tested_first, resolve};
use super::hoist::{hoist, is_invariant, is_safe_early, only_if_it_runs, put_under};
use super::maps::{constraints, to_set};
use super::nest::{Limit, solve};
use super::peel::{erase_if_empty, not_before, split};
use super::trip::replace_by_trips;
use super::version::branch;
use super::wrap::{Spans, prevent_wrapping};

/// Solves the inequalities at these positions of a guard for the loop's variable, so that they can be bounds.
fn limits(
    rw: &mut Rewriter<'_>,
    counted: Counted,
    guard: &Guard,
    chosen: &[(usize, Expr)],
) -> Attempt<Vec<Limit>> {
    let positions: Vec<usize> = chosen.iter().map(|&(at, _)| at).collect();
    guard.hoist(rw, counted, &positions);
    let limits: Vec<Limit> =
        chosen.iter().filter_map(|(_, expr)| solve(expr, counted.variable(rw))).collect();
    let mut needed: Vec<Expr> = positions.iter().flat_map(|&at| guard.clauses[at].computed.clone()).collect();
    needed.extend(limits.iter().filter_map(|limit| match limit {
        Limit::From(point) | Limit::Below(point) => Some(point.clone()),
        Limit::None => None,
    }));
    prevent_wrapping(rw, counted, &needed)?;
    Ok(limits)
}

/// Makes the loop skip the trips on which the inequalities of its guard fail, and drops them from that.
pub(super) fn narrow(rw: &mut Rewriter<'_>, counted: Counted, guard: &Guard) -> Attempt {
    let chosen = guard.on_variable(rw, counted, false);
    let (mut lower, mut upper) = (Vec::new(), Vec::new());
    for limit in limits(rw, counted, guard, &chosen)? {
        match limit {
            Limit::From(point) => lower.push(not_before(rw, counted, &point)?),
            Limit::Below(point) => upper.push(point),
            Limit::None => {}
        }
    }
    let mut bounds = counted.bounds(rw)?;
    bounds.lower.extend(lower);
    bounds.upper.extend(upper);
    counted.set_bounds(rw, &Spans::at(rw, counted).tidied(bounds));
    guard.assume(rw, &Vec::from_iter(chosen.iter().map(|&(at, _)| at)));
    Ok(())
}

/// Splits the loop where the first inequality of a conditional in it changes, and decides that in each part.
pub(super) fn split_at_guard(rw: &mut Rewriter<'_>, counted: Counted, guard: &Guard) -> Attempt {
    let chosen = guard.on_variable(rw, counted, false);
    let first = chosen.first().ok_or("the condition does not bound the variable")?;
    let (point, holds_early) = match limits(rw, counted, guard, std::slice::from_ref(first))?.remove(0) {
        Limit::From(point) => (point, false),
        Limit::Below(point) => (point, true),
        Limit::None => return Err("the condition does not bound the variable"),
    };
    let rest = split(rw, counted, &point)?;
    let position = rw.descendants(counted.op()).position(|op| op == guard.op).expect("it is in the loop");
    let copy = rw.descendants(rest.op()).nth(position).expect("the loops are alike");
    let (holding, failing) = if holds_early { (guard.op, copy) } else { (copy, guard.op) };
    Guard::of(rw, holding, true).expect("it is a conditional").assume(rw, &[first.0]);
    resolve(rw, failing, false);
    for part in [counted, rest] {
        erase_if_empty(rw, part);
    }
    Ok(())
}

/// Replaces the loop by the one trip on which an equality of its guard can hold, if it makes that trip.
pub(super) fn remove_pinned(rw: &mut Rewriter<'_>, counted: Counted, guard: &Guard) -> Attempt {
    let equalities = guard.on_variable(rw, counted, true);
    let (at, equality) = equalities.first().ok_or("the condition does not fix the variable")?;
    guard.hoist(rw, counted, &[*at]);
    let (coefficient, rest) = equality.split(counted.variable(rw)).expect("it is linear in the variable");
    let (multiple, factor) = (rest * -coefficient.signum(), coefficient.abs());
    // With a factor of one there is one solution even where the arithmetic wraps.
    if factor > 1 {
        prevent_wrapping(
            rw,
            counted,
            &[guard.clauses[*at].computed.clone(), vec![multiple.clone()]].concat(),
        )?;
    }
    let value = multiple.clone().floor_div(factor);
    let mut remainders = vec![multiple.modulo(factor)];
    let step = counted.bounds(rw)?.step;
    if step > 1 {
        let start = if counted.is_affine(rw) {
            single_lower(rw, counted)?
        } else {
            counted.bounds(rw)?.start()?.clone()
        };
        let distance = value.clone() - start;
        if !counted.is_affine(rw) || step >= 1 << 8 {
            prevent_wrapping(rw, counted, std::slice::from_ref(&distance))?;
        }
        remainders.push(distance.modulo(step));
    }
    let (bounds, spans) = (counted.bounds(rw)?, Spans::at(rw, counted));
    let lower = bounds.lower.into_iter().filter(|bound| !spans.is_at_most(bound, &value));
    let upper = bounds.upper.into_iter().filter(|bound| !spans.is_less(&value, bound));
    let remainders = remainders.into_iter().filter(|remainder| remainder.as_constant() != Some(0));
    let mut tests: Vec<_> = lower.map(|bound| (CmpIPredicate::Sge, value.clone(), bound)).collect();
    tests.extend(upper.map(|bound| (CmpIPredicate::Sgt, bound, value.clone())));
    tests.extend(remainders.map(|remainder| (CmpIPredicate::Eq, remainder, 0.into())));
    guard.assume(rw, &[*at]);
    if !tests.is_empty() {
        let choice = conditional(rw, counted, &tests);
        put_under(rw, choice, counted);
    }
    replace_by_trips(rw, counted, [value]);
    Ok(())
}

/// Makes a conditional before the loop, with its results and no blocks yet, for `>=`, `>` and `==` tests.
fn conditional(rw: &mut Rewriter<'_>, counted: Counted, tests: &[(CmpIPredicate, Expr, Expr)]) -> Op {
    let constraint = |(predicate, lhs, rhs): &(CmpIPredicate, Expr, Expr)| {
        (lhs.clone() - rhs - i128::from(*predicate == CmpIPredicate::Sgt), *predicate == CmpIPredicate::Eq)
    };
    let constraints: Vec<(Expr, bool)> = tests.iter().map(constraint).collect();
    let sides = tests.iter().flat_map(|(_, lhs, rhs)| [lhs, rhs]);
    let is_exact = Spans::at(rw, counted).all_fit(constraints.iter().map(|(expr, _)| expr).chain(sides));
    let types = rw.types(counted.results(rw));
    rw.before(counted);
    if counted.is_affine(rw) && is_exact {
        let (set, operands) = to_set(rw, &constraints);
        return affine::If::build(rw, set, &operands, &types).op();
    }
    let [condition] = Arithmetic::of(rw, counted, |x| {
        let mut all = None;
        for (predicate, lhs, rhs) in tests {
            let (lhs, rhs) = (x.value(lhs), x.value(rhs));
            let holds = x.compare(*predicate, lhs, rhs);
            all = Some(all.map_or(holds, |earlier| x.apply(arith::AndI::emit, earlier, holds)));
        }
        [all.expect("there is a test")]
    });
    scf::If::build(rw, condition, &types).op()
}

/// Whether the conditional's test can be made once before the loop: it is invariant, and either harmless or
/// made on every trip.
pub(super) fn can_test_before(ir: &Ir, conditional: Op, counted: Counted) -> bool {
    let operands = ir.operands(conditional);
    is_invariant(ir, operands, counted.op())
        && (is_harmless(ir, conditional, counted) || is_tested_first(ir, conditional, counted))
}

fn is_harmless(ir: &Ir, conditional: Op, counted: Counted) -> bool {
    let may_trap = |it| constraints(ir, it).iter().any(|(expr, _)| expr.may_trap());
    is_safe_early(ir, ir.operands(conditional), counted.op())
        && !ir.cast::<affine::If>(conditional).is_some_and(may_trap)
}

/// Tests a conditional once before the loop, and runs a copy of the loop for each outcome.
pub(super) fn unswitch(rw: &mut Rewriter<'_>, counted: Counted, conditional: Op) -> Attempt {
    if !is_conditional(rw, conditional) || !can_test_before(rw, conditional, counted) {
        return Err("the test cannot be made before the loop");
    } else if !is_harmless(rw, conditional, counted) {
        only_if_it_runs(rw, counted, counted);
    }
    let operands: Vec<Value> = rw.operands(conditional).to_vec();
    hoist(rw, &operands, counted.op());
    let mut state = OpState::new(rw.def(conditional), rw.location(conditional));
    state.operands = operands.as_slice().into();
    state.result_types = rw.types(counted.results(rw)).iter().copied().collect();
    rw.declared_attributes(conditional)
        .into_iter()
        .for_each(|(name, value)| state.set_attribute(name, value));
    for _ in 0..2 {
        rw.add_region(&mut state);
    }
    rw.before(counted);
    let choice = rw.create(state);
    branch(rw, choice, &[counted.op()], &counted.results(rw));
    let is_same = |ir: &Ir, op| {
        is_conditional(ir, op)
            && ir.operands(op) == operands
            && ir.declared_attributes(op) == ir.declared_attributes(choice)
    };
    for (side, copy) in [true, false]
        .into_iter()
        .zip(rw.children(choice).filter(|&op| Counted::of(rw, op).is_some()).collect::<Vec<_>>())
    {
        for op in rw.descendants(copy).filter(|&op| is_same(rw, op)).collect::<Vec<_>>() {
            if !rw.is_erased(op) {
                resolve(rw, op, side);
            }
        }
    }
    Ok(())
}
