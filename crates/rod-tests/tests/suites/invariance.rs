//! The answer does not depend on how the problem is stated.

use rod_core::{Pose, Wrench};

use crate::random::{Case, View, cases, for_all, vectors};
use crate::support::{MODELS, assert_below, largest, relative};

fn assert_same(model: &str, case: &Case, view: &View) {
    let ((plain_rig, plain_clamps), (rig, clamps)) = (case.plain(), case.seen(view));
    let locks = plain_rig.locks(model, &plain_clamps);
    assert_eq!(rig.locks(model, &clamps), locks, "{model}");
    if locks {
        return;
    }
    let ((plain, plain_shape), (seen, shape)) = (plain_rig.solve(model, &plain_clamps), rig.solve(model, &clamps));
    let pose_gap = largest(|tau| {
        let gap = view.pose(&plain_shape.at(tau).pose).inv_mul(&shape.at(view.tau(tau)).pose);
        gap.translation.vector.norm() / view.length + 2.0 * gap.rotation.imag().norm()
    });
    assert_below!(pose_gap, 1e-7, "{model}");
    assert_below!(relative(seen.elastic_energy, plain.elastic_energy * view.stiffness / view.length), 1e-7, "{model}");
    assert_eq!(seen.stable, plain.stable, "{model}");

    let wanted = view.wrench(&plain.tip_wrench, false);
    let got: Wrench = if view.swapped { seen.base_wrench } else { seen.tip_wrench };
    let size = wanted.moment.norm() + view.length * wanted.force.norm();
    let wrench_gap = (got.moment - wanted.moment).norm() + view.length * (got.force - wanted.force).norm();
    assert_below!(wrench_gap / size, 1e-6, "{model}");
}

#[test]
fn under_rigid_motion() {
    for_all(24, (cases(), vectors(10.0), vectors(3.0)), |(case, shift, turn)| {
        let view = View { world: Pose::new(shift, turn), ..View::default() };
        MODELS.iter().for_each(|model| assert_same(model, &case, &view));
    });
}

#[test]
fn under_scaling() {
    for_all(24, (cases(), -2.4..1.8, -12.0..6.0), |(case, length, stiffness)| {
        let view = View { length: 10_f64.powf(length), stiffness: 10_f64.powf(stiffness), ..View::default() };
        MODELS.iter().for_each(|model| assert_same(model, &case, &view));
    });
}

#[test]
fn under_swapping_the_ends() {
    for_all(24, cases(), |case| {
        let view = View { swapped: true, ..View::default() };
        // Without twist, `gvs:4` has so few shapes that two can nearly tie, and its search may find either.
        let gvs = if case.deformation.free_strains()[0] { "gvs:4" } else { "gvs:8" };
        ["exact", gvs].iter().for_each(|model| assert_same(model, &case, &view));
        // In space, a cubic in the base's exponential coordinates is not a cubic in the tip's.
        ["interp", "interp:4"].iter().for_each(|model| assert_same(model, &case.clone().planar(), &view));
    });
}
