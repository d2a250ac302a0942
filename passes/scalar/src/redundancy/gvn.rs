//! `--gvn`.

use rustc_hash::FxHashMap;
use terrace_analysis::affine_inputs::AffineInputs;
use terrace_analysis::alias::{Aliases, CallEffects, Transfer};
use terrace_analysis::flow_order::{FlowOrder, Visit, has_body};
use terrace_analysis::numbering::ValueNumbers;
use terrace_ir::pass::{Counter, Pass, PassContext, Survey};
use terrace_ir::{Ir, Op, Result, Rewriter, SideTable, Traits, Value, pass};

use super::flags::intersect_flags;
use crate::edit::Inputs;

/// Replaces each value by an equal one that dominates it.
///
/// Values are taken to be equal until shown to differ, so that block arguments and loop-carried values which
/// start alike and change alike are merged. A load is replaced by an earlier load or by the value stored, if
/// nothing between may write its place. What stands in for another operation keeps only the overflow and
/// fastmath flags that both had.
#[pass("gvn", on = Function, accepts = any, produces = any)]
pub(crate) struct Gvn {
    /// Results of computations replaced
    computations: Counter,
    /// Loads replaced
    loads: Counter,
    /// Block arguments, and results of operations with regions, replaced
    merged: Counter,
}

impl Pass for Gvn {
    const SURVEY: Option<Survey> = Some(CallEffects::survey);

    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        let numbers = ValueNumbers::new(cx, &Aliases::new(cx, cx.symbols()));
        if !numbers.is_optimistic() {
            let root = cx.root();
            cx.remark(root, "loop-carried values not merged: telling them apart takes too many sweeps");
        }
        let (order, affine) = (cx.analysis::<FlowOrder>(), cx.analysis::<AffineInputs>());
        let leaders = find_leaders(cx, &order, &numbers);
        weaken_joined(cx, &order, &numbers, &leaders);
        let (mut inputs, mut replaced) = (Vec::new(), Vec::new());
        for (value, leader) in leaders.into_iter().filter(|(value, leader)| value != leader) {
            // Even if the value stays, what is computed from its leader may stand in for its users.
            if let Some(pair) = computation(cx, leader).zip(computation(cx, value)) {
                intersect_alike(cx, &<[Op; 2]>::from(pair));
            }
            let location = cx.value_location(value);
            if affine.needs(value) && !keeps_affine_role(cx, value, leader) {
                cx.remark_at(location, "not replaced: an affine operation could not use the equal value");
                continue;
            }
            cx.replace_uses(value, leader);
            let Some(op) = computation(cx, value) else {
                cx.remark_at(location, "merged with a value that is always equal");
                inputs.push(value);
                continue;
            };
            cx.remark(op, "replaced by an earlier value");
            (if Transfer::of(cx, op).is_some() { &self.loads } else { &self.computations }).add(1);
            replaced.push(op);
        }
        replaced.dedup();
        replaced.retain(|&op| cx.is_dead(op));
        replaced.into_iter().for_each(|op| cx.erase(op));
        self.merged.add(inputs.len());
        drop_inputs(cx, inputs);
        Ok(())
    }
}

/// The operation that defines the value, unless the value is handed on from regions or by branches.
fn computation(ir: &Ir, value: Value) -> Option<Op> {
    ir.defining_op(value).filter(|&op| !has_body(ir, op))
}

