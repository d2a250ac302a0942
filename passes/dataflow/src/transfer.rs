//! One way for control to move, whether by a branch or into or out of a region.

use std::ops::Range;

use smallvec::SmallVec;
use terrace_ir::{AnyBranch, AnyRegionFlow, Block, EdgeTarget, Ir, KnownInts, Op, Value};

/// Where a [`Transfer`] goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    /// To the start of this block, whose arguments are the inputs.
    Block(Block),
    /// Past this operation with regions, whose results are the inputs.
    After(Op),
}

impl Target {
    pub(crate) fn of_edge(ir: &Ir, to: EdgeTarget) -> Option<Self> {
        match to {
            EdgeTarget::Region(region) => ir.entry_block(region).map(Self::Block),
            EdgeTarget::After(op) => Some(Self::After(op)),
        }
    }

    /// The values that are defined when control arrives.
    pub fn inputs(self, ir: &Ir) -> SmallVec<[Value; 4]> {
        match self {
            Self::Block(block) => ir.arguments(block).into(),
            Self::After(op) => ir.results(op).iter().collect(),
        }
    }
}

/// An edge of the flow graph, and the values that go along it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Transfer {
    /// A terminator, or an operation with regions that is being entered.
    pub from: Op,
    /// Where control goes.
    pub to: Target,
    pub(crate) cause: Cause,
    /// The operands of `from` that become the last of the inputs.
    pub(crate) forwarded: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Cause {
    Successor(usize),
    RegionsOf(Op),
}

impl Transfer {
    /// Which successor of `from` it goes to, if it is a branch.
    pub fn successor(&self) -> Option<usize> {
        if let Cause::Successor(number) = self.cause { Some(number) } else { None }
    }

    /// The operation whose regions it enters, leaves or passes by, unless it is a branch.
    pub fn region_op(&self) -> Option<Op> {
        if let Cause::RegionsOf(op) = self.cause { Some(op) } else { None }
    }

    /// Each value that it defines, with the value copied to it. That is `None` for one that is made up on
    /// the way, as an induction variable is. All are assigned at once.
    pub fn bindings<'a>(&self, ir: &'a Ir) -> impl Iterator<Item = (Value, Option<Value>)> + use<'a> {
        let (inputs, given) = (self.to.inputs(ir), &ir.operands(self.from)[self.forwarded.clone()]);
        let produced = std::iter::repeat_n(None, inputs.len().saturating_sub(given.len()));
        inputs.into_iter().zip(produced.chain(given.iter().copied().map(Some)))
    }

    /// Whether control can go this way, given the integers that are known.
    pub fn is_possible(&self, ir: &Ir, known: &KnownInts<'_>) -> bool {
        match self.cause {
            Cause::Successor(number) => AnyBranch::of(ir, self.from)
                .and_then(|branch| branch.taken_successor(ir, known))
                .is_none_or(|taken| taken == number),
            Cause::RegionsOf(op) => AnyRegionFlow::of(ir, op).is_none_or(|flow| {
                let edges = flow.edges(ir, self.from, known);
                edges.iter().any(|edge| Target::of_edge(ir, edge.to).unwrap_or(Target::After(op)) == self.to)
            }),
        }
    }
}
