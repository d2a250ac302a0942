//! Running a pipeline.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::context::{Surroundings, map_nested};
use super::contract::Census;
use super::lowering::Planner;
use super::pipeline::{ANY, Instance, Step};
use super::{Anchor, Level, PassContext, PassInfo, Passes, Pipeline};
use crate::verify::verify_nested;
use crate::{AnyFunction, Diagnostic, Ir, Result, Severity, Symbols, Traits};

/// Passes that undo each other's work could otherwise be planned for ever.
const MAX_LOWERING_STEPS: usize = 100;

/// Watches each pass of a pipeline, on the operation that the pipeline gives it.
pub trait Instrument: Sync {
    /// Called before the pass runs.
    fn before_pass(&self, _pass: &PassInfo, _ir: &Ir) {}

    /// Called just before `after_pass`, with the pass's options as they were written, the time spent in it
    /// summed over threads, and its remarks.
    #[doc(hidden)]
    fn account(&self, _options: &str, _time: Duration, _remarks: &[Diagnostic]) {}

    /// Called once the pass has run and its result has been verified. An error stops the pipeline.
    fn after_pass(&self, _pass: &PassInfo, _ir: &Ir, _changed: bool) -> Result {
        Ok(())
    }

    /// Called in place of `after_pass` if the pass failed. The IR may not be valid.
    fn after_failure(&self, _pass: &PassInfo, _ir: &Ir) {}
}

/// Runs pipelines.
#[non_exhaustive]
pub struct PassManager<'a> {
    passes: &'a Passes,
    /// Whether functions are worked on in parallel. The result is the same either way.
    pub parallel: bool,
    /// Whether the IR and the pass's contract are checked after each pass that changes something.
    pub verify_each: bool,
    /// Whether the passes' remarks are kept.
    pub remarks: bool,
    /// Who watches the passes.
    pub instruments: Vec<&'a dyn Instrument>,
}

/// The diagnostics so far say why.
struct Failed;

type Status = std::result::Result<(), Failed>;

/// Where in the IR a part of a pipeline runs.
struct Site<'a> {
    ir: &'a mut Ir,
    symbols: Option<&'a Symbols<'a>>,
    diagnostics: &'a mut Vec<Diagnostic>,
    /// How many steps of the pipeline follow this part.
    steps_after: usize,
}

impl Site<'_> {
    fn report(&mut self, errors: impl IntoIterator<Item = Diagnostic>) -> Status {
        let count = self.diagnostics.len();
        self.diagnostics.extend(errors);
        if self.diagnostics.len() == count { Ok(()) } else { Err(Failed) }
    }

    fn survey(&mut self, instance: &Instance) -> Status {
        let is_wanted = instance.pass.has_survey() && self.ir.has(self.ir.root(), Traits::SYMBOL_TABLE);
        if is_wanted { self.report(instance.pass.survey(self.ir).err()) } else { Ok(()) }
    }
}

impl<'a> PassManager<'a> {
    /// A manager that uses threads and verifies after each pass.
    pub fn new(passes: &'a Passes) -> Self {
        Self { passes, parallel: true, verify_each: true, remarks: false, instruments: Vec::new() }
    }

    /// Checks, without running anything, that each pass accepts what those before it may make of `ir`.
    pub fn check(&self, pipeline: &Pipeline, ir: &Ir) -> crate::Result {
        if !pipeline.has_demands() {
            return Ok(());
        }
        Census::of(ir, true).check_pipeline(pipeline, self.passes, ir.context())
    }

    /// Checks the pipeline's contracts against `ir`, which must be valid, and runs it. It gives the
    /// remarks, in an order that does not depend on threads; if it failed, errors are among them.
    pub fn run(
        &self,
        pipeline: &Pipeline,
        ir: &mut Ir,
    ) -> std::result::Result<Vec<Diagnostic>, Vec<Diagnostic>> {
        let mut diagnostics = Vec::new();
        self.check(pipeline, ir).map_err(|error| vec![error])?;
        let status = self.steps(
            &pipeline.steps,
            &mut Site { ir, symbols: None, diagnostics: &mut diagnostics, steps_after: 0 },
        );
        debug_assert_eq!(
            status.is_err(),
            diagnostics.iter().any(|found| found.severity() == Severity::Error)
        );
        if status.is_ok() { Ok(diagnostics) } else { Err(diagnostics) }
    }

