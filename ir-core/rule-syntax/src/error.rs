//! Places in a rule file, and errors that point at them.

use std::fmt::{self, Display};

/// The result of reading or checking part of a rule file.
pub type Result<T = ()> = std::result::Result<T, Error>;

/// A range of bytes in a rule file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    /// The offset of the first byte.
    pub start: usize,
    /// The offset after the last.
    pub end: usize,
}

impl Span {
    /// From the start of this span to the end of `last`.
    #[must_use]
    #[doc(hidden)]
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }

    /// What it covers in the file's `text`.
    pub fn of(self, text: &str) -> &str {
        text.get(self.start..self.end).unwrap_or_default()
    }

    /// The line and the column, in bytes, at which it starts. Both count from 1.
    pub fn line_and_column(self, text: &str) -> (u32, u32) {
        let before = &text.as_bytes()[..self.start.min(text.len())];
        let line_start = before.iter().rposition(|&byte| byte == b'\n').map_or(0, |newline| newline + 1);
        let line = before.iter().filter(|&&byte| byte == b'\n').count() + 1;
        (line as u32, (before.len() - line_start + 1) as u32)
    }
}

/// A fault in a rule file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    /// Where it is.
    pub span: Span,
    /// What is wrong.
    pub message: String,
}

impl Error {
    /// An error at `span`.
    #[cold]
    #[doc(hidden)]
    pub fn new(span: Span, message: impl Display) -> Self {
        Self { span, message: message.to_string() }
    }

    /// `file:line:column: error: message`, then the line of `text` with the span marked.
    pub fn render(&self, file: &str, text: &str) -> String {
        let (line, column) = self.span.line_and_column(text);
        let source = text.lines().nth(line as usize - 1).unwrap_or_default();
        let before = source.get(..column as usize - 1).unwrap_or(source);
        let indent: String = before.chars().map(|letter| if letter == '\t' { '\t' } else { ' ' }).collect();
        format!("{file}:{line}:{column}: error: {}\n{source}\n{indent}^", self.message)
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
