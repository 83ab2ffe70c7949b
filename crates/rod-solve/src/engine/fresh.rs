//! Solves with no shape to follow from.

use std::f64::consts::TAU;

use rod_core::{Equilibrium, Failure, Guess, SolveError};
use rod_lanes::V3;

use super::Engine;
use super::search::{Found, Search};
use crate::chain::Resolution;
use crate::ends::{Grip, nearer_sign};
use crate::newton::Stability;

use crate::straight::Straight;
use crate::{Discretisation, Ends};

impl<D: Discretisation> Engine<D> {
    /// Tells whether the rod snapped as the twist was applied.
    pub(super) fn solve_afresh(&mut self, grip: Grip, guess: Option<&Guess>) -> Result<bool, SolveError> {
        let untwisted = Grip { twist: 0.0, ..grip };
        match guess {
            Some(guess) if !guess.orientations().is_empty() => return self.settle_from(grip, guess).map(|()| false),
            _ if self.is_straight(&grip) => self.start_straight(untwisted, self.rod.rest_curvature()[0])?,
            Some(guess) => {
                let scale = |(tau, point): &(f64, nalgebra::Point3<f64>)| {
                    (*tau, (V3::from(point.coords) - grip.origin) * self.rod.length().recip())
                };
                let points: Vec<_> = guess.points().iter().map(scale).collect();
                let found = self.search(&untwisted.ends(), Search::All(&points))?;
                self.adopt(untwisted, nearest(found, &points));
            }
            None => {
                let lowest = self.search(&untwisted.ends(), Search::Lowest)?.swap_remove(0);
                self.adopt(untwisted, lowest);
            }
        }
        self.apply_twist(grip.twist)
    }

    pub(super) fn list(&mut self, grip: Grip) -> Result<Vec<Equilibrium>, SolveError> {
        if self.is_straight(&grip) {
            self.solve_afresh(grip, None)?;
            return Ok(vec![Equilibrium::new(self.solution(false), Box::new(self.clone()))]);
        }
        let untwisted = Grip { twist: 0.0, ..grip };
        let mut branches: Vec<(Self, bool)> = Vec::new();
        let mut failure = SolveError::from(Failure::Diverged);
        for found in self.search(&untwisted.ends(), Search::All(&[]))? {
            let mut branch = self.clone();
            branch.adopt(untwisted, found);
            match branch.apply_twist(grip.twist) {
                Ok(_)
                    if branch.held.stability == Stability::Unstable
                        || branches.iter().any(|(other, _)| other.holds_the_same_as(&branch)) => {}
                Ok(snapped) => branches.push((branch, snapped)),
                Err(error) => failure = error,
            }
        }
        branches.sort_by(|a, b| a.0.held.evaluation.lagrangian.total_cmp(&b.0.held.evaluation.lagrangian));
        let listed =
            branches.into_iter().map(|(branch, snapped)| Equilibrium::new(branch.solution(snapped), Box::new(branch)));
        Some(listed.collect::<Vec<_>>()).filter(|list| !list.is_empty()).ok_or(failure)
    }

    /// Holds the shape of least energy that has about the given twist.
    pub(super) fn buckle(&mut self, grip: Grip, twist: f64) -> Result<(), Failure> {
        let lowest = self.search(&grip.ends(), Search::Twisted(twist))?.swap_remove(0);
        self.adopt(grip, lowest);
        Ok(())
    }

    /// A family of neutral shapes counts as one.
    fn holds_the_same_as(&self, other: &Self) -> bool {
        let (a, b) = (&self.held, &other.held);
        let scale = a.evaluation.elastic_energy;
        let level = (a.evaluation.lagrangian - b.evaluation.lagrangian).abs() <= 1e-5 * scale + 1e-14;
        level
            && (a.stability == Stability::Neutral
                || self.probes().angle_to(&other.probes()) < 0.02 * scale.sqrt().min(1.0) + 1e-7)
    }

    fn start_straight(&mut self, grip: Grip, twist: f64) -> Result<(), SolveError> {
        let straight = Straight::new(&self.rod, &grip.ends(), twist, TAU)?;
        let tip = straight.section(1.0).rotation;
        self.hold_straight(grip.signed_like(&Ends { tip, ..grip.ends() }), straight);
        Ok(())
    }

    fn apply_twist(&mut self, twist: f64) -> Result<bool, SolveError> {
        let from = self.held.grip.ok_or(SolveError::Unsolved)?;
        if twist == 0.0 { Ok(false) } else { self.travel(from, Grip { twist, ..from }, None) }
    }

    fn adopt(&mut self, grip: Grip, found: Found<D>) {
        // The state moves into the engine's own model, which has the memory set aside for later meshes.
        self.work.model.set_knots(found.model.knots());
        self.work.model.state_mut().copy_from_slice(found.model.state());
        self.work.remeshed();
        self.work.evaluation = found.evaluation;
        self.predictor.forget();
        self.hold(grip.signed_like(&found.ends), found.stability);
        self.restore();
    }

    /// Lets the rod settle from a whole shape.
    fn settle_from(&mut self, grip: Grip, guess: &Guess) -> Result<(), SolveError> {
        let (sketch, mut ends) = (&mut self.sketch, grip.ends());
        sketch.clear();
        sketch.knots.extend(guess.points().iter().map(|point| point.0));
        let mut last = ends.base;
        for &orientation in guess.orientations() {
            last = nearer_sign(orientation.into(), last);
            sketch.rotations.push(last);
        }
        sketch.moments.resize(sketch.knots.len() - 1, V3::ZERO);
        ends.tip = nearer_sign(ends.tip, last);
        sketch.bend_to(&ends);
        let (grip, twist, resolution) = (grip.signed_like(&ends), sketch.twist(), Resolution::COARSEST);
        if self.is_straight(&grip) {
            return self.start_straight(grip, twist);
        }
        self.predictor.forget();
        match self.relax_sketch(&ends, resolution).and_then(|()| self.settle(&ends, resolution)) {
            Ok(stability) => self.hold(grip, stability),
            Err(_) => self.buckle(grip, twist)?,
        }
        Ok(())
    }
}

/// The shape nearest to the points; of shapes about equally near, the one of least energy.
fn nearest<D: Discretisation>(mut found: Vec<Found<D>>, points: &[(f64, V3)]) -> Found<D> {
    let distance = |found: &Found<D>| {
        points.iter().map(|&(tau, point)| (found.model.section(tau).position - point).norm()).sum::<f64>()
    };
    let distances: Vec<f64> = found.iter().map(distance).collect();
    let least = distances.iter().copied().fold(f64::INFINITY, f64::min);
    found.swap_remove(distances.iter().position(|&distance| distance <= 1.02 * least + 1e-7).unwrap_or(0))
}
