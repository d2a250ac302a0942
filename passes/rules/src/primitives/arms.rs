//! Moving the neighbours of a conditional into its arms.

use terrace_dialects::{affine, quad, scf};
use terrace_ir::{Block, Ir, Mapping, Op, OpState, Region, Traits, Value};

use super::edits::is_within;
use super::{Answer, Args, Editor, Unknown};

pub(super) fn enclose(cx: &mut Editor<'_, '_>, args: Args<'_>) -> Answer {
    let (conditional, neighbours) = (args.op(0), args.ops(1));
    if !cx.is::<scf::If>(conditional) && !cx.is::<affine::If>(conditional) {
        return Err("it is not an 'scf.if' or an 'affine.if'".into());
    }
    let run = |step: fn(&Ir, Op) -> Option<Op>| {
        let is_taken = |op: &Op| neighbours.contains(op) && !cx.has(*op, Traits::TERMINATOR);
        std::iter::successors(step(cx, conditional), |&op| step(cx, op))
            .take_while(is_taken)
            .collect::<Vec<Op>>()
    };
    let (mut earlier, later) = (run(Ir::previous_op), run(Ir::next_op));
    earlier.reverse();
    let group: Vec<Op> = earlier.iter().chain([&conditional]).chain(&later).copied().collect();
    if neighbours.is_empty() || !neighbours.iter().all(|op| *op != conditional && group.contains(op)) {
        return Err("the statements do not stand just before or just after the conditional".into());
    } else if cx
        .operands(conditional)
        .iter()
        .any(|&tested| cx.defining_op(tested).is_some_and(|op| earlier.contains(&op)))
    {
        return Err("the conditional tests a result of one of the statements".into());
    }
    let is_outside = |user: Op| !group.iter().any(|&member| is_within(cx, user, member));
    let escaping: Vec<Value> = group
        .iter()
        .flat_map(|&op| cx.results(op))
        .filter(|&value| cx.users(value).any(is_outside))
        .collect();
    if escaping.iter().any(|&value| cx.defined_by::<quad::Register>(value).is_some()) {
        return Err("a pseudo-register would be declared in an arm and used after it".into());
    }

    for region in cx.regions(conditional).to_vec() {
        let arm = arm(cx, conditional, region)?;
        let (end, mut mapping) = (cx.terminator(region), Mapping::default());
        cx.at_start(arm);
        for &op in &earlier {
            let copy = cx.clone_op(op, &mut mapping);
            for (old, new) in cx.results(op).iter().zip(cx.results(copy)) {
                let is_in_arm = |ir: &Ir, user: Op| {
                    [user].into_iter().chain(ir.ancestors(user)).any(|op| ir.parent_block(op) == Some(arm))
                };
                cx.replace_uses_if(old, new, |ir, found| is_in_arm(ir, found.op));
            }
        }
        cx.results(conditional)
            .iter()
            .zip(cx.operands(end))
            .for_each(|(result, &given)| mapping.insert(result, given));
        cx.before(end);
        later.iter().for_each(|&op| _ = cx.clone_op(op, &mut mapping));
        cx.set_operands(end, &escaping.iter().map(|&value| mapping.value(value)).collect::<Vec<_>>());
    }
    let types = cx.types(&escaping);
    let grown = cx.move_regions_to_copy(conditional, &types);
    escaping.iter().zip(cx.results(grown)).for_each(|(&old, new)| cx.replace_uses(old, new));
    group.iter().rev().for_each(|&op| cx.erase(op));
    Ok(grown.into())
}

/// The block of an arm, which is made if the conditional has no `else`.
fn arm(cx: &mut Editor<'_, '_>, conditional: Op, region: Region) -> Result<Block, Unknown> {
    if let Some(block) = cx.entry_block(region) {
        return Ok(block);
    }
    let terminator = cx.def(conditional).spec().terminator.ok_or("the conditional has no terminator")?;
    let state = OpState::new(cx.context().op_def_named(terminator), cx.location(conditional));
    let block = cx.append_block(region, &[]);
    cx.inside(block, |builder| builder.create(state));
    Ok(block)
}
