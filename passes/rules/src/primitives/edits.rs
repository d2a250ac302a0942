//! Add, delete, copy, move and modify.

use terrace_ir::{Attribute, Mapping, Op, OpDef, Point, Rewriter, Traits, Type, Use, Value};

use super::{Answer, Args, Aspects, Edit, Editor, Primitive, Unknown, arms};

/// What comes and goes with a statement, and with all that is in it.
const PRESENCE: Aspects = Aspects::STATEMENTS
    .and(Aspects::LOOPS)
    .and(Aspects::CONDITIONALS)
    .and(Aspects::USES)
    .and(Aspects::MEMORY);
/// What may then change either way for the others. A fact bears on bounds and on dependences.
const COMPANY: Aspects =
    Aspects::NESTING.and(Aspects::DIRECTIONS).and(Aspects::BOUNDS).and(Aspects::REGISTERS);
const ORDER: Aspects = COMPANY.and(Aspects::PLACEMENT).and(Aspects::MEMORY).and(Aspects::FALLBACKS);
/// What changes with any operand.
const OPERANDS: Aspects = Aspects::USES
    .and(Aspects::OPERANDS)
    .and(Aspects::IDENTITY)
    .and(Aspects::PASSING)
    .and(Aspects::BOUNDS)
    .and(Aspects::DIRECTIONS)
    .and(Aspects::NESTING);
const VALUES: Aspects = OPERANDS.and(Aspects::CONSTANTS);
const CONSTANT: Aspects = Aspects::STATEMENTS.and(Aspects::CONSTANTS);
/// What decides whether affine operations are left with valid operands.
const VALIDITY: Aspects = Aspects::USES.and(Aspects::PLACEMENT);

const fn edit(signature: &'static str, doc: &'static str, changes: Aspects, edit: Edit) -> Primitive {
    Primitive::action(signature, doc, edit).reads(VALIDITY).changes(changes)
}

const fn deletion(signature: &'static str, doc: &'static str, edit: Edit) -> Primitive {
    Primitive::action(signature, doc, edit).reads(Aspects::NONE).changes(COMPANY).removes(PRESENCE).sure()
}

/// A copy may stand anywhere, so whatever held of the original may not hold of it.
const fn copying(signature: &'static str, doc: &'static str, edit: Edit) -> Primitive {
    let others = COMPANY.and(Aspects::IDENTITY).and(Aspects::PLACEMENT);
    Primitive::action(signature, doc, edit).reads(VALIDITY).changes(others).adds(Aspects::ALL)
}