/// Each value, in order, with the first member of its class that dominates it.
fn find_leaders(ir: &Ir, order: &FlowOrder, numbers: &ValueNumbers) -> Vec<(Value, Value)> {
    // The leader of each class, and how many scopes were open around it.
    let mut leaders = SideTable::<Value, Option<(Value, usize)>>::default();
    let (mut pairs, mut trail) = (Vec::new(), Vec::new());
    // For each open scope, the length of the trail and the least depth that can be seen from it.
    let mut scopes: Vec<(usize, usize)> = Vec::new();
    for &visit in order.visits() {
        let horizon = scopes.last().map_or(0, |&(_, horizon)| horizon);
        let values = match visit {
            Visit::Open(op) => {
                let may_be_isolated = !ir.def(op).is_registered() && has_body(ir, op);
                scopes.push((trail.len(), if may_be_isolated { scopes.len() + 1 } else { horizon }));
                continue;
            }
            Visit::Close => {
                let mark = scopes.pop().map_or(0, |(mark, _)| mark);
                trail.drain(mark..).rev().for_each(|(class, earlier)| leaders[class] = earlier);
                continue;
            }
            Visit::Op(op) if has_body(ir, op) => continue,
            Visit::Op(op) => ir.results(op).iter().collect(),
            Visit::Arrive(target) => target.inputs(ir),
        };
        for value in values {
            let class = numbers.class(value);
            let leader = leaders[class].filter(|&(_, depth)| depth >= horizon);
            if leader.is_none() {
                trail.push((class, leaders[class].replace((value, scopes.len()))));
            }
            pairs.push((value, leader.map_or(value, |(leader, _)| leader)));
        }
    }
    pairs
}

/// Intersects the flags of those `ops` that compute something, and do not just load it. They are congruent.
fn intersect_alike(rewriter: &mut Rewriter<'_>, ops: &[Op]) {
    let ops: Vec<Op> = ops.iter().copied().filter(|&op| rewriter.has(op, Traits::NO_EFFECTS)).collect();
    intersect_flags(rewriter, &ops);
}

/// A leader that only joins or reloads other members of its class stands for operations that it is never
/// compared with. So those, and all that they are computed from, get the flags common to their classes.
fn weaken_joined(
    rewriter: &mut Rewriter<'_>,
    order: &FlowOrder,
    numbers: &ValueNumbers,
    leaders: &[(Value, Value)],
) {
    let is_joined = |value| {
        numbers.class(value) != value
            && !computation(rewriter, value).is_some_and(|op| rewriter.has(op, Traits::NO_EFFECTS))
    };
    let joined = leaders.iter().filter(|&&(value, leader)| value == leader && is_joined(value));
    let mut pending: Vec<Value> = joined.map(|&(value, _)| value).collect();
    if pending.is_empty() {
        return;
    }
    let mut members: FxHashMap<Value, Vec<Op>> = FxHashMap::default();
    for op in order.ops().filter(|&op| !has_body(rewriter, op)) {
        rewriter
            .results(op)
            .iter()
            .for_each(|result| members.entry(numbers.class(result)).or_default().push(op));
    }
    while let Some(value) = pending.pop() {
        if let Some(ops) = members.remove(&numbers.class(value)) {
            intersect_alike(rewriter, &ops);
            pending.extend(rewriter.operands(ops[0]));
        }
    }
}

/// Whether `leader` is a dimension or a symbol wherever `value` is.
fn keeps_affine_role(ir: &Ir, value: Value, leader: Value) -> bool {
    let is_same = |(op, earlier): (Op, Op)| {
        ir.has(op, Traits::NO_EFFECTS)
            && ir.name(op) == ir.name(earlier)
            && ir.operands(earlier).iter().all(|operand| ir.operands(op).contains(operand))
    };
    ir.defining_block(leader).and_then(|block| ir.block_op(block)) == Some(ir.root())
        || computation(ir, value).zip(computation(ir, leader)).is_some_and(is_same)
}

/// Drops those of the `unused` inputs that share no operand with one that stays.
fn drop_inputs(rewriter: &mut Rewriter<'_>, mut unused: Vec<Value>) {
    if unused.is_empty() {
        return;
    }
    let inputs = Inputs::of(rewriter);
    let mut is_doomed = SideTable::<Value, bool>::default();
    unused.iter().for_each(|&input| is_doomed[input] = !inputs.is_fixed(input));
    let mut staying: Vec<Value> = inputs.all.iter().copied().filter(|&input| !is_doomed[input]).collect();
    while let Some(input) = staying.pop() {
        let sharing = inputs.sources(input).iter().flat_map(|&source| inputs.targets(source));
        staying.extend(sharing.filter(|&&other| std::mem::take(&mut is_doomed[other])));
    }
    unused.retain(|&input| is_doomed[input]);
    inputs.drop(rewriter, &unused);
}
