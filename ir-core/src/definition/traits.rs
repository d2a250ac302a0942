//! Properties of an operation that need no code of its own.

/// A set of traits. In [`op`](crate::op) each is written in camel case: `Pure`, `SingleBlock`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traits(u32);

impl Traits {
    /// No traits.
    pub const NONE: Self = Self(0);
    /// It does nothing but give its results, though it may trap on some operands, as a division does.
    pub const NO_EFFECTS: Self = Self(1);
    /// It has no effects and never traps, so it may be run where the program would not have run it.
    pub const PURE: Self = Self(1 << 1 | Self::NO_EFFECTS.0);
    /// Its effects are those of the operations inside it.
    pub const RECURSIVE_EFFECTS: Self = Self(1 << 2);
    /// The order of its operands does not matter.
    pub const COMMUTATIVE: Self = Self(1 << 3);
    /// It ends a block.
    pub const TERMINATOR: Self = Self(1 << 4);
    /// It is a terminator that hands its operands to the operation around it.
    pub const RETURN_LIKE: Self = Self(1 << 5 | Self::TERMINATOR.0);
    /// Its regions use no value from outside, so it has an [`Ir`](crate::Ir) of its own.
    pub const ISOLATED: Self = Self(1 << 6);
    /// It is isolated, and the operations directly in it are found by their `sym_name`.
    pub const SYMBOL_TABLE: Self = Self(1 << 7 | Self::ISOLATED.0);
    /// It defines the symbol named by its `sym_name`.
    pub const SYMBOL: Self = Self(1 << 8);
    /// Each of its regions has at most one block.
    pub const SINGLE_BLOCK: Self = Self(1 << 9);
    /// Its single block needs no terminator.
    pub const NO_TERMINATOR: Self = Self(1 << 10);
    /// In its regions a value may be used before it is defined.
    pub const GRAPH_REGIONS: Self = Self(1 << 11);
    /// Its regions have no arguments.
    pub const NO_REGION_ARGUMENTS: Self = Self(1 << 12);
    /// Values defined directly in its regions are symbols to the affine operations inside.
    pub const AFFINE_SCOPE: Self = Self(1 << 13);
    /// Stack memory allocated inside it is freed when it ends.
    pub const ALLOCATION_SCOPE: Self = Self(1 << 14);
    /// Its one result is the attribute it holds.
    pub const CONSTANT: Self = Self(1 << 15);
    /// It acts on each lane of vectors or tensors, which must all have the same shape.
    pub const ELEMENTWISE: Self = Self(1 << 16);
    /// Its operands and results all have the same shape, or all have none.
    pub const SAME_SHAPE: Self = Self(1 << 17);
    /// Its fields declare all its effects. Set by `#[effect(...)]` on any of them.
    pub const DECLARED_EFFECTS: Self = Self(1 << 18);
    /// It only passes on the values in its lists of operands and results and its regions' arguments, as
    /// calls, branches and loops do, so the expander may change their types.
    pub const FORWARDING: Self = Self(1 << 24);

    /// The traits in either set.
    #[must_use]
    pub const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Whether this set has all of `other`.
    #[inline]
    pub const fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}
