//! Passes that evaluate expressions and loads less often, or in fewer places.

mod flags;
mod gvn;
mod hoist;
mod invariants;
mod lazy;
mod motion;

pub(crate) use gvn::Gvn;
pub(crate) use hoist::Hoist;
pub(crate) use invariants::LoopInvariantCodeMotion;
pub(crate) use lazy::LazyCodeMotion;
