//! The strategies against each other and against a naive solver, on random graphs.

mod support;

use std::cell::Cell;
use std::collections::BTreeSet;

use support::{Problem, branch_number, context, graph, scramble};
use terrace_dataflow::{
    Dataflow, Direction, Intersection, Lattice, Meet, PathRules, Solution, Step, Strategy, Union, solve,
    solve_by,
};
use terrace_ir::{Handle, Ir, Op};

type Successors = Vec<Vec<usize>>;

fn random_successors(seed: usize) -> Successors {
    let count = 1 + scramble(seed) % 10;
    let random = |block: usize, which: usize| scramble(scramble(seed) + 8 * block + which);
    let target =
        |block, which| if which == 1 && random(block, 7) % 2 == 0 { block + 1 } else { random(block, which) };
    let targets = |block| {
        (1..=[0, 1, 1, 2, 2, 2, 2, 3][random(block, 0) % 8]).map(move |which| target(block, which) % count)
    };
    (0..count).map(|block| targets(block).collect()).collect()
}

/// Whether what block 0 reaches collapses by removing self-loops and blocks of one predecessor.
fn is_reducible(successors: &Successors) -> bool {
    let mut reached = BTreeSet::from([0]);
    for _ in successors {
        reached.extend(reached.clone().iter().flat_map(|&block| &successors[block]));
    }
    let mut edges: BTreeSet<(usize, usize)> =
        reached.iter().flat_map(|&from| successors[from].iter().map(move |&to| (from, to))).collect();
    loop {
        edges.retain(|&(from, to)| from != to && to != 0);
        let is_only_way_in =
            |edge: &&(usize, usize)| edges.iter().filter(|other| other.1 == edge.1).count() == 1;
        let Some(&(kept, merged)) = edges.iter().find(is_only_way_in) else { return edges.is_empty() };
        let rename = |block| if block == merged { kept } else { block };
        edges = edges.iter().map(|&(from, to)| (rename(from), rename(to))).collect();
    }
}

/// Facts are far apart, so that they fall in different words.
const SPACING: usize = 41;

fn change(seed: usize, step: usize) -> [Option<usize>; 2] {
    let rarity = 8 << (seed % 3);
    [0, 1].map(|which| {
        Some(scramble(scramble(seed) + 2 * step + which) % rarity)
            .filter(|&fact| fact < 6)
            .map(|fact| fact * SPACING)
    })
}

/// For each operation, masks of the facts before and after it.
type Masks = Vec<[Option<u8>; 2]>;

fn masks<A, M>(ir: &Ir, solution: &Solution<A>) -> Masks
where
    A: Dataflow<Value = terrace_dataflow::BitSet<usize, M>>,
{
    let mask = |facts: &A::Value| facts.iter().map(|fact| 1 << (fact / SPACING)).sum();
    let mut cursor = solution.cursor(ir);
    ir.children(ir.root()).map(|op| [cursor.before(op).map(mask), cursor.after(op).map(mask)]).collect()
}

/// Sweeps over single operations until nothing changes.
fn naive(ir: &Ir, seed: usize, is_union: bool, forward: bool) -> Masks {
    let ops: Vec<Op> = ir.children(ir.root()).collect();
    let position = |op| ops.iter().position(|&other| Some(other) == op).unwrap();
    let mut values: Masks = vec![[None; 2]; ops.len()];
    let mut arcs = Vec::new();
    for (index, &op) in ops.iter().enumerate() {
        arcs.push(((index, 0), (index, 1), Some(op.index())));
        arcs.extend(ir.next_op(op).map(|_| ((index, 1), (index + 1, 0), None)));
        for (number, &block) in ir.successors(op).iter().enumerate() {
            arcs.push(((index, 1), (position(ir.first_op(block)), 0), Some(branch_number(op, number))));
        }
        if forward && index == 0 || !forward && ir.next_op(op).is_none() && ir.successors(op).is_empty() {
            values[index][usize::from(!forward)] = Some(0);
        }
    }
    if !forward {
        arcs = arcs.into_iter().rev().map(|(from, to, step)| (to, from, step)).collect();
    }
    loop {
        let earlier = values.clone();
        for &(from, to, step) in &arcs {
            let Some(facts) = values[from.0][from.1] else { continue };
            let changes = step.map_or([None; 2], |step| change(seed, step));
            let [killed, added] = changes.map(|fact| fact.map_or(0, |fact| 1 << (fact / SPACING)));
            let new = facts & !killed | added;
            let meet = |old| if is_union { old | new } else { old & new };
            values[to.0][to.1] = Some(values[to.0][to.1].map_or(new, meet));
        }
        if values == earlier {
            return values;
        }
    }
}

/// The rules of `A`, of which one in `period` declines. It counts the flow functions called.
struct Reluctant<A> {
    rules: A,
    period: usize,
    asked: Cell<usize>,
    flows: Cell<usize>,
}

impl<A> Reluctant<A> {
    fn new(rules: A, period: usize) -> Self {
        Self { rules, period, asked: Cell::new(0), flows: Cell::new(0) }
    }

    fn consent(&self) -> Option<&A> {
        self.asked.update(|asked| asked + 1);
        (!self.asked.get().is_multiple_of(self.period)).then_some(&self.rules)
    }
}

impl<A: Dataflow> Dataflow for Reluctant<A> {
    type Value = A::Value;
    const DIRECTION: Direction = A::DIRECTION;

    fn boundary(&self, ir: &Ir) -> A::Value {
        self.rules.boundary(ir)
    }

    fn flow(&self, ir: &Ir, op: Op, value: &mut A::Value) {
        self.flows.update(|flows| flows + 1);
        self.rules.flow(ir, op, value);
    }

