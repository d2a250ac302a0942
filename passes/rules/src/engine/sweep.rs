//! Runs rules over a whole function, as a pass does.

use std::ops::ControlFlow;
use std::rc::Rc;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};
use terrace_ir::pass::PassContext;
use terrace_ir::{Block, Diagnostic, Ir, Location, Op, Result};

use super::budget::Budget;
use super::{Application, Engine, is_wanted, line_of, statements};
use crate::checked::{Clause, Strategy};
use crate::eval::Evaluator;
use crate::primitives::View;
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
    let (taken, passes, verdicts, tally) = Default::default();
    let mut sweep = Sweep { engine, rules, jobs, budget, taken, passes, verdicts, tally };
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
    sweep.passes.iter().try_for_each(|(name, options)| cx.run_pass(name, options))?;
    Ok(sweep.tally)
}

const APPLIED: &str = "applied";

struct Sweep<'a> {
    engine: Engine<'a>,
    rules: &'a RuleSet,
    jobs: &'a [Job],
    budget: Budget,
    /// The statements that have been part of an application.
    taken: FxHashSet<Op>,
    /// The passes that `then` has asked for, with their options.
    passes: IndexSet<(String, String)>,
    /// The last thing to say of each rule at each statement, and whether the user has asked for it.
    verdicts: IndexMap<(Op, &'static str), (String, Location, bool)>,
    tally: Tally,
}

/// Something that is still to be tried, because `then` names it.
enum Task {
    AtSite(Rc<Job>, Site),
    AtStatement(Rc<Job>, Op),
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
        let mut pending = Vec::new();
        let has_applied = self.attempt(cx, job, op, is_asked, &mut pending)?;
        self.tally.applied += usize::from(has_applied);
        while let Some(task) = pending.pop() {
            match task {
                Task::AtSite(job, site) => pending.extend(
                    site.statements(cx).into_iter().rev().map(|op| Task::AtStatement(job.clone(), op)),
                ),
                Task::AtStatement(_, op) if cx.is_erased(op) => {}
                Task::AtStatement(job, op) => {
                    self.tally.followed += usize::from(self.attempt(cx, &job, op, false, &mut pending)?)
                }
            }
        }
        Ok(has_applied)
    }

    fn attempt(
        &mut self,
        cx: &mut PassContext<'_>,
        job: &Job,
        op: Op,
        is_asked: bool,
        pending: &mut Vec<Task>,
    ) -> Result<bool> {
        let explain =
            if is_asked { Some(Clause::Match) } else { cx.wants_remarks().then_some(Clause::Depend) };
        let (location, key, mut found) = (cx.location(op), (op, job.rule.name), None);
        let reason = self.engine.search(cx, &job.rule, &job.settings, op, explain, &mut |application| {
            found = Some(application);
            ControlFlow::Break(())
        })?;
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
        let site = Site::of(cx, &application);
        self.taken.extend(&site.ops);
        let mut frame = self.engine.carry_out(cx, &application)?;
        let first = pending.len();
        for sequel in application.case().iter().flat_map(|case| &case.sequels) {
            let Some(rule) = self.rules.get(&sequel.name) else {
                self.passes.insert((sequel.name.clone(), sequel.options.clone()));
                continue;
            };
            let settings = Settings::of(&rule, &sequel.options).map_err(|problem| {
                Diagnostic::error(location, format_args!("rule '{}': {problem}", rule.name))
            })?;
            let evaluator = Evaluator::after_edits(View { ir: cx, knowledge: &self.engine.knowledge });
            let site = sequel.place.as_ref().map_or_else(
                || site.clone(),
                |place| Site {
                    ops: evaluator.value(place, &mut frame).unwrap_or_default().statements(),
                    gap: None,
                },
            );
            pending.push(Task::AtSite(Rc::new(Job { rule, settings }), site));
        }
        pending[first..].reverse();
        Ok(true)
    }
}

/// The place of an application, as it is after any number of edits.
#[derive(Clone)]
struct Site {
    ops: Vec<Op>,
    /// The root's block, and the nearest statements before and after it that are no part of the match.
    gap: Option<(Block, [Option<Op>; 2])>,
}

impl Site {
    fn of(ir: &Ir, application: &Application) -> Self {
        let (ops, root) = (application.statements(), application.root);
        let neighbour = |step: fn(&Ir, Op) -> Option<Op>| {
            std::iter::successors(Some(root), |&op| step(ir, op)).find(|op| !ops.contains(op))
        };
        let gap =
            ir.parent_block(root).map(|block| (block, [neighbour(Ir::previous_op), neighbour(Ir::next_op)]));
        Self { ops, gap }
    }

    /// What stands where the root stood, and what is left of the match.
    fn statements(&self, ir: &Ir) -> Vec<Op> {
        let mut found = IndexSet::new();
        if let Some((block, [before, after])) = self.gap
            && ir.block_op(block).is_some()
            && [before, after]
                .iter()
                .flatten()
                .all(|&op| !ir.is_erased(op) && ir.parent_block(op) == Some(block))
        {
            let first = before.map_or(ir.first_op(block), |op| ir.next_op(op));
            found.extend(
                std::iter::successors(first, |&op| ir.next_op(op)).take_while(|&op| Some(op) != after),
            );
        }
        found.extend(&self.ops);
        found.into_iter().filter(|&op| !ir.is_erased(op) && op != ir.root()).collect()
    }
}
