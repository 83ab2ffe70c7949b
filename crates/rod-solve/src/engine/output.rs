//! The held equilibrium in SI units.

use rod_core::{Section, Shape, Solution, SolveError};

use super::Engine;
use crate::probes::Probes;
use crate::{Discretisation, ScaledSection, si};

impl<D: Discretisation> Engine<D> {
    pub(super) fn solution(&mut self) -> Solution {
        let mut solution = Solution::default();
        solution.tensions_open = self.work.tensions_are_open();
        let (rod, held, supports) = (&*self.rod, &self.held, &self.work.supports);
        solution.stable = held.stability.is_stable();
        solution.snapped = self.snapped;
        solution.iterations = self.work.iterations;
        solution.residual = held.evaluation.residual;
        solution.elastic_energy = held.evaluation.elastic_energy * rod.moment_unit();
        solution.total_energy = supports.total_energy(&held.evaluation) * rod.moment_unit();
        [solution.base_wrench, solution.tip_wrench] =
            supports.reactions(&held.evaluation).map(|wrench| rod.wrench(wrench));
        solution.axial_force_determined = !self.is_straight();
        solution
    }

    pub(super) fn note_tendons(&mut self) {
        self.tendons.clear();
        if self.rod.routes().is_empty() || !self.held.solved {
            return;
        }
        let Some(straight) = &self.held.straight else {
            return self
                .tendons
                .extend(si::tendons(&self.work.supports, self.work.model.tendon_lengths().iter().copied()));
        };
        let turning = straight.twist.abs();
        let lengths = self
            .rod
            .routes()
            .iter()
            .map(|route| route.length(self.rod.breaks(), turning, |tau, _| straight.section(tau).curvature));
        self.tendons.extend(si::tendons(&self.work.supports, lengths.map(|(length, _)| length)));
    }

    pub(super) fn held_section(&self, tau: f64) -> Result<Section, SolveError> {
        Ok(si::section(&self.rod, self.origin()?, self.scaled_section(if tau > 0.0 { tau.min(1.0) } else { 0.0 })))
    }

    pub(super) fn held_shape(&self) -> Result<Shape, SolveError> {
        let origin = self.origin()?;
        let Some(straight) = self.held.straight.clone() else {
            return Ok(si::shape(&self.rod, origin, self.held.knots.clone(), self.work.model.sections()));
        };
        // Knots must be close enough for a caller to follow the twist.
        let parts = straight.twist.abs().ceil() as usize + 1;
        let mut knots: Vec<f64> =
            (1..parts).map(|i| i as f64 / parts as f64).chain(self.rod.breaks().iter().copied()).collect();
        knots.sort_by(f64::total_cmp);
        knots.dedup();
        Ok(si::shape(&self.rod, origin, knots, move |tau: f64| straight.section(tau)))
    }

    pub(super) fn probes(&self) -> Probes {
        Probes::of(|tau| self.scaled_section(tau).rotation)
    }

    fn origin(&self) -> Result<rod_lanes::V3, SolveError> {
        match (self.held.solved, &self.work.contacts, &self.held.straight) {
            (false, ..) => Err(SolveError::Unsolved),
            (_, Some(_), None) => Ok(self.work.origin()),
            _ => Ok(self.work.supports.origin(&self.held.evaluation)),
        }
    }

    fn scaled_section(&self, tau: f64) -> ScaledSection {
        self.held.straight.as_ref().map_or_else(|| self.work.model.section(tau), |straight| straight.section(tau))
    }
}
