//! `--strength-reduce`.

use rustc_hash::FxHashMap;
use terrace_analysis::induction::{InductionVariables, Sequence, Sequences};
use terrace_analysis::loops::{LoopId, Loops};
use terrace_dialects::{arith, quad};
use terrace_ir::pass::{Counter, Pass, PassContext};
use terrace_ir::{Int, Ir, Op, Result, SideTable, Type, Value, pass};

use super::emit::{Emitter, add_constant, step_type};
use super::erase_unused;
use super::replace_test::{Reduced, replace_tests};
use crate::edit::{can_carry, with_preheaders};

/// Each level of a nest costs a new analysis, so those further than this from the inside are left alone.
const MOST_LEVELS: usize = 8;

/// Replaces products of induction variables, and addresses made from them, by variables that each trip adds to.
///
/// Values that differ by a constant share one variable. What is left before an inner loop is then reduced in
/// the loop around it. The new arithmetic wraps just as the old did, and promises nothing.
///
/// In a loop of branches, a counter that is then used only to end the loop goes too, and a new variable is
/// compared with its last value instead. That is done only where the variable cannot wrap round to that
/// value early: the count is small enough for its width, or it is an address that every trip accesses.
#[pass("strength-reduce", on = Func, accepts = any, produces = [arith, cf, quad])]
pub(crate) struct StrengthReduce {
    /// The most variables to add to one loop, since each needs a register
    #[default(12)]
    max_variables: usize,
    /// Products and addresses replaced
    reduced: Counter,
    /// Exit tests replaced
    tests: Counter,
}

/// Operations whose results differ only by constants.
struct Family {
    ty: Type,
    /// The sequence of the first.
    sequence: Sequence,
    /// Each, and how far it is from the first.
    members: Vec<(Op, Int)>,
}

impl Pass for StrengthReduce {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        let known = cx.analysis::<InductionVariables>();
        let mut sequences = known.sequences(cx);
        let has_work: Vec<LoopId> = known
            .loops()
            .ids()
            .filter(|&id| !families(cx, known.loops(), &mut sequences, id).is_empty())
            .collect();
        let mut is_wanted = SideTable::<LoopId, bool>::default();
        for id in has_work {
            let new: Vec<LoopId> = known.loops().outwards(id).take_while(|&id| !is_wanted[id]).collect();
            new.into_iter().for_each(|id| is_wanted[id] = true);
        }
        with_preheaders(cx, |_, _, id| is_wanted[id]);
        (0..MOST_LEVELS).for_each(|level| self.reduce_level(cx, level));
        Ok(())
    }
}

impl StrengthReduce {
    /// Reduces in the loops that hold a nest of just this many levels.
    fn reduce_level(&self, cx: &mut PassContext<'_>, level: usize) {
        let loops = cx.analysis::<Loops>();
        let mut heights = SideTable::<LoopId, usize>::default();
        for (id, parent) in loops.ids().rev().filter_map(|id| Some((id, loops[id].parent?))) {
            heights[parent] = heights[parent].max(heights[id] + 1);
        }
        let ids: Vec<LoopId> = loops.ids().filter(|&id| heights[id] == level).collect();
        if ids.is_empty() {
            return;
        }
        let known = cx.analysis::<InductionVariables>();
        let mut sequences = known.sequences(cx);
        let work: Vec<_> = ids.into_iter().map(|id| (id, families(cx, &loops, &mut sequences, id))).collect();
        let mut emitter = Emitter::new(&known);
        let reduced: Vec<_> =
            work.iter().map(|(id, families)| self.reduce(cx, &mut emitter, *id, families)).collect();
        let members = work.iter().flat_map(|(_, families)| families).flat_map(|family| &family.members);
        erase_unused(cx, members.map(|&(op, _)| op).collect());
        if reduced.iter().any(|reduced| !reduced.is_empty()) {
            self.tests.add(replace_tests(cx, &reduced));
        }
    }

