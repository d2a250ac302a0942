//! Affine expressions and what can be asked of them.

use std::fmt;
use std::sync::OnceLock;

use crate::Context;
use crate::intern::Interned;

/// An interned expression over dimensions and symbols.
///
/// Build one with `+`, `-`, `*`, [`floor_div`](Self::floor_div), [`ceil_div`](Self::ceil_div) and
/// [`modulo`](Self::modulo), which simplify as they go. The simplifications keep the value wherever
/// no step overflows and every divisor is positive.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct AffineExpr(Interned<AffineNode>);

/// What an [`AffineExpr`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AffineExprKind {
    /// The dimension at this position.
    Dim(u32),
    /// The symbol at this position.
    Symbol(u32),
    /// An integer.
    Constant(i64),
    /// An operation and its left and right operands.
    Binary(AffineOp, AffineExpr, AffineExpr),
}

/// An operation in an affine expression. `a - b` is `a + b * -1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AffineOp {
    /// `+`.
    Add,
    /// `*`.
    Mul,
    /// `mod`, which is never negative.
    Mod,
    /// `floordiv`.
    FloorDiv,
    /// `ceildiv`.
    CeilDiv,
}

impl AffineOp {
    /// How the operation is written.
    pub fn spelling(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Mul => "*",
            Self::Mod => "mod",
            Self::FloorDiv => "floordiv",
            Self::CeilDiv => "ceildiv",
        }
    }

    /// The result. Sums and products wrap; a divisor that is not positive gives `None`.
    #[inline]
    pub fn evaluate(self, lhs: i64, rhs: i64) -> Option<i64> {
        Some(match self {
            Self::Add => lhs.wrapping_add(rhs),
            Self::Mul => lhs.wrapping_mul(rhs),
            _ if rhs <= 0 => return None,
            Self::Mod => lhs.rem_euclid(rhs),
            Self::FloorDiv => lhs.div_euclid(rhs),
            Self::CeilDiv => lhs / rhs + i64::from(lhs % rhs > 0),
        })
    }
}

/// An expression, with the facts that building on it would otherwise walk it for.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct AffineNode {
    kind: AffineExprKind,
    known_divisor: u64,
    depth: u32,
    has_dim: bool,
}

impl AffineNode {
    fn new(kind: AffineExprKind) -> Self {
        let leaf = Self { kind, known_divisor: 1, depth: 0, has_dim: false };
        match kind {
            AffineExprKind::Dim(_) => Self { has_dim: true, ..leaf },
            AffineExprKind::Symbol(_) => leaf,
            AffineExprKind::Constant(value) => Self { known_divisor: value.unsigned_abs(), ..leaf },
            AffineExprKind::Binary(op, lhs, rhs) => {
                let (left, right) = (lhs.known_divisor(), rhs.known_divisor());
                let is_exact = rhs.as_constant().is_some() && left.checked_rem(right) == Some(0);
                let known_divisor = match op {
                    AffineOp::Add | AffineOp::Mod => gcd(left, right),
                    AffineOp::Mul => left.checked_mul(right).unwrap_or(left.max(right)),
                    AffineOp::FloorDiv | AffineOp::CeilDiv if is_exact => left / right,
                    AffineOp::FloorDiv | AffineOp::CeilDiv => 1,
                };
                let depth = lhs.depth().max(rhs.depth()) + 1;
                Self { kind, known_divisor, depth, has_dim: lhs.node().has_dim || rhs.node().has_dim }
            }
        }
    }
}

pub(super) fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// The leaves that nearly every map is made of, kept where no lock is needed to find them.
#[derive(Default)]
pub(crate) struct CommonLeaves {
    dims: [OnceLock<AffineExpr>; 8],
    symbols: [OnceLock<AffineExpr>; 8],
    constants: [OnceLock<AffineExpr>; 32],
}

impl Context {
    #[inline]
    fn affine_leaf(self, kind: AffineExprKind, kept: Option<&OnceLock<AffineExpr>>) -> AffineExpr {
        kept.map_or_else(|| self.affine_expr(kind), |kept| *kept.get_or_init(|| self.affine_expr(kind)))
    }

    /// Interns an expression just as it is.
    pub(super) fn affine_expr(self, kind: AffineExprKind) -> AffineExpr {
        AffineExpr(self.0.affine_exprs.intern(self, AffineNode::new(kind), |_| false))
    }

    /// The dimension at `position`.
    pub fn affine_dim(self, position: u32) -> AffineExpr {
        self.affine_leaf(AffineExprKind::Dim(position), self.0.common_leaves.dims.get(position as usize))
    }

    /// The symbol at `position`.
    pub fn affine_symbol(self, position: u32) -> AffineExpr {
        self.affine_leaf(
            AffineExprKind::Symbol(position),
            self.0.common_leaves.symbols.get(position as usize),
        )
    }

