//! Finds a pose's equilibria: many seeds settle on the chain, and the model solves the promising ones.

use std::f64::consts::TAU;

use rod_core::Failure;
use rod_lanes::V3;

use super::Engine;
use crate::chain::Resolution;
use crate::newton::Stability;
use crate::probes::Probes;
use crate::seeds::{Centreline, Guide, Seeds};
use crate::{Discretisation, Ends, Evaluation, Sketch};

/// A stable shape of the chain.
struct Candidate {
    sketch: Sketch,
    ends: Ends,
    evaluation: Evaluation,
    probes: Probes,
}

/// An equilibrium of the model.
pub(super) struct Found<D> {
    pub model: D,
    pub ends: Ends,
    pub stability: Stability,
    pub evaluation: Evaluation,
}

/// Which shapes a search is after.
#[derive(Clone, Copy)]
pub(super) enum Search<'a> {
    /// The one of least energy.
    Lowest,
    /// The one of least energy with the tip's own sign, and about this twist.
    Twisted(f64),
    /// All, with more seeds along these points if there are any.
    All(&'a [(f64, V3)]),
}

impl<D: Discretisation> Engine<D> {
    /// At least one equilibrium, least energy first. They are stable unless none is.
    pub(super) fn search(&mut self, ends: &Ends, search: Search<'_>) -> Result<Vec<Found<D>>, Failure> {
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
                        let probes = Probes::of(|tau| chain.rotation_at(tau));
                        candidates.iter().any(|known| {
                            known.ends.tip.dot(ends.tip) > 0.0 && known.probes.angle_to(&probes) < known.basin()
                        })
                    })
                });
                match relaxed {
                    Ok(true) => {
                        let (evaluation, probes) =
                            (self.chain.evaluation, Probes::of(|tau| self.chain.model.rotation_at(tau)));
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
        0.5 * self.ends.slack().clamp(1e-14, 0.25).sqrt()
    }
}
