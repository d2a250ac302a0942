//! Choosing which functions to run, running them on many inputs, and accounting for each that changed.

use std::borrow::Cow;
use std::collections::BTreeMap;

use terrace_ir::interpret::{Budget, StopKind};
use terrace_ir::{Diagnostic, Ir, Location, Result, Traits};

use crate::inputs::Input;
use crate::numbers::Numbers;
use crate::program::{Names, Program, expanded, isolated, needs_templates};
use crate::refine::{Difference, Verdict, refines};
use crate::trial::Subject;
use crate::{Options, Scope, Summary};

/// Inputs on which the original is undefined are replaced, up to this many for each trial.
const ATTEMPTS_PER_TRIAL: u32 = 4;
/// After this many runs have spent their budget, a function gets no more.
const MAX_EXHAUSTED: u32 = 6;
/// Nor after this many elements have been made or looked at.
const MAX_ELEMENTS: usize = 1 << 20;
/// How many times the original's budget the new version has, since lowering turns one step into many.
const SLACK: u64 = 64;
const MEMORY: u64 = 32 << 20;
const CALL_DEPTH: usize = 1000;

/// Checks that `after` refines `before`. Both are verified modules; the error shows an input on which it does not.
pub fn compare(before: &Ir, after: &Ir, scope: Scope, options: Options) -> Result<Summary> {
    let mut summary = Summary::default();
    Judge { culprit: "the transformation", scope, options, summary: &mut summary }
        .modules(before, after, None)?;
    Ok(summary)
}

pub(crate) struct Judge<'a> {
    /// Who is blamed for a difference.
    pub culprit: &'a str,
    pub scope: Scope,
    pub options: Options,
    pub summary: &'a mut Summary,
}

/// The changed functions that ran in agreeing trials, or why there were no such trials.
type Coverage = std::result::Result<Names, String>;