    /// An integer as an affine expression.
    pub fn affine_constant(self, value: i64) -> AffineExpr {
        let kept = usize::try_from(value).ok().and_then(|value| self.0.common_leaves.constants.get(value));
        self.affine_leaf(AffineExprKind::Constant(value), kept)
    }
}

impl AffineExpr {
    /// The greatest [`depth`](Self::depth) that is read from text, so that recursion over an
    /// expression is safe. Whatever composes expressions without limit must keep to it too.
    pub const MAX_DEPTH: u32 = 2000;

    #[inline]
    fn node(self) -> &'static AffineNode {
        &self.0.0.kind
    }

    /// What this expression is.
    #[inline]
    pub fn kind(self) -> AffineExprKind {
        self.node().kind
    }

    /// The context that holds this expression.
    #[inline]
    pub fn context(self) -> Context {
        self.0.0.context
    }

    /// The value, if this is a constant.
    #[inline]
    pub fn as_constant(self) -> Option<i64> {
        if let AffineExprKind::Constant(value) = self.kind() { Some(value) } else { None }
    }

    /// The operands, if this is the operation `op`.
    #[inline]
    pub fn as_binary(self, op: AffineOp) -> Option<(Self, Self)> {
        match self.kind() {
            AffineExprKind::Binary(own, lhs, rhs) if own == op => Some((lhs, rhs)),
            _ => None,
        }
    }

    /// The operands, if this is the operation `op` with a constant on its right.
    #[inline]
    #[doc(hidden)]
    pub fn as_binary_with_constant(self, op: AffineOp) -> Option<(Self, i64)> {
        let (lhs, rhs) = self.as_binary(op)?;
        Some((lhs, rhs.as_constant()?))
    }

    /// The most operations on a path down to a leaf.
    pub fn depth(self) -> u32 {
        self.node().depth
    }

    /// A number that divides every value of this expression; 0 only if the value is 0.
    pub(crate) fn known_divisor(self) -> u64 {
        self.node().known_divisor
    }

    /// Whether no dimension occurs.
    pub(crate) fn is_symbolic_or_constant(self) -> bool {
        !self.node().has_dim
    }

    /// Whether all multiplication and division is by constants.
    pub fn is_pure_affine(self) -> bool {
        match self.kind() {
            AffineExprKind::Binary(AffineOp::Add, lhs, rhs) => lhs.is_pure_affine() && rhs.is_pure_affine(),
            AffineExprKind::Binary(_, lhs, rhs) => rhs.as_constant().is_some() && lhs.is_pure_affine(),
            _ => true,
        }
    }

    /// Visits every subexpression from left to right, operands before their operation.
    pub fn walk(self, visit: &mut impl FnMut(Self)) {
        if let AffineExprKind::Binary(_, lhs, rhs) = self.kind() {
            lhs.walk(visit);
            rhs.walk(visit);
        }
        visit(self);
    }

    /// The value, by [`AffineOp::evaluate`]; `None` also if a dimension or symbol has no value.
    pub fn evaluate(self, dims: &[i64], symbols: &[i64]) -> Option<i64> {
        match self.kind() {
            AffineExprKind::Dim(position) => dims.get(position as usize).copied(),
            AffineExprKind::Symbol(position) => symbols.get(position as usize).copied(),
            AffineExprKind::Constant(value) => Some(value),
            AffineExprKind::Binary(op, lhs, rhs) => {
                op.evaluate(lhs.evaluate(dims, symbols)?, rhs.evaluate(dims, symbols)?)
            }
        }
    }

    /// Replaces dimensions and symbols, all at once. Those beyond the ends of the lists stay.
    pub fn substitute(self, dims: &[Self], symbols: &[Self]) -> Self {
        match self.kind() {
            AffineExprKind::Dim(position) => dims.get(position as usize).copied().unwrap_or(self),
            AffineExprKind::Symbol(position) => symbols.get(position as usize).copied().unwrap_or(self),
            AffineExprKind::Constant(_) => self,
            AffineExprKind::Binary(op, lhs, rhs) => {
                let new = (lhs.substitute(dims, symbols), rhs.substitute(dims, symbols));
                if new == (lhs, rhs) { self } else { Self::binary(op, new.0, new.1) }
            }
        }
    }
}

impl fmt::Debug for AffineExpr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind() {
            AffineExprKind::Dim(position) => write!(f, "d{position}"),
            AffineExprKind::Symbol(position) => write!(f, "s{position}"),
            AffineExprKind::Constant(value) => write!(f, "{value}"),
            AffineExprKind::Binary(op, lhs, rhs) => write!(f, "({lhs:?} {} {rhs:?})", op.spelling()),
        }
    }
}
