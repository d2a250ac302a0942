//! The observer owes nothing to the prediction, so it shows up a primitive that hides what it reads.

use terrace_ir::Context;
use terrace_ir::pass::Passes;
use terrace_lab::{Effect, Entry, Observer, Profile};
use terrace_rules::RuleSet;
use terrace_rules::primitives::{Ask, Aspects, Primitive};

const IS_FIRST: Ask = |cx, args| Ok(cx.previous_op(args.op(0)).is_none().into());
const OWN: &[Primitive] = &[
    Primitive::query("openly_first(s: statement) -> bool", "", IS_FIRST),
    Primitive::query("secretly_first(s: statement) -> bool", "", IS_FIRST).reads(Aspects::NONE),
];

const RULES: &str = "
rule drop-sums { match any s: arith.addi; act delete s }
rule open { match any s: vector.print; depend openly_first(s); act delete s }
rule secret { match any s: vector.print; depend secretly_first(s); act delete s }";

const PROGRAM: &str = "func.func @f(%x: i32) {
  %sum = arith.addi %x, %x : i32
  vector.print %x : i32
  return
}";

#[test]
fn a_false_declaration_is_found_out() {
    let (context, mut rules) = (Context::new(terrace_dialects::registry()), RuleSet::catalogue());
    rules.add_primitives(OWN);
    rules.load("own.rules", RULES, context.registry(), &mut Passes::default()).unwrap();
    let entries = ["drop-sums", "open", "secret"].map(|name| Entry::parse(&rules, name).unwrap());
    let module = terrace_generate::read(context, PROGRAM).unwrap();
    let observed = Observer::default().observe(&entries, &[&module], &|_| {}).unwrap();
    let profiles = entries.each_ref().map(|entry| Profile::of(entry, context));

    let verdict = |rule: usize| {
        let is_predicted = !profiles[0].reasons(Effect::Enables, &profiles[rule]).is_empty();
        (is_predicted, observed.count((0, Effect::Enables, rule)))
    };
    assert_eq!([verdict(1), verdict(2)], [(true, 1), (false, 1)]);
}
