//! Writing expressions into the maps and sets of affine operations.

use terrace_dialects::affine::{self, AnyAccess};
use terrace_ir::affine::{AffineExpr, AffineMap, AffineOp, Constraint, IntegerSet};
use terrace_ir::{Context, Ir, Op, Rewriter, Traits, Value};

use super::counted::Counted;
use super::expr::{Atom, Expr, Operator};

/// Whether a value that affine operations may use is a dimension, and no symbol.
pub(super) fn is_dimension(ir: &Ir, value: Value) -> bool {
    let Some(op) = ir.defining_op(value) else {
        let owner = ir.defining_block(value).and_then(|block| ir.block_op(block));
        return owner.is_some_and(|op| ir.is::<affine::Parallel>(op))
            || Counted::of_variable(ir, value).is_some_and(|owner| owner.is_affine(ir));
    };
    (ir.is::<affine::Apply>(op)
        || ir.is::<affine::DelinearizeIndex>(op)
        || ir.is::<affine::LinearizeIndex>(op))
        && ir.operands(op).iter().any(|&operand| is_dimension(ir, operand))
}

/// Whether no dimension is in the expression.
pub(super) fn is_symbolic(ir: &Ir, expr: &Expr) -> bool {
    !expr.values().into_iter().any(|value| is_dimension(ir, value))
}

/// Whether the value is defined directly in an affine scope, which makes a symbol of any index.
pub(super) fn is_at_top(ir: &Ir, value: Value) -> bool {
    let owner = ir.defining_block(value).and_then(|block| ir.block_op(block));
    owner.is_some_and(|op| ir.has(op, Traits::AFFINE_SCOPE))
}

/// A map with these results, and its operands.
pub(super) fn to_map(ir: &Ir, results: &[Expr]) -> (AffineMap, Vec<Value>) {
    let mut values: Vec<Value> = results.iter().flat_map(Expr::values).collect();
    let depth = |value| {
        let owner = ir.defining_block(value).and_then(|block| ir.block_op(block));
        owner.map_or(0, |op| ir.ancestors(op).count())
    };
    values.sort_by_cached_key(|&value| (depth(value), value));
    values.dedup();
    let (dims, symbols): (Vec<_>, Vec<_>) = values.into_iter().partition(|&value| is_dimension(ir, value));
    let results = results.iter().map(|result| to_affine(ir.context(), result, &dims, &symbols)).collect();
    (AffineMap { dims: dims.len() as u32, symbols: symbols.len() as u32, results }, [dims, symbols].concat())
}

fn to_affine(context: Context, expr: &Expr, dims: &[Value], symbols: &[Value]) -> AffineExpr {
    let position = |list: &[Value], value| list.iter().position(|&other| other == value).map(|at| at as u32);
    let term = |(atom, &coefficient): (&Atom, &i128)| {
        let (rank, atom) = match atom {
            &Atom::Value(value) => match position(dims, value) {
                Some(at) => (at, context.affine_dim(at)),
                None => {
                    let at = position(symbols, value).expect("every value is an operand");
                    (dims.len() as u32 + at, context.affine_symbol(at))
                }
            },
            Atom::Binary(operator, lhs, rhs) => {
                let op = match operator {
                    Operator::Product => AffineOp::Mul,
                    Operator::Floor => AffineOp::FloorDiv,
                    Operator::Ceiling => AffineOp::CeilDiv,
                    Operator::Modulo => AffineOp::Mod,
                };
                let [lhs, rhs] = [lhs, rhs].map(|side| to_affine(context, side, dims, symbols));
                (u32::MAX, AffineExpr::binary(op, lhs, rhs))
            }
        };
        (rank, atom * coefficient as i64)
    };
    let mut terms: Vec<_> = expr.terms.iter().map(term).collect();
    terms.sort_by_key(|&(rank, _)| rank);
    terms.into_iter().fold(context.affine_constant(0), |sum, (_, term)| sum + term) + expr.offset as i64
}

