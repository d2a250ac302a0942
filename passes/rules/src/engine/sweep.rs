//! Runs rules over a whole function, as a pass does.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use terrace_ir::pass::PassContext;
use terrace_ir::{Ir, Location, Op, Result};

use super::budget::Budget;
use super::sequels::Agenda;
use super::{Engine, is_wanted, line_of, statements};
use crate::checked::{Clause, Strategy};
use crate::{Body, Rule, RuleSet, Settings};

/// A rule and its options.
pub(crate) struct Job {
    pub rule: Arc<Rule>,
    pub settings: Settings,
}

impl Job {
    /// Whether an operation of this one's name could be a root.
    fn admits(&self, ir: &Ir, op: Op) -> bool {
        match &self.rule.body {
            Body::Transformation(rule) => rule.cases.iter().any(|case| case.root.1.admits(ir, op)),
            Body::Expression(rule) => rule.has_root(ir.name(op)),
        }
    }
}

/// How many applications there were: of the jobs themselves, and of what `then` names.
#[derive(Default)]
pub(crate) struct Tally {
    pub applied: usize,
    pub followed: usize,
}

/// Runs the jobs, of which there is at least one. Their `why` and `budget` options are all the same.
pub(crate) fn sweep(
    cx: &mut PassContext<'_>,
    rules: &RuleSet,
    jobs: &[Job],
    strategy: Strategy,
) -> Result<Tally> {
    let (engine, budget) = (Engine::new(cx.symbols()), Budget::new(cx, jobs[0].settings.budget));
    let (taken, verdicts, tally) = Default::default();
    let mut sweep = Sweep { engine, agenda: Agenda::new(rules), jobs, budget, taken, verdicts, tally };
    let (asked, every_job) = (sweep.asked_about(cx), jobs.iter().collect());
    // The jobs that each kind of operation is a root of.
    let mut index: FxHashMap<&str, Vec<&Job>> = FxHashMap::default();
    loop {
        let version = cx.version();
        for op in statements(cx, strategy.order) {
            while !cx.is_erased(op) && (strategy.repeats || !sweep.taken.contains(&op)) {
                let is_asked = asked.contains(&op);
                let candidates = index
                    .entry(cx.name(op))
                    .or_insert_with(|| jobs.iter().filter(|job| job.admits(cx, op)).collect());
                let before = cx.version();
                for job in if is_asked { &every_job } else { &*candidates } {
                    if is_wanted(cx, &job.settings, op) && sweep.visit(cx, job, op, is_asked)? {
                        break;
                    }
                }
                if !strategy.repeats || cx.version() == before {
                    break;
                }
            }
        }
        if !strategy.repeats || cx.version() == version {
            break;
        }
    }
    for (verdict, location, is_asked) in sweep.verdicts.into_values() {
        if is_asked { cx.answer(location, verdict) } else { cx.remark_at(location, verdict) }
    }
    sweep.agenda.passes.iter().try_for_each(|(name, options)| cx.run_pass(name, options))?;
    Ok(sweep.tally)
}

const APPLIED: &str = "applied";

struct Sweep<'a> {
    engine: Engine<'a>,
    agenda: Agenda<'a>,
    jobs: &'a [Job],
    budget: Budget,
    /// The statements that have been part of an application.
    taken: FxHashSet<Op>,
    /// The last thing to say of each rule at each statement, and whether the user has asked for it.
    verdicts: IndexMap<(Op, &'static str), (String, Location, bool)>,
    tally: Tally,
}

impl Sweep<'_> {
    /// The statements on the line that `why` names.
    fn asked_about(&mut self, ir: &Ir) -> Vec<Op> {
        let Some(line) = self.jobs[0].settings.why else { return Vec::new() };
        let mut ops = statements(ir, Default::default());
        let is_later = |&op: &Op| line_of(ir, op).is_some_and(|own| own > line);
        let is_within = line_of(ir, ir.root()).is_some_and(|own| own <= line) && ops.iter().any(is_later);
        // An implicit terminator is at the place of the statement that holds it.
        ops.retain(|&op| {
            line_of(ir, op) == Some(line)
                && ir.parent_op(op).is_none_or(|parent| ir.location(parent) != ir.location(op))
        });
        if ops.is_empty() && is_within {
            let verdict = (format!("no statement starts on line {line}"), ir.location(ir.root()), true);
            self.verdicts.insert((ir.root(), self.jobs[0].rule.name), verdict);
        }
        for (&op, job) in ops.iter().flat_map(|op| self.jobs.iter().map(move |job| (op, job))) {
            let reason = if is_wanted(ir, &job.settings, op) {
                "an earlier application has taken or erased it"
            } else {
                "'at' names another line"
            };
            self.verdicts.insert(
                (op, job.rule.name),
                (self.words(job, "not tried", Some(reason)), ir.location(op), true),
            );
        }
        ops
    }

    /// The remark ends with the name of the pass, so it names only other rules.
    fn words(&self, job: &Job, verdict: &str, reason: Option<&str>) -> String {
        let is_own = matches!(self.jobs, [only] if only.rule.name == job.rule.name);
        let subject = if is_own { String::new() } else { format!("'{}' ", job.rule.name) };
        format!("{subject}{verdict}{}", reason.map(|reason| format!(": {reason}")).unwrap_or_default())
    }

    /// Tries the job at `op`, and then all that follows from it. Says whether it applied.
    fn visit(&mut self, cx: &mut PassContext<'_>, job: &Job, op: Op, is_asked: bool) -> Result<bool> {
        let has_applied = self.attempt(cx, job, op, is_asked)?;
        self.tally.applied += usize::from(has_applied);
        while let Some((job, op)) = self.agenda.next(cx) {
            self.tally.followed += usize::from(self.attempt(cx, &job, op, false)?);
        }
        Ok(has_applied)
    }

    fn attempt(&mut self, cx: &mut PassContext<'_>, job: &Job, op: Op, is_asked: bool) -> Result<bool> {
        let explain =
            if is_asked { Some(Clause::Match) } else { cx.wants_remarks().then_some(Clause::Depend) };
        let (location, key) = (cx.location(op), (op, job.rule.name));
        let (found, reason) = self.engine.first(cx, job, op, explain)?;
        let applied = explain.map(|_| self.words(job, APPLIED, None));
        let (has_applied, is_asked) = self
            .verdicts
            .get(&key)
            .map_or((false, is_asked), |(words, _, is_asked)| (Some(words) == applied.as_ref(), *is_asked));
        let Some(application) = found else {
            if let Some(reason) = reason.filter(|_| !has_applied) {
                self.verdicts
                    .insert(key, (self.words(job, "not applied", Some(&reason)), location, is_asked));
            }
            return Ok(false);
        };
        self.budget.spend(cx, job.rule.name, location)?;
        self.verdicts.extend(applied.map(|words| (key, (words, location, is_asked))));
        self.taken.extend(application.statements());
        self.agenda.carry_out(&self.engine, cx, &application)?;
        Ok(true)
    }
}
