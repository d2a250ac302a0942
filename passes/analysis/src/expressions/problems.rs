//! The three classical problems about [`Expressions`].

use std::marker::PhantomData;

use terrace_dataflow::{Direction, Facts, GenKill, Intersection, Meet, Step, Transfer, Union};
use terrace_ir::{Ir, Op};

use super::Expressions;

/// The expressions evaluated earlier, and not changed since: on all paths or on some, as `M` says.
pub struct Evaluated<'a, M>(&'a Expressions, PhantomData<M>);

/// The expressions that every path has evaluated, and not changed since.
pub type Available<'a> = Evaluated<'a, Intersection>;

/// The expressions that some path has evaluated, and not changed since.
pub type PartiallyAvailable<'a> = Evaluated<'a, Union>;

impl<'a, M> Evaluated<'a, M> {
    /// The problem for these expressions.
    pub fn new(expressions: &'a Expressions) -> Self {
        Self(expressions, PhantomData)
    }
}

impl<M: Meet> GenKill for Evaluated<'_, M> {
    type Fact = usize;
    type Meet = M;
    const DIRECTION: Direction = Direction::Forward;

    fn at_op(&self, ir: &Ir, op: Op, evaluated: &mut impl Facts<usize>) {
        self.0.kill_changed(ir, Step::Op(op), evaluated);
        self.0.of(op).into_iter().for_each(|expression| evaluated.add(expression));
    }

    fn at_transfer(&self, ir: &Ir, transfer: &Transfer, evaluated: &mut impl Facts<usize>) {
        self.0.kill_changed(ir, Step::Transfer(transfer), evaluated);
    }
}

/// The *very busy* expressions: every path evaluates them before it changes them. For one that can trap,
/// it also does so before any effect and before any loop that may never end.
pub struct Anticipated<'a>(pub &'a Expressions);

impl GenKill for Anticipated<'_> {
    type Fact = usize;
    type Meet = Intersection;
    const DIRECTION: Direction = Direction::Backward;

    fn at_op(&self, ir: &Ir, op: Op, anticipated: &mut impl Facts<usize>) {
        self.0.kill_blocked(ir, Step::Op(op), anticipated);
        self.0.of(op).into_iter().for_each(|expression| anticipated.add(expression));
    }

    fn at_transfer(&self, ir: &Ir, transfer: &Transfer, anticipated: &mut impl Facts<usize>) {
        self.0.kill_blocked(ir, Step::Transfer(transfer), anticipated);
    }
}
