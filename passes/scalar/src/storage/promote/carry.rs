//! Carrying what one trip of a loop stores to the next trip's load of it, as in `a[i] = f(a[i - 1])`.

use rustc_hash::FxHashSet;
use terrace_analysis::alias::{Aliases, Transfer};
use terrace_analysis::loops::{LoopId, Loops};
use terrace_ir::{Definition, Ir, Mapping, Op, Rewriter};

use crate::edit::{add_carried, can_carry};

/// Each load is compared with each store, so longer bodies are left alone.
const MAX_TRANSFERS: usize = 64;

/// A load, and the store of the trip before that it reads.
pub(super) struct Recurrence {
    across: LoopId,
    pub(super) load: Transfer,
    store: Op,
}

/// Whether the loop is one block of branches, which therefore runs whole at least once, and stores.
pub(super) fn is_candidate(ir: &Ir, loops: &Loops, id: LoopId) -> bool {
    let it = &loops[id];
    let stores = |op| Transfer::of(ir, op).is_some_and(|transfer| transfer.is_store);
    it.op(ir).is_none() && it.is_innermost() && it.own_blocks.len() == 1 && ir.ops(it.header).any(stores)
}

pub(super) fn find(ir: &Ir, loops: &Loops, aliases: &Aliases, id: LoopId) -> Vec<Recurrence> {
    let it = &loops[id];
    let transfers: Vec<Transfer> = ir.ops(it.header).filter_map(|op| Transfer::of(ir, op)).collect();
    // The first trip's load will come before the whole body, so that may hold nothing that could stop it.
    let is_plain =
        |op| ir.regions(op).is_empty() && (ir.is_free_of_effects(op) || Transfer::of(ir, op).is_some());
    if transfers.len() > MAX_TRANSFERS
        || it.preheader(ir).is_none()
        || !can_carry(ir, it)
        || !ir.ops(it.header).all(is_plain)
    {
        return Vec::new();
    }
    let is_overwritten = |access: Transfer, by: &[Transfer]| {
        let place = aliases.place(ir, access);
        by.iter()
            .any(|other| other.is_store && aliases.usage(&aliases.own_footprint(ir, other.op), &place).writes)
    };
    let on_next_trip = |value| match ir.definition(value) {
        Definition::Argument(block, index) if block == it.header => it.next(ir, index),
        _ => loops.is_invariant(ir, id, value).then_some(value),
    };
    let recurrence = |(position, &load): (usize, &Transfer)| {
        let spot = aliases.place(ir, load).spot()?.with_values(ir, &on_next_trip)?;
        let is_source = |store: &Transfer| store.is_store && aliases.place(ir, *store).spot() == Some(&spot);
        let source = transfers.iter().rposition(is_source)?;
        let store = transfers[source];
        let is_intact =
            !is_overwritten(store, &transfers[source + 1..]) && !is_overwritten(load, &transfers[..position]);
        let is_carried =
            is_intact && ir.ty(store.value) == ir.ty(load.value) && address_ops(ir, load.op).is_some();
        is_carried.then_some(Recurrence { across: id, load, store: store.op })
    };
    transfers.iter().enumerate().filter(|(_, transfer)| !transfer.is_store).filter_map(recurrence).collect()
}

/// The operations of its block that the load's operands come from, in order, unless one reads memory.
fn address_ops(ir: &Ir, load: Op) -> Option<Vec<Op>> {
    let mut needed: FxHashSet<_> = ir.operands(load).iter().copied().collect();
    let mut ops = Vec::new();
    for op in std::iter::successors(ir.previous_op(load), |&op| ir.previous_op(op)) {
        if ir.results(op).iter().any(|result| needed.contains(&result)) {
            ops.push(Some(op).filter(|&op| ir.is_free_of_effects(op))?);
            needed.extend(ir.operands(op));
        }
    }
    ops.reverse();
    Some(ops)
}

/// Makes the first trip's load before the loop, and has each trip hand its stored value to the next.
pub(super) fn rewrite(rewriter: &mut Rewriter<'_>, loops: &Loops, recurrence: &Recurrence) -> Option<()> {
    let (it, load) = (&loops[recurrence.across], recurrence.load);
    let mut first_trip = Mapping::default();
    for (index, &argument) in rewriter.arguments(it.header).iter().enumerate() {
        first_trip.insert(argument, it.initial(rewriter, index)?);
    }
    rewriter.before(it.preheader(rewriter)?);
    for op in address_ops(rewriter, load.op)?.into_iter().chain([load.op]) {
        rewriter.clone_op(op, &mut first_trip);
    }
    let stored = Transfer::of(rewriter, recurrence.store)?.value;
    let carried = add_carried(rewriter, it, first_trip.value(load.value));
    it.latches.iter().for_each(|&latch| carried.pass(rewriter, latch, stored));
    let value = carried.visible_in(rewriter, it.header);
    rewriter.replace(load.op, &[value]);
    Some(())
}