pub(super) const PRIMITIVES: &[Primitive] = &[
    edit("add(c: constant, p: place) -> value", "Makes a constant.", Aspects::NESTING, |cx, args| {
        go_to(cx, args.place(1))?;
        Ok(materialize(
            cx,
            args.constant(0),
            args.constant(0).ty().ok_or_else(|| Unknown::fault("the constant has no type"))?,
        )?
        .into())
    })
    .reads(Aspects::NONE)
    .adds(CONSTANT),
    deletion("delete(s: statement)", "Erases it. Nothing may use its results.", |cx, args| {
        delete(cx, &[args.op(0)])
    }),
    deletion("delete(set: [statement])", "Erases them. Only they may use their results.", |cx, args| {
        delete(cx, &args.ops(0))
    }),
    copying("copy(s: statement, p: place) -> statement", "Copies it, with all inside it.", |cx, args| {
        Ok(copy(cx, &[args.op(0)], args)?[0].into())
    }),
    copying(
        "copy(set: [statement], p: place) -> [statement]",
        "Copies them in order; the copies use each other.",
        |cx, args| Ok(copy(cx, &args.ops(0), args)?.into()),
    ),
    copying(
        "copy(s: statement, p: place, old: [value], new: [value]) -> statement",
        "`copy s p with old = new`: the copy uses `new` for `old`.",
        |cx, args| Ok(copy(cx, &[args.op(0)], args)?[0].into()),
    ),
    copying(
        "copy(set: [statement], p: place, old: [value], new: [value]) -> [statement]",
        "The same for a set.",
        |cx, args| Ok(copy(cx, &args.ops(0), args)?.into()),
    ),
    edit("move(s: statement, p: place)", "Moves it, with all inside it.", ORDER, |cx, args| {
        shift(cx, &[args.op(0)], args.place(1))
    }),
    edit("move(set: [statement], p: place)", "Moves them, in order.", ORDER, |cx, args| {
        shift(cx, &args.ops(0), args.place(1))
    }),
    edit("modify(o: operand, new: value)", "Sets one operand.", VALUES, |cx, args| {
        set_operand(cx, args.operand(0), args.value(1))
    }),
    edit("modify(o: operand, new: operand)", "Sets it to the value of another.", VALUES, |cx, args| {
        let new = cx.operands(args.operand(1).op)[args.operand(1).index];
        set_operand(cx, args.operand(0), new)
    }),
    edit(
        "modify(o: operand, new: constant)",
        "Sets it to a constant, which is made at the top of the function.",
        VALUES,
        |cx, args| {
            let Use { op, index } = args.operand(0);
            let new = constant_for(cx, cx.operands(op)[index], args.constant(1))?;
            set_operand(cx, args.operand(0), new)
        },
    )
    .reads(Aspects::NONE)
    .adds(CONSTANT),
    edit(
        "modify(old: value, new: value)",
        "Sets every use of a value, apart from those in the statement that defines `new`.",
        VALUES,
        |cx, args| replace(cx, args.value(0), args.value(1)),
    ),
    edit("modify(old: value, new: constant)", "Sets every use of it to a constant.", OPERANDS, |cx, args| {
        let new = constant_for(cx, args.value(0), args.constant(1))?;
        replace(cx, args.value(0), new)
    })
    .reads(Aspects::NONE)
    .adds(CONSTANT),
    edit(
        "modify(old: [value], new: [value])",
        "Sets the uses of each to the value at its position in `new`.",
        VALUES,
        |cx, args| {
            pairs(args.values(0), args.values(1))?.try_fold(().into(), |_, (old, new)| replace(cx, old, new))
        },
    ),
    edit(
        "set_attribute(s: statement, name: text, c: constant)",
        "`modify s.attribute(name) to c`.",
        Aspects::ALL.without(Aspects::STATEMENTS.and(Aspects::LOOPS).and(Aspects::CONDITIONALS)),
        |cx, args| {
            check_attribute(cx.def(args.op(0)), args.text(1), args.constant(2))?;
            cx.set_attribute(args.op(0), args.text(1), Some(args.constant(2)));
            Ok(().into())
        },
    )
    .sure(),
    edit(
        "enclose(conditional: statement, set: [statement]) -> statement",
        "Moves the statements just before or just after an `scf.if` or an `affine.if` into both its arms. The conditional that it gives yields whatever is still used.",
        Aspects::ALL.without(Aspects::LOOPS),
        arms::enclose,
    ),
];

/// Makes new operations go to `place`.
pub(crate) fn go_to(rewriter: &mut Rewriter<'_>, place: Point) -> Result<(), Unknown> {
    if let Point::End(block) = place
        && rewriter.last_op(block).is_some_and(|last| rewriter.has(last, Traits::TERMINATOR))
    {
        return Err(Unknown::fault("nothing can go after a terminator"));
    }
    rewriter.set_point(place);
    Ok(())
}

pub(crate) fn check_attribute(def: &OpDef, name: &str, value: Attribute) -> Result<(), Unknown> {
    match def.spec().attributes.iter().find(|declared| declared.name == name && !(declared.accepts)(value)) {
        Some(declared) => Err(Unknown::fault(format!(
            "the attribute '{name}' of '{}' must be {}, not {value}",
            def.name(),
            declared.description
        ))),
        None => Ok(()),
    }
}

/// Whether `op` is `holder` or is inside it.
pub(super) fn is_within(rewriter: &Rewriter<'_>, op: Op, holder: Op) -> bool {
    op == holder || rewriter.ancestors(op).any(|ancestor| ancestor == holder)
}

fn check_movable(
    rewriter: &Rewriter<'_>,
    ops: &[Op],
    place: Option<Point>,
    verb: &str,
) -> Result<(), Unknown> {
    let host = place.and_then(|place| match place {
        Point::Before(next) => rewriter.parent_op(next),
        Point::End(block) => rewriter.block_op(block),
    });
    for &op in ops {
        if rewriter.has(op, Traits::TERMINATOR) {
            return Err(Unknown::fault(format!(
                "'{}' ends its block, so it cannot be {verb}",
                rewriter.name(op)
            )));
        } else if host.is_some_and(|host| is_within(rewriter, host, op)) {
            return Err(Unknown::fault(format!("'{}' cannot be {verb} into itself", rewriter.name(op))));
        }
    }
    Ok(())
}

