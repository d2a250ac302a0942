//! The scalar rules find the same application points as the passes written in Rust, on random programs.
//!
//! A point is told by the place in the text of what has been replaced, erased or moved.
//! `AGREEMENT_SCALE=N` tries N times as many programs.

use std::collections::{BTreeSet, HashMap};

use terrace_analysis::constants::{Constants, constant_in};
use terrace_analysis::loops::Loops;
use terrace_dataflow::{FlowGraph, solve};
use terrace_dialects::quad;
use terrace_generate::{Program, read};
use terrace_ir::pass::{PassManager, Passes, Pipeline};
use terrace_ir::text::{PrintOptions, print_to_string};
use terrace_ir::{Context, Ir, Location, Op, Value};
use terrace_rules::RuleSet;

/// Random programs hide their constants from the optimiser. These put some where it can see them, and copies too.
const PREPARATION: &str = "rule plant-constants {
  match any s: statement, use in s.operands
        not known(use.definer) and not known(use.sources) and not known(s.as_loop)
        not known(s.array) and use.type != type(\"index\")
  act   modify use.value to constant(use.position + 5, use.type)
}
rule plant-copies {
  match any l: loop
        count(l.carried) > 0
  act   modify last(last(l.body).operands) to last(l.operands)

  match any c: statement
        conditional(c) and count(c.results) > 0
        any v in c.inputs: v.type == c.results[0].type
  act   forall arm in c.blocks { modify last(arm.body).operands[0] to v }
}";

type Points = BTreeSet<String>;

struct Comparison {
    seeds: u64,
    size: u32,
    /// What makes the opportunities.
    preparation: &'static str,
    rules: &'static str,
    pass: &'static str,
    /// What has changed between two versions of a function.
    points: fn(&Ir, &Ir) -> Points,
    /// The points of the pass that need no fixed point, given the function as the rules leave it.
    plain: fn(&Ir, Points) -> Points,
    /// How many points there must be at least, lest the test compare nothing.
    least: usize,
}

impl Comparison {
    fn check(&self) {
        let (context, mut passes) = (Context::new(terrace_dialects::registry()), Passes::default());
        terrace_levels::register(&mut passes).unwrap();
        terrace_scalar::register(&mut passes).unwrap();
        terrace_rules::register(&mut passes).unwrap();
        RuleSet::catalogue().load("preparation.rules", PREPARATION, context.registry(), &mut passes).unwrap();
        let run = |module: &Ir, text: &str| {
            let (mut module, mut pipeline) = (module.clone(), Pipeline::default());
            pipeline.append_text(&passes, text).unwrap();
            PassManager::new(&passes).run(&pipeline, &mut module).unwrap();
            module
        };
        let (mut shared, mut beyond) = (0, 0);
        let scale: u64 = std::env::var("AGREEMENT_SCALE").map_or(1, |scale| scale.parse().unwrap());
        for seed in 0..self.seeds * scale {
            let prepared =
                run(&read(context, &Program::new(seed, self.size).unchecked()).unwrap(), self.preparation);
            // Read again, so that everything has a place of its own.
            let text = print_to_string(&prepared, PrintOptions::default());
            let module = read(context, &text).unwrap();
            let (by_rules, by_pass) = (run(&module, self.rules), run(&module, self.pass));
            for ((before, by_rules), by_pass) in
                functions(&module).zip(functions(&by_rules)).zip(functions(&by_pass))
            {
                let (of_rules, of_pass) = ((self.points)(before, by_rules), (self.points)(before, by_pass));
                let extra: Vec<_> = of_rules.difference(&of_pass).collect();
                assert!(
                    extra.is_empty(),
                    "seed {seed}: only the rules find {extra:?} in\n{}",
                    numbered(&text)
                );
                let missed: Points = &of_pass - &of_rules;
                beyond += missed.len();
                let missed = (self.plain)(by_rules, missed);
                assert!(
                    missed.is_empty(),
                    "seed {seed}: only the pass finds {missed:?} in\n{}",
                    numbered(&text)
                );
                shared += of_rules.len();
            }
        }
        println!("{}: {shared} points in common, and {beyond} more for {}", self.rules, self.pass);
        assert!(shared >= self.least, "only {shared} points");
    }
}

fn numbered(text: &str) -> String {
    text.lines().zip(1..).map(|(line, number)| format!("{number:4} {line}\n")).collect()
}

fn functions(module: &Ir) -> impl Iterator<Item = &Ir> {
    module.children(module.root()).filter_map(|op| module.nested(op))
}

fn statements(ir: &Ir) -> impl Iterator<Item = Op> + '_ {
    ir.descendants(ir.root())
}

fn place(ir: &Ir, location: Location) -> String {
    location.position(ir.context()).map(|at| format!("{}:{}", at.line, at.column)).unwrap_or_default()
}

fn statement(ir: &Ir, op: Op) -> String {
    format!("{} at {}", ir.name(op), place(ir, ir.location(op)))
}

fn value(ir: &Ir, value: Value) -> String {
    match ir.definition(value) {
        terrace_ir::Definition::Result(op, index) => format!("result {index} of {}", statement(ir, op)),
        terrace_ir::Definition::Argument(..) => {
            format!("argument at {}", place(ir, ir.value_location(value)))
        }
    }
}

fn used(ir: &Ir) -> impl Iterator<Item = Value> + '_ {
    statements(ir).flat_map(|op| ir.operands(op).iter().copied())
}

