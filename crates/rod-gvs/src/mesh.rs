//! The panels of the quadrature. They set how well the integrals are taken, never which strains the rod can have.
//!
//! The *cells* are the coarsest panels that respect the rod's breaks and resolve the polynomials. A mesh divides
//! each cell evenly.

use std::f64::consts::TAU;

use rod_core::Failure;
use rod_lanes::{LANES, Pack};
use rod_solve::Panel;

use crate::space::Space;

/// The most panels that a mesh can have beyond its cells.
const MAX_EXTRA_PANELS: usize = 1000;
/// Room for this many is reserved, so that ordinary paths allocate nothing.
const RESERVED_EXTRA_PANELS: usize = 62;

#[derive(Clone, Debug)]
pub(crate) struct Mesh {
    cells: Vec<f64>,
    pub(crate) knots: Vec<f64>,
    pub(crate) panels: Vec<Panel>,
    /// The last nodes and the ends of eight panels at a time.
    pub(crate) tails: Vec<[Pack; 2]>,
    /// For each degree, that polynomial at the nodes of each panel.
    values: Vec<Pack>,
}

impl Mesh {
    /// An empty mesh.
    pub(crate) fn new(space: &Space) -> Self {
        // A polynomial of degree n waves like cos nθ with τ = sin²(θ/2), and eight nodes integrate one wave to 1e-10.
        let angle = |tau: f64| 2.0 * tau.sqrt().asin();
        let mut cells = vec![0.0];
        for &[from, to] in space.rod.breaks().array_windows() {
            let (start, sweep) = (angle(from), angle(to) - angle(from));
            let parts = (sweep / TAU * space.polynomials.count() as f64 - 1e-9).ceil() as usize;
            cells.extend((1..parts).map(|i| ((start + sweep * i as f64 / parts as f64) / 2.0).sin().powi(2)));
            cells.push(to);
        }
        Self { cells, knots: Vec::new(), panels: Vec::new(), tails: Vec::new(), values: Vec::new() }
    }

    pub(crate) fn cells(&self) -> &[f64] {
        &self.cells
    }

    /// How many knots to keep room for.
    pub(crate) fn room(&self) -> usize {
        self.cells.len() + RESERVED_EXTRA_PANELS
    }

    pub(crate) fn set_knots(&mut self, space: &Space, knots: &[f64]) {
        let (count, room) = (space.polynomials.count(), self.room());
        refill(&mut self.knots, room, knots.iter().copied());
        refill(&mut self.panels, room, knots.array_windows().map(|&[from, to]| Panel::new(&space.rod, from, to)));
        refill(&mut self.values, room * count, std::iter::repeat_n(Pack::default(), self.panels.len() * count));
        refill(&mut self.tails, room / LANES + 1, self.panels.chunks(LANES).map(|_| Default::default()));
        for (p, panel) in self.panels.iter().enumerate() {
            let [from, to] = &mut self.tails[p / LANES];
            (from[p % LANES], to[p % LANES]) = (panel.tau[LANES - 1], knots[p + 1]);
            for (lane, &tau) in panel.tau.0.iter().enumerate() {
                for (degree, phi) in space.polynomials.at(tau).enumerate() {
                    self.values[degree * self.panels.len() + p][lane] = phi;
                }
            }
        }
    }

    /// One polynomial at the nodes of each panel.
    #[inline(always)]
    pub(crate) fn values(&self, degree: usize) -> &[Pack] {
        &self.values[degree * self.panels.len()..][..self.panels.len()]
    }

    /// The index of the panel that holds τ. At a knot it is the one toward the tip.
    pub(crate) fn locate(&self, tau: f64) -> usize {
        self.knots.partition_point(|&knot| knot <= tau).clamp(1, self.panels.len()) - 1
    }

    /// Writes the knots that divide each cell into at least as many panels as `parts` says, given its ends.
    pub(crate) fn divide(&self, knots: &mut Vec<f64>, mut parts: impl FnMut(f64, f64) -> f64) -> Result<(), Failure> {
        let limit = self.cells.len() - 1 + MAX_EXTRA_PANELS;
        refill(knots, self.room(), [0.0]);
        for &[from, to] in self.cells.array_windows() {
            let parts = parts(from, to).ceil().max(1.0);
            if (knots.len() - 1) as f64 + parts > limit as f64 {
                return Err(Failure::TooFine(limit));
            }
            knots.extend((1..parts as usize).map(|i| from + (to - from) * i as f64 / parts));
            knots.push(to);
        }
        Ok(())
    }
}

/// Replaces a vector's contents, and keeps room for at least `room` items.
pub(crate) fn refill<T>(vector: &mut Vec<T>, room: usize, items: impl IntoIterator<Item = T>) {
    vector.clear();
    vector.reserve(room);
    vector.extend(items);
}
