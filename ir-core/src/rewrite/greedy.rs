//! The greedy driver: folds, erases what is dead and applies patterns until nothing changes.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::constants::ConstantPool;
use super::{Change, Rewriter};
use crate::{AnyCanonicalize, Block, Folded, Op, OpKind, SideTable, Traits, Value};

type Pattern = Box<dyn Fn(Op, &mut Rewriter<'_>) -> bool + Send + Sync>;
type AnyPattern<'a> = &'a mut dyn FnMut(Op, &mut Rewriter<'_>) -> bool;

/// A set of rewrites to apply wherever they match, along with folding and the erasure of dead operations.
#[non_exhaustive]
pub struct Greedy {
    patterns: FxHashMap<u64, Vec<Pattern>>,
    /// Whether each operation's own [`Canonicalize`](crate::Canonicalize) is tried too.
    pub canonicalize: bool,
    /// Whether operations are first visited from the top down, or from the bottom up.
    pub top_down: bool,
    /// Whether unreachable blocks and unused block arguments are erased, and straight lines of blocks merged.
    pub simplify_regions: bool,
    /// How many times the operations may be swept, as simplifying regions uncovers more to do.
    pub max_sweeps: usize,
    /// How many rewrites may be made. `None` allows a number in proportion to the size of the IR.
    pub max_rewrites: Option<usize>,
}

/// What a [`Greedy`] run did.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct GreedyOutcome {
    /// How many operations were folded.
    pub folded: usize,
    /// How many dead operations were erased.
    pub erased: usize,
    /// How many times a pattern applied.
    pub rewritten: usize,
    /// The limit that stopped it before it had finished, if one did.
    pub stopped_by: Option<&'static str>,
}

impl Default for Greedy {
    fn default() -> Self {
        let patterns = FxHashMap::default();
        Self {
            patterns,
            canonicalize: false,
            top_down: true,
            simplify_regions: true,
            max_sweeps: 10,
            max_rewrites: None,
        }
    }
}

impl Greedy {
    /// Adds a pattern. It is given a rewriter just before the operation, and says if it changed anything.
    #[must_use]
    pub fn with<K: OpKind>(
        mut self,
        pattern: impl Fn(K, &mut Rewriter<'_>) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.patterns
            .entry(K::ID)
            .or_default()
            .push(Box::new(move |op, rewriter| pattern(K::wrap(op), rewriter)));
        self
    }

    /// Rewrites everything inside the rewriter's root, apart from nested isolated operations.
    pub fn run(&self, rewriter: &mut Rewriter<'_>) -> GreedyOutcome {
        self.drive(rewriter, None)
    }

    /// The same with one more pattern, which is tried first and on operations of every kind.
    pub fn run_with(&self, rewriter: &mut Rewriter<'_>, pattern: AnyPattern<'_>) -> GreedyOutcome {
        self.drive(rewriter, Some(pattern))
    }

    fn drive<'d>(&'d self, rewriter: &'d mut Rewriter<'_>, first: Option<AnyPattern<'d>>) -> GreedyOutcome {
        let budget = self.max_rewrites.unwrap_or(100 * rewriter.op_count() + 10_000);
        let (queue, queued, constants, outcome) = Default::default();
        let mut driver = Driver { config: self, first, rewriter, queue, queued, constants, outcome, budget };
        let was_watched = driver.rewriter.changes.replace(Vec::new());
        driver.run();
        driver.rewriter.changes = was_watched;
        driver.outcome
    }
}

struct Driver<'d, 'r> {
    config: &'d Greedy,
    first: Option<AnyPattern<'d>>,
    rewriter: &'d mut Rewriter<'r>,
    queue: VecDeque<Op>,
    queued: SideTable<Op, bool>,
    constants: ConstantPool,
    outcome: GreedyOutcome,
    budget: usize,
}

impl Driver<'_, '_> {
    fn run(&mut self) {
        // Unreachable code goes first, since its values may be defined in circles.
        self.simplify_regions();
        self.rewriter.watch();
        self.queue = self.rewriter.descendants(self.rewriter.root()).collect();
        self.queue.iter().for_each(|&op| self.queued[op] = true);
        if !self.config.top_down {
            self.queue.make_contiguous().reverse();
        }
        for _ in 0..self.config.max_sweeps {
            let version = self.rewriter.version();
            while let Some(op) = self.queue.pop_front() {
                if self.outcome.folded + self.outcome.rewritten >= self.budget {
                    self.outcome.stopped_by = Some("rewrites");
                    return;
                }
                self.queued[op] = false;
                if !self.rewriter.is_erased(op) {
                    self.visit(op);
                    self.take_changes();
                }
            }
            if self.rewriter.version() == version {
                return;
            }
            self.simplify_regions();
            self.revisit_branches();
            self.take_changes();
            if self.queue.is_empty() {
                return;
            }
        }
        self.outcome.stopped_by = Some("sweeps");
    }

    fn simplify_regions(&mut self) {
        if self.config.simplify_regions {
            self.rewriter.simplify_blocks();
        }
    }

    /// Queues each branch to a block that holds only a terminator, since nothing else tells it of that.
    fn revisit_branches(&mut self) {
        let ir = &**self.rewriter;
        let is_bare = |&block: &Block| ir.first_op(block) == ir.last_op(block);
        let blocks = ir.regions_with_branches().into_iter().flat_map(|region| ir.blocks(region));
        for branch in blocks
            .filter(|&block| ir.block_successors(block).iter().any(is_bare))
            .filter_map(|block| ir.last_op(block))
        {
            if !std::mem::replace(&mut self.queued[branch], true) {
                self.queue.push_back(branch);
            }
        }
    }

    #[inline]
    fn take_changes(&mut self) {
        let Some(mut changes) = self.rewriter.changes.take_if(|changes| !changes.is_empty()) else { return };
        for change in changes.drain(..) {
            let ir = &**self.rewriter;
            let mut enqueue = |op: Op| {
                let is_new = !std::mem::replace(&mut self.queued[op], true);
                self.queue.extend(is_new.then_some(op));
                is_new
            };
            match change {
                // An operation that was waiting anyway comes before its users, which are waiting too.
                Change::Modified(op) if !ir.is_erased(op) && op != ir.root() && enqueue(op) => {
                    ir.results(op)
                        .iter()
                        .flat_map(|result| ir.users(result))
                        .for_each(|user| _ = enqueue(user));
                }
                Change::Created(op) => _ = enqueue(op),
                Change::Unused(value) => {
                    _ = ir.defining_op(value).filter(|_| !ir.is_used(value)).map(enqueue)
                }
                Change::Modified(_) | Change::Erased(_) => {}
            }
        }
        self.rewriter.changes = Some(changes);
    }

    fn visit(&mut self, op: Op) {
        let rewriter = &mut *self.rewriter;
        if rewriter.is_dead(op) {
            // The operation around may now be dead too.
            let parent = rewriter.parent_op(op);
            rewriter.erase(op);
            parent.into_iter().for_each(|parent| rewriter.record(Change::Modified(parent)));
            self.outcome.erased += 1;
        } else if rewriter.has(op, Traits::CONSTANT) {
            self.constants.adopt(rewriter, op);
        } else if self.fold(op) {
            self.outcome.folded += 1;
        } else if self.apply_patterns(op) {
            self.outcome.rewritten += 1;
        }
    }

    fn fold(&mut self, op: Op) -> bool {
        let rewriter = &mut *self.rewriter;
        if let &[first, second] = rewriter.operands(op)
            && rewriter.has(op, Traits::COMMUTATIVE)
            && rewriter.constant(first).is_some()
            && rewriter.constant(second).is_none()
        {
            rewriter.set_operand(op, 0, second);
            rewriter.set_operand(op, 1, first);
        }
        let Some(folded) = rewriter.fold(op) else { return false };
        let values = rewriter.results(op).iter().zip(folded).map(|(result, folded)| match folded {
            Folded::Value(value) => Some(value),
            Folded::Constant(value) => self.constants.get(rewriter, op, value, rewriter.ty(result)),
        });
        let Some(values) = values.collect::<Option<SmallVec<[Value; 2]>>>() else { return false };
        rewriter.replace(op, &values);
        true
    }

    fn apply_patterns(&mut self, op: Op) -> bool {
        let rewriter = &mut *self.rewriter;
        if !rewriter.regions(op).is_empty() && uses_own_result(rewriter, op) {
            return false;
        }
        rewriter.before(op);
        let patterns = self.config.patterns.get(&rewriter.def(op).id).map_or(&[][..], Vec::as_slice);
        self.first.as_mut().is_some_and(|pattern| pattern(op, rewriter))
            || patterns.iter().any(|pattern| pattern(op, rewriter))
            || self.config.canonicalize
                && AnyCanonicalize::of(rewriter, op).is_some_and(|op| op.canonicalize(rewriter))
    }
}

/// In a graph region a loop or a conditional may pass on its own result, which could not then replace it.
fn uses_own_result(ir: &crate::Ir, op: Op) -> bool {
    let mut users = ir.results(op).iter().flat_map(|result| ir.users(result));
    users.any(|user| user == op || ir.ancestors(user).any(|outer| outer == op))
}
