//! What the passes of a pipeline did and how long they took.

use std::fmt::Write;
use std::sync::PoisonError;
use std::sync::atomic::Ordering;
use std::time::Duration;

use super::pipeline::{Instance, Step};
use super::{OpSet, Pipeline, Statistic};

impl Pipeline {
    fn for_each_instance(&self, visit: &mut impl FnMut(&Instance)) {
        for step in &self.steps {
            match step {
                Step::Pass(instance) => visit(instance),
                Step::Nested(_, inner) => inner.for_each_instance(visit),
                Step::LowerTo(_, chosen) => {
                    chosen
                        .lock()
                        .unwrap_or_else(PoisonError::into_inner)
                        .iter()
                        .for_each(|instance| visit(instance));
                }
            }
        }
    }

    /// Whether any of its passes could refuse an input.
    pub(super) fn has_demands(&self) -> bool {
        let mut found = false;
        self.for_each_instance(&mut |instance| {
            found |= !matches!(instance.info.contract.accepts, OpSet::AllBut([]))
        });
        found
    }

    /// Each pass's name and the time spent in it so far, summed over threads.
    pub fn times(&self) -> Vec<(&'static str, Duration)> {
        let mut times = Vec::new();
        self.for_each_instance(&mut |instance| {
            times.push((
                instance.info.name,
                Duration::from_nanos(instance.nanoseconds.load(Ordering::Relaxed)),
            ));
        });
        times
    }

    /// A table of each pass's [`Counter`](super::Counter)s.
    #[doc(hidden)]
    pub fn statistics(&self) -> String {
        let mut table = String::new();
        self.for_each_instance(&mut |instance| {
            let _ = writeln!(table, "{}", instance.info.name);
            for Statistic { name, doc, value } in instance.pass.statistics() {
                let _ = writeln!(table, "  (S) {value} {name} - {doc}");
            }
        });
        table
    }
}
