//! Progress, on standard error: a bar on a terminal, and otherwise a line now and then.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};
use terrace_opt::output::say;

const SECONDS_PER_LINE: u64 = 10;
const BAR_STEPS: u64 = 1000;

pub(crate) struct Progress {
    bar: ProgressBar,
    start: Instant,
    lines: AtomicU64,
}

impl Progress {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{elapsed_precise} {wide_bar} {percent}% {msg}");
        let bar = ProgressBar::new(BAR_STEPS).with_style(style.expect("the template is well formed"));
        Self { bar, start: Instant::now(), lines: AtomicU64::new(0) }
    }

    pub fn elapsed(&self) -> std::time::Duration {
        self.start.elapsed()
    }

    /// `done` is a share of the whole.
    pub fn show(&self, done: f64, message: String) {
        let seconds = self.elapsed().as_secs();
        let lines_due = seconds / SECONDS_PER_LINE;
        if self.bar.is_hidden() && self.lines.swap(lines_due, Relaxed) < lines_due {
            say(format_args!("after {seconds}s, {message}\n"));
        }
        self.bar.set_position((done * BAR_STEPS as f64) as u64);
        self.bar.set_message(message);
    }

    /// Writes a line that stays.
    pub fn announce(&self, line: &str) {
        self.bar.suspend(|| say(format_args!("{line}\n")));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
