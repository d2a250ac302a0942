//! The arithmetic that a band's statements do, and how long each operation takes.

use terrace_dialects::arith;
use terrace_ir::{Ir, Type};

use super::Band;
use super::profile::{Stream, is_maskable, is_plain_reduction, varying_dims};
use crate::linear::Var;
use crate::model::{Action, Statement, Step};
use crate::target::Target;

/// An operation's cycles: between one and the next for scalars, the same for each register of a vector, and
/// until its result is ready. A vector has none if it is done lane by lane.
#[derive(Clone, Copy)]
pub(super) struct Timing(pub f64, pub Option<f64>, pub f64);

fn timing(name: &str, is_wide: bool, is_by_constant: bool) -> Timing {
    match name.split_once('.').map_or(name, |(_, name)| name) {
        "divf" if is_wide => Timing(5.0, Some(9.0), 13.0),
        "divf" => Timing(3.0, Some(6.0), 10.0),
        "sqrt" if is_wide => Timing(9.0, Some(17.0), 21.0),
        "sqrt" => Timing(5.0, Some(10.0), 15.0),
        own if own.contains("div") || own.starts_with("rem") && own != "remf" => match is_by_constant {
            true => Timing(1.5, (!is_wide).then_some(4.0), 6.0),
            false => Timing(7.0, None, 14.0),
        },
        "absf" | "absi" | "copysign" | "floor" | "ceil" | "trunc" | "roundeven" | "fma" | "ctpop"
        | "ctlz" | "cttz" => Timing(0.5, Some(1.0), 3.0),
        own if name.starts_with("math.") || own == "remf" => Timing(25.0, None, 40.0),
        "muli" => Timing(1.0, Some(1.0), 3.0),
        own if own.ends_with('f') || own.contains("fp") => Timing(0.35, Some(0.5), 3.0),
        _ => Timing(0.3, Some(0.5), 1.0),
    }
}

pub(crate) fn is_slow(name: &str) -> bool {
    timing(name, false, false).0 > 2.0
}

fn bits(ty: Type) -> f64 {
    f64::from(ty.bit_width().unwrap_or(64))
}

pub(super) struct Operation {
    pub timing: Timing,
    pub dims: u32,
    pub bits: f64,
}

/// The arithmetic of a band's main statements.
pub(super) struct Work {
    pub operations: Vec<Operation>,
    /// The longest wait from a load of what the band writes to a store.
    pub latency: f64,
    /// The bits of the widest and of the narrowest number that a vector would hold.
    pub widest: f64,
    pub narrowest: f64,
    /// Whether a product may be fused with a sum, and so needs no register of its own.
    pub fuses_products: bool,
    /// For each dimension, whether a part of a vector along it can run as one.
    pub is_maskable: Vec<bool>,
    /// The same for whether its last vector can go back over the one before.
    pub is_reduced: Vec<bool>,
    /// The pairs of dimensions that share a constraint.
    pub coupled: Vec<u32>,
}

fn step_timing(ir: &Ir, statement: &Statement, step: &Step) -> Option<Timing> {
    let is_by_constant = step.operands.get(1).is_some_and(|&divisor| match statement.body[divisor].action {
        Action::Outside(value) => ir.constant(value).is_some(),
        ref action => matches!(action, Action::Constant(_) | Action::Integer(_)),
    });
    let name = match step.action {
        Action::Compute(op) | Action::Divide(op) => ir.name(op),
        Action::Binary(name, _) => name,
        Action::Affine(_) => "divsi",
        Action::Offset(_) | Action::Resize { .. } => "addi",
        Action::Combine(_) | Action::Update(..) if step.ty.float_kind().is_some() => "addf",
        Action::Combine(_) | Action::Update(..) | Action::Select | Action::Holds(_) | Action::Index(_) => {
            "addi"
        }
        _ => return None,
    };
    Some(timing(name, bits(step.ty) > 32.0, is_by_constant || matches!(step.action, Action::Affine(_))))
}

impl Work {
    pub fn of(ir: &Ir, band: &Band, streams: &[Stream], target: &Target) -> Self {
        let (mut operations, mut latency, mut widest, mut coupled) = (Vec::new(), 0f64, 8f64, Vec::new());
        let is_written = |array| streams.iter().any(|it| it.family.array == array && !it.writes.is_empty());
        for statement in band.main_statements() {
            let (varying, mut ready) = (varying_dims(statement), Vec::<f64>::new());
            for (step, &dims) in statement.body.iter().zip(&varying) {
                let timing = step_timing(ir, statement, step);
                let starts = step.access().is_some_and(|it| is_written(it.array))
                    && !matches!(step.action, Action::Store(_));
                let inputs = step
                    .inputs()
                    .map(|input| ready[input])
                    .fold(if starts { 0.0 } else { f64::MIN }, f64::max);
                ready.push(inputs + timing.map_or(0.0, |timing| timing.2));
                latency = latency.max(if step.writes() { ready[ready.len() - 1] } else { 0.0 });
                if dims != 0 && !step.ty.is_index() {
                    widest = widest.max(bits(step.ty));
                }
                let bits =
                    step.operands.iter().map(|&it| bits(statement.body[it].ty)).fold(bits(step.ty), f64::max);
                operations.extend(timing.map(|timing| Operation { timing, dims, bits }));
            }
            let dims_of = |row: &crate::linear::Linear| {
                (0..band.dims.len()).filter(|&dim| row.has(Var::Point(dim))).map(|dim| 1 << dim).sum::<u32>()
            };
            coupled.extend(statement.domain.iter().map(dims_of).filter(|dims| dims.count_ones() > 1));
        }
        let maskable = |dim| target.has_masks && band.main_statements().all(|it| is_maskable(it, dim));
        Self {
            operations,
            latency,
            widest,
            narrowest: streams.iter().map(|stream| 8.0 * stream.bytes).fold(widest, f64::min),
            fuses_products: band.main_statements().flat_map(|it| &it.body).any(|step| {
                let product =
                    if let Action::Compute(op) = step.action { ir.cast::<arith::MulF>(op) } else { None };
                product.is_some_and(|product| product.fastmath(ir).contract)
            }),
            is_maskable: (0..band.dims.len()).map(maskable).collect(),
            is_reduced: (0..band.dims.len())
                .map(|dim| matches!(&band.statements[..], [only] if is_plain_reduction(only, dim)))
                .collect(),
            coupled,
        }
    }
}
