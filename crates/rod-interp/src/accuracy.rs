//! Whether the panels integrate the shape to the tolerance.
//!
//! The estimate compares each piece's gradient with that from panels half as wide. It costs more than a solve, so it
//! is made again only when the shape has drifted far enough to use up the margin that it was given.

use rod_core::{Failure, Rig};
use rod_lanes::V3;

use crate::cubic::SLOPE_PEAK;
use crate::group::Group;
use crate::spline::{Placed, Spline};
use crate::thresholds::{
    DRIFT, DRIFT_ORDER, DRIFT_TOLERANCE, EXTRA_DRIFT, FIRST_WIDTH, GAUSS_ORDER, INTEGRAL_ROUNDING, NARROWING,
    QUADRATURE_SHARE,
};
use crate::unknowns::largest;

impl<G: Group> Spline<G> {
    /// Divides the pieces into narrower or wider panels if the last shape calls for it, and tells whether it did.
    #[inline]
    pub(crate) fn adapt(&mut self) -> Result<bool, Failure> {
        let near = |drift: f64| {
            self.checked.coefficients.iter().enumerate().all(|(piece, then)| {
                self.angles(piece)
                    .into_iter()
                    .zip(*then)
                    .all(|(now, then)| (now - then).dot(now - then) <= drift * drift)
            })
        };
        if self.checked.drift.is_some_and(near) { Ok(false) } else { self.estimate() }
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    fn angles(&self, piece: usize) -> [V3; 3] {
        let [p, a, b] = self.placed[piece].piece.state.coefficients;
        let peak = SLOPE_PEAK * self.mesh.division.length(piece);
        [G::parts(p)[0], G::parts(a)[0] * peak, G::parts(b)[0] * peak]
    }

    #[inline(never)]
    fn estimate(&mut self) -> Result<bool, Failure> {
        let error: f64 = self.placed.iter().map(|placed| self.error(placed)).sum();
        let (excess, width) = (error / (QUADRATURE_SHARE * self.tolerance), self.mesh.width());
        if excess > 1.0 {
            let width = width * excess.powf(-1.0 / f64::from(GAUSS_ORDER)).clamp(NARROWING[0], NARROWING[1]);
            if self.mesh.knots_for(width).count() > self.mesh.most_panels() {
                return Err(Failure::TooFine(self.mesh.most_panels()));
            }
            return Ok(self.divide(width));
        }
        // Panels that were just changed are not widened, or they might go back and forth.
        let widens = self.checked.drift.is_some() && excess * 2f64.powi(GAUSS_ORDER) < 1.0;
        if widens && self.divide((2.0 * width).min(FIRST_WIDTH)) {
            return Ok(true);
        }
        for piece in 0..self.placed.len() {
            self.checked.coefficients[piece] = self.angles(piece);
        }
        let drift = (DRIFT[0] * (self.tolerance / DRIFT_TOLERANCE).powf(DRIFT_ORDER.recip())).min(DRIFT[1]);
        self.checked.drift = Some(drift * excess.powf(-0.5 / DRIFT_ORDER).min(EXTRA_DRIFT));
        Ok(false)
    }

    /// What halving a piece's panels changes in its equations, in the units of the residual, beyond rounding.
    fn error(&self, placed: &Placed<G>) -> f64 {
        let (mesh, conditions, index) = (&*self.mesh, &self.conditions, placed.index);
        let mut lengths = [0.0; Rig::MAX_TENDONS];
        let lengths = &mut lengths[..self.tendon_lengths.len()];
        let mut difference = placed.integrate(mesh, conditions, &[mesh.panels(index)], lengths).gradient;
        lengths.iter_mut().for_each(|length| *length = -*length);
        for &[from, to] in mesh.knots_of(index).array_windows() {
            for half in [[from, (from + to) / 2.0], [(from + to) / 2.0, to]] {
                let finer =
                    mesh.sampled(index, half, |run| placed.integrate(mesh, conditions, &[run], lengths).gradient);
                for (sum, term) in difference.coefficients.iter_mut().zip(finer.coefficients) {
                    *sum -= term;
                }
                difference.force -= finer.force;
            }
        }
        let balance = difference.coefficients.map(|wrench| G::parts(wrench).map(|part| largest(&part.0)));
        let rounding = INTEGRAL_ROUNDING * mesh.division.length(index);
        let distance = largest(&difference.force.0).max(largest(lengths)) - rounding;
        (largest(balance.as_flattened()) / self.moment_scale).max(distance)
    }
}
