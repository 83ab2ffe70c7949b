//! What one shape says about itself.

use rod_core::nalgebra::Vector3;
use rod_core::{Loads, Rig, Rod, Section, Shape, Step, TendonState};

use crate::balance::Balance;
use crate::contact::first_contact;
use crate::straight::{STRAIGHT, held_straight, is_loaded_across};
use crate::survey::Survey;
use crate::{Peak, Warning};

/// Just above the worst of the paper's scenarios, 0.38, where `gvs:3` is off by 3.3 % of the rod's length.
const MAX_MISMATCH: f64 = 0.4;
/// In radians.
const MAX_REMAINING_TWIST: f64 = 0.01;
const MAX_REMAINING_SHEAR: f64 = 0.01;
/// At this stretch even an ideal rubber is a sixth or more off the linear law. Other materials give way far sooner.
const MAX_STRAIN: f64 = 0.2;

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

/// [`inspect_step`] for a rod under these loads between two clamps. For any other it can give false warnings.
pub fn inspect(rod: &Rod, loads: &Loads, shape: &Shape) -> Inspection {
    inspect_step(&Rig::new(rod.clone(), loads.clone()), &Step::new(), shape, &[])
}

/// Inspects a rig's shape at a step. `tendons` are those of [`Solver::tendons`](rod_core::Solver::tendons).
pub fn inspect_step(rig: &Rig, step: &Step, shape: &Shape, tendons: &[TendonState]) -> Inspection {
    let (rod, survey) = (rig.rod(), Survey::new(rig, shape));
    let bending = |tau: f64, section: &Section| (section.strain.xyz() - rig.rest_curvature_at(tau * rod.length())).yz();
    let fibre_strain = |tau: f64, section: &Section| {
        let bend = bending(tau, section);
        rod.section_at(tau * rod.length()).bending_strain(bend.x, bend.y).unwrap_or(0.0)
    };
    let outlined = rod.stations().all(|(_, section)| section.thickness().is_some());
    let balance = Balance::of(rig, tendons, &survey);
    let peak_curvature = survey.peak(|tau, section| bending(tau, section).norm());
    let diameter = rod.section_at(0.0).diameter().filter(|&d| rod.stations().all(|(_, s)| s.diameter() == Some(d)));
    let peak_bending_strain = match diameter {
        Some(diameter) => Some(Peak::new(peak_curvature.tau, diameter / 2.0 * peak_curvature.value)),
        None => outlined.then(|| survey.peak(fibre_strain)),
    };
    let tangent = held_straight(rig, step, &survey);
    // Under a straight rod, how obstacles and supports share the loads is open, so its moments say nothing of the model.
    let unbent = peak_curvature.value * rod.length() <= STRAIGHT && tendons.iter().all(|tendon| tendon.tension == 0.0);
    let mismatch = if tangent.is_some() && unbent && !rig.obstacles().is_empty() { 0.0 } else { balance.mismatch };
    let poor = mismatch > MAX_MISMATCH;
    // Every model holds a straight line, so there a mismatch means that a tendon or the rest curvature would bend it.
    let unbounded = tangent.is_some_and(|tangent| poor || is_loaded_across(rig, step, &survey, &tangent));
    let warnings = [
        (!rig.self_contact()).then(|| first_contact(rod, &survey)).flatten().map(|tau| Warning::SelfContact { tau }),
        unbounded.then_some(Warning::UnboundedTension),
        (poor && !unbounded).then_some(Warning::PoorlyRepresented { mismatch }),
        (balance.twist > MAX_REMAINING_TWIST).then_some(Warning::RemainingTwist { angle: balance.twist }),
        (balance.shear > MAX_REMAINING_SHEAR).then_some(Warning::RemainingShear { strain: balance.shear }),
        large_strain(rod, &survey),
    ];
    Inspection {
        peak_curvature,
        peak_bending_strain,
        strain_mismatch: if unbounded { 0.0 } else { mismatch },
        warnings: warnings.into_iter().flatten().collect(),
    }
}

fn large_strain(rod: &Rod, survey: &Survey<'_>) -> Option<Warning> {
    let [_, _, _, free @ ..] = rod.deformation().free_strains().map(f64::from);
    let size = |_, section: &Section| {
        (section.strain.fixed_rows::<3>(3) - Vector3::x()).component_mul(&Vector3::from(free)).amax()
    };
    let Peak { value: strain, tau } = (free != [0.0; 3]).then(|| survey.peak(size))?;
    (strain > MAX_STRAIN).then_some(Warning::LargeStrain { strain, tau })
}
