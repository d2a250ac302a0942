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
mod tree;

pub use embedded::{RuleFile, embed};
pub use rule::Rule;
pub use set::RuleSet;
pub use terrace_rules_syntax::{Error, Span};

/// What Terrace's own crates need of this one. It is not part of the API, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::embedded::{PerContext, embed_checked};
    pub use crate::explain::shown;
    pub use crate::number::{Known, is_same};
    pub use crate::read::{RESERVED, functions};
    pub use crate::replace::is_declared;

    pub mod tree {
        //! A rule as it is after checking.

        pub use crate::tree::*;
    }
}
