//! The reader. It works on bytes, with no stream of tokens: see [`scan`].

mod scan;

pub use scan::Mark;

use crate::Context;
use crate::location::SourceFile;

/// Reads punctuation, keywords, types and attributes.
pub struct Parser<'s> {
    context: Context,
    text: &'s str,
    file: SourceFile,
    /// The start of the next token: white space and comments are skipped after each one.
    at: Mark,
    /// Where the previous token ended.
    previous_end: usize,
    depth: u32,
    allow_unregistered: bool,
}

impl<'s> Parser<'s> {
    /// The context that types and attributes are interned in.
    #[inline]
    pub fn context(&self) -> Context {
        self.context
    }
}
