//! The shooting as contact sees it.

use rod_core::Failure;
use rod_lanes::{LANES, V3};
use rod_solve::{Conditions, Jointed, Sketch, Span};

use crate::shooting::Shooting;

impl Jointed for Shooting {
    fn joints(&self) -> &[f64] {
        &self.knots
    }

    fn span(&self, interval: usize) -> Span {
        let (pack, lane) = (&self.packs[interval / LANES], interval % LANES);
        let [start, end, by_force] = &pack.stiffness.span;
        let (start, end, by_force) = (start.lane(lane), end.lane(lane), by_force.lane(lane));
        Span {
            vector: pack.span.lane(lane) + start * pack.gaps[0].lane(lane) + end * pack.gaps[1].lane(lane),
            by_turns: [start, end],
            by_force,
            first_tangent: pack.ends[0].rotation[0].lane(lane),
        }
    }

    fn span_by_tension(&self, interval: usize, tendon: usize) -> V3 {
        self.by_tension[interval / LANES * self.tensions.len() + tendon].span.lane(interval % LANES)
    }

    fn advance_with(&mut self, step: &[f64], pushes: &[V3]) {
        self.advance_pushed(step, pushes);
    }

    fn fit_spaced(&mut self, sketch: &Sketch, conditions: &Conditions, spacing: &[f64]) -> Result<(), Failure> {
        self.take(conditions);
        self.mesh_sketch(sketch, spacing)
    }

    fn remesh(&mut self, spacing: &[f64], needed: bool, coarsen: bool) -> Result<bool, Failure> {
        self.adapt_mesh(spacing, needed, coarsen)
    }
}
