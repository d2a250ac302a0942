//! The loops that two operations have in common, and the orders in which the two can run.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use terrace_ir::{AnyRegionFlow, Block, Ir, Op, Value};

use super::body::Body;
use super::{Direction, Query};
use crate::cycles::continues_in_regions;
use crate::loops::{Loop, LoopId};
use crate::ranges::InductionVariable;

/// A direction for each [`Rung`].
pub(super) type Vector = SmallVec<[Direction; 8]>;

/// One entry of a direction vector: a loop, or one dimension of a parallel loop.
pub(super) struct Rung {
    /// The loop around the source.
    pub id: LoopId,
    /// The induction variables that the source and the sink see.
    pub counters: Option<[Value; 2]>,
    /// The distance from one trip to the next, if it is known.
    pub step: Option<i64>,
}

pub(super) struct Pairing {
    pub source: Op,
    pub sink: Op,
    /// Outermost first: the common loops, then those that the query takes for one.
    pub rungs: Vec<Rung>,
    /// How many rungs are of common loops.
    pub common: usize,
    /// How many rungs the query holds at `=`.
    pub held: usize,
    /// Whether either end may run again without a loop's going round.
    pub is_tangled: bool,
}

/// The induction variables of a loop, with their steps.
pub(super) fn induction_variables(ir: &Ir, of: &Loop) -> SmallVec<[(Value, Option<i64>); 2]> {
    let arguments = of.op(ir).map_or(&[][..], |_| ir.arguments(of.header));
    let read = |&argument: &Value| {
        let step = InductionVariable::of(ir, argument)?.step;
        Some((argument, step.and_then(|step| i64::try_from(step.unsigned()).ok())))
    };
    arguments.iter().map_while(read).collect()
}

/// The operation, and those around it.
pub(super) fn outwards(ir: &Ir, op: Op) -> impl Iterator<Item = Op> + '_ {
    std::iter::once(op).chain(ir.ancestors(op))
}

impl Pairing {
    pub fn new(ir: &Ir, body: &Body, query: &Query, source: Op, sink: Op) -> Self {
        let loops = body.loops(ir);
        let [first, second] = [source, sink].map(|op| {
            let fused = body.loop_of(ir, op).filter(|_| query.fused.as_flattened().contains(&op));
            let mut nest: Vec<_> =
                fused.or(loops.of_op(ir, op)).into_iter().flat_map(|id| loops.outwards(id)).collect();
            nest.reverse();
            nest
        });
        let held_loop = query.anchor.and_then(|anchor| {
            body.loop_of(ir, anchor.op).filter(|_| anchor.is_held).or(loops.of_op(ir, anchor.op))
        });
        let is_tangled = [source, sink].into_iter().any(|end| {
            let is_above_anchor =
                |op| query.anchor.is_some_and(|anchor| ir.ancestors(anchor.op).any(|above| above == op));
            let is_within_anchor =
                query.anchor.is_some_and(|anchor| outwards(ir, end).any(|op| op == anchor.op));
            ir.ancestors(end).any(|op| body.is_tangled(ir, op) && !(is_within_anchor && is_above_anchor(op)))
        });
        let mut this = Self { source, sink, rungs: Vec::new(), common: 0, held: 0, is_tangled };
        for (&own, &other) in first.iter().zip(&second) {
            let ops = [own, other].map(|id| loops[id].op(ir));
            let are_fused = query
                .fused
                .iter()
                .any(|&[one, two]| ops == [Some(one), Some(two)] || ops == [Some(two), Some(one)]);
            if own != other && !are_fused {
                break;
            }
            let [counters, others] = [own, other].map(|id| induction_variables(ir, &loops[id]));
            if counters.is_empty() || counters.len() != others.len() {
                this.rungs.push(Rung { id: own, counters: None, step: counters.is_empty().then_some(1) });
            } else {
                let rung = |(&(one, step), &(two, _))| Rung { id: own, counters: Some([one, two]), step };
                this.rungs.extend(counters.iter().zip(&others).map(rung));
            }
            if own == other {
                this.common = this.rungs.len();
                if held_loop.is_some_and(|held| loops.encloses(own, held)) {
                    this.held = this.common;
                }
            }
        }
        this
    }

    /// The part of the vector that is `=` before `carrier`, `<` there, and that the query asks for. With the
    /// number of common rungs for `carrier`, it is the vector of two runs in the same trip.
    pub fn carried_by(&self, carrier: usize, query: &Query) -> Option<Vector> {
        let direction = |position: usize| {
            let own = match position {
                _ if position < carrier => Direction::EQUAL,
                _ if position == carrier && carrier < self.common => Direction::LESS,
                _ => Direction::ANY,
            };
            let Some(shown) = position.checked_sub(self.held) else { return own & Direction::EQUAL };
            own & query.pattern.get(shown).copied().unwrap_or(Direction::ANY)
        };
        let mut surplus = query.pattern.iter().skip(self.rungs.len() - self.held);
        let vector: Vector = (0..self.rungs.len()).map(direction).collect::<Option<_>>()?;
        surplus.all(|entry| entry.admits(Direction::EQUAL)).then_some(vector)
    }

    /// The positions of the rungs of a common loop.
    pub fn rungs_of(&self, id: LoopId) -> impl Iterator<Item = usize> + '_ {
        (0..self.common).filter(move |&position| self.rungs[position].id == id)
    }

    /// Whether both ends see the same values of what a loop defines, when they are `=` before `carrier`.
    pub fn is_still(&self, id: LoopId, carrier: usize) -> bool {
        self.rungs_of(id).last().is_some_and(|position| position < carrier)
    }

    /// Whether the sink can run after the source while no common loop goes round.
    pub fn is_in_order(&self, ir: &Ir, body: &Body) -> bool {
        if self.is_tangled || self.source == self.sink {
            return self.is_tangled;
        }
        let sibling = |own| outwards(ir, self.sink).find(|&other| ir.parent_op(other) == ir.parent_op(own));
        let Some((first, second)) = outwards(ir, self.source).find_map(|own| Some((own, sibling(own)?)))
        else {
            return true;
        };
        let (Some(from), Some(to), true) = (ir.parent_block(first), ir.parent_block(second), first != second)
        else {
            return true;
        };
        let header = self.rungs[..self.common].last().map(|rung| body.loops(ir)[rung.id].header);
        if from == to {
            ir.is_before(first, second)
        } else if ir.block_region(from) == ir.block_region(to) {
            reaches(ir, from, to, header)
        } else {
            let flow = ir.parent_op(first).and_then(|parent| AnyRegionFlow::of(ir, parent));
            let is_next_trip = ir.block_region(to).and_then(|region| ir.entry_block(region)) == header;
            !is_next_trip && flow.is_none_or(|flow| continues_in_regions(ir, flow))
        }
    }
}

/// Whether branches lead from one block to another without entering `avoided`.
fn reaches(ir: &Ir, from: Block, to: Block, avoided: Option<Block>) -> bool {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![from]);
    while let Some(block) = pending.pop() {
        pending.extend(
            ir.block_successors(block).iter().filter(|&&next| Some(next) != avoided && seen.insert(next)),
        );
    }
    seen.contains(&to)
}
