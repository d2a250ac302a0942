//! Sets of numbered things.

use std::fmt;
use std::marker::PhantomData;

use super::trie::{Keep, Merged, Trie};
use super::{Key, Lattice, Meet, Union};

const WORD: usize = u64::BITS as usize;

/// A set whose meet is `M`. It stores only the words that have a bit set.
#[derive(Clone)]
pub struct BitSet<K, M = Union> {
    words: Trie<u64>,
    marker: PhantomData<(K, M)>,
}

fn locate(key: impl Key) -> (usize, u64) {
    (key.number() / WORD, 1 << (key.number() % WORD))
}

impl<K: Key, M> BitSet<K, M> {
    /// The empty set.
    pub fn new() -> Self {
        Self { words: Trie::EMPTY, marker: PhantomData }
    }

    /// Whether it has no members.
    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// How many members it has. They are counted each time.
    pub fn len(&self) -> usize {
        self.words.iter().map(|(_, word)| word.count_ones() as usize).sum()
    }

    /// Whether `key` is a member.
    pub fn contains(&self, key: K) -> bool {
        let (index, bit) = locate(key);
        self.word(index) & bit != 0
    }

    /// Adds `key`, and says whether it is new.
    pub fn insert(&mut self, key: K) -> bool {
        let (index, bit) = locate(key);
        let word = self.word(index);
        if word & bit == 0 {
            self.words.insert(index, word | bit);
        }
        word & bit == 0
    }

    /// Removes `key`, and says whether it was there.
    pub fn remove(&mut self, key: K) -> bool {
        let (index, bit) = locate(key);
        let word = self.word(index);
        if word == bit {
            self.words.remove(index);
        } else if word & bit != 0 {
            self.words.insert(index, word & !bit);
        }
        word & bit != 0
    }

    /// Adds the members of `other`, and says whether any is new.
    pub fn union_with<N>(&mut self, other: &BitSet<K, N>) -> bool {
        self.combine(other, Keep::Either, |ours, theirs| ours | theirs)
    }

    /// Keeps only the members of `other`, and says whether any went.
    pub fn intersect_with<N>(&mut self, other: &BitSet<K, N>) -> bool {
        self.combine(other, Keep::Both, |ours, theirs| ours & theirs)
    }

    /// Removes the members of `other`, and says whether any went.
    pub fn subtract<N>(&mut self, other: &BitSet<K, N>) -> bool {
        self.combine(other, Keep::First, |ours, theirs| ours & !theirs)
    }

    /// The members, by ascending number.
    pub fn iter(&self) -> impl Iterator<Item = K> {
        self.words.iter().flat_map(|(index, &word)| {
            let rests =
                std::iter::successors(Some(word), |rest| Some(rest & (rest - 1)).filter(|&rest| rest != 0));
            rests.map(move |rest| K::from_number(index * WORD + rest.trailing_zeros() as usize))
        })
    }

    fn word(&self, index: usize) -> u64 {
        self.words.get(index).copied().unwrap_or(0)
    }

    fn combine<N>(&mut self, other: &BitSet<K, N>, keep: Keep, operator: impl Fn(u64, u64) -> u64) -> bool {
        self.words.merge(&other.words, keep, &|&ours, &theirs| match operator(ours, theirs) {
            0 => Merged::Dropped,
            word if word == ours => Merged::First,
            word if word == theirs => Merged::Second,
            word => Merged::New(word),
        })
    }
}

impl<K: Key, M: Meet> Lattice for BitSet<K, M> {
    fn meet(&mut self, other: &Self) -> bool {
        if M::IS_UNION { self.union_with(other) } else { self.intersect_with(other) }
    }
}

impl<K: Key, M> Default for BitSet<K, M> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K, M> PartialEq for BitSet<K, M> {
    fn eq(&self, other: &Self) -> bool {
        self.words == other.words
    }
}

impl<K: Key, M> Extend<K> for BitSet<K, M> {
    fn extend<I: IntoIterator<Item = K>>(&mut self, keys: I) {
        for key in keys {
            self.insert(key);
        }
    }
}

impl<K: Key, M> FromIterator<K> for BitSet<K, M> {
    fn from_iter<I: IntoIterator<Item = K>>(keys: I) -> Self {
        let mut set = Self::new();
        set.extend(keys);
        set
    }
}

impl<K: Key + fmt::Debug, M> fmt::Debug for BitSet<K, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}
