//! Counting the trips of a loop.

use terrace_analysis::speculation::is_safe_to_speculate;
use terrace_dialects::arith::CmpIPredicate;
use terrace_dialects::{affine, quad, scf};
use terrace_ir::{EffectKind, Ir, Region, Traits, Value};

use super::conditions::Comparison;
use super::counters::{Carrier, Step};
use super::form::Form;
use super::plan::Planner;
use super::poly::{Poly, Var};
use super::prove::{Needs, Scope, ScopeId};
use super::read::{integer_cast, width_of};
use super::unknowns::{INDEX, Meaning, Range, range_of};

const NOT_COUNTED: &str = "its test does not compare a counter with a bound";
pub(super) const NOT_AFFINE: &str = "its bounds are not affine in the counters around it";
pub(super) const MAY_WRAP: &str = "its counter may wrap";

/// A loop makes the trips for which `trip * step < span`.
pub(super) struct Count {
    pub trip: Var,
    pub span: Poly,
    pub step: i128,
    pub needs: Needs,
    /// What its own variable starts as, if it has one.
    pub first: Option<Poly>,
    /// Exact forms that the loop computes, with their widths.
    pub limits: Vec<(Poly, u32)>,
    pub steps: Vec<Option<Step>>,
    pub is_tested_last: bool,
}

/// One side of a loop's test.
struct Side {
    form: Form,
    /// If it changes and may wrap, where it must stay.
    range: Option<Range>,
}

/// Whether the `scf.while` has its work before its test. It must have it on one side alone.
fn is_tested_last(ir: &Ir, op: scf::While) -> Option<bool> {
    let work = |region: Region| {
        ir.blocks(region).flat_map(|it| ir.ops(it)).filter(|&it| !ir.has(it, Traits::TERMINATOR))
    };
    let only_reads = |op| {
        ir.all_effects(op, |effect| effect.kind == EffectKind::Read)
            && ir.descendants(op).chain([op]).all(|it| ir.regions(it).is_empty() || ir.is::<scf::If>(it))
    };
    if work(op.after(ir)).next().is_some() && work(op.before(ir)).all(only_reads) {
        return Some(false);
    }
    work(op.after(ir)).all(|it| is_safe_to_speculate(ir, it)).then_some(true)
}

impl<'a> Planner<'a> {
    /// How often the loop passes its carried values on.
    pub fn repeats(&mut self, carrier: Carrier<'a>) -> Option<Form> {
        let (count, around) = (self.count(carrier).ok()?, self.scope_of(carrier.op));
        self.enter_body(carrier, &count);
        let (rounded, mut needs) = (&count.span + (count.step - 1), count.needs);
        needs.add(&self.prover.require_within(around, &rounded, INDEX)?);
        let mut trips = self.prover.unknowns.quotient(&rounded, count.step);
        if !self.prover.proves(around, &rounded) {
            trips = self.prover.unknowns.extreme(true, [trips, Poly::default()]);
        }
        Some(self.plain(trips - i128::from(count.is_tested_last)).needing(&needs))
    }

