//! Internal to rod: the numerical routines that several crates share.
//!
//! The other `rod-*` crates pin this one's exact version, and its items may change in any release.

#![doc(hidden)]

mod dense;
mod linear;
mod marquardt;
mod order;
mod quadratic;
mod sparse;

pub use dense::{Eigenvalues, triangular_factor};
pub use linear::{inverse_normal, triangle};
pub use marquardt::{Constraints, Marquardt, Neighbourhood};
pub use order::{interval, interval_by, median, quantile};
pub use sparse::{SparseFactors, Tile};
