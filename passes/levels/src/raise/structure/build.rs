//! Making an `scf.if` or an `scf.while` of a block and the arms that it takes in.

use rustc_hash::FxHashSet;
use terrace_analysis::speculation::is_safe_to_speculate;
use terrace_dialects::{arith, cf, scf, ub};
use terrace_ir::{Block, Ir, Op, Point, Region, Traits, Value};

use super::{Edge, Reducer, edges};

impl Reducer<'_, '_> {
    /// The block of the function that an operation is in, at any depth.
    fn top_block(ir: &Ir, body: Region, op: Op) -> Option<Block> {
        let mut outwards = std::iter::once(op).chain(ir.ancestors(op)).filter_map(|op| ir.parent_block(op));
        outwards.find(|&block| ir.block_region(block) == Some(body))
    }

    /// The values of a block that other blocks use.
    fn escaping(&self, block: Block) -> Vec<Value> {
        let ir: &Ir = self.r;
        let defined = ir.arguments(block).iter().copied().chain(ir.ops(block).flat_map(|op| ir.results(op)));
        defined
            .filter(|&value| ir.users(value).any(|user| Self::top_block(ir, self.body, user) != Some(block)))
            .collect()
    }

    fn drop_arguments(&mut self, block: Block, values: &[Value]) {
        for (index, &value) in values.iter().enumerate().rev() {
            self.r.replace_uses(self.r.arguments(block)[index], value);
            self.r.erase_argument(block, index);
        }
    }

    fn erase_branch(&mut self, block: Block) {
        self.r.block_successors(block).iter().for_each(|&next| self.nodes[next].edges_in -= 1);
        self.r.erase(self.r.last_op(block).expect("it ends with a branch"));
    }

    fn negated(&mut self, condition: Value) -> Value {
        let yes = arith::int(self.r, 1, self.r.ty(condition));
        arith::XOrI::emit(self.r, condition, yes)
    }

    /// Makes an `scf.if` of the branch that ends `head`, with the arms that it `takes`.
    pub(super) fn make_choice(&mut self, head: Block, ways: [Edge; 2], takes: [bool; 2], targets: &[Block]) {
        let branch = self.r.last_op(head).expect("it ends with a branch");
        let (condition, arms) =
            (self.r.operands(branch)[0], [0, 1].map(|side| takes[side].then_some(ways[side].0)));
        arms.into_iter().flatten().for_each(|arm| self.lengthen(arm));
        // What each side gives for the flag, for each argument of each target, and for each value used later.
        let mut rows: [Vec<Option<Value>>; 2] = Default::default();
        for (side, way) in ways.into_iter().enumerate() {
            arms[side].into_iter().for_each(|arm| self.drop_arguments(arm, &way.1));
            let ends = arms[side].and_then(|arm| edges(self.r, arm)).unwrap_or_else(|| vec![way]);
            let end = arms[side].and_then(|arm| self.r.last_op(arm)).filter(|_| ends.len() == 2);
            self.r.before(end.unwrap_or(branch));
            let is_first = ends[0].0 == targets[0];
            rows[side].extend((targets.len() == 2).then(|| match end.map(|end| self.r.operands(end)[0]) {
                Some(flag) => Some(if is_first { flag } else { self.negated(flag) }),
                None => Some(arith::int(self.r, is_first.into(), self.r.ty(condition))),
            }));
            for &target in targets {
                let passed = ends.iter().find(|end| end.0 == target);
                rows[side].extend((0..self.r.arguments(target).len()).map(|index| Some(passed?.1[index])));
            }
        }
        let passed_count = rows[0].len();
        for side in (0..2).filter(|_| targets.len() == 2) {
            for value in arms[side].map_or_else(Vec::new, |arm| self.escaping(arm)) {
                rows[side].push(Some(value));
                rows[1 - side].push(None);
            }
        }
        let columns: Vec<[Option<Value>; 2]> =
            rows[0].iter().zip(&rows[1]).map(|(&first, &second)| [first, second]).collect();
        let settled = |ir: &Ir, [first, second]: [Option<Value>; 2]| {
            let only =
                first.or(second).filter(|_| first.zip(second).is_none_or(|(first, second)| first == second));
            only.filter(|&value| !arms.contains(&ir.defining_block(value)))
        };
        let outside: Vec<Option<Value>> = columns.iter().map(|&column| settled(self.r, column)).collect();
        let yielded = || {
            columns.iter().zip(&outside).filter(|(_, outside)| outside.is_none()).map(|(column, _)| column)
        };
        let types = self.r.types(yielded().filter_map(|[first, second]| first.or(*second)));
        self.r.before(branch);
        let choice: Op = scf::If::build(self.r, condition, &types).into();
        self.r.copy_annotations(branch, choice);
        for side in (0..2).filter(|&side| side == 0 || takes[side] || !types.is_empty()) {
            let region = self.r.regions(choice)[side];
            let block = arms[side].unwrap_or_else(|| self.r.append_block(region, &[]));
            if takes[side] {
                self.erase_branch(block);
                self.r.move_block(block, region, None);
            }
            self.nodes[head].height = self.nodes[head].height.max(self.nodes[block].height + 1);
            self.r.inside(block, |r| {
                let values = yielded()
                    .zip(&types)
                    .map(|(column, &ty)| column[side].unwrap_or_else(|| ub::Poison::emit(r, ty)));
                let values: Vec<Value> = values.collect();
                scf::Yield::build(r, &values);
            });
        }
        let mut results = self.r.results(choice).iter();
        let values: Vec<Value> =
            outside.iter().filter_map(|outside| outside.or_else(|| results.next())).collect();
        for ([first, second], &result) in columns.iter().zip(&values).skip(passed_count) {
            let is_later =
                |ir: &Ir, found: terrace_ir::Use| !ir.ancestors(found.op).any(|outer| outer == choice);
            self.r.replace_uses_if(first.or(*second).expect("one side has it"), result, is_later);
        }
        self.erase_branch(head);
        self.r.at_end(head);
        if let [first, second] = *targets {
            let (firsts, seconds) = values[1..passed_count].split_at(self.r.arguments(first).len());
            cf::CondBr::build(self.r, values[0], first, firsts, second, seconds);
        } else {
            cf::Br::build(self.r, targets[0], &values);
        }
        targets.iter().for_each(|&target| self.nodes[target].edges_in += 1);
        self.made.insert(choice);
    }

