//! Evaluates expressions. Logic has three values: what is unknown is neither true nor false.

mod act;
mod explain;

use std::cell::Cell;
use std::ops::ControlFlow;

pub(crate) use act::{Failure, perform};
pub(crate) use explain::{Explainer, describe};
use smallvec::SmallVec;
use terrace_analysis::dependence::{Direction, Query};

use crate::checked::{Anchor, Connective, Definition, Expr, Quantifier, Selection, Term};
use crate::primitives::{Answer, Args, Meaning, Object, Unknown, View};

/// How many members of sets may be looked at for one statement, before the answer is "unknown".
const FUEL: u32 = 20_000_000;

/// What each variable holds.
pub(crate) type Frame = [Object];
type Truth = Result<bool, Unknown>;
type Objects = SmallVec<[Object; 4]>;

pub(crate) struct Evaluator<'a> {
    view: View<'a>,
    /// Whether variables may refer to what has been erased.
    follows_edits: bool,
    fuel: Cell<u32>,
}

impl<'a> Evaluator<'a> {
    pub fn new(view: View<'a>) -> Self {
        Self { view, follows_edits: false, fuel: Cell::new(FUEL) }
    }

    pub fn after_edits(view: View<'a>) -> Self {
        Self { follows_edits: true, ..Self::new(view) }
    }

    /// Pays for looking at one member of a set.
    pub fn spend(&self) -> Result<(), Unknown> {
        self.fuel.set(self.fuel.get().checked_sub(1).ok_or("it takes too long to tell")?);
        Ok(())
    }

    pub fn truth(&self, expr: &Expr, frame: &mut Frame) -> Truth {
        Ok(self.value(expr, frame)? == Object::Bool(true))
    }

    fn values(&self, exprs: &[Expr], frame: &mut Frame) -> Result<Objects, Unknown> {
        exprs.iter().map(|expr| self.value(expr, frame)).collect()
    }

    pub fn value(&self, expr: &Expr, frame: &mut Frame) -> Answer {
        let ir = self.view.ir;
        Ok(match &expr.term {
            Term::Literal(literal) => literal.into(),
            &Term::Variable(slot) if self.follows_edits => self
                .survivors(&frame[slot])
                .ok_or_else(|| Unknown::fault("it uses something that an earlier action has erased"))?,
            &Term::Variable(slot) => frame[slot].clone(),
            Term::Call(primitive, arguments) => match primitive.meaning {
                Meaning::Query(ask) => ask(&self.view, Args(&self.values(arguments, frame)?))?,
                _ => unreachable!("an action is a line of its own"),
            },
            Term::Defined(definition, arguments) => {
                self.value(&definition.body, &mut self.enter(definition, arguments, frame)?)?
            }
            Term::Not(operand) => (!self.truth(operand, frame)?).into(),
            Term::Known(operand) => known(self.value(operand, frame))?.is_some().into(),
            Term::Logic(Connective::Otherwise, operands) => match known(self.value(&operands[0], frame))? {
                Some(found) => found,
                None => self.value(&operands[1], frame)?,
            },
            Term::Logic(connective, operands) => {
                self.decide(*connective == Connective::Or, operands, frame)?.into()
            }
            Term::If(parts) => {
                self.value(&parts[if self.truth(&parts[0], frame)? { 1 } else { 2 }], frame)?
            }
            Term::Is(statement, kind) => kind.admits(ir, Args(&[self.value(statement, frame)?]).op(0)).into(),
            Term::Every(kind) => ir.descendants(ir.root()).filter(|&op| kind.admits(ir, op)).collect(),
            Term::Values(operands) => self.values_of(&self.value(operands, frame)?),
            Term::List(members) => self.values(members, frame)?.into_iter().collect(),
            Term::Quantified(quantifier, selection) => {
                (self.find(selection, *quantifier != Quantifier::All, frame)?
                    == (*quantifier == Quantifier::Any))
                    .into()
            }
            Term::Collect(member, selection) => {
                self.gather(selection, frame, |frame| self.value(member, frame))?.into()
            }
            Term::Query { statements, directions, anchor } => {
                Object::other(query(Args(&self.values(statements, frame)?), directions, *anchor))
            }
            Term::Create(_) => unreachable!("an action is a line of its own"),
        })
    }

