//! Files of rules.
//!
//! Scopes are worked out from the tokens, so that they are known in a rule that cannot be read. The checker
//! adds the types of variables, and which meaning of a function each call has.

mod complete;
mod expression;
mod layout;
mod transformation;

use rustc_hash::FxHashMap;
use terrace_rules::inspect::{Function, Meaning};
use terrace_rules::syntax::{CLAUSES, ItemKind, KEYWORDS, Token, TokenKind, tokenize};

pub(crate) use self::complete::complete;
use self::layout::Layout;
use crate::index::{About, Definition, Index, Kind, Mention, Problem, Scope, ScopeKind, Spelling, Topic};
use crate::text::Span;
use crate::vocabulary::Vocabulary;

pub(crate) fn index(text: &str, vocabulary: &Vocabulary) -> Index {
    let (errors, meanings) = vocabulary.rules.inspect(text, vocabulary.context, &vocabulary.passes);
    let meanings = meanings.into_iter().map(|(span, meaning)| (span.start, meaning)).collect();
    let tokens = tokenize(text, &mut Vec::new());
    let mut reader =
        Reader { text, vocabulary, meanings, index: Index::default(), sequels: Vec::new(), item: 0 };
    let starts: Vec<usize> = (0..tokens.len()).filter(|&at| starts_item(&tokens, at)).collect();
    for (number, &start) in starts.iter().enumerate() {
        let end = starts.get(number + 1).copied().unwrap_or(tokens.len());
        let limit = tokens.get(end).map_or(text.len(), |next| next.span.start.saturating_sub(1));
        reader.item(&tokens[start..end], docs_before(&tokens[..start]), limit);
    }
    reader.link_sequels();

    let mut index = reader.index;
    // What is defined, but wrongly, is unknown to the checker.
    let is_echo = |span: &Span, message: &str| {
        message.starts_with("unknown ")
            && index.mentions.iter().any(|it| it.span == *span && is_item(&index, it))
    };
    let problems =
        errors.iter().map(|error| Problem::error(error.span.start..error.span.end, &error.message));
    index.problems = problems.filter(|problem| !is_echo(&problem.span, &problem.message)).collect();
    index
}

fn is_item(index: &Index, mention: &Mention) -> bool {
    matches!(index.definitions[mention.definition].kind, Kind::Rule | Kind::Function)
}

fn starts_item(tokens: &[Token<'_>], at: usize) -> bool {
    let is_after_rule = at > 0 && tokens[at - 1].text == "}";
    matches!(tokens[at].text, "rule" | "define") && (tokens[at].starts_line || is_after_rule)
}

/// The text of the `///` lines that `tokens` end with.
fn docs_before(tokens: &[Token<'_>]) -> String {
    let count = tokens.iter().rev().take_while(|token| token.kind == TokenKind::Doc).count();
    let lines = tokens[tokens.len() - count..].iter().map(|line| line.text["///".len()..].trim());
    lines.collect::<Vec<_>>().join("\n")
}

fn is_keyword(word: &str) -> bool {
    CLAUSES.contains(&word) || KEYWORDS.contains(&word)
}

/// Says what the rule is, if `name` breaks it.
pub(crate) fn check_name(kind: Kind, name: &str) -> Result<(), &'static str> {
    let has_hyphens = matches!(kind, Kind::Rule | Kind::Option);
    let is_word =
        |word: &str| !word.is_empty() && word.chars().all(|it| it.is_ascii_alphanumeric() || it == '_');
    let is_shaped = if has_hyphens { name.split('-').all(is_word) } else { is_word(name) };
    if !is_shaped || name.starts_with(|first: char| first.is_ascii_digit()) {
        return Err(match has_hyphens {
            true => "it takes letters, digits and '_', with single hyphens between, and no digit first",
            false => "it takes letters, digits and '_', with no digit first",
        });
    }
    if is_keyword(name) || matches!(name, "rule" | "define") {
        Err("it is a word of the language")
    } else {
        Ok(())
    }
}

fn function_entry(Function { signature, doc, .. }: &Function) -> String {
    format!("```text\n{signature}\n```\n\n{doc}\n\n")
}

/// Builds the index, one item after another.
struct Reader<'a> {
    text: &'a str,
    vocabulary: &'a Vocabulary,
    /// By the offset of each name.
    meanings: FxHashMap<usize, Meaning>,
    index: Index,
    /// Each name after `then`, and those of the options that it is given. It may be of a later rule.
    sequels: Vec<(Span, Vec<Span>)>,
    /// The number of the first definition in the present item.
    item: usize,
}

