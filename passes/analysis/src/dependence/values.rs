//! Dependences through SSA values, and through the block arguments and results that hand them on.

use std::ops::ControlFlow;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use terrace_ir::{Ir, Op, Value};

use super::pairing::induction_variables;
use super::search::Search;
use super::{Cause, Kind};
use crate::forwarding::forwarded_operands;
use crate::loops::LoopId;

/// For each block argument or result, the operations that hand it a value, and those values.
pub(super) struct Incoming(FxHashMap<Value, SmallVec<[(Op, Value); 2]>>);

impl Incoming {
    pub fn new(ir: &Ir) -> Self {
        let mut incoming = FxHashMap::<_, SmallVec<_>>::default();
        for op in
            ir.descendants(ir.root()).filter(|&op| ir.next_op(op).is_none() || !ir.regions(op).is_empty())
        {
            for (operand, input) in forwarded_operands(ir, op) {
                incoming.entry(input).or_default().push((op, ir.operands(op)[operand.index]));
            }
        }
        Self(incoming)
    }
}

/// The outermost loop around a use that has gone round since a value was handed on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Crossing {
    id: LoopId,
    argument: Value,
    is_single: bool,
}

impl Search<'_> {
    pub fn values_used_by(&mut self, sink: Op) -> ControlFlow<()> {
        if self.query.kinds.contains(Kind::Flow) {
            for (source, value, crossing) in self.sources_of(sink) {
                let pairing = self.pair(source, sink);
                let carried =
                    crossing.and_then(|crossing| Some((pairing.rungs_of(crossing.id).next()?, crossing)));
                match carried {
                    Some((carrier, Crossing { argument, is_single, .. })) => {
                        self.found_untested(
                            &pairing,
                            (Kind::Flow, Cause::Carried(argument)),
                            carrier,
                            is_single,
                        )?;
                    }
                    None => self.found_untested(
                        &pairing,
                        (Kind::Flow, Cause::Value(value)),
                        pairing.common,
                        false,
                    )?,
                }
            }
        }
        if self.query.kinds.contains(Kind::Output) && self.ir.next_op(sink).is_none() && self.is_source(sink)
        {
            self.reassignments(sink)?;
        }
        ControlFlow::Continue(())
    }

    /// The operations that define the operands of `sink` or hand them on, each with the value it deals with.
    fn sources_of(&self, sink: Op) -> Vec<(Op, Value, Option<Crossing>)> {
        let (ir, incoming) = (self.ir, self.body.incoming(self.ir));
        let mut pending: Vec<_> = ir.operands(sink).iter().rev().map(|&operand| (operand, None)).collect();
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        while let Some((value, crossing)) = pending.pop() {
            if !seen.insert((value, crossing)) {
                continue;
            }
            found.extend(ir.defining_op(value).map(|definer| (definer, value, crossing)));
            for &(giver, given) in incoming.0.get(&value).into_iter().flatten() {
                let crossing = self.after_edge(crossing, giver, value, sink);
                if ir.regions(giver).is_empty() {
                    found.push((giver, value, crossing));
                }
                pending.push((given, crossing));
            }
        }
        // One entry for each source and carrier, which is of the next trip only if every way is.
        let (mut positions, mut merged) = (FxHashMap::default(), Vec::new());
        for entry @ (source, _, crossing) in found.into_iter().filter(|&(source, ..)| self.is_source(source))
        {
            let position =
                *positions.entry((source, crossing.map(|crossing| crossing.id))).or_insert_with(|| {
                    merged.push(entry);
                    merged.len() - 1
                });
            if let Some((kept, crossing)) = merged[position].2.as_mut().zip(crossing) {
                kept.is_single &= crossing.is_single;
            }
        }
        merged
    }

    /// What has been crossed once the edge from `giver` to `input` has been followed backwards too.
    fn after_edge(&self, before: Option<Crossing>, giver: Op, input: Value, sink: Op) -> Option<Crossing> {
        let (ir, loops) = (self.ir, self.body.loops(self.ir));
        let holds = |id, op| loops.of_op(ir, op).is_some_and(|inner| loops.encloses(id, inner));
        let headed = ir
            .defining_block(input)
            .filter(|_| ir.defining_op(input).is_none())
            .and_then(|block| loops.headed_by(block));
        let Some(id) = headed.filter(|&id| holds(id, giver) && holds(id, sink)) else { return before };
        match before {
            Some(before) if before.id == id => Some(Crossing { is_single: false, ..before }),
            Some(before) if loops.encloses(before.id, id) => Some(before),
            _ => Some(Crossing { id, argument: input, is_single: true }),
        }
    }

    /// A terminator assigns its loop's carried values and results on every trip, and the last assignment counts.
    fn reassignments(&mut self, terminator: Op) -> ControlFlow<()> {
        let (ir, loops) = (self.ir, self.body.loops(self.ir));
        for id in loops.of_op(ir, terminator).into_iter().flat_map(|id| loops.outwards(id)) {
            let own = &loops[id];
            if !own.latches.iter().any(|latch| latch.from() == ir.parent_block(terminator)) {
                continue;
            }
            let carried = ir.arguments(own.header).get(induction_variables(ir, own).len()).copied();
            let Some(value) = carried.or_else(|| ir.results(own.op(ir)?).get(0)) else { continue };
            let pairing = self.pair(terminator, terminator);
            for carrier in pairing.rungs_of(id) {
                self.found_untested(&pairing, (Kind::Output, Cause::Carried(value)), carrier, false)?;
            }
        }
        ControlFlow::Continue(())
    }
}