    /// Makes an `scf.while` of `head`, whose branch comes straight back on one `side`, or by way of one block.
    pub(super) fn make_loop(&mut self, head: Block, ways: [Edge; 2], side: usize) -> bool {
        let branch = self.r.last_op(head).expect("it ends with a branch");
        self.r.before(branch);
        let condition =
            if side == 0 { self.r.operands(branch)[0] } else { self.negated(self.r.operands(branch)[0]) };
        // Each way gets a block without arguments, so that what it passes is a use outside `head`.
        let [body, exit] = [side, 1 - side].map(|way| {
            let (target, passed) = &ways[way];
            if way == side && *target != head {
                self.lengthen(*target);
                self.drop_arguments(*target, passed);
                return *target;
            }
            let block = self.r.create_block_after(head, &[]);
            self.r.inside(block, |r| cf::Br::build(r, *target, passed));
            self.nodes[*target].edges_in += 1;
            block
        });
        let (ops, varying) = varying_part(self.r, head);
        let escaping: Vec<Value> =
            self.escaping(head).into_iter().filter(|it| varying.contains(it)).collect();
        let (initial, types) = (self.r.arguments(head).to_vec(), self.r.types(&escaping));
        let new = scf::While::build(self.r, &initial, &types);
        let op: Op = new.into();
        self.r.copy_annotations(branch, op);
        self.erase_branch(head);

        let next = edges(self.r, body).expect("it goes back").remove(0).1;
        self.erase_branch(body);
        self.r.move_block(body, new.after(self.r), None);
        self.r.inside(body, |r| scf::Yield::build(r, &next));
        self.r.inline_block(exit, Point::End(head), &[]);
        let test = self.r.append_block(new.before(self.r), &self.r.types(&initial));
        ops.into_iter().for_each(|inner| self.r.move_op(inner, Point::End(test)));
        self.r.inside(test, |r| scf::Condition::build(r, condition, &escaping));
        let is_in = |ir: &Ir, user: Op, block| {
            std::iter::once(user).chain(ir.ancestors(user)).any(|it| ir.parent_block(it) == Some(block))
        };
        for (&value, result) in escaping.iter().zip(self.r.results(op)) {
            let argument = self.r.add_argument(body, self.r.ty(value));
            self.r.replace_uses_if(value, argument, |ir, found| is_in(ir, found.op, body));
            self.r.replace_uses_if(value, result, |ir, found| found.op != op && !is_in(ir, found.op, test));
        }
        for (index, &value) in initial.iter().enumerate() {
            self.r.replace_uses_if(value, self.r.arguments(test)[index], |_, found| found.op != op);
        }
        self.nodes[head].height = self.nodes[head].height.max(self.nodes[body].height) + 1;
        self.made.insert(op)
    }
}

/// The operations of a loop's header that must run on each trip, and the values that may differ between trips.
/// The rest stay before the loop, so that later loops with the same bounds do not get them as its results.
fn varying_part(ir: &Ir, header: Block) -> (Vec<Op>, FxHashSet<Value>) {
    let (mut ops, mut varying) = (Vec::new(), FxHashSet::from_iter(ir.arguments(header).iter().copied()));
    for op in ir.ops(header).filter(|&op| !ir.has(op, Traits::TERMINATOR)) {
        let is_pure = ir.regions(op).is_empty() && ir.is_free_of_effects(op) && is_safe_to_speculate(ir, op);
        if !is_pure || ir.operands(op).iter().any(|operand| varying.contains(operand)) {
            ops.push(op);
            varying.extend(ir.results(op));
        }
    }
    (ops, varying)
}
