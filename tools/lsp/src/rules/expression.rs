//! The names in expression rules.

use rustc_hash::FxHashSet;
use terrace_patterns::internal::{RESERVED, functions};

use super::Reader;
use super::layout::Layout;
use crate::index::Topic;

/// What a name is, by where it stands.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// In a list after `for`, from which it is put in as text.
    Choice,
    /// Between `<` and `>`, where it is a flag, a keyword or the name of an attribute.
    Word,
    Type,
    Operand,
}

impl Reader<'_> {
    /// `start` is the token after the rule's brace.
    pub(super) fn expression_rule(&mut self, layout: &Layout<'_>, start: usize) {
        let (end, first) = (layout.close(start), self.index.definitions.len());
        let scope = layout.start(start)..layout.start(end);
        let (mut at, mut uses) = (start, Vec::new());
        while layout.word(at) == "for" {
            let list = (at..end).find(|&next| matches!(layout.word(next), "[" | "=>")).unwrap_or(end);
            for name in (at + 1..list).filter(|&it| layout.is_name(it) && layout.word(it) != "in") {
                self.declare(layout.span(name), scope.clone(), Some("one of the list after 'for'"));
            }
            at = layout.skip(list);
            uses.extend(
                self.plain_names(layout, list..at).into_iter().map(|(name, _)| (name, Place::Choice)),
            );
        }
        let family: FxHashSet<&str> =
            self.index.definitions[first..].iter().map(|it| &self.text[it.span.clone()]).collect();

        let arrow = (at..end).find(|&next| layout.word(next) == "=>").unwrap_or(end);
        for (name, place) in self.plain_names(layout, at..end) {
            let (word, before) = (layout.word(name), layout.word_before(name));
            let description = match place {
                _ if name > arrow
                    || self.variable(&layout.span(name)).is_some()
                    || layout.is_called(name) =>
                {
                    None
                }
                Place::Type if word.starts_with(char::is_uppercase) => Some("a type"),
                Place::Operand if before == "const" => Some("a constant"),
                Place::Operand if matches!(before, "(" | ",") || layout.word(name + 1) == "@" => {
                    Some("a value")
                }
                _ => None,
            };
            match description {
                Some(_) => self.declare(layout.span(name), scope.clone(), description),
                None => uses.push((name, place)),
            }
        }
        for (name, place) in uses {
            let (word, span) = (layout.word(name), layout.span(name));
            let function = functions().find(|&(known, _)| known == word);
            match function.filter(|_| layout.word(name + 1) == "(" || place == Place::Choice) {
                _ if family.contains(word) && place != Place::Choice => self.use_variable(span),
                Some((_, signature)) => {
                    self.index.topics.push((span, Topic::Markdown(format!("`{signature}`"))))
                }
                None if place == Place::Word || family.contains(word) => {}
                None => self.use_variable(span),
            }
        }
    }

    /// The names among some tokens that are neither reserved nor those of operations, which it links.
    fn plain_names(&mut self, layout: &Layout<'_>, tokens: std::ops::Range<usize>) -> Vec<(usize, Place)> {
        let (mut names, mut at, mut angles, mut is_condition) = (Vec::new(), tokens.start, Vec::new(), false);
        while at < tokens.end {
            let (word, before, (dotted, after)) =
                (layout.word(at), layout.word_before(at), layout.joined(at, "."));
            if after > at + 1 {
                self.use_op(dotted);
                at = after;
                continue;
            }
            let is_listed =
                |&open: &usize| layout.opener(open) == layout.opener(at) && matches!(before, "<" | ",");
            match word {
                "if" => is_condition = true,
                "<" if !is_condition => angles.push(at),
                ">" => _ = angles.pop(),
                _ if !layout.is_name(at) || RESERVED.contains(&word) => {}
                _ if before == ":" => names.push((at, Place::Type)),
                _ if angles.last().is_some_and(is_listed) => names.push((at, Place::Word)),
                _ => names.push((at, Place::Operand)),
            }
            at += 1;
        }
        names
    }
}