    pub fn count(&mut self, carrier: Carrier<'a>) -> Result<Count, &'static str> {
        let (ir, op, around) = (self.ir, carrier.op, self.scope_of(carrier.op));
        let trip = self.prover.unknowns.var(Meaning::Trip(op));
        let mut steps = vec![None; carrier.arguments.len()];
        if let Some(op) = ir.cast::<scf::While>(op) {
            let is_last = is_tested_last(ir, op).ok_or("it has effects on both sides of its test")?;
            let scope = self
                .prover
                .enter(around, Scope { is_certain: true, trip: Some((trip, None)), ..Scope::default() });
            self.set_scope(carrier.header, scope);
            self.find_counters(carrier, trip, &mut steps, false);
            let count = Count { steps, is_tested_last: is_last, ..self.count_by_tests(op, trip, around)? };
            if !is_last {
                return Ok(count);
            }
            let span = &count.span + count.step;
            let needs = self
                .prover
                .require(around, &(&span - 1))
                .ok_or("it runs once even if it starts beyond its bound")?;
            return Ok(Count { span, needs: needs.with(&count.needs), ..count });
        }
        let (lower, upper, step, is_signed) = if let Some(op) = ir.cast::<scf::For>(op) {
            let is_signed = !op.unsigned(ir);
            let step = ir.constant_i64(op.step(ir)).ok_or("its step is not a constant")?;
            (
                self.number(op.lower(ir), is_signed, around),
                self.number(op.upper(ir), is_signed, around),
                step,
                is_signed,
            )
        } else {
            let op = ir.cast::<affine::For>(op).ok_or(NOT_COUNTED)?;
            let [lower, upper] = op.bounds(ir);
            (
                self.extreme_of_map(lower, true, around),
                self.extreme_of_map(upper, false, around),
                op.step(ir),
                true,
            )
        };
        let ((lower, upper), step) =
            (lower.zip(upper).filter(|_| step > 0).ok_or(NOT_AFFINE)?, i128::from(step));
        let variable = ir.arguments(carrier.header)[0];
        let width = width_of(ir.ty(variable)).ok_or(NOT_AFFINE)?;
        let (span, needs) = (&upper.poly - &lower.poly, upper.needs.with(&lower.needs));
        let gain = Form { strides: vec![step.into()], ..Form::exact(Poly::term(&[trip], step)) };
        self.bind(variable, lower.clone().plus(&gain).exact_if(is_signed));
        let limits = [lower.poly.clone(), upper.poly].map(|limit| (limit, width));
        let limits = limits.into_iter().filter(|_| is_signed || width < 64).collect();
        Ok(Count { trip, span, step, needs, first: Some(lower.poly), limits, steps, is_tested_last: false })
    }

    /// How many times the condition of the loop holds before it first fails.
    fn count_by_tests(&mut self, op: scf::While, trip: Var, around: ScopeId) -> Result<Count, &'static str> {
        let tests = self.comparisons(op.test(self.ir).condition(self.ir), true).ok_or(NOT_COUNTED)?;
        let counts = tests.into_iter().map(|test| self.count_by_test(test, trip, around));
        let mut counts = counts.collect::<Result<Vec<_>, _>>()?;
        let mut count = counts.pop().ok_or(NOT_COUNTED)?;
        for other in counts {
            if other.step != count.step {
                return Err(NOT_COUNTED);
            }
            for span in [&count.span, &other.span] {
                count.needs.add(&self.prover.require_within(around, span, INDEX).ok_or(MAY_WRAP)?);
            }
            count.span = self.prover.unknowns.extreme(false, [count.span, other.span]);
            count.needs.add(&other.needs);
        }
        Ok(count)
    }

