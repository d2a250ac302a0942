//! Taking away a value that is passed along, from all that send it and all that receive it.

use terrace_ir::{AnyBranch, AnyRegionFlow, Ir, Op, Rewriter, Value};

use super::Edit;
use super::ops::{counts_without, drop_result};
use super::stand_in::replace_uses;

/// Drops a result of an operation, an argument of one of its regions, or an argument of the block it starts.
pub(super) const DROP_VALUE: Edit = Edit {
    name: "dropping carried values",
    choices: |ir, op, _| receivers(ir, op).len(),
    apply: |rewriter, op, index, _| {
        let value = receivers(rewriter, op)[index];
        let links = match AnyRegionFlow::of(rewriter, op) {
            Some(flow) if !is_argument_of_own_block(rewriter, op, value) => region_links(rewriter, flow),
            _ => branch_links(rewriter, op)?,
        };
        Channel::around(value, &links).remove(rewriter, op)
    },
};

fn receivers(ir: &Ir, op: Op) -> Vec<Value> {
    let mut values = Vec::new();
    if AnyRegionFlow::of(ir, op).is_some() && op != ir.root() {
        values.extend(ir.results(op));
        values.extend(ir.regions(op).iter().flat_map(|&region| ir.region_arguments(region)));
    }
    if let (Some(block), Some(region), None) = (ir.parent_block(op), ir.parent_region(op), ir.previous_op(op))
        && ir.entry_block(region) != Some(block)
    {
        values.extend(ir.arguments(block));
    }
    values
}

fn is_argument_of_own_block(ir: &Ir, op: Op, value: Value) -> bool {
    ir.parent_block(op).is_some_and(|block| ir.arguments(block).contains(&value))
}

/// An operand, and a value that it becomes.
type Link = ((Op, usize), Value);

fn region_links(ir: &Ir, flow: AnyRegionFlow) -> Vec<Link> {
    let mut links = Vec::new();
    for from in flow.sources(ir) {
        for edge in flow.edges(ir, from, &|_| None) {
            let inputs = edge.to.inputs(ir).into_iter().skip(edge.produced);
            links.extend(edge.forwarded.map(|index| (from, index)).zip(inputs));
        }
    }
    links
}

/// The links between the blocks of the region that `op` is in, if all are known.
fn branch_links(ir: &Ir, op: Op) -> Option<Vec<Link>> {
    let mut links = Vec::new();
    for from in ir.blocks(ir.parent_region(op)?).filter_map(|block| ir.last_op(block)) {
        for (number, &successor) in ir.successors(from).iter().enumerate() {
            let passed = AnyBranch::of(ir, from)?.successor_operands(ir, number);
            links.extend(passed.map(|index| (from, index)).zip(ir.arguments(successor).iter().copied()));
        }
    }
    Some(links)
}

/// Operands and values that can only go together.
struct Channel {
    senders: Vec<(Op, usize)>,
    receivers: Vec<Value>,
}

impl Channel {
    fn around(value: Value, links: &[Link]) -> Self {
        let mut channel = Self { senders: Vec::new(), receivers: vec![value] };
        while let Some(&(sender, receiver)) = links.iter().find(|(sender, receiver)| {
            channel.senders.contains(sender) != channel.receivers.contains(receiver)
        }) {
            if channel.senders.contains(&sender) {
                channel.receivers.push(receiver);
            } else {
                channel.senders.push(sender);
            }
        }
        channel
    }

    /// Takes it away. Its receivers get what `op` sent in, or else a stand-in from just before `op`.
    fn remove(&self, rewriter: &mut Rewriter<'_>, op: Op) -> Option<()> {
        if self.senders.is_empty()
            || !self.senders.iter().all(|&(from, index)| rewriter.is_optional_operand(from, index))
        {
            return None;
        }
        let initial = self.senders.iter().find(|&&(from, _)| from == op);
        let initial = initial.map(|&(_, index)| rewriter.operands(op)[index]);
        drop_operands(rewriter, self.senders.clone());
        for &receiver in &self.receivers {
            match initial.filter(|initial| !self.receivers.contains(initial)) {
                Some(initial) => rewriter.replace_uses(receiver, initial),
                None => replace_uses(rewriter, op, receiver),
            }
        }
        let (results, arguments): (Vec<Value>, Vec<Value>) =
            self.receivers.iter().partition(|&&receiver| rewriter.defining_op(receiver).is_some());
        for argument in arguments {
            let block = rewriter.defining_block(argument)?;
            let index = rewriter.arguments(block).iter().position(|&other| other == argument)?;
            rewriter.erase_argument(block, index);
        }
        if let Some(index) = rewriter.results(op).iter().position(|result| results.contains(&result)) {
            drop_result(rewriter, op, index);
        }
        Some(())
    }
}

fn drop_operands(rewriter: &mut Rewriter<'_>, mut operands: Vec<(Op, usize)>) {
    operands.sort_unstable();
    for of_one_op in operands.chunk_by(|first, second| first.0 == second.0) {
        let (op, dropped) = (of_one_op[0].0, Vec::from_iter(of_one_op.iter().map(|&(_, index)| index)));
        rewriter.keep_operands(op, &counts_without(rewriter.operands(op).len(), &dropped));
    }
}
