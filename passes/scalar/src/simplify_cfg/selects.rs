//! Running both sides of a small choice, and selecting between their values.

use terrace_analysis::speculation::is_safe_to_speculate;
use terrace_dialects::{affine, arith, cf, quad, scf};
use terrace_ir::pass::PassContext;
use terrace_ir::{Block, Ir, Op, OpKind, Point, Region, Rewriter, Traits, Type, Value};

use super::edges::{Graph, Jump};
use super::{SimplifyCfg, cost};

/// One side of a choice: the block that only it runs, if any, and the values that it gives.
#[derive(Default)]
struct Arm {
    block: Option<Block>,
    values: Vec<Value>,
}

/// Whether values of this type are cheap to choose between. A choice of memrefs would hide their storage.
pub(crate) fn is_selectable(ty: Type) -> bool {
    ty.bit_width().is_some() || ty.as_vector().is_some() || quad::is_ptr(ty)
}

fn objection(pass: &SimplifyCfg, ir: &Ir, choice: Op, arms: &[Arm; 2]) -> Option<&'static str> {
    let ops = || arms.iter().filter_map(|arm| arm.block).flat_map(|block| ir.ops(block));
    let differing = || arms[0].values.iter().zip(&arms[1].values).filter(|(first, second)| first != second);
    if !ops().all(|op| ir.has(op, Traits::TERMINATOR) || is_safe_to_speculate(ir, op)) {
        Some("not all of it is safe to speculate")
    } else if cost(ir, ops()) + differing().count() > pass.max_select_size {
        Some("it is too large")
    } else if !differing().all(|(&value, _)| is_selectable(ir.ty(value))) {
        Some("it chooses a value that is not a number, a vector or a pointer")
    } else if ir.attribute(choice, "branch_weights").is_some() {
        Some("it has branch weights")
    } else if !ir.results(choice).iter().all(|result| affine::may_be_dimension(ir, result)) {
        Some("its result is an affine symbol")
    } else {
        None
    }
}

/// Moves both arms before `choice`, and gives the values chosen.
fn speculate(pass: &SimplifyCfg, cx: &mut PassContext<'_>, choice: Op, arms: &[Arm; 2]) -> Vec<Value> {
    cx.remark(choice, "replaced a choice by selects");
    pass.flattened.add(1);
    for block in arms.iter().filter_map(|arm| arm.block) {
        while let Some(op) = cx.first_op(block).filter(|&op| !cx.has(op, Traits::TERMINATOR)) {
            cx.move_op(op, Point::Before(choice));
        }
    }
    cx.before(choice);
    let condition = cx.operands(choice)[0];
    let select = |rewriter: &mut Rewriter<'_>, first, second| {
        if first == second { first } else { arith::Select::emit(rewriter, condition, first, second) }
    };
    arms[0].values.iter().zip(&arms[1].values).map(|(&first, &second)| select(cx, first, second)).collect()
}

fn arms_of_if(ir: &Ir, op: scf::If) -> [Arm; 2] {
    [true, false].map(|truth| {
        op.region_for(ir, truth).map_or_else(Arm::default, |region| Arm {
            block: ir.entry_block(region),
            values: ir.operands(ir.terminator(region)).to_vec(),
        })
    })
}

pub(super) fn flatten_if(pass: &SimplifyCfg, cx: &mut PassContext<'_>, op: scf::If) {
    let arms = arms_of_if(cx, op);
    if objection(pass, cx, op.op(), &arms).is_none() {
        let values = speculate(pass, cx, op.op(), &arms);
        cx.replace(op, &values);
    }
}

/// The branch that ends `head`, its arms, and the block where they meet, if they do so at once.
fn diamond(ir: &Ir, graph: &Graph, head: Block) -> Option<(Op, [Arm; 2], Block)> {
    let branch = ir.cast::<cf::CondBr>(ir.last_op(head)?)?.op();
    let [(first, join), (second, other_join)] = [0, 1].map(|index| {
        let jump = Jump { op: branch, index };
        let next = jump.dest(ir);
        let is_own = graph.incoming(next).len() == 1 && ir.arguments(next).is_empty();
        let onward =
            ir.last_op(next).filter(|&end| is_own && ir.is::<cf::Br>(end)).map(|op| Jump { op, index: 0 });
        let last = onward.unwrap_or(jump);
        (
            Arm { block: onward.map(|_| next), values: last.passed(ir).unwrap_or_default().to_vec() },
            last.dest(ir),
        )
    });
    (join == other_join).then_some((branch, [first, second], join))
}

pub(super) fn flatten_diamonds(pass: &SimplifyCfg, cx: &mut PassContext<'_>, graph: &Graph, region: Region) {
    // Flattening only removes edges, so a block that had one predecessor has no other afterwards.
    for &head in graph.blocks(region).iter().rev() {
        if let Some((branch, arms, join)) = diamond(cx, graph, head)
            && objection(pass, cx, branch, &arms).is_none()
        {
            let values = speculate(pass, cx, branch, &arms);
            let jump = cf::Br::build(cx, join, &values);
            cx.replace_with_op(branch, jump);
        }
    }
}

/// Remarks on the choices of values that have stayed.
pub(super) fn explain_the_rest(pass: &SimplifyCfg, cx: &mut PassContext<'_>) {
    if !cx.wants_remarks() {
        return;
    }
    let conditionals = cx.descendants(cx.root()).filter_map(|op| cx.cast::<scf::If>(op));
    let mut choices: Vec<_> = conditionals.map(|op| (op.op(), arms_of_if(cx, op))).collect();
    for region in super::editable_regions(cx) {
        let graph = cx.analysis::<Graph>();
        let diamonds = graph.blocks(region).iter().filter_map(|&head| diamond(cx, &graph, head));
        choices.extend(diamonds.map(|(branch, arms, _)| (branch, arms)));
    }
    for (choice, arms) in choices.into_iter().filter(|(_, arms)| !arms[0].values.is_empty()) {
        if let Some(reason) = objection(pass, cx, choice, &arms) {
            cx.remark(choice, format_args!("did not replace a choice by selects: {reason}"));
        }
    }
}
