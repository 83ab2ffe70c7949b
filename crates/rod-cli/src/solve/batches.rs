//! A problem's records, solved in batches that are small enough to be written while the next is solved.

use std::iter::from_fn;
use std::time::{Duration, Instant};

use rayon::prelude::*;
use rod_files::{Problem, Record, Runner, Samples};

/// Poses are solved for about this long before any is written.
const SOLVING_TIME: Duration = Duration::from_millis(100);
/// The most poses that are solved side by side.
const MOST_POSES: usize = 1024;
/// The most samples that all threads together hold as text, unless one shape has more.
const MOST_SAMPLES: usize = 50_000;
/// The most poses in a batch. They take about a millisecond, against which waking a thread costs little.
const BATCH_POSES: usize = 64;

/// How many threads may each hold a batch.
pub(super) fn threads(samples: Samples) -> usize {
    (MOST_SAMPLES / samples.count()).clamp(1, rayon::current_num_threads())
}

/// Each batch with the index of its first pose.
pub(super) fn batches(
    problem: &Problem,
    mut runner: Runner,
    samples: Samples,
) -> impl Iterator<Item = (usize, Vec<Record>)> {
    let batch = (MOST_SAMPLES / samples.count() / threads(samples)).clamp(1, BATCH_POSES);
    let (least, most) = if problem.is_path() { (1, batch) } else { (rayon::current_num_threads(), MOST_POSES) };
    let (mut steps, mut size, mut first) = (problem.steps(), 1, 0);
    let mut solved = Vec::new().into_iter();
    from_fn(move || {
        if solved.len() == 0 {
            let (start, steps) = (Instant::now(), steps.by_ref().take(size));
            let records: Vec<_> = if problem.is_path() {
                steps.map(|step| runner.solve_step(&step)).collect()
            } else {
                // Inspecting a twisted shape can take another fresh solve, so that is shared out too.
                let all = Vec::from_iter(steps).into_par_iter();
                all.map_init(|| runner.clone(), |runner, step| runner.solve_step(&step)).inspect(inspect).collect()
            };
            solved = records.into_iter();
            size = if start.elapsed() < SOLVING_TIME { 2 * size } else { size / 2 }.max(least).min(most);
        }
        let records = Vec::from_iter(solved.by_ref().take(batch));
        first += records.len();
        (!records.is_empty()).then(|| (first - records.len(), records))
    })
}

/// Finds a record's warnings, which it then keeps.
pub(super) fn inspect(record: &Record) {
    record.outcome.iter().for_each(|solved| _ = solved.inspection());
}
