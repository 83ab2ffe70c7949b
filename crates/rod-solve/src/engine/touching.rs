//! Fresh solves with contact. The rod starts from a guess, along its channels, or from its shapes without contact. It
//! is pushed clear of what it is in, and creeps to rest.

use rod_core::{Contact, Failure, Guess, SolveError, Touched};

use super::Engine;
use super::held::Held;
use crate::Discretisation;
use crate::contact::creep::{NO_ROOM, Way};
use crate::contact::scene::Scene;
use crate::contact::start::Start;
use crate::contact::thresholds::{JAMMED, MAX_STARTS};
use crate::seeds::{Search, at_rest};
use crate::thresholds::search::EQUAL_ENERGY;

impl<D: Discretisation> Engine<D> {
    /// What the rod can touch at the waypoint that is imposed, if anything.
    pub(super) fn scene(&mut self) -> Result<Option<&Scene>, SolveError> {
        let Some(contacts) = &mut self.work.contacts else { return Ok(None) };
        contacts.scene.hold_ends(&self.work.supports)?;
        Ok(Some(&contacts.scene))
    }

    /// The equilibria at the end of the leg that the starts lead to: at least one, the stable ones first, and then by energy.
    pub(super) fn rest_in_contact(&mut self, guess: Option<&Guess>) -> Result<Vec<Held>, SolveError> {
        let (goal, mut found, mut failure) = (self.leg.to.clone(), Vec::<Held>::new(), None);
        let starts = self.starts(guess)?;
        let first = self.work.supports.at.clone();
        let rest_from = |engine: &mut Self, start: &Start| {
            engine.leg.to.copy_from(&goal);
            engine.work.supports.impose(|at| at.copy_from(&first));
            engine.fall_from(start)?;
            if first.loads == goal.loads && first.drive == goal.drive { Ok(()) } else { engine.travel(None) }
        };
        for start in starts {
            // A plane shape that is squeezed in its own plane may jam before it finds the way out to the side.
            let outcome = rest_from(self, &start).or_else(|error| {
                let tilted =
                    self.work.contacts.as_ref().and_then(|contacts| start.tilted(&self.work.supports, &contacts.scene));
                tilted.map_or(Err(error.clone()), |tilted| rest_from(self, &tilted).or(Err(error)))
            });
            match outcome {
                Ok(()) => found.push(self.held.clone()),
                Err(error) => drop(failure.get_or_insert(error)),
            }
        }
        self.leg.to.copy_from(&goal);
        self.snapped = false;
        // An earlier start is the likelier one, and keeps its place unless a later one is clearly lower.
        let mut sorted: Vec<Held> = Vec::new();
        for new in found {
            let bar = new.evaluation.lagrangian + EQUAL_ENERGY[0] * new.evaluation.elastic_energy;
            let rank = |held: &Held, energy: f64| (!held.stability.is_stable(), energy);
            sorted.insert(
                sorted.partition_point(|other| rank(other, other.evaluation.lagrangian) <= rank(&new, bar)),
                new,
            );
        }
        if sorted.is_empty() { Err(failure.unwrap_or(Failure::Diverged.into())) } else { Ok(sorted) }
    }

    /// The starts, with the waypoint imposed that they are for.
    fn starts(&mut self, guess: Option<&Guess>) -> Result<Vec<Start>, SolveError> {
        let Some(scene) = self.scene()?.cloned() else { return Ok(Vec::new()) };
        scene.check_ends(&self.work.supports)?;
        if let Some(guess) = guess {
            return Start::guessed(guess, &self.work.supports, &scene);
        }
        // Loads that have no potential and tendons are raised along a path, and the rod falls under any others.
        if self.rod.driven() || !self.work.supports.conservative() {
            self.unload();
        }
        let threaded = Start::threaded(&self.work.supports, &scene);
        if !threaded.is_empty() {
            return Ok(threaded);
        } else if self.work.supports.slides.count == 3 {
            return Ok(vec![Start::sketched(at_rest(&self.work.supports), &self.work.supports, &scene).unloaded()]);
        }
        let (candidates, failure) = self.candidates(Search::All);
        let starts = candidates.into_iter().map(|found| Start::sketched(found.sketch, &self.work.supports, &scene));
        let starts: Vec<_> = starts.take(MAX_STARTS).collect();
        if starts.is_empty() { Err(failure.into()) } else { Ok(starts) }
    }

    pub(super) fn fall_from(&mut self, start: &Start) -> Result<(), SolveError> {
        self.predictor.forget();
        self.work.start_at(start)?;
        self.fall_in_contact()
    }

    /// Lets the rod creep from its present state to rest, and holds that shape.
    pub(super) fn fall_in_contact(&mut self) -> Result<(), SolveError> {
        self.scene()?;
        match self.work.creep(Way::Fall, &mut self.arnoldi) {
            Ok(stability) => {
                self.hold(stability);
                Ok(())
            }
            Err(failure) => Err(self.jam(&failure).unwrap_or(failure.into())),
        }
    }

    /// If the held shape has touches, the energy that a snap from it must get under. A touch that slips over the mesh, or
    /// a branch that only forks, releases no more than the error of the gaps accounts for.
    pub(super) fn level_of_a_snap(&self) -> Option<f64> {
        let contacts = self.work.contacts.as_ref().filter(|_| !self.held.touches.is_empty())?;
        let pressure: f64 = self.held.touches.iter().map(|touch| touch.force).sum();
        Some(self.held.evaluation.lagrangian - pressure * contacts.scene.gap_error)
    }

    /// Whether the held rod would stay under this energy, or find no rest, if it were taken back to a share of the leg.
    pub(super) fn rests_below(&mut self, level: f64, share: f64) -> bool {
        self.go_to(share);
        let below = self.work.creep(Way::Fall, &mut self.arnoldi).is_err() || self.work.evaluation.lagrangian < level;
        self.restore();
        below
    }

    /// What stops the rod, if that is why it has failed.
    fn jam(&self, failure: &Failure) -> Option<SolveError> {
        let contacts = self.work.contacts.as_ref().filter(|_| *failure == NO_ROOM || self.work.is_jammed(JAMMED[0]))?;
        let hardest =
            contacts.pressing.pressed().chain(&contacts.pressing.earlier).max_by(|a, b| a.force.total_cmp(&b.force))?;
        let cause = match hardest.with {
            _ if *failure == NO_ROOM => "it leaves the rod too little room",
            Touched::Itself => "a knot or a loop in it is drawn tight, or it is pushed straight into itself",
            _ => "the rod is too short to go round it, or is pushed straight into it",
        };
        Some(contacts.scene.blocked(hardest.with, cause))
    }

    pub(super) fn note_contacts(&mut self) {
        self.contacts.clear();
        let Some(contacts) = &self.work.contacts else { return };
        for touch in self.held.touches.iter().filter(|touch| touch.force > 0.0 && self.held.straight.is_none()) {
            let (force, with) = (touch.push() * self.rod.force_unit(), contacts.scene.name(touch.with));
            let sides = touch
                .sides()
                .map(|(place, sign)| Contact::new(place.tau * self.rod.length(), (force * sign).into(), with));
            self.contacts.extend(sides);
        }
        self.contacts.sort_unstable_by(|a, b| a.at.total_cmp(&b.at));
    }
}
