//! `--lazy-code-motion`, after Knoop, Rüthing and Steffen, with insertions on edges.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use terrace_analysis::alias::CallEffects;
use terrace_analysis::expressions::{Anticipated, Available, Expressions};
use terrace_analysis::flow_order::{FlowOrder, has_body};
use terrace_dataflow::{
    BitSet, Direction, Facts, FlowGraph, GenKill, Intersection, Step, Strategy, Target, Transfer, solve_by,
};
use terrace_ir::pass::{Counter, Pass, PassContext, Survey};
use terrace_ir::{Ir, Op, Result, pass};

use super::motion::{Motion, Site, movable_expressions};

/// Removes partial redundancies: evaluates each expression or load as seldom as is safe, and then as late.
///
/// No path gains an evaluation. Critical edges are split where an evaluation goes on them, and a conditional
/// gets an `else` region. An operation that can trap is never moved above a store, a call with effects, output,
/// a check, or a loop that may never end. Expressions are told apart by their SSA operands, so `--gvn` should
/// run first. An expression is left alone if it would have to go on an edge of a structured loop that has no
/// room for code, such as the one that skips an `scf.for`, or if an affine operation depends on it.
#[pass("lazy-code-motion", on = Function, accepts = any, produces = any)]
pub(crate) struct LazyCodeMotion {
    /// Evaluate as early as is safe instead: just as seldom, but with values live for longer
    busy: bool,
    /// The most rounds; an expression can follow its operand only in the round after that has moved
    #[default(4)]
    max_rounds: usize,
    /// Evaluations inserted
    inserted: Counter,
    /// Evaluations removed
    removed: Counter,
}

impl Pass for LazyCodeMotion {
    const SURVEY: Option<Survey> = Some(CallEffects::survey);

    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        for _ in 0..if self.busy { 1 } else { self.max_rounds } {
            let (order, graph) = (cx.analysis::<FlowOrder>(), cx.analysis::<FlowGraph>());
            let cycles = Cycles::new(&order, &graph);
            let expressions = movable_expressions(cx, |ir, ops| {
                let may_repeat = ops.len() > 1 || cycles.may_repeat(ir, &order, ops[0]);
                !ir.operands(ops[0]).is_empty() && (self.busy || may_repeat)
            });
            if expressions.count() == 0 {
                break;
            }
            let earliest = Earliest::new(cx, &order, &graph, &expressions);
            let motion =
                if self.busy { earliest.busy(cx, &order, &graph) } else { earliest.lazy(cx, &order, &graph) };
            let (inserted, removed) = motion.apply(cx, &expressions);
            self.inserted.add(inserted);
            self.removed.add(removed);
            if removed == 0 {
                break;
            }
        }
        Ok(())
    }
}

/// The positions that edges go back to, in order.
struct Cycles(Vec<usize>);

impl Cycles {
    fn new(order: &FlowOrder, graph: &FlowGraph) -> Self {
        let back = graph.transfers().filter(|edge| order.goes_back(edge));
        let mut starts: Vec<usize> = back.map(|edge| order.of_target(edge.to)).collect();
        starts.sort_unstable();
        Self(starts)
    }

    /// Whether `op` may run twice on the same operands: only if a cycle starts between them and it.
    fn may_repeat(&self, ir: &Ir, order: &FlowOrder, op: Op) -> bool {
        let defined = ir.operands(op).iter().map(|&operand| order.of_value(ir, operand)).max().unwrap_or(0);
        self.0
            .get(self.0.partition_point(|&start| start <= defined))
            .is_some_and(|&start| start < order.of_op(op))
    }
}

/// Where expressions are first anticipated, and not available.
struct Earliest<'a> {
    expressions: &'a Expressions,
    at_entry: BitSet<usize>,
    after: FxHashMap<Op, BitSet<usize>>,
    /// For every edge that can be reached.
    along: FxHashMap<&'a Transfer, BitSet<usize>>,
    /// The occurrences that can be reached.
    occurrences: Vec<Op>,
}

fn difference<M, N>(set: &BitSet<usize, M>, other: &BitSet<usize, N>) -> BitSet<usize> {
    let mut difference = BitSet::new();
    difference.union_with(set);
    difference.subtract(other);
    difference
}

