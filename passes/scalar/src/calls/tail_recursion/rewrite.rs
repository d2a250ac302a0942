//! Making a loop of a function and its tail calls.
//!
//! The *state* of the loop is the function's arguments, then the accumulator if there is one. A conditional
//! that holds a tail call comes to yield an *outcome*: the function's results, whether to go round again
//! instead, and the next state.

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_dialects::arith::{self, AtomicRMWKind};
use terrace_dialects::{cf, scf, ub};
use terrace_ir::{Block, Op, OpState, Point, Rewriter, Traits, Value};

use super::find::TailCall;
use crate::calls::{graph, stack};

pub(super) fn make_loop(
    rewriter: &mut Rewriter<'_>,
    calls: &[TailCall],
    combiner: Option<AtomicRMWKind>,
    allocations: &[Op],
) {
    let root = rewriter.root();
    let body = rewriter.regions(root)[0];
    let entry = rewriter.entry_block(body).expect("the function has a body");
    // Inside an `scf.while`, the function's arguments would no longer be affine symbols.
    let is_structured = rewriter.next_block(entry).is_none()
        && calls.iter().all(|call| rewriter.parent_op(call.op) != Some(root))
        && rewriter.descendants(root).all(|op| rewriter.def(op).dialect() != "affine");

    let header = rewriter.split_block(rewriter.first_op(entry).expect("the function has a body"));
    allocations.iter().rev().for_each(|&op| stack::hoist(rewriter, op, entry));
    rewriter.at_end(entry);
    rewriter.set_current_location(rewriter.location(root));
    let mut initial = rewriter.arguments(entry).to_vec();
    for &argument in &initial {
        let current = rewriter.add_argument(header, rewriter.ty(argument));
        rewriter.replace_uses(argument, current);
    }
    if let Some(kind) = combiner {
        let ty = rewriter.ty(rewriter.result(calls[0].op, 0));
        initial.push(arith::Constant::emit(rewriter, kind.identity(ty).expect("the search checked this")));
        rewriter.add_argument(header, ty);
    }

    let builder = Loop {
        state: rewriter.arguments(header).to_vec(),
        result_count: rewriter.results(calls[0].op).len(),
        combiner,
        calls: calls.iter().filter_map(|call| Some((rewriter.parent_block(call.op)?, call))).collect(),
        conditionals: calls.iter().flat_map(|call| rewriter.ancestors(call.op)).collect(),
    };
    if is_structured {
        builder.close_with_while(rewriter, entry, header, &initial);
    } else {
        cf::Br::build(rewriter, header, &initial);
        builder.close_with_branches(rewriter, header);
    }
}

struct Loop<'a> {
    state: Vec<Value>,
    result_count: usize,
    combiner: Option<AtomicRMWKind>,
    calls: FxHashMap<Block, &'a TailCall>,
    /// The operations that hold tail calls.
    conditionals: FxHashSet<Op>,
}

