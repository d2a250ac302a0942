//! Dropping the parameters that a private function does not use, such as most of a memref's descriptor.

use rustc_hash::FxHashMap;
use terrace_analysis::symbol_uses::names_in_attributes;
use terrace_dialects::func::{Call, Func, has_exact_body};
use terrace_ir::{Attribute, Ir, Op, Rewriter};

/// Whether there were any.
pub(super) fn drop_unused(module: &mut Ir) -> bool {
    let mut used: FxHashMap<&str, (Func, Vec<bool>)> = module
        .children(module.root())
        .filter_map(|op| {
            let (func, body) = (module.cast::<Func>(op)?, module.nested(op)?);
            let arguments = body.arguments(body.entry_block(body.regions(body.root())[0])?);
            let is_used: Vec<bool> = arguments.iter().map(|&argument| body.is_used(argument)).collect();
            let is_free = !module.is_public(op) && has_exact_body(module, op);
            (is_free && is_used.contains(&false)).then(|| (func.sym_name(module), (func, is_used)))
        })
        .collect();
    let bodies = module.children(module.root()).filter_map(|op| module.nested(op));
    for ir in bodies.chain([&*module]) {
        for op in ir.descendants(ir.root()).chain([ir.root()]).filter(|&op| !ir.is::<Call>(op)) {
            names_in_attributes(ir, op, &mut |name, _| drop(used.remove(name)));
        }
    }
    if used.is_empty() {
        return false;
    }
    super::for_each_body(module, |body| {
        for op in super::all_ops(body) {
            if let Some((_, is_used)) =
                body.cast::<Call>(op).and_then(|call| used.get(call.callee(body).as_str()))
            {
                let operands = kept(body.operands(op), is_used);
                body.set_operands(op, &operands);
                drop_attributes(body, op, is_used);
            }
        }
    });
    let mut rewriter = Rewriter::new(module);
    for &(func, ref is_used) in used.values() {
        let types = func.types(&rewriter);
        let signature = rewriter.context().function_type(&kept(&types.inputs, is_used), &types.results);
        rewriter.edit_nested(func, |body| {
            let root = body.root();
            let entry = body.entry_block(body.regions(root)[0]).expect("it is a definition");
            (0..is_used.len()).rev().filter(|&at| !is_used[at]).for_each(|at| body.erase_argument(entry, at));
            body.set_attribute(root, "function_type", Some(Attribute::of_type(signature)));
            drop_attributes(body, root, is_used);
        });
    }
    true
}

fn kept<T: Copy>(items: &[T], is_used: &[bool]) -> Vec<T> {
    items.iter().zip(is_used).filter_map(|(&item, &is_used)| is_used.then_some(item)).collect()
}

fn drop_attributes(rewriter: &mut Rewriter<'_>, op: Op, is_used: &[bool]) {
    if let Some(all) = rewriter.attribute(op, "arg_attrs").and_then(Attribute::as_array) {
        let rest = rewriter.context().array_attr(kept(all, is_used));
        rewriter.set_attribute(op, "arg_attrs", Some(rest));
    }
}
