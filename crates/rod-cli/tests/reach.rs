//! `rod reach`, as a user runs it.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

const FIXTURE: &str = include_str!("fixtures/format-1/reach.toml");

/// The exit status, the output and the errors of a command on a file with this text.
fn rod(command: &str, text: &str, flags: &[&str]) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("task"), text).unwrap();
    let run = Command::new(env!("CARGO_BIN_EXE_rod")).current_dir(&folder).args([command, "task"]).args(flags).output();
    let run = run.unwrap();
    (run.status.code().unwrap(), String::from_utf8(run.stdout).unwrap(), String::from_utf8(run.stderr).unwrap())
}

fn fixture() -> Value {
    rod_files::Document::parse("fixture", FIXTURE).unwrap().root(&KEYS).unwrap().value().clone()
}

const KEYS: [&str; 9] =
    ["rod", "gravity", "path", "targets", "grippers", "tolerance", "max_strain", "max_curvature", "max_twist_rate"];

fn with(key: &str, value: Value) -> String {
    let mut task = fixture();
    task[key] = value;
    task.to_string()
}

#[test]
fn rod_solve_follows_the_planned_path_to_the_targets() {
    for model in ["exact", "interp", "gvs:4"] {
        let (status, out, err) = rod("reach", FIXTURE, &["--json", "--model", model]);
        assert!(status == 0 && out.starts_with("{\"format\":1,"), "{err}");
        let (plan, task): (Value, _) = (serde_json::from_str(&out).unwrap(), fixture());
        let planned = plan["path"].as_array().unwrap().iter().map(|clamps| &clamps["tip"]);
        let path: Vec<_> = task["path"].as_array().unwrap().iter().chain(planned).collect();
        let problem = json!({"rod": task["rod"], "gravity": task["gravity"], "path": path}).to_string();
        let solved: Value = serde_json::from_str(&rod("solve", &problem, &["--json", "--model", model]).1).unwrap();
        let solutions = solved["solutions"].as_array().unwrap();
        for solution in solutions {
            assert!(solution["stable"] == true && solution["snapped"] == false);
            assert!(solution["peak_bending_strain"].as_f64().unwrap() < 0.01);
        }
        for (i, wanted) in [0.42, 0.1, 0.18].into_iter().enumerate() {
            for shape in [&solutions[solutions.len() - 1], &plan["shape"]] {
                assert!((shape["position"][25][i].as_f64().unwrap() - wanted).abs() < 1e-4);
            }
        }
    }
}

#[test]
fn a_target_out_of_reach_gives_the_nearest_shape_and_status_1() {
    let far = with("targets", json!([{"at": 1, "position": [3, 0, 0]}]));
    let (status, out, _) = rod("reach", &far, &["--json"]);
    let plan: Value = serde_json::from_str(&out).unwrap();
    assert!(status == 1 && plan["reached"] == false && plan["obstacle"] == "taut");
    assert!((2.0..2.001).contains(&plan["distance"].as_f64().unwrap()));
    assert!(rod("reach", &far, &[]).1.starts_with("exact: not reached; the nearest shape misses by 2.00 m"));
    assert_eq!(rod("reach", &far.replace("\"tip\"", "\"both\""), &[]).0, 0);
}

#[test]
fn bad_input_names_the_file_the_key_and_the_cause() {
    let pose = |x| json!({"position": [x, 0, 0.1], "rotation_vector": [0, 0, 0]});
    let cases = [
        (with("targets", Value::Null), "task: targets must have a value"),
        (with("targets", json!([])), "task: targets must have between 1 and 1000 points"),
        (with("targets", json!([{"at": 2, "position": [0, 0, 0]}])), "task: targets[0].at must be on the rod"),
        (with("grippers", json!("tips")), "did you mean `tip`"),
        (with("max_stain", json!(0.1)), "did you mean `max_strain`"),
        (with("max_strain", json!(-1)), "task: max_strain must be positive"),
        (with("max_strain", json!(1e-4)), "of its limit before it moves"),
        (with("rod", json!({"length": 1, "stiffness": [1, 1, 1]})), "task: max_strain needs the rod's outline"),
        (with("path", json!([pose(0.5), pose(1.5)])), "task: path[1] has no shape to start from"),
        (FIXTURE.replace("path =", "poses ="), "task: poses must have one pose"),
    ];
    for (text, message) in cases {
        let (status, out, err) = rod("reach", &text, &[]);
        assert!(status == 2 && out.is_empty() && err.contains(message), "{message}: {err}");
    }
}
