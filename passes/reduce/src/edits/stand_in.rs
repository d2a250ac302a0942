//! Values to use in the place of those that an edit takes away.

use std::iter::successors;

use terrace_ir::builtin::UnrealizedCast;
use terrace_ir::{Attribute, Float, Int, Ir, Op, Rewriter, Type, Value};

/// How many values in scope are offered, from the nearest.
const NEARBY: usize = 3;

/// Something that can stand for a value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum StandIn {
    Value(Value),
    Constant(Attribute),
    /// A cast from nothing, which has any type but no meaning.
    Conjured,
}

impl StandIn {
    /// What can stand for a value of type `ty` just before `op`, likeliest first. There is always one.
    pub fn all(ir: &Ir, op: Op, ty: Type) -> Vec<Self> {
        let fits = |value: &Value| ir.ty(*value) == ty && ir.defining_op(*value) != Some(op);
        let operands = ir.operands(op).iter().copied().filter(fits).map(Self::Value);
        // An index of 0 is within most bounds, and other numbers are safe to divide by if they are 1.
        let numbers = if ty.is_index() { [0, 1] } else { [1, 0] };
        let constants = numbers.into_iter().filter_map(|number| constant(number, ty)).map(Self::Constant);
        let nearby = in_scope(ir, op).filter(fits).take(NEARBY).map(Self::Value);
        operands.chain(constants).chain(nearby).chain([Self::Conjured]).collect()
    }

    /// The value, made just before `op` if need be.
    pub fn make(self, rewriter: &mut Rewriter<'_>, op: Op, ty: Type) -> Value {
        rewriter.before(op);
        let made = match self {
            Self::Value(value) => Some(value),
            Self::Constant(value) => rewriter.create_constant(value, ty),
            Self::Conjured => None,
        };
        made.unwrap_or_else(|| {
            let mut state = rewriter.state::<UnrealizedCast>();
            state.result_types.push(ty);
            let cast = rewriter.create(state);
            rewriter.result(cast, 0)
        })
    }
}

/// The likeliest stand-in for a value of type `ty`, just before `op`.
pub(super) fn stand_in(rewriter: &mut Rewriter<'_>, op: Op, ty: Type) -> Value {
    StandIn::all(rewriter, op, ty)[0].make(rewriter, op, ty)
}

/// Gives any uses of `value` the likeliest stand-in just before `op`.
pub(super) fn replace_uses(rewriter: &mut Rewriter<'_>, op: Op, value: Value) {
    if rewriter.is_used(value) {
        let ty = rewriter.ty(value);
        let other = StandIn::all(rewriter, op, ty).into_iter().find(|&other| other != StandIn::Value(value));
        let new = other.unwrap_or(StandIn::Conjured).make(rewriter, op, ty);
        rewriter.replace_uses(value, new);
    }
}

fn constant(number: u8, ty: Type) -> Option<Attribute> {
    let scalar = if ty.as_vector().is_some() { ty.scalar() } else { ty };
    let value = match scalar.float_kind() {
        Some(kind) => Attribute::float(Float::from_f64(kind, number.into()), scalar),
        None => {
            let width = if scalar.is_index() { Int::index(0).width() } else { scalar.int_width()? };
            (1..=Int::MAX_WIDTH)
                .contains(&width)
                .then(|| Attribute::int(Int::new(width, number.into()), scalar))?
        }
    };
    Some(if scalar == ty { value } else { Attribute::dense(ty, &[value]) })
}

/// The values defined before `op` in its block and in those around it, nearest first.
fn in_scope(ir: &Ir, op: Op) -> impl Iterator<Item = Value> + '_ {
    successors(Some(op), |&op| ir.parent_op(op)).flat_map(move |op| {
        let earlier = successors(ir.previous_op(op), |&op| ir.previous_op(op)).flat_map(|op| ir.results(op));
        let block = ir.parent_block(op);
        // What the entry block defines is in scope all through its region.
        let entry = ir
            .parent_region(op)
            .and_then(|region| ir.entry_block(region))
            .filter(|&entry| Some(entry) != block);
        let from_entry = entry.into_iter().flat_map(|entry| ir.ops(entry)).flat_map(|op| ir.results(op));
        let arguments = block.into_iter().chain(entry).flat_map(|block| ir.arguments(block)).copied();
        earlier.chain(arguments).chain(from_entry)
    })
}
