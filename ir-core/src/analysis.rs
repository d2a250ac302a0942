//! Facts computed from an [`Ir`] and kept until an edit could change them.

use std::any::Any;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::{Dominators, Ir};

/// Something worked out from an [`Ir`]. Ask for it with [`Ir::analysis`].
pub trait Analysis: Send + Sync + Sized + 'static {
    /// What it is cached under.
    const NAME: &'static str;

    /// Whether it depends only on regions, blocks and branches, and so survives other edits.
    const CONTROL_FLOW_ONLY: bool = false;

    /// Works it out. It may ask for other analyses.
    fn compute(ir: &Ir) -> Self;
}

impl Analysis for Dominators {
    const NAME: &'static str = "dominators";
    const CONTROL_FLOW_ONLY: bool = true;

    fn compute(ir: &Ir) -> Self {
        Self::new(ir)
    }
}

struct Entry {
    name: &'static str,
    version: u64,
    value: Arc<dyn Any + Send + Sync>,
}

#[derive(Default)]
pub(crate) struct AnalysisCache(Mutex<Vec<Entry>>);

impl AnalysisCache {
    fn entries(&self) -> MutexGuard<'_, Vec<Entry>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Clone for AnalysisCache {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Ir {
    /// The analysis of this `Ir` as it is now, computed only if it has changed since last asked.
    pub fn analysis<A: Analysis>(&self) -> Arc<A> {
        if let Some(found) = self.cached_analysis() {
            return found;
        }
        let value = tracing::debug_span!("analysis", name = A::NAME).in_scope(|| Arc::new(A::compute(self)));
        let mut entries = self.analyses().entries();
        entries.retain(|entry| entry.name != A::NAME);
        entries.push(Entry { name: A::NAME, version: self.version_for::<A>(), value: value.clone() });
        value
    }

    /// The analysis of this `Ir` as it is now, if it has been computed.
    pub fn cached_analysis<A: Analysis>(&self) -> Option<Arc<A>> {
        let is_current = |entry: &&Entry| entry.name == A::NAME && entry.version == self.version_for::<A>();
        let cached = self.analyses().entries().iter().find(is_current)?.value.clone();
        // An entry left by a plugin's own copy of `A` is not trusted to have this one's layout.
        cached.downcast().ok()
    }

    fn version_for<A: Analysis>(&self) -> u64 {
        if A::CONTROL_FLOW_ONLY { self.control_flow_version() } else { self.version() }
    }
}
