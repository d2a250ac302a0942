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

/// Simplifies the choices in the loops of a nest.
pub(super) fn simplify_choices(r: &mut Rewriter<'_>, nest: Op) {
    let is_choice = |&op: &Op| r.is::<scf::If>(op) || r.is::<arith::Select>(op);
    let is_in_loop = |&op: &Op| r.ancestors(op).any(|outer| super::is_loop(r, outer));
    let choices: Vec<Op> = r.descendants(nest).filter(is_choice).filter(is_in_loop).collect();
    for &op in &choices {
        if let Some(conditional) = (!r.is_erased(op)).then(|| r.cast::<scf::If>(op)).flatten() {
            reuse_earlier(r, conditional);
        }
    }
    for op in choices.into_iter().rev() {
        if r.is_erased(op) {
        } else if let Some(conditional) = r.cast::<scf::If>(op) {
            flatten(r, conditional);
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

/// The least or the greatest of two integers, if that is what the condition chooses.
fn extreme(r: &mut Rewriter<'_>, condition: Value, first: Value, second: Value) -> Option<Value> {
    use CmpIPredicate::{Eq, Ne, Sge, Sgt, Sle, Slt, Uge, Ugt, Ule, Ult};
    let compare = r.defined_by::<arith::CmpI>(condition)?;
    let predicate = match (compare.lhs(r), compare.rhs(r)) {
        compared if compared == (first, second) => compare.predicate(r),
        compared if compared == (second, first) => compare.predicate(r).swapped(),
        _ => return None,
    };
    match predicate {
        Slt | Sle => Some(arith::MinSI::emit(r, first, second)),
        Sgt | Sge => Some(arith::MaxSI::emit(r, first, second)),
        Ult | Ule => Some(arith::MinUI::emit(r, first, second)),
        Ugt | Uge => Some(arith::MaxUI::emit(r, first, second)),
        Eq | Ne => None,
    }
}
