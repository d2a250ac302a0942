//! Reading and checking a rule. Names are resolved and types inferred as it is read.

mod attributes;
mod declared;
mod families;
mod functions;
mod numbers;
mod terms;
mod types;

use terrace_ir::Context;
use terrace_ir::internal::{did_you_mean, nearest_name};
use terrace_rules_syntax::{Cursor, Error, Item, Result, Span, Token, TokenKind};

use self::attributes::KnownWord;
use self::families::Family;
pub use self::functions::{RESERVED, functions};
use self::types::Types;
use crate::Rule;
use crate::tree::{Node, NodeId, TypeVar};

/// Reading and applying a rule recurse on its nesting, which this bounds.
const MAX_TOKENS: usize = 1000;

/// Reads the rules of one file.
pub(crate) struct Loader {
    context: Context,
    /// Whether the file has been checked before, so that what serves only messages is left out.
    is_trusted: bool,
    words: Vec<KnownWord>,
}

impl Loader {
    pub fn checking(context: Context) -> Self {
        Self { context, is_trusted: false, words: Vec::new() }
    }

    pub fn trusting(context: Context) -> Self {
        Self { is_trusted: true, ..Self::checking(context) }
    }

    pub fn rule(&mut self, item: &Item<'_>) -> Result<Rule> {
        let family = Family::read(item.body())?;
        let mut cases = Vec::with_capacity(family.len());
        for member in 0..family.len() {
            let tokens = family.tokens(member);
            if tokens.len() > MAX_TOKENS {
                return Err(Error::new(
                    item.name_span,
                    format_args!("a rule may have at most {MAX_TOKENS} tokens"),
                ));
            }
            let label = if self.is_trusted { String::new() } else { family.label(member) };
            let mut reader = Reader {
                cursor: Cursor::new(family.text(), &tokens, family.end()),
                types: Types::new(self.context, !self.is_trusted),
                loader: self,
                nodes: Vec::with_capacity(8),
                names: Vec::with_capacity(8),
                attribute_count: 0,
                lacks_dialect: false,
            };
            match reader.case() {
                Ok(case) => cases.push(crate::tree::Case { label, ..case }),
                Err(_) if reader.lacks_dialect && reader.loader.is_trusted => {}
                Err(error) if label.is_empty() => return Err(error),
                Err(error) => return Err(Error::new(error.span, format_args!("{error} (with {label})"))),
            }
        }
        Ok(Rule { name: item.name.into(), cases })
    }
}

/// What a name stands for.
#[derive(Clone, Copy)]
enum Meaning {
    Value(NodeId),
    Constant(NodeId),
    Attribute(usize, TypeVar),
    Type(TypeVar),
}

/// Reads one case.
struct Reader<'a> {
    loader: &'a mut Loader,
    cursor: Cursor<'a>,
    nodes: Vec<Node>,
    names: Vec<(&'a str, Meaning)>,
    types: Types,
    attribute_count: usize,
    /// Whether it stopped at an operation of a dialect that is not registered.
    lacks_dialect: bool,
}

impl<'a> Reader<'a> {
    fn meaning(&self, name: &str) -> Option<Meaning> {
        self.names.iter().find(|(known, _)| *known == name).map(|&(_, meaning)| meaning)
    }

    fn bind(&mut self, name: Token<'a>, meaning: Meaning) -> Result {
        if self.meaning(name.text).is_some() {
            return Err(Error::new(name.span, format_args!("'{}' has a meaning already", name.text)));
        }
        if functions::is_reserved(name.text) {
            return Err(Error::new(name.span, format_args!("'{}' is a word of the language", name.text)));
        }
        if let Meaning::Value(node) | Meaning::Constant(node) = meaning
            && !self.loader.is_trusted
        {
            self.nodes[node].name = name.text.to_owned();
        }
        self.names.push((name.text, meaning));
        Ok(())
    }

    fn unknown(&self, name: Token<'_>) -> Error {
        let hint = did_you_mean(
            nearest_name(name.text, self.names.iter().map(|&(name, _)| name)).filter(|_| name.text.len() > 2),
        );
        Error::new(name.span, format_args!("the pattern does not name '{}'{hint}", name.text))
    }

    /// Takes a name and `follower`, if they are next.
    fn eat_name_before(&mut self, follower: &str) -> Option<Token<'a>> {
        let name = self.cursor.peek();
        (name.kind == TokenKind::Name && self.cursor.peek_at(1).text == follower).then(|| {
            self.cursor.advance();
            self.cursor.advance();
            name
        })
    }
}

/// Takes tokens up to the first that is outside all brackets and passes `ends`, or closes a bracket that
/// was open before.
fn take_until<'a>(cursor: &mut Cursor<'a>, ends: impl Fn(&str) -> bool) -> Vec<Token<'a>> {
    let (mut tokens, mut depth) = (Vec::new(), 0_usize);
    while !cursor.is_at_end() {
        match cursor.peek().text {
            text if depth == 0 && ends(text) => break,
            "(" | "[" | "{" | "<" => depth += 1,
            ")" | "]" | "}" | ">" if depth == 0 => break,
            ")" | "]" | "}" | ">" => depth -= 1,
            _ => {}
        }
        tokens.push(cursor.advance());
    }
    tokens
}

/// The text of tokens, which `for` may have brought together from several places.
fn spelling<'a>(tokens: impl IntoIterator<Item = Token<'a>>) -> String {
    let (mut text, mut previous) = (String::new(), None::<Span>);
    for token in tokens {
        if previous.replace(token.span).is_some_and(|previous| previous.end != token.span.start) {
            text.push(' ');
        }
        text.push_str(token.text);
    }
    text
}
