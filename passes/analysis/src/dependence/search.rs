//! One query being answered.

use std::ops::ControlFlow;

use terrace_ir::{Ir, Op};

use super::body::Body;
use super::pairing::{Pairing, Rung, outwards};
use super::solver::{Solution, Solver};
use super::{Cause, Dependence, Distance, Kind, Level, Query};

/// How much is worked out about each dependence.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    /// Only which loop carries it.
    Carrier,
    Distances,
}

pub(super) struct Search<'a> {
    pub ir: &'a Ir,
    pub body: &'a Body,
    pub query: &'a Query,
    pub detail: Detail,
    pub solver: &'a mut Solver,
    pub report: &'a mut dyn FnMut(Dependence) -> ControlFlow<()>,
}

impl Search<'_> {
    pub fn run(&mut self) -> ControlFlow<()> {
        let (ir, query) = (self.ir, self.query);
        let members = |end| query.includes_ends.then_some(end).into_iter().chain(ir.descendants(end));
        for sink in members(query.sink) {
            self.values_used_by(sink)?;
            self.control_of(sink)?;
        }
        let [sources, sinks]: [Vec<_>; 2] = [query.source, query.sink]
            .map(|end| members(end).filter_map(|op| self.body.site(ir, op)).collect());
        sources
            .iter()
            .try_for_each(|source| sinks.iter().try_for_each(|sink| self.effects_between(source, sink)))
    }

    /// Whether the query asks about dependences from this operation.
    pub fn is_source(&self, op: Op) -> bool {
        outwards(self.ir, op)
            .skip(usize::from(!self.query.includes_ends))
            .any(|around| around == self.query.source)
    }

    pub fn pair(&self, source: Op, sink: Op) -> Pairing {
        Pairing::new(self.ir, self.body, self.query, source, sink)
    }

    /// Reports a dependence.
    pub fn found(
        &mut self,
        pairing: &Pairing,
        (kind, cause): (Kind, Cause),
        solution: &Solution,
    ) -> ControlFlow<()> {
        let level = |(rung, &(direction, distance)): (&Rung, _)| Level {
            header: self.body.loops(self.ir)[rung.id].header,
            direction,
            distance,
        };
        let levels = pairing.rungs.iter().zip(solution).skip(pairing.held).map(level).collect();
        (self.report)(Dependence { source: pairing.source, sink: pairing.sink, kind, cause, levels })
    }

    /// Reports a dependence that needs no test, if it has a direction that is asked for. One that `is_next`
    /// goes from one trip of its carrier to the very next.
    pub fn found_untested(
        &mut self,
        pairing: &Pairing,
        what: (Kind, Cause),
        carrier: usize,
        is_next: bool,
    ) -> ControlFlow<()> {
        let Some(vector) = pairing.carried_by(carrier, self.query) else { return ControlFlow::Continue(()) };
        let mut solution: Solution =
            vector.iter().map(|&direction| (direction, Distance::implied_by(direction))).collect();
        if let Some(step) = pairing.rungs[..pairing.common].get(carrier).and_then(|rung| rung.step) {
            solution[carrier].1 = Distance { least: Some(step), most: is_next.then_some(step) };
        }
        self.found(pairing, what, &solution)
    }
}
