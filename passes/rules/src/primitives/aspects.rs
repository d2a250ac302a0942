//! What a primitive reads, creates and destroys, from which the interactions of rules are derived.

/// A set of the properties of a program that rules test and change.
///
/// An action *creates* one if it may add to it, and *destroys* it if it may take from it; any other change is
/// both. A copy of a statement is not a new statement, and one that only computed what is no longer needed does
/// not count as destroyed: `IDENTITY` and `PLACEMENT` cover those.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Aspects(u32);

impl Aspects {
    /// None of them.
    pub const NONE: Self = Self(0);
    /// Which statements there are, loops and conditionals apart. Without `MEMORY`, only those with no effects.
    pub const STATEMENTS: Self = Self(1);
    /// Which operands are constants.
    pub const CONSTANTS: Self = Self(1 << 1);
    /// Which statement uses which SSA value.
    pub const USES: Self = Self(1 << 2);
    /// Which assignments of pseudo-registers reach which reads.
    pub const REGISTERS: Self = Self(1 << 3);
    /// Which accesses to memory and other effects a statement has.
    pub const MEMORY: Self = Self(1 << 4);
    /// Subscripts, what may overlap, and the directions of dependences.
    pub const DIRECTIONS: Self = Self(1 << 5);
    /// Which loops there are.
    pub const LOOPS: Self = Self(1 << 6);
    /// Which loops are nested, tight or adjacent.
    pub const NESTING: Self = Self(1 << 7);
    /// The bounds and steps of loops, what conditionals test, and what follows from those.
    pub const BOUNDS: Self = Self(1 << 8);
    /// Which conditionals there are.
    pub const CONDITIONALS: Self = Self(1 << 9);
    /// The order of statements, and which loop or conditional holds each.
    pub const PLACEMENT: Self = Self(1 << 10);
    /// The attributes and types of statements, and their lists of operands.
    pub const ATTRIBUTES: Self = Self(1 << 11);
    /// Which value an operand is, and which of several copies of a statement is meant.
    pub const IDENTITY: Self = Self(1 << 12);
    /// What branches and yields pass on.
    pub const PASSING: Self = Self(1 << 13);
    /// That a statement has a certain operand. It is destroyed by replacing a value that the rule has named.
    pub const OPERANDS: Self = Self(1 << 14);
    /// Which statements are in the untouched copy of a versioned nest.
    pub const FALLBACKS: Self = Self(1 << 15);
    /// All of them.
    pub const ALL: Self = Self((1 << 16) - 1);

    /// Those in either set.
    #[must_use]
    pub const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Those that are not in the other set.
    #[must_use]
    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// Whether the two sets have any in common.
    #[doc(hidden)]
    pub const fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}
