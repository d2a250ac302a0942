//! Regions, and the branches between their blocks. A block's arguments are variables that each edge assigns.

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_dialects::{cf, func, scf, ub};
use terrace_ir::{AnyBranch, Block, Dominators, Int, Op, Region, Result, Value};

use super::{Body, Variable, unwritable};
use crate::expr::Expr;
use crate::integer;

/// The blocks of a region while they are being written.
struct Layout {
    /// The position of each, and the variables that are its arguments.
    blocks: FxHashMap<Block, (usize, Vec<Variable>)>,
    /// What the labels start with, which tells them from those of other regions.
    prefix: String,
    /// The positions that a `goto` leads to. The one after the last is the end of the region.
    targets: FxHashSet<usize>,
    /// The position of the block being written.
    at: usize,
}

impl Layout {
    fn label(&mut self, position: usize) -> String {
        self.targets.insert(position);
        format!("{}{position}", self.prefix)
    }
}

impl Body<'_> {
    /// Writes a region, which assigns what it yields to `results`.
    pub(super) fn region(&mut self, region: Region, results: &[Variable]) -> Result {
        let (ir, order) = (self.ir, self.block_order(region));
        let owner = ir.region_op(region).unwrap_or(ir.root());
        self.regions_with_labels += usize::from(order.len() > 1 && owner != ir.root());
        let prefix = if owner == ir.root() {
            "block".to_owned()
        } else {
            format!("region{}_block", self.regions_with_labels)
        };
        let mut layout =
            Layout { blocks: FxHashMap::default(), prefix, targets: FxHashSet::default(), at: 0 };
        for (position, &block) in order.iter().enumerate().skip(1) {
            layout
                .blocks
                .insert(block, (position, self.declare_all(owner, ir.arguments(block).iter().copied())?));
        }
        for (position, &block) in order.iter().enumerate() {
            let successors = ir.block_successors(block).iter().map(|successor| layout.blocks[successor].0);
            layout.targets.extend(successors.filter(|&successor| successor <= position));
        }
        for (position, &block) in order.iter().enumerate() {
            layout.at = position;
            self.place_label(&mut layout);
            let end = self.straight_code(block)?;
            if ir.is::<scf::Yield>(end) {
                self.assign_together(results, ir.operands(end));
                self.go_to(&mut layout, order.len(), true);
            } else {
                self.terminator(&mut layout, end)?;
            }
        }
        layout.at = order.len();
        self.place_label(&mut layout);
        Ok(())
    }

    /// The reachable blocks, each after its dominators so that a variable is declared before its uses.
    fn block_order(&self, region: Region) -> Vec<Block> {
        if self.ir.blocks(region).nth(1).is_none() {
            return self.ir.blocks(region).collect();
        }
        let (mut dominators, mut seen) = (Dominators::default(), FxHashSet::default());
        let tree_order = dominators.add_region(self.ir, region);
        let own_order: Vec<Block> =
            self.ir.blocks(region).filter(|&block| dominators.is_reachable(block)).collect();
        let follows_dominator = |&block: &Block| {
            seen.insert(block);
            block == own_order[0]
                || dominators.immediate_dominator(block).is_some_and(|dominator| seen.contains(&dominator))
        };
        if own_order.iter().all(follows_dominator) { own_order } else { tree_order }
    }

    fn place_label(&mut self, layout: &mut Layout) {
        if layout.targets.contains(&layout.at) {
            self.depth -= 1;
            self.line(format_args!("{}:;", layout.label(layout.at)));
            self.depth += 1;
        }
    }

    fn go_to(&mut self, layout: &mut Layout, position: usize, may_fall: bool) {
        if !may_fall || position != layout.at + 1 {
            self.statement(format_args!("goto {}", layout.label(position)));
        }
    }

    /// Takes one edge of a branch: after `guard` if there is one, and otherwise as the last of the block.
    fn edge(&mut self, layout: &mut Layout, op: Op, successor: usize, guard: Option<String>) -> Result {
        let ir = self.ir;
        let (position, arguments) = layout.blocks[&ir.successors(op)[successor]].clone();
        let operands = &ir.operands(op)
            [AnyBranch::of(ir, op).expect("it is a branch").successor_operands(ir, successor)];
        let mut take = |body: &mut Self, may_fall| {
            body.assign_together(&arguments, operands);
            body.go_to(layout, position, may_fall);
            Ok(())
        };
        match guard {
            None => take(self, true),
            Some(guard) if !operands.is_empty() => self.braced(guard, |body| take(body, false)),
            Some(guard) => {
                self.statement(format_args!("{guard} goto {}", layout.label(position)));
                Ok(())
            }
        }
    }

    fn terminator(&mut self, layout: &mut Layout, op: Op) -> Result {
        let ir = self.ir;
        if let Some(branch) = ir.cast::<cf::CondBr>(op) {
            let condition = self.get(branch.condition(ir)).unsigned();
            let is_turned = layout.blocks[&ir.successors(op)[0]].0 == layout.at + 1;
            let guard = format!("if ({})", if is_turned { condition.not() } else { condition });
            self.edge(layout, op, is_turned.into(), Some(guard))?;
            self.edge(layout, op, (!is_turned).into(), None)
        } else if let Some(switch) = ir.cast::<cf::Switch>(op) {
            self.braced(format!("switch ({})", self.get(switch.flag(ir)).widened(true)), |body| {
                // Of cases with one value, the first is taken.
                let mut seen = FxHashSet::default();
                let mut cases = (1..).zip(switch.cases(ir)).filter(|(_, case)| seen.insert(case.value));
                cases.try_for_each(|(successor, case)| {
                    body.edge(
                        layout,
                        op,
                        successor,
                        Some(format!("case {}:", integer::literal(case.value.sign_extend(Int::MAX_WIDTH)))),
                    )
                })
            })?;
            self.edge(layout, op, 0, None)
        } else if ir.is::<cf::Br>(op) {
            self.edge(layout, op, 0, None)
        } else if ir.is::<func::Return>(op) {
            self.return_from(op)
        } else if ir.is::<ub::Unreachable>(op) {
            self.abort()
        } else {
            Err(unwritable(ir, op))
        }
    }

    /// Assigns all at once: no variable is overwritten while another's new value still reads it.
    pub(super) fn assign_together(&mut self, variables: &[Variable], values: &[Value]) {
        let pairs = variables.iter().zip(values).map(|(variable, &value)| (variable, self.get(value)));
        let mut pending: Vec<(&Variable, Expr)> =
            pairs.filter(|(variable, value)| value.text() != variable.name).collect();
        let mut postponed = Vec::new();
        while !pending.is_empty() {
            let is_unread = |at: usize| {
                pending
                    .iter()
                    .enumerate()
                    .all(|(other, (_, value))| other == at || !value.mentions(&pending[at].0.name))
            };
            let unread = (0..pending.len()).find(|&at| is_unread(at));
            let (variable, value) = pending.remove(unread.unwrap_or(0));
            match unread {
                Some(_) => self.assign(variable, &value),
                None => postponed.push((
                    variable,
                    self.temporary(&format!("next_{}", variable.name), variable.ty.clone(), Some(&value)),
                )),
            }
        }
        postponed.into_iter().for_each(|(variable, next)| self.assign(variable, &next.expr()));
    }
}
