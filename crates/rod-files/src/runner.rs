use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use rod_core::{Clamps, Guess, Model, Options, SolveError, Solver};

use crate::{Error, Problem, Record, Setup, Solved};

/// How to solve a problem, and what to find besides its shapes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The solver's options.
    pub options: Options,
    /// Also find each shape's sensitivities.
    pub sensitivity: bool,
    /// Also search each pose for all its stable shapes.
    pub stable_shapes: bool,
}

/// Solves poses one by one, as a [`Problem`] says: along a path or each afresh, and near its guess.
pub struct Runner {
    solver: Box<dyn Solver>,
    setup: Arc<Setup>,
    guess: Option<Guess>,
    settings: Settings,
    path: bool,
    /// A pose of the path has been solved.
    following: bool,
}

impl Problem {
    /// A record for each pose, solved as the iterator comes to it.
    ///
    /// # Errors
    /// If the problem is beyond the model's limits.
    pub fn solve<'a>(
        &'a self,
        model: &dyn Model,
        settings: &Settings,
    ) -> Result<impl ExactSizeIterator<Item = Record> + use<'a>, Error> {
        let mut runner = self.runner(model, settings)?;
        Ok(self.clamps().map(move |clamps| runner.solve(&clamps)))
    }

    /// A runner for its poses. Poses that are no path may be shared among clones of it.
    ///
    /// # Errors
    /// If the problem is beyond the model's limits.
    pub fn runner(&self, model: &dyn Model, settings: &Settings) -> Result<Runner, Error> {
        let setup = self.setup();
        let solver = model.solver(&setup.rod, &setup.loads, &settings.options).map_err(|error| {
            Error::new(self.name(), "", format_args!("the model {} cannot take this problem: {error}", model.name()))
        })?;
        let (setup, guess) = (Arc::new(setup.clone()), self.guess().cloned());
        Ok(Runner { solver, setup, guess, settings: *settings, path: self.is_path(), following: false })
    }
}

impl Runner {
    /// Solves the next pose. After one that fails, a path goes on from the last shape that it had.
    pub fn solve(&mut self, clamps: &Clamps) -> Record {
        let start = Instant::now();
        let solution = match &self.guess {
            _ if self.following => self.solver.follow(clamps),
            Some(guess) => self.solver.solve_near(clamps, guess),
            None => self.solver.solve(clamps),
        };
        let seconds = start.elapsed().as_secs_f64();
        self.following |= self.path && solution.is_ok();
        let sensitivity = self.settings.sensitivity;
        let outcome = solution.and_then(|solution| Solved::new(solution, &mut *self.solver, &self.setup, sensitivity));
        Record { outcome, seconds, stable_shapes: self.settings.stable_shapes.then(|| self.stable_shapes(clamps)) }
    }

    fn stable_shapes(&self, clamps: &Clamps) -> Result<Vec<Solved>, SolveError> {
        let found = self.solver.stable_shapes(clamps)?.into_iter();
        found
            .map(|mut one| Solved::new(one.solution, &mut *one.solver, &self.setup, self.settings.sensitivity))
            .collect()
    }
}

impl Clone for Runner {
    fn clone(&self) -> Self {
        Self { solver: self.solver.fork(), setup: Arc::clone(&self.setup), guess: self.guess.clone(), ..*self }
    }
}

impl fmt::Debug for Runner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Runner").field("settings", &self.settings).finish_non_exhaustive()
    }
}
