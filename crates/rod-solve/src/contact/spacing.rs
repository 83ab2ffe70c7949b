//! How fine the mesh must be for the track to be the rod, where that matters.

use rod_core::{Failure, Touched};
use rod_lanes::V3;
use rod_numeric::interval;

use super::beam::jointed;
use super::system::Contacts;
use super::thresholds::{GRADING, MAX_HALVINGS, OPEN_GAP_ERROR, STUCK, TURN_PER_INTERVAL};
use super::touch::Touch;
use super::track::Track;
use crate::mesh::grade;
use crate::workspace::Workspace;
use crate::{Discretisation, ScaledSection, Sketch, Want};

/// Why the mesh is looked at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fit {
    /// The rod is on its way, so only its turning counts.
    Moving,
    /// It is nearly at rest. If `coarsen`, a mesh that is far too fine is changed too.
    Resting { coarsen: bool },
    /// It goes to and fro for ever, as where a touch straddles a knot, so the knots at the touches must move.
    Stuck,
}

impl<D: Discretisation> Workspace<D> {
    /// Changes the mesh of the state that was last evaluated if it must, and tells whether it did.
    pub(super) fn fit_mesh(&mut self, fit: Fit) -> Result<bool, Failure> {
        let Self { model, contacts: Some(contacts), spare: [spacing, ..], .. } = self else { return Ok(false) };
        let knots = &contacts.beam.track.knots;
        by_turning(&contacts.beam.track, spacing);
        let slack = if fit == Fit::Moving { TURN_PER_INTERVAL[1] / TURN_PER_INTERVAL[0] } else { 1.0 };
        if fit != Fit::Moving {
            contacts.by_touches(|tau| model.section(tau), spacing);
        }
        if fit == Fit::Stuck {
            for (place, _) in contacts.pressing.pressed().flat_map(Touch::sides) {
                spacing[place.interval] = spacing[place.interval].min(STUCK.1 * place.length);
            }
        }
        let needed = knots.array_windows().zip(&*spacing).any(|([from, to], spacing)| to - from > slack * spacing);
        grade(spacing, knots, GRADING);
        let coarsen = fit == Fit::Resting { coarsen: true };
        if !jointed(model)?.remesh(spacing, needed, coarsen)? {
            return Ok(false);
        }
        let mut old = std::mem::take(&mut contacts.last_mesh);
        std::mem::swap(&mut contacts.beam.track, &mut old.0);
        std::mem::swap(&mut contacts.beam.forces, &mut old.1);
        let followed = self.follow_mesh(&old.0, |tau| old.1[interval(&old.0.knots, tau)], None);
        self.contacts.iter_mut().for_each(|contacts| contacts.last_mesh = std::mem::take(&mut old));
        followed.map(|()| true)
    }

    /// Puts a track and its forces on the model's new mesh. That is halved until the change passes through nothing.
    pub(super) fn follow_mesh(
        &mut self,
        track: &Track,
        force: impl Fn(f64) -> V3,
        sketch: Option<&Sketch>,
    ) -> Result<(), Failure> {
        for halvings in 1..=MAX_HALVINGS {
            let Some(contacts) = &mut self.contacts else { break };
            let safe = contacts.resample(track, &force, self.model.knots());
            self.remeshed(self.model.knots().len());
            if safe {
                return Ok(());
            }
            if let Some(sketch) = sketch {
                by_turning(track, &mut self.spare[0]);
                grade(&mut self.spare[0], &track.knots, GRADING);
                self.spare[0].iter_mut().for_each(|spacing| *spacing *= 0.5f64.powi(halvings));
                jointed(&mut self.model)?.fit_spaced(sketch, &self.supports.conditions, &self.spare[0])?;
            } else {
                self.evaluate(Want::Gradient)?;
                self.spare[0].clear();
                self.spare[0].extend(self.model.knots().array_windows().map(|[from, to]| 0.7 * (to - from)));
                jointed(&mut self.model)?.remesh(&self.spare[0], true, false)?;
            }
        }
        Err(Failure::Diverged)
    }
}

/// Writes, for each interval of a track, the length that turns as far as one may.
pub(super) fn by_turning(track: &Track, spacing: &mut Vec<f64>) {
    spacing.clear();
    spacing.extend(
        (0..track.intervals())
            .map(|i| (track.within(i, 0.0).length * TURN_PER_INTERVAL[0] / track.turning(i)).min(1.0)),
    );
}

impl Contacts {
    /// Shortens the spacing at each touch until the track gives its gap well enough.
    fn by_touches(&self, section: impl Fn(f64) -> ScaledSection, spacing: &mut [f64]) {
        let (track, scene, mut side) = (&self.beam.track, &self.scene, 0);
        for touch in self.pressing.touches() {
            // The errors of two strands add up.
            let gap_error = scene.gap_error / touch.sides().count() as f64;
            let allowed = gap_error.max(OPEN_GAP_ERROR * touch.distance.value);
            for (place, _) in touch.sides() {
                let (interval, length) = (place.interval, place.length);
                let (start, mut error) = (section(track.knots[interval]).position, 0f64);
                for place in [0.3, 0.7].map(|share| track.within(interval, share)) {
                    let [position, tangent] = track.at(place);
                    let own = track.position(interval) + (section(place.tau).position - start);
                    error = error.max((own - position).cross(tangent).norm());
                    // One interval can pass several ridges of a channel, and has a touch for only two.
                    if let (Touched::Obstacle(index), true) = (touch.with, touch.presses) {
                        let gap = scene.obstacles[index].distance(own, V3::AXES[0], &mut side).value - scene.radius;
                        error = error.max((touch.distance.value.min(0.0) - gap - scene.leeway[index]) / 2.0);
                    }
                }
                // A force bends the interval that it is in, as a beam between clamps, and the track does not show that.
                let by_force = (192.0 * gap_error / touch.force.max(0.0)).cbrt();
                let wanted = (length * (allowed / error).sqrt().sqrt()).min(by_force).max(length / 8.0);
                spacing[interval] = spacing[interval].min(wanted);
            }
        }
    }
}
