//! `--reassociate`.

mod rank;
mod tree;

use rank::Ranks;
use terrace_analysis::loops::Loops;
use terrace_dialects::arith::{self, FastMath};
use terrace_dialects::quad;
use terrace_ir::pass::{Counter, Pass, PassContext};
use terrace_ir::{AttrClass, Block, Folded, Ir, Op, OpKind, Result, Rewriter, pass};
use tree::{Kind, Leaf, Tree};

/// Regroups sums, products, bitwise operations, minima and maxima, so that constants meet and what a loop
/// does not change is computed first, ready to be hoisted.
///
/// Operands are ranked by the innermost loop that changes them, and values carried round it come last.
/// Equal operands cancel or merge. The invariant part of a `quad.offset`'s index is moved into its base.
///
/// Regrouped integers lose `nsw` and `nuw`, so those that have them are not regrouped merely to put them in
/// order. Floats are regrouped only where every operation has `reassoc`, and lose `nnan` and `ninf`.
#[pass("reassociate", on = Func, accepts = any, produces = [arith, quad])]
pub(crate) struct Reassociate {
    /// Expressions regrouped
    regrouped: Counter,
    /// Addresses split into an invariant part and the rest
    addresses: Counter,
}

impl Pass for Reassociate {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        let loops = cx.analysis::<Loops>();
        let mut ranks = Ranks::new(cx, &loops);
        let ops: Vec<Op> = cx.descendants(cx.root()).collect();
        for op in ops {
            let Some(block) = (!cx.is_erased(op)).then(|| cx.parent_block(op)).flatten() else { continue };
            if let Some(offset) = cx.cast::<quad::Offset>(op) {
                if split_address(cx, &mut ranks, offset, block) {
                    self.addresses.add(1);
                    cx.remark(op, "moved the invariant part of the index into the base");
                }
            } else if let Some(tree) = Tree::rooted_at(cx, op) {
                self.regroup(cx, &mut ranks, &tree, block);
            }
        }
        Ok(())
    }
}

impl Reassociate {
    fn regroup(&self, cx: &mut PassContext<'_>, ranks: &mut Ranks<'_>, tree: &Tree, block: Block) {
        let (root, liberties) = (tree.ops[0], tree.liberties(cx));
        let ty = cx.ty(cx.result(root, 0));
        // Zero can be made only for a static shape, and a cycle of uses has no order to be put in.
        let is_cyclic = tree.leaves.iter().any(|leaf| cx.defining_op(leaf.value) == Some(root));
        if is_cyclic || ty.scalar() != ty && ty.as_vector().is_none() {
            return;
        }
        let Some(plan) = Plan::new(cx, ranks, tree, block) else { return };
        if tree.kind.is_float() && !liberties.reassoc {
            if plan.saves_work {
                cx.remark(root, "not regrouped: the floats lack 'reassoc'");
            }
            return;
        }
        if !plan.saves_work && tree.has_promises(cx) {
            return cx.remark(root, "not regrouped: it would lose its overflow flags and save nothing");
        }
        self.regrouped.add(1);
        cx.remark(root, format_args!("regrouped {} operands", tree.leaves.len()));
        cx.before(root);
        let mut combiner = Combiner { ranks, kind: tree.kind, liberties, last: None };
        let constant = combiner.all(cx, plan.constants);
        let (early, late) = plan.variables.split_at(plan.constant_at);
        let value = match combiner.all(cx, early.iter().copied().chain(constant).chain(late.iter().copied()))
        {
            Some(Leaf { value, is_subtracted: false, .. }) => value,
            negated => {
                let zero = Leaf { value: arith::int(cx, 0, ty), is_subtracted: false, depth: 0 };
                negated.map_or(zero, |negated| combiner.pair(cx, zero, negated)).value
            }
        };
        if let Some(last) = combiner.last.filter(|&last| cx.result(last, 0) == value) {
            cx.copy_annotations(root, last);
        }
        cx.replace(root, &[value]);
        tree.ops[1..].iter().for_each(|&op| cx.erase(op));
    }
}

/// The order in which to combine a tree's operands.
struct Plan {
    variables: Vec<Leaf>,
    constants: Vec<Leaf>,
    /// How many variables go before the constants.
    constant_at: usize,
    /// Something cancels, folds, or becomes invariant.
    saves_work: bool,
}

