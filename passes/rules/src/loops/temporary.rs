//! Temporary arrays: where their values come from, and making them smaller, larger or private.

use terrace_analysis::alias::Transfer;
use terrace_dialects::{affine, arith, memref};
use terrace_ir::types::DYNAMIC;
use terrace_ir::{Ir, Layout, Op, OpKind, Rewriter, Type, Value};

use super::Attempt;
use super::arithmetic::Arithmetic;
use super::coalesce::start_and_count;
use super::counted::{Counted, precedes};
use super::discard::{definers, discard_ops};
use super::distance::trip_count;
use super::expr::Expr;
use super::hoist::is_invariant;
use super::maps::set_map;
use super::wrap::Spans;

/// The most bytes of an array that is moved from the heap to the stack.
const MOST_STACK_BYTES: u64 = 4096;

const NOT_TEMPORARY: &str = "it is not a temporary array";

/// The loads and stores of an allocation with the usual layout that is otherwise only freed.
pub(super) fn accesses(ir: &Ir, allocation: Op) -> Option<Vec<Op>> {
    (ir.is::<memref::Alloc>(allocation) || ir.is::<memref::Alloca>(allocation)).then_some(())?;
    let array = ir.result(allocation, 0);
    ir.ty(array).as_memref().filter(|ty| ty.layout.is_none())?;
    let is_access = |&op: &Op| {
        let moves_element = |transfer: Transfer| {
            transfer.value != array && Some(ir.ty(transfer.value)) == ir.ty(array).element()
        };
        Transfer::of(ir, op).is_some_and(moves_element) && !ir.name(op).contains("vector")
    };
    let mut users: Vec<Op> = ir.users(array).filter(|&op| !ir.is::<memref::Dealloc>(op)).collect();
    users.sort();
    users.iter().all(is_access).then_some(users)
}

/// Whether `load` reads an element that `store` has written earlier on the same trip of `counted`.
pub(super) fn covers(ir: &Ir, store: Op, load: Op, counted: Counted) -> bool {
    let (Some(written), Some(read)) = (Expr::subscripts(ir, store), Expr::subscripts(ir, load)) else {
        return false;
    };
    // The loops that the store is in and the load is not must each run through one of its subscripts.
    let apart: Vec<Op> =
        ir.ancestors(store).take_while(|&op| !ir.ancestors(load).any(|it| it == op)).collect();
    let Some(mut loops) = apart.iter().map(|&op| Counted::of(ir, op)).collect::<Option<Vec<_>>>() else {
        return false;
    };
    let outermost = apart.last().copied().unwrap_or(store);
    let is_outside =
        |expr: &Expr| expr.values().into_iter().all(|value| !ir.is_defined_inside(value, outermost));
    let spans = Spans::in_block(ir, ir.parent_block(load).expect("it is in the loop"), 64);
    let mut is_covered = |(written, read): (&Expr, &Expr)| {
        let sweeps = |inner: &Counted| {
            let (Some((1, rest)), Ok(bounds)) = (written.split(inner.variable(ir)), inner.bounds(ir)) else {
                return false;
            };
            let wanted = read.clone() - &rest;
            bounds.step == 1
                && bounds.all().chain([&rest]).all(is_outside)
                && bounds.lower.iter().all(|bound| spans.is_at_most(bound, &wanted))
                && bounds.upper.iter().all(|bound| spans.is_less(&wanted, bound))
        };
        written == read || loops.iter().position(sweeps).map(|at| loops.remove(at)).is_some()
    };
    counted.contains(ir, outermost)
        && precedes(ir, outermost, load)
        && written.iter().zip(&read).all(&mut is_covered)
        && loops.is_empty()
}

/// The dimensions in which every access has one subscript throughout a trip of the loop around them all.
pub(super) fn steady_dimensions(ir: &Ir, accesses: &[Op], counted: Counted) -> Vec<usize> {
    let all: Vec<Vec<Expr>> = accesses.iter().filter_map(|&op| Expr::subscripts(ir, op)).collect();
    let is_steady = |value| value == counted.variable(ir) || is_invariant(ir, &[value], counted.op());
    let Some(first) = all.first() else { return Vec::new() };
    let is_common =
        |&dimension: &usize| all.iter().all(|subscripts| subscripts[dimension] == first[dimension]);
    (0..first.len()).filter(is_common).filter(|&at| first[at].values().into_iter().all(is_steady)).collect()
}

