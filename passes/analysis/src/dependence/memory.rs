//! Dependences through memory, pseudo-registers and other effects.

use std::ops::ControlFlow;

use smallvec::SmallVec;
use terrace_ir::{Ir, Op, Value};

use super::pairing::{Pairing, Vector};
use super::search::{Detail, Search};
use super::site::{Position, Site, Touch};
use super::system::System;
use super::{Cause, Kind};
use crate::alias::{Alias, Part, Usage, allocation_of, enclosing_arrays, global_of};
use crate::facts::has_run_before;
use crate::ranges::Conditions;

/// What two touches may have in common, and where each is if the same base makes that comparable.
type Meeting<'a> = (Cause, Option<[&'a Position; 2]>);

/// The memrefs that hold all of a reference and are the same for both ends, from the smallest.
type Arrays = SmallVec<[Value; 4]>;

impl Search<'_> {
    pub fn effects_between(&mut self, source: &Site, sink: &Site) -> ControlFlow<()> {
        let mut pairing = None;
        let conflict = source.effect.zip(sink.effect).is_some_and(|(own, other)| own.holds_back(other));
        if conflict && self.query.kinds.contains(Kind::Output) {
            let pairing = pairing.insert(self.pair(source.op, sink.op));
            for (carrier, vector) in self.orders(pairing) {
                self.test(
                    pairing,
                    [source, sink],
                    (carrier, &vector),
                    &[Kind::Output],
                    (Cause::Effects, None),
                )?;
            }
        }
        for (own, other) in
            source.touches.iter().flat_map(|own| sink.touches.iter().map(move |other| (own, other)))
        {
            let kinds = self.kinds_of(own.usage, other.usage);
            if kinds.is_empty()
                || !self.body.aliases.may_be_one_object(own.place.origin(), other.place.origin())
            {
                continue;
            }
            let pairing = pairing.get_or_insert_with(|| self.pair(source.op, sink.op));
            for (carrier, vector) in self.orders(pairing) {
                if let Some(meeting) = self.meeting(pairing, carrier, [own, other]) {
                    self.test(pairing, [source, sink], (carrier, &vector), &kinds, meeting)?;
                }
            }
        }
        ControlFlow::Continue(())
    }

    fn kinds_of(&self, source: Usage, sink: Usage) -> SmallVec<[Kind; 3]> {
        let kinds = [
            (Kind::Flow, source.writes && sink.reads),
            (Kind::Anti, source.reads && sink.writes),
            (Kind::Output, source.writes && sink.writes),
        ];
        kinds
            .into_iter()
            .filter(|&(kind, holds)| holds && self.query.kinds.contains(kind))
            .map(|(kind, _)| kind)
            .collect()
    }

    /// Each way in which the sink can come after the source: its carrier, and its vector.
    fn orders(&self, pairing: &Pairing) -> Vec<(usize, Vector)> {
        let asked = (pairing.held..=pairing.common)
            .filter_map(|carrier| Some((carrier, pairing.carried_by(carrier, self.query)?)));
        asked
            .filter(|&(carrier, _)| carrier < pairing.common || pairing.is_in_order(self.ir, self.body))
            .collect()
    }

    /// Whether two touches can meet, subscripts apart, when all loops before `carrier` stand still.
    fn meeting<'t>(
        &self,
        pairing: &Pairing,
        carrier: usize,
        [own, other]: [&'t Touch; 2],
    ) -> Option<Meeting<'t>> {
        let (ir, loops) = (self.ir, self.body.loops(self.ir));
        let varies = |value| {
            pairing.is_tangled || loops.of_value(ir, value).is_some_and(|id| !pairing.is_still(id, carrier))
        };
        if self.body.aliases.alias(&own.place.widened_where(varies), &other.place.widened_where(varies))
            == Alias::No
        {
            return None;
        }
        let Some((first, second)) = own.reference.zip(other.reference) else {
            return Some((Cause::Memory, None));
        };
        let allocation = allocation_of(ir, first).filter(|&root| allocation_of(ir, second) == Some(root));
        let home = allocation.and_then(|root| loops.of_value(ir, root));
        let is_fresh = carrier < pairing.common
            && home.is_some_and(|home| loops.encloses(pairing.rungs[carrier].id, home));
        let is_steady = |&array: &Value| {
            ir.ty(array).as_memref().is_some() && (!varies(array) || global_of(ir, array).is_some())
        };
        let arrays =
            [first, second].map(|reference| enclosing_arrays(ir, reference).filter(is_steady).collect());
        if is_fresh || self.are_known_apart(pairing, &arrays) {
            return None;
        }
        if let Some((spot, other_spot)) = own.place.spot().zip(other.place.spot()) {
            if *spot.part() == Part::Register {
                return Some((Cause::Register(first), None));
            }
            if spot.has_same_base(other_spot) && !spot.base().is_some_and(varies) {
                let positions = own.position(ir, self.body).zip(other.position(ir, self.body));
                return Some((
                    Cause::Memory,
                    positions.filter(|(own, other)| own.unit == other.unit).map(Into::into),
                ));
            }
        }
        let wholes =
            arrays[0].last().zip(arrays[1].last()).filter(|&(&own, &other)| !is_same_array(ir, own, other));
        Some((wholes.map_or(Cause::Memory, |(&own, &other)| Cause::Overlap(own, other)), None))
    }

    /// Whether the query, or a fact on the way to either end, keeps two references apart.
    fn are_known_apart(&self, pairing: &Pairing, [own, other]: &[Arrays; 2]) -> bool {
        let (ir, facts) = (self.ir, self.body.disjoint_facts(self.ir));
        let holds = |chain: &[Value], array| chain.iter().any(|&member| is_same_array(ir, member, array));
        let separates = |one, two| !is_same_array(ir, one, two) && holds(own, one) && holds(other, two);
        let is_asserted = |&fact: &Op| {
            let arrays = || ir.operands(fact).iter().copied();
            arrays().any(|one| arrays().any(|two| separates(one, two)))
                && [pairing.source, pairing.sink]
                    .into_iter()
                    .any(|end| has_run_before(ir, &ir.analysis::<Conditions>(), fact, end))
        };
        self.query.apart.iter().any(|&(one, two)| separates(one, two) || separates(two, one))
            || facts.iter().any(is_asserted)
    }

    /// Reports the vectors within `vector` for which the two can meet.
    fn test(
        &mut self,
        pairing: &Pairing,
        sites: [&Site; 2],
        (carrier, vector): (usize, &Vector),
        kinds: &[Kind],
        (cause, positions): Meeting<'_>,
    ) -> ControlFlow<()> {
        let system = System::of_pair(self.ir, self.body, pairing, carrier, sites, positions);
        for solution in self.solver.solve(&system, vector, self.detail == Detail::Carrier) {
            kinds.iter().try_for_each(|&kind| self.found(pairing, (kind, cause), &solution))?;
        }
        ControlFlow::Continue(())
    }
}

fn is_same_array(ir: &Ir, first: Value, second: Value) -> bool {
    first == second || global_of(ir, first).is_some_and(|name| global_of(ir, second) == Some(name))
}
