//! The panels of the quadrature. They set how well the integrals are taken, never which strains the rod can have.
//!
//! The *cells* are the coarsest panels that respect the rod's breaks and resolve the polynomials and the tendons'
//! routes. A mesh divides each cell evenly.

use std::f64::consts::TAU;
use std::iter::repeat_n;
use std::ops::Range;

use rod_core::Failure;
use rod_lanes::{LANES, Pack, V3};
use rod_numeric::interval;
use rod_solve::{Channel, Panel, Route};

use crate::space::Space;
use crate::thresholds::{CELLS_PER_TURN, MAX_EXTRA_PANELS, RESERVED_EXTRA_PANELS, WAVE_ROUNDING};
use crate::unknowns::Term;

/// The gaps between the last node and the end of up to eight panels of one span, one in each lane.
#[derive(Clone, Debug, Default)]
pub(crate) struct PanelEnds {
    pub(crate) from: Pack,
    pub(crate) to: Pack,
    pub(crate) panels: Range<usize>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Mesh {
    cells: Vec<f64>,
    pub(crate) knots: Vec<f64>,
    pub(crate) panels: Vec<Panel>,
    /// The index of each panel's span.
    pub(crate) spans: Vec<usize>,
    /// The panels of each segment.
    pub(crate) segments: Vec<Range<usize>>,
    pub(crate) panel_ends: Vec<PanelEnds>,
    /// The point magnet at the end of each panel. Empty for a rod with no magnets.
    pub(crate) magnets: Vec<V3>,
    /// For each degree, that polynomial at the nodes of each panel.
    values: Vec<Pack>,
    /// Tendon by tendon, the channel in each panel up to its anchor.
    channels: Vec<Channel<Pack>>,
    /// Each tendon's part of those.
    routes: Vec<Range<usize>>,
}

impl Mesh {
    /// A mesh with cells and no panels.
    pub(crate) fn new(space: &Space) -> Self {
        let mut cells = vec![0.0];
        for segment in &space.segments {
            // A polynomial of degree n waves like cos nθ with x = −cos θ, and eight nodes integrate one wave to 1e-10.
            let angle = |tau: f64| 2.0 * ((tau - segment.from) / segment.width()).sqrt().asin();
            let place = |angle: f64| segment.from + segment.width() * (angle / 2.0).sin().powi(2);
            for &[from, to] in segment.breaks(&space.rod).array_windows() {
                let (start, sweep) = (angle(from), angle(to) - angle(from));
                let passing = space.rod.routes().iter().filter(|route| route.anchor() > (from + to) / 2.0);
                let winding = passing.map(|route| route.winding().abs()).fold(0.0, f64::max) * (to - from);
                let parts = ((sweep * space.degrees as f64 + CELLS_PER_TURN * winding) / TAU - WAVE_ROUNDING).ceil();
                cells.extend((1..parts as usize).map(|i| place(start + sweep * i as f64 / parts)));
                cells.push(to);
            }
        }
        Self { cells, ..Self::default() }
    }

    pub(crate) fn cells(&self) -> &[f64] {
        &self.cells
    }

    /// How many knots to keep memory for.
    pub(crate) fn capacity(&self) -> usize {
        self.cells.len() + RESERVED_EXTRA_PANELS
    }

    pub(crate) fn set_knots(&mut self, space: &Space, knots: &[f64]) {
        let (capacity, count) = (self.capacity(), knots.len() - 1);
        let between = |from: f64, to: f64| interval(knots, from)..interval(knots, to.next_down()) + 1;
        refill(&mut self.knots, capacity, knots.iter().copied());
        refill(&mut self.panels, capacity, knots.array_windows().map(|&[from, to]| Panel::new(&space.rod, from, to)));
        refill(&mut self.segments, 0, space.segments.iter().map(|segment| between(segment.from, segment.to)));
        refill(&mut self.values, capacity * space.degrees, repeat_n(Pack::default(), count * space.degrees));
        refill(&mut self.spans, capacity, []);
        refill(&mut self.panel_ends, capacity / LANES + space.spans.len(), []);
        for (index, span) in space.spans.iter().enumerate() {
            let panels = between(span.from, span.to);
            for first in panels.clone().step_by(LANES) {
                let mut panel_ends = PanelEnds { panels: first..panels.end.min(first + LANES), ..PanelEnds::default() };
                for (lane, p) in panel_ends.panels.clone().enumerate() {
                    (panel_ends.from[lane], panel_ends.to[lane]) = (self.panels[p].tau[LANES - 1], knots[p + 1]);
                }
                self.panel_ends.push(panel_ends);
            }
            for p in panels {
                self.spans.push(index);
                for (lane, &tau) in self.panels[p].tau.0.iter().enumerate() {
                    let values = space.polynomials.at(space.segments[span.segment].x(tau));
                    (0..space.degrees)
                        .zip(values)
                        .for_each(|(degree, phi)| self.values[degree * count + p][lane] = phi);
                }
            }
        }
        if space.magnets > 0.0 {
            refill(&mut self.magnets, capacity, repeat_n(V3::ZERO, count));
            space.rod.point_magnets().iter().for_each(|&(at, moment)| self.magnets[interval(knots, at) - 1] = moment);
        }
        self.sample_routes(space.rod.routes());
    }

    fn sample_routes(&mut self, routes: &[Route]) {
        let capacity = self.capacity() * routes.len();
        refill(&mut self.channels, capacity, []);
        refill(&mut self.routes, routes.len(), []);
        for route in routes {
            let first = self.channels.len();
            self.channels.extend(self.panels.iter().map_while(|panel| {
                let mut lanes = Channel::<Pack>::default();
                for lane in 0..LANES {
                    let Channel { offset, slope } = route.at(panel.tau[lane], panel.tau[LANES / 2])?;
                    lanes.offset.set_lane(lane, offset);
                    lanes.slope.set_lane(lane, slope);
                }
                Some(lanes)
            }));
            self.routes.push(first..self.channels.len());
        }
    }

    /// The panels on which a term is not zero, and its values at their nodes.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn values(&self, term: Term) -> (Range<usize>, &[Pack]) {
        let (panels, first) = (&self.segments[term.segment], term.degree * self.panels.len());
        (panels.clone(), &self.values[first + panels.start..first + panels.end])
    }

    /// A tendon's channel in each panel from the base to its anchor.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn channels(&self, tendon: usize) -> &[Channel<Pack>] {
        &self.channels[self.routes[tendon].clone()]
    }

    /// The length of a panel.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn width(&self, p: usize) -> f64 {
        self.knots[p + 1] - self.knots[p]
    }

    /// Writes the knots that divide each cell into at least as many panels as `parts` says, given its ends.
    pub(crate) fn divide(&self, knots: &mut Vec<f64>, mut parts: impl FnMut(f64, f64) -> f64) -> Result<(), Failure> {
        let limit = self.cells.len() - 1 + MAX_EXTRA_PANELS;
        refill(knots, self.capacity(), [0.0]);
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

/// Replaces a vector's contents, and keeps memory for at least `capacity` items.
pub(crate) fn refill<T>(vector: &mut Vec<T>, capacity: usize, items: impl IntoIterator<Item = T>) {
    vector.clear();
    vector.reserve(capacity);
    vector.extend(items);
}
