//! The reader. It works on bytes, with no stream of tokens: see [`scan`] and [`tokens`].

mod affine;
mod attributes;
mod dialect;
mod elements;
mod limits;
mod locations;
mod numbers;
mod resources;
mod scan;
mod scope;
mod shaped;
mod skip;
mod stray;
mod strings;
mod tokens;
mod types;

pub use resources::FileMetadata;
pub(crate) use resources::ResourceValue;
pub use scan::Mark;
pub(crate) use scope::FileScope;
pub(crate) use skip::Checkpoint;
pub use skip::token_length;
pub(crate) use tokens::is_bare_identifier;

use self::limits::Extent;
use self::types::TypeCache;
use crate::location::SourceFile;
use crate::{Attribute, Context, Result, Type};

/// Reads punctuation, keywords, types and attributes.
pub struct Parser<'s> {
    context: Context,
    text: &'s str,
    file: SourceFile,
    scope: &'s FileScope,
    /// The start of the next token: white space and comments are skipped after each one.
    at: Mark,
    /// Where the previous token ended.
    previous_end: usize,
    depth: u32,
    /// The greatest depth reached, counting what aliases stand for.
    deepest: u32,
    /// The bytes of text that the aliases used so far stand for.
    expanded: u64,
    allow_unregistered: bool,
    /// Whether operations and arguments keep their places in the text, whatever `loc(...)` says.
    ignores_locations: bool,
    recent_types: TypeCache<'s>,
}

impl<'s> Parser<'s> {
    /// A parser at the first token of `text`.
    pub(crate) fn new(
        context: Context,
        text: &'s str,
        file: SourceFile,
        scope: &'s FileScope,
        allow_unregistered: bool,
    ) -> Self {
        let mut parser = Self {
            context,
            text,
            file,
            scope,
            at: Mark { offset: 0, line: 1, line_start: 0 },
            previous_end: 0,
            depth: 0,
            deepest: 0,
            expanded: 0,
            allow_unregistered,
            ignores_locations: false,
            recent_types: TypeCache::default(),
        };
        parser.skip_trivia();
        parser
    }

    /// Another parser of the same file, at `start`.
    pub(crate) fn fork(&self, start: Mark) -> Self {
        Self { at: start, previous_end: start.offset, recent_types: TypeCache::default(), ..*self }
    }

    /// Numbers the lines as if the text began on this one.
    pub(crate) fn start_at_line(&mut self, line: u32) {
        self.at.line = self.at.line.saturating_add(line.saturating_sub(1));
    }

    pub(crate) fn ignore_locations(&mut self) {
        self.ignores_locations = true;
    }

    pub(crate) fn source(&self) -> &'s str {
        self.text
    }

    pub(crate) fn allows_unregistered(&self) -> bool {
        self.allow_unregistered
    }

    /// The context that types and attributes are interned in.
    #[inline]
    pub fn context(&self) -> Context {
        self.context
    }

    /// Reads something between `<` and `>`.
    fn angled<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.expect("<")?;
        let value = read(self)?;
        self.expect(">")?;
        Ok(value)
    }
}

/// Reads text that holds one type and nothing else. Unknown dialects are allowed.
pub fn parse_type(context: Context, text: &str) -> Result<Type> {
    parse_whole(context, text, |parser| parser.ty())
}

/// Reads text that holds one attribute and nothing else. Unknown dialects are allowed.
pub fn parse_attribute(context: Context, text: &str) -> Result<Attribute> {
    parse_whole(context, text, |parser| parser.attribute())
}

pub(crate) fn parse_whole<T>(
    context: Context,
    text: &str,
    read: fn(&mut Parser<'_>) -> Result<T>,
) -> Result<T> {
    let scope = FileScope::default();
    let mut parser = Parser::new(context, text, SourceFile::new(context.name("<text>")), &scope, true);
    read(&mut parser)
        .and_then(
            |value| if parser.at_end() { Ok(value) } else { Err(parser.expected("the end of the text")) },
        )
        .map_err(|error| parser.stray_character().unwrap_or(error))
}