    /// The frame of a call.
    fn enter(
        &self,
        definition: &Definition,
        arguments: &[Expr],
        frame: &mut Frame,
    ) -> Result<Objects, Unknown> {
        self.spend()?;
        let mut own = self.values(arguments, frame)?;
        own.resize(definition.variables.len(), Object::Nothing);
        Ok(own)
    }

    /// A set loses the members that are erased.
    fn survivors(&self, object: &Object) -> Option<Object> {
        match object {
            Object::Set(members) => {
                Some(members.iter().filter_map(|member| self.survivors(member)).collect())
            }
            _ => object.exists(&self.view).then(|| object.clone()),
        }
    }

    fn values_of(&self, object: &Object) -> Object {
        match object {
            Object::Operand(operand) => self.view.operands(operand.op)[operand.index].into(),
            Object::Set(members) => members.iter().map(|member| self.values_of(member)).collect(),
            other => other.clone(),
        }
    }

    /// `decisive` if either operand is, even where the other is unknown.
    fn decide(&self, decisive: bool, [first, second]: &[Expr; 2], frame: &mut Frame) -> Truth {
        match self.truth(first, frame) {
            Ok(truth) if truth == decisive => Ok(truth),
            Ok(_) => self.truth(second, frame),
            Err(unknown)
                if !unknown.is_fault && self.truth(second, frame).is_ok_and(|truth| truth == decisive) =>
            {
                Ok(decisive)
            }
            Err(unknown) => Err(unknown),
        }
    }

    /// Whether the test has this truth for some choice. If so, the variables are left at the first.
    fn find(&self, selection: &Selection, wanted: bool, frame: &mut Frame) -> Truth {
        let mut undecided = None;
        let search = self.choose(selection, 0, frame, &mut |_, truth| match truth {
            Ok(truth) if truth == wanted => ControlFlow::Break(Ok(true)),
            Ok(_) => ControlFlow::Continue(()),
            Err(unknown) if unknown.is_fault || self.fuel.get() == 0 => ControlFlow::Break(Err(unknown)),
            Err(unknown) => {
                undecided.get_or_insert(unknown);
                ControlFlow::Continue(())
            }
        });
        search.break_value().unwrap_or(undecided.map_or(Ok(false), Err))
    }

    /// What `take` gives for each choice that passes the test.
    fn gather<T>(
        &self,
        selection: &Selection,
        frame: &mut Frame,
        take: impl Fn(&mut Frame) -> Result<T, Unknown>,
    ) -> Result<Vec<T>, Unknown> {
        let mut taken = Vec::new();
        let search = self.choose(selection, 0, frame, &mut |frame, truth| {
            match truth.and_then(|passes| passes.then(|| take(frame)).transpose()) {
                Ok(member) => taken.extend(member),
                Err(unknown) => return ControlFlow::Break(unknown),
            }
            ControlFlow::Continue(())
        });
        search.break_value().map_or(Ok(taken), Err)
    }

    /// Visits each choice of the variables from number `next` on, with the truth of the test.
    fn choose<B>(
        &self,
        selection: &Selection,
        next: usize,
        frame: &mut Frame,
        visit: &mut dyn FnMut(&mut Frame, Truth) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        if let Err(unknown) = self.spend() {
            return visit(frame, Err(unknown));
        }
        let Some((slot, set)) = selection.variables.get(next) else {
            let truth = selection.test.as_ref().map_or(Ok(true), |test| self.truth(test, frame));
            return visit(frame, truth);
        };
        match self.value(set, frame) {
            Err(unknown) => visit(frame, Err(unknown)),
            Ok(set) => Args(&[set]).set(0).iter().try_for_each(|member| {
                frame[*slot] = member.clone();
                self.choose(selection, next + 1, frame, visit)
            }),
        }
    }
}

/// Only a fault stays an error.
fn known(answer: Answer) -> Result<Option<Object>, Unknown> {
    answer.map(Some).or_else(|unknown| if unknown.is_fault { Err(unknown) } else { Ok(None) })
}

fn query(statements: Args<'_>, directions: &[Direction], anchor: Option<Anchor>) -> Query {
    let query = Query::between(statements.op(0), statements.op(1));
    let query = match anchor {
        None => query,
        Some(Anchor::At) => query.relative_to(statements.op(2)),
        Some(Anchor::Inside) => query.inside(statements.op(2)),
        Some(Anchor::Fusing) => query.as_one(statements.op(2), statements.op(3)),
    };
    query.directions(directions)
}
