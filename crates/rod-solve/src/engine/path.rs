//! Follows a branch of equilibria along the leg, in strides as short as it takes.

use std::f64::consts::TAU;

use rod_core::{Failure, SolveError};

use super::Engine;
use crate::Discretisation;
use crate::contact::creep::Way;
use crate::contact::thresholds as contact;
use crate::contact::touch::Touch;
use crate::newton::Bounds;
use crate::predictor::signature;
use crate::rotation::swing;
use crate::slices::copy;
use crate::stability::Stability;
use crate::straight::{Straight, Sums};
use crate::thresholds::path::*;

impl<D: Discretisation> Engine<D> {
    /// Moves the held rod to the end of the leg, in at most `cap` iterations if there is one.
    pub(super) fn travel(&mut self, cap: Option<usize>) -> Result<(), SolveError> {
        self.leg.start_at(&self.held.at);
        if self.work.contacts.is_some() {
            return self.travel_in_contact(cap);
        } else if !self.rod.extensible() {
            self.go_to_end();
        }
        let more_twist = |engine: &Self| engine.work.supports.at.poses.twist - engine.held.at.poses.twist;
        match (self.held.straight.as_ref().map(|straight| straight.twist), self.is_straight()) {
            (None, false) => self.continue_branch([0.0, 1.0], cap),
            (Some(twist), true) => self.straighten(twist + more_twist(self), 2.0 * TAU),
            // Both take a search, whose work has no useful bound.
            _ if cap.is_some() => Err(SolveError::interrupted(0.0, true)),
            (Some(twist), false) => {
                let start = self.nearly_straight(0.0);
                self.buckle(twist + more_twist(self))?;
                self.continue_branch([start, 1.0], None)
            }
            (None, true) => {
                self.straight(0.0, TAU)?;
                // The rod sheds or keeps its turns on the way, so as much of the way as the model can go is followed
                // to count them. Few coefficients give out early, which is no snap and does not keep it from the end.
                let near = self.nearly_straight(1.0);
                self.rewind();
                let _ = self.continue_branch([0.0, near], None);
                self.restore();
                self.sketch_held();
                self.go_to_end();
                self.straighten(self.sketch.twist() + more_twist(self), 2.0 * TAU)
            }
        }
    }

    /// Imposes the place near a straight end of the leg where the slack is [`NEARLY_STRAIGHT`], or the other end if
    /// there is none, and gives its share of the way.
    pub(super) fn nearly_straight(&mut self, straight_end: f64) -> f64 {
        let (mut away, share) = (1.0, |away: f64| (straight_end - away).abs());
        while away > SHORTEST_STRIDE && {
            self.go_to(share(away / 2.0));
            self.work.supports.slack() > NEARLY_STRAIGHT
        } {
            away /= 2.0;
        }
        self.go_to(share(away));
        share(away)
    }

    pub(super) fn go_to(&mut self, share: f64) {
        self.work.supports.impose(|at| self.leg.place(share, at));
    }

    pub(super) fn straight(&mut self, twist: f64, period: f64) -> Result<Straight, SolveError> {
        let sums = self.straight_sums.get_or_insert_with(|| Sums::at_breaks(&self.rod)).clone();
        Straight::new(&mut self.work.supports, sums, twist, period)
    }

    /// Holds the straight rod with about this twist. See [`Straight::new`].
    pub(super) fn straighten(&mut self, twist: f64, period: f64) -> Result<(), SolveError> {
        let straight = self.straight(twist, period)?;
        let supports = &mut self.work.supports;
        supports.take_ends([0.0, 1.0].map(|tau| straight.section(tau).rotation));
        self.held.at.copy_from(&supports.at);
        (self.held.solved, self.held.stability, self.held.evaluation) =
            (true, Stability::Firm, straight.evaluation(supports));
        self.held.straight = Some(straight);
        self.predictor.forget();
        Ok(())
    }

