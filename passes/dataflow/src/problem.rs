//! What the author of an analysis writes.

use terrace_ir::{Ir, Op};

use crate::{Lattice, Transfer};

/// Which way values flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// With control, from the entry.
    Forward,
    /// Against control, from the exits. A loop that never ends counts as having an exit.
    Backward,
}

impl Direction {
    /// Puts two things that are in the order of control into the order of the flow.
    pub(crate) fn orient<T>(self, earlier: T, later: T) -> (T, T) {
        if self == Self::Forward { (earlier, later) } else { (later, earlier) }
    }
}

/// A problem with a value at each point of the program. Its flow functions must be monotone.
pub trait Dataflow {
    /// What is known at a point.
    type Value: Lattice;

    /// Which way it flows.
    const DIRECTION: Direction;

    /// The value at the entry or, flowing backward, at each exit.
    fn boundary(&self, ir: &Ir) -> Self::Value;

    /// Carries the value across an operation. For one with regions this is only the act of entering it: the
    /// operations inside get their own calls, and a transfer defines its results.
    fn flow(&self, ir: &Ir, op: Op, value: &mut Self::Value);

    /// Carries the value along a branch, or into or out of a region.
    fn transfer(&self, _ir: &Ir, _transfer: &Transfer, _value: &mut Self::Value) {}

    /// Whether the value goes along the transfer at all.
    fn is_feasible(&self, _ir: &Ir, _transfer: &Transfer, _value: &Self::Value) -> bool {
        true
    }
}

/// Something that has a flow function.
#[derive(Clone, Copy, Debug)]
pub enum Step<'a> {
    /// An operation.
    Op(Op),
    /// A move of control.
    Transfer(&'a Transfer),
}

/// Carries `value` across `steps`. It is lost at a transfer that is not feasible.
pub(crate) fn carry<'a, A: Dataflow>(
    analysis: &A,
    ir: &Ir,
    steps: impl IntoIterator<Item = Step<'a>>,
    mut value: A::Value,
) -> Option<A::Value> {
    for step in steps {
        match step {
            Step::Op(op) => analysis.flow(ir, op, &mut value),
            Step::Transfer(transfer) if !analysis.is_feasible(ir, transfer, &value) => return None,
            Step::Transfer(transfer) => analysis.transfer(ir, transfer, &mut value),
        }
    }
    Some(value)
}

/// How flow functions combine into functions of whole paths, which run in the direction of the flow.
///
/// `absorb`, `join` and `star` may decline, at any time; the solver iterates over what is then left. A
/// transfer that may not be feasible must not be absorbed, and is not an identity.
pub trait PathRules: Dataflow {
    /// The flow function of a set of paths between two points.
    type Path: Clone;

    /// The function of the empty path.
    fn create(&self) -> Self::Path;

    /// Extends the path by a step.
    fn absorb(&self, ir: &Ir, path: Self::Path, step: Step<'_>) -> Option<Self::Path>;

    /// Extends the path by another.
    fn compose(&self, path: Self::Path, next: &Self::Path) -> Self::Path;

    /// Carries a value along the path.
    fn apply(&self, path: &Self::Path, value: &mut Self::Value);

    /// The function of taking either path.
    fn join(&self, _path: Self::Path, _other: &Self::Path) -> Option<Self::Path> {
        None
    }

    /// The function of going round a cycle any number of times, or not at all.
    fn star(&self, _cycle: Self::Path) -> Option<Self::Path> {
        None
    }

    /// Whether the step leaves every value as it is.
    fn is_identity(&self, _ir: &Ir, _step: Step<'_>) -> bool {
        false
    }
}
