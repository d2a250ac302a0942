//! Deciding which places to keep in registers across which loops.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use terrace_analysis::alias::{Aliases, Footprint, Place, Transfer};
use terrace_analysis::cycles::may_loop_for_ever;
use terrace_analysis::loops::{LoopId, Loops};
use terrace_dialects::quad;
use terrace_ir::{Dominators, Ir, Op, SideTable, Traits, Value};

use super::order::{Order, invariant_chain};
use super::{Promotion, When};
use crate::edit::{can_carry, can_set_successor_operands};
use crate::storage::ssa::Obstacles;

/// The most places that are considered in one loop.
const MOST_PLACES: usize = 32;

/// The most levels of loops inside one that is considered, so that no code is looked at too often.
const MOST_LEVELS: usize = 6;

/// How far before a loop an access to the same place is looked for.
const LOOK_BEHIND: usize = 32;

/// The operands that say where a load or a store goes.
pub(super) fn address(ir: &Ir, access: Transfer) -> Vec<Value> {
    [&[access.reference], access.indices(ir)].concat()
}

fn invariant_access(ir: &Ir, loops: &Loops, id: LoopId, op: Op) -> Option<Transfer> {
    let access = Transfer::of(ir, op).filter(|_| !ir.is::<quad::Get>(op) && !ir.is::<quad::Set>(op))?;
    invariant_chain(ir, loops, id, &address(ir, access)).map(|_| access)
}

/// Whether the loop's own blocks store to an address that does not vary.
pub(super) fn has_invariant_store(ir: &Ir, loops: &Loops, id: LoopId) -> bool {
    let mut ops = loops[id].own_blocks.iter().flat_map(|&block| ir.ops(block));
    ops.any(|op| invariant_access(ir, loops, id, op).is_some_and(|access| access.is_store))
}

/// The promotions, those of outer loops first, and the stores left as they are with the reasons.
pub(super) fn choose(ir: &Ir, loops: &Loops, aliases: &Aliases) -> (Vec<Promotion>, Vec<(Op, String)>) {
    let mut levels = SideTable::<LoopId, usize>::default();
    for id in loops.ids().rev() {
        if let Some(parent) = loops[id].parent {
            levels[parent] = levels[parent].max(levels[id] + 1);
        }
    }
    let dominators = ir.analysis::<Dominators>();
    let mut chooser = Chooser {
        order: Order { ir, loops, dominators: &dominators },
        aliases,
        obstacles: Obstacles::default(),
        is_taken: SideTable::default(),
        promotions: Vec::new(),
        refusals: Vec::new(),
    };
    loops.ids().filter(|&id| levels[id] <= MOST_LEVELS).for_each(|id| chooser.consider(id));
    (chooser.promotions, chooser.refusals)
}

struct Chooser<'a> {
    order: Order<'a>,
    aliases: &'a Aliases,
    obstacles: Obstacles,
    is_taken: SideTable<Op, bool>,
    promotions: Vec<Promotion>,
    refusals: Vec<(Op, String)>,
}

/// What one loop does besides computing.
struct Body {
    id: LoopId,
    effects: Vec<(Op, Footprint)>,
    /// The operations that control may not get past.
    stoppers: Vec<Op>,
}

