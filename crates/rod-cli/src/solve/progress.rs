//! Progress on standard error: a bar on a terminal, an occasional line in a log, and nothing for a short run.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const FIRST_REPORT: Duration = Duration::from_secs(1);
const LOG_INTERVAL: Duration = Duration::from_secs(5);

pub(crate) struct Progress {
    total: usize,
    /// What is counted, in the plural.
    noun: &'static str,
    done: usize,
    next_report: Instant,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub(crate) fn new(total: usize, noun: &'static str) -> Self {
        Self { total, noun, done: 0, next_report: Instant::now() + FIRST_REPORT, bar: None }
    }

    pub(crate) fn advance(&mut self, count: usize) {
        self.done += count;
        if Instant::now() < self.next_report {
            return;
        }
        let bar = self.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{wide_bar} {human_pos} of {human_len} {msg}, {eta} left");
            let bar = ProgressBar::new(self.total as u64).with_style(style.expect("the template is valid"));
            bar.with_message(self.noun).with_finish(ProgressFinish::AndClear)
        });
        bar.set_position(self.done as u64);
        if bar.is_hidden() {
            let Self { done, total, noun, .. } = *self;
            rod_text::note(format_args!("{done} of {total} {noun} ({} %)", 100 * done / total.max(1)));
            self.next_report = Instant::now() + LOG_INTERVAL;
        }
    }

    /// Prints a line above the bar.
    pub(crate) fn note(&self, line: &str) {
        match &self.bar {
            Some(bar) => bar.suspend(|| rod_text::note(line)),
            None => rod_text::note(line),
        }
    }
}
