//! Everything that an operation may do to memory.

use smallvec::SmallVec;

use super::Place;

/// The ways in which some memory is used. Freeing it counts as writing it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Usage {
    /// Whether it may be read.
    pub reads: bool,
    /// Whether it may be written or freed.
    pub writes: bool,
}

impl Usage {
    /// Reading only.
    pub(crate) const READ: Self = Self { reads: true, writes: false };
    /// Writing only.
    pub(crate) const WRITE: Self = Self { reads: false, writes: true };
    /// Reading and writing.
    pub(crate) const BOTH: Self = Self { reads: true, writes: true };

    /// Whether the memory is used at all.
    #[doc(hidden)]
    pub fn is_any(self) -> bool {
        self.reads || self.writes
    }
}

impl std::ops::BitOrAssign for Usage {
    fn bitor_assign(&mut self, other: Self) {
        self.reads |= other.reads;
        self.writes |= other.writes;
    }
}

/// What an operation may do, besides giving its results and having undefined behaviour.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Footprint {
    /// The memory that it may use.
    pub touches: SmallVec<[(Place, Usage); 1]>,
    /// Whether it may do something else that can be seen: print, trap on a check, or call what never returns.
    pub is_observable: bool,
    /// Whether it may allocate, so that two runs differ even on the same operands.
    pub allocates: bool,
}

impl Footprint {
    /// How it uses memory as a whole.
    pub fn usage(&self) -> Usage {
        let mut total = Usage::default();
        self.touches.iter().for_each(|&(_, usage)| total |= usage);
        total
    }

    /// Whether the operation is of no use but for its results.
    #[doc(hidden)]
    pub fn is_removable(&self) -> bool {
        !self.is_observable && !self.usage().writes
    }
}
