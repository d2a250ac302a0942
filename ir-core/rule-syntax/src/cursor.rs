//! Reading a run of tokens.

use std::fmt::Display;

use crate::{Error, Result, Span, Token, TokenKind};

/// A position in the tokens of one item. Copy it to look ahead.
#[derive(Clone, Copy, Debug)]
pub struct Cursor<'a> {
    text: &'a str,
    tokens: &'a [Token<'a>],
    previous: Span,
    end: Span,
}

impl<'a> Cursor<'a> {
    /// Reads `tokens` of the file `text`. An error past the last of them points at `end`.
    pub fn new(text: &'a str, tokens: &'a [Token<'a>], end: Span) -> Self {
        Self { text, tokens, previous: tokens.first().map_or(end, |first| first.span), end }
    }

    /// The whole file.
    pub fn text(&self) -> &'a str {
        self.text
    }

    /// The token `distance` after the next one.
    pub fn peek_at(&self, distance: usize) -> Token<'a> {
        let end = Token { kind: TokenKind::End, text: "", span: self.end, starts_line: true };
        self.tokens.get(distance).copied().unwrap_or(end)
    }

    /// The next token.
    pub fn peek(&self) -> Token<'a> {
        self.peek_at(0)
    }

    /// Takes the next token.
    pub fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.tokens = self.tokens.get(1..).unwrap_or_default();
        self.previous = token.span;
        token
    }

    /// Where the token last taken is.
    pub fn previous(&self) -> Span {
        self.previous
    }

    /// Whether no token is left.
    pub fn is_at_end(&self) -> bool {
        self.tokens.is_empty()
    }

    /// Whether the next token is this word or punctuation.
    pub fn is_at(&self, spelling: &str) -> bool {
        self.peek().text == spelling
    }

    /// Takes the next token if it is this word or punctuation.
    pub fn eat(&mut self, spelling: &str) -> bool {
        let is_there = self.is_at(spelling);
        if is_there {
            self.advance();
        }
        is_there
    }

    /// Takes the next token, which must be this word or punctuation.
    pub fn expect(&mut self, spelling: &str) -> Result<Span> {
        if self.eat(spelling) { Ok(self.previous) } else { Err(self.expected(format_args!("'{spelling}'"))) }
    }

    /// The error that the next token is not `what`.
    pub fn expected(&self, what: impl Display) -> Error {
        let found = self.peek();
        match found.kind {
            TokenKind::End => Error::new(found.span, format_args!("expected {what}")),
            TokenKind::Doc => Error::new(found.span, format_args!("expected {what}, not a '///' comment")),
            _ => Error::new(found.span, format_args!("expected {what}, not '{}'", found.text)),
        }
    }

    /// Takes a plain name, which an error calls `what`.
    pub fn name(&mut self, what: &str) -> Result<Token<'a>> {
        if self.peek().kind == TokenKind::Name { Ok(self.advance()) } else { Err(self.expected(what)) }
    }

    /// Takes a name whose parts are joined by `joint` with no space: `arith.addi` or `loop-interchange`.
    pub fn joined_name(&mut self, joint: &str, what: &str) -> Result<Token<'a>> {
        let first = self.name(what)?;
        loop {
            let (link, part) = (self.peek(), self.peek_at(1));
            let is_tight = link.span.start == self.previous.end && part.span.start == link.span.end;
            if link.text != joint || !is_tight || !matches!(part.kind, TokenKind::Name | TokenKind::Integer) {
                let span = first.span.to(self.previous);
                return Ok(Token { text: span.of(self.text), span, ..first });
            }
            self.advance();
            self.advance();
        }
    }

    /// Takes an integer without a sign.
    pub fn integer(&mut self) -> Result<u128> {
        if self.peek().kind != TokenKind::Integer {
            return Err(self.expected("an integer"));
        }
        let Token { text, span, .. } = self.advance();
        let (digits, radix) = text.strip_prefix("0x").map_or((text, 10), |digits| (digits, 16));
        u128::from_str_radix(&digits.replace('_', ""), radix)
            .map_err(|_| Error::new(span, format_args!("'{text}' is not an integer of at most 128 bits")))
    }

    /// Takes the `///` lines that come next, and gives their text.
    pub fn docs(&mut self) -> String {
        let mut lines = Vec::new();
        while self.peek().kind == TokenKind::Doc {
            let line = &self.advance().text["///".len()..];
            lines.push(line.strip_prefix(' ').unwrap_or(line).trim_end());
        }
        lines.join("\n")
    }
}
