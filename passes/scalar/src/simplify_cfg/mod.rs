//! `--simplify-cfg`.

mod arguments;
mod cloning;
mod edges;
mod known;
mod selects;
mod tails;
mod while_loops;

use edges::Graph;
pub(crate) use selects::is_selectable;
use terrace_dialects::{cf, scf};
use terrace_ir::pass::{Counter, Pass, PassContext};
use terrace_ir::{EffectKind, Ir, Op, OpKind, Region, Result, Traits, pass};

/// Simplifies branches and structured control flow.
///
/// First come the steps that shrink the code, repeated while they find something to do. Branches and
/// conditionals whose outcome is a constant, or follows from an earlier test, are folded. Unreachable blocks
/// go, straight lines of blocks are merged, and jumps go past empty blocks. Block arguments that are unused,
/// always the same value, or always equal to another argument are removed. Operations that end several
/// predecessors of a block, or both arms of an `scf.if`, are kept once (cross-jumping). A small diamond or
/// `scf.if` becomes selects if all of it is safe to speculate and it has no branch weights.
///
/// Then come those that copy it, once each. A small block is cloned for the predecessors that decide where it
/// branches, so that they go straight there. A loop that tests at its top is rotated to test at its bottom,
/// with a copy of the test before it; an `scf.while` gets an `scf.if` around it in the same way.
///
/// Checks that trap are merged only if they report the same location.
#[pass("simplify-cfg", on = Function, accepts = any, produces = [arith, cf, scf])]
pub(crate) struct SimplifyCfg {
    /// Whether to fold branches whose outcome is known
    #[default(true)]
    fold_branches: bool,
    /// Whether to jump past empty blocks
    #[default(true)]
    forward_blocks: bool,
    /// Whether to remove redundant block arguments
    #[default(true)]
    merge_arguments: bool,
    /// Whether to merge common tails
    #[default(true)]
    cross_jump: bool,
    /// The most operations merged at a time
    #[default(64)]
    max_tail_size: usize,
    /// Whether to turn diamonds and conditionals into selects
    #[default(true)]
    selects: bool,
    /// The most operations, selects included, that take the place of a diamond
    #[default(4)]
    max_select_size: usize,
    /// Whether to clone blocks for the predecessors that decide their branch
    #[default(true)]
    clone_blocks: bool,
    /// The most operations in a block that is cloned
    #[default(8)]
    max_clone_size: usize,
    /// Whether to rotate loops of branches
    #[default(true)]
    rotate_loops: bool,
    /// Whether to rotate `scf.while` loops
    #[default(true)]
    rotate_while: bool,
    /// The most operations in a test that rotation copies
    #[default(16)]
    max_rotate_size: usize,
    /// The most rounds of the shrinking steps
    #[default(8)]
    max_iterations: usize,
    /// Branches and conditionals whose outcome was known
    folded: Counter,
    /// Branches taken past an empty block
    forwarded: Counter,
    /// Redundant block arguments replaced
    arguments_replaced: Counter,
    /// Operations saved by merging tails
    cross_jumped: Counter,
    /// Diamonds and conditionals turned into selects
    flattened: Counter,
    /// Blocks cloned
    cloned: Counter,
    /// Loops rotated
    rotated: Counter,
}

impl Pass for SimplifyCfg {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        self.shrink(cx, self.cross_jump);
        let version = cx.version();
        self.in_graphs(cx, cloning::clone_blocks);
        if self.rotate_while {
            inner_first(cx).into_iter().for_each(|op| while_loops::rotate(self, cx, op));
        }
        if cx.version() != version {
            // Cross-jumping would undo the copying.
            self.shrink(cx, false);
        }
        if self.selects {
            selects::explain_the_rest(self, cx);
        }
        Ok(())
    }
}

