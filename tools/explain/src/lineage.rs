//! Which lines before a step became which lines after it.
//!
//! No pass has to report this. An operation that stays keeps its handle, one that is made takes the location of
//! what it is made from, and one that is replaced is seen in its users, which now use something else.

use std::cell::OnceCell;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_ir::{Attribute, Context, LocationKind};

use crate::difference::{Difference, Fate};
use crate::listing::{Line, Listing, Origin};

/// Two groups with more pairs than this are linked in order, and not each line to each.
const MOST_PAIRS: usize = 1024;

/// How a line led to another. The numbers are those of `lineage.js`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Relation {
    Kept = 0,
    Changed = 1,
    Moved = 2,
    /// The later line was made from the earlier, or is a copy of it.
    Made = 3,
    /// The earlier is gone, and its users use the later, which is an operation of the same name.
    Merged = 4,
    /// The same where the later is something else.
    Replaced = 5,
}

/// A line before, a line after, and how they are related.
pub(crate) type Link = (u32, u32, Relation);

type Groups<K> = FxHashMap<K, Vec<u32>>;

fn group<'a, K: Hash + Eq>(
    lines: impl Iterator<Item = (u32, &'a Line)>,
    key: impl Fn(&Line) -> Option<K>,
) -> Groups<K> {
    let mut groups = Groups::default();
    for (number, line) in lines {
        key(line).into_iter().for_each(|key| groups.entry(key).or_default().push(number));
    }
    groups
}

/// The difference and the links between two listings in one language.
pub(crate) fn compare(old: &Listing, new: &Listing, context: Context) -> (Difference, Vec<Link>) {
    let same = identities(old, new);
    let difference = Difference::between(old, new, &same);
    let mut links = derivations(old, new, &same, context);
    let (mut leads, mut follows) = (vec![false; old.lines.len()], vec![false; new.lines.len()]);
    links.iter().for_each(|&(from, to, _)| (leads[from as usize], follows[to as usize]) = (true, true));
    let derived: FxHashSet<_> = links.iter().map(|&(from, to, _)| (from, to)).collect();
    for (to, from, fate) in difference.counterparts() {
        // Lines that only look alike are the same if nothing better is known of them.
        let is_unclaimed = !leads[from as usize] && !follows[to as usize];
        if same[to as usize].is_some() || is_unclaimed || derived.contains(&(from, to)) {
            let relation = match fate {
                Fate::Same => Relation::Kept,
                Fate::Moved => Relation::Moved,
                _ => Relation::Changed,
            };
            links.push((from, to, relation));
            (leads[from as usize], follows[to as usize]) = (true, true);
        }
    }
    for (to, from, _) in difference.counterparts() {
        let (before, after) = (old.uses_of(from), new.uses_of(to));
        for (before, after) in before.iter().zip(after).filter(|_| before.len() == after.len()) {
            if before.value.is_some() && !leads[before.line as usize] {
                let is_alike = old.lines[before.line as usize].name == new.lines[after.line as usize].name;
                let relation = match (follows[after.line as usize], is_alike) {
                    (false, _) => Relation::Made,
                    (true, true) => Relation::Merged,
                    (true, false) => Relation::Replaced,
                };
                links.push((before.line, after.line, relation));
            }
        }
    }
    links.sort_unstable();
    links.dedup_by_key(|&mut (from, to, _)| (from, to));
    (difference, links)
}

/// The links between two languages whose lines have origins in common.
pub(crate) fn translations(old: &Listing, new: &Listing, context: Context) -> Vec<Link> {
    derivations(old, new, &vec![None; new.lines.len()], context)
}

