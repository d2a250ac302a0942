//! Times the four strategies on one large function. The arguments are the numbers of operations to try.

#[path = "../tests/support/mod.rs"]
mod support;

use std::hint::black_box;

use cpu_time::ThreadTime;
use support::{Problem, context, graph, scramble};
use terrace_dataflow::{FlowGraph, Intersection, PathRules, Strategy, Union, solve_by};
use terrace_ir::Ir;

const BLOCK_LENGTH: usize = 8;
const RUNS: usize = 3;

/// Pieces that are repeated in a row, as the successors of each block. One past the last is the next piece.
const SHAPES: [(&str, &[&[usize]]); 3] = [
    ("diamonds", &[&[1, 2], &[3], &[3], &[0, 4]]),
    ("nests", &[&[1, 8], &[2, 7], &[3, 6], &[4, 5], &[3], &[2], &[1], &[0]]),
    ("irreducible", &[&[1, 2], &[2], &[1, 3], &[0, 4]]),
];

fn row_of(piece: &[&[usize]], ops: usize) -> Ir {
    let starts = (0..ops / BLOCK_LENGTH).step_by(piece.len());
    let shifted =
        |start: usize| piece.iter().map(move |targets| targets.iter().map(|target| start + target).collect());
    let successors: Vec<Vec<usize>> = starts.flat_map(shifted).chain([Vec::new()]).collect();
    graph(context(), &successors, |_| BLOCK_LENGTH - 1)
}

/// The least processor time of each strategy, in milliseconds.
fn times<A: PathRules>(ir: &Ir, problem: impl Fn() -> A) -> [f64; 4] {
    let mut least = [f64::INFINITY; 4];
    for _ in 0..RUNS {
        for (least, &strategy) in least.iter_mut().zip(Strategy::ALL) {
            let start = ThreadTime::now();
            black_box(solve_by(ir, problem(), strategy));
            *least = least.min(start.elapsed().as_secs_f64() * 1000.0);
        }
    }
    least
}

/// Like liveness: each step defines a value and uses a recent one.
fn short_lived(step: usize) -> [Option<usize>; 2] {
    [Some(step), step.checked_sub(1 + scramble(step) % 8)]
}

/// Like available expressions: the sets grow with the function.
fn accumulating(step: usize) -> [Option<usize>; 2] {
    [step.checked_sub(scramble(step) % 200).filter(|_| step.is_multiple_of(4)), Some(step)]
}

/// Like the definitions of a few variables: nearly every step does nothing.
fn rare(step: usize) -> [Option<usize>; 2] {
    [0, 1].map(|which| scramble(step).is_multiple_of(200).then(|| scramble(step + 1 + which) % 64))
}

fn main() {
    let given: Vec<usize> = std::env::args().filter_map(|argument| argument.parse().ok()).collect();
    println!(
        "{:<36}{}",
        "milliseconds",
        Strategy::ALL
            .iter()
            .map(|strategy| format!("{:>16}", format!("{strategy:?}")))
            .collect::<Vec<_>>()
            .concat()
    );
    let print = |label: &str, row: [f64; 4]| {
        println!("{label:<36}{}", row.map(|time| format!("{time:>16.1}")).concat())
    };
    for ops in if given.is_empty() { vec![100_000, 1_000_000] } else { given } {
        let mut rows = Vec::new();
        for (shape, piece) in SHAPES {
            let ir = row_of(piece, ops);
            ir.analysis::<FlowGraph>();
            for (problem, row) in [
                ("short-lived", times(&ir, || Problem::<_, Union, false>::new(short_lived))),
                ("accumulating", times(&ir, || Problem::<_, Intersection, true>::new(accumulating))),
                ("rare", times(&ir, || Problem::<_, Union, true>::new(rare))),
            ] {
                print(&format!("{ops} {shape} {problem}"), row);
                rows.push(row);
            }
        }
        let mean =
            |column: usize| (rows.iter().map(|row| row[column].ln()).sum::<f64>() / rows.len() as f64).exp();
        print(&format!("{ops} geometric mean"), std::array::from_fn(mean));
    }
    println!("The default is {:?}.", Strategy::default());
}