    fn steps(&self, steps: &[Step], site: &mut Site<'_>) -> Status {
        // Unless someone is watching, a function goes through a run of passes while it is in the cache.
        let is_local = |step: &Step| matches!(step, Step::Pass(pass) if pass.info.anchor != Anchor::Module);
        let surveys = |step: &Step| matches!(step, Step::Pass(instance) if instance.pass.has_survey());
        site.steps_after += steps.len();
        for run in steps.chunk_by(|first, second| {
            self.instruments.is_empty() && is_local(first) && is_local(second) && !surveys(second)
        }) {
            site.steps_after -= run.len();
            match run {
                [Step::Pass(instance)] => self.watched(instance, site)?,
                [Step::Nested(anchor, inner)] => self.nested_pipeline(anchor, inner, site)?,
                [Step::LowerTo(level, chosen)] => self.lower(*level, chosen, site)?,
                _ => {
                    let passes = run
                        .iter()
                        .filter_map(|step| if let Step::Pass(pass) = step { Some(pass) } else { None });
                    self.local_passes(&passes.collect::<Vec<_>>(), site)?;
                }
            }
        }
        Ok(())
    }

    fn nested_pipeline(&self, anchor: &str, inner: &Pipeline, site: &mut Site<'_>) -> Status {
        if anchor != ANY
            && !site.ir.context().registry().op_def(anchor).is_some_and(|def| def.has(Traits::ISOLATED))
        {
            let message =
                format_args!("a pipeline cannot run on '{anchor}': it is not a known isolated operation");
            return site.report([Diagnostic::error(site.ir.location(site.ir.root()), message)]);
        }
        for step in &inner.steps {
            if let Step::Pass(instance) = step {
                site.survey(instance)?;
            }
        }
        let parallel = self.parallel && self.instruments.is_empty();
        let is_anchor = |ir: &Ir| anchor == ANY || anchor == ir.name(ir.root());
        in_nested(site, parallel, is_anchor, |site| self.steps(&inner.steps, site))
    }

    fn lower(&self, level: Level, chosen: &Mutex<Vec<Arc<Instance>>>, site: &mut Site<'_>) -> Status {
        let planner = Planner::new(level, self.passes, site.ir.context());
        for _ in 0..MAX_LOWERING_STEPS {
            let info = match planner.next(&Census::of(site.ir, true)) {
                Ok(Some(info)) => info,
                Ok(None) => match planner.further_pass(site.ir) {
                    Some(info) => info,
                    None => return Ok(()),
                },
                Err(errors) => return site.report(errors),
            };
            let mut chosen = chosen.lock().unwrap_or_else(PoisonError::into_inner);
            let instance =
                chosen.iter().find(|instance| instance.info.name == info.name).cloned().unwrap_or_else(
                    || {
                        let instance =
                            Instance::new(self.passes, info.name, "").expect("a pass needs no options");
                        chosen.push_mut(Arc::new(instance)).clone()
                    },
                );
            drop(chosen);
            self.watched(&instance, site)?;
        }
        let message =
            format_args!("lowering to {} has not ended after {MAX_LOWERING_STEPS} passes", level.name);
        site.report([Diagnostic::error(site.ir.location(site.ir.root()), message)])
    }

