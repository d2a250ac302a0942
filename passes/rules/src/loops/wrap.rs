//! Keeping the arithmetic of new bounds from wrapping.
//!
//! Transformations reason with exact integers. Intervals show that the machine's agree; where they cannot,
//! the nest is versioned on a test that its symbols are small enough.

use std::cell::OnceCell;
use std::sync::Arc;

use terrace_analysis::ranges::Ranges;
use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_dialects::loops::Order;
use terrace_ir::{Block, Int, Ir, Op, Rewriter, Value};

use super::Attempt;
use super::bounds::Bounds;
use super::counted::Counted;
use super::expr::{Atom, Expr, Operator};
use super::version::require;

/// No loop lives to make more trips than this: at one a nanosecond, they take two years.
const MOST_TRIPS: i128 = 1 << 56;

/// The most bits that a test lets a symbol have, which leaves room for later transformations.
const MOST_BITS: u32 = 48;

/// How many loops outwards the bounds of variables are followed.
const DEEPEST: u32 = 8;

/// The least and the greatest that something can be.
pub(super) type Span = (i128, i128);

/// What is known of the size of expressions in and around one loop.
pub(super) struct Spans<'a> {
    ir: &'a Ir,
    block: Block,
    width: u32,
    ranges: OnceCell<Arc<Ranges>>,
    /// Values that are taken to lie within a limit either side of zero.
    small: (&'a [Value], i128),
}

impl<'a> Spans<'a> {
    pub fn at(ir: &'a Ir, place: Counted) -> Self {
        Self::in_block(ir, place.body(ir), place.width(ir))
    }

    pub fn in_block(ir: &'a Ir, block: Block, width: u32) -> Self {
        Self { ir, block, width, ranges: OnceCell::new(), small: (&[], 0) }
    }

    /// The span of the expression, unless it or a dividend in it may wrap.
    pub fn of(&self, expr: &Expr) -> Option<Span> {
        self.fitting(expr, DEEPEST)
    }

    pub fn all_fit<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> bool {
        exprs.into_iter().all(|expr| expr.as_value().is_some() || self.of(expr).is_some())
    }

    /// Whether `lhs <= rhs` wherever the loops whose variables they use are running.
    pub fn is_at_most(&self, lhs: &Expr, rhs: &Expr) -> bool {
        lhs == rhs || self.is_natural(rhs.clone() - lhs, 3) && self.all_fit([lhs, rhs])
    }

    /// Whether `lhs < rhs`, likewise.
    pub fn is_less(&self, lhs: &Expr, rhs: &Expr) -> bool {
        let owner = lhs.as_value().and_then(|value| Counted::of_variable(self.ir, value));
        owner.is_some_and(|owner| owner.bounds(self.ir).is_ok_and(|bounds| bounds.upper.contains(rhs)))
            || self.is_natural(rhs.clone() - lhs - 1, 3) && self.all_fit([lhs, rhs])
    }

    /// Whether the exact value is not negative, by putting the bounds of the innermost variable in its place.
    fn is_natural(&self, expr: Expr, depth: u32) -> bool {
        if self.exact(&expr, DEEPEST).is_some_and(|(least, _)| least >= 0) {
            return true;
        }
        let ir = self.ir;
        let owners = expr.values().into_iter().filter_map(|value| Counted::of_variable(ir, value));
        let innermost = owners.max_by_key(|owner| ir.ancestors(owner.op()).count()).filter(|_| depth > 0);
        let Some((variable, Ok(bounds))) = innermost.map(|it| (it.variable(ir), it.bounds(ir))) else {
            return false;
        };
        bounds.lower.iter().any(|first| {
            let mut least =
                bounds.upper.iter().filter_map(|end| expr.least(variable, first, &(end.clone() - 1)));
            least.any(|least| self.is_natural(least, depth - 1))
        })
    }

    /// The bounds without those that can never be the tightest.
    pub fn tidied(&self, Bounds { lower, upper, step }: Bounds) -> Bounds {
        let prune = |all: Vec<Expr>, yields: &dyn Fn(&Expr, &Expr) -> bool| {
            all.into_iter().fold(Vec::new(), |mut kept: Vec<Expr>, next| {
                if !kept.iter().any(|other| yields(&next, other)) {
                    kept.retain(|other| !yields(other, &next));
                    kept.push(next);
                }
                kept
            })
        };
        let lower = prune(lower, &|loose, tight| self.is_at_most(loose, tight));
        Bounds { lower, upper: prune(upper, &|loose, tight| self.is_at_most(tight, loose)), step }
    }

    fn limits(&self) -> Span {
        (Int::min_signed(self.width).signed(), Int::max_signed(self.width).signed())
    }

    fn fitting(&self, expr: &Expr, depth: u32) -> Option<Span> {
        let (least, most) = self.limits();
        self.exact(expr, depth).filter(|&(low, high)| least <= low && high <= most)
    }