/// Makes an access use another array, with the subscripts that `choose` makes of its own.
fn redirect(rw: &mut Rewriter<'_>, op: Op, array: Value, kept: &[usize], added: Option<(&Expr, Counted)>) {
    let transfer = Transfer::of(rw, op).expect("it is a load or a store");
    let (first, unused) = (1 + usize::from(transfer.is_store), definers(rw, op));
    rw.set_operand(op, first - 1, array);
    if let Some(access) = affine::AnyAccess::of(rw, op)
        && added.is_none_or(|(_, counted)| counted.is_affine(rw))
    {
        let old = Expr::results(rw, access.subscripts(rw));
        let new = added.map(|(expr, _)| expr).into_iter().chain(kept.iter().map(|&at| &old[at]));
        set_map(rw, op, first, &Vec::from_iter(new.cloned()));
    } else if let Some((expr, counted)) = added {
        rw.before(op);
        let [mut index] = Arithmetic::of(rw, counted, |x| [x.value(expr)]);
        if !counted.ty(rw).is_index() {
            index = arith::IndexCastUI::emit(rw, index, rw.context().index_type());
        }
        let new = match transfer.is_store {
            true => memref::Store::build(rw, transfer.value, array, &[index]).op(),
            false => memref::Load::build(rw, array, &[index]).op(),
        };
        rw.replace_with_op(op, new);
    } else {
        let indices = kept.iter().map(|&at| transfer.indices(rw)[at]);
        rw.set_operands(op, &rw.operands(op)[..first].iter().copied().chain(indices).collect::<Vec<_>>());
    }
    discard_ops(rw, unused);
}

fn with_shape(ir: &Ir, array: Value, shape: &[i64]) -> Type {
    let ty = ir.ty(array).as_memref().expect("it is ranked");
    ir.context().memref_type(shape, ty.element, None, ty.memory_space)
}

/// Erases a temporary that is not read, with what writes and frees it.
pub(super) fn erase_unread(rw: &mut Rewriter<'_>, allocation: Op) -> Attempt {
    let is_unread =
        accesses(rw, allocation).ok_or(NOT_TEMPORARY)?.iter().all(|&op| rw.results(op).is_empty());
    if !is_unread {
        return Err("it is read");
    }
    let mut doomed: Vec<Op> = rw.users(rw.result(allocation, 0)).collect();
    doomed.push(allocation);
    let unused = doomed.iter().flat_map(|&op| definers(rw, op)).collect();
    doomed.into_iter().for_each(|op| rw.erase(op));
    discard_ops(rw, unused);
    Ok(())
}

/// Drops some dimensions of a temporary array.
pub(super) fn contract(rw: &mut Rewriter<'_>, allocation: Op, dropped: &[usize]) -> Attempt {
    let (array, accesses) = (rw.result(allocation, 0), accesses(rw, allocation).ok_or(NOT_TEMPORARY)?);
    let old = rw.ty(array).shape().expect("it is ranked");
    let kept: Vec<usize> = (0..old.len()).filter(|at| !dropped.contains(at)).collect();
    let size = |at: usize| rw.operands(allocation)[old[..at].iter().filter(|&&size| size == DYNAMIC).count()];
    let sizes: Vec<Value> = kept.iter().filter(|&&at| old[at] == DYNAMIC).map(|&at| size(at)).collect();
    let ty = with_shape(rw, array, &Vec::from_iter(kept.iter().map(|&at| old[at])));
    let unused = definers(rw, allocation);
    rw.set_type(array, ty);
    rw.set_operand_field(allocation, 0, &sizes);
    accesses.into_iter().for_each(|op| redirect(rw, op, array, &kept, None));
    discard_ops(rw, unused);
    Ok(())
}

