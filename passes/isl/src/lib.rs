//! A safe wrapper of isl, the integer set library.
//!
//! This crate is internal to Terrace: its API may change in any release.
//!
//! Objects are immutable, and cheap to clone. As in isl, a failure (bad text, spaces that do not match, a
//! spent budget) gives a *failed* object, and all that is made from one has failed too. So operations
//! chain freely, and only a question returns a [`Result`].
//!
//! ```
//! use terrace_isl::{Context, Set};
//!
//! let isl = Context::with_budget(10_000);
//! let even_and_odd = Set::parse(&isl, "{ [i, j, k] : i = 2j and i = 2k + 1 }");
//! assert_eq!(even_and_odd.is_empty(), Ok(true));
//! ```

#![allow(unsafe_code, reason = "this crate is where isl is called")]

#[macro_use]
mod object;

mod context;
mod functions;
mod maps;
mod rows;
mod schedule;
mod sets;

pub use context::{Context, Error, Result};
pub use functions::{Aff, MultiAff, PwMultiAff, Val};
pub use maps::{Map, UnionMap};
pub use object::Dim;
pub use schedule::{Schedule, ScheduleConstraints};
pub use sets::{BasicSet, Set, UnionSet};
