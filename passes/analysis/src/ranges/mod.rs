//! The ranges of integer values, on the sparse solver.
//!
//! Each value has one range where it is defined, which the conditions on the way to a use narrow further.
//! A range says nothing of whether the value is poison. Vectors and pseudo-registers are not followed.

mod arithmetic;
mod conditions;
mod counters;
mod interval;

use std::sync::Arc;

#[doc(hidden)]
pub use arithmetic::result_range;
pub(crate) use arithmetic::width_of;
use arithmetic::{affine_range, extreme};
pub(crate) use conditions::implied_by;
#[doc(hidden)]
pub use conditions::{Conditions, Relation};
#[doc(hidden)]
pub use counters::{InductionVariable, Term, Terms};
pub use interval::IntRange;
use interval::{greater, lesser};
use smallvec::SmallVec;
use terrace_dataflow::{Known, SparseDataflow, SparseSolution, Target, Transfer, solve_sparse};
use terrace_dialects::loops::Order;
use terrace_dialects::{affine, cf, memref, scf};
use terrace_ir::{Analysis, AnyEvaluate, Block, Int, Ir, Op, Outcome, Scalar, Value};

/// The range of every integer in a body.
pub struct Ranges {
    conditions: Arc<Conditions>,
    solution: SparseSolution<Option<IntRange>>,
}

impl Analysis for Ranges {
    const NAME: &'static str = "ranges";

    fn compute(ir: &Ir) -> Self {
        let conditions = ir.analysis::<Conditions>();
        Self { solution: solve_sparse(ir, &Problem(&conditions)), conditions }
    }
}

impl Ranges {
    /// The range of a value wherever it is used, if it is an integer whose definition can be reached.
    pub fn of(&self, value: Value) -> Option<IntRange> {
        self.solution.get(value).copied().flatten().map(IntRange::tightened)
    }

    pub(crate) fn report(&self, ir: &Ir, names: &terrace_ir::text::ValueNames) -> terrace_dataflow::Report {
        self.solution.report(ir, names, |range| {
            let ends = range.map(|range| range.tightened().ends(Order::Signed));
            ends.map_or("unknown".to_owned(), |(low, high)| format!("[{}, {}]", low.signed(), high.signed()))
        })
    }

    /// Its range in `block`.
    pub fn in_block(&self, value: Value, block: Block) -> Option<IntRange> {
        View { conditions: &self.conditions, defined: &|value| self.of(value), block }.value(value)
    }
}

/// Ranges as they are in one block.
struct View<'a> {
    conditions: &'a Conditions,
    defined: &'a dyn Fn(Value) -> Option<IntRange>,
    block: Block,
}

impl View<'_> {
    fn value(&self, value: Value) -> Option<IntRange> {
        let range = (self.defined)(value)?;
        Some(
            self.conditions.of(value, self.block).fold(range, |range, relation| self.narrow(range, relation)),
        )
    }

    /// A relation that cannot hold marks code that does not run, where any range will do.
    fn narrow(&self, range: IntRange, relation: &Relation) -> IntRange {
        let other = term_range(&relation.other, self.defined);
        other.and_then(|other| range.satisfying(relation.predicate, other)).unwrap_or(range)
    }

    /// The range of the lesser or the greater of some terms.
    fn extreme(&self, order: Order, pick: fn(Order, Int, Int) -> Int, terms: &[Term]) -> Option<IntRange> {
        let ranges = terms.iter().map(|term| term_range(term, &|value| self.value(value)));
        ranges.reduce(|lhs, rhs| Some(extreme(order, pick, lhs?, rhs?)))?
    }

    fn induction_variable(&self, variable: &InductionVariable) -> Option<IntRange> {
        let order = variable.order;
        let lower = self.extreme(order, greater, &variable.lower)?;
        let upper = self.extreme(order, lesser, &variable.upper)?;
        let (first, end) = (lower.ends(order).0, upper.ends(order).1);
        let step = variable.step.filter(|_| lower.as_int().is_some()).unwrap_or(Int::one(first.width()));
        let trips = terrace_dialects::loops::LoopRange::new(first, end, step, order)?;
        Some(IntRange::between(order, first, trips.last().unwrap_or(first)))
    }

    fn result(&self, ir: &Ir, op: Op) -> Option<IntRange> {
        if let Some(apply) = ir.cast::<affine::Apply>(op) {
            return self.extreme(Order::Signed, lesser, &Term::results(apply.applied(ir)));
        } else if let Some(least) = ir.cast::<affine::Min>(op) {
            return self.extreme(Order::Signed, lesser, &Term::results(least.applied(ir)));
        } else if let Some(most) = ir.cast::<affine::Max>(op) {
            return self.extreme(Order::Signed, greater, &Term::results(most.applied(ir)));
        } else if ir.is::<memref::Dim>(op) {
            return Some(IntRange::between(Order::Signed, Int::index(0), Int::index(i64::MAX)));
        } else if let Some(number) = ir.constant_int(ir.result(op, 0)) {
            return Some(IntRange::exactly(number));
        }
        let meaning = AnyEvaluate::of(ir, op)?;
        let operands: SmallVec<[IntRange; 3]> =
            ir.operands(op).iter().map(|&operand| self.value(operand)).collect::<Option<_>>()?;
        let numbers: Option<SmallVec<[Scalar; 3]>> =
            operands.iter().map(|range| range.as_int().map(Scalar::Int)).collect();
        match numbers.map(|numbers| meaning.evaluate_lane(ir, &numbers)) {
            Some(Outcome::Results(Scalar::Int(number), _)) => Some(IntRange::exactly(number)),
            _ => result_range(ir, op, &operands),
        }
    }
}

