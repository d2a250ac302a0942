//! The forward solver that keeps one fact for each SSA value, and visits only code that can be reached.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;
use terrace_ir::{Handle, Int, Ir, Op, Value};

use crate::graph::has_body;
use crate::lattice::arrive;
use crate::order::Worklist;
use crate::points::{Points, inlet, node_of_inlet};
use crate::{Direction, FlowGraph, Lattice, Target, Transfer};

/// A problem with a fact for each SSA value. Its functions may read any value's fact, and are called again
/// when one that they read changes.
pub trait SparseDataflow {
    /// What is known of a value.
    type Fact: Lattice;

    /// What holds of `value` whatever defines it.
    fn unknown(&self, ir: &Ir, value: Value) -> Self::Fact;

    /// Works out the results of an operation that has some and holds no code. They start as `unknown`.
    fn flow(&self, ir: &Ir, op: Op, known: &Known<'_, Self>, results: &mut [Self::Fact]);

    /// The fact for an argument of the root.
    fn argument(&self, ir: &Ir, argument: Value) -> Self::Fact {
        self.unknown(ir, argument)
    }

    /// What `transfer` gives to `input`: a copy of `source`, or else something that it makes up.
    fn bind(
        &self,
        ir: &Ir,
        _transfer: &Transfer,
        input: Value,
        source: Option<Value>,
        known: &Known<'_, Self>,
    ) -> Self::Fact {
        source.map_or_else(|| self.unknown(ir, input), |source| known.get(source))
    }

    /// The one integer that a fact allows, by which branches are decided.
    fn as_int(&self, _fact: &Self::Fact) -> Option<Int> {
        None
    }

    /// Whether control can take the transfer.
    fn is_feasible(&self, ir: &Ir, transfer: &Transfer, known: &Known<'_, Self>) -> bool {
        transfer.is_possible(ir, &|value| self.as_int(&known.get(value)))
    }
}

/// The facts assumed so far.
pub struct Known<'a, A: SparseDataflow + ?Sized> {
    analysis: &'a A,
    ir: &'a Ir,
    facts: &'a [Option<A::Fact>],
    read: RefCell<SmallVec<[Value; 8]>>,
}

impl<A: SparseDataflow + ?Sized> Known<'_, A> {
    /// The fact for `value`. It is `unknown` if the definition has not been reached, which cannot happen to
    /// one that dominates the reader.
    pub fn get(&self, value: Value) -> A::Fact {
        self.read.borrow_mut().push(value);
        self.facts[value.index()].clone().unwrap_or_else(|| self.analysis.unknown(self.ir, value))
    }
}

/// A solved [`SparseDataflow`]. It can still be read after edits, about what was there before them.
pub struct SparseSolution<F> {
    pub(crate) graph: Arc<FlowGraph>,
    facts: Vec<Option<F>>,
    reached: Vec<bool>,
}

impl<F> SparseSolution<F> {
    /// The fact for the value, unless its definition is never reached.
    pub fn get(&self, value: Value) -> Option<&F> {
        self.facts.get(value.index())?.as_ref()
    }

    /// Whether control can reach the operation.
    pub fn reaches(&self, op: Op) -> bool {
        self.reached[self.graph.place(op).0]
    }
}

/// Solves a problem over the regions of the root of `ir`.
pub fn solve_sparse<A: SparseDataflow>(ir: &Ir, analysis: &A) -> SparseSolution<A::Fact> {
    let graph = ir.analysis::<FlowGraph>();
    let mut solver = Solver::new(ir, analysis, &graph);
    for &block in &graph.entries {
        for &argument in ir.arguments(block) {
            solver.facts[argument.index()] = Some(analysis.argument(ir, argument));
        }
        solver.reach(graph.node_at(Target::Block(block)));
    }
    while let Some(task) = solver.pending.pop() {
        solver.perform(task);
    }
    let Solver { facts, reached, .. } = solver;
    SparseSolution { graph, facts, reached }
}

