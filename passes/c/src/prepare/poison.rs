//! Taking out poison that the program may never observe.
//!
//! A broken promise gives poison, which is harmless until it is used; in C it is undefined at once. So a
//! promise stays only if its result is sure to be observed. What is left can be written with C's own
//! operators, and the ranges found for it hold of the values that C computes.

use rustc_hash::FxHashSet;
use terrace_dialects::{arith, cf, quad, scf, ub, vector};
use terrace_ir::{Attribute, Block, Int, Ir, Op, Rewriter, Traits, Value};

pub(super) fn defuse(rewriter: &mut Rewriter<'_>) {
    let ir: &Ir = rewriter;
    let parents = ir.descendants(ir.root()).chain([ir.root()]);
    let blocks = parents.flat_map(|op| ir.regions(op)).flat_map(|&region| ir.blocks(region));
    let unobserved: Vec<Op> = blocks.flat_map(|block| unobserved(ir, block)).collect();
    for op in unobserved {
        for promise in ["overflowFlags", "isExact", "inbounds"] {
            if rewriter.attribute(op, promise).is_some() {
                rewriter.set_attribute(op, promise, None);
            }
        }
        if rewriter.is::<arith::ShLI>(op)
            || rewriter.is::<arith::ShRSI>(op)
            || rewriter.is::<arith::ShRUI>(op)
        {
            limit_shift(rewriter, op);
        } else if rewriter.is::<ub::Poison>(op) {
            let ty = rewriter.ty(rewriter.result(op, 0));
            if (ty.is_signless_int() || ty.is_index())
                && ty.bit_width().is_some_and(|width| (1..=128).contains(&width))
            {
                rewriter.before(op);
                let zero = arith::int(rewriter, 0, ty);
                rewriter.replace(op, &[zero]);
            }
        }
    }
}

/// The operations of a block that may give poison in a run whose behaviour is defined.
fn unobserved(ir: &Ir, block: Block) -> Vec<Op> {
    let (mut observed, mut rest) = (FxHashSet::<Value>::default(), Vec::new());
    for op in std::iter::successors(ir.last_op(block), |&op| ir.previous_op(op)) {
        let is_observed = ir.results(op).iter().any(|result| observed.contains(&result));
        if !is_observed {
            rest.push(op);
        } else if passes_poison_on(ir, op) {
            observed.extend(ir.operands(op));
        }
        // What follows a call or a loop may never run.
        if !ir.regions(op).is_empty() || ir.own_effects(op).is_none() {
            observed.clear();
        }
        observed.extend(observed_operands(ir, op));
    }
    rest
}

fn passes_poison_on(ir: &Ir, op: Op) -> bool {
    let is_arithmetic = ir.has(op, Traits::ELEMENTWISE) && !ir.is::<arith::Select>(op);
    is_arithmetic && ir.name(op).starts_with("arith.") || ir.is::<quad::Offset>(op)
}

/// The operands that make the operation undefined if they are poison.
fn observed_operands(ir: &Ir, op: Op) -> &[Value] {
    let operands = ir.operands(op);
    let decides = ir.is::<scf::If>(op)
        || ir.is::<scf::Condition>(op)
        || ir.is::<scf::IndexSwitch>(op)
        || ir.is::<cf::CondBr>(op)
        || ir.is::<cf::Switch>(op);
    if decides || ir.is::<quad::Load>(op) || ir.is::<quad::VolatileLoad>(op) {
        &operands[..1]
    } else if ir.is::<quad::Store>(op) || ir.is::<quad::VolatileStore>(op) {
        &operands[1..2]
    } else if ir.is::<scf::For>(op) {
        &operands[..3]
    } else if ir.is::<vector::Print>(op) {
        operands
    } else {
        &[]
    }
}

/// Keeps the amount of a shift below the width. Lanes are seen to as they are written.
fn limit_shift(rewriter: &mut Rewriter<'_>, op: Op) {
    let amount = rewriter.operands(op)[1];
    let ty = rewriter.ty(amount);
    let Some(width) = ty.bit_width().filter(|width| (1..=Int::MAX_WIDTH).contains(width)) else { return };
    let bound = rewriter.defined_by::<arith::AndI>(amount).map_or(amount, |masking| masking.rhs(rewriter));
    if rewriter.constant_int(bound).is_some_and(|bound| bound.unsigned() < width.into()) {
        return;
    }
    rewriter.before(op);
    let mut constant =
        |number: u32| arith::Constant::emit(rewriter, Attribute::int(Int::new(width, number.into()), ty));
    let limited = if width.is_power_of_two() {
        let mask = constant(width - 1);
        arith::AndI::emit(rewriter, amount, mask)
    } else {
        let modulus = constant(width);
        arith::RemUI::emit(rewriter, amount, modulus)
    };
    rewriter.set_operand(op, 1, limited);
}
