//! Unrolling affine loops, and jamming the copies of the loops inside them.

use terrace_analysis::dependence::{Dependence, Direction};
use terrace_ir::{Ir, Mapping, Op, Point, Rewriter, Value};

use super::Attempt;
use super::arithmetic::Arithmetic;
use super::bounds::Bounds;
use super::counted::{Counted, precedes};
use super::discard::discard;
use super::distance::{from_distances, single_lower, single_upper};
use super::expr::Expr;
use super::hoist::is_invariant;
use super::maps::is_symbolic;
use super::tile::tile;
use super::trip::{copy_statements, copy_trip, replace_by_trips};
use super::wrap::Spans;

/// The most operations that unrolling one loop may make.
const MOST_OPERATIONS: u128 = 1 << 20;

fn check_size(ir: &Ir, counted: Counted, copies: u128) -> Attempt {
    let size = copies.saturating_mul(ir.descendants(counted.op()).count() as u128);
    if size <= MOST_OPERATIONS { Ok(()) } else { Err("it would become more than a million operations") }
}

/// Replaces an affine loop by a copy of its body for each trip.
pub(super) fn unroll_fully(rw: &mut Rewriter<'_>, counted: Counted) -> Attempt {
    let trips = counted.trips(rw).ok_or("its trip count is not a constant")?;
    check_size(rw, counted, trips)?;
    let (start, step) = (single_lower(rw, counted)?, counted.bounds(rw)?.step);
    replace_by_trips(rw, counted, (0..trips as i128).map(|trip| start.clone() + trip * step));
    Ok(())
}

/// Leaves the loop a multiple of `factor` trips, and gives it with the loop that makes the others, if that
/// follows it.
fn carve(rw: &mut Rewriter<'_>, counted: Counted, factor: i64) -> Attempt<(Counted, Option<Counted>)> {
    check_size(rw, counted, factor as u128)?;
    let bounds = Spans::at(rw, counted).tidied(counted.bounds(rw)?);
    let stride = bounds.step * i128::from(factor);
    i64::try_from(stride).map_err(|_| "its new step would overflow")?;
    let trips = counted.trips(rw);
    if trips.is_some_and(|trips| trips % factor as u128 == 0) {
        return Ok((counted, None));
    }
    let is_single = |side: &[Expr]| side.len() == 1 || side.iter().all(|bound| is_symbolic(rw, bound));
    if !is_single(&bounds.lower) || !is_single(&bounds.upper) {
        // No affine bound says where the rest starts, so each group of trips is tested for being whole.
        return Ok((tile(rw, &[counted], &[factor], true)?.points[0], None));
    }
    single_upper(rw, counted)?;
    let (start, middle) = from_distances(rw, counted, |start, distance| {
        let groups =
            trips.map_or(distance.floor_div(stride), |trips| ((trips / factor as u128) as i128).into());
        groups * stride + start
    })?;
    let bounds = counted.bounds(rw)?;
    let late = Bounds { lower: vec![middle[0].clone(), start], ..bounds.clone() };
    let late = Spans::at(rw, counted).tidied(late);
    let rest = counted.repeat(rw);
    rest.set_bounds(rw, &late);
    counted.set_bounds(rw, &Bounds { upper: middle, ..bounds });
    Ok((counted, Some(rest)))
}

/// Multiplies the step of a loop whose body has been repeated, and does without loops of a single trip.
fn finish(rw: &mut Rewriter<'_>, main: Counted, rest: Option<Counted>, factor: i64) -> Attempt<Vec<Counted>> {
    let bounds = main.bounds(rw)?;
    main.set_bounds(rw, &Bounds { step: bounds.step * i128::from(factor), ..bounds });
    let is_short = |ir: &Ir, counted: Counted| counted.trips(ir).is_some_and(|trips| trips <= 1);
    if is_short(rw, main) {
        unroll_fully(rw, main)?;
    }
    if let Some(rest) = rest.filter(|&rest| is_short(rw, rest)) {
        unroll_fully(rw, rest)?;
    }
    Ok([Some(main), rest].into_iter().flatten().filter(|counted| !rw.is_erased(counted.op())).collect())
}

