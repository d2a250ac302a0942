//! Liveness.

use terrace_dataflow::{Direction, Facts, GenKill, Transfer, Union};
use terrace_dialects::quad;
use terrace_ir::{Ir, Op, Value};

/// The SSA values and pseudo-registers that may be read before they are next assigned.
pub struct Liveness;

impl GenKill for Liveness {
    type Fact = Value;
    type Meet = Union;
    const DIRECTION: Direction = Direction::Backward;

    fn at_op(&self, ir: &Ir, op: Op, live: &mut impl Facts<Value>) {
        let assigned = ir.cast::<quad::Set>(op).map(|set| set.register(ir));
        ir.operands(op).iter().for_each(|&operand| live.add(operand));
        ir.results(op).iter().chain(assigned).for_each(|defined| live.kill(defined));
    }

    fn at_transfer(&self, ir: &Ir, transfer: &Transfer, live: &mut impl Facts<Value>) {
        transfer.to.inputs(ir).into_iter().for_each(|input| live.kill(input));
    }
}
