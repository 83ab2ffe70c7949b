//! Branches, turns, errors and the choice of frames.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rod_core::nalgebra::UnitQuaternion;
use rod_core::{Failure, InputError, Loads, Rod, Shape, Solution, SolveError, Solver};

use super::*;

fn numbers(row: &Row, chosen: impl Fn(&rod_experiment::FrameResult) -> bool) -> Vec<usize> {
    row.by_frame.iter().filter(|frame| chosen(frame)).map(|frame| frame.frame).collect()
}

#[test]
fn errors_are_taken_over_the_markers_that_are_seen_and_never_pull_the_shape() {
    let mut frames = simulate(&file(), &[arc(2.0, 0.0), arc(2.05, 0.1), arc(2.1, 0.2)]);
    for (frame, shift) in frames.iter_mut().zip([0.01, 0.02, 0.03]) {
        frame.markers[3].as_mut().unwrap().y += shift;
    }
    frames[1].markers[0] = None;
    let evaluation = evaluate(&file(), &frames);
    let row = &evaluation.rows[0];
    for (found, expected) in [
        (row.max_position_error_percent, 3.0),
        (row.mean_position_error_percent, 6.0 / 20.0),
        (row.by_marker[3].mean_position_error_percent, 2.0),
        (row.by_marker[3].deviation_percent, 1.0),
        (row.by_marker[4].max_position_error_percent, 0.0),
        (row.by_frame[1].mean_position_error_percent, 2.0 / 6.0),
        (row.by_frame[1].total_position_error_percent, 2.0),
        (row.error_percent(2, 3), 3.0),
    ] {
        assert!((found.unwrap() - expected).abs() < 1e-3, "{found:?} is not {expected}");
    }
    assert_eq!((row.error_percent(1, 0), row.by_marker[0].frames), (None, 2));
    let snapshot = &evaluation.snapshots[2];
    assert!((snapshot.centrelines[0][25] - snapshot.markers[1].unwrap()).norm() < 1e-5);
}

#[test]
fn markers_choose_the_branch_at_the_first_frame_and_when_the_rod_jumps() {
    // A ribbon that is pushed together buckles up or down.
    let file = file_with(json!({ "rod": { "length": 1, "stiffness": [5, 1, 9], "mass_per_length": 0.1 } }));
    let pushed = |side: f64| {
        let turned = Pose::new(Vector3::new(0.8, 0.0, 0.0), Vector3::y() * side);
        simulate(&file, &[turned, Pose::translation(0.8, 0.0, 0.0)]).remove(1)
    };
    let (up, down) = (pushed(0.8), pushed(-0.8));
    assert!(up.markers[3].unwrap().z > 0.2 && down.markers[3].unwrap().z < -0.2);
    let row = assert_exact(&file, &[up.clone(), up.clone(), down.clone(), down, up]);
    assert_eq!(numbers(&row, |frame| frame.branch_chosen), [0, 2, 4]);
}

#[test]
fn markers_choose_the_number_of_turns_and_frames_keep_it() {
    for rod in [file()["rod"].clone(), json!({ "length": 1, "stiffness": [0.003, 0.03, 0.03] })] {
        let file = file_with(json!({ "rod": rod }));
        let turns = if file["rod"]["stiffness"].is_array() { -3.2 } else { 1.0 };
        let tips: Vec<_> = (0..=60).map(|i| buckled(2.0, turns * TAU * f64::from(i) / 60.0)).collect();
        let frames = simulate(&file, &tips);
        assert_eq!(numbers(&assert_exact(&file, &frames), |frame| frame.branch_chosen), [0]);
        assert_exact(&file, &frames[58..]);
        assert_exact(&file, &[60, 3, 45, 20].map(|i| frames[i].clone()));
    }
}

#[test]
fn a_tilted_clamp_does_not_pass_for_a_turn() {
    let tilted = file_with(json!({ "base": { "position": [0, 0, 0], "rotation_vector": [0, -0.035, 0] } }));
    let lean = Pose::rotation(Vector3::x() * 0.5);
    let frames = simulate(&tilted, &[lean * arc(1.9, 0.0) * lean.inverse()]);
    let error = |tip| evaluate(&file_with(json!({ "tip": tip })), &frames).rows[0].mean_position_error_percent;
    assert_eq!(error(json!({ "body": "g" })), error(json!({ "body": "g", "twist": 0 })));
}

#[test]
fn a_turn_that_one_frame_speaks_for_is_given_up_when_the_next_ones_do_not() {
    let tips: Vec<_> = (0..=20).map(|i| buckled(2.0, TAU * f64::from(i) / 20.0)).collect();
    let file = file_with(json!({ "rod": { "length": 1, "stiffness": [0.0005, 0.03, 0.03] } }));
    let frames = simulate(&file, &tips);
    let (untwisted, twisted) = (&frames[0], &frames[20]);
    let row = evaluate(&file, &[twisted, untwisted, untwisted, untwisted].map(Frame::clone)).rows.remove(0);
    let errors: Vec<_> = row.by_frame.iter().map(|frame| frame.mean_position_error_percent.unwrap()).collect();
    // The second frame's error is too small a surprise to set off a search.
    assert_eq!(numbers(&row, |frame| frame.branch_chosen), [0], "{errors:?}");
    assert!(errors[0] < 1e-3 && errors[3] < 1e-3, "{errors:?}");
}

