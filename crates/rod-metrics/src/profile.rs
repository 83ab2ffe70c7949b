//! The integral and the peak of errors along the rod, by adaptive quadrature.
//!
//! An error is a distance, so it has a kink wherever two shapes cross. A fixed rule would lose its order there.

use std::array::from_fn;

use crate::Peak;

/// What sums up an error along the rod.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Profile {
    /// Its greatest value.
    pub max: Peak,
    /// Its integral over τ, which is its mean along the rod.
    pub integral: f64,
}

/// The least number of Simpson panels along the rod.
const PANELS: f64 = 16.0;
/// The error allowed in a panel, as a share of the whole integral.
const TOLERANCE: f64 = 1e-7;
const MAX_DEPTH: u32 = 12;

type Sample<const N: usize> = (f64, [f64; N]);

/// The profiles of `N` errors that are computed together. `noise` is the rounding error in each.
pub(crate) fn profiles<const N: usize>(
    mut knots: Vec<f64>,
    noise: [f64; N],
    errors: impl Fn(f64) -> [f64; N],
) -> [Profile; N] {
    knots.retain(|&tau| 0.0 < tau && tau < 1.0);
    knots.extend([0.0, 1.0]);
    knots.sort_by(f64::total_cmp);
    knots.dedup_by(|next, last| *next - *last < 1e-12);
    let sample = |tau| (tau, errors(tau));
    let mut pieces: Vec<Vec<Sample<N>>> = Vec::new();
    for &[from, to] in knots.array_windows() {
        let steps = 2 * (PANELS * (to - from)).ceil() as usize;
        pieces.push((0..=steps).map(|i| sample(from + (to - from) * i as f64 / steps as f64)).collect());
    }
    let rough: [f64; N] = from_fn(|k| pieces.iter().flat_map(|piece| panels(piece)).map(|p| simpson(p, k)).sum());
    let mut quadrature =
        Quadrature { sample, allowed: from_fn(|k| TOLERANCE * rough[k] + noise[k]), sums: [0.0; N], kept: Vec::new() };
    for piece in &mut pieces {
        quadrature.kept.push(piece[0]);
        panels(piece).for_each(|panel| quadrature.refine(panel, 0));
        *piece = std::mem::take(&mut quadrature.kept);
    }
    from_fn(|k| Profile {
        max: Peak::locate(pieces.iter().map(Vec::as_slice), |s| Peak::new(s.0, s.1[k]), |tau| errors(tau)[k]),
        integral: quadrature.sums[k],
    })
}

fn panels<const N: usize>(piece: &[Sample<N>]) -> impl Iterator<Item = [Sample<N>; 3]> {
    piece.array_windows().step_by(2).copied()
}

fn simpson<const N: usize>([a, b, c]: [Sample<N>; 3], k: usize) -> f64 {
    (c.0 - a.0) / 6.0 * (a.1[k] + 4.0 * b.1[k] + c.1[k])
}

struct Quadrature<const N: usize, F> {
    sample: F,
    allowed: [f64; N],
    sums: [f64; N],
    /// The samples of the current piece, in order.
    kept: Vec<Sample<N>>,
}

impl<const N: usize, F: Fn(f64) -> Sample<N>> Quadrature<N, F> {
    fn refine(&mut self, [a, c, e]: [Sample<N>; 3], depth: u32) {
        let [b, d] = [a.0.midpoint(c.0), c.0.midpoint(e.0)].map(&self.sample);
        let fine: [f64; N] = from_fn(|k| simpson([a, b, c], k) + simpson([c, d, e], k));
        let change: [f64; N] = from_fn(|k| fine[k] - simpson([a, c, e], k));
        if depth < MAX_DEPTH && (0..N).any(|k| change[k].abs() > 15.0 * self.allowed[k]) {
            self.refine([a, b, c], depth + 1);
            self.refine([c, d, e], depth + 1);
        } else {
            self.sums = from_fn(|k| self.sums[k] + fine[k] + change[k] / 15.0);
            self.kept.extend([b, c, d, e]);
        }
    }
}
