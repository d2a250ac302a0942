//! The edits that rules make to temporaries and loads.

use super::super::{temporary, trip};
use super::{ARITHMETIC, BOUNDS, counted, done};
use crate::primitives::{Aspects, Primitive, Unknown};

const ARRAYS: Aspects = BOUNDS.and(Aspects::MEMORY).and(Aspects::STATEMENTS).and(Aspects::OPERANDS);

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::action(
        "contract(t: statement, dimensions: [int])",
        "Drops dimensions from a temporary and from its accesses.",
        |cx, args| {
            let dropped: Vec<usize> = args.ints(1).into_iter().map(|dimension| dimension as usize).collect();
            done(temporary::contract(cx, args.op(0), &dropped))
        },
    )
    .reads(Aspects::NONE)
    .changes(ARRAYS)
    .adds(ARITHMETIC),
    Primitive::action(
        "privatize(t: statement, l: loop)",
        "Gives each trip of the loop its own array in the place of a temporary.",
        |cx, args| {
            let counted = counted(cx, args, 1);
            done(temporary::privatize(cx, args.op(0), counted))
        },
    )
    .reads(Aspects::NONE)
    .changes(ARRAYS)
    .adds(ARITHMETIC),
    Primitive::action(
        "expand(t: statement, l: loop)",
        "Gives each trip of the loop its own element of a new array in the place of a temporary scalar.",
        |cx, args| {
            let counted = counted(cx, args, 1);
            done(temporary::expand(cx, args.op(0), counted))
        },
    )
    .reads(Aspects::BOUNDS)
    .changes(ARRAYS)
    .adds(ARITHMETIC),
    Primitive::action(
        "delete_array(t: statement)",
        "Erases a temporary that is never read, with what writes and frees it.",
        |cx, args| done(temporary::erase_unread(cx, args.op(0))),
    )
    .reads(Aspects::NONE)
    .changes(BOUNDS)
    .removes(ARRAYS),
    Primitive::action(
        "forward(load: statement, v: value)",
        "Replaces a load by a value of its type, and keeps affine operands valid.",
        |cx, args| {
            if cx.types(cx.results(args.op(0)))[..] != [cx.ty(args.value(1))] {
                return Err(Unknown::fault("the statement has no one result of the value's type"));
            }
            trip::replace(cx, args.op(0), &[args.value(1)]);
            Ok(().into())
        },
    )
    .sure()
    .reads(Aspects::NONE)
    .changes(BOUNDS.and(Aspects::PASSING))
    .adds(Aspects::CONSTANTS.and(Aspects::OPERANDS))
    .removes(ARRAYS),
];
