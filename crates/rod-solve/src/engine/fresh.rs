//! Solves with nothing to start from: many seeds settle on the chain, and the model solves the promising ones.

use std::f64::consts::TAU;

use rod_core::{Equilibrium, Failure, Guess, SolveError};
use rod_lanes::{Quat, V3};

use super::Engine;
use crate::chain::Resolution;
use crate::ends::{Grip, nearer_sign};
use crate::newton::Stability;
use crate::seeds::{Centreline, Seeds, unit};
use crate::straight::Straight;
use crate::{Discretisation, Ends, Evaluation, Sketch};

/// Shapes are compared by their orientations here.
const PROBES: [f64; 5] = [0.13, 0.31, 0.5, 0.69, 0.87];

/// Whether two shapes' orientations at the probes are all within `angle`.
fn alike(a: &[Quat; 5], b: &[Quat; 5], angle: f64) -> bool {
    a.iter().zip(b).all(|(a, b)| a.dot(*b).abs() > 1.0 - angle * angle / 8.0)
}

/// A stable shape of the chain.
struct Candidate {
    sketch: Sketch,
    ends: Ends,
    evaluation: Evaluation,
    probes: [Quat; 5],
}

/// An equilibrium of the model.
struct Found<D> {
    model: D,
    ends: Ends,
    stability: Stability,
    evaluation: Evaluation,
}

/// Which shapes a search is after.
#[derive(Clone, Copy)]
enum Search<'a> {
    /// The one of least energy.
    Lowest,
    /// The one of least energy with the tip's own sign, and about this twist.
    Twisted(f64),
    /// All, with more seeds along these points if there are any.
    All(&'a [(f64, V3)]),
}

impl<D: Discretisation> Engine<D> {
    /// Tells whether the rod snapped as the twist was applied.
    pub(super) fn solve_afresh(&mut self, grip: Grip, guess: Option<&Guess>) -> Result<bool, SolveError> {
        let untwisted = Grip { twist: 0.0, ..grip };
        match guess {
            Some(guess) if !guess.orientations().is_empty() => return self.settle_from(grip, guess).map(|()| false),
            _ if self.is_straight(&grip) => self.start_straight(untwisted, self.rod.rest_curvature()[0])?,
            Some(guess) => {
                let scale = |(tau, point): &(f64, nalgebra::Point3<f64>)| {
                    (*tau, (V3::from(point.coords) - grip.origin) * self.rod.length().recip())
                };
                let points: Vec<_> = guess.points().iter().map(scale).collect();
                let found = self.search(&untwisted.ends(), Search::All(&points))?;
                self.adopt(untwisted, nearest(found, &points));
            }
            None => {
                let lowest = self.search(&untwisted.ends(), Search::Lowest)?.swap_remove(0);
                self.adopt(untwisted, lowest);
            }
        }
        self.apply_twist(grip.twist)
    }

    pub(super) fn list(&mut self, grip: Grip) -> Result<Vec<Equilibrium>, SolveError> {
        if self.is_straight(&grip) {
            self.solve_afresh(grip, None)?;
            return Ok(vec![Equilibrium::new(self.solution(false), Box::new(self.clone()))]);
        }
        let untwisted = Grip { twist: 0.0, ..grip };
        let mut branches: Vec<(Self, bool)> = Vec::new();
        let mut failure = SolveError::from(Failure::Diverged);
        for found in self.search(&untwisted.ends(), Search::All(&[]))? {
            let mut branch = self.clone();
            branch.adopt(untwisted, found);
            match branch.apply_twist(grip.twist) {
                Ok(_)
                    if branch.held.stability == Stability::Unstable
                        || branches.iter().any(|(other, _)| other.holds_the_same_as(&branch)) => {}
                Ok(snapped) => branches.push((branch, snapped)),
                Err(error) => failure = error,
            }
        }
        branches.sort_by(|a, b| a.0.held.evaluation.lagrangian.total_cmp(&b.0.held.evaluation.lagrangian));
        let listed =
            branches.into_iter().map(|(branch, snapped)| Equilibrium::new(branch.solution(snapped), Box::new(branch)));
        Some(listed.collect::<Vec<_>>()).filter(|list| !list.is_empty()).ok_or(failure)
    }

    /// Holds the shape of least energy that has about the given twist.
    pub(super) fn buckle(&mut self, grip: Grip, twist: f64) -> Result<(), Failure> {
        let lowest = self.search(&grip.ends(), Search::Twisted(twist))?.swap_remove(0);
        self.adopt(grip, lowest);
        Ok(())
    }