/// For each new line, the old one that shows the same thing.
fn identities(old: &Listing, new: &Listing) -> Vec<Option<u32>> {
    let handle = |line: &Line| Some((line.scope, line.part?));
    let by_handle: FxHashMap<_, _> =
        old.numbered().filter_map(|(number, line)| Some((handle(line)?, number))).collect();
    let mut same: Vec<_> = new.lines.iter().map(|line| by_handle.get(&handle(line)?).copied()).collect();

    // A handle is not used again, unless its function has been laid out afresh and all are new.
    let is_other = |(line, found): &(&Line, &Option<u32>)| {
        found.is_some_and(|found| old.lines[found as usize].name != line.name)
    };
    let afresh: FxHashSet<u64> =
        new.lines.iter().zip(&same).filter(is_other).map(|(line, _)| line.scope).collect();
    for (line, found) in new.lines.iter().zip(&mut same) {
        found.take_if(|found| {
            afresh.contains(&line.scope) || old.lines[*found as usize].origin != line.origin
        });
    }

    // What was made again, as often as it was there, is the same too.
    let kind = |line: &Line| Some((line.scope, line.origin?, line.name));
    let stays = staying(old, &same);
    let gone = group(old.numbered().filter(|&(number, _)| !stays[number as usize]), kind);
    for (kind, made) in group(new.numbered().filter(|&(number, _)| same[number as usize].is_none()), kind) {
        if let Some(gone) = gone.get(&kind).filter(|gone| gone.len() == made.len()) {
            made.iter().zip(gone).for_each(|(&made, &gone)| same[made as usize] = Some(gone));
        }
    }
    same
}

fn staying(old: &Listing, same: &[Option<u32>]) -> Vec<bool> {
    let mut stays = vec![false; old.lines.len()];
    same.iter().flatten().for_each(|&number| stays[number as usize] = true);
    stays
}

/// Links each line that was made to the likeliest of the old lines with its origin.
fn derivations(old: &Listing, new: &Listing, same: &[Option<u32>], context: Context) -> Vec<Link> {
    let made = new.numbered().filter(|&(number, _)| same[number as usize].is_none());
    let made = group(made, |line| Some((line.scope, line.origin?, line.name)));
    if made.is_empty() {
        return Vec::new();
    }
    let (stays, by_origin, by_attribute) =
        (staying(old, same), group(old.numbered(), |line| line.origin), OnceCell::new());
    let attribute =
        |origin| if let Origin::Location(at) = origin { Some(at.to_attribute(context)) } else { None };
    let mut links = Vec::new();
    for ((scope, origin, name), lines) in made {
        let mut link_to_best = |candidates: &[u32]| {
            let rank = |&number: &u32| {
                let line = &old.lines[number as usize];
                (line.scope == scope, !stays[number as usize], line.name == name)
            };
            let best = candidates.iter().map(rank).max();
            let chosen: Vec<u32> =
                candidates.iter().copied().filter(|number| Some(rank(number)) == best).collect();
            link_groups(&chosen, &lines, &mut links);
        };
        if let Some(candidates) = by_origin.get(&origin) {
            link_to_best(candidates);
            continue;
        }
        // An inlined operation comes from the callee's and from the call.
        let known = by_attribute.get_or_init(|| group(old.numbered(), |line| attribute(line.origin?)));
        let mut pending: Vec<Attribute> = attribute(origin).into_iter().collect();
        while let Some(next) = pending.pop() {
            match known.get(&next) {
                Some(candidates) => link_to_best(candidates),
                None => pending.extend(parts_of(next)),
            }
        }
    }
    links
}

fn parts_of(location: Attribute) -> Vec<Attribute> {
    match location.as_location() {
        Some(&LocationKind::CallSite { callee, caller }) => vec![callee, caller],
        Some(&LocationKind::Named { child, .. }) => vec![child],
        Some(LocationKind::Fused { parts, .. }) => parts.to_vec(),
        _ => Vec::new(),
    }
}

fn link_groups(old: &[u32], new: &[u32], links: &mut Vec<Link>) {
    if old.len() * new.len() <= MOST_PAIRS {
        links.extend(old.iter().flat_map(|&from| new.iter().map(move |&to| (from, to, Relation::Made))));
    } else {
        let count = old.len().max(new.len());
        links.extend(
            (0..count).map(|at| (old[at * old.len() / count], new[at * new.len() / count], Relation::Made)),
        );
    }
}

/// Four numbers for each run of links that advance together: the first line before, the first after, the
/// length and the relation.
pub(crate) fn runs(mut links: Vec<Link>) -> Vec<u32> {
    links.sort_unstable_by_key(|&(from, to, relation)| (relation, to, from));
    let continues = |last: &Link, next: &Link| (last.0 + 1, last.1 + 1, last.2) == *next;
    links
        .chunk_by(continues)
        .flat_map(|run| [run[0].0, run[0].1, run.len() as u32, run[0].2 as u32])
        .collect()
}

#[cfg(test)]
mod tests;
