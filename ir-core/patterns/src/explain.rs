//! Saying why a rule does not apply.

use terrace_ir::{Op, Scalar};

use crate::matcher::{Found, Listener, Miss, attribute};
use crate::number::Known;
use crate::replace::Objection;
use crate::tree::{Expr, ExprKind, Matched, NodeId, Origin, Setting, Test, TypeTest};

/// Keeps the reason for the miss that came nearest to a match.
#[derive(Default)]
pub(crate) struct Nearest(pub Option<(Miss, String)>);

impl Listener for Nearest {
    fn missed(&mut self, found: &Found<'_>, miss: Miss) {
        if self.0.as_ref().is_none_or(|(nearest, _)| *nearest < miss) {
            self.0 = Some((miss, found.reason(miss)));
        }
    }
}

impl Found<'_> {
    fn reason(&self, miss: Miss) -> String {
        let case = self.case;
        match miss {
            Miss::Root => self.difference(&case.root, self.op),
            Miss::Node(node) | Miss::Number(node) => self.node_reason(node),
            Miss::Type(test) => {
                let (origin, wanted) = match case.type_tests[test] {
                    TypeTest::Same(first, second) => (second, self.type_from(first)),
                    TypeTest::Is(origin, ty) => (origin, Some(ty)),
                };
                let subject =
                    if let Origin::Node(node) = origin { self.subject(node) } else { "an attribute".into() };
                match self.type_from(origin).zip(wanted) {
                    Some((found, wanted)) => format!("{subject} has the type {found}, not {wanted}"),
                    None => format!("{subject} has no type"),
                }
            }
            Miss::Used(result) => format!("result {result} is used"),
            Miss::Condition(position) => {
                let (condition, text) = &case.conditions[position];
                let outcome = if self.holds(condition).is_some() { "is false" } else { "has no value" };
                format!("the condition '{text}' {outcome}{}", self.constants_in(condition))
            }
            Miss::Replacement => match self.objection() {
                Some(Objection::Invalid(name)) => {
                    format!("the new '{name}' would not be valid at these types")
                }
                Some(Objection::Circular) => "the operation would be replaced by its own result".to_owned(),
                _ => "a constant in the replacement has no value at these types and numbers".to_owned(),
            },
        }
    }

    /// A node in words, to begin a sentence.
    fn subject(&self, node: NodeId) -> String {
        let name = &self.case.nodes[node].name;
        let place = self.case.matched().find_map(|user| {
            Some((user.def.name(), user.operands.iter().position(|&operand| operand == node)?))
        });
        match place {
            _ if !name.is_empty() => format!("'{name}'"),
            Some((user, position)) => format!("operand {position} of '{user}'"),
            None => "the result".to_owned(),
        }
    }

    fn node_reason(&self, node: NodeId) -> String {
        let subject = self.subject(node);
        match &self.case.nodes[node].test {
            Test::Same(earlier) => format!("{subject} is not the same value as {}", self.subject(*earlier)),
            Test::Op(matched) => match self.ir.defining_op(self.bindings.values[node]) {
                Some(op) if std::ptr::eq(self.ir.def(op), matched.def) => self.difference(matched, op),
                Some(op) => {
                    format!("{subject} comes from '{}', not '{}'", self.ir.name(op), matched.def.name())
                }
                None => format!("{subject} is an argument, not the result of '{}'", matched.def.name()),
            },
            test => {
                let wanted = match test {
                    Test::Equal(Expr { kind: ExprKind::Literal(literal), .. }) => {
                        literal.at(self.node_type(node).scalar())
                    }
                    Test::Equal(wanted) if self.constant(node).is_some() => self.evaluate(wanted),
                    _ => None,
                };
                match (self.constant(node).map(shown), wanted.map(shown)) {
                    (Some(found), Some(wanted)) => format!("{subject} is {found}, not {wanted}"),
                    (Some(_), None) => format!("{subject} cannot be the number that the rule asks for"),
                    (None, Some(wanted)) => format!("{subject} is not the constant {wanted}"),
                    (None, None) => format!("{subject} is not a constant with one number in every lane"),
                }
            }
        }
    }

    /// How an operation of the right kind differs from the pattern.
    fn difference(&self, matched: &Matched, op: Op) -> String {
        let name = matched.def.name();
        let wrong = matched.attributes.iter().find(|(spec, slot, it)| !self.has_setting(op, spec, *slot, it));
        match wrong {
            Some((_, _, Setting::Flags(wanted))) => format!("'{name}' lacks the flags {wanted}"),
            Some((spec, slot, _)) if attribute(self.ir, op, spec, *slot).is_none() => {
                format!("'{name}' lacks '{}'", spec.name)
            }
            Some((spec, ..)) => format!("'{name}' has another '{}'", spec.name),
            None => format!(
                "'{name}' has {} operands, not {}",
                self.ir.operands(op).len(),
                matched.operands.len()
            ),
        }
    }

    /// ` where a = 1, b = 2`, for the constants that a condition names.
    fn constants_in(&self, condition: &Expr) -> String {
        let is_named =
            |&node: &NodeId| condition.any(&|kind| matches!(*kind, ExprKind::Constant(it) if it == node));
        let each = (0..self.case.nodes.len()).filter(is_named).filter_map(|node| {
            Some(format!("{} = {}", self.case.nodes[node].name, shown(self.constant(node)?)))
        });
        let each: Vec<String> = each.collect();
        if each.is_empty() { String::new() } else { format!(" where {}", each.join(", ")) }
    }
}

/// A number as a rule would write it.
pub fn shown(number: Scalar) -> String {
    match number {
        Scalar::Int(truth) if truth.width() == 1 => truth.is_one().to_string(),
        Scalar::Int(number) => number.signed().to_string(),
        Scalar::Float(number) => format!("{:?}", number.to_f64()).to_lowercase(),
        Scalar::Poison => "poison".to_owned(),
    }
}
