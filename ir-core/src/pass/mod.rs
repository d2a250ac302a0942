//! Passes: declaring them, arranging them in pipelines, and running those.

mod context;
mod contract;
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

use crate::{Diagnostic, Ir, Result};

/// What a pass is run on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
pub struct PassInfo {
    /// Its flag, without the dashes.
    pub name: &'static str,
    /// The name of its type, which heads dumps of the IR.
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

#[doc(hidden)]
pub struct Statistic {
    pub name: &'static str,
    pub doc: &'static str,
    pub value: u64,
}

/// A pass that no Rust type declares, such as one read from a file. Add it with [`Passes::put`].
pub trait LoadedPass: Send + Sync {
    /// As [`Pass::SURVEY`].
    fn survey(&self, module: &Ir);

    /// As [`Pass::run`].
    fn run(&self, cx: &mut PassContext<'_>) -> Result;

    /// The name, the manual entry and the count of each of its statistics.
    fn counters(&self) -> Vec<(&'static str, &'static str, &Counter)>;
}

trait DynPass: Send + Sync {
    fn run(&self, cx: &mut PassContext<'_>) -> Result;
    fn statistics(&self) -> Vec<Statistic>;
    fn has_survey(&self) -> bool;
    fn survey(&self, module: &Ir) -> Result;
}

impl<P: Pass> DynPass for P {
    /// This is compiled into the pass's own library, which is where its panic must be caught.
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        contained(P::INFO, cx.location(cx.root()), || Pass::run(self, cx))
    }

    fn has_survey(&self) -> bool {
        P::SURVEY.is_some()
    }

    fn survey(&self, module: &Ir) -> Result {
        contained(P::INFO, module.location(module.root()), || {
            P::SURVEY.inspect(|survey| survey(module));
            Ok(())
        })
    }

    fn statistics(&self) -> Vec<Statistic> {
        self.counters()
    }
}

impl DynPass for (&'static PassInfo, Box<dyn LoadedPass>) {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        contained(self.0, cx.location(cx.root()), || self.1.run(cx))
    }

    fn has_survey(&self) -> bool {
        true
    }

    fn survey(&self, module: &Ir) -> Result {
        contained(self.0, module.location(module.root()), || {
            self.1.survey(module);
            Ok(())
        })
    }

    fn statistics(&self) -> Vec<Statistic> {
        let counters = self.1.counters().into_iter();
        counters.map(|(name, doc, counter)| Statistic { name, doc, value: counter.get() }).collect()
    }
}

fn contained(info: &PassInfo, location: crate::Location, work: impl FnOnce() -> Result) -> Result {
    crate::contain_panic(work).unwrap_or_else(|text| {
        Err(Diagnostic::error(location, format_args!("pass '{}' panicked: {text}", info.name)))
    })
}
