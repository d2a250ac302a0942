//! Block arguments that add nothing to a value that exists already.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use terrace_ir::pass::PassContext;
use terrace_ir::{Block, Ir, Region, Value};

use super::SimplifyCfg;
use super::edges::{Graph, Jump};

/// A terminator with more successors than this is not followed when one of its operands changes. The next
/// round sees to those blocks.
const MAX_FAN_OUT: usize = 8;

pub(super) fn replace_redundant(pass: &SimplifyCfg, cx: &mut PassContext<'_>, graph: &Graph, region: Region) {
    let mut pending: VecDeque<Block> =
        graph.blocks(region).iter().copied().skip(1).filter(|&it| !cx.arguments(it).is_empty()).collect();
    // Only the blocks that are queued a second time, which are few.
    let mut queued = FxHashSet::default();
    while let Some(block) = pending.pop_front() {
        queued.remove(&block);
        for (argument, value) in redundant(cx, block, graph.incoming(block)) {
            let branches = cx.users(argument).filter(|&user| cx.parent_region(user) == Some(region));
            let affected =
                branches.map(|it| cx.successors(it)).filter(|all| all.len() <= MAX_FAN_OUT).flatten();
            pending.extend(affected.filter(|&&next| queued.insert(next)));
            cx.replace_uses(argument, value);
            cx.remark_at(cx.value_location(argument), "replaced a redundant block argument");
            pass.arguments_replaced.add(1);
        }
    }
}

/// The used arguments that are always given one value or the same as an earlier argument, each with that.
fn redundant(ir: &Ir, block: Block, incoming: &[Jump]) -> Vec<(Value, Value)> {
    let mut found = Vec::new();
    let passed: Option<SmallVec<[&[Value]; 4]>> = incoming.iter().map(|jump| jump.passed(ir)).collect();
    let Some(passed) = passed else { return found };
    let mut first_given = FxHashMap::default();
    for (index, &argument) in ir.arguments(block).iter().enumerate().filter(|&(_, &it)| ir.is_used(it)) {
        let given: SmallVec<[Value; 4]> = passed.iter().map(|values| values[index]).collect();
        let mut others = given.iter().copied().filter(|&value| value != argument);
        let only = others.next().filter(|&first| others.all(|value| value == first));
        let same = only.unwrap_or_else(|| *first_given.entry(given).or_insert(argument));
        found.extend((same != argument).then_some((argument, same)));
    }
    found
}
