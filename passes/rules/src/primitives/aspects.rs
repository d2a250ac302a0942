//! What a primitive reads, creates and destroys, from which the interactions of rules are derived.

/// A set of the properties of a program that rules test and change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Aspects(u16);

impl Aspects {
    /// None of them.
    pub const NONE: Self = Self(0);
    /// Which statements there are, loops and conditionals apart.
    pub const STATEMENTS: Self = Self(1);
    /// Which values are constants.
    pub const CONSTANTS: Self = Self(1 << 1);
    /// Which statement uses which SSA value.
    pub const USES: Self = Self(1 << 2);
    /// The reads and assignments of pseudo-registers, and which reaches which.
    pub const REGISTERS: Self = Self(1 << 3);
    /// Which accesses to memory and other effects there are.
    pub const MEMORY: Self = Self(1 << 4);
    /// Subscripts, and the directions of dependences.
    pub const DIRECTIONS: Self = Self(1 << 5);
    /// Which loops there are.
    pub const LOOPS: Self = Self(1 << 6);
    /// Which loops are nested, tight or adjacent.
    pub const NESTING: Self = Self(1 << 7);
    /// The bounds and steps of loops.
    pub const BOUNDS: Self = Self(1 << 8);
    /// Which conditionals there are, and what they test.
    pub const CONDITIONALS: Self = Self(1 << 9);
    /// The order of statements, and which loop or conditional holds each.
    pub const PLACEMENT: Self = Self(1 << 10);
    /// The attributes of statements.
    pub const ATTRIBUTES: Self = Self(1 << 11);
    /// All of them.
    pub const ALL: Self = Self((1 << 12) - 1);

    /// Those in either set.
    #[must_use]
    pub const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Whether the two sets have any in common.
    pub const fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}
