//! What `assert` can say. Each fact becomes an operation of the `fact` dialect.

use terrace_dialects::fact;
use terrace_ir::Verify;
use terrace_ir::types::DYNAMIC;

use super::edits::go_to;
use super::{Answer, Aspects, Edit, Editor, Primitive, Unknown};

const fn asserts(signature: &'static str, doc: &'static str, edit: Edit) -> Primitive {
    let known = Aspects::STATEMENTS.and(Aspects::USES).and(Aspects::MEMORY).and(Aspects::OPERANDS);
    let shifted = Aspects::DIRECTIONS.and(Aspects::BOUNDS).and(Aspects::NESTING);
    Primitive::fact(signature, doc, edit).reads(Aspects::NONE).changes(shifted).adds(known)
}

pub(super) const PRIMITIVES: &[Primitive] = &[
    asserts(
        "range(v: value, least: int, most: int, p: place)",
        "The integer lies between the limits, both included.",
        |cx, args| {
            let (value, limits) = (args.value(0), [args.int(1), args.int(2)]);
            let ty = cx.ty(value);
            if ty.bit_width().is_none() || ty.float_kind().is_some() || limits.contains(&DYNAMIC) {
                return Err(Unknown::fault(format!(
                    "a value of type {ty} cannot be given the range {limits:?}"
                )));
            }
            go_to(cx, args.place(3))?;
            let made = fact::Range::build(cx, value, &[], &limits);
            checked(cx, made)
        },
    ),
    asserts("disjoint(arrays: [value], p: place)", "The memrefs share no memory.", |cx, args| {
        if args.values(0).iter().any(|&array| cx.ty(array).as_memref().is_none()) {
            return Err(Unknown::fault("only ranked memrefs can be disjoint"));
        }
        go_to(cx, args.place(1))?;
        let made = fact::Disjoint::build(cx, &args.values(0));
        checked(cx, made)
    }),
];

fn checked(cx: &Editor<'_, '_>, fact: impl Verify) -> Answer {
    fact.verify(cx).map(Into::into).map_err(|error| Unknown::fault(error.message().to_owned()))
}
