//! `--dead-stores`.

use rustc_hash::FxHashSet;
use terrace_analysis::alias::{Aliases, CallEffects, Footprint, Origin, Place, Spot, Transfer, Usage};
use terrace_analysis::forwarding::region_edges;
use terrace_dialects::{memref, quad};
use terrace_ir::pass::{Counter, Pass, PassContext, Survey};
use terrace_ir::{
    AnyRegionFlow, Block, EdgeTarget, EffectKind, Ir, Op, Result, SideTable, Traits, Value, pass,
};

/// Erases stores that nothing can read.
///
/// A store is dead if, on every path from it, its bytes are overwritten, freed or popped off the stack
/// before anything may read them. Copies, fills and assignments to pseudo-registers count as stores.
#[pass("dead-stores", on = Function, accepts = any)]
pub(crate) struct DeadStores {
    /// The most accesses, calls and branches to look at after each store
    #[default(128)]
    max_steps: usize,
    /// Stores erased
    erased: Counter,
}

impl Pass for DeadStores {
    const SURVEY: Option<Survey> = Some(CallEffects::survey);

    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        let search = Search::new(cx, Aliases::new(cx, cx.symbols()));
        let fates: Vec<(Op, Fate)> = search
            .events
            .iter()
            .filter_map(|event| Some((event.op, search.fate(event, self.max_steps)?)))
            .collect();
        for (store, fate) in fates {
            match fate {
                Fate::Dead => {
                    cx.remark(store, "erased a store that nothing reads");
                    cx.erase(store);
                    self.erased.add(1);
                }
                Fate::MayBeRead(reader) => {
                    cx.remark(store, format_args!("kept a store that '{reader}' may read"))
                }
                Fate::Undecided => cx.remark(store, "kept a store: 'max-steps' was reached"),
                Fate::Needed => {}
            }
        }
        Ok(())
    }
}

enum Fate {
    Dead,
    /// It is read, or outlives the function.
    Needed,
    /// An operation of this name may read it, for all that is known.
    MayBeRead(&'static str),
    Undecided,
}

/// An operation that touches memory or moves control.
struct Event {
    op: Op,
    footprint: Footprint,
}

struct Search<'a> {
    ir: &'a Ir,
    aliases: Aliases,
    /// Those of each block are together and in order.
    events: Vec<Event>,
    first_event: SideTable<Block, usize>,
    event_of: SideTable<Op, usize>,
    read: FxHashSet<Origin>,
}

impl<'a> Search<'a> {
    fn new(ir: &'a Ir, aliases: Aliases) -> Self {
        let mut this = Self {
            ir,
            aliases,
            events: Vec::new(),
            first_event: SideTable::default(),
            event_of: SideTable::default(),
            read: FxHashSet::default(),
        };
        let owners = std::iter::once(ir.root()).chain(ir.descendants(ir.root()));
        for block in owners.flat_map(|op| ir.regions(op)).flat_map(|&region| ir.blocks(region)) {
            this.first_event[block] = this.events.len();
            ir.ops(block).for_each(|op| this.add_event(op));
        }
        this
    }

    fn add_event(&mut self, op: Op) {
        let ir = self.ir;
        let mut footprint = self.aliases.own_footprint(ir, op);
        self.read.extend(
            footprint.touches.iter().filter(|(_, usage)| usage.reads).map(|(place, _)| place.origin()),
        );
        let is_structured = AnyRegionFlow::of(ir, op).is_some();
        if !is_structured && !ir.regions(op).is_empty() {
            footprint = self.aliases.footprint(ir, op);
        }
        if is_structured || ir.next_op(op).is_none() || !footprint.touches.is_empty() {
            self.event_of[op] = self.events.len();
            self.events.push(Event { op, footprint });
        }
    }

