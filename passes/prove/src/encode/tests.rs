//! Holds the encoding to the interpreter, and to the matcher's arithmetic, on sampled numbers.

use std::path::Path;
use std::time::Duration;

use terrace_generate::Random;
use terrace_ir::{Context, Scalar};
use terrace_patterns::RuleSet;
use terrace_patterns::internal::Known;

use super::script::{Script, any, not};
use super::{Encoder, Theory, Value, operations};
use crate::instance::{Instance, attribute_choices, open_attributes, typings};
use crate::solver::{Answer, Solver};
use crate::{Prover, sampling};

/// The truth that a value is not what was expected.
fn differs(script: &mut Script, value: &Value, expected: Scalar) -> String {
    let Ok(expected) = script.literal(expected) else { return not(&value.poison) };
    any([value.poison.clone(), format!("(distinct {} {})", value.number.term, expected.term)])
}

/// For each rule in `text`, about `samples` choices of types, attributes and numbers must not make the truth
/// that `disagreement` gives possible.
fn check(
    text: &str,
    samples: usize,
    disagreement: fn(&mut Encoder<'_>, &terrace_ir::Ir) -> super::Result<String>,
) {
    let context = Context::new(terrace_dialects::registry());
    let rules =
        RuleSet::parse(context, text).unwrap_or_else(|errors| panic!("{}", errors[0].render("test", text)));
    let (mut solver, mut random) = (Solver::new(Path::new("z3")), Random::new(1));
    for rule in rules.rules() {
        let case = &rule.cases()[0];
        let open = open_attributes(context, case);
        let choices = attribute_choices(&open).unwrap();
        let mut typings = typings(case, &Prover::scalar_types(context, &[1, 3, 8, 32, 64])).unwrap();
        typings.retain(|types| Instance::new(case, types, &open, &choices[0]).program(context).is_some());
        for theory in [Theory::Bits, Theory::Signed, Theory::Unsigned] {
            let (mut script, mut disagreements) = (Script::new(theory), Vec::new());
            for _ in 0..samples {
                let mut instance = Instance::new(case, &random.pick(&typings), &open, &random.pick(&choices));
                for node in instance.leaves() {
                    let is_poison = instance.is_argument(node) && random.below(12) == 0;
                    let number = sampling::number(instance.types[node], &mut random);
                    instance.numbers[node] = if is_poison { Some(Scalar::Poison) } else { number };
                }
                let mut encoder = Encoder { script, ..Encoder::new(&instance, theory) };
                let is_encoded = instance.leaves().all(|node| {
                    let (number, ty) = (instance.numbers[node].unwrap(), instance.types[node]);
                    let stand_in = if number == Scalar::Poison { super::scalar(ty, 1) } else { number };
                    let poison = (number == Scalar::Poison).to_string();
                    encoder.values[node] =
                        encoder.script.literal(stand_in).ok().map(|number| Value { number, poison });
                    encoder.values[node].is_some()
                });
                let truth = is_encoded
                    .then(|| disagreement(&mut encoder, &instance.program(context).unwrap()).ok())
                    .flatten();
                assert!(truth.is_some() || theory != Theory::Bits, "'{}' has no encoding", rule.name());
                script = encoder.script;
                disagreements.extend(truth.map(|truth| (script.define("Bool", &truth), instance.inputs())));
                if disagreements.is_empty() {
                    break;
                }
            }
            let (truths, inputs): (Vec<_>, Vec<_>) = disagreements.into_iter().unzip();
            let question = script.asserting(&any(truths.clone()));
            match solver.ask(&question, script.tactic(), Duration::from_secs(600), &truths).unwrap() {
                Answer::Possible(model) => {
                    let inputs = &inputs[model.iter().position(|&bits| bits != 0).unwrap()];
                    panic!("'{}' in {theory:?} is wrong for {inputs}", rule.name());
                }
                answer => assert_eq!(answer, Answer::Impossible, "'{}' in {theory:?}", rule.name()),
            }
        }
    }
}

#[test]
fn each_operation_is_encoded_as_it_is_interpreted() {
    let registry = terrace_dialects::registry();
    let rule = |name: &&str| {
        let spec = registry.op_def(name).unwrap().spec();
        let attributes = spec.attributes.iter().map(|attribute| format!("{0} = const {0}", attribute.name));
        let attributes = format!("<{}>", attributes.collect::<Vec<_>>().join(", ")).replace("<>", "");
        let operands = ["x", "y", "z"][..spec.operands.len()].join(", ");
        let results = if spec.results.len() == 1 { "ub.poison()" } else { "(ub.poison(), ub.poison())" };
        format!("rule {} {{ {name}{attributes}({operands}) => {results} }}\n", name.replace('.', "-"))
    };
    check(&operations::ENCODED.iter().map(rule).collect::<String>(), 60, |encoder, program| {
        let results = encoder.matched(0)?;
        let is_undefined = any(encoder.undefined.clone());
        let Ok(expected) = encoder.instance.run(program).unwrap() else { return Ok(not(&is_undefined)) };
        let each = results
            .iter()
            .zip(expected)
            .map(|(value, expected)| differs(&mut encoder.script, value, expected));
        Ok(any(each.chain([is_undefined]).collect::<Vec<_>>()))
    });
}

#[test]
fn each_function_is_encoded_as_it_is_evaluated() {
    let operators = ["+", "-", "*", "/"].map(|operator| format!("a {operator} b"));
    let orders = ["==", "!=", "<", "<=", ">", ">="].map(|operator| format!("a {operator} b"));
    let calls = |names: &'static str| names.split(' ').map(|name| format!("{name}(a, b)"));
    let on_both = operators.into_iter().chain(["-a", "abs(a)"].map(String::from));
    let on_integers = "a % b;a & b;a | b;a ^ b;~a;ctlz(a);cttz(a);ctpop(a)".split(';').map(String::from);
    let on_integers =
        on_integers.chain(calls("udiv urem shl ashr lshr smin smax umin umax")).chain(on_both.clone());
    let tests = calls(
        "ult ule ugt uge sadd_overflows uadd_overflows ssub_overflows usub_overflows smul_overflows umul_overflows",
    );
    let logic =
        ["is_power_of_two(a)", "!(b != 0 && a / b > 0)", "a < 0 || udiv(a, b) == 0"].map(String::from);
    let (integers, floats) = ("arith.subi(const a, const b)", "arith.subf(const a, const b)");
    let bodies = (on_integers.map(|number| format!("{integers} => {number}")))
        .chain(on_both.map(|number| format!("{floats} => {number}")))
        .chain(["sext", "zext"].map(|cast| format!("arith.index_cast(const a) => {cast}(a)")))
        .chain(tests.chain(logic).chain(orders.clone()).map(|truth| format!("{integers} => 0 if {truth}")))
        .chain(
            orders
                .into_iter()
                .chain(["is_nan(a)".to_owned()])
                .map(|truth| format!("{floats} => 0 if {truth}")),
        );
    let text: String =
        bodies.enumerate().map(|(number, body)| format!("rule f{number} {{ {body} }}\n")).collect();
    check(&text, 30, |encoder, _| {
        let instance = encoder.instance;
        let (expr, (number, is_defined)) =
            match (instance.case.conditions.first(), &instance.case.replacement[0]) {
                (Some((condition, _)), _) => {
                    let (truth, is_defined) = encoder.truth(condition)?;
                    (condition, (encoder.script.bit(&truth), is_defined))
                }
                (_, Some(terrace_patterns::internal::tree::Term::Constant(number))) => {
                    (number, encoder.constant(number)?)
                }
                _ => unreachable!("each rule has a condition or gives a constant"),
            };
        let value = Value { number, poison: not(&is_defined) };
        Ok(differs(&mut encoder.script, &value, instance.evaluate(expr).unwrap_or(Scalar::Poison)))
    });
}
