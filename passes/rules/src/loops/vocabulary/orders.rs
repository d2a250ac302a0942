//! Questions about the dependences that a new order of trips would break.

use rustc_hash::FxHashSet;
use terrace_analysis::alias::Origin;
use terrace_analysis::dependence::{Cause, Dependence, Direction, Kinds, Query};
use terrace_dialects::memref;
use terrace_ir::{Ir, Op, Value};

use super::super::counted::Counted;
use super::super::distribute::Tasks;
use super::super::parallel::reductions;
use super::super::unroll::jamming_reverses;
use super::super::version::is_fallback;
use super::counted;
use crate::primitives::{Args, Aspects, Primitive, View};
use terrace_analysis::overlap::can_test_overlap;

const DEPENDENCES: Aspects =
    Aspects::DIRECTIONS.and(Aspects::MEMORY).and(Aspects::REGISTERS).and(Aspects::PLACEMENT);

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::query(
        "separable(d: dependence, l: loop) -> bool",
        "Whether it exists only if two different memrefs overlap, and that can be tested before the loop.",
        |cx, args| Ok(is_separable(cx, args.other(0), args.op(1)).into()),
    )
    .reads(Aspects::MEMORY),
    Primitive::query(
        "in_reduction(d: dependence, l: loop) -> bool",
        "Whether it passes through a value that the loop carries, and all those are sums or the like whose order does not matter.",
        |cx, args| {
            let (counted, dependence) = (counted(cx, args, 1), args.other::<Dependence>(0));
            let found = reductions(cx, counted);
            let is_reduced = |value| found.iter().any(|reduction| reduction.carried.contains(&value));
            let passes = matches!(dependence.cause, Cause::Carried(value) if is_reduced(value));
            Ok((passes && found.len() == counted.carried(cx).len()).into())
        },
    )
    .reads(Aspects::USES),
    Primitive::query(
        "admits(d: dependence, level: int, direction: text) -> bool",
        "Whether it may have this direction in the loop so many levels in. Beyond its loops it has `=`.",
        |_, args| {
            let direction = level(args).map_or(Direction::EQUAL, |level| level.direction);
            Ok(direction.admits(args.text(2).parse()?).into())
        },
    )
    .reads(Aspects::DIRECTIONS),
    Primitive::query(
        "least_distance(d: dependence, level: int) -> int",
        "The least by which the variable at the sink exceeds that at the source, in the loop so many levels in.",
        |_, args| Ok(level(args).and_then(|level| level.distance.least).ok_or("its distance has no known limit")?.into()),
    )
    .reads(Aspects::DIRECTIONS),
    Primitive::query(
        "jamming_reverses(d: dependence, l: loop) -> bool",
        "Whether its sink would run first, if it joined two trips of the loop that were unrolled and jammed.",
        |cx, args| Ok(jamming_reverses(cx, counted(cx, args, 1), args.other(0)).into()),
    )
    .reads(Aspects::DIRECTIONS.and(Aspects::PLACEMENT)),
    Primitive::query(
        "leads(d: dependence, from: [statement], to: [statement]) -> bool",
        "Whether it goes from within one set to within the other, and through memory or effects rather than a value.",
        |cx, args| {
            let dependence = args.other::<Dependence>(0);
            let holds = |set: Vec<Op>, end: Op| cx.ancestors(end).chain([end]).any(|op| set.contains(&op));
            let joins = holds(args.ops(1), dependence.source) && holds(args.ops(2), dependence.sink);
            Ok((joins && !is_through_value(dependence)).into())
        },
    )
    .reads(DEPENDENCES),
    Primitive::query(
        "first_component(l: loop) -> [statement]",
        "A cycle of dependences in its body that depends on no other, with what computes its operands. There is none if that is all the body.",
        |cx, args| Ok(first_component(cx, counted(cx, args, 0)).ok_or("its statements are all in one cycle of dependences")?.into()),
    )
    .reads(DEPENDENCES.and(Aspects::USES)),
    Primitive::query(
        "remainder(l: loop, part: [statement]) -> [statement]",
        "What else its body does. A load or a computation that both need is in both.",
        |cx, args| Ok(Tasks::of(cx, counted(cx, args, 0)).rest(cx, &args.ops(1)).into()),
    )
    .reads(Aspects::USES),
    Primitive::query("task_count(l: loop) -> int", "How many effects and used results its body has.", |cx, args| {
        Ok(Tasks::of(cx, counted(cx, args, 0)).count().into())
    })
    .reads(Aspects::MEMORY.and(Aspects::USES)),
    Primitive::query(
        "held_back(s: statement, later: [statement]) -> [statement]",
        "Those of the statements after it that depend on it, directly or through each other.",
        |cx, args| {
            let mut held = vec![args.op(0)];
            for later in args.ops(1) {
                let query = |&earlier: &Op| Query::between(earlier, later).relative_to(args.op(0));
                if held.iter().any(|earlier| cx.dependences().exists(cx, &query(earlier))) {
                    held.push(later);
                }
            }
            Ok(held.split_off(1).into())
        },
    )
    .reads(DEPENDENCES.and(Aspects::USES)),
    Primitive::query(
        "is_fed_across_trips(load: statement, l: loop) -> bool",
        "Whether it may read what was written on an earlier trip of the loop, or of any loop around that.",
        |cx, args| {
            let (load, body) = (args.op(0), counted(cx, args, 1).body(cx));
            let crosses = |found: &Dependence| {
                let own = found.levels.iter().position(|level| level.header == body);
                !is_through_value(found) && own.is_none_or(|own| found.carrier().is_some_and(|carrier| carrier <= own))
            };
            let stores = cx.users(cx.operands(load)[0]).filter(|&op| cx.results(op).is_empty() && !cx.is::<memref::Dealloc>(op));
            let mut flows = stores.flat_map(|store| cx.dependences().all(cx, &Query::between(store, load).kinds(Kinds::FLOW)));
            Ok(flows.any(|found| crosses(&found)).into())
        },
    )
    .reads(DEPENDENCES),
];

