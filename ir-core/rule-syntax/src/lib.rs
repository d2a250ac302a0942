//! The syntax of `.rules` files.
//!
//! This crate is internal to Terrace: its API may change in any release.
//!
//! [`outline`] cuts a file into [`Item`]s, each of which is then read as an [`ast`]. An error in one item,
//! or in one clause of it, does not hide the others.

pub mod ast;
mod cursor;
mod error;
mod lexer;
mod outline;
mod parse;

pub use cursor::Cursor;
pub use error::{Error, Result, Span};
pub use lexer::{Token, TokenKind, tokenize};
pub use outline::{Item, ItemKind, Outline, outline};
#[doc(hidden)]
pub use parse::{CLAUSES, KEYWORDS};
