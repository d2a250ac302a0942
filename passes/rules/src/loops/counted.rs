//! `affine.for` and `scf.for`, seen alike.

use terrace_dialects::loops::{LoopRange, Order};
use terrace_dialects::{affine, arith, scf};
use terrace_ir::{Block, Definition, Ir, Mapping, Op, OpKind, OpState, Point, Region, Rewriter, Type, Value};

use super::Attempt;
use super::emit::{Arithmetic, definers, discard_ops, to_map};
use super::expr::Expr;
use super::wrap::Spans;

/// A loop with one induction variable and any number of carried values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Counted {
    Affine(affine::For),
    Structured(scf::For),
}

/// A variable runs from the greatest of `lower`, by `step`, while it is below the least of `upper`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Bounds {
    pub lower: Vec<Expr>,
    pub upper: Vec<Expr>,
    pub step: i128,
}

impl Bounds {
    pub fn new(lower: impl Into<Expr>, upper: impl Into<Expr>, step: i128) -> Self {
        Self { lower: vec![lower.into()], upper: vec![upper.into()], step }
    }

    pub fn all(&self) -> impl Iterator<Item = &Expr> {
        self.lower.iter().chain(&self.upper)
    }

    pub fn map(&self, change: impl Fn(&Expr) -> Expr) -> Self {
        let [lower, upper] = [&self.lower, &self.upper].map(|side| side.iter().map(&change).collect());
        Self { lower, upper, step: self.step }
    }

    /// The one expression that it starts from.
    pub fn start(&self) -> Attempt<&Expr> {
        match self.lower.as_slice() {
            [only] => Ok(only),
            _ => Err("it has a step, and starts from the greatest of several values"),
        }
    }
}

impl From<Counted> for Op {
    fn from(counted: Counted) -> Op {
        counted.op()
    }
}

impl Counted {
    pub fn of(ir: &Ir, op: Op) -> Option<Self> {
        ir.cast(op).map(Self::Affine).or_else(|| ir.cast(op).map(Self::Structured))
    }

    /// The loop whose induction variable the value is.
    pub fn of_variable(ir: &Ir, value: Value) -> Option<Self> {
        let Definition::Argument(block, 0) = ir.definition(value) else { return None };
        Self::of(ir, ir.block_op(block)?)
    }

    /// The loops around an operation, innermost first.
    pub fn around(ir: &Ir, op: Op) -> impl Iterator<Item = Self> {
        ir.ancestors(op).filter_map(|op| Self::of(ir, op))
    }

    pub fn op(self) -> Op {
        match self {
            Self::Affine(op) => op.op(),
            Self::Structured(op) => op.op(),
        }
    }

    /// The same kind of loop, for an operation that is a copy of this one.
    pub fn copy(self, ir: &Ir, op: Op) -> Self {
        Self::of(ir, op).expect("a copy of a loop is a loop")
    }

    pub fn is_affine(self, _: &Ir) -> bool {
        matches!(self, Self::Affine(_))
    }

    pub fn order(self, ir: &Ir) -> Order {
        match self {
            Self::Affine(_) => Order::Signed,
            Self::Structured(op) => op.order(ir),
        }
    }

    pub fn region(self, ir: &Ir) -> Region {
        ir.regions(self.op())[0]
    }

    pub fn body(self, ir: &Ir) -> Block {
        ir.entry_block(self.region(ir)).expect("a loop has a body")
    }

    /// The operation that ends each trip.
    pub fn end(self, ir: &Ir) -> Op {
        ir.terminator(self.region(ir))
    }

    /// What is directly in its body, but for the end.
    pub fn statements(self, ir: &Ir) -> Vec<Op> {
        ir.ops(self.body(ir)).filter(|&op| ir.next_op(op).is_some()).collect()
    }

    pub fn variable(self, ir: &Ir) -> Value {
        ir.arguments(self.body(ir))[0]
    }

    pub fn ty(self, ir: &Ir) -> Type {
        ir.ty(self.variable(ir))
    }

    pub fn width(self, ir: &Ir) -> u32 {
        self.ty(ir).bit_width().expect("a variable is an integer")
    }

    pub fn carried(self, ir: &Ir) -> Vec<Value> {
        ir.arguments(self.body(ir))[1..].to_vec()
    }

    pub fn results(self, ir: &Ir) -> Vec<Value> {
        ir.results(self.op()).to_vec()
    }

