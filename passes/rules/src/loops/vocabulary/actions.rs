//! The edits that rules make to loops.

use terrace_analysis::dependence::Dependence;
use terrace_dialects::affine;
use terrace_ir::{Ir, Op, Rewriter};

use super::super::bounds::Bounds;
use super::super::counted::Counted;
use super::super::distribute::Tasks;
use super::super::expr::Expr;
use super::super::guard::Guard;
use super::super::{Attempt, coalesce, fuse, narrow, nest, parallel, peel, reindex, tile, unroll, version};
use super::orders::overlap;
use super::{ARITHMETIC, BOUNDS, NESTS, all_counted, counted, done};
use crate::primitives::{Answer, Args, Aspects, Editor, Primitive};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::action(
        "separate(l: loop, removed: [dependence])",
        "Runs the loop only where the memrefs of the `separable` dependences are apart, and a copy of it otherwise.",
        |cx, args| separate(cx, args, 1, |_| vec![args.op(0)]),
    )
    .reads(Aspects::NONE)
    .changes(BOUNDS)
    .adds(ARITHMETIC.and(Aspects::MEMORY)),
    Primitive::action(
        "separate(first: loop, second: loop, removed: [dependence])",
        "The same for two neighbouring loops, and those that follow them.",
        |cx, args| {
            if cx.next_op(args.op(0)) != Some(args.op(1)) {
                return Err("the loops are not neighbours".into());
            }
            separate(cx, args, 2, |cx| version::with_following_loops(cx, args.op(0), args.op(1)))
        },
    )
    .reads(Aspects::NONE)
    .changes(BOUNDS)
    .adds(ARITHMETIC.and(Aspects::MEMORY)),
    Primitive::action("move(h: head, p: before_head)", "Makes it the loop just outside another of its band, and works out the bounds anew.", |cx, args| {
        move_head(cx, args, false)
    })
    .reads(Aspects::BOUNDS)
    .changes(BOUNDS)
    .adds(ARITHMETIC),
    Primitive::action("move(h: head, p: after_head)", "Makes it the loop just inside.", |cx, args| move_head(cx, args, true))
        .reads(Aspects::BOUNDS)
        .changes(BOUNDS)
        .adds(ARITHMETIC),
    Primitive::action("set_step(l: loop, step: int)", "What `modify l.step to` does.", |cx, args| {
        on_loop(cx, args, |rw, counted| {
            let bounds = Bounds { step: size(args.int(1))?.into(), ..counted.bounds(rw)? };
            counted.set_bounds(rw, &bounds);
            Ok(())
        })
    })
    .reads(Aspects::BOUNDS)
    .changes(BOUNDS)
    .adds(ARITHMETIC),
    Primitive::action("reverse(l: loop)", "Makes its trips in the opposite order.", |cx, args| on_loop(cx, args, reindex::reverse))
        .reads(Aspects::BOUNDS)
        .changes(BOUNDS)
        .adds(ARITHMETIC),
    Primitive::action("bump(l: loop, amount: int)", "Adds to its bounds, and takes the same off in its body.", |cx, args| {
        on_loop(cx, args, |rw, counted| reindex::shift(rw, counted, &i128::from(args.int(1)).into()))
    })
    .reads(Aspects::BOUNDS)
    .changes(BOUNDS)
    .adds(ARITHMETIC),
    Primitive::action("skew(inner: loop, outer: loop, factor: int)", "Bumps a loop by a multiple of the variable of one around it.", |cx, args| {
        let outer = counted(cx, args, 1);
        if !outer.contains(cx, args.op(0)) {
            return Err("the second loop is not around the first".into());
        }
        let amount = Expr::from(outer.variable(cx)) * args.int(2).into();
        on_loop(cx, args, |rw, inner| reindex::shift(rw, inner, &amount))
    })
    .reads(Aspects::BOUNDS)
    .changes(BOUNDS)
    .adds(ARITHMETIC),
    Primitive::action("normalize(s: statement)", "Makes an `affine.for` or an `affine.parallel` count from zero by one.", |cx, args| {
        match cx.cast::<affine::Parallel>(args.op(0)) {
            Some(op) => done(parallel::normalize(cx, op)),
            None => on_affine(cx, args, reindex::normalize),
        }
    })
    .reads(Aspects::BOUNDS)
    .changes(BOUNDS)
    .adds(ARITHMETIC),
    Primitive::action("peel_first(l: loop)", "Runs its first trip before it, if it makes one.", |cx, args| on_loop(cx, args, peel::peel_first))
        .reads(Aspects::BOUNDS),
    Primitive::action("peel_last(l: loop)", "Runs its last trip after it, if it makes one.", |cx, args| on_loop(cx, args, peel::peel_last))
        .reads(Aspects::BOUNDS),
    Primitive::action(
        "split_at(l: loop, point: int) -> loop",
        "Leaves it the trips whose variable is below the point, and gives a loop after it for the rest.",
        |cx, args| {
            let counted = counted(cx, args, 0);
            Ok(peel::split(cx, counted, &i128::from(args.int(1)).into())?.into())
        },
    )
    .reads(Aspects::BOUNDS),
    Primitive::action(
        "split_at(l: loop, c: statement)",
        "Splits it where an inequality of a conditional in it changes, and decides that in each part.",
        |cx, args| {
            let guard = Guard::of(cx, args.op(1), true).ok_or("it is not a conditional")?;
            on_loop(cx, args, |rw, counted| narrow::split_at_guard(rw, counted, &guard))
        },
    )
    .reads(Aspects::BOUNDS),
    Primitive::action("narrow_to_guard(l: loop)", "Moves the inequalities of its guard to its bounds.", |cx, args| {
        on_guarded(cx, args, narrow::narrow)
    })
    .reads(Aspects::BOUNDS),
    Primitive::action("keep_pinned_trip(l: loop)", "Replaces it by the one trip on which an equality of its guard can hold.", |cx, args| {
        on_guarded(cx, args, narrow::remove_pinned)
    })
    .reads(Aspects::BOUNDS),
    Primitive::action("unswitch(l: loop, c: statement)", "Makes the conditional's test before the loop, with a copy of that for each outcome.", |cx, args| {
        on_loop(cx, args, |rw, counted| narrow::unswitch(rw, counted, args.op(1)))
    })
    .reads(Aspects::NONE),
    Primitive::action("unroll_fully(l: loop)", "Replaces an affine loop by a copy of its body for each trip.", |cx, args| {
        on_affine(cx, args, unroll::unroll_fully)
    })
    .reads(Aspects::BOUNDS),
    Primitive::action(
        "unroll(l: loop, factor: int) -> [loop]",
        "Makes each trip of an affine loop do the work of so many. Gives the loop for those left over, if there is one.",
        |cx, args| {
            let (counted, factor) = (affine_loop(cx, args.op(0))?, size(args.int(1))?);
            Ok(unroll::unroll(cx, counted, factor)?.into_iter().collect())
        },
    )
    .reads(Aspects::BOUNDS),
    Primitive::action("unroll_and_jam(l: loop, factor: int)", "Unrolls an affine loop, and makes one of the copies of each of its `jammed_loops`.", |cx, args| {
        on_affine(cx, args, |rw, counted| unroll::unroll_and_jam(rw, counted, size(args.int(1))?))
    })
    .reads(Aspects::BOUNDS),
    Primitive::action("strip_mine(l: loop, trips: int) -> loop", "Runs it in strips of so many trips, and gives the loop over those.", |cx, args| {
        let counted = counted(cx, args, 0);
        Ok(tile::strip_mine(cx, counted, size(args.int(1))?)?.into())
    })
    .reads(Aspects::BOUNDS)
    .changes(NESTS)
    .adds(ARITHMETIC),
    Primitive::action(
        "tile(band: [loop], trips: [int], separate: bool) -> [loop]",
        "Runs an affine band in tiles, and gives the loops over those. Full tiles may get separate loops.",
        |cx, args| {
            let (band, sizes) = (affine_band(cx, args)?, args.ints(1).into_iter().map(size).collect::<Attempt<Vec<_>>>()?);
            if sizes.len() != band.len() {
                return Err("there must be one size for each loop".into());
            }
            Ok(tile::tile(cx, &band, &sizes, args.bool(2))?.tiles.into())
        },
    )
    .reads(Aspects::BOUNDS)
    .changes(NESTS)
    .adds(ARITHMETIC),
    Primitive::action("coalesce(band: [loop])", "Makes one loop of a rectangular affine band.", |cx, args| {
        let band = affine_band(cx, args)?;
        done(coalesce::coalesce(cx, &band))
    })
    .reads(Aspects::BOUNDS)
    .changes(NESTS)
    .adds(ARITHMETIC),
    Primitive::action("parallelize(l: loop)", "Makes an `affine.parallel` of an affine loop that carries only reductions.", |cx, args| {
        on_affine(cx, args, parallel::parallelize)
    })
    .reads(Aspects::USES)
    .changes(NESTS)
    .adds(ARITHMETIC),
    Primitive::action(
        "fuse(first: loop, second: loop, shift: int) -> loop",
        "Makes one of two neighbouring affine loops, the second bumped by `shift`. Values that only one takes go to loops before and after.",
        |cx, args| {
            let [first, second] = [0, 1].map(|position| counted(cx, args, position));
            Ok(fuse::fuse(cx, first, second, args.int(2).into())?.into())
        },
    )
    .reads(Aspects::BOUNDS)
    .changes(NESTS)
    .adds(ARITHMETIC),
    Primitive::action("distribute(l: loop, part: [statement]) -> [loop]", "Makes a loop of part of its body, and then one of the `remainder`.", |cx, args| {
        let tasks = Tasks::of(cx, counted(cx, args, 0));
        Ok(tasks.distribute(cx, &args.ops(1)).into_iter().collect())
    })
    .reads(Aspects::NONE)
    .changes(NESTS)
    .adds(ARITHMETIC),
];