impl Chooser<'_> {
    fn consider(&mut self, id: LoopId) {
        let Order { ir, loops, .. } = self.order;
        let ops = || loops.blocks(id).flat_map(|block| ir.ops(block));
        let mut groups: IndexMap<Place, Vec<Transfer>, FxBuildHasher> = IndexMap::default();
        for access in
            ops().filter(|&op| !self.is_taken[op]).filter_map(|op| invariant_access(ir, loops, id, op))
        {
            groups.entry(self.aliases.place(ir, access)).or_default().push(access);
        }
        groups.retain(|place, accesses| {
            place.spot().is_some() && accesses.iter().any(|access| access.is_store)
        });
        if groups.is_empty() {
            return;
        }
        let mut body = Body { id, effects: Vec::new(), stoppers: Vec::new() };
        for op in ops().chain(loops[id].op(ir)) {
            let footprint = self.aliases.own_footprint(ir, op);
            let ends_inner_loop = || {
                ir.next_op(op).is_none()
                    && ir
                        .parent_block(op)
                        .and_then(|block| loops.headed_by(block))
                        .is_some_and(|inner| inner != id && loops[inner].op(ir).is_none())
            };
            let may_stop = footprint.is_observable
                || Some(op) != loops[id].op(ir) && may_loop_for_ever(ir, op)
                || ends_inner_loop();
            body.stoppers.extend(may_stop.then_some(op));
            body.effects.extend((!footprint.touches.is_empty()).then_some((op, footprint)));
        }
        for (number, (place, accesses)) in groups.into_iter().enumerate() {
            let store =
                accesses.iter().find(|access| access.is_store).map_or(accesses[0].op, |store| store.op);
            let outcome = if number < MOST_PLACES {
                self.promotion(&body, &place, accesses)
            } else {
                Err("the loop has too many such places".to_owned())
            };
            match outcome {
                Ok(promotion) => {
                    promotion.accesses.iter().for_each(|access| self.is_taken[access.op] = true);
                    self.promotions.push(promotion);
                }
                Err(reason) => self.refusals.push((store, reason)),
            }
        }
    }

    fn promotion(
        &mut self,
        body: &Body,
        place: &Place,
        accesses: Vec<Transfer>,
    ) -> Result<Promotion, String> {
        let (Order { ir, loops, .. }, id) = (&self.order, body.id);
        let (ir, this) = (*ir, &loops[id]);
        let has_plain_exits = this.op(ir).is_some()
            || this.exits.iter().all(|exit| can_set_successor_operands(ir, exit.op(ir)));
        let preheader = this
            .preheader(ir)
            .filter(|_| can_carry(ir, this) && has_plain_exits)
            .ok_or("the loop cannot carry values")?;
        let home = ir.parent_block(preheader).expect("a loop is in a block");
        if let Some(obstacle) = accesses.iter().find_map(|&access| self.obstacles.find(ir, home, access)) {
            return Err(format!("its value cannot be passed through '{}'", ir.name(obstacle)));
        } else if accesses.iter().any(|&access| !are_alike(ir, access, accesses[0])) {
            return Err("it is accessed with different types or alignments".to_owned());
        }
        let is_member = |op, footprint: &Footprint| {
            footprint.touches[0].0 == *place && invariant_access(ir, loops, id, op).is_some()
        };
        let mut others = body.effects.iter().filter(|(op, footprint)| !is_member(*op, footprint));
        if let Some(&(other, _)) = others.find(|(_, footprint)| self.aliases.usage(footprint, place).is_any())
        {
            return Err(format!("'{}' in the loop may touch the same memory", ir.name(other)));
        }

        let earlier = self.earlier_access(id, preheader, place, &accesses);
        let stores = accesses
            .iter()
            .filter(|access| access.is_store)
            .map(|&store| (store, self.order.certainty(id, store.op)));
        let (store, mut stores) =
            stores.min_by_key(|&(_, when)| (when.is_none(), when)).expect("there is a store");
        let any_load = accesses.iter().copied().find(|access| !access.is_store);
        let load = match (any_load, earlier) {
            (None, _) => None,
            (Some(load), Some(earlier)) => {
                stores = if earlier.is_store { Some(When::Always) } else { stores };
                Some((load, When::Always))
            }
            (Some(_), None) => self.first_load(body, &accesses)?,
        };
        Ok(Promotion { across: id, accesses, load, store, stores })
    }

    /// The load that the loop starts with, and when it is made. There is none if the loop starts by storing.
    fn first_load(
        &self,
        body: &Body,
        accesses: &[Transfer],
    ) -> Result<Option<(Transfer, When)>, &'static str> {
        const UNSURE: &str = "the loop may not read it, and it is not known to be readable";
        let order = &self.order;
        let earlier =
            |first: Transfer, other: Transfer| if order.precedes(other.op, first.op) { other } else { first };
        let first = accesses.iter().copied().reduce(earlier).ok_or(UNSURE)?;
        if !accesses.iter().all(|&other| other == first || order.precedes(first.op, other.op)) {
            return Err(UNSURE);
        } else if first.is_store {
            return Ok(None);
        }
        let when = order.certainty(body.id, first.op).ok_or(UNSURE)?;
        let is_reached = body.stoppers.iter().all(|&stopper| order.precedes(first.op, stopper));
        if is_reached {
            Ok(Some((first, when)))
        } else {
            Err("the program may stop before the loop reads it")
        }
    }

    /// An access just before the loop, which shows that the place holds a value.
    fn earlier_access(
        &self,
        id: LoopId,
        preheader: Op,
        place: &Place,
        accesses: &[Transfer],
    ) -> Option<Transfer> {
        let Order { ir, loops, .. } = self.order;
        let is_harmless = |&op: &Op| ir.has(op, Traits::PURE);
        let has_harmless_address = |&access: &Transfer| {
            invariant_chain(ir, loops, id, &address(ir, access))
                .is_some_and(|chain| chain.iter().all(is_harmless))
        };
        for op in std::iter::successors(ir.previous_op(preheader), |&op| ir.previous_op(op)).take(LOOK_BEHIND)
        {
            match Transfer::of(ir, op) {
                Some(access)
                    if self.aliases.place(ir, access) == *place && are_alike(ir, access, accesses[0]) =>
                {
                    return accesses.iter().all(has_harmless_address).then_some(access);
                }
                None if !ir.regions(op).is_empty()
                    || self.aliases.usage(&self.aliases.own_footprint(ir, op), place).writes =>
                {
                    return None;
                }
                _ => {}
            }
        }
        None
    }
}

/// Whether one access to a place can stand for another.
fn are_alike(ir: &Ir, first: Transfer, second: Transfer) -> bool {
    let agree = |name| ir.attribute(first.op, name) == ir.attribute(second.op, name);
    ir.ty(first.value) == ir.ty(second.value) && agree("align") && agree("alignment")
}
