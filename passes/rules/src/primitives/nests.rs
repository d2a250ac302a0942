//! Counted loops, how they lie to each other, and cycles of any kind.

use terrace_analysis::loops::{LoopId, Loops};
use terrace_dialects::{affine, cf, scf};
use terrace_ir::{Block, Ir, Op, Point, Traits, Value};

use super::statements::{LAYOUT, ancestors};
use super::{Args, Ask, Aspects, Primitive, Unknown};

const fn fixed(signature: &'static str, doc: &'static str, ask: Ask) -> Primitive {
    Primitive::query(signature, doc, ask).reads(Aspects::NONE)
}

const fn nesting(signature: &'static str, doc: &'static str, ask: Ask) -> Primitive {
    Primitive::query(signature, doc, ask).reads(Aspects::LOOPS.and(Aspects::NESTING))
}

pub(super) const PRIMITIVES: &[Primitive] = &[
    fixed(
        "as_loop(s: statement) -> loop",
        "The statement, if it is an `affine.for` or an `scf.for`.",
        |cx, args| {
            Ok(Some(args.op(0)).filter(|&op| is_loop(cx, op)).ok_or("it is not a counted loop")?.into())
        },
    ),
    fixed("variable(l: loop) -> value", "Its induction variable.", |cx, args| {
        Ok(cx.arguments(header(cx, args.op(0)))[0].into())
    }),
    Primitive::query(
        "carried(l: loop) -> [value]",
        "The arguments that carry values from one trip to the next.",
        |cx, args| Ok(cx.arguments(header(cx, args.op(0)))[1..].iter().copied().collect()),
    )
    .reads(Aspects::USES),
    Primitive::query(
        "bounds(l: loop) -> [value]",
        "The values that its bounds and its step are made of.",
        |cx, args| {
            let operands = cx.operands(args.op(0));
            Ok(operands[..operands.len() - cx.results(args.op(0)).len()].iter().copied().collect())
        },
    )
    .reads(Aspects::BOUNDS),
    Primitive::query("step(l: loop) -> int", "Its step, if that is a constant.", |cx, args| {
        let op = args.op(0);
        let step = cx
            .cast::<affine::For>(op)
            .map(|it| it.step(cx))
            .or_else(|| cx.constant_i64(cx.cast::<scf::For>(op)?.step(cx)));
        Ok(step.filter(|&step| step > 0).ok_or("its step is not a positive constant")?.into())
    })
    .reads(Aspects::BOUNDS.and(Aspects::CONSTANTS)),
    Primitive::query(
        "trips(l: loop) -> int",
        "How many times its body runs, if constants tell.",
        |cx, args| {
            let loops = cx.analysis::<Loops>();
            let trips = loops.headed_by(header(cx, args.op(0))).and_then(|id| loops.trip_count(cx, id));
            let trips = trips.or_else(|| crate::loops::trips(cx, args.op(0)));
            Ok(trips
                .and_then(|trips| i64::try_from(trips).ok())
                .ok_or("its trip count is not a constant")?
                .into())
        },
    )
    .reads(Aspects::BOUNDS.and(Aspects::CONSTANTS)),
    fixed(
        "head(l: loop) -> head",
        "Its variable, bounds and step without its body: what `move` moves in an interchange.",
        |_, args| Ok(args.op(0).into()),
    ),
    fixed(
        "before(h: head) -> before_head",
        "Just outside that loop, as a place for another head.",
        |_, args| Ok(args.op(0).into()),
    ),
    fixed("after(h: head) -> after_head", "Just inside it.", |_, args| Ok(args.op(0).into())),
    nesting("loops(s: statement) -> [loop]", "The loops around it, from the inside out.", |cx, args| {
        Ok(ancestors(cx, args.op(0)).filter(|&op| is_loop(cx, op)).collect())
    }),
    nesting(
        "inner_loops(s: statement) -> [loop]",
        "The loops inside it at any depth: its partners in `nested`.",
        |cx, args| Ok(cx.descendants(args.op(0)).filter(|&op| is_loop(cx, op)).collect()),
    ),
    nesting(
        "tight_loops(l: loop) -> [loop]",
        "Its partner in `tight`: the loop that is all it holds, but for statements with no effects and no blocks.",
        |cx, args| {
            let is_idle =
                |op| cx.has(op, Traits::TERMINATOR) || cx.regions(op).is_empty() && cx.is_free_of_effects(op);
            let mut busy = cx.children(args.op(0)).filter(|&op| !is_idle(op));
            Ok(busy.next().filter(|&op| is_loop(cx, op) && busy.next().is_none()).into_iter().collect())
        },
    ),
    nesting(
        "adjacent_loops(l: loop) -> [loop]",
        "Its partner in `adjacent`: the next statement, if that is a loop.",
        |cx, args| Ok(cx.next_op(args.op(0)).filter(|&op| is_loop(cx, op)).into_iter().collect()),
    ),
    Primitive::query(
        "cycle(s: statement) -> cycle",
        "The innermost loop of any kind around it, be that made of branches.",
        |cx, args| {
            let loops = cx.analysis::<Loops>();
            Ok(loops[loops.of_op(cx, args.op(0)).ok_or("it is in no loop")?].header.into())
        },
    )
    .reads(Aspects::LOOPS.and(Aspects::PLACEMENT)),
    fixed("header(c: cycle) -> block", "The block where each trip starts.", |_, args| {
        Ok(args.block(0).into())
    }),
    Primitive::query("body(c: cycle) -> [statement]", "All that is in it at any depth.", |cx, args| {
        in_cycle(cx, args, |loops, id| loops.blocks(id).flat_map(|block| cx.ops(block)).collect())
    })
    .reads(LAYOUT),
    Primitive::query(
        "contains(c: cycle, s: statement) -> bool",
        "Whether the statement is in it.",
        |cx, args| {
            in_cycle(cx, args, |loops, id| {
                cx.parent_block(args.op(1)).is_some_and(|block| loops.contains(id, block)).into()
            })
        },
    )
    .reads(Aspects::PLACEMENT),
    Primitive::query(
        "invariant(v: value, c: cycle) -> bool",
        "Whether the value is defined outside it.",
        |cx, args| {
            let value: Value = args.value(0);
            in_cycle(cx, Args(&args.0[1..]), |loops, id| loops.is_invariant(cx, id, value).into())
        },
    )
    .reads(Aspects::USES.and(Aspects::PLACEMENT)),
    Primitive::query(
        "entered(c: cycle) -> bool",
        "Whether its header is sure to run once it is reached.",
        |cx, args| {
            in_cycle(cx, args, |loops, id| {
                (loops[id].op(cx).is_none_or(|op| cx.is::<scf::While>(op))
                    || loops.runs_at_least_once(cx, id))
                .into()
            })
        },
    )
    .reads(Aspects::BOUNDS.and(Aspects::CONSTANTS)),
    Primitive::action(
        "preheader(c: cycle) -> place",
        "Where to put what should run once each time it is reached. It makes a block for that if it must.",
        |cx, args| {
            let (found, entries) =
                in_cycle(cx, args, |loops, id| (loops[id].preheader(cx), loops[id].entering_branches(cx)))?;
            let preheader =
                found.or_else(|| cf::gather_edges(cx, &entries).and_then(|block| cx.last_op(block)));
            Ok(Point::Before(preheader.ok_or("no branch leads into the loop")?).into())
        },
    )
    .reads(Aspects::NONE)
    .changes(
        Aspects::USES
            .and(Aspects::PASSING)
            .and(Aspects::IDENTITY)
            .and(Aspects::PLACEMENT)
            .and(Aspects::ATTRIBUTES),
    )
    .adds(Aspects::STATEMENTS.and(Aspects::OPERANDS)),
];

pub(crate) fn is_loop(ir: &Ir, op: Op) -> bool {
    ir.is::<affine::For>(op) || ir.is::<scf::For>(op)
}

fn header(ir: &Ir, counted: Op) -> Block {
    ir.entry_block(ir.regions(counted)[0]).expect("a counted loop has a body")
}

/// Reads the cycle that is the first argument.
fn in_cycle<T>(ir: &Ir, args: Args<'_>, read: impl FnOnce(&Loops, LoopId) -> T) -> Result<T, Unknown> {
    let loops = ir.analysis::<Loops>();
    Ok(read(&loops, loops.headed_by(args.block(0)).ok_or("it is a loop no longer")?))
}
