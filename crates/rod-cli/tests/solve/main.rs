//! `rod solve`, `rod starter`, `rod bench` and `rod score`, as a user runs them.

mod contact;
mod outputs;
mod rigs;
mod run;
mod starters;

use std::f64::consts::PI;
use std::fs;
use std::process::Stdio;

use serde_json::{Value, json};
use tempfile::TempDir;

use self::run::{ahead, arc, command, number, problem, rod, warnings};

/// Whether `new` has every key of `old`, with the same text and nearly the same numbers.
fn covers(new: &Value, old: &Value) -> bool {
    // The cost may change, and an arc's strain peaks everywhere.
    let free = |key: &str| ["seconds", "iterations", "residual", "peak_tau"].iter().any(|end| key.ends_with(end));
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            old.iter().all(|(key, old)| new.get(key).is_some_and(|new| free(key) || covers(new, old)))
        }
        (Value::Array(new), Value::Array(old)) => {
            new.len() == old.len() && new.iter().zip(old).all(|(new, old)| covers(new, old))
        }
        (Value::Number(_), Value::Number(_)) => (number(new) - number(old)).abs() < 1e-4 * (1.0 + number(old).abs()),
        _ => new == old,
    }
}

#[test]
fn format_1_output_keeps_its_keys_and_meaning() {
    let folder = problem(json!({"path": [arc(2.0), ahead(2.0)]}));
    let solved = rod(&folder, "solve p.json --samples 3 --sensitivity --json").json();
    assert!(covers(&solved, &serde_json::from_str(include_str!("../fixtures/format-1/solutions.json")).unwrap()));
    let study = rod(&folder, "bench p.json --model gvs:4 --json").json();
    assert!(covers(&study, &serde_json::from_str(include_str!("../fixtures/format-1/simulation.json")).unwrap()));
    let cells = |text: &str| -> Value {
        let cell = |text: &str| text.parse::<f64>().map_or(json!(text), |number| json!(number));
        text.lines().map(|line| line.split(',').map(cell).collect::<Value>()).collect()
    };
    let shapes = rod(&folder, "solve p.json --samples 3 --csv").out;
    assert!(covers(&cells(&shapes), &cells(include_str!("../fixtures/format-1/shapes.csv"))));
}

#[test]
fn every_model_bends_an_arc_and_goes_on_past_a_pose_out_of_reach() {
    let folder = problem(json!({"path": [arc(1.0), ahead(1.5), arc(2.0)]}));
    let stiffness = 36.5e9 * PI * 0.002_f64.powi(4) / 64.0;
    for model in ["exact", "interp", "interp:3", "gvs", "gvs:2,4,4 --basis chebyshev"] {
        let run = rod(&folder, &format!("solve p.json --json --samples 5 --model {model}"));
        let (output, status) = (run.json(), run.status);
        let (far, bent) = (&output["solutions"][1], &output["solutions"][2]);
        assert_eq!((status, &output["format"], &far["status"]), (1, &json!(1), &json!("unreachable")));
        assert!(far.get("position").is_none() && run.err.contains("pose 1: unreachable"));
        assert!((number(&bent["elastic_energy"]) / stiffness - 2.0).abs() < 1e-5);
        assert!((number(&bent["peak_bending_strain"]) - 0.002).abs() < 1e-7);
        assert!((number(&bent["position"][2][0]) - 1.0_f64.sin() / 2.0).abs() < 1e-6 && warnings(bent).is_empty());
    }
}

