//! Matches one rule at one statement, by backtracking over its conditions.

use std::ops::ControlFlow;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use terrace_ir::{Diagnostic, Ir, Op, Result};

use super::{Application, Engine};
use crate::checked::{Case, Clause, Test};
use crate::eval::{Evaluator, Explainer};
use crate::primitives::{Args, Object, View};
use crate::{Body, Rule, Settings};

/// Takes an application, and says whether to look for more.
type Found<'a> = &'a mut dyn FnMut(Application) -> ControlFlow<()>;

impl Engine<'_> {
    /// Hands over each way in which the rule applies at `op`. If there is none, it says why of each case
    /// that got as far as the clause `explain`.
    pub(super) fn search(
        &self,
        ir: &Ir,
        rule: &Arc<Rule>,
        settings: &Settings,
        op: Op,
        explain: Option<Clause>,
        found: Found<'_>,
    ) -> Result<Option<String>> {
        let mut application =
            Application { rule: rule.clone(), root: op, case: 0, frame: Vec::new(), version: ir.version() };
        let cases = match &rule.body {
            Body::Transformation(transformation) => &transformation.cases,
            Body::Expression(rule) if rule.matches(ir, op) => {
                let _ = found(application);
                return Ok(None);
            }
            Body::Expression(rule) => {
                return Ok(explain
                    .filter(|&clause| clause == Clause::Match)
                    .and_then(|_| rule.why_not(ir, op)));
            }
        };
        let evaluator = Evaluator::new(View { ir, knowledge: &self.knowledge });
        let mut reasons = Vec::new();
        for (number, case) in cases.iter().enumerate().filter(|(_, case)| case.root.1.admits(ir, op)) {
            application.case = number;
            application.frame = settings.values.iter().map(Object::from).collect();
            application.frame.resize(case.variables.len(), Object::Nothing);
            application.frame[case.root.0] = op.into();
            let (seen, furthest, has_applied) = Default::default();
            let mut search = Search {
                engine: self,
                ir,
                evaluator: &evaluator,
                case,
                settings,
                explain,
                found,
                seen,
                furthest,
                has_applied,
            };
            if let ControlFlow::Break(Some(fault)) = search.from(0, &mut application) {
                return Err(fault);
            } else if search.has_applied {
                return Ok(None);
            }
            reasons.extend(search.furthest.map(|(_, reason)| reason));
        }
        if reasons.is_empty() && explain == Some(Clause::Match) {
            let mut kinds: Vec<String> = cases.iter().map(|case| case.root.1.to_string()).collect();
            kinds.dedup();
            reasons.push(format!("this is '{}', and the rule looks for {}", ir.name(op), kinds.join(" or ")));
        }
        reasons.dedup();
        Ok((!reasons.is_empty()).then(|| reasons.join("; and ")))
    }
}

struct Search<'a> {
    engine: &'a Engine<'a>,
    ir: &'a Ir,
    evaluator: &'a Evaluator<'a>,
    case: &'a Case,
    settings: &'a Settings,
    explain: Option<Clause>,
    found: Found<'a>,
    /// The choices that have got through all the conditions, by the variables that tell them apart.
    seen: FxHashSet<Vec<Object>>,
    /// The last condition at which some choice failed, and why the first to get that far did.
    furthest: Option<(usize, String)>,
    has_applied: bool,
}

impl Search<'_> {
    /// Tries the conditions from number `next` on. It breaks with a fault, or with none once it is done.
    fn from(&mut self, next: usize, application: &mut Application) -> ControlFlow<Option<Diagnostic>> {
        let condition = self
            .case
            .conditions
            .get(next)
            .filter(|it| it.clause != Clause::Gain || !self.settings.ignores_gain);
        let Some(condition) = condition else { return self.finish(application) };
        match (condition.test, self.evaluator.value(&condition.expr, &mut application.frame)) {
            (_, Err(unknown)) if unknown.is_fault => {
                let location = self.ir.location(application.root);
                return ControlFlow::Break(Some(application.fault(
                    self.ir,
                    location,
                    (condition.span, unknown),
                )));
            }
            (Test::Holds, Ok(Object::Bool(true))) => return self.from(next + 1, application),
            (Test::Let(slot), Ok(object)) => {
                application.frame[slot] = object;
                return self.from(next + 1, application);
            }
            (Test::Any(slot), Ok(set)) if !Args(std::slice::from_ref(&set)).set(0).is_empty() => {
                return Args(&[set]).set(0).iter().try_for_each(|member| {
                    if self.evaluator.spend().is_err() {
                        return ControlFlow::Break(None);
                    }
                    application.frame[slot] = member.clone();
                    self.from(next + 1, application)
                });
            }
            _ => {}
        }
        if self.is_worth_telling(next, condition.clause) {
            let explainer = Explainer {
                evaluator: self.evaluator,
                file: &application.rule.file,
                variables: &self.case.variables,
            };
            self.furthest = Some((next, explainer.failure(condition, &mut application.frame)));
        }
        ControlFlow::Continue(())
    }

    fn is_worth_telling(&self, number: usize, clause: Clause) -> bool {
        self.explain.is_some_and(|least| clause >= least)
            && self.furthest.as_ref().is_none_or(|(furthest, _)| number > *furthest)
    }

    fn finish(&mut self, application: &Application) -> ControlFlow<Option<Diagnostic>> {
        if !self.seen.insert(self.case.telling.iter().map(|&slot| application.frame[slot].clone()).collect())
        {
            return ControlFlow::Continue(());
        }
        match self.engine.rehearse(self.ir, self.case, application) {
            Err(fault) => return ControlFlow::Break(Some(fault)),
            Ok(Some(refusal)) if self.is_worth_telling(usize::MAX, Clause::Gain) => {
                self.furthest = Some((usize::MAX, refusal))
            }
            Ok(Some(_)) => {}
            Ok(None) => {
                self.has_applied = true;
                return (self.found)(application.clone()).map_break(|()| None);
            }
        }
        ControlFlow::Continue(())
    }
}