fn size(trips: i64) -> Attempt<i64> {
    if trips > 0 { Ok(trips) } else { Err("a size or a factor must be positive") }
}

fn affine_loop(ir: &Ir, op: Op) -> Attempt<Counted> {
    ir.cast(op).map(Counted::Affine).ok_or("it is not an 'affine.for'")
}

fn check_band(ir: &Ir, loops: &[Counted]) -> Attempt {
    let is_band = loops.first().is_some_and(|&first| nest::band(ir, first).starts_with(loops));
    if is_band { Ok(()) } else { Err("the loops are not tightly nested") }
}

/// The first argument, which must be a band of affine loops.
fn affine_band(ir: &Ir, args: Args<'_>) -> Attempt<Vec<Counted>> {
    let band = all_counted(ir, args, 0);
    check_band(ir, &band)?;
    band.into_iter().map(|counted| affine_loop(ir, counted.op())).collect()
}

fn on_loop(
    cx: &mut Editor<'_, '_>,
    args: Args<'_>,
    edit: impl FnOnce(&mut Rewriter<'_>, Counted) -> Attempt,
) -> Answer {
    let counted = counted(cx, args, 0);
    done(edit(cx, counted))
}

fn on_affine(
    cx: &mut Editor<'_, '_>,
    args: Args<'_>,
    edit: impl FnOnce(&mut Rewriter<'_>, Counted) -> Attempt,
) -> Answer {
    let counted = affine_loop(cx, args.op(0))?;
    done(edit(cx, counted))
}

fn on_guarded(
    cx: &mut Editor<'_, '_>,
    args: Args<'_>,
    edit: fn(&mut Rewriter<'_>, Counted, &Guard) -> Attempt,
) -> Answer {
    on_loop(cx, args, |rw, counted| {
        let guard = Guard::of_loop(rw, counted).ok_or("it has no guard")?;
        edit(rw, counted, &guard)
    })
}

/// Versions some statements on the memrefs of the dependences that are the argument at `position`.
fn separate(
    cx: &mut Editor<'_, '_>,
    args: Args<'_>,
    position: usize,
    statements: impl FnOnce(&mut Rewriter<'_>) -> Vec<Op>,
) -> Answer {
    let dependences = args.each(position, Args::other::<Dependence>);
    let found = dependences.into_iter().filter_map(|dependence| overlap(&cx.view(), dependence, args.op(0)));
    let mut pairs: Vec<_> = found.map(|(first, second)| (first.min(second), first.max(second))).collect();
    pairs.sort();
    pairs.dedup();
    if !pairs.is_empty() {
        let statements = statements(cx);
        version::separate(cx, &statements, &pairs);
    }
    Ok(().into())
}

/// Moves a loop through its band, one interchange at a time, until it is just inside or outside another.
fn move_head(cx: &mut Editor<'_, '_>, args: Args<'_>, goes_inside: bool) -> Answer {
    let [moved, target] = [0, 1].map(|position| counted(cx, args, position));
    let goes_down = moved.contains(cx, target.op());
    let (top, bottom) = if goes_down { (moved, target) } else { (target, moved) };
    let band = nest::band(cx, top);
    let depth = band.iter().position(|&other| other == bottom).ok_or("the loops are not tightly nested")?;
    let passed = band[..=depth]
        .iter()
        .filter(|&&other| other != moved && (other != target || goes_down == goes_inside));
    let mut pairs: Vec<[Counted; 2]> =
        passed.map(|&other| if goes_down { [moved, other] } else { [other, moved] }).collect();
    if !goes_down {
        pairs.reverse();
    }
    for pair in pairs {
        check_band(cx, &pair)?;
        nest::interchange(cx, pair[0], pair[1])?;
    }
    Ok(().into())
}
