//! A rod in two grippers, for controllers and planners. Everything here works with any [`Model`].
//!
//! - A [`Tracker`] follows the grippers in a control loop.
//! - A [`Batch`] solves many poses or paths across threads.
//! - A [`Servo`] finds how to move the grippers so that points of the rod reach a [`Target`].

mod batch;
mod servo;
mod tracker;

pub use batch::Batch;
pub use rod_core::*;
pub use servo::{Grippers, Obstacle, Plan, Servo, ServoError, ServoOptions, Target};
pub use tracker::Tracker;
