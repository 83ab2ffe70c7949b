//! Result tables drawn as figures and a page.
//!
//! A [`Report`] writes a study and evaluations as SVG figures and one `report.html` that works offline. A [`Drawing`]
//! shows the shapes of one problem. Shapes are drawn with their supports, loads, tendons, magnets and obstacles.
//!
//! ```
//! use rod_report::Report;
//! use rod_report::rod_bench::{Scenario, Study, rod_files};
//!
//! let study = Study::run(&[Scenario::find("bending")?], &[rod_files::model("gvs:4", None)?], &[])?;
//! let folder = tempfile::tempdir()?;
//! Report::new().with_study(&study).write(&folder)?;
//! assert!(folder.path().join("figures/error-against-time.svg").exists());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod chart;
mod drawing;
mod evaluation;
mod figure;
mod legend;
mod page;
mod palette;
mod report;
mod rigging;
mod scale;
mod scene;
mod spread;
mod study;
mod svg;

pub use drawing::Drawing;
pub use report::Report;
pub use rod_files::Error;
pub use {rod_bench, rod_experiment, rod_files};
