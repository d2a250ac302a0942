//! Adding and dropping the values that a loop carries from trip to trip.

use terrace_analysis::loops::{Jump, Loop};
use terrace_ir::internal::spec::{Arity, ValueSpec};
use terrace_ir::{
    AnyBranch, AnyRegionFlow, Block, Definition, Edge, Ir, Op, OpState, Rewriter, Traits, Type, Value,
};

use super::{can_set_successor_operands, set_successor_operands};

/// A value that [`add_carried`] made a loop carry.
#[derive(Clone, Debug)]
pub struct Carried {
    /// The header's new argument.
    pub argument: Value,
    /// The new result of a structured loop, until another value is added to the loop or dropped from it.
    pub result: Option<Value>,
    /// The new argument of each region of a structured loop.
    copies: Vec<Value>,
}

impl Carried {
    /// What it is called in `block`, which is inside the loop: each region has an argument of its own.
    pub fn visible_in(&self, ir: &Ir, block: Block) -> Value {
        let around = std::iter::successors(Some(block), |&block| ir.parent_block(ir.block_op(block)?));
        let mut regions = around.take_while(|_| self.copies.len() > 1).map(|block| ir.block_region(block));
        let region_of = |&copy: &Value| ir.block_region(ir.defining_block(copy)?);
        let found = regions.find_map(|region| self.copies.iter().find(|copy| region_of(copy) == region));
        found.copied().unwrap_or(self.argument)
    }

    /// Makes `jump` pass `value` for it. The jump goes to the header, or is any of a structured loop's own.
    pub fn pass(&self, rewriter: &mut Rewriter<'_>, jump: Jump, value: Value) {
        let input = jump.to(rewriter).map(|block| self.visible_in(rewriter, block)).or(self.result);
        let at = input.and_then(|input| jump.operand_for(rewriter, position(rewriter, input)));
        rewriter.set_operand(jump.op(rewriter), at.expect("the jump passes the carried value"), value);
    }
}

/// Where the value stands among its block's arguments or its operation's results.
pub(crate) fn position(ir: &Ir, value: Value) -> usize {
    let (Definition::Argument(_, index) | Definition::Result(_, index)) = ir.definition(value);
    index
}

/// Whether the loop can be made to carry more values, or fewer. A parallel loop cannot.
pub fn can_carry(ir: &Ir, carrier: &Loop) -> bool {
    let Some(op) = carrier.op(ir) else {
        return jumps_to_header(carrier).all(|jump| can_set_successor_operands(ir, jump.op(ir)));
    };
    can_forward_more(ir, op, |_| true)
}

/// Whether the results of a structured operation, and the operands of each of its sources that `passes`
/// values, end with lists that can grow.
pub(crate) fn can_forward_more(ir: &Ir, op: Op, passes: impl Fn(Op) -> bool) -> bool {
    let Some(flow) = AnyRegionFlow::of(ir, op) else { return false };
    let ends_with_list = |fields: &[ValueSpec]| fields.last().is_some_and(|field| field.arity == Arity::Many);
    let forwards_its_last = |source: Op| {
        let is_last = |edge: &Edge| edge.forwarded.end == ir.operands(source).len();
        ir.has(source, Traits::FORWARDING)
            && ends_with_list(ir.def(source).spec().operands)
            && flow.edges(ir, source, &|_| None).iter().all(is_last)
    };
    ends_with_list(ir.def(op).spec().results)
        && flow.sources(ir).filter(|&source| passes(source)).all(forwards_its_last)
}

/// Makes the loop carry one more value, which starts as `initial` and stays so until [`Carried::pass`] says
/// otherwise. A structured loop is replaced by one with the same blocks.
///
/// # Panics
/// Unless [`can_carry`].
pub fn add_carried(rewriter: &mut Rewriter<'_>, carrier: &Loop, initial: Value) -> Carried {
    let ty = rewriter.ty(initial);
    rewriter.before(carrier.anchor(rewriter));
    let Some(op) = carrier.op(rewriter) else {
        let argument = rewriter.add_argument(carrier.header, ty);
        let ways =
            [(&carrier.entries, initial), (&carrier.dead_entries, initial), (&carrier.latches, argument)];
        for (jumps, value) in ways {
            jumps.iter().for_each(|&jump| edit_passed(rewriter, jump, |passed| passed.push(value)));
        }
        return Carried { argument, result: None, copies: Vec::new() };
    };
    let flow = AnyRegionFlow::of(rewriter, op).expect("the loop can carry values");
    let sources: Vec<Op> = flow.sources(rewriter).collect();
    let entries: Vec<Block> =
        rewriter.regions(op).iter().filter_map(|&region| rewriter.entry_block(region)).collect();
    let copies = entries.into_iter().map(|entry| rewriter.add_argument(entry, ty)).collect();
    let argument = *rewriter.arguments(carrier.header).last().expect("it was just added");
    let mut carried = Carried { argument, result: None, copies };
    for source in sources {
        let inside = rewriter.parent_block(source).filter(|_| source != op);
        let value = inside.map_or(initial, |block| carried.visible_in(rewriter, block));
        let field = rewriter.def(source).spec().operands.len() - 1;
        let values = [&rewriter.operands(source)[rewriter.operand_range(source, field)], &[value]].concat();
        rewriter.set_operand_field(source, field, &values);
    }
    let kept = rewriter.results(op).to_vec();
    let new = change_results(rewriter, op, &kept, Some(ty));
    carried.result = rewriter.results(new).get(kept.len());
    carried
}

