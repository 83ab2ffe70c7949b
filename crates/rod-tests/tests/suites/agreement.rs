//! Where two models must give one shape, and how the reduced ones approach the exact one.

use rod_core::Drive;

use crate::random::{cases, for_all};
use crate::rigs::{Kind, rigs};
use crate::support::{Clamped, FINE_MODELS, assert_below, distance, reference_problem, solve, solver};

#[test]
fn bases_of_one_size_give_one_shape() {
    for_all(24, (cases(), 3..=7), |(case, size)| {
        let (rig, clamps) = case.plain();
        let shape = |basis| rig.solve(&format!("gvs:{size} {basis}"), &clamps).1;
        for basis in ["monomial", "chebyshev"] {
            assert_below!(distance(&shape(basis), &shape("legendre")), 1e-8, "{basis}");
        }
    });
}

#[test]
fn sections_are_the_same_alone_and_among_others_in_any_order() {
    for name in ["rod-nearly-taut", "rod-gravity-markers", "actuators/tendon-routes", "contact/peg"] {
        let problem = reference_problem(name);
        let mut solver = solver("exact", problem.rig());
        solver.solve_step(&problem.steps().next().unwrap(), problem.guess()).unwrap();
        let shape = solver.shape().unwrap();
        assert!(shape.samples(1500).all(|(tau, section)| section == shape.at(tau)), "{name}");
        let taus: Vec<_> = (0..200).map(|i| f64::from(i * i % 101) / 100.0).chain(shape.knots()).collect();
        let alone: Vec<_> = taus.iter().map(|&tau| solver.section(tau).unwrap()).collect();
        assert_eq!(shape.sections_at(&taus), alone, "{name}");
    }
}

#[test]
fn in_a_plane_interp_is_gvs_3() {
    for_all(32, cases(), |case| {
        let (rig, clamps) = case.planar().plain();
        let [(interp, a), (gvs, b)] = ["interp", "gvs:3"].map(|model| rig.solve(model, &clamps));
        assert_below!(distance(&a, &b), 1e-8, "shape");
        assert_below!((interp.tip_wrench.force - gvs.tip_wrench.force).norm(), 1e-6, "force");
    });
}

#[test]
fn the_reduced_models_converge_to_the_exact_one_from_above() {
    for_all(16, cases(), |case| {
        let (rig, clamps) = case.smooth().plain();
        let (exact, truth) = rig.solve("exact", &clamps);
        for (family, last) in [(["gvs:4", "gvs:8", "gvs:24"], 1e-7_f64), (["interp:2", "interp:4", "interp:16"], 1e-5)]
        {
            let solved = family.map(|model| rig.solve(model, &clamps));
            let errors = solved.each_ref().map(|(_, shape)| distance(shape, &truth));
            assert!(errors[1] < errors[0] / 2.0, "{family:?}: {errors:?}");
            // The penalty of `interp` lets a little twist through, so it tends to a slightly softer rod.
            if family[0] == "interp:2" && !rig.rod.deformation().free_strains()[0] {
                assert!(errors[2] < 1e-4, "{family:?}: {errors:?}");
                continue;
            }
            assert!(errors[2] < last.min(errors[1] / 10.0), "{family:?}: {errors:?}");
            for (model, (solution, _)) in family.iter().zip(solved) {
                assert_below!(exact.total_energy - solution.total_energy, 1e-7, "{model}");
            }
        }
    });
}

#[test]
fn the_larger_models_hold_their_accuracy_on_the_four_scenarios() {
    for scenario in ["bending", "two-bending", "torsion", "bending-torsion"] {
        let problem = reference_problem(&format!("study-{scenario}"));
        let rig = Clamped::of(&problem);
        let shapes = |model| {
            let mut solver = rig.solver(model);
            problem.clamps().map(|clamps| rig.follow(model, &mut *solver, &clamps).1).collect::<Vec<_>>()
        };
        let truth = shapes("exact");
        for (model, percent) in [("interp:4", 0.02), ("gvs:12", 0.001)] {
            for (pose, (shape, truth)) in shapes(model).iter().zip(&truth).enumerate() {
                assert_below!(100.0 * distance(shape, truth), percent, "{model} on {scenario}, pose {pose}");
            }
        }
    }
}

#[test]
fn the_larger_models_come_within_a_thousandth_on_every_kind_of_rig() {
    for kind in [Kind::Supports, Kind::Tendons(Drive::Tensions), Kind::Tendons(Drive::Pulls), Kind::Magnets] {
        for_all(if matches!(kind, Kind::Supports) { 18 } else { 6 }, rigs(kind), |(rig, step)| {
            let [truth, reduced @ ..] = FINE_MODELS.map(|model| (model, solve(model, &rig, &step)));
            for (model, (solution, shape)) in reduced {
                assert_below!(distance(&shape, &truth.1.1), 1e-3, "{model}");
                assert_eq!(solution.stable, truth.1.0.stable, "{model}");
            }
        });
    }
}
