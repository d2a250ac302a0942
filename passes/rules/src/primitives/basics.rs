//! Numbers, comparisons and sets.

use indexmap::IndexSet;

use super::{Answer, Args, Ask, Aspects, Object, Primitive};

/// The most members that `range` gives.
const LONGEST_RANGE: i64 = 1 << 20;

const fn plain(signature: &'static str, doc: &'static str, ask: Ask) -> Primitive {
    Primitive::query(signature, doc, ask).reads(Aspects::NONE)
}

pub(super) const PRIMITIVES: &[Primitive] = &[
    plain(
        "==(a: T, b: T) -> bool",
        "Whether they are the same. Sets are if they have the same members in the same order.",
        |_, args| Ok((args.object(0) == args.object(1)).into()),
    ),
    plain("!=(a: T, b: T) -> bool", "Whether they differ.", |_, args| {
        Ok((args.object(0) != args.object(1)).into())
    }),
    plain("<(a: int, b: int) -> bool", "Less.", |_, args| Ok((args.int(0) < args.int(1)).into())),
    plain("<=(a: int, b: int) -> bool", "Less or equal.", |_, args| Ok((args.int(0) <= args.int(1)).into())),
    plain(">(a: int, b: int) -> bool", "Greater.", |_, args| Ok((args.int(0) > args.int(1)).into())),
    plain(">=(a: int, b: int) -> bool", "Greater or equal.", |_, args| {
        Ok((args.int(0) >= args.int(1)).into())
    }),
    plain(
        "+(a: int, b: int) -> int",
        "The sum. Like all arithmetic, it is unknown if it does not fit in 64 bits.",
        |_, args| exact(args.int(0).checked_add(args.int(1))),
    ),
    plain("-(a: int, b: int) -> int", "The difference.", |_, args| {
        exact(args.int(0).checked_sub(args.int(1)))
    }),
    plain("-(a: int) -> int", "The negative.", |_, args| exact(args.int(0).checked_neg())),
    plain("*(a: int, b: int) -> int", "The product.", |_, args| exact(args.int(0).checked_mul(args.int(1)))),
    plain(
        "/(a: int, b: int) -> int",
        "The quotient, rounded so that the remainder is not negative.",
        |_, args| exact(args.int(0).checked_div_euclid(args.int(1))),
    ),
    plain("%(a: int, b: int) -> int", "That remainder.", |_, args| {
        exact(args.int(0).checked_rem_euclid(args.int(1)))
    }),
    plain("min(a: int, b: int) -> int", "The less.", |_, args| Ok(args.int(0).min(args.int(1)).into())),
    plain("max(a: int, b: int) -> int", "The greater.", |_, args| Ok(args.int(0).max(args.int(1)).into())),
    plain("min(set: [int]) -> int", "The least.", |_, args| {
        Ok(args.ints(0).into_iter().min().ok_or(EMPTY)?.into())
    }),
    plain("max(set: [int]) -> int", "The greatest.", |_, args| {
        Ok(args.ints(0).into_iter().max().ok_or(EMPTY)?.into())
    }),
    plain("sum(set: [int]) -> int", "The total.", |_, args| {
        exact(args.ints(0).into_iter().try_fold(0, i64::checked_add))
    }),
    plain(
        "range(from: int, to: int) -> [int]",
        "The numbers from `from` up to, but not including, `to`.",
        |_, args| {
            let is_short = args.int(1).saturating_sub(args.int(0)) <= LONGEST_RANGE;
            is_short.then(|| (args.int(0)..args.int(1)).collect()).ok_or("the range is too long".into())
        },
    ),
    plain("in(member: T, set: [T]) -> bool", "Membership: `member in set`.", |_, args| {
        Ok(args.set(1).contains(args.object(0)).into())
    }),
    plain("+(a: [T], b: [T]) -> [T]", "The members of either, each once.", |_, args| {
        Ok(args.set(0).iter().chain(args.set(1)).collect::<IndexSet<_>>().into_iter().cloned().collect())
    }),
    plain("-(a: [T], b: [T]) -> [T]", "The members of `a` that are not in `b`.", |_, args| sift(args, false)),
    plain("*(a: [T], b: [T]) -> [T]", "The members of `a` that are in `b` too.", |_, args| sift(args, true)),
    plain("[](set: [T], position: int) -> T", "`set[position]`, counting from 0.", |_, args| {
        let member = usize::try_from(args.int(1)).ok().and_then(|position| args.set(0).get(position));
        member.cloned().ok_or_else(|| {
            format!("a set of {} has no member number {}", args.set(0).len(), args.int(1)).into()
        })
    }),
    plain("count(set: [T]) -> int", "How many members it has.", |_, args| Ok(args.set(0).len().into())),
    plain("first(set: [T]) -> T", "Its first member.", |_, args| {
        Ok(args.set(0).first().ok_or(EMPTY)?.clone())
    }),
    plain("last(set: [T]) -> T", "Its last member.", |_, args| Ok(args.set(0).last().ok_or(EMPTY)?.clone())),
    plain("reversed(set: [T]) -> [T]", "Its members in the opposite order.", |_, args| {
        Ok(args.set(0).iter().rev().cloned().collect())
    }),
];

const EMPTY: &str = "the set is empty";

fn exact(number: Option<i64>) -> Answer {
    Ok(number.ok_or("the arithmetic overflows or divides by zero")?.into())
}

fn sift(args: Args<'_>, is_shared: bool) -> Answer {
    let others: IndexSet<&Object> = args.set(1).iter().collect();
    Ok(args.set(0).iter().filter(|member| others.contains(member) == is_shared).cloned().collect())
}