#[derive(Clone, Copy)]
enum Task {
    Op(Op),
    Edge { index: usize, goes_back: bool },
}

struct Solver<'a, A: SparseDataflow> {
    ir: &'a Ir,
    analysis: &'a A,
    graph: &'a FlowGraph,
    /// In the order in which they are best done.
    tasks: Vec<Task>,
    tasks_of_node: Vec<Range<usize>>,
    pending: Worklist,
    facts: Vec<Option<A::Fact>>,
    /// For each value, the tasks that have read it since it last changed.
    readers: Vec<SmallVec<[u32; 4]>>,
    laps: Vec<u8>,
    reached: Vec<bool>,
    taken: Vec<bool>,
}

impl<'a, A: SparseDataflow> Solver<'a, A> {
    fn new(ir: &'a Ir, analysis: &'a A, graph: &'a FlowGraph) -> Self {
        let order = Points::new(graph, Direction::Forward).order;
        let (mut tasks, mut tasks_of_node) = (Vec::new(), vec![0..0; graph.node_count()]);
        for node in order.headers_first.iter().filter_map(|&point| node_of_inlet(point)) {
            let start = tasks.len();
            let defining =
                graph.ops(node).iter().filter(|&&op| !ir.results(op).is_empty() && !has_body(ir, op));
            tasks.extend(defining.map(|&op| Task::Op(op)));
            tasks.extend(graph.edges_from(node).map(|index| Task::Edge {
                index,
                goes_back: order.goes_back(inlet(node), inlet(graph.edges[index].target)),
            }));
            tasks_of_node[node] = start..tasks.len();
        }
        Self {
            ir,
            analysis,
            graph,
            pending: Worklist::new(tasks.len()),
            tasks,
            tasks_of_node,
            facts: vec![None; ir.value_bound()],
            readers: vec![SmallVec::new(); ir.value_bound()],
            laps: vec![0; ir.value_bound()],
            reached: vec![false; graph.node_count()],
            taken: vec![false; graph.edges.len()],
        }
    }

    fn reach(&mut self, node: usize) {
        if !std::mem::replace(&mut self.reached[node], true) {
            self.tasks_of_node[node].clone().for_each(|task| self.pending.push(task));
        }
    }

    fn perform(&mut self, task: usize) {
        let Self { ir, analysis, graph, .. } = *self;
        let known = Known { analysis, ir, facts: &self.facts, read: RefCell::default() };
        let mut news = SmallVec::<[(Value, A::Fact); 2]>::new();
        let mut arrival = None;
        match self.tasks[task] {
            Task::Op(op) => {
                let mut results: SmallVec<[A::Fact; 2]> =
                    ir.results(op).iter().map(|result| analysis.unknown(ir, result)).collect();
                analysis.flow(ir, op, &known, &mut results);
                news.extend(ir.results(op).iter().zip(results));
            }
            Task::Edge { index, .. } => {
                let transfer = graph.edges[index].transfer.as_ref();
                self.taken[index] |=
                    transfer.is_none_or(|transfer| analysis.is_feasible(ir, transfer, &known));
                arrival = self.taken[index].then_some(graph.edges[index].target);
                if let Some(transfer) = transfer.filter(|_| self.taken[index]) {
                    let bind = |(input, source)| (input, analysis.bind(ir, transfer, input, source, &known));
                    news.extend(transfer.bindings(ir).map(bind));
                }
            }
        }
        for value in known.read.into_inner() {
            self.readers[value.index()].push(task as u32);
        }
        let goes_back = matches!(self.tasks[task], Task::Edge { goes_back: true, .. });
        for (value, fact) in news {
            let index = value.index();
            if arrive(&mut self.facts[index], fact, goes_back.then(|| &mut self.laps[index])) {
                self.readers[index].drain(..).for_each(|reader| self.pending.push(reader as usize));
            }
        }
        if let Some(node) = arrival {
            self.reach(node);
        }
    }
}
