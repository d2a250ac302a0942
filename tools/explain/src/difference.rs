//! Two listings side by side: which lines face each other, and which have changed.

use std::ops::Range;

use imara_diff::{Algorithm, Diff, InternedInput};

use crate::lineage::Link;
use crate::listing::{Listing, Use};

/// What a step did to a line. The numbers are those of `changes.js`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    /// Nothing, but for its indentation and the numbering of its values.
    Same = 1,
    Changed = 2,
    /// It is on this side only.
    Alone = 3,
    Moved = 4,
}

pub(crate) struct Difference {
    /// The old and new lines that face each other, in the order of both.
    facing: Vec<(u32, u32)>,
    /// For each new line, the old one that it faces or has moved from.
    counterparts: Vec<Option<u32>>,
    old: Vec<Fate>,
    new: Vec<Fate>,
}

impl Difference {
    /// `same` gives the old line, if any, that each new one is known to be. The rest are compared as text.
    pub fn between(old: &Listing, new: &Listing, same: &[Option<u32>]) -> Self {
        let known: Vec<_> = same.iter().zip(0..).filter_map(|(&from, to)| Some((from?, to))).collect();
        let mut this = Self::filled(old, new, Fate::Alone);
        this.counterparts = same.to_vec();
        known.iter().for_each(|&pair| this.set(pair, Fate::Moved));
        let mut starts = (0, 0);
        for anchor in longest_in_order(&known) {
            this.face_alike(old, new, starts.0..anchor.0, starts.1..anchor.1);
            this.facing.push(anchor);
            starts = (anchor.0 + 1, anchor.1 + 1);
        }
        this.face_alike(old, new, starts.0..old.lines.len() as u32, starts.1..new.lines.len() as u32);
        for pair in this.facing.clone() {
            this.set(pair, if this.is_unchanged(old, new, pair) { Fate::Same } else { Fate::Changed });
        }
        this
    }

    /// Between two languages every line differs, so none is marked. Each faces the first made from it.
    pub fn across(old: &Listing, new: &Listing, links: &[Link]) -> Self {
        let mut pairs: Vec<_> = links.iter().map(|&(from, to, _)| (from, to)).collect();
        pairs.sort_unstable_by_key(|&(from, to)| (to, from));
        pairs.dedup_by_key(|pair| pair.1);
        pairs.dedup_by_key(|pair| pair.0);
        Self { facing: longest_in_order(&pairs), ..Self::filled(old, new, Fate::Same) }
    }

    fn filled(old: &Listing, new: &Listing, fate: Fate) -> Self {
        let (old, new) = (vec![fate; old.lines.len()], vec![fate; new.lines.len()]);
        Self { facing: Vec::new(), counterparts: Vec::new(), old, new }
    }

    fn set(&mut self, (from, to): (u32, u32), fate: Fate) {
        (self.old[from as usize], self.new[to as usize]) = (fate, fate);
    }

    fn face_alike(&mut self, old: &Listing, new: &Listing, before: Range<u32>, after: Range<u32>) {
        if before.is_empty() || after.is_empty() {
            return;
        }
        let before: Vec<u32> = before.filter(|&line| self.old[line as usize] == Fate::Alone).collect();
        let after: Vec<u32> = after.filter(|&line| self.new[line as usize] == Fate::Alone).collect();
        let mut input = InternedInput::default();
        input.update_before(before.iter().map(|&line| old.lines[line as usize].shape));
        input.update_after(after.iter().map(|&line| new.lines[line as usize].shape));
        let diff = Diff::compute(Algorithm::Histogram, &input);
        let kept = before.iter().zip(0..).filter(|&(_, token)| !diff.is_removed(token));
        let found = after.iter().zip(0..).filter(|&(_, token)| !diff.is_added(token));
        for ((&from, _), (&to, _)) in kept.zip(found) {
            self.facing.push((from, to));
            self.counterparts[to as usize] = Some(from);
        }
    }

    fn is_unchanged(&self, old: &Listing, new: &Listing, (from, to): (u32, u32)) -> bool {
        let is_same = |(before, after): (&Use, &Use)| {
            self.counterparts[after.line as usize] == Some(before.line)
                && (before.position == after.position || before.value == after.value)
        };
        old.lines[from as usize].shape == new.lines[to as usize].shape
            && old.uses_of(from).iter().zip(new.uses_of(to)).all(is_same)
    }

    /// Each new line that has a counterpart, with that old line and their fate.
    pub fn counterparts(&self) -> impl Iterator<Item = (u32, u32, Fate)> {
        self.counterparts.iter().zip(0..).filter_map(|(&from, to)| Some((to, from?, self.new[to as usize])))
    }

    /// How many lines were added, removed, changed and moved.
    pub fn counts(&self) -> [usize; 4] {
        let counted = [
            (&self.new, Fate::Alone),
            (&self.old, Fate::Alone),
            (&self.new, Fate::Changed),
            (&self.new, Fate::Moved),
        ];
        counted.map(|(fates, wanted)| fates.iter().filter(|&&fate| fate == wanted).count())
    }

    /// Three numbers for each run of like rows: the fate on the left, that on the right, and the length. A side
    /// that has no line has the fate 0.
    pub fn rows(&self) -> Vec<u32> {
        let (mut rows, mut left, mut right) = (Vec::new(), 0, 0);
        let facing = self.facing.iter().map(|&(from, to)| (from as usize, to as usize));
        for (from, to) in facing.chain([(self.old.len(), self.new.len())]) {
            let (before, after) = (&self.old[left..from], &self.new[right..to]);
            rows.extend((0..before.len().max(after.len())).map(|row| (before.get(row), after.get(row))));
            rows.extend(self.old.get(from).map(|fate| (Some(fate), self.new.get(to))));
            (left, right) = (from + 1, to + 1);
        }
        let code = |fate: Option<&Fate>| fate.map_or(0, |&fate| fate as u32);
        rows.chunk_by(PartialEq::eq)
            .flat_map(|run| [code(run[0].0), code(run[0].1), run.len() as u32])
            .collect()
    }
}

/// The most pairs, of these in the order of their second lines, that are also in the order of their first.
fn longest_in_order(pairs: &[(u32, u32)]) -> Vec<(u32, u32)> {
    // For each length, the pair that ends the best chain so long.
    let (mut ends, mut previous): (Vec<usize>, Vec<Option<usize>>) = Default::default();
    for (index, pair) in pairs.iter().enumerate() {
        let length = ends.partition_point(|&end| pairs[end].0 < pair.0);
        previous.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        match ends.get_mut(length) {
            Some(end) if pairs[*end].0 > pair.0 => *end = index,
            Some(_) => {}
            None => ends.push(index),
        }
    }
    let chain = std::iter::successors(ends.last().copied(), |&index| previous[index]);
    let mut chosen: Vec<_> = chain.map(|index| pairs[index]).collect();
    chosen.reverse();
    chosen
}
