//! Lets the seeds of a search settle on the chain.

use rod_core::Failure;
use rod_lanes::Quat;

use super::Engine;
use crate::chain::Chain;
use crate::chain::relax::Resolution;
use crate::probes::Probes;
use crate::seeds::{Search, seeds};
use crate::thresholds::search::*;
use crate::workspace::Workspace;
use crate::{Discretisation, Evaluation, Sketch, Want};

/// A stable shape of the chain.
pub(super) struct Candidate {
    pub sketch: Sketch,
    pub evaluation: Evaluation,
    /// The tip's pose with the sign that it has.
    tip: Quat,
    probes: Probes,
    /// A descent that comes within this angle ends here.
    basin: f64,
}

impl Candidate {
    /// The chain's present state, which has been drawn in the sketch.
    fn new(chain: &Workspace<Chain>, sketch: Sketch) -> Self {
        let (evaluation, supports) = (chain.evaluation, &chain.supports);
        // Where the chord is free, the slack does not show how far the rod is bent.
        let most = if supports.open { evaluation.elastic_energy + BENDING_OF_A_FREE_ROD } else { f64::INFINITY };
        let basin = BASIN * supports.slack().min(most).clamp(LEAST_BENDING, GREATEST_BENDING).sqrt();
        Self {
            sketch,
            evaluation,
            tip: supports.poses.tip,
            probes: Probes::of(|tau| chain.model.rotation_at(tau)),
            basin,
        }
    }

    /// Whether its energy is above another's by at most a share of that one's elastic energy.
    fn is_about_as_low_as(&self, other: &Self, share: f64) -> bool {
        self.evaluation.lagrangian <= other.evaluation.lagrangian + share * other.evaluation.elastic_energy
    }
}

impl<D: Discretisation> Engine<D> {
    /// The distinct stable shapes of the chain, least energy first, and why there is none if so.
    pub(super) fn candidates(&mut self, search: Search<'_>) -> (Vec<Candidate>, Failure) {
        self.work.supports.turn_to(self.work.supports.poses.rotations());
        let mut seeds: Vec<_> = seeds(&self.work.supports, search).into_iter().enumerate().collect();
        let patience = if let Search::Likeliest(patience) = search { Some(patience) } else { None };
        if patience.is_some() {
            seeds.sort_by_cached_key(|(_, seed)| self.rank(seed));
        }
        let (mut candidates, mut failure, mut fruitless) = (Vec::<Candidate>::new(), Failure::Diverged, 0);
        // Between clamps the seeds come in pairs, with one centreline and two twists. Where the lower of a pair leads to a
        // known shape, the other leads to that shape's twin.
        let mut spent = vec![false; seeds.len()];
        for (index, seed) in seeds {
            if patience.is_some() && spent[index / 2] {
                continue;
            }
            match self.descend_from(seed, &candidates) {
                Ok(Some(new)) => {
                    let contends = candidates.first().is_none_or(|best| new.is_about_as_low_as(best, CONTENDS));
                    fruitless = if contends { 0 } else { fruitless + 1 };
                    let place = candidates.partition_point(|other| other.is_about_as_low_as(&new, EQUAL_ENERGY[0]));
                    candidates.insert(place, new);
                }
                Ok(None) => (fruitless, spent[index / 2]) = (fruitless + 1, true),
                Err(cause) => failure = cause,
            }
            if Some(fruitless) == patience {
                break;
            }
        }
        (candidates, failure)
    }

    /// A seed's energy in steps that are far above its rounding, so that mirror images keep their order.
    fn rank(&mut self, seed: &Sketch) -> i64 {
        self.chain.beside(&mut self.work, |chain| {
            chain.take(seed, Resolution::COARSEST);
            chain.evaluate(Want::Gradient).map_or(i64::MAX, |rough| (rough.lagrangian / EQUAL_ENERGY[0]) as i64)
        })
    }

    /// The shape that a seed settles in, unless it heads for a known one.
    fn descend_from(&mut self, mut seed: Sketch, known: &[Candidate]) -> Result<Option<Candidate>, Failure> {
        self.check_effort()?;
        self.chain.beside(&mut self.work, |chain| {
            chain.take(&seed, Resolution::COARSEST);
            let (open, spins, tip) = (chain.supports.open, chain.supports.spins, chain.supports.poses.tip);
            let rivals = || known.iter().filter(|known| open || known.tip.dot(tip) > 0.0);
            let new = chain.relax(Resolution::COARSEST, &mut seed, &mut self.arnoldi, |chain| {
                rivals().next().is_some() && {
                    let probes = Probes::of(|tau| chain.rotation_at(tau));
                    rivals().any(|known| known.probes.angle_to(&probes, spins) < known.basin)
                }
            })?;
            Ok(new.then(|| Candidate::new(chain, seed)))
        })
    }
}