/// The constraints of an `affine.if`: each is zero if it is marked so, and otherwise not negative.
pub(super) fn constraints(ir: &Ir, conditional: affine::If) -> Vec<(Expr, bool)> {
    let inputs = conditional.dims_and_symbols(ir);
    let all = conditional.condition(ir).constraints.iter();
    all.map(|constraint| (Expr::of_affine(ir, constraint.expr, inputs), constraint.is_equality)).collect()
}

/// The set of the points that meet some [`constraints`], and its operands.
pub(super) fn to_set(ir: &Ir, constraints: &[(Expr, bool)]) -> (IntegerSet, Vec<Value>) {
    let (exprs, kinds): (Vec<Expr>, Vec<bool>) = constraints.iter().cloned().unzip();
    let (AffineMap { dims, symbols, results }, operands) = to_map(ir, &exprs);
    let constraints = results.iter().zip(kinds).map(|(&expr, is_equality)| Constraint { expr, is_equality });
    (IntegerSet { dims, symbols, constraints: constraints.collect() }, operands)
}

pub(super) fn set_constraints(rw: &mut Rewriter<'_>, conditional: affine::If, constraints: &[(Expr, bool)]) {
    let (set, operands) = to_set(rw, constraints);
    conditional.set_condition(rw, set);
    conditional.set_operands(rw, &operands);
}

/// Gives these results to the map of an operation whose operands from `first` on are those of the map.
pub(super) fn set_map(rw: &mut Rewriter<'_>, op: Op, first: usize, results: &[Expr]) {
    let (map, operands) = to_map(rw, results);
    rw.set_attribute(op, "map", Some(rw.context().affine_map_attr(map)));
    rw.set_operands(op, &[&rw.operands(op)[..first], &operands].concat());
}

/// Replaces a value, and folds what defines the new one into the maps of the affine operations that use it.
pub(super) fn substitute(rw: &mut Rewriter<'_>, old: Value, new: Value) {
    let users: Vec<Op> = rw.users(old).collect();
    rw.replace_uses(old, new);
    if rw.ty(new).is_index() {
        users.into_iter().for_each(|user| compose(rw, user));
    }
}

/// Folds constants and `affine.apply` into an operation's maps. Maps that divide are left alone, since
/// rebuilding a quotient may simplify it in a way that holds only while nothing wraps.
pub(super) fn compose(rw: &mut Rewriter<'_>, op: Op) {
    let is_linear = |exprs: &[Expr]| exprs.iter().all(Expr::is_linear);
    if rw.is_erased(op) {
    } else if let Some(access) = AnyAccess::of(rw, op) {
        let results = Expr::results(rw, access.subscripts(rw));
        if is_linear(&results) {
            set_map(rw, op, 1 + usize::from(access.stored_value(rw).is_some()), &results);
        }
    } else if let Some(apply) = rw.cast::<affine::Apply>(op) {
        let results = Expr::results(rw, apply.applied(rw));
        let has_moved = apply.applied(rw).dims_and_symbols().1.iter().any(|&value| is_dimension(rw, value));
        if is_linear(&results) || has_moved {
            set_map(rw, op, 0, &results);
        }
        let users: Vec<Op> = rw.users(apply.result(rw)).filter(|_| has_moved).collect();
        users.into_iter().for_each(|user| compose(rw, user));
    } else if let Some(conditional) = rw.cast::<affine::If>(op) {
        let constraints = constraints(rw, conditional);
        if constraints.iter().all(|(expr, _)| expr.is_linear()) {
            set_constraints(rw, conditional, &constraints);
        }
    } else if let Some(inner) = Counted::of(rw, op).filter(|inner| inner.is_affine(rw))
        && let Ok(bounds) = inner.bounds(rw)
        && bounds.all().all(Expr::is_linear)
    {
        inner.set_bounds(rw, &bounds);
    }
}
