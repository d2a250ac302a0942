//! Runs every loop over a narrow type, as written and after each pass, against counting with exact sums.

use std::fmt::Write;

use terrace_dialects::loops::{LoopRange, Order};
use terrace_ir::interpret::{Budget, Datum, Machine};
use terrace_ir::pass::{PassManager, Passes, Pipeline};
use terrace_ir::text::{ParseOptions, parse};
use terrace_ir::{Context, Greedy, Int, Ir, Rewriter, verify};

const WIDTH: u32 = 3;

/// The lower bound, the upper bound and the step.
type Limits = [i128; 3];

fn all_limits(order: Order) -> impl Iterator<Item = Limits> {
    let least = if order == Order::Signed { -(1 << (WIDTH - 1)) } else { 0 };
    let end = least + (1 << WIDTH);
    let bounds = (least..end).flat_map(move |lower| (least..end).map(move |upper| (lower, upper)));
    bounds.flat_map(move |(lower, upper)| (1..end).map(move |step| [lower, upper, step]))
}

fn narrow(number: i128) -> Int {
    Int::from_signed(WIDTH, number)
}

fn visited([lower, upper, step]: Limits) -> impl Iterator<Item = Int> {
    (lower..upper).step_by(step as usize).map(narrow)
}

/// A function that returns a 1 followed by a hexadecimal digit for each trip. Each of its limits is either
/// the constant given or an argument.
fn function(name: &str, order: Order, constants: [Option<i128>; 3]) -> String {
    let ty = format!("i{WIDTH}");
    let mut text = format!("func.func @{name}(%given0: {ty}, %given1: {ty}, %given2: {ty}) -> i64 {{\n");
    let [lower, upper, step] = [0, 1, 2].map(|limit| match constants[limit] {
        Some(number) => {
            writeln!(text, "%fixed{limit} = arith.constant {number} : {ty}").unwrap();
            format!("%fixed{limit}")
        }
        None => format!("%given{limit}"),
    });
    let unsigned = if order == Order::Unsigned { "unsigned" } else { "" };
    text + &format!(
        "%one = arith.constant 1 : i64
         %four = arith.constant 4 : i64
         %all = scf.for {unsigned} %i = {lower} to {upper} step {step} iter_args(%digits = %one) -> i64 : {ty} {{
           %shifted = arith.shli %digits, %four : i64
           %digit = arith.extui %i : {ty} to i64
           %more = arith.ori %shifted, %digit : i64
           scf.yield %more : i64
         }}
         return %all : i64
         }}\n"
    )
}

/// Tries each loop with no constant limit, then a constant step, then also the upper bound, then all three.
fn check_after(transform: impl Fn(&mut Ir)) {
    for order in [Order::Signed, Order::Unsigned] {
        let (mut text, mut calls) = (String::new(), Vec::new());
        for (limits, unknown) in
            all_limits(order).flat_map(|limits| (0..=3).map(move |count| (limits, count)))
        {
            let name = format!("f{}", calls.len());
            text +=
                &function(&name, order, [0, 1, 2].map(|limit| (limit >= unknown).then_some(limits[limit])));
            calls.push((name, limits, unknown));
        }
        let context = Context::new(terrace_dialects::registry());
        let mut module = parse(context, &text, ParseOptions::default()).unwrap().ir;
        transform(&mut module);
        verify(&module, false).unwrap();

        let (mut output, mut budget) = (Vec::new(), Budget::default());
        budget.steps = Some(1_000_000);
        let mut machine = Machine::new(&module, &mut output, budget);
        for (name, limits, unknown) in calls {
            let digits = visited(limits).fold(1, |digits, position| digits << 4 | position.unsigned());
            let results = machine.run(&name, &limits.map(|limit| narrow(limit).into())).unwrap();
            assert_eq!(
                results,
                [Datum::from(Int::new(64, digits))],
                "{order:?} {limits:?}, {unknown} unknown"
            );
        }
    }
}

#[test]
fn the_range_lists_the_trips() {
    for order in [Order::Signed, Order::Unsigned] {
        for limits in all_limits(order) {
            let [lower, upper, step] = limits.map(narrow);
            let range = LoopRange::new(lower, upper, step, order).unwrap();
            assert!(range.values().eq(visited(limits)), "{order:?} {limits:?}");
            assert_eq!(range.last(), visited(limits).last());
        }
    }
}

#[test]
fn the_interpreter_makes_them() {
    check_after(|_| {});
}

#[test]
fn so_do_the_branches() {
    let mut passes = Passes::default();
    terrace_levels::register(&mut passes).unwrap();
    let mut pipeline = Pipeline::default();
    pipeline.append(&passes, "convert-scf-to-cf", "").unwrap();
    check_after(|module| drop(PassManager::new(&passes).run(&pipeline, module).unwrap()));
}

#[test]
fn so_does_a_simplified_loop() {
    let mut greedy = Greedy::default();
    greedy.canonicalize = true;
    check_after(|module| {
        for function in module.children(module.root()).collect::<Vec<_>>() {
            Rewriter::new(module).edit_nested(function, |rewriter| greedy.run(rewriter));
        }
    });
}