fn jumps_to_header(natural: &Loop) -> impl Iterator<Item = Jump> {
    natural.entries.iter().chain(&natural.dead_entries).chain(&natural.latches).copied()
}

fn edit_passed(rewriter: &mut Rewriter<'_>, jump: Jump, edit: impl FnOnce(&mut Vec<Value>)) {
    let (Jump::Branch { successor, .. }, op) = (jump, jump.op(rewriter)) else { return };
    let branch = AnyBranch::of(rewriter, op).expect("the loop can carry values");
    let mut passed = rewriter.operands(op)[branch.successor_operands(rewriter, successor)].to_vec();
    edit(&mut passed);
    set_successor_operands(rewriter, op, successor, &passed);
}

/// Replaces `op` by one with the same blocks, whose results are those `kept` and then some of the types `added`.
pub(crate) fn change_results(
    rewriter: &mut Rewriter<'_>,
    op: Op,
    kept: &[Value],
    added: impl IntoIterator<Item = Type>,
) -> Op {
    rewriter.before(op);
    let mut state = OpState::copy_of(rewriter, op);
    state.result_types = kept.iter().map(|&result| rewriter.ty(result)).chain(added).collect();
    for region in rewriter.regions(op).to_vec() {
        let new = rewriter.add_region(&mut state);
        rewriter.move_blocks(region, new, None);
    }
    let new = rewriter.create(state);
    kept.iter().zip(rewriter.results(new)).for_each(|(&old, new)| rewriter.replace_uses(old, new));
    rewriter.erase(op);
    new
}

/// Stops the loop carrying `input`, which is an argument of its header or, in a structured loop, any of its
/// regions' arguments or its results. It does nothing, and says so, if the loop makes that value itself, or
/// if it or another input that gets the same operand is used.
pub fn drop_carried(rewriter: &mut Rewriter<'_>, carrier: &Loop, input: Value) -> bool {
    if rewriter.is_used(input) || !can_carry(rewriter, carrier) {
        return false;
    }
    let Some(op) = carrier.op(rewriter) else {
        let index = position(rewriter, input);
        jumps_to_header(carrier)
            .for_each(|jump| edit_passed(rewriter, jump, |passed| _ = passed.remove(index)));
        rewriter.erase_argument(carrier.header, index);
        return true;
    };
    let Some(Linked { inputs, mut operands }) = linked_to(rewriter, op, input) else { return false };
    operands.sort_unstable();
    for (source, at) in operands.into_iter().rev() {
        let mut fields = 0..rewriter.def(source).spec().operands.len();
        let field = fields.find(|&field| rewriter.operand_range(source, field).contains(&at));
        let field = field.expect("every operand is in a field");
        let others = rewriter.operand_range(source, field).filter(|&other| other != at);
        let values: Vec<Value> = others.map(|other| rewriter.operands(source)[other]).collect();
        rewriter.set_operand_field(source, field, &values);
    }
    for &input in &inputs {
        if let Definition::Argument(block, index) = rewriter.definition(input) {
            rewriter.erase_argument(block, index);
        }
    }
    let kept: Vec<Value> = rewriter.results(op).iter().filter(|result| !inputs.contains(result)).collect();
    if kept.len() < rewriter.results(op).len() {
        change_results(rewriter, op, &kept, None);
    }
    true
}

/// Inputs of a structured loop, and the operands that become them, which can only go together.
struct Linked {
    inputs: Vec<Value>,
    operands: Vec<(Op, usize)>,
}

/// What must go with `input`, if all of it can.
fn linked_to(ir: &Ir, op: Op, input: Value) -> Option<Linked> {
    let flow = AnyRegionFlow::of(ir, op)?;
    let mut links = Vec::new();
    for source in flow.sources(ir) {
        for Edge { to, produced, forwarded, .. } in flow.edges(ir, source, &|_| None) {
            let operands = std::iter::repeat_n(None, produced).chain(forwarded.map(|at| Some((source, at))));
            links.extend(to.inputs(ir).into_iter().zip(operands));
        }
    }
    let mut linked = Linked { inputs: vec![input], operands: Vec::new() };
    let mut next = 0;
    while let Some(&input) = linked.inputs.get(next) {
        next += 1;
        for &(_, operand) in links.iter().filter(|&&(other, _)| other == input) {
            if !linked.operands.contains(&operand?) {
                linked.operands.push(operand?);
                let sharing =
                    links.iter().filter(|link| link.1 == operand && !linked.inputs.contains(&link.0));
                linked.inputs.extend(sharing.map(|link| link.0).collect::<Vec<_>>());
            }
        }
    }
    linked.inputs.iter().all(|&input| !ir.is_used(input)).then_some(linked)
}
