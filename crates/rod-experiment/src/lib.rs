//! Models of rods and continuum robots, scored and calibrated against motion capture.
//!
//! An [`Experiment`] is a rig, a recording of markers on its rod, and a way to find each frame's step: the poses of the
//! supports, and inputs such as the tendons' tensions.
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
mod csv;
mod data;
mod evaluate;
mod evaluation;
mod experiment;
mod frame;
mod gripper;
mod input;
mod minimise;
mod orient;
mod output;
mod readings;
mod replay;
mod rigged;
mod rigid;
mod score;
mod select;
mod source;
mod spec;
mod taut;
mod tracked;
mod units;

pub use calibrate::{Calibration, CalibrationOptions, Estimate, Improvement, Quantity};
pub use evaluation::{Evaluation, FrameResult, MarkerResult, Row, Snapshot, Status};
pub use experiment::Experiment;
#[doc(hidden)]
pub use rigged::Rigged;
pub use rod_files::Error;
pub use {rod_core, rod_files, rod_mocap};

/// A commented experiment file in TOML, to start from.
pub const STARTER: &str = include_str!("starter.toml");
