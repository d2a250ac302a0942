//! A kernel's own loop, which takes a fast path for as long as it can, and otherwise one block with care.

use itertools::Itertools;
use terrace_dialects::{arith, scf};
use terrace_ir::{Builder, Value};

use super::block::{Block, Run};
use super::scope::{Scope, all, either, least, less, plus, pulled_back, truth};
use crate::kernel::{FastPath, Kernel, Pattern, Shape, is_maskable, is_plain_reduction, is_vectorisable};
use crate::linear::{Linear, Var, eliminate_exactly};
use crate::model::Statement;

pub(super) fn emit(b: &mut Builder<'_>, scope: &Scope, kernel: &Kernel) {
    let bind = |scope: Scope, &(dim, counter): &(usize, Var)| scope.with(Var::Point(dim), scope.get(counter));
    let scope = kernel.origins.iter().fold(scope.clone(), bind);
    let Some(&time) = kernel.shape.inner.first() else {
        return one_by_one(b, &scope, kernel, &kernel.statements, None);
    };
    let bounds = scope.covering(b, &kernel.ranges, kernel.shape.extents[time]);
    let index = b.context().index_type();
    scf::While::with_bodies(
        b,
        &[bounds.lower],
        &[index],
        |b, at| (less(b, at[0], bounds.upper), at.to_vec()),
        |b, at| {
            let start = if kernel.may_repeat { pulled_back(b, at[0], bounds) } else { at[0] };
            vec![advance(b, &scope.with(Var::Point(time), start), kernel, &kernel.fast_paths, bounds.upper)]
        },
    );
}

/// The constraints for some lane of a vector to meet them all. A lane must have no coefficient but 1 or -1.
pub(super) fn for_some_lane(rows: &[Linear], shape: &Shape) -> Vec<Linear> {
    let Some(lane) = shape.lane_var() else { return rows.to_vec() };
    let moved = rows.iter().map(|row| row.clone() + Linear::from(Var::Lane) * row.coefficient(lane));
    let window = [Var::Lane.into(), Linear::from(shape.lanes() - 1) - Var::Lane];
    eliminate_exactly(&moved.chain(window).collect_vec(), Var::Lane).expect("its coefficients are units")
}

/// Runs one or more blocks by the first of `paths` that applies, and gives the start of the next.
fn advance(b: &mut Builder<'_>, scope: &Scope, kernel: &Kernel, paths: &[FastPath], upper: Value) -> Value {
    let (shape, index) = (&kernel.shape, b.context().index_type());
    let (time, step) = (Var::Point(shape.inner[0]), shape.extents[shape.inner[0]]);
    let start = scope.get(time);
    let Some((path, others)) = paths.split_first() else {
        if !is_always_fast(kernel) {
            carefully(b, scope, kernel, &shape.unrolled().collect_vec());
        }
        return plus(b, start, step);
    };

    // Every row must have a lane that is on, or what it loads for all its lanes might not exist.
    let rows = Shape {
        extents: (0..shape.extents.len())
            .map(|dim| if Some(dim) == shape.lane { 1 } else { shape.extents[dim] })
            .collect(),
        ..shape.clone()
    };
    let mut required = path.required.iter().map(|row| shape.at_corner(row, -1)).collect_vec();
    required.extend(for_some_lane(&path.maskable, shape).iter().map(|row| rows.at_corner(row, -1)));
    let mut ends = vec![upper];
    ends.extend(scope.end(b, &required, time));
    for hole in &path.holes {
        let (rising, rest): (Vec<_>, Vec<_>) =
            hole.iter().map(|row| shape.at_corner(row, 1)).partition(|row| row.coefficient(time) > 0);
        let (is_ahead, first) = (scope.holds(b, &rest), scope.start(b, &rising, time).unwrap_or(start));
        ends.push(arith::Select::emit(b, is_ahead, first, upper));
    }
    let end = least(b, ends).expect("there is an upper bound");
    let conditions =
        vec![scope.holds(b, required.iter().filter(|row| row.coefficient(time) >= 0)), less(b, start, end)];
    let applies = all(b, conditions);

    let fast = |b: &mut Builder<'_>| {
        let next = Linear::from(Var::Asked) - time + (step - 1);
        let (span, by) = (scope.with(Var::Asked, end).value(b, &next), arith::index(b, step));
        let blocks = arith::DivUI::emit(b, span, by);
        let covered = arith::MulI::emit(b, blocks, by);
        let next = arith::AddI::emit(b, start, covered);
        let steps_back = shape.lane_var() == Some(time)
            && shape.deep().is_empty()
            && path.holes.is_empty()
            && matches!(&path.statements[..], [only] if is_plain_reduction(only, shape.inner[0]));
        run_fast(b, scope, kernel, path, Run { end, covered: steps_back.then_some(next) });
        vec![if steps_back { plus(b, end, step - 1) } else { next }]
    };
    let choice = scf::If::with_branches(b, applies, &[index], fast, |b| {
        vec![advance(b, scope, kernel, others, upper)]
    });
    if others.is_empty() {
        b.set_attribute(choice.into(), super::LIKELY, Some(b.context().unit_attr()));
    }
    b.result(choice.into(), 0)
}

