//! The problems in `data/reference`, against the results of an independent solver.

use rod_core::nalgebra::Vector3;
use rod_core::{Options, Rod, Shape, Solution};
use serde_json::{Map, Value};

use crate::support::{Rig, assert_below, reference_problem, workspace};

/// A tolerance, and the centreline error that it allows the exact and the reduced models, in rod lengths.
const RUNS: [(f64, f64, f64); 2] = [(1e-7, 1e-6, 1e-5), (1e-10, 2e-8, 1e-6)];

fn vector(value: &Value) -> Vector3<f64> {
    Vector3::from_fn(|i, _| value[i].as_f64().unwrap())
}

fn assert_as_wanted(at: &str, rod: &Rod, (solution, shape): (&Solution, &Shape), wanted: &Value, allowed: f64) {
    let (length, energy) = (rod.length(), solution.elastic_energy);
    let moment = rod.section_at(0.0).angular_stiffness()[1] / length;
    for (key, value) in wanted.as_object().unwrap() {
        let number = || value.as_f64().unwrap();
        match key.as_str() {
            "stable" => assert_eq!(*value, solution.stable, "{at}: stable"),
            "snapped" => assert_eq!(*value, solution.snapped, "{at}: snapped"),
            "elastic_energy" => assert_below!((energy - number()).abs(), 1e-4 * (number() + moment), "{at}"),
            "energy_at_most" => assert_below!(energy, number() * (1.0 + 1e-4), "{at}"),
            "position" => {
                let points = value.as_array().unwrap();
                for (point, (_, section)) in points.iter().zip(shape.samples(points.len())) {
                    assert_below!((section.pose.translation.vector - vector(point)).norm() / length, allowed, "{at}");
                }
            }
            "base_wrench" | "tip_wrench" => {
                let wrench = if key == "base_wrench" { solution.base_wrench } else { solution.tip_wrench };
                for (part, got, unit) in [("moment", wrench.moment, moment), ("force", wrench.force, moment / length)] {
                    let wanted = vector(&value[part]);
                    assert_below!((got - wanted).norm(), 1e-3 * (wanted.norm() + unit), "{at}: {key}.{part}");
                }
            }
            // These need the exact shape: see `assert_errors`.
            "max_error_percent" | "mean_error_percent" => {}
            _ => panic!("{at}: no check for `{key}`"),
        }
    }
}

/// The largest and the mean distance from the exact shape, in percent of the length.
fn assert_errors(at: &str, shape: &Shape, truth: &Shape, wanted: &Value) {
    const INTERVALS: usize = 400;
    let percent = |(tau, _)| 100.0 * (shape.position(tau) - truth.position(tau)).norm() / shape.length();
    let errors = shape.samples(INTERVALS + 1).map(percent).collect::<Vec<_>>();
    let (max, mean) = (errors.iter().copied().fold(0.0, f64::max), errors.iter().sum::<f64>() / INTERVALS as f64);
    for (key, got) in [("max_error_percent", max), ("mean_error_percent", mean)] {
        assert_below!((got - wanted[key].as_f64().unwrap()).abs(), 0.005, "{at}: {key}");
    }
}

fn assert_problem(name: &str, expected: &Map<String, Value>) {
    let problem = reference_problem(name);
    let rig = Rig::of(&problem);
    for ((model, wanted), (tolerance, exact, reduced)) in expected.iter().flat_map(|entry| RUNS.map(|run| (entry, run)))
    {
        let mut solver = rig.solver_with(model, Options::default().with_tolerance(tolerance).unwrap());
        let mut truth = rig.solver("exact");
        assert_eq!(wanted.as_array().unwrap().len(), problem.clamps().len());
        for (pose, clamps) in problem.clamps().enumerate() {
            let at = format!("{name}, {model} at {tolerance:e}, pose {pose}");
            let outcome = match problem.guess() {
                _ if problem.is_path() && pose > 0 => solver.follow(&clamps),
                Some(guess) => solver.solve_near(&clamps, guess),
                None => solver.solve(&clamps),
            };
            let solution = outcome.unwrap_or_else(|error| panic!("{at}: {error}"));
            let shape = solver.shape().unwrap();
            assert_as_wanted(
                &at,
                &rig.rod,
                (&solution, &shape),
                &wanted[pose],
                if model == "exact" { exact } else { reduced },
            );
            if wanted[pose].get("max_error_percent").is_some() {
                assert_errors(&at, &shape, &rig.follow("exact", &mut *truth, &clamps).1, &wanted[pose]);
            }
            if model == "exact" {
                let found = rod_exact::verify(&rig.rod, &rig.loads, &clamps, &shape);
                assert_below!(found.worst(), exact, "{at}, {found:?}");
            }
        }
    }
}

fn assert_problems(prefix: &str) {
    let mut count = 0;
    for entry in workspace().join("data/reference").read_dir().unwrap().map(Result::unwrap) {
        let file = entry.file_name().into_string().unwrap();
        if let Some(name) = file.strip_suffix(".expected.json").filter(|name| name.starts_with(prefix)) {
            assert_problem(name, &serde_json::from_slice(&std::fs::read(entry.path()).unwrap()).unwrap());
            count += 1;
        }
    }
    assert!(count > 0, "no problem starts with {prefix}");
}

#[test]
fn the_study() {
    assert_problems("study-");
}

#[test]
fn the_kinds_of_rod() {
    assert_problems("rod-");
}

#[test]
fn fresh_solves() {
    assert_problems("cold-");
}

#[test]
fn the_sweep() {
    assert_problems("speed-");
}
