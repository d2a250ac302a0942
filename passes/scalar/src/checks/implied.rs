//! Finds the checks that cannot fail.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use terrace_analysis::ranges::{Conditions, InductionVariable, Ranges, Term};
use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_dialects::loops::Order;
use terrace_dialects::{affine, quad};
use terrace_ir::{Block, Ir, Op, Traits, Value};

use super::linear::{Linear, Unknown};

/// How many bounds in a row are followed, as in `k < j < i < n`.
const MOST_STEPS: usize = 3;

/// How many of the checks of one index are compared with a later one, and how many bounds are tried.
const MOST_TRIED: usize = 8;

/// The checks in a body that cannot fail, each with what shows that.
pub(super) fn find(ir: &Ir) -> Vec<(quad::Check, &'static str)> {
    let prover = Prover { ir, ranges: ir.analysis(), conditions: ir.analysis() };
    let mut passed = FxHashMap::<_, Vec<(Op, Linear, Linear)>>::default();
    let mut implied = Vec::new();
    for &block in prover.conditions.blocks() {
        if ir.block_op(block).is_some_and(|op| ir.has(op, Traits::GRAPH_REGIONS)) {
            continue;
        }
        for check in ir.ops(block).filter_map(|op| ir.cast::<quad::Check>(op)) {
            let (index, bound) = (Linear::of(ir, check.index(ir)), Linear::of(ir, check.bound(ir)));
            let earlier = passed.entry((index.multiples.clone(), bound.multiples.clone())).or_default();
            while earlier.last().is_some_and(|&(op, ..)| !prover.is_above(op, block)) {
                earlier.pop();
            }
            let covers = |(op, old_index, old_bound): &(Op, Linear, Linear)| {
                let is_looser = *old_bound == bound
                    || bound.multiples.is_empty() && old_bound.constant as u64 <= bound.constant as u64;
                let is_lower = *old_index == index
                    || index.multiples.is_empty() && index.constant as u64 <= old_index.constant as u64;
                is_looser && is_lower && prover.runs_before(*op, check.into())
            };
            if prover.ranges_fit(check, block) {
                implied.push((check, "the ranges of its operands imply"));
            } else if earlier.iter().rev().take(MOST_TRIED).any(covers) {
                implied.push((check, "an earlier check implies"));
            } else if prover.is_below(&index, &bound, block, MOST_STEPS) {
                implied.push((check, "a loop bound or a condition implies"));
            } else {
                earlier.push((check.into(), index, bound));
            }
        }
    }
    implied
}

struct Prover<'a> {
    ir: &'a Ir,
    ranges: Arc<Ranges>,
    conditions: Arc<Conditions>,
}

/// Something that a value is known not to exceed.
struct Limit {
    term: Term,
    order: Order,
    is_strict: bool,
}

impl Prover<'_> {
    fn is_above(&self, op: Op, block: Block) -> bool {
        self.ir.parent_block(op).is_some_and(|own| self.conditions.dominates(own, block))
    }

    /// Whether `first`, whose block is above that of `second`, is not after the region that holds `second`.
    fn runs_before(&self, first: Op, second: Op) -> bool {
        let mut around = std::iter::once(second).chain(self.ir.ancestors(second));
        let sibling = around.find(|&op| self.ir.parent_block(op) == self.ir.parent_block(first));
        sibling.is_none_or(|sibling| self.ir.is_before(first, sibling))
    }

    fn ranges_fit(&self, check: quad::Check, block: Block) -> bool {
        let [index, bound] =
            [check.index(self.ir), check.bound(self.ir)].map(|it| self.ranges.in_block(it, block));
        index.zip(bound).and_then(|(index, bound)| index.compare(CmpIPredicate::Ult, bound)) == Some(true)
    }

    /// Whether `index`, a value plus a constant, is below `bound` as unsigned numbers.
    ///
    /// If the exact sum is not negative, and the value is below a limit, the sum is at most the limit plus the
    /// constant less one. That is below 2^64, so is what its wrapping form gives, and can be bounded in turn.
    fn is_below(&self, index: &Linear, bound: &Linear, block: Block, steps: usize) -> bool {
        let &[(Unknown::Value(value), 1)] = index.multiples.as_slice() else { return false };
        let (Some(range), Ok(offset)) = (self.ranges.in_block(value, block), i32::try_from(index.constant))
        else {
            return false;
        };
        let is_enough = |limit: Limit| {
            let least = range.ends(limit.order).0;
            let is_signed = limit.order == Order::Signed;
            let least = if is_signed { least.signed() } else { least.unsigned() as i128 };
            let mut most = Linear::of_term(self.ir, &limit.term)?;
            if least + i128::from(offset) < 0 || !is_signed && offset > 0 {
                return None;
            }
            let shift = i64::from(offset) - i64::from(limit.is_strict);
            most.constant = most.constant.wrapping_add(shift);
            // Adding the slack to the greatest index must not wrap.
            let most_slack = if is_signed { i64::from(i32::MAX) } else { -shift };
            let slack = bound.constant.wrapping_sub(most.constant);
            let fits = most.multiples == bound.multiples && (1..=most_slack).contains(&slack);
            Some(fits || steps > 1 && self.is_below(&most, bound, block, steps - 1))
        };
        self.limits(value, block).into_iter().take(MOST_TRIED).filter_map(is_enough).any(|holds| holds)
    }

    fn limits(&self, value: Value, block: Block) -> Vec<Limit> {
        use CmpIPredicate::{Sle, Slt, Ule, Ult};
        let (ir, mut limits) = (self.ir, Vec::new());
        let mut add = |term, order, is_strict| limits.push(Limit { term, order, is_strict });
        if let Some(variable) = InductionVariable::of(ir, value) {
            variable.upper.into_iter().for_each(|term| add(term, variable.order, true));
        } else if let Some(least) = ir.defined_by::<affine::Min>(value) {
            Term::results(least.applied(ir)).into_iter().for_each(|term| add(term, Order::Signed, false));
        } else if let Some(least) = ir.defined_by::<arith::MinSI>(value) {
            [least.lhs(ir), least.rhs(ir)]
                .into_iter()
                .for_each(|it| add(Term::Value(it), Order::Signed, false));
        } else if let Some(remainder) = ir.defined_by::<arith::RemUI>(value) {
            add(Term::Value(remainder.rhs(ir)), Order::Unsigned, true);
        }
        for relation in self.conditions.of(value, block) {
            let order = if relation.predicate.is_signed() { Order::Signed } else { Order::Unsigned };
            if matches!(relation.predicate, Slt | Sle | Ult | Ule) {
                add(relation.other.clone(), order, matches!(relation.predicate, Slt | Ult));
            }
        }
        limits
    }
}
