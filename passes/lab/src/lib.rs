//! Experiments with transformations: the algorithms of `terrace lab`, which `docs/lab.md` describes.
//!
//! This crate is internal to Terrace: its API may change in any release.
//!
//! - A [`Profile`] is what a rule's specification says can enable and disable it, and what it does.
//! - An [`Observer`] applies rules to programs, and records the interactions that occur.
//! - [`Order`] turns either into an order of the rules, and its conflicts.
//! - [`search`] looks for the pipeline that does best on some programs.
//! - A [`Session`] applies one rule at one point at a time, and can go back.
//!
//! ```
//! use terrace_lab::{Effect, Entry, Profile};
//!
//! let context = terrace_ir::Context::new(terrace_dialects::registry());
//! let rules = terrace_rules::RuleSet::catalogue();
//! let [interchange, propagation] = ["loop-interchange", "propagate-constants"]
//!     .map(|name| Profile::of(&Entry::parse(&rules, name).unwrap(), context));
//! assert!(interchange.reasons(Effect::Disables, &propagation).is_empty());
//! assert!(!propagation.reasons(Effect::Enables, &interchange).is_empty());
//! ```

mod bodies;
mod difference;
mod entry;
mod observe;
mod order;
mod points;
mod predict;
pub mod search;
mod sequels;
mod session;

pub use difference::{difference, listing};
pub use entry::Entry;
pub use observe::{Example, Observations, Observer, Tally};
pub use order::{Conflict, Order};
pub use predict::Profile;
pub use session::{Point, Session};

/// What an application of one rule can do to another rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    /// The other gains an application point.
    Enables,
    /// It loses one.
    Disables,
}

impl Effect {
    /// Both of them.
    pub const BOTH: [Self; 2] = [Self::Enables, Self::Disables];

    /// `enable` or `disable`.
    pub fn verb(self) -> &'static str {
        match self {
            Self::Enables => "enable",
            Self::Disables => "disable",
        }
    }
}

/// That the rule at one position of a list has an effect on the rule at another.
pub type Interaction = (usize, Effect, usize);
