//! What statements do besides giving their results. Each answer covers what is inside the statement.

use terrace_analysis::alias::Footprint;
use terrace_analysis::cycles::may_loop_for_ever;
use terrace_analysis::loops::Loops;
use terrace_analysis::speculation::is_safe_to_speculate;
use terrace_ir::EffectKind;

use super::statements::LAYOUT;
use super::{Args, Ask, Aspects, Primitive, View};

const EFFECTS: Aspects = Aspects::MEMORY.and(Aspects::DIRECTIONS);

const fn effect(signature: &'static str, doc: &'static str, ask: Ask) -> Primitive {
    Primitive::query(signature, doc, ask).reads(EFFECTS)
}

pub(super) const PRIMITIVES: &[Primitive] = &[
    effect(
        "has_effects(s: statement) -> bool",
        "Whether it or anything in it touches memory or does anything else that can be seen. Every call does.",
        |cx, args| Ok((!cx.is_free_of_effects(args.op(0))).into()),
    )
    .rises(Aspects::MEMORY),
    effect(
        "only_reads(s: statement) -> bool",
        "Whether it has no effects but reads. No call qualifies.",
        |cx, args| Ok(cx.all_effects(args.op(0), |effect| effect.kind == EffectKind::Read).into()),
    ),
    effect(
        "reads_memory(s: statement) -> bool",
        "Whether it may read memory or a pseudo-register. This and those below look into callees.",
        |cx, args| Ok(footprint(cx, args, 0).usage().reads.into()),
    ),
    effect("writes_memory(s: statement) -> bool", "Whether it may write or free one.", |cx, args| {
        Ok(footprint(cx, args, 0).usage().writes.into())
    }),
    effect("allocates(s: statement) -> bool", "Whether it may allocate.", |cx, args| {
        Ok(footprint(cx, args, 0).allocates.into())
    }),
    effect(
        "observable(s: statement) -> bool",
        "Whether it may print, trap on a check, or call what may not return.",
        |cx, args| Ok(footprint(cx, args, 0).is_observable.into()),
    ),
    Primitive::query(
        "conflict(s: statement, t: statement) -> bool",
        "Whether their order matters, within one trip of the loops around them.",
        |cx, args| Ok(cx.aliases().conflict(&footprint(cx, args, 0), &footprint(cx, args, 1)).into()),
    )
    .reads(EFFECTS),
    Primitive::query(
        "overwrites(s: statement, t: statement) -> bool",
        "Whether `s` may write what `t` uses, within one trip, or on any trip if `t` is invariant.",
        |cx, args| Ok(overwrites(cx, &footprint(cx, args, 0), args).into()),
    )
    .reads(EFFECTS),
    Primitive::query(
        "overwrites(s: statement, t: statement, c: cycle) -> bool",
        "Whether `s` itself, whatever is inside it, may write what `t` uses on any trip of the cycle.",
        |cx, args| {
            let loops = cx.analysis::<Loops>();
            let id = loops.headed_by(args.block(2)).ok_or("it is a loop no longer")?;
            let varies = |value| !loops.is_invariant(cx, id, value);
            Ok(overwrites(cx, &cx.aliases().footprint_of_all(cx, [args.op(0)], varies), args).into())
        },
    )
    .reads(EFFECTS.and(Aspects::USES).and(Aspects::PLACEMENT)),
    Primitive::query(
        "speculatable(s: statement) -> bool",
        "Whether it may be run where the program would not have run it: it cannot trap.",
        |cx, args| Ok(is_safe_to_speculate(cx, args.op(0)).into()),
    )
    .reads(Aspects::CONSTANTS.and(Aspects::BOUNDS).and(Aspects::MEMORY).and(LAYOUT)),
    Primitive::query(
        "may_not_end(s: statement) -> bool",
        "Whether it is or holds a loop that is not counted.",
        |cx, args| {
            Ok([args.op(0)]
                .into_iter()
                .chain(cx.descendants(args.op(0)))
                .any(|op| may_loop_for_ever(cx, op))
                .into())
        },
    )
    .reads(Aspects::LOOPS.and(Aspects::NESTING).and(Aspects::BOUNDS)),
];

/// Whether the writer may write what the second argument uses.
fn overwrites(cx: &View<'_>, writer: &Footprint, args: Args<'_>) -> bool {
    writer.usage().writes
        && footprint(cx, args, 1).touches.iter().any(|(place, _)| cx.aliases().usage(writer, place).writes)
}

fn footprint(cx: &View<'_>, args: Args<'_>, position: usize) -> Footprint {
    cx.aliases().footprint(cx, args.op(position))
}
