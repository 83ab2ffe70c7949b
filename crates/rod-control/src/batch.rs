use std::fmt;

use rayon::prelude::*;
use rod_core::{Clamps, Solution, SolveError, Solver};

/// The longest run of warm solves that one thread takes at a time. A snap costs a hundred of them, so long runs of
/// unlucky poses would leave the other threads idle at the end.
const RUN: usize = 32;

/// Solves many poses or paths across the threads of the current rayon pool.
///
/// Every pose or path starts from its own copy of one solver. So results come in the order of the input, and are the
/// same to the bit on any number of threads and whatever else is in the batch.
///
/// Each call takes a function that reads what is wanted from a solved pose, on the thread that solved it. A million
/// poses then need only the memory of their answers.
///
/// ```
/// use rod_control::{Batch, Clamps, CrossSection, Loads, Material, Model, Options, Rod};
///
/// let rod = Rod::new(1.0, CrossSection::round(0.002, Material::new(36.5e9, 3e9)?)?)?;
/// let gripper = |y| Clamps::tip_at([0.6, y, 0.4], [0.0, -0.7, 0.0]);
/// let mut known = rod_exact::Exact::new().solver(&rod, &Loads::none(), &Options::default())?;
/// known.solve(&gripper(0.0)?)?;
///
/// let poses = [gripper(-0.05)?, gripper(0.05)?, gripper(5.0)?];
/// let middles = Batch::new(&*known).near(&poses, |_, solver| Ok(solver.section(0.5)?.pose.translation.y));
/// assert!((middles[0].clone()? + middles[1].clone()?).abs() < 1e-6);
/// assert!(middles[2].as_ref().is_err_and(|error| error.is_unreachable()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
pub struct Batch<'a> {
    origin: &'a dyn Solver,
}

impl<'a> Batch<'a> {
    /// Batches for this solver's rod, which start from the shape that it holds.
    pub fn new(solver: &'a dyn Solver) -> Self {
        Self { origin: solver }
    }

    /// Lets the rod follow the clamps from the known shape to each pose. With no known shape, solves each afresh.
    pub fn near<T: Send>(
        &self,
        poses: &[Clamps],
        read: impl Fn(Solution, &mut dyn Solver) -> Result<T, SolveError> + Sync,
    ) -> Vec<Result<T, SolveError>> {
        self.each(poses, RUN, |solver, clamps| read(solver.follow(clamps)?, solver))
    }

    /// Solves each pose afresh, for the stable shape of least energy.
    pub fn fresh<T: Send>(
        &self,
        poses: &[Clamps],
        read: impl Fn(Solution, &mut dyn Solver) -> Result<T, SolveError> + Sync,
    ) -> Vec<Result<T, SolveError>> {
        self.each(poses, 1, |solver, clamps| read(solver.solve(clamps)?, solver))
    }

    /// Lets the rod follow each path from the known shape, or from a fresh solve of its first pose if there is none.
    /// After a pose that fails, a path goes on from the last shape that it had.
    pub fn paths<T: Send>(
        &self,
        paths: &[impl AsRef<[Clamps]> + Sync],
        read: impl Fn(Solution, &mut dyn Solver) -> Result<T, SolveError> + Sync,
    ) -> Vec<Vec<Result<T, SolveError>>> {
        self.each(paths, 1, |solver, path| {
            path.as_ref().iter().map(|clamps| read(solver.follow(clamps)?, solver)).collect()
        })
    }

    /// Gives each job its own copy of the solver, and each thread at most `run` jobs at a time.
    fn each<J: Sync, T: Send>(&self, jobs: &[J], run: usize, work: impl Fn(&mut dyn Solver, &J) -> T + Sync) -> Vec<T> {
        jobs.par_iter().with_max_len(run).map(|job| work(&mut *self.origin.fork(), job)).collect()
    }
}

impl fmt::Debug for Batch<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Batch").finish_non_exhaustive()
    }
}
