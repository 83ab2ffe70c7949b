//! The [`Solver`] of every built-in model.

mod candidates;
mod fall;
mod family;
mod fresh;
mod held;
mod output;
mod path;
mod rough;
mod search;
mod sensitivity;
mod settle;
mod taut;
mod touching;

use std::sync::Arc;

use held::Held;
use rod_core::{
    Clamps, Contact, Equilibrium, Failure, Guess, Options, Section, Sensitivity, Shape, Solution, SolveError, Solver,
    Step, TendonState,
};
use rough::Rough;

use crate::predictor::{Predictor, signature};
use crate::slices::copy;
use crate::stability::{Arnoldi, Stability};
use crate::straight::Sums;
use crate::thresholds::path::{LONGEST_STRIDE, NO_SLACK};
use crate::thresholds::{MAX_EFFORT, MAX_STRETCH};
use crate::waypoint::{Leg, Waypoint};
use crate::workspace::Workspace;
use crate::{Discretisation, ScaledRod, Sketch, Want};

/// The solver for a model's equations.
pub fn solver<D: Discretisation>(rod: Arc<ScaledRod>, model: D, options: &Options) -> Box<dyn Solver> {
    let (level, tolerance) = (rod_lanes::level(options.portable()), options.tolerance());
    Box::new(Engine {
        blank: Arc::new(model.clone()),
        work: Workspace::new(model, &rod, level, tolerance, 0.0),
        chain: Rough::new(&rod, options),
        sketch: Sketch::with_capacity(rod.routes().len()),
        predictor: Predictor::new(level),
        arnoldi: Arnoldi::default(),
        held: Held::new(&rod),
        before: Held::new(&rod),
        leg: Leg { from: Waypoint::new(&rod), to: Waypoint::new(&rod) },
        stride: LONGEST_STRIDE,
        snapped: false,
        left_a_branch: false,
        keeps_to_branch: false,
        tendons: Vec::with_capacity(rod.routes().len()),
        contacts: Vec::new(),
        straight_sums: None,
        options: *options,
        rod,
    })
}

#[derive(Clone)]
struct Engine<D> {
    rod: Arc<ScaledRod>,
    options: Options,
    /// Between calls the model is evaluated at `held`.
    work: Workspace<D>,
    /// The model as it was made, from which sensitivities take their own when they need one.
    blank: Arc<D>,
    chain: Rough,
    sketch: Sketch,
    predictor: Predictor,
    arnoldi: Arnoldi,
    /// The last equilibrium that was accepted.
    held: Held,
    /// The one that the call began with.
    before: Held,
    /// The way that is being followed. Its end is the waypoint that the call was given.
    leg: Leg,
    /// The length of the next stride along it (see [`Leg::length_at`]).
    stride: f64,
    /// Whether the rod has snapped in the present call.
    snapped: bool,
    /// Whether in that call it has fallen from a branch that goes on, under loads that have no potential.
    left_a_branch: bool,
    /// Whether it follows such a branch even where that is unstable.
    keeps_to_branch: bool,
    /// Of the held shape.
    tendons: Vec<TendonState>,
    contacts: Vec<Contact>,
    /// Once the rod has been straight.
    straight_sums: Option<Arc<[Sums]>>,
}

impl<D: Discretisation> Engine<D> {
    /// Runs one call, and undoes it if it fails.
    fn attempt(
        &mut self,
        step: &Step,
        solve: impl Fn(&mut Self) -> Result<(), SolveError>,
    ) -> Result<Solution, SolveError> {
        self.before.copy_from(&self.held);
        let run = |engine: &mut Self| engine.begin(step).and_then(|()| solve(engine)).and_then(|()| engine.finish());
        match run(self).or_else(|error| self.retry_on_the_branch(error, run)) {
            Ok(solution) => Ok(solution),
            Err(error) => {
                if !matches!(error, SolveError::Interrupted { .. }) {
                    self.held.copy_from(&self.before);
                    self.predictor.forget();
                }
                self.restore();
                self.note_tendons();
                self.note_contacts();
                Err(error)
            }
        }
    }

