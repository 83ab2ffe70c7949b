//! The numerics that the rod models share.
//!
//! This crate is internal to the `rod` workspace. Its items are not part of the stable interface.
//!
//! A model is a [`Discretisation`]: a finite set of equations for the [`ScaledRod`] between two [`Ends`].

mod discretisation;
mod ends;
mod matrix;
mod panel;
mod scaled;
mod sketch;

pub use discretisation::{Discretisation, Equations, Evaluation, MOTIONS, Rates, ScaledResponse, ScaledSection, Want};
pub use ends::Ends;
pub use matrix::{Factors, Layout, Matrix};
pub use panel::{GAUSS, Gauss, Panel};
pub use scaled::{Local, ScaledRod};
pub use sketch::{Sketch, SketchSection};
