use rod_interp::nalgebra::{Matrix6, UnitQuaternion, Vector3, Vector6};
use rod_interp::*;

use crate::problem::Problem;

const PLACES: [f64; 4] = [0.0, 0.37, 0.8, 1.0];

fn stacked(upper: Vector3<f64>, lower: Vector3<f64>) -> Vector6<f64> {
    Vector6::from_iterator(upper.iter().chain(&lower).copied())
}

fn nudged(clamps: &Clamps, moved: Clamp, motion: Vector6<f64>) -> Clamps {
    let mut poses = [*clamps.base(), *clamps.tip()];
    let pose = &mut poses[usize::from(moved == Clamp::Tip)];
    pose.rotation = UnitQuaternion::from_scaled_axis(motion.fixed_rows::<3>(0)) * pose.rotation;
    pose.translation.vector += motion.fixed_rows::<3>(3);
    Clamps::new(poses[0], poses[1]).unwrap().with_twist(clamps.twist()).unwrap()
}

/// The Jacobians at the places, then the stiffnesses at the base and the tip.
fn by_differences(solver: &dyn Solver, clamps: &Clamps, moved: Clamp, length: f64) -> [Matrix6<f64>; 6] {
    let mut matrices = [Matrix6::zeros(); 6];
    for column in 0..6 {
        let step = 3e-5 * if column < 3 { 1.0 } else { length };
        let [ahead, behind] = [step, -step].map(|step| {
            let mut solver = solver.fork();
            let solution = solver.follow(&nudged(clamps, moved, Vector6::ith(column, step))).unwrap();
            (PLACES.map(|tau| solver.section(tau).unwrap().pose), [solution.base_wrench, solution.tip_wrench])
        });
        let poses =
            ahead.0.iter().zip(&behind.0).map(|(a, b)| {
                stacked((a.rotation / b.rotation).imag() * 2.0, a.translation.vector - b.translation.vector)
            });
        let wrenches = ahead.1.iter().zip(&behind.1).map(|(a, b)| stacked(b.moment - a.moment, b.force - a.force));
        for (matrix, change) in matrices.iter_mut().zip(poses.chain(wrenches)) {
            matrix.set_column(column, &(change / (2.0 * step)));
        }
    }
    matrices
}

#[test]
fn sensitivities_equal_central_differences() {
    let wrench = Wrench { moment: Vector3::new(1e-3, -2e-3, 1.5e-3), force: Vector3::new(0.02, 0.03, -0.01) };
    for (name, counts) in [
        ("rod-gravity-markers", [1, 2, 5]),
        ("rod-precurved-ribbon", [1, 2, 5]),
        ("rod-kirchhoff", [1, 2, 5]),
        ("rod-torsion-free-kirchhoff", [2, 3, 5]),
        ("rod-cosserat", [2, 3, 5]),
    ] {
        let mut problem = Problem::read(name);
        let length = problem.rod.length();
        let loads = [problem.loads.clone(), problem.loads.clone().with_point_wrench(0.45 * length, wrench).unwrap()];
        for (pieces, loads) in counts.into_iter().flat_map(|pieces| loads.clone().map(|loads| (pieces, loads))) {
            problem.loads = loads;
            let (mut solver, clamps) = (problem.solver(pieces, 1e-12), &problem.path[1]);
            problem.path.iter().for_each(|clamps| assert!(solver.follow(clamps).unwrap().stable));
            let sensitivity = solver.sensitivity().unwrap();
            for moved in [Clamp::Base, Clamp::Tip] {
                let jacobians = PLACES.map(|tau| sensitivity.jacobian(tau, moved));
                let stiffnesses = [Clamp::Base, Clamp::Tip].map(|at| sensitivity.stiffness(at, moved));
                let numerical = by_differences(&*solver, clamps, moved, length);
                for (i, (analytic, numerical)) in jacobians.iter().chain(&stiffnesses).zip(&numerical).enumerate() {
                    let error = (analytic - numerical).amax() / numerical.amax().max(if i < 4 { 1.0 } else { 0.0 });
                    assert!(error < 1e-6, "{name}, {pieces} pieces, {moved:?}: matrix {i} is off by {error:e}");
                }
            }
        }
    }
}
