//! The tokens of one item, and where its brackets and lines end. A token past the last is an empty one.

use terrace_rules::syntax::{CLAUSES, Token, TokenKind};

use super::{docs_before, is_keyword};
use crate::text::Span;

/// What goes on with a line, though it starts another.
const LINKS: [&str; 21] = [
    "else", "and", "or", "in", "is", "where", "??", "==", "!=", "<", "<=", ">", ">=", "+", "*", "/", "%",
    ".", ":", ",", "{",
];

pub(super) struct Layout<'a> {
    /// With the `///` lines, which `tokens` leave out.
    all: &'a [Token<'a>],
    tokens: Vec<Token<'a>>,
    /// The innermost bracket that is open before each token.
    openers: Vec<Option<usize>>,
    /// For each opening bracket, the token that closes it or shows that nothing does.
    closers: Vec<usize>,
    limit: usize,
}

impl<'a> Layout<'a> {
    pub fn new(all: &'a [Token<'a>], limit: usize) -> Self {
        let tokens: Vec<Token<'_>> = all.iter().copied().filter(|it| it.kind != TokenKind::Doc).collect();
        let count = tokens.len();
        let mut layout = Self { all, tokens, openers: Vec::new(), closers: vec![count; count], limit };
        let mut open: Vec<usize> = Vec::new();
        for at in 0..count {
            let kept = match layout.word(at) {
                "}" => open.iter().rposition(|&it| layout.word(it) == "{").map_or(0, |brace| brace + 1),
                // A clause closes all but the rule's own brace.
                _ if layout.is_clause(at) => open.len().min(1),
                _ => open.len(),
            };
            open.drain(kept..).for_each(|opener| layout.closers[opener] = at);
            layout.openers.push(open.last().copied());
            match layout.word(at) {
                "(" | "[" | "{" => open.push(at),
                closer @ (")" | "]" | "}") => {
                    let closed = open.pop_if(|&mut it| closer == "}" || layout.word(it) != "{");
                    closed.into_iter().for_each(|opener| layout.closers[opener] = at);
                }
                _ => {}
            }
        }
        layout
    }

    pub fn len(&self) -> usize {
        self.tokens.len()
    }

    pub fn word(&self, at: usize) -> &'a str {
        self.tokens.get(at).map_or("", |token| token.text)
    }

    pub fn word_before(&self, at: usize) -> &'a str {
        self.word(at.wrapping_sub(1))
    }

    pub fn span(&self, at: usize) -> Span {
        self.tokens.get(at).map_or(self.limit..self.limit, |token| token.span.start..token.span.end)
    }

    pub fn start(&self, at: usize) -> usize {
        self.span(at).start
    }

    pub fn is_name(&self, at: usize) -> bool {
        self.tokens.get(at).is_some_and(|token| token.kind == TokenKind::Name)
    }

    pub fn is_clause(&self, at: usize) -> bool {
        CLAUSES.contains(&self.word(at))
            && !self.is_tight(at, ".")
            && !self.is_tight(at, "-")
            && !self.is_tight(at + 2, "-")
    }

    /// Whether `joint` is just before the token `at`, with no space on either side.
    fn is_tight(&self, at: usize, joint: &str) -> bool {
        at >= 2 && self.word(at - 1) == joint && self.span(at - 2).end + joint.len() == self.start(at)
    }

    /// The name that starts at `at` and whose parts are joined by `joint`, and the token after it.
    pub fn joined(&self, at: usize, joint: &str) -> (Span, usize) {
        if !self.is_name(at) {
            return (self.start(at)..self.start(at), at);
        }
        let is_part = |at| {
            self.tokens
                .get(at)
                .is_some_and(|it: &Token<'_>| matches!(it.kind, TokenKind::Name | TokenKind::Integer))
        };
        let mut last = at;
        while self.is_tight(last + 2, joint) && is_part(last + 2) {
            last += 2;
        }
        (self.start(at)..self.span(last).end, last + 1)
    }

    pub fn docs_before(&self, at: usize) -> String {
        docs_before(&self.all[..self.all.partition_point(|token| token.span.start < self.start(at))])
    }

    /// The innermost bracket around a token.
    pub fn opener(&self, at: usize) -> Option<usize> {
        self.openers.get(at).copied().flatten()
    }

    /// Where the innermost bracket around a token is closed.
    pub fn close(&self, at: usize) -> usize {
        self.opener(at).map_or(self.len(), |opener| self.closers[opener])
    }

    /// The next token that is in the same brackets.
    pub fn skip(&self, at: usize) -> usize {
        if !matches!(self.word(at), "(" | "[" | "{") {
            return at + 1;
        }
        let close = self.closers[at];
        close + usize::from(self.opener(close) == Some(at))
    }

    /// Whether `(` follows a token on its line.
    pub fn is_called(&self, at: usize) -> bool {
        self.word(at + 1) == "(" && !self.starts_statement(at + 1)
    }

    /// Whether a condition or an action starts at a token.
    pub fn starts_statement(&self, at: usize) -> bool {
        let before = self.word_before(at);
        if self.opener(at).is_none_or(|opener| self.word(opener) != "{") {
            return false;
        } else if before == ";" || self.is_clause(at) || self.is_clause(at - 1) {
            return true;
        }
        let wants_more = LINKS.contains(&before) && !matches!(before, "." | "{")
            || matches!(before, "-" | "=" | "->")
            || is_keyword(before) && !matches!(before, "true" | "false");
        self.tokens[at].starts_line && !LINKS.contains(&self.word(at)) && !wants_more
    }

    /// The token after the condition, the action or the brackets that a token is in.
    pub fn statement_end(&self, at: usize) -> usize {
        let (close, mut next) = (self.close(at), self.skip(at));
        while next < close && !self.starts_statement(next) {
            next = self.skip(next);
        }
        next.min(close)
    }
}
