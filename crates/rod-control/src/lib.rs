//! A rod in two grippers, for controllers and planners. Everything here works with any [`Model`].
//!
//! - A [`Tracker`] follows the grippers in a control loop.
//! - A [`Batch`] solves many poses or paths across threads.

mod batch;
mod tracker;

pub use batch::Batch;
pub use rod_core::*;
pub use tracker::Tracker;
