//! A second test before a nest, for the checks that the first leaves: those under a condition on indices, and
//! those of loaded subscripts.
//!
//! For the latter it makes the trips of the one loop that the loads follow, and stops at the first doubt. Until then
//! nothing in the nest can trap, so the test loads only what the nest would, and finds the same there.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use terrace_analysis::alias::Transfer;
use terrace_analysis::overlap::{Span, can_test_overlap};
use terrace_analysis::ranges::{InductionVariable, Term};
use terrace_dialects::{affine, arith, quad, scf};
use terrace_ir::{Builder, Ir, Op, Value};

use super::conditions::{facts_at, tests_data};
use super::formula::{Claim, Formula, Formulas, Step};
use super::guard::Guard;
use super::optimize::open_check;

/// The most checks in one such test, each of which has a conditional of its own.
const MOST_CHECKS: usize = 32;

pub(super) struct Rehearsal {
    /// All the checks of the nest, in order.
    pub checks: Vec<quad::Check>,
    claims: Vec<Claim>,
    loads: Loads,
}

/// What it takes to make a nest's loads before it.
#[derive(Default)]
struct Loads {
    /// The one counter that their subscripts have.
    counter: Option<Rc<Formula>>,
    /// For each check that needs a load, the counters of the loops around it. They must all make a trip.
    entered: Vec<Vec<Rc<Formula>>>,
    /// An array that is loaded from and one that is written, which must be apart.
    pairs: Vec<(Value, Value)>,
}

impl Rehearsal {
    /// The test for a nest, if it can stand for every check there.
    pub fn plan(ir: &Ir, nest: Op) -> Option<Self> {
        let all = ir.descendants(nest).filter(|&op| ir.is::<quad::Check>(op));
        let checks: Vec<_> = all.map(|op| open_check(ir, op)).collect::<Option<_>>()?;
        if !(1..=MOST_CHECKS).contains(&checks.len()) {
            return None;
        }
        let mut planner = Planner {
            ir,
            nest,
            formulas: Formulas::with_loads(ir, &nest),
            arrays: Vec::new(),
            loads: Loads::default(),
        };
        let claims = checks.iter().map(|&check| planner.claim(check)).collect::<Option<_>>()?;
        let Loads { counter, entered, .. } = &planner.loads;
        let is_around_all =
            |counter| entered.iter().all(|around| around.iter().any(|it| Rc::ptr_eq(it, counter)));
        if !counter.iter().all(is_around_all) {
            return None;
        } else if !planner.arrays.is_empty() {
            planner.find_pairs()?;
        }
        Some(Self { checks, claims, loads: planner.loads })
    }

    /// A value that is true only if no check fails.
    pub fn build(&self, builder: &mut Builder<'_>) -> Value {
        let Loads { counter, entered, pairs } = &self.loads;
        if entered.is_empty() {
            return Guard::build(builder, &self.claims);
        }
        let mut is_safe = arith::int(builder, 1, builder.context().bool_type());
        for &(read, written) in pairs {
            let [read, written] = [read, written].map(|array| Span::of_whole(builder, array));
            let is_apart = read.is_apart_from(builder, written);
            is_safe = arith::AndI::emit(builder, is_safe, is_apart);
        }
        let Some((counter, Formula::Counter { lower, upper, step })) = counter.as_ref().map(|it| (it, &**it))
        else {
            return self.trip(builder, is_safe, &Guard::default);
        };
        let [lower, upper] = [lower, upper].map(|bound| Guard::default().span(builder, bound).0);
        let has_trips = arith::CmpI::emit(builder, arith::CmpIPredicate::Slt, lower, upper);
        let is_safe = arith::AndI::emit(builder, is_safe, has_trips);
        let bounds = scf::Bounds { lower, upper, step: arith::index(builder, *step) };
        let trips = scf::For::with_body(builder, bounds, &[is_safe], |builder, value, carried| {
            vec![self.trip(builder, carried[0], &|| Guard::on_trip(counter, value))]
        });
        builder.result(trips.into(), 0)
    }

    fn trip(&self, builder: &mut Builder<'_>, is_safe: Value, new_guard: &dyn Fn() -> Guard) -> Value {
        let mut guard = new_guard();
        for counter in self.loads.entered.iter().flatten() {
            if let Formula::Counter { lower, upper, .. } = &**counter {
                guard.require_trip(builder, lower, upper);
            }
        }
        let is_entered = guard.finish(builder);
        let start = arith::AndI::emit(builder, is_safe, is_entered);
        self.claims.iter().fold(start, |is_safe, claim| {
            let test = |builder: &mut Builder<'_>| {
                let mut guard = new_guard();
                guard.require(builder, claim);
                vec![guard.finish(builder)]
            };
            let types = [builder.ty(is_safe)];
            let choice = scf::If::with_branches(builder, is_safe, &types, test, |_| vec![is_safe]);
            builder.result(choice.into(), 0)
        })
    }
}

struct Planner<'a> {
    ir: &'a Ir,
    nest: Op,
    formulas: Formulas<'a>,
    /// Those that subscripts are loaded from.
    arrays: Vec<Value>,
    loads: Loads,
}

