//! Finds the touches of a track.
//!
//! The gap is raised by a slight arch over each interval, which leaves a notch at each knot. Contact along a line then
//! rests on the knots, where it is linear, and not on places that any rounding could move. Contact at a point, whose gap
//! is curved far more than the arch, slides along the rod as it should.
//!
//! So the touches are the least gaps inside intervals, the knots that are least or that the rod glances along, and the
//! ends.

use std::f64::consts::PI;

use rod_core::Touched;
use rod_lanes::V3;

use super::obstacle::Distance;
use super::scene::Scene;
use super::thresholds::{GLANCING, HALVINGS, LEFT_BEHIND, LEVEL, MOVED, NOTCH, SECANTS, SHARPER, TURNING_TO_MEET};
use super::touch::Touch;
use super::track::{Place, Track};
use crate::rotation::unit;

/// The touches that were last found, by what they touch and then from base to tip.
#[derive(Clone, Debug, Default)]
pub(super) struct Survey {
    pub touches: Vec<Touch>,
    /// Up to each knot: a bound on the track's length, and its turning.
    sums: Vec<[f64; 2]>,
}

/// The gap at one place, without the arch.
#[derive(Clone, Copy)]
struct Probe {
    places: [Place; 2],
    distance: Distance,
    slope: f64,
    /// Whether the place on another strand is the foot of a perpendicular.
    foot: bool,
    /// The nearest side of a channel's axis, and whether the place is past an open end.
    side: usize,
    past: bool,
}

impl Survey {
    /// Finds all whose gap is under `sight`. A touch that pressed `earlier` and has gone elsewhere leaves one at its place, or the
    /// iteration could go back and forth between having it and not.
    pub(super) fn run(&mut self, scene: &Scene, track: &Track, sight: f64, earlier: &[Touch]) {
        self.touches.clear();
        self.sums.clear();
        self.sums.push([0.0; 2]);
        for i in 0..track.intervals() {
            let turning = if scene.self_contact { track.turning(i) } else { 0.0 };
            self.sums.push([self.sums[i][0] + track.extent(i), self.sums[i][1] + turning]);
        }
        let mut search = Search { scene, track, sums: &self.sums, touches: &mut self.touches, sight, earlier };
        (0..scene.obstacles.len()).for_each(|index| search.obstacle(index));
        if scene.self_contact {
            (0..track.intervals()).for_each(|interval| search.strands(interval));
        }
        self.touches.sort_unstable_by(|a, b| a.with.cmp(&b.with).then(a.key().1.total_cmp(&b.key().1)));
        self.touches.dedup_by(|next, kept| {
            if kept.would_catch(next, track) {
                *kept = *next;
                return true;
            }
            next.would_catch(kept, track)
        });
    }
}

struct Search<'a> {
    scene: &'a Scene,
    track: &'a Track,
    sums: &'a [[f64; 2]],
    touches: &'a mut Vec<Touch>,
    sight: f64,
    earlier: &'a [Touch],
}

