//! Values, operands, constants and types.

use terrace_analysis::alias::Transfer;
use terrace_dialects::affine;
use terrace_ir::text::{parse_attribute, parse_type};
use terrace_ir::{Attribute, Diagnostic, Int, Ir, Op, Use, Value};

use super::statements::is_visible;
use super::{Answer, Ask, Aspects, Primitive, Unknown};

const fn fixed(signature: &'static str, doc: &'static str, ask: Ask) -> Primitive {
    Primitive::query(signature, doc, ask).reads(Aspects::NONE)
}

const fn uses(signature: &'static str, doc: &'static str, ask: Ask) -> Primitive {
    Primitive::query(signature, doc, ask).reads(Aspects::USES)
}

const fn lookup(signature: &'static str, doc: &'static str, ask: Ask) -> Primitive {
    Primitive::query(signature, doc, ask).reads(Aspects::IDENTITY).same_for_copies()
}

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::query(
        "operands(s: statement) -> [operand]",
        "Its operands. An operand stands for its value wherever a value is needed.",
        |cx, args| {
            Ok((0..cx.operands(args.op(0)).len()).map(|index| Use { op: args.op(0), index }).collect())
        },
    )
    .reads(Aspects::ATTRIBUTES),
    fixed(
        "operand(s: statement, name: text) -> operand",
        "Its operand of the name that its dialect's page gives.",
        |cx, args| {
            let (op, name) = (args.op(0), args.text(1));
            let field = cx.def(op).spec().operands.iter().position(|field| field.name == name);
            let index = field.and_then(|field| cx.operand_range(op, field).next());
            Ok(Use { op, index: index.ok_or_else(|| format!("'{}' has no operand '{name}'", cx.name(op)))? }
                .into())
        },
    ),
    fixed("results(s: statement) -> [value]", "Its results.", |cx, args| {
        Ok(cx.results(args.op(0)).iter().collect())
    }),
    fixed("result(s: statement) -> value", "Its only result.", |cx, args| {
        let results = cx.results(args.op(0));
        Ok(results.get(0).filter(|_| results.len() == 1).ok_or("it does not have exactly one result")?.into())
    }),
    fixed("arguments(b: block) -> [value]", "Its arguments.", |cx, args| {
        Ok(cx.arguments(args.block(0)).iter().copied().collect())
    }),
    lookup(
        "array(s: statement) -> value",
        "The memref, address or pseudo-register of a plain load or store.",
        |cx, args| Ok(transfer(cx, args.op(0))?.reference.into()),
    ),
    lookup("stored(s: statement) -> value", "What a plain store stores.", |cx, args| {
        Ok(Some(transfer(cx, args.op(0))?)
            .filter(|transfer| transfer.is_store)
            .ok_or("it is a load")?
            .value
            .into())
    }),
    fixed("user(o: operand) -> statement", "The statement whose operand it is.", |_, args| {
        Ok(args.operand(0).op.into())
    }),
    fixed(
        "position(o: operand) -> int",
        "Which operand of that statement it is, counting from 0.",
        |_, args| Ok(args.operand(0).index.into()),
    ),
    fixed(
        "value(v: value) -> value",
        "The value itself: `o.value` is the value of an operand.",
        |_, args| Ok(args.value(0).into()),
    )
    .same_for_copies(),
    fixed("values(set: [value]) -> [value]", "The values of some operands.", |_, args| {
        Ok(args.object(0).clone())
    })
    .same_for_copies(),
    fixed("definer(v: value) -> statement", "The statement whose result it is.", |cx, args| {
        Ok(cx.defining_op(args.value(0)).ok_or("it is the argument of a block")?.into())
    }),
    uses(
        "uses(v: value) -> [operand]",
        "The operands that use it, in no order that means anything.",
        |cx, args| Ok(cx.uses(args.value(0)).collect()),
    )
    .rises(Aspects::USES),
    uses("used(v: value) -> bool", "Whether it has a use.", |cx, args| Ok(cx.is_used(args.value(0)).into()))
        .rises(Aspects::USES),
    Primitive::query(
        "defined_inside(v: value, s: statement) -> bool",
        "Whether it is defined somewhere in the body of `s`.",
        |cx, args| Ok(cx.is_defined_inside(args.value(0), args.op(1)).into()),
    )
    .reads(Aspects::USES.and(Aspects::PLACEMENT)),
    Primitive::query("visible(v: value, s: statement) -> bool", "Whether `s` could use it.", |cx, args| {
        let value = args.value(0);
        Ok(cx
            .defining_block(value)
            .is_some_and(|block| is_visible(cx, block, cx.defining_op(value), args.op(1)))
            .into())
    })
    .reads(Aspects::PLACEMENT),
    uses(
        "may_vary(v: value) -> bool",
        "Whether an induction variable could take its place: no affine map takes it as a symbol.",
        |cx, args| Ok(affine::may_be_dimension(cx, args.value(0)).into()),
    ),
    Primitive::query("type(v: value) -> type", "Its type.", |cx, args| Ok(cx.ty(args.value(0)).into()))
        .reads(Aspects::ATTRIBUTES)
        .same_for_copies(),
    fixed(
        "type(spelling: text) -> type",
        "The type that is written so in IR: `type(\"i32\")`.",
        |cx, args| spelt(parse_type(cx.context(), args.text(0))),
    ),
    fixed("width(t: type) -> int", "How many bits a scalar type has.", |_, args| {
        Ok(i64::from(args.ty(0).bit_width().ok_or("the type has no width")?).into())
    }),
    Primitive::query("constant(v: value) -> constant", "The constant that it is written as.", |cx, args| {
        Ok(constant(cx, args.value(0))?.into())
    })
    .rises(Aspects::CONSTANTS)
    .same_for_copies(),
    fixed(
        "constant(spelling: text) -> constant",
        "The attribute that is written so in IR: `constant(\"1.5 : f32\")`.",
        |cx, args| spelt(parse_attribute(cx.context(), args.text(0))),
    ),
    fixed(
        "constant(n: int, t: type) -> constant",
        "The number as one of an integer or index type, wrapped to fit.",
        |_, args| {
            let ty = args.ty(1);
            let width = ty
                .bit_width()
                .filter(|width| ty.float_kind().is_none() && (1..=Int::MAX_WIDTH).contains(width));
            Ok(Attribute::int(
                Int::from_signed(width.ok_or("the type is not that of an integer")?, args.int(0).into()),
                ty,
            )
            .into())
        },
    ),
    Primitive::query(
        "int(v: value) -> int",
        "The integer that it is written as, read as signed.",
        |cx, args| integer(constant(cx, args.value(0))?),
    )
    .rises(Aspects::CONSTANTS)
    .same_for_copies(),
    fixed("int(c: constant) -> int", "The integer that it is, read as signed.", |_, args| {
        integer(args.constant(0))
    }),
    fixed("text(c: constant) -> text", "The string that it is.", |_, args| {
        Ok(args.constant(0).as_str().ok_or("it is not a string")?.into())
    }),
    Primitive::query(
        "evaluate(s: statement, operands: [constant]) -> [constant]",
        "Its results if its operands were these; unknown if it would trap or give poison.",
        |cx, args| {
            let (op, operands) = (args.op(0), args.each(1, super::Args::constant));
            let is_typed = operands
                .iter()
                .map(|operand| operand.ty())
                .eq(cx.operands(op).iter().map(|&operand| Some(cx.ty(operand))));
            let results = is_typed.then(|| cx.evaluate(op, &operands)).flatten();
            Ok(results
                .ok_or("it has no meaning for these operands that gives constants")?
                .into_iter()
                .collect())
        },
    )
    .reads(Aspects::ATTRIBUTES),
];

fn transfer(ir: &Ir, op: Op) -> Result<Transfer, &'static str> {
    Transfer::of(ir, op).ok_or("it is not a plain load or store")
}

fn constant(ir: &Ir, value: Value) -> Result<Attribute, &'static str> {
    ir.constant(value).ok_or("the value is not a constant")
}

fn integer(constant: Attribute) -> Answer {
    Ok(constant.as_i64().ok_or("it is not an integer of at most 64 bits")?.into())
}

fn spelt(read: Result<impl Into<super::Object>, Diagnostic>) -> Answer {
    read.map(Into::into).map_err(|error| Unknown::fault(error.message().to_owned()))
}
