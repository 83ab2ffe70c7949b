//! The orientation of a tip of which only the position was recorded.

use std::cell::Cell;

use rod_core::nalgebra::{DVector, UnitQuaternion, Vector3};
use rod_core::{Clamps, Pose, Rod};

use crate::branch::Branch;
use crate::experiment::{Role, Sighting};
use crate::least_squares::{Trial, minimise};

/// A start for [`fit`]: the base's orientation carried without twist along the polygon of the markers.
pub(crate) fn estimate(clamps: &Clamps, seen: &[Sighting]) -> Clamps {
    let mut inner: Vec<_> = seen.iter().filter(|sighting| (0.01..0.99).contains(&sighting.tau)).collect();
    inner.sort_by(|a, b| a.tau.total_cmp(&b.tau));
    let (mut rotation, mut from) = (clamps.base().rotation, clamps.base().translation.vector);
    for to in inner.iter().map(|sighting| sighting.point.coords).chain([clamps.tip().translation.vector]) {
        rotation =
            UnitQuaternion::rotation_between(&(rotation * Vector3::x()), &(to - from)).unwrap_or_default() * rotation;
        from = to;
    }
    Clamps::new(*clamps.base(), Pose::from_parts(clamps.tip().translation, rotation)).unwrap_or(*clamps)
}

/// Turns the tip until the rod comes closest to the markers that are set aside for this.
pub(crate) fn fit(branch: &mut Branch, seen: &[Sighting], rod: &Rod, iterations: &mut usize) {
    /// The radians in one unit of the unknowns.
    const SCALE: f64 = 0.5;
    /// The twist to expect, in radians. It is weighed against the misfit that remains, so that clean markers decide
    /// the twist, while noisy ones on a nearly straight rod leave it untwisted.
    const USUAL_TWIST: f64 = 2.0;
    /// In rod lengths. One marker can always be met, and then this picks the least twist.
    const LEAST_MISFIT: f64 = 1e-5;

    let residuals = |branch: &Branch| {
        let guides = seen.iter().filter(|sighting| sighting.role == Role::Fitted);
        let misses = guides.flat_map(|guide| <[f64; 3]>::from(branch.shape.position(guide.tau) - guide.point));
        let misses = DVector::from_vec(misses.collect()) / rod.length();
        let misfit = (misses.norm_squared() / misses.len().max(1) as f64 + LEAST_MISFIT * LEAST_MISFIT).sqrt();
        let twist = (branch.shape.at(1.0).strain[0] - rod.rest_curvature().x) * rod.length();
        misses.push(misfit * twist / USUAL_TWIST)
    };
    let spent = Cell::new(0);
    let turned = |turn: &DVector<f64>, from: &Trial<Option<Branch>>| {
        let tip = branch.clamps.tip() * UnitQuaternion::new(SCALE * turn.fixed_rows::<3>(0));
        let clamps = Clamps::new(*branch.clamps.base(), tip).ok()?;
        let moved = from.state.as_ref().unwrap_or(branch).moved(&clamps, seen).ok()?;
        spent.set(spent.get() + moved.solution.iterations);
        (!moved.solution.snapped).then(|| (residuals(&moved), Some(moved)))
    };
    let (best, _) = minimise(Trial { unknowns: DVector::zeros(3), residuals: residuals(branch), state: None }, &turned);
    *iterations += spent.get();
    if let Some(best) = best.state {
        *branch = best;
    }
}
