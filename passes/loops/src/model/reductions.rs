//! Finding the stores that only combine a value into an element, in a way that may be reordered.

use terrace_dialects::arith::{self, AtomicRMWKind, CmpIPredicate, FastMath};
use terrace_ir::{AttrClass, Ir};

use super::{Action, Reduction, Step, without_unused};

/// The same steps, with each such store, its load and its operations made one update.
pub(super) fn find(ir: &Ir, mut body: Vec<Step>, fast_math: bool) -> Vec<Step> {
    for position in 0..body.len() {
        name_extreme(ir, &mut body, position);
    }
    body = without_unused(&body);
    while let Some(updated) = (0..body.len()).find_map(|store| with_update(ir, &body, store, fast_math)) {
        body = without_unused(&updated);
    }
    body
}

/// Makes `a < b ? a : b` a minimum, and so on.
fn name_extreme(ir: &Ir, body: &mut [Step], position: usize) {
    use CmpIPredicate::{Sge, Sgt, Sle, Slt, Uge, Ugt, Ule, Ult};
    let (Action::Select, &[condition, then, otherwise]) =
        (&body[position].action, &body[position].operands[..])
    else {
        return;
    };
    let Action::Compute(op) = body[condition].action else { return };
    let Some(predicate) = ir.cast::<arith::CmpI>(op).map(|compare| compare.predicate(ir)) else { return };
    let kind = match &body[condition].operands[..] {
        operands if operands == [then, otherwise] => predicate,
        operands if operands == [otherwise, then] => predicate.swapped(),
        _ => return,
    };
    let kind = match kind {
        Slt | Sle => AtomicRMWKind::MinS,
        Sgt | Sge => AtomicRMWKind::MaxS,
        Ult | Ule => AtomicRMWKind::MinU,
        Ugt | Uge => AtomicRMWKind::MaxU,
        _ => return,
    };
    (body[position].action, body[position].operands) = (Action::Combine((kind, None)), vec![then, otherwise]);
}

fn reduction(ir: &Ir, step: &Step, fast_math: bool) -> Option<Reduction> {
    let op = match step.action {
        Action::Combine(reduction) => return Some(reduction),
        Action::Compute(op) => op,
        _ => return None,
    };
    let flags = ir.attribute(op, "fastmath");
    let may_reorder =
        fast_math || flags.and_then(FastMath::read).is_some_and(|flags| flags.reassoc && flags.nsz);
    let kind = match ir.name(op) {
        "arith.addi" => AtomicRMWKind::AddI,
        "arith.muli" => AtomicRMWKind::MulI,
        "arith.andi" => AtomicRMWKind::AndI,
        "arith.ori" => AtomicRMWKind::OrI,
        "arith.xori" => AtomicRMWKind::XOrI,
        "arith.minsi" => AtomicRMWKind::MinS,
        "arith.maxsi" => AtomicRMWKind::MaxS,
        "arith.minui" => AtomicRMWKind::MinU,
        "arith.maxui" => AtomicRMWKind::MaxU,
        "arith.addf" if may_reorder => AtomicRMWKind::AddF,
        "arith.mulf" if may_reorder => AtomicRMWKind::MulF,
        _ => return None,
    };
    Some((kind, flags))
}

fn with_update(ir: &Ir, body: &[Step], store: usize, fast_math: bool) -> Option<Vec<Step>> {
    let Action::Store(access) = &body[store].action else { return None };
    access.linear()?;
    let has_one_use =
        |step: usize| body.iter().flat_map(Step::inputs).filter(|&input| input == step).count() == 1;
    let top = body[store].operands[0];
    let how = reduction(ir, &body[top], fast_math).filter(|_| has_one_use(top))?;
    let (mut pending, mut terms) = (body[top].operands.clone(), Vec::new());
    while let Some(step) = pending.pop() {
        if reduction(ir, &body[step], fast_math) == Some(how) && has_one_use(step) {
            pending.extend(&body[step].operands);
        } else {
            terms.push(step);
        }
    }
    let is_old_value = |&step: &usize| {
        let is_clobber =
            |other: &Step| other.writes() && other.access().is_some_and(|it| it.array == access.array);
        matches!(&body[step].action, Action::Load(loaded) if loaded == access)
            && has_one_use(step)
            && !body[step..store].iter().any(is_clobber)
    };
    terms.swap_remove(terms.iter().position(is_old_value)?);

    let mut updated = body[..store].to_vec();
    let total = terms.into_iter().reduce(|lhs, rhs| {
        updated.push(Step { action: Action::Combine(how), operands: vec![lhs, rhs], ..body[top].clone() });
        updated.len() - 1
    })?;
    let added = updated.len() - store;
    updated.push(Step {
        action: Action::Update(access.clone(), how),
        operands: vec![total],
        ..body[store].clone()
    });
    let moved = |input: usize| if input < store { input } else { input + added };
    updated.extend(body[store + 1..].iter().map(|step| step.renumbered(moved)));
    Some(updated)
}