impl Planner<'_> {
    fn claim(&mut self, check: quad::Check) -> Option<Claim> {
        let (ir, mut claim) = (self.ir, self.formulas.of_check(check)?);
        let (mut loops, mut outermost_facts) = (Vec::new(), None);
        for inner in self.path_to(check.into()) {
            let outer = ir.parent_op(inner)?;
            if ir.is::<scf::If>(outer) || ir.is::<affine::If>(outer) {
                let facts = facts_at(ir, &mut self.formulas, inner);
                // A condition that is not understood may be what keeps the check from failing.
                if facts.is_empty() && !tests_data(ir, outer) {
                    return None;
                }
                claim.facts.extend(facts.iter().cloned());
                outermost_facts = Some(facts);
            } else {
                loops.push(outer);
            }
        }
        let elements = elements_in([&claim.index, &claim.bound].into_iter().chain(&claim.facts));
        if elements.is_empty() {
            return Some(claim);
        }
        // The test branches on what it loads, which may be poison. So the nest must be sure to do so too.
        if outermost_facts.is_some_and(|facts| elements_in(&facts).len() < elements.len()) {
            return None;
        }
        let counters = loops.iter().map(|&op| self.counter_of(op)).collect::<Option<Vec<_>>>()?;
        let mut follows_loop = false;
        for element in elements {
            let Formula::Element { load, subscripts, .. } = &**element else { continue };
            if !self.path_to(load.op).all(|op| ir.parent_op(op).is_some_and(|outer| loops.contains(&outer))) {
                return None;
            }
            self.arrays.push(load.reference);
            for subscript in subscripts {
                follows_loop |= self.note_counter(subscript)?;
            }
        }
        // Otherwise the test would take as long as the checks.
        let saves_time = counters.len() > usize::from(follows_loop);
        self.loads.entered.push(counters);
        saves_time.then_some(claim)
    }

    /// The operation, and those around it inside the nest.
    fn path_to(&self, op: Op) -> impl Iterator<Item = Op> + use<> {
        let around = self.ir.ancestors(op).take_while(|&outer| outer != self.nest);
        std::iter::once(op).chain(around).collect::<Vec<_>>().into_iter()
    }

    /// The counter of a serial loop with a known step, whose bounds are not loaded.
    fn counter_of(&mut self, op: Op) -> Option<Rc<Formula>> {
        let ir = self.ir;
        let body = is_serial_loop(ir, op).then(|| ir.regions(op)[0])?;
        let variable = ir.region_arguments(body)[0];
        InductionVariable::of(ir, variable)?
            .step
            .filter(|step| ir.ty(variable).is_index() && step.signed() > 0)?;
        self.formulas.of(&Term::Value(variable)).filter(|counter| elements_in([counter]).is_empty())
    }

    /// Whether the subscript has a counter. There is no answer unless the test can find its very value.
    fn note_counter(&mut self, subscript: &Rc<Formula>) -> Option<bool> {
        let mut has_counter = false;
        for part in all_parts([subscript]) {
            if let Formula::Counter { lower, upper, .. } = &**part {
                let is_fixed =
                    !all_parts([lower, upper]).iter().any(|it| matches!(***it, Formula::Counter { .. }));
                let known = self.loads.counter.get_or_insert_with(|| part.clone());
                has_counter = (is_fixed && Rc::ptr_eq(known, part)).then_some(true)?;
            } else if matches!(**part, Formula::Binary(Step::Modulo, ..)) {
                return None;
            }
        }
        Some(has_counter)
    }

    /// Lists the arrays that must be apart. It fails if the nest does anything but load, store, check and compute.
    fn find_pairs(&mut self) -> Option<()> {
        let ir = self.ir;
        for op in ir.descendants(self.nest) {
            if let Some(Transfer { reference, is_store, .. }) = Transfer::of(ir, op) {
                let is_given = !ir.is_defined_inside(reference, self.nest) && can_test_overlap(ir, reference);
                if !is_given || is_store && self.arrays.contains(&reference) {
                    return None;
                }
                self.loads
                    .pairs
                    .extend(self.arrays.iter().filter(|_| is_store).map(|&read| (read, reference)));
            } else if ir.regions(op).is_empty() {
                (ir.is::<quad::Check>(op) || ir.is_free_of_effects(op)).then_some(())?;
            } else {
                (is_serial_loop(ir, op) || ir.is::<scf::If>(op) || ir.is::<affine::If>(op)).then_some(())?;
            }
        }
        self.loads.pairs.sort();
        self.loads.pairs.dedup();
        let mut all = self.arrays.iter();
        all.all(|&array| can_test_overlap(ir, array)).then_some(())
    }
}

fn is_serial_loop(ir: &Ir, op: Op) -> bool {
    ir.is::<scf::For>(op) || ir.is::<affine::For>(op)
}

/// The formulas and all that they are made of, each once.
fn all_parts<'f>(formulas: impl IntoIterator<Item = &'f Rc<Formula>>) -> Vec<&'f Rc<Formula>> {
    let (mut pending, mut seen, mut found) = (Vec::from_iter(formulas), FxHashSet::default(), Vec::new());
    while let Some(formula) = pending.pop() {
        if seen.insert(Rc::as_ptr(formula)) {
            pending.extend(formula.parts());
            found.push(formula);
        }
    }
    found
}

fn elements_in<'f>(formulas: impl IntoIterator<Item = &'f Rc<Formula>>) -> Vec<&'f Rc<Formula>> {
    let mut parts = all_parts(formulas);
    parts.retain(|part| matches!(***part, Formula::Element { .. }));
    parts
}
