//! Branches with one or two successors.

use std::ops::Range;

use terrace_ir::constraint::{AnyType, Bool};
use terrace_ir::interpret::{self, Flow, Interpret, Machine};
use terrace_ir::{Branch, Canonicalize, Ir, KnownInts, Op, OpKind, Result, Rewriter, Verify, op};

use super::edges::{passed, skip_detours};
use crate::arith::Select;

/// Goes to a block, giving it its arguments.
#[op(
    "cf.br",
    syntax = "$dest (`(` $operands^ `:` type($operands) `)`)? attr-dict",
    Pure,
    Terminator,
    Branch,
    Forwarding,
    Canonicalize,
    Interpret
)]
pub struct Br {
    dest: Successor,
    operands: Vec<In<AnyType>>,
}

impl Branch for Br {
    fn successor_operands(self, ir: &Ir, _: usize) -> Range<usize> {
        self.operands_range(ir)
    }
}

impl Canonicalize for Br {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        skip_detours(rewriter, self.op())
    }
}

impl Interpret for Br {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        m.branch(0)
    }
}

/// Goes to the first block if the condition holds, and otherwise to the second.
#[op(
    "cf.cond_br",
    syntax = "$condition (`weights` `(` $branch_weights^ `)`)? `,` \
              $true_dest (`(` $true_operands^ `:` type($true_operands) `)`)? `,` \
              $false_dest (`(` $false_operands^ `:` type($false_operands) `)`)? attr-dict",
    Pure,
    Terminator,
    Branch,
    Verify,
    Canonicalize,
    Forwarding,
    Interpret
)]
pub struct CondBr {
    condition: In<Bool>,
    true_dest: Successor,
    true_operands: Vec<In<AnyType>>,
    false_dest: Successor,
    false_operands: Vec<In<AnyType>>,
    /// How often each way is expected to be taken, relative to the other. The numbers are unsigned.
    branch_weights: Option<Attr<[i32]>>,
}

impl Branch for CondBr {
    fn successor_operands(self, ir: &Ir, successor: usize) -> Range<usize> {
        if successor == 0 { self.true_operands_range(ir) } else { self.false_operands_range(ir) }
    }

    fn taken_successor(self, ir: &Ir, known: &KnownInts<'_>) -> Option<usize> {
        known(self.condition(ir)).map(|truth| usize::from(truth.is_zero()))
    }
}

impl Verify for CondBr {
    fn verify(self, ir: &Ir) -> Result {
        match self.branch_weights(ir).unwrap_or_default() {
            [0, 0] => Err(ir.error(self, "needs a weight other than zero")),
            [] | [_, _] => Ok(()),
            weights => Err(ir.error(self, format_args!("has {} weights for 2 successors", weights.len()))),
        }
    }
}

impl Interpret for CondBr {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        let holds = m.bool(self.condition(m.ir()))?;
        m.branch(usize::from(!holds))
    }
}

impl Canonicalize for CondBr {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        let taken = self.taken_successor(rewriter, &|value| rewriter.constant_int(value));
        let is_one_way = self.true_dest(rewriter) == self.false_dest(rewriter)
            && self.true_operands(rewriter) == self.false_operands(rewriter);
        taken
            .or(is_one_way.then_some(0))
            .map(|successor| always_take(rewriter, self.op(), successor))
            .is_some()
            || self.choose_operand(rewriter)
            || skip_detours(rewriter, self.op())
    }
}

impl CondBr {
    /// Where the two edges differ only in one number, selects that number and jumps.
    fn choose_operand(self, rewriter: &mut Rewriter<'_>) -> bool {
        if self.true_dest(rewriter) != self.false_dest(rewriter) {
            return false;
        }
        let (mut values, others) = (passed(rewriter, self.op(), 0), passed(rewriter, self.op(), 1));
        let mut differing = (0..values.len()).filter(|&index| values[index] != others[index]);
        let (Some(index), None) = (differing.next(), differing.next()) else { return false };
        if rewriter.ty(values[index]).bit_width().is_none() {
            return false;
        }
        values[index] = Select::emit(rewriter, self.condition(rewriter), values[index], others[index]);
        let jump = Br::build(rewriter, self.true_dest(rewriter), &values);
        rewriter.replace_with_op(self, jump);
        true
    }
}

/// Replaces a branch by one that always goes to its successor number `successor`.
pub(super) fn always_take(rewriter: &mut Rewriter<'_>, op: Op, successor: usize) {
    let operands = passed(rewriter, op, successor);
    let jump = Br::build(rewriter, rewriter.successors(op)[successor], &operands);
    rewriter.replace_with_op(op, jump);
}
