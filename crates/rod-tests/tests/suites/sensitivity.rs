//! The analytic sensitivities against central differences.

use rod_core::nalgebra::{Matrix6, UnitQuaternion, Vector3, Vector6};
use rod_core::{Clamp, Clamps, Options, SolveError};

use crate::random::{View, cases, for_all, vectors};
use crate::support::{MODELS, Rig, assert_below, tip};

const TAUS: [f64; 4] = [0.0, 0.31, 0.8, 1.0];

fn six(angular: Vector3<f64>, linear: Vector3<f64>) -> Vector6<f64> {
    Vector6::from_iterator(angular.iter().chain(&linear).copied())
}

/// The clamps after one of them has turned about its own centre and moved, in the world's axes.
fn displaced(clamps: &Clamps, moved: Clamp, by: Vector6<f64>) -> Clamps {
    let mut ends = [*clamps.base(), *clamps.tip()];
    let end = &mut ends[usize::from(moved == Clamp::Tip)];
    end.rotation = UnitQuaternion::new(by.xyz()) * end.rotation;
    end.translation.vector += by.fixed_rows::<3>(3);
    Clamps::new(ends[0], ends[1]).unwrap().with_twist(clamps.twist()).unwrap()
}

fn assert_matches_differences(model: &str, rig: &Rig, clamps: &Clamps) {
    // The central difference of fourth order, so that the step can be far above the solver's tolerance.
    const STEP: f64 = 4e-4;
    const STENCIL: [(f64, f64); 4] = [(-2.0, 1.0), (-1.0, -8.0), (1.0, 8.0), (2.0, -1.0)];
    let mut solver = rig.solver_with(model, Options::default().with_tolerance(1e-11).unwrap());
    let (_, shape) = rig.follow(model, &mut *solver, clamps);
    let sensitivity = solver.sensitivity().unwrap_or_else(|error| panic!("{model}: {error}"));
    for moved in [Clamp::Base, Clamp::Tip] {
        let (mut jacobians, mut stiffnesses) = ([Matrix6::zeros(); TAUS.len()], [Matrix6::zeros(); 2]);
        for (column, (offset, weight)) in (0..6).flat_map(|column| STENCIL.map(|point| (column, point))) {
            let mut nearby = solver.fork();
            let solution = nearby.follow(&displaced(clamps, moved, Vector6::ith(column, offset * STEP))).unwrap();
            let row = Vector6::ith(column, weight / (12.0 * STEP)).transpose();
            for (jacobian, tau) in jacobians.iter_mut().zip(TAUS) {
                let (from, to) = (shape.at(tau).pose, nearby.section(tau).unwrap().pose);
                *jacobian += six((to.rotation / from.rotation).scaled_axis(), to.translation.vector) * row;
            }
            for (stiffness, wrench) in stiffnesses.iter_mut().zip([solution.base_wrench, solution.tip_wrench]) {
                *stiffness -= six(wrench.moment, wrench.force) * row;
            }
        }
        for (wanted, tau) in jacobians.iter().zip(TAUS) {
            let error = (sensitivity.jacobian(tau, moved) - wanted).norm() / wanted.norm().max(1.0);
            assert_below!(error, 1e-6, "{model}: the Jacobian at {tau} by the {moved:?}");
        }
        for (wanted, at) in stiffnesses.iter().zip([Clamp::Base, Clamp::Tip]) {
            let error = (sensitivity.stiffness(at, moved) - wanted).norm() / wanted.norm();
            assert_below!(error, 1e-6, "{model}: the stiffness at the {at:?} by the {moved:?}");
        }
    }
}

fn assert_under_loads(model: &str) {
    for_all(16, (cases(), vectors(2.0), 0.7..2.0, -0.3..0.3), |(case, turn, length, twist)| {
        let world = rod_core::Pose::new(Vector3::new(0.3, -0.2, 1.0), turn);
        let (rig, clamps) = case.seen(&View { length, stiffness: 0.03, world, swapped: false });
        let clamps = clamps.with_twist(twist).unwrap();
        if !rig.locks(model, &clamps) {
            assert_matches_differences(model, &rig, &clamps);
        }
    });
}

#[test]
fn of_exact() {
    assert_under_loads("exact");
}

#[test]
fn of_interp() {
    assert_under_loads("interp");
    assert_under_loads("interp:3");
}

#[test]
fn of_gvs() {
    assert_under_loads("gvs:4");
    assert_under_loads("gvs:6 monomial");
}

#[test]
fn of_weightless_and_heavy_rods() {
    for weight in [0.0, 3000.0] {
        let rig = Rig::unit([0.8, 1.0, 1.0]).with_gravity([0.0, 0.0, -weight]);
        MODELS
            .iter()
            .for_each(|model| assert_matches_differences(model, &rig, &tip([0.7, 0.1, 0.1], [0.2, -0.8, 0.1], 0.0)));
    }
}

#[test]
fn there_are_none_for_a_straight_rod_or_with_a_neutral_direction() {
    // A round rod's arch can swing freely about the line of its clamps.
    for (model, x) in [("exact", 0.9), ("gvs:4", 0.9)].into_iter().chain(MODELS.map(|model| (model, 1.0))) {
        let mut solver = Rig::unit([0.8, 1.0, 1.0]).solver(model);
        assert_eq!(solver.sensitivity().unwrap_err(), SolveError::Unsolved, "{model}");
        solver.solve(&tip([x, 0.0, 0.0], [0.0; 3], 0.0)).unwrap();
        assert!(matches!(solver.sensitivity(), Err(SolveError::NotDifferentiable(_))), "{model} at {x}");
    }
}
