//! The instrument that turns a pipeline's passes into steps.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use terrace_ir::pass::{Instrument, PassInfo};
use terrace_ir::{Diagnostic, Ir, Location, Op, Result, Rewriter};

use crate::Recorder;
use crate::timeline::Step;

/// Tells the isolated operations of a module apart.
type BodyName = (Option<&'static str>, Location);
type Bodies = FxHashMap<BodyName, Ir>;

/// Watches one run of a pipeline. Call [`finish`](Self::finish) when it has ended.
pub struct Watch<'a> {
    recorder: &'a Recorder,
    module_address: usize,
    state: Mutex<State>,
}

/// A nested pipeline takes each function through all its passes in turn. The report shows it the other way
/// round, a pass at a time over the whole module.
#[derive(Default)]
struct State {
    current: Step,
    /// How many nested passes each body has been through.
    progress: FxHashMap<BodyName, usize>,
    /// By position and name, each nested pass and the bodies as it changed them.
    nested: IndexMap<(usize, &'static str), (Step, Bodies)>,
}

impl<'a> Watch<'a> {
    pub(crate) fn new(recorder: &'a Recorder, module: &Ir) -> Self {
        Self { recorder, module_address: std::ptr::from_ref(module).addr(), state: Mutex::default() }
    }

    /// Records the passes that ran nested, and are still waiting.
    pub fn finish(&self, module: &Ir) {
        let State { nested, .. } = std::mem::take(&mut *self.state());
        for (step, mut bodies) in nested.into_values() {
            let changed = (!bodies.is_empty()).then(|| {
                let mut copy = self.recorder.last_module();
                substitute(&mut Rewriter::new(&mut copy), &mut bodies);
                copy
            });
            self.recorder.add(&step, changed.as_ref());
        }
        self.recorder.accept(module);
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn is_module(&self, ir: &Ir) -> bool {
        std::ptr::from_ref(ir).addr() == self.module_address
    }
}

impl Instrument for Watch<'_> {
    fn before_pass(&self, _: &PassInfo, ir: &Ir) {
        if self.is_module(ir) {
            self.finish(ir);
        }
    }

    fn account(&self, options: &str, time: Duration, remarks: &[Diagnostic]) {
        self.state().current = Step {
            options: options.to_owned(),
            time: Some(time),
            remarks: remarks.to_vec(),
            ..Step::default()
        };
    }

    fn after_pass(&self, pass: &PassInfo, ir: &Ir, changed: bool) -> Result {
        let State { current, progress, nested } = &mut *self.state();
        let mut step =
            Step { name: pass.name.to_owned(), summary: pass.summary(), ..std::mem::take(current) };
        if self.is_module(ir) {
            self.recorder.add(&step, changed.then_some(ir));
            return Ok(());
        }
        let (name, time, remarks) = (name_of(ir), step.time.take(), std::mem::take(&mut step.remarks));
        let position = *progress.entry(name).and_modify(|position| *position += 1).or_default();
        let (total, bodies) = nested.entry((position, pass.name)).or_insert((step, FxHashMap::default()));
        total.time = Some(total.time.unwrap_or_default() + time.unwrap_or_default());
        total.remarks.extend(remarks);
        bodies.extend(changed.then(|| (name, ir.clone())));
        Ok(())
    }
}

fn name_of(body: &Ir) -> BodyName {
    (body.symbol_name(body.root()), body.location(body.root()))
}

fn substitute(rewriter: &mut Rewriter<'_>, bodies: &mut Bodies) {
    let named = |op| Some((op, name_of(rewriter.nested(op)?)));
    let isolated: Vec<(Op, BodyName)> = rewriter.descendants(rewriter.root()).filter_map(named).collect();
    for (op, name) in isolated {
        match bodies.remove(&name) {
            Some(body) => rewriter.replace_nested(op, body),
            None => rewriter.edit_nested(op, |inner| substitute(inner, bodies)),
        }
    }
}
