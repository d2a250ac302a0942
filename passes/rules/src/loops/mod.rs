//! The mechanics of the loop rules: new bounds, remainder loops, copies of a body, and versions of a nest.
//!
//! Nothing here asks whether a transformation keeps the dependences: the rules do.

mod arithmetic;
mod bounds;
mod coalesce;
mod counted;
mod discard;
mod distance;
mod distribute;
mod expr;
mod fuse;
mod guard;
mod hoist;
mod locality;
mod maps;
mod narrow;
mod nest;
mod parallel;
mod peel;
mod reindex;
mod temporary;
mod tile;
mod trip;
mod unroll;
mod version;
pub(crate) mod vocabulary;
mod wrap;

/// What an edit gives, or why it cannot be made. It may have been begun all the same.
type Attempt<T = ()> = Result<T, &'static str>;

/// How many trips a counted loop makes, if its bounds are constants or a constant distance apart.
pub(crate) fn trips(ir: &terrace_ir::Ir, op: terrace_ir::Op) -> Option<u128> {
    counted::Counted::of(ir, op)?.trips(ir)
}
