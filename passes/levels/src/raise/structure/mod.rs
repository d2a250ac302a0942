//! Branches as `scf.if` and `scf.while`. A block takes in the blocks that only it leads to, for as long as it is
//! left with at most two places to go; one that then goes to itself is a loop. Nothing is copied.

mod build;

use rustc_hash::FxHashSet;
use terrace_analysis::affine_inputs::AffineInputs;
use terrace_analysis::loops::Loops;
use terrace_dialects::cf;
use terrace_ir::{AnyBranch, Block, Ir, Op, Point, Region, Rewriter, SideTable, Traits, Value};

/// How deep the new operations may nest, which bounds how often any operation is moved.
const HIGHEST: u32 = 24;

#[derive(Clone, Copy, Default)]
struct Node {
    edges_in: usize,
    /// For the header of a loop, how many of those come from outside the loop.
    entries: Option<usize>,
    /// How many loops are around it.
    depth: usize,
    height: u32,
    is_wanted: bool,
    /// Whether it defines a symbol of an affine operation, and so must stay directly in the function.
    is_pinned: bool,
    /// A short cut along the blocks that always follow it.
    ahead: Option<Stretch>,
}

/// Blocks that always follow each other, up to but without `end`.
#[derive(Clone, Copy)]
struct Stretch {
    end: Block,
    height: u32,
    is_pinned: bool,
}

/// What a block could take in on one side of its branch.
struct Arm {
    /// Where control goes after it.
    targets: Vec<Block>,
    height: u32,
}

struct Reducer<'a, 'r> {
    r: &'a mut Rewriter<'r>,
    body: Region,
    nodes: SideTable<Block, Node>,
    made: FxHashSet<Op>,
}

/// Where a branch goes, and what it passes.
type Edge = (Block, Vec<Value>);

fn edges(ir: &Ir, block: Block) -> Option<Vec<Edge>> {
    let op = ir.last_op(block).filter(|&op| ir.is::<cf::Br>(op) || ir.is::<cf::CondBr>(op))?;
    let branch = AnyBranch::of(ir, op)?;
    let passed = |index| ir.operands(op)[branch.successor_operands(ir, index)].to_vec();
    Some(ir.successors(op).iter().enumerate().map(|(index, &to)| (to, passed(index))).collect())
}

/// Structures the `wanted` blocks of the function's body, and gives the operations made.
pub(super) fn structure(r: &mut Rewriter<'_>, body: Region, wanted: impl Fn(Block) -> bool) -> FxHashSet<Op> {
    let mut nodes = SideTable::<Block, Node>::default();
    let symbols = r.analysis::<AffineInputs>();
    for block in r.blocks(body) {
        let results = r.ops(block).filter(|&op| !r.has(op, Traits::CONSTANT)).flat_map(|op| r.results(op));
        nodes[block].is_pinned =
            results.chain(r.arguments(block).iter().copied()).any(|value| symbols.needs(value));
        nodes[block].is_wanted = wanted(block);
        r.block_successors(block).iter().for_each(|&next| nodes[next].edges_in += 1);
    }
    let mut reducer = Reducer { r, body, nodes, made: FxHashSet::default() };
    // Flags that say which way to go on are a last resort.
    for uses_flags in [false, true] {
        let order = postorder(reducer.r, body);
        let has_choice =
            |&block: &Block| reducer.nodes[block].is_wanted && reducer.r.block_successors(block).len() == 2;
        if !order.iter().any(has_choice) {
            break;
        }
        let loops = reducer.r.analysis::<Loops>();
        for &block in &order {
            reducer.nodes[block].entries = loops.headed_by(block).map(|id| loops[id].entries.len());
            reducer.nodes[block].depth = loops.of_block(block).map_or(0, |id| loops[id].depth + 1);
        }
        for block in order {
            while reducer.nodes[block].is_wanted && reducer.reduce(block, uses_flags) {}
        }
    }
    reducer.r.simplify_blocks();
    reducer.made
}

fn postorder(ir: &Ir, region: Region) -> Vec<Block> {
    let (mut order, mut seen) = (Vec::new(), SideTable::<Block, bool>::default());
    let mut path =
        Vec::from_iter(ir.entry_block(region).map(|entry| (entry, ir.block_successors(entry).iter())));
    while let Some((block, successors)) = path.last_mut() {
        match successors.find(|&&next| !std::mem::replace(&mut seen[next], true)) {
            Some(&next) => path.push((next, ir.block_successors(next).iter())),
            None => {
                order.push(*block);
                path.pop();
            }
        }
    }
    order
}

