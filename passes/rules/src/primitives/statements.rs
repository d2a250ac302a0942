//! The structure of a function: statements, blocks and places.

use std::iter::successors;

use indexmap::IndexSet;
use terrace_analysis::flow_order::is_opaque;
use terrace_ir::{Block, Dominators, Ir, Op, Point, Traits};

use super::{Answer, Args, Ask, Aspects, Primitive, View};

/// Which statements there are, of any kind, and where.
pub(super) const LAYOUT: Aspects =
    Aspects::STATEMENTS.and(Aspects::LOOPS).and(Aspects::CONDITIONALS).and(Aspects::PLACEMENT);

/// What no edit changes about a statement that survives it.
const fn fixed(signature: &'static str, doc: &'static str, ask: Ask) -> Primitive {
    Primitive::query(signature, doc, ask).reads(Aspects::NONE)
}

const fn layout(signature: &'static str, doc: &'static str, ask: Ask) -> Primitive {
    Primitive::query(signature, doc, ask).reads(LAYOUT)
}

const fn placement(signature: &'static str, doc: &'static str, ask: Ask) -> Primitive {
    Primitive::query(signature, doc, ask).reads(Aspects::PLACEMENT)
}

pub(super) const PRIMITIVES: &[Primitive] = &[
    fixed(
        "name(s: statement) -> text",
        "The name of its operation, such as `\"arith.addi\"`.",
        |cx, args| Ok(cx.name(args.op(0)).into()),
    ),
    fixed("terminator(s: statement) -> bool", "Whether it ends a block.", |cx, args| {
        Ok(cx.has(args.op(0), Traits::TERMINATOR).into())
    }),
    fixed(
        "commutative(s: statement) -> bool",
        "Whether the order of its operands does not matter.",
        |cx, args| Ok(cx.has(args.op(0), Traits::COMMUTATIVE).into()),
    ),
    fixed(
        "opaque(s: statement) -> bool",
        "Whether it gives the statements inside it a meaning of its own, so that none may leave.",
        |cx, args| Ok((is_opaque(cx, args.op(0)) || cx.has(args.op(0), Traits::AFFINE_SCOPE)).into()),
    ),
    Primitive::query(
        "attribute(s: statement, name: text) -> constant",
        "Its attribute of that name.",
        |cx, args| {
            Ok(cx
                .attribute(args.op(0), args.text(1))
                .ok_or_else(|| format!("it has no attribute '{}'", args.text(1)))?
                .into())
        },
    )
    .reads(Aspects::ATTRIBUTES),
    Primitive::query(
        "alike(s: statement, t: statement) -> bool",
        "Whether they have the same name, attributes and types of results.",
        |cx, args| Ok(are_alike(cx, args.op(0), args.op(1)).into()),
    )
    .reads(Aspects::ATTRIBUTES),
    Primitive::query(
        "likes(s: statement) -> [statement]",
        "The other statements of the function that it is alike to.",
        |cx, args| {
            Ok(cx
                .descendants(cx.root())
                .filter(|&other| other != args.op(0) && are_alike(cx, other, args.op(0)))
                .collect())
        },
    )
    .reads(Aspects::STATEMENTS.and(Aspects::ATTRIBUTES)),
    placement(
        "parent(s: statement) -> statement",
        "The statement that it is directly inside.",
        |cx, args| Ok(ancestors(cx, args.op(0)).next().ok_or("it is directly in the function")?.into()),
    ),
    placement(
        "ancestors(s: statement) -> [statement]",
        "The statements around it, from the inside out.",
        |cx, args| Ok(ancestors(cx, args.op(0)).collect()),
    ),
    layout(
        "body(s: statement) -> [statement]",
        "All that is inside it at any depth, terminators too.",
        |cx, args| Ok(cx.descendants(args.op(0)).collect()),
    ),
    layout(
        "children(s: statement) -> [statement]",
        "What is directly inside it, terminators apart.",
        |cx, args| plain(cx, cx.children(args.op(0))),
    ),
    layout("next(s: statement) -> statement", "The statement after it in its block.", |cx, args| {
        Ok(cx.next_op(args.op(0)).ok_or("it ends its block")?.into())
    }),
    layout("previous(s: statement) -> statement", "The statement before it in its block.", |cx, args| {
        Ok(cx.previous_op(args.op(0)).ok_or("it starts its block")?.into())
    }),
    layout(
        "following(s: statement) -> [statement]",
        "The rest of its block, the terminator apart.",
        |cx, args| plain(cx, following(cx, args.op(0))),
    ),
    layout(
        "preceding(s: statement) -> [statement]",
        "What is before it in its block, in order.",
        |cx, args| Ok(cx.ops(block_of(cx, args.op(0))?).take_while(|&op| op != args.op(0)).collect()),
    ),
    layout(
        "between(s: statement, t: statement) -> [statement]",
        "What is after `s` and before `t`, if both are in one block in that order.",
        |cx, args| {
            precedes(cx, args.op(0), args.op(1))
                .then_some(())
                .ok_or("the first is not before the second in one block")?;
            Ok(following(cx, args.op(0)).take_while(|&op| op != args.op(1)).collect())
        },
    ),
    placement(
        "precedes(s: statement, t: statement) -> bool",
        "Whether `s` is before `t` in one block.",
        |cx, args| Ok(precedes(cx, args.op(0), args.op(1)).into()),
    ),
    placement(
        "dominates(s: statement, t: statement) -> bool",
        "Whether `t` could use a result of `s`.",
        |cx, args| Ok(is_visible(cx, block_of(cx, args.op(0))?, Some(args.op(0)), args.op(1)).into()),
    ),
    placement("block(s: statement) -> block", "The block that it is in.", |cx, args| {
        Ok(block_of(cx, args.op(0))?.into())
    }),
    Primitive::query(
        "blocks(s: statement) -> [block]",
        "The blocks directly inside it, such as the arms of a conditional.",
        |cx, args| Ok(cx.regions(args.op(0)).iter().flat_map(|&region| cx.blocks(region)).collect()),
    )
    .reads(Aspects::CONDITIONALS),
    layout("children(b: block) -> [statement]", "Its statements, the terminator apart.", |cx, args| {
        plain(cx, cx.ops(args.block(0)))
    }),
    layout(
        "body(b: block) -> [statement]",
        "All that is in it at any depth, terminators too.",
        |cx, args| {
            Ok(cx.ops(args.block(0)).flat_map(|op| [op].into_iter().chain(cx.descendants(op))).collect())
        },
    ),
    Primitive::query(
        "inputs(s: statement) -> [value]",
        "The values from outside it that it or anything inside it uses.",
        |cx, args| {
            let op = args.op(0);
            let used =
                [op].into_iter().chain(cx.descendants(op)).flat_map(|user| cx.operands(user).iter().copied());
            Ok(used
                .filter(|&value| !cx.is_defined_inside(value, op))
                .collect::<IndexSet<_>>()
                .into_iter()
                .collect())
        },
    )
    .reads(Aspects::USES),
    fixed("before(s: statement) -> place", "Just before it.", |_, args| Ok(Point::Before(args.op(0)).into())),
    fixed("after(s: statement) -> place", "Just after it.", |cx, args| {
        Ok(cx.next_op(args.op(0)).map_or(Point::End(block_of(cx, args.op(0))?), Point::Before).into())
    }),
    fixed("start(b: block) -> place", "Its start.", |cx, args| Ok(start(cx, args.block(0)).into())),
    fixed("end(b: block) -> place", "Just before its terminator.", |cx, args| {
        Ok(end(cx, args.block(0)).into())
    }),
    fixed("start(s: statement) -> place", "The start of its first block.", |cx, args| {
        inner_place(cx, args, start)
    }),
    fixed("end(s: statement) -> place", "Just before the terminator of its first block.", |cx, args| {
        inner_place(cx, args, end)
    }),
];

