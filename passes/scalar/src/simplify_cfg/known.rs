//! Branches and conditionals whose outcome is known.

use rustc_hash::FxHashMap;
use terrace_dialects::{arith, cf, scf};
use terrace_ir::pass::PassContext;
use terrace_ir::{
    AnyCanonicalize, AnyEvaluate, Attribute, Block, Int, Ir, Op, Outcome, Region, Rewriter, Scalar, Traits,
    Value,
};

use super::SimplifyCfg;
use super::edges::{Graph, Jump};

/// How far back through definitions a selector is evaluated.
const MAX_DEPTH: usize = 3;

pub(super) fn fold_branches(pass: &SimplifyCfg, cx: &mut PassContext<'_>) {
    let mut search = Search { ir: cx, facts: FxHashMap::default(), choices: Vec::new() };
    search.inside(cx.root());
    for (op, known) in search.choices {
        let (location, selector) = (cx.location(op), cx.operands(op)[0]);
        if !set_selector(cx, op, known) {
            continue;
        }
        let constant = cx.operands(op)[0];
        cx.before(op);
        if AnyCanonicalize::of(cx, op).is_some_and(|it| it.canonicalize(cx)) {
            cx.remark_at(location, "folded a choice whose outcome is known");
            pass.folded.add(1);
            if constant != selector {
                erase_if_dead(cx, constant);
            }
        }
    }
}

fn erase_if_dead(rewriter: &mut Rewriter<'_>, value: Value) {
    if let Some(op) = rewriter.defining_op(value).filter(|&op| rewriter.is_dead(op)) {
        rewriter.erase(op);
    }
}

/// The value by which `op` chooses a successor or a region.
pub(super) fn selector(ir: &Ir, op: Op) -> Option<Value> {
    let chooses = ir.is::<cf::CondBr>(op)
        || ir.is::<cf::Switch>(op)
        || ir.is::<scf::If>(op)
        || ir.is::<scf::IndexSwitch>(op);
    chooses.then(|| ir.operands(op)[0])
}

/// Makes the selector of `op` a constant, and says whether it could.
pub(super) fn set_selector(rewriter: &mut Rewriter<'_>, op: Op, known: Int) -> bool {
    let old = rewriter.operands(op)[0];
    let ty = rewriter.ty(old);
    let can_be_constant = ty.is_signless_int() || ty.is_index();
    if can_be_constant && rewriter.constant(old).is_none() {
        rewriter.before(op);
        let constant = arith::Constant::emit(rewriter, Attribute::int(known, ty));
        rewriter.set_operand(op, 0, constant);
    }
    can_be_constant
}

/// What taking this jump shows a value to be.
pub(super) fn learnt_from(ir: &Ir, jump: Jump) -> Option<(Value, Int)> {
    if let Some(branch) = ir.cast::<cf::CondBr>(jump.op) {
        return Some((branch.condition(ir), Int::new(1, u128::from(jump.index == 0))));
    }
    let switch = ir.cast::<cf::Switch>(jump.op)?;
    let bits = switch.case_values(ir)?.elements()?.bits(jump.index.checked_sub(1)?);
    Some((switch.flag(ir), Int::new(ir.ty(switch.flag(ir)).int_width()?, bits)))
}

/// The integer that `value` is, given what is `known` of others.
pub(super) fn evaluate(ir: &Ir, value: Value, known: &dyn Fn(Value) -> Option<Int>) -> Option<Int> {
    evaluate_within(ir, value, known, MAX_DEPTH)
}

fn evaluate_within(ir: &Ir, value: Value, known: &dyn Fn(Value) -> Option<Int>, depth: usize) -> Option<Int> {
    if let Some(int) = ir.constant_int(value).or_else(|| known(value)) {
        return Some(int);
    }
    let is_scalar = ir.ty(value).bit_width().is_some_and(|width| width <= Int::MAX_WIDTH);
    let op = ir.defining_op(value).filter(|&op| depth > 0 && is_scalar && ir.results(op).len() == 1)?;
    let meaning = AnyEvaluate::of(ir, op)?;
    let operands =
        ir.operands(op).iter().map(|&it| evaluate_within(ir, it, known, depth - 1).map(Scalar::Int));
    match meaning.evaluate_lane(ir, &operands.collect::<Option<Vec<_>>>()?) {
        Outcome::Results(Scalar::Int(int), _) => Some(int),
        _ => None,
    }
}

/// Some selector for `op`, if it ends `block` and all its edges are the same.
fn any_selector(ir: &Ir, block: Block, op: Op) -> Option<Int> {
    let mut edges = Jump::all_from(ir, block).map(|it| (it.dest(ir), it.passed(ir)));
    let first = ir.successors(op).first().and_then(|_| edges.next())?;
    let width = ir.ty(ir.operands(op)[0]).int_width().filter(|&width| width <= Int::MAX_WIDTH)?;
    edges.all(|edge| edge == first).then(|| Int::new(width, 0))
}

struct Search<'a> {
    ir: &'a Ir,
    /// What the tests on the way here have shown.
    facts: FxHashMap<Value, Int>,
    /// The operations whose choice is known, inner ones first, each with a selector that makes it.
    choices: Vec<(Op, Int)>,
}

impl Search<'_> {
    fn inside(&mut self, op: Op) {
        let ir = self.ir;
        if !ir.def(op).is_registered() || ir.has(op, Traits::GRAPH_REGIONS) {
            return;
        }
        for (index, &region) in ir.regions(op).iter().enumerate() {
            let fact =
                ir.cast::<scf::If>(op).map(|it| (it.condition(ir), Int::new(1, u128::from(index == 0))));
            let learnt = self.learn(fact);
            self.region(region);
            self.forget(learnt);
        }
    }

    fn region(&mut self, region: Region) {
        let ir = self.ir;
        let Some(entry) = ir.entry_block(region) else { return };
        if ir.next_block(entry).is_none() {
            return self.block(entry);
        }
        let graph = ir.analysis::<Graph>();
        let mut open: Vec<(Block, Option<Value>)> = Vec::new();
        for &block in graph.blocks(region) {
            while let Some((_, learnt)) = open.pop_if(|(above, _)| !graph.dominators.dominates(*above, block))
            {
                self.forget(learnt);
            }
            let fact = if let &[only] = graph.incoming(block) { learnt_from(ir, only) } else { None };
            open.push((block, self.learn(fact)));
            self.block(block);
        }
        open.into_iter().for_each(|(_, learnt)| self.forget(learnt));
    }

    fn block(&mut self, block: Block) {
        for op in self.ir.ops(block) {
            self.inside(op);
            if let Some(selector) = selector(self.ir, op) {
                let known = evaluate(self.ir, selector, &|it| self.facts.get(&it).copied());
                self.choices
                    .extend(known.or_else(|| any_selector(self.ir, block, op)).map(|known| (op, known)));
            }
        }
    }

    /// Adds a fact, and gives the value it is about unless that was known already.
    fn learn(&mut self, fact: Option<(Value, Int)>) -> Option<Value> {
        let (value, int) = fact.filter(|(value, _)| !self.facts.contains_key(value))?;
        self.facts.insert(value, int);
        Some(value)
    }

    fn forget(&mut self, learnt: Option<Value>) {
        if let Some(value) = learnt {
            self.facts.remove(&value);
        }
    }
}
