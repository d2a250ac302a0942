//! Both promises of lazy code motion, against every placement in small graphs.
//!
//! The expression is `quad.get` of one register, which `quad.set` changes. Each node of a graph evaluates it,
//! changes it or does neither, and then prints a mark. A placement is a set of edges to evaluate it on; one
//! that is left in its node is the same as one on all the edges into that node.

use std::fmt::Write;

use terrace_analysis::liveness::Liveness;
use terrace_dataflow::solve;
use terrace_dialects::{quad, vector};
use terrace_ir::pass::{PassManager, Passes, Pipeline};
use terrace_ir::text::{ParseOptions, parse};
use terrace_ir::{Context, Ir, Op, verify};

const NODES: usize = 6;
const GRAPHS: usize = 400;
/// In edges. It is enough to reach any edge, and then the exit, going round a loop on the way.
const LONGEST_PATH: usize = 13;

#[derive(Clone, Copy, PartialEq)]
enum Action {
    Nothing,
    Evaluate,
    Change,
}

/// Node 0 is the entry, and the last is the exit.
struct Graph {
    actions: [Action; NODES],
    edges: Vec<(usize, usize)>,
}

/// What a placement costs.
#[derive(Debug)]
struct Cost {
    /// On each path.
    evaluations: Vec<usize>,
    /// The marks at which a value is kept for later, as bits.
    live: u32,
}

impl Graph {
    fn random(state: &mut u64) -> Self {
        let mut below = |bound: usize| {
            *state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            (*state >> 33) as usize % bound
        };
        let choices = [Action::Nothing, Action::Nothing, Action::Evaluate, Action::Evaluate, Action::Change];
        let actions = std::array::from_fn(|node| if node == 0 { Action::Change } else { choices[below(5)] });
        let mut edges = Vec::new();
        for node in 0..NODES - 1 {
            edges.push((node, node + 1));
            edges.extend((below(3) > 0).then(|| (node, 1 + below(NODES - 1))));
        }
        Self { actions, edges }
    }

    fn edges_from(&self, node: usize) -> impl Iterator<Item = usize> {
        (0..self.edges.len()).filter(move |&edge| self.edges[edge].0 == node)
    }

    /// The paths from the entry to the exit, as edges.
    fn paths(&self) -> Vec<Vec<usize>> {
        let (mut complete, mut pending) = (Vec::new(), vec![(0, Vec::new())]);
        while let Some((node, path)) = pending.pop() {
            if node == NODES - 1 {
                complete.push(path);
            } else if path.len() < LONGEST_PATH {
                pending.extend(
                    self.edges_from(node).map(|edge| (self.edges[edge].1, [&path[..], &[edge]].concat())),
                );
            }
        }
        complete
    }

    /// The edges where an evaluation is of a value that every path evaluates anyway, sooner or later.
    fn safe_edges(&self, paths: &[Vec<usize>]) -> u32 {
        let evaluates = |edges: &mut dyn Iterator<Item = &usize>| {
            let mut actions = edges.map(|&edge| self.actions[self.edges[edge].1]);
            actions.find(|&action| action != Action::Nothing) == Some(Action::Evaluate)
        };
        let mut safe = u32::MAX;
        for path in paths {
            for (step, &edge) in path.iter().enumerate() {
                if !evaluates(&mut path[step..].iter()) && !evaluates(&mut path[..step].iter().rev()) {
                    safe &= !(1 << edge);
                }
            }
        }
        safe
    }

    /// The cost of a placement, unless some node would find no value or a stale one.
    fn cost(&self, paths: &[Vec<usize>], placement: u32) -> Option<Cost> {
        let mut cost = Cost { evaluations: Vec::new(), live: 0 };
        for path in paths {
            let mut is_wanted = false;
            for &edge in path.iter().rev() {
                let node = self.edges[edge].1;
                cost.live |= u32::from(is_wanted) << node;
                if is_wanted && self.actions[node] == Action::Change {
                    return None;
                }
                is_wanted =
                    (is_wanted || self.actions[node] == Action::Evaluate) && placement >> edge & 1 == 0;
            }
            if is_wanted {
                return None;
            }
            cost.evaluations.push(path.iter().filter(|&&edge| placement >> edge & 1 == 1).count());
        }
        Some(cost)
    }

