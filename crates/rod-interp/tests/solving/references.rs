use rod_interp::*;

use crate::problem::{Problem, vector};

const STUDY: [&str; 4] = ["study-bending", "study-two-bending", "study-torsion", "study-bending-torsion"];

#[test]
fn the_single_cubic_gives_the_reference_shapes() {
    for name in STUDY {
        let problem = Problem::read(name);
        for (tolerance, allowed) in [(1e-7, 1e-6), (1e-10, 1e-7), (1e-12, 1e-7)] {
            let solved = problem.follow(1, tolerance);
            let error = problem.error("interp", &solved);
            assert!(error < allowed, "{name} at {tolerance:e} is off by {error:e}");
            for (expected, (solution, _)) in problem.expected["interp"].as_array().unwrap().iter().zip(&solved) {
                assert!(
                    (solution.elastic_energy - expected["elastic_energy"].as_f64().unwrap()).abs() < 1e-6,
                    "{name}"
                );
                assert!(solution.stable && !solution.snapped && solution.residual <= tolerance, "{name}");
            }
        }
    }
}

#[test]
fn four_pieces_are_within_two_ten_thousandths_of_exact() {
    for name in STUDY {
        let problem = Problem::read(name);
        let error = problem.error("exact", &problem.follow(4, 1e-7));
        assert!(error < 2e-4, "{name} is off by {error:e}");
    }
}

#[test]
fn many_pieces_give_the_exact_shapes_and_wrenches() {
    for name in ["kirchhoff", "torsion-free-kirchhoff", "cosserat", "gravity-markers", "precurved-ribbon"] {
        let problem = Problem::read(&format!("rod-{name}"));
        let solved = problem.follow(32, 1e-9);
        let error = problem.error("exact", &solved);
        assert!(error < 1e-5, "{name} is off by {error:e}");
        for (expected, (solution, shape)) in problem.expected["exact"].as_array().unwrap().iter().zip(&solved) {
            let [first, last] = [0.0, 1.0].map(|tau| shape.at(tau).wrench);
            let last = Wrench { moment: -last.moment, force: -last.force };
            for (key, wrenches) in
                [("base_wrench", [solution.base_wrench, first]), ("tip_wrench", [solution.tip_wrench, last])]
            {
                let (moment, force) = (vector(&expected[key]["moment"]), vector(&expected[key]["force"]));
                for wrench in wrenches {
                    assert!((wrench.moment - moment).norm() < 1e-3 * moment.norm(), "{name}: {key}");
                    assert!((wrench.force - force).norm() < 1e-3 * force.norm(), "{name}: {key}");
                }
            }
        }
    }
}

#[test]
fn the_error_falls_with_the_fourth_power_of_the_pieces() {
    let problem = Problem::read("study-bending-torsion");
    let [coarse, fine] = [8, 16].map(|pieces| problem.error("exact", &problem.follow(pieces, 1e-10)));
    assert!(coarse > 12.0 * fine, "{coarse:e} against {fine:e}");
}

#[test]
fn a_smooth_path_takes_one_step_a_pose_on_two_panels() {
    let solved = Problem::read("speed-sweep").follow(1, 1e-7);
    let iterations: usize = solved[10..].iter().map(|(solution, _)| solution.iterations).sum();
    assert!(iterations <= solved.len(), "{iterations}");
    assert!(solved.iter().all(|(_, shape)| shape.knots().len() == 3));
}

#[test]
fn the_quadrature_holds_the_tolerance_along_a_path() {
    let problem = Problem::read("speed-sweep");
    let close = problem.follow(1, 1e-12);
    for tolerance in [1e-4, 1e-7, 1e-10] {
        for ((_, shape), (_, truth)) in problem.follow(1, tolerance).iter().zip(&close) {
            let error =
                shape.samples(9).map(|(tau, at)| (at.pose.translation.vector - truth.position(tau).coords).norm());
            assert!(error.fold(0.0, f64::max) < 3.0 * tolerance, "at {tolerance:e}");
        }
    }
}

#[test]
fn strain_and_pose_are_continuous_at_the_joints() {
    for name in ["rod-cosserat", "rod-kirchhoff", "rod-gravity-markers"] {
        let (_, shape) = Problem::read(name).follow(5, 1e-9).pop().unwrap();
        for joint in 1..5 {
            let [before, after] = [-1e-10, 1e-10].map(|side| shape.at(f64::from(joint) / 5.0 + side));
            assert!((before.strain - after.strain).amax() < 1e-8 * before.strain.amax(), "{name}");
            assert!((before.pose.to_homogeneous() - after.pose.to_homogeneous()).amax() < 1e-8, "{name}");
        }
    }
}
