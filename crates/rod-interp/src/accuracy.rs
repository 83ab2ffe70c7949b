//! Whether the panels integrate the shape to the tolerance.
//!
//! The estimate compares each piece's gradient with that from panels half as wide. It costs more than a solve, so it
//! is made again only when the shape has drifted far enough to use up the margin that it was given.

use rod_core::Failure;
use rod_lanes::V3;

use crate::chain::Chain;
use crate::group::Group;
use crate::mesh::{Mesh, SLOPE_PEAK};
use crate::unknowns::largest;

const MAX_PANELS: usize = 8192;
/// The share of the tolerance that the estimate may take.
const MARGIN: f64 = 0.25;
/// The error of eight Gauss nodes falls with this power of the panels' width.
const ORDER: i32 = 16;

/// The shape whose quadrature was last found good.
#[derive(Clone)]
pub(crate) struct Watch {
    /// The angular coefficients of each piece, in radians.
    coefficients: Vec<[V3; 3]>,
    /// Whether they were found good on the present panels.
    valid: bool,
    /// How far a coefficient may move from there.
    leeway: f64,
}

impl Watch {
    pub(crate) fn new(pieces: usize) -> Self {
        Self { coefficients: vec![[V3::ZERO; 3]; pieces], valid: false, leeway: 0.0 }
    }

    pub(crate) fn forget(&mut self) {
        self.valid = false;
    }
}

impl<G: Group> Chain<G> {
    /// Divides the pieces into narrower or wider panels if the last shape calls for it, and tells whether it did.
    #[inline]
    pub(crate) fn adapt(&mut self) -> Result<bool, Failure> {
        let Watch { coefficients, valid, leeway } = &self.watch;
        let near = |(piece, then): (usize, &[V3; 3])| {
            self.angles(piece).into_iter().zip(*then).all(|(now, then)| (now - then).dot(now - then) <= leeway * leeway)
        };
        if *valid && coefficients.iter().enumerate().all(near) { Ok(false) } else { self.estimate() }
    }

    #[inline(always)]
    fn angles(&self, piece: usize) -> [V3; 3] {
        let [p, a, b] = self.links[piece].piece.state.coefficients;
        let peak = SLOPE_PEAK * self.mesh.length;
        [G::parts(p)[0], G::parts(a)[0] * peak, G::parts(b)[0] * peak]
    }

    #[inline(never)]
    fn estimate(&mut self) -> Result<bool, Failure> {
        let excess = (0..self.mesh.pieces).map(|piece| self.error(piece)).sum::<f64>() / (MARGIN * self.tolerance);
        let widest = self.mesh.widest();
        if excess > 1.0 {
            let width = widest * excess.powf(-1.0 / f64::from(ORDER)).clamp(0.5, 0.9);
            if Mesh::knots_for(&self.mesh.rod, self.mesh.pieces, width).count() > MAX_PANELS {
                return Err(Failure::TooFine(MAX_PANELS));
            }
            return Ok(self.divide(width));
        }
        // Panels that were just changed are not widened, or they might go back and forth.
        if self.watch.valid && excess * 2f64.powi(ORDER) < 1.0 && self.divide((2.0 * widest).min(Mesh::FIRST_WIDTH)) {
            return Ok(true);
        }
        for piece in 0..self.mesh.pieces {
            self.watch.coefficients[piece] = self.angles(piece);
        }
        // The error grows at least with the fourth power of the cubic term, even from a shape that has none.
        let leeway = (0.2 * (self.tolerance / 1e-7).powf(0.25)).min(0.25);
        (self.watch.valid, self.watch.leeway) = (true, leeway * excess.powf(-0.125).min(2.0));
        Ok(false)
    }

    /// What halving a piece's panels changes in its equations, in the units of the residual, beyond rounding.
    fn error(&self, index: usize) -> f64 {
        let (mesh, piece) = (&*self.mesh, &self.links[index].piece);
        let mut difference = piece.integrate(&mesh.traits, [mesh.panels(index), &[]]).gradient;
        for &[from, to] in mesh.knots_of(index).array_windows() {
            let middle = (from + to) / 2.0;
            let halves = [mesh.sample(index, from, middle), mesh.sample(index, middle, to)];
            let finer = piece.integrate(&mesh.traits, [&halves, &[]]).gradient;
            for (sum, term) in difference.coefficients.iter_mut().zip(finer.coefficients) {
                *sum -= term;
            }
            difference.force -= finer.force;
        }
        let balance = difference.coefficients.map(|wrench| G::parts(wrench).map(|part| largest(&part.0)));
        let reach = largest(&difference.force.0) - 16.0 * f64::EPSILON * mesh.length;
        (largest(balance.as_flattened()) / self.moment_scale).max(reach)
    }
}