    /// A family of neutral shapes counts as one.
    fn holds_the_same_as(&self, other: &Self) -> bool {
        let probes = |engine: &Self| PROBES.map(|tau| engine.scaled_section(tau).rotation);
        let (a, b) = (&self.held, &other.held);
        let scale = a.evaluation.elastic_energy;
        let level = (a.evaluation.lagrangian - b.evaluation.lagrangian).abs() <= 1e-5 * scale + 1e-14;
        level
            && (a.stability == Stability::Neutral
                || alike(&probes(self), &probes(other), 0.02 * scale.sqrt().min(1.0) + 1e-7))
    }

    fn start_straight(&mut self, grip: Grip, twist: f64) -> Result<(), SolveError> {
        let straight = Straight::new(&self.rod, &grip.ends(), twist, TAU, self.tolerance)?;
        let tip = straight.section(1.0).rotation;
        self.hold_straight(grip.signed_like(&Ends { tip, ..grip.ends() }), straight);
        Ok(())
    }

    fn apply_twist(&mut self, twist: f64) -> Result<bool, SolveError> {
        let from = self.held.grip.ok_or(SolveError::Unsolved)?;
        if twist == 0.0 { Ok(false) } else { self.travel(from, Grip { twist, ..from }, None) }
    }

    fn adopt(&mut self, grip: Grip, found: Found<D>) {
        // The state moves into the engine's own model, which has the memory set aside for later meshes.
        self.work.model.set_knots(found.model.knots());
        self.work.model.state_mut().copy_from_slice(found.model.state());
        self.work.remeshed();
        self.work.evaluation = found.evaluation;
        self.predictor.forget();
        self.hold(grip.signed_like(&found.ends), found.stability);
        self.restore();
    }

    /// Lets the rod settle from a whole shape.
    fn settle_from(&mut self, grip: Grip, guess: &Guess) -> Result<(), SolveError> {
        let (sketch, mut ends) = (&mut self.sketch, grip.ends());
        sketch.clear();
        sketch.knots.extend(guess.points().iter().map(|point| point.0));
        let mut last = ends.base;
        for &orientation in guess.orientations() {
            last = nearer_sign(orientation.into(), last);
            sketch.rotations.push(last);
        }
        sketch.moments.resize(sketch.knots.len() - 1, V3::ZERO);
        ends.tip = nearer_sign(ends.tip, last);
        sketch.bend_to(&ends);
        let (grip, twist, resolution) = (grip.signed_like(&ends), sketch.twist(), Resolution::COARSEST);
        if self.is_straight(&grip) {
            return self.start_straight(grip, twist);
        }
        self.predictor.forget();
        match self.relax_sketch(&ends, resolution).and_then(|()| self.settle(&ends, resolution)) {
            Ok(stability) => self.hold(grip, stability),
            Err(_) => self.buckle(grip, twist)?,
        }
        Ok(())
    }

    /// At least one equilibrium, least energy first. They are stable unless none is.
    fn search(&mut self, ends: &Ends, search: Search<'_>) -> Result<Vec<Found<D>>, Failure> {
        let (candidates, mut failure) = self.candidates(ends, search);
        // How far the chain's energy, or a reduced model's, can be from the rod's.
        let doubt = if D::DESCENDS { 0.5 } else { 0.04 };
        let mut found: Vec<Found<D>> = Vec::new();
        let mut bar = f64::INFINITY;
        for Candidate { sketch, ends, evaluation: rough, .. } in candidates {
            if rough.lagrangian > bar && !matches!(search, Search::All(_)) {
                break;
            }
            self.sketch.copy_from(&sketch);
            match self.settle(&ends, Resolution::COARSEST) {
                Ok(stability) => {
                    let evaluation = self.work.evaluation;
                    if stability != Stability::Unstable {
                        bar = bar.min(evaluation.lagrangian.max(rough.lagrangian) + doubt * rough.elastic_energy);
                    }
                    let rank = |other: &Found<D>| {
                        other.evaluation.lagrangian <= evaluation.lagrangian + 1e-6 * evaluation.elastic_energy
                    };
                    found.insert(
                        found.partition_point(rank),
                        Found { model: self.work.model.clone(), ends, stability, evaluation },
                    );
                }
                Err(cause) if failure == Failure::Diverged => failure = cause,
                Err(_) => {}
            }
        }
        if found.iter().any(|found| found.stability != Stability::Unstable) {
            found.retain(|found| found.stability != Stability::Unstable);
        }
        if found.is_empty() { Err(failure) } else { Ok(found) }
    }

