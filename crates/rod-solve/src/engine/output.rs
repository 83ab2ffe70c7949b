//! The held equilibrium in SI units.

use std::sync::Arc;

use nalgebra::{Matrix3, Matrix6, SMatrix, Translation3, Vector6};
use rod_core::{Clamp, Curve, Pose, Response, Section, Sensitivity, Shape, Solution, SolveError};
use rod_lanes::V3;

use super::Engine;
use crate::newton::Stability;
use crate::{Discretisation, Evaluation, MOTIONS, ScaledResponse, ScaledRod, ScaledSection};

impl<D: Discretisation> Engine<D> {
    pub(super) fn solution(&self, snapped: bool) -> Solution {
        let (rod, held) = (&*self.rod, &self.held);
        let Evaluation { base_moment, tip_moment, tip_force, .. } = held.evaluation;
        let chord = held.grip.unwrap_or_default().untwisted.chord;
        let mut solution = Solution::default();
        solution.stable = held.stability != Stability::Unstable;
        solution.snapped = snapped;
        solution.iterations = self.iterations();
        solution.residual = held.evaluation.residual;
        solution.elastic_energy = held.evaluation.elastic_energy * rod.moment_unit();
        solution.total_energy = (held.evaluation.lagrangian - rod.force_on_tip().dot(chord)) * rod.moment_unit();
        [solution.base_wrench, solution.tip_wrench] = rod.clamp_wrenches(base_moment, tip_moment, tip_force);
        solution.axial_force_determined = held.straight.is_none();
        solution
    }

    pub(super) fn held_section(&self, tau: f64) -> Result<Section, SolveError> {
        let origin = self.held.grip.ok_or(SolveError::Unsolved)?.origin;
        Ok(in_si_units(&self.rod, origin, self.scaled_section(if tau > 0.0 { tau.min(1.0) } else { 0.0 })))
    }

    pub(super) fn scaled_section(&self, tau: f64) -> ScaledSection {
        self.held.straight.as_ref().map_or_else(|| self.work.model.section(tau), |straight| straight.section(tau))
    }

    pub(super) fn held_shape(&self) -> Result<Shape, SolveError> {
        let (rod, origin) = (self.rod.clone(), self.held.grip.ok_or(SolveError::Unsolved)?.origin);
        Ok(match self.held.straight.clone() {
            Some(straight) => {
                // Knots must be close enough for a caller to follow the twist.
                let parts = straight.twist.abs().ceil() as usize + 1;
                let mut knots: Vec<f64> =
                    (1..parts).map(|i| i as f64 / parts as f64).chain(rod.breaks().iter().copied()).collect();
                knots.sort_by(f64::total_cmp);
                knots.dedup();
                Shape::new(rod.length(), Solved { rod, origin, knots, section: move |tau| straight.section(tau) })
            }
            None => {
                let (model, knots) = (self.work.model.clone(), self.held.knots.clone());
                Shape::new(rod.length(), Solved { rod, origin, knots, section: move |tau| model.section(tau) })
            }
        })
    }

    pub(super) fn held_sensitivity(&mut self) -> Result<Sensitivity, SolveError> {
        let ends = self.held.grip.ok_or(SolveError::Unsolved)?.ends();
        if self.held.straight.is_some() {
            return Err(SolveError::NotDifferentiable("the rod is straight and cannot stretch"));
        }
        if self.held.stability == Stability::Neutral {
            return Err(SolveError::NotDifferentiable(
                "the shape can change with no motion of the clamps: it is at a fold, or one of a symmetric family",
            ));
        }
        self.work.matrix.reset(self.work.layout);
        self.work.model.linearise(&ends, &mut self.work.gradient, &mut self.work.matrix)?;
        self.work.factor(0.0);
        let response = self.work.model.respond(&ends, &self.work.factors);
        let wrench_rates = response.wrench_rates();
        if !wrench_rates.sum().is_finite() {
            return Err(SolveError::NotDifferentiable("the model's equations are singular here"));
        }
        Ok(Sensitivity::new(Derivatives { rod: self.rod.clone(), wrench_rates, response }))
    }
}

fn in_si_units(rod: &ScaledRod, origin: V3, section: ScaledSection) -> Section {
    let position = Translation3::from((origin + section.position * rod.length()).0);
    let strain =
        Vector6::from_iterator((section.curvature * rod.length().recip()).0.into_iter().chain(section.stretch.0));
    Section::new(Pose::from_parts(position, section.rotation.into()), strain, rod.wrench(section.moment, section.force))
}

struct Solved<F> {
    rod: Arc<ScaledRod>,
    origin: V3,
    knots: Vec<f64>,
    section: F,
}

impl<F: Fn(f64) -> ScaledSection + Send + Sync> Curve for Solved<F> {
    fn section(&self, tau: f64) -> Section {
        in_si_units(&self.rod, self.origin, (self.section)(tau))
    }

    fn knots(&self) -> Vec<f64> {
        self.knots.clone()
    }
}

struct Derivatives {
    rod: Arc<ScaledRod>,
    wrench_rates: SMatrix<f64, 9, MOTIONS>,
    response: Box<dyn ScaledResponse>,
}

impl Derivatives {
    /// From rates by the motions of the ends to rates by one clamp's velocity, with the upper and lower rows scaled.
    fn by_clamp(&self, rates: SMatrix<f64, 6, MOTIONS>, moved: Clamp, scales: [f64; 2]) -> Matrix6<f64> {
        let (turn, lengthens) = if moved == Clamp::Base { (0, -1.0) } else { (3, 1.0) };
        Matrix6::from_fn(|i, j| {
            scales[i / 3] * if j < 3 { rates[(i, turn + j)] } else { rates[(i, 3 + j)] * lengthens / self.rod.length() }
        })
    }
}

impl Response for Derivatives {
    fn jacobian(&self, tau: f64, moved: Clamp) -> Matrix6<f64> {
        let mut jacobian = self.by_clamp(self.response.velocity(tau), moved, [1.0, self.rod.length()]);
        if moved == Clamp::Base {
            let mut carried_along = jacobian.fixed_view_mut::<3, 3>(3, 3);
            carried_along += Matrix3::identity();
        }
        jacobian
    }

    fn stiffness(&self, at: Clamp, moved: Clamp) -> Matrix6<f64> {
        let (moment, sign) = if at == Clamp::Base { (0, -1.0) } else { (3, 1.0) };
        let rates = SMatrix::from_fn(|i, j| self.wrench_rates[(if i < 3 { moment + i } else { 3 + i }, j)]);
        let unit = sign * self.rod.moment_unit();
        self.by_clamp(rates, moved, [unit, unit / self.rod.length()])
    }
}
