//! Choices inside loops as selects. A load may be run on both sides if its element has just been touched.

use terrace_analysis::alias::Transfer;
use terrace_analysis::speculation::is_safe_to_speculate;
use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_dialects::{affine, quad, scf};
use terrace_ir::{EffectKind, Ir, Op, Point, Rewriter, Traits, Value};

/// The most operations of a choice, constants apart.
const LARGEST: usize = 16;
/// How far back an operation is looked for.
const FURTHEST: usize = 64;

/// Simplifies the choices that are in loops, among operations that each come before those inside it.
pub(super) fn simplify_choices(r: &mut Rewriter<'_>, ops: &[Op]) {
    let is_choice = |&op: &Op| r.is::<scf::If>(op) || r.is::<arith::Select>(op) || r.is::<arith::TruncI>(op);
    let is_in_loop = |&op: &Op| r.ancestors(op).any(|outer| super::is_loop(r, outer));
    let choices: Vec<Op> = ops.iter().copied().filter(is_choice).filter(is_in_loop).collect();
    for &op in &choices {
        if let Some(conditional) = (!r.is_erased(op)).then(|| r.cast::<scf::If>(op)).flatten() {
            reuse_earlier(r, conditional);
        }
    }
    for op in choices.into_iter().rev() {
        if r.is_erased(op) {
        } else if let Some(conditional) = r.cast::<scf::If>(op) {
            let conditional = store_once(r, conditional).unwrap_or(conditional);
            flatten(r, conditional);
        } else if r.is::<arith::TruncI>(op) {
            narrow(r, op);
        } else if let &[condition, first, second] = r.operands(op) {
            r.before(op);
            if let Some(extreme) = extreme(r, condition, first, second) {
                r.replace(op, &[extreme]);
            }
        }
    }
}

/// The operations that are sure to have run just before, from the latest, each with whether memory may have been
/// written since.
fn earlier(ir: &Ir, op: Op) -> impl Iterator<Item = (Op, bool)> + '_ {
    let previous = |&op: &Op| {
        let mut outwards =
            std::iter::successors(Some(op), |&op| ir.parent_op(op).filter(|&it| ir.is::<scf::If>(it)));
        outwards.find_map(|op| ir.previous_op(op))
    };
    let ops = std::iter::successors(previous(&op), previous).take(FURTHEST);
    ops.scan(false, |is_written, op| {
        let is_small = ir.descendants(op).nth(LARGEST).is_none();
        let keeps_memory = |effect: terrace_ir::Effect| {
            *is_written |= effect.kind == EffectKind::Write;
            effect.kind != EffectKind::Free
                && ir
                    .defining_op(effect.on)
                    .is_none_or(|it| !ir.is::<quad::Slot>(it) || !ir.is::<quad::Lifetime>(op))
        };
        (is_small && ir.all_effects(op, keeps_memory)).then_some((op, *is_written))
    })
}

fn arm_ops(ir: &Ir, op: scf::If) -> Vec<Op> {
    ir.children(op.into()).filter(|&it| !ir.has(it, Traits::TERMINATOR)).take(4 * LARGEST).collect()
}

/// Replaces what the arms compute or load again by what was had before.
fn reuse_earlier(r: &mut Rewriter<'_>, conditional: scf::If) {
    for op in arm_ops(r, conditional) {
        let is_load = Transfer::of(r, op).is_some_and(|transfer| !transfer.is_store);
        if r.results(op).len() != 1 || !r.regions(op).is_empty() || !is_load && !r.has(op, Traits::NO_EFFECTS)
        {
            continue;
        }
        let is_twin = |other| {
            r.name(other) == r.name(op)
                && r.operands(other) == r.operands(op)
                && r.same_attributes(other, op)
                && r.ty(r.result(other, 0)) == r.ty(r.result(op, 0))
        };
        let twin = earlier(r, op).find(|&(other, is_written)| !(is_load && is_written) && is_twin(other));
        if let Some((twin, _)) = twin.filter(|_| affine::may_be_dimension(r, r.result(op, 0))) {
            r.replace(op, &[r.result(twin, 0)]);
        }
    }
}

/// Where both arms end by storing to one element, makes them give the value instead, and stores that.
fn store_once(r: &mut Rewriter<'_>, conditional: scf::If) -> Option<scf::If> {
    let op = Op::from(conditional);
    let last = |arm: usize| {
        let end = r.last_op(r.entry_block(r.regions(op)[arm])?)?;
        r.previous_op(end).filter(|&it| r.is::<affine::Store>(it))
    };
    let stores = [last(0)?, last(1)?];
    let [first, second] = stores.map(|store| r.operands(store).to_vec());
    let is_shared = first[1..] == second[1..] && first[1..].iter().all(|&it| !r.is_defined_inside(it, op));
    if !is_shared || !r.same_attributes(stores[0], stores[1]) {
        return None;
    }
    r.before(op);
    let types = [&r.types(r.results(op))[..], &[r.ty(first[0])]].concat();
    let new = scf::If::build(r, conditional.condition(r), &types);
    for (arm, stored) in [first[0], second[0]].into_iter().enumerate() {
        let (from, to) = (r.regions(op)[arm], r.regions(new.into())[arm]);
        r.move_blocks(from, to, None);
        r.set_operands(r.terminator(to), &[r.operands(r.terminator(to)), &[stored]].concat());
    }
    let mut results: Vec<Value> = new.results(r).iter().collect();
    r.erase(stores[1]);
    r.move_op(stores[0], Point::Before(op));
    r.set_operands(stores[0], &[&[results.pop()?], &first[1..]].concat());
    r.replace(op, &results);
    Some(new)
}

