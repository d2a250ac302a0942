//! `--dead-stores`.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use terrace_analysis::alias::{Aliases, CallEffects, Footprint, Origin, Place, Spot, Transfer, Usage};
use terrace_analysis::forwarding::region_edges;
use terrace_dialects::{memref, quad};
use terrace_ir::pass::{Counter, Pass, PassContext, Survey};
use terrace_ir::{
    AnyRegionFlow, Block, Edge, EdgeTarget, EffectKind, Ir, Op, Result, SideTable, Traits, Value, pass,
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
    reads: bool,
    /// Whether it is sure to do all that its footprint says, or to free its operand.
    is_sure: bool,
    next: Next,
}

/// What comes after an event.
enum Next {
    Following,
    Steps(SmallVec<[Step; 2]>),
    Return,
    Unknown,
}

#[derive(Clone, Copy)]
enum Step {
    Start(Block),
    After(Op),
}

impl Next {
    fn of(ir: &Ir, op: Op) -> Self {
        let is_structured = |op| AnyRegionFlow::of(ir, op).is_some();
        if ir.next_op(op).is_some() {
            if !is_structured(op) {
                return Self::Following;
            }
        } else if !ir.has(op, Traits::TERMINATOR) {
            return Self::Unknown;
        } else if ir.successors(op).is_empty() && !ir.parent_op(op).is_some_and(is_structured) {
            return if ir.parent_op(op) == Some(ir.root()) { Self::Return } else { Self::Unknown };
        }
        let step = |edge: Edge| match edge.to {
            EdgeTarget::Region(region) => {
                ir.entry_block(region).filter(|&entry| ir.first_op(entry).is_some()).map(Step::Start)
            }
            EdgeTarget::After(op) => ir.next_op(op).map(|_| Step::After(op)),
        };
        let branches = ir.successors(op).iter().map(|&block| Some(Step::Start(block)));
        branches
            .chain(region_edges(ir, op).into_iter().map(step))
            .collect::<Option<_>>()
            .map_or(Self::Unknown, Self::Steps)
    }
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
        if !ir.regions(op).is_empty() && AnyRegionFlow::of(ir, op).is_none() {
            footprint = self.aliases.footprint(ir, op);
        }
        let next = Next::of(ir, op);
        if !matches!(next, Next::Following) || !footprint.touches.is_empty() {
            let is_sure = Transfer::of(ir, op).is_some()
                || ir.is::<quad::Fill>(op)
                || ir.is::<quad::CopyBytes>(op)
                || ir.is::<memref::Copy>(op)
                || frees(ir, op);
            self.event_of[op] = self.events.len();
            self.events.push(Event { op, reads: footprint.usage().reads, footprint, is_sure, next });
        }
    }

    /// What becomes of what the operation stores, if storing is all it does.
    fn fate(&self, store: &Event, mut steps: usize) -> Option<Fate> {
        let exact = self.stored_place(store)?;
        let is_private = self.aliases.is_private(exact.origin());
        if is_private && !self.read.contains(&exact.origin()) {
            return Some(Fate::Dead);
        }
        let dies_on_return = is_private || self.is_on_stack(exact.origin());
        // Starting one of these again gives new values to what says where the store went.
        let defining: SmallVec<[Block; 4]> = exact
            .spot()
            .into_iter()
            .flat_map(Spot::values)
            .filter_map(|value| self.ir.defining_block(value))
            .collect();
        let (widened, mut visited) = (exact.widened(), FxHashSet::default());
        // The nearest reader is found first, since most stores have one.
        let mut pending = VecDeque::from([(self.event_of[store.op] + 1, true)]);
        while let Some((number, is_exact)) = pending.pop_front() {
            let Some(left) = steps.checked_sub(1) else { return Some(Fate::Undecided) };
            steps = left;
            let (event, place) = (&self.events[number], if is_exact { &exact } else { &widened });
            if let Some(fate) = self.reading(event, place) {
                return Some(fate);
            }
            match &event.next {
                _ if self.ends_life(event, place) => {}
                Next::Following => pending.push_front((number + 1, is_exact)),
                Next::Steps(ways) => {
                    let arrivals = ways.iter().map(|&step| match step {
                        Step::Start(block) => {
                            (self.first_event[block], is_exact && !defining.contains(&block))
                        }
                        Step::After(op) => (self.event_of[op] + 1, is_exact),
                    });
                    pending.extend(arrivals.filter(|&arrival| visited.insert(arrival)));
                }
                Next::Return if dies_on_return => {}
                Next::Return | Next::Unknown => return Some(Fate::Needed),
            }
        }
        Some(Fate::Dead)
    }

    fn stored_place(&self, &Event { op, ref footprint, .. }: &Event) -> Option<Place> {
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
        let reads = event.reads && self.aliases.usage(&event.footprint, place).reads;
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
        let Some(spot) = place.spot().filter(|_| event.is_sure) else { return false };
        let is_base = |whole: Option<&Value>| whole.is_some() && spot.base().as_ref() == whole;
        if frees(ir, op) {
            return is_base(ir.operands(op).first());
        } else if ir.is::<memref::Copy>(op) {
            return spot.is_element() && is_base(ir.operands(op).get(1));
        }
        let covers = |(written, usage): &(Place, Usage)| {
            usage.writes && written.spot().is_some_and(|written| written.covers(spot))
        };
        event.footprint.touches.iter().any(covers)
    }
}

fn frees(ir: &Ir, op: Op) -> bool {
    ir.is::<memref::Dealloc>(op) || ir.is::<quad::Free>(op)
}
