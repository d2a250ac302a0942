//! What follows an application, because its `then` names it.

use std::rc::Rc;

use indexmap::IndexSet;
use terrace_ir::{Block, Diagnostic, Ir, Op, Result, Rewriter};

use super::budget::Budget;
use super::{Application, Engine, Job};
use crate::eval::Evaluator;
use crate::primitives::View;
use crate::{RuleSet, Settings};

/// What came of an application's `then`.
pub struct Followed {
    /// The rule of each further application, and what the variables of its `match` stood for.
    pub rules: Vec<(&'static str, String)>,
    /// The passes that are still to be run on the function, with their options.
    pub passes: Vec<(String, String)>,
}

impl Engine<'_> {
    /// Carries out the application and then the rules that follow from it, as its pass would.
    #[doc(hidden)]
    pub fn apply_and_follow(
        &self,
        rewriter: &mut Rewriter<'_>,
        application: &Application,
        settings: &Settings,
        rules: &RuleSet,
    ) -> Result<Followed> {
        let (mut agenda, mut budget) = (Agenda::new(rules), Budget::new(rewriter, settings.budget));
        let mut followed = Vec::new();
        budget.spend(rewriter, application.rule.name, rewriter.location(application.root))?;
        agenda.carry_out(self, rewriter, application)?;
        while let Some((job, op)) = agenda.next(rewriter) {
            if let (Some(application), _) = self.first(rewriter, &job, op, None)? {
                budget.spend(rewriter, job.rule.name, rewriter.location(op))?;
                followed.push((job.rule.name, application.describe(rewriter)));
                agenda.carry_out(self, rewriter, &application)?;
            }
        }
        Ok(Followed { rules: followed, passes: agenda.passes.into_iter().collect() })
    }
}

/// What `then` has asked for.
pub(super) struct Agenda<'a> {
    rules: &'a RuleSet,
    /// The next is last.
    pending: Vec<Task>,
    /// The passes, with their options.
    pub passes: IndexSet<(String, String)>,
}

/// Something that is still to be tried, because `then` names it.
enum Task {
    AtSite(Rc<Job>, Site),
    AtStatement(Rc<Job>, Op),
}

impl<'a> Agenda<'a> {
    pub fn new(rules: &'a RuleSet) -> Self {
        Self { rules, pending: Vec::new(), passes: IndexSet::new() }
    }

    /// The next rule to try, and the statement to try it at.
    pub fn next(&mut self, ir: &Ir) -> Option<(Rc<Job>, Op)> {
        loop {
            match self.pending.pop()? {
                Task::AtSite(job, site) => self.pending.extend(
                    site.statements(ir).into_iter().rev().map(|op| Task::AtStatement(job.clone(), op)),
                ),
                Task::AtStatement(_, op) if ir.is_erased(op) => {}
                Task::AtStatement(job, op) => return Some((job, op)),
            }
        }
    }

    /// Carries out the application, and puts what follows it before all that is pending.
    pub fn carry_out(
        &mut self,
        engine: &Engine<'_>,
        rw: &mut Rewriter<'_>,
        application: &Application,
    ) -> Result {
        let (site, location) = (Site::of(rw, application), rw.location(application.root));
        let mut frame = engine.carry_out(rw, application)?;
        let first = self.pending.len();
        for sequel in application.sequels() {
            let Some(rule) = self.rules.get(&sequel.name) else {
                self.passes.insert((sequel.name.clone(), sequel.options.clone()));
                continue;
            };
            let settings = Settings::of(&rule, &sequel.options).map_err(|problem| {
                Diagnostic::error(location, format_args!("rule '{}': {problem}", rule.name))
            })?;
            let evaluator = Evaluator::after_edits(View { ir: rw, knowledge: &engine.knowledge });
            let site = sequel.place.as_ref().map_or_else(
                || site.clone(),
                |place| Site {
                    ops: evaluator.value(place, &mut frame).unwrap_or_default().statements(),
                    gap: None,
                },
            );
            self.pending.push(Task::AtSite(Rc::new(Job { rule, settings }), site));
        }
        self.pending[first..].reverse();
        Ok(())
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
