//! Batches as one table with a row for each pose, which the package cuts into named arrays.

use std::collections::BTreeMap;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use rod_control::Batch;
use rod_core::{Clamps, Solution, SolveError, Solver};

use crate::arrays::{self, Array, array};
use crate::error::{count, invalid};
use crate::shape::columns;
use crate::tracker::{clamps, wrenches};

/// Before a row's sections: the status, the seven scalars of a `State`, and the wrenches.
const HEAD: usize = 20;
/// The numbers of one table: 4 GB.
const MAX_NUMBERS: usize = 500_000_000;
const MAX_THREADS: usize = 1024;
/// The poses that a thread solves between two looks for Ctrl-C, warm and afresh: about a tenth of a second.
const SLICE: [usize; 2] = [8192, 128];

/// The rows, and the message of each that failed.
pub(crate) type Table<'py> = (Array<'py>, BTreeMap<usize, String>);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Request<'py> {
    /// The next two have one entry for each of these, or one for all.
    tips: Bound<'py, PyAny>,
    bases: Bound<'py, PyAny>,
    twists: Bound<'py, PyAny>,
    /// The length of every path, if the poses are paths.
    steps: Option<usize>,
    fresh: bool,
    tau: Bound<'py, PyAny>,
    /// How many of a section's [`columns`] to keep.
    columns: usize,
    threads: Option<Bound<'py, PyAny>>,
}

/// A pool for one call. A lasting one would hang in a child process after `fork`, which has none of its threads.
pub(crate) fn pool(threads: Option<&Bound<'_, PyAny>>) -> PyResult<ThreadPool> {
    let threads = threads.map(|threads| count("threads", threads)).transpose()?;
    if let Some(threads) = threads.filter(|threads| !(1..=MAX_THREADS).contains(threads)) {
        return Err(invalid(format_args!("threads must be between 1 and {MAX_THREADS}, not {threads}")));
    }
    let pool = ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build();
    pool.map_err(|error| PyRuntimeError::new_err(error.to_string()))
}

pub(crate) fn solve<'py>(py: Python<'py>, solver: &dyn Solver, request: &Request<'py>) -> PyResult<Table<'py>> {
    let (poses, (_, taus), kept) = (request.poses()?, arrays::taus(&request.tau)?, request.columns);
    let width = HEAD + taus.len() * kept;
    if poses.len().saturating_mul(width) > MAX_NUMBERS {
        return Err(invalid(format_args!(
            "a batch may give {MAX_NUMBERS} numbers; use fewer poses or samples at a time"
        )));
    }
    let read = |s: Solution, solver: &mut dyn Solver| {
        let (stable, snapped, determined) = (s.stable.into(), s.snapped.into(), s.axial_force_determined.into());
        let mut row = Vec::with_capacity(width);
        row.extend([
            0.0,
            stable,
            snapped,
            s.iterations as f64,
            s.residual,
            s.elastic_energy,
            s.total_energy,
            determined,
        ]);
        row.extend(wrenches(&s).as_flattened());
        for &tau in &taus {
            row.extend(columns(solver.section(tau)?).take(kept));
        }
        Ok(row)
    };

    let (pool, batch) = (pool(request.threads.as_ref())?, Batch::new(solver));
    let slice = SLICE[usize::from(request.fresh)] * pool.current_num_threads();
    let (mut numbers, mut messages) = (Vec::with_capacity(poses.len() * width), BTreeMap::new());
    let mut run = |solve: &(dyn Fn() -> Vec<Result<Vec<f64>, SolveError>> + Sync)| {
        py.detach(|| {
            for outcome in pool.install(solve) {
                let row = numbers.len() / width;
                match outcome {
                    Ok(found) => numbers.extend(found),
                    Err(error) => {
                        numbers.push(if error.is_unreachable() { 1.0 } else { 2.0 });
                        numbers.resize((row + 1) * width, f64::NAN);
                        messages.insert(row, error.to_string());
                    }
                }
            }
        });
        py.check_signals()
    };
    match request.steps {
        None if request.fresh => poses.chunks(slice).try_for_each(|poses| run(&|| batch.fresh(poses, read)))?,
        None => poses.chunks(slice).try_for_each(|poses| run(&|| batch.near(poses, read)))?,
        Some(0) => {}
        Some(steps) => {
            let paths: Vec<_> = poses.chunks(steps).collect();
            for paths in paths.chunks((slice / steps).max(8 * pool.current_num_threads())) {
                run(&|| batch.paths(paths, read).into_iter().flatten().collect())?;
            }
        }
    }
    Ok((array(py, &[numbers.len() / width, width], numbers), messages))
}

impl Request<'_> {
    fn poses(&self) -> PyResult<Vec<Clamps>> {
        let (tips, bases) = (arrays::poses("tips", &self.tips)?, arrays::poses("base", &self.bases)?);
        let twists = arrays::with_numbers("twist", &self.twists, |_, twists| Ok(twists.to_vec()))?;
        let others = bases.iter().cycle().zip(twists.iter().cycle());
        tips.into_iter().zip(others).map(|(tip, (&base, &twist))| clamps(base, tip, twist)).collect()
    }
}
