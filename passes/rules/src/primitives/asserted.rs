//! Using what the author has asserted.

use terrace_analysis::alias::Transfer;
use terrace_analysis::dependence::{Cause, Kinds, Query};
use terrace_dialects::affine::{self, AnyAccess};
use terrace_dialects::{fact, memref, scf};
use terrace_ir::affine::{AffineMap, Constraint, IntegerSet};
use terrace_ir::types::DYNAMIC;
use terrace_ir::{Ir, Op, OpKind, Point, Value};

use super::{Answer, Args, Aspects, Editor, Object, Primitive, Unknown, View};

/// What decides a condition.
const SURROUNDINGS: Aspects = Aspects::BOUNDS
    .and(Aspects::CONDITIONALS)
    .and(Aspects::CONSTANTS)
    .and(Aspects::DIRECTIONS)
    .and(Aspects::PLACEMENT)
    .and(Aspects::STATEMENTS)
    .and(Aspects::USES);

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::query(
        "asserted_contents(load: statement) -> [statement]",
        "The `fact.contents` about the array that it reads, before it or before a statement around it.",
        |cx, args| Ok(asserted_contents(cx, args.op(0)).into()),
    )
    .reads(Aspects::MEMORY.and(Aspects::PLACEMENT).and(Aspects::STATEMENTS).and(Aspects::USES)),
    Primitive::query(
        "is_about(fact: statement, load: statement) -> bool",
        "Whether a `fact.contents` is about the element that is loaded, if that is the same on every trip.",
        is_about,
    )
    .reads(SURROUNDINGS),
    Primitive::query(
        "writes_to(s: statement, load: statement, fact: statement) -> [dependence]",
        "The flow dependences through memory from a statement to a load, with no new run of the fact in between.",
        |cx, args| {
            let query = Query::between(args.op(0), args.op(1)).relative_to(args.op(2)).kinds(Kinds::FLOW);
            let all = cx.dependences().all(cx, &query).into_iter();
            Ok(all.filter(|found| matches!(found.cause, Cause::Memory | Cause::Overlap(..))).map(Object::other).collect())
        },
    )
    .reads(SURROUNDINGS.and(Aspects::MEMORY)),
    Primitive::query(
        "only_value(fact: statement) -> int",
        "The one number that a `fact.range` allows.",
        |cx, args| match cx.cast::<fact::Range>(args.op(0)).map(|range| range.static_limits(cx)) {
            Some(&[least, most]) if least == most && least != DYNAMIC => Ok(least.into()),
            _ => Err("it does not allow just one number".into()),
        },
    )
    .reads(Aspects::ATTRIBUTES),
    Primitive::query(
        "outcome(conditional: statement) -> bool",
        "The condition of an `affine.if` or an `scf.if`, if the loops, guards and facts around it decide that.",
        |cx, args| Ok(cx.dependences().outcome(cx, args.op(0)).ok_or("it may go either way")?.into()),
    )
    .reads(SURROUNDINGS),
    Primitive::action(
        "split_cases(load: statement, fact: statement) -> statement",
        "Puts a load in a conditional, whose other arm gives the asserted value for the elements that have it.",
        split_cases,
    )
    .reads(SURROUNDINGS)
    .changes(Aspects::ALL.without(Aspects::LOOPS.and(Aspects::FALLBACKS).and(Aspects::REGISTERS))),
];

fn element_load(ir: &Ir, op: Op) -> Result<Transfer, Unknown> {
    let load = Transfer::of(ir, op).filter(|_| ir.is::<affine::Load>(op) || ir.is::<memref::Load>(op));
    Ok(load.ok_or("it is not a load of one element")?)
}

/// Whether two memrefs have the same elements at the same subscripts.
fn is_same_array(ir: &Ir, first: Value, second: Value) -> bool {
    let keeps_subscripts = |op| {
        ir.is::<memref::Cast>(op)
            || ir.is::<memref::AssumeAlignment>(op)
            || ir.is::<memref::DistinctObjects>(op)
    };
    let source = |&view: &Value| {
        memref::viewed(ir, view).filter(|_| ir.defining_op(view).is_some_and(keeps_subscripts))
    };
    let [first, second] =
        [first, second].map(|view| std::iter::successors(Some(view), source).take(16).last().unwrap_or(view));
    let global = |array| ir.defined_by::<memref::GetGlobal>(array).map(|global| global.name(ir));
    first == second || global(first).is_some_and(|name| global(second) == Some(name))
}

