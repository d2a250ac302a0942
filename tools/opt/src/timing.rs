//! `--mlir-timing`.

use std::fmt::Write;
use std::time::{Duration, Instant};

/// The wall time of each stage of a run.
pub(crate) struct Timing {
    start: Instant,
    stages: Vec<(&'static str, Duration)>,
}

pub(crate) const PASSES: &str = "Passes";

impl Timing {
    pub(crate) fn start() -> Self {
        Self { start: Instant::now(), stages: Vec::new() }
    }

    pub(crate) fn measure<T>(&mut self, stage: &'static str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let done = work();
        match self.stages.iter_mut().find(|(name, _)| *name == stage) {
            Some((_, total)) => *total += start.elapsed(),
            None => self.stages.push((stage, start.elapsed())),
        }
        done
    }

    /// The report. The time of a pass is summed over threads, so may be more than that of its stage.
    pub(crate) fn report(&self, passes: &[(&str, Duration)]) -> String {
        let total = self.start.elapsed();
        let mut text = banner("Execution time report");
        let _ = writeln!(
            text,
            "  Total Execution Time: {:.4} seconds\n\n  ----Wall Time----  ----Name----",
            total.as_secs_f64()
        );
        let mut row = |indent: &str, name: &str, time: Duration| {
            let _ = writeln!(
                text,
                "  {:8.4} ({:5.1}%)  {indent}{name}",
                time.as_secs_f64(),
                100.0 * time.div_duration_f64(total)
            );
        };
        for &(stage, time) in &self.stages {
            row("", stage, time);
            passes.iter().filter(|_| stage == PASSES).for_each(|&(name, time)| row("  ", name, time));
        }
        row("", "Total", total);
        text
    }
}

pub(crate) fn banner(title: &str) -> String {
    let rule = format!("==={}===", "-".repeat(73));
    format!("{rule}\n{}\n{rule}\n", format!("{:^79}", format!("... {title} ...")).trim_end())
}
