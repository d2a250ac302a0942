//! Files of IR.
//!
//! The reader's survey says where the operations, regions and definitions are. Uses are found among the
//! tokens, so that those in a statement that cannot be read are found too.

mod complete;
mod names;
mod symbols;
mod tokens;

use rustc_hash::FxHashSet;
use terrace_ir::internal::survey::{Survey, survey, token_length};
use terrace_ir::text::ParseOptions;
use terrace_ir::{Diagnostic, Location, Severity};

pub(crate) use self::complete::complete;
pub(crate) use self::symbols::is_bare_symbol;
use self::tokens::Token;
use crate::index::{Index, Kind, Problem, Scope, ScopeKind, Topic};
use crate::text::Span;
use crate::vocabulary::Vocabulary;

/// A line that cuts a file into parts that have nothing to do with each other.
const SPLIT_MARKER: &str = "// -----";

pub(crate) fn index(text: &str, vocabulary: &Vocabulary) -> Index {
    let mut index = Index::default();
    for span in parts(text) {
        let mut options = ParseOptions::default();
        options.allow_unregistered = true;
        let (start, text) = (span.start, &text[span]);
        let survey = survey(vocabulary.context, text, options);
        let part = Part { start, text, tokens: tokens::names(text, &survey), survey, vocabulary };
        part.add_faults(&mut index);
        part.add_foreign_names(&mut index);
        part.add_values(&mut index);
        part.add_blocks_and_aliases(&mut index);
        part.add_symbols(&mut index);
        index.scopes.extend(part.survey.regions.iter().map(|region| Scope {
            span: part.in_file(&region.span),
            kind: ScopeKind::Region(part.survey.ops[region.op].def),
        }));
    }
    index
}

fn parts(text: &str) -> Vec<Span> {
    let mut start = text.len() - text.trim_start_matches('\u{feff}').len();
    let (mut parts, mut end) = (Vec::new(), start);
    for line in text[start..].split_inclusive(['\n', '\r']) {
        if line.trim() == SPLIT_MARKER {
            parts.push(start..end);
            start = end + line.len();
        }
        end += line.len();
    }
    parts.push(start..end);
    parts
}

/// Says what the rule is, if `name`, which has no sigil, breaks it.
pub(crate) fn check_name(kind: Kind, name: &str) -> Result<(), &'static str> {
    let is_one_token = |text: String| !name.is_empty() && token_length(&text) == text.len();
    let (is_valid, rule) = match kind {
        Kind::Symbol(_) => (
            is_bare_symbol(name) || name.len() > 2 && name.ends_with('"') && is_one_token(name.to_owned()),
            "it takes a letter or '_', and then letters, digits, '_', '$' and '.'; or any text in quotes",
        ),
        Kind::AttributeAlias | Kind::TypeAlias => (
            is_one_token(format!("#{name}")) && !name.contains('.'),
            "it takes only digits, or else letters, digits, '_', '$' and '-' with no digit first",
        ),
        _ => (
            is_one_token(format!("%{name}")),
            "it takes only digits, or else letters, digits, '_', '$', '.' and '-' with no digit first",
        ),
    };
    if is_valid { Ok(()) } else { Err(rule) }
}

/// One part of a file. Its survey and its tokens count from its own start.
struct Part<'a> {
    start: usize,
    text: &'a str,
    survey: Survey,
    tokens: Vec<Token<'a>>,
    vocabulary: &'a Vocabulary,
}

impl Part<'_> {
    fn in_file(&self, span: &Span) -> Span {
        self.start + span.start..self.start + span.end
    }

    /// Where in the file a region is, or else the whole part.
    fn scope(&self, region: Option<usize>) -> Span {
        self.in_file(region.map_or(&(0..self.text.len()), |region| &self.survey.regions[region].span))
    }

    fn add_faults(&self, index: &mut Index) {
        if self.survey.errors.is_empty() {
            return;
        }
        let breaks = self.text.match_indices('\n').map(|(at, _)| at + 1);
        let line_starts: Vec<usize> = std::iter::once(0).chain(breaks).collect();
        let token_at = |location: Location| {
            let position = location.position(self.vocabulary.context)?;
            let line = line_starts.get((position.line as usize).checked_sub(1)?)?;
            let start = self.text.floor_char_boundary(line + (position.column as usize).saturating_sub(1));
            let rest = &self.text[start..];
            let is_blank = rest.starts_with(|letter: char| letter.is_ascii_whitespace());
            Some(self.in_file(&(start..start + if is_blank { 0 } else { token_length(rest) })))
        };
        let note = |note: &Diagnostic| Some((token_at(note.location())?, note.message().to_owned()));
        index.problems.extend(self.survey.errors.iter().map(|error| Problem {
            is_error: error.severity() == Severity::Error,
            notes: error.notes().iter().filter_map(note).collect(),
            ..Problem::error(token_at(error.location()).unwrap_or(self.start..self.start), error.message())
        }));
    }

    /// Links operations, types and attributes to the manual, and warns once of each unknown dialect.
    fn add_foreign_names(&self, index: &mut Index) {
        let mut unknown = Vec::new();
        for op in &self.survey.ops {
            if op.def.is_registered() {
                index.topics.push((self.in_file(&op.name), Topic::Op(op.def.name())));
            } else if self.text[op.name.clone()].trim_matches('"') == op.def.name() {
                unknown.push((op.name.clone(), op.def.name()));
            }
        }
        for token in self.tokens.iter().filter(|token| token.is_dialect_member(self.text)) {
            match self.vocabulary.entry(token.text) {
                Some(entry) => {
                    index.topics.push((self.in_file(&token.span), Topic::Markdown(entry.to_owned())))
                }
                None => unknown.push((token.span.clone(), &token.text[1..])),
            }
        }
        unknown.sort_by_key(|(span, _)| span.start);
        let registry = self.vocabulary.context.registry();
        let mut warned: FxHashSet<&str> = registry.dialects().map(|dialect| dialect.name()).collect();
        for (span, name) in unknown.into_iter().filter(|_| !self.vocabulary.settings.allow_unregistered) {
            let dialect = name.split('.').next().unwrap_or(name);
            if warned.insert(dialect) {
                let nearest = registry.nearest_op_name(name).map(|it| format!(" (did you mean '{it}'?)"));
                let message = format!(
                    "the dialect '{dialect}' is not registered{}, so what belongs to it is not checked; load its \
                     plugin, or pass --allow-unregistered-dialect",
                    nearest.unwrap_or_default()
                );
                index
                    .problems
                    .push(Problem { is_error: false, ..Problem::error(self.in_file(&span), &message) });
            }
        }
    }
}
