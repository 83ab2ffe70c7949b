//! The term of the Lagrangian that holds the tip's orientation: −m · c + ½ s |c|².
//!
//! This stands for the second line of Eq. (20) of the paper, whose residual also vanishes half a turn from the target.
//! The mismatch c is the inverse Cayley map of R(1) R_tipᵀ as a quaternion, which vanishes only if the two agree to
//! the full turn. The spring s changes no equilibrium and no count of negative pivots. Without it the block of the
//! coordinates is that of a cantilever, which is singular at shapes as plain as the half circle, and the engine
//! eliminates that block first.

use rod_lanes::{M3, Quat, V3};

use crate::thresholds::SPRING;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TipCondition {
    /// c.
    pub(crate) mismatch: V3,
    /// The derivative of c by a turn of the rod's tip.
    pub(crate) rate: M3,
    /// The internal moment at the tip.
    pub(crate) moment: V3,
    /// The term's value.
    pub(crate) energy: f64,
    /// m − s c.
    net: V3,
}

impl TipCondition {
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn new(reached: Quat, wanted: Quat, multiplier: V3) -> Self {
        let mismatch = (reached * wanted.conjugate()).inverse_cayley();
        let sigma = mismatch * 0.25;
        let rate = (M3::outer(sigma, sigma) - M3::hat(sigma)).scale(2.0).plus_diagonal(1.0 - sigma.dot(sigma));
        let net = multiplier - mismatch * SPRING;
        let energy = -0.5 * (multiplier + net).dot(mismatch);
        Self { mismatch, rate, moment: rate.tr_mul(net), energy, net }
    }

    /// Z: the derivative of the moment by a turn of the rod's tip.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn moment_rate(&self) -> M3 {
        let (sigma, net) = (self.mismatch * 0.25, self.net);
        let by_sigma = (M3::outer(sigma, net) - M3::outer(net, sigma) - M3::hat(net)).plus_diagonal(sigma.dot(net));
        (by_sigma.scale(0.5) - self.rate.transpose().scale(SPRING)) * self.rate
    }
}
