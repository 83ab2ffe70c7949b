//! The exact static shape of an elastic rod, however it is held, loaded or driven, and whatever it touches.
//!
//! ```
//! use rod_exact::{Clamps, CrossSection, Exact, Loads, Material, Model, Options, Rod};
//! use std::f64::consts::PI;
//!
//! let fibreglass = Material::new(36.5e9, 3e9)?;
//! let rod = Rod::new(1.0, CrossSection::round(0.002, fibreglass)?)?;
//! let mut solver = Exact::new().solver(&rod, &Loads::none(), &Options::default())?;
//!
//! // A half circle.
//! let solution = solver.solve(&Clamps::tip_at([0.0, 2.0 / PI, 0.0], [0.0, 0.0, PI])?)?;
//! assert!(solution.stable);
//! assert!((solver.shape()?.position(0.5).x - 1.0 / PI).abs() < 1e-6);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Other supports, tendons, magnets, obstacles and self-contact go in a [`Rig`], for [`Model::solver_for`].
//!
//! # Method
//!
//! Multiple shooting, with eight intervals side by side in SIMD lanes. The rod's equations are polynomial, so each
//! interval is a Taylor series about its middle, summed until its terms are below the tolerance. An ordinary rod
//! needs one pack of eight. A heavy or taut one gets as many as an error estimate asks for, at a cost linear in
//! their number.
//!
//! The linearised equations give each interval's stiffness. Assembled, these are the second variation of the energy,
//! reduced exactly to the joints, so the pivots of Newton's own matrix count the unstable modes.
//!
//! "The paper" and the numbered equations in this crate are those of Delucchi, Di Paola, Müller and Zoppi,
//! *Performance and Experimental Analysis of Strain-based Models for Continuum Robots*.

mod coefficients;
mod intervals;
mod jointed;
mod joints;
mod meshing;
mod polynomial;
mod rate;
mod response;
mod scratch;
mod sections;
mod series;
mod shooting;
mod stiffness;
mod tendons;
mod thresholds;
mod variation;
#[cfg(feature = "verify")]
mod verify;

use std::sync::Arc;

pub use rod_core::*;
use rod_solve::ScaledRod;

use crate::shooting::Shooting;
#[cfg(feature = "verify")]
pub use crate::verify::{Verification, verify, verify_contact, verify_step};

/// The rod's equations, solved to the tolerance with no other approximation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exact {}

impl Exact {
    /// The model.
    pub fn new() -> Self {
        Self {}
    }
}

impl Model for Exact {
    fn name(&self) -> String {
        "exact".to_owned()
    }

    fn solver(&self, rod: &Rod, loads: &Loads, options: &Options) -> Result<Box<dyn Solver>, InputError> {
        self.solver_for(&Rig::new(rod.clone(), loads.clone()), options)
    }

    fn solver_for(&self, rig: &Rig, options: &Options) -> Result<Box<dyn Solver>, InputError> {
        let rod = Arc::new(ScaledRod::with_contact(rig)?);
        Ok(rod_solve::solver(rod.clone(), Shooting::new(rod, options), options))
    }
}