    pub fn yielded(self, ir: &Ir) -> Vec<Value> {
        ir.operands(self.end(ir)).to_vec()
    }

    pub fn set_yielded(self, rw: &mut Rewriter<'_>, values: &[Value]) {
        rw.set_operands(self.end(rw), values);
    }

    pub fn initial(self, ir: &Ir) -> Vec<Value> {
        ir.operands(self.op())[self.bound_operands(ir).len()..].to_vec()
    }

    pub fn set_initial(self, rw: &mut Rewriter<'_>, values: &[Value]) {
        match self {
            Self::Affine(op) => op.set_initial(rw, values),
            Self::Structured(op) => op.set_initial(rw, values),
        }
    }

    /// The operands of its bounds and its step.
    pub fn bound_operands(self, ir: &Ir) -> &[Value] {
        let operands = ir.operands(self.op());
        &operands[..operands.len() - ir.results(self.op()).len()]
    }

    pub fn contains(self, ir: &Ir, op: Op) -> bool {
        ir.ancestors(op).any(|ancestor| ancestor == self.op())
    }

    pub fn bounds(self, ir: &Ir) -> Attempt<Bounds> {
        let bounds = match self {
            Self::Affine(op) => {
                let [lower, upper] = op.bounds(ir).map(|bound| Expr::results(ir, bound));
                Bounds { lower, upper, step: op.step(ir).into() }
            }
            Self::Structured(op) if op.unsigned(ir) || !(2..=64).contains(&self.width(ir)) => {
                return Err("its variable is not a signed integer of at most 64 bits");
            }
            Self::Structured(op) => Bounds {
                lower: operands_of_extreme::<arith::MaxSI>(ir, op.lower(ir), 3),
                upper: operands_of_extreme::<arith::MinSI>(ir, op.upper(ir), 3),
                step: ir.constant_int(op.step(ir)).ok_or("its step is not a constant")?.signed(),
            },
        };
        if bounds.step > 0 { Ok(bounds) } else { Err("its step is not positive") }
    }

    /// Changes its bounds, whose values must be defined before it.
    pub fn set_bounds(self, rw: &mut Rewriter<'_>, bounds: &Bounds) {
        match self {
            Self::Affine(op) => {
                let (lower, upper) = (to_map(rw, &bounds.lower), to_map(rw, &bounds.upper));
                op.set_lower_map(rw, lower.0);
                op.set_lower_operands(rw, &lower.1);
                op.set_upper_map(rw, upper.0);
                op.set_upper_operands(rw, &upper.1);
                op.set_step(rw, bounds.step as i64);
            }
            Self::Structured(op) => {
                let (old, unused) = (op.bounds(rw), definers(rw, self.op()));
                let is_same = |value, exprs: &[Expr]| {
                    exprs == [Expr::of(rw, value)]
                        && rw.defining_op(value).is_some_and(|it| precedes(rw, it, self.op()))
                };
                let same = [
                    is_same(old.lower, &bounds.lower),
                    is_same(old.upper, &bounds.upper),
                    is_same(old.step, &[bounds.step.into()]),
                ];
                rw.before(op);
                let [lower, upper, step] = Arithmetic::of(rw, self, |x| {
                    [
                        if same[0] { old.lower } else { x.greatest(&bounds.lower) },
                        if same[1] { old.upper } else { x.least(&bounds.upper) },
                        if same[2] { old.step } else { x.constant(bounds.step) },
                    ]
                });
                op.set_lower(rw, lower);
                op.set_upper(rw, upper);
                op.set_step(rw, step);
                discard_ops(rw, unused);
            }
        }
    }

    /// Its lower and its upper bound, computed at the rewriter's point.
    pub fn ends(self, x: &mut Arithmetic<'_, '_>) -> [Value; 2] {
        match self {
            Self::Affine(op) => {
                let [lower, upper] = op.bounds(x.rw).map(|bound| Expr::results(x.rw, bound));
                [x.greatest(&lower), x.least(&upper)]
            }
            Self::Structured(op) => [op.lower(x.rw), op.upper(x.rw)],
        }
    }

