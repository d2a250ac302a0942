//! Doing in 16 bits the arithmetic on bytes that C does in 32, so that a vector holds twice as much.

use terrace_dialects::arith::{self, AtomicRMWKind};
use terrace_ir::Ir;

use super::{Action, Step, without_unused};

/// How many operations must get narrower for each result that then has to be widened.
const GAINS_FOR_EACH_WIDENING: usize = 3;

/// The least and the greatest value that a step can have.
#[derive(Clone, Copy)]
struct Interval(i64, i64);

impl Interval {
    fn is_signed(self) -> bool {
        self.0 >= i16::MIN.into() && self.1 <= i16::MAX.into()
    }

    fn is_unsigned(self) -> bool {
        self.0 >= 0 && self.1 <= u16::MAX.into()
    }

    /// The values of a function that has its extremes at corners.
    fn corners(self, other: Self, function: fn(i64, i64) -> i64) -> Self {
        let values =
            [self.0, self.1].into_iter().flat_map(|lhs| [other.0, other.1].map(|rhs| function(lhs, rhs)));
        values.fold(Self(i64::MAX, i64::MIN), |all, value| Self(all.0.min(value), all.1.max(value)))
    }
}

/// The same steps, with those whose values all fit in 16 bits done in so many, if that is worth it.
pub(super) fn narrowed(ir: &Ir, body: Vec<Step>) -> Vec<Step> {
    let short = ir.context().int_type(16);
    // For each old step, its new position, and that and the interval of its narrow form.
    let (mut new, mut positions, mut narrow) =
        (Vec::<Step>::new(), Vec::new(), Vec::<Option<(usize, Interval)>>::new());
    for old in &body {
        let mut step = old.renumbered(|input| positions[input]);
        let in_short =
            |at: usize| narrow[old.operands[at]].map_or(step.operands[at], |(position, _)| position);
        let operands: Vec<usize> = (0..old.operands.len()).map(in_short).collect();
        let intervals: Vec<_> =
            old.operands.iter().map(|&it| narrow[it].map(|(_, interval)| interval)).collect();
        let form =
            narrow_form(ir, &body, old, &intervals).filter(|(_, it)| it.is_signed() || it.is_unsigned());
        narrow.push(form.as_ref().map(|&(_, interval)| (new.len(), interval)));
        if let Some((action, interval)) = form {
            let is_leaf = matches!(action, Action::Integer(_) | Action::Resize { .. });
            new.push(Step { action, operands, ty: short, ..step.clone() });
            if !is_leaf {
                (step.action, step.operands) =
                    (Action::Resize { is_signed: interval.0 < 0 }, vec![new.len() - 1]);
            }
        } else if let Action::Compute(op) = old.action {
            if ir.is::<arith::TruncI>(op) && intervals[0].is_some() && old.ty.int_width() <= Some(16) {
                (step.action, step.operands) = (Action::Resize { is_signed: false }, operands);
            } else if ir.is::<arith::CmpI>(op)
                && intervals.iter().all(|it| it.is_some_and(Interval::is_signed))
            {
                step.operands = operands;
            }
        }
        positions.push(new.len());
        new.push(step);
    }
    let new = without_unused(&new);
    let is_resize = |step: &Step| matches!(step.action, Action::Resize { .. });
    let gains =
        new.iter().filter(|step| step.ty == short && !step.operands.is_empty() && !is_resize(step)).count();
    let widenings = new.iter().filter(|step| is_resize(step) && step.ty.int_width() > Some(16)).count();
    if gains >= GAINS_FOR_EACH_WIDENING * widenings.max(1) { new } else { body }
}

/// What gives the low 16 bits of a wider step from those of its operands, and the values that the step can have.
fn narrow_form(
    ir: &Ir,
    body: &[Step],
    step: &Step,
    operands: &[Option<Interval>],
) -> Option<(Action, Interval)> {
    step.ty.int_width().filter(|&width| width > 16)?;
    let constant = |value: i64| Some((Action::Integer((value as i16).into()), Interval(value, value)));
    let name = match step.action {
        Action::Constant(value) => return constant(value.as_i64()?),
        Action::Outside(value) => return constant(ir.constant_i64(value)?),
        Action::Select => {
            return operands[1]
                .zip(operands[2])
                .map(|(a, b)| (Action::Select, Interval(a.0.min(b.0), a.1.max(b.1))));
        }
        Action::Combine((AtomicRMWKind::AddI, _)) => "arith.addi",
        Action::Combine((AtomicRMWKind::MinS, _)) => "arith.minsi",
        Action::Combine((AtomicRMWKind::MaxS, _)) => "arith.maxsi",
        Action::Compute(op) => ir.name(op),
        _ => return None,
    };
    if let "arith.extsi" | "arith.extui" = name {
        let count = 1 << body[step.operands[0]].ty.int_width().filter(|&width| width <= 16)?;
        let is_signed = name == "arith.extsi";
        let least = if is_signed { -count / 2 } else { 0 };
        return Some((Action::Resize { is_signed }, Interval(least, least + count - 1)));
    }
    let lhs = (*operands.first()?)?;
    if name == "math.absi" && lhs.is_signed() {
        return Some((step.action.clone(), Interval(0, lhs.1.max(-lhs.0))));
    }
    let rhs = (*operands.get(1)?)?;
    let (are_signed, is_shift) = (lhs.is_signed() && rhs.is_signed(), rhs.0 >= 0 && rhs.1 < 16);
    let combine = |kind| Action::Combine((kind, None));
    let binary = |emit| Action::Binary(name, emit);
    let (action, function): (_, fn(i64, i64) -> i64) = match name {
        "arith.addi" => (combine(AtomicRMWKind::AddI), |a, b| a + b),
        "arith.muli" => (combine(AtomicRMWKind::MulI), |a, b| a * b),
        "arith.minsi" if are_signed => (combine(AtomicRMWKind::MinS), i64::min),
        "arith.maxsi" if are_signed => (combine(AtomicRMWKind::MaxS), i64::max),
        "arith.minsi" | "arith.minui" if lhs.0.min(rhs.0) >= 0 => (combine(AtomicRMWKind::MinU), i64::min),
        "arith.maxsi" | "arith.maxui" if lhs.0.min(rhs.0) >= 0 => (combine(AtomicRMWKind::MaxU), i64::max),
        "arith.subi" => (binary(arith::SubI::emit), |a, b| a - b),
        "arith.shli" if is_shift => (binary(arith::ShLI::emit), |a, b| a << b),
        "arith.shrsi" | "arith.shrui" if is_shift && lhs.0 >= 0 => {
            (binary(arith::ShRUI::emit), |a, b| a >> b)
        }
        "arith.shrsi" if is_shift => (binary(arith::ShRSI::emit), |a, b| a >> b),
        "arith.divsi" | "arith.divui" if rhs.0 > 0 && lhs.0 >= 0 => {
            (binary(arith::DivUI::emit), |a, b| a / b)
        }
        "arith.divsi" if rhs.0 > 0 && are_signed => (binary(arith::DivSI::emit), |a, b| a / b),
        _ => return None,
    };
    Some((action, lhs.corners(rhs, function)))
}
