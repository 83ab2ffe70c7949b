//! Keeps the track from passing through anything, by conservative advancement: no gap can close faster than its two
//! sides move, so each look at the touches clears a further stretch of the way.

use rod_core::Touched;
use rod_lanes::V3;

use super::obstacle::Obstacle;
use super::scene::Scene;
use super::survey::Survey;
use super::thresholds::{
    CLOSING_IN, LAST_CLEARANCE, LEAST_CLEARANCE, LOOK_AHEAD, MAX_LOOKS, NO_CLEARANCE, TURN_PER_LOOK,
};
use super::touch::Touch;
use super::track::Track;

#[derive(Clone, Debug, Default)]
pub(super) struct Guard {
    between: Track,
    survey: Survey,
    /// Whether the rod is yet to be pushed to one side of something that it starts right in.
    pub separating: bool,
}

impl Scene {
    /// 1 where two things touch, and 0 where their middles meet.
    pub(super) fn clearance(&self, touch: &Touch) -> f64 {
        1.0 + touch.distance.value / self.depth(touch.with)
    }

    /// The least clearance of some touches, up to 1, and what it is to.
    pub(super) fn tightest(&self, touches: &[Touch]) -> (f64, Touched) {
        let each = touches.iter().map(|touch| (self.clearance(touch), touch.with));
        each.fold((1.0, Touched::Itself), |least, next| if next.0 < least.0 { next } else { least })
    }
}

impl Guard {
    /// The touches of the last look.
    pub(super) fn last_seen(&self) -> &[Touch] {
        &self.survey.touches
    }

    /// The part of the straight way between two tracks that is safe. `seen` are the touches of the first, with their sight.
    /// The way ends at the surface of what it has not `allowed_for`, since it would have been another with that.
    pub(super) fn safe_part(
        &mut self,
        scene: &Scene,
        [from, to]: [&Track; 2],
        seen: Option<(&[Touch], f64)>,
        allowed_for: impl Fn(Touched) -> bool,
    ) -> f64 {
        if !scene.self_contact && scene.obstacles.iter().all(|obstacle| obstacle.depth().is_infinite()) {
            return 1.0;
        }
        let change = |knot: usize| [0, 1].map(|k| to.nodes[knot][k] - from.nodes[knot][k]);
        // A bound on how far a point of an interval moves, relative to a given motion. 4/27 is the most that
        // a tangent weighs in a cubic.
        let speed = |interval: usize, frame: V3| {
            let ([a, b], length) = ([change(interval), change(interval + 1)], from.within(interval, 0.0).length);
            (a[1] - frame).norm().max((b[1] - frame).norm()) + 4.0 / 27.0 * length * (a[0].norm() + b[0].norm())
        };
        let (mut fastest, mut turn) = (0f64, 0f64);
        for interval in 0..from.intervals() {
            (fastest, turn) = (fastest.max(speed(interval, V3::ZERO)), turn.max(change(interval)[0].norm()));
        }
        let fastest = fastest * if scene.self_contact { 2.0 } else { 1.0 };
        let depth = |touch: &Touch| {
            let whole = scene.depth(touch.with);
            if whole.is_infinite() || touch.with == Touched::Itself || allowed_for(touch.with) {
                whole
            } else {
                whole.min(scene.radius)
            }
        };
        let clearance = |touch: &Touch| 1.0 + touch.distance.value / depth(touch);
        let thinnest = scene.radius + scene.obstacles.iter().map(Obstacle::depth).fold(0.0, f64::min);
        let (mut share, mut floor, mut widest) = (0.0, None, (0.0, 0.0));
        for look in 0..MAX_LOOKS {
            let (touches, sight) = match seen {
                Some(seen) if look == 0 => seen,
                _ => {
                    let sight = (fastest * (1.0 - share)).min(LOOK_AHEAD + 4.0 * scene.radius);
                    self.between.blend(from, to, share);
                    self.survey.run(scene, &self.between, sight, &[]);
                    (&self.survey.touches[..], sight)
                }
            };
            let tightest = touches.iter().map(clearance).fold(1.0, f64::min);
            let floor = *floor.get_or_insert_with(|| {
                self.separating &= tightest < LEAST_CLEARANCE;
                let floor = LEAST_CLEARANCE.min(CLOSING_IN * tightest);
                if self.separating && floor < NO_CLEARANCE { 0.0 } else { floor }
            });
            // Step after step may have closed in, and any nearer the gap's own error could hide the crossing.
            if tightest < floor || (floor > 0.0 && tightest < LAST_CLEARANCE && look == 0) {
                // The way out of a groove leads straight into its other side, so a rod that is deep in one stops half way.
                return if floor < LEAST_CLEARANCE && widest.0 > 0.0 { widest.0 } else { share };
            } else if tightest > widest.1 {
                widest = (share, tightest);
            }
            let mut free = (TURN_PER_LOOK / turn).min((sight + thinnest / 2.0) / fastest);
            for touch in touches {
                let [own, other] = touch.places.map(|place| place.interval);
                let frame = if touch.with == Touched::Itself { change(own)[1] } else { V3::ZERO };
                let closing = speed(own, frame) + if touch.with == Touched::Itself { speed(other, frame) } else { 0.0 };
                // The next look comes well before the middles could meet, and may find the floor passed.
                let room =
                    (clearance(touch) - floor / 2.0).max(if floor == 0.0 { NO_CLEARANCE } else { 0.0 }) * depth(touch);
                free = free.min(room / closing);
            }
            share += free;
            if share >= 1.0 {
                return 1.0;
            }
        }
        share
    }
}
