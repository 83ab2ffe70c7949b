//! Starting shapes for any pose.
//!
//! A seed is a field of directions. It is pulled along one vector until it spans the chord, which is a convex
//! problem and so always has an answer. Frames are then carried along it without twist, and twisted evenly to meet the tip.

use std::f64::consts::TAU;

use rod_lanes::{LANES, M3, Quat, V3};

use crate::chain::Resolution;
use crate::ends::twist_near;
use crate::sketch::{exp, swing};
use crate::{Ends, ScaledRod, Sketch};

/// The seeds of one pose.
pub(crate) struct Seeds<'a> {
    rod: &'a ScaledRod,
    ends: Ends,
    /// The chord that the seeds span: shorter than the real one where the rod will stretch.
    chord: V3,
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

impl<'a> Seeds<'a> {
    /// Seeds with room for this much `turning`, in radians.
    pub(crate) fn new(rod: &'a ScaledRod, ends: &Ends, turning: f64) -> Self {
        let direction = unit(ends.chord).unwrap_or(ends.base.tangent());
        let askew: f64 = [ends.base, ends.tip].iter().map(|end| 1.0 - end.tangent().dot(direction)).sum();
        let slack = if rod.extensible() { stretched_slack(rod, ends, askew) } else { ends.slack() };
        // The links at the clamps cannot turn, so they must not use up the slack.
        let coarsest = Resolution::COARSEST;
        let longest = coarsest.longest().min(coarsest.angle() / (turning + rod.rest_curvature().norm()));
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
        Self { rod, ends: *ends, chord: direction * (1.0 - slack), knots }
    }

    /// Centrelines that bulge out in every direction, and the rod's own at rest if that is curved. They move
    /// with the base, so the search does not depend on the world's axes. The first ones lie in the base's planes.
    pub(crate) fn standard(&self) -> impl Iterator<Item = Centreline> + '_ {
        let (start, end) = (self.ends.base.tangent(), self.ends.tip.tangent());
        let along = unit(self.chord).unwrap_or(start);
        let across = |axis: usize| {
            let v = self.ends.base.rotate(V3::AXES[axis]);
            v - along * along.dot(v)
        };
        let up = unit(if across(2).norm() > 0.5 { across(2) } else { across(0) }).unwrap_or(start);
        let side = up.cross(along);
        let bulges = [up, -up, side, -side, along + (up + side) * 0.2, -along - (up - side) * 0.2];
        let rest = self.rod.rest_curvature();
        let curved = rest[1] != 0.0 || rest[2] != 0.0;
        let at_rest = curved.then(|| self.through(|tau| (self.ends.base * exp(rest * tau)).tangent()));
        let waving = move |first: V3, second: V3| {
            self.through(|tau| {
                start * (1.0 - tau) + end * tau + first * (TAU * tau).sin() + second * (2.0 * TAU * tau).sin()
            })
        };
        // A flat or curved rod has many more stable shapes than a round one.
        let stiffness = self.rod.mean(0.0, 1.0).stiffness;
        let waves = bulges.into_iter().take(if curved || stiffness[1] != stiffness[2] { 4 } else { 0 });
        let bulging = bulges.into_iter().map(move |bulge| waving(bulge, V3::ZERO));
        bulging.chain(at_rest).chain(waves.map(move |wave| waving(wave.cross(along) * 0.3, wave)))
    }

    /// The centreline whose tangents come near the given directions.
    pub(crate) fn through(&self, direction: impl Fn(f64) -> V3) -> Centreline {
        let (knots, last) = (&self.knots, self.knots.len() - 1);
        let (start, end) = (self.ends.base.tangent(), self.ends.tip.tangent());
        let inner = |i: usize| {
            let (tau, length) = (knots[i], (knots[i + 1] - knots[i - 1]) / 2.0);
            Pulled { direction: direction(tau), give: 4.0 * tau * (1.0 - tau), length }
        };
        let links: Vec<Pulled> = (1..last).map(inner).collect();
        let pull = pull(&links, self.chord - start * (knots[1] / 2.0) - end * ((1.0 - knots[last - 1]) / 2.0));
        let mut frames = vec![self.ends.base];
        for tangent in links.iter().map(|link| link.direction + pull * link.give).chain([end]) {
            let frame = frames[frames.len() - 1];
            frames.push(unit(tangent).map_or(frame, |tangent| frame * swing(frame.conjugate().rotate(tangent))));
        }
        Centreline { frames, tip: self.ends.tip }
    }

    /// Twists a centreline into a sketch, and gives the ends that the sketch has.
    pub(crate) fn draw(&self, centreline: &Centreline, twist: f64, sketch: &mut Sketch) -> Ends {
        sketch.clear();
        sketch.knots.extend_from_slice(&self.knots);
        let twisted = |(frame, tau): (&Quat, &f64)| {
            let (sin, cos) = (twist * tau / 2.0).sin_cos();
            *frame * Quat { w: cos, v: V3::AXES[0] * sin }
        };
        sketch.rotations.extend(centreline.frames.iter().zip(&self.knots).map(twisted));
        sketch.moments.resize(self.knots.len() - 1, V3::ZERO);
        // The clamps share the load. A nearly taut rod's bending energy goes as one over the slack, which gives its tension.
        let bending = |i: usize| {
            let turn = centreline.frames[i].tangent() - centreline.frames[i + 1].tangent();
            turn.dot(turn) / (2.0 * (self.knots[i + 1] - self.knots[i]))
        };
        let slack = 1.0 - self.chord.norm();
        let tension = if slack < 0.1 { (0..sketch.moments.len()).map(bending).sum::<f64>() / slack } else { 0.0 };
        sketch.tip_force = self.chord * if tension > 300.0 { tension } else { 0.0 } - self.rod.at(0.5, 0.5).load;
        Ends { tip: sketch.rotations[self.knots.len() - 1], ..self.ends }
    }
}

