//! The tokens and the outline of a `.rules` file.
//!
//! [`outline`] cuts a file into [`Item`]s, each of which is then read through a [`Cursor`]. An error in
//! one item does not hide the others.

mod cursor;
mod error;
mod lexer;
mod outline;

pub use cursor::Cursor;
pub use error::{Error, Result, Span};
pub use lexer::{Token, TokenKind, tokenize};
pub use outline::{Item, ItemKind, Outline, outline};
