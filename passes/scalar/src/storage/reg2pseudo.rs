//! `--reg2pseudo`.

use rustc_hash::FxHashMap;
use terrace_analysis::affine_inputs::AffineInputs;
use terrace_analysis::forwarding::forwarded_operands;
use terrace_dialects::quad;
use terrace_ir::pass::{Counter, Pass, PassContext};
use terrace_ir::{Definition, Ir, Op, Result, Rewriter, SideTable, Value, pass};

use crate::edit::{Inputs, can_set_successor_operands, split_edge};

/// Replaces block arguments, loop-carried values and the results of structured operations by
/// pseudo-registers. `--mem2reg` undoes it.
///
/// Each gets a register of its own, which is set before control moves and read as soon as it arrives, so
/// values that change places are still assigned all at once. Induction variables, the arguments of
/// functions, memrefs and tensors stay as they are.
#[pass("reg2pseudo", on = Function, accepts = any, produces = [quad.register, quad.get, quad.set, cf.br])]
pub(crate) struct Reg2Pseudo {
    /// Values replaced by pseudo-registers
    demoted: Counter,
}

impl Pass for Reg2Pseudo {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        let root = cx.root();
        split_twin_edges(cx);
        let inputs = Inputs::of(cx);
        let demoted = choose(cx, &inputs);
        let registers: FxHashMap<Value, Value> =
            demoted.iter().map(|&input| (input, declare(cx, input))).collect();
        let sources: Vec<Op> = cx
            .descendants(root)
            .filter(|&op| cx.next_op(op).is_none() || !cx.regions(op).is_empty())
            .collect();
        for op in sources {
            for (source, input) in forwarded_operands(cx, op) {
                if let Some(&register) = registers.get(&input) {
                    let value = cx.operands(op)[source.index];
                    cx.before(op);
                    quad::Set::build(cx, register, value);
                }
            }
        }
        for &input in demoted.iter().rev() {
            match cx.definition(input) {
                Definition::Result(op, _) => cx.after(op),
                Definition::Argument(block, _) => cx.at_start(block),
            }
            let location = cx.value_location(input);
            cx.set_current_location(location);
            let value = quad::Get::emit(cx, registers[&input]);
            cx.replace_uses(input, value);
        }
        inputs.drop(cx, &demoted);
        self.demoted.add(demoted.len());
        if !demoted.is_empty() {
            cx.remark(root, format_args!("replaced {} values by pseudo-registers", demoted.len()));
        }
        Ok(())
    }
}

/// Gives its own block to each edge that passes values to where an earlier edge of the same branch goes.
fn split_twin_edges(rewriter: &mut Rewriter<'_>) {
    let is_branch = |&op: &Op| rewriter.successors(op).len() > 1 && can_set_successor_operands(rewriter, op);
    let mut reached_by = SideTable::default();
    for branch in rewriter.descendants(rewriter.root()).filter(is_branch).collect::<Vec<_>>() {
        for (number, successor) in rewriter.successors(branch).to_vec().into_iter().enumerate() {
            if !rewriter.arguments(successor).is_empty()
                && Option::replace(&mut reached_by[successor], branch) == Some(branch)
            {
                split_edge(rewriter, branch, number);
            }
        }
    }
}

/// The inputs to replace. One that must stay keeps all that share an operand with it.
fn choose(cx: &mut PassContext<'_>, inputs: &Inputs) -> Vec<Value> {
    let affine = cx.analysis::<AffineInputs>();
    let mut pending = Vec::new();
    for &input in &inputs.all {
        let source = inputs.sources(input)[0].op;
        let ty = cx.ty(input);
        let has_twin_edges = inputs
            .sources(input)
            .windows(2)
            .any(|pair| pair[0].op == pair[1].op && pair[0].index != pair[1].index);
        let reason = if inputs.is_fixed(input) || has_twin_edges {
            "its operation cannot do without it"
        } else if ty.bit_width().is_none() && ty.as_vector().is_none() && !quad::is_ptr(ty) {
            "a pseudo-register of its type could not be compiled"
        } else if cx.defining_op(input).is_some() && affine.needs(input) {
            "an affine operation needs it as a symbol"
        } else {
            continue;
        };
        cx.remark(source, format_args!("left a value of type '{ty}' as it is: {reason}"));
        pending.push(input);
    }
    let mut stays = SideTable::<Value, bool>::default();
    while let Some(input) = pending.pop() {
        if !std::mem::replace(&mut stays[input], true) {
            pending.extend(inputs.sources(input).iter().flat_map(|&source| inputs.targets(source)));
        }
    }
    inputs.all.iter().copied().filter(|&input| !stays[input]).collect()
}

/// Declares the register as near as can be, so that each trip of a parallel loop has its own.
fn declare(rewriter: &mut Rewriter<'_>, input: Value) -> Value {
    let ty = quad::register_type(rewriter.ty(input));
    let anchor = anchor(rewriter, input).expect("an input is inside the function");
    rewriter.before(anchor);
    rewriter.set_current_location(rewriter.value_location(input));
    quad::Register::emit(rewriter, ty)
}

/// An operation that comes no later than any operand that becomes `input`.
fn anchor(ir: &Ir, input: Value) -> Option<Op> {
    let Definition::Argument(block, _) = ir.definition(input) else { return ir.defining_op(input) };
    let entry = ir.entry_block(ir.block_region(block)?)?;
    if entry == block { ir.block_op(block) } else { ir.last_op(entry) }
}
