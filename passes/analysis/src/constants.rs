//! Constants and reachability, which are strongest as `Product(Constants, Reachability)`.

use smallvec::SmallVec;
use terrace_dataflow::{Dataflow, Direction, Flat, Map, Reads, Transfer};
use terrace_dialects::quad;
use terrace_ir::{Attribute, Ir, Op, Value};

/// What SSA values and pseudo-registers are known to hold.
pub type ConstantMap = Map<Value, Flat<Attribute>>;

/// The constant that `value` holds, according to `constants`.
pub fn constant_in(constants: &ConstantMap, value: Value) -> Option<Attribute> {
    constants.get(value)?.exact()
}

fn assign(constants: &mut ConstantMap, value: Value, constant: Option<Attribute>) {
    if let Some(constant) = constant {
        constants.insert(value, Flat::Exactly(constant));
    } else {
        constants.remove(value);
    }
}

/// Constant propagation through SSA values and pseudo-registers. Alone, it takes every branch both ways.
pub struct Constants;

impl Dataflow for Constants {
    type Value = ConstantMap;
    const DIRECTION: Direction = Direction::Forward;

    fn boundary(&self, _: &Ir) -> ConstantMap {
        Map::new()
    }

    fn flow(&self, ir: &Ir, op: Op, constants: &mut ConstantMap) {
        if let Some(set) = ir.cast::<quad::Set>(op) {
            assign(constants, set.register(ir), constant_in(constants, set.value(ir)));
        } else if let Some(get) = ir.cast::<quad::Get>(op) {
            assign(constants, get.result(ir), constant_in(constants, get.register(ir)));
        } else {
            let operands: Option<SmallVec<[Attribute; 3]>> =
                ir.operands(op).iter().map(|&operand| constant_in(constants, operand)).collect();
            let computed = operands.and_then(|operands| ir.evaluate(op, &operands)).unwrap_or_default();
            for (index, result) in ir.results(op).iter().enumerate() {
                assign(constants, result, computed.get(index).copied().or_else(|| ir.constant(result)));
            }
        }
    }

    fn transfer(&self, ir: &Ir, transfer: &Transfer, constants: &mut ConstantMap) {
        let earlier = constants.clone();
        for (input, source) in transfer.bindings(ir) {
            assign(constants, input, source.and_then(|source| constant_in(&earlier, source)));
        }
    }
}

/// It needs no more from [`Reachability`] than that the transfers it rules out carry nothing.
impl Reads<()> for Constants {}

/// Where control can go: a point has a value if it can be reached. Alone, it decides only the branches
/// whose conditions are written as constants.
pub struct Reachability;

impl Dataflow for Reachability {
    type Value = ();
    const DIRECTION: Direction = Direction::Forward;

    fn boundary(&self, _: &Ir) {}

    fn flow(&self, _: &Ir, _: Op, (): &mut ()) {}

    fn is_feasible(&self, ir: &Ir, transfer: &Transfer, (): &()) -> bool {
        transfer.is_possible(ir, &|value| ir.constant_int(value))
    }
}

impl Reads<ConstantMap> for Reachability {
    fn is_feasible_with(&self, ir: &Ir, transfer: &Transfer, (): &(), constants: &ConstantMap) -> bool {
        transfer.is_possible(ir, &|value| constant_in(constants, value)?.as_int())
    }
}
