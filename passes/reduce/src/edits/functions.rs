//! Taking away symbols, calls, and the arguments and results of functions.

use terrace_ir::{
    AnyCall, AnyFunction, AnyRegroup, Block, Callee, Ir, Mapping, Op, Point, Rewriter, Traits, Type,
};

use super::Edit;
use super::ops::{counts_without, drop_result};
use super::stand_in::replace_uses;

pub(super) const ERASE_SYMBOL: Edit = Edit {
    name: "erasing symbols",
    choices: |ir, op, references| {
        usize::from(op != ir.root() && ir.symbol_name(op).is_some() && references.to(ir, op) == 0)
    },
    apply: |rewriter, op, _, _| {
        rewriter.results(op).iter().for_each(|result| replace_uses(rewriter, op, result));
        rewriter.erase(op);
        Some(())
    },
};

/// Puts the body of a function of one block in the place of each call to it.
pub(super) const INLINE: Edit = Edit {
    name: "inlining functions",
    choices: |ir, op, references| usize::from(function_body(ir, op).is_some() && references.to(ir, op) > 0),
    apply: |rewriter, op, _, _| {
        let callee = function_body(rewriter, op)?.clone();
        let block = entry_block(&callee).filter(|&block| callee.next_block(block).is_none())?;
        let end = callee.last_op(block)?;
        edit_calls(rewriter, op, |rewriter, call| {
            let mut mapping = Mapping::default();
            let passed = &rewriter.operands(call.op())[call.argument_range(rewriter)];
            callee
                .arguments(block)
                .iter()
                .zip(passed)
                .for_each(|(&argument, &value)| mapping.insert(argument, value));
            rewriter.set_point(Point::Before(call.op()));
            for inner in callee.ops(block).filter(|&inner| inner != end) {
                rewriter.import_op(&callee, inner, &mut mapping);
            }
            for (result, &returned) in rewriter.results(call.op()).iter().zip(callee.operands(end)) {
                rewriter.replace_uses(result, mapping.value(returned));
            }
            rewriter.results(call.op()).iter().for_each(|result| replace_uses(rewriter, call.op(), result));
            rewriter.erase(call.op());
        });
        rewriter.erase(op);
        Some(())
    },
};

pub(super) const DROP_ARGUMENT: Edit = Edit {
    name: "dropping arguments",
    choices: |ir, op, _| signature(ir, op).map_or(0, |(inputs, _)| inputs.len()),
    apply: |rewriter, op, index, _| {
        let (mut inputs, results) = signature(rewriter, op)?;
        rewriter.edit_nested(op, |body| {
            if let Some(entry) = entry_block(body) {
                let (argument, first) = (body.arguments(entry)[index], body.first_op(entry)?);
                replace_uses(body, first, argument);
                body.erase_argument(entry, index);
            }
            let counts = (counts_without(inputs.len(), &[index]), vec![1; results.len()]);
            inputs.remove(index);
            set_signature(body, &inputs, &results, Some(counts))
        })?;
        edit_calls(rewriter, op, |rewriter, call| {
            let (index, operands) =
                (call.argument_range(rewriter).start + index, rewriter.operands(call.op()));
            rewriter.keep_operands(call.op(), &counts_without(operands.len(), &[index]));
        });
        Some(())
    },
};

pub(super) const DROP_RESULT: Edit = Edit {
    name: "dropping returned values",
    choices: |ir, op, _| signature(ir, op).map_or(0, |(_, results)| results.len()),
    apply: |rewriter, op, index, _| {
        let (inputs, mut results) = signature(rewriter, op)?;
        let counts = counts_without(results.len(), &[index]);
        rewriter.edit_nested(op, |body| {
            for exit in returns(body) {
                if index >= body.operands(exit).len() || !body.is_optional_operand(exit, index) {
                    return None;
                }
                body.keep_operands(exit, &counts_without(body.operands(exit).len(), &[index]));
            }
            results.remove(index);
            set_signature(body, &inputs, &results, Some((vec![1; inputs.len()], counts)))
        })?;
        edit_calls(rewriter, op, |rewriter, call| {
            replace_uses(rewriter, call.op(), rewriter.result(call.op(), index));
            drop_result(rewriter, call.op(), index);
        });
        Some(())
    },
};

