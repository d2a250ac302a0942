//! Passes: declaring them, arranging them in pipelines, and running those.

mod context;
mod contract;
pub(crate) mod erased;
mod lowering;
mod manager;
mod options;
mod pipeline;
mod registry;
mod report;

use std::sync::atomic::{AtomicU64, Ordering};

pub use context::PassContext;
pub use contract::{Contract, OpSet};
pub use lowering::Level;
pub use manager::{Instrument, PassManager};
pub use options::{OptionInfo, OptionValue};
pub use pipeline::{Pipeline, PipelineError};
pub use registry::Passes;

use self::erased::{DynPass, Statistic};
use crate::{Ir, Result};

/// What a pass is run on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Anchor {
    /// A whole module. The pass may change any symbol.
    Module,
    /// Each function, in parallel. The pass must leave its name and signature alone.
    Function,
    /// Each isolated operation, as for `Function`: so also the operations directly in a module.
    Any,
}

/// What [`pass`](macro@crate::pass) declares about a pass.
#[derive(Debug)]
#[non_exhaustive]
pub struct PassInfo {
    /// Its flag, without the dashes.
    pub name: &'static str,
    /// The name of its type, which heads dumps of the IR.
    #[doc(hidden)]
    pub type_name: &'static str,
    /// Its manual entry. The first paragraph is its summary.
    pub doc: &'static str,
    /// What it is run on.
    pub anchor: Anchor,
    /// Whether it may rely on knowing every use of a private symbol, and so change what that alone does.
    pub interprocedural: bool,
    /// The operations it accepts, removes and produces.
    pub contract: Contract,
    /// Its options.
    pub options: &'static [OptionInfo],
}

impl PassInfo {
    #[doc(hidden)]
    pub const fn new(
        [name, type_name, doc]: [&'static str; 3],
        anchor: Anchor,
        interprocedural: bool,
        [accepts, removes, produces]: [OpSet; 3],
        options: &'static [OptionInfo],
    ) -> Self {
        let contract = Contract { accepts, removes, produces };
        Self { name, type_name, doc, anchor, interprocedural, contract, options }
    }

    /// The first paragraph of its manual entry, on one line.
    pub fn summary(&self) -> String {
        self.doc.split("\n\n").next().unwrap_or_default().replace('\n', " ")
    }
}

/// The declaration of a pass. Implement it with [`pass`](macro@crate::pass).
pub trait Declared: Default + Send + Sync + 'static {
    /// What it declares.
    const INFO: &'static PassInfo;

    #[doc(hidden)]
    fn set_option(&mut self, name: &str, text: &str) -> std::result::Result<(), String>;

    #[doc(hidden)]
    fn counters(&self) -> Vec<Statistic>;
}

/// Looks at a whole module, with the bodies of its functions.
pub type Survey = fn(&Ir);

/// A transformation or a check.
pub trait Pass: Declared {
    /// Called on each module before the pass runs on what is in it. Functions are worked on in parallel and
    /// cannot see each other's bodies, so this is where to ask for an [`Analysis`](crate::Analysis) of the
    /// module. `run` finds it with [`Ir::cached_analysis`] on the `Ir` of [`PassContext::symbols`].
    ///
    /// A nested pipeline is surveyed once, so the facts must stay true as functions are optimised.
    const SURVEY: Option<Survey> = None;

    /// Runs on one isolated operation, the root of `cx`. An error stops the pipeline.
    fn run(&self, cx: &mut PassContext<'_>) -> Result;
}

/// A field of a pass that counts something for `--mlir-pass-statistics`.
#[derive(Debug, Default)]
pub struct Counter(AtomicU64);

impl Counter {
    /// Counts `amount` more.
    pub fn add(&self, amount: usize) {
        self.0.fetch_add(amount as u64, Ordering::Relaxed);
    }

    /// The count so far.
    pub fn get(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }
}
