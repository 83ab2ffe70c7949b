//! Rod models scored and calibrated against motion capture.
//!
//! An [`Experiment`] is a rod, a recording of markers along it, and a way to find the two clamps in each frame.
//! [`Experiment::evaluate`] solves every frame with each model and measures the shapes against the markers.
//! [`Experiment::calibrate`] fits what the set-up leaves uncertain, such as a tilted clamp.
//!
//! ```no_run
//! use rod_experiment::{CalibrationOptions, Experiment, Quantity};
//!
//! let experiment = Experiment::read("trial.toml")?;
//! let models = [rod_files::model("exact", None)?, rod_files::model("gvs:4", None)?];
//! for row in experiment.evaluate(&models)?.rows {
//!     println!("{}: {:?} % of the length", row.model, row.mean_position_error_percent);
//! }
//! let options = CalibrationOptions::default().with_quantities([Quantity::Base, Quantity::Torsion]);
//! experiment.calibrate(&*models[0], &options)?.experiment.write("calibrated.toml")?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod branch;
mod calibrate;
mod checks;
mod evaluate;
mod evaluation;
mod experiment;
mod gripper;
mod least_squares;
mod orient;
mod output;
mod plan;
mod rigid;
mod select;
mod source;
mod taut;
mod tracker;

pub use calibrate::{Calibration, CalibrationOptions, Estimate, Improvement, Quantity};
pub use evaluation::{Evaluation, FrameResult, MarkerResult, Row, Snapshot, Status};
pub use experiment::Experiment;
pub use rod_files::Error;
pub use {rod_core, rod_files, rod_mocap};

/// A commented experiment file in TOML, to start from.
pub const STARTER: &str = include_str!("starter.toml");

/// The middle value, or the upper of the two.
fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<_> = values.into_iter().collect();
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// At most `most` items, evenly spread, with the first and the last.
fn spread<T>(items: &[T], most: usize) -> impl Iterator<Item = &T> + Clone {
    let count = most.min(items.len());
    (0..count).map(move |i| &items[i * (items.len() - 1) / (count - 1).max(1)])
}
