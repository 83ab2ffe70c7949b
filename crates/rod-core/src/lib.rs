//! The words that all rod models share.
//!
//! A [`Model`] turns a [`Rod`] and its [`Loads`] into a [`Solver`]. The solver takes the poses of the two
//! [`Clamps`] and finds an equilibrium, which a [`Solution`] sums up and a [`Shape`] describes section by section.
//!
//! Units are SI. Vectors are in the world frame unless they say otherwise, and six-vectors are angular first.
//! A section's x axis is the rod's tangent, and τ ∈ [0, 1] is arc length over the rod's length.

mod clamps;
mod cross_section;
mod error;
mod guess;
mod loads;
mod model;
mod rod;
mod sensitivity;
mod shape;

pub use clamps::{Clamps, Pose};
pub use cross_section::{CrossSection, Material};
pub use error::{Failure, InputError, SolveError};
pub use guess::Guess;
pub use loads::{DistributedLoad, Loads, PointLoad, Wrench};
pub use model::{Equilibrium, Model, Options, Solution, Solver};
pub use nalgebra;
pub use rod::{Deformation, Rod};
pub use sensitivity::{Clamp, Response, Sensitivity};
pub use shape::{Curve, Section, Shape};
