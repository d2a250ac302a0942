//! Cross-jumping: keeping one copy of the operations that several paths end with.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use terrace_dialects::{affine, cf, quad, scf};
use terrace_ir::pass::PassContext;
use terrace_ir::{Block, Ir, Location, Op, OpKind, OpState, Region, Rewriter, Traits, Value};

use super::selects::is_selectable;
use super::{SimplifyCfg, allocates, is_affine};

/// The operations, or the values, that play one part on each of the paths.
type Row<T> = Vec<T>;

/// What some blocks have in common at their ends.
struct Tail {
    /// The operations, last first, beginning with the terminators.
    ops: Vec<Row<Op>>,
    /// The values that those need from further up, where the paths do not agree on them.
    inputs: IndexSet<Row<Value>, FxBuildHasher>,
}

fn operand_rows<'a>(ir: &'a Ir, ops: &'a [Op]) -> impl Iterator<Item = Row<Value>> + 'a {
    (0..ir.operands(ops[0]).len()).map(move |index| ops.iter().map(|&op| ir.operands(op)[index]).collect())
}

fn result_rows<'a>(ir: &'a Ir, ops: &'a [Op]) -> impl Iterator<Item = Row<Value>> + 'a {
    (0..ir.results(ops[0]).len()).map(move |index| ops.iter().map(|&op| ir.result(op, index)).collect())
}

fn differs(row: &[Value]) -> bool {
    row.iter().any(|&value| value != row[0])
}

fn may_be_merged(ir: &Ir, op: Op) -> bool {
    ir.def(op).is_registered() && ir.regions(op).is_empty() && ir.nested(op).is_none() && !allocates(ir, op)
}

/// Whether one operation can do the work of both, given the right operands.
fn are_alike(ir: &Ir, first: Op, second: Op) -> bool {
    let reports_location = ir.is::<quad::Check>(first) || ir.is::<cf::Assert>(first);
    std::ptr::eq(ir.def(first), ir.def(second))
        && ir.same_attributes(first, second)
        && ir.types(ir.operands(first)) == ir.types(ir.operands(second))
        && ir.types(ir.results(first)) == ir.types(ir.results(second))
        && (!reports_location || ir.location(first) == ir.location(second))
}

impl Tail {
    /// The longest tail before the terminators `ends` that needs at most one more input than they do.
    fn find(ir: &Ir, ends: Row<Op>, limit: usize) -> Option<Self> {
        let inputs = operand_rows(ir, &ends).filter(|row| differs(row)).collect();
        let mut tail = Self { ops: vec![ends], inputs };
        let (most_inputs, mut best) = (tail.inputs.len() + 1, None);
        while tail.ops.len() <= limit && tail.extend(ir).is_some() {
            if tail.inputs.len() <= most_inputs {
                best = Some((tail.ops.len(), tail.inputs.clone()));
            }
        }
        let (length, inputs) = best?;
        tail.ops.truncate(length);
        Some(Self { inputs, ..tail })
    }

    /// Takes in one more operation of each path. If it cannot, the inputs are left in no useful state.
    fn extend(&mut self, ir: &Ir) -> Option<()> {
        let ops: Row<Op> = self.ops.last()?.iter().map(|&op| ir.previous_op(op)).collect::<Option<_>>()?;
        if !may_be_merged(ir, ops[0]) || !ops.iter().all(|&op| are_alike(ir, ops[0], op)) {
            return None;
        }
        for results in result_rows(ir, &ops) {
            self.inputs.shift_remove(&results);
            let is_used_elsewhere = |(path, &result): (usize, &Value)| {
                self.inputs.iter().any(|row| row[path] == result)
                    || ir.users(result).any(|user| ir.parent_block(user) != ir.parent_block(ops[path]))
            };
            if results.iter().enumerate().any(is_used_elsewhere) {
                return None;
            }
        }
        for row in operand_rows(ir, &ops).filter(|row| differs(row)) {
            if is_affine(ir, ops[0]) || !is_selectable(ir.ty(row[0])) || loses_a_constant(ir, ops[0], &row) {
                return None;
            }
            self.inputs.insert(row);
        }
        self.ops.push(ops);
        Some(())
    }

    fn inputs_on(&self, path: usize) -> Vec<Value> {
        self.inputs.iter().map(|row| row[path]).collect()
    }