    /// What becomes of what the operation stores, if storing is all it does.
    fn fate(&self, store: &Event, mut steps: usize) -> Option<Fate> {
        let place = self.stored_place(store)?;
        let is_private = self.aliases.is_private(place.origin());
        if is_private && !self.read.contains(&place.origin()) {
            return Some(Fate::Dead);
        }
        let dies_on_return = is_private || self.is_on_stack(place.origin());
        let (widened, mut visited) = (place.widened(), FxHashSet::default());
        // With each event, whether the values that say where the store went are still those it saw.
        let mut pending = vec![(self.event_of[store.op] + 1, true)];
        while let Some((number, is_exact)) = pending.pop() {
            let Some(left) = steps.checked_sub(1) else { return Some(Fate::Undecided) };
            steps = left;
            let (event, place) = (&self.events[number], if is_exact { &place } else { &widened });
            if let Some(fate) = self.reading(event, place) {
                return Some(fate);
            } else if self.ends_life(event, place) {
                continue;
            }
            let mut go = |number, is_exact| {
                pending.extend(visited.insert((number, is_exact)).then_some((number, is_exact)))
            };
            let mut enter = |block: Block| {
                let moves =
                    |spot: &Spot| spot.values().any(|value| self.ir.defining_block(value) == Some(block));
                (self.first_event[block], place.spot().is_some_and(|spot| !moves(spot)))
            };
            let (ir, op) = (self.ir, event.op);
            let (is_last, is_structured) = (ir.next_op(op).is_none(), AnyRegionFlow::of(ir, op).is_some());
            if !is_last && !is_structured {
                pending.push((number + 1, is_exact));
                continue;
            } else if is_last
                && !(self.is_followed(op) || dies_on_return && ir.parent_op(op) == Some(ir.root()))
            {
                return Some(Fate::Needed);
            }
            for (number, is_exact) in ir.successors(op).iter().copied().map(&mut enter) {
                go(number, is_exact);
            }
            for edge in region_edges(ir, op) {
                let (number, is_exact) = match edge.to {
                    EdgeTarget::Region(region) => {
                        enter(ir.entry_block(region).filter(|&entry| ir.first_op(entry).is_some())?)
                    }
                    EdgeTarget::After(op) => (ir.next_op(op).map(|_| self.event_of[op] + 1)?, is_exact),
                };
                go(number, is_exact);
            }
        }
        Some(Fate::Dead)
    }

    /// Whether all that can come after the last operation of a block is known.
    fn is_followed(&self, last: Op) -> bool {
        let ir = self.ir;
        ir.has(last, Traits::TERMINATOR)
            && (!ir.successors(last).is_empty()
                || ir.parent_op(last).is_some_and(|parent| AnyRegionFlow::of(ir, parent).is_some()))
    }

    fn stored_place(&self, &Event { op, ref footprint }: &Event) -> Option<Place> {
        let ir = self.ir;
        let only_stores = ir.results(op).is_empty()
            && ir.regions(op).is_empty()
            && ir.next_op(op).is_some()
            && !ir.is::<memref::Prefetch>(op)
            && ir
                .own_effects(op)?
                .iter()
                .all(|effect| matches!(effect.kind, EffectKind::Read | EffectKind::Write));
        let mut written = footprint.touches.iter().filter(|(_, usage)| only_stores && usage.writes);
        written.next().filter(|_| written.next().is_none()).map(|(place, _)| place.clone())
    }

    fn is_on_stack(&self, origin: Origin) -> bool {
        let Origin::Allocation(value) = origin else { return false };
        self.ir.defined_by::<memref::Alloca>(value).is_some()
            || self.ir.defined_by::<quad::Slot>(value).is_some()
    }

    fn reading(&self, event: &Event, place: &Place) -> Option<Fate> {
        let reads = event.footprint.usage().reads && self.aliases.usage(&event.footprint, place).reads;
        let is_certain = || {
            event
                .footprint
                .touches
                .iter()
                .any(|(read, _)| read.origin() == place.origin() && read.spot().is_some())
        };
        reads.then(|| if is_certain() { Fate::Needed } else { Fate::MayBeRead(self.ir.name(event.op)) })
    }

    /// Whether the operation is sure to overwrite or free all of the place.
    fn ends_life(&self, event: &Event, place: &Place) -> bool {
        let (ir, op) = (self.ir, event.op);
        let Some(spot) = place.spot() else { return false };
        let is_base = |whole: Option<&Value>| whole.is_some() && spot.base().as_ref() == whole;
        if ir.is::<memref::Dealloc>(op) || ir.is::<quad::Free>(op) {
            return is_base(ir.operands(op).first());
        } else if ir.is::<memref::Copy>(op) {
            return spot.is_element() && is_base(ir.operands(op).get(1));
        }
        let is_sure =
            Transfer::of(ir, op).is_some() || ir.is::<quad::Fill>(op) || ir.is::<quad::CopyBytes>(op);
        let covers = |(written, usage): &(Place, Usage)| {
            usage.writes && written.spot().is_some_and(|written| written.covers(spot))
        };
        is_sure && event.footprint.touches.iter().any(covers)
    }
}
