//! Reading a memref's layout map as strides and an offset.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::smallvec;

use super::AffineExprKind::{Binary, Constant, Dim, Symbol};
use super::expr::gcd;
use super::{AffineExpr, AffineMap, AffineOp};
use crate::Context;
use crate::types::{DYNAMIC, Shape};

/// The strides and offset of a memref of `shape` laid out by `map`, each possibly [`DYNAMIC`];
/// `None` if the layout is not strided.
pub(crate) fn strides_and_offset(map: &AffineMap, shape: &[i64]) -> Option<(Shape, i64)> {
    if map.is_identity() {
        return Some((row_major_strides(shape), 0));
    }
    let [result] = *map.results else { return None };
    let mut layout = Layout { strides: smallvec![0; shape.len()], offset: 0 };
    layout.add(rebuild(result.context(), Sum::of(result)?.terms())?, 1)?;
    Some((layout.strides, layout.offset))
}

fn row_major_strides(shape: &[i64]) -> Shape {
    let mut strides: Shape = smallvec![1; shape.len()];
    for dim in (1..shape.len()).rev() {
        // MLIR leaves the strides outside an empty dimension unknown.
        let size = if shape[dim] > 0 { shape[dim] } else { DYNAMIC };
        strides[dim - 1] = combine(strides[dim], size, i64::checked_mul);
    }
    strides
}

fn combine(a: i64, b: i64, operation: fn(i64, i64) -> Option<i64>) -> i64 {
    if a == DYNAMIC || b == DYNAMIC { DYNAMIC } else { operation(a, b).unwrap_or(DYNAMIC) }
}

struct Layout {
    strides: Shape,
    offset: i64,
}

impl Layout {
    /// Takes in `expr * factor`; `None` at a division that is not part of a symbolic factor.
    fn add(&mut self, expr: AffineExpr, factor: i64) -> Option<()> {
        let times =
            |other: AffineExpr| combine(factor, other.as_constant().unwrap_or(DYNAMIC), i64::checked_mul);
        match expr.kind() {
            Dim(position) => {
                let stride = self.strides.get_mut(position as usize)?;
                *stride = combine(*stride, factor, i64::checked_add);
            }
            Symbol(_) | Constant(_) => self.offset = combine(self.offset, times(expr), i64::checked_add),
            Binary(AffineOp::Add, lhs, rhs) => {
                self.add(lhs, factor)?;
                self.add(rhs, factor)?;
            }
            Binary(AffineOp::Mul, lhs, rhs) if lhs.is_symbolic_or_constant() => self.add(rhs, times(lhs))?,
            Binary(AffineOp::Mul, lhs, rhs) if rhs.is_symbolic_or_constant() => self.add(lhs, times(rhs))?,
            Binary(..) => return None,
        }
        Some(())
    }
}

/// `dividend / divisor`, if the divisor is a factor of every term. Nothing is cancelled through an
/// inner division, whose rounding would be lost.
fn exact_quotient(dividend: AffineExpr, divisor: AffineExpr) -> Option<AffineExpr> {
    match dividend.kind() {
        _ if dividend == divisor => Some(dividend.context().affine_constant(1)),
        Constant(0) => Some(dividend),
        Binary(AffineOp::Add, lhs, rhs) => {
            Some(exact_quotient(lhs, divisor)? + exact_quotient(rhs, divisor)?)
        }
        Binary(AffineOp::Mul, lhs, rhs) => match exact_quotient(rhs, divisor) {
            Some(quotient) => Some(lhs * quotient),
            None => Some(exact_quotient(lhs, divisor)? * rhs),
        },
        _ => None,
    }
}

/// The sum of terms times their coefficients; `None` if that is too deep.
fn rebuild(context: Context, mut terms: impl Iterator<Item = (AffineExpr, i64)>) -> Option<AffineExpr> {
    terms.try_fold(context.affine_constant(0), |sum, (term, coefficient)| {
        Some(sum + term * coefficient).filter(|sum| sum.depth() <= AffineExpr::MAX_DEPTH)
    })
}

/// Terms with their coefficients, gathered so that those that cancel are seen to. The constant is
/// the coefficient of the term 1.
#[derive(Default)]
struct Sum(IndexMap<AffineExpr, i64, FxBuildHasher>);

impl Sum {
    /// `None` on overflow.
    fn of(expr: AffineExpr) -> Option<Self> {
        let mut sum = Self::default();
        sum.add(expr, 1)?;
        Some(sum)
    }

    fn terms(&self) -> impl Iterator<Item = (AffineExpr, i64)> {
        self.0.iter().map(|(&term, &coefficient)| (term, coefficient)).filter(|term| term.1 != 0)
    }

    fn add_term(&mut self, term: AffineExpr, coefficient: i64) -> Option<()> {
        let total = self.0.entry(term).or_default();
        *total = total.checked_add(coefficient)?;
        Some(())
    }

    fn add(&mut self, expr: AffineExpr, factor: i64) -> Option<()> {
        match expr.kind() {
            Constant(value) => self.add_term(expr.context().affine_constant(1), value.checked_mul(factor)?),
            Binary(op, lhs, rhs) => match (op, rhs.as_constant()) {
                (AffineOp::Add, _) => self.add(lhs, factor).and_then(|()| self.add(rhs, factor)),
                (AffineOp::Mul, Some(constant)) => self.add(lhs, factor.checked_mul(constant)?),
                (_, Some(divisor @ 1..)) => self.add_division(op, lhs, divisor, factor),
                (AffineOp::Mul, _) => self.add_term(expr, factor),
                _ => match exact_quotient(lhs, rhs) {
                    Some(_) if op == AffineOp::Mod => Some(()),
                    Some(quotient) => self.add(quotient, factor),
                    None => self.add_term(expr, factor),
                },
            },
            Dim(_) | Symbol(_) => self.add_term(expr, factor),
        }
    }

    fn add_division(
        &mut self,
        op: AffineOp,
        dividend: AffineExpr,
        divisor: i64,
        mut factor: i64,
    ) -> Option<()> {
        let context = dividend.context();
        let dividend = Self::of(dividend)?;
        if op == AffineOp::Mod {
            // `e mod q` is `e - (e floordiv q) * q`.
            dividend.terms().try_for_each(|(term, count)| self.add_term(term, count.checked_mul(factor)?))?;
            factor = factor.checked_mul(-divisor)?;
        }
        let common =
            dividend.terms().fold(divisor, |common, term| gcd(common as u64, term.1.unsigned_abs()) as i64);
        let mut reduced = dividend.terms().map(|(term, coefficient)| (term, coefficient / common));
        if common == divisor {
            return reduced.try_for_each(|(term, count)| self.add_term(term, count.checked_mul(factor)?));
        }
        let dividend = rebuild(context, reduced)?;
        let op = if op == AffineOp::Mod { AffineOp::FloorDiv } else { op };
        self.add_term(AffineExpr::binary(op, dividend, context.affine_constant(divisor / common)), factor)
    }
}
