//! The templates of the operations that run one region once.

use terrace_dialects::{arith, cf, scf};
use terrace_ir::expand::Expander;
use terrace_ir::{Int, OpKind, Result, Rewriter};

use super::blocks::Gap;

pub(super) fn expand_if(op: scf::If, x: &mut Rewriter<'_>) -> Result {
    let gap = Gap::open(x, op)?.with_results(x);
    let [then, otherwise] =
        [op.then_region(x), op.else_region(x)].map(|region| gap.insert_going_to(x, region, gap.exit));
    let condition = op.condition(x);
    let branch = cf::CondBr::build(x, condition, then, &[], otherwise, &[]);
    x.copy_annotations(op.op(), branch.op());
    gap.close(x);
    Ok(())
}

pub(super) fn expand_index_switch(op: scf::IndexSwitch, x: &mut Expander<'_, '_>) -> Result {
    let gap = Gap::open(x, op)?.with_results(x);
    let (selector, default, regions) = (op.selector(x), op.default_region(x), op.case_regions(x).to_vec());
    let mut cases = Vec::new();
    for (&value, region) in op.cases(x).iter().zip(regions) {
        let dest = gap.insert_going_to(x, region, gap.exit);
        cases.push(cf::Case { value: Int::index(value), dest, operands: &[] });
    }
    let default = gap.insert_going_to(x, default, gap.exit);
    let all_bits = x.context().int_type(64);
    let flag = arith::IndexCast::emit(x, selector, all_bits);
    let switch = cf::Switch::with_cases(x, flag, default, &[], &cases);
    x.copy_annotations(op.op(), switch.op());
    gap.close(x);
    Ok(())
}

pub(super) fn expand_execute_region(op: scf::ExecuteRegion, x: &mut Expander<'_, '_>) -> Result {
    let body = op.body(x);
    let gap = Gap::open(x, op)?.with_results(x);
    let entry = gap.insert_going_to(x, body, gap.exit);
    let branch = cf::Br::build(x, entry, &[]);
    x.copy_annotations(op.op(), branch.op());
    gap.close(x);
    Ok(())
}
