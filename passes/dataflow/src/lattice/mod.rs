//! Flow values. Sets and maps share structure, so a copy is free and a meet costs only what differs.

mod bit_set;
mod map;
mod trie;

pub use bit_set::BitSet;
pub use map::Map;
use terrace_ir::{Block, Handle, Op, Value};

use crate::sealed::Sealed;

/// A flow value. It needs no top: the solver itself knows which points nothing has reached yet.
pub trait Lattice: Clone {
    /// Weakens it to hold also where `other` does, and says whether it changed.
    fn meet(&mut self, other: &Self) -> bool;

    /// A meet that may overshoot, so that repeating it soon stops changing anything. It takes the place of
    /// `meet` on a back edge that keeps bringing news. A lattice of small height needs none.
    fn widen(&mut self, other: &Self) -> bool {
        self.meet(other)
    }
}

/// Meets `new` into what has arrived at a place so far, and says whether that changed. `laps` counts the
/// changes that came along back edges.
pub(crate) fn arrive<L: Lattice>(known: &mut Option<L>, new: L, laps: Option<&mut u8>) -> bool {
    /// Values that settle within this many trips round a loop are not widened.
    const EXACT_LAPS: u8 = 2;
    let Some(known) = known else {
        *known = Some(new);
        return true;
    };
    match laps {
        None => known.meet(&new),
        Some(&mut EXACT_LAPS) => known.widen(&new),
        Some(laps) => {
            let changed = known.meet(&new);
            *laps += u8::from(changed);
            changed
        }
    }
}

/// No information but that a point is reached.
impl Lattice for () {
    fn meet(&mut self, (): &Self) -> bool {
        false
    }
}

impl<A: Lattice, B: Lattice> Lattice for (A, B) {
    fn meet(&mut self, other: &Self) -> bool {
        self.0.meet(&other.0) | self.1.meet(&other.1)
    }

    fn widen(&mut self, other: &Self) -> bool {
        self.0.widen(&other.0) | self.1.widen(&other.1)
    }
}

/// Adds a top, `None`, which every value is weaker than.
impl<L: Lattice> Lattice for Option<L> {
    fn meet(&mut self, other: &Self) -> bool {
        other.clone().is_some_and(|other| arrive(self, other, None))
    }

    fn widen(&mut self, other: &Self) -> bool {
        match (self.as_mut(), other) {
            (Some(known), Some(other)) => known.widen(other),
            _ => self.meet(other),
        }
    }
}

/// One value on every path, or else nothing known: the lattice of constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flat<T> {
    /// Always this.
    Exactly(T),
    /// Perhaps different on different paths.
    Varying,
}

impl<T> Flat<T> {
    /// The one value, if there is one.
    pub fn exact(self) -> Option<T> {
        if let Self::Exactly(value) = self { Some(value) } else { None }
    }
}

impl<T> From<Option<T>> for Flat<T> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Varying, Self::Exactly)
    }
}

impl<T: Clone + PartialEq> Lattice for Flat<T> {
    fn meet(&mut self, other: &Self) -> bool {
        let changes = *self != Self::Varying && self != other;
        if changes {
            *self = Self::Varying;
        }
        changes
    }
}

/// Which members of a [`BitSet`], or keys of a [`Map`], survive where paths meet.
pub trait Meet: Copy + Sealed {
    /// Whether being on one path is enough.
    const IS_UNION: bool;
}

/// What holds on some path.
#[derive(Clone, Copy, Debug)]
pub enum Union {}

/// What holds on every path.
#[derive(Clone, Copy, Debug)]
pub enum Intersection {}

impl Sealed for Union {}

impl Meet for Union {
    const IS_UNION: bool = true;
}

impl Sealed for Intersection {}

impl Meet for Intersection {
    const IS_UNION: bool = false;
}

/// Something with a number, which can be in a [`BitSet`] or key a [`Map`].
pub trait Key: Copy {
    /// Its number.
    fn number(self) -> usize;

    /// The key with this number.
    fn from_number(number: usize) -> Self;
}

impl Key for usize {
    fn number(self) -> usize {
        self
    }

    fn from_number(number: usize) -> Self {
        number
    }
}

macro_rules! handle_keys {
    ($($handle:ty),*) => {$(
        impl Key for $handle {
            #[inline]
            fn number(self) -> usize {
                self.index()
            }

            #[inline]
            fn from_number(number: usize) -> Self {
                Self::from_index(number)
            }
        }
    )*};
}

handle_keys!(Op, Block, Value);