/// A link of a seed, which points along `direction + give · pull`.
struct Pulled {
    direction: V3,
    give: f64,
    length: f64,
}

/// The pull that makes the links span `chord`: the minimum of Σ length |direction + give · pull| / give − pull · chord.
fn pull(links: &[Pulled], chord: V3) -> V3 {
    let slack = links.iter().map(|link| link.length).sum::<f64>() - chord.norm();
    let evaluate = |pull: V3| {
        let (mut value, mut gradient, mut hessian) = (-pull.dot(chord), -chord, M3::scalar(1e-300));
        for link in links {
            let pulled = link.direction + pull * link.give;
            let inverse = (pulled.dot(pulled) + 1e-20).sqrt().recip();
            let (tangent, weight) = (pulled * inverse, link.length * link.give * inverse);
            value += link.length / (link.give * inverse);
            gradient += tangent * link.length;
            hessian = hessian + M3::outer(tangent, tangent * -weight).plus_diagonal(weight);
        }
        (value, gradient, hessian)
    };
    let mut pull = chord * (1.0 + 0.5 / slack.max(1e-14).sqrt());
    let (mut value, mut gradient, mut hessian) = evaluate(pull);
    let mut share = 1.0;
    for _ in 0..100 {
        if gradient.norm() < 0.02 * slack {
            break;
        }
        let trial = pull - hessian.inverse() * gradient * share;
        match evaluate(trial) {
            lower if lower.0 < value => (pull, (value, gradient, hessian), share) = (trial, lower, 1.0),
            _ => share /= 2.0,
        }
    }
    pull
}

/// The slack left when a rod has stretched under the tension that the bends at its clamps need.
fn stretched_slack(rod: &ScaledRod, ends: &Ends, askew: f64) -> f64 {
    let compliance = rod.mean(0.0, 1.0).compliance[0];
    // Bisects slack = given + C · tension, with tension = (askew / slack)².
    let (mut low, mut high) = (1e-7f64, 1.0f64);
    for _ in 0..20 {
        let slack = (low * high).sqrt();
        *(if slack > ends.slack() + compliance * (askew / slack).powi(2) { &mut high } else { &mut low }) = slack;
    }
    high.min(0.05).max(ends.slack())
}

fn unit(v: V3) -> Option<V3> {
    let norm = v.norm();
    (norm > 1e-9).then(|| v * norm.recip())
}

/// The polyline from clamp to clamp through a guess's points.
pub(crate) struct Guide(Vec<(f64, V3)>);

impl Guide {
    pub(crate) fn new(ends: &Ends, points: &[(f64, V3)]) -> Self {
        let inner = points.iter().copied().filter(|(tau, _)| (0.01..0.99).contains(tau));
        let mut corners: Vec<_> = [(0.0, V3::ZERO)].into_iter().chain(inner).chain([(1.0, ends.chord)]).collect();
        // Closer points would show their noise rather than the rod's direction.
        corners.dedup_by(|next, kept| next.0 - kept.0 < 0.01);
        let sides = corners.array_windows().filter_map(|[a, b]| Some(((a.0 + b.0) / 2.0, unit(b.1 - a.1)?)));
        Self([(0.0, ends.base.tangent())].into_iter().chain(sides).chain([(1.0, ends.tip.tangent())]).collect())
    }

    pub(crate) fn direction(&self, tau: f64) -> V3 {
        let next = self.0.partition_point(|side| side.0 <= tau).clamp(1, self.0.len() - 1);
        let ((from, a), (to, b)) = (self.0[next - 1], self.0[next]);
        a + (b - a) * ((tau - from) / (to - from))
    }

    /// About the angle through which it turns.
    pub(crate) fn turning(&self) -> f64 {
        self.0.array_windows().map(|[a, b]| (b.1 - a.1).norm()).sum()
    }
}
