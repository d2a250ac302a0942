//! Finds the places where rules apply, and applies them.

mod budget;
mod search;
mod sequels;
mod sweep;

use std::ops::ControlFlow;
use std::sync::Arc;

pub(crate) use sweep::{Job, sweep};
use terrace_dialects::affine;
use terrace_ir::internal::contain_panic;
use terrace_ir::{Diagnostic, Ir, Op, Result, Rewriter, Symbols, Use, verify};

use crate::checked::{Case, Clause, Order, Sequel};
use crate::eval::{Failure, describe, perform};
use crate::primitives::{Editor, Knowledge, Object, Unknown};
use crate::{Body, Rule, Settings};

/// Applies rules to one function. It keeps analyses, so make another for any other [`Ir`], even a copy.
pub struct Engine<'a> {
    knowledge: Knowledge<'a>,
}

/// One way to apply a rule. It is good until the function is next edited.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Application {
    /// The rule.
    pub rule: Arc<Rule>,
    /// The statement that the first variable of `match` stands for.
    pub root: Op,
    case: usize,
    frame: Vec<Object>,
    /// That of the IR in which it was found.
    version: u64,
}

impl Application {
    fn case(&self) -> Option<&Case> {
        if let Body::Transformation(rule) = &self.rule.body { rule.cases.get(self.case) } else { None }
    }

    /// The statements that `match` has bound with `any`, the root first.
    pub fn statements(&self) -> Vec<Op> {
        let Some(case) = self.case() else { return vec![self.root] };
        case.matched.iter().flat_map(|&slot| self.frame[slot].statements()).collect()
    }

    /// The operands that `match` has bound with `any`.
    #[doc(hidden)]
    pub fn operands(&self) -> Vec<Use> {
        let bound = self.case().into_iter().flat_map(|case| &case.matched).map(|&slot| &self.frame[slot]);
        bound.filter_map(|object| if let &Object::Operand(it) = object { Some(it) } else { None }).collect()
    }

    /// What `then` names.
    #[doc(hidden)]
    pub fn sequels(&self) -> &[Sequel] {
        self.case().map_or(&[], |case| &case.sequels)
    }

    /// What the variables of `match` stand for, in words.
    pub fn describe(&self, ir: &Ir) -> String {
        let Some(case) = self.case() else { return describe(ir, &self.root.into()) };
        let binding =
            |&slot: &usize| format!("{} is {}", case.variables[slot], describe(ir, &self.frame[slot]));
        case.matched.iter().map(binding).collect::<Vec<_>>().join(", ")
    }

    /// Carries out the actions, and gives the variables as they leave them.
    fn perform(
        &self,
        case: &Case,
        rewriter: &mut Rewriter<'_>,
        knowledge: &Knowledge<'_>,
    ) -> std::result::Result<Vec<Object>, Failure> {
        let mut frame = self.frame.clone();
        rewriter.before(self.root);
        perform(&mut Editor { rewriter, knowledge }, &case.steps, &mut frame).map(|()| frame)
    }

    /// The error that the rule is wrong.
    fn fault(&self, ir: &Ir, location: terrace_ir::Location, (span, unknown): Failure) -> Diagnostic {
        let Rule { name, file, .. } = &*self.rule;
        Diagnostic::error(
            location,
            format_args!("rule '{name}' cannot be carried out here: {}", unknown.reason),
        )
        .with_note(file.location(span, ir.context()), format_args!("in {}", file.quote(span)))
    }
}

impl<'a> Engine<'a> {
    /// An engine for a function of the module that has these symbols.
    pub fn new(symbols: Option<&'a Symbols<'a>>) -> Self {
        Self { knowledge: Knowledge::new(symbols) }
    }

    /// Every way in which the rule applies to `ir` as it is. An error is a fault of the rule's.
    pub fn points(&self, ir: &Ir, rule: &Arc<Rule>, settings: &Settings) -> Result<Vec<Application>> {
        let mut points = Vec::new();
        for op in statements(ir, Order::OuterFirst).into_iter().filter(|&op| is_wanted(ir, settings, op)) {
            self.search(ir, rule, settings, op, None, &mut |application| {
                points.push(application);
                ControlFlow::Continue(())
            })?;
        }
        Ok(points)
    }

    /// Why the rule does not apply with `op` as its root; `None` if it does.
    pub fn why_not(&self, ir: &Ir, rule: &Arc<Rule>, settings: &Settings, op: Op) -> Result<Option<String>> {
        self.search(ir, rule, settings, op, Some(Clause::Match), &mut |_| ControlFlow::Break(()))
    }

