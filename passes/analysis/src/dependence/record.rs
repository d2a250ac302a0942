//! What is said of one dependence.

use std::fmt;
use std::ops::{BitAnd, BitOr};
use std::str::FromStr;

use terrace_ir::text::ValueNames;
use terrace_ir::{Block, Op, Value};

/// Says that some run of `sink` must stay after some run of `source`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dependence {
    /// What runs first.
    pub source: Op,
    /// What runs later.
    pub sink: Op,
    /// How the two use what they share.
    pub kind: Kind,
    /// What they share.
    pub cause: Cause,
    /// How their trips lie in each loop around both, from the outermost that the query did not hold still.
    pub levels: Vec<Level>,
}

impl Dependence {
    /// The position of the outermost level at which the trips may differ.
    pub fn carrier(&self) -> Option<usize> {
        self.levels.iter().position(|level| level.direction != Direction::EQUAL)
    }

    /// Whether it goes from one trip of a loop to another.
    pub fn is_carried(&self) -> bool {
        self.carrier().is_some()
    }

    /// Its directions, such as `(<, =)`.
    pub fn vector(&self) -> String {
        tuple(self.levels.iter().map(|level| level.direction))
    }

    /// Its distances, such as `(1.., 0)`.
    pub fn distances(&self) -> String {
        tuple(self.levels.iter().map(|level| level.distance))
    }
}

fn tuple(entries: impl Iterator<Item: fmt::Display>) -> String {
    format!("({})", entries.map(|entry| entry.to_string()).collect::<Vec<_>>().join(", "))
}

/// How the ends of a dependence use what they share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// The sink reads what the source writes.
    Flow,
    /// The sink overwrites what the source reads.
    Anti,
    /// Both write, or both do something that can be seen.
    Output,
    /// The source decides whether the sink runs.
    Control,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Flow => "flow",
            Self::Anti => "anti",
            Self::Output => "output",
            Self::Control => "control",
        })
    }
}

/// What the ends of a dependence share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cause {
    /// This value, which the source defines or hands on.
    Value(Value),
    /// This value, which a loop takes from one trip to the next.
    Carried(Value),
    /// This pseudo-register.
    Register(Value),
    /// Elements of one array, or memory that cannot be told apart.
    Memory,
    /// Nothing, unless these two memrefs overlap.
    Overlap(Value, Value),
    /// The world: each prints, may trap on a check or may never end. Or the source may stop the program before
    /// a sink that could be undefined.
    Effects,
    /// The flow of control.
    Control,
}

impl Cause {
    /// It in words, such as `if %a and %b overlap`.
    #[doc(hidden)]
    pub fn describe(self, names: &ValueNames) -> String {
        match self {
            Self::Value(value) => format!("value {}", names.of(value)),
            Self::Carried(value) => format!("carried value {}", names.of(value)),
            Self::Register(register) => format!("register {}", names.of(register)),
            Self::Memory => "memory".to_owned(),
            Self::Overlap(first, second) => {
                format!("if {} and {} overlap", names.of(first), names.of(second))
            }
            Self::Effects => "effects".to_owned(),
            Self::Control => "control".to_owned(),
        }
    }
}

/// How the trips of the two ends lie in one loop, or in one dimension of a parallel loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Level {
    /// The block that starts each trip.
    pub header: Block,
    /// How the source's trip compares with the sink's.
    pub direction: Direction,
    /// The sink's induction variable less the source's; in a loop that has none, the difference in trips.
    pub distance: Distance,
}

/// A set of the ways in which the source's trip can compare with the sink's.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Direction(u8);

const SPELLINGS: [&str; 8] = ["none", "<", "=", "<=", ">", "!=", ">=", "*"];

impl Direction {
    /// `<`: the source's trip is the earlier.
    pub const LESS: Self = Self(1);
    /// `=`.
    pub const EQUAL: Self = Self(2);
    /// `>`.
    pub const GREATER: Self = Self(4);
    /// `<=`.
    pub const LESS_EQUAL: Self = Self(3);
    /// `>=`.
    pub const GREATER_EQUAL: Self = Self(6);
    /// `!=`.
    pub const UNEQUAL: Self = Self(5);
    /// `*`.
    pub const ANY: Self = Self(7);

    /// Whether the two have a way in common.
    pub fn admits(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// Those of `<`, `=` and `>` that it admits.
    pub(super) fn parts(self) -> impl Iterator<Item = Self> {
        [Self::LESS, Self::EQUAL, Self::GREATER].into_iter().filter(move |&part| self.admits(part))
    }
}

impl BitOr for Direction {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Direction {
    /// `None` if they have no way in common.
    type Output = Option<Self>;

    fn bitand(self, other: Self) -> Option<Self> {
        self.admits(other).then_some(Self(self.0 & other.0))
    }
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(SPELLINGS[usize::from(self.0)])
    }
}

impl fmt::Debug for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Direction {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let found = (1..=Self::ANY.0).find(|&bits| SPELLINGS[usize::from(bits)] == text);
        found.map(Self).ok_or_else(|| format!("a direction is one of {}", SPELLINGS[1..].join(" ")))
    }
}

/// The limits of a distance, both included. Each is `None` if it is not known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Distance {
    /// The least.
    pub least: Option<i64>,
    /// The greatest.
    pub most: Option<i64>,
}

impl Distance {
    /// The distance, if it is always the same.
    pub fn constant(self) -> Option<i64> {
        self.least.filter(|_| self.least == self.most)
    }

    /// What the direction alone tells.
    pub(super) fn implied_by(direction: Direction) -> Self {
        let gap = i64::from(!direction.admits(Direction::EQUAL));
        Self {
            least: (!direction.admits(Direction::GREATER)).then_some(gap),
            most: (!direction.admits(Direction::LESS)).then_some(-gap),
        }
    }
}

impl fmt::Display for Distance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [least, most] =
            [self.least, self.most].map(|end| end.map(|end| end.to_string()).unwrap_or_default());
        if self.constant().is_some() { f.write_str(&least) } else { write!(f, "{least}..{most}") }
    }
}
