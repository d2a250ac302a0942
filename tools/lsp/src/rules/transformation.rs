//! The names in transformations and definitions.

use rustc_hash::FxHashSet;
use terrace_rules::syntax::ItemKind;

use super::layout::Layout;
use super::{Reader, is_keyword};
use crate::index::{About, Definition, Kind, Spelling};

/// One pass finds the declarations, since a comprehension uses its names before it, and another the uses.
struct Declarations<'r, 'a> {
    reader: &'r mut Reader<'a>,
    layout: &'r Layout<'r>,
    /// The tokens that are no uses.
    taken: FxHashSet<usize>,
    clause: &'r str,
}

impl Reader<'_> {
    /// `body` is the token after the item's name.
    pub(super) fn transformation(&mut self, layout: &Layout<'_>, body: usize, kind: ItemKind) {
        let mut declarations = Declarations { reader: self, layout, taken: FxHashSet::default(), clause: "" };
        if kind == ItemKind::Definition {
            declarations.parameters(body);
        }
        (body..layout.len()).for_each(|at| declarations.token(at));
        let taken = declarations.taken;

        for at in (body..layout.len()).filter(|at| layout.is_name(*at) && !taken.contains(at)) {
            let is_method = layout.word_before(at) == "." && !layout.starts_statement(at);
            let is_plain = !is_keyword(layout.word(at));
            if is_method || is_plain && layout.is_called(at) {
                self.call(layout.span(at));
            } else if is_plain && !is_attribute_name(layout, at) {
                self.use_variable(layout.span(at));
            }
        }
    }
}

/// Whether `dialect.op(` starts at a token.
fn is_creation(layout: &Layout<'_>, at: usize) -> bool {
    let (_, after) = layout.joined(at, ".");
    after > at + 1 && layout.word(after) == "("
}

/// Whether a token is the `name` of `add dialect.op(...) {name = ...}`.
fn is_attribute_name(layout: &Layout<'_>, at: usize) -> bool {
    let is_entry = |at| layout.is_name(at) && layout.word(layout.joined(at, ".").1) == "=";
    is_entry(at) && layout.opener(at).is_some_and(|brace| layout.word(brace) == "{" && is_entry(brace + 1))
}

impl Declarations<'_, '_> {
    fn token(&mut self, at: usize) {
        let layout = self.layout;
        if self.taken.contains(&at) || layout.word_before(at) == "." && !layout.starts_statement(at) {
            return;
        } else if layout.is_clause(at) {
            self.clause = layout.word(at);
        }
        match layout.word(at) {
            "option" if layout.is_clause(at) => self.option(at),
            "apply" if layout.is_clause(at) => self.taken.extend(at..self.clause_end(at, |_| true)),
            "then" if layout.is_clause(at) => self.sequels(at),
            "is" => _ = self.kind(at + 1),
            "add" if is_creation(layout, at + 1) => _ = self.kind(at + 1),
            "let" => {
                let end = if self.is_condition() {
                    self.case_end(at)
                } else {
                    layout.close(at).min(self.case_end(at))
                };
                let last = layout.statement_end(at) - 1;
                self.declare(at + 1, layout.span(last).end + 1, end);
            }
            "any" if self.is_condition() && layout.starts_statement(at) => {
                self.selection(at, self.case_end(at), None)
            }
            "any" | "all" | "no" | "forall" => self.selection(at, layout.statement_end(at), None),
            "for" => self.selection(at, layout.close(at), layout.opener(at)),
            "[" if layout.word(at + 2) == "in" => self.selection(at, layout.close(at + 1), None),
            _ => {}
        }
    }

    fn is_condition(&self) -> bool {
        matches!(self.clause, "match" | "depend" | "gain")
    }

