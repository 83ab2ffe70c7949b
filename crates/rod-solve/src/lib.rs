//! The numerics that the rod models share.
//!
//! This crate is internal to the `rod` workspace. Its items are not part of the stable interface.
//!
//! A model is a [`Discretisation`]: a finite set of equations for the [`ScaledRod`] under given [`Conditions`].
//! [`solver`] adds all the rest: supports, starting shapes, descent, Newton's method, the test of stability, and path
//! following. The numbers that steer these are in `thresholds`.

mod aligning;
mod boundary;
mod chain;
mod conditions;
mod contact;
mod descent;
mod differences;
mod discretisation;
mod engine;
mod factors;
mod gauss;
mod loose;
mod matrix;
mod mesh;
mod newton;
mod panel;
mod predictor;
mod probes;
mod pulls;
mod rotation;
mod scaled;
mod seeds;
mod si;
mod sketch;
mod slices;
mod slides;
mod stability;
mod straight;
mod supports;
mod tendon;
mod thresholds;
mod validity;
mod waypoint;
mod workspace;

pub use aligning::aligning;
pub use conditions::{Conditions, Ends, MOTIONS, Rates};
pub use discretisation::{
    Boundary, Discretisation, Equations, Evaluation, Jointed, ScaledResponse, ScaledSection, Sections, Span, Want,
};
pub use engine::solver;
pub use factors::Factors;
pub use gauss::{GAUSS, Gauss};
pub use matrix::{Layout, Matrix};
pub use mesh::Mesher;
pub use panel::Panel;
pub use scaled::{Local, ScaledRod};
pub use sketch::{Sketch, SketchSection};
pub use tendon::{Channel, Cord, Route};
