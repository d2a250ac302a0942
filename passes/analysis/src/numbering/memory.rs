//! The state of memory that each load sees, as far as its own place is concerned.

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_dataflow::{Target, Transfer as Edge};
use terrace_ir::{Ir, Op, SideTable};

use super::Arrivals;
use crate::alias::{Aliases, Footprint, Place, Transfer};
use crate::flow_order::{FlowOrder, Visit};

/// The most states that one load looks back through.
const LONGEST_SEARCH: usize = 128;

/// The last point that may have changed what a load reads.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum State {
    /// Just after this operation, which writes.
    Written(Op),
    /// Where control arrives from several places, or from an unknown one.
    Arrived(Target),
}

/// The states of all memory, linked as in SSA form.
struct History<'a> {
    ir: &'a Ir,
    order: &'a FlowOrder,
    aliases: &'a Aliases,
    arrivals: &'a Arrivals,
    before: SideTable<Op, Option<State>>,
    writes: FxHashMap<Op, Footprint>,
    /// For each place, the answers that earlier loads got, by the state they started from.
    answers: FxHashMap<Place, FxHashMap<State, State>>,
}

/// The state that each plain load sees. Loads of one address that see the same state give the same value.
pub(super) fn seen_by_loads(
    ir: &Ir,
    order: &FlowOrder,
    aliases: &Aliases,
    arrivals: &Arrivals,
) -> SideTable<Op, Option<State>> {
    let (before, writes, answers) = Default::default();
    let mut history = History { ir, order, aliases, arrivals, before, writes, answers };
    history.link();
    let mut seen = SideTable::default();
    for load in order.ops().filter_map(|op| Transfer::of(ir, op)).filter(|access| !access.is_store) {
        seen[load.op] = history.seen_by(load);
    }
    seen
}

impl History<'_> {
    fn link(&mut self) {
        let mut current = None;
        for &visit in self.order.visits() {
            match visit {
                Visit::Arrive(target) => {
                    let only = if let [edge] = self.arrivals.at(target) { self.along(edge) } else { None };
                    current = only.or(Some(State::Arrived(target)));
                }
                Visit::Op(op) => {
                    self.before[op] = current;
                    let footprint = self.aliases.own_footprint(self.ir, op);
                    if footprint.usage().writes {
                        self.writes.insert(op, footprint);
                        current = Some(State::Written(op));
                    }
                }
                Visit::Open(_) | Visit::Close => {}
            }
        }
    }

    fn along(&self, edge: &Edge) -> Option<State> {
        let from = edge.from;
        if edge.region_op() != Some(from) && !self.ir.regions(from).is_empty() {
            return Some(State::Arrived(Target::After(from)));
        }
        if self.writes.contains_key(&from) { Some(State::Written(from)) } else { self.before[from] }
    }

    fn seen_by(&mut self, load: Transfer) -> Option<State> {
        let (start, place) = (self.before[load.op]?, self.aliases.place(self.ir, load));
        let position = |value| self.order.of_value(self.ir, value);
        let defined = match place.spot() {
            Some(spot) => spot.values().map(position).max(),
            None => self.ir.operands(load.op).iter().copied().map(position).max(),
        };
        let answer = self.search(start, &place, defined.unwrap_or(0));
        self.answers.entry(place).or_default().insert(start, answer);
        Some(answer)
    }

    /// The one change to `place` that every path back from `start` comes to first. Failing that, it is the
    /// state where those paths part. The address is `defined` at this position.
    fn search(&self, start: State, place: &Place, defined: usize) -> State {
        let answers = self.answers.get(place);
        let (mut pending, mut seen) = (vec![start], FxHashSet::default());
        let (mut common, mut has_parted, mut found) = (start, false, None);
        while let Some(state) = pending.pop() {
            if !has_parted {
                common = state;
                has_parted = matches!(state, State::Arrived(_));
            }
            if !seen.insert(state) {
                continue;
            }
            let known = answers.and_then(|answers| answers.get(&state)).copied();
            let change =
                known.or_else(|| (!self.look_past(state, place, defined, &mut pending)).then_some(state));
            if seen.len() > LONGEST_SEARCH
                || change.is_some_and(|change| *found.get_or_insert(change) != change)
            {
                return common;
            }
        }
        found.unwrap_or(common)
    }

    /// Adds the states before `state` to `earlier`, if `place` is sure to hold the same there.
    fn look_past(&self, state: State, place: &Place, defined: usize, earlier: &mut Vec<State>) -> bool {
        match state {
            State::Written(op) => {
                let is_apart = !self.aliases.usage(&self.writes[&op], place).writes;
                earlier.extend(self.before[op].filter(|_| is_apart));
                is_apart
            }
            State::Arrived(target) => {
                let edges = self.arrivals.at(target);
                // An address that is computed in a loop was another address on the trip before.
                let is_fixed = defined < self.order.of_target(target);
                let is_same = (1..LONGEST_SEARCH).contains(&edges.len())
                    && (is_fixed || !edges.iter().any(|edge| self.order.goes_back(edge)));
                if is_same {
                    earlier.extend(edges.iter().filter_map(|edge| self.along(edge)));
                }
                is_same
            }
        }
    }
}
