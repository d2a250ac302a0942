//! The names in a text, each with the region and the operation that it is in.

use terrace_ir::internal::survey::{Survey, token_length};

use crate::text::Span;

pub(super) struct Token<'a> {
    pub span: Span,
    pub text: &'a str,
    pub region: Option<usize>,
    pub op: Option<usize>,
    /// The two tokens before it, of any kind, the nearer last.
    pub before: [&'a str; 2],
}

impl Token<'_> {
    /// Whether it is a type or an attribute of a dialect, and not an alias.
    pub fn is_dialect_member(&self, text: &str) -> bool {
        self.text.starts_with(['!', '#'])
            && (self.text.contains('.') || text[self.span.end..].starts_with('<'))
    }

    /// Whether it is the `#1` of `%name#1`.
    pub fn is_result_number(&self) -> bool {
        self.text.starts_with('#') && self.before[1].starts_with('%')
    }
}

/// Every token and comment.
pub(super) fn all(text: &str) -> impl Iterator<Item = (Span, &str)> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = text.len() - text[end..].trim_ascii_start().len();
        end = start + token_length(&text[start..]);
        (end > start).then(|| (start..end, &text[start..end]))
    })
}

/// The tokens with a sigil, and the strings that name symbols.
pub(super) fn names<'a>(text: &'a str, survey: &Survey) -> Vec<Token<'a>> {
    let mut regions = Innermost::new(survey.regions.iter().map(|region| region.span.clone()));
    let mut ops = Innermost::new(survey.ops.iter().map(|op| op.span.clone()));
    let (mut names, mut before) = (Vec::new(), ["", ""]);
    for (span, text) in all(text).filter(|(_, text)| !text.starts_with("//")) {
        let is_symbol =
            text.starts_with('"') && before[1] == "=" && before[0].trim_matches('"') == "sym_name";
        if is_symbol || text.len() > 1 && text.starts_with(['%', '^', '@', '#', '!']) {
            names.push(Token { region: regions.at(span.start), op: ops.at(span.start), span, text, before });
        }
        before = [before[1], text];
    }
    names
}

/// Finds the innermost of some nested spans, which come in order, at offsets that come in order.
struct Innermost<I: Iterator> {
    spans: std::iter::Peekable<std::iter::Enumerate<I>>,
    /// The number and the end of each that has started.
    open: Vec<(usize, usize)>,
}

impl<I: Iterator<Item = Span>> Innermost<I> {
    fn new(spans: I) -> Self {
        Self { spans: spans.enumerate().peekable(), open: Vec::new() }
    }

    fn at(&mut self, offset: usize) -> Option<usize> {
        while let Some((number, span)) = self.spans.next_if(|(_, span)| span.start <= offset) {
            self.open.push((number, span.end));
        }
        while self.open.pop_if(|&mut (_, end)| end <= offset).is_some() {}
        self.open.last().map(|&(number, _)| number)
    }
}