fn delete(cx: &mut Editor<'_, '_>, ops: &[Op]) -> Answer {
    check_movable(cx, ops, None, "deleted")?;
    for &op in ops {
        let mut users = cx.results(op).iter().flat_map(|result| cx.users(result));
        if let Some(user) = users.find(|&user| !ops.iter().any(|&doomed| is_within(cx, user, doomed))) {
            return Err(Unknown::fault(format!(
                "'{}' is deleted while '{}' uses its result",
                cx.name(op),
                cx.name(user)
            )));
        }
    }
    for &op in ops.iter().rev() {
        if !cx.is_erased(op) {
            cx.erase(op);
        }
    }
    Ok(().into())
}

fn copy(cx: &mut Editor<'_, '_>, ops: &[Op], args: Args<'_>) -> Result<Vec<Op>, Unknown> {
    check_movable(cx, ops, Some(args.place(1)), "copied")?;
    let mut mapping = Mapping::default();
    if args.0.len() > 2 {
        for (old, new) in pairs(args.values(2), args.values(3))? {
            check_type(cx, old, cx.ty(new))?;
            mapping.insert(old, new);
        }
    }
    go_to(cx, args.place(1))?;
    Ok(ops.iter().map(|&op| cx.clone_op(op, &mut mapping)).collect())
}

fn shift(cx: &mut Editor<'_, '_>, ops: &[Op], place: Point) -> Answer {
    check_movable(cx, ops, Some(place), "moved")?;
    go_to(cx, place)?;
    // The place must not be marked by a statement that is about to leave it.
    let mut place = place;
    while let Point::Before(next) = place
        && ops.contains(&next)
    {
        cx.after(next);
        place = cx.point().expect("it has just been set");
    }
    ops.iter().for_each(|&op| cx.move_op(op, place));
    Ok(().into())
}

fn pairs(old: Vec<Value>, new: Vec<Value>) -> Result<impl Iterator<Item = (Value, Value)>, Unknown> {
    if old.len() != new.len() {
        return Err(Unknown::fault(format!("{} values cannot take the places of {}", new.len(), old.len())));
    }
    Ok(old.into_iter().zip(new))
}

fn check_type(rewriter: &Rewriter<'_>, old: Value, new: Type) -> Result<(), Unknown> {
    let old = rewriter.ty(old);
    if old == new {
        Ok(())
    } else {
        Err(Unknown::fault(format!("a value of type {new} cannot take the place of one of type {old}")))
    }
}

fn set_operand(cx: &mut Editor<'_, '_>, Use { op, index }: Use, new: Value) -> Answer {
    let old = cx.operands(op)[index];
    check_type(cx, old, cx.ty(new))?;
    if old != new {
        cx.set_operand(op, index, new);
    }
    Ok(().into())
}

fn replace(cx: &mut Editor<'_, '_>, old: Value, new: Value) -> Answer {
    check_type(cx, old, cx.ty(new))?;
    let definer = cx.defining_op(new);
    cx.replace_uses_if(old, new, |_, found| Some(found.op) != definer);
    Ok(().into())
}

/// The constant, where all the uses of `old` can see it and any affine map can take it.
fn constant_for(cx: &mut Editor<'_, '_>, old: Value, constant: Attribute) -> Result<Value, Unknown> {
    let ty = cx.ty(old);
    check_type(cx, old, constant.ty().unwrap_or(ty))?;
    let around =
        std::iter::successors(cx.defining_block(old).and_then(|block| cx.block_region(block)), |&region| {
            // An unknown operation may be isolated from above.
            cx.parent_region(cx.region_op(region).filter(|&op| cx.def(op).is_registered())?)
        });
    let top = around.last().and_then(|region| cx.entry_block(region)).ok_or("the value is in no block")?;
    cx.at_start(top);
    materialize(cx, constant, ty)
}

fn materialize(cx: &mut Editor<'_, '_>, constant: Attribute, ty: Type) -> Result<Value, Unknown> {
    Ok(cx
        .create_constant(constant, ty)
        .ok_or_else(|| format!("no dialect can make the constant {constant}"))?)
}