#[test]
fn bad_input_is_status_2_with_its_cause_and_no_output() {
    let folder = problem(json!({"poses": [arc(1.0)]}));
    fs::write(folder.path().join("bad.toml"), "[rod]\nlenght = 1").unwrap();
    for (line, message) in [
        ("solve bad.toml --json", "bad.toml: rod.lenght is not a known key; did you mean `length`?"),
        ("solve absent.json", "absent.json: cannot be read"),
        ("solve p.json --samples 1", "samples must be between 2 and 100000"),
        ("solve p.json --samples 999999999999", "samples must be between 2 and 100000"),
        ("solve p.json --tolerance nan", "tolerance must be a finite number"),
        ("solve p.json --model exakt", "did you mean `exact`?"),
        ("solve p.json --model gvs:100000", "between 1 and"),
        ("solve p.json --model interp:0", "between 1 and"),
        ("solve p.json --model gvs:-1", "the models are"),
        ("solve p.json --model gvs --basis legendr", "did you mean `legendre`?"),
        ("solve p.json --figure p.png", "must end in .svg"),
        ("solve p.json --out p.json", "is the problem file"),
        ("bench bendign", "did you mean `bending`?"),
        ("bench p.json p.json", "is a second scenario called `p`"),
        ("score p.json", "p.json: poses is not a known key"),
        ("starter scenario torsoin", "did you mean `torsion`?"),
    ] {
        let run = rod(&folder, line);
        assert!(run.status == 2 && run.out.is_empty() && run.err.contains(message), "{line}: {}", run.err);
    }
}

#[test]
fn a_straight_rod_says_what_it_cannot_tell() {
    let folder = problem(json!({"poses": [ahead(1.0)], "gravity": [0, 0, -9.81]}));
    let run = rod(&folder, "solve p.json --json --sensitivity");
    let solution = &run.json()["solutions"][0];
    assert_eq!((run.status, warnings(solution)), (0, vec!["unbounded-tension"]));
    assert!(solution["axial_force_determined"] == false && solution["tip_stiffness"].is_null());
    assert!(solution["sensitivity_message"].is_string() && run.err.contains("no sensitivities"));
}

#[test]
fn stable_shapes_are_listed_by_energy_and_a_guess_picks_one() {
    let mut keys = json!({"poses": [ahead(0.8)], "gravity": [0, 0, -9.81]});
    let lowest = rod(&problem(keys.clone()), "solve p.json --json --stable-shapes").json()["solutions"][0].take();
    let listed = lowest["stable_shapes"].as_array().unwrap();
    let energy = |solution: &Value| number(&solution["total_energy"]);
    assert!((energy(&listed[0]) - energy(&lowest)).abs() < 1e-6 && energy(&listed[1]) > energy(&lowest) + 0.01);
    keys["guess"] = listed[1]["position"].clone();
    let chosen = rod(&problem(keys), "solve p.json --json").json()["solutions"][0].take();
    assert!((energy(&chosen) - energy(&listed[1])).abs() < 1e-6);
}

#[test]
fn ends_that_pass_each_other_touch_but_those_of_a_ring_do_not() {
    let run = rod(&problem(json!({"poses": [ahead(-0.1), ahead(0.0), ahead(0.1)]})), "solve p.json --json");
    let solutions = run.json()["solutions"].take();
    assert_eq!([0, 1, 2].map(|pose| warnings(&solutions[pose])), [vec![], vec![], vec!["self-contact"]]);
    assert!(run.status == 0 && run.err.contains("pose 2: the rod passes through itself"));
}

#[test]
fn a_model_out_of_its_depth_says_so() {
    let poses = json!([{"position": [0.5, 0.2, 0.5], "rotation_vector": [0.3, -1.2, 0.4]}]);
    // A great weight needs sharp bends at the clamps.
    let heavy = problem(json!({"poses": poses, "gravity": [0, 0, -5000]}));
    for (model, expected) in [("interp", vec!["poorly-represented"]), ("gvs:24", vec![]), ("exact", vec![])] {
        let output = rod(&heavy, &format!("solve p.json --json --model {model}")).json();
        assert_eq!(warnings(&output["solutions"][0]), expected, "{model}");
    }
    // A thin rod's shear locks the single cubic on SE(3), which then gives no shape at all.
    let locked = rod(&problem(json!({"poses": poses, "deformation": "cosserat"})), "solve p.json --model interp");
    assert!(locked.status == 1 && locked.err.contains("lock"), "{}", locked.err);
}

