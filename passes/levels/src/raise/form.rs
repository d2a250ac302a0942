//! What an integer or an address is, as a polynomial, and what it takes for that to hold.

use super::poly::{Poly, Var};
use super::prove::Needs;

/// What a value is.
#[derive(Clone, Debug, Default)]
pub(super) struct Form {
    /// It wraps to the value.
    pub poly: Poly,
    /// Whether it is the very number that the value is when read as signed, unless that is poison.
    pub is_exact: bool,
    /// What something that varies was multiplied by on the way, each a single term.
    pub strides: Vec<Poly>,
    pub needs: Needs,
    /// For an address, what it is counted from. The polynomial includes that.
    pub base: Option<Base>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Base {
    pub root: Var,
    /// The constant number of bytes added before anything else, as for a member of a structure.
    pub member: i128,
    /// Whether nothing else has been added yet.
    pub is_member: bool,
    /// Whether every step stays in the allocation.
    pub is_inbounds: bool,
}

impl Form {
    pub fn exact(poly: Poly) -> Self {
        Self { poly, is_exact: true, ..Self::default() }
    }

    pub fn needing(mut self, needs: &Needs) -> Self {
        self.needs.add(needs);
        self
    }

    pub fn exact_if(self, holds: bool) -> Self {
        Self { is_exact: self.is_exact && holds, ..self }
    }

    pub fn plus(mut self, other: &Self) -> Self {
        self.poly = self.poly + &other.poly;
        self.strides.extend(other.strides.iter().cloned());
        self.strides.sort();
        self.strides.dedup();
        self.base.iter_mut().for_each(|base| base.is_member = false);
        self.needing(&other.needs).exact_if(other.is_exact)
    }

    pub fn negated(self) -> Self {
        Self { poly: -&self.poly, ..self }
    }

    /// The address so many bytes further.
    pub fn moved(self, bytes: &Self, is_inbounds: bool) -> Self {
        let mut moved = self.plus(bytes);
        moved.base.iter_mut().for_each(|base| base.is_inbounds &= is_inbounds);
        moved
    }
}
