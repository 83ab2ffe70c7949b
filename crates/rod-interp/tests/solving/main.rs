//! The model as a user meets it.

mod problem;
mod references;
mod sensitivities;