    fn exact(&self, expr: &Expr, depth: u32) -> Option<Span> {
        expr.terms.iter().try_fold((expr.offset, expr.offset), |(low, high), (atom, &coefficient)| {
            let (least, most) = self.of_atom(atom, depth)?;
            let (first, second) = (least.checked_mul(coefficient)?, most.checked_mul(coefficient)?);
            Some((low.checked_add(first.min(second))?, high.checked_add(first.max(second))?))
        })
    }

    fn of_atom(&self, atom: &Atom, depth: u32) -> Option<Span> {
        let (operator, lhs, rhs) = match atom {
            &Atom::Value(value) => return Some(self.of_value(value, depth)),
            Atom::Binary(operator, lhs, rhs) => {
                (*operator, self.fitting(lhs, depth)?, self.fitting(rhs, depth)?)
            }
        };
        let rhs = if operator == Operator::Product { rhs } else { (rhs.0.max(1), rhs.1.max(1)) };
        if operator == Operator::Modulo {
            return Some((0, rhs.1 - 1));
        }
        let corners = [(lhs.0, rhs.0), (lhs.0, rhs.1), (lhs.1, rhs.0), (lhs.1, rhs.1)];
        let corners = corners.map(|(lhs, rhs)| operator.apply(lhs, rhs));
        corners.into_iter().min().zip(corners.into_iter().max())
    }

    fn of_value(&self, value: Value, depth: u32) -> Span {
        let owner = Counted::of_variable(self.ir, value).filter(|_| depth > 0);
        if let Some(bounds) = owner.and_then(|owner| owner.bounds(self.ir).ok()) {
            let span = |expr| self.fitting(expr, depth - 1).unwrap_or(self.limits());
            let greater = |a: Span, b: Span| (a.0.max(b.0), a.1.max(b.1));
            let (first, latest) = bounds.lower.iter().map(span).fold((i128::MIN, i128::MIN), greater);
            let end = bounds.upper.iter().fold(i128::MAX, |end, upper| end.min(span(upper).1));
            return (first, (end - 1).min(latest + bounds.step * MOST_TRIPS).max(first));
        }
        let range = self.ranges.get_or_init(|| self.ir.analysis()).in_block(value, self.block);
        let ends = range.map(|range| range.ends(Order::Signed));
        let (low, high) = ends.map_or(self.limits(), |(low, high)| (low.signed(), high.signed()));
        let (small, limit) = self.small;
        if small.contains(&value) { (low.max(-limit), high.min(limit)) } else { (low, high) }
    }
}

/// Sees to it that none of the expressions wraps where `place` runs, if need be by versioning it.
pub(super) fn prevent_wrapping(rw: &mut Rewriter<'_>, place: Counted, exprs: &[Expr]) -> Attempt {
    prevent_wrapping_in(rw, place, &[place.op()], exprs)
}

/// The same for some neighbouring statements, the first of which is `place`.
pub(super) fn prevent_wrapping_in(
    rw: &mut Rewriter<'_>,
    place: Counted,
    statements: &[Op],
    exprs: &[Expr],
) -> Attempt {
    let spans = Spans::at(rw, place);
    let risky: Vec<&Expr> = exprs.iter().filter(|&expr| !spans.all_fit([expr])).collect();
    if risky.is_empty() {
        return Ok(());
    }
    let mut symbols: Vec<Value> = risky.iter().flat_map(|expr| symbols_behind(rw, expr, DEEPEST)).collect();
    symbols.retain(|&symbol| !rw.is_defined_inside(symbol, place.op()));
    symbols.sort();
    symbols.dedup();
    let suffices = |symbols: &[Value], limit| {
        Spans { small: (symbols, limit), ..Spans::at(rw, place) }.all_fit(risky.iter().copied())
    };
    let mut limits = (3..=MOST_BITS.min(place.width(rw).saturating_sub(2))).rev().map(|bits| 1 << bits);
    let limit = limits.find(|&limit| suffices(&symbols, limit)).ok_or("its new bounds could overflow")?;
    for symbol in symbols.clone() {
        let others: Vec<Value> = symbols.iter().copied().filter(|&other| other != symbol).collect();
        if suffices(&others, limit) {
            symbols = others;
        }
    }
    require(rw, statements, &symbols, |rw| {
        let mut tests = Vec::new();
        for &symbol in &symbols {
            for (predicate, end) in [(CmpIPredicate::Sge, -limit), (CmpIPredicate::Sle, limit)] {
                let end = arith::int(rw, end as i64, rw.ty(symbol));
                tests.push(arith::CmpI::emit(rw, predicate, symbol, end));
            }
        }
        tests
    });
    Ok(())
}

/// The values in an expression, with those in a loop's bounds standing for its variable.
fn symbols_behind(ir: &Ir, expr: &Expr, depth: u32) -> Vec<Value> {
    let behind = |value| match Counted::of_variable(ir, value).map(|owner| owner.bounds(ir)) {
        Some(Ok(bounds)) if depth > 0 => {
            bounds.all().flat_map(|bound| symbols_behind(ir, bound, depth - 1)).collect()
        }
        _ => vec![value],
    };
    expr.values().into_iter().flat_map(behind).collect()
}