    /// How many trips it makes, if its bounds are constants or a constant distance apart.
    pub fn trips(self, ir: &Ir) -> Option<u128> {
        let known = match self {
            Self::Affine(op) => op.trip_count(ir),
            Self::Structured(op) => op.trip_count(ir),
        };
        known.or_else(|| {
            let Bounds { lower, upper, step } = Spans::at(ir, self).tidied(self.bounds(ir).ok()?);
            let ([lower], [upper]) = (lower.as_slice(), upper.as_slice()) else { return None };
            let distance = (upper.clone() - lower).as_constant()?.try_into().ok()?;
            let range = LoopRange::of_indices(0, distance, step as i64)?;
            Spans::at(ir, self).all_fit([lower, upper]).then(|| range.trip_count())
        })
    }

    /// Replaces it by a loop that is the same, but starts with these carried values. Their block arguments,
    /// what is yielded and the uses of the old results are the caller's to set; then it erases the old loop.
    pub fn with_initial(self, rw: &mut Rewriter<'_>, initial: &[Value]) -> Self {
        let types = rw.types(initial);
        let copy = rw.move_regions_to_copy(self.op(), &types);
        let copy = self.copy(rw, copy);
        copy.set_initial(rw, initial);
        copy
    }

    /// Replaces it by an equal loop, so that a rule that visits each loop once takes it for done.
    pub fn renewed(self, rw: &mut Rewriter<'_>) -> Self {
        let copy = self.with_initial(rw, &self.initial(rw));
        rw.replace(self, &copy.results(rw));
        copy
    }

    /// Makes a loop with its bounds and these carried values at the rewriter's point, which yields nothing yet.
    pub fn empty_copy(self, rw: &mut Rewriter<'_>, initial: &[Value], mapping: &Mapping) -> Self {
        let mut state = OpState::copy_of(rw, self.op());
        state.operands.iter_mut().for_each(|operand| *operand = mapping.value(*operand));
        state.result_types = rw.types(initial).iter().copied().collect();
        let region = rw.add_region(&mut state);
        let types = rw.types([self.variable(rw)].iter().chain(initial));
        let body = rw.append_block(region, &types);
        let copy = rw.create(state);
        let copy = self.copy(rw, copy);
        copy.set_initial(rw, initial);
        let mut end = OpState::copy_of(rw, self.end(rw));
        end.operands.clear();
        rw.inside(body, |rw| rw.create(end));
        copy
    }

    /// Puts a loop with the same bounds around it, through which its carried values pass.
    pub fn enclose(self, rw: &mut Rewriter<'_>) -> Self {
        rw.before(self);
        let outer = self.empty_copy(rw, &self.initial(rw), &Mapping::default());
        for (inner, outer) in self.results(rw).into_iter().zip(outer.results(rw)) {
            rw.replace_uses(inner, outer);
        }
        rw.move_op(self, Point::Before(outer.end(rw)));
        self.set_initial(rw, &outer.carried(rw));
        outer.set_yielded(rw, &self.results(rw));
        outer
    }

    /// Puts a copy after it, which goes on with its carried values.
    pub fn repeat(self, rw: &mut Rewriter<'_>) -> Self {
        rw.after(self);
        let next = rw.clone_op(self.op(), &mut Mapping::default());
        let next = self.copy(rw, next);
        for (first, second) in self.results(rw).into_iter().zip(next.results(rw)) {
            rw.replace_uses(first, second);
        }
        next.set_initial(rw, &self.results(rw));
        next
    }
}

/// Whether `first` stands before `second`, or before an operation around it.
pub(super) fn precedes(ir: &Ir, first: Op, second: Op) -> bool {
    let mut outwards = std::iter::once(second).chain(ir.ancestors(second));
    let beside = outwards.find(|&op| ir.parent_block(op) == ir.parent_block(first));
    beside.is_some_and(|op| op != first && ir.is_before(first, op))
}

/// The expressions of which a bound is the greatest, or the least, where some of them vary.
fn operands_of_extreme<K: OpKind>(ir: &Ir, value: Value, depth: u32) -> Vec<Expr> {
    let extreme = ir.defined_by::<K>(value).filter(|_| depth > 0);
    let operands = extreme.into_iter().flat_map(|op| ir.operands(op.op()));
    let parts: Vec<Expr> =
        operands.flat_map(|&operand| operands_of_extreme::<K>(ir, operand, depth - 1)).collect();
    if parts.iter().any(|part| part.varies(ir)) { parts } else { vec![Expr::of(ir, value)] }
}
