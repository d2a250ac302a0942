//! Proving each case of a rule at each choice of types and attributes.

use std::io;
use std::time::{Duration, Instant};

use terrace_dialects::arith::FastMath;
use terrace_ir::{AttrClass, Attribute, FloatKind, Scalar, Type};
use terrace_patterns::Rule;
use terrace_patterns::internal::tree::{Case, Setting, Term};
use terrace_patterns::internal::{Known, is_declared, shown};

use crate::Prover;
use crate::encode::{Obstacle, Query, Theory};
use crate::instance::{Instance, attribute_choices, open_attributes, typings};
use crate::program::{Behaviour, listing, transformed};
use crate::solver::Answer;

/// The time that each theory gets at first. It grows until one of them answers.
const FIRST_SLICE: Duration = Duration::from_millis(500);

pub(crate) enum Attempt {
    Proved(Vec<String>),
    Refuted(String),
    Unencodable(String),
    /// It changes results, as its fast-math flags allow.
    Licensed(String),
    Undecided(String),
}

impl Prover {
    pub(crate) fn prove(&mut self, rule: &Rule) -> io::Result<Attempt> {
        let (mut types, mut setback) = (Vec::new(), None);
        for case in rule.cases() {
            let label = if case.label.is_empty() { String::new() } else { format!(" with {}", case.label) };
            match self.prove_case(rule, case, &mut types)? {
                None => {}
                Some(Attempt::Refuted(example)) if label.is_empty() => return Ok(Attempt::Refuted(example)),
                Some(Attempt::Refuted(example)) => {
                    return Ok(Attempt::Refuted(format!("{}\n{example}", &label[1..])));
                }
                Some(Attempt::Undecided(reason)) => setback = Some(Attempt::Undecided(reason + &label)),
                other => setback = setback.or(other),
            }
        }
        types.sort_by_key(|ty: &Type| (ty.float_kind().is_some(), ty.bit_width(), ty.is_index()));
        types.dedup();
        Ok(setback.unwrap_or_else(|| Attempt::Proved(types.iter().map(Type::to_string).collect())))
    }

    /// The scalar types to try. A counterexample is easiest to read at 8 bits, so those come first.
    pub(crate) fn scalar_types(context: terrace_ir::Context, widths: &[u32]) -> Vec<Type> {
        let mut widths = widths.to_vec();
        widths.sort_by_key(|&width| (width != 8, width));
        let floats = [FloatKind::F16, FloatKind::F32, FloatKind::F64].map(|kind| context.float_type(kind));
        let index = widths.contains(&64).then(|| context.index_type());
        widths.iter().map(|&width| context.int_type(width)).chain(index).chain(floats).collect()
    }

    /// `None` if the case is proved. It adds the types that it was proved at to `proved`.
    fn prove_case(
        &mut self,
        rule: &Rule,
        case: &Case,
        proved: &mut Vec<Type>,
    ) -> io::Result<Option<Attempt>> {
        if let Some(flags) = new_liberties(case, self.context) {
            return Ok(Some(Attempt::Refuted(format!(
                "the replacement has {flags}, and the pattern need not"
            ))));
        }
        let open = open_attributes(self.context, case);
        let types = Self::scalar_types(self.context, &self.options.widths);
        if let Some(name) = crate::encode::first_without_encoding(case) {
            return Ok(Some(Attempt::Unencodable(format!("'{name}' has no encoding"))));
        }
        let (Some(typings), Some(choices)) = (typings(case, &types), attribute_choices(&open)) else {
            return Ok(Some(Attempt::Unencodable(
                "it has too many choices of types or attributes".to_owned(),
            )));
        };
        let (mut seen, mut applies, mut setback) = (Vec::new(), false, None);
        for types in typings {
            // An index has the meaning of an i64.
            let formats: Vec<_> = types.iter().map(|ty| (ty.bit_width(), ty.float_kind())).collect();
            let mut instances =
                choices.iter().map(|chosen| Instance::new(case, &types, &open, chosen)).peekable();
            if seen.contains(&formats) || !instances.peek().is_some_and(|first| self.is_valid(first)) {
                continue;
            }
            seen.push(formats);
            for instance in instances {
                let query = match Query::new(&instance, Theory::Bits) {
                    Ok(query) => query,
                    Err(Obstacle::Inapplicable) => continue,
                    Err(Obstacle::Unencodable(what)) => return Ok(Some(Attempt::Unencodable(what))),
                };
                applies = applies || self.can_apply(&query)?;
                match self.decide(rule, instance)? {
                    None => proved.extend(
                        types.iter().filter(|ty| !ty.is_bool() || types.iter().all(|it| it.is_bool())),
                    ),
                    Some(Attempt::Undecided(reason)) => {
                        setback.get_or_insert(Attempt::Undecided(reason));
                        break;
                    }
                    found => return Ok(found),
                }
            }
        }
        let never = || Attempt::Undecided("it applies at none of the types that were tried".to_owned());
        Ok(setback.or_else(|| (!applies).then(never)))
    }

