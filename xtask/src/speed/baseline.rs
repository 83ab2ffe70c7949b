//! The textbook solver that speeds are measured against: single shooting by classical Runge–Kutta, and Newton's
//! method with a forward-difference Jacobian, started from the previous solution. It allocates nothing.
//!
//! The rod is uniform, weightless and inextensible, with L = 1 and EI = 1. With the moment m and the force f in
//! the section's frame:
//!
//! ```text
//! r′ = R e₁     R′ = R κ^     m′ = m × κ + f × e₁     f′ = f × κ     κ = K⁻¹m
//! ```

use rod_core::Pose;
use rod_core::nalgebra::{Matrix3, Matrix6, SMatrix, Vector3, Vector6};

pub(super) const STEPS: usize = 50;
const TOLERANCE: f64 = 1e-7;
const MAX_ITERATIONS: usize = 20;
/// About the square root of the rounding error, for wrenches of about 10.
const NUDGE: f64 = 1e-7;

/// The columns are R's three, r, m and f.
type State = SMatrix<f64, 3, 6>;

#[derive(Clone)]
pub(super) struct Baseline {
    /// The diagonal of K⁻¹.
    compliance: Vector3<f64>,
    /// m and f at the base.
    wrench: Vector6<f64>,
}

impl Baseline {
    pub(super) fn new(compliance: Vector3<f64>, wrench: Vector6<f64>) -> Self {
        Self { compliance, wrench }
    }

    /// The count of Newton steps to the tip's pose, if they converge.
    pub(super) fn follow(&mut self, tip: &Pose) -> Option<usize> {
        let (position, rotation) = (tip.translation.vector, tip.rotation.to_rotation_matrix().into_inner());
        for iteration in 0..MAX_ITERATIONS {
            let residual = self.residual(&self.wrench, &position, &rotation);
            if residual.norm() < TOLERANCE {
                return Some(iteration);
            }
            let mut jacobian = Matrix6::zeros();
            for i in 0..6 {
                let nudged = self.residual(&(self.wrench + Vector6::ith(i, NUDGE)), &position, &rotation);
                jacobian.set_column(i, &((nudged - residual) / NUDGE));
            }
            self.wrench -= jacobian.lu().solve(&residual)?;
        }
        None
    }

    /// The positions at the base and after each step.
    pub(super) fn centreline(&self) -> impl Iterator<Item = Vector3<f64>> {
        let states = std::iter::successors(Some(start(&self.wrench)), |state| Some(self.step(state)));
        states.take(STEPS + 1).map(|state| state.column(3).into())
    }

    fn residual(&self, wrench: &Vector6<f64>, position: &Vector3<f64>, rotation: &Matrix3<f64>) -> Vector6<f64> {
        let end = (0..STEPS).fold(start(wrench), |state, _| self.step(&state));
        let (turn, shift) = (rotation.tr_mul(&end.fixed_columns::<3>(0)), end.column(3) - position);
        let skew = (turn - turn.transpose()) / 2.0;
        Vector6::new(skew.m32, skew.m13, skew.m21, shift.x, shift.y, shift.z)
    }

    #[inline(always)]
    fn step(&self, y: &State) -> State {
        const H: f64 = 1.0 / STEPS as f64;
        let k1 = self.rate(y);
        let k2 = self.rate(&(y + k1 * (H / 2.0)));
        let k3 = self.rate(&(y + k2 * (H / 2.0)));
        let k4 = self.rate(&(y + k3 * H));
        y + (k1 + (k2 + k3) * 2.0 + k4) * (H / 6.0)
    }

    #[inline(always)]
    fn rate(&self, state: &State) -> State {
        let [x, y, z, _, m, f] = state.data.0.map(Vector3::from);
        let k = self.compliance.component_mul(&m);
        let dm = m.cross(&k) + Vector3::new(0.0, f.z, -f.y);
        columns([y * k.z - z * k.y, z * k.x - x * k.z, x * k.y - y * k.x, x, dm, f.cross(&k)])
    }
}

fn start(wrench: &Vector6<f64>) -> State {
    columns([
        Vector3::x(),
        Vector3::y(),
        Vector3::z(),
        Vector3::zeros(),
        wrench.xyz(),
        wrench.fixed_rows::<3>(3).into(),
    ])
}

#[inline(always)]
fn columns(columns: [Vector3<f64>; 6]) -> State {
    columns.map(<[f64; 3]>::from).into()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn it_finds_a_half_circle() {
        let mut baseline = Baseline::new(Vector3::new(2.0, 1.0, 1.0), Vector6::new(0.1, 0.1, 3.0, 0.2, 0.0, 0.1));
        assert!(baseline.follow(&Pose::new(Vector3::y() * 2.0 / PI, Vector3::z() * PI)).is_some());
        let middle = baseline.centreline().nth(STEPS / 2).unwrap();
        assert!((middle - Vector3::new(1.0, 1.0, 0.0) / PI).norm() < 1e-6);
    }
}
