//! The lines of `act` and `assert`.

use super::Parser;
use crate::ast::{Creation, Expr, ExprKind, Name, Step};
use crate::{Error, Result};

/// Reads one action or one fact.
type Leaf<'a> = fn(&mut Parser<'a>) -> Result<Expr>;

impl<'a> Parser<'a> {
    pub(super) fn step(&mut self, leaf: Leaf<'a>) -> Result<Step> {
        self.nested(|parser| {
            if parser.tokens.eat("forall") {
                return Ok(Step::Forall(parser.selection()?, parser.block(leaf)?));
            } else if parser.tokens.eat("if") {
                let (test, then) = (parser.expr()?, parser.block(leaf)?);
                let otherwise = match parser.tokens.eat("else") {
                    false => Vec::new(),
                    true if parser.tokens.is_at("if") => vec![parser.step(leaf)?],
                    true => parser.block(leaf)?,
                };
                return Ok(Step::If(test, then, otherwise));
            }
            Ok(match parser.binding()? {
                None => Step::Do(None, leaf(parser)?),
                name => Step::Do(name, parser.action()?),
            })
        })
    }

    fn block(&mut self, leaf: Leaf<'a>) -> Result<Vec<Step>> {
        self.tokens.expect("{")?;
        let mut steps = Vec::new();
        let mut has_more = !self.tokens.is_at("}");
        while has_more {
            steps.push(self.step(leaf)?);
            has_more = self.has_next_line(|parser| parser.tokens.is_at("}"))?;
        }
        self.tokens.advance();
        Ok(steps)
    }

    pub(super) fn action(&mut self) -> Result<Expr> {
        let verb = Name::from(self.tokens.peek());
        if !matches!(verb.text.as_str(), "add" | "delete" | "copy" | "move" | "modify") {
            return self.expr();
        }
        self.tokens.advance();
        if verb.text == "add" && self.is_at_creation() {
            let creation = self.creation()?;
            return Ok(self.since(verb.span, ExprKind::Create(Box::new(creation))));
        }
        let mut arguments = vec![self.expr()?];
        match verb.text.as_str() {
            "delete" => {}
            "modify" => arguments.push(self.tokens.expect("to").and_then(|_| self.expr())?),
            _ => arguments.push(self.place()?),
        }
        if verb.text == "copy" && self.tokens.eat("with") {
            let start = self.tokens.peek().span;
            let pairs =
                self.separated(|it| Ok((it.expr()?, it.tokens.expect("=").and_then(|_| it.expr())?)))?;
            let sides: (Vec<Expr>, Vec<Expr>) = pairs.into_iter().unzip();
            arguments.extend([sides.0, sides.1].map(|side| self.since(start, ExprKind::List(side))));
        }
        Ok(self.since(verb.span, ExprKind::Call(verb, arguments)))
    }

    /// A call and a place, which becomes its last argument.
    pub(super) fn fact(&mut self) -> Result<Expr> {
        let fact = self.expr()?;
        let ExprKind::Call(name, mut arguments) = fact.kind else {
            return Err(Error::new(fact.span, "expected a fact, such as 'range(v, 0, 7) after s'"));
        };
        arguments.push(self.place()?);
        Ok(self.since(fact.span, ExprKind::Call(name, arguments)))
    }

    fn place(&mut self) -> Result<Expr> {
        if self.tokens.eat("to") || self.tokens.eat("at") {
            return self.expr();
        } else if !self.tokens.is_at("before") && !self.tokens.is_at("after") {
            return Err(self.tokens.expected("a place: 'before', 'after', 'to' or 'at'"));
        }
        let side = Name::from(self.tokens.advance());
        let neighbour = self.expr()?;
        Ok(self.since(side.span, ExprKind::Call(side, vec![neighbour])))
    }

    /// Whether `dialect.name(` comes next.
    fn is_at_creation(&self) -> bool {
        let mut ahead = self.tokens;
        ahead.joined_name(".", "").is_ok_and(|name| name.text.contains('.')) && ahead.is_at("(")
    }

    fn creation(&mut self) -> Result<Creation> {
        let name = self.kind()?;
        self.tokens.expect("(")?;
        let operands = self.list(")", Self::expr)?;
        let attribute = |parser: &mut Self| {
            let name = parser.tokens.joined_name(".", "an attribute's name")?.into();
            parser.tokens.expect("=")?;
            Ok((name, parser.expr()?))
        };
        let attributes = if self.tokens.eat("{") { self.list("}", attribute)? } else { Vec::new() };
        let types = if self.tokens.eat("->") { self.separated(Self::expr)? } else { Vec::new() };
        Ok(Creation { name, operands, attributes, types, place: self.place()? })
    }
}