impl Loop<'_> {
    fn close_with_while(&self, rewriter: &mut Rewriter<'_>, entry: Block, header: Block, initial: &[Value]) {
        let end = rewriter.last_op(header).expect("a block has a terminator");
        let mut passed = self.outcome(rewriter, header);
        let again = passed.remove(self.result_count);
        let types = rewriter.types(&passed);
        rewriter.at_end(entry);
        let op = scf::While::build(rewriter, initial, &types);
        rewriter.move_op(end, Point::End(entry));
        rewriter.move_block(header, op.before(rewriter), None);
        rewriter.inside(header, |rewriter| scf::Condition::build(rewriter, again, &passed));
        let after = rewriter.append_block(op.after(rewriter), &types);
        let next = rewriter.arguments(after)[self.result_count..].to_vec();
        rewriter.inside(after, |rewriter| scf::Yield::build(rewriter, &next));

        let last = op.results(rewriter).to_vec();
        rewriter.set_operands(end, &last[..self.result_count]);
        self.add_accumulator(rewriter, end, &last);
    }

    fn close_with_branches(&self, rewriter: &mut Rewriter<'_>, header: Block) {
        let body = rewriter.regions(rewriter.root())[0];
        for block in rewriter.blocks(body).collect::<Vec<_>>() {
            let end = rewriter.last_op(block).expect("a block has a terminator");
            if let Some(call) = self.calls.get(&block) {
                let next = self.next_state(rewriter, call);
                cf::Br::build(rewriter, header, &next);
                rewriter.erase(end);
                self.erase_call(rewriter, call);
                continue;
            }
            if let Some(conditional) = self.conditional_ending(rewriter, block) {
                let outcome = self.widen(rewriter, conditional);
                let (again, next) = (outcome[self.result_count], &outcome[self.result_count + 1..]);
                rewriter.before(end);
                let exit = rewriter.split_block(end);
                rewriter.at_end(block);
                cf::CondBr::build(rewriter, again, header, next, exit, &[]);
            }
            if rewriter.has(end, Traits::RETURN_LIKE) {
                self.add_accumulator(rewriter, end, &self.state);
            }
        }
        // The blocks that only led from a tail call to a return can no longer be reached.
        rewriter.simplify_blocks();
    }

    /// Combines what `end` returns with the accumulator, which is the last of `state`.
    fn add_accumulator(&self, rewriter: &mut Rewriter<'_>, end: Op, state: &[Value]) {
        if let Some((kind, &accumulator)) = self.combiner.zip(state.last()) {
            rewriter.before(end);
            let total = kind.combine(rewriter, accumulator, rewriter.operands(end)[0]);
            rewriter.set_operand(end, 0, total);
        }
    }

    fn conditional_ending(&self, rewriter: &Rewriter<'_>, block: Block) -> Option<Op> {
        rewriter.previous_op(rewriter.last_op(block)?).filter(|op| self.conditionals.contains(op))
    }

    /// Computes, at the end of the call's block, the state that it stands for.
    fn next_state(&self, rewriter: &mut Rewriter<'_>, call: &TailCall) -> Vec<Value> {
        let end = rewriter.parent_block(call.op).and_then(|block| rewriter.last_op(block));
        rewriter.before(end.expect("a block has a terminator"));
        rewriter.set_current_location(rewriter.location(call.op));
        let mut next = graph::arguments(rewriter, call.op).to_vec();
        if let Some((kind, &accumulator)) = self.combiner.zip(self.state.last()) {
            next.push(call.steps.iter().fold(accumulator, |total, &(step, other)| {
                kind.combine(rewriter, total, rewriter.operands(step)[other])
            }));
        }
        next
    }

    /// Erases a call and the steps after it. What still uses them can no longer be reached.
    fn erase_call(&self, rewriter: &mut Rewriter<'_>, call: &TailCall) {
        for op in call.steps.iter().rev().map(|&(step, _)| step).chain([call.op]) {
            rewriter.before(op);
            for result in rewriter.results(op) {
                if rewriter.is_used(result) {
                    let poison = ub::Poison::emit(rewriter, rewriter.ty(result));
                    rewriter.replace_uses(result, poison);
                }
            }
            rewriter.erase(op);
        }
    }

    /// The outcome of a block whose terminator passes on the function's results.
    fn outcome(&self, rewriter: &mut Rewriter<'_>, block: Block) -> Vec<Value> {
        if let Some(conditional) = self.conditional_ending(rewriter, block) {
            return self.widen(rewriter, conditional);
        }
        let (end, call) =
            (rewriter.last_op(block).expect("a block has a terminator"), self.calls.get(&block));
        rewriter.before(end);
        let next = call.map_or_else(|| self.state.clone(), |call| self.next_state(rewriter, call));
        let truth = rewriter.context().bool_attr(call.is_some());
        let again = arith::Constant::emit(rewriter, truth);
        if let Some(call) = call {
            self.erase_call(rewriter, call);
        }
        [rewriter.operands(end), &[again], &next].concat()
    }

    /// Replaces a conditional by one that yields an outcome, and gives that.
    fn widen(&self, rewriter: &mut Rewriter<'_>, conditional: Op) -> Vec<Value> {
        let regions = rewriter.regions(conditional).to_vec();
        let first_end = rewriter.terminator(regions[0]);
        for &region in &regions {
            if rewriter.entry_block(region).is_none() {
                let (block, end) = (rewriter.append_block(region, &[]), rewriter.def(first_end));
                rewriter.inside(block, |it| it.create(OpState::new(end, it.location(conditional))));
            }
            let end = rewriter.terminator(region);
            let outcome = self.outcome(rewriter, rewriter.parent_block(end).expect("it is in the region"));
            rewriter.set_operands(end, &outcome);
        }
        let wide = rewriter.move_regions_to_copy(conditional, &rewriter.types(rewriter.operands(first_end)));
        let outcome = rewriter.results(wide).to_vec();
        rewriter.replace(conditional, &outcome[..self.result_count]);
        outcome
    }
}
