//! What a host does with rules: listing their application points, applying one, and adding primitives.

use std::sync::Arc;

use terrace_analysis::liveness::Liveness;
use terrace_dataflow::solve;
use terrace_ir::pass::Passes;
use terrace_ir::{Context, Ir, Rewriter};
use terrace_rules::primitives::Primitive;
use terrace_rules::{Engine, Rule, RuleSet, Settings};

const OWN: &[Primitive] = &[Primitive::query(
    "live_count(s: statement) -> int",
    "How many values are live before it.",
    |cx, args| {
        let solution = cx.cached(|| solve(cx, Liveness));
        Ok(solution.cursor(cx).before(args.op(0)).ok_or("it cannot be reached")?.iter().count().into())
    },
)];

const PRINTS: &str = "func.func @f(%x: i32, %y: i32, %z: i32) {
  vector.print %x : i32
  vector.print %y : i32
  vector.print %z : i32
  return
}";

fn load(text: &str) -> (Arc<Rule>, Settings, Ir) {
    let (context, mut rules) = (Context::new(terrace_dialects::registry()), RuleSet::catalogue());
    rules.add_primitives(OWN);
    let rule = rules.load("test.rules", text, context.registry(), &mut Passes::default()).unwrap().remove(0);
    let module = terrace_generate::read(context, PRINTS).unwrap();
    let function = module.children(module.root()).find_map(|op| module.nested(op)).unwrap().clone();
    let settings = Settings::of(&rule, "").unwrap();
    (rule, settings, function)
}

#[test]
fn a_hosts_analysis_is_solved_again_after_an_edit() {
    let (rule, settings, mut ir) =
        load("rule drop { match any s: vector.print; depend live_count(s) > 1; act delete s }");
    let engine = Engine::new(None);
    let points = engine.points(&ir, &rule, &settings).unwrap();
    let described: Vec<String> = points.iter().map(|point| point.describe(&ir)).collect();
    assert_eq!(described, ["s is 'vector.print' at 2:3", "s is 'vector.print' at 3:3"]);

    engine.apply(&mut Rewriter::new(&mut ir), &points[1]).unwrap();
    let stale = engine.apply(&mut Rewriter::new(&mut ir), &points[0]).unwrap_err();
    assert_eq!(stale.message(), "the function has changed since rule 'drop' was matched");

    let [first, last] = [0, 1].map(|position| ir.children(ir.root()).nth(position).unwrap());
    assert_eq!(engine.why_not(&ir, &rule, &settings, first).unwrap(), None);
    let reason = engine.why_not(&ir, &rule, &settings, last).unwrap().unwrap();
    assert_eq!(reason, "'live_count(s) > 1' does not hold: 'live_count(s)' is 1");
}

#[test]
fn choices_that_the_actions_ignore_are_one_point() {
    let count = |action: &str| {
        let (rule, settings, ir) =
            load(&format!("rule r {{ match any s: vector.print, t in s.following; act {action} }}"));
        Engine::new(None).points(&ir, &rule, &settings).unwrap().len()
    };
    assert_eq!((count("delete s"), count("move s after t")), (2, 3));
}

/// A built-in file is checked only when it is first used, and then without knowing the passes.
#[test]
fn the_catalogue_loads_as_a_users_file_would() {
    let (dialects, mut passes) = (terrace_dialects::registry(), Passes::default());
    terrace_scalar::register(&mut passes).unwrap();
    terrace_rules::register(&mut passes).unwrap();
    let mut files: Vec<_> = RuleSet::catalogue().iter().map(|rule| rule.file.clone()).collect();
    files.dedup_by(|first, second| Arc::ptr_eq(first, second));
    assert!(!files.is_empty());
    for file in files {
        let loaded = RuleSet::catalogue().load(&file.name, &file.text, &dialects, &mut passes.clone());
        assert!(loaded.is_ok(), "{}: {:?}", file.name, loaded.err());
    }
}

/// Whatever is cut out of a file, or wherever it ends, the result is rules or errors.
#[test]
fn damaged_files_do_not_panic() {
    let (dialects, text) = (terrace_dialects::registry(), include_str!("../catalogue/scalar.rules"));
    let mut refused = 0;
    for item in text.split("\n\n").filter(|item| item.contains("match")) {
        for cut in (0..item.len()).step_by(11) {
            for damaged in
                [item[..cut].to_owned(), format!("{}{}", &item[..cut], item.get(cut + 4..).unwrap_or(""))]
            {
                let loaded =
                    RuleSet::catalogue().load("damaged.rules", &damaged, &dialects, &mut Passes::default());
                refused += usize::from(
                    loaded.is_err_and(|errors| errors.iter().all(|error| error.span.end <= damaged.len())),
                );
            }
        }
    }
    assert!(refused > 300, "only {refused} were refused");
}
