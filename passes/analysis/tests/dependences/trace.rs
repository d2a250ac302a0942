//! Runs a nest trip by trip, and lists the accesses that it makes.

use std::collections::HashMap;

use terrace_analysis::alias::Transfer;
use terrace_dialects::affine::{self, AnyAccess};
use terrace_dialects::loops::Order;
use terrace_dialects::scf;
use terrace_ir::{AnyEvaluate, Int, Ir, Op, Outcome, Region, Scalar, Value};

pub struct Access {
    pub op: Op,
    pub is_store: bool,
    pub element: Vec<i64>,
    /// The induction variables around it, outermost first, with their values.
    pub trip: Vec<(Value, i64)>,
}

/// The accesses of the function in the order of time, given its first argument.
pub fn trace(ir: &Ir, symbol: i64) -> Vec<Access> {
    let body = ir.regions(ir.root())[0];
    let argument = ir.region_arguments(body)[0];
    let values =
        HashMap::from([(argument, Int::from_signed(ir.ty(argument).bit_width().unwrap(), symbol.into()))]);
    let mut tracer = Tracer { ir, values, trip: Vec::new(), accesses: Vec::new() };
    tracer.region(body);
    tracer.accesses
}

struct Tracer<'a> {
    ir: &'a Ir,
    values: HashMap<Value, Int>,
    trip: Vec<(Value, i64)>,
    accesses: Vec<Access>,
}

impl Tracer<'_> {
    fn region(&mut self, region: Region) {
        let ir = self.ir;
        ir.blocks(region).flat_map(|block| ir.ops(block)).for_each(|op| self.op(op));
    }

    fn repeat(&mut self, body: Region, ranges: &[Vec<Int>]) {
        let Some((range, inner)) = ranges.split_first() else { return self.region(body) };
        let arguments = self.ir.region_arguments(body);
        let counter = arguments[arguments.len() - ranges.len()];
        for &number in range {
            self.values.insert(counter, number);
            self.trip.push((counter, number.signed() as i64));
            self.repeat(body, inner);
            self.trip.pop();
        }
    }

    fn op(&mut self, op: Op) {
        let ir = self.ir;
        let known = |value| self.values.get(&value).copied().or(ir.constant_int(value));
        if let Some(counted) = ir.cast::<affine::For>(op) {
            self.repeat(counted.body(ir), &[counted.range(ir, &known).unwrap().values().collect()]);
        } else if let Some(counted) = ir.cast::<scf::For>(op) {
            let range = counted.bounds(ir).range(Order::Signed, &known).unwrap();
            self.repeat(counted.body(ir), &[range.values().collect()]);
        } else if let Some(parallel) = ir.cast::<affine::Parallel>(op) {
            let [lower, upper] = parallel.bounds(ir).map(|bound| bound.evaluate(&known).unwrap());
            let range = |(dim, step): (usize, i64)| {
                (lower[dim]..upper[dim]).step_by(step as usize).map(Int::index).collect()
            };
            self.repeat(
                parallel.body(ir),
                &parallel.steps(ir).into_iter().enumerate().map(range).collect::<Vec<_>>(),
            );
        } else if let Some(guard) = ir.cast::<affine::If>(op) {
            self.region(ir.regions(op)[usize::from(!guard.holds(ir, &known).unwrap())]);
        } else if let Some(guard) = ir.cast::<scf::If>(op) {
            self.region(ir.regions(op)[usize::from(known(guard.condition(ir)).unwrap().is_zero())]);
        } else if let Some(transfer) = Transfer::of(ir, op) {
            let element = match AnyAccess::of(ir, op) {
                Some(access) => access.subscripts(ir).evaluate(&known).unwrap().to_vec(),
                None => {
                    transfer.indices(ir).iter().map(|&index| known(index).unwrap().signed() as i64).collect()
                }
            };
            self.accesses.push(Access { op, is_store: transfer.is_store, element, trip: self.trip.clone() });
        } else if let Some(apply) = ir.cast::<affine::Apply>(op) {
            self.values.insert(ir.result(op, 0), Int::index(apply.applied(ir).evaluate(&known).unwrap()[0]));
        } else if let Some(meaning) = AnyEvaluate::of(ir, op).filter(|_| !ir.operands(op).is_empty()) {
            let operands: Vec<_> =
                ir.operands(op).iter().map(|&operand| Scalar::Int(known(operand).unwrap())).collect();
            let Outcome::Results(Scalar::Int(number), _) = meaning.evaluate_lane(ir, &operands) else {
                panic!("'{}' gives no integer", ir.name(op));
            };
            self.values.insert(ir.result(op, 0), number);
        }
    }
}
