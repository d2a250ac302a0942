//! Reading a nest from the IR.
//!
//! Carried values become elements of arrays, choices by data become guards, and short inner loops are unrolled.

use std::ops::Range;

use rustc_hash::FxHashMap;
use terrace_analysis::alias::Transfer;
use terrace_analysis::speculation::is_safe_to_speculate;
use terrace_dialects::affine::AnyAccess;
use terrace_dialects::arith::AtomicRMWKind;
use terrace_dialects::{affine, arith, memref, scf, ub};
use terrace_ir::affine::{AffineExpr, AffineExprKind};
use terrace_ir::{FloatKind, Ir, Op, OpKind, Region, Traits, Type, Value};

use super::indices::Indices;
use super::trace::{Segment, Trace};
use super::{Access, Action, Array, Nest, Subscript, borders, narrow, reductions, slice, trips};
use crate::linear::{Linear, Var};
use crate::{Obstacle, Result};

const MOST_STEPS: usize = 2000;
const MOST_WITH_BORDERS: usize = 32;
const MOST_LOOPS_DEEP: usize = 8;
/// Inner loops are unrolled while that makes no more copies, and no more operations, than these.
const UNROLLED: (u128, u128) = (27, 300);

/// The nest whose outermost loops are `roots`. With `fast_math`, sums of floats may be reordered.
pub(crate) fn read(ir: &Ir, roots: &[Op], fast_math: bool) -> Result<Nest> {
    let mut reader = Reader {
        ir,
        indices: Indices::new(ir, roots),
        trace: Trace::new(ir.location(roots[0])),
        values: FxHashMap::default(),
        homes: FxHashMap::default(),
        other_branches: Vec::new(),
    };
    let (mut numbers, mut results) = (Vec::new(), Vec::new());
    for counted in roots.iter().filter_map(|&root| ir.cast::<affine::For>(root)) {
        numbers.push(reader.trace.loops.len());
        results.extend(reader.counted_loop(counted)?.iter().map(|home| home.array));
    }
    let whole = slice::statements(ir, &mut reader.trace);
    let split: Vec<_> = whole.iter().flat_map(|statement| borders::split(ir, statement)).collect();
    let mut statements = if split.len() <= MOST_WITH_BORDERS { split } else { whole };
    for statement in &mut statements {
        statement.body =
            narrow::narrowed(ir, reductions::find(ir, std::mem::take(&mut statement.body), fast_math));
    }
    trips::estimate(ir, &reader.trace.arrays, &mut statements);
    Ok(Nest {
        params: reader.indices.params,
        arrays: reader.trace.arrays,
        statements,
        roots: numbers,
        results,
    })
}

struct Reader<'a> {
    ir: &'a Ir,
    indices: Indices<'a>,
    trace: Trace,
    /// The step that gives each value.
    values: FxHashMap<Value, usize>,
    /// Where a value is bound to end up, and so may be kept from the start.
    homes: FxHashMap<Value, Access>,
    /// The steps of the branches that were not taken to get here.
    other_branches: Vec<Range<usize>>,
}

fn is_number(ty: Type) -> bool {
    ty.is_index()
        || ty.is_signless_int() && matches!(ty.int_width(), Some(1 | 8 | 16 | 32 | 64))
        || matches!(ty.float_kind(), Some(FloatKind::F32 | FloatKind::F64))
}

/// How many copies of its innermost operations unrolling a loop and all inside it makes, if they are few.
fn copies(ir: &Ir, op: Op) -> Option<u128> {
    let own = if let Some(counted) = ir.cast::<affine::For>(op) { counted.trip_count(ir)? } else { 1 };
    let inner = ir.children(op).try_fold(1, |most: u128, child| Some(most.max(copies(ir, child)?)))?;
    Some(own.checked_mul(inner)?).filter(|&total| total <= UNROLLED.0 && !ir.is::<affine::If>(op))
}

fn has_loop(ir: &Ir, op: Op) -> bool {
    ir.descendants(op).any(|inner| ir.is::<affine::For>(inner))
}

