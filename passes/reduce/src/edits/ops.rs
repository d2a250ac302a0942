//! Taking away operations, and their operands and results.

use terrace_ir::{AnyRegroup, Block, Folded, Ir, Op, OpState, Rewriter, Traits, Value};

use super::Edit;
use super::stand_in::StandIn;

/// Erases an operation that nothing needs, with whatever only it needed.
pub(super) const ERASE_UNUSED: Edit = Edit {
    name: "erasing unused operations",
    choices: |ir, op, _| usize::from(is_erasable(ir, op) && used_results(ir, op).is_empty()),
    apply: |rewriter, op, _, _| {
        erase_with_inputs(rewriter, op);
        Some(())
    },
};

/// Clears up after other edits, which leave dead code in case the fault is there.
pub(crate) const ERASE_DEAD: Edit =
    Edit { choices: |ir, op, _| usize::from(op != ir.root() && ir.is_dead(op)), ..ERASE_UNUSED };

/// Erases an operation, and gives its users something else.
pub(super) const ERASE: Edit = Edit {
    name: "erasing operations",
    choices: |ir, op, _| {
        let stand_ins = used_results(ir, op).into_iter().map(|result| stand_ins(ir, op, result).len());
        if is_erasable(ir, op) { stand_ins.max().unwrap_or(1) } else { 0 }
    },
    apply: |rewriter, op, choice, _| {
        let chosen = used_results(rewriter, op).into_iter().map(|result| {
            let all = stand_ins(rewriter, op, result);
            Some((result, *all.get(choice).or(all.first())?))
        });
        for (result, stand_in) in chosen.collect::<Option<Vec<_>>>()? {
            let new = stand_in.make(rewriter, op, rewriter.ty(result));
            rewriter.replace_uses(result, new);
        }
        rewriter.erase(op);
        Some(())
    },
};

/// Replaces an operation by what it is known to give, for faults that need just those numbers.
pub(super) const FOLD: Edit = Edit {
    name: "folding operations",
    choices: |ir, op, _| usize::from(!ir.operands(op).is_empty() && !ir.results(op).is_empty()),
    apply: |rewriter, op, _, _| {
        rewriter.before(op);
        // The folder may be what is at fault.
        let folded = terrace_ir::internal::contain_panic(|| rewriter.fold(op)).ok()??;
        for (result, folded) in rewriter.results(op).iter().zip(folded) {
            let new = match folded {
                Folded::Value(value) => value,
                Folded::Constant(value) => rewriter.create_constant(value, rewriter.ty(result))?,
            };
            rewriter.replace_uses(result, new);
        }
        rewriter.erase(op);
        Some(())
    },
};

pub(super) const DROP_OPERAND: Edit = Edit {
    name: "dropping operands",
    choices: |ir, op, _| ir.operands(op).len(),
    apply: |rewriter, op, index, _| {
        let counts = counts_without(rewriter.operands(op).len(), &[index]);
        rewriter.is_optional_operand(op, index).then(|| rewriter.keep_operands(op, &counts))
    },
};

/// Only for unknown operations: the results of others are tied to something else.
pub(super) const DROP_RESULT: Edit = Edit {
    name: "dropping results",
    choices: |ir, op, _| if ir.def(op).is_registered() { 0 } else { ir.results(op).len() },
    apply: |rewriter, op, index, _| {
        (!rewriter.is_used(rewriter.result(op, index))).then(|| drop_result(rewriter, op, index))
    },
};

/// Likewise only for unknown operations.
pub(super) const DROP_REGION_ARGUMENT: Edit = Edit {
    name: "dropping arguments of regions",
    choices: |ir, op, _| if ir.def(op).is_registered() { 0 } else { unused_arguments(ir, op).count() },
    apply: |rewriter, op, choice, _| {
        let (block, index) = unused_arguments(rewriter, op).nth(choice)?;
        rewriter.erase_argument(block, index);
        Some(())
    },
};

fn unused_arguments(ir: &Ir, op: Op) -> impl Iterator<Item = (Block, usize)> + '_ {
    let blocks = ir.regions(op).iter().flat_map(|&region| ir.blocks(region));
    let arguments = blocks.flat_map(|block| (0..ir.arguments(block).len()).map(move |index| (block, index)));
    arguments.filter(|&(block, index)| !ir.is_used(ir.arguments(block)[index]))
}

/// For each of `count` things, 0 if its position is among `dropped` and otherwise 1.
pub(super) fn counts_without(count: usize, dropped: &[usize]) -> Vec<usize> {
    (0..count).map(|index| usize::from(!dropped.contains(&index))).collect()
}

/// Replaces `op` by a copy that lacks the unused result at `index`.
pub(super) fn drop_result(rewriter: &mut Rewriter<'_>, op: Op, index: usize) {
    let (mut state, mut old) = (OpState::copy_of(rewriter, op), rewriter.results(op).to_vec());
    let (operands, results) = (vec![1; state.operands.len()], counts_without(old.len(), &[index]));
    state.result_types.remove(index);
    old.remove(index);
    rewriter.before(op);
    for region in rewriter.regions(op).to_vec() {
        let new = rewriter.add_region(&mut state);
        rewriter.move_blocks(region, new, None);
    }
    let new = rewriter.create(state);
    if let Some(new) = AnyRegroup::of(rewriter, new) {
        new.regroup(rewriter, &operands, &results);
    }
    old.into_iter().zip(rewriter.results(new)).for_each(|(old, new)| rewriter.replace_uses(old, new));
    rewriter.erase(op);
}

/// Erases `op`, and then what has no effect and was there only for its sake.
fn erase_with_inputs(rewriter: &mut Rewriter<'_>, op: Op) {
    let mut doomed = vec![op];
    while let Some(op) = doomed.pop() {
        if rewriter.is_erased(op) {
            continue;
        }
        let users = std::iter::once(op).chain(rewriter.descendants(op));
        let inputs =
            users.flat_map(|user| rewriter.operands(user)).filter_map(|&value| rewriter.defining_op(value));
        let inputs: Vec<Op> = inputs.collect();
        rewriter.erase(op);
        doomed.extend(
            inputs.into_iter().filter(|&input| !rewriter.is_erased(input) && rewriter.is_dead(input)),
        );
    }
}

fn is_erasable(ir: &Ir, op: Op) -> bool {
    // An unknown operation at the end of a block may be its terminator.
    let may_end_block = !ir.def(op).is_registered()
        && ir.next_op(op).is_none()
        && ir
            .parent_op(op)
            .is_some_and(|parent| ir.def(parent).is_registered() && !ir.has(parent, Traits::NO_TERMINATOR));
    op != ir.root() && !ir.has(op, Traits::TERMINATOR) && !may_end_block && ir.symbol_name(op).is_none()
}

fn used_results(ir: &Ir, op: Op) -> Vec<Value> {
    ir.results(op).iter().filter(|&result| ir.is_used(result)).collect()
}

/// A cast from nothing cannot be run, so it is offered only as a last resort, to cut a chain of operands.
fn stand_ins(ir: &Ir, op: Op, result: Value) -> Vec<StandIn> {
    let mut all = StandIn::all(ir, op, ir.ty(result));
    if all.len() > 1 || ir.operands(op).is_empty() {
        all.pop();
    }
    if ir.has(op, Traits::CONSTANT) {
        all.retain(|stand_in| matches!(stand_in, StandIn::Value(_)));
    }
    all
}
