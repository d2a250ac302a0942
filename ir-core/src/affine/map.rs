//! Affine maps and integer sets.

use smallvec::SmallVec;

use super::{AffineExpr, AffineExprKind};
use crate::Context;

/// `(dims)[symbols] -> (results)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AffineMap {
    /// The number of dimensions.
    pub dims: u32,
    /// The number of symbols.
    pub symbols: u32,
    /// An expression for each result.
    pub results: Box<[AffineExpr]>,
}

impl AffineMap {
    /// The map whose results are its dimensions.
    pub fn identity(context: Context, dims: u32) -> Self {
        Self { dims, symbols: 0, results: (0..dims).map(|position| context.affine_dim(position)).collect() }
    }

    /// `() -> (value)`.
    pub fn constant(context: Context, value: i64) -> Self {
        Self { dims: 0, symbols: 0, results: [context.affine_constant(value)].into() }
    }

    /// `()[s0] -> (s0)`.
    #[doc(hidden)]
    pub fn symbol_identity(context: Context) -> Self {
        Self { dims: 0, symbols: 1, results: [context.affine_symbol(0)].into() }
    }

    /// The number of dimensions and symbols together.
    pub fn inputs(&self) -> usize {
        self.dims as usize + self.symbols as usize
    }

    /// Whether the results are the dimensions, in order. There may be unused symbols.
    pub fn is_identity(&self) -> bool {
        self.results.iter().map(|result| result.kind()).eq((0..self.dims).map(AffineExprKind::Dim))
    }

    /// The results for `inputs`, dimensions first; `None` where [`AffineExpr::evaluate`] is.
    pub fn evaluate(&self, inputs: &[i64]) -> Option<SmallVec<[i64; 4]>> {
        let (dims, symbols) = inputs.split_at_checked(self.dims as usize)?;
        self.results.iter().map(|result| result.evaluate(dims, symbols)).collect()
    }
}

/// `expr >= 0` or `expr == 0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Constraint {
    /// What is compared with zero.
    pub expr: AffineExpr,
    /// Whether the comparison is `==`.
    pub is_equality: bool,
}

/// `(dims)[symbols] : (constraints)`: the points that meet every constraint.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct IntegerSet {
    /// The number of dimensions.
    pub dims: u32,
    /// The number of symbols.
    pub symbols: u32,
    /// The constraints.
    pub constraints: Box<[Constraint]>,
}

impl IntegerSet {
    /// The number of dimensions and symbols together.
    pub fn inputs(&self) -> usize {
        self.dims as usize + self.symbols as usize
    }

    /// Whether the set holds `inputs`, dimensions first; `None` where [`AffineExpr::evaluate`] is
    /// for any constraint.
    pub fn evaluate(&self, inputs: &[i64]) -> Option<bool> {
        let (dims, symbols) = inputs.split_at_checked(self.dims as usize)?;
        self.constraints.iter().try_fold(true, |holds, constraint| {
            let value = constraint.expr.evaluate(dims, symbols)?;
            Some(holds && if constraint.is_equality { value == 0 } else { value >= 0 })
        })
    }
}
