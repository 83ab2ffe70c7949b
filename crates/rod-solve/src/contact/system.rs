//! The parts of contact together, as the workspace sees them.

use rod_core::{Failure, Touched};
use rod_lanes::V3;

use super::beam::{Beam, WIDTH};
use super::guard::Guard;
use super::pressing::Pressing;
use super::scene::Scene;
use super::thresholds::{INDENT, ON_THE_SURFACE, SQUEEZED, TIGHT_BEND};
use super::touch::Touch;
use super::track::Track;
use crate::boundary::Constraints;
use crate::slices::copy;
use crate::supports::Supports;
use crate::thresholds::SAME_PLACE;
use crate::{Evaluation, Jointed, Matrix, ScaledRod};

#[derive(Clone, Debug)]
pub(crate) struct Contacts {
    pub scene: Scene,
    pub beam: Beam,
    pub pressing: Pressing,
    pub(super) guard: Guard,
    /// Memory for tracks and their knots, and for the track and the forces of the mesh before.
    spare: ([Track; 2], Vec<f64>),
    pub(super) last_mesh: (Track, Vec<V3>),
}

impl Contacts {
    pub(crate) fn new(scene: Scene) -> Self {
        let (beam, pressing, guard, spare, last_mesh) = Default::default();
        Self { scene, beam, pressing, guard, spare, last_mesh }
    }

    /// Completes the beam's equations, once the supports have turned their unknowns: holds the ends' positions, and finds
    /// and linearises the touches.
    pub(crate) fn touch(
        &mut self,
        supports: &Supports,
        constraints: &mut Constraints,
        gradient: &mut [f64],
        matrix: Option<&mut Matrix>,
    ) {
        // With no matrix the old factors are to serve, and those hold the old springs.
        let spring = matrix.is_some().then(|| self.beam.force / INDENT);
        constraints.hold_knots(supports, [0, WIDTH * self.beam.track.intervals()], self.slid(), gradient, matrix);
        self.pressing.renew(&self.scene, &self.beam.track, spring);
        self.pressing.linearise(&self.beam.track, &self.beam.tangents, constraints);
    }

    /// How far the ends are from their poses' positions.
    fn slid(&self) -> [V3; 2] {
        let track = &self.beam.track;
        [0, 1].map(|end| track.position(end * track.intervals()) - self.scene.ends[end])
    }

    /// The model's evaluation as the supports see it: with what the touches put right on the ends' knots.
    pub(crate) fn evaluation(&self, supports: &Supports) -> Evaluation {
        let (mut evaluation, last) = (self.beam.evaluation, self.beam.track.intervals() - 1);
        let mut on_ends = [[V3::ZERO; 2]; 2];
        for touch in
            self.pressing.pressed().filter(|touch| touch.sides().any(|(place, _)| [0, last].contains(&place.interval)))
        {
            touch.levers(&self.beam.track, |lever| {
                if let Some(end) = [0, last + 1].iter().position(|&knot| knot == lever.part / 2) {
                    on_ends[end][lever.part % 2] += lever.shift.tr_mul(touch.push());
                }
            });
        }
        let (pushes, shared) = (&supports.conditions.pushes, evaluation.tip_force);
        evaluation.base_moment += on_ends[0][0];
        evaluation.tip_moment -= on_ends[1][0];
        evaluation.tip_force += pushes[last] - on_ends[1][1];
        evaluation.contact_force = shared + pushes[0] + on_ends[0][1] - evaluation.tip_force;
        let ([on_base, on_tip], slid) = (supports.applied_forces(), self.slid());
        evaluation.lagrangian -= shared.dot(evaluation.gap) + on_base.dot(slid[0]) + on_tip.dot(slid[1]);
        evaluation
    }

    /// The cause of a failure, if a strand is wrapped about as closely round another as their thickness allows.
    pub(crate) fn drawn_tight(&self) -> Option<Failure> {
        let (track, touches) = (&self.beam.track, self.pressing.pressed().chain(&self.pressing.earlier));
        let mut sides = touches.filter(|touch| touch.with == Touched::Itself).flat_map(Touch::sides);
        let tight = sides.any(|(at, _)| 2.0 * self.scene.radius * track.bend(track.place(at.tau)).norm() > TIGHT_BEND);
        tight.then_some(Failure::Unrepresentable("a knot or a loop in the rod is drawn tight; give it more slack"))
    }

    /// The greatest force of a touch, over that in the rod. It is large only between things that press against each other.
    pub(super) fn wedging(&self) -> f64 {
        self.pressing.pressed().fold(0f64, |most, touch| most.max(touch.force)) / self.beam.force
    }

    /// Whether that presses a touch in too far.
    pub(super) fn is_squeezed(&self) -> bool {
        INDENT * self.wedging() > SQUEEZED.max(2.0 * ON_THE_SURFACE * self.scene.radius)
    }

    /// The part that the guard allows of a step in the world's axes, which closes a `share` of the defects.
    pub(super) fn safe_part(&mut self, step: &[f64], share: f64) -> f64 {
        let (target, touches) = (&mut self.spare.0[0], self.pressing.touches());
        // The step has ignored what an end was heading past. The ends' touches are the first and the last.
        let allowed_for = |with: Touched| {
            let own =
                touches.partition_point(|touch| touch.with < with)..touches.partition_point(|touch| touch.with <= with);
            !own.is_empty() && [own.start, own.end - 1].iter().all(|&end| touches[end].presses || !touches[end].misses)
        };
        self.beam.aim(step, share, target);
        self.guard.safe_part(&self.scene, [&self.beam.track, target], Some((touches, self.pressing.sight)), allowed_for)
    }

    /// Takes a part of such a step.
    pub(crate) fn advance(&mut self, model: &mut dyn Jointed, rod: &ScaledRod, step: &[f64], [share, part]: [f64; 2]) {
        let [target, moved] = &mut self.spare.0;
        self.beam.measure(model, step, share);
        self.beam.aim(step, share, target);
        moved.blend(&self.beam.track, target, part);
        std::mem::swap(&mut self.beam.track, moved);
        self.beam.advance(model, rod, step, part);
    }

    /// Takes a track, and the force along it, on other knots. Tells whether that passes it through nothing.
    pub(super) fn resample(&mut self, track: &Track, force: impl Fn(f64) -> V3, knots: &[f64]) -> bool {
        self.beam.track.resample(track, knots);
        self.beam.forces.clear();
        self.beam.forces.extend(knots.array_windows().map(|[from, to]| force((from + to) / 2.0)));
        // Both are exactly splines on all their knots together.
        let ([old, new], all) = &mut self.spare;
        copy(all, knots);
        all.extend_from_slice(&track.knots);
        all.sort_unstable_by(f64::total_cmp);
        all.dedup_by(|next, kept| *next - *kept < SAME_PLACE);
        old.resample(track, all);
        new.resample(&self.beam.track, all);
        self.guard.safe_part(&self.scene, [old, new], None, |_| true) == 1.0
    }

    /// Notes where the track is, before a state is loaded.
    pub(crate) fn mark(&mut self) {
        self.spare.0[0].blend(&self.beam.track, &self.beam.track, 0.0);
    }

    /// Whether the track can have come straight from where it was [marked](Contacts::mark).
    pub(crate) fn came_freely(&mut self) -> bool {
        let presses = |with: Touched| self.pressing.pressed().any(|touch| touch.with == with);
        self.guard.safe_part(&self.scene, [&self.spare.0[0], &self.beam.track], None, presses) == 1.0
    }
}
