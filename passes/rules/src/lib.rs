//! Transformations stated as rules: the language, its engine and the catalogue.
//!
//! A [`RuleSet`] holds the catalogue and whatever files are [loaded](RuleSet::load) into it. Each [`Rule`]
//! is a pass. An [`Engine`] lists the places where a rule applies, applies it at one, or says why it does
//! not. `docs/rules.md` describes the language.
//!
//! ```
//! let (dialects, mut passes) = (terrace_dialects::registry(), Default::default());
//! let text = "rule drop-prints { match any s: vector.print; act delete s }";
//! let mut rules = terrace_rules::RuleSet::catalogue();
//! rules.load("mine.rules", text, &dialects, &mut passes).unwrap();
//! assert!(passes.infos().any(|pass| pass.name == "drop-prints"));
//! ```

mod catalogue;
mod check;
#[doc(hidden)]
pub mod checked;
mod engine;
mod eval;
mod expr;
#[doc(hidden)]
pub mod inspect;
mod load;
mod loops;
mod pass;
pub mod primitives;
mod rule;
mod set;
mod settings;
mod types;

pub use engine::{Application, Engine};
#[doc(hidden)]
pub use expr::ExprRule;
#[doc(hidden)]
pub use pass::pass_info;
pub use pass::register;
pub use rule::Rule;
#[doc(hidden)]
pub use rule::{Body, RuleFile};
pub use set::{RuleSet, embed};
pub use settings::Settings;
#[doc(hidden)]
pub use terrace_rules_syntax as syntax;
#[doc(inline)]
pub use terrace_rules_syntax::{Error, Span};
#[doc(hidden)]
pub use types::Ty;