/// Whether a block that misses the fast path has no instances.
fn is_always_fast(kernel: &Kernel) -> bool {
    let shape = &kernel.shape;
    let is_same_throughout = |row: &Linear| shape.at_corner(row, -1) == shape.at_corner(row, 1);
    let is_same_in_rows = |row: &Linear| !shape.unrolled().any(|dim| row.has(Var::Point(dim)));
    matches!(&kernel.fast_paths[..], [path] if path.holes.is_empty()
        && path.statements.iter().map(|statement| &statement.domain).all_equal()
        && path.required.iter().all(is_same_throughout)
        && path.maskable.iter().all(is_same_in_rows))
}

fn run_fast(b: &mut Builder<'_>, scope: &Scope, kernel: &Kernel, path: &FastPath, run: Run) {
    let shape = &kernel.shape;
    let whole = Block { statements: &path.statements, shape, masks: &[], apart: &path.apart };
    let masked = Block { masks: &path.maskable, ..whole };
    if path.maskable.is_empty() || !masked.deep_masks().is_empty() {
        return masked.emit(b, scope, Some(run));
    }
    let is_whole = scope.holds(b, &path.maskable.iter().map(|row| shape.at_corner(row, -1)).collect_vec());
    either(b, is_whole, |b| whole.emit(b, scope, Some(run)), |b| masked.emit(b, scope, Some(run)));
}

