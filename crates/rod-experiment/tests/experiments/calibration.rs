use rod_experiment::{Calibration, CalibrationOptions, Estimate, Quantity};

use super::*;

const NOISE: f64 = 3e-4;
/// The mean length of a normal vector in three dimensions is √(8/π) deviations.
const NOISE_PERCENT: f64 = 100.0 * 1.596 * NOISE;

fn tilted() -> Value {
    file_with(json!({ "base": { "position": [0, 0, 0], "rotation_vector": [0, -2.0_f64.to_radians(), 0] } }))
}

fn calibrate(file: &Value, frames: &[Frame], quantities: &[Quantity]) -> Calibration {
    let options = CalibrationOptions::default().with_quantities(quantities.iter().copied());
    load(file, frames).unwrap().calibrate(&*exact(), &options).unwrap()
}

fn estimate<'a>(calibration: &'a Calibration, name: &str) -> &'a Estimate {
    calibration.parameters.iter().find(|estimate| estimate.name == name).unwrap()
}

#[track_caller]
fn assert_found(calibration: &Calibration, name: &str, truth: f64, tolerance: f64) {
    let Estimate { value, deviation, .. } = estimate(calibration, name);
    let deviation = deviation.unwrap_or_else(|| panic!("{name} is not determined in {calibration}"));
    assert!((value - truth).abs() < tolerance.min(4.0 * deviation) && deviation < tolerance, "{name} in {calibration}");
}

#[test]
fn a_tilted_clamp_and_the_torsional_stiffness_are_recovered_from_noisy_markers() {
    let mut wrong = file();
    wrong["rod"]["shear_modulus"] = 20e9.into();
    for seed in 0..3 {
        let mut frames = simulate(&tilted(), &sweep(20));
        shake(&mut frames, NOISE, seed);
        let calibration = calibrate(&wrong, &frames, &[Quantity::Base, Quantity::Tip, Quantity::Torsion]);
        assert_found(&calibration, "base.rotation.y", -2.0_f64.to_radians(), 0.2_f64.to_radians());
        assert_found(&calibration, "GJ/EI", 0.75, 0.05 * 0.75);
        assert!(calibration.converged && !estimate(&calibration, "base.rotation.x").determined);
        let tested = &calibration.left_out_frames;
        assert!(tested.frames == 5 && tested.mean_error_before_percent.unwrap() > 4.0 * NOISE_PERCENT);
        assert!(tested.mean_error_after_percent.unwrap() < 1.25 * NOISE_PERCENT, "{calibration}");
    }
}

#[test]
fn marker_places_rest_curvature_and_weight_are_recovered_despite_a_stray_marker() {
    let mut truth = file();
    truth["markers"][2]["at"] = 0.381.into();
    truth["rod"]["rest_curvature"] = json!([0, 0.3, -0.2]);
    (truth["rod"]["youngs_modulus"], truth["rod"]["shear_modulus"]) = (64e9.into(), 24e9.into());
    let mut frames = simulate(&truth, &sweep(20));
    shake(&mut frames, NOISE, 4);
    frames[3].markers[4].as_mut().unwrap().z += 0.3;
    let calibration = calibrate(&file(), &frames, &[Quantity::Markers, Quantity::RestCurvature, Quantity::Weight]);
    assert_found(&calibration, "m3.at", 0.381, 5e-4);
    assert_found(&calibration, "rest_curvature.y", 0.3, 0.03);
    assert_found(&calibration, "rest_curvature.z", -0.2, 0.03);
    assert_found(&calibration, "wL^3/EI", 1.25 * estimate(&calibration, "wL^3/EI").initial, 0.5);
    assert!(calibration.notes.iter().any(|note| note.contains("not E itself")));
}

#[test]
fn what_the_data_cannot_determine_is_named_and_left_as_given() {
    // A plane shape has no torsion, and with no load nothing tells the stiffness.
    let file = file_with(json!({ "gravity": null }));
    for noise in [0.0, NOISE] {
        let mut frames = simulate(&file, &[1.5, 2.0, 2.5, 3.0].map(|bend| arc(bend, 0.0)));
        shake(&mut frames, noise, 5);
        let calibration = calibrate(&file, &frames, &[Quantity::Torsion, Quantity::Weight]);
        assert!(calibration.parameters.iter().all(|p| !p.determined && p.value == p.initial), "{calibration}");
        assert!(calibration.notes[0].contains("do not determine GJ/EI, 1/EI"));
    }
}

#[test]
fn frames_that_are_left_out_have_no_say() {
    let mut frames = simulate(&tilted(), &sweep(8));
    for frame in [1, 5] {
        frames[frame].markers.iter_mut().flatten().for_each(|point| point.z += 0.001);
    }
    let calibration = calibrate(&file(), &frames, &[Quantity::Base]);
    assert!(calibration.fitted_frames.mean_error_after_percent.unwrap() < 1e-3);
    assert!((calibration.left_out_frames.mean_error_after_percent.unwrap() - 0.1).abs() < 1e-3);
}

#[test]
fn nearly_straight_frames_give_way_to_slack_ones() {
    let mut frames = simulate(&tilted(), &sweep(4));
    let markers = (1..=MARKERS).map(|i| Some(Point3::new(i as f64 / 8.0, 0.0, 0.0))).collect();
    frames.push(Frame { tip: Some(Pose::translation(0.9995, 0.0, 0.0)), markers });
    let calibration = calibrate(&file(), &frames, &[Quantity::Base]);
    assert!((estimate(&calibration, "base.rotation.y").value + 2.0_f64.to_radians()).abs() < 1e-5, "{calibration}");
}

#[test]
fn the_written_experiment_is_read_back_from_another_folder() {
    let folder = tempfile::tempdir().unwrap();
    let recording = folder.path().join("trial.csv");
    std::fs::write(&recording, csv(&simulate(&tilted(), &sweep(5)))).unwrap();
    let document = Document::from_value("trial.json", file_with(json!({ "frames": null })));
    let experiment = Experiment::from_document(document, folder.path()).unwrap();
    let calibrated = experiment.calibrate(&*exact(), &CalibrationOptions::default()).unwrap().experiment;
    for name in ["better.json", "elsewhere/better.toml"] {
        calibrated.write(folder.path().join(name)).unwrap();
        let evaluation = Experiment::read(folder.path().join(name)).unwrap().evaluate(&[exact()]).unwrap();
        assert!(evaluation.rows[0].max_position_error_percent.unwrap() < 1e-3, "{evaluation}");
    }
    assert!(calibrated.write(recording).unwrap_err().cause().contains("recording"));
}
