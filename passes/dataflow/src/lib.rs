//! Data-flow analyses from specifications, after Tjiang's Sharlit. It knows no dialect.
//!
//! | To keep | Implement | Solve with |
//! |---|---|---|
//! | a set of facts at each point | [`GenKill`] | [`solve`] or [`solve_by`] |
//! | any [`Lattice`] at each point | [`Dataflow`], and perhaps [`PathRules`] | [`solve`] or [`solve_by`] |
//! | one fact for each SSA value | [`SparseDataflow`] | [`solve_sparse`] |
//!
//! Analyses that read each other combine as a [`Product`] or a [`Chain`].

mod compose;
mod gen_kill;
mod graph;
mod lattice;
mod order;
mod paths;
mod points;
mod problem;
mod report;
mod solution;
mod solver;
mod sparse;
mod transfer;

pub use compose::{Chain, Product, Reads};
pub use gen_kill::{Facts, GenKill};
pub use graph::FlowGraph;
pub use lattice::{BitSet, Flat, Intersection, Key, Lattice, Map, Meet, Union};
pub use problem::{Dataflow, Direction, PathRules, Step};
pub use report::{Detail, Report};
pub use solution::{Cursor, Solution};
pub use solver::{Strategy, solve, solve_by};
pub use sparse::{Known, SparseDataflow, SparseSolution, solve_sparse};
pub use transfer::{Target, Transfer};

mod sealed {
    /// Keeps other crates from implementing a trait, so that it can gain methods.
    pub trait Sealed {}
}
