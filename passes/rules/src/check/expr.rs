//! Checks expressions.

use super::call::Permit;
use super::{Checker, hint};
use crate::Ty;
use crate::checked::{Anchor, Connective, Expr, Kind, Literal, Selection, Slot, Term};
use crate::syntax::ast::{self, Domain, ExprKind, Name};
use crate::syntax::{Error, Result, Span};

pub(super) fn type_of(literal: &Literal) -> Ty {
    match literal {
        Literal::Bool(_) => Ty::BOOL,
        Literal::Int(_) => Ty::INT,
        Literal::Text(_) => Ty::TEXT,
        Literal::Ints(_) => Ty::INT.set(),
    }
}

/// The expression as one of type `wanted`.
pub(super) fn convert(expr: Expr, wanted: &Ty) -> Result<Expr> {
    if !expr.ty.is_a(wanted) {
        return Err(Error::new(expr.span, format_args!("expected {wanted}, not {}", expr.ty)));
    } else if *expr.ty.innermost() == Ty::OPERAND && *wanted.innermost() == Ty::VALUE {
        return Ok(Expr { span: expr.span, ty: wanted.clone(), term: Term::Values(Box::new(expr)) });
    }
    Ok(expr)
}

/// The narrowest type that they all have.
fn common_type(exprs: &[Expr]) -> Result<Ty> {
    exprs.iter().try_fold(Ty::Any, |ty, expr| {
        ty.join(&expr.ty).ok_or_else(|| Error::new(expr.span, format_args!("expected {ty}, not {}", expr.ty)))
    })
}

