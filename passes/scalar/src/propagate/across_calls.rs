//! Constants in the arguments and results of functions whose every call is known.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use terrace_dataflow::{Lattice, solve_sparse};
use terrace_ir::pass::PassContext;
use terrace_ir::{AnyCall, AnyFunction, Attribute, Callee, Ir, Op, Traits, Value};

use super::replace_by_constants;
use super::sccp::{Fact, Problem, VARYING, constants_of};
use crate::calls::graph::{Functions, arguments, body_of, count_references, is_internal, mismatch, name_of};

/// How often a function is solved before it stops listening to what its callees return.
const MOST_VISITS: usize = 12;

/// What is known so far of one function.
#[derive(Default)]
struct Summary {
    /// Its direct calls of followed functions, each with the number of the callee.
    calls: Vec<(Op, usize)>,
    callers: Vec<usize>,
    is_followed: bool,
    arguments: Vec<Fact>,
    results: Vec<Fact>,
    visits: usize,
    is_queued: bool,
    constants: Vec<(Value, Attribute)>,
}

/// Propagates constants among the functions of a module, and counts the values replaced.
pub(super) fn propagate(cx: &mut PassContext<'_>) -> usize {
    let functions = Functions::of(cx);
    if !functions.in_order.iter().any(|&function| is_internal(cx, function)) {
        return 0;
    }
    let mut solver = Solver { summaries: summarize(cx, &functions), queue: VecDeque::new() };
    solver.solve(cx, &functions.in_order);

    let mut total = 0;
    for (&function, summary) in functions.in_order.iter().zip(solver.summaries) {
        if !summary.is_followed && is_internal(cx, function) && !summary.callers.is_empty() {
            cx.remark(
                function,
                "assumed nothing of its arguments, since it is used other than by direct calls",
            );
        }
        if !summary.constants.is_empty() {
            let replaced = cx.edit_nested(function, |body| replace_by_constants(body, &summary.constants));
            cx.remark(function, format_args!("replaced {replaced} values by constants from other functions"));
            total += replaced;
        }
    }
    total
}

fn summarize(module: &Ir, functions: &Functions) -> Vec<Summary> {
    let numbers: FxHashMap<Op, usize> = functions.in_order.iter().copied().zip(0..).collect();
    let mut summaries: Vec<Summary> = functions.in_order.iter().map(|_| Summary::default()).collect();
    for (caller, &function) in functions.in_order.iter().enumerate() {
        let body = body_of(module, function);
        for (call, callee) in functions.calls_in(body) {
            let is_direct =
                AnyCall::of(body, call).is_some_and(|it| matches!(it.target(body), Callee::Symbol(_)));
            if is_direct && mismatch(body, call, body_of(module, callee)).is_none() {
                summaries[caller].calls.push((call, numbers[&callee]));
                summaries[numbers[&callee]].callers.push(caller);
            }
        }
    }
    let references = count_references(module);
    for (summary, &function) in summaries.iter_mut().zip(&functions.in_order) {
        let body = body_of(module, function);
        let signature = AnyFunction::of(body, body.root()).and_then(|it| it.signature(body).as_function());
        if let Some(signature) = signature
            && is_internal(module, function)
            && references.get(name_of(module, function)) == Some(&summary.callers.len())
        {
            summary.is_followed = true;
            summary.arguments = vec![None; signature.inputs.len()];
            summary.results = vec![None; signature.results.len()];
        }
        summary.callers.dedup();
    }
    let is_followed: Vec<bool> = summaries.iter().map(|summary| summary.is_followed).collect();
    summaries.iter_mut().for_each(|summary| summary.calls.retain(|&(_, callee)| is_followed[callee]));
    summaries
}

struct Solver {
    summaries: Vec<Summary>,
    queue: VecDeque<usize>,
}

impl Solver {
    fn solve(&mut self, module: &Ir, functions: &[Op]) {
        for number in 0..functions.len() {
            if !self.summaries[number].is_followed && !self.summaries[number].calls.is_empty() {
                self.enqueue(number);
            }
        }
        while let Some(number) = self.queue.pop_front() {
            self.visit(body_of(module, functions[number]), number);
        }
    }

    fn enqueue(&mut self, number: usize) {
        if !std::mem::replace(&mut self.summaries[number].is_queued, true) {
            self.queue.push_back(number);
        }
    }

    fn visit(&mut self, body: &Ir, number: usize) {
        self.summaries[number].is_queued = false;
        self.summaries[number].visits += 1;
        let own = &self.summaries[number];
        let heard = own.calls.iter().filter(|_| own.visits < MOST_VISITS);
        let returned: FxHashMap<Op, &[Fact]> =
            heard.map(|&(call, callee)| (call, &self.summaries[callee].results[..])).collect();
        let problem = Problem {
            arguments: own.is_followed.then_some(&own.arguments),
            returned: &|call| returned.get(&call).copied(),
        };
        let solution = solve_sparse(body, &problem);
        let facts = |values: &[Value]| -> Vec<Fact> {
            values.iter().map(|&value| solution.get(value).copied().unwrap_or(VARYING)).collect()
        };

        for (call, callee) in own.calls.clone().into_iter().filter(|&(call, _)| solution.reaches(call)) {
            let summary = &mut self.summaries[callee];
            if meet_all(&mut summary.arguments, &facts(arguments(body, call))) || summary.visits == 0 {
                self.enqueue(callee);
            }
        }
        let own = &mut self.summaries[number];
        own.constants = constants_of(body, &solution);
        let ends = body.children(body.root()).filter(|&op| body.next_op(op).is_none());
        let mut has_news = false;
        for end in ends.filter(|&end| solution.reaches(end)) {
            if body.has(end, Traits::RETURN_LIKE) {
                has_news |= meet_all(&mut own.results, &facts(body.operands(end)));
            } else if body.successors(end).is_empty() {
                has_news |= meet_all(&mut own.results, &[]);
            }
        }
        for caller in if has_news { own.callers.clone() } else { Vec::new() } {
            if (1..MOST_VISITS).contains(&self.summaries[caller].visits) {
                self.enqueue(caller);
            }
        }
    }
}

/// Meets `new` into `known`, and says whether that changed. What `new` lacks may be anything.
fn meet_all(known: &mut [Fact], new: &[Fact]) -> bool {
    let new = new.iter().chain(std::iter::repeat(&VARYING));
    known.iter_mut().zip(new).fold(false, |changed, (known, new)| known.meet(new) | changed)
}
