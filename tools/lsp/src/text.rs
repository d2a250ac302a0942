//! The text of a file, in which the server counts bytes and the editor lines and UTF-16 units.

use crate::protocol::{Change, Position, Range};

/// A range of bytes.
pub(crate) type Span = std::ops::Range<usize>;

pub(crate) struct Text {
    content: String,
    /// A line ends with `\n`, `\r\n` or `\r`.
    line_starts: Vec<usize>,
}

impl Text {
    pub fn new(content: String) -> Self {
        let bytes = content.as_bytes();
        let breaks = content.match_indices(['\n', '\r']).map(|(at, _)| at + 1);
        let starts = breaks.filter(|&next| bytes[next - 1] == b'\n' || bytes.get(next) != Some(&b'\n'));
        Self { line_starts: std::iter::once(0).chain(starts).collect(), content }
    }

    pub fn as_str(&self) -> &str {
        &self.content
    }

    pub fn apply(&mut self, Change { range, text }: Change) {
        let Some(range) = range else { return *self = Self::new(text) };
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        self.content.replace_range(start.min(end)..start.max(end), &text);
        *self = Self::new(std::mem::take(&mut self.content));
    }

    /// A position past the end of its line, or of the text, is at that end.
    pub fn offset(&self, Position { line, character }: Position) -> usize {
        let Some(&start) = self.line_starts.get(line) else { return self.content.len() };
        let mut units = 0;
        let is_there = |letter: char| {
            units += letter.len_utf16();
            units > character || letter == '\n' || letter == '\r'
        };
        self.content[start..].find(is_there).map_or(self.content.len(), |length| start + length)
    }

    pub fn position(&self, offset: usize) -> Position {
        let offset = self.content.floor_char_boundary(offset);
        let line = self.line_starts.partition_point(|&start| start <= offset) - 1;
        let before = &self.content[self.line_starts[line]..offset];
        Position {
            line,
            character: if before.is_ascii() { before.len() } else { before.encode_utf16().count() },
        }
    }

    pub fn range(&self, span: &Span) -> Range {
        Range { start: self.position(span.start), end: self.position(span.end) }
    }
}

/// Whether a cursor at `offset` is in `span`, or at either end.
pub(crate) fn touches(span: &Span, offset: usize) -> bool {
    span.start <= offset && offset <= span.end
}

/// Where the line that `offset` is on starts.
pub(crate) fn line_start(text: &str, offset: usize) -> usize {
    text[..offset].rfind(['\n', '\r']).map_or(0, |end| end + 1)
}

/// The start of `text`, if it is too long to show.
pub(crate) fn shortened(text: &str) -> String {
    const MOST_BYTES: usize = 2000;
    let shown = &text[..text.floor_char_boundary(MOST_BYTES)];
    if shown.len() < text.len() { format!("{shown}...") } else { text.to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_count_utf16_on_lines_with_any_ending() {
        let text = Text::new("a\r\né😀b\rc\n".to_owned());
        for (line, character, offset) in [(0, 1, 1), (1, 0, 3), (1, 1, 5), (1, 3, 9), (2, 0, 11), (3, 0, 13)]
        {
            assert_eq!(text.offset(Position { line, character }), offset);
            assert_eq!(text.position(offset), Position { line, character });
        }
        // Past the end of a line, within a pair of surrogates, and past the end of the text.
        for (line, character, offset) in [(0, 9, 1), (1, 2, 5), (9, 0, 13)] {
            assert_eq!(text.offset(Position { line, character }), offset);
        }
    }
}