    /// Carries out the `act` and `assert` clauses. Only the rule's pass goes on with `then`.
    pub fn apply(&self, rewriter: &mut Rewriter<'_>, application: &Application) -> Result {
        self.carry_out(rewriter, application).map(|_| ())
    }

    /// The first way in which the job applies at `op`, or else the reason that [`search`](Self::search) gives.
    fn first(
        &self,
        ir: &Ir,
        job: &Job,
        op: Op,
        explain: Option<Clause>,
    ) -> Result<(Option<Application>, Option<String>)> {
        let mut found = None;
        let reason = self.search(ir, &job.rule, &job.settings, op, explain, &mut |application| {
            found = Some(application);
            ControlFlow::Break(())
        })?;
        Ok((found, reason))
    }

    fn carry_out(&self, rewriter: &mut Rewriter<'_>, application: &Application) -> Result<Vec<Object>> {
        if rewriter.version() != application.version {
            let message =
                format_args!("the function has changed since rule '{}' was matched", application.rule.name);
            return Err(Diagnostic::error(rewriter.location(rewriter.root()), message));
        }
        let location = rewriter.location(application.root);
        match &application.rule.body {
            Body::Expression(rule) => {
                rule.apply(rewriter, application.root);
                Ok(Vec::new())
            }
            Body::Transformation(rule) => {
                let outcome = application.perform(&rule.cases[application.case], rewriter, &self.knowledge);
                outcome.map_err(|failure| application.fault(rewriter, location, failure))
            }
        }
    }

    /// Tries the actions on a copy, so that one can refuse after another has been taken. Gives the refusal.
    fn rehearse(&self, ir: &Ir, case: &Case, application: &Application) -> Result<Option<String>> {
        let Rule { name, file, span, .. } = &*application.rule;
        if file.is_built_in && !case.may_refuse {
            return Ok(None);
        }
        let (mut copy, knowledge, location) =
            (ir.clone(), Knowledge::new(self.knowledge.symbols), ir.location(application.root));
        let outcome = contain_panic(|| application.perform(case, &mut Rewriter::new(&mut copy), &knowledge));
        match outcome.unwrap_or_else(|message| Err((*span, Unknown::fault(*message)))) {
            Err(failure) if failure.1.is_fault => return Err(application.fault(ir, location, failure)),
            Err((span, refusal)) => {
                return Ok(Some(format!("{} is refused: {}", file.quote(span), refusal.reason)));
            }
            Ok(_) if copy.version() == ir.version() && case.sequels.is_empty() => {
                return Ok(Some("its actions change nothing".to_owned()));
            }
            Ok(_) => {}
        }
        let is_affine_valid = match file.is_built_in {
            true => affine::has_valid_operands(&copy, &statements(&copy, Order::OuterFirst)),
            false => match verify(&copy, false).err().and_then(|errors| errors.into_iter().next()) {
                None => true,
                Some(error) if affine::is_about_operands(&error) => false,
                Some(error) => {
                    let error = error.with_note(
                        location,
                        format_args!("applying rule '{name}' here would leave the IR in this state"),
                    );
                    return Err(error.with_note(file.location(*span, ir.context()), "the rule"));
                }
            },
        };
        Ok((!is_affine_valid)
            .then(|| "an affine operation would be left without a valid dimension or symbol".to_owned()))
    }
}

fn line_of(ir: &Ir, op: Op) -> Option<u32> {
    ir.location(op).position(ir.context()).map(|position| position.line)
}

fn is_wanted(ir: &Ir, settings: &Settings, op: Op) -> bool {
    settings.at.is_none() || settings.at == line_of(ir, op)
}

/// The operations inside the root. A nested function is no statement: it is worked on by itself.
fn statements(ir: &Ir, order: Order) -> Vec<Op> {
    let mut ops: Vec<Op> = Vec::with_capacity(ir.op_count());
    if order == Order::InnerFirst {
        let mut pending: Vec<Op> = ir.children(ir.root()).collect();
        while let Some(op) = pending.pop() {
            ops.push(op);
            pending.extend(ir.children(op));
        }
    } else {
        ops.extend(ir.descendants(ir.root()));
    }
    if order != Order::OuterFirst {
        ops.reverse();
    }
    ops.retain(|&op| ir.nested(op).is_none());
    ops
}