impl Checker<'_> {
    pub(super) fn expr_of(&mut self, written: &ast::Expr, wanted: &Ty) -> Result<Expr> {
        convert(self.expr(written)?, wanted)
    }

    pub(super) fn exprs(&mut self, written: &[ast::Expr]) -> Result<Vec<Expr>> {
        written.iter().map(|expr| self.expr(expr)).collect()
    }

    pub(super) fn expr(&mut self, written: &ast::Expr) -> Result<Expr> {
        let span = written.span;
        let (term, ty) = match &written.kind {
            ExprKind::Literal(literal) => (Term::Literal(literal.clone()), type_of(literal)),
            ExprKind::Variable(name) => return self.named(name, span),
            ExprKind::Call(name, arguments) => match &arguments[..] {
                [only] if name.text == "known" => (Term::Known(Box::new(self.expr(only)?)), Ty::BOOL),
                _ => {
                    return self
                        .exprs(arguments)
                        .and_then(|arguments| self.call(name, arguments, Permit::Queries, span));
                }
            },
            ExprKind::Not(operand) => (Term::Not(Box::new(self.expr_of(operand, &Ty::BOOL)?)), Ty::BOOL),
            ExprKind::Logic(Connective::Otherwise, operands) => {
                let (operands, ty) = self.alike(&operands[0], &operands[1])?;
                (Term::Logic(Connective::Otherwise, Box::new(operands)), ty)
            }
            ExprKind::Logic(connective, operands) => {
                let operands =
                    [self.expr_of(&operands[0], &Ty::BOOL)?, self.expr_of(&operands[1], &Ty::BOOL)?];
                (Term::Logic(*connective, Box::new(operands)), Ty::BOOL)
            }
            ExprKind::If(parts) => {
                let test = self.expr_of(&parts[0], &Ty::BOOL)?;
                let ([then, otherwise], ty) = self.alike(&parts[1], &parts[2])?;
                (Term::If(Box::new([test, then, otherwise])), ty)
            }
            ExprKind::Is(statement, kind) => {
                (Term::Is(Box::new(self.expr_of(statement, &Ty::STATEMENT)?), self.kind(kind)?), Ty::BOOL)
            }
            ExprKind::List(members) => {
                let members = self.exprs(members)?;
                let ty = common_type(&members)?;
                (
                    Term::List(
                        members.into_iter().map(|member| convert(member, &ty)).collect::<Result<_>>()?,
                    ),
                    ty.set(),
                )
            }
            ExprKind::Quantified(quantifier, selection) => (
                Term::Quantified(*quantifier, Box::new(self.scoped(|checker| checker.selection(selection))?)),
                Ty::BOOL,
            ),
            ExprKind::Collect(member, selection) => {
                let (selection, member) =
                    self.scoped(|checker| Ok((checker.selection(selection)?, checker.expr(member)?)))?;
                let ty = member.ty.clone().set();
                (Term::Collect(Box::new(member), Box::new(selection)), ty)
            }
            ExprKind::Query(query) => (self.query(query, span)?, Ty::QUERY),
            ExprKind::Create(_) => return Err(Error::new(span, "an action cannot be part of an expression")),
        };
        Ok(Expr { term, ty, span })
    }

    fn alike(&mut self, first: &ast::Expr, second: &ast::Expr) -> Result<([Expr; 2], Ty)> {
        let pair = [self.expr(first)?, self.expr(second)?];
        let ty = common_type(&pair)?;
        let [first, second] = pair;
        Ok(([convert(first, &ty)?, convert(second, &ty)?], ty))
    }

    fn named(&mut self, name: &str, span: Span) -> Result<Expr> {
        let slot = self.find(name).ok_or_else(|| {
            let known = self.visible.iter().map(|&slot| self.variables[slot].0.as_str());
            Error::new(span, format_args!("unknown name '{name}'{}", hint(name, known)))
        })?;
        Ok(self.variable(slot, span))
    }

    fn variable(&mut self, slot: Slot, span: Span) -> Expr {
        if !self.used.contains(&slot) {
            self.used.push(slot);
        }
        Expr { term: Term::Variable(slot), ty: self.variables[slot].1.clone(), span }
    }

    /// Declares its names, which the caller must forget.
    pub(super) fn selection(&mut self, written: &ast::Selection) -> Result<Selection> {
        let mut variables: Vec<(Slot, Expr)> = Vec::new();
        for (names, domain) in &written.groups {
            for (position, name) in names.iter().enumerate() {
                let set = match domain {
                    Domain::Set(set) => self.expr(set)?,
                    Domain::Kind(kind) => {
                        let previous = variables.last().map(|&(slot, _)| slot).filter(|_| position > 0);
                        self.statements_of(kind, previous, names.len())?
                    }
                };
                let member = match &set.ty {
                    Ty::Set(member) if *member.innermost() != Ty::Any => (**member).clone(),
                    Ty::Set(_) => return Err(Error::new(set.span, "this set is always empty")),
                    other => return Err(Error::new(set.span, format_args!("expected a set, not {other}"))),
                };
                variables.push((self.declare(name, member)?, set));
            }
        }
        let test = written.test.as_ref().map(|test| self.expr_of(test, &Ty::BOOL)).transpose()?;
        Ok(Selection { variables, test })
    }

    /// What a name of this kind ranges over, when it is one of `count` and follows the name `previous`.
    fn statements_of(&mut self, kind: &Name, previous: Option<Slot>, count: usize) -> Result<Expr> {
        let span = kind.span;
        let partners = match kind.text.as_str() {
            "nested" => Some("inner_loops"),
            "tight" => Some("tight_loops"),
            "adjacent" => Some("adjacent_loops"),
            _ => None,
        };
        let kind = match (partners, previous) {
            (None, _) => self.kind(kind)?,
            (Some(_), _) if count < 2 => {
                return Err(Error::new(
                    span,
                    format_args!("'{}' relates loops, so it needs two names or more", kind.text),
                ));
            }
            (Some(_), None) => Kind::Loop,
            (Some(partners), Some(previous)) => {
                let arguments = vec![self.variable(previous, span)];
                return self.call(
                    &Name { text: partners.to_owned(), span },
                    arguments,
                    Permit::Queries,
                    span,
                );
            }
        };
        let is_loop = match &kind {
            Kind::Named(name) => name == "affine.for" || name == "scf.for",
            other => *other == Kind::Loop,
        };
        Ok(Expr { term: Term::Every(kind), ty: if is_loop { Ty::LOOP } else { Ty::STATEMENT }.set(), span })
    }

    fn query(&mut self, query: &ast::Query, span: Span) -> Result<Term> {
        let mut statements =
            vec![self.expr_of(&query.source, &Ty::STATEMENT)?, self.expr_of(&query.sink, &Ty::STATEMENT)?];
        let direction =
            |entry: &Name| entry.text.parse().map_err(|_| Error::new(entry.span, "this is not a direction"));
        let directions = query.directions.iter().map(direction).collect::<Result<Vec<_>>>()?;
        let anchor = match (&query.anchor, self.anchor.clone()) {
            (Some((anchor, written)), _) => {
                let wanted = if *anchor == Anchor::Inside { Ty::STATEMENT } else { Ty::LOOP };
                for statement in written {
                    statements.push(self.expr_of(statement, &wanted)?);
                }
                Some(*anchor)
            }
            _ if directions.is_empty() => None,
            (None, Some((anchor, slots))) => {
                statements.extend(slots.into_iter().map(|slot| self.variable(slot, span)));
                Some(anchor)
            }
            (None, None) => {
                return Err(Error::new(
                    span,
                    "say which loop the direction vector starts at, as in '(<, >) at outer'",
                ));
            }
        };
        Ok(Term::Query { statements, directions, anchor })
    }
}
