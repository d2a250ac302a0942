//! Checks on regions, blocks and branches, which hold for operations of any dialect.

use crate::{AnyBranch, Ir, Op, Region, Result, Traits};

pub(super) fn check_region(ir: &Ir, parent: Op, region: Region) -> Result {
    let def = ir.def(parent);
    let Some(entry) = ir.entry_block(region) else { return Ok(()) };
    let one_block = ir.next_block(entry).is_none();
    if !one_block && (def.has(Traits::SINGLE_BLOCK) || def.has(Traits::GRAPH_REGIONS)) {
        return Err(ir.error(parent, "allows at most one block in each region"));
    }
    if def.has(Traits::NO_REGION_ARGUMENTS) && !ir.arguments(entry).is_empty() {
        return Err(ir.error(parent, "allows no arguments on its regions"));
    }
    if one_block && (def.has(Traits::NO_TERMINATOR) || !def.is_registered()) {
        return Ok(());
    }
    for block in ir.blocks(region) {
        let Some(last) = ir.last_op(block) else {
            return Err(ir.error(parent, "has an empty block, but every block needs a terminator"));
        };
        if let Some(terminator) = def.spec.terminator.filter(|&name| name != ir.name(last)) {
            let message = format_args!("must end its regions with '{terminator}', not '{}'", ir.name(last));
            return Err(ir.error(parent, message));
        }
        if ir.def(last).is_registered() && !ir.has(last, Traits::TERMINATOR) {
            return Err(ir.error(last, "ends a block but is not a terminator"));
        }
    }
    Ok(())
}

pub(super) fn check_successors(ir: &Ir, op: Op) -> Result {
    if ir.next_op(op).is_some() {
        return Err(ir.error(op, "has successors, so it must be the last operation in its block"));
    }
    let region = ir.parent_region(op);
    for &successor in ir.successors(op) {
        if ir.block_region(successor) != region {
            return Err(ir.error(op, "branches to a block of another region"));
        }
        if region.and_then(|region| ir.entry_block(region)) == Some(successor) {
            return Err(ir.error(op, "branches to the entry block, which may have no predecessors"));
        }
    }
    Ok(())
}

pub(super) fn check_branch_operands(ir: &Ir, op: Op) -> Result {
    let Some(branch) = AnyBranch::of(ir, op) else { return Ok(()) };
    for (index, &successor) in ir.successors(op).iter().enumerate() {
        let passed = &ir.operands(op)[branch.successor_operands(ir, index)];
        let arguments = ir.arguments(successor);
        if passed.len() != arguments.len() {
            let (passed, taken) = (passed.len(), arguments.len());
            return Err(ir.error(
                op,
                format_args!("passes {passed} values to successor #{index}, which takes {taken}"),
            ));
        }
        for (position, (&value, &argument)) in passed.iter().zip(arguments).enumerate() {
            let (given, wanted) = (ir.ty(value), ir.ty(argument));
            if given != wanted {
                let message = format_args!(
                    "passes '{given}' as argument #{position} of successor #{index}, which is '{wanted}'"
                );
                return Err(ir.error(op, message));
            }
        }
    }
    Ok(())
}
