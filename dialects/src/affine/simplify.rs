//! Folding, and the simplifications that are always safe.

use terrace_ir::affine::{AffineExpr, AffineExprKind, AffineMap, AffineOp, Constraint, IntegerSet};
use terrace_ir::{Canonicalize, Fold, Folded, Ir, Rewriter, Value};

use super::scope::Roles;
use super::{
    Access, AppliedMap, Apply, DelinearizeIndex, For, If, LinearizeIndex, Load, Max, Min, Parallel, Prefetch,
    Store, VectorLoad, VectorStore,
};
use crate::arith;

/// How many definitions one simplification may follow, so that a long chain costs linear time.
const ROLE_BUDGET: usize = 64;

/// `expr` with its variables replaced. There is no answer if building it would simplify a division in
/// a way that holds only while nothing wraps, as `(d0 * 4) floordiv 2` to `d0 * 2` does.
fn substitute_exactly(expr: AffineExpr, dims: &[AffineExpr], symbols: &[AffineExpr]) -> Option<AffineExpr> {
    let AffineExprKind::Binary(op, lhs, rhs) = expr.kind() else {
        return Some(expr.substitute(dims, symbols));
    };
    let (lhs, rhs) = (substitute_exactly(lhs, dims, symbols)?, substitute_exactly(rhs, dims, symbols)?);
    let built = AffineExpr::binary(op, lhs, rhs);
    let is_exact = matches!(op, AffineOp::Add | AffineOp::Mul)
        || lhs.as_constant().is_some()
        || rhs.as_constant() == Some(1)
        || built.as_binary(op) == Some((lhs, rhs));
    is_exact.then_some(built)
}

/// The map over `results` with the constants among these operands put into it, and the other operands.
/// `None` if nothing would change.
fn absorb_constants(
    ir: &Ir,
    results: impl Iterator<Item = AffineExpr>,
    (dims, symbols): (&[Value], &[Value]),
) -> Option<(AffineMap, Vec<Value>)> {
    dims.iter().chain(symbols).find_map(|&operand| ir.constant_i64(operand))?;
    let context = ir.context();
    let mut kept = Vec::new();
    let mut renumber = |values: &[Value], variable: &dyn Fn(u32) -> AffineExpr| {
        let mut count = 0;
        let replace = |&value: &Value| {
            ir.constant_i64(value).map(|number| context.affine_constant(number)).unwrap_or_else(|| {
                kept.push(value);
                count += 1;
                variable(count - 1)
            })
        };
        (values.iter().map(replace).collect::<Vec<_>>(), count)
    };
    let (new_dims, dims) = renumber(dims, &|position| context.affine_dim(position));
    let (new_symbols, symbols) = renumber(symbols, &|position| context.affine_symbol(position));
    let results =
        results.map(|result| substitute_exactly(result, &new_dims, &new_symbols)).collect::<Option<_>>()?;
    Some((AffineMap { dims, symbols, results }, kept))
}

impl AppliedMap<'_> {
    fn absorb_constants(self, ir: &Ir) -> Option<(AffineMap, Vec<Value>)> {
        absorb_constants(ir, self.map.results.iter().copied(), self.dims_and_symbols())
    }

    /// What `choose` makes of the results if they are constants, or the operand that is the only result.
    fn fold(self, ir: &Ir, choose: fn(i64, i64) -> i64) -> Option<Folded> {
        if let Some(numbers) = self.evaluate(&|value| ir.constant_int(value)) {
            return Some(Folded::Constant(ir.context().index_attr(numbers.into_iter().reduce(choose)?)));
        }
        let ([result], (dims, symbols)) = (&*self.map.results, self.dims_and_symbols()) else { return None };
        match result.kind() {
            AffineExprKind::Dim(position) => Some(Folded::Value(dims[position as usize])),
            AffineExprKind::Symbol(position) => Some(Folded::Value(symbols[position as usize])),
            AffineExprKind::Constant(number) => Some(Folded::Constant(ir.context().index_attr(number))),
            AffineExprKind::Binary(..) => None,
        }
    }
}