impl Search<'_> {
    /// The last knot that is surely out of sight, given the gap at `knot`, or that knot itself.
    fn skip(&self, knot: usize, gap: f64) -> usize {
        let clear = self.sums[knot][0] + (gap - self.sight);
        if gap <= self.sight { knot } else { knot + self.sums[knot + 1..].partition_point(|sums| sums[0] <= clear) }
    }

    fn obstacle(&mut self, index: usize) {
        let (scene, track, mut side) = (self.scene, self.track, 0);
        let radius = scene.radius - scene.leeway[index];
        let mut probe = |place: Place| {
            let [position, tangent] = track.at(place);
            let distance = scene.obstacles[index].distance(position, tangent, &mut side).less(radius);
            let past = scene.obstacles[index].channel().is_some_and(|channel| channel.beyond(position, side).is_some());
            Probe { places: [place; 2], distance, slope: distance.normal.dot(tangent), foot: false, side, past }
        };
        let found = self.touches.len();
        let (mut knot, mut start) = (0, probe(track.within(0, 0.0)));
        while knot < track.intervals() {
            let next = self.skip(knot, start.distance.value);
            let end = probe(track.knot(next.max(knot + 1)));
            if next == knot {
                self.interval(Touched::Obstacle(index), [start, end], &mut probe);
            }
            (knot, start) = (next.max(knot + 1), end);
        }
        // To first order a rim or a ball is a wall across the way of an end that heads past it. The guard still sees it.
        for touch in self.touches[found..]
            .iter_mut()
            .filter(|touch| [0.0, 1.0].contains(&touch.key().1) && touch.distance.value > scene.gap_error)
        {
            let [position, tangent] = track.at(touch.places[0]);
            let toward = -touch.distance.normal.dot(tangent);
            let ahead = position + tangent * ((touch.distance.value + radius) * toward);
            touch.misses = toward.abs() > GLANCING
                && scene.obstacles[index].distance(ahead, tangent, &mut side).value > radius
                && !scene.obstacles[index].depth().is_infinite();
        }
    }

    /// Looks for the strands further along the rod that come near an interval.
    fn strands(&mut self, interval: usize) {
        let (scene, track, last) = (self.scene, self.track, self.track.intervals());
        let turned = self.sums[interval][1] + TURNING_TO_MEET;
        let mut knot = self.sums.partition_point(|sums| sums[1] < turned).max(interval + 3);
        let (first, middle) = (knot - 1, track.at(track.within(interval, 0.5))[0]);
        let size = (self.sums[interval + 1][0] - self.sums[interval][0]) / 2.0 + 2.0 * scene.radius;
        let away = |knot: usize| track.nodes.get(knot).map_or(f64::INFINITY, |node| (node[1] - middle).norm());
        while knot <= last {
            let (here, beside) = (away(knot), self.sums[last.min(knot + 1)][0] - self.sums[knot - 1][0]);
            if here < size + beside + self.sight && here < away(knot - 1) && here <= away(knot + 1) {
                let mut other = track.knot(knot);
                let mut probe = |place: Place| {
                    let [position, tangent] = track.at(place);
                    other = project(track, position, other, track.knots[first]);
                    let [nearest, along] = track.at(other);
                    let mut distance = Distance::from_core(position - nearest, V3::ZERO, tangent);
                    // Two strands that cross exactly are sent apart across both.
                    if unit(position - nearest).is_none() {
                        distance.normal = unit(tangent.cross(along)).unwrap_or(distance.normal);
                    }
                    let (slope, foot) =
                        (distance.normal.dot(tangent), track.knots[first] < other.tau && other.tau < 1.0);
                    let distance = distance.less(2.0 * scene.radius);
                    Probe { places: [place, other], distance, slope, foot, side: 0, past: false }
                };
                let ends = [probe(track.knot(interval)), probe(track.knot(interval + 1))];
                self.interval(Touched::Itself, ends, &mut probe);
            }
            knot = self.skip(knot, here - size).max(knot + 1);
        }
    }

    /// The slope of an interval's arch at its start.
    fn notch(&self, interval: usize) -> f64 {
        NOTCH.min(4.0 * self.scene.gap_error / self.track.within(interval, 0.0).length)
    }

    /// Finds the touches of one interval and of its first knot, from the probes at its knots.
    fn interval(&mut self, with: Touched, [start, mut end]: [Probe; 2], probe: &mut impl FnMut(Place) -> Probe) {
        let (track, interval) = (self.track, start.places[0].interval);
        let (notch, middle) = (self.notch(interval), probe(track.within(interval, 0.5)));
        let slope = |probe: &Probe| probe.slope + notch * (1.0 - 2.0 * probe.places[0].share);
        end.places[0] = track.within(interval, 1.0);

        let is_least = interval > 0 && slope(&start) >= 0.0 && start.slope <= self.notch(interval - 1);
        if is_least || interval == 0 || start.slope.abs().max(middle.slope.abs()) < GLANCING {
            // Contact at a point is only passing through the notch, and is as stiff as on either side of it.
            self.keep(with, start, is_least && middle.slope - start.slope > SHARPER * notch, V3::ZERO);
        }
        if interval + 1 == track.intervals() {
            self.keep(with, end, false, V3::ZERO);
        }
        let found = self.touches.len();
        for half in [[start, middle], [middle, end]] {
            self.inside(with, half, probe, HALVINGS);
        }
        let ([from, to], earlier) = ([start, end].map(|probe| (with, probe.places[0].tau)), self.earlier);
        for gone in
            earlier[earlier.partition_point(|touch| touch.key() <= from)..].iter().take_while(|touch| touch.key() < to)
        {
            let Place { tau, length, .. } = gone.places[0];
            if self.touches[found..].iter().all(|touch| (touch.key().1 - tau).abs() > MOVED * length) {
                let left = probe(track.place_from(interval, tau));
                if left.slope.abs() < LEFT_BEHIND {
                    self.keep(with, left, false, V3::ZERO);
                }
            }
        }
    }

    /// Finds the least gaps between two probes of one interval.
    fn inside(&mut self, with: Touched, [a, b]: [Probe; 2], probe: &mut impl FnMut(Place) -> Probe, halvings: usize) {
        let (track, [from, to]) = (self.track, [a.places[0], b.places[0]]);
        let notch = self.notch(from.interval);
        let slope = |probe: &Probe| probe.slope + notch * (1.0 - 2.0 * probe.places[0].share);
        // The slope of the cubic through both probes is this much off their mean half way, and may change sign twice.
        let (width, ends) = (to.tau - from.tau, [slope(&a), slope(&b)]);
        let bulge = 1.5 * ((b.distance.value - a.distance.value) / width - (a.slope + b.slope) / 2.0).abs();
        let may_touch = |steepest: f64| a.distance.value.min(b.distance.value) < steepest * width;
        let wavy = bulge > (ends[0].abs().min(ends[1].abs()).max(notch) / 2.0).max((ends[1] - ends[0]).abs() / 8.0);
        // Each corner of a channel may be a ridge, and a change of sign shows only one. The gap to its rim dips sharply.
        let brackets = ends[0] < 0.0 && ends[1] >= 0.0;
        let hidden = (wavy && may_touch(bulge + ends[0].abs().max(ends[1].abs())))
            || (a.side.abs_diff(b.side) > usize::from(brackets) && may_touch(GLANCING))
            || a.past != b.past;
        if hidden && halvings > 0 {
            let middle = probe(track.within(from.interval, (from.share + to.share) / 2.0));
            self.inside(with, [a, middle], probe, halvings - 1);
            self.inside(with, [middle, b], probe, halvings - 1);
        } else if brackets {
            let (least, ridge) = least([a, b], slope, |share| probe(track.within(from.interval, share)));
            self.keep(with, least, true, ridge);
        }
    }

    fn keep(&mut self, with: Touched, Probe { places, distance, foot, .. }: Probe, slides: bool, ridge: V3) {
        let [Place { tau, interval, share, length }, other] = places;
        let beside =
            with == Touched::Itself && (other.tau - tau < PI * self.scene.radius || self.scene.joined(tau, other.tau));
        if distance.value < self.sight && !beside {
            let (notch, slides) = (self.notch(interval), [slides, foot]);
            let distance = distance.less(-notch * length * share * (1.0 - share));
            let arch = 2.0 * notch / length;
            self.touches.push(Touch {
                with,
                places,
                slides,
                distance,
                ridge,
                arch,
                misses: false,
                presses: false,
                force: 0.0,
            });
        }
    }
}