    /// Follows the held branch between two shares of the leg. The model must be in the held state.
    pub(super) fn continue_branch(&mut self, [mut done, end]: [f64; 2], cap: Option<usize>) -> Result<(), SolveError> {
        let (mut just_failed, mut overshoot) = (false, OVERSHOOT);
        if cap.is_none() {
            self.stride = LONGEST_STRIDE;
        }
        while done < end {
            self.check_effort()?;
            let allowed = cap.map_or(usize::MAX, |cap| cap.saturating_sub(self.work.iterations));
            if allowed == 0 {
                return Err(SolveError::interrupted(done, false));
            }
            let length = self.leg.length_at(&self.rod, &self.held.at);
            let ahead = |stride: f64| {
                if stride * STRETCH_TO_END >= (end - done) * length { end } else { done + stride / length }
            };
            let (share, iterations) = (ahead(self.stride), self.work.iterations);
            self.go_to(share);
            let outcome = self.stride_on((share - done) * length, allowed, cap.is_none() && share < end);
            if outcome == Ok(true) {
                if !just_failed
                    && self.work.iterations - iterations
                        <= if self.work.contacts.is_some() { contact::EASY } else { EASY }
                {
                    self.stride = LONGEST_STRIDE.min(2.0 * self.stride);
                }
                (done, just_failed) = (share, false);
                continue;
            }
            let slack = self.work.supports.slack();
            self.rewind();
            // A stride that fails at once costs an evaluation, which a cap must see.
            self.work.iterations = self.work.iterations.max(iterations + 1);
            (self.stride, just_failed) = (CUT * (share - done) * length, true);
            let scale = if self.rod.extensible() {
                1.0
            } else {
                (slack.min(self.work.supports.slack()) / TAUT).clamp(NO_SLACK, 1.0)
            };
            if self.stride
                < scale * if self.work.contacts.is_some() { contact::SHORTEST_STRIDE } else { SHORTEST_STRIDE }
            {
                self.stride = OVERSHOOT;
                self.check_end_of_branch(outcome)?;
                if cap.is_some() {
                    return Err(SolveError::interrupted(done, true));
                }
                let edge = done;
                done = ahead(overshoot * scale.sqrt());
                let level = self.level_of_a_snap();
                let turned = self.fall(done, outcome == Ok(false))?;
                // If the branch did not turn unstable and the rod hardly moves, it was the iteration that failed, and
                // will again: it is let fall further each time, so that it does not crawl.
                let snapped = turned > SNAP * overshoot * scale.sqrt()
                    || (outcome == Ok(false) && self.held.stability != Stability::Falling);
                let snapped = snapped && level.is_none_or(|level| self.rests_below(level, edge));
                self.snapped |= snapped;
                overshoot = if snapped { OVERSHOOT } else { LONGEST_STRIDE.min(1.5 * overshoot) };
            }
        }
        Ok(())
    }

    /// One predicted and corrected stride of some length to the waypoint that is imposed. Tells whether the rod stays on the shape
    /// that it finds, and holds it if so. It is `passing` if more strides are sure to follow.
    fn stride_on(&mut self, length: f64, allowed: usize, passing: bool) -> Result<bool, Failure> {
        let iterations = self.work.iterations;
        // With no history to go by, the held shape's own derivatives give the first step.
        let inherits = !self.predict() && self.work.settled && length > 0.0;
        let touches = self.work.contacts.is_some();
        let mut stability = if touches {
            let way =
                if passing { Way::Passing(self.held.stability) } else { Way::Stride(self.held.stability, allowed) };
            self.work.creep(way, &mut self.arnoldi)?
        } else {
            let bounds = Bounds::along_a_path(allowed, self.held.stability);
            self.work.correct(if inherits { bounds.inheriting(length) } else { bounds }, &mut self.arnoldi)?
        };
        // A rod that had nowhere to fall to is followed as it is.
        let stays = |engine: &Self, stability| {
            stability != Stability::Falling
                || ((engine.keeps_to_branch || !engine.held.stability.is_stable()) && !engine.work.conservative)
        };
        if !touches && stays(self, stability) && self.refine()? {
            stability = self.polish(allowed - (self.work.iterations - iterations))?;
        }
        let stays = stays(self, stability);
        if stays {
            // Extrapolation across a corner of the branch would mislead, and a first touch with an obstacle is one.
            let is_new = |new: &Touch| self.held.touches.binary_search_by_key(&new.with, |touch| touch.with).is_err();
            if self.work.contacts.as_ref().is_some_and(|contacts| {
                self.work.iterations - iterations > contact::SMOOTH || contacts.pressing.pressed().any(is_new)
            }) {
                self.predictor.forget();
            }
            self.hold(stability);
        }
        Ok(stays)
    }

    /// Moves the model from the held state to the one that the path so far predicts, if there is one.
    fn predict(&mut self) -> bool {
        let mut state = std::mem::take(&mut self.work.spare[0]);
        copy(&mut state, &self.held.state);
        let foreseen = self.predictor.predict(&signature(&self.work.supports), &mut state);
        self.work.contacts.iter_mut().for_each(|contacts| contacts.mark());
        self.work.load(&state);
        if self.work.contacts.as_mut().is_some_and(|contacts| !contacts.came_freely()) {
            self.work.load(&self.held.state);
        }
        if self.work.supports.spins {
            // Nothing would correct an error in the spin, and extrapolation would magnify it.
            let own = self.work.model.state().len();
            let (held, ends) =
                (rod_lanes::Quat::from_slice(&self.held.state[own..]), &mut self.work.supports.conditions.ends);
            ends.base = swing(held, ends.base.normalised().tangent());
        }
        self.work.spare[0] = state;
        foreseen
    }
}