/// Makes each trip of an affine loop do the work of `factor`. Gives the loop for the trips left over, if any.
pub(super) fn unroll(rw: &mut Rewriter<'_>, counted: Counted, factor: i64) -> Attempt<Option<Counted>> {
    let (main, rest) = carve(rw, counted, factor)?;
    let (statements, yielded, step) = (main.statements(rw), main.yielded(rw), main.bounds(rw)?.step);
    let mut next = yielded.clone();
    rw.before(main.end(rw));
    for copy in 1..i128::from(factor) {
        let variable = Expr::from(main.variable(rw)) + copy * step;
        next = copy_trip(rw, main, (&statements, &yielded), &variable, &next);
    }
    main.set_yielded(rw, &next);
    let left = finish(rw, main, rest, factor)?;
    Ok(rest.filter(|rest| left.contains(rest)))
}

/// The loops directly in `parent` whose copies are jammed into one when `outer` is unrolled.
fn jammed_children(ir: &Ir, outer: Counted, parent: Counted) -> Vec<Counted> {
    let loops = parent.statements(ir).into_iter().filter_map(|op| Counted::of(ir, op));
    loops.filter(|inner| is_invariant_among_jammed(ir, outer, *inner)).collect()
}

/// Whether the loop has the same bounds in every copy.
fn is_invariant_among_jammed(ir: &Ir, outer: Counted, inner: Counted) -> bool {
    let is_shared = |value: Value| {
        let owner = Counted::of_variable(ir, value);
        owner.is_some_and(|owner| outer.contains(ir, owner.op())) || is_invariant(ir, &[value], outer.op())
    };
    inner.bound_operands(ir).iter().all(|&value| is_shared(value))
        || inner.is_affine(ir)
            && inner.bounds(ir).is_ok_and(|it| it.all().flat_map(Expr::values).all(is_shared))
}

/// All the loops that are jammed when `outer` is unrolled, each before those in it.
pub(super) fn jammed_loops(ir: &Ir, outer: Counted) -> Vec<Counted> {
    let (mut all, mut pending) = (Vec::new(), vec![outer]);
    while let Some(parent) = pending.pop() {
        all.extend((parent != outer).then_some(parent));
        pending.extend(jammed_children(ir, outer, parent).into_iter().rev());
    }
    all
}

/// Whether jamming would run the sink of a dependence first, if its ends were in two copies of the body.
pub(super) fn jamming_reverses(ir: &Ir, outer: Counted, dependence: &Dependence) -> bool {
    let (jammed, mut parent) = (jammed_loops(ir, outer), outer);
    for level in dependence.levels.iter().skip(1) {
        let Some(&inner) = jammed.iter().find(|inner| inner.body(ir) == level.header) else { break };
        if level.direction != Direction::EQUAL && level.direction != Direction::LESS_EQUAL {
            return level.direction.admits(Direction::GREATER);
        }
        parent = inner;
    }
    // All the copies of what stands before a jammed loop run before it, and those of what follows, after.
    let stage = |end: Op| {
        let inner = jammed.iter().filter(|inner| ir.parent_op(inner.op()) == Some(parent.op()));
        let passed = |inner: &Counted| {
            2 * usize::from(precedes(ir, inner.op(), end))
                + usize::from(inner.op() == end || inner.contains(ir, end))
        };
        inner.map(passed).sum::<usize>()
    };
    stage(dependence.sink) < stage(dependence.source)
}

