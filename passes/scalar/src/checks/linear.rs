//! Indices as wrapping sums of multiples of unknowns, so that equal ones look alike.

use smallvec::{SmallVec, smallvec};
use terrace_analysis::ranges::Term;
use terrace_dialects::{affine, arith, memref};
use terrace_ir::affine::AffineOp;
use terrace_ir::types::DYNAMIC;
use terrace_ir::{Ir, OpKind, Value};

/// How many operations deep an index is taken apart.
const MOST_DEPTH: usize = 5;

/// Something that is not taken apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Unknown {
    Value(Value),
    /// The size of a dimension of a memref.
    Extent(Value, usize),
}

/// Unknowns in order, each with a factor that is not zero.
pub(super) type Multiples = SmallVec<[(Unknown, i64); 2]>;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Linear {
    pub multiples: Multiples,
    pub constant: i64,
}

impl Linear {
    /// The form of an `index` value.
    pub fn of(ir: &Ir, value: Value) -> Self {
        Self::of_value(ir, value, MOST_DEPTH)
    }

    /// The form of a term, unless it divides or multiplies unknowns.
    pub fn of_term(ir: &Ir, term: &Term) -> Option<Self> {
        Self::of_term_within(ir, term, MOST_DEPTH)
    }

    fn of_value(ir: &Ir, value: Value, depth: usize) -> Self {
        match ir.constant_i64(value) {
            Some(constant) => Self { constant, ..Self::default() },
            None => {
                Self::take_apart(ir, value, depth).unwrap_or_else(|| Self::unknown(Unknown::Value(value)))
            }
        }
    }

    fn unknown(unknown: Unknown) -> Self {
        Self { multiples: smallvec![(unknown, 1)], constant: 0 }
    }

    fn take_apart(ir: &Ir, value: Value, depth: usize) -> Option<Self> {
        let (op, depth) = (ir.defining_op(value)?, depth.checked_sub(1)?);
        if let Some(apply) = ir.cast::<affine::Apply>(op) {
            return Self::of_term_within(ir, Term::results(apply.applied(ir)).first()?, depth);
        } else if let Some((array, dimension)) = as_extent(ir, value) {
            return Some(Self::of_extent(ir, array, dimension, depth));
        }
        let side = |index: usize| Self::of_value(ir, ir.operands(op)[index], depth);
        match ir.name(op) {
            arith::AddI::NAME => Some(side(0).plus(&side(1), 1)),
            arith::SubI::NAME => Some(side(0).plus(&side(1), -1)),
            arith::MulI::NAME => side(0).times(&side(1)),
            _ => None,
        }
    }

    fn of_extent(ir: &Ir, array: Value, dimension: usize, depth: usize) -> Self {
        let shape = ir.ty(array).shape().unwrap_or_default();
        let allocation =
            ir.defining_op(array).filter(|&op| ir.is::<memref::Alloc>(op) || ir.is::<memref::Alloca>(op));
        if shape[dimension] != DYNAMIC {
            Self { constant: shape[dimension], ..Self::default() }
        } else if let Some(allocation) = allocation {
            let position = shape[..dimension].iter().filter(|&&size| size == DYNAMIC).count();
            Self::of_value(ir, ir.operands(allocation)[position], depth)
        } else {
            Self::unknown(Unknown::Extent(array, dimension))
        }
    }

    fn of_term_within(ir: &Ir, term: &Term, depth: usize) -> Option<Self> {
        match term {
            Term::Value(value) => Some(Self::of_value(ir, *value, depth)),
            Term::Constant(number) => Some(Self { constant: number.signed() as i64, ..Self::default() }),
            Term::Binary(op, sides) => {
                let side = |index: usize| Self::of_term_within(ir, &sides[index], depth);
                match op {
                    AffineOp::Add => Some(side(0)?.plus(&side(1)?, 1)),
                    AffineOp::Mul => side(0)?.times(&side(1)?),
                    _ => None,
                }
            }
        }
    }

    /// Itself and `factor` times `other`.
    fn plus(mut self, other: &Self, factor: i64) -> Self {
        self.constant = self.constant.wrapping_add(other.constant.wrapping_mul(factor));
        for &(unknown, times) in &other.multiples {
            let added = times.wrapping_mul(factor);
            match self.multiples.binary_search_by_key(&unknown, |&(unknown, _)| unknown) {
                Ok(place) => self.multiples[place].1 = self.multiples[place].1.wrapping_add(added),
                Err(place) => self.multiples.insert(place, (unknown, added)),
            }
        }
        self.multiples.retain(|&mut (_, times)| times != 0);
        self
    }

    fn times(&self, other: &Self) -> Option<Self> {
        let (scaled, factor) = if other.multiples.is_empty() { (self, other) } else { (other, self) };
        factor.multiples.is_empty().then(|| Self::default().plus(scaled, factor.constant))
    }
}

/// The ranked memref and its dimension, if the value is the size of one.
pub(super) fn as_extent(ir: &Ir, value: Value) -> Option<(Value, usize)> {
    let query = ir.defined_by::<memref::Dim>(value)?;
    let dimension = usize::try_from(ir.constant_i64(query.index(ir))?).ok()?;
    (dimension < ir.ty(query.source(ir)).as_memref()?.rank()).then(|| (query.source(ir), dimension))
}
