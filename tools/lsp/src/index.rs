//! What is known of one file, whatever its language.

use std::fmt::Display;

use terrace_ir::Type;

use crate::text::{Span, shortened, touches};

#[derive(Default)]
pub(crate) struct Index {
    pub problems: Vec<Problem>,
    pub definitions: Vec<Definition>,
    /// In the order of the text. A definition is a mention too.
    pub mentions: Vec<Mention>,
    /// The names that the file does not define, each with its entry in the manual.
    pub topics: Vec<(Span, Topic)>,
    /// In the order in which they start.
    pub scopes: Vec<Scope>,
}

pub(crate) struct Problem {
    pub span: Span,
    pub is_error: bool,
    pub message: String,
    pub notes: Vec<(Span, String)>,
}

impl Problem {
    pub fn error(span: Span, message: &str) -> Self {
        Self { span, is_error: true, message: shortened(message), notes: Vec::new() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Value,
    Block,
    Symbol(Role),
    AttributeAlias,
    TypeAlias,
    Rule,
    Function,
    Option,
    Variable,
}

/// What a symbol names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Table,
    Function,
    Data,
}

impl Kind {
    pub fn sigil(self) -> &'static str {
        match self {
            Self::Value => "%",
            Self::Block => "^",
            Self::Symbol(_) => "@",
            Self::AttributeAlias => "#",
            Self::TypeAlias => "!",
            Self::Rule | Self::Function | Self::Option | Self::Variable => "",
        }
    }
}

pub(crate) struct Definition {
    pub kind: Kind,
    /// Its name, with any sigil.
    pub span: Span,
    /// All that defines it.
    pub extent: Span,
    /// Where it can be named.
    pub scope: Span,
    /// The symbol or the rule that it is in.
    pub parent: Option<usize>,
    pub about: About,
    /// What is said under that, in Markdown.
    pub doc: String,
}

/// What to show of a definition.
pub(crate) enum About {
    /// The types of values, which may be long to print, and the operation that gives them.
    Values(Vec<Type>, Option<&'static str>),
    /// A part of the file.
    Excerpt(Span),
    Text(String),
}

impl Definition {
    pub fn new(kind: Kind, span: Span, extent: Span, scope: Span, about: About) -> Self {
        Self { kind, span, extent, scope, parent: None, about, doc: String::new() }
    }

    /// Its name as a use would spell it, with any sigil.
    pub fn name(&self, text: &str) -> String {
        let written = &text[self.span.clone()];
        match written.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(plain) if crate::ir::is_bare_symbol(plain) => format!("@{plain}"),
            Some(_) => format!("@{written}"),
            None => written.to_owned(),
        }
    }

    /// Its types, or else how it is declared.
    pub fn detail(&self, text: &str) -> String {
        match &self.about {
            About::Values(types, _) => listed(types),
            About::Excerpt(span) => shortened(text[span.clone()].trim()),
            About::Text(text) => text.clone(),
        }
    }
}

pub(crate) fn listed(items: &[impl Display]) -> String {
    shortened(&items.iter().map(ToString::to_string).collect::<Vec<_>>().join(", "))
}

pub(crate) struct Mention {
    /// The name, with any sigil.
    pub span: Span,
    pub definition: usize,
    pub spelling: Spelling,
}

/// How a mention differs from the plain name.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Spelling {
    Plain,
    /// `%name#1`: the number of a result, and where it ends.
    Numbered(usize, usize),
    /// A symbol as the generic form defines it, in quotes and with no sigil.
    Quoted,
    /// An option as an expression names it, with `_` for `-`.
    Underscored,
}

impl Mention {
    /// The name and any number after it.
    pub fn whole(&self) -> Span {
        self.span.start..if let Spelling::Numbered(_, end) = self.spelling { end } else { self.span.end }
    }
}

pub(crate) enum Topic {
    Op(&'static str),
    /// An entry that is ready to show.
    Markdown(String),
}

/// A part of the file with its own names or its own words.
pub(crate) struct Scope {
    pub span: Span,
    pub kind: ScopeKind,
}

#[derive(Clone, Copy)]
pub(crate) enum ScopeKind {
    /// A region of this operation.
    Region(&'static terrace_ir::OpDef),
    /// An item of a rule file.
    Item(terrace_rules::syntax::ItemKind),
}

impl Index {
    /// Adds a definition, and its own mention of its name.
    pub fn define(&mut self, definition: Definition, spelling: Spelling) -> usize {
        let (span, number) = (definition.span.clone(), self.definitions.len());
        self.definitions.push(definition);
        self.mentions.push(Mention { span, definition: number, spelling });
        number
    }

    /// The mention that a cursor is on, or else the one that it is just after.
    pub fn mention_at(&self, offset: usize) -> Option<&Mention> {
        let before = self.mentions.partition_point(|mention| mention.span.start <= offset);
        self.mentions[..before].last().filter(|mention| touches(&mention.whole(), offset))
    }

    pub fn mentions_of(&self, definition: usize) -> impl Iterator<Item = &Mention> {
        self.mentions.iter().filter(move |mention| mention.definition == definition)
    }

    /// The scopes that a cursor is in, innermost first.
    pub fn scopes_at(&self, offset: usize) -> impl Iterator<Item = &Scope> {
        self.scopes.iter().rev().filter(move |scope| touches(&scope.span, offset))
    }
}

/// Something that could be typed.
pub(crate) struct Candidate {
    pub label: String,
    pub class: Class,
    pub detail: String,
    pub doc: String,
}

#[derive(Clone, Copy)]
pub(crate) enum Class {
    Defined(Kind),
    Op,
    Type,
    Keyword,
}

impl Candidate {
    pub fn new(class: Class, label: impl Into<String>) -> Self {
        Self { label: label.into(), class, detail: String::new(), doc: String::new() }
    }

    pub fn of(definition: &Definition, text: &str) -> Self {
        let (detail, doc) = (definition.detail(text), definition.doc.clone());
        Self { label: definition.name(text), class: Class::Defined(definition.kind), detail, doc }
    }
}
