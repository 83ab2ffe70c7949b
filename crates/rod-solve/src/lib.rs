//! The numerics that the rod models share.
//!
//! This crate is internal to the `rod` workspace. Its items are not part of the stable interface.
//!
//! A model is a [`Discretisation`]: a finite set of equations for the [`ScaledRod`] between two [`Ends`].
//! [`solver`] adds all the rest: starting shapes, descent, Newton's method, the test of stability, and path following.

mod chain;
mod descent;
mod discretisation;
mod ends;
mod engine;
mod factors;
mod matrix;
mod mesh;
mod newton;
mod panel;
mod predictor;
mod probes;
mod scaled;
mod seeds;
mod sketch;
mod straight;
mod workspace;

pub use discretisation::{Discretisation, Equations, Evaluation, MOTIONS, Rates, ScaledResponse, ScaledSection, Want};
pub use ends::Ends;
pub use engine::solver;
pub use factors::Factors;
pub use matrix::{Layout, Matrix};
pub use mesh::Mesher;
pub use panel::{GAUSS, Gauss, Panel};
pub use scaled::{Local, ScaledRod};
pub use sketch::{Sketch, SketchSection};
