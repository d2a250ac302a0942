//! The place in the text: moving on, going back, and pointing errors at it.

use std::fmt::Display;

use super::Parser;
use crate::{Diagnostic, Location};

/// A position in the text, to point an error at or to go back to.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub(crate) offset: usize,
    pub(crate) line: u32,
    pub(crate) line_start: usize,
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
}
