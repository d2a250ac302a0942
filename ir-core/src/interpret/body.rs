//! A function prepared for running: how to run each operation is decided once.

use std::cell::Cell;

use super::datum::{is_supported, lane_count};
use super::encoding::scalar_from_bits;
use super::{AnyInterpret, Datum};
use crate::{AnyCall, AnyEvaluate, Attribute, Handle, Ir, Name, Op, Traits, Type, Value};

#[derive(Clone, Default)]
pub(super) enum Action {
    Interpret(AnyInterpret),
    /// An operation on numbers with this one result.
    EvaluateScalar(AnyEvaluate, Value),
    EvaluateLanes(AnyEvaluate),
    Constant(Value, Datum),
    AddressOf(Value, Name),
    Call(AnyCall),
    Leave,
    RefuseType(Type),
    #[default]
    Refuse,
}

#[derive(Clone, Default)]
pub(super) struct Step {
    pub(super) action: Action,
    pub(super) executions: Cell<u64>,
    /// The symbol that the operation last looked up, and its number.
    pub(super) symbol: Cell<Option<(Name, usize)>>,
}

pub(super) struct Body<'a> {
    pub(super) ir: &'a Ir,
    steps: Vec<Step>,
}

impl<'a> Body<'a> {
    /// Outside any function, where no operation runs.
    pub(super) fn outside(module: &'a Ir) -> Self {
        Self { ir: module, steps: vec![Step::default()] }
    }

    pub(super) fn new(ir: &'a Ir) -> Self {
        let mut steps = vec![Step::default(); ir.op_count()];
        for op in ir.descendants(ir.root()) {
            if op.index() >= steps.len() {
                steps.resize(op.index() + 1, Step::default());
            }
            steps[op.index()].action = action(ir, op);
        }
        Self { ir, steps }
    }

    #[inline]
    pub(super) fn step(&self, op: Op) -> &Step {
        &self.steps[op.index()]
    }
}

fn action(ir: &Ir, op: Op) -> Action {
    let results = ir.results(op);
    let types = || ir.operands(op).iter().copied().chain(results).map(|value| ir.ty(value));
    if let Some(ty) = types().find(|&ty| !is_supported(ty)) {
        return Action::RefuseType(ty);
    }
    if let Some(op) = AnyInterpret::of(ir, op) {
        return Action::Interpret(op);
    }
    if let Some(op) = AnyEvaluate::of(ir, op) {
        return match (types().find(|ty| ty.scalar().bit_width().is_none()), results.get(0)) {
            (Some(ty), _) => Action::RefuseType(ty),
            (None, Some(result)) if results.len() == 1 && ir.ty(result).as_vector().is_none() => {
                Action::EvaluateScalar(op, result)
            }
            _ => Action::EvaluateLanes(op),
        };
    }
    if let Some(call) = AnyCall::of(ir, op) {
        return Action::Call(call);
    }
    if ir.has(op, Traits::RETURN_LIKE) {
        return Action::Leave;
    }
    results
        .get(0)
        .and_then(|result| constant(result, ir.constant(result)?, ir.ty(result)))
        .unwrap_or_default()
}

fn constant(result: Value, attribute: Attribute, ty: Type) -> Option<Action> {
    if let Some(&[name]) = attribute.as_symbol_ref() {
        return ty.is_address().then_some(Action::AddressOf(result, name));
    }
    let datum = match lane_count(ty) {
        Some(lanes) => {
            let elements = attribute.elements().filter(|elements| elements.len() == lanes)?;
            Datum::Vector((0..lanes).map(|lane| scalar_from_bits(ty.scalar(), elements.bits(lane))).collect())
        }
        None => attribute.as_int().map(Datum::from).or_else(|| attribute.as_float().map(Datum::from))?,
    };
    Some(Action::Constant(result, datum))
}
