//! Range checks: putting them in, and taking them out again where they cannot fail.

mod branches;
mod conditions;
mod formula;
mod guard;
mod implied;
mod insert;
mod linear;
mod optimize;
mod rehearsal;
mod slack;

pub(crate) use insert::InsertRangeChecks;
pub(crate) use optimize::OptimizeRangeChecks;
