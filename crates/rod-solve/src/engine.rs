//! The [`Solver`] of every built-in model.

mod fresh;
mod output;
mod path;
mod search;
mod settle;

use std::sync::Arc;

use rod_core::{
    Clamps, Equilibrium, Failure, Guess, Options, Section, Sensitivity, Shape, Solution, SolveError, Solver,
};

use crate::chain::Chain;
use crate::ends::Grip;
use crate::newton::Stability;
use crate::predictor::Predictor;
use crate::probes::Probes;
use crate::straight::{NO_SLACK, Straight};
use crate::workspace::{Workspace, copy};
use crate::{Discretisation, Evaluation, ScaledRod, Sketch, Want};

/// The most work for one pose (see [`Workspace::cost`]): some seconds.
const MAX_EFFORT: usize = 50_000_000;
/// A rod that stretches is taken to reach this many lengths. Its linear law means nothing long before.
const MAX_STRETCH: f64 = 2.0;

/// The solver for a model's equations.
pub fn solver<D: Discretisation>(rod: Arc<ScaledRod>, model: D, options: &Options) -> Box<dyn Solver> {
    let level = rod_lanes::level(options.portable());
    Box::new(Engine {
        work: Workspace::new(model, &rod, level),
        chain: Workspace::new(Chain::new(rod.clone(), level), &rod, level),
        rod,
        tolerance: options.tolerance(),
        sketch: Sketch::with_room(),
        predictor: Predictor::new(level),
        held: Held::with_room(),
        before: Held::with_room(),
        stride: path::LONGEST_STRIDE,
        effort: 0,
        counted: [0; 2],
    })
}

#[derive(Clone)]
struct Engine<D> {
    rod: Arc<ScaledRod>,
    tolerance: f64,
    /// Between calls the model is evaluated at `held`.
    work: Workspace<D>,
    chain: Workspace<Chain>,
    sketch: Sketch,
    predictor: Predictor,
    /// The last equilibrium that was accepted.
    held: Held,
    /// The one that the call began with, if the call takes more than one step.
    before: Held,
    /// The length of the next step along a path (see [`Grip::distance`]).
    stride: f64,
    /// The work of the present call, and the iterations of the model and of the chain that it includes.
    effort: usize,
    counted: [usize; 2],
}

/// An equilibrium, in a form that the engine can go back to.
#[derive(Clone, Default)]
struct Held {
    /// `None` before the first solve.
    grip: Option<Grip>,
    /// If the rod is straight, the model's knots and state are not used.
    straight: Option<Straight>,
    stability: Stability,
    evaluation: Evaluation,
    knots: Vec<f64>,
    state: Vec<f64>,
}

impl Held {
    fn with_room() -> Self {
        Self { knots: Vec::with_capacity(257), state: Vec::with_capacity(2048), ..Self::default() }
    }

    fn copy_from(&mut self, other: &Self) {
        (self.grip, self.stability, self.evaluation) = (other.grip, other.stability, other.evaluation);
        self.straight.clone_from(&other.straight);
        copy(&mut self.knots, &other.knots);
        copy(&mut self.state, &other.state);
    }
}

impl<D: Discretisation> Engine<D> {
    /// Starts a call: checks that the clamps are within reach, and clears the counts.
    fn begin(&mut self, clamps: &Clamps) -> Result<Grip, SolveError> {
        (self.work.iterations, self.chain.iterations, self.effort, self.counted) = (0, 0, 0, [0; 2]);
        let (grip, length) = (Grip::new(clamps, self.rod.length()), self.rod.length());
        let (distance, reach) = (grip.untwisted.chord.norm(), if self.rod.extensible() { MAX_STRETCH } else { 1.0 });
        if distance > reach + self.tolerance {
            return Err(SolveError::unreachable(distance * length, reach * length));
        }
        Ok(grip)
    }

    fn is_straight(&self, grip: &Grip) -> bool {
        !self.rod.extensible() && grip.untwisted.slack() <= NO_SLACK
    }

    fn probes(&self) -> Probes {
        Probes::of(|tau| self.scaled_section(tau).rotation)
    }

    fn iterations(&self) -> usize {
        self.work.iterations + self.chain.iterations
    }