    /// Builds the merged operations from `inputs`, and gives the operands for the merged terminator.
    fn build(&self, rewriter: &mut Rewriter<'_>, inputs: &[Value]) -> Vec<Value> {
        let mut merged: FxHashMap<Row<Value>, Value> =
            self.inputs.iter().cloned().zip(inputs.iter().copied()).collect();
        let operands = |ir: &Ir, merged: &FxHashMap<Row<Value>, Value>, ops| -> Vec<Value> {
            operand_rows(ir, ops).map(|row| merged.get(&row).copied().unwrap_or(row[0])).collect()
        };
        for ops in self.ops[1..].iter().rev() {
            let mut state = OpState::copy_of(rewriter, ops[0]);
            (state.operands, state.location) =
                (operands(rewriter, &merged, ops).into(), fused(rewriter, ops));
            let op = rewriter.create(state);
            merged.extend(result_rows(rewriter, ops).zip(rewriter.results(op)));
        }
        operands(rewriter, &merged, &self.ops[0])
    }

    /// Erases the originals, but for the terminators.
    fn finish(&self, pass: &SimplifyCfg, cx: &mut PassContext<'_>) {
        let (length, paths) = (self.ops.len() - 1, self.ops[0].len());
        cx.remark(self.ops[length][0], format_args!("merged the last {length} operations of {paths} paths"));
        pass.cross_jumped.add(length * (paths - 1));
        self.ops[1..].iter().flatten().for_each(|&op| cx.erase(op));
    }
}

/// Whether merging would make a variable of a constant that the operation is much cheaper with, as a
/// division is with its divisor, or would make a direct call indirect.
fn loses_a_constant(ir: &Ir, op: Op, row: &[Value]) -> bool {
    let is_constant =
        |&value: &Value| ir.constant(value).is_some() || ir.defined_by::<quad::Address>(value).is_some();
    let may_trap = ir.has(op, Traits::NO_EFFECTS) && !ir.has(op, Traits::PURE);
    (may_trap || ir.is::<quad::Call>(op)) && row.iter().any(is_constant)
}

fn fused(ir: &Ir, ops: &[Op]) -> Location {
    let context = ir.context();
    let all: Vec<_> = ops.iter().map(|&op| ir.location(op).to_attribute(context)).collect();
    Location::from_attribute(context.fused_location_attr(&all, None)).unwrap_or_default()
}

/// Moves the common tail of both arms after the conditional, and gives what the conditional has become.
pub(super) fn merge_in_if(pass: &SimplifyCfg, cx: &mut PassContext<'_>, op: scf::If) -> scf::If {
    let ends = [true, false].iter().map(|&truth| Some(cx.terminator(op.region_for(cx, truth)?))).collect();
    let keeps_roles = cx.results(op.op()).iter().all(|it| affine::may_be_dimension(cx, it));
    let tail =
        Option::filter(ends, |_| keeps_roles).and_then(|ends| Tail::find(cx, ends, pass.max_tail_size));
    let Some(tail) = tail else { return op };
    let types = cx.types(tail.inputs_on(0));
    let narrow = cx.move_regions_to_copy(op.op(), &types);
    let inputs = cx.results(narrow).to_vec();
    let results = tail.build(cx, &inputs);
    for (path, &end) in tail.ops[0].iter().enumerate() {
        cx.set_operands(end, &tail.inputs_on(path));
    }
    cx.replace(op, &results);
    tail.finish(pass, cx);
    scf::If::wrap(narrow)
}

/// Merges the tails of blocks that jump to the same block, or that leave the region in the same way.
pub(super) fn merge_in_blocks(pass: &SimplifyCfg, cx: &mut PassContext<'_>, region: Region) {
    let mut groups: IndexMap<_, Row<Op>, FxBuildHasher> = IndexMap::default();
    for end in cx.blocks(region).filter_map(|block| cx.last_op(block)) {
        if let Some(last) = cx.previous_op(end).filter(|&last| may_be_merged(cx, last))
            && (cx.is::<cf::Br>(end) || cx.has(end, Traits::RETURN_LIKE))
        {
            let shape =
                |op| (cx.name(op), cx.stored_attributes(op).collect::<Vec<_>>(), cx.types(cx.operands(op)));
            groups
                .entry((cx.successors(end).first().copied(), shape(end), shape(last)))
                .or_default()
                .push(end);
        }
    }
    for ends in groups.into_values().filter(|ends| ends.len() > 1) {
        let Some(tail) = Tail::find(cx, ends, pass.max_tail_size) else { continue };
        let ends = &tail.ops[0];
        let last: Block =
            ends.last().and_then(|&end| cx.parent_block(end)).expect("a terminator is in a block");
        cx.before(ends[0]);
        let types = cx.types(tail.inputs_on(0));
        let shared = cx.create_block_after(last, &types);
        cx.at_end(shared);
        let (inputs, mut state) = (cx.arguments(shared).to_vec(), OpState::copy_of(cx, ends[0]));
        state.operands = tail.build(cx, &inputs).into();
        cx.create(state);
        for (path, &end) in ends.iter().enumerate() {
            cx.before(end);
            cf::Br::build(cx, shared, &tail.inputs_on(path));
            cx.erase(end);
        }
        tail.finish(pass, cx);
    }
}
