//! One least-squares fit of some parameters to some frames.

use rayon::prelude::*;
use rod_core::nalgebra::{DMatrix, DVector, UnitQuaternion, Vector3};
use rod_core::{Clamps, Guess, Model, Options, Shape, SolveError, Solver};
use rod_files::Error;

use super::parameter::{Parameter, apply};
use crate::branch::Branch;
use crate::experiment::{Frame, Sighting};
use crate::least_squares::{Trial, jacobian, minimise};
use crate::tracker::Step;
use crate::{Experiment, median, taut};

/// Differences of shapes need more digits than shapes do.
const TOLERANCE: f64 = 1e-9;
/// In the first fit, a large change of a parameter weighs as much as one error of this many rod lengths.
const PULL: f64 = 3e-4;

pub(super) struct Fit<'a> {
    experiment: &'a Experiment,
    model: &'a dyn Model,
    parameters: &'a [Parameter],
    frames: &'a [Frame],
}

/// The minimum, with the markers' residuals there and their derivatives.
pub(super) struct Fitted {
    pub(super) unknowns: DVector<f64>,
    pub(super) converged: bool,
    pub(super) residuals: DVector<f64>,
    pub(super) jacobian: DMatrix<f64>,
    /// How many of the residuals belong to each frame.
    pub(super) sizes: Vec<usize>,
}

/// A frame with its latest shape.
#[derive(Clone)]
struct Solved {
    frame: Frame,
    shape: Shape,
    /// It stays a line throughout the fit, since the least slack would change its shape abruptly.
    taut: bool,
    residuals: Vec<f64>,
}

impl<'a> Fit<'a> {
    pub(super) fn new(
        experiment: &'a Experiment,
        model: &'a dyn Model,
        parameters: &'a [Parameter],
        frames: &'a [Frame],
    ) -> Self {
        Self { experiment, model, parameters, frames }
    }

    /// Starts from `unknowns`, at which the frames have these `shapes`. `pulled` ties the unknowns faintly to zero.
    pub(super) fn run(&self, unknowns: DVector<f64>, shapes: Vec<Option<Step>>, pulled: bool) -> Result<Fitted, Error> {
        let start = apply(self.experiment, self.parameters, &unknowns)?;
        let solved: Vec<_> =
            self.frames.iter().zip(shapes).filter_map(|(frame, shape)| Some((*frame, shape?))).collect();
        let errors = solved.iter().flat_map(|(_, step)| step.errors.each()).copied();
        let Some(typical) = median(errors) else {
            let cause =
                format!("has no frame with markers that {} solves, so there is nothing to fit", self.model.name());
            return Err(start.plan.error("", cause));
        };
        let knee = 4.0 * typical.max(1e-5 * start.plan.length());
        let state: Vec<_> = solved
            .into_iter()
            .map(|(frame, Step { shape, taut, .. })| Solved {
                residuals: misses(&shape, &start.sightings(&frame), knee),
                frame,
                shape,
                taut,
            })
            .collect();
        let sizes: Vec<_> = state.iter().map(|solved| solved.residuals.len()).collect();

        let gather = |unknowns: &DVector<f64>, state: &[Solved]| {
            let pull = unknowns.iter().filter(|_| pulled).map(|unknown| PULL * unknown);
            DVector::from_vec(state.iter().flat_map(|solved| solved.residuals.iter().copied()).chain(pull).collect())
        };
        let residuals = |unknowns: &DVector<f64>, from: &Trial<Vec<Solved>>| {
            let experiment = apply(self.experiment, self.parameters, unknowns).ok()?;
            let solver =
                experiment.plan.solver(self.model, &Options::default().with_tolerance(TOLERANCE).ok()?).ok()?;
            // A frame that cannot be solved keeps its residuals, and so speaks neither for the change nor against it.
            let solve = |old: &Solved| settle(&experiment, &*solver, old, knee).unwrap_or_else(|| old.clone());
            let state: Vec<_> = from.state.par_iter().map(solve).collect();
            Some((gather(unknowns, &state), state))
        };
        let mut trial = Trial { residuals: gather(&unknowns, &state), unknowns, state };
        if let Some(refined) = residuals(&trial.unknowns, &trial) {
            (trial.residuals, trial.state) = refined;
        }
        let (best, converged) = minimise(trial, &residuals);
        let rows = sizes.iter().sum();
        Ok(Fitted {
            jacobian: jacobian(&best, &residuals).rows(0, rows).into(),
            residuals: best.residuals.rows(0, rows).into(),
            unknowns: best.unknowns,
            converged,
            sizes,
        })
    }
}

/// Lets a frame's rod settle from its last shape under a changed set-up.
fn settle(experiment: &Experiment, unsolved: &dyn Solver, old: &Solved, knee: f64) -> Option<Solved> {
    let (clamps, seen) = (experiment.clamps(&old.frame).ok()?, experiment.sightings(&old.frame));
    // The last shape has the twist in it already.
    let untwisted =
        Clamps::new(*clamps.base(), clamps.tip() * UnitQuaternion::new(Vector3::x() * clamps.twist())).ok()?;
    let solve = || {
        let mut solver = unsolved.fork();
        match solver.solve_near(&untwisted, &Guess::shape(&old.shape)) {
            Err(SolveError::Unsupported(_)) => Branch::nearest(unsolved, &clamps, &seen).map(|branch| branch.shape),
            outcome => outcome.and_then(|_| solver.shape()),
        }
    };
    let rod = experiment.rod();
    let shape = if old.taut { taut::line(rod, &clamps) } else { taut::line_or(rod, &clamps, solve).ok()?.0 };
    Some(Solved { residuals: misses(&shape, &seen, knee), shape, ..*old })
}

/// From each marker to its place on the shape, in rod lengths. Past the `knee`, their squares grow only as the
/// logarithm of the distance, so that a mislabelled marker does not drag the fit.
fn misses(shape: &Shape, seen: &[Sighting], knee: f64) -> Vec<f64> {
    let miss = |sighting: &Sighting| {
        let miss = shape.position(sighting.tau) - sighting.point;
        let ratio = miss.norm_squared() / (knee * knee);
        let weight = if ratio > 1.0 { ((1.0 + ratio.ln()) / ratio).sqrt() } else { 1.0 };
        <[f64; 3]>::from(miss * weight / shape.length())
    };
    seen.iter().flat_map(miss).collect()
}