impl Judge<'_> {
    /// If `only` names a symbol, no other has changed.
    pub(crate) fn modules(&mut self, before: &Ir, after: &Ir, only: Option<&'static str>) -> Result {
        let (old, new) = (Program::new(before), Program::new(after));
        let candidates = old.symbols.keys().copied().filter(|&name| only.is_none_or(|only| only == name));
        let mut changed: Names = candidates.filter(|name| !old.agrees_on(&new, name)).collect();
        if !changed.is_empty() {
            let expands = needs_templates(before) || needs_templates(after);
            let [before, after] =
                [before, after].map(|ir| if expands { expanded(ir) } else { Cow::Borrowed(ir) });
            let (old, new) = (Program::new(&before), Program::new(&after));
            for name in changed.extract_if(.., |name| expands && old.agrees_on(&new, name)) {
                if old.body(name).is_some() {
                    self.summary.skip(name, "it has no meaning but its templates, which give the same code");
                }
            }
            self.functions(&old, &new, &changed)?;
        }
        if only.is_none() { self.inner_modules(before, after) } else { Ok(()) }
    }

    fn inner_modules(&mut self, before: &Ir, after: &Ir) -> Result {
        let is_module = |ir: &&Ir| ir.has(ir.root(), Traits::SYMBOL_TABLE);
        let mut new: Vec<&Ir> = isolated(after).map(|(_, ir)| ir).filter(is_module).collect();
        for old in isolated(before).map(|(_, ir)| ir).filter(is_module) {
            let name = old.symbol_name(old.root());
            if let Some(position) = new.iter().position(|ir| ir.symbol_name(ir.root()) == name) {
                self.modules(old, new.remove(position), None)?;
            }
        }
        Ok(())
    }

    /// Runs each function that leads to a change, since callers know the arguments that matter.
    fn functions(&mut self, old: &Program<'_>, new: &Program<'_>, changed: &Names) -> Result {
        let (mut covered, mut reasons) = (Names::new(), BTreeMap::new());
        for &name in old.symbols.keys().filter(|name| old.body(name).is_some()) {
            if self.scope == Scope::WholeModule && !old.is_public(name) {
                continue;
            }
            let reached = old.reachable(name);
            let affected: Names = reached.intersection(changed).copied().collect();
            if affected.is_empty() {
                continue;
            }
            let coverage = match Subject::new(old, new, name, &reached, self.scope) {
                Ok(subject) => self.trials(&subject, &affected)?,
                Err(reason) => Err(reason),
            };
            match coverage {
                Ok(ran) => covered.extend(ran),
                Err(reason) => {
                    for function in affected {
                        if function == name || !reasons.contains_key(function) {
                            reasons.insert(function, reason.clone());
                        }
                    }
                }
            }
        }
        for &name in changed.iter().filter(|name| old.body(name).is_some()) {
            if covered.contains(name) {
                self.summary.checked += 1;
            } else {
                let unreached = "it is private, and no run of a public function reached it";
                self.summary.skip(name, reasons.get(name).map_or(unreached, String::as_str));
            }
        }
        Ok(())
    }

    fn trials(&mut self, subject: &Subject<'_>, affected: &Names) -> Result<Coverage> {
        let Options { seed, trials, steps } = self.options;
        let is_closed = subject.signature.inputs.is_empty();
        let steps = if is_closed { steps.saturating_mul(10) } else { steps };
        let (mut agreed, mut exhausted, mut elements) = (0, 0, 0);
        let (mut ran, mut obstacle, mut excuse) = (Names::new(), "no trials were asked for".to_owned(), None);
        for attempt in 0..trials.saturating_mul(ATTEMPTS_PER_TRIAL) {
            let numbers = Numbers::for_trial(seed, subject.name, attempt, &subject.constants);
            let input = match Input::generate(subject, numbers) {
                Ok(input) => input,
                Err(stop) => return Ok(Err(stop.to_string())),
            };
            let unseen = affected.difference(&ran).copied().collect();
            let before = subject.run(subject.old, &input, budget(steps, 1), &unseen);
            if let Some(stop) = before.stop.as_ref().filter(|_| !before.is_defined()) {
                exhausted += u32::from(stop.kind() == StopKind::Exhausted);
                obstacle = match stop.kind() {
                    StopKind::Undefined => "its behaviour was undefined on every input tried".to_owned(),
                    _ => stop.to_string(),
                };
            } else {
                let after = subject.run(subject.new, &input, budget(steps, SLACK), &Names::new());
                let ran_out = after.stop.as_ref().is_some_and(|stop| stop.kind() == StopKind::Exhausted);
                match refines(&before, &after, subject.latitude) {
                    // A huge loop around an empty one can take one step before and very many after.
                    _ if ran_out && input.numbers.is_wild() => exhausted += 1,
                    Verdict::Same => {
                        agreed += 1;
                        self.summary.runs += 1;
                        ran.extend(&before.ran);
                    }
                    Verdict::Unknown(reason) => excuse = Some(reason),
                    Verdict::Different(difference) => return Err(self.fault(subject, &input, difference)),
                }
            }
            elements += input.elements();
            elements += before.observations.iter().map(|seen| seen.cells.len() + 1).sum::<usize>();
            // The first two trials differ in whether external functions write to memory.
            let is_repeating =
                is_closed && !before.was_given_values && (attempt > 0 || !before.has_called_out);
            let is_costly = exhausted >= if is_closed { 1 } else { MAX_EXHAUSTED } || elements > MAX_ELEMENTS;
            if agreed == trials || is_repeating || is_costly {
                break;
            }
        }
        Ok(excuse.or((agreed == 0).then_some(obstacle)).map_or(Ok(ran), Err))
    }

    fn fault(&self, subject: &Subject<'_>, input: &Input<'_>, difference: Difference) -> Diagnostic {
        let Difference { what, before, after, place } = difference;
        let message = format!(
            "{} changed the behaviour of '@{}': {what}\n  before: {before}\n  after:  {after}\n{input}",
            self.culprit, subject.name
        );
        let error = Diagnostic::error(subject.location(), message);
        if place == Location::UNKNOWN {
            error
        } else {
            error.with_note(place, "the new version stopped here")
        }
    }
}

fn budget(steps: u64, factor: u64) -> Budget {
    let mut budget = Budget::default();
    budget.steps = Some(steps.saturating_mul(factor));
    budget.memory = Some(MEMORY * factor);
    budget.call_depth = CALL_DEPTH * factor as usize;
    budget
}