    fn text(&self) -> String {
        let mut text = "func.func @f(%c: i1, %mark: i8) {\n%r = quad.register : !quad.reg<i64>\n".to_owned();
        for (node, action) in self.actions.iter().enumerate() {
            let action = match action {
                Action::Nothing => String::new(),
                Action::Evaluate => format!("%v{node} = quad.get %r : i64\nvector.print %v{node} : i64"),
                Action::Change => {
                    format!("%v{node} = arith.constant {node} : i64\nquad.set %r = %v{node} : i64")
                }
            };
            let end = match *self.edges_from(node).map(|edge| self.edges[edge].1).collect::<Vec<_>>() {
                [first, second] => format!("cf.cond_br %c, ^n{first}, ^n{second}"),
                [only] => format!("cf.br ^n{only}"),
                _ => "return".to_owned(),
            };
            let label = if node == 0 { String::new() } else { format!("^n{node}:") };
            writeln!(text, "{label}\n{action}\nvector.print %mark : i8\n{end}").unwrap();
        }
        text + "}"
    }

    /// The cost of what the pass makes of the graph.
    fn cost_after(&self, context: Context, paths: &[Vec<usize>], options: &str) -> Cost {
        let mut module = parse(context, &self.text(), ParseOptions::default()).unwrap().ir;
        let (mut passes, mut pipeline) = (Passes::default(), Pipeline::default());
        terrace_scalar::register(&mut passes).unwrap();
        pipeline.append(&passes, "lazy-code-motion", options).unwrap();
        PassManager::new(&passes).run(&pipeline, &mut module).unwrap();
        verify(&module, false).unwrap();
        let ir = module.children(module.root()).find_map(|op| module.nested(op)).unwrap();

        let liveness = solve(ir, Liveness);
        let mut liveness = liveness.cursor(ir);
        let mut live = 0;
        for (node, mark) in ir.descendants(ir.root()).filter(|&op| is_mark(ir, op)).enumerate() {
            let is_kept =
                liveness.after(mark).unwrap().iter().any(|value| ir.ty(value).bit_width() == Some(64));
            live |= u32::from(is_kept) << node;
        }
        Cost { evaluations: paths.iter().map(|path| self.evaluations_on(ir, path)).collect(), live }
    }

    fn evaluations_on(&self, ir: &Ir, path: &[usize]) -> usize {
        let (mut block, mut edges, mut count) =
            (ir.entry_block(ir.regions(ir.root())[0]).unwrap(), path.iter(), 0);
        loop {
            count += ir.ops(block).filter(|&op| ir.is::<quad::Get>(op)).count();
            let mut successor = 0;
            if ir.ops(block).any(|op| is_mark(ir, op)) {
                let Some(&edge) = edges.next() else { return count };
                successor = self.edges_from(self.edges[edge].0).position(|other| other == edge).unwrap();
            }
            block = ir.block_successors(block)[successor];
        }
    }
}

fn is_mark(ir: &Ir, op: Op) -> bool {
    ir.is::<vector::Print>(op) && ir.ty(ir.operands(op)[0]).bit_width() == Some(8)
}

#[test]
fn no_safe_placement_evaluates_less_and_none_as_good_keeps_values_for_less() {
    let (context, mut state) = (Context::new(terrace_dialects::registry()), 1);
    let (mut improved, mut shortened) = (0, 0);
    for _ in 0..GRAPHS {
        let graph = Graph::random(&mut state);
        let (paths, text) = (graph.paths(), graph.text());
        let [lazy, busy] = ["", "busy=true"].map(|options| graph.cost_after(context, &paths, options));
        assert_eq!(lazy.evaluations, busy.evaluations, "{text}");

        let safe = graph.safe_edges(&paths);
        let placements = (0..1 << graph.edges.len()).filter(|placement| placement & !safe == 0);
        let mut is_matched = false;
        for other in placements.filter_map(|placement| graph.cost(&paths, placement)) {
            assert!(
                lazy.evaluations.iter().zip(&other.evaluations).all(|(own, other)| own <= other),
                "{text}"
            );
            if other.evaluations == lazy.evaluations {
                assert_eq!(lazy.live & !other.live, 0, "{text}");
                is_matched |= other.live == lazy.live;
            }
        }
        assert!(is_matched, "the result is no correct and safe placement: {text}");

        let evaluating = |&edge: &usize| graph.actions[graph.edges[edge].1] == Action::Evaluate;
        let as_written = (0..graph.edges.len()).filter(evaluating).map(|edge| 1 << edge).sum();
        improved += usize::from(graph.cost(&paths, as_written).unwrap().evaluations != lazy.evaluations);
        shortened += usize::from(lazy.live != busy.live);
    }
    assert!(improved > GRAPHS / 4 && shortened > GRAPHS / 10, "{improved} improved, {shortened} shortened");
}
