//! Finds the equilibria at a waypoint: many seeds settle on the chain, and the model solves the promising ones.

use rod_core::Failure;
use rod_lanes::V3;

use super::Engine;
use super::candidates::Candidate;
use super::held::Held;
use crate::chain::relax::Resolution;
use crate::seeds::Search;
use crate::stability::Stability;
use crate::thresholds::search::*;
use crate::{Discretisation, Evaluation, Want};

/// An equilibrium of the model.
pub(super) struct Found {
    pub held: Held,
    /// How far it is from the search's points, or if there are none, how far its ends are from their poses.
    pub distance: f64,
}

impl<D: Discretisation> Engine<D> {
    /// At least one equilibrium, least energy first, and of those with equal energy the nearest. They are stable
    /// unless none is. The engine is left with any of them.
    pub(super) fn search(&mut self, search: Search<'_>) -> Result<Vec<Found>, Failure> {
        let at = self.work.supports.at.clone();
        if let (Search::Lowest, Some(patience)) = (search, self.patience()) {
            match self.search(Search::Likeliest(patience)) {
                Ok(found) if found[0].held.stability.is_stable() => return Ok(found),
                _ => self.work.supports.impose(|imposed| imposed.copy_from(&at)),
            }
        }
        let (candidates, mut failure) = self.candidates(search);
        let mut found: Vec<Found> = Vec::new();
        let mut bar = f64::INFINITY;
        for Candidate { sketch, evaluation: rough, .. } in candidates {
            if rough.lagrangian > bar && !matches!(search, Search::All | Search::Near(_)) {
                break;
            }
            self.work.supports.impose(|imposed| imposed.copy_from(&at));
            self.sketch.copy_from(&sketch);
            match self.settle(Resolution::COARSEST) {
                Ok(stability) => {
                    let new = self.found(stability, search);
                    let Evaluation { lagrangian, elastic_energy, .. } = new.held.evaluation;
                    if stability.is_stable() {
                        bar = bar.min(
                            lagrangian.max(rough.lagrangian)
                                + DOUBT[usize::from(D::DESCENDS)] * rough.elastic_energy
                                + NOTHING,
                        );
                    }
                    let equal = EQUAL_ENERGY[1] * elastic_energy + ENERGY_ROUNDING * (1.0 + lagrangian.abs());
                    let comes_first = |other: &Found| {
                        let excess = other.held.evaluation.lagrangian - lagrangian;
                        excess < -equal || (excess <= equal && other.distance <= new.distance + NOTHING)
                    };
                    found.insert(found.iter().take_while(|other| comes_first(other)).count(), new);
                }
                Err(cause) if failure == Failure::Diverged => failure = cause,
                Err(_) => {}
            }
        }
        if found.iter().any(|found| found.held.stability.is_stable()) {
            found.retain(|found| found.held.stability.is_stable());
        }
        if found.is_empty() { Err(failure) } else { Ok(found) }
    }

    /// That of [`Search::Likeliest`], if the rod has few enough stable shapes for it. A reduced model's lowest shape
    /// need not be near the chain's.
    fn patience(&self) -> Option<usize> {
        let (rod, supports) = (&*self.rod, &self.work.supports);
        let odd = supports.open || rod.driven() || rod.curved || rod.torsion_free() || rod.has_couples();
        let rugged = supports.mean_load() > LIGHT || rod.at(0.5, 0.5).stiffness[0] > STIFF_TWIST;
        let (_, patience) = PATIENCE.into_iter().find(|&(ratio, _)| rod.extremes.stiffest <= ratio)?;
        let short = supports.slack() > 1.0 - SHORT_CHORD;
        (!(odd || rugged || D::DESCENDS)).then_some(if short { 2 * patience } else { patience })
    }

    /// Holds the model's state, and measures it.
    fn found(&mut self, stability: Stability, search: Search<'_>) -> Found {
        self.predictor.forget();
        self.hold(stability);
        let points = if let Search::Near(points) = search { points } else { &[] };
        if self.work.supports.open {
            self.approach(points);
        }
        let supports = &self.work.supports;
        let distance = if points.is_empty() {
            supports.distance_from_poses(supports.slid(&self.held.evaluation))
        } else {
            self.misses(points).into_iter().map(V3::norm).sum()
        };
        Found { held: self.held.clone(), distance }
    }

    /// Goes on from an equilibrium that a search found.
    pub(super) fn adopt(&mut self, held: &Held) {
        if !self.work.settled || self.held.state != held.state || self.held.at != held.at {
            self.held.copy_from(held);
            self.restore();
            // The next step is to find factors here, whichever shape was solved last.
            let firm = held.stability == Stability::Firm && held.straight.is_none() && self.work.contacts.is_none();
            self.work.settled = firm && self.work.evaluate(Want::RoughMatrix).is_ok() && self.work.factor(0.0);
        }
        self.predictor.forget();
        self.predictor.record(&crate::predictor::signature(&self.work.supports), &self.held.state);
    }
}
