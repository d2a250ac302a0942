//! Expressions, from the loosest operator to the tightest.

use super::{Parser, is_reserved};
use crate::ast::{Anchor, Connective, Domain, Expr, ExprKind, Literal, Name, Quantifier, Query, Selection};
use crate::{Result, Span, TokenKind};

type Level<'a> = fn(&mut Parser<'a>) -> Result<Expr>;

impl<'a> Parser<'a> {
    /// An expression that runs from `start` to the token last taken.
    pub(super) fn since(&self, start: Span, kind: ExprKind) -> Expr {
        Expr { kind, span: start.to(self.tokens.previous()) }
    }

    pub(super) fn expr(&mut self) -> Result<Expr> {
        self.nested(|parser| parser.chain(&["or"], |parser| parser.chain(&["and"], Self::negation)))
    }

    /// Operands with any of these operators between them, grouped from the left.
    fn chain(&mut self, operators: &[&str], operand: Level<'a>) -> Result<Expr> {
        let depth = self.depth;
        let mut left = operand(self)?;
        loop {
            let operator = Name::from(self.tokens.peek());
            let is_taken = match operator.text.as_str() {
                spelling if !operators.contains(&spelling) => false,
                "-" => self.eat_on_line("-"),
                spelling => self.tokens.eat(spelling),
            };
            if !is_taken {
                self.depth = depth;
                return Ok(left);
            }
            self.deepen()?;
            let (start, operands) = (left.span, [left, operand(self)?]);
            let kind = match operator.text.as_str() {
                "and" => ExprKind::Logic(Connective::And, Box::new(operands)),
                "or" => ExprKind::Logic(Connective::Or, Box::new(operands)),
                "??" => ExprKind::Logic(Connective::Otherwise, Box::new(operands)),
                _ => ExprKind::Call(operator, operands.into()),
            };
            left = self.since(start, kind);
        }
    }

    fn negation(&mut self) -> Result<Expr> {
        let start = self.tokens.peek().span;
        let quantifier = match self.tokens.peek().text {
            "any" => Some(Quantifier::Any),
            "all" => Some(Quantifier::All),
            "no" => Some(Quantifier::No),
            "not" => None,
            _ => return self.comparison(),
        };
        self.tokens.advance();
        let kind = match quantifier {
            None => ExprKind::Not(Box::new(self.nested(Self::negation)?)),
            Some(quantifier) => {
                let selection = self.nested(Self::selection)?;
                if quantifier == Quantifier::All && selection.test.is_none() {
                    return Err(self.tokens.expected("':' and what holds of them all"));
                }
                ExprKind::Quantified(quantifier, Box::new(selection))
            }
        };
        Ok(self.since(start, kind))
    }

    pub(super) fn selection(&mut self) -> Result<Selection> {
        let groups = self.separated(|parser| {
            let names = parser.separated(|parser| parser.deepen().and_then(|()| parser.variable()))?;
            if parser.tokens.eat("in") {
                Ok((names, Domain::Set(parser.nested(Self::fallback)?)))
            } else if parser.tokens.eat(":") {
                Ok((names, Domain::Kind(parser.kind()?)))
            } else {
                Err(parser.tokens.expected("'in' and a set, or ':' and a kind of statement"))
            }
        })?;
        let test = if self.tokens.eat(":") || self.tokens.eat("where") { Some(self.expr()?) } else { None };
        Ok(Selection { groups, test })
    }

    fn comparison(&mut self) -> Result<Expr> {
        let left = self.fallback()?;
        let start = left.span;
        let is_negated = self.tokens.peek_at(1).text == "in" && self.tokens.eat("not");
        let kind = match self.tokens.peek().text {
            "==" | "!=" | "<" | "<=" | ">" | ">=" | "in" => {
                ExprKind::Call(self.tokens.advance().into(), vec![left, self.fallback()?])
            }
            "is" => {
                self.tokens.advance();
                ExprKind::Is(Box::new(left), self.kind()?)
            }
            _ => return Ok(left),
        };
        let comparison = self.since(start, kind);
        Ok(if is_negated { self.since(start, ExprKind::Not(Box::new(comparison))) } else { comparison })
    }

    fn fallback(&mut self) -> Result<Expr> {
        self.chain(&["??"], |parser| {
            parser.chain(&["+", "-"], |parser| parser.chain(&["*", "/", "%"], Self::postfix))
        })
    }

