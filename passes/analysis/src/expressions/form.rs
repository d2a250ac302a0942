//! When two operations compute the same function of their operands.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use terrace_dialects::arith::{FastMath, Overflow};
use terrace_ir::{AttrClass, Attribute, Ir, Name, Op, Traits, Type, Value};

use crate::alias::Transfer;

/// All that there is to an operation but its operands, its location, and its overflow and fastmath flags.
#[derive(PartialEq, Eq, Hash)]
struct Form {
    name: &'static str,
    attributes: SmallVec<[(&'static str, Attribute); 1]>,
    annotations: &'static [(Name, Attribute)],
    results: SmallVec<[Type; 1]>,
}

impl Form {
    /// The form of a plain load, or of an operation that only computes its results.
    fn of(ir: &Ir, op: Op) -> Option<Self> {
        let is_expression = !ir.results(op).is_empty()
            && ir.regions(op).is_empty()
            && ir.next_op(op).is_some()
            && (ir.has(op, Traits::NO_EFFECTS) || Transfer::of(ir, op).is_some());
        let is_flags = |value| Overflow::read(value).is_some() || FastMath::read(value).is_some();
        is_expression.then(|| Self {
            name: ir.name(op),
            attributes: ir
                .declared_attributes(op)
                .into_iter()
                .filter(|&(_, value)| !is_flags(value))
                .collect(),
            annotations: ir.discardable_attributes(op),
            results: ir.results(op).iter().map(|result| ir.ty(result)).collect(),
        })
    }
}

/// A number for each [`Form`] that has been met.
#[derive(Default)]
pub(crate) struct Forms(FxHashMap<Form, u32>);

impl Forms {
    /// The number of the operation's form, if it has one.
    pub fn number(&mut self, ir: &Ir, op: Op) -> Option<u32> {
        let next = self.0.len() as u32;
        Some(*self.0.entry(Form::of(ir, op)?).or_insert(next))
    }
}

pub(crate) type Operands = SmallVec<[Value; 3]>;

/// The operands of `op` by the names that `name` gives them, in a fixed order if their order does not matter.
pub(crate) fn operands(ir: &Ir, op: Op, name: impl Fn(Value) -> Value) -> Operands {
    let mut operands: Operands = ir.operands(op).iter().copied().map(name).collect();
    if operands.len() == 2 && ir.has(op, Traits::COMMUTATIVE) {
        operands.sort_unstable();
    }
    operands
}
