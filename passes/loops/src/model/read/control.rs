//! Reading loops and choices.

use terrace_dialects::affine;
use terrace_ir::{Ir, Op, OpKind, Region};

use super::Reader;
use crate::Result;
use crate::linear::{Linear, Var};
use crate::model::trace::Segment;
use crate::model::{Access, Action};

const MOST_LOOPS_DEEP: usize = 8;

impl Reader<'_> {
    /// Reads a region whose yielded values go to `homes`.
    fn region_into(&mut self, region: Region, homes: &[Access]) -> Result<()> {
        let ir = self.ir;
        if let Some(block) = ir.entry_block(region) {
            for (&yielded, home) in ir.operands(ir.terminator(region)).iter().zip(homes) {
                let mut value = yielded;
                // A value that passes through several loops in turn keeps its home in all.
                while ir.has_one_use(value) && ir.defining_block(value) == Some(block) {
                    self.homes.insert(value, home.clone());
                    let Some(counted) = ir.defined_by::<affine::For>(value) else { break };
                    let position = ir.results(counted.op()).iter().position(|result| result == value);
                    value = counted.initial(ir)[position.expect("it is a result")];
                }
            }
        }
        let yielded = self.region(region)?;
        homes.iter().zip(yielded).for_each(|(home, value)| self.assign(home.clone(), value));
        Ok(())
    }

    pub(super) fn load_results(&mut self, op: Op, homes: Vec<Access>) {
        let steps = homes.into_iter().map(|home| self.trace.load(home)).collect();
        self.define(self.ir.results(op), steps);
    }

    pub(super) fn unrolled(&mut self, counted: affine::For) -> Result<()> {
        let ir = self.ir;
        let first = counted.bounds(ir)[0]
            .evaluate(&|value| ir.constant_int(value))
            .and_then(|it| it.into_iter().max());
        let first = first.filter(|first| first.unsigned_abs().max(counted.step(ir).unsigned_abs()) < 1 << 30);
        let first = first.ok_or_else(|| self.obstacle(counted, "counts with very large numbers"))?;
        let mut carried = self.all(counted.op(), counted.initial(ir))?;
        for trip in 0..counted.trip_count(ir).unwrap_or(0) as i64 {
            self.indices.define(counted.variable(ir), (first + trip * counted.step(ir)).into());
            self.define(counted.carried(ir).iter().copied(), carried);
            carried = self.region(counted.body(ir))?;
        }
        self.define(ir.results(counted.op()), carried);
        Ok(())
    }

    /// The loop's variable in terms of its counter, which steps by one, and the bounds of that.
    fn counter(&mut self, counted: affine::For, own: Var) -> Option<(Linear, Vec<Linear>)> {
        let counter = Linear::from(own);
        let ([lower, upper], step) = (counted.bounds(self.ir), counted.step(self.ir));
        let (variable, mut bounds) = match *lower.map.results {
            _ if step == 1 => (counter.clone(), self.indices.bounds(&counter, lower, false)?),
            [first] if (2..1 << 12).contains(&step) => (
                self.indices.expression(first, lower.dims_and_symbols())? + counter.clone() * step,
                vec![counter],
            ),
            _ => return None,
        };
        bounds.extend(self.indices.bounds(&variable, upper, true)?);
        // A window that slides with the loops around is counted from where it starts.
        let rest = |row: &Linear| {
            row.substitute(|var| (var == own || !matches!(var, Var::Iter(_))).then(Linear::default))
                - row.constant
        };
        let side = |sign| bounds.iter().filter(move |row| row.coefficient(own) == sign).map(rest);
        let start =
            side(-1).find(|upper| !upper.terms().is_empty() && side(1).any(|lower| lower == -upper.clone()));
        let slid = |row: &Linear| {
            row.substitute(|var| start.clone().filter(|_| var == own).map(|start| start + own))
        };
        Some((slid(&variable), bounds.iter().map(slid).collect()))
    }

    /// Reads a loop, and gives the places that hold its results.
    pub(super) fn counted_loop(&mut self, counted: affine::For) -> Result<Vec<Access>> {
        let (ir, outer) = (self.ir, self.trace.segment().clone());
        let own = Var::Iter(outer.loops.len());
        if self.trace.guard.is_some() {
            return Err(self.obstacle(counted, "runs only under a condition on data"));
        } else if outer.loops.len() == MOST_LOOPS_DEEP {
            return Err(self.obstacle(counted, "is too deep in the nest"));
        }
        let counter = self.counter(counted, own);
        let (variable, bounds) =
            counter.ok_or_else(|| self.obstacle(counted, "has bounds that are not linear"))?;
        let homes = self.homes_of(counted.op())?;
        let initial = self.all(counted.op(), counted.initial(ir))?;
        homes.iter().zip(initial).for_each(|(home, value)| self.assign(home.clone(), value));

        let largest = bounds.iter().map(|bound| self.indices.magnitude(&bound.without(own))).max();
        self.indices.magnitudes.push(largest.unwrap_or(0));
        self.indices.define(counted.variable(ir), variable);
        let (number, start) = (self.trace.loops.len(), self.trace.steps.len());
        self.trace.loops.push(start..start);
        let (loops, domain) =
            ([&outer.loops[..], &[number]].concat(), [outer.domain.clone(), bounds].concat());
        self.trace.begin(Segment { loops, domain, start });
        let carried = homes.iter().map(|home| self.trace.load(home.clone())).collect();
        self.define(counted.carried(ir).iter().copied(), carried);
        self.region_into(counted.body(ir), &homes)?;
        self.trace.loops[number].end = self.trace.steps.len();
        self.indices.magnitudes.pop();
        self.trace.begin(outer);
        Ok(homes)
    }

    pub(super) fn choice_by_counters(&mut self, choice: affine::If) -> Result<()> {
        let (ir, op) = (self.ir, choice.op());
        let mut constraints = Vec::new();
        for constraint in &choice.condition(ir).constraints {
            let linear = self.indices.expression(constraint.expr, choice.dims_and_symbols(ir));
            let linear = linear.ok_or_else(|| self.obstacle(op, "has a condition that is not linear"))?;
            constraints.extend(linear.is_zero().into_iter().take(1 + usize::from(constraint.is_equality)));
        }
        let is_homeless = ir.results(op).iter().any(|result| !self.homes.contains_key(&result));
        if self.trace.guard.is_some() || is_homeless && !has_loop(ir, op) {
            let mut holds = self.truth(true);
            for constraint in constraints {
                let (own, no) = (
                    self.trace.push(Action::Holds(constraint), &[], ir.context().bool_type()),
                    self.truth(false),
                );
                holds = self.select(holds, own, no);
            }
            return self.guarded(op, holds);
        }
        let (outer, homes) = (self.trace.segment().clone(), self.homes_of(op)?);
        let (first_step, known_branches) = (self.trace.steps.len(), self.other_branches.len());
        // The rest is not convex, but the points that fail first at each constraint are.
        let failing =
            (0..constraints.len()).map(|at| [&constraints[..at], &[constraints[at].negated()]].concat());
        let branches = failing.map(|piece| (choice.else_region(ir), piece));
        for (region, piece) in [(choice.then_region(ir), constraints.clone())].into_iter().chain(branches) {
            self.other_branches.push(first_step..self.trace.steps.len());
            self.trace.begin(Segment { domain: [outer.domain.clone(), piece].concat(), ..outer.clone() });
            self.region_into(region, &homes)?;
        }
        self.other_branches.truncate(known_branches);
        self.trace.begin(outer);
        self.load_results(op, homes);
        Ok(())
    }

    fn truth(&mut self, truth: bool) -> usize {
        let context = self.ir.context();
        self.trace.push(Action::Constant(context.bool_attr(truth)), &[], context.bool_type())
    }

    fn select(&mut self, condition: usize, then: usize, otherwise: usize) -> usize {
        self.trace.push(Action::Select, &[condition, then, otherwise], self.trace.steps[then].ty)
    }

    /// Reads both regions of a choice as one run of steps.
    pub(super) fn guarded(&mut self, op: Op, condition: usize) -> Result<()> {
        let (outer, no, yes) = (self.trace.guard, self.truth(false), self.truth(true));
        let (mut yielded, mut branches) = (Vec::new(), Vec::new());
        for (&region, own) in self.ir.regions(op).iter().zip([condition, self.select(condition, no, yes)]) {
            // A select, as the inner condition may be poison where the outer one is false.
            let guard = outer.map_or(own, |outer| self.select(outer, own, no));
            self.trace.guard = Some(guard);
            branches.push((self.trace.steps.len(), guard));
            yielded.push(self.region(region)?);
        }
        self.trace.guard = outer;
        self.trace.merge_stores([branches[0], branches[1]], condition);
        let pairs = yielded[0].iter().zip(&yielded[1]);
        let results = pairs.map(|(&then, &otherwise)| self.select(condition, then, otherwise)).collect();
        self.define(self.ir.results(op), results);
        Ok(())
    }
}

fn has_loop(ir: &Ir, op: Op) -> bool {
    ir.descendants(op).any(|inner| ir.is::<affine::For>(inner))
}
