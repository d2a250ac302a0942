//! Carrying out a plan.

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_analysis::alias::Transfer;
use terrace_analysis::speculation::is_safe_to_speculate;
use terrace_dialects::{affine, arith, memref, quad, scf};
use terrace_ir::affine::{AffineMap, Constraint, IntegerSet};
use terrace_ir::types::DYNAMIC;
use terrace_ir::{Ir, Mapping, Op, Point, Region, Rewriter, Value};

use super::arrays::Array;
use super::computed::Formula;
use super::conditions::Conjunction;
use super::emit::{Emitter, resized};
use super::libm::Library;
use super::plan::{ORIGINAL, Planned};
use super::poly::Poly;
use super::prove::Need;

/// Raises the region made of `ops`, which are directly in the function.
pub(super) fn carry_out(r: &mut Rewriter<'_>, ops: &[Op], planned: &Planned, library: &Library) {
    let Planned { plan, prover, invariants } = planned;
    // These two stand still while all between them is replaced.
    r.before(ops[0]);
    let start = arith::Constant::build(r, r.context().index_attr(0)).into();
    r.after(ops[ops.len() - 1]);
    let end: Op = arith::Constant::build(r, r.context().index_attr(0)).into();

    let is_tested = planned.has_test() || plan.arrays.iter().any(|array| array.extent.is_some());
    let mut emitter = Emitter::new(prover, invariants, start, is_tested);
    let test = emitter.outside(r, |emitter, r| emitter.test(r, &plan.needs));
    let body = test.map(|test| keep_original(r, ops, start, test));
    let accesses = plan.arrays.iter().flat_map(|array| &array.accesses);
    let data: FxHashMap<Op, Mapping> =
        accesses.map(|(op, subscripts)| (*op, hold_data(r, *op, subscripts))).collect();
    let mut replaced = FxHashSet::default();
    for &need in &plan.needs.0 {
        if let Need::Unwritten(load) = *prover.numbered(need) {
            let hoisted = emitter.hoist(r, load);
            for (&value, _) in invariants.stand_ins.iter().filter(|(_, stand_in)| **stand_in == load) {
                r.replace_uses(value, hoisted);
                replaced.extend(r.defining_op(value));
            }
        }
    }
    plan.loops.iter().for_each(|counted| super::counted::make_affine(r, &mut emitter, counted));
    let mut raised = Vec::new();
    for (op, subscripts) in plan.elements.iter().filter(|access| !replaced.contains(&access.0)) {
        raised.push((*op, None, emitter.map(r, subscripts)));
    }
    for array in &plan.arrays {
        let mut view = None;
        for (op, subscripts) in array.accesses.iter().filter(|access| !replaced.contains(&access.0)) {
            let view =
                *view.get_or_insert_with(|| emitter.outside(r, |emitter, r| make_view(r, emitter, array)));
            match subscripts.iter().map(|it| it.as_affine().cloned()).collect::<Option<Vec<_>>>() {
                Some(polys) => raised.push((*op, Some(view), emitter.map(r, &polys))),
                None => {
                    r.before(*op);
                    let indices: Vec<Value> =
                        subscripts.iter().map(|it| emitter.formula(r, it, &data[op])).collect();
                    raise_computed_access(r, *op, view, &indices);
                }
            }
        }
    }
    for (op, constraints, truth) in &plan.conditionals {
        raise_conditional(r, &mut emitter, *op, constraints, *truth);
    }
    raised.into_iter().for_each(|(op, view, (map, operands))| raise_access(r, op, view, map, &operands));
    let (first, last) = match body {
        Some(body) => (r.entry_block(body).and_then(|block| r.first_op(block)), r.terminator(body)),
        None => (r.next_op(start), end),
    };
    let between = std::iter::successors(first, |&op| r.next_op(op)).take_while(|&op| op != last);
    let mut all: Vec<Op> = between.flat_map(|op| std::iter::once(op).chain(r.descendants(op))).collect();
    for &op in all.iter().rev() {
        if !r.is_erased(op) && is_plain(r, op) && !plan.calls.contains(&op) && r.is_dead(op) {
            r.erase(op);
        }
    }
    library.replace_calls(r, &plan.calls, start, end);
    all.retain(|&op| !r.is_erased(op));
    super::selects::simplify_choices(r, &all);
    r.erase(start);
    r.erase(end);
}

/// Copies the data of an access as indices, which outlive the loops and conditionals that may define the data.
fn hold_data(r: &mut Rewriter<'_>, access: Op, subscripts: &[Formula]) -> Mapping {
    let mut copies = Mapping::default();
    for value in subscripts.iter().flat_map(Formula::data) {
        r.before(access);
        let (index, zero) = (resized(r, value, r.context().index_type()), arith::index(r, 0));
        copies.insert(value, if index == value { arith::AddI::emit(r, index, zero) } else { index });
    }
    copies
}

/// Whether the operation holds no loop.
fn is_plain(ir: &Ir, op: Op) -> bool {
    let is_choice = |op| ir.regions(op).is_empty() || ir.is::<scf::If>(op) || ir.is::<affine::If>(op);
    is_choice(op) && ir.descendants(op).all(is_choice)
}

