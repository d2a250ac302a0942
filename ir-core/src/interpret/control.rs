//! Running regions, and branching within them.

use std::rc::Rc;

use super::body::Action;
use super::{Flow, Machine, Result, Stop, StopKind};
use crate::{AnyBranch, Block, Region, Traits, Value};

/// The native stack is extended by a segment whenever less than the margin is left.
const STACK_MARGIN: usize = 256 << 10;
const STACK_SEGMENT: usize = 16 << 20;

#[inline]
pub(super) fn with_spare_stack<T>(run: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_MARGIN, STACK_SEGMENT, run)
}

impl<'a> Machine<'a> {
    /// Runs a region, whose arguments must have been set, and gives the operands of the terminator that
    /// left it. They can be read until it runs again. An empty region gives none.
    pub fn run_region(&mut self, region: Region) -> Result<&'a [Value]> {
        let ir = self.ir();
        let Some(entry) = ir.entry_block(region) else { return Ok(&[]) };
        let (outer, mark) = (self.op, self.stack_mark());
        let yielded = with_spare_stack(|| self.run_from(entry));
        if self.stack_mark() > mark
            && let Some(owner) = ir.region_op(region)
        {
            if owner == ir.root() {
                self.release_stack(mark);
            } else if ir.has(owner, Traits::ALLOCATION_SCOPE) {
                self.release_scope(mark);
            }
        }
        self.op = outer;
        yielded
    }

    /// The arguments of a region's entry block, or none if it is empty.
    #[inline]
    pub fn region_arguments(&self, region: Region) -> &'a [Value] {
        self.ir().region_arguments(region)
    }

    /// Takes the current operation, a [`Branch`](crate::Branch), to its successor of this number.
    pub fn branch(&mut self, successor: usize) -> Result<Flow> {
        let ir = self.ir();
        let (Some(branch), Some(&block)) =
            (AnyBranch::of(ir, self.op), ir.successors(self.op).get(successor))
        else {
            return Err(self.refuse_op());
        };
        self.assign(ir.arguments(block), &ir.operands(self.op)[branch.successor_operands(ir, successor)]);
        Ok(Flow::Jump(block))
    }

    fn run_from(&mut self, entry: Block) -> Result<&'a [Value]> {
        let (ir, body) = (self.ir(), Rc::clone(&self.body));
        let mut next = ir.first_op(entry);
        while let Some(op) = next {
            let step = body.step(op);
            self.op = op;
            step.executions.set(step.executions.get() + 1);
            next = match self.perform(&step.action) {
                Ok(Flow::Next) => ir.next_op(op),
                Ok(Flow::Jump(block)) => ir.first_op(block),
                Ok(Flow::Leave) => return Ok(ir.operands(op)),
                Err(stop) => return Err(stop.at(ir.location(op))),
            };
        }
        Ok(&[])
    }

    /// Counts one step against the budget. An operation that loops calls it on each trip.
    #[inline]
    pub fn spend_step(&mut self) -> Result {
        self.steps_left = self
            .steps_left
            .checked_sub(1)
            .ok_or_else(|| Stop::new(StopKind::Exhausted, "the step budget is spent"))?;
        Ok(())
    }

    #[inline]
    fn perform(&mut self, action: &Action) -> Result<Flow> {
        self.spend_step()?;
        match *action {
            Action::Interpret(op) => return op.interpret(self),
            Action::EvaluateScalar(op, result) => self.set(result, self.evaluate_lane(op, 0)?.0),
            Action::EvaluateLanes(op) => self.evaluate_lanes(op)?,
            Action::Constant(result, ref datum) => self.set(result, datum.clone()),
            Action::AddressOf(result, name) => {
                let address = self.address_of(name)?;
                self.set(result, address);
            }
            Action::Call(call) => self.perform_call(call)?,
            Action::Leave => return Ok(Flow::Leave),
            Action::RefuseType(ty) => {
                let name = self.ir().name(self.op);
                return Err(Stop::unsupported(format_args!("'{name}' on a value of type '{ty}'")));
            }
            Action::Refuse => return Err(self.refuse_op()),
        }
        Ok(Flow::Next)
    }

    #[cold]
    fn refuse_op(&self) -> Stop {
        Stop::unsupported(format_args!("'{}'", self.ir().name(self.op)))
    }
}
