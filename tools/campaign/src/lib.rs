//! Compares the interpreter, each pass, random orders of passes and native code on random programs.
//!
//! ```
//! use terrace_campaign::Campaign;
//!
//! let mut campaign = Campaign::default();
//! campaign.count = Some(2);
//! let report = campaign.run(terrace_opt::Toolkit::standard(), &|_| {})?;
//! assert!(report.findings.is_empty(), "{report}");
//! # Ok::<(), std::io::Error>(())
//! ```

mod examine;
mod journal;
mod process;
mod report;
mod trials;

use std::num::NonZero;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{io, thread};

pub use report::{Finding, Report};
#[doc(inline)]
pub use terrace_generate::Kind;
use terrace_ir::Context;
use terrace_ir::pass::{Passes, Pipeline};
use terrace_opt::Toolkit;

use crate::examine::Examiner;

/// What to test, and for how long. The default is 100 programs, on every core.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Campaign {
    /// The seed of the first program. The others follow it.
    pub seed: u64,
    /// About how many statements each program has.
    pub size: u32,
    /// What the programs hold.
    pub kind: Kind,
    /// How many programs to test.
    pub count: Option<u64>,
    /// How long to go on starting programs.
    pub duration: Option<Duration>,
    /// How many findings are enough to stop at.
    pub max_findings: usize,
    /// How many programs to test at a time.
    pub jobs: NonZero<usize>,
    /// The passes to test alone and in random orders. If there are none, and no pipelines, all are tested.
    pub passes: Vec<String>,
    /// Pipelines to test alone and in random orders, each as for `--pass-pipeline`.
    pub pipelines: Vec<String>,
    /// How many random orders of passes to try on each program.
    pub orders: u32,
    /// Which levels each program is compiled to native code at.
    pub native: Native,
    /// How many threads share each parallel loop at `-O0` to `-O3`, however small it is.
    pub threads: u32,
    /// After how many seconds a trial counts as hung.
    pub timeout_seconds: NonZero<u32>,
    /// The folder to save reproducers in. It is made when there is one to save.
    pub reproducers: Option<PathBuf>,
}

/// Which levels each program is compiled to native code at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Native {
    /// None, which is much the fastest way to test passes.
    Never,
    /// The level that is its seed modulo 4.
    InTurn,
    /// All four.
    EveryLevel,
}

impl Default for Campaign {
    fn default() -> Self {
        Self {
            seed: 0,
            size: terrace_generate::DEFAULT_SIZE,
            kind: Kind::Mixed,
            count: Some(100),
            duration: None,
            max_findings: 100,
            jobs: thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN),
            passes: Vec::new(),
            pipelines: Vec::new(),
            orders: 2,
            native: Native::InTurn,
            threads: 1,
            timeout_seconds: const { NonZero::new(20).unwrap() },
            reproducers: None,
        }
    }
}

impl Campaign {
    /// Tests the toolkit's passes, and shows `watch` the report so far after each program.
    ///
    /// Each program is tested in a forked process, so no other thread may be inside LLVM meanwhile.
    pub fn run(&self, toolkit: Toolkit, watch: &(dyn Fn(&Report) + Sync)) -> io::Result<Report> {
        let tested = self.tested_passes(&toolkit.passes)?;
        let context = Context::new(toolkit.dialects);
        let examiner = Examiner { campaign: self, context, passes: &toolkit.passes, tested: &tested };
        let report = Mutex::new(Report::new(&tested, &self.pipelines));
        let (start, started, is_over) = (Instant::now(), AtomicU64::new(0), AtomicBool::new(false));
        let next_seed = || {
            let number = started.fetch_add(1, Relaxed);
            let goes_on = !is_over.load(Relaxed)
                && self.count.is_none_or(|count| number < count)
                && self.duration.is_none_or(|duration| start.elapsed() < duration);
            goes_on.then(|| self.seed.wrapping_add(number))
        };
        let work = || -> io::Result<()> {
            while let Some(seed) = next_seed() {
                let events = examiner.examine(seed)?;
                let mut report = report.lock().unwrap_or_else(PoisonError::into_inner);
                report.add(seed, events, self.reproducers.as_deref())?;
                is_over.fetch_or(report.findings.len() >= self.max_findings, Relaxed);
                watch(&report);
            }
            Ok(())
        };
        thread::scope(|scope| {
            let spawn = |_| {
                thread::Builder::new()
                    .stack_size(terrace_ir::STACK_SIZE)
                    .spawn_scoped(scope, || work().inspect_err(|_| is_over.store(true, Relaxed)))
            };
            let workers = (0..self.jobs.get()).map(spawn).collect::<io::Result<Vec<_>>>();
            let workers = workers.inspect_err(|_| is_over.store(true, Relaxed))?;
            workers
                .into_iter()
                .try_for_each(|it| it.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })?;
        let mut report = report.into_inner().unwrap_or_else(PoisonError::into_inner);
        report.findings.sort_by_key(|finding| finding.seed);
        Ok(report)
    }

    fn tests_everything(&self) -> bool {
        self.passes.is_empty() && self.pipelines.is_empty()
    }

    fn tested_passes(&self, passes: &Passes) -> io::Result<Vec<&'static str>> {
        let named = self.passes.iter().map(|name| Pipeline::default().append(passes, name, ""));
        let spelt = self.pipelines.iter().map(|text| Pipeline::default().append_text(passes, text));
        named
            .chain(spelt)
            .try_for_each(|read| read.map_err(|error| io::Error::new(io::ErrorKind::InvalidInput, error)))?;
        let is_tested = |name: &&str| self.tests_everything() || self.passes.iter().any(|it| it == name);
        Ok(passes.infos().map(|info| info.name).filter(is_tested).collect())
    }
}