impl Reducer<'_, '_> {
    /// Takes one step at the block, if there is one to take.
    fn reduce(&mut self, block: Block, uses_flags: bool) -> bool {
        let node = self.nodes[block];
        if node.entries.is_some_and(|entries| node.edges_in > entries) {
            self.lengthen(block);
        }
        let Some(Ok(ways)) = edges(self.r, block).map(<[Edge; 2]>::try_from) else { return false };
        let onward = [0, 1].map(|side| self.arm(block, ways[side].0));
        let goes_back = |side: usize| {
            ways[side].0 == block || onward[side].as_ref().is_some_and(|arm| arm.targets == [block])
        };
        if let Some(side) = (0..2).find(|&side| goes_back(side) && !goes_back(1 - side)) {
            let can_move = !self.nodes[block].is_pinned && self.nodes[block].height < HIGHEST;
            return can_move && self.make_loop(block, ways, side);
        }
        let mut best: Option<([bool; 2], Vec<Block>)> = None;
        for takes in [[true, true], [true, false], [false, true], [false, false]] {
            let ends = |side: usize| {
                if takes[side] {
                    Some(onward[side].as_ref()?.targets.clone())
                } else {
                    Some(vec![ways[side].0])
                }
            };
            let Some((mut targets, others)) = ends(0).zip(ends(1)) else { continue };
            // As with `a && b`: the arm chooses again, and nothing but its choice is passed on.
            let is_test = (0..2)
                .all(|side| !takes[side] || onward[side].as_ref().is_some_and(|arm| arm.targets.len() == 2));
            let leaves_loop = |side: usize| {
                self.nodes[ways[side].0].depth < node.depth
                    && onward[side].as_ref().is_some_and(|arm| arm.height > 0)
            };
            targets.extend(others.into_iter().filter(|other| !targets.contains(other)).collect::<Vec<_>>());
            let is_allowed = targets.len() == 1
                || targets.len() == 2
                    && takes != [false; 2]
                    && (is_test || uses_flags)
                    && !(0..2).any(|side| takes[side] && leaves_loop(side));
            if is_allowed && best.as_ref().is_none_or(|best| targets.len() < best.1.len()) {
                best = Some((takes, targets));
            }
        }
        best.map(|(takes, targets)| self.make_choice(block, ways, takes, &targets)).is_some()
    }

    /// The block that always follows this one, and nothing else.
    fn follower(&self, block: Block) -> Option<Block> {
        let next = self.r.cast::<cf::Br>(self.r.last_op(block)?)?.dest(self.r);
        (next != block && self.nodes[next].edges_in == 1).then_some(next)
    }

    /// Appends the blocks that always follow this one.
    fn lengthen(&mut self, block: Block) {
        while let Some(next) = self.follower(block) {
            let jump = self.r.last_op(block).expect("it ends with a branch");
            let (passed, absorbed) = (self.r.operands(jump).to_vec(), self.nodes[next]);
            self.r.erase(jump);
            self.r.inline_block(next, Point::End(block), &passed);
            let node = &mut self.nodes[block];
            (node.height, node.is_pinned, node.ahead) =
                (node.height.max(absorbed.height), node.is_pinned || absorbed.is_pinned, None);
        }
    }

    /// What [`Self::lengthen`] would append. An arm may be all the rest of the function and is seldom taken then,
    /// so to join its blocks just to look at them would take quadratic time.
    fn stretch_from(&mut self, first: Block) -> Stretch {
        let mut whole = Stretch { end: first, height: 0, is_pinned: false };
        while let Some(next) = self.follower(whole.end) {
            let Node { ahead, height, is_pinned, .. } = self.nodes[whole.end];
            let Stretch { end, height, is_pinned } =
                ahead.unwrap_or(Stretch { end: next, height, is_pinned });
            whole =
                Stretch { end, height: height.max(whole.height), is_pinned: is_pinned || whole.is_pinned };
        }
        self.nodes[first].ahead = Some(whole).filter(|whole| whole.end != first);
        whole
    }

    /// The arm that starts with `first`, if `head` can take that in.
    fn arm(&mut self, head: Block, first: Block) -> Option<Arm> {
        if first == head || self.nodes[first].edges_in != 1 || !self.nodes[first].is_wanted {
            return None;
        }
        let stretch = self.stretch_from(first);
        let targets: Vec<Block> = edges(self.r, stretch.end)?.into_iter().map(|edge| edge.0).collect();
        let last = self.nodes[stretch.end];
        let (height, is_pinned) = (stretch.height.max(last.height), stretch.is_pinned || last.is_pinned);
        (!is_pinned && height < HIGHEST && targets.get(1) != targets.first())
            .then_some(Arm { targets, height })
    }
}
