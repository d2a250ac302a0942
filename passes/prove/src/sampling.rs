//! Testing a rule on programs that are made from its pattern, with random types, attributes and constants.

use terrace_generate::Random;
use terrace_ir::{Context, Diagnostic, Float, FloatKind, Int, Scalar, Type, verify};
use terrace_patterns::Rule;
use terrace_patterns::internal::Known;
use terrace_patterns::internal::tree::{Case, ExprKind, Test};
use terrace_validate::{Scope, compare};

use crate::instance::{Instance, open_attributes, typings};
use crate::program::{listing, transformed};
use crate::{Options, Prover, Tests};

/// How often constants are drawn for one program, in the hope of meeting the rule's condition.
const DRAWS: usize = 200;
/// How many inputs each program is compared on.
const TRIALS: u32 = 16;

/// The error shows a program that the rule changes the behaviour of.
pub(crate) fn test(context: Context, rule: &Rule, options: &Options) -> Result<Tests, String> {
    let (mut random, mut tests) = (Random::new(options.seed), Tests::default());
    let mut types = Prover::scalar_types(context, &options.widths);
    for lane in [
        context.bool_type(),
        context.int_type(32),
        context.float_type(FloatKind::F32),
        context.float_type(FloatKind::F64),
    ] {
        types.extend([
            context.vector_type(&[4], lane),
            context.tensor_type(&[4], lane),
            context.tensor_type(&[3, 3], lane),
        ]);
    }
    for case in rule.cases() {
        let open = open_attributes(context, case);
        let mut typings = typings(case, &types).unwrap_or_default();
        let mut made = 0;
        while made < options.programs && !typings.is_empty() && open.iter().all(|it| !it.values.is_empty()) {
            let (typing, chosen) =
                (random.below(typings.len()), open.iter().map(|it| random.pick(&it.values)));
            let chosen: Vec<_> = chosen.collect();
            let mut instance = Instance::new(case, &typings[typing], &open, &chosen);
            draw_constants(&mut instance, &mut random);
            let Some(before) = instance.program(context) else {
                typings.swap_remove(typing);
                continue;
            };
            made += 1;
            tests.programs += 1;
            let Some(after) = transformed(&before, rule) else { continue };
            tests.fired += 1;
            let mut effort = terrace_validate::Options::default();
            (effort.seed, effort.trials) = (options.seed.wrapping_add(made.into()), TRIALS);
            let verified = verify(&after, false).map_err(|mut faults| faults.swap_remove(0));
            match verified.and_then(|()| compare(&before, &after, Scope::EachFunction, effort)) {
                Ok(summary) => tests.compared += u32::from(summary.checked() > 0),
                Err(fault) => return Err(format!("{}\n{}", in_words(fault), listing(&before))),
            }
        }
    }
    Ok(tests)
}

/// A diagnostic about a program that the user has no file of, and so without its places.
pub(crate) fn in_words(fault: Diagnostic) -> String {
    fault.notes().iter().fold(fault.message().to_owned(), |text, note| text + "\n" + note.message())
}

fn draw_constants(instance: &mut Instance<'_>, random: &mut Random) {
    let case: &Case = instance.case;
    let is_asked_about = |node| {
        let asks = |kind: &ExprKind| matches!(*kind, ExprKind::IsConstant(it) if it == node);
        case.conditions.iter().any(|(condition, _)| condition.any(&asks))
    };
    instance.constants =
        instance.leaves().filter(|&node| is_asked_about(node) && random.below(2) == 0).collect();
    for _ in 0..DRAWS {
        for node in instance.leaves() {
            instance.numbers[node] = match &case.nodes[node].test {
                Test::Any if instance.is_argument(node) => None,
                Test::Equal(wanted) => instance
                    .evaluate(wanted)
                    .filter(|_| wanted.ty.and_then(|ty| instance.ty(ty)) == Some(instance.types[node])),
                _ => number(instance.types[node].scalar(), random),
            };
        }
        if case.conditions.iter().all(|(condition, _)| instance.holds(condition) != Some(false)) {
            return;
        }
    }
}

/// A number of a scalar type, which is likely to be near an edge.
pub(crate) fn number(ty: Type, random: &mut Random) -> Option<Scalar> {
    let width = ty.bit_width().filter(|width| (1..=Int::MAX_WIDTH).contains(width))?;
    let bits = (0..8).fold(0, |bits: u128, _| bits << 16 | random.below(1 << 16) as u128);
    if let Some(kind) = ty.float_kind() {
        let edge = random.pick(&[0.0, 1.0, 0.5, 2.0, 2.5, 128.0, 256.0, f64::INFINITY, f64::NAN]);
        let edge = Float::from_f64(kind, edge);
        return Some(
            random.pick(&[edge, -edge, Float::from_bits(kind, Int::new(width, bits).unsigned())]).into(),
        );
    }
    let (power, small) = (1_u128 << random.below(width as usize), random.below(9) as u128);
    let top = Int::min_signed(width).unsigned();
    let choices = [
        bits,
        bits,
        small,
        small,
        small.wrapping_neg(),
        power,
        power - 1,
        top,
        top - 1,
        u128::MAX,
        u128::from(width) - 1,
    ];
    Some(Int::new(width, random.pick(&choices)).into())
}