impl Plan {
    /// There is none for a tree that is in order already.
    fn new(ir: &Ir, ranks: &Ranks<'_>, tree: &Tree, block: Block) -> Option<Self> {
        let (constants, mut sorted): (Vec<Leaf>, Vec<Leaf>) =
            tree.leaves.iter().partition(|leaf| ir.constant(leaf.value).is_some());
        sorted.sort_by_cached_key(|leaf| (ranks.of(ir, leaf.value, block), std::cmp::Reverse(leaf.depth)));
        let mut variables: Vec<Leaf> = Vec::new();
        for leaf in sorted {
            match (variables.last().filter(|last| last.value == leaf.value), tree.kind) {
                (Some(same), Kind::Sum) if same.is_subtracted != leaf.is_subtracted => _ = variables.pop(),
                (Some(_), Kind::Xor) => _ = variables.pop(),
                (Some(_), kind) if kind.is_idempotent() => {}
                _ => variables.push(leaf),
            }
        }
        let level = |leaf: &Leaf| ranks.of(ir, leaf.value, block).level;
        let invariants = variables.iter().take_while(|leaf| level(leaf) < ranks.level(block)).count();
        // A constant costs nothing among invariants. Otherwise it goes last, where other passes look for it.
        let outermost = variables.iter().take_while(|leaf| level(leaf) == level(&variables[0])).count();
        let constant_at = if invariants > 0 { outermost } else { variables.len() };

        let shrinks = variables.len() + constants.len().min(1) < tree.leaves.len();
        let order = || variables[..constant_at].iter().chain(&constants).chain(&variables[constant_at..]);
        let is_in_place =
            |(position, leaf): (usize, &Leaf)| leaf.depth == tree.leaves.len() - position.max(1);
        let fixed = if invariants > 0 { invariants + constants.len() } else { 0 };
        let groups =
            fixed > 1 && fixed < tree.leaves.len() && !order().enumerate().skip(fixed).all(is_in_place);
        let changes = shrinks && tree.ops.len() > 1 || !shrinks && !order().enumerate().all(is_in_place);
        changes.then_some(Self { variables, constants, constant_at, saves_work: shrinks || groups })
    }
}

/// Makes the operations of a regrouped tree.
struct Combiner<'a, 'loops> {
    ranks: &'a mut Ranks<'loops>,
    kind: Kind,
    liberties: FastMath,
    last: Option<Op>,
}

impl Combiner<'_, '_> {
    fn all(&mut self, b: &mut Rewriter<'_>, leaves: impl IntoIterator<Item = Leaf>) -> Option<Leaf> {
        leaves.into_iter().reduce(|first, second| self.pair(b, first, second))
    }

    fn pair(&mut self, b: &mut Rewriter<'_>, first: Leaf, second: Leaf) -> Leaf {
        let subtracts = first.is_subtracted != second.is_subtracted;
        let (lhs, rhs) = if subtracts && first.is_subtracted { (second, first) } else { (first, second) };
        let op = self.kind.build(b, lhs.value, rhs.value, subtracts);
        if self.kind.is_float() {
            b.set_attribute(op, "fastmath", Some(FastMath::make(self.liberties, b.context())));
        }
        let result = b.result(op, 0);
        let folded = b.fold(op).and_then(|folded| match folded[0] {
            Folded::Value(value) => Some(value),
            Folded::Constant(value) => b.create_constant(value, b.ty(result)),
        });
        if folded.is_some() {
            b.erase(op);
        } else {
            self.last = Some(op);
        }
        let value = folded.unwrap_or(result);
        b.defining_op(value).into_iter().for_each(|op| self.ranks.add(b, op));
        Leaf { value, ..lhs }
    }
}

/// Makes `base + (early + late)` into `(base + early) + late`, if the first sum is then invariant.
fn split_address(b: &mut Rewriter<'_>, ranks: &mut Ranks<'_>, offset: quad::Offset, block: Block) -> bool {
    let (base, index) = (offset.base(b), offset.index(b));
    let Some(sum) = b.defined_by::<arith::AddI>(index) else { return false };
    let level = |value| ranks.of(b, value, block).level;
    let mut parts = [sum.lhs(b), sum.rhs(b)];
    parts.sort_by_key(|&part| level(part));
    let [early, late] = parts;
    // A constant is better left where it can become part of an addressing mode.
    if level(base).max(level(early)) >= level(late) || b.constant(early).is_some() {
        return false;
    }
    b.before(offset);
    let nearer = quad::Offset::build(b, base, early);
    nearer.set_scale(b, offset.scale(b));
    ranks.add(b, nearer.op());
    b.set_operands(offset.op(), &[nearer.result(b), late]);
    offset.set_inbounds(b, false);
    if b.is_dead(sum.op()) {
        b.erase(sum);
    }
    true
}