/// The values that have lost all their uses.
fn replaced(before: &Ir, after: &Ir) -> Points {
    let names = |ir| used(ir).map(|used| value(ir, used)).collect::<Points>();
    &names(before) - &names(after)
}

fn replaced_variables(before: &Ir, after: &Ir) -> Points {
    replaced(before, after).into_iter().filter(|point| !point.contains("arith.constant")).collect()
}

fn erased(before: &Ir, after: &Ir) -> Points {
    let names = |ir| statements(ir).map(|op| statement(ir, op)).collect::<Points>();
    &names(before) - &names(after)
}

/// Each statement that has left a loop, with each depth that it has left.
fn hoisted(before: &Ir, after: &Ir) -> Points {
    let depths = |ir: &Ir| {
        let loops = ir.analysis::<Loops>();
        let depth = |op| loops.of_op(ir, op).map_or(0, |id| loops[id].depth + 1);
        statements(ir)
            .flat_map(|op| {
                (0..depth(op)).map(move |depth| format!("{} from depth {depth}", statement(ir, op)))
            })
            .collect::<Points>()
    };
    &depths(before) - &depths(after)
}

fn all(_: &Ir, points: Points) -> Points {
    points
}

/// What a value is computed or passed from.
fn origins(ir: &Ir, value: Value) -> Vec<Value> {
    let graph = ir.analysis::<FlowGraph>();
    let bindings = graph.transfers().flat_map(|transfer| transfer.bindings(ir));
    let passed = bindings.filter(|&(input, _)| input == value).filter_map(|(_, source)| source);
    let assigned =
        ir.users(value).filter_map(|user| ir.cast::<quad::Set>(user)).filter(|set| set.register(ir) == value);
    let operands = ir.defining_op(value).map_or(&[][..], |op| ir.operands(op));
    passed.chain(assigned.map(|set| set.value(ir))).chain(operands.iter().copied()).collect()
}

/// Whether the value is made, by way of those that are `followed`, of something that is made of itself.
fn rests_on_a_cycle(ir: &Ir, value: Value, followed: &dyn Fn(Value) -> bool) -> bool {
    let (mut left, mut pending) = (HashMap::new(), vec![value]);
    while let Some(value) = pending.pop() {
        if followed(value) && !left.contains_key(&value) {
            pending.extend(left.entry(value).or_insert(origins(ir, value)).iter());
        }
    }
    while let Some((&settled, _)) = left.iter().find(|(_, from)| from.iter().all(|it| !left.contains_key(it)))
    {
        left.remove(&settled);
    }
    !left.is_empty()
}

fn named(ir: &Ir, points: &Points, test: impl Fn(Value) -> bool) -> Points {
    used(ir)
        .filter(|&used| points.contains(&value(ir, used)) && test(used))
        .map(|used| value(ir, used))
        .collect()
}

/// The pass also iterates round cycles, rules out branches, uses identities and looks at callers.
fn plain_constants(after: &Ir, points: Points) -> Points {
    let solution = solve(after, Constants);
    let is_constant = |value| {
        after.users(value).any(|user| {
            solution.cursor(after).before(user).is_some_and(|known| constant_in(known, value).is_some())
        })
    };
    named(after, &points, |value| is_constant(value) && !rests_on_a_cycle(after, value, &|_| true))
}

fn plain_copies(after: &Ir, points: Points) -> Points {
    let is_passed = |value| {
        after
            .defining_op(value)
            .is_none_or(|op| !after.regions(op).is_empty() || after.name(op).starts_with("quad."))
    };
    named(after, &points, |value| !rests_on_a_cycle(after, value, &is_passed))
}

#[test]
fn constants() {
    let (preparation, rules) =
        ("plant-constants,mem2reg,reg2pseudo", "apply-rules{rules=propagate-constants,fold-constants}");
    Comparison {
        seeds: 10,
        size: 5,
        preparation,
        rules,
        pass: "sccp",
        points: replaced_variables,
        plain: plain_constants,
        least: 20,
    }
    .check();
}

#[test]
fn copies() {
    let (preparation, rules) = ("mem2reg,plant-copies,reg2pseudo", "propagate-copies");
    Comparison {
        seeds: 12,
        size: 5,
        preparation,
        rules,
        pass: "copy-propagation",
        points: replaced,
        plain: plain_copies,
        least: 20,
    }
    .check();
}

#[test]
fn subexpressions() {
    let (preparation, rules) = ("lower-affine,dce", "share-subexpressions");
    Comparison {
        seeds: 6,
        size: 5,
        preparation,
        rules,
        pass: "cse",
        points: replaced,
        plain: all,
        least: 50,
    }
    .check();
}

#[test]
fn dead_assignments() {
    /// Marking finds more where dead values feed each other, or are passed on.
    fn unused(after: &Ir, points: Points) -> Points {
        let is_unused = |&op: &Op| {
            !after.results(op).is_empty() && after.results(op).iter().all(|result| !after.is_used(result))
        };
        &statements(after).filter(is_unused).map(|op| statement(after, op)).collect() & &points
    }
    let rules = "remove-dead-assignments";
    Comparison {
        seeds: 8,
        size: 5,
        preparation: "plant-constants",
        rules,
        pass: "dce",
        points: erased,
        plain: unused,
        least: 30,
    }
    .check();
}

#[test]
fn invariants() {
    let (rules, pass) = ("move-invariants", "loop-invariant-code-motion");
    Comparison { seeds: 12, size: 5, preparation: "", rules, pass, points: hoisted, plain: all, least: 30 }
        .check();
}
