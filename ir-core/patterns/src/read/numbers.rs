//! Reading arithmetic on constants, and conditions.

use terrace_ir::internal::{did_you_mean, nearest_name};
use terrace_rules_syntax::{Error, Result, Span, Token, TokenKind};

use super::functions::Signature::{self, Arithmetic, Cast, Logic, Test};
use super::functions::{ARITHMETIC, BOTH, FLOAT, FUNCTIONS, INTEGER, NUMBER, QUERIES, is_reserved, operator};
use super::types::Class;
use super::{Meaning, Reader, spelling};
use crate::tree::{Expr, ExprKind, Function, Literal, TypeVar};

/// An expression, and where it starts.
type Located = (Expr, Span);

impl<'a> Reader<'a> {
    pub(super) fn number(&mut self) -> Result<(Expr, TypeVar)> {
        let number = self.expression(ARITHMETIC)?;
        let ty = number_type(&number)?;
        Ok((number.0, ty))
    }

    /// Reads a condition, and gives the parts that `&&` joins, so that the one which fails can be named.
    pub(super) fn conditions(&mut self) -> Result<Vec<(Expr, String)>> {
        let (start, mut conditions) = (self.cursor, Vec::new());
        loop {
            conditions.push(self.condition(BOTH + 1)?);
            if self.cursor.is_at("||") {
                self.cursor = start;
                return Ok(vec![self.condition(0)?]);
            }
            if !self.cursor.eat("&&") {
                return Ok(conditions);
            }
        }
    }

