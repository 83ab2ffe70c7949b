//! Scenarios run over rod models, into result tables.
//!
//! A [`Study`] solves each [`Scenario`] with each model and measures the shapes against the exact model's. A model
//! takes part by implementing [`Model`](rod_core::Model), as the example `piecewise_constant_strain` shows, or as an
//! [`Entry`] of centrelines that were computed elsewhere.
//!
//! ```
//! use rod_bench::{Scenario, Study};
//!
//! let models = [rod_bench::rod_files::model("gvs:4", None)?];
//! let study = Study::run(&Scenario::built_in(), &models, &[])?;
//! assert!(study.rows().iter().all(|row| row.max_position_error_percent.is_some_and(|error| error < 2.0)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod centreline;
mod entry;
mod paper;
mod row;
mod scenario;
mod study;
mod tables;
mod timing;
mod trace;

pub use entry::Entry;
pub use paper::Published;
pub use row::{PoseResult, Row};
pub use scenario::Scenario;
pub use study::Study;
pub use tables::Listing;
pub use trace::Trace;
pub use {rod_core, rod_files};
