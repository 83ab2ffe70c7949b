//! How far a shape's strains are from obeying the rod's law and its constraints.
//!
//! A section's wrench Λ follows from the balance of forces, Eq. (6) of the paper, whatever the model. In an exact
//! solution the rod's own share of it equals K (χ − χ̄), the stiffness times the strain beyond that at rest: Eq. (5).
//! The difference, in the norm of the elastic energy, is therefore a measure of a reduced model's error that needs no
//! reference solution.

use rod_core::nalgebra::{Vector3, Vector6};
use rod_core::{CrossSection, Rig, Section, TendonState};

use crate::survey::Survey;

/// A rod that is bent by less, in radians, counts as unstrained: its mismatch would be a ratio of two tolerances.
const SLIGHT_BEND: f64 = 1e-3;

pub(crate) struct Balance {
    pub(crate) mismatch: f64,
    /// The twist, in radians, that the rod should not have.
    pub(crate) twist: f64,
    /// The mean stretch and shear that it should not have.
    pub(crate) shear: f64,
}

impl Balance {
    pub(crate) fn of(rig: &Rig, tendons: &[TendonState], survey: &Survey<'_>) -> Self {
        let rod = rig.rod();
        let (length, free) = (rod.length(), rod.deformation().free_strains());
        let mut cross_section = rod.section_at(0.0);
        let uniform = rod.stations().all(|(_, section)| section == cross_section);
        let mut k = stiffness(&cross_section);
        let (mut error, mut energy, mut forbidden) = (0.0, 0.0, Vector6::<f64>::zeros());
        for sample in &survey.samples {
            let at = sample.tau * length;
            if !uniform
                && let here = rod.section_at(at)
                && here != cross_section
            {
                (cross_section, k) = (here, stiffness(&here));
            }
            let strain = sample.section.strain - stack(rig.rest_curvature_at(at), Vector3::x());
            let wrench = own_wrench(rig, tendons, at, &sample.section);
            energy += sample.weight * k[1].min(k[2]) * (SLIGHT_BEND / length).powi(2);
            for i in 0..6 {
                if free[i] {
                    error += sample.weight * k[i] * (strain[i] - wrench[i] / k[i]).powi(2);
                    energy += sample.weight * k[i] * strain[i].powi(2);
                } else {
                    forbidden[i] += sample.weight * strain[i].abs();
                }
            }
        }
        Self {
            mismatch: (error / energy).sqrt(),
            twist: forbidden[0] * length,
            shear: forbidden.fixed_rows::<3>(3).norm(),
        }
    }
}

/// The section's wrench in its own frame, less what the tendons carry.
fn own_wrench(
    rig: &Rig,
    tendons: &[TendonState],
    at: f64,
    Section { pose, strain, wrench, .. }: &Section,
) -> Vector6<f64> {
    let (mut moment, mut force) =
        (pose.inverse_transform_vector(&wrench.moment), pose.inverse_transform_vector(&wrench.force));
    for (tendon, state) in rig.tendons().iter().zip(tendons).filter(|(tendon, _)| at < tendon.anchor()) {
        let [offset, slope] = tendon.offset_at(at);
        let along = strain.fixed_rows::<3>(3) + strain.xyz().cross(&offset) + slope;
        let pull = along.try_normalize(0.0).unwrap_or_default() * state.tension;
        moment -= offset.cross(&pull);
        force -= pull;
    }
    stack(moment, force)
}

fn stiffness(section: &CrossSection) -> Vector6<f64> {
    stack(section.angular_stiffness().into(), section.linear_stiffness().unwrap_or([f64::INFINITY; 3]).into())
}

fn stack(angular: Vector3<f64>, linear: Vector3<f64>) -> Vector6<f64> {
    Vector6::new(angular.x, angular.y, angular.z, linear.x, linear.y, linear.z)
}
