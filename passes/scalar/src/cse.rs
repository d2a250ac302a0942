//! `--cse`.

use std::hash::{Hash, Hasher};

use hashbrown::HashTable;
use rustc_hash::FxHasher;
use terrace_ir::pass::{Counter, Pass, PassContext};
use terrace_ir::{Block, Dominators, EffectKind, Ir, Op, Region, Result, Rewriter, Traits, Value, pass};

/// Replaces an operation by an identical one that dominates it, and erases dead operations.
///
/// An operation that reads memory is replaced only within a block, and only if nothing between the two
/// may write any memory at all.
#[pass("cse", on = Any, accepts = any, produces = any)]
#[allow(clippy::upper_case_acronyms, reason = "dumps of the IR are headed as in mlir-opt")]
pub(crate) struct CSE {
    /// Operations replaced by an earlier one
    replaced: Counter,
    /// Dead operations erased
    erased: Counter,
}

impl Pass for CSE {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        let root = cx.root();
        let mut walk = Walk::default();
        walk.inside(cx, root);
        let Walk { replaced, erased, .. } = walk;
        self.replaced.add(replaced);
        self.erased.add(erased);
        if replaced + erased > 0 {
            cx.remark(
                root,
                format_args!("replaced {replaced} repeated operations and erased {erased} dead ones"),
            );
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Known {
    hash: u64,
    op: Op,
    /// The state of memory it read; 0 if it reads none.
    memory: u32,
}

#[derive(Default)]
struct Walk {
    available: HashTable<Known>,
    /// What has been made available, innermost scope last.
    trail: Vec<Known>,
    dominators: Dominators,
    /// Changes at each block, and at each operation that may write.
    memory: u32,
    replaced: usize,
    erased: usize,
}

impl Walk {
    fn inside(&mut self, rewriter: &mut Rewriter<'_>, op: Op) {
        // An unknown operation may be isolated from above.
        let hidden = (!rewriter.def(op).is_registered()).then(|| std::mem::take(&mut self.available));
        for index in 0..rewriter.regions(op).len() {
            self.region(rewriter, rewriter.regions(op)[index]);
        }
        if let Some(hidden) = hidden {
            self.available = hidden;
        }
    }

    fn region(&mut self, rewriter: &mut Rewriter<'_>, region: Region) {
        let Some(entry) = rewriter.entry_block(region) else { return };
        let outer = self.trail.len();
        if rewriter.next_block(entry).is_none() {
            self.block(rewriter, entry);
        } else {
            let mut open: Vec<(Block, usize)> = Vec::new();
            for block in self.dominators.add_region(rewriter, region) {
                while let Some((_, mark)) =
                    open.pop_if(|(above, _)| !self.dominators.dominates(*above, block))
                {
                    self.forget_since(mark);
                }
                open.push((block, self.trail.len()));
                self.block(rewriter, block);
            }
        }
        if rewriter.regions(rewriter.root()) != [region] {
            self.forget_since(outer);
        }
    }

    fn forget_since(&mut self, mark: usize) {
        for known in self.trail.drain(mark..) {
            if let Ok(entry) = self.available.find_entry(known.hash, |other| other.op == known.op) {
                entry.remove();
            }
        }
    }

    fn block(&mut self, rewriter: &mut Rewriter<'_>, block: Block) {
        self.memory += 1;
        let mut next = rewriter.first_op(block);
        while let Some(op) = next {
            next = rewriter.next_op(op);
            if rewriter.is_dead(op) {
                rewriter.erase(op);
                self.erased += 1;
            } else if !rewriter.regions(op).is_empty() {
                self.inside(rewriter, op);
                self.memory += 1;
            } else if rewriter.is_free_of_effects(op) {
                self.deduplicate(rewriter, op, 0);
            } else if rewriter.all_effects(op, |effect| effect.kind == EffectKind::Read) {
                self.deduplicate(rewriter, op, self.memory);
            } else {
                self.memory += 1;
            }
        }
    }

    fn deduplicate(&mut self, rewriter: &mut Rewriter<'_>, op: Op, memory: u32) {
        if rewriter.results(op).is_empty() || rewriter.has(op, Traits::TERMINATOR) {
            return;
        }
        let hash = hash(rewriter, op, memory);
        let is_same =
            |known: &Known| known.hash == hash && known.memory == memory && same(rewriter, known.op, op);
        if let Some(earlier) = self.available.find(hash, is_same) {
            rewriter.replace_with_op(op, earlier.op);
            self.replaced += 1;
        } else {
            let known = Known { hash, op, memory };
            self.available.insert_unique(hash, known, |known| known.hash);
            self.trail.push(known);
        }
    }
}

/// The operands of a commutative operation, in a fixed order.
fn sorted_pair(ir: &Ir, op: Op) -> Option<[Value; 2]> {
    match *ir.operands(op) {
        [first, second] if ir.has(op, Traits::COMMUTATIVE) => Some([first.min(second), first.max(second)]),
        _ => None,
    }
}

fn hash(ir: &Ir, op: Op, memory: u32) -> u64 {
    let mut hasher = FxHasher::default();
    (std::ptr::from_ref(ir.def(op)), memory, ir.ty(ir.result(op, 0))).hash(&mut hasher);
    sorted_pair(ir, op).as_ref().map_or(ir.operands(op), |pair| pair).hash(&mut hasher);
    ir.stored_attributes(op).for_each(|attribute| attribute.hash(&mut hasher));
    hasher.finish()
}

fn same(ir: &Ir, first: Op, second: Op) -> bool {
    let types = |op| ir.results(op).iter().map(|result| ir.ty(result));
    std::ptr::eq(ir.def(first), ir.def(second))
        && (ir.operands(first) == ir.operands(second)
            || sorted_pair(ir, first).is_some_and(|pair| Some(pair) == sorted_pair(ir, second)))
        && ir.same_attributes(first, second)
        && types(first).eq(types(second))
}
