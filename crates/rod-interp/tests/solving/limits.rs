use std::f64::consts::TAU;

use rod_interp::*;

use crate::problem::Problem;

fn fibreglass(deformation: Deformation) -> Problem {
    let problem = Problem::read("study-bending-torsion");
    Problem { rod: problem.rod.with_deformation(deformation).unwrap(), ..problem }
}

#[track_caller]
fn assert_refused(outcome: Result<Solution, SolveError>, word: &str) {
    let Err(SolveError::NotConverged(Failure::Unrepresentable(cause))) = outcome else { panic!("{outcome:?}") };
    assert!(cause.contains(word) && cause.contains("more pieces"), "{cause}");
}

#[test]
fn the_number_of_pieces_is_limited_and_names_the_model() {
    for pieces in [0, Interp::MAX_PIECES + 1, usize::MAX] {
        assert_eq!(Interp::with_pieces(pieces).unwrap_err().key(), "pieces");
    }
    assert_eq!([1, 4].map(|pieces| Interp::with_pieces(pieces).unwrap().name()), ["interp", "interp:4"]);
    let rods = [Deformation::Kirchhoff, Deformation::Cosserat].map(|deformation| fibreglass(deformation).rod);
    assert_eq!(rods.map(|rod| Interp::new().degrees_of_freedom(&rod)), [Some(6), Some(12)]);
}

#[test]
fn the_most_pieces_reach_the_tightest_tolerance() {
    for name in ["rod-gravity-markers", "rod-cosserat"] {
        let problem = Problem::read(name);
        let error = problem.error("exact", &problem.follow(Interp::MAX_PIECES, 1e-12));
        assert!(error < 2e-8, "{name} is off by {error:e}");
    }
}

#[test]
fn a_full_turn_takes_more_than_one_piece() {
    let rod = Rod::new(1.0, CrossSection::from_stiffness([1.5, 1.0, 1.0], None).unwrap()).unwrap();
    let solver =
        |pieces| Interp::with_pieces(pieces).unwrap().solver(&rod, &Loads::none(), &Options::default()).unwrap();
    let arc = |turns: f64| {
        let angle = turns * TAU;
        Clamps::tip_at([angle.sin() / angle, (1.0 - angle.cos()) / angle, 0.0], [0.0, 0.0, angle]).unwrap()
    };
    let (mut single, mut double) = (solver(1), solver(2));
    for turns in [0.3, 0.5, 0.7, 0.9] {
        single.follow(&arc(turns)).unwrap();
        double.follow(&arc(turns)).unwrap();
    }
    assert_refused(single.follow(&arc(0.99)), "full turn");
    assert!((single.section(0.5).unwrap().strain[2] - 0.9 * TAU).abs() < 1e-5);
    double.follow(&arc(0.99)).unwrap();
    assert!((double.section(0.5).unwrap().strain[2] - 0.99 * TAU).abs() < 1e-5);
}

#[test]
fn locking_is_refused_and_more_pieces_cure_it() {
    let expected = |pieces, deformation| fibreglass(deformation).follow(pieces, 1e-7).pop().unwrap().1.position(0.5);
    let slender = fibreglass(Deformation::Cosserat);
    for pieces in [1, 2] {
        assert_refused(slender.solver(pieces, 1e-7).solve(&slender.path[0]), "lock");
    }
    assert!((expected(12, Deformation::Cosserat) - expected(12, Deformation::Kirchhoff)).norm() < 1e-4);

    let torsion_free = Problem::read("rod-torsion-free-kirchhoff");
    assert_refused(torsion_free.solver(1, 1e-7).solve(&torsion_free.path[1]), "lock");

    // The rod reaches this pose by sharp bends at the clamps, and a single cubic only by stretching.
    let section = CrossSection::from_stiffness([1.0; 3], Some([1e5; 3])).unwrap();
    let rod = Rod::new(1.0, section).unwrap().with_deformation(Deformation::Kirchhoff).unwrap();
    let (stretching, offset) = (Problem { rod, ..slender }, Clamps::tip_at([0.7, 0.68, 0.0], [0.0; 3]).unwrap());
    assert_refused(stretching.solver(1, 1e-7).solve(&offset), "lock");
    let mut solver = stretching.solver(16, 1e-7);
    solver.solve(&offset).unwrap();
    assert!(solver.section(0.5).unwrap().strain[3] < 1.01);
}

#[test]
fn a_torsion_free_rod_follows_in_long_steps_without_twisting() {
    let problem = Problem::read("rod-torsion-free-kirchhoff");
    let (solution, shape) = problem.follow(32, 1e-7).pop().unwrap();
    assert!(solution.iterations < 100, "{}", solution.iterations);
    assert!(shape.samples(101).all(|(_, section)| section.strain[0].abs() * problem.rod.length() < 5e-3));
}