/// A way of shrinking the code. It needs all blocks to be reachable.
type Step<'a> = &'a dyn Fn(&mut PassContext<'_>);

impl SimplifyCfg {
    /// Takes the steps in turn, until each has found nothing to do since the last change.
    fn shrink(&self, cx: &mut PassContext<'_>, cross_jump: bool) {
        let steps: [(bool, Step<'_>); 6] = [
            (self.merge_arguments, &|cx| self.in_graphs(cx, arguments::replace_redundant)),
            (self.fold_branches, &|cx| known::fold_branches(self, cx)),
            (self.forward_blocks, &|cx| self.in_regions(cx, Self::skip_empty_blocks)),
            (cross_jump, &|cx| self.in_regions(cx, tails::merge_in_blocks)),
            (self.selects, &|cx| self.in_graphs(cx, selects::flatten_diamonds)),
            (cross_jump || self.selects, &|cx| self.shrink_conditionals(cx, cross_jump)),
        ];
        cx.simplify_blocks();
        let mut idle = 0;
        for (is_wanted, step) in steps.iter().cycle().take(self.max_iterations.saturating_mul(steps.len())) {
            let version = cx.version();
            if *is_wanted {
                step(cx);
            }
            idle = if cx.version() == version { idle + 1 } else { 0 };
            if idle == 0 {
                cx.simplify_blocks();
            } else if idle == steps.len() {
                break;
            }
        }
    }

    fn in_regions(&self, cx: &mut PassContext<'_>, run: fn(&Self, &mut PassContext<'_>, Region)) {
        for region in editable_regions(cx) {
            run(self, cx, region);
        }
    }

    /// The graph is made once, since the work on one region leaves the branches of the others alone.
    fn in_graphs(&self, cx: &mut PassContext<'_>, run: fn(&Self, &mut PassContext<'_>, &Graph, Region)) {
        let mut graph = None;
        for region in editable_regions(cx) {
            let graph = graph.get_or_insert_with(|| cx.analysis::<Graph>());
            if cx.region_op(region).is_some() {
                run(self, cx, graph, region);
            }
        }
    }

    fn skip_empty_blocks(&self, cx: &mut PassContext<'_>, region: Region) {
        let ends: Vec<Op> = cx.blocks(region).filter_map(|block| cx.last_op(block)).collect();
        for end in ends.into_iter().rev() {
            if cf::can_set_successor_operands(cx, end) && cf::skip_detours(cx, end) {
                cx.remark(end, "jumped past an empty block");
                self.forwarded.add(1);
            }
        }
    }

    fn shrink_conditionals(&self, cx: &mut PassContext<'_>, cross_jump: bool) {
        for mut op in inner_first::<scf::If>(cx) {
            if cross_jump {
                op = tails::merge_in_if(self, cx, op);
            }
            if self.selects {
                selects::flatten_if(self, cx, op);
            }
        }
    }
}

/// The operations of one kind, each after those inside it.
fn inner_first<K: OpKind>(ir: &Ir) -> Vec<K> {
    let mut ops: Vec<K> = ir.descendants(ir.root()).filter_map(|op| ir.cast(op)).collect();
    ops.reverse();
    ops
}

/// The regions with branches in which block arguments and other values can stand for each other. Below the
/// top of an affine scope, only the latter can be dimensions and symbols.
fn editable_regions(ir: &Ir) -> Vec<Region> {
    let is_editable = |op| {
        ir.def(op).is_registered()
            && (ir.has(op, Traits::AFFINE_SCOPE) || !ir.descendants(op).any(|inner| is_affine(ir, inner)))
    };
    ir.regions_with_branches().into_iter().filter(|&it| ir.region_op(it).is_some_and(is_editable)).collect()
}

fn is_affine(ir: &Ir, op: Op) -> bool {
    ir.def(op).dialect() == "affine"
}

/// What copying or speculating these operations costs. Constants and terminators are free.
fn cost(ir: &Ir, ops: impl Iterator<Item = Op>) -> usize {
    ops.filter(|&op| !ir.has(op, Traits::CONSTANT) && !ir.has(op, Traits::TERMINATOR)).count()
}

fn allocates(ir: &Ir, op: Op) -> bool {
    ir.own_effects(op).is_some_and(|effects| effects.iter().any(|effect| effect.kind == EffectKind::Allocate))
}
