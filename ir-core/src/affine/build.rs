//! Building expressions. The simplifications decide the printed text, so they are those that MLIR
//! makes and no others, less the ones that could change a value.

use std::ops::{Add, Mul, Neg, Sub};

use super::AffineExprKind::{Binary, Constant, Dim, Symbol};
use super::{AffineExpr, AffineOp};
use crate::Int;

impl AffineExpr {
    /// `lhs op rhs`, simplified.
    pub fn binary(op: AffineOp, lhs: Self, rhs: Self) -> Self {
        let simplified = match op {
            AffineOp::Add => simplify_sum(lhs, rhs),
            AffineOp::Mul => simplify_product(lhs, rhs),
            AffineOp::Mod => simplify_modulo(lhs, rhs),
            AffineOp::FloorDiv | AffineOp::CeilDiv => simplify_quotient(op, lhs, rhs),
        };
        simplified.unwrap_or_else(|| {
            let out_of_order = matches!(op, AffineOp::Add | AffineOp::Mul)
                && matches!((lhs.kind(), rhs.kind()), (Dim(a), Dim(b)) | (Symbol(a), Symbol(b)) if a > b);
            lhs.context().affine_expr(if out_of_order { Binary(op, rhs, lhs) } else { Binary(op, lhs, rhs) })
        })
    }

    /// The quotient rounded down.
    pub fn floor_div(self, divisor: Self) -> Self {
        Self::binary(AffineOp::FloorDiv, self, divisor)
    }

    /// The quotient rounded up.
    pub fn ceil_div(self, divisor: Self) -> Self {
        Self::binary(AffineOp::CeilDiv, self, divisor)
    }

    /// The remainder after [`floor_div`](Self::floor_div).
    pub fn modulo(self, divisor: Self) -> Self {
        Self::binary(AffineOp::Mod, self, divisor)
    }

    fn is_multiple_of(self, divisor: i64) -> bool {
        self.known_divisor().is_multiple_of(divisor.unsigned_abs())
    }

    /// This expression as something times a constant, which may be 1.
    fn split_factor(self) -> (Self, i64) {
        self.as_binary_with_constant(AffineOp::Mul).unwrap_or((self, 1))
    }
}

/// Constants go to the right of everything, and symbols to the right of dimensions.
fn belongs_on_right(lhs: AffineExpr, rhs: AffineExpr) -> bool {
    lhs.as_constant().is_some() || (lhs.is_symbolic_or_constant() && !rhs.is_symbolic_or_constant())
}

fn simplify_sum(lhs: AffineExpr, rhs: AffineExpr) -> Option<AffineExpr> {
    match (lhs.kind(), rhs.kind()) {
        (Constant(a), Constant(b)) => return Some(lhs.context().affine_constant(a.checked_add(b)?)),
        _ if belongs_on_right(lhs, rhs) => return Some(rhs + lhs),
        (_, Constant(0)) => return Some(lhs),
        _ => {}
    }
    let offset = lhs.as_binary_with_constant(AffineOp::Add);
    if let (Some((base, a)), Some(b)) = (offset, rhs.as_constant()) {
        return Some(base + a.checked_add(b)?);
    }
    let ((left, a), (right, b)) = (lhs.split_factor(), rhs.split_factor());
    if left == right {
        return Some(left * a.checked_add(b)?);
    }
    if let Some((base, constant)) = offset {
        return Some(base + rhs + constant);
    }
    simplify_remainder(lhs, rhs)
}

/// Finds `e - (e floordiv q) * q`, which is `e mod q`, in `lhs + rhs`.
fn simplify_remainder(lhs: AffineExpr, rhs: AffineExpr) -> Option<AffineExpr> {
    let (term, factor) = rhs.as_binary(AffineOp::Mul)?;
    if let (Some((quotient, divisor)), Some(-1)) = (term.as_binary(AffineOp::Mul), factor.as_constant()) {
        return (quotient.as_binary(AffineOp::FloorDiv)? == (lhs, divisor)).then(|| lhs.modulo(divisor));
    }
    let (dividend, divisor) = term.as_binary(AffineOp::FloorDiv)?;
    if dividend == lhs && divisor.as_constant().is_some_and(|q| q > 0 && factor.as_constant() == Some(-q)) {
        return Some(lhs.modulo(divisor));
    }
    let (rest, last) = lhs.as_binary(AffineOp::Add)?;
    Some(rest + simplify_sum(last, rhs)?)
}