/// The least gap between two probes whose slopes differ in sign, by false position in Illinois's form, and the jump of
/// the normal there.
fn least(mut sides: [Probe; 2], slope: impl Fn(&Probe) -> f64, mut probe: impl FnMut(f64) -> Probe) -> (Probe, V3) {
    let (mut slopes, mut moved) = (sides.each_ref().map(&slope), 2);
    for round in 0.. {
        let [from, to] = sides.map(|side| side.places[0]);
        let width = to.tau - from.tau;
        if width.is_nan() || width < LEVEL {
            break;
        }
        let part = if round < SECANTS { slopes[0] / (slopes[0] - slopes[1]) } else { 0.5 };
        let new = probe(from.share + (to.share - from.share) * part);
        let side = usize::from(slope(&new) > 0.0);
        // A wide gap need not be known so well.
        if slope(&new).abs() < LEVEL || slope(&new).abs() * width < 1e-3 * (new.distance.value - 1e-4) {
            return (new, V3::ZERO);
        }
        slopes[1 - side] *= if side == moved { 0.5 } else { 1.0 };
        (sides[side], slopes[side], moved) = (new, slope(&new), side);
    }
    // On a ridge the normal is the blend of both sides' that is across the rod.
    let ([down, up], ridge) = (sides.each_ref().map(slope), sides[1].distance.normal - sides[0].distance.normal);
    sides[0].distance.normal += ridge * (down / (down - up));
    (sides[0], ridge)
}

/// The place of the track that is nearest to a point, by Newton's method from `place`, and no earlier than `least`.
fn project(track: &Track, point: V3, mut place: Place, least: f64) -> Place {
    for _ in 0..20 {
        let [position, tangent] = track.at(place);
        let (offset, square) = (point - position, tangent.dot(tangent));
        let step = offset.dot(tangent) / (square - offset.dot(track.bend(place))).max(square / 4.0);
        let tau = (place.tau + step.clamp(-place.length, place.length)).clamp(least, 1.0);
        let moved = (tau - place.tau).abs();
        place = track.place_from(place.interval, tau);
        if moved < 1e-8 {
            break;
        }
    }
    place
}