impl Reader<'_> {
    fn obstacle(&self, op: impl Into<Op>, what: &str) -> Obstacle {
        let op = op.into();
        Obstacle { reason: format!("'{}' {what}", self.ir.name(op)), place: Some(self.ir.location(op)) }
    }

    fn value(&mut self, user: Op, value: Value) -> Result<usize> {
        let ty = self.ir.ty(value);
        if let Some(&step) = self.values.get(&value) {
            return Ok(step);
        } else if !is_number(ty) {
            return Err(self.obstacle(user, &format!("works on '{ty}'")));
        }
        let action = if self.indices.is_outside(value) {
            Action::Outside(value)
        } else {
            Action::Index(
                self.indices.value(value).ok_or_else(|| self.obstacle(user, "uses an unknown value"))?,
            )
        };
        Ok(self.trace.push(action, &[], ty))
    }

    fn all(&mut self, user: Op, values: &[Value]) -> Result<Vec<usize>> {
        values.iter().map(|&value| self.value(user, value)).collect()
    }

    fn define(&mut self, values: impl IntoIterator<Item = Value>, steps: Vec<usize>) {
        self.values.extend(values.into_iter().zip(steps));
    }

    /// Reads the one block of a region, and gives the steps for what it yields.
    fn region(&mut self, region: Region) -> Result<Vec<usize>> {
        let Some(block) = self.ir.entry_block(region) else { return Ok(Vec::new()) };
        let end = self.ir.terminator(region);
        self.ir.ops(block).take_while(|&op| op != end).try_for_each(|op| self.op(op))?;
        self.all(end, self.ir.operands(end))
    }

    fn op(&mut self, op: Op) -> Result<()> {
        let ir = self.ir;
        self.trace.location = ir.location(op);
        // What was linear in one unrolled copy need not be in the next.
        for result in ir.results(op) {
            self.values.remove(&result);
            self.indices.forget(result);
        }
        if self.trace.steps.len() > MOST_STEPS {
            return Err("it has too many operations".into());
        } else if let Some(counted) = ir.cast::<affine::For>(op) {
            let size = |copies| copies * ir.descendants(op).count() as u128;
            if copies(ir, op).is_some_and(|copies| size(copies) <= UNROLLED.1) {
                return self.unrolled(counted);
            }
            let homes = self.counted_loop(counted)?;
            self.load_results(op, homes);
        } else if let Some(choice) = ir.cast::<affine::If>(op) {
            self.choice_by_counters(choice)?;
        } else if let Some(choice) = ir.cast::<scf::If>(op) {
            let condition = self.value(op, choice.condition(ir))?;
            self.guarded(op, condition)?;
        } else if let Some(transfer) = Transfer::of(ir, op) {
            let access = self.access(transfer)?;
            if transfer.is_store {
                let value = self.value(op, transfer.value)?;
                self.assign(access, value);
            } else {
                self.values.insert(transfer.value, self.trace.load(access));
            }
        } else if let Some(linear) = self.indices.result(op) {
            self.indices.define(ir.result(op, 0), linear);
        } else {
            let step = self.computation(op)?;
            self.values.insert(ir.result(op, 0), step);
        }
        Ok(())
    }

    fn computation(&mut self, op: Op) -> Result<usize> {
        let ir = self.ir;
        let [result] = ir.results(op).to_vec()[..] else {
            return Err(self.obstacle(op, "is not understood"));
        };
        let ty = ir.ty(result);
        let extreme = (ir.cast::<affine::Min>(op).map(|min| (min.applied(ir), AtomicRMWKind::MinS)))
            .or(ir.cast::<affine::Max>(op).map(|max| (max.applied(ir), AtomicRMWKind::MaxS)))
            .or(ir.cast::<affine::Apply>(op).map(|apply| (apply.applied(ir), AtomicRMWKind::Assign)));
        if let Some((applied, kind)) = extreme {
            let results = applied.map.results.iter();
            let steps: Result<Vec<_>> =
                results.map(|&it| self.expression(op, it, applied.dims_and_symbols())).collect();
            let combine = |lhs, rhs| self.trace.push(Action::Combine((kind, None)), &[lhs, rhs], ty);
            return Ok(steps?.into_iter().reduce(combine).expect("the map has a result"));
        } else if !is_number(ty) {
            return Err(self.obstacle(op, &format!("gives '{ty}'")));
        }
        let is_division =
            ir.operands(op).len() == 2 && ir.name(op).starts_with("arith.") && ty.float_kind().is_none();
        let action = if let Some(constant) = ir.cast::<arith::Constant>(op) {
            Action::Constant(constant.value(ir))
        } else if ir.is::<arith::Select>(op) {
            Action::Select
        } else if !ir.has(op, Traits::ELEMENTWISE) && !ir.is::<ub::Poison>(op) || !ir.is_free_of_effects(op) {
            return Err(self.obstacle(op, "is not understood"));
        } else if is_safe_to_speculate(ir, op) {
            Action::Compute(op)
        } else if is_division {
            Action::Divide(op)
        } else {
            return Err(self.obstacle(op, "may trap"));
        };
        let mut operands = Vec::new();
        for &operand in ir.operands(op) {
            // What a counter is compared with may mark a border.
            let is_bound = ir.name(op).starts_with("arith.") && !ir.name(op).contains("index_cast");
            operands.push(match is_bound.then(|| self.indices.value(operand)).flatten() {
                Some(linear) => self.trace.push(Action::Index(linear), &[], ir.ty(operand)),
                None => self.value(op, operand)?,
            });
        }
        let offset = self.offset(op, &operands);
        Ok(offset.unwrap_or_else(|| self.trace.push(action, &operands, ty)))
    }

    /// A step for a sum or a difference of indices that keeps its linear part apart, if it has one.
    fn offset(&mut self, op: Op, operands: &[usize]) -> Option<usize> {
        let is_sum = self.ir.is::<arith::AddI>(op);
        let &[lhs, rhs] = operands else { return None };
        let parts = |step: usize| match &self.trace.steps[step].action {
            Action::Index(linear) => (linear.clone(), None),
            Action::Offset(linear) => (linear.clone(), Some(self.trace.steps[step].operands[0])),
            _ => (Linear::default(), Some(step)),
        };
        let ((left, first), (right, second), ty) = (parts(lhs), parts(rhs), self.trace.steps[lhs].ty);
        let linear = if is_sum { left + right } else { left - right };
        if !is_sum && !self.ir.is::<arith::SubI>(op)
            || linear.terms().is_empty()
            || first.or(second).is_none()
        {
            return None;
        }
        let linear = self.indices.checked(linear)?;
        let mut or_zero =
            |rest: Option<usize>| rest.unwrap_or_else(|| self.trace.push(Action::Index(0.into()), &[], ty));
        let rests = [or_zero(first), or_zero(second)];
        let action = match is_sum {
            true => Action::Binary("arith.addi", |b, lhs, rhs| arith::AddI::emit(b, lhs, rhs)),
            false => Action::Binary("arith.subi", |b, lhs, rhs| arith::SubI::emit(b, lhs, rhs)),
        };
        let rest = self.trace.push(action, &rests, ty);
        Some(self.trace.push(Action::Offset(linear), &[rest], ty))
    }

    /// A step for an affine expression, linear or not.
    fn expression(&mut self, op: Op, expression: AffineExpr, inputs: (&[Value], &[Value])) -> Result<usize> {
        let index = self.ir.context().index_type();
        if let Some(linear) = self.indices.expression(expression, inputs) {
            return Ok(self.trace.push(Action::Index(linear), &[], index));
        }
        match expression.kind() {
            AffineExprKind::Dim(position) => self.value(op, inputs.0[position as usize]),
            AffineExprKind::Symbol(position) => self.value(op, inputs.1[position as usize]),
            AffineExprKind::Constant(constant) => {
                Ok(self.trace.push(Action::Constant(self.ir.context().index_attr(constant)), &[], index))
            }
            AffineExprKind::Binary(operator, lhs, rhs) => {
                use terrace_ir::affine::AffineOp::{Add, Mul};
                if !matches!(operator, Add | Mul) && rhs.as_constant().is_none_or(|divisor| divisor <= 0) {
                    return Err(self.obstacle(op, "divides by something that may not be positive"));
                }
                let operands = [self.expression(op, lhs, inputs)?, self.expression(op, rhs, inputs)?];
                Ok(self.trace.push(Action::Affine(operator), &operands, index))
            }
        }
    }

    fn array(&mut self, transfer: Transfer) -> Result<usize> {
        let (ir, op, reference) = (self.ir, transfer.op, transfer.reference);
        let is_plain = ir.is::<affine::Load>(op)
            || ir.is::<affine::Store>(op)
            || ir.is::<memref::Load>(op)
            || ir.is::<memref::Store>(op);
        let ty = ir.ty(reference).as_memref().filter(|_| is_plain);
        let ty = ty.ok_or_else(|| self.obstacle(op, "does not access an element of an array"))?;
        if !self.indices.is_outside(reference) {
            return Err(self.obstacle(op, "accesses an array that is chosen inside the nest"));
        } else if !is_number(ty.element) {
            return Err(self.obstacle(op, &format!("works on '{}'", ty.element)));
        } else if !ty
            .strides_and_offset()
            .is_some_and(|(strides, _)| strides.last().is_none_or(|&last| last == 1))
        {
            return Err(self.obstacle(op, "accesses an array whose last stride is not 1"));
        }
        let arrays = &mut self.trace.arrays;
        Ok(arrays.iter().position(|array| array.memref == Some(reference)).unwrap_or_else(|| {
            arrays.push(Array {
                memref: Some(reference),
                example: Some(transfer),
                element: ty.element,
                rank: ty.rank(),
            });
            arrays.len() - 1
        }))
    }

    /// The subscripts of a load or a store, with nothing for those that are not linear.
    fn linear_subscripts(&mut self, transfer: Transfer) -> Vec<Option<Linear>> {
        let Some(access) = AnyAccess::of(self.ir, transfer.op) else {
            return transfer.indices(self.ir).iter().map(|&index| self.indices.value(index)).collect();
        };
        let applied = access.subscripts(self.ir);
        applied
            .map
            .results
            .iter()
            .map(|&it| self.indices.expression(it, applied.dims_and_symbols()))
            .collect()
    }

    fn access(&mut self, transfer: Transfer) -> Result<Access> {
        let (ir, op, array) = (self.ir, transfer.op, self.array(transfer)?);
        let mut subscripts = Vec::new();
        for (position, linear) in self.linear_subscripts(transfer).into_iter().enumerate() {
            subscripts.push(match (linear, AnyAccess::of(ir, op).map(|access| access.subscripts(ir))) {
                (Some(linear), _) => Subscript::Linear(linear),
                (_, Some(it)) => Subscript::Computed(self.expression(
                    op,
                    it.map.results[position],
                    it.dims_and_symbols(),
                )?),
                _ => Subscript::Computed(self.value(op, transfer.indices(ir)[position])?),
            });
        }
        Ok(Access { array, subscripts })
    }

    /// Stores a value, unless it is what the element holds.
    fn assign(&mut self, access: Access, value: usize) {
        let trace = &self.trace;
        let is_overwritten = (value..trace.steps.len())
            .filter(|step| !self.other_branches.iter().any(|branch| branch.contains(step)))
            .any(|step| trace.writes(step..step + 1, access.array));
        let is_there = matches!(&trace.steps[value].action, Action::Load(loaded) if *loaded == access)
            && trace.segments[trace.segment_of(value)].loops == trace.segment().loops;
        if !is_there || is_overwritten {
            self.trace.store(access, value);
        }
    }

    /// The element that a result of `op` is stored in, if nothing minds it being written from `op` on.
    fn destination(&mut self, op: Op, result: Value) -> Option<Access> {
        let ir = self.ir;
        let mut stores = ir.users(result).filter_map(|user| Transfer::of(ir, user));
        let store = stores.find(|store| store.is_store && store.value == result)?;
        if ir.parent_block(store.op) != ir.parent_block(op) || self.trace.segment().loops.is_empty() {
            return None;
        }
        let next = std::iter::successors(Some(op), |&op| ir.next_op(op));
        let between =
            next.take_while(|&other| other != store.op).flat_map(|it| ir.descendants(it).chain([it]));
        let is_touched = between.flat_map(|other| ir.operands(other)).any(|&it| it == store.reference);
        let subscripts: Vec<Linear> = self.linear_subscripts(store).into_iter().collect::<Option<_>>()?;
        let is_own = |depth| subscripts.iter().any(|subscript| subscript.has(Var::Iter(depth)));
        let is_fit = !is_touched && (0..self.trace.segment().loops.len()).all(is_own);
        let array = self.array(store).ok().filter(|_| is_fit)?;
        Some(Access { array, subscripts: subscripts.into_iter().map(Subscript::Linear).collect() })
    }

    /// Where each result of a loop or a choice is kept while it runs.
    fn homes_of(&mut self, op: Op) -> Result<Vec<Access>> {
        let mut homes = Vec::<Access>::new();
        for result in self.ir.results(op) {
            let ty = self.ir.ty(result);
            if !is_number(ty) {
                return Err(self.obstacle(op, &format!("gives '{ty}'")));
            }
            let home = self.homes.remove(&result).or_else(|| self.destination(op, result));
            let home = home.filter(|home| homes.iter().all(|taken| taken.array != home.array));
            homes.push(home.unwrap_or_else(|| self.trace.temporary(ty, self.trace.segment().loops.len())));
        }
        Ok(homes)
    }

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

    fn load_results(&mut self, op: Op, homes: Vec<Access>) {
        let steps = homes.into_iter().map(|home| self.trace.load(home)).collect();
        self.define(self.ir.results(op), steps);
    }

    fn unrolled(&mut self, counted: affine::For) -> Result<()> {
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
    fn counted_loop(&mut self, counted: affine::For) -> Result<Vec<Access>> {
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

    fn choice_by_counters(&mut self, choice: affine::If) -> Result<()> {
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
    fn guarded(&mut self, op: Op, condition: usize) -> Result<()> {
        let (outer, no, yes) = (self.trace.guard, self.truth(false), self.truth(true));
        let mut yielded = Vec::new();
        for (&region, own) in self.ir.regions(op).iter().zip([condition, self.select(condition, no, yes)]) {
            // A select, as the inner condition may be poison where the outer one is false.
            self.trace.guard = Some(outer.map_or(own, |outer| self.select(outer, own, no)));
            yielded.push(self.region(region)?);
        }
        self.trace.guard = outer;
        let pairs = yielded[0].iter().zip(&yielded[1]);
        let results = pairs.map(|(&then, &otherwise)| self.select(condition, then, otherwise)).collect();
        self.define(self.ir.results(op), results);
        Ok(())
    }
}
