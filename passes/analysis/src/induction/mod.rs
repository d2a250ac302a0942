//! Induction variables: the integers and addresses that change by a fixed step on each trip of a loop.
//!
//! As in Tjiang's thesis they are found by path simplification alone. Each loop is summarised once, from the
//! inside out, so a variable that an inner loop advances is one of the outer loop too.

mod count;
mod expand;
mod paths;
mod polynomial;
mod report;

use std::cell::RefCell;
use std::sync::Arc;

pub use count::Count;
#[doc(hidden)]
pub use expand::width_of;
pub use polynomial::{Polynomial, Symbol};
use terrace_dataflow::{Strategy, solve_by};
use terrace_dialects::loops::Order;
use terrace_dialects::{arith, scf};
use terrace_ir::{Analysis, Definition, Int, Ir, SideTable, Value};

use crate::loops::{Jump, LoopId, Loops};
use expand::Expansions;

/// A value that is `start + trip * step` on trip number `trip`, from zero, wrapping. The loop changes neither.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Sequence {
    /// What it is on the first trip.
    pub start: Polynomial,
    /// What each trip adds.
    pub step: Polynomial,
}

impl Sequence {
    fn at(&self, trip: &Polynomial) -> Option<Polynomial> {
        self.start.plus(&self.step.times(trip)?)
    }

    fn symbol(&self, symbol: Symbol) -> Polynomial {
        Polynomial::symbol(symbol, self.start.width())
    }
}

/// An argument of a loop's header that is a [`Sequence`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Variable {
    /// The argument.
    pub argument: Value,
    /// Its values.
    pub sequence: Sequence,
}

/// What is known of one loop.
#[derive(Clone, Default)]
struct Summary {
    count: Option<Count>,
    variables: Vec<Variable>,
    is_exposed: bool,
}

/// The induction variables and the counts of all the [`Loops`].
pub struct InductionVariables {
    loops: Arc<Loops>,
    summaries: SideTable<LoopId, Summary>,
}

impl Analysis for InductionVariables {
    const NAME: &'static str = "induction-variables";

    fn compute(ir: &Ir) -> Self {
        let loops = ir.analysis::<Loops>();
        let found = Self { loops: loops.clone(), summaries: SideTable::default() };
        let mut finder = Finder { ir, found, expansions: Expansions::default() };
        loops.ids().for_each(|id| finder.count(id));
        let finder = RefCell::new(finder);
        if loops.ids().len() > 0 {
            solve_by(ir, paths::Summaries(&finder), Strategy::Intervals);
        }
        // A loop around an irreducible cycle has no star, but may still step a variable outside that cycle.
        let mut finder = finder.into_inner();
        for id in loops.ids() {
            finder.expose(id, |expansions, argument| {
                let Definition::Argument(_, index) = ir.definition(argument) else { return None };
                expansions.of(ir, loops[id].next(ir, index)?)
            });
        }
        finder.found
    }
}

impl InductionVariables {
    /// The loops that it speaks of.
    pub fn loops(&self) -> &Loops {
        &self.loops
    }

    /// The loop's induction variables, in the order of the header's arguments.
    pub fn variables(&self, id: LoopId) -> &[Variable] {
        &self.summaries[id].variables
    }

    /// What the loop counts, if it is a `for` loop or its one exit tests a counter that cannot wrap.
    pub fn count(&self, id: LoopId) -> Option<&Count> {
        self.summaries[id].count.as_ref()
    }

    /// Something to ask about values that are computed from induction variables.
    pub fn sequences<'a>(&'a self, ir: &'a Ir) -> Sequences<'a> {
        Sequences { ir, known: self, expansions: Expansions::default() }
    }

    /// The values of an argument of the loop's header, if it is an induction variable.
    pub fn variable(&self, id: LoopId, value: Value) -> Option<&Sequence> {
        let variables = self.variables(id);
        variables.iter().find(|variable| variable.argument == value).map(|variable| &variable.sequence)
    }

    /// Whether the polynomial can be computed before the loop starts.
    fn is_invariant(&self, ir: &Ir, id: LoopId, polynomial: &Polynomial) -> bool {
        polynomial.symbols().all(|symbol| match symbol {
            Symbol::Value(value) | Symbol::Widened(value) => self.loops.is_invariant(ir, id, value),
            // Dividing by any other stride could trap where the inner loop is never reached.
            Symbol::Count(inner) => self.count(inner).is_some_and(|count| {
                count.stride.as_constant().is_some()
                    && [&count.first, &count.bound].iter().all(|limit| self.is_invariant(ir, id, limit))
            }),
            Symbol::Trip(_) => false,
        })
    }

    /// The loop's count, at this width.
    fn counted(&self, id: LoopId, width: u32) -> Option<Polynomial> {
        let unknown = || Polynomial::symbol(Symbol::Count(id), width);
        Some(self.count(id)?.known.map_or_else(unknown, |known| Int::new(width, known).into()))
    }

    /// The number of the last trip that a loop started, once it has ended.
    fn last_trip(&self, id: LoopId, width: u32) -> Option<Polynomial> {
        let is_for = self.count(id)?.test.is_none();
        self.counted(id, width)?.minus(&Int::new(width, is_for.into()).into())
    }
}

/// Finds the [`Sequence`]s of sums, products, shifts and offsets, and remembers its work.
pub struct Sequences<'a> {
    ir: &'a Ir,
    known: &'a InductionVariables,
    expansions: Expansions,
}

