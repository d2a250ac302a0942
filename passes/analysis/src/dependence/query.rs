//! Which dependences are asked about.

use std::ops::BitOr;

use terrace_ir::{Op, Value};

use super::{Direction, Kind};

/// A set of [`Kind`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Kinds(u8);

impl Kinds {
    /// Flow dependences.
    pub const FLOW: Self = Self::only(Kind::Flow);
    /// Anti-dependences.
    pub const ANTI: Self = Self::only(Kind::Anti);
    /// Output dependences.
    pub const OUTPUT: Self = Self::only(Kind::Output);
    /// Control dependences.
    pub const CONTROL: Self = Self::only(Kind::Control);
    /// All but control dependences.
    pub const DATA: Self = Self(Self::FLOW.0 | Self::ANTI.0 | Self::OUTPUT.0);
    /// All four.
    pub const ALL: Self = Self(Self::DATA.0 | Self::CONTROL.0);

    const fn only(kind: Kind) -> Self {
        Self(1 << kind as u8)
    }

    /// Whether the kind is among them.
    pub fn contains(self, kind: Kind) -> bool {
        self.0 & Self::only(kind).0 != 0
    }
}

impl From<Kind> for Kinds {
    fn from(kind: Kind) -> Self {
        Self::only(kind)
    }
}

impl BitOr for Kinds {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// Picks out some dependences. By default they are of the [`Kinds::DATA`], in any direction.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Query {
    pub(super) source: Op,
    pub(super) sink: Op,
    /// Whether `source` and `sink` stand for themselves too, besides what is inside them.
    pub(super) includes_ends: bool,
    pub(super) kinds: Kinds,
    pub(super) anchor: Option<Anchor>,
    pub(super) pattern: Vec<Direction>,
    pub(super) fused: Vec<[Op; 2]>,
    pub(super) apart: Vec<(Value, Value)>,
}

/// Which loops are held at one trip.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Anchor {
    /// Those around this operation are.
    pub op: Op,
    /// Whether it is held too, if it is a loop.
    pub is_held: bool,
}

impl Query {
    /// The dependences from `source`, or from anything inside it, to `sink` or anything inside that.
    pub fn between(source: Op, sink: Op) -> Self {
        let (pattern, fused, apart) = Default::default();
        Self { source, sink, includes_ends: true, kinds: Kinds::DATA, anchor: None, pattern, fused, apart }
    }

    /// The dependences with both ends strictly inside `op`, [relative to](Self::relative_to) it.
    pub fn within(op: Op) -> Self {
        Self { includes_ends: false, ..Self::between(op, op) }.relative_to(op)
    }

    /// Only those of these kinds.
    pub fn kinds(self, kinds: Kinds) -> Self {
        Self { kinds, ..self }
    }

    /// Only those within one trip of every loop around `op`. Vectors then start at `op`, if it is a loop.
    pub fn relative_to(self, op: Op) -> Self {
        Self { anchor: Some(Anchor { op, is_held: false }), ..self }
    }

    /// Only those within one trip of `op` and of every loop around it. Vectors then start inside `op`.
    pub fn inside(self, op: Op) -> Self {
        Self { anchor: Some(Anchor { op, is_held: true }), ..self }
    }

    /// Only those whose vectors start so. An entry for which a pair has no common loop must admit `=`.
    pub fn directions(self, pattern: &[Direction]) -> Self {
        Self { pattern: pattern.to_vec(), ..self }
    }

    /// Takes two loops for one, as fusion would make them. Their level compares the values of their induction
    /// variables, and is `>` for a dependence that fusion would reverse.
    ///
    /// They must be in the same loops, or in two others that are taken for one. Unless the query says
    /// otherwise, it is [relative to](Self::relative_to) the first pair.
    pub fn as_one(mut self, first: Op, second: Op) -> Self {
        self.fused.push([first, second]);
        self.anchor.get_or_insert(Anchor { op: first, is_held: false });
        self
    }

    /// Takes the memrefs of each pair, and so their views, to share no memory.
    pub fn assuming_apart(mut self, pairs: &[(Value, Value)]) -> Self {
        self.apart.extend_from_slice(pairs);
        self
    }
}