    fn check_effort(&mut self) -> Result<(), Failure> {
        let [own, rough] = std::mem::replace(&mut self.counted, [self.work.iterations, self.chain.iterations]);
        self.effort += (self.work.iterations - own) * self.work.cost(self.work.model.knots().len());
        self.effort += (self.chain.iterations - rough) * self.chain.cost(0);
        if self.effort > MAX_EFFORT { Err(Failure::IterationLimit(self.iterations())) } else { Ok(()) }
    }

    /// Accepts the model's present state.
    fn hold(&mut self, grip: Grip, stability: Stability) {
        let (held, model) = (&mut self.held, &self.work.model);
        if held.knots != model.knots() {
            copy(&mut held.knots, model.knots());
            if D::STATE_ON_MESH {
                self.predictor.forget();
            }
        }
        copy(&mut held.state, model.state());
        (held.grip, held.straight, held.stability, held.evaluation) =
            (Some(grip), None, stability, self.work.evaluation);
        self.predictor.record(&grip.ends(), model.state());
    }

    fn hold_straight(&mut self, grip: Grip, straight: Straight) {
        (self.held.grip, self.held.stability, self.held.evaluation) =
            (Some(grip), Stability::Firm, straight.evaluation());
        self.held.straight = Some(straight);
        self.predictor.forget();
    }

    /// Puts the model back in the held state, without evaluating it.
    fn rewind(&mut self) {
        if self.held.grip.is_none() || self.held.straight.is_some() {
            return;
        }
        if self.work.model.knots() != self.held.knots {
            self.work.model.set_knots(&self.held.knots);
            self.work.remeshed();
        }
        self.work.model.state_mut().copy_from_slice(&self.held.state);
    }

    /// Puts the model back in the held state, ready to give sections.
    fn restore(&mut self) {
        self.rewind();
        if let (Some(grip), None) = (self.held.grip, &self.held.straight)
            && self.work.evaluate(&grip.ends(), Want::Gradient).is_err()
        {
            self.held.grip = None;
        }
    }

    /// Runs a solve that tells whether the rod snapped, and undoes it if it fails.
    fn attempt(&mut self, solve: impl FnOnce(&mut Self) -> Result<bool, SolveError>) -> Result<Solution, SolveError> {
        self.before.copy_from(&self.held);
        match solve(self) {
            Ok(snapped) => Ok(self.solution(snapped)),
            Err(error) => {
                if !matches!(error, SolveError::Interrupted { .. }) {
                    self.held.copy_from(&self.before);
                    self.predictor.forget();
                }
                self.restore();
                Err(error)
            }
        }
    }
}

impl<D: Discretisation> Solver for Engine<D> {
    fn solve(&mut self, clamps: &Clamps) -> Result<Solution, SolveError> {
        let grip = self.begin(clamps)?;
        self.attempt(|engine| engine.solve_afresh(grip, None))
    }

    fn solve_near(&mut self, clamps: &Clamps, guess: &Guess) -> Result<Solution, SolveError> {
        let grip = self.begin(clamps)?;
        self.attempt(|engine| engine.solve_afresh(grip, Some(guess)))
    }

    fn stable_shapes(&self, clamps: &Clamps) -> Result<Vec<Equilibrium>, SolveError> {
        let mut engine = self.clone();
        let grip = engine.begin(clamps)?;
        engine.list(grip)
    }

    fn follow(&mut self, clamps: &Clamps) -> Result<Solution, SolveError> {
        let Some(from) = self.held.grip else { return self.solve(clamps) };
        let to = self.begin(clamps)?.reached_from(&from);
        self.attempt(|engine| engine.travel(from, to, None))
    }

    fn follow_within(&mut self, clamps: &Clamps, max_iterations: usize) -> Result<Solution, SolveError> {
        let from = self.held.grip.ok_or(SolveError::Unsolved)?;
        let to = self.begin(clamps)?.reached_from(&from);
        self.attempt(|engine| engine.travel(from, to, Some(max_iterations)))
    }

    fn shape(&self) -> Result<Shape, SolveError> {
        self.held_shape()
    }

    fn section(&self, tau: f64) -> Result<Section, SolveError> {
        self.held_section(tau)
    }

    fn sensitivity(&mut self) -> Result<Sensitivity, SolveError> {
        self.held_sensitivity()
    }

    fn fork(&self) -> Box<dyn Solver> {
        Box::new(self.clone())
    }
}
