//! Finding the earlier operation that is like a given one.

use std::hash::Hash;
use std::num::NonZeroU32;

use rustc_hash::FxHashMap;
use terrace_ir::{SideTable, Value};

use super::form::Operands;

/// A map whose keys are a label and some operands.
///
/// The first few keys of each value are kept under their newest operand. In a walk through a body that is
/// seldom far from the last one used, whereas hashing would miss the cache at every step of a large body.
pub(crate) struct ExpressionTable<L, T> {
    /// Each is one past an index into `entries`.
    near: SideTable<Value, [Option<NonZeroU32>; 4]>,
    entries: Vec<((L, Operands), T)>,
    others: FxHashMap<(L, Operands), T>,
}

impl<L: Eq + Hash, T: Copy> ExpressionTable<L, T> {
    pub fn new() -> Self {
        Self { near: SideTable::default(), entries: Vec::new(), others: FxHashMap::default() }
    }

    /// What the key maps to, which is `fresh` if it has not been seen before.
    pub fn get_or_insert(&mut self, label: L, operands: Operands, fresh: T) -> T {
        let newest = operands.iter().copied().max();
        let key = (label, operands);
        for slot in newest.map_or(&mut [][..], |newest| &mut self.near[newest]) {
            let Some(number) = *slot else {
                *slot = NonZeroU32::new(self.entries.len() as u32 + 1);
                self.entries.push((key, fresh));
                return fresh;
            };
            if let (known, found) = &self.entries[number.get() as usize - 1]
                && *known == key
            {
                return *found;
            }
        }
        *self.others.entry(key).or_insert(fresh)
    }
}
