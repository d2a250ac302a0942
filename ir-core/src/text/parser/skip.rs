//! Stepping over text that cannot be read.

use super::tokens::{DIGIT, IDENTIFIER_REST, SUFFIX, is};
use super::{Mark, Parser};

/// A state of the reader to go back to after a fault.
#[derive(Clone, Copy)]
pub(crate) struct Checkpoint {
    at: Mark,
    previous_end: usize,
    depth: u32,
}

/// The length of the comment, string, word, name with its sigil or single character that `text` starts
/// with. A string that is not closed ends with its line.
pub fn token_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let run = |from: usize, class| from + bytes[from..].iter().take_while(|&&byte| is(class, byte)).count();
    match bytes {
        [b'/', b'/', ..] => memchr::memchr2(b'\n', b'\r', bytes).unwrap_or(bytes.len()),
        [b'@', b'"', ..] => 1 + token_length(&text[1..]),
        [b'"', ..] => {
            let mut end = 1;
            loop {
                match bytes[end..] {
                    [] | [b'\n' | b'\r', ..] => return end,
                    [b'"', ..] => return end + 1,
                    [b'\\', b'"' | b'\\', ..] => end += 2,
                    _ => end += 1,
                }
            }
        }
        [b'%' | b'^' | b'#' | b'!', b'0'..=b'9', ..] => run(1, DIGIT),
        [b'%' | b'^' | b'#' | b'!', ..] => run(1, SUFFIX),
        [first, ..] if *first == b'@' || is(IDENTIFIER_REST, *first) => run(1, IDENTIFIER_REST),
        _ => text.chars().next().map_or(0, char::len_utf8),
    }
}

impl<'s> Parser<'s> {
    pub(crate) fn checkpoint(&self) -> Checkpoint {
        Checkpoint { at: self.at, previous_end: self.previous_end, depth: self.depth }
    }

    pub(crate) fn restore(&mut self, checkpoint: Checkpoint) {
        Checkpoint { at: self.at, previous_end: self.previous_end, depth: self.depth } = checkpoint;
    }

    /// Where the last token that was taken ends.
    pub(crate) fn previous_end(&self) -> usize {
        self.previous_end
    }

    pub(crate) fn next_token(&self) -> &'s str {
        let rest = self.text.get(self.at.offset..).unwrap_or_default();
        &rest[..token_length(rest)]
    }

    pub(crate) fn skip_token(&mut self) -> &'s str {
        let token = self.next_token();
        if !self.at_end() {
            self.advance(token.len().max(1));
        }
        token
    }

    /// How far the line of the next token is indented.
    pub(crate) fn indent(&self) -> usize {
        self.text.as_bytes()[self.at.line_start..].iter().take_while(|byte| b" \t".contains(byte)).count()
    }

    /// Whether the next token is the first on its line.
    pub(crate) fn starts_line(&self) -> bool {
        self.previous_end <= self.at.line_start
    }
}
