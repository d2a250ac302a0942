//! What Terrace's own crates and macros need of this one. It is not part of the API, and may change in any
//! release. The same holds for each method that is marked `#[doc(hidden)]`.

pub use crate::definition::spec;
// If this were only deeper in a hidden module, rustc would tell an author that every interface is sealed.
pub use crate::definition::spec::Lists;
pub use crate::diagnostic::{did_you_mean, nearest_name};
pub use crate::interfaces::AnyVerify;
pub use crate::panics::contain_panic;
pub use crate::parametric::ParametricDef;
pub use crate::pass::erased::{LoadedPass, Statistic};
pub use crate::registry::DialectMember;
pub use crate::text::op_parser::survey;
pub use crate::text::op_printer::{Part, print_outline};

pub mod handshake {
    //! How a tool and a plugin check that they match.

    pub use crate::plugin::handshake::{Handshake, HostAllocator, Refusal, SYMBOL};
}
