//! Problem files and their solutions, for any rod model.
//!
//! A [`Problem`] is read from JSON or TOML, which share one schema, and solved into one [`Record`] for each step.
//! Other kinds of file are made of the same pieces: a [`Document`] of [`Node`]s, a [`Setup`] of the rod and its loads,
//! and poses.
//!
//! ```
//! use rod_files::{Document, Problem, Settings};
//!
//! let text = "
//!     rod = { length = 1.0, diameter = 0.002, youngs_modulus = 36.5e9, shear_modulus = 3e9 }
//!     poses = [{ position = [0.5, 0.0, 0.5], rotation_vector = [0.0, -1.57, 0.0] }]";
//! let problem = Problem::from_document(&Document::parse("example", text)?, &[])?;
//! for record in problem.solve(&*rod_files::model("exact", None)?, &Settings::default())? {
//!     assert!(record.outcome?.solution.stable);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod derivatives;
mod document;
mod error;
mod fittings;
mod idle;
mod json;
mod models;
mod node;
mod obstacle;
mod pose;
mod problem;
mod record;
mod runner;
mod section;
mod setup;
mod size;
mod step;
mod step_key;
mod steps;
mod syntax;
mod winding;

pub use document::{Document, FORMAT};
pub use error::Error;
#[doc(hidden)]
pub use idle::idle_loads;
#[doc(hidden)]
pub use json::contact_json;
pub use models::model;
pub use node::Node;
pub use problem::Problem;
pub use record::{Record, Samples, Solved};
pub use runner::{Runner, Settings};
pub use setup::Setup;
#[doc(hidden)]
pub use step_key::StepKey;
pub use {rod_core, rod_metrics};