/// Runs `body` for the parts of a block along one dimension, `step` points at a time.
fn across(
    b: &mut Builder<'_>,
    scope: &Scope,
    (dim, extent): (usize, i64),
    step: i64,
    body: impl FnOnce(&mut Builder<'_>, &Scope),
) {
    if extent == step {
        return body(b, scope);
    }
    let lower = scope.get(Var::Point(dim));
    let bounds = scf::Bounds { lower, upper: plus(b, lower, extent), step: arith::index(b, step) };
    scope.for_each(b, Var::Point(dim), bounds, body);
}

/// Runs whatever instances a block has, in loops over its `unrolled` dimensions and its vectors.
fn carefully(b: &mut Builder<'_>, scope: &Scope, kernel: &Kernel, unrolled: &[usize]) {
    let shape = &kernel.shape;
    if let Some((&dim, rest)) = unrolled.split_first() {
        return across(b, scope, (dim, shape.extents[dim]), 1, |b, scope| carefully(b, scope, kernel, rest));
    }
    let Some(lane) = shape.lane else { return one_by_one(b, scope, kernel, &kernel.statements, None) };
    let mut vector = Shape { extents: vec![1; shape.extents.len()], prefetched: Vec::new(), ..shape.clone() };
    vector.extents[lane] = shape.width;
    let is_masked = |statement: &Statement| kernel.has_masks && is_maskable(statement, lane);
    // Without masks, the vectors that are whole are still worth having.
    let has_whole_vectors = |statement: &Statement| {
        shape.extents.iter().product::<i64>() > shape.width
            && is_vectorisable(statement, lane, kernel.has_masks)
            && Pattern::each(statement, lane).all(|(_, pattern)| pattern != Pattern::Scattered)
            && statement.domain.iter().all(|row| {
                !row.has(Var::Point(lane)) || !shape.is_deep(row) && !statement.domain.contains(&-row.clone())
            })
    };
    if !kernel.statements.iter().any(|statement| is_masked(statement) || has_whole_vectors(statement)) {
        return one_by_one(b, scope, kernel, &kernel.statements, Some((lane, shape.lanes())));
    }

    let in_vectors = |b: &mut Builder<'_>, scope: &Scope| {
        for statement in kernel.statements.chunks(1) {
            let domain = shape.outside_deep(&statement[0].domain).expect("the search made sure");
            let masks = domain.iter().filter(|row| row.has(Var::Point(lane))).cloned().collect_vec();
            if is_masked(&statement[0])
                && masks.iter().all(|row| row.coefficient(Var::Point(lane)).abs() == 1)
            {
                let block = Block { statements: statement, shape: &vector, masks: &masks, apart: &[] };
                scope.when(b, &for_some_lane(&domain, &vector), |b| block.emit(b, scope, None));
            } else if has_whole_vectors(&statement[0]) {
                let is_whole =
                    scope.holds(b, &domain.iter().map(|row| vector.at_corner(row, -1)).collect_vec());
                let block = Block { statements: statement, shape: &vector, masks: &[], apart: &[] };
                let in_turn =
                    |b: &mut Builder<'_>| one_by_one(b, scope, kernel, statement, Some((lane, shape.width)));
                either(b, is_whole, |b| block.emit(b, scope, None), in_turn);
            } else {
                one_by_one(b, scope, kernel, statement, Some((lane, shape.width)));
            }
        }
    };
    across(b, scope, (lane, shape.lanes()), shape.width, |b, scope| {
        if kernel.hazards.is_empty() {
            in_vectors(b, scope);
            return;
        }
        let mut is_hazardous = truth(b, false);
        for hazard in &kernel.hazards {
            let is_met = scope.holds(b, &hazard.iter().map(|row| vector.at_corner(row, 1)).collect_vec());
            is_hazardous = arith::OrI::emit(b, is_hazardous, is_met);
        }
        let in_turn =
            |b: &mut Builder<'_>| one_by_one(b, scope, kernel, &kernel.statements, Some((lane, shape.width)));
        either(b, is_hazardous, in_turn, |b| in_vectors(b, scope));
    });
}

/// Runs the statements as scalars, at one point or at some lanes from there on.
fn one_by_one(
    b: &mut Builder<'_>,
    scope: &Scope,
    kernel: &Kernel,
    statements: &[Statement],
    lanes: Option<(usize, i64)>,
) {
    let point = Shape {
        extents: vec![1; kernel.shape.extents.len()],
        lane: None,
        prefetched: Vec::new(),
        ..kernel.shape.clone()
    };
    let domain = |statement: &Statement| point.outside_deep(&statement.domain).expect("the search made sure");
    let run = |b: &mut Builder<'_>, scope: &Scope, statements| {
        Block { statements, shape: &point, masks: &[], apart: &[] }.emit(b, scope, None)
    };
    match (lanes, statements) {
        (None, _) => {
            statements.chunks(1).for_each(|it| scope.when(b, &domain(&it[0]), |b| run(b, scope, it)))
        }
        (Some((lane, count)), [statement]) => {
            let var = Var::Point(lane);
            let (mut own, others): (Vec<_>, Vec<_>) =
                domain(statement).into_iter().partition(|row| row.has(var));
            own.extend(Linear::from(var).within(Var::Lane, count));
            scope.when(b, &others, |b| {
                let bounds = scope.with(Var::Lane, scope.get(var)).scanning(b, &own, var, 1);
                scope.for_each(b, var, bounds, |b, scope| run(b, scope, statements));
            });
        }
        (Some(lanes), _) => {
            across(b, scope, lanes, 1, |b, scope| one_by_one(b, scope, kernel, statements, None))
        }
    }
}
