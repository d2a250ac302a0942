//! Questions about loads, stores and temporary arrays.

use terrace_analysis::alias::{Spot, Transfer};
use terrace_ir::{Ir, Op, Value};

use super::super::counted::Counted;
use super::super::guard::is_conditional;
use super::super::temporary;
use super::counted;
use crate::primitives::{Args, Aspects, Primitive, Unknown};

/// How many statements away a second access to an element is looked for.
const FURTHEST: usize = 1000;

const ELEMENTS: Aspects = Aspects::MEMORY.and(Aspects::DIRECTIONS).and(Aspects::PLACEMENT);

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::query("is_store(s: statement) -> bool", "Whether it is a plain store.", |cx, args| {
        Ok(Transfer::of(cx, args.op(0)).is_some_and(|transfer| transfer.is_store).into())
    })
    .reads(Aspects::MEMORY),
    Primitive::query("moved_value(s: statement) -> value", "What a plain load gives, or a plain store writes.", |cx, args| {
        Ok(transfer(cx, args, 0)?.value.into())
    })
    .reads(Aspects::USES),
    Primitive::query("loaded_arrays(s: statement) -> [value]", "What the plain loads in it read.", |cx, args| {
        Ok(arrays(cx, args.op(0), false).into())
    })
    .reads(Aspects::MEMORY.and(Aspects::IDENTITY)),
    Primitive::query("stored_arrays(s: statement) -> [value]", "What the plain stores in it write.", |cx, args| {
        Ok(arrays(cx, args.op(0), true).into())
    })
    .reads(Aspects::MEMORY.and(Aspects::IDENTITY)),
    Primitive::query(
        "previous_access(s: statement) -> statement",
        "The nearest load or store of the same element that has always run before this one.",
        |cx, args| {
            let outwards = [args.op(0)].into_iter().chain(cx.ancestors(args.op(0)));
            let earlier = outwards.flat_map(|op| std::iter::successors(cx.previous_op(op), |&op| cx.previous_op(op)));
            Ok(same_element(cx, args.op(0), earlier).ok_or("no earlier statement uses the same element")?.into())
        },
    )
    .reads(ELEMENTS),
    Primitive::query(
        "next_access(s: statement) -> statement",
        "The nearest later load or store of the same element in its block.",
        |cx, args| {
            let later = std::iter::successors(cx.next_op(args.op(0)), |&op| cx.next_op(op));
            Ok(same_element(cx, args.op(0), later).ok_or("no later statement uses the same element")?.into())
        },
    )
    .reads(ELEMENTS),
    Primitive::query(
        "on_the_way(from: statement, to: statement) -> [statement]",
        "What may run between a statement and one that it stands before, or before a statement around. A loop around only the second counts whole.",
        |cx, args| Ok(on_the_way(cx, args.op(0), args.op(1)).into()),
    )
    .reads(Aspects::PLACEMENT),
    Primitive::query(
        "may_read(s: statement, access: statement) -> bool",
        "Whether it may read what a load or a store touches.",
        |cx, args| {
            let aliases = cx.aliases();
            let place = aliases.place(cx, transfer(cx, args, 1)?);
            Ok(aliases.usage(&aliases.footprint(cx, args.op(0)), &place).reads.into())
        },
    )
    .reads(ELEMENTS),
    Primitive::query(
        "accesses(t: statement) -> [statement]",
        "The loads and stores of a temporary: an allocation that is otherwise only freed.",
        |cx, args| Ok(temporary::accesses(cx, args.op(0)).ok_or("it is not a temporary array")?.into()),
    )
    .reads(Aspects::MEMORY.and(Aspects::USES)),
    Primitive::query("element_count(t: statement) -> int", "How many elements an allocation has.", |cx, args| {
        let ty = cx.results(args.op(0)).get(0).and_then(|array| cx.ty(array).as_memref());
        Ok(ty.and_then(|ty| ty.element_count()).ok_or("its size is not a constant")?.into())
    })
    .reads(Aspects::MEMORY),
    Primitive::query("suits_stack(t: statement) -> bool", "Whether an allocation has a constant size of at most 4 KiB.", |cx, args| {
        Ok((cx.results(args.op(0)).len() == 1 && temporary::is_small(cx, args.op(0))).into())
    })
    .reads(Aspects::MEMORY),
    Primitive::query(
        "loops_around(statements: [statement]) -> [loop]",
        "The loops that hold any of them, the deepest first.",
        |cx, args| {
            let mut loops: Vec<Op> = args.ops(0).into_iter().flat_map(|op| Counted::around(cx, op)).map(Counted::op).collect();
            loops.sort_by_cached_key(|&op| (std::cmp::Reverse(cx.ancestors(op).count()), op));
            loops.dedup();
            Ok(loops.into())
        },
    )
    .reads(Aspects::LOOPS.and(Aspects::PLACEMENT)),
    Primitive::query(
        "covers(store: statement, load: statement, l: loop) -> bool",
        "Whether the store has always written what the load reads, earlier on the same trip of the loop.",
        |cx, args| {
            let (store, load) = (transfer(cx, args, 0)?, transfer(cx, args, 1)?);
            let is_pair = store.is_store && store.reference == load.reference;
            Ok((is_pair && temporary::covers(cx, store.op, load.op, counted(cx, args, 2))).into())
        },
    )
    .reads(ELEMENTS.and(Aspects::BOUNDS)),
    Primitive::query(
        "steady_dimensions(accesses: [statement], l: loop) -> [int]",
        "The dimensions in which they all have one subscript, which stays the same throughout a trip of the loop.",
        |cx, args| Ok(temporary::steady_dimensions(cx, &args.ops(0), counted(cx, args, 1)).into()),
    )
    .reads(Aspects::DIRECTIONS),
];

fn transfer(ir: &Ir, args: Args<'_>, position: usize) -> Result<Transfer, Unknown> {
    Ok(Transfer::of(ir, args.op(position)).ok_or("it is not a plain load or store")?)
}

fn arrays(ir: &Ir, op: Op, is_store: bool) -> Vec<Value> {
    let transfers = ir.descendants(op).filter_map(|op| Transfer::of(ir, op));
    let mut arrays: Vec<Value> =
        transfers.filter(|it| it.is_store == is_store).map(|it| it.reference).collect();
    arrays.sort();
    arrays.dedup();
    arrays
}

fn same_element(ir: &Ir, access: Op, others: impl Iterator<Item = Op>) -> Option<Op> {
    let spot =
        |op| Transfer::of(ir, op).and_then(|transfer| Some((Spot::of(ir, transfer)?, ir.ty(transfer.value))));
    let own = spot(access)?;
    others.take(FURTHEST).find(|&other| spot(other).as_ref() == Some(&own))
}

fn on_the_way(ir: &Ir, from: Op, to: Op) -> Vec<Op> {
    let mut passed = Vec::new();
    for op in [to].into_iter().chain(ir.ancestors(to)) {
        if op != to && !is_conditional(ir, op) {
            passed = vec![op];
        }
        let earlier = std::iter::successors(ir.previous_op(op), |&op| ir.previous_op(op));
        passed.extend(earlier.take_while(|&op| op != from));
        if ir.parent_block(op) == ir.parent_block(from) {
            break;
        }
    }
    passed
}
