//! Replacing a loop whose trips have been counted by an `affine.for` or an `scf.for`.

use terrace_analysis::loops::Loops;
use terrace_analysis::speculation::is_safe_to_speculate;
use terrace_dialects::arith::{self, CmpIPredicate, Overflow};
use terrace_dialects::loops::takes_stack;
use terrace_dialects::{affine, quad, scf};
use terrace_ir::{Block, Definition, Mapping, Op, Point, Rewriter, Traits, Value};

use super::counters::{Carrier, Step};
use super::emit::{Emitter, resized};
use super::loops::Counted;
use super::read::has_nsw;

pub(super) fn make_affine(r: &mut Rewriter<'_>, emitter: &mut Emitter<'_>, plan: &Counted) {
    let op = plan.op;
    if let Some(already) = r.cast::<affine::For>(op) {
        emitter.counters.insert(op, already.variable(r));
        return;
    }
    r.before(op);
    let carrier = Carrier::of(r, op).expect("it was planned as a loop");
    let (header, initial, next) = (carrier.header, carrier.initial.to_vec(), carrier.next.to_vec());
    let as_while = r.cast::<scf::While>(op);
    // For each result of a loop that is tested last, the carried value that it is the next of.
    let positions: Vec<Option<usize>> =
        as_while.filter(|_| plan.is_tested_last).map_or_else(Vec::new, |it| {
            let passed = it.test(r).operands(r).iter();
            passed.map(|&value| next.iter().position(|&next| carrier.source(r, next) == value)).collect()
        });
    let extras: Vec<usize> =
        (0..positions.len()).filter(|&at| positions[at].is_none() && r.is_used(r.result(op, at))).collect();
    let kept: Vec<usize> = (0..initial.len()).filter(|&position| plan.steps[position].is_none()).collect();
    let mut firsts: Vec<Value> = kept.iter().map(|&position| initial[position]).collect();
    firsts.extend(
        extras
            .iter()
            .map(|&at| terrace_dialects::ub::Poison::emit(r, r.ty(r.result(op, at))))
            .collect::<Vec<_>>(),
    );

    let ((lower_map, lower), (upper_map, upper)) = (emitter.map(r, &plan.lower), emitter.map(r, &plan.upper));
    let limits =
        [affine::Max::emit(r, lower_map.clone(), &lower), affine::Min::emit(r, upper_map.clone(), &upper)];
    let amounts: Vec<Option<Value>> = (plan.steps.iter())
        .map(|step| {
            let (map, operands) = emitter.map(r, std::slice::from_ref(&step.as_ref()?.form.poly));
            Some(affine::Min::emit(r, map, &operands))
        })
        .collect();
    let types = r.types(&firsts);
    let new = affine::For::build(r, lower_map, &lower, upper_map, &upper, plan.step, &firsts, &types);
    let body = r.append_block(new.body(r), &[&[r.context().index_type()], &types[..]].concat());
    let variable = r.arguments(body)[0];
    emitter.counters.insert(op, variable);

    // What each carried value is after so many trips, given those that the new loop still carries.
    let values_after =
        |r: &mut Rewriter<'_>, trips: Value, carried: &[Value], variable: Option<Value>| -> Vec<Value> {
            let mut carried = carried.iter().copied();
            let value = |(position, &first): (usize, &Value)| match plan.steps[position]
                .as_ref()
                .zip(amounts[position])
            {
                Some((step, _)) if step.form.poly.as_constant() == Some(0) => first,
                Some((step, amount)) => match variable.filter(|_| plan.leader == Some(position)) {
                    Some(variable) => resized(r, variable, r.ty(first)),
                    None => advanced(r, first, trips, amount, step),
                },
                None => carried.next().expect("it is carried"),
            };
            initial.iter().enumerate().map(value).collect()
        };
    let trips = trip_count(r, limits, plan.step);
    let results: Vec<Value> = new.results(r).iter().collect();
    let mut lasts = values_after(r, trips, &results, None);
    for (position, step) in plan.steps.iter().enumerate() {
        // A step that is never taken may be poison.
        if step.as_ref().is_some_and(|step| step.form.poly.as_constant().is_none()) {
            let runs = arith::CmpI::emit(r, CmpIPredicate::Slt, limits[0], limits[1]);
            lasts[position] = arith::Select::emit(r, runs, lasts[position], initial[position]);
        }
    }
    let results = match as_while {
        Some(_) if plan.is_tested_last => {
            let extra =
                |at| results[kept.len()..].get(extras.iter().position(|&other| other == at)?).copied();
            let result = |at: usize| positions[at].map(|position| lasts[position]).or_else(|| extra(at));
            (0..positions.len()).map(|at| result(at).unwrap_or(r.result(op, at))).collect()
        }
        Some(_) => run_once_more(r, header, &lasts),
        None => lasts,
    };
    r.inside(body, |r| {
        let (distance, step) = (arith::SubI::emit(r, variable, limits[0]), arith::index(r, plan.step));
        let trip = if plan.step == 1 { distance } else { arith::DivUI::emit(r, distance, step) };
        let carried = r.arguments(body)[1..].to_vec();
        let mut values = values_after(r, trip, &carried, Some(variable));
        if as_while.is_none() {
            values.insert(0, resized(r, variable, r.ty(r.arguments(header)[0])));
        }
        let mut yielded = r.inline_region(r.regions(op)[0], &values);
        let mut more = Vec::new();
        if let Some(old) = as_while {
            more.extend(extras.iter().map(|&at| yielded[at + 1]));
            yielded = r.inline_region(old.after(r), &yielded[1..]);
        }
        let yielded: Vec<Value> = kept.iter().map(|&position| yielded[position]).chain(more).collect();
        affine::Yield::build(r, &yielded);
    });
    r.copy_annotations(op, new.into());
    r.replace(op, &results);
}