fn term_range(term: &Term, of_value: &dyn Fn(Value) -> Option<IntRange>) -> Option<IntRange> {
    match term {
        Term::Value(value) => of_value(*value),
        Term::Constant(number) => Some(IntRange::exactly(*number)),
        Term::Binary(op, sides) => {
            let (lhs, rhs) = (term_range(&sides[0], of_value)?, term_range(&sides[1], of_value)?);
            Some(affine_range(*op, lhs, rhs).unwrap_or(IntRange::full(lhs.width())))
        }
    }
}

/// The facts are `None` for values that are not integers.
struct Problem<'a>(&'a Conditions);

impl Problem<'_> {
    fn at<T>(
        &self,
        ir: &Ir,
        op: Op,
        known: &Known<'_, Self>,
        look: impl FnOnce(&View<'_>) -> Option<T>,
    ) -> Option<T> {
        let defined = |value| known.get(value).map(IntRange::tightened);
        look(&View { conditions: self.0, defined: &defined, block: ir.parent_block(op)? })
    }
}

impl SparseDataflow for Problem<'_> {
    type Fact = Option<IntRange>;

    fn unknown(&self, ir: &Ir, value: Value) -> Self::Fact {
        width_of(ir.ty(value)).map(IntRange::full)
    }

    fn flow(&self, ir: &Ir, op: Op, known: &Known<'_, Self>, results: &mut [Self::Fact]) {
        if let [Some(result)] = results {
            let range = self.at(ir, op, known, |view| view.result(ir, op));
            *result = range.filter(|range| range.width() == result.width()).unwrap_or(*result);
        }
    }

    fn bind(
        &self,
        ir: &Ir,
        transfer: &Transfer,
        input: Value,
        source: Option<Value>,
        known: &Known<'_, Self>,
    ) -> Self::Fact {
        let unknown = self.unknown(ir, input)?;
        let range = match source {
            Some(source) => self.at(ir, transfer.from, known, |view| {
                let relations = condition_of(ir, transfer)
                    .map(|(condition, truth)| conditions::implied_by(ir, condition, truth));
                let own = relations.iter().flatten().filter(|relation| relation.subject == source);
                Some(own.fold(view.value(source)?, |range, relation| view.narrow(range, relation)))
            }),
            None => InductionVariable::of(ir, input)
                .and_then(|it| self.at(ir, it.owner, known, |view| view.induction_variable(&it))),
        };
        range.filter(|range| range.width() == unknown.width()).or(Some(unknown))
    }

    fn is_feasible(&self, ir: &Ir, transfer: &Transfer, known: &Known<'_, Self>) -> bool {
        transfer
            .is_possible(ir, &|value| self.at(ir, transfer.from, known, |view| view.value(value)?.as_int()))
    }
}

/// The condition that decides whether a transfer is taken, and what it then is.
fn condition_of(ir: &Ir, transfer: &Transfer) -> Option<(Value, bool)> {
    if let Some(branch) = ir.cast::<cf::CondBr>(transfer.from) {
        return Some((branch.condition(ir), transfer.successor() == Some(0)));
    }
    let test = ir.cast::<scf::Condition>(transfer.from)?;
    Some((test.condition(ir), matches!(transfer.to, Target::Block(_))))
}
