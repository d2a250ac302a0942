//! Reads the bodies of transformations and definitions.

mod action;
mod clause;
mod expr;

use crate::ast::{Definition, Name, Transformation, TypeName};
use crate::{Cursor, Error, Item, Result, Token, TokenKind};

/// How deep a tree may be, so that nothing that walks one runs out of stack.
const MOST_DEPTH: usize = 100;

/// The words that start a clause.
pub const CLAUSES: [&str; 8] = ["option", "apply", "match", "depend", "gain", "act", "assert", "then"];

/// The other words that cannot name a variable.
pub const KEYWORDS: [&str; 24] = [
    "any", "all", "no", "not", "and", "or", "in", "is", "if", "else", "let", "for", "forall", "where",
    "true", "false", "to", "with", "at", "add", "delete", "copy", "move", "modify",
];

impl Item<'_> {
    /// Reads a [transformation](crate::ItemKind::Transformation). After an error it goes on at the next
    /// clause, so it gives a tree in any case.
    pub fn transformation(&self, errors: &mut Vec<Error>) -> Transformation {
        Parser { tokens: self.body(), depth: 0, brackets: 0 }.transformation(self.name_span, errors)
    }

    /// Reads a [definition](crate::ItemKind::Definition).
    pub fn definition(&self) -> Result<Definition> {
        let mut parser = Parser { tokens: self.body(), depth: 0, brackets: 0 };
        parser.tokens.expect("(")?;
        let parameters = parser.list(")", |parser| {
            let name = parser.variable()?;
            parser.tokens.expect(":")?;
            Ok((name, parser.type_name()?))
        })?;
        parser.tokens.expect("=")?;
        let body = parser.expr()?;
        if !parser.tokens.is_at_end() {
            return Err(parser.tokens.expected("the end of the definition"));
        }
        Ok(Definition { parameters, body })
    }
}

struct Parser<'a> {
    tokens: Cursor<'a>,
    depth: usize,
    /// How many brackets are open. Within them, the end of a line means nothing.
    brackets: usize,
}

impl From<Token<'_>> for Name {
    fn from(token: Token<'_>) -> Self {
        Self { text: token.text.to_owned(), span: token.span }
    }
}

fn is_reserved(word: &str) -> bool {
    CLAUSES.contains(&word) || KEYWORDS.contains(&word)
}

impl Parser<'_> {
    /// Counts one more level of the tree, until the nearest [`nested`](Self::nested) ends.
    fn deepen(&mut self) -> Result {
        self.depth += 1;
        if self.depth > MOST_DEPTH {
            let message = format_args!("this nests deeper than the limit of {MOST_DEPTH}");
            return Err(Error::new(self.tokens.peek().span, message));
        }
        Ok(())
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let depth = self.depth;
        let outcome = self.deepen().and_then(|()| read(self));
        self.depth = depth;
        outcome
    }

    /// Reads what is in a bracket that has been opened, and its `close`.
    fn bracketed<T>(&mut self, close: &str, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.brackets += 1;
        let outcome = read(self);
        self.brackets -= 1;
        outcome.and_then(|read| self.tokens.expect(close).map(|_| read))
    }

    /// One item or more, with commas between them.
    fn separated<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.tokens.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of items, up to and including `close`.
    fn list<T>(&mut self, close: &str, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.bracketed(close, |parser| {
            if parser.tokens.is_at(close) { Ok(Vec::new()) } else { parser.separated(item) }
        })
    }

    /// Takes this token, unless it starts what could be the next line of a clause.
    fn eat_on_line(&mut self, spelling: &str) -> bool {
        (self.brackets > 0 || !self.tokens.peek().starts_line) && self.tokens.eat(spelling)
    }

    fn variable(&mut self) -> Result<Name> {
        if is_reserved(self.tokens.peek().text) {
            return Err(self.tokens.expected("a name that is not a keyword"));
        }
        Ok(self.tokens.name("a name")?.into())
    }

    fn text(&mut self) -> Result<String> {
        if self.tokens.peek().kind != TokenKind::Text {
            return Err(self.tokens.expected("text in double quotes"));
        }
        Ok(self.tokens.advance().text.trim_matches('"').to_owned())
    }

    fn integer(&mut self) -> Result<i64> {
        let (start, sign) = (self.tokens.peek().span, if self.tokens.eat("-") { -1 } else { 1 });
        let number =
            i128::try_from(self.tokens.integer()?).ok().and_then(|size| i64::try_from(sign * size).ok());
        number.ok_or_else(|| {
            Error::new(start.to(self.tokens.previous()), "this number does not fit in 64 bits")
        })
    }

    /// `loop`, `scf.if` or `"unknown.operation"`.
    fn kind(&mut self) -> Result<Name> {
        if self.tokens.peek().kind == TokenKind::Text {
            return Ok(self.tokens.advance().into());
        }
        Ok(self.tokens.joined_name(".", "a kind of statement, such as 'loop' or 'arith.addi'")?.into())
    }

    fn type_name(&mut self) -> Result<TypeName> {
        if !self.tokens.eat("[") {
            return Ok(TypeName { name: self.tokens.name("a type")?.into(), depth: 0 });
        }
        let member = self.nested(|parser| parser.bracketed("]", Self::type_name))?;
        Ok(TypeName { depth: member.depth + 1, ..member })
    }
}
