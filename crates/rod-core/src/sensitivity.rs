use std::fmt;
use std::sync::Arc;

use nalgebra::Matrix6;

use crate::shape::on_rod;

/// One of the two clamps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clamp {
    /// At τ = 0.
    Base,
    /// At τ = 1.
    Tip,
}

/// A model's own derivatives. The methods are those of [`Sensitivity`].
pub trait Response: Send + Sync {
    /// See [`Sensitivity::jacobian`]; τ is in [0, 1].
    fn jacobian(&self, tau: f64, moved: Clamp) -> Matrix6<f64>;
    /// See [`Sensitivity::stiffness`].
    fn stiffness(&self, at: Clamp, moved: Clamp) -> Matrix6<f64>;
}

/// How an equilibrium changes when a clamp moves.
///
/// A velocity is six numbers in the world's axes: the angular velocity, then the velocity of the clamp's or
/// the section's own centre.
#[derive(Clone)]
pub struct Sensitivity(Arc<dyn Response>);

impl Sensitivity {
    /// Sensitivities, for a model to return.
    pub fn new(response: impl Response + 'static) -> Self {
        Self(Arc::new(response))
    }

    /// The velocity of the section at τ by the velocity of the `moved` clamp.
    pub fn jacobian(&self, tau: f64, moved: Clamp) -> Matrix6<f64> {
        self.0.jacobian(on_rod(tau), moved)
    }

    /// Minus the rate of the wrench (moment, force) that the rod exerts `at` one clamp, by the velocity of the `moved` one.
    pub fn stiffness(&self, at: Clamp, moved: Clamp) -> Matrix6<f64> {
        self.0.stiffness(at, moved)
    }
}

impl fmt::Debug for Sensitivity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sensitivity").finish_non_exhaustive()
    }
}
