//! Third-order strain interpolation of an elastic rod or a continuum robot. It takes any [`Rig`] without contact.
//!
//! The rod's orientation is R(τ) = R(0) exp x(τ), where x is the cubic that runs from zero to the logarithm of the
//! tip's relative rotation. Its two end slopes are the unknowns, and the curvature is dexp(−x) x′. The shape is the one
//! of least energy whose tangents sum to the tip's position. This is the model of Delucchi, Di Paola, Müller and Zoppi,
//! *Performance and Experimental Analysis of Strain-based Models for Continuum Robots*, with loads, supports, tendons
//! and magnets added. Numbered equations in this crate are that paper's.
//!
//! [`Interp::with_pieces`] joins several such cubics with continuous strain. The error then falls with the fourth
//! power of their number, and the cost rises in proportion to it. The strain may jump at a tendon's anchor, a point
//! magnet or a step in rest curvature, where a piece always ends.
//!
//! ```
//! use rod_interp::{Clamps, CrossSection, Interp, Loads, Material, Model, Options, Rod};
//! use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};
//!
//! let rod = Rod::new(1.0, CrossSection::round(0.002, Material::new(36.5e9, 3e9)?)?)?;
//! let mut solver = Interp::new().solver(&rod, &Loads::none(), &Options::default())?;
//!
//! // A quarter circle, which the cubic holds exactly.
//! let solution = solver.solve(&Clamps::tip_at([FRAC_2_PI, FRAC_2_PI, 0.0], [0.0, 0.0, FRAC_PI_2])?)?;
//! assert!(solution.stable);
//! assert!((solver.section(0.3)?.strain[2] - FRAC_PI_2).abs() < 1e-5);
//!
//! // The next shape starts from this one.
//! solver.follow(&Clamps::tip_at([0.6, 0.6, 0.1], [0.2, 0.0, 1.5])?)?;
//! println!("the middle is at {}", solver.shape()?.position(0.5));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Deformations
//!
//! | [`Deformation`] | Treatment |
//! |---|---|
//! | `InextensibleKirchhoff` | As above |
//! | `Kirchhoff` | The stretch follows from the axial force at each section, and adds no unknown |
//! | `TorsionFreeKirchhoff` | The same, with a stiff penalty on twist at two points of each piece |
//! | `Cosserat` | The same cubic on SE(3), so that positions are interpolated too |
//!
//! # Limits
//!
//! A solve fails with [`Failure::Unrepresentable`] in two cases, and more pieces cure both.
//!
//! - The ends of a piece are over 0.95 of a turn apart. The logarithm has no continuous value at a full turn.
//! - The pieces lock: they store more energy in error than the shape holds, because they cannot bend without a stiff
//!   stretch, shear or twist. A Cosserat rod a hundred diameters long needs about four pieces.
//!
//! Otherwise a solution is an equilibrium within the model's family of shapes, and the tolerance says nothing of its
//! distance from the exact rod. Doubling the pieces shows that distance. The rod's own curvature also jumps at a step
//! in stiffness, a point moment or a corner of a route. The model's does so at up to six of them, and at none between
//! two clamps with no tendon or magnet. At the others the error falls more slowly.

mod accuracy;
mod cubic;
mod density;
mod discretisation;
mod division;
mod equations;
mod fit;
mod frame;
mod group;
mod hessian;
mod integral;
mod linearised;
mod locking;
mod mesh;
mod metric;
mod model;
mod nodes;
mod piece;
mod response;
mod scales;
mod section;
mod single;
mod spline;
mod tendons;
#[cfg(test)]
mod tests;
mod thresholds;
mod twist;
mod unknowns;

pub use model::Interp;
pub use rod_core::*;