    fn reduce(
        &self,
        cx: &mut PassContext<'_>,
        emitter: &mut Emitter<'_>,
        id: LoopId,
        families: &[Family],
    ) -> Vec<Reduced> {
        let (around, mut reduced) = (&emitter.known.loops()[id], Vec::new());
        for Family { ty, sequence, members } in families {
            let preheader = around.preheader(cx).filter(|_| can_carry(cx, around));
            let Some(preheader) = preheader.filter(|_| reduced.len() < self.max_variables) else {
                let why = if preheader.is_some() {
                    "has enough new variables"
                } else {
                    "cannot carry a new variable"
                };
                cx.remark(members[0].0, format_args!("not reduced: the loop {why}"));
                continue;
            };
            cx.before(preheader);
            let start = emitter.polynomial(cx, &sequence.start, *ty);
            let step = emitter.polynomial(cx, &sequence.step, step_type(*ty));
            let carried = emitter.add_variable(cx, around, start, step);
            let is_accessed = members
                .iter()
                .any(|&(op, _)| is_always_accessed(cx, emitter.known.loops(), id, cx.result(op, 0)));
            for &(op, distance) in members {
                cx.remark(op, "replaced by a variable that each trip adds to");
                cx.before(op);
                let variable = carried.visible_in(cx, cx.parent_block(op).expect("it is in the loop"));
                let (old, new) = (cx.result(op, 0), add_constant(cx, variable, distance));
                cx.replace_uses(old, new);
            }
            self.reduced.add(members.len());
            reduced.push(Reduced { carried, is_accessed });
        }
        reduced
    }
}

/// The largest expressions in the loop's own blocks that are sequences and cost a product, by family.
fn families(ir: &Ir, loops: &Loops, sequences: &mut Sequences<'_>, id: LoopId) -> Vec<Family> {
    let mut costly = FxHashMap::<Op, Sequence>::default();
    let ops = || loops[id].own_blocks.iter().flat_map(|&block| ir.ops(block));
    for op in ops() {
        let mut varying = |value| sequences.of(id, value).filter(|sequence| !sequence.step.is_zero());
        let has_costly_operand =
            || super::definers(ir, ir.operands(op)).any(|operand| costly.contains_key(&operand));
        let is_costly = if let Some(offset) = ir.cast::<quad::Offset>(op) {
            has_costly_operand() || varying(offset.index(ir)).is_some()
        } else if ir.is::<arith::AddI>(op) || ir.is::<arith::SubI>(op) {
            has_costly_operand()
        } else {
            ir.is::<arith::MulI>(op) || ir.is::<arith::ShLI>(op)
        };
        if is_costly && let Some(sequence) = varying(ir.result(op, 0)) {
            costly.insert(op, sequence);
        }
    }
    let (mut families, mut numbers) = (Vec::<Family>::new(), FxHashMap::default());
    for (op, sequence) in ops().filter_map(|op| Some((op, costly.get(&op)?))) {
        if ir.users(ir.result(op, 0)).any(|user| !costly.contains_key(&user)) {
            let ty = ir.ty(ir.result(op, 0));
            let number = *numbers
                .entry((ty, sequence.start.without_constant(), &sequence.step))
                .or_insert_with(|| {
                    families.push(Family { ty, sequence: sequence.clone(), members: Vec::new() });
                    families.len() - 1
                });
            let family = &mut families[number];
            family.members.push((op, sequence.start.constant() - family.sequence.start.constant()));
        }
    }
    families
}

/// Whether each trip of the loop loads from the address or stores to it.
fn is_always_accessed(ir: &Ir, loops: &Loops, id: LoopId, address: Value) -> bool {
    ir.users(address).any(|user| {
        let stores = ir.cast::<quad::Store>(user).is_some_and(|store| store.address(ir) == address);
        (stores || ir.is::<quad::Load>(user))
            && ir.parent_block(user).is_some_and(|block| loops.runs_on_every_trip(ir, id, block))
    })
}
