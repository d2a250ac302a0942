//! Expression rules: identities of operations, such as `rule add-zero { arith.addi(x, 0) => x }`.
//!
//! A [`Rule`] is read and type-checked against the declarations of the operations that it names, so it can
//! be about any dialect. A [`RuleSet`] indexes many by their root operations, and a [`RuleFile`] is a set
//! that is built into a crate: see [`embed`].

mod embedded;
mod explain;
mod index;
mod matcher;
mod number;
mod read;
mod replace;
mod rule;
mod set;
#[doc(hidden)]
pub mod tree;

pub use embedded::{RuleFile, embed, embed_checked};
pub use rule::Rule;
pub use set::RuleSet;
#[doc(hidden)]
pub use {
    embedded::PerContext,
    explain::shown,
    number::{Known, is_same},
    read::{RESERVED, functions},
    replace::is_declared,
};
