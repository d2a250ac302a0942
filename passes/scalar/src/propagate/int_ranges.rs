//! `--int-range-optimizations`.

use terrace_analysis::ranges::Ranges;
use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_ir::pass::{Counter, Pass, PassContext};
use terrace_ir::{Attribute, Builder, Ir, Op, OpKind, Result, Value, pass};

use super::{find_constants, replace_by_constants};

/// Simplifies integer operations by the ranges of their operands.
///
/// Ranges come from constants, arithmetic, the bounds of loops and the conditions of branches. A value that
/// can be only one number, such as a comparison that is decided, becomes a constant. A minimum, maximum,
/// remainder or mask that changes nothing is dropped. Signed division of numbers that are not negative
/// becomes unsigned.
#[pass("int-range-optimizations", on = Any, accepts = any, produces = [arith])]
pub(crate) struct IntRangeOptimizations {
    /// Values replaced by constants
    constants: Counter,
    /// Operations replaced by an operand or by a cheaper operation
    simplified: Counter,
}

enum Simpler {
    Operand(usize),
    Unsigned(fn(&mut Builder<'_>, Value, Value) -> Value),
}

impl Pass for IntRangeOptimizations {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        let (root, ranges) = (cx.root(), cx.analysis::<Ranges>());
        let found =
            find_constants(cx, |value| Some(Attribute::int(ranges.of(value)?.as_int()?, cx.ty(value))));
        let simpler: Vec<_> =
            cx.descendants(root).filter_map(|op| Some((op, simplify(cx, &ranges, op)?))).collect();

        let constants = replace_by_constants(cx, &found);
        for (op, simpler) in &simpler {
            let (op, operands) = (*op, [cx.operands(*op)[0], cx.operands(*op)[1]]);
            cx.before(op);
            let new = match *simpler {
                Simpler::Operand(index) => operands[index],
                Simpler::Unsigned(emit) => {
                    let new = emit(cx, operands[0], operands[1]);
                    let made = cx.defining_op(new).expect("it was just made");
                    cx.copy_annotations(op, made);
                    new
                }
            };
            cx.remark(op, "simplified by the ranges of its operands");
            cx.replace(op, &[new]);
        }
        self.constants.add(constants);
        self.simplified.add(simpler.len());
        if constants > 0 {
            cx.remark(root, format_args!("replaced {constants} values that can be only one number"));
        }
        Ok(())
    }
}

/// What can take the place of an operation whose result is not constant.
fn simplify(ir: &Ir, ranges: &Ranges, op: Op) -> Option<Simpler> {
    use CmpIPredicate::{Sge, Sle, Uge, Ule, Ult};
    let &[left, right] = ir.operands(op) else { return None };
    let (block, result) = (ir.parent_block(op)?, ir.results(op).get(0)?);
    if ranges.of(result)?.as_int().is_some() || ir.has(ir.block_op(block)?, terrace_ir::Traits::GRAPH_REGIONS)
    {
        return None;
    }
    let (lhs, rhs) = (ranges.in_block(left, block)?, ranges.in_block(right, block)?);
    let always = |predicate| lhs.compare(predicate, rhs) == Some(true);
    let winner =
        |wins: CmpIPredicate| [wins, wins.swapped()].into_iter().position(always).map(Simpler::Operand);
    let is_natural = lhs.is_non_negative() && rhs.is_non_negative();
    let is_low_mask = || rhs.as_int().is_some_and(|it| it.unsigned() & it.unsigned().wrapping_add(1) == 0);
    let simpler = match ir.name(op) {
        arith::MinSI::NAME => winner(Sle)?,
        arith::MaxSI::NAME => winner(Sge)?,
        arith::MinUI::NAME => winner(Ule)?,
        arith::MaxUI::NAME => winner(Uge)?,
        arith::AndI::NAME if is_low_mask() && always(Ule) => Simpler::Operand(0),
        arith::RemUI::NAME if always(Ult) => Simpler::Operand(0),
        arith::RemSI::NAME if is_natural && always(Ult) => Simpler::Operand(0),
        arith::RemSI::NAME if is_natural => Simpler::Unsigned(arith::RemUI::emit),
        arith::DivSI::NAME | arith::FloorDivSI::NAME if is_natural => Simpler::Unsigned(arith::DivUI::emit),
        arith::CeilDivSI::NAME if is_natural => Simpler::Unsigned(arith::CeilDivUI::emit),
        _ => return None,
    };
    let is_valid = matches!(simpler, Simpler::Unsigned(_))
        || !ir.ty(result).is_index()
        || terrace_dialects::affine::may_be_dimension(ir, result);
    is_valid.then_some(simpler)
}
