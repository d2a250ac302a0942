//! How control and values move between an operation and its regions.

use std::ops::Range;

use smallvec::SmallVec;

use crate::{Int, Ir, Op, Region, Result, Value, interface};

/// An operation that runs its regions by passing control among them, as a loop or a conditional does.
///
/// The verifier checks the types of the values along every edge, once [`Verify`](crate::Verify) has run.
#[interface]
pub trait RegionFlow {
    /// Where control may go from `from`, which is either the operation itself, being entered, or a
    /// terminator that leaves one of its regions. Edges that the `known` integers rule out may be left out.
    fn edges(self, ir: &Ir, from: Op, known: &KnownInts<'_>) -> Edges;
}

/// What an analysis knows an integer value to be. With `&|_| None`, every edge is possible.
pub type KnownInts<'a> = dyn Fn(Value) -> Option<Int> + 'a;

/// The edges out of one place.
pub type Edges = SmallVec<[Edge; 2]>;

/// One way for control to go on, and the values that go with it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge {
    /// Where it goes.
    pub to: EdgeTarget,
    /// How many of the target's inputs, from the first, the operation makes up itself: an induction
    /// variable, for one.
    pub produced: usize,
    /// The positions of the source's operands that become the other inputs, all at once.
    pub forwarded: Range<usize>,
}

/// Where an [`Edge`] goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum EdgeTarget {
    /// To the start of this region, whose arguments are the inputs.
    Region(Region),
    /// Past this operation, whose results are the inputs.
    After(Op),
}

impl EdgeTarget {
    /// The values that are defined when control arrives.
    pub fn inputs(self, ir: &Ir) -> SmallVec<[Value; 4]> {
        match self {
            Self::Region(region) => ir.region_arguments(region).into(),
            Self::After(op) => ir.results(op).iter().collect(),
        }
    }
}

impl Edge {
    /// An edge to the start of `region`.
    pub fn enter(region: Region, produced: usize, forwarded: Range<usize>) -> Self {
        Self { to: EdgeTarget::Region(region), produced, forwarded }
    }

    /// An edge out of `op`, which forwards all its results.
    pub fn leave(op: impl Into<Op>, forwarded: Range<usize>) -> Self {
        Self { to: EdgeTarget::After(op.into()), produced: 0, forwarded }
    }

    /// An edge that forwards nothing, because the operation makes up all the target's inputs.
    pub fn producing(ir: &Ir, to: EdgeTarget) -> Self {
        Self { to, produced: to.inputs(ir).len(), forwarded: 0..0 }
    }
}

impl AnyRegionFlow {
    /// Every place that an edge can start from: the operation, then the terminators that leave its regions.
    pub fn sources(self, ir: &Ir) -> impl Iterator<Item = Op> + '_ {
        let blocks = ir.regions(self.op()).iter().flat_map(|&region| ir.blocks(region));
        let exits =
            blocks.filter_map(|block| ir.last_op(block)).filter(|&last| ir.successors(last).is_empty());
        std::iter::once(self.op()).chain(exits)
    }

    /// Checks that along every edge the values fit the inputs.
    pub(crate) fn check(self, ir: &Ir) -> Result {
        for from in self.sources(ir) {
            self.edges(ir, from, &|_| None).iter().try_for_each(|edge| self.check_edge(ir, from, edge))?;
        }
        Ok(())
    }

    fn check_edge(self, ir: &Ir, from: Op, edge: &Edge) -> Result {
        let (given, inputs) = (&ir.operands(from)[edge.forwarded.clone()], edge.to.inputs(ir));
        let target = || match edge.to {
            EdgeTarget::Region(region) => {
                let number = ir.regions(self.op()).iter().take_while(|&&other| other != region).count();
                format!("the arguments of region #{number}")
            }
            EdgeTarget::After(_) => "its results".to_owned(),
        };
        let (passed, taken) = (edge.produced + given.len(), inputs.len());
        let problem = if passed == taken {
            let mut pairs = given.iter().zip(&inputs[edge.produced..]);
            let Some((&value, &input)) = pairs.find(|&(&value, &input)| ir.ty(value) != ir.ty(input)) else {
                return Ok(());
            };
            format!("passes '{}' to {}, where '{}' is wanted", ir.ty(value), target(), ir.ty(input))
        } else {
            format!("passes {passed} values to {}, of which there are {taken}", target())
        };
        let error = ir.error(self.op(), problem);
        Err(if from == self.op() {
            error
        } else {
            error.with_note(ir.location(from), "the values come from here")
        })
    }
}