    fn transfer(&self, ir: &Ir, transfer: &terrace_dataflow::Transfer, value: &mut A::Value) {
        self.flows.update(|flows| flows + 1);
        self.rules.transfer(ir, transfer, value);
    }
}

impl<A: PathRules> PathRules for Reluctant<A> {
    type Path = A::Path;

    fn create(&self) -> A::Path {
        self.rules.create()
    }

    fn absorb(&self, ir: &Ir, path: A::Path, step: Step<'_>) -> Option<A::Path> {
        self.consent()?.absorb(ir, path, step)
    }

    fn compose(&self, path: A::Path, next: &A::Path) -> A::Path {
        self.rules.compose(path, next)
    }

    fn apply(&self, path: &A::Path, value: &mut A::Value) {
        self.rules.apply(path, value);
    }

    fn join(&self, path: A::Path, other: &A::Path) -> Option<A::Path> {
        self.consent()?.join(path, other)
    }

    fn star(&self, cycle: A::Path) -> Option<A::Path> {
        self.consent()?.star(cycle)
    }

    fn is_identity(&self, ir: &Ir, step: Step<'_>) -> bool {
        self.rules.is_identity(ir, step)
    }
}

/// Says whether the naive solver could judge it: that one makes no exits for endless loops.
fn check<M: Meet, const FORWARD: bool>(ir: &Ir, seed: usize) -> bool {
    let problem = || Problem::<_, M, FORWARD>::new(move |step| change(seed, step));
    let iterated = masks(ir, &solve(ir, problem()));
    for strategy in &Strategy::ALL[1..] {
        assert_eq!(masks(ir, &solve_by(ir, problem(), *strategy)), iterated, "{strategy:?}, seed {seed}");
    }
    let incomplete = solve_by(ir, Reluctant::new(problem(), 3 + seed % 17), Strategy::Intervals);
    assert_eq!(masks(ir, &incomplete), iterated, "incomplete rules, seed {seed}");
    let expected = naive(ir, seed, M::IS_UNION, FORWARD);
    let is_judged = FORWARD || expected.iter().all(|[before, _]| before.is_some());
    assert!(!is_judged || iterated == expected, "seed {seed}: {iterated:?} is not {expected:?}");
    assert!(FORWARD || iterated.iter().all(|[before, _]| before.is_some()), "seed {seed}");
    is_judged
}

#[test]
fn all_strategies_agree_on_random_graphs() {
    let (context, mut irreducible, mut judged) = (context(), 0, 0);
    for seed in 0..3000 {
        let successors = random_successors(seed);
        let length = |block| if seed % 100 == block { 150 } else { scramble(seed + block) % 3 };
        let ir = graph(context, &successors, length);
        irreducible += usize::from(!is_reducible(&successors));
        let checks = [
            check::<Union, true>,
            check::<Intersection, true>,
            check::<Union, false>,
            check::<Intersection, false>,
        ];
        judged += usize::from(checks[seed / 3 % 4](&ir, seed));
    }
    assert!(irreducible > 400 && judged > 2000, "{irreducible} irreducible, {judged} judged");
}

#[test]
fn intervals_iterate_over_exactly_the_irreducible_graphs() {
    let context = context();
    for seed in 0..500 {
        let successors = random_successors(seed);
        let ir = graph(context, &successors, |_| 1);
        let problem = Reluctant::new(Problem::<_, Union, true>::new(|step| change(seed, step)), usize::MAX);
        let iterated = solve_by(&ir, problem, Strategy::Intervals).analysis().flows.get() > 0;
        assert_eq!(iterated, !is_reducible(&successors), "seed {seed}");
    }
}

/// The most operations that may have run.
#[derive(Clone, Debug, PartialEq)]
struct AtMost(usize);

impl Lattice for AtMost {
    fn meet(&mut self, other: &Self) -> bool {
        std::mem::replace(self, Self(self.0.max(other.0))).0 < other.0
    }

    fn widen(&mut self, other: &Self) -> bool {
        other.0 > self.0 && self.meet(&Self(usize::MAX))
    }
}

struct Age;

impl Dataflow for Age {
    type Value = AtMost;
    const DIRECTION: Direction = Direction::Forward;

    fn boundary(&self, _: &Ir) -> AtMost {
        AtMost(0)
    }

    fn flow(&self, _: &Ir, _: Op, age: &mut AtMost) {
        age.0 = age.0.saturating_add(1);
    }
}

#[test]
fn widening_ends_loops_and_spares_the_rest() {
    let final_age = |successors: &[Vec<usize>]| {
        let ir = graph(context(), successors, |_| 0);
        solve(&ir, Age).cursor(&ir).after(ir.children(ir.root()).last().unwrap()).cloned()
    };
    let ladder = [vec![5, 1], vec![5, 2], vec![5, 3], vec![5, 4], vec![5], vec![]];
    assert_eq!(final_age(&ladder), Some(AtMost(7)));
    let irreducible = [vec![1, 2], vec![2], vec![1, 3], vec![]];
    assert_eq!(final_age(&irreducible), Some(AtMost(usize::MAX)));
}

#[test]
fn a_row_of_loops_costs_a_few_visits_each() {
    for exit_first in [false, true] {
        let mut successors: Successors = Vec::new();
        for head in (0..4000).step_by(2) {
            let targets = if exit_first { vec![head + 2, head + 1] } else { vec![head + 1, head + 2] };
            successors.extend([targets, vec![head]]);
        }
        successors.push(Vec::new());
        let ir = graph(context(), &successors, |_| 0);
        let problem = Problem::<_, Union, true>::new(|step| [None, Some(step)]);
        let flows = solve(&ir, Reluctant::new(problem, 1)).analysis().flows.get();
        assert!(flows <= 7 * successors.len(), "{flows} flow functions");
    }
}
