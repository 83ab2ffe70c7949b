//! The ways to find a clamp, and the warnings when the data contradict them.

use super::*;

/// Each of the rod's frames with the body put where `body_from_clamp` needs it.
fn carried(body_from_clamp: Pose) -> Vec<Frame> {
    let mut frames = simulate(&file(), &sweep(6));
    frames.iter_mut().for_each(|frame| frame.tip = frame.tip.map(|tip| tip * body_from_clamp.inverse()));
    frames
}

#[test]
fn a_clamp_may_be_offset_from_its_body_or_from_gripper_markers() {
    let offset = json!({ "position": [0.01, 0.05, -0.02], "rotation_vector": [0.2, 1.5, 0.0] });
    let mut frames = carried(Pose::new([0.01, 0.05, -0.02].into(), [0.2, 1.5, 0.0].into()));
    assert_exact(&file_with(json!({ "tip": { "body": "g", "offset": offset } })), &frames);

    for frame in &mut frames {
        let on_gripper = [[0.0, 0.0, 0.0], [0.1, 0.0, 0.0], [0.03, 0.07, 0.0], [0.0, 0.02, 0.06]];
        frame.markers.extend(on_gripper.map(|local| Some(frame.tip.unwrap() * Point3::from(local))));
    }
    frames[1].markers[7] = None;
    frames[3].markers[7..9].fill(None);
    frames[4].markers.swap(8, 9);
    let file = file_with(json!({ "tip": { "markers": ["m8", "m9", "m10", "m11"], "offset": offset } }));
    assert_eq!(assert_exact(&file, &frames).by_frame.iter().map(|frame| frame.frame).collect::<Vec<_>>(), [0, 1, 2, 5]);
}

#[test]
fn a_tip_with_only_a_position_is_oriented_by_named_markers_which_are_not_scored() {
    let file = file_with(json!({ "tip": { "marker": "g", "fit": ["m5", "m7"] } }));
    let mut frames = simulate(&self::file(), &sweep(12));
    let evaluation = evaluate(&file, &frames);
    assert!(evaluation.is_complete() && evaluation.rows[0].max_position_error_percent.unwrap() < 0.02, "{evaluation}");
    assert!(evaluation.tip_orientation_fitted && evaluation.to_string().contains("fits it to m5, m7"));
    assert_eq!(evaluation.rows[0].by_frame[0].markers, 5);

    // A scored marker has no say in the fit.
    frames.iter_mut().for_each(|frame| frame.markers[5].as_mut().unwrap().y += 0.01);
    let errors = evaluate(&file, &frames).rows.remove(0).by_marker;
    assert!((errors[5].mean_position_error_percent.unwrap() - 1.0).abs() < 0.02);
    assert!(errors[3].max_position_error_percent.unwrap() < 0.02);
}

#[test]
fn grippers_may_come_from_a_second_file() {
    let frames = simulate(&file(), &sweep(4));
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("trial.csv"), csv(&frames).replace("g_", "other_")).unwrap();
    std::fs::write(folder.path().join("robot.csv"), csv(&frames).replace(",m", ",n").replace("\n0", "\n7")).unwrap();
    let file = file_with(json!({ "gripper_recording": { "file": "robot.csv", "time_offset": -7 } }));
    let experiment = Experiment::from_document(Document::from_value("two", file), folder.path()).unwrap();
    let row = experiment.evaluate(&[exact()]).unwrap().rows.remove(0);
    assert!(row.frames_solved == 4 && row.max_position_error_percent.unwrap() < 1e-3);
}

#[test]
fn data_that_contradict_the_set_up_get_one_warning() {
    let frames = carried(Pose::identity());
    let changed =
        |change: fn(&mut Frame)| frames.iter().cloned().map(|mut frame| (change(&mut frame), frame).1).collect();
    let cases: [(Vec<_>, _); 5] = [
        (changed(|frame| frame.markers.iter_mut().flatten().for_each(|point| *point *= 1e3)), "millimetres may have"),
        (changed(|frame| frame.markers.swap(2, 3)), "out of order"),
        (changed(|frame| frame.markers.reverse()), "out of order"),
        (changed(|frame| frame.markers[1] = None), "`m2` is not seen"),
        (carried(Pose::rotation(Vector3::y() * -PI / 2.0)), "nearest to its +z"),
    ];
    for (frames, expected) in cases {
        let experiment = load(&file(), &frames).unwrap();
        assert!(
            matches!(experiment.warnings(), [warning] if warning.contains(expected)),
            "{:?}",
            experiment.warnings()
        );
    }
}