impl<'a> Earliest<'a> {
    fn new(ir: &Ir, order: &FlowOrder, graph: &'a FlowGraph, expressions: &'a Expressions) -> Self {
        let available = solve_by(ir, Available::new(expressions), Strategy::default());
        let anticipated = solve_by(ir, Anticipated(expressions), Strategy::default());
        let (mut available, mut anticipated) = (available.cursor(ir), anticipated.cursor(ir));
        let (at_entry, after, along, occurrences) = Default::default();
        let mut this = Self { expressions, at_entry, after, along, occurrences };
        if let Some(first) = order.ops().next().and_then(|first| anticipated.before(first)) {
            this.at_entry.union_with(first);
        }
        // What is wanted at a point, and cannot be had by moving it up past `op`.
        let stopped =
            |op, wanted: Option<&BitSet<usize, Intersection>>, mut movable: BitSet<usize, Intersection>| {
                expressions.kill_blocked(ir, Step::Op(op), &mut movable);
                wanted.map(|wanted| difference(wanted, &movable)).unwrap_or_default()
            };
        for op in order.ops() {
            if let Some(next) = ir.next_op(op).filter(|_| !has_body(ir, op)) {
                let Some(available) = available.after(op) else { continue };
                this.occurrences.extend(expressions.of(op).map(|_| op));
                let movable = anticipated.after(op).cloned().unwrap_or_default();
                let earliest = difference(&stopped(op, anticipated.before(next), movable), available);
                this.after.extend((!earliest.is_empty()).then_some((op, earliest)));
                continue;
            }
            for edge in graph.transfers_from(op) {
                let Some(available) = available.along(edge) else { continue };
                let movable = anticipated.at_source(edge).cloned().unwrap_or_default();
                let stopped = stopped(op, anticipated.at_target(edge.to), movable);
                this.along.insert(edge, difference(&stopped, &available));
            }
        }
        this
    }

    /// Inserts at the earliest points, which makes every occurrence redundant.
    fn busy(self, ir: &Ir, order: &FlowOrder, graph: &FlowGraph) -> Motion {
        let mut motion = Motion::default();
        order.ops().take(1).for_each(|first| motion.insert(Site::Before(first), self.at_entry.clone()));
        for (next, earliest) in order.ops().filter_map(|op| ir.next_op(op).zip(self.after.get(&op))) {
            motion.insert(Site::Before(next), earliest.clone());
        }
        let mut arrivals: IndexMap<Target, Vec<(&Transfer, &BitSet<usize>)>, FxBuildHasher> =
            IndexMap::default();
        for (edge, earliest) in graph.transfers().filter_map(|edge| Some((edge, self.along.get(edge)?))) {
            arrivals.entry(edge.to).or_default().push((edge, earliest));
        }
        for (target, edges) in arrivals {
            let mut common = edges[0].1.clone();
            edges.iter().for_each(|(_, earliest)| _ = common.intersect_with(earliest));
            for (edge, earliest) in edges {
                motion.insert(Site::on(ir, graph, edge), difference(earliest, &common));
            }
            match target {
                Target::Block(block) => {
                    ir.first_op(block).map(|first| motion.insert(Site::Before(first), common))
                }
                Target::After(op) => ir.next_op(op).map(|next| motion.insert(Site::Before(next), common)),
            };
        }
        Motion { redundant: self.occurrences, ..motion }
    }

    /// Delays each insertion until it meets an occurrence, which then stays, or a path that has none to make.
    fn lazy(&self, ir: &Ir, order: &FlowOrder, graph: &FlowGraph) -> Motion {
        let delayed = solve_by(ir, Delayed(self), Strategy::default());
        let mut delayed = delayed.cursor(ir);
        let mut motion = Motion::default();
        for edge in graph.transfers().filter(|edge| order.of_op(edge.from) > 0) {
            if let (Some(along), Some(beyond)) = (delayed.along(edge), delayed.at_target(edge.to)) {
                motion.insert(Site::on(ir, graph, edge), difference(&along, beyond));
            }
        }
        let is_redundant = |&op: &Op| {
            delayed
                .before(op)
                .zip(self.expressions.of(op))
                .is_some_and(|(delayed, own)| !delayed.contains(own))
        };
        motion.redundant = self.occurrences.iter().copied().filter(is_redundant).collect();
        motion
    }
}

/// The expressions that every path has an earliest point of, and no occurrence since.
struct Delayed<'a>(&'a Earliest<'a>);

impl GenKill for Delayed<'_> {
    type Fact = usize;
    type Meet = Intersection;
    const DIRECTION: Direction = Direction::Forward;

    fn at_boundary(&self, _: &Ir, delayed: &mut impl Facts<usize>) {
        delayed.add_all(&self.0.at_entry);
    }

    fn at_op(&self, _: &Ir, op: Op, delayed: &mut impl Facts<usize>) {
        self.0.expressions.of(op).into_iter().for_each(|expression| delayed.kill(expression));
        self.0.after.get(&op).into_iter().for_each(|earliest| delayed.add_all(earliest));
    }

    fn at_transfer(&self, _: &Ir, edge: &Transfer, delayed: &mut impl Facts<usize>) {
        self.0.along.get(edge).into_iter().for_each(|earliest| delayed.add_all(earliest));
    }
}
