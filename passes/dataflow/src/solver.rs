//! Solving: eliminate what the rules allow, iterate over the rest, and propagate to what was eliminated.

use terrace_ir::Ir;

use crate::lattice::arrive;
use crate::order::{Adjacency, Worklist};
use crate::paths::{Algebra, Forest};
use crate::points::{Label, Points, SOURCE, inlet, node_of_inlet};
use crate::problem::carry;
use crate::{Dataflow, FlowGraph, PathRules, Solution};

/// Which of an analysis's [`PathRules`] to use. With exact rules, all give the same solution.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// None: every flow function is called until nothing changes.
    Iterate,
    /// `create` and `absorb`: only the points where paths meet are iterated over.
    ExtendedBlocks,
    /// Also `join` and `star`: reducible loops are solved without iterating.
    #[default]
    Intervals,
    /// `is_identity`: the parts of the graph that change nothing are skipped.
    SparseGraph,
}

impl Strategy {
    /// Every strategy.
    pub const ALL: &[Self] = &[Self::Iterate, Self::ExtendedBlocks, Self::Intervals, Self::SparseGraph];
}

/// Solves a problem over the regions of the root of `ir`, by iteration.
pub fn solve<A: Dataflow>(ir: &Ir, analysis: A) -> Solution<A> {
    let graph = ir.analysis::<FlowGraph>();
    let values = run(ir, &graph, &analysis, &Identities { is_identity: |_| false, has_join: false });
    Solution::new(analysis, graph, values)
}

/// Solves a problem with the path rules that `strategy` allows.
pub fn solve_by<A: PathRules>(ir: &Ir, analysis: A, strategy: Strategy) -> Solution<A> {
    let graph = ir.analysis::<FlowGraph>();
    let values = match strategy {
        Strategy::Iterate => return solve(ir, analysis),
        Strategy::ExtendedBlocks | Strategy::Intervals => {
            let has_join = strategy == Strategy::Intervals;
            run(ir, &graph, &analysis, &Summaries { ir, graph: &graph, rules: &analysis, has_join })
        }
        Strategy::SparseGraph => {
            let is_identity =
                |label: Label| label.steps(&graph, A::DIRECTION).all(|step| analysis.is_identity(ir, step));
            run(ir, &graph, &analysis, &Identities { is_identity, has_join: true })
        }
    };
    Solution::new(analysis, graph, values)
}

/// Gives the value at the inlet of each node.
fn run<A: Dataflow>(
    ir: &Ir,
    graph: &FlowGraph,
    analysis: &A,
    algebra: &impl Algebra<A::Value>,
) -> Vec<Option<A::Value>> {
    let points = Points::new(graph, A::DIRECTION);
    let mut forest = Forest::new(&points, algebra);

    // The reduced graph has the arcs into the points that are left, each starting from a root.
    let mut reduced = Vec::new();
    for (index, arc) in points.arcs.iter().enumerate() {
        if !forest.is_eliminated(arc.to) {
            reduced.push((forest.evaluate(arc.from, algebra).0, index));
        }
    }
    let leaving = Adjacency::new(points.count, reduced.iter().copied());

    let mut values = vec![None; points.count];
    values[SOURCE] = Some(analysis.boundary(ir));
    let (mut pending, mut laps) = (Worklist::new(points.count), vec![0; points.count]);
    pending.push(0);
    while let Some(rank) = pending.pop() {
        let root = points.order.headers_first[rank];
        for arc in leaving.of(root).iter().map(|&arc| points.arcs[arc]) {
            let Some(mut value) = values[root].clone() else { continue };
            if let Some(path) = forest.path_to(arc.from) {
                algebra.apply(path, &mut value);
            }
            let Some(value) = carry(analysis, ir, arc.label.steps(graph, A::DIRECTION), value) else {
                continue;
            };
            let laps = points.order.goes_back(root, arc.to).then(|| &mut laps[arc.to]);
            if arrive(&mut values[arc.to], value, laps)
                && let Some(rank) = points.order.rank(arc.to)
            {
                pending.push(rank);
            }
        }
    }

    forest.propagate(&mut values, |point| node_of_inlet(point).is_some(), algebra);
    (0..graph.node_count()).map(|node| values[inlet(node)].take()).collect()
}

/// The algebra whose only path is the one that does nothing.
struct Identities<F> {
    is_identity: F,
    has_join: bool,
}

impl<V, F: Fn(Label) -> bool> Algebra<V> for Identities<F> {
    type Path = ();

    fn summarize(&self, label: Label) -> Option<()> {
        (self.is_identity)(label).then_some(())
    }

    fn compose(&self, (): (), (): &()) {}

    fn has_join(&self) -> bool {
        self.has_join
    }

    fn join(&self, (): (), (): &()) -> Option<()> {
        Some(())
    }

    fn star(&self, (): ()) -> Option<()> {
        Some(())
    }

    fn apply(&self, (): &(), _: &mut V) {}
}

/// The algebra of an analysis's own paths.
struct Summaries<'a, A> {
    ir: &'a Ir,
    graph: &'a FlowGraph,
    rules: &'a A,
    has_join: bool,
}

impl<A: PathRules> Algebra<A::Value> for Summaries<'_, A> {
    type Path = A::Path;

    fn summarize(&self, label: Label) -> Option<A::Path> {
        let mut steps = label.steps(self.graph, A::DIRECTION);
        steps.try_fold(self.rules.create(), |path, step| self.rules.absorb(self.ir, path, step))
    }

    fn compose(&self, path: A::Path, next: &A::Path) -> A::Path {
        self.rules.compose(path, next)
    }

    fn has_join(&self) -> bool {
        self.has_join
    }

    fn join(&self, path: A::Path, other: &A::Path) -> Option<A::Path> {
        self.rules.join(path, other)
    }

    fn star(&self, cycle: A::Path) -> Option<A::Path> {
        self.rules.star(cycle)
    }

    fn apply(&self, path: &A::Path, value: &mut A::Value) {
        self.rules.apply(path, value);
    }
}