/// Puts the operations in an `scf.if` with a copy of them in its other branch, and gives their new region.
fn keep_original(r: &mut Rewriter<'_>, ops: &[Op], start: Op, test: Value) -> Region {
    let (mut members, mut kept) = (FxHashSet::default(), Vec::new());
    for &op in ops {
        let is_outside = |&operand: &Value| r.defining_op(operand).is_none_or(|it| !members.contains(&it));
        if r.is_free_of_effects(op) && is_safe_to_speculate(r, op) && r.operands(op).iter().all(is_outside) {
            r.move_op(op, Point::Before(start));
        } else {
            members.insert(op);
            kept.push(op);
        }
    }
    let escapes = |&value: &Value| {
        r.users(value).any(|user| !r.ancestors(user).chain([user]).any(|op| members.contains(&op)))
    };
    let escaping: Vec<Value> = kept.iter().flat_map(|&op| r.results(op)).filter(escapes).collect();
    r.before(kept[0]);
    let copy = |r: &mut Rewriter<'_>| {
        let mut mapping = Mapping::default();
        for &op in &kept {
            let copy = r.clone_op(op, &mut mapping);
            if !is_plain(r, copy) {
                r.set_attribute(copy, ORIGINAL, Some(r.context().unit_attr()));
            }
        }
        escaping.iter().map(|&value| mapping.value(value)).collect()
    };
    let types = r.types(&escaping);
    let choice = scf::If::with_branches(r, test, &types, |_| escaping.clone(), copy);
    let (body, op) = (choice.then_region(r), choice.into());
    kept.iter().for_each(|&it| r.move_op(it, Point::Before(r.terminator(body))));
    for (&value, result) in escaping.iter().zip(r.results(op)) {
        r.replace_uses_if(value, result, |ir, found| !ir.ancestors(found.op).any(|outer| outer == op));
    }
    body
}

fn make_view(r: &mut Rewriter<'_>, emitter: &mut Emitter<'_>, array: &Array) -> Value {
    let (context, mut base) = (r.context(), emitter.address(r, array.root));
    if array.shift != Poly::default() {
        let shift = emitter.sum(r, &array.shift, context.index_type());
        base = quad::Offset::emit(r, base, shift);
    }
    let rows = array.extent.clone().unwrap_or_else(|| i128::from(i64::MAX).into());
    let (mut shape, mut sizes) = (vec![DYNAMIC], vec![emitter.sum(r, &rows, context.index_type())]);
    for size in &array.sizes {
        shape.push(size.as_constant().map_or(DYNAMIC, |size| size as i64));
        sizes.extend(size.as_constant().is_none().then(|| emitter.sum(r, size, context.index_type())));
    }
    let view = quad::View::build(r, base, &sizes, context.memref_type(&shape, array.element, None, None));
    view.set_inbounds(r, array.is_inbounds);
    if !array.names.is_empty() {
        view.set_storage(r, &array.names);
    }
    view.result(r)
}

fn raise_access(r: &mut Rewriter<'_>, op: Op, view: Option<Value>, map: AffineMap, operands: &[Value]) {
    let transfer = Transfer::of(r, op).expect("it is a load or a store");
    let memref = view.unwrap_or(transfer.reference);
    r.before(op);
    let new: Op = match transfer.is_store {
        true => affine::Store::build(r, transfer.value, memref, map, operands).into(),
        false => affine::Load::build(r, memref, map, operands).into(),
    };
    r.replace_with_op(op, new);
}

fn raise_computed_access(r: &mut Rewriter<'_>, op: Op, view: Value, indices: &[Value]) {
    let transfer = Transfer::of(r, op).expect("it is a load or a store");
    let new: Op = match transfer.is_store {
        true => memref::Store::build(r, transfer.value, view, indices).into(),
        false => memref::Load::build(r, view, indices).into(),
    };
    r.replace_with_op(op, new);
}

fn raise_conditional(
    r: &mut Rewriter<'_>,
    emitter: &mut Emitter<'_>,
    op: scf::If,
    set: &Conjunction,
    truth: bool,
) {
    r.before(op);
    let polys: Vec<Poly> = set.all.iter().map(|constraint| constraint.0.clone()).collect();
    let (AffineMap { dims, symbols, results }, operands) = emitter.map(r, &polys);
    let constraints =
        results.iter().zip(&set.all).map(|(&expr, it)| Constraint { expr, is_equality: it.1 }).collect();
    let types = r.types(op.results(r));
    let new = affine::If::build(r, IntegerSet { dims, symbols, constraints }, &operands, &types);
    for (truth, to) in [(truth, new.then_region(r)), (!truth, new.else_region(r))] {
        if let Some(from) = op.region_for(r, truth) {
            r.move_blocks(from, to, None);
            let (end, yielded) = (r.terminator(to), r.operands(r.terminator(to)).to_vec());
            r.before(end);
            let new = affine::Yield::build(r, &yielded);
            r.replace_with_op(end, new);
        } else if to == new.then_region(r) {
            let block = r.append_block(to, &[]);
            r.inside(block, |r| affine::Yield::build(r, &[]));
        }
    }
    r.replace_with_op(op, new);
}