impl Reader<'_> {
    /// Reads an item from its keyword on. Whatever is typed before `limit` would be part of it.
    fn item(&mut self, tokens: &[Token<'_>], doc: String, limit: usize) {
        let layout = Layout::new(tokens, limit);
        let is_rule = layout.word(0) == "rule";
        let (name, body) = layout.joined(1, "-");
        let extent = layout.span(0).start..layout.span(layout.len() - 1).end;
        self.item = self.index.definitions.len();
        if layout.is_name(1) {
            let header_end = if is_rule {
                body
            } else {
                (0..layout.len()).find(|&at| layout.word(at) == "=").unwrap_or(body)
            };
            let about = match self.meanings.get(&name.start) {
                Some(Meaning::Function(function)) => About::Text(function.signature.clone()),
                _ => About::Excerpt(extent.start..layout.span(header_end - 1).end),
            };
            let kind = if is_rule { Kind::Rule } else { Kind::Function };
            let definition = Definition::new(kind, name, extent.clone(), 0..self.text.len(), about);
            self.index.define(Definition { doc, ..definition }, Spelling::Plain);
        }
        let words = || (body..layout.len()).map(|at| layout.word(at));
        let kind = match is_rule {
            false => ItemKind::Definition,
            true if words().any(|word| word == "=>") => ItemKind::Expression,
            // One that is half written.
            true if words().any(|word| word == ".") && !words().any(|it| CLAUSES.contains(&it)) => {
                ItemKind::Expression
            }
            true => ItemKind::Transformation,
        };
        let end =
            if is_rule && layout.word(body) == "{" { layout.start(layout.close(body + 1)) } else { limit };
        self.index.scopes.push(Scope { span: extent.start..end, kind: ScopeKind::Item(kind) });
        match kind {
            ItemKind::Expression => self.expression_rule(&layout, body + 1),
            _ => self.transformation(&layout, body, kind),
        }
    }

    fn declare(&mut self, span: Span, scope: Span, description: Option<&str>) {
        let name = &self.text[span.clone()];
        let about = About::Text(match (self.meanings.get(&span.start), description) {
            (Some(Meaning::Variable(ty)), _) => format!("{name}: {ty}"),
            (_, Some(description)) => format!("{name}: {description}"),
            _ => name.to_owned(),
        });
        self.index.define(Definition::new(Kind::Variable, span.clone(), span, scope, about), Spelling::Plain);
    }

    /// The variable or option of the present item that a name means.
    fn variable(&self, span: &Span) -> Option<usize> {
        let name = &self.text[span.clone()];
        let is_meant = |it: &Definition| {
            let own = self.text[it.span.clone()].bytes().map(|byte| if byte == b'-' { b'_' } else { byte });
            matches!(it.kind, Kind::Variable | Kind::Option)
                && it.scope.contains(&span.start)
                && own.eq(name.bytes())
        };
        let own = self.index.definitions.iter().enumerate().skip(self.item);
        own.filter(|(_, it)| is_meant(it)).max_by_key(|(_, it)| it.scope.start).map(|(number, _)| number)
    }

    fn use_variable(&mut self, span: Span) {
        if let Some(definition) = self.variable(&span) {
            let is_option = self.index.definitions[definition].kind == Kind::Option;
            let spelling = if is_option { Spelling::Underscored } else { Spelling::Plain };
            self.index.mentions.push(Mention { span, definition, spelling });
        }
    }

    /// Links a dotted name to the manual, and says whether it is that of an operation.
    fn use_op(&mut self, span: Span) -> bool {
        let def = self.vocabulary.context.registry().op_def(&self.text[span.clone()]);
        self.index.topics.extend(def.map(|def| (span, Topic::Op(def.name()))));
        def.is_some()
    }

    fn call(&mut self, span: Span) {
        let name = &self.text[span.clone()];
        let mut earlier = self.index.definitions[..self.item].iter();
        let is_named = |it: &Definition| it.kind == Kind::Function && self.text[it.span.clone()] == *name;
        let (own, entry) = match self.meanings.get(&span.start) {
            Some(Meaning::Function(Function { body: Some(body), .. })) => {
                (earlier.rposition(|it| is_named(it) && it.extent.contains(&body.start)), String::new())
            }
            Some(Meaning::Function(function)) => (None, function_entry(function)),
            _ => {
                let meanings = self.vocabulary.functions().get(name).into_iter().flatten();
                (earlier.rposition(is_named), meanings.map(function_entry).collect())
            }
        };
        match own {
            Some(definition) => {
                self.index.mentions.push(Mention { span, definition, spelling: Spelling::Plain })
            }
            None if entry.is_empty() => {}
            None => self.index.topics.push((span, Topic::Markdown(entry))),
        }
    }

    fn link_sequels(&mut self) {
        for (name, options) in std::mem::take(&mut self.sequels) {
            let find = |kind: Kind, parent: Option<usize>, span: &Span| {
                let is_named = |it: &Definition| self.text[it.span.clone()] == self.text[span.clone()];
                let definition = self
                    .index
                    .definitions
                    .iter()
                    .position(|it| (it.kind, it.parent) == (kind, parent) && is_named(it))?;
                Some(Mention { span: span.clone(), definition, spelling: Spelling::Plain })
            };
            if let Some(rule) = find(Kind::Rule, None, &name) {
                let options =
                    options.iter().filter_map(|option| find(Kind::Option, Some(rule.definition), option));
                let options: Vec<Mention> = options.collect();
                self.index.mentions.extend(options.into_iter().chain([rule]));
            } else if let Some(pass) =
                self.vocabulary.passes.infos().find(|it| *it.name == self.text[name.clone()])
            {
                self.index.topics.push((name, Topic::Markdown(pass.manual().to_string())));
            }
        }
    }
}
