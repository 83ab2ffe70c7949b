//! The model as a user meets it.

mod limits;
mod problem;
mod references;
mod sensitivities;