    fn condition(&mut self, precedence: u8) -> Result<(Expr, String)> {
        let mut start = self.cursor;
        let condition = self.expression(precedence)?;
        check_truth(&condition)?;
        if self.loader.is_trusted {
            return Ok((condition.0, String::new()));
        }
        let left = |mut cursor: terrace_rules_syntax::Cursor<'_>| {
            std::iter::from_fn(|| (!cursor.is_at_end()).then(|| cursor.advance().span)).count()
        };
        let length = left(start) - left(self.cursor);
        Ok((condition.0, spelling((0..length).map(|_| start.advance()))))
    }

    fn expression(&mut self, loosest: u8) -> Result<Located> {
        let mut left = self.unary()?;
        while let Some((precedence, function, signature)) = operator(self.cursor.peek().text)
            && precedence >= loosest
        {
            let (name, start) = (self.cursor.advance(), left.1);
            let right = self.expression(precedence + 1)?;
            left = (self.call(name, function, signature, vec![left, right])?, start);
        }
        Ok(left)
    }

    fn unary(&mut self) -> Result<Located> {
        let first = self.cursor.peek();
        let (function, signature) = match first.text {
            "-" => (Function::Neg, Arithmetic(1, NUMBER)),
            "~" => (Function::Complement, Arithmetic(1, INTEGER)),
            "!" => (Function::Not, Logic),
            _ => return Ok((self.primary()?, first.span)),
        };
        self.cursor.advance();
        let mut operand = self.unary()?;
        match (function, &mut operand.0.kind) {
            (Function::Neg, ExprKind::Literal(Literal::Int(number))) => *number = -*number,
            (Function::Neg, ExprKind::Literal(Literal::Float(number))) => *number = -*number,
            _ => return Ok((self.call(first, function, signature, vec![operand])?, first.span)),
        }
        Ok((operand.0, first.span))
    }

    fn primary(&mut self) -> Result<Expr> {
        let first = self.cursor.peek();
        let (literal, class) = match (first.kind, first.text) {
            (_, "(") => {
                self.cursor.advance();
                let inner = self.expression(0)?;
                return self.cursor.expect(")").map(|_| inner.0);
            }
            (TokenKind::Integer, _) => {
                let number = { self.cursor }.integer()?.try_into();
                (
                    Literal::Int(number.map_err(|_| Error::new(first.span, "this integer is too large"))?),
                    NUMBER,
                )
            }
            (TokenKind::Float, text) | (_, text @ ("inf" | "nan")) => {
                let malformed = |_| Error::new(first.span, format_args!("'{text}' is not a number"));
                (Literal::Float(text.parse().map_err(malformed)?), FLOAT)
            }
            (_, "MIN") => (Literal::MinSigned, INTEGER),
            (_, "MAX") => (Literal::MaxSigned, INTEGER),
            (_, "true" | "false") => (Literal::Int((first.text == "true").into()), INTEGER),
            (TokenKind::Name, name) if !is_reserved(name) => return self.named(),
            _ => return Err(self.cursor.expected("a value")),
        };
        self.cursor.advance();
        let ty = self.types.fresh(first.span);
        self.types.require(ty, class, "a literal", first.span);
        if matches!(first.text, "true" | "false") {
            self.types.give(ty, self.loader.context.bool_type(), first.span)?;
        }
        Ok(Expr { kind: ExprKind::Literal(literal), ty: Some(ty) })
    }

    fn named(&mut self) -> Result<Expr> {
        let name = self.cursor.advance();
        if self.cursor.is_at(".") {
            return Err(Error::new(name.span, "an operation cannot be part of a constant or a condition"));
        }
        if self.cursor.eat("(") {
            let call = if QUERIES.contains(&name.text) { self.query(name) } else { self.function(name) }?;
            return self.cursor.expect(")").map(|_| call);
        }
        let text = name.text;
        match self.meaning(text).ok_or_else(|| self.unknown(name))? {
            Meaning::Constant(node) => {
                Ok(Expr { kind: ExprKind::Constant(node), ty: Some(self.nodes[node].ty) })
            }
            Meaning::Attribute(variable, ty) => {
                Ok(Expr { kind: ExprKind::Attribute(variable), ty: Some(ty) })
            }
            Meaning::Value(_) => Err(Error::new(
                name.span,
                format_args!("'{text}' is not a constant; match it as 'const {text}'"),
            )),
            Meaning::Type(_) => Err(Error::new(name.span, format_args!("'{text}' is a type, not a number"))),
        }
    }

    fn query(&mut self, query: Token<'a>) -> Result<Expr> {
        let name = self.cursor.name("a name from the pattern")?;
        let (node, of) = match self.meaning(name.text).ok_or_else(|| self.unknown(name))? {
            Meaning::Value(node) | Meaning::Constant(node) => (Ok(node), self.nodes[node].ty),
            Meaning::Attribute(_, ty) | Meaning::Type(ty) => (Err(name.span), ty),
        };
        let node = || node.map_err(|span| Error::new(span, format_args!("'{}' needs a value", query.text)));
        let kind = match query.text {
            "width" => {
                let ty = self.types.fresh(query.span);
                self.types.require(ty, INTEGER, "a width", query.span);
                return Ok(Expr { kind: ExprKind::Width(of), ty: Some(ty) });
            }
            "is_integer" => ExprKind::IsInteger(of),
            "is_float" => ExprKind::IsFloat(of),
            "has_one_use" => ExprKind::HasOneUse(node()?),
            _ => ExprKind::IsConstant(node()?),
        };
        Ok(Expr { kind, ty: None })
    }

    fn function(&mut self, name: Token<'a>) -> Result<Expr> {
        let Some(&(_, function, signature)) = FUNCTIONS.iter().find(|(known, ..)| *known == name.text) else {
            let nearest = nearest_name(name.text, FUNCTIONS.iter().map(|it| it.0).chain(QUERIES));
            let hint =
                did_you_mean(nearest.or_else(|| self.loader.context.registry().nearest_op_name(name.text)));
            return Err(Error::new(name.span, format_args!("unknown function '{}'{hint}", name.text)));
        };
        let mut arguments = vec![self.expression(0)?];
        while self.cursor.eat(",") {
            arguments.push(self.expression(0)?);
        }
        self.call(name, function, signature, arguments)
    }

    fn call(
        &mut self,
        name: Token<'_>,
        function: Function,
        signature: Signature,
        arguments: Vec<Located>,
    ) -> Result<Expr> {
        let ty = match signature {
            Logic => arguments.iter().try_for_each(check_truth).map(|()| None)?,
            Arithmetic(count, class) => Some(self.common_type(name, count, class, &arguments)?),
            Test(count, class) => self.common_type(name, count, class, &arguments).map(|_| None)?,
            Cast => {
                self.common_type(name, 1, INTEGER, &arguments)?;
                let ty = self.types.fresh(name.span);
                self.types.require(ty, INTEGER, "a cast", name.span);
                self.types.must_be_known(ty);
                Some(ty)
            }
        };
        Ok(Expr { kind: ExprKind::Call(function, arguments.into_iter().map(|it| it.0).collect()), ty })
    }

    fn common_type(
        &mut self,
        name: Token<'_>,
        count: usize,
        class: Class,
        arguments: &[Located],
    ) -> Result<TypeVar> {
        if arguments.len() != count {
            let wanted = if count == 1 { "one argument" } else { "two arguments" };
            return Err(Error::new(name.span, format_args!("'{}' takes {wanted}", name.text)));
        }
        let ty = number_type(&arguments[0])?;
        for argument in &arguments[1..] {
            self.types.unify(ty, number_type(argument)?, false, argument.1)?;
        }
        self.types.require(ty, class, "this arithmetic", name.span);
        Ok(ty)
    }
}

fn number_type((expr, span): &Located) -> Result<TypeVar> {
    expr.ty.ok_or_else(|| Error::new(*span, "expected a number, not a condition"))
}

fn check_truth((expr, span): &Located) -> Result {
    expr.ty.map_or(Ok(()), |_| Err(Error::new(*span, "expected a condition, not a number")))
}
