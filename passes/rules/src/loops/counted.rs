//! `affine.for` and `scf.for`, seen alike.

use terrace_dialects::loops::Order;
use terrace_dialects::{affine, scf};
use terrace_ir::{Block, Definition, Ir, Mapping, Op, OpKind, OpState, Point, Region, Rewriter, Type, Value};

/// A loop with one induction variable and any number of carried values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Counted {
    Affine(affine::For),
    Structured(scf::For),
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
