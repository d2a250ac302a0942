//! Jumping past blocks that only jump.

use rustc_hash::FxHashSet;
use terrace_dialects::cf;
use terrace_ir::pass::PassContext;
use terrace_ir::{Block, Ir, OpKind, Region, Value};

use super::SimplifyCfg;
use super::edges::Jump;

pub(super) fn skip_empty_blocks(pass: &SimplifyCfg, cx: &mut PassContext<'_>, region: Region) {
    let blocks: Vec<Block> = cx.blocks(region).collect();
    // Found beforehand, since an argument may have many uses.
    let empty: FxHashSet<Block> = blocks.iter().copied().filter(|&it| only_jumps(cx, it)).collect();
    // Last first, so that a chain of empty blocks mostly goes in one sweep.
    for &block in blocks.iter().rev() {
        for jump in
            Jump::all_from(cx, block).filter(|jump| empty.contains(&jump.dest(cx))).collect::<Vec<_>>()
        {
            let middle = jump.dest(cx);
            let Some((passed, onward)) = jump.passed(cx).zip(Jump::all_from(cx, middle).next()) else {
                continue;
            };
            let substitute = |value: &Value| {
                cx.arguments(middle).iter().position(|it| it == value).map_or(*value, |index| passed[index])
            };
            let values: Vec<Value> = cx.operands(onward.op).iter().map(substitute).collect();
            let dest = onward.dest(cx);
            if dest != middle && (values.len() == passed.len() || jump.is_resizable(cx)) {
                jump.pass(cx, &values);
                cx.set_successor(jump.op, jump.index, dest);
                cx.remark(jump.op, "jumped past an empty block");
                pass.forwarded.add(1);
            }
        }
    }
}

/// Whether the block is one plain jump, which alone uses its arguments. An annotated jump has to stay.
fn only_jumps(ir: &Ir, block: Block) -> bool {
    ir.first_op(block).and_then(|op| ir.cast::<cf::Br>(op)).is_some_and(|jump| {
        ir.discardable_attributes(jump.op()).is_empty()
            && ir.arguments(block).iter().all(|&argument| ir.users(argument).all(|user| user == jump.op()))
    })
}
