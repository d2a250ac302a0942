//! The four dependences.

use terrace_analysis::dependence::{Dependence, Kind, Kinds, Level, Query};

use super::{Answer, Args, Ask, Aspects, Object, Primitive, Unknown, View};

const DATA: Aspects = Aspects::MEMORY
    .and(Aspects::REGISTERS)
    .and(Aspects::USES)
    .and(Aspects::DIRECTIONS)
    .and(Aspects::BOUNDS)
    .and(Aspects::PLACEMENT);

const fn data(signature: &'static str, doc: &'static str, ask: Ask) -> Primitive {
    Primitive::query(signature, doc, ask).reads(DATA)
}

const fn part(signature: &'static str, doc: &'static str, ask: Ask) -> Primitive {
    Primitive::query(signature, doc, ask).reads(Aspects::NONE)
}

pub(super) const PRIMITIVES: &[Primitive] = &[
    data("dep(q: query) -> bool", "Whether there may be a flow, anti or output dependence.", |cx, args| {
        exists(cx, args, Kinds::DATA)
    }),
    data(
        "flow(q: query) -> bool",
        "Whether the sink may read what the source writes or defines.",
        |cx, args| exists(cx, args, Kinds::FLOW),
    ),
    data("anti(q: query) -> bool", "Whether the sink may write what the source reads.", |cx, args| {
        exists(cx, args, Kinds::ANTI)
    }),
    data(
        "output(q: query) -> bool",
        "Whether both may write one place, or both do something that can be seen.",
        |cx, args| exists(cx, args, Kinds::OUTPUT),
    ),
    Primitive::query(
        "control(q: query) -> bool",
        "Whether the source decides if the sink runs.",
        |cx, args| exists(cx, args, Kinds::CONTROL),
    )
    .reads(Aspects::CONDITIONALS.and(Aspects::LOOPS).and(Aspects::PLACEMENT)),
    data(
        "dependences(q: query) -> [dependence]",
        "The flow, anti and output dependences, one for each direction vector.",
        |cx, args| Ok(cx.dependences().all(cx, args.query(0)).into_iter().map(Object::other).collect()),
    ),
    part("source(d: dependence) -> statement", "The statement that runs first.", |cx, args| {
        end(cx, args.other::<Dependence>(0).source)
    }),
    part("sink(d: dependence) -> statement", "The statement that depends on it.", |cx, args| {
        end(cx, args.other::<Dependence>(0).sink)
    }),
    part("kind(d: dependence) -> text", "`\"flow\"`, `\"anti\"` or `\"output\"`.", |_, args| {
        let kind = args.other::<Dependence>(0).kind;
        Ok(NAMES.iter().find(|(_, named)| *named == kind).map_or("", |(name, _)| name).into())
    }),
    part(
        "direction(d: dependence, level: int) -> text",
        "An entry of its vector, counting from 0, such as `\"<\"`.",
        |_, args| Ok(level(args)?.direction.to_string().as_str().into()),
    ),
    part(
        "distance(d: dependence, level: int) -> int",
        "The induction variable at the sink less that at the source, if that is a constant.",
        |_, args| Ok(level(args)?.distance.constant().ok_or("the distance is not a constant")?.into()),
    ),
];

const NAMES: [(&str, Kind); 4] =
    [("flow", Kind::Flow), ("anti", Kind::Anti), ("output", Kind::Output), ("control", Kind::Control)];

fn exists(cx: &View<'_>, args: Args<'_>, kinds: Kinds) -> Answer {
    Ok(cx.dependences().exists(cx, &args.query(0).clone().kinds(kinds)).into())
}

fn end(cx: &View<'_>, op: terrace_ir::Op) -> Answer {
    Ok(Some(op)
        .filter(|&op| !cx.is_erased(op) && op != cx.root())
        .ok_or("that end of the dependence is no statement")?
        .into())
}

fn level(args: Args<'_>) -> Result<&Level, Unknown> {
    let levels = &args.other::<Dependence>(0).levels;
    Ok(usize::try_from(args.int(1))
        .ok()
        .and_then(|level| levels.get(level))
        .ok_or("the vector has no such entry")?)
}

/// A dependence that makes the predicate of this name true.
pub(crate) fn witness(cx: &View<'_>, predicate: &str, query: &Query) -> Option<Dependence> {
    let kinds =
        NAMES.iter().find(|(name, _)| *name == predicate).map_or(Kinds::DATA, |&(_, kind)| kind.into());
    cx.dependences().first(cx, &query.clone().kinds(kinds))
}
