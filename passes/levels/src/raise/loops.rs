//! Choosing the `affine.for` that a loop becomes.

use terrace_dialects::loops::takes_stack;
use terrace_dialects::{affine, scf};
use terrace_ir::Op;

use super::counters::{Carrier, Step};
use super::plan::Planner;
use super::poly::{Poly, gcd};
use super::prove::{Needs, Scope};
use super::read::width_of;
use super::trips::{Count, MAY_WRAP, NOT_AFFINE};
use super::unknowns::INDEX;

/// The `affine.for` that a loop becomes. Its polynomials are presented.
pub(super) struct Counted {
    pub op: Op,
    pub lower: Vec<Poly>,
    pub upper: Vec<Poly>,
    pub step: i64,
    /// For each carried value that is a counter, what each trip adds.
    pub steps: Vec<Option<Step>>,
    /// The counter that has the values of the new variable.
    pub leader: Option<usize>,
    /// Whether the first region of an `scf.while` is its body, rather than its test.
    pub is_tested_last: bool,
}

impl<'a> Planner<'a> {
    /// Plans the loop, and gives its blocks their scopes.
    pub fn raise_loop(&mut self, carrier: Carrier<'a>) -> Result<(Counted, Needs), &'static str> {
        let (ir, around) = (self.ir, self.scope_of(carrier.op));
        if ir.is::<scf::While>(carrier.op) && takes_stack(ir, carrier.op) {
            return Err("it takes stack memory");
        } else if !ir.arguments(carrier.header).iter().all(|&it| affine::may_be_dimension(ir, it)) {
            return Err("an affine.apply takes its counter as a symbol");
        }
        let mut count = self.count(carrier)?;
        self.enter_body(carrier, &count);
        let (leader, first, step) = self.choose_variable(carrier, &mut count);
        let (span, mut needs) = (count.span.clone(), count.needs.clone());
        let mut bound = |this: &mut Self, poly: &Poly, is_max| -> Result<Vec<Poly>, &'static str> {
            let parts = this.prover.unknowns.alternatives(poly, is_max).ok_or(NOT_AFFINE)?;
            let is_whole = parts.len() == 1 || poly.vars().next().is_some_and(|var| *poly == var.into());
            let is_computed = count.limits.iter().any(|(limit, width)| {
                let gap = (poly - limit).as_constant();
                gap.is_some_and(|gap| gap == 0 && is_whole || *width <= 32 && gap.abs() < 1 << 40)
            });
            let presented =
                parts.iter().map(|part| this.prover.unknowns.present(part)).collect::<Option<_>>();
            for part in parts.iter().filter(|_| !is_computed) {
                needs.add(
                    &this
                        .prover
                        .require_within(around, part, INDEX)
                        .ok_or("its bounds may not fit an index")?,
                );
            }
            presented.ok_or(NOT_AFFINE)
        };
        let (lower, upper) = (bound(self, &first, true)?, bound(self, &(&first + &span), false)?);
        self.prover.unknowns.set_origin(count.trip, first, step);
        // Other counters are found by a signed division of the distance gone.
        let is_short = step == 1 || self.prover.proves(around, &(-&span + INDEX.1));
        if is_short {
            self.find_counters(carrier, count.trip, &mut count.steps, true);
        }
        let mut steps = count.steps;
        for (position, found) in steps.iter_mut().enumerate() {
            if !is_short && leader != Some(position) && found.is_some() {
                needs.add(&self.prover.require(around, &(-&span + INDEX.1)).ok_or(MAY_WRAP)?);
            }
            *found = found.take().and_then(|mut step| {
                step.form.poly = self.prover.unknowns.present(&step.form.poly)?;
                needs.add(&step.form.needs);
                Some(step)
            });
        }
        let (step, is_tested_last) = (i64::try_from(step).map_err(|_| MAY_WRAP)?, count.is_tested_last);
        Ok((Counted { op: carrier.op, lower, upper, step, steps, leader, is_tested_last }, needs))
    }

    /// The counter that the new variable follows, if any, with its first value and its step.
    fn choose_variable(&mut self, carrier: Carrier<'a>, count: &mut Count) -> (Option<usize>, Poly, i128) {
        if let Some(first) = &count.first {
            return (None, first.clone(), count.step);
        }
        let counters = count.steps.iter().zip(carrier.arguments).enumerate();
        let firsts: Vec<_> = counters
            .filter_map(|(position, (step, argument))| {
                let form = self.forms.get(argument).filter(|form| form.base.is_none())?;
                Some((
                    position,
                    step.as_ref()?.form.poly.as_constant()?,
                    form.poly.split(count.trip).0,
                    form.is_exact,
                ))
            })
            .collect();
        let unknowns = &mut self.prover.unknowns;
        for (position, step, first, is_exact) in &firsts {
            let is_plain = unknowns.present(first).is_some();
            if *step == count.step
                && (is_plain || unknowns.alternatives(first, true).is_some_and(|it| it.len() > 1))
            {
                let width = width_of(self.ir.ty(carrier.arguments[*position])).filter(|_| *is_exact);
                count.limits.extend(width.map(|width| (first.clone(), width)));
                return (Some(*position), first.clone(), count.step);
            } else if *step == -count.step && !is_plain {
                // It goes down from the least of several numbers, so its negation goes up from the greatest.
                return (None, -first, count.step);
            }
        }
        let divisor = gcd(count.step, count.span.content());
        count.span = (&count.span + (divisor - 1)).divided(divisor);
        (None, Poly::default(), count.step / divisor)
    }

    pub fn enter_body(&mut self, carrier: Carrier<'a>, count: &Count) {
        let (ir, around) = (self.ir, self.scope_of(carrier.op));
        let scope = self.prover.enter(
            around,
            Scope {
                facts: vec![&count.span - &Poly::term(&[count.trip], count.step) - 1],
                is_certain: true,
                needs: count.needs.clone(),
                trip: Some((count.trip, Some((count.span.clone(), count.step)))),
                parent: None,
            },
        );
        let regions = ir.regions(carrier.op);
        for &region in &regions[if count.is_tested_last { 0 } else { regions.len() - 1 }..] {
            self.set_scope(ir.entry_block(region).expect("a loop has a body"), scope);
        }
    }
}
