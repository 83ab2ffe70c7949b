//! Rods with too few coefficients to move their tips freely.
//!
//! A plane shape meets three conditions at its tip with the coefficients of one bending strain. With fewer than three
//! the conditions can depend on each other, and the equations then hold for any size of the clamps' wrenches.

use nalgebra::{Matrix6, Vector6};
use rod_core::Failure;

use crate::space::Space;

pub(crate) const TOO_FEW: Failure = Failure::Unrepresentable(
    "there are too few coefficients to hold the tip and determine the clamps' wrenches: take at least three a strain",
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
