//! A seed: a field of directions that spans the chord, with frames carried along it and twisted evenly to meet the tip.

use std::f64::consts::TAU;

use rod_lanes::{LANES, Quat, V3};

use super::span::{Drawn, spanning_force};
use crate::chain::relax::Resolution;
use crate::rotation::{self, swing, twist_near, unit};
use crate::supports::Supports;
use crate::{Ends, ScaledRod, Sketch};

/// Below this slack, and above this tension, a seed starts with the tension that its bends call for.
const TAUT: (f64, f64) = (0.1, 300.0);

/// What the seeds between one pair of orientations share.
pub(crate) struct Template<'a> {
    supports: &'a Supports,
    pub ends: Ends,
    /// The chord that the seeds span: shorter than the real one where the rod will stretch.
    pub chord: V3,
    knots: Vec<f64>,
}

/// A seed's centreline, with frames that do not twist.
pub(crate) struct Centreline {
    frames: Vec<Quat>,
    /// [`Ends::tip`], which the last frame meets up to a twist.
    tip: Quat,
}

impl Centreline {
    /// The twist nearest to `twist` that meets the tip: with either sign if `period` is one turn, or its own if two.
    pub(crate) fn twist_near(&self, twist: f64, period: f64) -> f64 {
        twist_near(self.frames[self.frames.len() - 1], self.tip, twist, period)
    }
}

impl<'a> Template<'a> {
    /// For seeds with this much `turning`, in radians, and springs up to the `longest`.
    pub(crate) fn new(supports: &'a Supports, [base, tip]: [Quat; 2], turning: f64, longest: f64) -> Self {
        let (rod, ends) = (&*supports.rod, Ends { base, tip, chord: supports.slides.held(supports.poses.chord) });
        let direction = unit(ends.chord).unwrap_or(base.tangent());
        let askew: f64 = [base, tip].iter().map(|end| 1.0 - end.tangent().dot(direction)).sum();
        let slack = if rod.extensible() { stretched_slack(rod, supports.slack(), askew) } else { supports.slack() };
        // The links at the ends cannot turn, so they must not use up the slack.
        let coarsest = Resolution::COARSEST;
        let longest = longest.min(coarsest.angle() / (turning + rod.extremes.rest_curvature));
        let shortest = longest.min(slack / askew.max(1e-12));
        let mut steps = Vec::new();
        let mut covered = 0.0;
        while covered < 0.5 - 1e-9 || steps.len() % (LANES / 2) != 0 {
            steps.push(longest.min(shortest + coarsest.growth() * covered));
            covered += steps[steps.len() - 1];
        }
        let mut knots = vec![0.0];
        for step in steps.iter().chain(steps.iter().rev()) {
            knots.push(knots[knots.len() - 1] + step / (2.0 * covered));
        }
        knots[2 * steps.len()] = 1.0;
        Self { supports, ends, chord: direction * (1.0 - slack), knots }
    }

    /// The centreline that waves once and twice about the blend of the ends' tangents.
    pub(crate) fn waving(&self, once: V3, twice: V3) -> Centreline {
        let [start, end] = self.ends.rotations().map(Quat::tangent);
        self.through(|tau| start * (1.0 - tau) + end * tau + once * (TAU * tau).sin() + twice * (2.0 * TAU * tau).sin())
    }

    /// The centreline whose tangents come near the given directions.
    pub(crate) fn through(&self, direction: impl Fn(f64) -> V3) -> Centreline {
        let (knots, last) = (&self.knots, self.knots.len() - 1);
        let [start, end] = self.ends.rotations().map(Quat::tangent);
        let inner = |i: usize| {
            let (tau, length) = (knots[i], (knots[i + 1] - knots[i - 1]) / 2.0);
            Drawn { direction: direction(tau), give: 4.0 * tau * (1.0 - tau), length }
        };
        let links: Vec<Drawn> = (1..last).map(inner).collect();
        let inner_chord = self.chord - start * (knots[1] / 2.0) - end * ((1.0 - knots[last - 1]) / 2.0);
        let force = spanning_force(&links, inner_chord, &self.supports.slides);
        let mut frames = vec![self.ends.base];
        for tangent in links.iter().map(|link| link.direction + force * link.give).chain([end]) {
            let frame = frames[frames.len() - 1];
            frames.push(unit(tangent).map_or(frame, |tangent| swing(frame, tangent)));
        }
        Centreline { frames, tip: self.ends.tip }
    }

    /// Twists a centreline into a sketch, whose base is turned about its tangent by `spin`.
    pub(crate) fn draw(&self, centreline: &Centreline, spin: f64, twist: f64, sketch: &mut Sketch) {
        sketch.clear();
        sketch.knots.extend_from_slice(&self.knots);
        let twisted = |(frame, tau): (&Quat, &f64)| *frame * rotation::twist(spin + twist * tau);
        sketch.rotations.extend(centreline.frames.iter().zip(&self.knots).map(twisted));
        sketch.moments.resize(self.knots.len() - 1, V3::ZERO);
        // The ends share the load. A nearly taut rod's bending energy goes as one over the slack, which gives its tension.
        let bending = |i: usize| {
            let turn = centreline.frames[i].tangent() - centreline.frames[i + 1].tangent();
            turn.dot(turn) / (2.0 * (self.knots[i + 1] - self.knots[i]))
        };
        let slack = 1.0 - self.chord.norm();
        let tension = if slack < TAUT.0 { (0..sketch.moments.len()).map(bending).sum::<f64>() / slack } else { 0.0 };
        let load = self.supports.rod.at(0.5, 0.5).load * self.supports.at.loads.factor;
        sketch.tip_force = self.chord * if tension > TAUT.1 { tension } else { 0.0 } - load;
    }
}

/// The slack left when a rod has stretched under the tension that the bends at its ends need.
fn stretched_slack(rod: &ScaledRod, given: f64, askew: f64) -> f64 {
    let compliance = rod.mean(0.0, 1.0).compliance[0];
    // Bisects slack = given + C · tension, with tension = (askew / slack)².
    let (mut low, mut high) = (1e-7f64, 1.0f64);
    for _ in 0..20 {
        let slack = (low * high).sqrt();
        *(if slack > given + compliance * (askew / slack).powi(2) { &mut high } else { &mut low }) = slack;
    }
    high.min(0.05).max(given)
}
