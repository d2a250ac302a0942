//! Questions about nests, bounds and guards.

use terrace_dialects::{affine, scf};
use terrace_ir::{Ir, Op};

use super::super::counted::Counted;
use super::super::guard::{Guard, is_conditional};
use super::super::version::is_fallback;
use super::super::{fuse, locality, narrow, nest, parallel, unroll};
use super::{all_counted, counted};
use crate::primitives::{Aspects, Primitive};

const NESTS: Aspects = Aspects::LOOPS.and(Aspects::NESTING);
const GUARDS: Aspects = Aspects::CONDITIONALS.and(Aspects::BOUNDS).and(Aspects::PLACEMENT);

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::query(
        "is_fallback(s: statement) -> bool",
        "Whether it is in the untouched copy of a versioned nest.",
        |cx, args| Ok(is_fallback(cx, args.op(0)).into()),
    )
    .rises(Aspects::FALLBACKS),
    Primitive::query(
        "band(l: loop) -> [loop]",
        "It and the loops tightly nested in it, outermost first. Values may be computed between them, and carried values pass straight through.",
        |cx, args| Ok(nest::band(cx, counted(cx, args, 0)).into()),
    )
    .reads(NESTS),
    Primitive::query(
        "down_to(band: [loop], last: loop) -> [loop]",
        "The loops of a band from its first to this one.",
        |_, args| {
            let band = args.ops(0);
            let last = band.iter().position(|&op| op == args.op(1)).ok_or("the loop is not in the band")?;
            Ok(band[..=last].to_vec().into())
        },
    )
    .reads(Aspects::NONE),
    Primitive::query(
        "has_affine_bounds(band: [loop]) -> bool",
        "Whether the bounds in a band change only as expressions of its variables do.",
        |cx, args| Ok(nest::has_affine_bounds(cx, &all_counted(cx, args, 0)).into()),
    )
    .reads(Aspects::BOUNDS),
    Primitive::query(
        "is_rectangular(band: [loop]) -> bool",
        "Whether no bound in a band changes while it runs.",
        |cx, args| {
            let band = all_counted(cx, args, 0);
            let is_free = |&inner: &Counted| !band.iter().any(|&outer| nest::depends_on(cx, inner, outer));
            Ok((nest::has_affine_bounds(cx, &band) && band.iter().all(is_free)).into())
        },
    )
    .reads(Aspects::BOUNDS),
    Primitive::query("first_value(l: loop) -> int", "Its lower bound, if that is a constant.", |cx, args| {
        let bounds = counted(cx, args, 0).bounds(cx)?;
        let all: Option<Vec<i128>> = bounds.lower.iter().map(|bound| bound.as_constant()).collect();
        Ok((all.and_then(|all| all.into_iter().max()).ok_or("its lower bound is not a constant")? as i64).into())
    })
    .reads(Aspects::BOUNDS),
    Primitive::query(
        "is_normal(s: statement) -> bool",
        "Whether an `affine.for`, or each dimension of an `affine.parallel`, counts from zero by one.",
        |cx, args| {
            if let Some(op) = cx.cast::<affine::Parallel>(args.op(0)) {
                return Ok(parallel::is_normal(cx, op).into());
            }
            let bounds = Counted::of(cx, args.op(0)).ok_or("it is not a loop")?.bounds(cx)?;
            Ok((bounds.step == 1 && bounds.lower == [0.into()]).into())
        },
    )
    .reads(Aspects::BOUNDS),
    Primitive::query(
        "offset(first: loop, second: loop) -> int",
        "What must be added to the variable of the second for it to take just the values that the first takes.",
        |cx, args| {
            let offset = fuse::offset(cx, counted(cx, args, 0), counted(cx, args, 1))?;
            Ok(i64::try_from(offset).map_err(|_| "the loops are too far apart")?.into())
        },
    )
    .reads(Aspects::BOUNDS),
    Primitive::query(
        "ranges_meet(first: loop, second: loop, shift: int) -> bool",
        "Whether the variables have values in common once the second is shifted, and the others can be cut off.",
        |cx, args| Ok(fuse::ranges_meet(cx, counted(cx, args, 0), counted(cx, args, 1), args.int(2).into()).into()),
    )
    .reads(Aspects::BOUNDS),
    Primitive::query("height(l: loop) -> int", "How deep the loops in it go; 1 if it holds none.", |cx, args| {
        Ok(height(cx, args.op(0)).into())
    })
    .reads(NESTS),
    Primitive::query("power(base: int, exponent: int) -> int", "The base to the exponent.", |_, args| {
        let exponent = u32::try_from(args.int(1)).map_err(|_| "the exponent is negative")?;
        Ok(args.int(0).checked_pow(exponent).ok_or("the power is too large")?.into())
    })
    .reads(Aspects::NONE),
    Primitive::query(
        "jammed_loops(l: loop) -> [loop]",
        "The loops in it that have the same bounds on all its trips, and lie in no other statement.",
        |cx, args| Ok(unroll::jammed_loops(cx, counted(cx, args, 0)).into()),
    )
    .reads(NESTS.and(Aspects::BOUNDS)),
    Primitive::query(
        "stride(l: loop) -> int",
        "How many elements the accesses in it move, in all, from one trip to the next.",
        |cx, args| Ok(locality::stride(cx, counted(cx, args, 0)).into()),
    )
    .reads(Aspects::DIRECTIONS),
    Primitive::query(
        "fitting_tile(band: [loop], bytes: int) -> int",
        "The greatest power of two, up to 256, for which a tile of so many trips each way touches at most so many bytes.",
        |cx, args| Ok(locality::tile_size(cx, &all_counted(cx, args, 0), args.int(1)).into()),
    )
    .reads(Aspects::DIRECTIONS),
    Primitive::query("in_parallel_loop(s: statement) -> bool", "Whether a parallel loop is around it.", |cx, args| {
        let is_parallel = |op| cx.is::<affine::Parallel>(op) || cx.is::<scf::Parallel>(op) || cx.is::<scf::Forall>(op);
        Ok(cx.ancestors(args.op(0)).any(is_parallel).into())
    })
    .reads(NESTS),
    Primitive::query(
        "guard(l: loop) -> statement",
        "The conditional in its body without one of whose branches a trip does nothing.",
        |cx, args| Ok(Guard::of_loop(cx, counted(cx, args, 0)).ok_or("it does more than one branch does")?.op.into()),
    )
    .reads(GUARDS.and(Aspects::STATEMENTS)),
    Primitive::query(
        "bounds_variable(c: statement, l: loop) -> bool",
        "Whether the conditional asks for an inequality between the loop's variable and invariants. Of a guard, the branch that acts is meant; of any other, the first.",
        |cx, args| Ok(constrains(cx, args.op(0), counted(cx, args, 1), false).into()),
    )
    .reads(GUARDS),
    Primitive::query(
        "pins_variable(c: statement, l: loop) -> bool",
        "The same for an equality.",
        |cx, args| Ok(constrains(cx, args.op(0), counted(cx, args, 1), true).into()),
    )
    .reads(GUARDS),
    Primitive::query(
        "can_test_before(c: statement, l: loop) -> bool",
        "Whether the conditional's test is invariant, and either made on every trip or defined even if it is made on none.",
        |cx, args| {
            let (conditional, counted) = (args.op(0), counted(cx, args, 1));
            Ok((is_conditional(cx, conditional) && narrow::can_test_before(cx, conditional, counted)).into())
        },
    )
    .reads(GUARDS.and(Aspects::USES)),
    Primitive::query(
        "has_invariant_test(c: statement, l: loop) -> bool",
        "Whether the conditional's operands are the same on every trip, wherever they are computed.",
        |cx, args| Ok(super::super::hoist::is_invariant(cx, cx.operands(args.op(0)), args.op(1)).into()),
    )
    .reads(GUARDS.and(Aspects::USES)),
];

fn height(ir: &Ir, op: Op) -> usize {
    let inner = ir.children(op).map(|child| height(ir, child)).max().unwrap_or(0);
    inner + usize::from(Counted::of(ir, op).is_some())
}

/// The conditional as the loop's guard if it is that, and otherwise as the condition of its first branch.
pub(super) fn as_guard(ir: &Ir, conditional: Op, counted: Counted) -> Option<Guard> {
    let own = Guard::of_loop(ir, counted).filter(|guard| guard.op == conditional);
    own.or_else(|| Guard::of(ir, conditional, true))
}

fn constrains(ir: &Ir, conditional: Op, counted: Counted, is_equality: bool) -> bool {
    as_guard(ir, conditional, counted)
        .is_some_and(|guard| !guard.on_variable(ir, counted, is_equality).is_empty())
}
