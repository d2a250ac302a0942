//! Putting a copy of a function's body in the place of a call.

use terrace_dialects::{affine, cf, memref, quad, scf};
use terrace_ir::{
    AttrKind, Block, Ir, Location, LocationKind, Mapping, Op, OpKind, Point, Rewriter, Traits, Value,
};

use super::{graph, stack};

/// Replaces `call` by the body of the root of `callee`, or changes nothing and says why.
pub(super) fn inline(rewriter: &mut Rewriter<'_>, call: Op, callee: &Ir) -> Result<(), &'static str> {
    let copy = copy_body(rewriter, call, callee);
    let allocations = stack::allocations(rewriter, copy.op());
    let (entry, frame) = (entry_of(rewriter, copy), stack::start_of_scope(rewriter, call));
    // Those that are made once for each call can all use the same memory. The rest must be given back.
    let (fixed, growing): (Vec<Op>, Vec<Op>) = allocations.into_iter().partition(|&op| {
        frame.is_some()
            && rewriter.parent_block(op) == Some(entry)
            && stack::fixed_size(rewriter, op).is_some()
    });
    let needs_scope = growing.iter().any(|&op| rewriter.is::<memref::Alloca>(op));
    let stays_in_affine_scope =
        !needs_scope && rewriter.parent_op(call).is_some_and(|op| rewriter.has(op, Traits::AFFINE_SCOPE));
    if !stays_in_affine_scope && !keeps_affine_operands_valid(rewriter, call, copy) {
        rewriter.erase(copy);
        return Err("its affine operations would have operands that are not dimensions or symbols here");
    }
    if let Some(frame) = frame {
        fixed.into_iter().rev().for_each(|op| stack::hoist(rewriter, op, frame));
    }
    rewriter.before(call);
    let mut results = copy.results(rewriter).to_vec();
    if needs_scope {
        let scope = memref::AllocaScope::build(rewriter, &rewriter.types(&results));
        let block = rewriter.append_block(scope.body(rewriter), &[]);
        rewriter.move_op(copy, Point::End(block));
        rewriter.inside(block, |rewriter| memref::AllocaScopeReturn::build(rewriter, &results));
        results = scope.results(rewriter).to_vec();
    } else if !growing.is_empty() {
        rewriter.before(copy);
        let mark = quad::StackSave::emit(rewriter);
        rewriter.before(call);
        quad::StackRestore::build(rewriter, mark);
    }
    rewriter.replace(call, &results);
    dissolve(rewriter, copy);
    Ok(())
}

fn entry_of(ir: &Ir, copy: scf::ExecuteRegion) -> Block {
    ir.entry_block(copy.body(ir)).expect("the callee has a body")
}

/// Makes a region before the call that computes its results.
fn copy_body(rewriter: &mut Rewriter<'_>, call: Op, callee: &Ir) -> scf::ExecuteRegion {
    rewriter.before(call);
    let copy = scf::ExecuteRegion::build(rewriter, &rewriter.types(rewriter.results(call)));
    let body = copy.body(rewriter);
    rewriter.import_region(callee, callee.regions(callee.root())[0], body, &mut Mapping::default());
    let entry = entry_of(rewriter, copy);
    for (index, passed) in graph::arguments(rewriter, call).to_vec().into_iter().enumerate().rev() {
        rewriter.replace_uses(rewriter.arguments(entry)[index], passed);
        rewriter.erase_argument(entry, index);
    }
    for op in rewriter.descendants(copy.op()).collect::<Vec<_>>() {
        rewriter.set_location(op, called_from(rewriter, op, call));
        quad::Storage::forget_call(rewriter, op);
        if rewriter.has(op, Traits::RETURN_LIKE) && rewriter.parent_op(op) == Some(copy.op()) {
            rewriter.before(op);
            let returned = rewriter.operands(op).to_vec();
            scf::Yield::build(rewriter, &returned);
            rewriter.erase(op);
        }
    }
    copy
}

fn called_from(ir: &Ir, op: Op, call: Op) -> Location {
    if ir.location(call) == Location::UNKNOWN {
        return ir.location(op);
    }
    let [callee, caller] = [op, call].map(|op| ir.location(op).to_attribute(ir.context()));
    let both = ir.context().attribute(AttrKind::Location(LocationKind::CallSite { callee, caller }));
    Location::from_attribute(both).unwrap_or_default()
}

fn keeps_affine_operands_valid(ir: &Ir, call: Op, copy: scf::ExecuteRegion) -> bool {
    let ops: Vec<Op> = ir.descendants(copy.op()).collect();
    affine::has_valid_operands(ir, &ops) && ir.results(call).iter().all(|it| affine::may_be_dimension(ir, it))
}

/// Moves the blocks of `copy` to the region around it, if that can hold them.
fn dissolve(rewriter: &mut Rewriter<'_>, copy: scf::ExecuteRegion) {
    let (body, entry) = (copy.body(rewriter), entry_of(rewriter, copy));
    let ends: Vec<scf::Yield> =
        rewriter.blocks(body).filter_map(|block| rewriter.cast(rewriter.last_op(block)?)).collect();
    if rewriter.next_block(entry).is_none() && ends.len() == 1 {
        return rewriter.replace_with_region(copy, body, &[]);
    }
    let region = rewriter.parent_region(copy.op()).filter(|&region| rewriter.allows_branches(region));
    let Some((region, head)) = region.zip(rewriter.parent_block(copy.op())) else { return };
    let exit = rewriter.split_block(copy);
    rewriter.before(copy);
    let types = rewriter.types(copy.results(rewriter));
    let results: Vec<Value> = types.into_iter().map(|ty| rewriter.add_argument(exit, ty)).collect();
    for end in ends {
        rewriter.before(end);
        let returned = end.operands(rewriter).to_vec();
        cf::Br::build(rewriter, exit, &returned);
        rewriter.erase(end);
    }
    rewriter.move_blocks(body, region, Some(exit));
    rewriter.inline_block(entry, Point::End(head), &[]);
    rewriter.replace(copy, &results);
}
