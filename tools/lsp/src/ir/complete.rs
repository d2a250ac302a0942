//! What could be typed at a place in a file of IR.

use terrace_ir::{OpDef, Traits};

use super::tokens;
use crate::index::{About, Candidate, Class, Definition, Index, Kind, ScopeKind};
use crate::text::{Span, line_start, touches};
use crate::vocabulary::Vocabulary;

const TYPES: [&str; 19] = [
    "i1", "i8", "i16", "i32", "i64", "i128", "index", "f16", "bf16", "f32", "f64", "f80", "f128", "memref",
    "vector", "tensor", "complex", "tuple", "none",
];
const ATTRIBUTES: [&str; 8] =
    ["affine_map", "affine_set", "array", "dense", "strided", "true", "false", "unit"];

/// Where the word before `offset` starts, and what it could become.
pub(crate) fn complete(
    text: &str,
    offset: usize,
    index: &Index,
    vocabulary: &Vocabulary,
) -> Option<(usize, Vec<Candidate>)> {
    let line = line_start(text, offset);
    let mut before: Vec<(Span, &str)> = tokens::all(&text[line..offset]).collect();
    let is_word = |word: &str| {
        word.len() > 1 || word.starts_with(|it: char| it.is_alphanumeric() || "%^@#!_\"".contains(it))
    };
    let typed =
        before.pop_if(|(span, word)| line + span.end == offset && is_word(word)).map_or("", |(_, word)| word);
    let words: Vec<&str> = before.iter().map(|&(_, word)| word).collect();
    let place = Place { text, offset, index };
    let candidates = match typed.as_bytes() {
        [b'/', ..] | [b'"', .., b'"'] => return None,
        [b'"', ..] if starts_statement(&words) => {
            return Some((offset + 1 - typed.len(), vocabulary.members(&typed[1..]).collect()));
        }
        [b'"' | b'0'..=b'9', ..] => return None,
        [b'%', ..] => place.values(),
        [b'^', ..] => place.visible("^", |_| true).map(|it| Candidate::of(it, text)).collect(),
        [b'@', ..] if words.ends_with(&[":", ":"]) => {
            let (outer, _) = before.get(before.len().checked_sub(3)?)?;
            let outer = Some(index.mention_at(line + outer.start)?.definition);
            index
                .definitions
                .iter()
                .filter(|it| it.parent == outer)
                .map(|it| Candidate::of(it, text))
                .collect()
        }
        [b'@', ..] => place
            .visible("@", |def| def.has(Traits::SYMBOL_TABLE))
            .map(|it| Candidate::of(it, text))
            .collect(),
        [b'#', ..] if words.last().is_some_and(|word| word.starts_with('%')) => {
            place.result_numbers(line + before.last()?.0.start)?
        }
        [b'#' | b'!', ..] => {
            let aliases = place.visible(&typed[..1], |_| false).map(|it| Candidate::of(it, text));
            aliases.chain(vocabulary.members(typed)).collect()
        }
        _ if starts_statement(&words) => place.ops(typed, vocabulary),
        _ => {
            let values =
                if typed.is_empty() && words.last() != Some(&":") { place.values() } else { Vec::new() };
            let types = TYPES.map(|name| Candidate::new(Class::Type, name));
            values
                .into_iter()
                .chain(types)
                .chain(ATTRIBUTES.map(|it| Candidate::new(Class::Keyword, it)))
                .collect()
        }
    };
    Some((offset - typed.len(), candidates))
}

/// Whether the name of an operation comes after these tokens of a line.
fn starts_statement(words: &[&str]) -> bool {
    let own = words.rsplit(|&word| word == "{").next().unwrap_or_default();
    let is_in_results = |word: &&str| word.starts_with(|it: char| "%,:".contains(it) || it.is_ascii_digit());
    match own {
        [] => true,
        [results @ .., "="] => !results.is_empty() && results.iter().all(is_in_results),
        _ => false,
    }
}

struct Place<'a> {
    text: &'a str,
    offset: usize,
    index: &'a Index,
}

impl<'a> Place<'a> {
    fn regions(&self) -> impl Iterator<Item = (&'a Span, &'static OpDef)> + use<'a> {
        self.index.scopes_at(self.offset).filter_map(|scope| match scope.kind {
            ScopeKind::Region(def) => Some((&scope.span, def)),
            ScopeKind::Item(_) => None,
        })
    }

    /// The definitions with this sigil that are in scope, and within the nearest operation that hides others.
    fn visible(&self, sigil: &str, hides: fn(&OpDef) -> bool) -> impl Iterator<Item = &'a Definition> {
        let (offset, floor) =
            (self.offset, self.regions().find(|(_, def)| hides(def)).map_or(0, |(it, _)| it.start));
        self.index.definitions.iter().filter(move |it| {
            it.kind.sigil() == sigil
                && touches(&it.scope, offset)
                && it.scope.start >= floor
                && !touches(&it.span, offset)
        })
    }

    /// The values that have been defined so far, the nearest first.
    fn values(&self) -> Vec<Candidate> {
        // An operation that is still being typed may seem to end before the cursor.
        let is_being_typed = |it: &Definition| {
            it.extent != it.span && self.text[it.extent.end..self.offset].bytes().all(|byte| byte == b' ')
        };
        let is_earlier = |it: &&Definition| it.extent.end < self.offset && !is_being_typed(it);
        let values = self.visible(Kind::Value.sigil(), |def| def.has(Traits::ISOLATED)).filter(is_earlier);
        let mut values: Vec<Candidate> = values.map(|it| Candidate::of(it, self.text)).collect();
        values.reverse();
        values
    }

    fn result_numbers(&self, value: usize) -> Option<Vec<Candidate>> {
        let definition = &self.index.definitions[self.index.mention_at(value)?.definition];
        let About::Values(types, _) = &definition.about else { return None };
        let candidate = |(number, ty): (usize, &terrace_ir::Type)| Candidate {
            detail: ty.to_string(),
            ..Candidate::new(Class::Defined(Kind::Value), format!("#{number}"))
        };
        Some(types.iter().enumerate().map(candidate).collect())
    }

    /// Every operation, and again without its prefix each that needs none here.
    fn ops(&self, typed: &str, vocabulary: &Vocabulary) -> Vec<Candidate> {
        let prefix =
            format!("{}.", self.regions().next().map_or("builtin", |(_, def)| def.spec().default_dialect));
        let short = vocabulary.members(&prefix).filter(|_| !typed.contains('.'));
        let short = short.map(|it| Candidate { label: it.label[prefix.len()..].to_owned(), ..it });
        short.chain(vocabulary.members(typed)).collect()
    }
}