    fn watched(&self, instance: &Instance, site: &mut Site<'_>) -> Status {
        let (info, version) = (instance.info, site.ir.version());
        let (spent, said) = (instance.nanoseconds.load(Ordering::Relaxed), site.diagnostics.len());
        self.instruments.iter().for_each(|instrument| instrument.before_pass(info, site.ir));
        let status = match info.anchor {
            Anchor::Module if !site.ir.has(site.ir.root(), Traits::SYMBOL_TABLE) => {
                let message =
                    format_args!("pass '{}' runs on modules, so it cannot be nested in this", info.name);
                site.report([Diagnostic::error(site.ir.location(site.ir.root()), message)])
            }
            Anchor::Module => site.survey(instance).and_then(|()| self.one_pass(instance, site, 0)),
            Anchor::Function | Anchor::Any => self.local_passes(&[instance], site),
        };
        if status.is_err() {
            self.instruments.iter().for_each(|instrument| instrument.after_failure(info, site.ir));
            return status;
        }
        let time = Duration::from_nanos(instance.nanoseconds.load(Ordering::Relaxed) - spent);
        for instrument in &self.instruments {
            instrument.account(&instance.options, time, &site.diagnostics[said..]);
        }
        let changed = site.ir.version() != version;
        let outcome =
            self.instruments.iter().try_for_each(|instrument| instrument.after_pass(info, site.ir, changed));
        site.report(outcome.err())
    }

    fn local_passes(&self, instances: &[&Instance], site: &mut Site<'_>) -> Status {
        instances.iter().try_for_each(|instance| site.survey(instance))?;
        in_nested(site, self.parallel, |_| true, |site| self.local_passes(instances, site))?;
        let ir = &*site.ir;
        let is_function = AnyFunction::of(ir, ir.root()).is_some();
        if ir.children(ir.root()).next().is_none() {
            return Ok(());
        }
        let mut applicable = instances
            .iter()
            .zip((0..instances.len()).rev())
            .filter(|(instance, _)| is_function || instance.info.anchor == Anchor::Any);
        applicable.try_for_each(|(instance, rest_of_run)| self.one_pass(instance, site, rest_of_run))
    }

    fn one_pass(&self, instance: &Instance, site: &mut Site<'_>, rest_of_run: usize) -> Status {
        let info = instance.info;
        let _span = tracing::info_span!("pass", name = info.name).entered();
        let deep = info.anchor == Anchor::Module;
        let before = (self.verify_each && !info.contract.is_vacuous()).then(|| Census::of(site.ir, deep));
        site.report(before.as_ref().and_then(|before| before.check_input(info, self.passes).err()))?;

        let (version, start) = (site.ir.version(), Instant::now());
        let surroundings = Surroundings {
            info,
            passes: self.passes,
            symbols: site.symbols,
            parallel: self.parallel,
            keeps_remarks: self.remarks,
        };
        let mut cx = PassContext::new(site.ir, surroundings);
        let outcome = instance.pass.run(&mut cx);
        site.diagnostics.append(&mut cx.remarks);
        instance.nanoseconds.fetch_add(start.elapsed().as_nanos() as u64, Ordering::Relaxed);
        site.report(outcome.err())?;

        let changed = site.ir.version() != version;
        if self.verify_each && changed {
            let blame = format!("pass '{}' left the IR in this state", info.name);
            let root = site.ir.location(site.ir.root());
            let errors = verify_nested(site.ir, site.symbols, self.parallel);
            site.report(errors.into_iter().map(|error| error.with_note(root, &blame)))?;
        }
        if let Some(before) = &before {
            let after = changed.then(|| Census::of(site.ir, deep));
            site.report(after.as_ref().unwrap_or(before).check_output(info, before).err())?;
        }
        if changed {
            site.ir.collect_garbage(rest_of_run + site.steps_after);
        }
        Ok(())
    }
}

fn in_nested(
    site: &mut Site<'_>,
    parallel: bool,
    wanted: impl Fn(&Ir) -> bool,
    work: impl Fn(&mut Site<'_>) -> Status + Sync,
) -> Status {
    let steps_after = site.steps_after;
    let outcomes = map_nested(site.ir, site.symbols, parallel, wanted, |ir, symbols| {
        let mut diagnostics = Vec::new();
        (work(&mut Site { ir, symbols, diagnostics: &mut diagnostics, steps_after }), diagnostics)
    });
    let mut status = Ok(());
    for (outcome, diagnostics) in outcomes {
        site.diagnostics.extend(diagnostics);
        status = status.and(outcome);
    }
    status
}
