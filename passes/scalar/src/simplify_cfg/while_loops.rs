//! Rotating an `scf.while`, so that all its work is in its first region.

use terrace_dialects::scf;
use terrace_ir::pass::PassContext;
use terrace_ir::{Builder, Mapping, Op, OpKind, Point, Value};

use super::cloning::check_copyable;
use super::{SimplifyCfg, cost, is_affine};

/// `while (test) body` becomes `if (test) do body while (test)`.
pub(super) fn rotate(pass: &SimplifyCfg, cx: &mut PassContext<'_>, op: scf::While) {
    let (before, after) = (op.before(cx), op.after(cx));
    let Some((test, body)) = cx.entry_block(before).zip(cx.entry_block(after)) else { return };
    if cost(cx, cx.ops(body)) == 0 {
        return;
    }
    // Operands of affine operations could change their roles when the loop's arguments are replaced.
    let is_affine = cx.ops(test).flat_map(|op| cx.descendants(op).chain([op])).any(|op| is_affine(cx, op));
    let checked =
        if is_affine { Err("its test is affine") } else { check_copyable(cx, test, pass.max_rotate_size) };
    if let Err(reason) = checked {
        return cx.remark(op, format_args!("did not rotate the loop: {reason}"));
    }
    cx.remark(op, "rotated the loop");
    pass.rotated.add(1);

    let mut mapping = Mapping::default();
    cx.arguments(test)
        .iter()
        .zip(op.initial(cx))
        .for_each(|(&argument, &value)| mapping.insert(argument, value));
    let end = op.test(cx).op();
    cx.before(op);
    for inner in cx.ops(test).filter(|&inner| inner != end).collect::<Vec<Op>>() {
        cx.clone_op(inner, &mut mapping);
    }
    let first: Vec<Value> = cx.operands(end).iter().map(|&value| mapping.value(value)).collect();
    let (enters, values, types) = (first[0], &first[1..], cx.types(&first[1..]));

    let body_end = cx.terminator(after);
    let next = cx.operands(body_end).to_vec();
    cx.erase(body_end);
    cx.inline_block(test, Point::End(body), &next);
    let run_loop = |builder: &mut Builder<'_>| {
        let rotated = scf::While::build(builder, values, &types);
        builder.copy_annotations(op.op(), rotated.op());
        builder.move_block(body, rotated.before(builder), None);
        let latch = builder.append_block(rotated.after(builder), &types);
        let passed = builder.arguments(latch).to_vec();
        builder.inside(latch, |builder| scf::Yield::build(builder, &passed));
        rotated.results(builder).to_vec()
    };
    let guard = scf::If::with_branches(cx, enters, &types, run_loop, |_| values.to_vec());
    let results = guard.results(cx).to_vec();
    cx.replace(op, &results);
}
