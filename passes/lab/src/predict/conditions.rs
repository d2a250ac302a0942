//! The changes that can make a rule's conditions true, or false.
//!
//! It works backwards from "every condition holds" to the primitives, with a [`Demand`] that says which changes
//! of an expression help. So `not used(v)` is enabled only by removing a use, and `v.constant == c` only by
//! making a constant.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use terrace_ir::Context;
use terrace_rules::checked::{
    Case, Clause, Connective, Definition, Expr, Quantifier, Selection, Slot, Step, Term, Test,
};
use terrace_rules::primitives::{Aspects, Primitive};
use terrace_rules::{RuleFile, Ty};

use super::Profile;
use super::changes::Way;
use super::kinds::Kinds;

/// Whether it can help the rule that something rises, and that it falls.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Sense([bool; 2]);

impl Sense {
    const UP: Self = Self([true, false]);
    const EITHER: Self = Self([true, true]);

    fn flipped(self) -> Self {
        Self([self.0[1], self.0[0]])
    }

    fn or(self, other: Self) -> Self {
        Self([self.0[0] || other.0[0], self.0[1] || other.0[1]])
    }
}

/// What is wanted of an expression.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Demand {
    /// Of a truth or a set.
    value: Sense,
    /// Of its being known, which `not` does not turn round.
    known: Sense,
    /// Whether it matters which of several copies it is.
    tells_copies: bool,
}

impl Demand {
    const HOLDS: Self = Self { value: Sense::UP, known: Sense::UP, tells_copies: true };

    /// Of something that must be known for this to be, and may be used in any way.
    fn part(self, tells_copies: bool) -> Self {
        Self { value: Sense::EITHER, known: self.known, tells_copies }
    }

    fn or(self, other: Self) -> Self {
        let tells_copies = self.tells_copies || other.tells_copies;
        Self { value: self.value.or(other.value), known: self.known.or(other.known), tells_copies }
    }
}

/// What has been read in one case or one definition.
#[derive(Clone, Default)]
struct Frame {
    /// The aspects whose creation may help, and those whose destruction may.
    helps: [Aspects; 2],
    /// What has been wanted of each variable.
    demands: FxHashMap<Slot, Demand>,
    /// The operands that `match` binds. Their values are part of the point, and so never change.
    fixed: Vec<Slot>,
}

impl Frame {
    fn reads(&mut self, aspects: Aspects, sense: Sense) {
        for way in (0..2).filter(|&way| sense.0[way]) {
            self.helps[way] = self.helps[way].and(aspects);
        }
    }

    fn demand(&self, slot: Slot) -> Demand {
        self.demands.get(&slot).copied().unwrap_or_default()
    }
}

struct Reader {
    context: Context,
    definitions: FxHashMap<(*const Definition, Demand), Frame>,
}

/// Adds what can enable and disable the case. `variables` has what is known of each.
pub(super) fn add(
    profile: &mut Profile,
    case: &Case,
    variables: &[Kinds],
    file: &RuleFile,
    ignores_gain: bool,
    context: Context,
) {
    let (mut reader, mut frame) = (Reader { context, definitions: FxHashMap::default() }, Frame::default());
    let conditions = case.conditions.iter().filter(|it| it.clause != Clause::Gain || !ignores_gain);
    let operands = Ty::Set(Box::new(Ty::Named("operand")));
    frame.fixed.extend(conditions.clone().filter_map(|condition| match condition.test {
        Test::Any(slot) if condition.clause == Clause::Match && condition.expr.ty == operands => Some(slot),
        _ => None,
    }));
    // A rule does not apply where an action refuses, or needs something unknown.
    reader.steps(&case.steps, &mut frame);
    let mut lines = vec![(std::mem::take(&mut frame.helps), "whether its actions can be taken".to_owned())];
    for condition in conditions.rev() {
        match (condition.test, &condition.expr.term) {
            (Test::Holds, _) => reader.expr(&condition.expr, Demand::HOLDS, &mut frame),
            (Test::Let(slot), _) => {
                reader.expr(&condition.expr, Demand::HOLDS.part(false).or(frame.demand(slot)), &mut frame);
            }
            (Test::Any(slot), Term::Call(set, owners))
                if frame.fixed.contains(&slot) && set.name() == "operands" =>
            {
                frame.reads(Aspects::OPERANDS, Sense::UP);
                reader.exprs(owners, Demand::HOLDS.part(true), &mut frame);
            }
            (Test::Any(_), _) => reader.expr(&condition.expr, Demand::HOLDS, &mut frame),
        }
        lines.push((std::mem::take(&mut frame.helps), file.quote(condition.span)));
    }
    for (helps, source) in lines.iter().rev() {
        for way in Way::BOTH {
            profile.helped_by(way, helps[way as usize], &Kinds::All, source);
        }
    }
    let root = &variables[case.root.0];
    profile.helped_by(
        Way::Creates,
        root.presence(),
        root,
        &format!("its root '{}'", case.variables[case.root.0]),
    );
}

impl Reader {
    fn steps(&mut self, steps: &[Step], frame: &mut Frame) {
        let demand = Demand::HOLDS.part(true);
        for step in steps.iter().rev() {
            match step {
                Step::Do(_, action) => self.expr(action, demand, frame),
                Step::Forall(selection, body) => {
                    self.steps(body, frame);
                    self.selection(selection, demand, frame);
                }
                Step::If(test, then, otherwise) => {
                    [then, otherwise].into_iter().for_each(|body| self.steps(body, frame));
                    self.expr(test, demand, frame);
                }
            }
        }
    }

    fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>, demand: Demand, frame: &mut Frame) {
        exprs.into_iter().for_each(|expr| self.expr(expr, demand, frame));
    }

    fn expr(&mut self, expr: &Expr, demand: Demand, frame: &mut Frame) {
        match &expr.term {
            Term::Literal(_) => {}
            &Term::Variable(slot) => _ = frame.demands.insert(slot, frame.demand(slot).or(demand)),
            Term::Call(primitive, arguments) => self.call(primitive, arguments, &expr.ty, demand, frame),
            Term::Defined(definition, arguments) => self.defined(definition, arguments, demand, frame),
            Term::Not(operand) => {
                self.expr(operand, Demand { value: demand.value.flipped(), ..demand }, frame)
            }
            Term::Known(operand) => {
                self.expr(operand, Demand { known: demand.value, ..demand }.part(false), frame)
            }
            Term::Logic(Connective::Otherwise, operands) => {
                self.expr(
                    &operands[0],
                    Demand { known: Sense::EITHER, ..demand }.part(demand.tells_copies),
                    frame,
                );
                self.expr(&operands[1], demand, frame);
            }
            Term::Logic(_, operands) => self.exprs(&operands[..], demand, frame),
            Term::If(parts) => {
                self.expr(&parts[0], demand.part(true), frame);
                self.exprs(&parts[1..], demand, frame);
            }
            Term::Is(statement, _) => self.expr(statement, demand.part(false), frame),
            Term::Every(kind) => {
                frame.reads(Kinds::of(kind, self.context).presence(), demand.value);
                frame.reads(Aspects::PLACEMENT, Sense::EITHER);
            }
            Term::Values(operands) if matches!(operands.term, Term::Variable(it) if frame.fixed.contains(&it)) =>
                {}
            Term::Values(operands) => {
                frame.reads(Aspects::ATTRIBUTES.and(identity(demand)), Sense::EITHER);
                self.expr(operands, demand.part(true), frame);
            }
            Term::List(members) => self.exprs(members, demand.part(demand.tells_copies), frame),
            Term::Quantified(quantifier, selection) => {
                let (with, against) = (demand, Demand { value: demand.value.flipped(), ..demand });
                self.exprs(
                    &selection.test,
                    if *quantifier == Quantifier::No { against } else { with },
                    frame,
                );
                self.sets(selection, if *quantifier == Quantifier::Any { with } else { against }, frame);
            }
            Term::Collect(member, selection) => {
                self.expr(member, demand.part(demand.tells_copies), frame);
                self.selection(selection, demand.part(demand.tells_copies), frame);
            }
            Term::Query { statements, .. } => self.exprs(statements, demand.part(true), frame),
            Term::Create(made) => {
                frame.reads(Aspects::USES.and(Aspects::PLACEMENT), Sense::EITHER);
                let attributes = made.attributes.iter().map(|(_, value)| value);
                let parts = made.operands.iter().chain(&made.types).chain(attributes).chain([&made.place]);
                self.exprs(parts, demand.part(true), frame);
            }
        }
    }

    fn selection(&mut self, selection: &Selection, demand: Demand, frame: &mut Frame) {
        self.exprs(&selection.test, demand, frame);
        self.sets(selection, demand, frame);
    }

    /// Reads the sets of a selection, once all that uses their members has been read.
    fn sets(&mut self, selection: &Selection, demand: Demand, frame: &mut Frame) {
        for (slot, set) in selection.variables.iter().rev() {
            self.expr(set, Demand { tells_copies: frame.demand(*slot).tells_copies, ..demand }, frame);
        }
    }

    fn call(
        &mut self,
        primitive: &Primitive,
        arguments: &[Expr],
        ty: &Ty,
        demand: Demand,
        frame: &mut Frame,
    ) {
        let rises = if matches!(ty, Ty::Set(_) | Ty::Named("bool")) { demand.value } else { demand.known };
        frame.reads(primitive.rises_with, rises);
        let unseen = if primitive.is_same_for_copies && !demand.tells_copies {
            Aspects::IDENTITY
        } else {
            Aspects::NONE
        };
        frame.reads(primitive.reads.without(primitive.rises_with).without(unseen), Sense::EITHER);
        // What gives members of its first argument, such as `first`, is as blind to copies as its caller.
        let gives_members = primitive.signature.ends_with("-> T") || primitive.signature.ends_with("-> [T]");
        let has_copies = !matches!(ty, Ty::Named("bool" | "int" | "text" | "constant" | "type"));
        for (position, argument) in arguments.iter().enumerate() {
            let is_blind = primitive.is_same_for_copies || gives_members && position == 0;
            self.expr(argument, demand.part(!is_blind || has_copies && demand.tells_copies), frame);
        }
    }

    fn defined(
        &mut self,
        definition: &Arc<Definition>,
        arguments: &[Expr],
        demand: Demand,
        frame: &mut Frame,
    ) {
        let key = (Arc::as_ptr(definition), demand);
        let inner = self.definitions.get(&key).cloned().unwrap_or_else(|| {
            let mut inner = Frame::default();
            self.expr(&definition.body, demand, &mut inner);
            self.definitions.insert(key, inner.clone());
            inner
        });
        frame.helps = [0, 1].map(|way| frame.helps[way].and(inner.helps[way]));
        for (slot, argument) in arguments.iter().enumerate() {
            self.expr(argument, demand.part(false).or(inner.demand(slot)), frame);
        }
    }
}

fn identity(demand: Demand) -> Aspects {
    if demand.tells_copies { Aspects::IDENTITY } else { Aspects::NONE }
}
