//! The cubic x(τ) of one piece, with the coefficients p = x at its end, and a, b = x′ at its start and its end.

use rod_lanes::V3;

use crate::group::{Group, Screw};

/// The greatest value of a slope's cubic, over the piece's length.
pub(crate) const SLOPE_PEAK: f64 = 4.0 / 27.0;

/// The cubics that multiply p, a and b at the share `s` of a piece's length: Eq. (9) of the paper, for a piece of any
/// length. Then their derivatives by τ.
pub(crate) fn hermite(s: f64, length: f64) -> [[f64; 3]; 2] {
    let rest = 1.0 - s;
    [
        [s * s * (3.0 - 2.0 * s), length * s * rest * rest, -length * s * s * rest],
        [6.0 * s * rest / length, rest * (1.0 - 3.0 * s), s * (3.0 * s - 2.0)],
    ]
}

/// What a piece's Lagrangian depends on, in the axes of its first section. The same fields hold a change of these, and
/// the derivatives by them.
#[derive(Clone, Copy)]
pub(crate) struct Variables<G: Group> {
    /// p, a and b.
    pub(crate) coefficients: [Screw<G>; 3],
    /// A rigid rotation of the piece, which is zero in a state.
    pub(crate) rigid_turn: V3,
    /// f. The derivative by it is held with the opposite sign, as ∫ t dτ.
    pub(crate) force: V3,
}

impl<G: Group> Default for Variables<G> {
    #[cfg_attr(not(unoptimised), inline(always))]
    fn default() -> Self {
        Self { coefficients: [G::zero(); 3], rigid_turn: V3::ZERO, force: V3::ZERO }
    }
}

impl<G: Group> Variables<G> {
    /// x or x′, from one half of [`hermite`].
    pub(crate) fn blend(&self, weights: [f64; 3]) -> Screw<G> {
        let [p, a, b] = self.coefficients;
        p.scale(weights[0]) + a.scale(weights[1]) + b.scale(weights[2])
    }
}
