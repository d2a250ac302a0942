//! Passes as a pipeline holds them: behind one trait, whether a Rust type declares them or a file does.

use super::{Counter, Pass, PassContext, PassInfo};
use crate::{Diagnostic, Ir, Result};

#[allow(missing_docs, reason = "only the macros name these")]
pub struct Statistic {
    pub name: &'static str,
    pub doc: &'static str,
    pub value: u64,
}

/// A pass that no Rust type declares, such as one read from a file. Add it with [`Passes::put`](super::Passes::put).
pub trait LoadedPass: Send + Sync {
    /// As [`Pass::SURVEY`].
    fn survey(&self, module: &Ir);

    /// As [`Pass::run`].
    fn run(&self, cx: &mut PassContext<'_>) -> Result;

    /// The name, the manual entry and the count of each of its statistics.
    fn counters(&self) -> Vec<(&'static str, &'static str, &Counter)>;
}

pub(super) trait DynPass: Send + Sync {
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
