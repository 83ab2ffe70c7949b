//! What one shape says about itself.
//!
//! A section's wrench Λ follows from the balance of forces, whatever the model. In an exact solution it equals
//! K (χ − χ̄), the stiffness times the strain beyond that at rest. The difference, in the norm of the elastic energy,
//! is therefore a measure of a reduced model's error that needs no reference solution.

use rod_core::nalgebra::{Vector3, Vector6};
use rod_core::{CrossSection, Loads, Rod, Section, Shape, Wrench};

use crate::contact::first_contact;
use crate::survey::Survey;
use crate::{Peak, Warning};

/// Just above the worst of the paper's scenarios, 0.38, where `gvs:3` is off by 3.3 % of the rod's length.
const MAX_MISMATCH: f64 = 0.4;
/// In radians.
const MAX_REMAINING_TWIST: f64 = 0.01;
const MAX_REMAINING_SHEAR: f64 = 0.01;
/// A rod that is bent by less, in radians, counts as unstrained: its mismatch would be a ratio of two tolerances.
const SLIGHT_BEND: f64 = 1e-3;

/// The peak strain of a shape, and the signs that it should not be trusted.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Inspection {
    /// The greatest curvature beyond that at rest, in 1/m.
    pub peak_curvature: Peak,
    /// The greatest strain of an outer fibre from bending, if the outline of the rod is known.
    pub peak_bending_strain: Option<Peak>,
    /// The difference between the strains of the shape and those that its forces would cause, over the former, both
    /// in the energy norm. It is zero for an exact solution.
    pub strain_mismatch: f64,
    /// Empty if nothing is amiss.
    pub warnings: Vec<Warning>,
}

/// Inspects a shape of this rod under these loads.
pub fn inspect(rod: &Rod, loads: &Loads, shape: &Shape) -> Inspection {
    let (survey, rest) = (Survey::new(rod, shape), rod.rest_curvature());
    let bending = |section: &Section| (section.strain.xyz() - rest).yz();
    let peak_curvature = survey.peak(|_, section| bending(section).norm());
    let fibre_strain = |tau: f64, section: &Section| {
        let bend = bending(section);
        rod.section_at(tau * rod.length()).bending_strain(bend.x, bend.y).unwrap_or(0.0)
    };
    let outlined = rod.stations().all(|(_, section)| section.thickness().is_some());
    let balance = Balance::of(rod, &survey);
    let unbounded = is_held_straight(rod, loads, &survey);
    let warnings = [
        first_contact(rod, &survey).map(|tau| Warning::SelfContact { tau }),
        unbounded.then_some(Warning::UnboundedTension),
        (!unbounded && balance.mismatch > MAX_MISMATCH)
            .then_some(Warning::PoorlyRepresented { mismatch: balance.mismatch }),
        (balance.twist > MAX_REMAINING_TWIST).then_some(Warning::RemainingTwist { angle: balance.twist }),
        (balance.shear > MAX_REMAINING_SHEAR).then_some(Warning::RemainingShear { strain: balance.shear }),
    ];
    Inspection {
        peak_curvature,
        peak_bending_strain: outlined.then(|| survey.peak(fibre_strain)),
        strain_mismatch: if unbounded { 0.0 } else { balance.mismatch },
        warnings: warnings.into_iter().flatten().collect(),
    }
}

/// How far the strains are from obeying the rod's constitutive law and its constraints.
struct Balance {
    mismatch: f64,
    twist: f64,
    shear: f64,
}

impl Balance {
    fn of(rod: &Rod, survey: &Survey<'_>) -> Self {
        let (length, free) = (rod.length(), rod.deformation().free_strains());
        let at_rest = stack(rod.rest_curvature(), Vector3::x());
        let mut cross_section = rod.section_at(0.0);
        let mut k = stiffness(&cross_section);
        let (mut error, mut energy, mut forbidden) = (0.0, 0.0, Vector6::<f64>::zeros());
        for sample in &survey.samples {
            let here = rod.section_at(sample.tau * length);
            if here != cross_section {
                (cross_section, k) = (here, stiffness(&here));
            }
            let Section { pose, strain, wrench, .. } = sample.section;
            let (strain, from_world) = (strain - at_rest, pose.rotation.inverse());
            let wrench = stack(from_world * wrench.moment, from_world * wrench.force);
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

/// Whether the rod is straight and inextensible, with a load that would bend it.
fn is_held_straight(rod: &Rod, loads: &Loads, survey: &Survey<'_>) -> bool {
    let length = rod.length();
    let bent = survey.samples.iter().any(|sample| sample.section.strain.xyz().yz().norm() * length > 1e-9);
    if bent || rod.deformation().free_strains()[3] {
        return false;
    }
    let tangent = survey.samples[0].section.pose.rotation * Vector3::x();
    // Rounded input leaves a vertical rod this far off the vertical.
    let across = |vector: Vector3<f64>| vector.cross(&tangent).norm() > 1e-3 * vector.norm();
    let bends = |wrench: Wrench| across(wrench.force) || across(wrench.moment);
    let mut points = loads.points().iter().filter(|load| 0.0 < load.at && load.at < length);
    rod.stations().any(|(_, section)| across(section.mass_per_length() * loads.gravity()))
        || points.any(|load| across(load.mass * loads.gravity()) || bends(load.wrench))
        || loads.distributed().iter().any(|load| bends(load.wrench))
}

fn stiffness(section: &CrossSection) -> Vector6<f64> {
    stack(section.angular_stiffness().into(), section.linear_stiffness().unwrap_or([f64::INFINITY; 3]).into())
}

fn stack(angular: Vector3<f64>, linear: Vector3<f64>) -> Vector6<f64> {
    Vector6::new(angular.x, angular.y, angular.z, linear.x, linear.y, linear.z)
}
