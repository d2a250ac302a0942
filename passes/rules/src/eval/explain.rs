//! Puts into words why a condition does not hold.

use terrace_analysis::dependence::{Cause, Dependence, Kind};
use terrace_ir::{Definition, Ir, Location};

use super::{Evaluator, Frame};
use crate::RuleFile;
use crate::checked::{Condition, Connective, Expr, Quantifier, Term, Test};
use crate::primitives::{Args, Object, dependences};

/// The most members of a set that are shown.
const MOST_SHOWN: usize = 4;

/// Explains the expressions of one case, or of one definition.
pub(crate) struct Explainer<'a> {
    pub evaluator: &'a Evaluator<'a>,
    pub file: &'a RuleFile,
    pub variables: &'a [String],
}

impl Explainer<'_> {
    pub fn failure(&self, condition: &Condition, frame: &mut Frame) -> String {
        let line = self.file.quote(condition.span);
        let (verdict, detail) = match (self.evaluator.value(&condition.expr, frame), condition.test) {
            (Err(unknown), _) => (format!("{line} cannot be told"), Some(unknown.reason.into_owned())),
            (Ok(_), Test::Any(_)) => (format!("{line} finds nothing"), None),
            (Ok(_), _) => (format!("{line} does not hold"), self.evidence(&condition.expr, frame)),
        };
        let verdict = condition.reason.clone().unwrap_or(verdict);
        detail.map_or_else(|| verdict.clone(), |detail| format!("{verdict}: {detail}"))
    }

    /// What the truth of the expression is, and what makes it so.
    fn verdict(&self, expr: &Expr, frame: &mut Frame) -> Option<String> {
        if let Term::Not(operand) = &expr.term {
            return self.verdict(operand, frame);
        }
        let truth = self.evaluator.truth(expr, frame).ok()?;
        self.evidence(expr, frame).or_else(|| Some(format!("{} is {truth}", self.file.quote(expr.span))))
    }

    /// What gives the expression its truth, if there is more to say than the expression itself.
    fn evidence(&self, expr: &Expr, frame: &mut Frame) -> Option<String> {
        let Self { evaluator, .. } = *self;
        let ir = evaluator.view.ir;
        match &expr.term {
            Term::Not(operand) => self.evidence(operand, frame),
            Term::Known(operand) => {
                evaluator.value(operand, frame).err().map(|unknown| unknown.reason.into_owned())
            }
            Term::Logic(Connective::Otherwise, _) => None,
            Term::Logic(connective, operands) => {
                let is_decisive = |operand: &&Expr| {
                    evaluator.truth(operand, frame).ok() == Some(*connective == Connective::Or)
                };
                match operands.iter().find(is_decisive) {
                    Some(operand) => self.verdict(operand, frame),
                    None => Some(format!(
                        "{}, and {}",
                        self.verdict(&operands[0], frame)?,
                        self.verdict(&operands[1], frame)?
                    )),
                }
            }
            Term::If(parts) => {
                self.verdict(&parts[if evaluator.truth(&parts[0], frame).ok()? { 1 } else { 2 }], frame)
            }
            Term::Defined(definition, arguments) => {
                let inner = Explainer { evaluator, file: &definition.file, variables: &definition.variables };
                inner.evidence(&definition.body, &mut evaluator.enter(definition, arguments, frame).ok()?)
            }
            Term::Quantified(quantifier, selection) => {
                evaluator.find(selection, *quantifier != Quantifier::All, frame).ok()?.then_some(())?;
                let is_dependence = |test: &Expr| matches!(&test.term, Term::Call(_, arguments) if arguments.iter().any(is_query));
                if let Some(test) = selection.test.as_ref().filter(|test| is_dependence(test))
                    && let Some(dependence) = self.evidence(test, frame)
                {
                    return Some(dependence);
                }
                let witness = |&(slot, _): &(usize, Expr)| {
                    format!("{} is {}", self.variables[slot], describe(ir, &frame[slot]))
                };
                let witnesses: Vec<String> = selection.variables.iter().map(witness).collect();
                let further = selection.test.as_ref().and_then(|test| self.evidence(test, frame));
                Some(witnesses.into_iter().chain(further).collect::<Vec<_>>().join(", "))
            }
            Term::Call(primitive, arguments) if arguments.first().is_some_and(is_query) => {
                let arguments = evaluator.values(arguments, frame).ok()?;
                let found =
                    dependences::witness(&evaluator.view, primitive.name(), Args(&arguments).query(0))?;
                Some(format!("there is {}", dependence(ir, &found)))
            }
            Term::Call(primitive, arguments) if !primitive.name().starts_with(char::is_alphabetic) => {
                let sides = arguments.iter().filter(|side| !matches!(side.term, Term::Literal(_)));
                let shown = |side: &Expr| {
                    Some(format!(
                        "{} is {}",
                        self.file.quote(side.span),
                        describe(ir, &evaluator.value(side, frame).ok()?)
                    ))
                };
                Some(sides.filter_map(shown).collect::<Vec<_>>().join(" and "))
                    .filter(|sides| !sides.is_empty())
            }
            _ => None,
        }
    }
}

fn is_query(expr: &Expr) -> bool {
    expr.ty == crate::Ty::QUERY
}

fn position(ir: &Ir, location: Location) -> String {
    location.position(ir.context()).map(|at| format!(" at {}:{}", at.line, at.column)).unwrap_or_default()
}

fn dependence(ir: &Ir, found: &Dependence) -> String {
    let kind = match found.kind {
        Kind::Flow => "a flow",
        Kind::Anti => "an anti",
        Kind::Output => "an output",
        Kind::Control => "a control",
        _ => "a",
    };
    let vector = if found.levels.is_empty() { String::new() } else { format!(" {}", found.vector()) };
    let [source, sink] = [found.source, found.sink].map(|op| describe(ir, &op.into()));
    let proviso = if matches!(found.cause, Cause::Overlap(..)) { ", if their arrays overlap" } else { "" };
    format!("{kind} dependence{vector} from {source} to {sink}{proviso}")
}

/// The object in a few words.
pub(crate) fn describe(ir: &Ir, object: &Object) -> String {
    match *object {
        Object::Bool(truth) => truth.to_string(),
        Object::Int(number) => number.to_string(),
        Object::Text(ref text) => format!("\"{text}\""),
        Object::Constant(constant) => constant.to_string(),
        Object::Type(ty) => ty.to_string(),
        Object::Statement(op) => format!("'{}'{}", ir.name(op), position(ir, ir.location(op))),
        Object::Operand(operand) => {
            format!("operand {} of {}", operand.index, describe(ir, &operand.op.into()))
        }
        Object::Value(value) => match ir.definition(value) {
            Definition::Result(op, _) => format!("the result of {}", describe(ir, &op.into())),
            Definition::Argument(..) => format!("the argument{}", position(ir, ir.value_location(value))),
        },
        Object::Block(block) => ir.first_op(block).map_or_else(
            || "an empty block".to_owned(),
            |op| format!("the block of {}", describe(ir, &op.into())),
        ),
        Object::Set(ref members) => {
            let shown = members.iter().take(MOST_SHOWN).map(|member| describe(ir, member));
            format!(
                "[{}]",
                shown
                    .chain((members.len() > MOST_SHOWN).then(|| "...".to_owned()))
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        }
        _ => object.downcast().map_or_else(|| "something else".to_owned(), |found| dependence(ir, found)),
    }
}