#[test]
fn many_poses_come_in_order_on_any_number_of_threads() {
    let angles: Vec<_> = (0..70).map(|i| 1.0 + f64::from(i) / 100.0).collect();
    let folder = problem(json!({"poses": angles.iter().copied().map(arc).collect::<Value>()}));
    let [one, four] = ["1", "4"].map(|threads| {
        command(&folder, "solve p.json --csv --samples 2").env("RAYON_NUM_THREADS", threads).output().unwrap().stdout
    });
    assert_eq!(one, four);
    let table = rod(&folder, "solve p.json --samples 2 --out results --figure new/p.svg").out;
    assert!(fs::read_to_string(folder.path().join("new/p.svg")).unwrap().contains("p: exact, "));
    assert!(table.contains("and 20 more") && table.contains("exact solved 70 of 70 poses"));
    assert_eq!(fs::read(folder.path().join("results/shapes.csv")).unwrap(), one);
    let written: Value =
        serde_json::from_slice(&fs::read(folder.path().join("results/solutions.json")).unwrap()).unwrap();
    for (pose, angle) in angles.iter().enumerate() {
        assert!((number(&written["solutions"][pose]["peak_curvature"]) - angle).abs() < 1e-4);
    }
}

#[test]
fn a_long_path_goes_on_in_order_past_its_failures_on_any_number_of_threads() {
    let angle = |pose: usize| 1.0 + pose as f64 / 1000.0;
    let path: Value = (0..400).map(|pose| if pose % 50 == 49 { ahead(2.0) } else { arc(angle(pose)) }).collect();
    let folder = problem(json!({ "path": path }));
    let [one, four] = ["1", "4"].map(|threads| {
        let mut command = command(&folder, "solve p.json --csv --samples 2 --out p.out.json");
        let output = command.env("RAYON_NUM_THREADS", threads).output().unwrap();
        let told = String::from_utf8(output.stderr).unwrap();
        let warnings: Vec<_> = told.lines().filter(|line| line.starts_with("warning")).map(String::from).collect();
        (output.status.code(), output.stdout, warnings)
    });
    assert_eq!(one, four);
    assert!(one.0 == Some(1) && one.2[0].contains("pose 49: ") && one.2[5].contains("8 poses in all"), "{:?}", one.2);
    let written: Value = serde_json::from_slice(&fs::read(folder.path().join("p.out.json")).unwrap()).unwrap();
    for pose in 0..400 {
        match &written["solutions"][pose] {
            failed if pose % 50 == 49 => assert_eq!(failed["status"], "unreachable"),
            solved => assert!((number(&solved["peak_curvature"]) - angle(pose)).abs() < 1e-4, "pose {pose}"),
        }
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = problem(json!({"path": vec![arc(1.0); 2000]}));
    let mut child =
        command(&folder, "solve p.json --json").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && !String::from_utf8_lossy(&output.stderr).contains("error"));
}

#[test]
fn a_models_own_output_scores_as_the_model_does() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("p.json"), rod(&folder, "starter scenario bending-torsion").out).unwrap();
    assert_eq!(rod(&folder, "solve p.json --model interp --out .").status, 0);
    let run =
        rod(&folder, "score solutions.json shapes.csv --scenario bending-torsion --model interp --json --out tables");
    assert!(folder.path().join("tables/figures/bending-torsion-model-shapes.svg").exists());
    let rows = run.json()["rows"].take();
    assert_eq!([0, 1, 2].map(|i| rows[i]["model"].clone()), ["interp", "interp (file)", "shapes"]);
    for key in ["max_position_error_percent", "mean_position_error_percent", "max_angle_error"] {
        assert!([1, 2].iter().all(|&i| (number(&rows[i][key]) - number(&rows[0][key])).abs() < 1e-4), "{key}");
    }
    assert_eq!(fs::read_to_string(folder.path().join("tables/simulation.json")).unwrap(), run.out);
    assert!(fs::read_to_string(folder.path().join("tables/simulation.md")).unwrap().contains("| interp (file) "));
}

#[test]
fn a_file_that_names_a_robots_scenario_is_scored_on_it() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("p.json"), rod(&folder, "starter scenario tendon-robot").out).unwrap();
    assert_eq!(rod(&folder, "solve p.json --model gvs:3 --wrenches --out tendon-robot.csv").status, 0);
    let rows = rod(&folder, "score tendon-robot.csv --model gvs:3 --json").json()["rows"].take();
    let [built_in, entered] = [4, 5].map(|i| number(&rows[i]["max_position_error_percent"]));
    assert!(rows[5]["scenario"] == "tendon-robot" && rows[6].is_null() && (entered - built_in).abs() < 1e-5);
}