    /// The distinct stable shapes of the chain, least energy first, and why there is none if so.
    fn candidates(&mut self, ends: &Ends, search: Search<'_>) -> (Vec<Candidate>, Failure) {
        let rod = self.rod.clone();
        let (twist, points) = match search {
            Search::Twisted(twist) => (twist, &[][..]),
            Search::Lowest => (rod.rest_curvature()[0], &[][..]),
            Search::All(points) => (rod.rest_curvature()[0], points),
        };
        let guide = Guide::new(ends, points);
        let seeds = Seeds::new(&rod, ends, twist.abs() + guide.turning());
        let guided = (!points.is_empty()).then(|| seeds.through(|tau| guide.direction(tau)));
        let twists = |centreline: &Centreline| match search {
            Search::Twisted(_) => [Some(centreline.twist_near(twist, 2.0 * TAU)), None],
            _ => {
                let least = centreline.twist_near(twist, TAU);
                [Some(least), Some(least - TAU.copysign(least - twist))]
            }
        };
        let mut candidates: Vec<Candidate> = Vec::new();
        let mut failure = Failure::Diverged;
        for centreline in guided.into_iter().chain(seeds.standard()) {
            for twist in twists(&centreline).into_iter().flatten() {
                let ends = seeds.draw(&centreline, twist, &mut self.sketch);
                self.chain.take(&self.sketch, Resolution::COARSEST);
                let relaxed = self.check_effort().and_then(|()| {
                    self.chain.relax(&ends, Resolution::COARSEST, &mut self.sketch, |chain| {
                        let probes = PROBES.map(|tau| chain.rotation_at(tau));
                        candidates.iter().any(|known| {
                            known.ends.tip.dot(ends.tip) > 0.0 && alike(&known.probes, &probes, known.basin())
                        })
                    })
                });
                match relaxed {
                    Ok(true) => {
                        let (evaluation, probes) =
                            (self.chain.evaluation, PROBES.map(|tau| self.chain.model.rotation_at(tau)));
                        let rank = |other: &Candidate| {
                            other.evaluation.lagrangian <= evaluation.lagrangian + 1e-4 * evaluation.elastic_energy
                        };
                        candidates.insert(
                            candidates.partition_point(rank),
                            Candidate { sketch: self.sketch.clone(), ends, evaluation, probes },
                        );
                    }
                    Ok(false) => {}
                    Err(cause) => failure = cause,
                }
            }
        }
        (candidates, failure)
    }
}

impl Candidate {
    /// A descent that comes within this angle ends here.
    fn basin(&self) -> f64 {
        0.25 * (1.0 - self.ends.chord.norm()).max(1e-14).sqrt().min(0.5) / 0.5
    }
}

/// The polyline from clamp to clamp through a guess's points.
struct Guide(Vec<(f64, V3)>);

impl Guide {
    fn new(ends: &Ends, points: &[(f64, V3)]) -> Self {
        let inner = points.iter().copied().filter(|(tau, _)| (0.01..0.99).contains(tau));
        let mut corners: Vec<_> = [(0.0, V3::ZERO)].into_iter().chain(inner).chain([(1.0, ends.chord)]).collect();
        // Closer points would show their noise rather than the rod's direction.
        corners.dedup_by(|next, kept| next.0 - kept.0 < 0.01);
        let sides = corners.array_windows().filter_map(|[a, b]| Some(((a.0 + b.0) / 2.0, unit(b.1 - a.1)?)));
        Self([(0.0, ends.base.tangent())].into_iter().chain(sides).chain([(1.0, ends.tip.tangent())]).collect())
    }

    fn direction(&self, tau: f64) -> V3 {
        let next = self.0.partition_point(|side| side.0 <= tau).clamp(1, self.0.len() - 1);
        let ((from, a), (to, b)) = (self.0[next - 1], self.0[next]);
        a + (b - a) * ((tau - from) / (to - from))
    }

    /// About the angle through which it turns.
    fn turning(&self) -> f64 {
        self.0.array_windows().map(|[a, b]| (b.1 - a.1).norm()).sum()
    }
}

/// The shape nearest to the points; of shapes about equally near, the one of least energy.
fn nearest<D: Discretisation>(mut found: Vec<Found<D>>, points: &[(f64, V3)]) -> Found<D> {
    let distance = |found: &Found<D>| {
        points.iter().map(|&(tau, point)| (found.model.section(tau).position - point).norm()).sum::<f64>()
    };
    let distances: Vec<f64> = found.iter().map(distance).collect();
    let least = distances.iter().copied().fold(f64::INFINITY, f64::min);
    found.swap_remove(distances.iter().position(|&distance| distance <= 1.02 * least + 1e-7).unwrap_or(0))
}
