//! Analyses whose flow functions read another's values.

use std::cell::RefCell;

use terrace_ir::{Ir, Op};

use crate::{Cursor, Dataflow, Direction, Lattice, Solution, Step, Transfer};

/// Flow functions that do better for knowing a value `V` of another analysis, as it is where the flow comes
/// into the step. Each is by default the plain one.
pub trait Reads<V>: Dataflow {
    /// Takes the place of [`Dataflow::flow`].
    fn flow_with(&self, ir: &Ir, op: Op, value: &mut Self::Value, _other: &V) {
        self.flow(ir, op, value);
    }

    /// Takes the place of [`Dataflow::transfer`].
    fn transfer_with(&self, ir: &Ir, transfer: &Transfer, value: &mut Self::Value, _other: &V) {
        self.transfer(ir, transfer, value);
    }

    /// Takes the place of [`Dataflow::is_feasible`].
    fn is_feasible_with(&self, ir: &Ir, transfer: &Transfer, value: &Self::Value, _other: &V) -> bool {
        self.is_feasible(ir, transfer, value)
    }
}

/// Two analyses of one direction solved as one. Each reads what the other still only assumes, so together
/// they can prove what no sequence of the two can. A transfer that either rules out carries neither value.
pub struct Product<A, B>(pub A, pub B);

impl<A, B, V: Lattice, W: Lattice> Dataflow for Product<A, B>
where
    A: Reads<W, Value = V>,
    B: Reads<V, Value = W>,
{
    type Value = (V, W);

    const DIRECTION: Direction = {
        assert!(A::DIRECTION as u8 == B::DIRECTION as u8, "the factors of a product must flow the same way");
        A::DIRECTION
    };

    fn boundary(&self, ir: &Ir) -> Self::Value {
        (self.0.boundary(ir), self.1.boundary(ir))
    }

    fn flow(&self, ir: &Ir, op: Op, (first, second): &mut Self::Value) {
        let old_first = first.clone();
        self.0.flow_with(ir, op, first, second);
        self.1.flow_with(ir, op, second, &old_first);
    }

    fn transfer(&self, ir: &Ir, transfer: &Transfer, (first, second): &mut Self::Value) {
        let old_first = first.clone();
        self.0.transfer_with(ir, transfer, first, second);
        self.1.transfer_with(ir, transfer, second, &old_first);
    }

    fn is_feasible(&self, ir: &Ir, transfer: &Transfer, (first, second): &Self::Value) -> bool {
        self.0.is_feasible_with(ir, transfer, first, second)
            && self.1.is_feasible_with(ir, transfer, second, first)
    }
}

/// An analysis `B` that reads the finished solution of `A`, which may flow the other way. If `B` flows
/// forward, it skips the transfers that the earlier solution never takes.
pub struct Chain<'a, A: Dataflow, B> {
    earlier: RefCell<Cursor<'a, A>>,
    later: B,
}

impl<'a, A: Dataflow, B: Reads<A::Value>> Chain<'a, A, B> {
    /// The problem `later`, given `earlier`.
    pub fn new(ir: &'a Ir, earlier: &'a Solution<A>, later: B) -> Self {
        Self { earlier: RefCell::new(earlier.cursor(ir)), later }
    }
}

impl<A: Dataflow, B: Reads<A::Value>> Dataflow for Chain<'_, A, B> {
    type Value = B::Value;

    const DIRECTION: Direction = B::DIRECTION;

    fn boundary(&self, ir: &Ir) -> B::Value {
        self.later.boundary(ir)
    }

    fn flow(&self, ir: &Ir, op: Op, value: &mut B::Value) {
        match self.earlier.borrow_mut().beside(Step::Op(op), B::DIRECTION) {
            Some(other) => self.later.flow_with(ir, op, value, other),
            None => self.later.flow(ir, op, value),
        }
    }

    fn transfer(&self, ir: &Ir, transfer: &Transfer, value: &mut B::Value) {
        match self.earlier.borrow_mut().beside(Step::Transfer(transfer), B::DIRECTION) {
            Some(other) => self.later.transfer_with(ir, transfer, value, other),
            None => self.later.transfer(ir, transfer, value),
        }
    }

    fn is_feasible(&self, ir: &Ir, transfer: &Transfer, value: &B::Value) -> bool {
        let mut earlier = self.earlier.borrow_mut();
        // Flowing backward, to drop a dead transfer could cut a loop off from its only exit.
        if B::DIRECTION == Direction::Forward && earlier.along(transfer).is_none() {
            return false;
        }
        match earlier.beside(Step::Transfer(transfer), B::DIRECTION) {
            Some(other) => self.later.is_feasible_with(ir, transfer, value, other),
            None => self.later.is_feasible(ir, transfer, value),
        }
    }
}
