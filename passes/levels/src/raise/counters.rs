//! The values that a loop carries and adds an invariant to on each trip.

use terrace_dialects::{affine, arith, quad, scf};
use terrace_ir::{Block, Definition, Ir, Op, Value};

use super::form::Form;
use super::plan::Planner;
use super::poly::Var;
use super::read::{has_nsw, integer_cast, width_of};
use super::unknowns::Meaning;

/// How many operations are looked at on the way from a counter's next value back to the counter.
const LONGEST_WAY: usize = 24;

/// What an `scf.while`, an `scf.for` or an `affine.for` carries.
#[derive(Clone, Copy)]
pub(super) struct Carrier<'a> {
    pub op: Op,
    /// Where each trip starts.
    pub header: Block,
    pub arguments: &'a [Value],
    pub initial: &'a [Value],
    pub next: &'a [Value],
}

impl<'a> Carrier<'a> {
    pub fn of(ir: &'a Ir, op: Op) -> Option<Self> {
        let initial = (ir.cast::<scf::While>(op).map(|it| it.initial(ir)))
            .or_else(|| ir.cast::<scf::For>(op).map(|it| it.initial(ir)))
            .or_else(|| ir.cast::<affine::For>(op).map(|it| it.initial(ir)))?;
        let header = ir.entry_block(ir.regions(op)[0])?;
        let arguments = &ir.arguments(header)[usize::from(!ir.is::<scf::While>(op))..];
        Some(Self {
            op,
            header,
            arguments,
            initial,
            next: ir.operands(ir.terminator(*ir.regions(op).last()?)),
        })
    }

    /// What the first region of an `scf.while` passes for an argument of the second; otherwise the value.
    pub fn source(self, ir: &Ir, value: Value) -> Value {
        match (ir.definition(value), ir.cast::<scf::While>(self.op)) {
            (Definition::Argument(block, index), Some(op))
                if ir.block_region(block) == Some(op.after(ir)) =>
            {
                op.test(ir).operands(ir)[index]
            }
            _ => value,
        }
    }
}

/// What is added to a counter. It is exact if the counter is poison once it has wrapped.
#[derive(Clone)]
pub(super) struct Step {
    pub form: Form,
    pub is_inbounds: bool,
}

impl Step {
    fn then(self, more: &Form, is_inbounds: bool) -> Self {
        Self { form: self.form.plus(more), is_inbounds: self.is_inbounds && is_inbounds }
    }
}

/// A search for what a value has more than a carried one.
struct Search<'a> {
    carrier: Carrier<'a>,
    argument: Value,
    enters_loops: bool,
    fuel: usize,
}

impl<'a> Planner<'a> {
    /// What each trip adds to the carried value at this position.
    pub fn step(&mut self, carrier: Carrier<'a>, position: usize, enters_loops: bool) -> Option<Step> {
        self.gain(carrier, position, carrier.next[position], enters_loops)
    }

    fn gain(
        &mut self,
        carrier: Carrier<'a>,
        position: usize,
        value: Value,
        enters_loops: bool,
    ) -> Option<Step> {
        let argument = carrier.arguments[position];
        width_of(self.ir.ty(argument))?;
        self.trace(&mut Search { carrier, argument, enters_loops, fuel: LONGEST_WAY }, value)
    }

    fn trace(&mut self, search: &mut Search<'a>, value: Value) -> Option<Step> {
        let ir = self.ir;
        let value = search.carrier.source(ir, value);
        if value == search.argument {
            return Some(Step { form: Form::exact(0.into()), is_inbounds: true });
        }
        search.fuel = search.fuel.checked_sub(1)?;
        let op = ir.defining_op(value).filter(|_| ir.is_defined_inside(value, search.carrier.op))?;
        if let Some(offset) = ir.cast::<quad::Offset>(op) {
            let (so_far, scope) = (self.trace(search, offset.base(ir))?, self.scope_of(op));
            let bytes = self.in_bytes(offset, scope)?;
            Some(so_far.then(&bytes, offset.inbounds(ir)))
        } else if ir.is::<arith::AddI>(op) || ir.is::<arith::SubI>(op) {
            let (lhs, rhs, adds) = (ir.operands(op)[0], ir.operands(op)[1], ir.is::<arith::AddI>(op));
            let (so_far, addend) = match self.trace(search, lhs) {
                Some(so_far) => (so_far, rhs),
                None => (self.trace(search, rhs).filter(|_| adds)?, lhs),
            };
            let addend = self.form(addend)?.exact_if(has_nsw(ir, op));
            Some(so_far.then(&if adds { addend } else { addend.negated() }, true))
        } else if let Some((operand, _)) = integer_cast(ir, op) {
            let is_wide_enough = width_of(ir.ty(operand))? >= width_of(ir.ty(search.argument))?;
            let so_far = self.trace(search, operand).filter(|_| is_wide_enough)?;
            Some(Step { form: so_far.form.exact_if(false), ..so_far })
        } else {
            let (initial, total) = self.total_gain(Some(value).filter(|_| search.enters_loops)?)?;
            Some(self.trace(search, initial)?.then(&total.form, total.is_inbounds))
        }
    }

    /// For the result of a loop that is what became of a counter: its first value, and all that was added.
    fn total_gain(&mut self, result: Value) -> Option<(Value, Step)> {
        let ir = self.ir;
        let Definition::Result(op, index) = ir.definition(result) else { return None };
        let carrier = Carrier::of(ir, op).filter(|_| self.is_inside(result))?;
        self.tentatively(|this| {
            let (position, rest) = match ir.cast::<scf::While>(op).map(|it| it.test(ir).operands(ir)[index]) {
                Some(last) => (0..carrier.arguments.len())
                    .find_map(|position| Some((position, this.gain(carrier, position, last, true)?)))?,
                None => (index, Step { form: Form::exact(0.into()), is_inbounds: true }),
            };
            let repeats = this.repeats(carrier)?;
            let step = this.step(carrier, position, true)?;
            let trip = this.prover.unknowns.var(Meaning::Trip(op));
            if [&step, &rest].iter().any(|it| this.prover.unknowns.level(&it.form.poly) >= Some(trip)) {
                return None;
            }
            let total = this.product(&step.form, &repeats)?;
            Some((carrier.initial[position], rest.then(&total, step.is_inbounds)))
        })
    }

    pub fn result_of_loop(&mut self, result: Value) -> Option<Form> {
        let (initial, total) = self.total_gain(result)?;
        Some(self.form(initial)?.moved(&total.form, total.is_inbounds))
    }

    /// Finds the counters that are not among `steps` yet, and says what each is on trip number `trip`.
    pub fn find_counters(
        &mut self,
        carrier: Carrier<'a>,
        trip: Var,
        steps: &mut [Option<Step>],
        enters_loops: bool,
    ) {
        let scope = self.scope_of(carrier.op);
        for (position, found) in steps.iter_mut().enumerate().filter(|(_, found)| found.is_none()) {
            let step = self.step(carrier, position, enters_loops);
            let Some(step) = step.filter(|step| self.prover.unknowns.level(&step.form.poly) < Some(trip))
            else {
                continue;
            };
            let first = self.sharpened(carrier.initial[position], scope);
            if let Some((first, gain)) = first.zip(self.product(&self.plain(trip.into()), &step.form)) {
                self.bind(carrier.arguments[position], first.moved(&gain, step.is_inbounds));
            }
            *found = Some(step);
        }
    }
}
