//! Paths with contact. The straight rod is found in closed form, so the ways to it and from it need a guard of their own.

use std::f64::consts::TAU;

use rod_core::SolveError;

use super::Engine;
use crate::contact::creep::Way;
use crate::contact::scene::Scene;
use crate::contact::start::Start;
use crate::thresholds::stability::LEAST_LOADING;
use crate::{Discretisation, Sketch};

impl<D: Discretisation> Engine<D> {
    /// See [`Engine::travel`].
    pub(super) fn travel_in_contact(&mut self, cap: Option<usize>) -> Result<(), SolveError> {
        self.go_to(0.0);
        let (was_straight, ends) = (self.is_straight(), self.scene()?.map(Scene::ends).unwrap_or_default());
        self.go_to_end();
        let will_be = self.is_straight();
        self.scene()?;
        if let Some(contacts) = &self.work.contacts {
            contacts.scene.check_ends(&self.work.supports).and_then(|()| contacts.scene.check_way_from(ends))?;
        }
        match (was_straight, will_be) {
            (false, false) => return self.continue_branch([0.0, 1.0], cap),
            (true, true) => {}
            _ if cap.is_some() => return Err(SolveError::interrupted(0.0, true)),
            (true, false) => {
                let (start, share) = (self.held_start()?, self.nearly_straight(0.0));
                self.fall_from(&start)?;
                return self.continue_branch([share, 1.0], None);
            }
            (false, true) => {
                self.straight(0.0, TAU)?;
                let near = self.nearly_straight(1.0);
                self.rewind();
                self.continue_branch([0.0, near], None)?;
            }
        }
        let before = self.held_start()?;
        self.go_to_end();
        self.straighten(before.twist() + self.leg.to.poses.twist - self.held.at.poses.twist, 2.0 * TAU)?;
        let after = self.held_start()?;
        self.scene()?.map_or(Ok(()), |scene| before.check_way_to(&after, scene))
    }

    /// If the held rod is straight and lies on something, lets that bear what it can.
    ///
    /// # Errors
    /// If the rod passes through something.
    pub(super) fn lay_straight_rod(&mut self) -> Result<(), SolveError> {
        if self.held.straight.is_none() {
            return Ok(());
        }
        let start = self.held_start()?;
        if !self.scene()?.map_or(Ok(false), |scene| start.touches(scene))? {
            return Ok(());
        }
        self.work.start_at(&start)?;
        // The first mesh lets it sag between the knots, which draws a tension that nothing takes away again.
        let along = self.work.supports.poses.chord;
        let outcome = self.work.creep(Way::Fall, &mut self.arnoldi).and_then(|_| {
            let drawn = along * self.work.evaluation.tip_force.dot(along);
            self.work
                .contacts
                .iter_mut()
                .flat_map(|contacts| &mut contacts.beam.forces)
                .for_each(|force| *force -= drawn);
            self.work.creep(Way::Fall, &mut self.arnoldi)
        });
        // Where it really sags, the tension grows without end, and the straight rod stays as it was.
        let (tension, supports) = (self.work.evaluation.tip_force.dot(along), &self.work.supports);
        match outcome {
            Ok(stability) if tension.abs() < LEAST_LOADING + supports.at.size(&self.rod) => self.hold(stability),
            _ => self.rewind(),
        }
        Ok(())
    }

    /// The held shape without its forces. Imposes its waypoint.
    fn held_start(&mut self) -> Result<Start, SolveError> {
        self.restore();
        let sketch = match &self.held.straight {
            Some(straight) => {
                Sketch::sampled(16 + 4 * straight.twist.abs() as usize, |tau| straight.section(tau).rotation)
            }
            None => {
                self.sketch_held();
                self.sketch.clone()
            }
        };
        let scene = self.scene()?.cloned().ok_or(SolveError::Unsolved)?;
        Ok(Start::sketched(sketch, &self.work.supports, &scene).unloaded())
    }
}
