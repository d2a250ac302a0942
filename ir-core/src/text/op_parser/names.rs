//! The names of values and blocks that are in scope while reading.

/// A name from the text, without its sigil, and its hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Key<'s> {
    pub(super) text: &'s str,
    pub(super) hash: u32,
}

impl Key<'_> {
    /// Adds a byte to a hash. Digits count in decimal, so `%v17` and `%v18` fall in neighbouring
    /// buckets: a function of a million numbered values is then read with few cache misses.
    #[inline]
    pub(super) fn mix(hash: u32, byte: u8) -> u32 {
        let factor = if byte.is_ascii_digit() { 10 } else { 0x9e37_79b1 };
        hash.wrapping_mul(factor).wrapping_add(byte.into())
    }
}

/// Names are short, so comparing their first and last words beats a call to `memcmp`.
#[inline(always)]
fn same_name(first: &[u8], second: &[u8]) -> bool {
    fn ends<const N: usize>(name: &[u8]) -> (Option<&[u8; N]>, Option<&[u8; N]>) {
        (name.first_chunk(), name.last_chunk())
    }
    match first.len() {
        length if length != second.len() => false,
        1 => first[0] == second[0],
        2..4 => ends::<2>(first) == ends(second),
        4..8 => ends::<4>(first) == ends(second),
        8..=16 => ends::<8>(first) == ends(second),
        _ => first == second,
    }
}

const NO_ENTRY: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Bucket {
    newest: u32,
    /// A bit for each hash in the bucket, so that a new name seldom has to be compared with a far, old one.
    marks: u32,
}

impl Bucket {
    const EMPTY: Self = Self { newest: NO_ENTRY, marks: 0 };

    #[inline(always)]
    fn mark(hash: u32) -> u32 {
        1 << (hash.wrapping_mul(0x9e37_79b1) >> 27)
    }

    /// Puts an entry first, and gives the one that was.
    #[inline(always)]
    fn push(&mut self, index: usize, hash: u32) -> u32 {
        self.marks |= Self::mark(hash);
        std::mem::replace(&mut self.newest, index as u32)
    }
}

struct Entry<'s, T> {
    text: &'s str,
    hash: u32,
    /// The older entry in the same bucket.
    next: u32,
    meaning: T,
}

/// A hash table whose entries form a stack, so that leaving a scope is popping it.
pub(super) struct ScopedNames<'s, T> {
    buckets: Vec<Bucket>,
    entries: Vec<Entry<'s, T>>,
    /// Entries below this are hidden.
    pub(super) floor: usize,
}

impl<T> Default for ScopedNames<'_, T> {
    fn default() -> Self {
        Self { buckets: vec![Bucket::EMPTY; 256], entries: Vec::new(), floor: 0 }
    }
}

impl<'s, T: Copy> ScopedNames<'s, T> {
    #[inline]
    fn bucket(&self, hash: u32) -> usize {
        hash.wrapping_add(hash >> 11) as usize & (self.buckets.len() - 1)
    }

    #[inline(always)]
    fn find(&self, key: Key<'_>, floor: usize) -> Option<T> {
        let bucket =
            Some(self.buckets[self.bucket(key.hash)]).filter(|it| it.marks & Bucket::mark(key.hash) != 0)?;
        let mut index = bucket.newest as usize;
        while let Some(entry) = self.entries.get(index).filter(|_| index >= floor) {
            if entry.hash == key.hash && same_name(entry.text.as_bytes(), key.text.as_bytes()) {
                return Some(entry.meaning);
            }
            index = entry.next as usize;
        }
        None
    }

    #[inline]
    pub(super) fn get(&self, key: Key<'_>) -> Option<T> {
        self.find(key, self.floor)
    }

    pub(super) fn get_even_if_hidden(&self, key: Key<'_>) -> Option<T> {
        self.find(key, 0)
    }

    #[inline]
    pub(super) fn insert(&mut self, key: Key<'s>, meaning: T) {
        if self.entries.len() >= self.buckets.len() {
            self.grow();
        }
        let bucket = self.bucket(key.hash);
        let next = self.buckets[bucket].push(self.entries.len(), key.hash);
        self.entries.push(Entry { text: key.text, hash: key.hash, next, meaning });
    }

    #[cold]
    fn grow(&mut self) {
        self.buckets = vec![Bucket::EMPTY; self.buckets.len() * 4];
        for index in 0..self.entries.len() {
            let bucket = self.bucket(self.entries[index].hash);
            self.entries[index].next = self.buckets[bucket].push(index, self.entries[index].hash);
        }
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    /// Forgets all but the oldest `len` names.
    pub(super) fn truncate(&mut self, len: usize) {
        if len == 0 && self.entries.len() > self.buckets.len() / 8 {
            self.buckets.fill(Bucket::EMPTY);
        } else {
            for index in (len..self.entries.len()).rev() {
                let bucket = self.bucket(self.entries[index].hash);
                let (newest, marks) = (self.entries[index].next, self.buckets[bucket].marks);
                self.buckets[bucket] =
                    if newest == NO_ENTRY { Bucket::EMPTY } else { Bucket { newest, marks } };
            }
        }
        self.entries.truncate(len);
    }
}
