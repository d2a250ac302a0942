//! Interning: one permanent copy of each distinct value, so that equality is a pointer comparison.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Mutex, OnceLock, PoisonError};

use bumpalo::Bump;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::Context;

/// Enough that threads rarely wait for each other.
const SHARDS: usize = 8;

/// An interned value and what is worked out once for all its users.
pub(crate) struct Node<K> {
    pub(crate) kind: K,
    pub(crate) context: Context,
    /// Whether the text of this value depends on the file around it: it is, or holds, something
    /// printed as an alias, a resource or a numbered distinct attribute.
    pub(crate) needs_file_scope: bool,
    /// The printed form, kept for values that do not need the file's scope.
    pub(crate) text: OnceLock<Box<str>>,
}

/// A handle to an interned value.
pub(crate) struct Interned<K: 'static>(pub(crate) &'static Node<K>);

impl<K> Clone for Interned<K> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K> Copy for Interned<K> {}

impl<K> PartialEq for Interned<K> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl<K> Eq for Interned<K> {}

impl<K> Hash for Interned<K> {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

struct Shard<K: 'static> {
    table: HashTable<Interned<K>>,
    /// Never dropped or reset: handles point into it for the rest of the process.
    arena: std::mem::ManuallyDrop<Bump>,
}

pub(crate) struct Interner<K: 'static> {
    shards: [Mutex<Shard<K>>; SHARDS],
}

impl<K> Default for Interner<K> {
    fn default() -> Self {
        let shard = |_| Mutex::new(Shard { table: HashTable::new(), arena: Default::default() });
        Self { shards: std::array::from_fn(shard) }
    }
}

impl<K: Hash + Eq> Interner<K> {
    /// Finds the value equal to `key`, or stores it. `needs_file_scope` must not intern.
    pub(crate) fn intern<Q>(&self, context: Context, key: Q, needs_file_scope: fn(&K) -> bool) -> Interned<K>
    where
        Q: Key<K>,
    {
        let hash = FxBuildHasher.hash_one(&key);
        // The table itself uses the lowest and the highest bits.
        let shard = &self.shards[(hash >> 40) as usize % SHARDS];
        let mut shard = shard.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&found) = shard.table.find(hash, |node| key.matches(&node.0.kind)) {
            return found;
        }
        let kind = key.into_owned();
        let node = Node { needs_file_scope: needs_file_scope(&kind), kind, context, text: OnceLock::new() };
        let node: *const Node<K> = shard.arena.alloc(node);
        #[allow(unsafe_code)]
        // SAFETY: the arena is never dropped or reset, and never moves what it has allocated.
        let handle = Interned(unsafe { &*node });
        shard.table.insert_unique(hash, handle, |node| FxBuildHasher.hash_one(&node.0.kind));
        handle
    }
}

/// What a `K` can be looked up by. It must hash as the `K` does.
pub(crate) trait Key<K>: Hash {
    fn matches(&self, stored: &K) -> bool;
    fn into_owned(self) -> K;
}

impl<K: Hash + Eq> Key<K> for K {
    fn matches(&self, stored: &K) -> bool {
        self == stored
    }

    fn into_owned(self) -> K {
        self
    }
}

impl Key<Box<str>> for &str {
    fn matches(&self, stored: &Box<str>) -> bool {
        **self == **stored
    }

    fn into_owned(self) -> Box<str> {
        self.into()
    }
}
