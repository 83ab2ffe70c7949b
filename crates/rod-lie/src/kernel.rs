//! The maps for one number or eight at once, without branches, for angles up to a full turn.
//!
//! This module is internal to the `rod` workspace. Its items are not part of the stable interface.

mod dual;
mod series;
mod turning;

pub use dual::Dual;
pub use series::{exp, remainders};
pub use turning::{Derivatives, Turning};

pub(crate) use series::{INVERSE_FACTORIAL, exp_from};
