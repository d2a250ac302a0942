//! Telling whether a recursive call is the last thing that its function does.

use rustc_hash::FxHashSet;
use terrace_dialects::arith::{self, AtomicRMWKind};
use terrace_dialects::{affine, cf, scf};
use terrace_ir::{Ir, Op, Traits, Value};

use crate::calls::graph;

/// How many operations may lie on the way from a call to the return.
const MAX_STEPS: usize = 256;

const NOT_LAST: &str = "more is done after it";
const NOT_RETURNED: &str = "its results are not what the function returns";

/// A call that can become a jump to the start of its function.
pub(super) struct TailCall {
    pub op: Op,
    /// The operations that combine its result with other values, each with the position of the other value.
    pub steps: Vec<(Op, usize)>,
    combiner: Option<AtomicRMWKind>,
}

/// The tail calls of one function, which all share an accumulator.
pub(super) struct Search {
    may_accumulate: bool,
    pub calls: Vec<TailCall>,
    pub combiner: Option<AtomicRMWKind>,
}

impl Search {
    pub fn new(may_accumulate: bool) -> Self {
        Self { may_accumulate, calls: Vec::new(), combiner: None }
    }

    pub fn accept(&mut self, call: TailCall) {
        self.combiner = self.combiner.or(call.combiner);
        self.calls.push(call);
    }

    pub fn check(&self, ir: &Ir, call: Op) -> Result<TailCall, &'static str> {
        if let Some(reason) = graph::mismatch(ir, call, ir) {
            return Err(reason);
        }
        let mut tail = TailCall { op: call, steps: Vec::new(), combiner: None };
        let mut results = ir.results(call).to_vec();
        let mut dependent: FxHashSet<Value> = results.iter().copied().collect();
        let mut op = next_in_block(ir, call)?;
        while !ir.has(op, Traits::TERMINATOR) {
            if !ir.has(op, Traits::PURE) || !ir.regions(op).is_empty() {
                return Err(NOT_LAST);
            }
            if ir.operands(op).iter().any(|operand| dependent.contains(operand)) {
                let kind = combiner(ir, op).filter(|_| self.may_accumulate).ok_or(NOT_LAST)?;
                let other = ir.operands(op).iter().position(|it| !dependent.contains(it)).ok_or(NOT_LAST)?;
                if results != [ir.operands(op)[1 - other]] {
                    return Err(NOT_RETURNED);
                }
                if self.combiner.or(tail.combiner).is_some_and(|earlier| earlier != kind) {
                    return Err("results are combined in more than one way");
                }
                tail.combiner = Some(kind);
                tail.steps.push((op, other));
                results = vec![ir.result(op, 0)];
                dependent.insert(results[0]);
            }
            op = next_in_block(ir, op)?;
        }
        check_returned(ir, op, results).map(|()| tail)
    }
}

pub(super) fn is_conditional(ir: &Ir, op: Op) -> bool {
    ir.is::<scf::If>(op) || ir.is::<scf::IndexSwitch>(op) || ir.is::<affine::If>(op)
}

fn next_in_block(ir: &Ir, op: Op) -> Result<Op, &'static str> {
    ir.next_op(op).ok_or(NOT_LAST)
}

/// The associative and commutative integer operation that `op` is.
fn combiner(ir: &Ir, op: Op) -> Option<AtomicRMWKind> {
    let kinds = [
        (ir.is::<arith::AddI>(op), AtomicRMWKind::AddI),
        (ir.is::<arith::MulI>(op), AtomicRMWKind::MulI),
        (ir.is::<arith::AndI>(op), AtomicRMWKind::AndI),
        (ir.is::<arith::OrI>(op), AtomicRMWKind::OrI),
        (ir.is::<arith::XOrI>(op), AtomicRMWKind::XOrI),
        (ir.is::<arith::MaxSI>(op), AtomicRMWKind::MaxS),
        (ir.is::<arith::MaxUI>(op), AtomicRMWKind::MaxU),
        (ir.is::<arith::MinSI>(op), AtomicRMWKind::MinS),
        (ir.is::<arith::MinUI>(op), AtomicRMWKind::MinU),
    ];
    let (_, kind) = kinds.into_iter().find(|&(is_it, _)| is_it)?;
    kind.identity(ir.ty(ir.result(op, 0))).map(|_| kind)
}

/// Checks that from the terminator `end` control only passes `values` along until the function returns them.
fn check_returned(ir: &Ir, mut end: Op, mut values: Vec<Value>) -> Result<(), &'static str> {
    let mut has_jumped = false;
    for _ in 0..MAX_STEPS {
        let parent = ir.parent_op(end).ok_or(NOT_LAST)?;
        if parent == ir.root() && ir.has(end, Traits::RETURN_LIKE) {
            return if ir.operands(end) == values { Ok(()) } else { Err(NOT_RETURNED) };
        } else if let Some(jump) = ir.cast::<cf::Br>(end).filter(|_| parent == ir.root()) {
            let (passed, dest) = (jump.operands(ir), jump.dest(ir));
            for value in &mut values {
                let position = passed.iter().position(|it| it == value);
                *value = position.map_or(*value, |position| ir.arguments(dest)[position]);
            }
            (end, has_jumped) = (ir.first_op(dest).ok_or(NOT_LAST)?, true);
        } else if is_conditional(ir, parent) && !has_jumped && ir.has(end, Traits::RETURN_LIKE) {
            if ir.operands(end) != values {
                return Err(NOT_RETURNED);
            }
            (end, values) = (next_in_block(ir, parent)?, ir.results(parent).to_vec());
        } else {
            break;
        }
    }
    Err(NOT_LAST)
}