/// Unrolls an affine loop, and runs the copies of each loop in it as one.
pub(super) fn unroll_and_jam(rw: &mut Rewriter<'_>, counted: Counted, factor: i64) -> Attempt {
    let (main, rest) = carve(rw, counted, factor)?;
    let jammed = jammed_loops(rw, main);
    let last = jammed
        .iter()
        .rfind(|inner| rw.parent_op(inner.op()) == Some(main.op()))
        .ok_or("it holds no loop to jam")?;
    let is_late = |user| precedes(rw, last.op(), user);
    if !main.carried(rw).into_iter().all(|value| rw.users(value).all(is_late)) {
        return Err("a carried value is needed before its inner loops have ended");
    }
    let step = main.bounds(rw)?.step;
    let (statements, variable) = (main.statements(rw), main.variable(rw));
    rw.before(statements[0]);
    let mut jam = Jam { jammed, copies: Vec::new(), variables: Vec::new() };
    for copy in 1..i128::from(factor) {
        let [value] = Arithmetic::of(rw, main, |x| [x.value(&(Expr::from(variable) + copy * step))]);
        let mut mapping = Mapping::default();
        mapping.insert(variable, value);
        jam.copies.push(mapping);
        jam.variables.push(value);
    }
    let tail = jam.all_but_tail(rw, &statements);
    let (carried, yielded) = (main.carried(rw), main.yielded(rw));
    let mut next = yielded.clone();
    rw.before(main.end(rw));
    for mapping in &mut jam.copies {
        carried.iter().zip(&next).for_each(|(&old, &new)| mapping.insert(old, new));
        copy_statements(rw, tail, mapping, &[&jam.variables[..], &next].concat());
        next = yielded.iter().map(|&value| mapping.value(value)).collect();
    }
    main.set_yielded(rw, &next);
    jam.variables.into_iter().for_each(|value| discard(rw, value));
    finish(rw, main, rest, factor).map(drop)
}

/// The copies of a body that is being unrolled and jammed.
struct Jam {
    jammed: Vec<Counted>,
    /// What stands for each value in every copy but the first, which is the original.
    copies: Vec<Mapping>,
    variables: Vec<Value>,
}

impl Jam {
    /// Repeats the statements up to the end of the last jammed loop among them, and gives the rest.
    fn all_but_tail<'s>(&mut self, rw: &mut Rewriter<'_>, mut statements: &'s [Op]) -> &'s [Op] {
        let find = |jammed: &[Counted], statements: &[Op]| {
            let as_jammed = |(at, &op)| Some((at, *jammed.iter().find(|inner| inner.op() == op)?));
            statements.iter().enumerate().find_map(as_jammed)
        };
        while let Some((at, inner)) = find(&self.jammed, statements) {
            self.repeat(rw, &statements[..at], inner.op());
            self.jam(rw, inner);
            statements = &statements[at + 1..];
        }
        statements
    }

    fn repeat(&mut self, rw: &mut Rewriter<'_>, statements: &[Op], next: Op) {
        rw.set_point(Point::Before(next));
        self.copies.iter_mut().for_each(|mapping| copy_statements(rw, statements, mapping, &self.variables));
    }

    fn in_every_copy(&self, values: Vec<Value>) -> Vec<Value> {
        let copied = self.copies.iter().flat_map(|mapping| values.iter().map(|&value| mapping.value(value)));
        values.iter().copied().chain(copied).collect()
    }

    fn jam(&mut self, rw: &mut Rewriter<'_>, inner: Counted) {
        let (carried, results) = (inner.carried(rw), inner.results(rw));
        let wide = inner.with_initial(rw, &self.in_every_copy(inner.initial(rw)));
        let wide_results = wide.results(rw);
        rw.replace(inner, &wide_results[..results.len()]);
        for (copy, mapping) in self.copies.iter_mut().enumerate() {
            for (slot, &value) in carried.iter().enumerate() {
                mapping.insert(value, rw.add_argument(wide.body(rw), rw.ty(value)));
                mapping.insert(wide_results[slot], wide_results[(copy + 1) * carried.len() + slot]);
            }
        }
        let statements = wide.statements(rw);
        let tail = self.all_but_tail(rw, &statements);
        self.repeat(rw, tail, wide.end(rw));
        wide.set_yielded(rw, &self.in_every_copy(wide.yielded(rw)));
    }
}