/// Puts the constant operands of `$applied` into its map, through these setters. Says whether it did.
macro_rules! absorb {
    ($op:ident, $rewriter:ident, $applied:expr, $set_map:ident, $set_operands:ident) => {
        if let Some((map, operands)) = $applied.absorb_constants($rewriter) {
            $op.$set_map($rewriter, map);
            $op.$set_operands($rewriter, &operands);
            true
        } else {
            false
        }
    };
}

macro_rules! absorbing {
    ($($op:ident),*: $applied:ident, $set_operands:ident) => {$(
        impl Canonicalize for $op {
            fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
                absorb!(self, rewriter, self.$applied(rewriter), set_map, $set_operands)
            }
        }
    )*};
}

absorbing!(Min, Max: applied, set_operands);
absorbing!(Load, Store, VectorLoad, VectorStore, Prefetch: subscripts, set_indices);

impl Fold for Apply {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        self.applied(ir).fold(ir, i64::min)
    }
}

impl Fold for Min {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        self.applied(ir).fold(ir, i64::min)
    }
}

impl Fold for Max {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        self.applied(ir).fold(ir, i64::max)
    }
}

impl Canonicalize for Apply {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        // Simplifying its operands, such as `%i + 0`, can leave a dimension where it may not have one.
        // The least of one result is the same number, and has no such rule.
        if Roles::new(rewriter, ROLE_BUDGET).dimension_used_as_symbol(self).is_some() {
            let (map, operands) = (self.map(rewriter).clone(), self.operands(rewriter).to_vec());
            let least = Min::build(rewriter, map, &operands);
            rewriter.replace_with_op(self, least);
            return true;
        }
        absorb!(self, rewriter, self.applied(rewriter), set_map, set_operands)
    }
}

impl Canonicalize for For {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        if self.trip_count(rewriter) == Some(0) {
            let initial = self.initial(rewriter).to_vec();
            rewriter.replace(self, &initial);
            return true;
        }
        absorb!(self, rewriter, self.bounds(rewriter)[0], set_lower_map, set_lower_operands)
            | absorb!(self, rewriter, self.bounds(rewriter)[1], set_upper_map, set_upper_operands)
    }
}

impl Canonicalize for Parallel {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        let bounds = self.bounds(rewriter);
        let absorbed = bounds.map(|bound| bound.absorb_constants(rewriter));
        if absorbed == [None, None] {
            return false;
        }
        let [lower, upper] = absorbed;
        let unchanged = |bound: AppliedMap<'_>| (bound.map.clone(), bound.operands.to_vec());
        let (lower, upper) =
            (lower.unwrap_or_else(|| unchanged(bounds[0])), upper.unwrap_or_else(|| unchanged(bounds[1])));
        self.set_lower_map(rewriter, lower.0);
        self.set_upper_map(rewriter, upper.0);
        self.set_operands(rewriter, &[lower.1, upper.1].concat());
        true
    }
}

impl Canonicalize for If {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        if let Some(holds) = self.holds(rewriter, &|value| rewriter.constant_int(value)) {
            match self.region_for(rewriter, holds) {
                Some(region) => rewriter.replace_with_region(self, region, &[]),
                None => rewriter.erase(self),
            }
            return true;
        }
        let old = &self.condition(rewriter).constraints;
        let absorbed =
            absorb_constants(rewriter, old.iter().map(|old| old.expr), self.dims_and_symbols(rewriter));
        let Some((AffineMap { dims, symbols, results }, operands)) = absorbed else { return false };
        let constraints = old.iter().zip(results).map(|(&old, expr)| Constraint { expr, ..old }).collect();
        self.set_condition(rewriter, IntegerSet { dims, symbols, constraints });
        self.set_operands(rewriter, &operands);
        true
    }
}

impl Fold for LinearizeIndex {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        if let &[digit] = self.multi_index(ir) {
            return Some(Folded::Value(digit));
        }
        let index = self.join(ir, &|value| ir.constant_int(value))?;
        Some(Folded::Constant(ir.context().index_attr(index)))
    }
}

impl Canonicalize for DelinearizeIndex {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        let digits = if self.multi_index(rewriter).len() == 1 {
            vec![self.linear_index(rewriter)]
        } else {
            let Some(digits) = self.split(rewriter, &|value| rewriter.constant_int(value)) else {
                return false;
            };
            digits.into_iter().map(|digit| arith::index(rewriter, digit)).collect()
        };
        rewriter.replace(self, &digits);
        true
    }
}
