//! Progress on standard error: a bar on a terminal, an occasional line in a log, and nothing for a short run.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const FIRST_REPORT: Duration = Duration::from_secs(1);
const LOG_INTERVAL: Duration = Duration::from_secs(5);

pub(super) struct Progress {
    total: usize,
    done: usize,
    next_report: Instant,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub(super) fn new(total: usize) -> Self {
        Self { total, done: 0, next_report: Instant::now() + FIRST_REPORT, bar: None }
    }

    pub(super) fn advance(&mut self, poses: usize) {
        self.done += poses;
        if Instant::now() < self.next_report {
            return;
        }
        let bar = self.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{wide_bar} {human_pos} of {human_len} poses, {eta} left");
            let bar = ProgressBar::new(self.total as u64).with_style(style.expect("the template is valid"));
            bar.with_finish(ProgressFinish::AndClear)
        });
        bar.set_position(self.done as u64);
        if bar.is_hidden() {
            rod_text::note(format_args!("{} of {} poses ({} %)", self.done, self.total, 100 * self.done / self.total));
            self.next_report = Instant::now() + LOG_INTERVAL;
        }
    }

    /// Prints a line above the bar.
    pub(super) fn note(&self, line: &str) {
        match &self.bar {
            Some(bar) => bar.suspend(|| rod_text::note(line)),
            None => rod_text::note(line),
        }
    }
}
