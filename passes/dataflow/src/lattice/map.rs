//! Maps from numbered things to flow values.

use std::fmt;
use std::marker::PhantomData;

use super::trie::{Keep, Merged, Trie};
use super::{Intersection, Key, Lattice, Meet};

/// A map that meets key by key. With [`Intersection`] a missing key means that nothing is known of it;
/// with [`Union`](super::Union), that nothing has happened to it yet.
#[derive(Clone)]
pub struct Map<K, V, M = Intersection> {
    entries: Trie<V>,
    marker: PhantomData<(K, M)>,
}

impl<K: Key, V: Clone, M: Meet> Map<K, V, M> {
    /// The empty map.
    pub fn new() -> Self {
        Self { entries: Trie::EMPTY, marker: PhantomData }
    }

    /// The value for `key`.
    pub fn get(&self, key: K) -> Option<&V> {
        self.entries.get(key.number())
    }

    /// Sets the value for `key`.
    pub fn insert(&mut self, key: K, value: V) {
        self.entries.insert(key.number(), value);
    }

    /// Removes `key`, and says whether it was there.
    pub fn remove(&mut self, key: K) -> bool {
        self.entries.remove(key.number())
    }

    /// The entries, by ascending number.
    pub fn iter(&self) -> impl Iterator<Item = (K, &V)> {
        self.entries.iter().map(|(number, value)| (K::from_number(number), value))
    }

    fn combine(&mut self, other: &Self, weaken: impl Fn(&mut V, &V) -> bool) -> bool {
        let keep = if M::IS_UNION { Keep::Either } else { Keep::Both };
        self.entries.merge(&other.entries, keep, &|ours, theirs| {
            let mut value = ours.clone();
            if weaken(&mut value, theirs) { Merged::New(value) } else { Merged::First }
        })
    }
}

impl<K: Key, V: Lattice, M: Meet> Lattice for Map<K, V, M> {
    fn meet(&mut self, other: &Self) -> bool {
        self.combine(other, V::meet)
    }

    fn widen(&mut self, other: &Self) -> bool {
        self.combine(other, V::widen)
    }
}

impl<K: Key, V: Clone, M: Meet> Default for Map<K, V, M> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K, V: PartialEq, M> PartialEq for Map<K, V, M> {
    fn eq(&self, other: &Self) -> bool {
        self.entries == other.entries
    }
}

impl<K: Key + fmt::Debug, V: Clone + fmt::Debug, M: Meet> fmt::Debug for Map<K, V, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
