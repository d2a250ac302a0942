//! Tokens. `eat` methods take a token if it is next; `expect` methods fail if it is not.

use super::Parser;
use crate::{Diagnostic, Result};

const IDENTIFIER_START: u8 = 1;
pub(super) const IDENTIFIER_REST: u8 = 2;
/// What may follow `%`, `^`, `#` and `!`.
pub(super) const SUFFIX: u8 = 4;
pub(super) const DIGIT: u8 = 8;

static CLASSES: [u8; 256] = {
    let mut classes = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        classes[byte] = match byte as u8 {
            b'a'..=b'z' | b'A'..=b'Z' | b'_' => IDENTIFIER_START | IDENTIFIER_REST | SUFFIX,
            b'0'..=b'9' => IDENTIFIER_REST | SUFFIX | DIGIT,
            b'$' | b'.' => IDENTIFIER_REST | SUFFIX,
            b'-' => SUFFIX,
            _ => 0,
        };
        byte += 1;
    }
    classes
};

#[inline]
pub(super) fn is(class: u8, byte: u8) -> bool {
    CLASSES[byte as usize] & class != 0
}

/// Whether `text` can be written without quotes as a keyword, a symbol or a dictionary key.
pub(crate) fn is_bare_identifier(text: &str) -> bool {
    let mut bytes = text.bytes();
    bytes.next().is_some_and(|first| is(IDENTIFIER_START, first))
        && bytes.all(|byte| is(IDENTIFIER_REST, byte))
}

impl<'s> Parser<'s> {
    /// Whether this punctuation is next. A `-` that begins `->` does not count.
    #[inline(always)]
    pub fn at(&self, punctuation: &str) -> bool {
        match *punctuation.as_bytes() {
            [b'-'] => self.peek() == b'-' && self.byte_at(self.at.offset + 1) != b'>',
            [byte] => self.peek() == byte,
            ref bytes => self.rest().starts_with(bytes),
        }
    }

    /// Takes this punctuation if it is next.
    #[inline(always)]
    pub fn eat(&mut self, punctuation: &str) -> bool {
        let found = self.at(punctuation);
        if found {
            self.advance(punctuation.len());
        }
        found
    }

    /// Takes this punctuation.
    #[inline(always)]
    pub fn expect(&mut self, punctuation: &str) -> Result {
        if self.eat(punctuation) { Ok(()) } else { Err(self.missing(punctuation)) }
    }

    #[cold]
    fn missing(&self, token: &str) -> Diagnostic {
        self.expected(format_args!("'{token}'"))
    }

    #[inline]
    fn run_length(&self, from: usize, class: u8) -> usize {
        let rest = &self.text.as_bytes()[from..];
        rest.iter().position(|&byte| !is(class, byte)).unwrap_or(rest.len())
    }

    /// The bare identifier that is next, without taking it.
    #[inline]
    pub fn peek_identifier(&self) -> Option<&'s str> {
        let start = self.at.offset;
        is(IDENTIFIER_START, self.peek())
            .then(|| &self.text[start..start + self.run_length(start, IDENTIFIER_REST)])
    }

    /// Takes a bare identifier if one is next.
    #[inline]
    pub fn eat_identifier(&mut self) -> Option<&'s str> {
        let identifier = self.peek_identifier()?;
        self.advance(identifier.len());
        Some(identifier)
    }

    /// Whether this keyword is next.
    #[inline]
    pub fn at_keyword(&self, keyword: &str) -> bool {
        Some(&self.peek()) == keyword.as_bytes().first()
            && self.rest().starts_with(keyword.as_bytes())
            && !is(IDENTIFIER_REST, self.byte_at(self.at.offset + keyword.len()))
    }

    /// Takes this keyword if it is next.
    #[inline]
    pub fn eat_keyword(&mut self, keyword: &str) -> bool {
        let found = self.at_keyword(keyword);
        if found {
            self.advance(keyword.len());
        }
        found
    }

    /// Takes this keyword.
    pub fn expect_keyword(&mut self, keyword: &str) -> Result {
        if self.eat_keyword(keyword) { Ok(()) } else { Err(self.missing(keyword)) }
    }

    /// The name after the sigil (`%`, `^`, `#` or `!`) that is next, without taking it.
    #[inline]
    pub(super) fn peek_suffix(&self) -> Result<&'s str> {
        self.scan_suffix(|_| {})
    }

    #[inline(always)]
    fn scan_suffix(&self, mut visit: impl FnMut(u8)) -> Result<&'s str> {
        let start = self.at.offset + 1;
        let class = if self.byte_at(start).is_ascii_digit() { DIGIT } else { SUFFIX };
        let mut end = start;
        for &byte in self.text.as_bytes().get(start..).unwrap_or(&[]) {
            if !is(class, byte) {
                break;
            }
            visit(byte);
            end += 1;
        }
        if end == start { Err(self.missing_suffix()) } else { Ok(&self.text[start..end]) }
    }

    #[cold]
    fn missing_suffix(&self) -> Diagnostic {
        self.error(format_args!("expected a name after '{}'", self.peek() as char))
    }

    /// Takes the sigil that is next and the name after it, showing each byte of the name to `visit`.
    #[inline(always)]
    pub(crate) fn suffix(&mut self, visit: impl FnMut(u8)) -> Result<&'s str> {
        let name = self.scan_suffix(visit)?;
        self.advance(1 + name.len());
        Ok(name)
    }

    /// Whether `read` succeeds here. Nothing is taken.
    pub(crate) fn would_read(&mut self, read: impl FnOnce(&mut Self) -> bool) -> bool {
        let start = self.checkpoint();
        let succeeded = read(self);
        self.restore(start);
        succeeded
    }

    /// Reads one or more items with commas between them.
    pub fn comma_separated(&mut self, mut item: impl FnMut(&mut Self) -> Result) -> Result {
        item(self)?;
        while self.eat(",") {
            item(self)?;
        }
        Ok(())
    }

    /// Reads any number of items with commas between them, inside `open` and `close`.
    pub fn delimited(&mut self, open: &str, close: &str, item: impl FnMut(&mut Self) -> Result) -> Result {
        self.expect(open)?;
        if self.eat(close) {
            return Ok(());
        }
        self.comma_separated(item)?;
        self.expect(close)
    }
}
