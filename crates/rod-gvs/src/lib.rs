//! The Geometric Variable Strain (GVS) model of an elastic rod or a continuum robot. It takes any [`Rig`] without contact.
//!
//! ```
//! use rod_gvs::{Basis, Clamps, CrossSection, Gvs, Loads, Material, Model, Options, Rod};
//!
//! let fibreglass = Material::new(36.5e9, 3e9)?;
//! let rod = Rod::new(1.0, CrossSection::round(0.002, fibreglass)?)?;
//! let model = Gvs::new(4)?.with_basis(Basis::Chebyshev);
//! let mut solver = model.solver(&rod, &Loads::none(), &Options::default())?;
//!
//! // A quarter circle, which has constant strain.
//! let radius = std::f64::consts::FRAC_2_PI;
//! let solution = solver.solve(&Clamps::tip_at([radius, radius, 0.0], [0.0, 0.0, 1.0 / radius])?)?;
//! assert!(solution.stable);
//! assert!((solver.shape()?.at(0.3).strain[2] - 1.0 / radius).abs() < 1e-4);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Method
//!
//! The strain is χ(τ) = χ̄ + B Φ(τ) q. Here χ̄ is the strain at rest, B picks the strains of the rod's
//! [`Deformation`], Φ holds the polynomials of a [`Basis`], and q are the unknown coefficients. A forward pass
//! integrates the pose from the base, and a backward pass sums the forces and moments from the tip. At an equilibrium
//! the ends are as their supports hold them and Kq = ∫ Φᵀ Bᵀ Λ dτ, with K the generalised stiffness and Λ the internal
//! wrench in the section's frame. These equations make the energy stationary among the polynomial strains, and their
//! exact Hessian gives Newton's steps, the stability and the sensitivities. Numbered equations in this crate are those
//! of Delucchi, Di Paola, Müller and Zoppi, *Performance and Experimental Analysis of Strain-based Models for Continuum
//! Robots*.
//!
//! The strain jumps where a tendon is anchored or a point magnet sits. The rod is cut there into segments, and each has
//! the model's number of coefficients. So `gvs:1` is the model of piecewise constant curvature. Up to six steps in
//! stiffness, point moments and corners of routes cut it too, except between two clamps with no tendon or magnet.
//!
//! The integrals run over panels of eight Gauss nodes, one in each lane of a vector register, with a sixth-order
//! Magnus step from node to node. Panels end at each point load and each step in stiffness, and are divided until
//! the integrals meet the tolerance.
//!
//! # Limits
//!
//! The tolerance bounds the error in solving the model, not the model's distance from the true rod. That distance falls
//! faster than any power of the number of coefficients while the true strain is smooth. It falls slowly where the
//! strain jumps within a segment, and a taut or heavy rod needs many coefficients for its sharp bends at the clamps.
//! A shape is called stable if no *polynomial* change of strain lowers its energy.
//!
//! Few coefficients cannot reach every pose that the rod can: a nearly taut rod whose clamps point well off its chord
//! gives an error, or a poor shape under a large force. With fewer than three for each bending strain, even a plane
//! shape between clamps is out of reach or leaves their wrenches undetermined, which is an error too. Supports that
//! hold less need fewer, and a cantilever needs only one.
//!
//! All strains and segments together have at most 800 coefficients. If the cuts would take more, the rod is cut at
//! the anchors alone; if those do, the rig is refused.

mod adapt;
mod basis;
mod blocks;
mod equations;
mod fit;
mod gradient;
mod hessian;
mod integrals;
mod locking;
mod mesh;
mod metric;
mod model;
mod quadrature;
mod response;
mod ritz;
mod rule;
mod segments;
mod shape;
mod space;
mod strains;
mod tendons;
#[cfg(test)]
mod tests;
mod thresholds;
mod tip;
mod unknowns;

pub use basis::Basis;
pub use model::Gvs;
pub use rod_core::*;
