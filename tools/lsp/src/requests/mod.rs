//! The answers about one file, in the protocol's JSON.

mod rename;
mod symbols;

use serde_json::{Value, json};

use crate::document::{Document, Language};
use crate::index::{About, Candidate, Class, Index, Kind, Mention, Problem, Spelling, Topic, listed};
use crate::protocol::Position;
use crate::text::{Span, Text, touches};
use crate::vocabulary::Vocabulary;
use crate::{ir, rules};

/// An editor that is sent more only slows down.
const MOST_DIAGNOSTICS: usize = 500;
const MOST_COMPLETIONS: usize = 1000;

pub(crate) struct File<'a> {
    uri: &'a str,
    language: Language,
    text: &'a Text,
    index: &'a Index,
    vocabulary: &'a Vocabulary,
}

impl<'a> File<'a> {
    pub fn new(uri: &'a str, document: &'a Document, vocabulary: &'a Vocabulary) -> Self {
        let (language, index) = (document.language, document.index(vocabulary));
        Self { uri, language, text: &document.text, index, vocabulary }
    }

    fn location(&self, span: &Span) -> Value {
        json!({ "uri": self.uri, "range": self.text.range(span) })
    }

    fn mention(&self, position: Position) -> Option<&'a Mention> {
        self.index.mention_at(self.text.offset(position))
    }

    fn is_definition(&self, mention: &Mention) -> bool {
        self.index.definitions[mention.definition].span == mention.span
    }

    pub fn diagnostics(&self) -> Vec<Value> {
        let problems = &self.index.problems;
        let rest = problems.get(MOST_DIAGNOSTICS).map(|first| {
            let count = problems.len() - MOST_DIAGNOSTICS;
            Problem::error(first.span.clone(), &format!("{count} more faults from here on are not shown"))
        });
        let diagnostic = |Problem { span, is_error, message, notes }: &Problem| {
            let notes =
                notes.iter().map(|(span, note)| json!({ "location": self.location(span), "message": note }));
            json!({
                "range": self.text.range(span),
                "severity": if *is_error { 1 } else { 2 },
                "source": "terrace",
                "message": message,
                "relatedInformation": notes.collect::<Value>(),
            })
        };
        problems.iter().take(MOST_DIAGNOSTICS).chain(&rest).map(diagnostic).collect()
    }

    pub fn hover(&self, position: Position) -> Option<Value> {
        let offset = self.text.offset(position);
        let (span, text) = match self.index.mention_at(offset) {
            Some(mention) => (mention.whole(), self.describe(mention)),
            None => match self.index.topics.iter().rfind(|(span, _)| touches(span, offset))? {
                (span, Topic::Op(name)) => (span.clone(), self.vocabulary.entry(name)?.to_owned()),
                (span, Topic::Markdown(text)) => (span.clone(), text.clone()),
            },
        };
        Some(json!({ "contents": markdown(text.trim()), "range": self.text.range(&span) }))
    }

    fn describe(&self, mention: &Mention) -> String {
        let (text, definition) = (self.text.as_str(), &self.index.definitions[mention.definition]);
        let About::Values(types, op) = &definition.about else {
            let language = if self.language == Language::Ir { "mlir" } else { "text" };
            return format!("```{language}\n{}\n```\n\n{}", definition.detail(text), definition.doc);
        };
        let types = match mention.spelling {
            Spelling::Numbered(number, _) => {
                types.get(number..).and_then(|rest| rest.get(..1)).unwrap_or_default()
            }
            _ if self.is_definition(mention) => types,
            _ => types.get(..1).unwrap_or_default(),
        };
        let name = &text[mention.whole()];
        let typed = if types.is_empty() { name.to_owned() } else { format!("{name}: {}", listed(types)) };
        let origin = match op.map(|op| (op, self.vocabulary.entry(op))) {
            None => "An argument of a block.".to_owned(),
            Some((_, Some(entry))) => format!("The result of:\n\n{entry}"),
            Some((_, None)) => "The result of an unknown operation.".to_owned(),
        };
        format!("```mlir\n{typed}\n```\n\n{origin}")
    }

    pub fn definition(&self, position: Position) -> Option<Value> {
        Some(json!([self.location(&self.index.definitions[self.mention(position)?.definition].span)]))
    }

    fn mentions_like(&self, position: Position) -> impl Iterator<Item = &'a Mention> {
        let index = self.index;
        self.mention(position).into_iter().flat_map(|mention| index.mentions_of(mention.definition))
    }

    pub fn references(&self, position: Position, with_definition: bool) -> Vec<Value> {
        let wanted = self.mentions_like(position).filter(|it| with_definition || !self.is_definition(it));
        wanted.map(|mention| self.location(&mention.span)).collect()
    }

    pub fn highlights(&self, position: Position) -> Vec<Value> {
        const READ: u8 = 2;
        const WRITE: u8 = 3;
        let highlight = |it: &Mention| json!({ "range": self.text.range(&it.span), "kind": if self.is_definition(it) { WRITE } else { READ } });
        self.mentions_like(position).map(highlight).collect()
    }

    pub fn completions(&self, position: Position) -> Value {
        let complete = if self.language == Language::Ir { ir::complete } else { rules::complete };
        let (text, offset) = (self.text.as_str(), self.text.offset(position));
        let (start, mut candidates) =
            complete(text, offset, self.index, self.vocabulary).unwrap_or((offset, vec![]));
        // The editor narrows a whole list by itself, and asks again for one that is not.
        let is_incomplete = candidates.len() > MOST_COMPLETIONS;
        if is_incomplete {
            candidates.retain(|candidate| candidate.label.starts_with(&text[start..offset]));
            candidates.truncate(MOST_COMPLETIONS);
        }
        let range = self.text.range(&(start..offset));
        let item = |Candidate { label, class, detail, doc }| {
            let edit = json!({ "range": range, "newText": label });
            let mut item = json!({ "label": label, "kind": completion_kind(class), "textEdit": edit });
            if !detail.is_empty() {
                item["detail"] = detail.into();
            }
            if !doc.is_empty() {
                item["documentation"] = markdown(&doc);
            }
            item
        };
        json!({ "isIncomplete": is_incomplete, "items": candidates.into_iter().map(item).collect::<Value>() })
    }
}

fn markdown(text: &str) -> Value {
    json!({ "kind": "markdown", "value": text })
}

/// The protocol's `CompletionItemKind`.
fn completion_kind(class: Class) -> u8 {
    match class {
        Class::Defined(Kind::Symbol(_) | Kind::Function | Kind::Rule) => 3,
        Class::Defined(Kind::Value | Kind::Variable | Kind::Option) => 6,
        Class::Defined(Kind::Block) => 18,
        Class::Defined(Kind::AttributeAlias) => 21,
        Class::Defined(Kind::TypeAlias) | Class::Type => 22,
        Class::Keyword => 14,
        Class::Op => 24,
    }
}