    /// Without a potential, a rod that falls may find no rest. The equilibrium that it left is then the answer, and is
    /// called unstable.
    fn retry_on_the_branch(
        &mut self,
        error: SolveError,
        run: impl Fn(&mut Self) -> Result<Solution, SolveError>,
    ) -> Result<Solution, SolveError> {
        let error = self.explain(error);
        if !self.left_a_branch {
            return Err(error);
        }
        self.held.copy_from(&self.before);
        self.predictor.forget();
        self.restore();
        self.keeps_to_branch = true;
        let outcome = run(self);
        self.keeps_to_branch = false;
        outcome.or(Err(error))
    }

    /// Clears the counts, makes the step the end of the leg, and checks that a rod can be there at all.
    fn begin(&mut self, step: &Step) -> Result<(), SolveError> {
        (self.work.iterations, self.work.effort) = (0, 0);
        (self.snapped, self.left_a_branch) = (false, false);
        self.work.pulls.forget_conflict();
        self.leg.to.set(&self.rod, step)?;
        self.go_to_end();
        let (supports, length) = (&self.work.supports, self.rod.length());
        let (distance, reach) = (1.0 - supports.slack(), if self.rod.extensible() { MAX_STRETCH } else { 1.0 });
        if distance > reach + self.work.tolerance {
            let mut error = SolveError::unreachable(distance * length, reach * length);
            if let SolveError::Unreachable { clamped, .. } = &mut error {
                *clamped = !supports.open;
            }
            return Err(error);
        }
        // A follower force has no direction until the rod is solved.
        if supports.slides.common != Default::default() && !supports.force_follows() && !self.rod.has_obstacles() {
            self.work.supports.turn_to(self.work.supports.poses.rotations());
            self.work.supports.check_sliding()?;
        }
        self.scene().map(drop)
    }

    /// Checks the held shape against the loose motions, and sums it up.
    fn finish(&mut self) -> Result<Solution, SolveError> {
        let supports = &self.work.supports;
        if supports.open && !supports.conservative() {
            if !self.rod.has_obstacles() {
                supports.check_sliding()?;
            }
            if supports.spins {
                supports.check_spinning(&self.held.evaluation, self.work.tolerance)?;
            }
        }
        if self.work.contacts.is_some() {
            self.lay_straight_rod()?;
            self.note_contacts();
        }
        self.note_tendons();
        Ok(self.solution())
    }

    /// The likely cause of a failure, if the pulls are impossible or the supports leave a motion loose.
    fn explain(&mut self, error: SolveError) -> SolveError {
        let lost = matches!(
            error,
            SolveError::NotConverged(Failure::Diverged | Failure::Stalled { .. } | Failure::IterationLimit(_))
        );
        if !lost {
            return error;
        } else if let Some(overpulled) = self.work.pulls.conflict() {
            return overpulled;
        } else if let Some(tight) = self.work.contacts.as_ref().and_then(|contacts| contacts.drawn_tight()) {
            return tight.into();
        }
        self.go_to_end();
        let supports = &self.work.supports;
        // A rod that has fallen off its obstacles has nothing to hold it.
        let fallen = self.work.contacts.as_ref().filter(|contacts| contacts.pressing.earlier.is_empty());
        fallen.and_then(|_| supports.check_sliding().err()).or_else(|| supports.loose_turning()).unwrap_or(error)
    }

    /// Imposes the end of the leg.
    fn go_to_end(&mut self) {
        self.work.supports.impose(|at| at.copy_from(&self.leg.to));
    }

    /// Whether the waypoint that is imposed leaves the rod no choice but to be straight.
    fn is_straight(&self) -> bool {
        !self.rod.extensible() && self.work.supports.slack() <= NO_SLACK
    }

    fn check_effort(&self) -> Result<(), Failure> {
        if self.work.effort > MAX_EFFORT { Err(Failure::IterationLimit(self.work.iterations)) } else { Ok(()) }
    }