/// Whether the array has a constant size that suits the stack.
pub(super) fn is_small(ir: &Ir, allocation: Op) -> bool {
    let bytes = || {
        let ty = ir.ty(ir.result(allocation, 0)).as_memref()?;
        Layout::of(ty.element)?.size.checked_mul(ty.element_count()?.try_into().ok()?)
    };
    bytes().is_some_and(|bytes| bytes <= MOST_STACK_BYTES)
}

/// Gives each trip of the loop an array of its own in the place of a temporary.
pub(super) fn privatize(rw: &mut Rewriter<'_>, allocation: Op, counted: Counted) -> Attempt {
    accesses(rw, allocation).ok_or(NOT_TEMPORARY)?;
    let (array, sizes) = (rw.result(allocation, 0), rw.operands(allocation).to_vec());
    rw.before(allocation);
    rw.at_start(counted.body(rw));
    let is_on_stack = rw.is::<memref::Alloca>(allocation) || is_small(rw, allocation);
    let own = match is_on_stack {
        true => memref::Alloca::build(rw, &sizes, &[], rw.ty(array)).op(),
        false => memref::Alloc::build(rw, &sizes, &[], rw.ty(array)).op(),
    };
    rw.set_attribute(own, "alignment", rw.attribute(allocation, "alignment"));
    rw.copy_annotations(allocation, own);
    rw.replace_uses_if(array, rw.result(own, 0), |ir, found| {
        counted.contains(ir, found.op) && !ir.is::<memref::Dealloc>(found.op)
    });
    if !is_on_stack {
        rw.before(counted.end(rw));
        memref::Dealloc::build(rw, rw.result(own, 0));
    }
    // It stays if something outside the loop reads it.
    erase_unread(rw, allocation).ok();
    Ok(())
}

/// Gives each trip of the loop its own element of a new array, in the place of a temporary of one element.
pub(super) fn expand(rw: &mut Rewriter<'_>, allocation: Op, counted: Counted) -> Attempt {
    let (trip, count) = trip_numbers(rw, counted)?;
    let scalar = rw.result(allocation, 0);
    rw.before(counted);
    let array = match count.as_constant() {
        Some(count) => memref::Alloc::emit(rw, &[], &[], with_shape(rw, scalar, &[count as i64])),
        None => {
            let mut count = count.as_value().expect("a count is a constant or one value");
            if !rw.ty(count).is_index() {
                count = arith::IndexCastUI::emit(rw, count, rw.context().index_type());
            }
            memref::Alloc::emit(rw, &[count], &[], with_shape(rw, scalar, &[DYNAMIC]))
        }
    };
    let accesses = accesses(rw, allocation).ok_or(NOT_TEMPORARY)?;
    for op in accesses.into_iter().filter(|&op| counted.contains(rw, op)).collect::<Vec<_>>() {
        redirect(rw, op, array, &[], Some((&trip, counted)));
    }
    rw.after(counted);
    memref::Dealloc::build(rw, array);
    // It stays if something outside the loop reads it.
    erase_unread(rw, allocation).ok();
    Ok(())
}

/// The number of each trip from zero, and how many there are.
fn trip_numbers(rw: &mut Rewriter<'_>, counted: Counted) -> Attempt<(Expr, Expr)> {
    let variable = counted.variable(rw);
    let Counted::Structured(op) = counted else {
        let (start, count) = start_and_count(rw, counted)?;
        return Ok(((Expr::from(variable) - start).floor_div(counted.bounds(rw)?.step), count));
    };
    let bounds = op.bounds(rw);
    let count = match counted.trips(rw) {
        Some(trips) => i128::from(i64::try_from(trips).map_err(|_| "it makes too many trips")?).into(),
        None => {
            rw.before(op);
            Arithmetic::of(rw, counted, |x| [trip_count(x, bounds)])[0].into()
        }
    };
    rw.at_start(counted.body(rw));
    let [trip] = Arithmetic::of(rw, counted, |x| {
        let distance = x.subtract(variable, bounds.lower);
        [x.apply(arith::DivUI::emit, distance, bounds.step)]
    });
    Ok((trip.into(), count))
}