fn asserted_contents(cx: &View<'_>, load: Op) -> Vec<Op> {
    struct AllContents(Vec<fact::Contents>);
    let Ok(Transfer { reference, .. }) = element_load(cx, load) else { return Vec::new() };
    let all = cx.cached(|| AllContents(cx.descendants(cx.root()).filter_map(|op| cx.cast(op)).collect()));
    let stands_before = |fact: Op| {
        let mut around = std::iter::once(load).chain(cx.ancestors(load));
        around.any(|op| cx.parent_block(op) == cx.parent_block(fact) && cx.is_before(fact, op))
    };
    let fits = |fact: &&fact::Contents| {
        let array = fact.array(cx);
        let rank = |array| cx.ty(array).shape().map(<[i64]>::len);
        is_same_array(cx, array, reference) && rank(array) == rank(reference) && stands_before(fact.op())
    };
    all.0.iter().filter(fits).map(|fact| fact.op()).collect()
}

/// The arguments, if the fact is one of the load's [`asserted_contents`].
fn fact_and_load(cx: &View<'_>, fact: Op, load: Op) -> Result<(fact::Contents, Transfer), Unknown> {
    let contents = cx.cast(fact).filter(|_| asserted_contents(cx, load).contains(&fact));
    Ok((contents.ok_or("that is no fact about the array that is loaded")?, element_load(cx, load)?))
}

/// The fact's set and its operands, for the element that is loaded.
fn condition(ir: &Ir, fact: fact::Contents, load: Transfer) -> Option<(IntegerSet, Vec<Value>)> {
    let (set, operands) = (fact.subscripts(ir)?, [load.indices(ir), fact.symbols(ir)].concat());
    let Some(access) = AnyAccess::of(ir, load.op) else { return Some((set.clone(), operands)) };
    let map = access.subscripts(ir).map;
    let symbols: Vec<_> = (0..set.symbols).map(|own| ir.context().affine_symbol(map.symbols + own)).collect();
    let compose = |own: &Constraint| Constraint { expr: own.expr.substitute(&map.results, &symbols), ..*own };
    let constraints = set.constraints.iter().map(compose).collect();
    Some((IntegerSet { dims: map.dims, symbols: map.symbols + set.symbols, constraints }, operands))
}

fn is_about(cx: &View<'_>, args: Args<'_>) -> Answer {
    let (fact, load) = fact_and_load(cx, args.op(0), args.op(1))?;
    let Some((set, operands)) = condition(cx, fact, load) else { return Ok(true.into()) };
    let is_inside = cx.dependences().is_in_set(cx, load.op, &set, &operands);
    Ok((is_inside.ok_or("it is about the element on some trips only")? != fact.unless(cx)).into())
}

fn split_cases(cx: &mut Editor<'_, '_>, args: Args<'_>) -> Answer {
    let (fact, load) = fact_and_load(&cx.view(), args.op(1), args.op(0))?;
    let (set, operands) = condition(cx, fact, load).ok_or("the fact is about every element")?;
    let (is_affine, types) = (cx.is::<affine::Load>(load.op), [cx.ty(load.value)]);
    cx.before(load.op);
    let conditional: Op = if is_affine {
        affine::If::build(cx, set, &operands, &types).into()
    } else {
        // `affine.if` would not take these operands.
        let is_inside = affine::If::emit_test(cx, &set, |b, expr| {
            let map =
                AffineMap { dims: set.dims, symbols: set.symbols, results: [expr].into_iter().collect() };
            affine::Apply::emit(b, map, &operands)
        });
        scf::If::build(cx, is_inside, &types).into()
    };
    let result = cx.result(conditional, 0);
    cx.replace_uses(load.value, result);
    let given = if fact.unless(cx) { [load.value, fact.value(cx)] } else { [fact.value(cx), load.value] };
    for (region, value) in cx.regions(conditional).to_vec().into_iter().zip(given) {
        let arm = cx.append_block(region, &[]);
        let end: Op = cx.inside(arm, |builder| match is_affine {
            true => affine::Yield::build(builder, &[value]).into(),
            false => scf::Yield::build(builder, &[value]).into(),
        });
        if value == load.value {
            cx.move_op(load.op, Point::Before(end));
        }
    }
    Ok(conditional.into())
}
