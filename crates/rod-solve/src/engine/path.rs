//! Follows a branch of equilibria as the clamps move, in steps as short as it takes.

use std::f64::consts::TAU;

use rod_core::{Failure, SolveError};

use super::Engine;
use crate::Discretisation;
use crate::chain::Resolution;
use crate::ends::Grip;
use crate::newton::{Leash, Stability};
use crate::straight::Straight;

/// The longest step, in the measure of [`Grip::distance`].
pub(super) const LONGEST_STRIDE: f64 = 0.25;
/// A branch that cannot be followed by this much has ended.
const SHORTEST_STRIDE: f64 = 1e-6;
/// How far past the end of a branch the rod is let fall. Just at the end, the descent would crawl.
const OVERSHOOT: f64 = 0.01;
/// The slack at which a path leaves or joins the straight rod.
const NEARLY_STRAIGHT: f64 = 1e-3;

impl<D: Discretisation> Engine<D> {
    /// Moves the held rod to new clamps, in at most `cap` iterations if there is one. Tells whether it snapped.
    pub(super) fn travel(&mut self, from: Grip, to: Grip, cap: Option<usize>) -> Result<bool, SolveError> {
        match (self.held.straight.as_ref().map(|straight| straight.twist), self.is_straight(&to)) {
            (None, false) => self.continue_branch(from, to, cap),
            (Some(twist), true) => self.straighten(to, twist + to.twist - from.twist).map(|()| false),
            // Both take a search, whose work has no useful bound.
            _ if cap.is_some() => Err(SolveError::interrupted(0.0, true)),
            (Some(twist), false) => {
                let start = from.toward(&to, share_with_slack(&from, &to));
                self.buckle(start, twist + start.twist - from.twist)?;
                self.continue_branch(start, to, None)
            }
            (None, true) => {
                Straight::new(&self.rod, &to.ends(), 0.0, TAU)?;
                // The rod sheds or keeps its turns on the way, so most of the way must be followed to count them.
                let near = to.toward(&from, share_with_slack(&to, &from));
                let snapped = self.continue_branch(from, near, None).unwrap_or(true);
                self.restore();
                self.sketch_held();
                let reached = self.held.grip.unwrap_or(from);
                self.straighten(to, self.sketch.twist() + to.twist - reached.twist).map(|()| snapped)
            }
        }
    }

    fn straighten(&mut self, to: Grip, twist: f64) -> Result<(), SolveError> {
        let straight = Straight::new(&self.rod, &to.ends(), twist, 2.0 * TAU)?;
        self.hold_straight(to, straight);
        Ok(())
    }

    fn continue_branch(&mut self, from: Grip, to: Grip, cap: Option<usize>) -> Result<bool, SolveError> {
        let distance = from.distance(&to);
        // A nearly taut rod changes its whole shape over a move as short as its slack.
        let scale = |grip: &Grip| if self.rod.extensible() { 1.0 } else { (10.0 * grip.untwisted.slack()).min(1.0) };
        let (mut done, mut snapped, mut just_failed) = (0.0, false, false);
        let scale = scale(&from).min(scale(&to));
        if cap.is_none() {
            self.stride = LONGEST_STRIDE;
        }
        while done < 1.0 {
            self.check_effort()?;
            let allowed = cap.map_or(usize::MAX, |cap| cap.saturating_sub(self.iterations()));
            if allowed == 0 {
                return Err(SolveError::interrupted(done, false));
            }
            let ahead =
                |stride: f64| if stride * 1.01 >= (1.0 - done) * distance { 1.0 } else { done + stride / distance };
            let (share, iterations) = (ahead(self.stride), self.iterations());
            let outcome = self.step(from.toward(&to, share), allowed);
            if outcome == Ok(true) {
                if !just_failed && self.iterations() - iterations <= 5 {
                    self.stride = LONGEST_STRIDE.min(2.0 * self.stride);
                }
                (done, just_failed) = (share, false);
                continue;
            }
            self.rewind();
            // A step that fails at once costs an evaluation, which a cap must see.
            self.work.iterations = self.work.iterations.max(iterations + 1 - self.chain.iterations);
            (self.stride, just_failed) = (0.4 * (share - done) * distance, true);
            if self.stride < SHORTEST_STRIDE * scale {
                self.stride = OVERSHOOT;
                if let Err(failure @ (Failure::TooFine(_) | Failure::Unrepresentable(_))) = outcome {
                    return Err(failure.into());
                } else if cap.is_some() {
                    return Err(SolveError::interrupted(done, true));
                }
                let overshoot = OVERSHOOT * scale.sqrt();
                done = ahead(overshoot);
                // If the branch did not turn unstable and the rod hardly moves, it was the iteration that failed.
                snapped |= self.snap(from.toward(&to, done))? > 3.0 * overshoot || outcome == Ok(false);
            }
        }
        Ok(snapped)
    }

    /// One predicted and corrected step along the branch. Tells whether the shape is stable, and holds it if so.
    fn step(&mut self, grip: Grip, allowed: usize) -> Result<bool, Failure> {
        let (ends, iterations) = (grip.ends(), self.work.iterations);
        self.predictor.predict(&ends, self.work.model.state_mut());
        let neutral = self.held.stability == Stability::Neutral;
        let leash =
            Leash { tolerance: self.tolerance, travel: 0.45, iterations: allowed.min(12), setbacks: 0, neutral };
        let mut stability = self.work.correct(&ends, leash)?;
        if stability != Stability::Unstable && self.refine()? {
            stability = self.polish(&ends, allowed - (self.work.iterations - iterations))?;
        }
        if stability != Stability::Unstable {
            self.hold(grip, stability);
        }
        Ok(stability != Stability::Unstable)
    }

    /// Lets the rod fall from the held shape to a stable one between new clamps. Gives the angle by which it turned.
    fn snap(&mut self, grip: Grip) -> Result<f64, SolveError> {
        let ends = grip.ends();
        self.restore();
        self.predictor.forget();
        let before = self.probes();
        self.sketch_held();
        self.sketch.bend_to(&ends);
        let twist = self.sketch.twist();
        let stable =
            |outcome: Result<Stability, Failure>| outcome.ok().filter(|&stability| stability != Stability::Unstable);
        let own = if D::DESCENDS { stable(self.descend(&ends)) } else { None };
        let resolution = Resolution(1);
        let fallen =
            own.or_else(|| stable(self.relax_sketch(&ends, resolution).and_then(|()| self.settle(&ends, resolution))));
        match fallen {
            Some(stability) => self.hold(grip, stability),
            None => self.buckle(grip, twist)?,
        }
        Ok(before.angle_to(&self.probes()))
    }
}

/// How far along the way from a straight rod to other clamps the slack is [`NEARLY_STRAIGHT`], or 1 if never.
fn share_with_slack(straight: &Grip, other: &Grip) -> f64 {
    let mut share = 1.0;
    while share > 1e-6 && straight.toward(other, share / 2.0).untwisted.slack() > NEARLY_STRAIGHT {
        share /= 2.0;
    }
    share
}