impl Sequences<'_> {
    /// What `value` is on each trip of the loop, if that is linear in the number of the trip.
    pub fn of(&mut self, id: LoopId, value: Value) -> Option<Sequence> {
        let (ir, loops) = (self.ir, &self.known.loops);
        let in_terms_of_header = self.expansions.of(ir, value)?.substitute(|symbol| match symbol {
            Symbol::Value(copy) if loops.of_value(ir, copy) == Some(id) => {
                let is_in_own_region =
                    ir.defining_block(copy).and_then(|block| ir.block_op(block)) == loops[id].op(ir);
                self.expansions.of(ir, is_in_own_region.then(|| Jump::source_of(ir, copy))?)
            }
            _ => None,
        })?;
        let on_any_trip = in_terms_of_header.substitute(|symbol| {
            let Symbol::Value(value) = symbol else { return None };
            let sequence = self.known.variable(id, value).cloned().or_else(|| self.widened(id, value))?;
            sequence.at(&sequence.symbol(Symbol::Trip(id)))
        })?;
        let (start, step) = on_any_trip.split(Symbol::Trip(id))?;
        let is_invariant = |part| self.known.is_invariant(self.ir, id, part);
        (is_invariant(&start) && is_invariant(&step)).then_some(Sequence { start, step })
    }

    /// The sequence of the signed extension of a variable that cannot wrap.
    fn widened(&self, id: LoopId, value: Value) -> Option<Sequence> {
        let (ir, around) = (self.ir, &self.known.loops[id]);
        let extends = |&op: &_| ir.is::<arith::ExtSI>(op) || ir.is::<arith::IndexCast>(op);
        let narrow = Jump::source_of(ir, ir.operands(ir.defining_op(value).filter(extends)?)[0]);
        let step = self.known.variable(id, narrow)?.step.as_constant()?;
        let width = width_of(ir.ty(value)).filter(|&width| width >= step.width())?;
        let counted = around.op(ir).and_then(|op| ir.cast::<scf::For>(op));
        let initial = match (counted, ir.definition(narrow)) {
            (Some(op), Definition::Argument(_, 0)) => {
                (op.order(ir) == Order::Signed).then(|| op.lower(ir))?
            }
            (_, Definition::Argument(_, index) | Definition::Result(_, index)) => {
                let is_exact =
                    count::is_poison_on_wrap(ir, around, narrow, Order::Signed, step.is_negative());
                around.initial(ir, index).filter(|_| is_exact)?
            }
        };
        let unknown = || Polynomial::symbol(Symbol::Widened(initial), width);
        let start = ir.constant_int(initial).map_or_else(unknown, |first| first.sign_extend(width).into());
        Some(Sequence { start, step: step.sign_extend(width).into() })
    }
}

/// The analysis while it is under way.
struct Finder<'a> {
    ir: &'a Ir,
    found: InductionVariables,
    expansions: Expansions,
}

impl Finder<'_> {
    /// Notes the loop's count and, for a `for` loop, its own variable.
    fn count(&mut self, id: LoopId) {
        let Some(count) = Count::of(self.ir, &self.found.loops, id, &mut self.expansions) else { return };
        let summary = &mut self.found.summaries[id];
        if count.test.is_none() {
            let argument = self.ir.arguments(self.found.loops[id].header)[0];
            let sequence = Sequence { start: count.first.clone(), step: count.stride.clone() };
            summary.variables.push(Variable { argument, sequence });
        }
        summary.count = Some(count);
    }

    /// Notes the arguments of the header whose `next` value is their own plus something invariant.
    fn expose(&mut self, id: LoopId, mut next: impl FnMut(&mut Expansions, Value) -> Option<Polynomial>) {
        if std::mem::replace(&mut self.found.summaries[id].is_exposed, true) {
            return;
        }
        let (ir, loops) = (self.ir, self.found.loops.clone());
        for (index, &argument) in ir.arguments(loops[id].header).iter().enumerate() {
            let sequence = next(&mut self.expansions, argument).and_then(|next| {
                let width = next.width();
                let after_inner_loops = next.substitute(|symbol| match symbol {
                    Symbol::Trip(inner) => self.found.last_trip(inner, width),
                    _ => None,
                })?;
                let step = after_inner_loops.minus(&Polynomial::symbol(Symbol::Value(argument), width))?;
                let start = self.expansions.of(ir, loops[id].initial(ir, index)?)?;
                self.found.is_invariant(ir, id, &step).then_some(Sequence { start, step })
            });
            self.found.summaries[id]
                .variables
                .extend(sequence.map(|sequence| Variable { argument, sequence }));
        }
    }

    /// What `value` is, if it is the result for an induction variable of a `for` loop that is summarised.
    /// It holds however many trips there are, and so on each way past the loop.
    fn result_of_for(&self, value: Value) -> Option<Polynomial> {
        let (ir, found) = (self.ir, &self.found);
        let Definition::Result(op, index) = ir.definition(value) else { return None };
        let header = ir.entry_block(*ir.regions(op).first()?)?;
        let id = found
            .loops
            .headed_by(header)
            .filter(|&id| found.count(id).is_some_and(|count| count.test.is_none()))?;
        let sequence = found.variable(id, ir.arguments(header)[index + 1])?;
        sequence.at(&found.counted(id, sequence.start.width())?)
    }
}