    fn is_valid(&self, instance: &Instance<'_>) -> bool {
        let is_allowed = |term: &Term| match term {
            Term::New(new, ty) => is_declared(instance, new, *ty) == Some(true),
            _ => true,
        };
        instance.case.conditions.iter().all(|(condition, _)| instance.holds(condition) != Some(false))
            && instance.case.terms().into_iter().all(is_allowed)
            && instance.program(self.context).is_some()
    }

    /// A rule whose condition is never true would be proved, and say nothing.
    fn can_apply(&mut self, query: &Query) -> io::Result<bool> {
        let Some(script) = query.applicability() else { return Ok(true) };
        Ok(self.solver.ask(&script, query.tactic(), self.options.timeout, &[])? != Answer::Impossible)
    }

    /// `None` if the instance is proved.
    fn decide(&mut self, rule: &Rule, mut instance: Instance<'_>) -> io::Result<Option<Attempt>> {
        let queries = Query::portfolio(&instance);
        let (start, timeout) = (Instant::now(), self.options.timeout);
        let mut slice = if queries.len() == 1 { timeout } else { FIRST_SLICE };
        for (turn, query) in queries.iter().cycle().enumerate() {
            let Some(left) = timeout.checked_sub(start.elapsed()) else { break };
            let limit = slice.min(left);
            match self.solver.ask(&query.refutation(false), query.tactic(), limit, query.unknowns())? {
                Answer::Impossible => return Ok(None),
                Answer::Possible(model) => {
                    // A counterexample without poison says more.
                    let plain =
                        self.solver.ask(&query.refutation(true), query.tactic(), limit, query.unknowns())?;
                    query.assign(
                        &if let Answer::Possible(plain) = plain { plain } else { model },
                        &mut instance,
                    );
                    return Ok(Some(self.replay(rule, &instance)));
                }
                Answer::Unknown if queries.len() == 1 => break,
                Answer::Unknown if (turn + 1) % queries.len() == 0 => slice = slice.saturating_mul(4),
                Answer::Unknown => {}
            }
        }
        let widest = instance.types.iter().max_by_key(|ty| ty.bit_width()).expect("a root has a result");
        Ok(Some(Attempt::Undecided(format!("z3 timed out after {timeout:?} at {widest}"))))
    }

    /// Applies the rule to the counterexample, and runs both versions in the interpreter.
    fn replay(&self, rule: &Rule, instance: &Instance<'_>) -> Attempt {
        let inputs = instance.inputs();
        let run = || {
            let before = instance.program(self.context)?;
            let (old, new) = (instance.run(&before)?, instance.run(&transformed(&before, rule)?)?);
            (!refines(&old, &new)).then_some((before, old, new))
        };
        let Some((program, old, new)) = run() else {
            return Attempt::Undecided(format!(
                "the interpreter does not bear out z3's counterexample, {inputs}"
            ));
        };
        let licence =
            instance.case.matched().fold(FastMath::NONE, |all, it| all | required_flags(&it.attributes));
        if let Some(flags) = named(FastMath { nsz: false, ..licence }, self.context) {
            return Attempt::Licensed(format!("it changes results, as {flags} allows"));
        }
        let (old, new, program) = (describe(&old), describe(&new), listing(&program));
        let inputs = if inputs.is_empty() { String::new() } else { format!("for {inputs}\n") };
        Attempt::Refuted(format!(
            "{inputs}the pattern {old}, but the replacement {new}, when this is interpreted:\n{program}"
        ))
    }
}

/// The fast-math flags that an operation in a rule is said to have.
pub(crate) fn required_flags<S>(attributes: &[(S, usize, Setting)]) -> FastMath {
    let flags = attributes.iter().find_map(|(_, _, setting)| match *setting {
        Setting::Is(value) | Setting::Flags(value) => FastMath::read(value),
        _ => None,
    });
    flags.unwrap_or_default()
}

/// The flags among these that give a liberty which the interpreter does not take.
fn named(flags: FastMath, context: terrace_ir::Context) -> Option<Attribute> {
    let liberties = FastMath { nnan: false, ninf: false, ..flags };
    (liberties != FastMath::NONE).then(|| FastMath::make(liberties, context))
}

/// Liberties that the replacement would let later passes take, though the root never gave them.
fn new_liberties(case: &Case, context: terrace_ir::Context) -> Option<Attribute> {
    let given = required_flags(&case.root.attributes);
    case.terms().into_iter().find_map(|term| {
        let Term::New(new, _) = term else { return None };
        let flags = required_flags(&new.attributes);
        let wanted = FastMath { nnan: false, ninf: false, ..flags };
        named(flags, context).filter(|_| wanted & given != wanted)
    })
}

pub(crate) fn refines(old: &Behaviour, new: &Behaviour) -> bool {
    let lane = |(&old, &new): (&Scalar, &Scalar)| {
        old == Scalar::Poison || terrace_patterns::internal::is_same(old, new)
    };
    match (old, new) {
        (Ok(old), Ok(new)) => old.iter().zip(new).all(lane),
        (old, _) => old.is_err(),
    }
}

fn describe(behaviour: &Behaviour) -> String {
    match behaviour {
        Ok(results) => {
            format!("gives {}", results.iter().map(|&it| shown(it)).collect::<Vec<_>>().join(" and "))
        }
        Err(why) => format!("has {why}"),
    }
}
