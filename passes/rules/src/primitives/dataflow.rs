//! The data-flow analyses. Each is solved when first asked about, and again after an edit.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_analysis::constants::{Constants, Reachability, constant_in};
use terrace_analysis::expressions::{Anticipated, Available, Expressions, PartiallyAvailable};
use terrace_analysis::liveness::Liveness;
use terrace_analysis::ranges::Ranges;
use terrace_analysis::reaching::ReachingDefinitions;
use terrace_dataflow::{BitSet, Dataflow, FlowGraph, Product, Solution, solve};
use terrace_dialects::loops::Order;
use terrace_ir::{Int, Ir, Op, Value};

use super::statements::LAYOUT;
use super::{Answer, Args, Ask, Aspects, Primitive, View};

const UNREACHED: &str = "it cannot be reached";

const fn values(signature: &'static str, doc: &'static str, ask: Ask) -> Primitive {
    Primitive::query(signature, doc, ask)
        .reads(LAYOUT.and(Aspects::USES).and(Aspects::REGISTERS).and(Aspects::CONSTANTS).and(Aspects::BOUNDS))
}

const fn expressions(signature: &'static str, doc: &'static str, ask: Ask) -> Primitive {
    Primitive::query(signature, doc, ask)
        .reads(LAYOUT.and(Aspects::USES).and(Aspects::REGISTERS).and(Aspects::MEMORY))
}

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::query("reaching(register: value, s: statement) -> [statement]", "The `quad.set`s whose value the pseudo-register may hold before `s`; and its `quad.register`, if it may be unset.", |cx, args| {
        let solution = cx.cached(|| solve(cx, ReachingDefinitions::new(cx)));
        Ok(solution.analysis().of(args.value(0), solution.cursor(cx).before(args.op(1)).ok_or(UNREACHED)?).into())
    }).reads(Aspects::REGISTERS.and(Aspects::IDENTITY)).same_for_copies(),
    Primitive::query("live_before(v: value, s: statement) -> bool", "Whether the value or pseudo-register may be read by `s` or later, before it is assigned again.", |cx, args| {
        Ok(liveness(cx).cursor(cx).before(args.op(1)).ok_or(UNREACHED)?.contains(args.value(0)).into())
    }).reads(Aspects::REGISTERS.and(Aspects::USES).and(Aspects::PLACEMENT)),
    Primitive::query("live_after(v: value, s: statement) -> bool", "The same, from just after `s`.", |cx, args| {
        Ok(liveness(cx).cursor(cx).after(args.op(1)).ok_or(UNREACHED)?.contains(args.value(0)).into())
    }).reads(Aspects::REGISTERS.and(Aspects::USES).and(Aspects::PLACEMENT)),
    Primitive::query("sources(v: value) -> [value]", "All that branches and yields pass to a block's argument, or to a result of a loop or a conditional.", |cx, args| {
        let sources = cx.cached(|| Sources::new(cx));
        let passed = sources.0.get(&args.value(0)).and_then(Option::as_ref);
        Ok(passed.ok_or("the value is computed, and not just passed on")?.iter().copied().collect())
    }).reads(Aspects::PASSING.and(Aspects::IDENTITY)).same_for_copies(),
    expressions("available(e: statement, s: statement) -> bool", "Whether every path to `s` has computed what `e` does, and not changed it since.", |cx, args| {
        expression_holds(cx, args, |all, number| holding(cx, &solve(cx, Available::new(all)), number), 0)
    }),
    expressions("partially_available(e: statement, s: statement) -> bool", "Whether some path has.", |cx, args| {
        expression_holds(cx, args, |all, number| holding(cx, &solve(cx, PartiallyAvailable::new(all)), number), 1)
    }),
    expressions("anticipated(e: statement, s: statement) -> bool", "Whether every path from `s` computes what `e` does before changing it.", |cx, args| {
        expression_holds(cx, args, |all, number| holding(cx, &solve(cx, Anticipated(all)), number), 2)
    }),
    values("constant_at(v: value, s: statement) -> constant", "The constant that the value or pseudo-register is before `s`, by conditional constant propagation.", |cx, args| {
        let solution = constants(cx);
        let constant = constant_in(&solution.cursor(cx).before(args.op(1)).ok_or(UNREACHED)?.0, args.value(0));
        Ok(constant.ok_or("it is not known to be a constant there")?.into())
    }),
    values("reachable(s: statement) -> bool", "Whether that analysis finds that `s` may run.", |cx, args| Ok(constants(cx).cursor(cx).before(args.op(0)).is_some().into())),
    values("least(v: value) -> int", "A number that the integer is never below, read as signed.", |cx, args| limit(cx, args, |(least, _)| least)),
    values("most(v: value) -> int", "A number that it is never above.", |cx, args| limit(cx, args, |(_, most)| most)),
];

fn liveness(cx: &View<'_>) -> Rc<Solution<Liveness>> {
    cx.cached(|| solve(cx, Liveness))
}

fn constants(cx: &View<'_>) -> Rc<Solution<Product<Constants, Reachability>>> {
    cx.cached(|| solve(cx, Product(Constants, Reachability)))
}

fn limit(ir: &Ir, args: Args<'_>, end: fn((Int, Int)) -> Int) -> Answer {
    let range =
        ir.analysis::<Ranges>().of(args.value(0)).ok_or("it is not an integer that is ever computed")?;
    Ok(i64::try_from(end(range.ends(Order::Signed)).signed())
        .map_err(|_| "the limit does not fit in 64 bits")?
        .into())
}

/// What is passed to each input of a transfer; `None` if some transfer makes it up.
struct Sources(FxHashMap<Value, Option<Vec<Value>>>);

impl Sources {
    fn new(ir: &Ir) -> Self {
        let mut sources: FxHashMap<Value, Option<Vec<Value>>> = FxHashMap::default();
        for (input, source) in
            ir.analysis::<FlowGraph>().transfers().flat_map(|transfer| transfer.bindings(ir))
        {
            match (sources.entry(input).or_insert(Some(Vec::new())), source) {
                (Some(known), Some(source)) if !known.contains(&source) => known.push(source),
                (known, None) => *known = None,
                _ => {}
            }
        }
        Self(sources)
    }
}

/// The statements before which an expression is in a problem's set, by the problem and the expression.
#[derive(Default)]
struct Holding(std::cell::RefCell<FxHashMap<(u8, usize), FxHashSet<Op>>>);

fn expression_holds(
    cx: &View<'_>,
    args: Args<'_>,
    find: impl FnOnce(&Expressions, usize) -> FxHashSet<Op>,
    problem: u8,
) -> Answer {
    let (all, known) =
        (cx.cached(|| Expressions::new(cx, &cx.aliases(), |_| true)), cx.cached(Holding::default));
    let number = all.of(args.op(0)).ok_or("it is not a plain load, nor free of effects with one result")?;
    let holds = known
        .0
        .borrow_mut()
        .entry((problem, number))
        .or_insert_with(|| find(&all, number))
        .contains(&args.op(1));
    Ok(holds.into())
}

fn holding<M, A: Dataflow<Value = BitSet<usize, M>>>(
    ir: &Ir,
    solution: &Solution<A>,
    number: usize,
) -> FxHashSet<Op> {
    let mut cursor = solution.cursor(ir);
    ir.descendants(ir.root())
        .filter(|&op| cursor.before(op).is_some_and(|set| set.contains(number)))
        .collect()
}
