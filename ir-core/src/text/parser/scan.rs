//! Tokens. `eat` methods take a token if it is next; `expect` methods fail if it is not.

use std::fmt::Display;

use super::Parser;
use crate::{Diagnostic, Location, Result};

/// How deep regions, types, attributes and expressions may nest, all counted together.
const MAX_NESTING: u32 = 1000;

/// A position in the text, to point an error at or to go back to.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub(crate) offset: usize,
    pub(crate) line: u32,
    pub(crate) line_start: usize,
}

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
    /// The byte at `offset`, or 0 past the end.
    #[inline]
    pub(super) fn byte_at(&self, offset: usize) -> u8 {
        self.text.as_bytes().get(offset).copied().unwrap_or(0)
    }

    /// The first byte of the next token, or 0 at the end.
    #[inline]
    pub fn peek(&self) -> u8 {
        self.byte_at(self.at.offset)
    }

    /// Whether all the text has been read.
    #[inline]
    pub fn at_end(&self) -> bool {
        self.at.offset >= self.text.len()
    }

    /// The text from the next token on.
    #[inline]
    pub(crate) fn rest(&self) -> &'s [u8] {
        &self.text.as_bytes()[self.at.offset..]
    }

    /// Takes a token of `length` bytes that holds no line break, and the space after it.
    #[inline(always)]
    pub(super) fn advance(&mut self, length: usize) {
        let mut offset = self.at.offset + length;
        self.previous_end = offset;
        let mut next = self.byte_at(offset);
        if next == b' ' {
            offset += 1;
            next = self.byte_at(offset);
        }
        self.at.offset = offset;
        if next <= b' ' || next == b'/' {
            self.skip_trivia();
        }
    }

    /// Takes `length` bytes that may hold line breaks, and the space after them.
    pub(super) fn advance_over_lines(&mut self, length: usize) {
        self.at = self.mark_ahead(length);
        self.advance(0);
    }

    /// The position `length` bytes after the start of the next token.
    pub(super) fn mark_ahead(&self, length: usize) -> Mark {
        let skipped = &self.rest()[..length];
        let mut mark = Mark { offset: self.at.offset + length, ..self.at };
        if let Some(last) = memchr::memrchr(b'\n', skipped) {
            mark.line = mark.line.saturating_add(memchr::memchr_iter(b'\n', skipped).count() as u32);
            mark.line_start = self.at.offset + last + 1;
        }
        mark
    }

    pub(super) fn skip_trivia(&mut self) {
        let bytes = self.text.as_bytes();
        let mut offset = self.at.offset;
        while let Some(&byte) = bytes.get(offset) {
            match byte {
                b' ' | b'\t' | b'\r' | 0 => offset += 1,
                b'\n' => {
                    offset += 1;
                    self.at.line = self.at.line.saturating_add(1);
                    self.at.line_start = offset;
                }
                b'/' if bytes.get(offset + 1) == Some(&b'/') => {
                    offset += memchr::memchr2(b'\n', b'\r', &bytes[offset..]).unwrap_or(bytes.len() - offset);
                }
                _ => break,
            }
        }
        self.at.offset = offset;
    }

    /// Where the next token starts.
    #[inline]
    pub fn mark(&self) -> Mark {
        self.at
    }

    /// Goes back to a mark.
    pub fn rewind(&mut self, mark: Mark) {
        self.at = mark;
        self.previous_end = mark.offset;
    }

    /// The location of the next token.
    #[inline]
    pub fn location(&self) -> Location {
        self.location_of(self.at)
    }

    /// The location of a mark.
    #[inline]
    pub fn location_of(&self, mark: Mark) -> Location {
        self.file.at(mark.line, u32::try_from(mark.offset - mark.line_start + 1).unwrap_or(u32::MAX))
    }

    /// An error at the next token.
    #[cold]
    pub fn error(&self, message: impl Display) -> Diagnostic {
        self.error_at(self.at, message)
    }

    /// An error at a mark.
    #[cold]
    pub fn error_at(&self, mark: Mark, message: impl Display) -> Diagnostic {
        Diagnostic::error(self.location_of(mark), message)
    }

    /// The error "expected `what`". If the line ended first, it points at the end of that line.
    #[cold]
    pub fn expected(&self, what: impl Display) -> Diagnostic {
        let mut mark = self.at;
        if self.previous_end > 0 && (self.previous_end < mark.line_start || self.at_end()) {
            let bytes = self.text.as_bytes();
            mark.line -= memchr::memchr_iter(b'\n', &bytes[self.previous_end..mark.offset]).count() as u32;
            mark.offset = self.previous_end;
            mark.line_start = memchr::memrchr(b'\n', &bytes[..mark.offset]).map_or(0, |newline| newline + 1);
        }
        self.error_at(mark, format_args!("expected {what}"))
    }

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

    /// Counts one more level of nesting; the caller ascends again when it has read the level.
    pub(crate) fn descend(&mut self) -> Result {
        self.depth += 1;
        self.reach(self.depth)
    }

    pub(crate) fn ascend(&mut self) {
        self.depth -= 1;
    }

    /// Notes that what is being read nests this deep.
    #[inline]
    pub(super) fn reach(&mut self, depth: u32) -> Result {
        self.deepest = self.deepest.max(depth);
        if depth > MAX_NESTING {
            return Err(self.error(format_args!("nesting is deeper than the limit of {MAX_NESTING}")));
        }
        Ok(())
    }
}
