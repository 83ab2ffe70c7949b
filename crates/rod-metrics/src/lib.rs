//! Errors between rod shapes and against markers, and what one shape says about itself.
//!
//! [`compare`] and [`marker_errors`] are the metrics of Delucchi, Di Paola, Müller and Zoppi, *Performance and
//! Experimental Analysis of Strain-based Models for Continuum Robots*. [`inspect_step`] needs no reference: it finds
//! the peak strain, and the signs that a shape is not what a real rod would do.
//!
//! All of them work on the [`Shape`](rod_core::Shape) of any model.

mod balance;
mod bed;
mod compare;
mod contact;
mod inspect;
mod link;
mod markers;
mod peak;
mod profile;
mod straight;
mod survey;
mod warning;
mod writhe;

pub use compare::{SectionError, ShapeError, compare, compare_centreline, error_curve};
pub use inspect::{Inspection, inspect, inspect_step};
#[doc(hidden)]
pub use link::lost_twist;
pub use markers::{MarkerErrors, marker_errors};
pub use peak::Peak;
pub use profile::Profile;
pub use rod_core;
pub use warning::Warning;
