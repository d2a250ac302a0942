//! Chooses among the meanings of a name by the types of the arguments.

use super::expr::convert;
use super::{Callee, Checker, hint};
use crate::Ty;
use crate::checked::{Expr, Term};
use crate::primitives::Meaning;
use crate::syntax::ast::Name;
use crate::syntax::{Error, Result, Span};

/// What may be called, besides queries.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Permit {
    Queries,
    Actions,
    Facts,
}

impl Permit {
    fn needed_by(callee: &Callee) -> Self {
        match callee {
            Callee::Primitive(primitive) => match primitive.meaning {
                Meaning::Query(_) => Self::Queries,
                Meaning::Action(_) => Self::Actions,
                Meaning::Fact(_) => Self::Facts,
            },
            Callee::Defined(_) => Self::Queries,
        }
    }
}

/// The types of the callee's parameters and result for these arguments, if it takes them.
fn fit(callee: &Callee, arguments: &[Expr]) -> Option<(Vec<Ty>, Ty)> {
    let (parameters, result) = callee.types();
    let pairs = parameters.iter().zip(arguments);
    let mut parts = pairs.filter_map(|(parameter, argument)| parameter.generic_part(&argument.ty));
    let generic = parts.try_fold(Ty::Any, |generic, part| generic.join(part))?;
    let parameters: Vec<Ty> = parameters.iter().map(|parameter| parameter.given(&generic)).collect();
    let fits = parameters.len() == arguments.len()
        && arguments.iter().zip(&parameters).all(|(argument, parameter)| argument.ty.is_a(parameter));
    // Nothing can be taken out of `[]`.
    let result = Some(result.given(&generic)).filter(|result| *result != Ty::Any)?;
    fits.then_some((parameters, result))
}

impl Checker<'_> {
    pub(super) fn call(
        &mut self,
        name: &Name,
        arguments: Vec<Expr>,
        permit: Permit,
        span: Span,
    ) -> Result<Expr> {
        let fitting = self
            .scope
            .callees(&name.text)
            .iter()
            .rev()
            .filter_map(|callee| Some((callee, fit(callee, &arguments)?)));
        let widenings = |parameters: &[Ty]| {
            parameters.iter().zip(&arguments).filter(|(ty, given)| **ty != given.ty).count()
        };
        let Some((callee, (parameters, ty))) =
            fitting.min_by_key(|(_, (parameters, _))| widenings(parameters))
        else {
            return Err(self.no_meaning(name, &arguments));
        };
        self.scope.note(name.span, || callee.into());
        let misplaced = match Permit::needed_by(callee) {
            needed if needed == permit => None,
            Permit::Queries => None,
            Permit::Actions => Some("is an action, so it must be a line of 'act'"),
            Permit::Facts => Some("is a fact, so it must be a line of 'assert'"),
        };
        if let Some(problem) = misplaced {
            return Err(Error::new(name.span, format_args!("'{}' {problem}", name.text)));
        }
        let arguments = arguments
            .into_iter()
            .zip(&parameters)
            .map(|(argument, ty)| convert(argument, ty))
            .collect::<Result<_>>()?;
        let term = match callee {
            Callee::Primitive(primitive) => {
                self.may_refuse |= primitive.is_action() && primitive.may_refuse;
                Term::Call(primitive, arguments)
            }
            Callee::Defined(definition) => {
                self.call_depth = self.call_depth.max(definition.depth);
                Term::Defined(definition.clone(), arguments)
            }
        };
        Ok(Expr { term, ty, span })
    }

    fn no_meaning(&self, name: &Name, arguments: &[Expr]) -> Error {
        let (text, callees) = (&name.text, self.scope.callees(&name.text));
        if callees.is_empty() {
            return Error::new(
                name.span,
                format_args!("unknown function '{text}'{}", hint(text, self.scope.names())),
            );
        }
        let given: Vec<String> = arguments.iter().map(|argument| argument.ty.to_string()).collect();
        let known: Vec<String> = callees.iter().map(Callee::signature).collect();
        Error::new(
            name.span,
            format_args!("'{text}' does not take ({}); there is {}", given.join(", "), known.join(", and ")),
        )
    }
}
