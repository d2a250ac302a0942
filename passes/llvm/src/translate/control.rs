//! Branches. Block arguments become phi nodes.

use inkwell::basic_block::BasicBlock;
use rustc_hash::FxHashSet;
use terrace_dialects::cf;
use terrace_ir::{AnyBranch, Op};

use super::body::Body;
use crate::emit::built;

/// On a conditional, and so on its branch: that the loop optimiser's fast path is its first side.
const LIKELY: &str = "loops.likely";
/// LLVM takes every loop to be long, so the deeper loops of a slow path would otherwise win the registers.
const LIKELY_WEIGHTS: [i32; 2] = [1000, 1];

impl<'c> Body<'_, '_, 'c> {
    pub(super) fn branch(&self, op: Op) {
        let (ir, code) = (self.ir, self.code);
        let mut targets = Targets { body: self, op, reached: FxHashSet::default() };
        if let Some(branch) = ir.cast::<cf::CondBr>(op) {
            let condition = self.get(branch.condition(ir)).into_int_value();
            let instruction =
                built(code.builder.build_conditional_branch(condition, targets.edge(0), targets.edge(1)));
            let hinted = ir.attribute(op, LIKELY).map(|_| &LIKELY_WEIGHTS[..]);
            if let Some(&[taken, not_taken]) = branch.branch_weights(ir).or(hinted) {
                let kind = code.context.metadata_string("branch_weights").into();
                let weights = [
                    kind,
                    code.i32(taken.cast_unsigned()).into(),
                    code.i32(not_taken.cast_unsigned()).into(),
                ];
                code.annotate(instruction, "prof", code.context.metadata_node(&weights));
            }
        } else if let Some(switch) = ir.cast::<cf::Switch>(op) {
            let (flag, default) = (self.get(switch.flag(ir)), targets.edge(0));
            // Of cases with one value, the first is taken.
            let mut seen = FxHashSet::default();
            let cases = (1..).zip(switch.cases(ir)).filter(|(_, case)| seen.insert(case.value));
            let cases: Vec<_> = cases
                .map(|(index, case)| {
                    (code.like(flag, case.value.unsigned()).into_int_value(), targets.edge(index))
                })
                .collect();
            built(code.builder.build_switch(flag.into_int_value(), default, &cases));
        } else {
            built(code.builder.build_unconditional_branch(targets.edge(0)));
        }
    }
}

/// The edges out of one terminator.
struct Targets<'b, 'u, 'a, 'c> {
    body: &'b Body<'u, 'a, 'c>,
    op: Op,
    reached: FxHashSet<terrace_ir::Block>,
}

impl<'c> Targets<'_, '_, '_, 'c> {
    /// Passes a successor its arguments, and gives the block to branch to.
    fn edge(&mut self, successor: usize) -> BasicBlock<'c> {
        let (body, ir, code) = (self.body, self.body.ir, self.body.code);
        let block = ir.successors(self.op)[successor];
        let (mut from, mut target) = (code.current_block(), body.block(block));
        if !self.reached.insert(block) && !ir.arguments(block).is_empty() {
            // A phi has one value for each predecessor, so a second edge needs a block of its own.
            from = code.new_block();
            code.elsewhere(from, || built(code.builder.build_unconditional_branch(target)));
            target = from;
        }
        let range = AnyBranch::of(ir, self.op).expect("it is a branch").successor_operands(ir, successor);
        for (&argument, &operand) in ir.arguments(block).iter().zip(&ir.operands(self.op)[range]) {
            body.phis[argument]
                .expect("no branch leads to the entry")
                .add_incoming(&[(&body.get(operand), from)]);
        }
        target
    }
}
