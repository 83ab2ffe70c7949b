//! Problem files and their solutions, for any rod model.
//!
//! A [`Problem`] is read from JSON or TOML, which share one schema. Other kinds of file are made of the same
//! pieces: a [`Document`] of [`Node`]s, a [`Setup`] of rod and loads, and poses.

mod document;
mod error;
mod models;
mod node;
mod pose;
mod problem;
mod section;
mod setup;
mod syntax;

pub use document::{Document, FORMAT};
pub use error::Error;
pub use models::model;
pub use node::Node;
pub use problem::Problem;
pub use setup::Setup;