    /// Accepts the model's present state.
    fn hold(&mut self, stability: Stability) {
        self.work.pulls.forget_conflict();
        let (held, work) = (&mut self.held, &mut self.work);
        if held.knots != work.model.knots() {
            copy(&mut held.knots, work.model.knots());
            if D::STATE_ON_MESH {
                self.predictor.forget();
            }
        }
        // No iteration takes back an error along a neutral direction, so extrapolation would swing the rod ever faster.
        // Contact keeps a secant, without which the rod lingers past a fork and then seems to snap.
        if stability == Stability::Neutral {
            self.predictor.keep_at_most(usize::from(work.contacts.is_some()));
        }
        work.save(&mut held.state);
        if let Some(contacts) = &work.contacts {
            held.touches.clear();
            held.touches.extend(contacts.pressing.pressed());
        }
        held.at.copy_from(&work.supports.at);
        (held.solved, held.straight, held.stability, held.evaluation) = (true, None, stability, work.evaluation);
        // Extrapolation would magnify what the tolerance leaves a thousandfold, so the step that was not worth taking counts.
        let mut state = std::mem::take(&mut work.spare[0]);
        if work.settled {
            work.take_step();
            work.save(&mut state);
            work.load(&held.state);
        }
        self.predictor.record(&signature(&work.supports), if work.settled { &state } else { &held.state });
        work.spare[0] = state;
    }

    /// Imposes the held waypoint and puts the model back in the held state, without evaluating it.
    fn rewind(&mut self) {
        self.held.put_into(&mut self.work);
        self.work.settled = false;
    }

    /// The same, ready to give sections.
    fn restore(&mut self) {
        self.rewind();
        if self.held.solved && self.held.straight.is_none() {
            self.held.solved = self.work.evaluate(Want::Gradient).is_ok();
        }
    }
}

impl<D: Discretisation> Solver for Engine<D> {
    fn solve_step(&mut self, step: &Step, guess: Option<&Guess>) -> Result<Solution, SolveError> {
        self.attempt(step, |engine| engine.solve_afresh(guess))
    }

    fn follow_step(&mut self, step: &Step, max_iterations: Option<usize>) -> Result<Solution, SolveError> {
        match max_iterations {
            _ if self.held.solved => self.attempt(step, |engine| engine.travel(max_iterations)),
            Some(_) => Err(SolveError::Unsolved),
            None => self.solve_step(step, None),
        }
    }

    fn stable_shapes_at(&self, step: &Step) -> Result<Vec<Equilibrium>, SolveError> {
        let mut engine = self.clone();
        engine.begin(step)?;
        engine.list(step).map_err(|error| engine.explain(error))
    }

    fn solve(&mut self, clamps: &Clamps) -> Result<Solution, SolveError> {
        self.solve_step(&Step::from(*clamps), None)
    }

    fn solve_near(&mut self, clamps: &Clamps, guess: &Guess) -> Result<Solution, SolveError> {
        self.solve_step(&Step::from(*clamps), Some(guess))
    }

    fn stable_shapes(&self, clamps: &Clamps) -> Result<Vec<Equilibrium>, SolveError> {
        self.stable_shapes_at(&Step::from(*clamps))
    }

    fn follow(&mut self, clamps: &Clamps) -> Result<Solution, SolveError> {
        self.follow_step(&Step::from(*clamps), None)
    }

    fn follow_within(&mut self, clamps: &Clamps, max_iterations: usize) -> Result<Solution, SolveError> {
        self.follow_step(&Step::from(*clamps), Some(max_iterations))
    }

    fn shape(&self) -> Result<Shape, SolveError> {
        self.held_shape()
    }

    fn section(&self, tau: f64) -> Result<Section, SolveError> {
        self.held_section(tau)
    }

    fn tendons(&self) -> &[TendonState] {
        &self.tendons
    }

    fn contacts(&self) -> &[Contact] {
        &self.contacts
    }

    fn sensitivity(&mut self) -> Result<Sensitivity, SolveError> {
        self.held_sensitivity()
    }

    fn fork(&self) -> Box<dyn Solver> {
        Box::new(self.clone())
    }
}