/// How many trips there are between two limits, as an unsigned number.
fn trip_count(r: &mut Rewriter<'_>, [lower, upper]: [Value; 2], step: i64) -> Value {
    let end = arith::MaxSI::emit(r, lower, upper);
    let (span, divisor) = (arith::SubI::emit(r, end, lower), arith::index(r, step));
    if step == 1 { span } else { arith::CeilDivUI::emit(r, span, divisor) }
}

/// `first + trips * amount`.
fn advanced(r: &mut Rewriter<'_>, first: Value, trips: Value, amount: Value, step: &Step) -> Value {
    let (ty, gain) = (r.ty(first), arith::MulI::emit(r, trips, amount));
    if quad::is_ptr(ty) {
        let offset = quad::Offset::build(r, first, gain);
        offset.set_inbounds(r, step.is_inbounds && step.form.is_exact);
        return offset.result(r);
    } else if !step.form.is_exact || ty.int_width().is_none_or(|width| width > 32) {
        let gain = resized(r, gain, ty);
        return arith::AddI::emit(r, first, gain);
    }
    // Saying that it does not wrap lets it be widened again for nothing.
    let wide = r.context().int_type(64);
    let (first, gain) = (resized(r, first, wide), resized(r, gain, wide));
    let sum = arith::AddI::emit(r, first, gain);
    let narrow = arith::TruncI::build(r, sum, ty);
    narrow.set_overflow(r, Overflow { nsw: true, nuw: false });
    narrow.result(r)
}

/// Copies the test of an `scf.while`, and gives what it passes on.
fn run_once_more(r: &mut Rewriter<'_>, test: Block, arguments: &[Value]) -> Vec<Value> {
    let mut mapping = Mapping::default();
    r.arguments(test).iter().zip(arguments).for_each(|(&argument, &value)| mapping.insert(argument, value));
    let mut ops: Vec<Op> = r.ops(test).collect();
    let end = ops.pop().expect("a block has a terminator");
    ops.into_iter().for_each(|op| _ = r.clone_op(op, &mut mapping));
    r.operands(end)[1..].iter().map(|&value| mapping.value(value)).collect()
}

/// Makes an `scf.for` of each `scf.while` that only compares a rising counter with a bound before each trip.
pub(super) fn make_scf_loops(r: &mut Rewriter<'_>) {
    let loops = r.analysis::<Loops>();
    let counted = loops.ids().filter_map(|id| {
        let op = r.cast::<scf::While>(loops[id].op(r)?)?;
        let test = loops.exit_test(r, id, *loops[id].exits.first()?)?;
        let Definition::Argument(header, position) = r.definition(test.counter) else { return None };
        let next = r.defining_op(Carrier::of(r, op.into())?.source(r, loops[id].next(r, position)?))?;
        let is_unsigned = test.predicate == CmpIPredicate::Ult;
        let cannot_wrap = test.step.is_one() || !is_unsigned && has_nsw(r, next);
        let is_pure =
            |it| r.has(it, Traits::TERMINATOR) || r.is_free_of_effects(it) && is_safe_to_speculate(r, it);
        let fits = (is_unsigned || test.predicate == CmpIPredicate::Slt)
            && test.offset.is_zero()
            && test.step.signed() > 0
            && cannot_wrap
            && r.ops(header).all(is_pure)
            && !takes_stack(r, op.into());
        let bound_at = r.operands(test.compare.into()).iter().position(|&it| it == test.bound)?;
        fits.then_some((op, position, test, bound_at, is_unsigned))
    });
    for (op, position, test, bound_at, is_unsigned) in counted.collect::<Vec<_>>() {
        let (initial, bound) = (op.initial(r).to_vec(), r.operands(test.compare.into())[bound_at]);
        let (ty, header) = (r.ty(bound), r.entry_block(op.before(r)).expect("it has a test"));
        if let Some(constant) = r.defining_op(bound).filter(|_| r.is_defined_inside(bound, op.into())) {
            r.move_op(constant, Point::Before(op.into()));
        }
        r.before(op);
        let step = super::emit::constant(r, test.step.signed(), ty);
        // The counter is still carried if its last value is wanted.
        let wants_last = op.results(r).iter().any(|result| r.is_used(result));
        let others = |values: &[Value]| -> Vec<Value> {
            values.iter().enumerate().filter(|it| wants_last || it.0 != position).map(|it| *it.1).collect()
        };
        let (firsts, lower) = (others(&initial), initial[position]);
        let types = r.types(&firsts);
        let new = scf::For::build(r, lower, bound, step, &firsts, &types);
        new.set_unsigned(r, is_unsigned);
        if wants_last {
            let lasts: Vec<Value> = new.results(r).iter().collect();
            let results = run_once_more(r, header, &lasts);
            op.results(r).iter().zip(results).for_each(|(old, new)| r.replace_uses(old, new));
        }
        let body = r.append_block(new.body(r), &[&[ty], &types[..]].concat());
        r.inside(body, |r| {
            let mut values = r.arguments(body)[1..].to_vec();
            values.splice(position..position + usize::from(wants_last), [r.arguments(body)[0]]);
            let tested = r.inline_region(op.before(r), &values);
            let yielded = r.inline_region(op.after(r), &tested[1..]);
            scf::Yield::build(r, &others(&yielded));
        });
        r.copy_annotations(op.into(), new.into());
        r.erase(op);
        if r.is_dead(test.compare.into()) {
            r.erase(test.compare);
        }
    }
}
