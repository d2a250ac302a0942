//! A campaign's progress, on standard error: a bar on a terminal, and otherwise a line now and then.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};
use terrace_campaign::{Campaign, Report};
use terrace_opt::output::say;

const SECONDS_PER_LINE: u64 = 10;
const BAR_STEPS: u64 = 1000;

pub(super) struct Progress<'a> {
    campaign: &'a Campaign,
    bar: ProgressBar,
    start: Instant,
    lines: AtomicU64,
}

impl<'a> Progress<'a> {
    pub fn new(campaign: &'a Campaign) -> Self {
        let style = ProgressStyle::with_template("{elapsed_precise} {wide_bar} {percent}% {msg}");
        let bar = ProgressBar::new(BAR_STEPS).with_style(style.expect("the template is well formed"));
        Self { campaign, bar, start: Instant::now(), lines: AtomicU64::new(0) }
    }

    pub fn show(&self, report: &Report) {
        let elapsed = self.start.elapsed();
        let by_count = self.campaign.count.map_or(0.0, |count| report.programs as f64 / count as f64);
        let by_time = self.campaign.duration.map_or(0.0, |duration| elapsed.div_duration_f64(duration));
        let rate = report.programs as f64 / elapsed.as_secs_f64();
        let message =
            format!("programs: {} ({rate:.1}/s), findings: {}", report.programs, report.findings.len());
        let lines_due = elapsed.as_secs() / SECONDS_PER_LINE;
        if self.bar.is_hidden() && self.lines.swap(lines_due, Relaxed) < lines_due {
            say(format_args!("after {}s, {message}\n", elapsed.as_secs()));
        }
        self.bar.set_position((by_count.max(by_time) * BAR_STEPS as f64) as u64);
        self.bar.set_message(message);
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