    fn postfix(&mut self) -> Result<Expr> {
        let depth = self.depth;
        let mut expr = self.primary()?;
        loop {
            let (start, name, rest) = if self.tokens.eat(".") {
                let name = Name::from(self.tokens.name("a name after '.'")?);
                (
                    expr.span,
                    name,
                    if self.eat_on_line("(") { self.list(")", Self::argument)? } else { Vec::new() },
                )
            } else if self.eat_on_line("[") {
                let name = Name { text: "[]".to_owned(), span: self.tokens.previous() };
                (expr.span, name, vec![self.bracketed("]", Self::expr)?])
            } else {
                self.depth = depth;
                return Ok(expr);
            };
            self.deepen()?;
            expr = self.since(start, ExprKind::Call(name, [expr].into_iter().chain(rest).collect()));
        }
    }

    fn primary(&mut self) -> Result<Expr> {
        let first = self.tokens.peek();
        let kind = match (first.kind, first.text) {
            (TokenKind::Integer, _) => ExprKind::Literal(Literal::Int(self.integer()?)),
            (_, "-") if self.tokens.peek_at(1).kind == TokenKind::Integer => {
                ExprKind::Literal(Literal::Int(self.integer()?))
            }
            (TokenKind::Text, _) => ExprKind::Literal(Literal::Text(self.text()?)),
            (_, "true" | "false") => ExprKind::Literal(Literal::Bool(self.tokens.advance().text == "true")),
            (_, "-") => ExprKind::Call(self.tokens.advance().into(), vec![self.nested(Self::postfix)?]),
            _ if self.tokens.eat("(") => self.bracketed(")", Self::expr)?.kind,
            _ if self.tokens.eat("[") => self.bracketed("]", Self::set)?,
            _ if self.tokens.eat("if") => {
                let braced = |parser: &mut Self| {
                    parser.tokens.expect("{").and_then(|_| parser.bracketed("}", Self::expr))
                };
                let (test, then) = (self.expr()?, braced(self)?);
                self.tokens.expect("else")?;
                let otherwise =
                    if self.tokens.is_at("if") { self.nested(Self::primary)? } else { braced(self)? };
                ExprKind::If(Box::new([test, then, otherwise]))
            }
            (TokenKind::Name, word) if !is_reserved(word) => {
                self.tokens.advance();
                match self.eat_on_line("(") {
                    true => ExprKind::Call(first.into(), self.list(")", Self::argument)?),
                    false => ExprKind::Variable(word.to_owned()),
                }
            }
            _ => return Err(self.tokens.expected("an expression")),
        };
        Ok(self.since(first.span, kind))
    }

    /// What square brackets hold.
    fn set(&mut self) -> Result<ExprKind> {
        let first = self.tokens.peek();
        if first.text == "]" {
            return Ok(ExprKind::List(Vec::new()));
        } else if self.tokens.peek_at(1).text == "in" {
            let member = Expr { kind: ExprKind::Variable(first.text.to_owned()), span: first.span };
            return Ok(ExprKind::Collect(Box::new(member), Box::new(self.nested(Self::selection)?)));
        }
        let mut members = self.separated(Self::expr)?;
        if members.len() == 1 && self.tokens.eat("for") {
            return Ok(ExprKind::Collect(
                Box::new(members.remove(0)),
                Box::new(self.nested(Self::selection)?),
            ));
        }
        Ok(ExprKind::List(members))
    }

    /// An expression, or a whole question about dependences with the commas in it.
    fn argument(&mut self) -> Result<Expr> {
        let source = self.expr()?;
        if !self.tokens.eat("->") {
            return Ok(source);
        }
        let (start, sink) = (source.span, self.expr()?);
        let has_directions = self.tokens.is_at(",") && self.tokens.peek_at(1).text == "(";
        let directions = match has_directions && self.tokens.eat(",") && self.tokens.eat("(") {
            true => self.list(")", Self::direction)?,
            false => Vec::new(),
        };
        let anchor = self.anchor()?;
        Ok(self.since(start, ExprKind::Query(Box::new(Query { source, sink, directions, anchor }))))
    }

    fn direction(&mut self) -> Result<Name> {
        match self.tokens.peek().text {
            "<" | "=" | ">" | "<=" | ">=" | "!=" | "*" => Ok(self.tokens.advance().into()),
            _ => Err(self.tokens.expected("a direction: <, =, >, <=, >=, != or *")),
        }
    }

    fn anchor(&mut self) -> Result<Option<(Anchor, Vec<Expr>)>> {
        let anchor = match self.tokens.peek_at(usize::from(self.tokens.is_at(","))).text {
            "at" => Anchor::At,
            "inside" => Anchor::Inside,
            "fusing" => Anchor::Fusing,
            _ => return Ok(None),
        };
        self.tokens.eat(",");
        self.tokens.advance();
        let mut statements = vec![self.expr()?];
        if anchor == Anchor::Fusing {
            statements.push(self.tokens.expect(",").and_then(|_| self.expr())?);
        }
        Ok(Some((anchor, statements)))
    }
}