fn are_alike(ir: &Ir, first: Op, second: Op) -> bool {
    let types = |op| ir.results(op).iter().map(|result| ir.ty(result));
    std::ptr::eq(ir.def(first), ir.def(second))
        && ir.same_attributes(first, second)
        && types(first).eq(types(second))
}

/// The function itself is no statement.
pub(super) fn ancestors(ir: &Ir, op: Op) -> impl Iterator<Item = Op> + '_ {
    ir.ancestors(op).filter(|&ancestor| ancestor != ir.root())
}

fn following(ir: &Ir, op: Op) -> impl Iterator<Item = Op> + '_ {
    successors(ir.next_op(op), |&op| ir.next_op(op))
}

fn plain(ir: &Ir, ops: impl Iterator<Item = Op>) -> Answer {
    Ok(ops.filter(|&op| !ir.has(op, Traits::TERMINATOR)).collect())
}

fn block_of(ir: &Ir, op: Op) -> Result<Block, &'static str> {
    ir.parent_block(op).ok_or("it is in no block")
}

fn precedes(ir: &Ir, first: Op, second: Op) -> bool {
    first != second && ir.parent_block(first) == ir.parent_block(second) && ir.is_before(first, second)
}

/// Whether `user` can see what `definer` defines in `block`; or with no `definer`, the block's arguments.
pub(super) fn is_visible(cx: &View<'_>, block: Block, definer: Option<Op>, user: Op) -> bool {
    // An unknown operation may be isolated from above.
    let mut around =
        successors(Some(user), |&op| cx.parent_op(op).filter(|&parent| cx.def(parent).is_registered()));
    let Some(peer) = around.find(|&op| cx.parent_region(op) == cx.block_region(block)) else { return false };
    let dominators = cx.analysis::<Dominators>();
    match cx.parent_block(peer).filter(|&own| dominators.is_reachable(own)) {
        Some(own) if own == block => definer.is_none_or(|definer| precedes(cx, definer, peer)),
        own => own.is_some_and(|own| dominators.dominates(block, own)),
    }
}

fn start(ir: &Ir, block: Block) -> Point {
    ir.first_op(block).map_or(Point::End(block), Point::Before)
}

fn end(ir: &Ir, block: Block) -> Point {
    ir.last_op(block)
        .filter(|&last| ir.has(last, Traits::TERMINATOR))
        .map_or(Point::End(block), Point::Before)
}

fn inner_place(ir: &Ir, args: Args<'_>, place: fn(&Ir, Block) -> Point) -> Answer {
    let block = ir.regions(args.op(0)).first().and_then(|&region| ir.entry_block(region));
    Ok(place(ir, block.ok_or("it holds no block")?).into())
}
