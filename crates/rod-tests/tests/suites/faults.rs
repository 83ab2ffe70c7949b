//! The problems in `data/faults/solving` that once had a wrong answer from the engine, or none.

use rod_core::{CrossSection, Failure, Options, Rig, Rod, Solution, SolveError};
use rod_files::{Problem, Settings};

use crate::support::{Clamped, FINE_MODELS, MODELS, assert_below, named, relative, tip, wrench};

fn read(file: &str) -> Problem {
    Problem::read(rod_data::path(&format!("faults/solving/{file}"))).unwrap()
}

/// The outcome of the last step.
fn last(file: &str, model: &str) -> Result<Solution, SolveError> {
    let record = read(file).solve(&*named(model), &Settings::default()).unwrap().last().unwrap();
    record.outcome.map(|solved| solved.solution)
}

#[test]
fn a_guess_shows_the_shape_with_its_twist() {
    for model in FINE_MODELS {
        assert_below!((last("guess-with-twist.toml", model).unwrap().elastic_energy - 22.26).abs(), 0.005, "{model}");
    }
}

#[test]
fn a_torque_gives_the_same_from_either_end() {
    for model in FINE_MODELS {
        let [a, b] = ["couple-0.3.json", "couple-0.7.json"].map(|file| last(file, model).unwrap());
        assert!(a.stable && b.stable, "{model}");
        assert_below!(relative(a.elastic_energy, b.elastic_energy), 1e-6, "{model}");
        // The reduced models smooth the jump in twist.
        assert_below!(relative(a.elastic_energy, 65.625), if model == "exact" { 1e-6 } else { 0.07 }, "{model}");
    }
    let stable = [0.3, 0.7].map(|at| {
        let mut rig = Clamped::of(&read("couple-0.3.json"));
        rig.loads = rod_core::Loads::none().with_point_wrench(at, wrench([20.0, 0.0, 0.0], [0.0; 3])).unwrap();
        rig.solve("gvs:16", &tip([1.0, 0.0, 0.0], [0.0; 3], 0.0)).0.stable
    });
    assert_eq!(stable, [true; 2]);
}

#[test]
fn a_rod_turned_inside_out_is_no_solution() {
    for model in MODELS {
        assert_eq!(last("inverted.json", model), Err(Failure::Inverted.into()), "{model}");
    }
}

#[test]
fn a_model_that_gives_out_on_the_way_to_the_straight_rod_has_not_snapped() {
    for model in MODELS {
        let solution = last("false-snap.json", model).unwrap();
        assert!(!solution.snapped, "{model}");
        assert_below!(relative(solution.elastic_energy, 6.2 * 6.2 / 2.0), 1e-9, "{model}");
    }
}

#[test]
fn a_path_that_one_cubic_cannot_follow_fails_with_the_cause() {
    let outcome = last("crawl.json", "interp");
    assert!(matches!(outcome, Err(SolveError::NotConverged(Failure::Unrepresentable(_)))), "{outcome:?}");
    assert!(last("crawl.json", "exact").unwrap().iterations < 10_000);
}

#[test]
fn too_limp_a_line_is_told_the_least_stiffness_that_passes() {
    let problem = read("limp-line.toml");
    for model in MODELS {
        let error = named(model).solver_for(problem.rig(), &Options::default()).err().unwrap().to_string();
        assert!(error.contains("at most 1e9 EI/L²") && error.contains("at least 1.10e3 N·m²"), "{error}");
    }
    let (rod, loads) = (problem.rig().rod(), problem.rig().loads());
    let section = CrossSection::from_stiffness([1.10e3; 3], None).unwrap();
    let section = section.with_mass_per_length(rod.section_at(0.0).mass_per_length()).unwrap();
    let rig = Rig::new(Rod::new(rod.length(), section).unwrap(), loads.clone());
    let mut solver = named("exact").solver_for(&rig, &Options::default()).unwrap();
    assert!(solver.solve_step(&problem.steps().next().unwrap(), None).unwrap().stable);
}

#[test]
fn hard_cases_of_the_random_trials_end_in_stable_shapes() {
    let pulled = ["snap-under-pulls", "snap-of-tendons-that-stretch", "snap-between-hinges", "heavy-pulled-robot"];
    for name in pulled.into_iter().chain(["heavy-pendulum", "strong-magnets"]) {
        let problem = read(&format!("{name}.json"));
        let mut solver = named("exact").solver_for(problem.rig(), &Options::default()).unwrap();
        for step in problem.steps() {
            assert_eq!(solver.follow_step(&step, None).map(|solution| solution.stable), Ok(true), "{name}");
            let found = rod_exact::verify_step(problem.rig(), &step, &solver.shape().unwrap(), solver.tendons());
            assert_below!(found.worst(), 1e-6, "{name}");
        }
    }
}

#[test]
fn a_heavy_robot_that_hangs_in_its_tendons_has_sensitivities() {
    let problem = read("heavy-robot-at-rest.json");
    let mut solver = named("exact").solver_for(problem.rig(), &Options::default()).unwrap();
    solver.solve_step(&problem.steps().next().unwrap(), None).unwrap();
    assert_eq!(solver.sensitivity().err(), None);
}

#[test]
fn a_rod_that_would_fall_into_a_spin_is_given_on_its_unstable_branch() {
    // All loads lie in the xz plane, and so does the equilibrium.
    let problem = read("plane-loads.toml");
    let mut solver = named("gvs:6").solver_for(problem.rig(), &Options::default()).unwrap();
    for step in problem.steps() {
        solver.follow_step(&step, None).unwrap();
        assert_below!(solver.shape().unwrap().position(0.5).y.abs(), 1e-6, "at {step:?}");
    }
}

#[test]
fn tensions_a_hundred_times_too_great_fold_a_route() {
    let outcome = last("grams-for-newtons.json", "exact");
    assert!(matches!(outcome, Err(SolveError::NotConverged(Failure::Folded(_)))), "{outcome:?}");
}
