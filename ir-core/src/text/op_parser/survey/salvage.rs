//! Finding the end of a statement that cannot be read, and the regions in it, by the look of the text.

use super::LooseName;
use crate::text::op_parser::OpParser;
use crate::{Name, OpState};

/// How far to look for the `=` after the names of results, so that a long list of operands is cheap.
const MOST_RESULT_TOKENS: usize = 64;

impl<'s> OpParser<'s> {
    /// Skips to the next statement, where operations of `dialect` need no prefix. Any regions on the way are
    /// read into `state`. Gives the values that were named outside them.
    pub(super) fn salvage(&mut self, mut state: Option<&mut OpState>, dialect: &str) -> Vec<LooseName<'s>> {
        let indent = self.notes().statement.indent;
        let (mut names, mut previous) = (Vec::new(), "");
        let (mut braces, mut brackets) = (0_usize, 0_usize);
        while !self.at_end() {
            let token = self.next_token();
            let is_outdented = self.starts_line() && self.indent() < indent;
            if token == "}" && (braces == 0 || is_outdented)
                || self.at_statement(dialect, indent, braces + brackets > 0)
            {
                break;
            }
            match token {
                "{" if braces == 0 && self.at_region() => {
                    let Some(state) = state.as_deref_mut() else {
                        self.skip_region();
                        continue;
                    };
                    if !self.notes().statement.has_region {
                        self.notes().loose_arguments = std::mem::take(&mut names);
                    }
                    let start = self.checkpoint();
                    if self.region_as_written(state, &[]).is_err() {
                        self.notes().loose_arguments.clear();
                        self.restore(start);
                        self.skip_region();
                    }
                    continue;
                }
                "{" => braces += 1,
                "}" => braces -= 1,
                "(" | "[" => brackets += 1,
                ")" | "]" => brackets = brackets.saturating_sub(1),
                _ if token.starts_with('%') && previous != "=" => names.extend(self.loose_name(previous)),
                _ => {}
            }
            previous = token;
            self.skip_token();
        }
        names
    }

    /// Runs `look`, and goes back to where it began.
    fn ahead<T>(&mut self, look: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.checkpoint();
        let seen = look(self);
        self.restore(start);
        seen
    }

    fn loose_name(&mut self, previous: &str) -> Option<LooseName<'s>> {
        self.ahead(|p| {
            let name = p.value_name().ok()?;
            let ty = (matches!(previous, "(" | ",") && p.eat(":")).then(|| p.ty().ok()).flatten();
            Some((name, ty.filter(|_| matches!(p.peek(), b',' | b')' | b'{'))))
        })
    }

    /// The symbol that comes next, after any keywords.
    pub(super) fn symbol_ahead(&mut self) -> Option<Name> {
        self.ahead(|p| {
            while !p.starts_line() && (p.peek() == b'"' || p.peek_identifier().is_some()) {
                p.skip_token();
            }
            p.eat_symbol_name().ok()?
        })
    }

    fn skip_region(&mut self) {
        let mut depth = 0_usize;
        while !self.at_end() {
            match self.skip_token() {
                "{" => depth += 1,
                "}" if depth == 1 => return,
                "}" => depth -= 1,
                _ => {}
            }
        }
    }

    /// Whether the `{` that is next opens a region, and not a dictionary.
    fn at_region(&mut self) -> bool {
        self.ahead(|p| {
            p.skip_token();
            let is_on_new_line = p.starts_line();
            match (p.skip_token(), p.next_token()) {
                ("}", _) => is_on_new_line,
                (first, _) if first.starts_with(['%', '^']) => true,
                (first, "}") => is_on_new_line || p.is_op_name(first, p.default_dialect),
                (_, "=" | ",") => false,
                (first, _) => {
                    is_on_new_line || first.starts_with('"') || p.is_op_name(first, p.default_dialect)
                }
            }
        })
    }

    fn is_op_name(&self, word: &str, dialect: &str) -> bool {
        let registry = self.context().registry();
        registry.op_def(word).or_else(|| registry.op_def(&[dialect, word].join("."))).is_some()
    }

    /// Whether a statement starts here, after one that began at `indent` and may have left a bracket open.
    fn at_statement(&mut self, dialect: &str, indent: usize, is_bracketed: bool) -> bool {
        let starts_line = self.starts_line();
        let is_level = starts_line && self.indent() <= indent;
        if !starts_line && (is_bracketed || self.peek() != b'%') {
            return false;
        }
        self.ahead(|p| {
            let has_results = p.peek() == b'%';
            if has_results && !p.skip_result_names() {
                return false;
            }
            let (first, second, third) = (p.skip_token(), p.skip_token(), p.next_token());
            match first.bytes().next().unwrap_or_default() {
                b'"' => second == "(",
                b'a'..=b'z' | b'A'..=b'Z' | b'_' => {
                    let is_entry = second == "=" || second == "," || second == "}" && !is_level;
                    // What goes on to another region, as `else {` and `case 1 {` do.
                    let is_link = second == "{" || third == "{";
                    !is_entry && (first.contains('.') || p.is_op_name(first, dialect))
                        || is_level && (has_results || !is_bracketed && !is_entry && !is_link)
                }
                _ if has_results => is_level && !is_bracketed,
                b'^' => is_level || second == ":",
                b'#' | b'!' => second == "=",
                _ => first == "{" && second == "-" && third == "#",
            }
        })
    }

    /// Takes `%a, %b:2 =`, all on one line, and says whether that was next.
    fn skip_result_names(&mut self) -> bool {
        for _ in 0..MOST_RESULT_TOKENS {
            match self.skip_token().as_bytes() {
                b"=" => return true,
                [b'%', ..] if self.peek() != b'%' => {}
                [b',' | b':' | b'0'..=b'9', ..] => {}
                _ => return false,
            }
            if self.starts_line() {
                return false;
            }
        }
        false
    }
}
