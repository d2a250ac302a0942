//! Typed 32-bit handles, and the dense tables they index.

use std::marker::PhantomData;
use std::num::NonZeroU32;
use std::ops::{Index, IndexMut, Range};

/// A handle into one [`Ir`](crate::Ir). Its index is small and dense, so it can key a [`SideTable`].
/// Only Terrace implements it.
pub trait Handle: Copy {
    /// The handle's position in its arena.
    fn index(self) -> usize;

    #[doc(hidden)]
    fn from_index(index: usize) -> Self;
}

macro_rules! handles {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(NonZeroU32);

        impl Handle for $name {
            #[inline]
            fn index(self) -> usize {
                self.0.get() as usize - 1
            }

            #[inline]
            fn from_index(index: usize) -> Self {
                let number = u32::try_from(index + 1).ok().and_then(NonZeroU32::new);
                Self(number.expect("an arena holds fewer than 2^32 entries"))
            }
        }
    )*};
}

handles! {
    /// An operation.
    Op;
    /// A list of operations, with arguments.
    Block;
    /// A list of blocks, owned by an operation.
    Region;
    /// An operation's result or a block's argument.
    Value;
}

/// Entries are only ever added, so a handle never comes to mean something else.
#[derive(Clone)]
pub(crate) struct Arena<H, T> {
    pub(crate) entries: Vec<T>,
    handle: PhantomData<H>,
}

impl<H, T> Default for Arena<H, T> {
    fn default() -> Self {
        Self { entries: Vec::new(), handle: PhantomData }
    }
}

impl<H: Handle, T> Arena<H, T> {
    #[inline]
    pub(crate) fn next_handle(&self) -> H {
        H::from_index(self.entries.len())
    }

    #[inline]
    pub(crate) fn push(&mut self, entry: T) -> H {
        let handle = self.next_handle();
        self.entries.push(entry);
        handle
    }
}

impl<H: Handle, T> Index<H> for Arena<H, T> {
    type Output = T;

    #[inline]
    fn index(&self, handle: H) -> &T {
        &self.entries[handle.index()]
    }
}

impl<H: Handle, T> IndexMut<H> for Arena<H, T> {
    #[inline]
    fn index_mut(&mut self, handle: H) -> &mut T {
        &mut self.entries[handle.index()]
    }
}

/// A dense map from handles to facts about them. A handle never written to reads as the default.
#[derive(Clone, Debug)]
pub struct SideTable<H, T> {
    entries: Vec<T>,
    default: T,
    handle: PhantomData<H>,
}

impl<H, T: Default> Default for SideTable<H, T> {
    fn default() -> Self {
        Self { entries: Vec::new(), default: T::default(), handle: PhantomData }
    }
}

impl<H: Handle, T> Index<H> for SideTable<H, T> {
    type Output = T;

    #[inline]
    fn index(&self, handle: H) -> &T {
        self.entries.get(handle.index()).unwrap_or(&self.default)
    }
}

impl<H: Handle, T: Clone> IndexMut<H> for SideTable<H, T> {
    #[inline]
    fn index_mut(&mut self, handle: H) -> &mut T {
        if handle.index() >= self.entries.len() {
            self.entries.resize((handle.index() + 1).next_multiple_of(64), self.default.clone());
        }
        &mut self.entries[handle.index()]
    }
}

/// A run of entries in a pool.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    start: u32,
    len: u32,
}

impl Span {
    #[inline]
    pub(crate) fn new(start: usize, len: usize) -> Self {
        assert!(start + len < u32::MAX as usize, "a pool holds fewer than 2^32 entries");
        Self { start: start as u32, len: len as u32 }
    }

    #[inline]
    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}

/// Consecutive results of one operation. It borrows nothing, so the IR can be edited while it is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Results(pub(crate) Span);

impl Results {
    /// How many there are.
    #[inline]
    pub fn len(self) -> usize {
        self.0.len as usize
    }

    /// Whether there are none.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.0.len == 0
    }

    /// The result at `index`, if there is one.
    #[inline]
    pub fn get(self, index: usize) -> Option<Value> {
        (index < self.len()).then(|| Value::from_index(self.0.start as usize + index))
    }

    /// The results in order.
    #[inline]
    pub fn iter(self) -> std::iter::Map<Range<usize>, fn(usize) -> Value> {
        self.0.range().map(Value::from_index)
    }

    /// The results as a list.
    pub fn to_vec(self) -> Vec<Value> {
        self.iter().collect()
    }

    #[inline]
    pub(crate) fn slice(self, range: Range<usize>) -> Self {
        Self(Span::new(self.0.start as usize + range.start, range.len()))
    }
}

impl IntoIterator for Results {
    type Item = Value;
    type IntoIter = std::iter::Map<Range<usize>, fn(usize) -> Value>;

    #[inline]
    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}
