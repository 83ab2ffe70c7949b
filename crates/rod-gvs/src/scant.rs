//! Rods with too few coefficients to move their tips freely.
//!
//! A plane shape meets three conditions at its tip with the coefficients of one bending strain. With fewer than three
//! the conditions can depend on each other, and the equations then hold for any size of the clamps' wrenches.
//!
//! A nearly taut rod must bend sharply at its clamps. Few coefficients can do that only by winding into a coil, which
//! tightens without end as the pose nears the limit of their reach. The moment is then far from stiffness times strain.

use nalgebra::{Matrix6, Vector6};
use rod_core::Failure;
use rod_lanes::V3;

use crate::shape::Configuration;
use crate::space::Space;

pub(crate) const TOO_FEW: Failure = Failure::Unrepresentable(
    "there are too few coefficients to hold the tip and determine the clamps' wrenches: take at least three a strain",
);

pub(crate) const COILED: Failure = Failure::Unrepresentable(
    "so few coefficients reach this pose only by coiling the rod under a huge force: take more (gvs:N)",
);

/// The least square of a singular value of the tip's Jacobian. A bent rod's is about 1e-5.
const LEAST_MOBILITY: f64 = 1e-9;

impl Space {
    /// Whether a lack of coefficients keeps the tip from moving in some direction, by the border of the Hessian.
    pub(crate) fn locks(&self, hessian: &[f64]) -> bool {
        if self.strains[1..3].iter().all(|bending| bending.slots.len() >= 3) {
            return false;
        }
        let motions = hessian.chunks_exact(self.size() + 6).take(self.size());
        let motions = motions.map(|row| Vector6::from_column_slice(&row[self.size()..]));
        let mobility: Matrix6<f64> = motions.map(|motion| motion * motion.transpose()).sum();
        (mobility - Matrix6::identity() * LEAST_MOBILITY).cholesky().is_none()
    }
}

impl Configuration {
    /// Whether the rod is wound up by the limits of the polynomials, and not by its loads.
    pub(crate) fn is_forced_coil(&self) -> bool {
        /// In radians: about four turns.
        const COIL: f64 = 25.0;
        const SAMPLES: usize = 16;
        if self.tip_force.dot(self.tip_force) < COIL.powi(4) {
            return false;
        }
        let rod = &self.field.space.rod;
        let taus = (0..SAMPLES).map(|i| (i as f64 + 0.5) / SAMPLES as f64);
        let strain = |tau| self.field.curvature(tau) - rod.rest_curvature();
        // The mean twist is what the clamps ask for.
        let mean_twist = V3::AXES[0] * (taus.clone().map(|tau| strain(tau)[0]).sum::<f64>() / SAMPLES as f64);
        if taus.clone().map(|tau| (strain(tau) - mean_twist).norm()).sum::<f64>() < COIL * SAMPLES as f64 {
            return false;
        }
        // The misfit of the bending moment, less the moment that the strain calls for.
        let excess = |tau| {
            let (section, elastic) = (self.section(tau), strain(tau).times(rod.at(tau, tau).stiffness));
            let misfit = section.rotation.conjugate().rotate(section.moment) - elastic;
            misfit[1].hypot(misfit[2]) - elastic.norm()
        };
        taus.map(excess).sum::<f64>() > 0.0
    }
}