fn flatten(r: &mut Rewriter<'_>, conditional: scf::If) {
    let (op, ops) = (Op::from(conditional), arm_ops(r, conditional));
    let is_touched = |load: Transfer| {
        let mut others = earlier(r, op).filter_map(|(other, _)| Transfer::of(r, other));
        others.any(|other| {
            (other.reference, other.indices(r), r.ty(other.value))
                == (load.reference, load.indices(r), r.ty(load.value))
                && ["map", "align", "alignment"]
                    .iter()
                    .all(|name| r.attribute(other.op, name) == r.attribute(load.op, name))
        })
    };
    // A function of the maths library is slow, and may set `errno`.
    let is_cheap = |op| r.def(op).dialect() != "math" || matches!(r.name(op), "math.absf" | "math.absi");
    let is_safe = |&op: &Op| {
        is_safe_to_speculate(r, op) && is_cheap(op)
            || Transfer::of(r, op).is_some_and(|it| !it.is_store && is_touched(it))
    };
    let is_selectable = |value| {
        (r.ty(value).bit_width().is_some() || quad::is_ptr(r.ty(value))) && affine::may_be_dimension(r, value)
    };
    let is_small =
        ops.len() < 4 * LARGEST && ops.iter().filter(|&&it| !r.has(it, Traits::CONSTANT)).count() <= LARGEST;
    if r.results(op).is_empty()
        || !is_small
        || !ops.iter().all(is_safe)
        || !r.results(op).iter().all(is_selectable)
    {
        return;
    }
    ops.into_iter().for_each(|it| r.move_op(it, Point::Before(op)));
    r.before(op);
    let [firsts, seconds] = [0, 1].map(|arm| r.operands(r.terminator(r.regions(op)[arm])).to_vec());
    let condition = conditional.condition(r);
    let choose = |(first, second)| match first == second {
        true => first,
        false => extreme(r, condition, first, second)
            .unwrap_or_else(|| arith::Select::emit(r, condition, first, second)),
    };
    let values: Vec<Value> = firsts.into_iter().zip(seconds).map(choose).collect();
    r.replace(op, &values);
}

/// The narrow integers that two values extend in the same way, and whether that is without their signs.
fn unextended(ir: &Ir, lhs: Value, rhs: Value) -> Option<(Value, Value, bool)> {
    let (left, right) = (ir.defining_op(lhs)?, ir.defining_op(rhs)?);
    let is_unsigned = ir.is::<arith::ExtUI>(left);
    (ir.name(left) == ir.name(right) && (is_unsigned || ir.is::<arith::ExtSI>(left)))
        .then(|| (ir.operands(left)[0], ir.operands(right)[0], is_unsigned))
}

/// Takes the least or the greatest of two narrow integers without widening them first, as C does.
fn narrow(r: &mut Rewriter<'_>, truncation: Op) -> Option<()> {
    let (wide, ty) = (r.defining_op(r.operands(truncation)[0])?, r.ty(r.result(truncation, 0)));
    let predicate = match r.name(wide) {
        "arith.minsi" => CmpIPredicate::Slt,
        "arith.maxsi" => CmpIPredicate::Sgt,
        "arith.minui" => CmpIPredicate::Ult,
        "arith.maxui" => CmpIPredicate::Ugt,
        _ => return None,
    };
    let (first, second, is_unsigned) = unextended(r, r.operands(wide)[0], r.operands(wide)[1])?;
    (r.ty(first) == ty && r.ty(second) == ty).then_some(())?;
    r.before(truncation);
    let extreme = ordered_first(r, predicate, is_unsigned, first, second)?;
    r.replace(truncation, &[extreme]);
    Some(())
}

/// The least or the greatest of two integers, if that is what the condition chooses.
fn extreme(r: &mut Rewriter<'_>, condition: Value, first: Value, second: Value) -> Option<Value> {
    let compare = r.defined_by::<arith::CmpI>(condition)?;
    let (lhs, rhs) = (compare.lhs(r), compare.rhs(r));
    let (lhs, rhs, is_unsigned) =
        if r.ty(lhs) == r.ty(first) { (lhs, rhs, false) } else { unextended(r, lhs, rhs)? };
    let predicate = match (lhs, rhs) {
        compared if compared == (first, second) => compare.predicate(r),
        compared if compared == (second, first) => compare.predicate(r).swapped(),
        _ => return None,
    };
    ordered_first(r, predicate, is_unsigned, first, second)
}

/// Whichever of two integers comes first in an order. It is that of unsigned numbers if they are known to be so.
fn ordered_first(
    r: &mut Rewriter<'_>,
    order: CmpIPredicate,
    is_unsigned: bool,
    first: Value,
    second: Value,
) -> Option<Value> {
    use CmpIPredicate::{Eq, Ne, Sge, Sgt, Sle, Slt, Uge, Ugt, Ule, Ult};
    match order {
        Slt | Sle if !is_unsigned => Some(arith::MinSI::emit(r, first, second)),
        Sgt | Sge if !is_unsigned => Some(arith::MaxSI::emit(r, first, second)),
        Slt | Sle | Ult | Ule => Some(arith::MinUI::emit(r, first, second)),
        Sgt | Sge | Ugt | Uge => Some(arith::MaxUI::emit(r, first, second)),
        Eq | Ne => None,
    }
}