    /// The next clause after `at` whose keyword `ends`, or else the end of the rule.
    fn clause_end(&self, at: usize, ends: impl Fn(&str) -> bool) -> usize {
        let layout = self.layout;
        let is_end = |&next: &usize| {
            layout.is_clause(next) && ends(layout.word(next)) || layout.opener(next).is_none()
        };
        (at + 1..layout.len()).find(is_end).unwrap_or(layout.len())
    }

    /// Where the names that the present clause declares end.
    fn case_end(&self, at: usize) -> usize {
        self.clause_end(at, |next| next == "match" || self.clause == "gain" && next != "gain")
    }

    /// Declares the name `at`, if it is one, from the offset `from` up to the token `end`.
    fn declare(&mut self, at: usize, from: usize, end: usize) {
        if self.layout.is_name(at) && !is_keyword(self.layout.word(at)) && self.taken.insert(at) {
            self.reader.declare(self.layout.span(at), from..self.layout.start(end), None);
        }
    }

    fn parameters(&mut self, open: usize) {
        let layout = self.layout;
        let close =
            (open..layout.len()).find(|&at| matches!(layout.word(at), ")" | "=")).unwrap_or(layout.len());
        for at in (open..close).filter(|&at| layout.word(at + 1) == ":") {
            self.declare(at, layout.start(at), layout.len());
        }
        self.taken.extend(open..close);
    }

    fn option(&mut self, keyword: usize) {
        let layout = self.layout;
        let end = self.clause_end(keyword, |_| true).min(layout.close(keyword)).max(keyword + 1);
        self.taken.extend(keyword..end);
        let (name, after) = layout.joined(keyword + 1, "-");
        if name.is_empty() || after > end {
            return;
        }
        let extent = layout.start(keyword)..layout.span(end - 1).end;
        let scope = layout.start(0)..layout.start(layout.len());
        let definition = Definition::new(Kind::Option, name, extent.clone(), scope, About::Excerpt(extent));
        let parent = layout.is_name(1).then_some(self.reader.item);
        let doc = layout.docs_before(keyword);
        self.reader.index.define(Definition { parent, doc, ..definition }, Spelling::Plain);
    }

    fn sequels(&mut self, keyword: usize) {
        let (layout, mut at) = (self.layout, keyword + 1);
        let end = self.clause_end(keyword, |_| true);
        while at < end && layout.is_name(at) {
            let (name, after) = layout.joined(at, "-");
            let rest = if layout.word(after) == "{" { layout.skip(after) } else { after };
            let is_option = |&at: &usize| layout.is_name(at) && !matches!(layout.word_before(at), "-" | "=");
            let options = (after..rest).filter(is_option).map(|at| layout.joined(at, "-").0).collect();
            self.reader.sequels.push((name, options));
            self.taken.extend(at..rest);
            at = rest;
            while at < end && layout.word(at) != "," {
                at = layout.skip(at);
            }
            at += 1;
        }
    }

    /// Takes a kind of statement, and gives the token after it.
    fn kind(&mut self, at: usize) -> usize {
        let (name, after) = self.layout.joined(at, ".");
        self.reader.use_op(name);
        self.taken.extend((at..after).filter(|&at| !self.layout.is_clause(at)));
        after.max(at + 1)
    }

    /// Declares the names of `a, b in set, c: kind` after `keyword`, up to the token `end`, and from each name
    /// on unless `from` is given.
    fn selection(&mut self, keyword: usize, end: usize, from: Option<usize>) {
        let (layout, mut at) = (self.layout, keyword + 1);
        while layout.is_name(at) && at < end {
            self.declare(at, layout.start(from.unwrap_or(at)), end);
            at = match layout.word(at + 1) {
                ":" => self.kind(at + 2),
                "in" => {
                    let (mut next, last) = (at + 2, layout.statement_end(at));
                    while next < last
                        && !matches!(layout.word(next), "," | ":" | "where" | "{" | "and" | "or")
                    {
                        next = layout.skip(next);
                    }
                    next
                }
                _ => at + 1,
            };
            if layout.word(at) != "," {
                break;
            }
            at += 1;
        }
    }
}