fn simplify_product(lhs: AffineExpr, rhs: AffineExpr) -> Option<AffineExpr> {
    match (lhs.kind(), rhs.kind()) {
        (Constant(a), Constant(b)) => return Some(lhs.context().affine_constant(a.checked_mul(b)?)),
        _ if belongs_on_right(lhs, rhs) => return Some(rhs * lhs),
        _ if !rhs.is_symbolic_or_constant() => return None,
        (_, Constant(0)) => return Some(rhs),
        (_, Constant(1)) => return Some(lhs),
        _ => {}
    }
    let (base, factor) = lhs.as_binary_with_constant(AffineOp::Mul)?;
    Some(match rhs.as_constant() {
        Some(constant) => base * factor.checked_mul(constant)?,
        None => base * rhs * factor,
    })
}

fn simplify_quotient(op: AffineOp, lhs: AffineExpr, rhs: AffineExpr) -> Option<AffineExpr> {
    let divisor = rhs.as_constant().filter(|&divisor| divisor != 0)?;
    if let Some(dividend) = lhs.as_constant() {
        let divide = if op == AffineOp::FloorDiv { Int::signed_floor_div } else { Int::signed_ceil_div };
        let quotient = divide(Int::index(dividend), Int::index(divisor))?;
        return Some(lhs.context().affine_constant(quotient.signed() as i64));
    }
    if divisor == 1 {
        return Some(lhs);
    }
    if let Some((base, factor)) = lhs.as_binary_with_constant(AffineOp::Mul) {
        return (factor.checked_rem(divisor)? == 0).then(|| base * (factor / divisor));
    }
    let (a, b) = lhs.as_binary(AffineOp::Add).filter(|_| op == AffineOp::FloorDiv)?;
    if a.is_multiple_of(divisor) || b.is_multiple_of(divisor) {
        return Some(a.floor_div(rhs) + b.floor_div(rhs));
    }
    None
}

fn simplify_modulo(lhs: AffineExpr, rhs: AffineExpr) -> Option<AffineExpr> {
    let divisor = rhs.as_constant().filter(|&divisor| divisor > 0)?;
    match lhs.kind() {
        Constant(value) => Some(lhs.context().affine_constant(value.rem_euclid(divisor))),
        _ if lhs.is_multiple_of(divisor) => Some(lhs.context().affine_constant(0)),
        Binary(AffineOp::Add, a, b) if a.is_multiple_of(divisor) => Some(b.modulo(rhs)),
        Binary(AffineOp::Add, a, b) if b.is_multiple_of(divisor) => Some(a.modulo(rhs)),
        Binary(AffineOp::Mod, a, b) if b.as_constant()? > 0 && b.is_multiple_of(divisor) => {
            Some(a.modulo(rhs))
        }
        _ => None,
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident |$lhs:ident, $rhs:ident| $body:expr;)*) => {$(
        impl $operator for AffineExpr {
            type Output = Self;

            fn $method(self, $rhs: Self) -> Self {
                let $lhs = self;
                $body
            }
        }

        impl $operator<i64> for AffineExpr {
            type Output = Self;

            fn $method(self, rhs: i64) -> Self {
                self.$method(self.context().affine_constant(rhs))
            }
        }
    )*};
}

operators! {
    Add add |lhs, rhs| Self::binary(AffineOp::Add, lhs, rhs);
    Sub sub |lhs, rhs| Self::binary(AffineOp::Add, lhs, -rhs);
    Mul mul |lhs, rhs| Self::binary(AffineOp::Mul, lhs, rhs);
}

impl Neg for AffineExpr {
    type Output = Self;

    fn neg(self) -> Self {
        self * -1
    }
}