#[test]
fn the_signs_of_quaternions_change_nothing() {
    let mut frames = simulate(&file(), &sweep(12));
    shake(&mut frames, 1e-3, 1);
    let plain = evaluate(&file(), &frames).rows.remove(0);
    for tip in frames.iter_mut().step_by(2).flat_map(|frame| &mut frame.tip) {
        tip.rotation = UnitQuaternion::new_unchecked(-tip.rotation.into_inner());
    }
    let flipped = evaluate(&file(), &frames).rows.remove(0);
    assert!((plain.mean_position_error_percent.unwrap() - flipped.mean_position_error_percent.unwrap()).abs() < 1e-5);
}

#[test]
fn a_chord_a_little_over_the_length_is_a_straight_rod_and_a_long_one_is_unreachable() {
    let straight = |chord: f64| Frame {
        tip: Some(Pose::new(Vector3::x() * chord, Vector3::new(0.3, 0.02, -0.01))),
        markers: (1..=MARKERS).map(|i| Some(Point3::new(chord * i as f64 / 8.0, 0.0, 0.0))).collect(),
    };
    let bent = simulate(&file(), &[arc(1.0, 0.0)]).remove(0);
    let evaluation = evaluate(&file(), &[straight(1.0), straight(1.003), bent.clone(), straight(1.05), bent]);
    let row = &evaluation.rows[0];
    assert_eq!(numbers(row, |frame| frame.taut), [0, 1]);
    assert_eq!(numbers(row, |frame| frame.status == Status::Unreachable), [3]);
    assert!(row.frames_solved == 4 && row.max_position_error_percent.unwrap() < 1e-3 && !evaluation.is_complete());
}

#[test]
fn frames_are_chosen_by_range_and_stride_and_those_without_a_gripper_are_counted() {
    let mut frames = simulate(&file(), &sweep(12));
    frames[4].tip = None;
    let file = file_with(json!({ "frames": { "from": 2, "to": 8, "stride": 2 } }));
    assert_eq!(numbers(&assert_exact(&file, &frames), |_| true), [2, 6, 8]);
    assert_eq!(evaluate(&file, &frames).frames_skipped, 1);
}

#[test]
fn each_pause_gives_its_middle_frame() {
    let steps = [vec![0; 11], vec![1, 2, 3], vec![4; 3], vec![5], vec![6; 21], vec![5, 4, 5], vec![6; 9]].concat();
    let poses = simulate(&file(), &sweep(7));
    let mut frames: Vec<_> = steps.iter().map(|&step| poses[step].clone()).collect();
    shake(&mut frames, 3e-4, 2);
    let moments =
        |rest| numbers(&evaluate(&file_with(json!({ "frames": { "rest": rest } })), &frames).rows[0], |_| true);
    assert_eq!(moments(json!(true)), [5, 28, 46]);
    assert_eq!(moments(json!({ "frames": 3 })), [5, 15, 28, 46]);
    assert_eq!(moments(json!({ "seconds": 1.5 })), [28]);
}

#[test]
fn gravity_and_marker_masses_can_be_turned_off_for_one_model() {
    let mut massless = file();
    massless["markers"].as_array_mut().unwrap().iter_mut().for_each(|marker| marker["mass"] = 0.into());
    for (key, truth) in [("no_gravity", file_with(json!({ "gravity": null }))), ("no_marker_masses", massless)] {
        let frames = simulate(&truth, &sweep(3));
        assert!(!assert_exact(&file_with(json!({ key: ["exact"] })), &frames).marker_masses);
        let other = evaluate(&file_with(json!({ key: ["gvs"] })), &frames).rows.remove(0);
        assert!(other.gravity && other.marker_masses && other.max_position_error_percent.unwrap() > 0.1);
    }
}

/// A model that solves nothing, and counts how often it is asked.
#[derive(Clone, Default)]
pub(super) struct Hopeless(Arc<AtomicUsize>);

impl Model for Hopeless {
    fn name(&self) -> String {
        "hopeless".into()
    }

    fn solver(&self, _: &Rod, _: &Loads, _: &Options) -> Result<Box<dyn Solver>, InputError> {
        Ok(self.fork())
    }
}

impl Solver for Hopeless {
    fn solve(&mut self, _: &Clamps) -> Result<Solution, SolveError> {
        self.0.fetch_add(1, Ordering::Relaxed);
        Err(Failure::Diverged.into())
    }

    fn follow(&mut self, clamps: &Clamps) -> Result<Solution, SolveError> {
        self.solve(clamps)
    }

    fn shape(&self) -> Result<Shape, SolveError> {
        Err(SolveError::Unsolved)
    }

    fn fork(&self) -> Box<dyn Solver> {
        Box::new(self.clone())
    }
}

#[test]
fn a_model_that_keeps_failing_is_tried_again_when_the_clamps_move() {
    let poses = simulate(&file(), &sweep(2));
    let frames = [vec![poses[0].clone(); 120], vec![poses[1].clone()]].concat();
    let model = Hopeless::default();
    let row = load(&file(), &frames).unwrap().evaluate(&[Box::new(model.clone())]).unwrap().rows.remove(0);
    assert!(row.by_frame.iter().all(|frame| frame.status == Status::NotConverged && frame.message.is_some()));
    assert_eq!((row.mean_position_error_percent, model.0.load(Ordering::Relaxed)), (None, 10 + 2 + 1));
}

#[test]
fn an_evaluation_can_be_read_across_catch_unwind() {
    let evaluation = evaluate(&file(), &simulate(&file(), &sweep(2)));
    assert_eq!(std::panic::catch_unwind(|| evaluation.rows.len()).ok(), Some(1));
}