fn level(args: Args<'_>) -> Option<&terrace_analysis::dependence::Level> {
    args.other::<Dependence>(0).levels.get(usize::try_from(args.int(1)).ok()?)
}

fn is_through_value(dependence: &Dependence) -> bool {
    matches!(dependence.cause, Cause::Value(_) | Cause::Carried(_))
}

/// The memref, or the one that it is a view of, that is defined before `nest` and can be tested.
fn testable(ir: &Ir, memref: Value, nest: Op) -> Option<Value> {
    let mut views = std::iter::successors(Some(memref), |&view| memref::viewed(ir, view));
    let is_before = |view: Value| {
        let is_later = |op| super::super::counted::precedes(ir, nest, op);
        !ir.is_defined_inside(view, nest) && !ir.defining_op(view).is_some_and(is_later)
    };
    // These views may reach beyond what they are taken from, so that it cannot stand for them.
    let may_reach_out = |view| ir.defined_by::<memref::ReinterpretCast>(view).is_some();
    let found = views.find(|&view| is_before(view) || may_reach_out(view))?;
    (is_before(found) && can_test_overlap(ir, found)).then_some(found)
}

/// The two memrefs whose being apart before `nest` would remove the dependence.
pub(super) fn overlap(cx: &View<'_>, dependence: &Dependence, nest: Op) -> Option<(Value, Value)> {
    let Cause::Overlap(first, second) = dependence.cause else { return None };
    let (first, second) = (testable(cx, first, nest)?, testable(cx, second, nest)?);
    let origins = [first, second].map(|memref| cx.aliases().origin(cx, memref));
    let is_part = |memref: Value| {
        let mut views = std::iter::successors(Some(memref), |&view| memref::viewed(cx, view));
        views.any(|view| {
            cx.defined_by::<memref::SubView>(view).is_some()
                || cx.defined_by::<memref::View>(view).is_some()
                || cx.defined_by::<memref::ReinterpretCast>(view).is_some()
        })
    };
    // A whole object overlaps every view of it, so the test would always fail.
    let is_one_object = origins[0] == origins[1] && !matches!(origins[0], Origin::Unknown | Origin::Any);
    (first != second && (!is_one_object || is_part(first) && is_part(second))).then_some((first, second))
}

fn is_separable(cx: &View<'_>, dependence: &Dependence, nest: Op) -> bool {
    overlap(cx, dependence, nest).is_some() && !is_fallback(cx, nest)
}

fn first_component(cx: &View<'_>, counted: Counted) -> Option<Vec<Op>> {
    let statement = |end: Op| {
        [end].into_iter().chain(cx.ancestors(end)).find(|&op| cx.parent_op(op) == Some(counted.op()))
    };
    let mut all = cx.dependences().all(cx, &Query::within(counted.op()));
    all.retain(|found| !is_through_value(found));
    // A cut that needs no test at run time is the better.
    [false, true].into_iter().find_map(|may_test| {
        let binding = all.iter().filter(|found| !(may_test && is_separable(cx, found, counted.op())));
        let edges: FxHashSet<_> =
            binding.filter_map(|found| statement(found.source).zip(statement(found.sink))).collect();
        Tasks::of(cx, counted).leading(cx, |source, sink| edges.contains(&(source, sink)))
    })
}
