//! The built-in study against an independent solver's figures.

use std::sync::LazyLock;

use rod_bench::{Row, Scenario, Study};
use rod_files::{Document, Problem};
use serde_json::Value;

static STUDY: LazyLock<Study> =
    LazyLock::new(|| Study::run(&Scenario::built_in(), &Study::standard_models(), &[]).unwrap());

fn row(scenario: &str, model: &str) -> &'static Row {
    STUDY.rows().iter().find(|row| row.scenario == scenario && row.model == model).unwrap()
}

#[test]
fn the_errors_are_those_of_an_independent_solver() {
    for (scenario, figures) in [
        ("bending", [[1.664, 0.334], [1.664, 0.334], [0.974, 0.288]]),
        ("two-bending", [[0.258, 0.140], [0.258, 0.132], [0.258, 0.098]]),
        ("torsion", [[0.0; 2]; 3]),
        ("bending-torsion", [[2.174, 0.663], [3.261, 1.065], [1.405, 0.504]]),
    ] {
        for (model, expected) in ["interp", "gvs:3", "gvs:4"].into_iter().zip(figures) {
            let row = row(scenario, model);
            let found = [row.max_position_error_percent, row.mean_position_error_percent].map(Option::unwrap);
            assert!((0..2).all(|i| (found[i] - expected[i]).abs() < 0.002), "{model} on {scenario}: {found:?}");
        }
    }
}

#[test]
fn higher_orders_come_close_to_the_exact_shape() {
    for scenario in Scenario::built_in() {
        for (model, allowed) in [("interp:4", 0.02), ("gvs:12", 0.001), ("exact", 1e-4)] {
            let error = row(scenario.name(), model).max_position_error_percent.unwrap();
            assert!(error < allowed, "{model} on {}: {error}", scenario.name());
        }
    }
}

#[test]
fn every_pose_is_scored_without_a_warning_and_timed_where_it_is_warm() {
    assert!(STUDY.is_complete() && STUDY.warnings().is_empty());
    for row in STUDY.rows() {
        for (i, pose) in row.poses.iter().enumerate() {
            assert!(pose.warnings.is_empty(), "{} on {}: {:?}", row.model, row.scenario, pose.warnings);
            assert_eq!((pose.seconds.is_some(), pose.iterations.is_some()), (i > 0, i > 0));
        }
    }
}

#[test]
fn only_the_times_depend_on_the_threads() {
    fn untimed(value: &mut Value) {
        match value {
            Value::Object(table) => {
                table.retain(|key, _| !key.ends_with("seconds"));
                table.values_mut().for_each(untimed);
            }
            Value::Array(list) => list.iter_mut().for_each(untimed),
            _ => {}
        }
    }
    let [one, five] = [1, 5].map(|threads| {
        let models = ["exact", "interp", "gvs:4"].map(|name| rod_files::model(name, None).unwrap());
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let study = pool.install(|| Study::run(&Scenario::built_in(), &models, &[])).unwrap();
        let mut value = serde_json::to_value(study).unwrap();
        untimed(&mut value);
        value
    });
    assert_eq!(one, five);
}

#[test]
fn the_papers_figures_stand_only_beside_its_own_scenarios() {
    assert_eq!(row("bending", "interp").paper.unwrap().max_position_error_percent, 1.64);
    assert!(row("bending-torsion", "gvs:3").paper.is_some() && row("bending-torsion", "gvs:4").paper.is_none());
    // A shorter rod, which cannot reach the first pose.
    let text = Scenario::find("bending").unwrap().source().unwrap().replace("\"length\": 1.0", "\"length\": 0.9");
    let problem = Problem::from_document(&Document::parse("mine", &text).unwrap(), &[]).unwrap();
    let models = [rod_files::model("interp", None).unwrap()];
    let study = Study::run(&[Scenario::new("bending", problem).unwrap()], &models, &[]).unwrap();
    let row = &study.rows()[0];
    assert_eq!((row.paper, row.poses[0].status, row.poses_scored), (None, "unreachable", 6));
    assert!(!study.is_complete() && study.warnings()[0].contains("1 of 7 poses are not scored"));
}