/// Where a function that nothing calls returns the result of an operation, returns an operand instead,
/// whatever its type.
pub(super) const RETURN_OPERAND: Edit = Edit {
    name: "returning earlier values",
    choices: |ir, op, references| {
        let is_only_returned = ir.results(op).len() == 1
            && ir.has_one_use(ir.result(op, 0))
            && ir
                .users(ir.result(op, 0))
                .all(|user| ir.has(user, Traits::RETURN_LIKE) && ir.parent_op(user) == Some(ir.root()));
        if is_only_returned && references.to(ir, ir.root()) == 0 { ir.operands(op).len() } else { 0 }
    },
    apply: |body, op, index, _| {
        let ((inputs, _), exit) = (signature(body, body.root())?, body.users(body.result(op, 0)).next()?);
        body.replace_uses(body.result(op, 0), body.operands(op)[index]);
        body.erase(op);
        let results = body.types(body.operands(exit));
        set_signature(body, &inputs, &results, None)
    },
};

/// Gives a function that nothing calls an argument for each result of one of its operations.
pub(super) const TAKE_AS_ARGUMENT: Edit = Edit {
    name: "turning operations into arguments",
    choices: |ir, op, references| {
        let is_free = AnyFunction::of(ir, ir.root()).is_some() && references.to(ir, ir.root()) == 0;
        usize::from(is_free && !ir.results(op).is_empty() && !ir.has(op, Traits::CONSTANT))
    },
    apply: |body, op, _, _| {
        let ((mut inputs, results), entry) = (signature(body, body.root())?, entry_block(body)?);
        for result in body.results(op) {
            let argument = body.add_argument(entry, *inputs.push_mut(body.ty(result)));
            body.replace_uses(result, argument);
        }
        body.erase(op);
        set_signature(body, &inputs, &results, None)
    },
};

fn function_body(ir: &Ir, op: Op) -> Option<&Ir> {
    AnyFunction::of(ir, op).and(ir.nested(op))
}

fn entry_block(body: &Ir) -> Option<Block> {
    body.entry_block(*body.regions(body.root()).first()?)
}

fn returns(body: &Ir) -> Vec<Op> {
    body.children(body.root()).filter(|&op| body.has(op, Traits::RETURN_LIKE)).collect()
}

fn signature(ir: &Ir, op: Op) -> Option<(Vec<Type>, Vec<Type>)> {
    let signature = AnyFunction::of(ir, op)?.signature(ir).as_function()?;
    Some((signature.inputs.to_vec(), signature.results.to_vec()))
}

/// `counts` say which of the old arguments and results are kept, if any are not.
fn set_signature(
    body: &mut Rewriter<'_>,
    inputs: &[Type],
    results: &[Type],
    counts: Option<(Vec<usize>, Vec<usize>)>,
) -> Option<()> {
    let signature = body.context().function_type(inputs, results);
    AnyFunction::of(body, body.root())?.set_signature(body, signature);
    if let Some((function, (inputs, results))) = AnyRegroup::of(body, body.root()).zip(counts) {
        function.regroup(body, &inputs, &results);
    }
    Some(())
}

/// Edits each direct call to `function` from the functions beside it, and from itself.
fn edit_calls(module: &mut Rewriter<'_>, function: Op, mut edit: impl FnMut(&mut Rewriter<'_>, AnyCall)) {
    let Some(name) = module.symbol_name(function) else { return };
    let callee = Callee::Symbol(module.context().name(name));
    let callers: Vec<Op> =
        module.children(module.root()).filter(|&op| function_body(module, op).is_some()).collect();
    for caller in callers {
        module.edit_nested(caller, |body| {
            let calls = body.descendants(body.root()).filter_map(|op| AnyCall::of(body, op));
            let calls: Vec<AnyCall> = calls.filter(|call| call.target(body) == callee).collect();
            for call in calls {
                if !body.is_erased(call.op()) {
                    edit(body, call);
                }
            }
        });
    }
}
