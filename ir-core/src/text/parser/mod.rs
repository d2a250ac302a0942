//! The reader. It works on bytes, with no stream of tokens: see [`scan`].

mod affine;
mod attributes;
mod dialect;
mod elements;
mod literals;
mod locations;
mod resources;
mod scan;
mod scope;
mod skip;
mod stray;
mod types;

pub use resources::FileMetadata;
pub(crate) use resources::ResourceValue;
pub use scan::Mark;
pub(crate) use scan::is_bare_identifier;
pub(crate) use scope::FileScope;
pub(crate) use skip::Checkpoint;
pub use skip::token_length;

use self::types::TypeCache;
use crate::location::SourceFile;
use crate::{Attribute, Context, Result, Type};

/// Aliases that each use the one before twice would soon stand for more text than can be printed. So
/// they may stand for this many bytes in all, and some more for each byte of the file.
const EXPANSION_ALLOWANCE: u64 = 16 << 20;
const EXPANSION_PER_BYTE: u64 = 1000;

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

/// The size of a type or attribute with its aliases written out, as the printer will write them.
#[derive(Clone, Copy)]
struct Extent {
    /// Levels of nesting.
    height: u32,
    bytes: u64,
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

    /// Reads something one level of nesting down.
    #[inline]
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let result = self.descend().and_then(|()| read(self));
        self.ascend();
        result
    }

    /// Reads something that will be reused, and says how big it is.
    fn measured<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, Extent)> {
        let outer = std::mem::replace(&mut self.deepest, self.depth);
        let (start, expanded) = (self.at.offset, self.expanded);
        let value = read(self)?;
        let bytes = self.previous_end.saturating_sub(start) as u64 + (self.expanded - expanded);
        let extent = Extent { height: self.deepest - self.depth, bytes };
        self.deepest = self.deepest.max(outer);
        Ok((value, extent))
    }

    /// Counts something that was read earlier as though it were written out here.
    #[inline]
    fn reuse(&mut self, extent: Extent) -> Result {
        if !self.expand_by(extent.bytes) {
            let limit = self.expansion_limit();
            return Err(
                self.error(format_args!("the aliases stand for more text than the limit of {limit} bytes"))
            );
        }
        self.reach(self.depth + extent.height)
    }

    fn expansion_limit(&self) -> u64 {
        EXPANSION_ALLOWANCE + EXPANSION_PER_BYTE * self.text.len() as u64
    }

    /// Counts more text that aliases stand for, unless that would pass the limit.
    #[inline]
    pub(crate) fn expand_by(&mut self, bytes: u64) -> bool {
        let fits = self.expanded + bytes <= self.expansion_limit();
        if fits {
            self.expanded += bytes;
        }
        fits
    }

    /// The bytes of text that the aliases used so far stand for.
    pub(crate) fn expanded(&self) -> u64 {
        self.expanded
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
