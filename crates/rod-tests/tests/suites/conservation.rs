//! The first integrals of a rod, and the balance of the whole.

use rod_core::nalgebra::Vector3;
use rod_core::{Section, Shape, Wrench};

use crate::random::{Case, POINT, STRETCH, cases, for_all};
use crate::support::{assert_below, largest};

#[test]
fn force_and_moment_are_constant_without_loads() {
    for_all(24, cases(), |case| {
        let (rig, clamps) = Case { gravity: Vector3::zeros(), ..case.smooth() }.plain();
        for model in rig.models(&clamps) {
            let (solution, shape) = rig.solve(model, &clamps);
            let Wrench { moment, force } = solution.base_wrench;
            let about_base = |s: Section| s.wrench.moment + s.pose.translation.vector.cross(&s.wrench.force);
            let size = moment.norm() + force.norm();
            assert_below!(largest(|tau| (shape.at(tau).wrench.force - force).norm()) / size, 1e-9, "{model}");
            assert_below!(largest(|tau| (about_base(shape.at(tau)) - moment).norm()) / size, 1e-8, "{model}");
        }
    });
}

#[test]
fn the_hamiltonian_of_a_uniform_rod_is_constant() {
    for_all(32, cases(), |case| {
        let case = Case { taper: 1.0, ..case.smooth() };
        let (rig, clamps) = case.plain();
        let (_, shape) = rig.solve("exact", &clamps);
        // The wrench times the strain, less the elastic energy and the potential of the weight.
        let hamiltonian = |tau| {
            let Section { pose, strain, wrench, .. } = shape.at(tau);
            let [m, n] = [wrench.moment, wrench.force].map(|part| pose.rotation.inverse() * part);
            let by_moment = m.dot(&(strain.xyz() + case.rest_curvature)) / 2.0;
            let by_force = n.dot(&(strain.fixed_rows::<3>(3) + Vector3::x())) / 2.0;
            by_moment + by_force + case.gravity.dot(&pose.translation.vector)
        };
        let size = 1.0 + shape.at(0.0).wrench.force.norm();
        assert_below!(largest(|tau| hamiltonian(tau) - hamiltonian(0.0)) / size, 1e-8, "exact");
    });
}

/// The integral of the position times a weight, by Simpson's rule.
fn first_moment(shape: &Shape, [from, to]: [f64; 2], weight: impl Fn(f64) -> f64) -> Vector3<f64> {
    const PANELS: u32 = 500;
    let step = (to - from) / f64::from(PANELS);
    let at = |tau| shape.position(tau).coords * weight(tau);
    let starts = (0..PANELS).map(|i| from + f64::from(i) * step);
    starts.map(|tau| (at(tau) + 4.0 * at(tau + step / 2.0) + at(tau + step)) * step / 6.0).sum()
}

#[test]
fn the_clamps_carry_the_loads_and_the_total_energy_counts_their_work() {
    for_all(24, cases(), |case| {
        let (rig, clamps) = case.plain();
        for model in rig.models(&clamps) {
            let (solution, shape) = rig.solve(model, &clamps);
            let span = STRETCH[1] - STRETCH[0];
            // Each force with the integral of the position where it acts.
            let forces = [
                (case.gravity, first_moment(&shape, [0.0, 1.0], |tau| 1.0 + (case.taper - 1.0) * tau)),
                (case.point.force, shape.position(POINT).coords),
                (case.spread.force, first_moment(&shape, STRETCH, |_| 1.0)),
            ];
            let force = case.gravity * (1.0 + case.taper) / 2.0 + case.point.force + span * case.spread.force;
            let couple = case.point.moment + span * case.spread.moment;
            let moment = couple + forces.iter().map(|(force, arm)| arm.cross(force)).sum::<Vector3<f64>>();
            let work: f64 = forces.iter().map(|(force, arm)| arm.dot(force)).sum();

            let (base, tip) = (solution.base_wrench, solution.tip_wrench);
            let carried = base.moment + tip.moment + case.tip.translation.vector.cross(&tip.force);
            assert_below!((base.force + tip.force - force).norm(), 1e-7, "{model}");
            assert_below!((carried - moment).norm(), 1e-6, "{model}");
            assert_below!((solution.elastic_energy - work - solution.total_energy).abs(), 1e-6, "{model}");
        }
    });
}