    fn count_by_test(&mut self, test: Comparison, trip: Var, around: ScopeId) -> Result<Count, &'static str> {
        let (lhs, rhs) = self.tested(test.lhs, trip).zip(self.tested(test.rhs, trip)).ok_or(NOT_COUNTED)?;
        let ((lhs, left_range), (rhs, right_range)) = (lhs, rhs);
        let is_inequality = test.predicate == CmpIPredicate::Ne;
        // Addresses in one allocation are in the order of their offsets.
        let is_one_object = lhs.base.zip(rhs.base).is_some_and(|(left, right)| {
            left.root == right.root && left.is_inbounds && right.is_inbounds && lhs.is_exact && rhs.is_exact
        });
        let is_signed = test.predicate.is_signed() || is_inequality;
        let mut side = |value, form: Form, narrow: Option<Range>| {
            if let Some((least, most)) = narrow {
                Ok(Side { form, range: Some((if is_signed { least } else { 0 }, most)) })
            } else if is_one_object || is_inequality {
                Ok(Side { form, range: None })
            } else {
                self.side(value, form, is_signed, trip, around).ok_or(MAY_WRAP)
            }
        };
        let sides = [side(test.lhs, lhs, left_range)?, side(test.rhs, rhs, right_range)?];
        let (mut span, slope) = (&sides[1].form.poly - &sides[0].form.poly).split(trip);
        let mut step = -slope.as_constant().ok_or("its step is not a constant")?;
        if is_inequality && step < 0 {
            (span, step) = (-&span, -step);
        }
        let is_fixed = self.prover.unknowns.level(&span) < Some(trip);
        if step <= 0 || !is_fixed || test.predicate == CmpIPredicate::Eq {
            return Err(NOT_COUNTED);
        }
        let width = width_of(self.ir.ty(test.lhs)).ok_or(NOT_COUNTED)?;
        let mut needs = sides[0].form.needs.clone().with(&sides[1].form.needs);
        if is_inequality {
            // A counter that missed its bound would go on until it was poison, unless the program stopped.
            let never_wraps =
                is_one_object || sides.iter().all(|it| it.form.is_exact && it.form.base.is_none());
            if !(never_wraps && self.is_quiet) {
                let range = (0, range_of(width, width == 64).1);
                needs.add(&self.prover.require_within(around, &span, range).ok_or(MAY_WRAP)?);
                let remainder = &span - &(self.prover.unknowns.quotient(&span, step) * step);
                let is_testable = !self.prover.unknowns.varies(&remainder);
                needs.add(
                    &is_testable.then(|| self.prover.test(vec![-&remainder])).flatten().ok_or(MAY_WRAP)?,
                );
            }
        } else {
            span = span + (1 - test.gap());
        }
        let facts = vec![&span - &Poly::term(&[trip], step) - 1];
        let trips = Some((trip, Some((span.clone(), step))));
        let body = self.prover.enter(around, Scope { facts, trip: trips, ..Scope::default() });
        for (poly, range) in sides.iter().filter_map(|side| Some((&side.form.poly, side.range?))) {
            let (first, slope) = poly.split(trip);
            needs.add(&self.prover.require_within(around, &first, range).ok_or(MAY_WRAP)?);
            needs.add(&self.prover.require_within(body, &(poly + &slope), range).ok_or(MAY_WRAP)?);
        }
        let is_limit =
            |side: &&Side| side.form.is_exact && side.form.base.is_none() && (is_signed || width < 64);
        let limits =
            sides.iter().filter(is_limit).map(|side| (side.form.poly.split(trip).0, width)).collect();
        Ok(Count { trip, span, step, needs, first: None, limits, steps: Vec::new(), is_tested_last: false })
    }

    /// The form of a side of a loop's test. For the extension of a counter that may wrap, it is that of the
    /// counter, with the range in which the two are equal.
    fn tested(&mut self, value: Value, trip: Var) -> Option<(Form, Option<Range>)> {
        let ir = self.ir;
        if let Some((narrow, is_signed)) = ir.defining_op(value).and_then(|op| integer_cast(ir, op))
            && let Some(width) = width_of(ir.ty(narrow)).filter(|&width| Some(width) < width_of(ir.ty(value)))
            && let Some(form) =
                self.form(narrow).filter(|it| it.poly.mentions(trip) && !(it.is_exact && is_signed))
        {
            return Some((form.exact_if(false), Some(range_of(width, is_signed))));
        }
        Some((self.form(value)?, None))
    }

    fn side(
        &mut self,
        value: Value,
        form: Form,
        is_signed: bool,
        trip: Var,
        around: ScopeId,
    ) -> Option<Side> {
        let ir = self.ir;
        if quad::is_ptr(ir.ty(value)) {
            Some(Side { form, range: Some((0, INDEX.1)) })
        } else if !form.poly.mentions(trip) {
            Some(Side { form: self.number(value, is_signed, around)?, range: None })
        } else {
            let range =
                (!(form.is_exact && is_signed)).then_some(range_of(width_of(ir.ty(value))?, is_signed));
            Some(Side { form, range })
        }
    }
}
