use std::sync::{Arc, OnceLock};

use rod_core::{Contact, InputError, Rig, Sensitivity, Shape, Solution, SolveError, Solver, Step, TendonState};
use rod_metrics::{Inspection, Warning};

use crate::winding::Origin;

/// What came of one step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Record {
    /// The equilibrium, or why there is none.
    pub outcome: Result<Solved, SolveError>,
    /// The whole solve with its stability test, without sampling, sensitivities or the list of stable shapes.
    pub seconds: f64,
    /// The distinct stable shapes that a fresh search found, least energy first, if they were asked for.
    pub stable_shapes: Option<Result<Vec<Solved>, SolveError>>,
}

impl Record {
    /// `converged`, `unreachable` or `not-converged`.
    pub fn status(&self) -> &'static str {
        match &self.outcome {
            Ok(_) => "converged",
            Err(error) if error.is_unreachable() => "unreachable",
            Err(_) => "not-converged",
        }
    }
}

/// An equilibrium with its shape.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solved {
    /// Its summary.
    pub solution: Solution,
    /// Its shape.
    pub shape: Shape,
    /// Its sensitivities or why it has none, if they were asked for.
    pub sensitivity: Option<Result<Sensitivity, SolveError>>,
    /// The state of each tendon.
    pub tendons: Vec<TendonState>,
    /// The forces of contact, from base to tip.
    pub contacts: Vec<Contact>,
    rig: Arc<Rig>,
    step: Step,
    /// Where it came from, if it may have shed turns on the way.
    pub(crate) origin: Option<Origin>,
    inspection: OnceLock<Inspection>,
}

impl Solved {
    pub(crate) fn new(
        solution: Solution,
        solver: &mut dyn Solver,
        rig: &Arc<Rig>,
        step: &Step,
        sensitivity: bool,
    ) -> Result<Self, SolveError> {
        let (shape, sensitivity) = (solver.shape()?, sensitivity.then(|| solver.sensitivity()));
        let (tendons, contacts) = (solver.tendons().to_vec(), solver.contacts().to_vec());
        let (rig, step) = (Arc::clone(rig), step.clone());
        Ok(Self {
            solution,
            shape,
            sensitivity,
            tendons,
            contacts,
            rig,
            step,
            origin: None,
            inspection: OnceLock::new(),
        })
    }

    /// The rig that it is an equilibrium of.
    pub fn rig(&self) -> &Rig {
        &self.rig
    }

    /// The step that it is an equilibrium at.
    pub fn step(&self) -> &Step {
        &self.step
    }

    /// Its peak strain and warnings. They can cost more than the solve, so they are found when first asked for.
    pub fn inspection(&self) -> &Inspection {
        self.inspection.get_or_init(|| {
            let mut found = rod_metrics::inspect_step(&self.rig, &self.step, &self.shape, &self.tendons);
            let lost = self.origin.as_ref().and_then(|origin| origin.lost_twist(&self.rig, &self.step, &self.shape));
            found.warnings.extend(lost.into_iter().chain(self.solution.tensions_open.then_some(Warning::OpenTensions)));
            found
        })
    }
}

/// How many even samples of a shape to write, both ends included. The default is 51.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Samples {
    count: usize,
    wrenches: bool,
}

impl Samples {
    /// The most.
    pub const MAX: usize = 100_000;

    /// This many.
    ///
    /// # Errors
    /// Unless `count` is between 2 and [`Samples::MAX`].
    pub fn new(count: usize) -> Result<Self, InputError> {
        if (2..=Self::MAX).contains(&count) {
            Ok(Self { count, wrenches: false })
        } else {
            Err(InputError::new("samples", format!("must be between 2 and {}, not {count}", Self::MAX)))
        }
    }

    /// Sets whether each also has its internal wrench and its tension.
    pub fn with_wrenches(self, wrenches: bool) -> Self {
        Self { wrenches, ..self }
    }

    /// How many.
    pub fn count(self) -> usize {
        self.count
    }

    /// Whether each also has its internal wrench and its tension.
    #[doc(hidden)]
    pub fn has_wrenches(self) -> bool {
        self.wrenches
    }
}

impl Default for Samples {
    fn default() -> Self {
        Self { count: 51, wrenches: false }
    }
}
