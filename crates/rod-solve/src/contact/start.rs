//! Shapes for contact to start from. Each has a track, which decides the side of every obstacle that the rod is on.

use std::f64::consts::{PI, TAU};

use rod_core::{Failure, Guess, SolveError, Touched};
use rod_lanes::{Quat, V3};

use super::beam::jointed;
use super::guard::Guard;
use super::obstacle::{Channel, Obstacle};
use super::scene::Scene;
use super::spacing::by_turning;
use super::survey::Survey;
use super::thresholds::{BURIED, CLOSEST_POINTS, COIL, GRADING, LEAST_CLEARANCE, MAX_LOOKS, SIGHT, THROUGH, TILT};
use super::touch::Touch;
use super::track::Track;
use crate::mesh::grade;
use crate::rotation::{across, exp, nearer_sign, swing, twist, twist_near, unit};
use crate::supports::Supports;
use crate::workspace::Workspace;
use crate::{Discretisation, Evaluation, Sketch};

/// The intervals of a start that is drawn through points. It can hold a loop of a fiftieth of the rod.
const INTERVALS: usize = 512;

pub(crate) struct Start {
    sketch: Sketch,
    track: Track,
    /// Whether the sketch's forces are those of the loads. If not, the rod starts with none.
    loaded: bool,
}

impl Start {
    /// A shape of the rod without contact.
    pub(crate) fn sketched(sketch: Sketch, supports: &Supports, scene: &Scene) -> Self {
        let mut track = Track { knots: sketch.knots.clone(), nodes: vec![[sketch.rotations[0].tangent(), V3::ZERO]] };
        for (i, [from, to]) in sketch.knots.array_windows().enumerate() {
            let ([first, start], last) = (track.nodes[i], sketch.rotations[i + 1].tangent());
            let middle = sketch.at((from + to) / 2.0).rotation.tangent();
            track.nodes.push([last, start + (first + middle * 4.0 + last) * ((to - from) / 6.0)]);
        }
        let gap = supports.poses.chord - track.position(track.intervals());
        let origin = scene.ends[0] + supports.slid(&Evaluation { gap, ..Evaluation::default() })[0];
        track.nodes.iter_mut().for_each(|node| node[1] += origin);
        Self { sketch, track, loaded: true }
    }

    /// The same shape, with no forces in it.
    pub(crate) fn unloaded(mut self) -> Self {
        self.sketch.tip_force = V3::ZERO;
        Self { loaded: false, ..self }
    }

    /// A shape of the rod without contact, with its middle turned about the chord.
    pub(crate) fn tilted(&self, supports: &Supports, scene: &Scene) -> Option<Self> {
        let (mut sketch, axis) = (self.sketch.clone(), unit(supports.poses.chord).filter(|_| self.loaded)?);
        for (rotation, tau) in sketch.rotations.iter_mut().zip(&sketch.knots) {
            *rotation = exp(axis * (TILT * (PI * tau).sin())) * *rotation;
        }
        Some(Self::sketched(sketch, supports, scene).unloaded())
    }

    /// The integral of its twist.
    pub(crate) fn twist(&self) -> f64 {
        self.sketch.twist()
    }

    /// # Errors
    /// If something is in the straight way to another, or that way is too long to tell.
    pub(crate) fn check_way_to(&self, other: &Self, scene: &Scene) -> Result<(), SolveError> {
        let (mut guard, mut target) = (Guard::default(), Track::default());
        target.resample(&other.track, &self.track.knots);
        let mut from = self.track.clone();
        // One pass of the guard may run out of looks before it meets anything.
        for _ in 0..MAX_LOOKS {
            let part = guard.safe_part(scene, [&from, &target], None, |_| true);
            let (clearance, by) = scene.tightest(guard.last_seen());
            if part == 1.0 {
                return Ok(());
            } else if clearance < LEAST_CLEARANCE {
                return Err(scene.blocked(by, "the rod is straight, and would have to pass through it"));
            }
            from.blend(&from.clone(), &target, part);
        }
        Err(Failure::Unrepresentable("the straight rod is carried too far among obstacles in one step; add steps")
            .into())
    }

    /// The shapes that a guess may mean, which differ in their twist.
    ///
    /// # Errors
    /// If it passes through an obstacle.
    pub(crate) fn guessed(guess: &Guess, supports: &Supports, scene: &Scene) -> Result<Vec<Self>, SolveError> {
        let scaled =
            |&(tau, point): &(f64, nalgebra::Point3<f64>)| (tau, V3::from(point.coords / supports.rod.length()));
        let points: Vec<_> = guess.points().iter().map(scaled).collect();
        let starts = if guess.orientations().is_empty() {
            Self::twisted(through(&points, supports, scene), supports)
        } else {
            let mut sketch = Sketch::default();
            sketch.take_guess(guess, supports.poses.base);
            let nodes =
                sketch.rotations.iter().zip(&points).map(|(rotation, point)| [rotation.tangent(), point.1]).collect();
            vec![Self { track: Track { knots: sketch.knots.clone(), nodes }, sketch, loaded: false }]
        };
        let mut survey = Survey::default();
        survey.run(scene, &starts[0].track, SIGHT.1, &[]);
        // Strands that cross in one plane show no side, and are sent apart as they would be without a guess.
        let cuts = |touch: &&Touch| touch.with != Touched::Itself && scene.clearance(touch) < THROUGH;
        let is_buried = |obstacle: &Obstacle| {
            points.iter().any(|point| obstacle.distance(point.1, V3::AXES[0], &mut 0).value < -scene.radius - BURIED)
        };
        let cut = survey.touches.iter().find(cuts).map(|touch| touch.with);
        match cut.or(scene.obstacles.iter().position(is_buried).map(Touched::Obstacle)) {
            Some(obstacle) => Err(scene.blocked(obstacle, "the guess passes through it")),
            None => Ok(starts),
        }
    }

    /// The shapes that run along the axes of the channels, if there are any.
    pub(crate) fn threaded(supports: &Supports, scene: &Scene) -> Vec<Self> {
        let mut channels: Vec<&Channel> = scene.obstacles.iter().filter_map(Obstacle::channel).collect();
        if channels.is_empty() {
            return Vec::new();
        }
        let (mut corners, mut heading) = (vec![scene.ends[0]], supports.poses.base.tangent());
        let goal = supports.posed(1).then_some(scene.ends[1]);
        let mut narrowest = 1f64;
        while let Some(&at) = corners.last().filter(|_| !channels.is_empty()) {
            let away = |channel: &Channel| channel.axis_distance(at, heading, channel.nearest_side(at, 0)).value;
            let nearest = (0..channels.len()).min_by(|&a, &b| away(channels[a]).total_cmp(&away(channels[b])));
            let channel = channels.swap_remove(nearest.unwrap_or(0));
            corners.extend(channel.way(at, heading, goal));
            (heading, narrowest) = (corners.last().map_or(heading, |&last| last - at), narrowest.min(channel.radius));
        }
        corners.extend(goal.filter(|_| scene.held[1]));
        // Evenly spaced points keep the spline from swinging wide of a corner.
        let (mut points, mut tau, spacing) = (vec![(0.0, corners[0])], 0.0, narrowest.max(2.0 * CLOSEST_POINTS));
        for &[from, to] in corners.array_windows() {
            let length = (to - from).norm().min(2.0);
            let (parts, way) = ((length / spacing).ceil(), unit(to - from).unwrap_or_default());
            points
                .extend((1..=parts as usize).map(|k| length * k as f64 / parts).map(|on| (tau + on, from + way * on)));
            tau += length;
        }
        if scene.held[1] {
            points.iter_mut().for_each(|point| point.0 /= tau.max(CLOSEST_POINTS));
        }
        points.retain(|point| point.0 <= 1.0);
        let mut track = through(&points, supports, scene);
        // A rod that had to find all its slack a place at once would crumple.
        if scene.held[1] && tau < 1.0 {
            let radius = COIL.0 * (narrowest - scene.radius);
            track.coil(radius, ((1.0 - tau * tau).sqrt() / radius).min(COIL.1));
            track = track.evenly(INTERVALS);
        }
        Self::twisted(track, supports)
    }

    /// Whether a straight rod touches anything.
    ///
    /// # Errors
    /// If it is in something.
    pub(crate) fn touches(&self, scene: &Scene) -> Result<bool, SolveError> {
        let mut survey = Survey::default();
        survey.run(scene, &self.track, scene.gap_error, &[]);
        match survey.touches.iter().min_by(|a, b| a.distance.value.total_cmp(&b.distance.value)) {
            Some(deepest) if deepest.distance.value < -2.0 * scene.gap_error => {
                Err(scene.blocked(deepest.with, "the rod is too short to go round it"))
            }
            nearest => Ok(nearest.is_some()),
        }
    }

    /// The track with frames that twist evenly, for each twist that meets the supports and may be meant.
    fn twisted(track: Track, supports: &Supports) -> Vec<Self> {
        let (rod, stated) = (&*supports.rod, supports.at.poses.twist);
        let mut frames = vec![supports.aim(0, supports.poses.base, unit(track.nodes[0][0]).unwrap_or(V3::AXES[0]))];
        for [tangent, _] in &track.nodes[1..] {
            let frame = frames[frames.len() - 1];
            frames.push(unit(*tangent).map_or(frame, |tangent| swing(frame, tangent)));
        }
        let (rest, last) = (rod.mean(0.0, 1.0).rest_curvature[0], frames[frames.len() - 1]);
        let tip = nearer_sign(supports.aim(1, supports.poses.tip, last.tangent()), last);
        // The stated turns less those that the centreline holds as writhe.
        let wanted = rest + if stated == 0.0 { 0.0 } else { stated - TAU * track.writhe() };
        let closing = twist_near(last, tip, wanted, TAU);
        let choices = match supports.kinds.map(|kind| kind.swivels()) {
            [_, true] => vec![(0.0, rest)],
            [true, false] => vec![(closing - rest, rest)],
            _ if stated != 0.0 => vec![(0.0, closing)],
            _ => vec![(0.0, closing), (0.0, closing - TAU.copysign(closing - wanted))],
        };
        let start = |(spin, turns): (f64, f64)| {
            let rotation = |(frame, tau): (&Quat, &f64)| *frame * twist(spin + turns * tau);
            let rotations = frames.iter().zip(&track.knots).map(rotation).collect();
            let moments = vec![V3::ZERO; track.intervals()];
            let sketch = Sketch { knots: track.knots.clone(), rotations, moments, ..Sketch::default() };
            Self { sketch, track: track.clone(), loaded: false }
        };
        choices.into_iter().map(start).collect()
    }
}

/// The spline through points with their τ, from end to end and evenly spaced.
fn through(points: &[(f64, V3)], supports: &Supports, scene: &Scene) -> Track {
    let fixed = |end: usize| scene.held[end].then_some((end as f64, scene.ends[end]));
    let within = fixed(0).map_or(0.0, |_| CLOSEST_POINTS)..=fixed(1).map_or(1.0, |_| 1.0 - CLOSEST_POINTS);
    let inner = points.iter().copied().filter(|(tau, _)| within.contains(tau));
    let mut corners: Vec<_> = fixed(0).into_iter().chain(inner).chain(fixed(1)).collect();
    corners.dedup_by(|next, kept| next.0 - kept.0 < CLOSEST_POINTS / 2.0 || unit(next.1 - kept.1).is_none());
    // Beyond the last point that is known, the rod goes straight on.
    for end in 0..2 {
        let (tau, point) = corners[end * (corners.len() - 1)];
        let (pose, missing) = (supports.poses.rotations()[end].tangent(), end as f64 - tau);
        let neighbour = corners.get(if end == 0 { 1 } else { corners.len().wrapping_sub(2) });
        let direction = neighbour.and_then(|other| unit((point - other.1) * (tau - other.0).signum())).unwrap_or(pose);
        if missing.abs() > CLOSEST_POINTS || (end == 1 && corners.len() == 1) {
            corners.insert(
                end * corners.len(),
                (end as f64, point + direction * if missing == 0.0 { 1.0 } else { missing }),
            );
        }
    }
    let sides: Vec<V3> = corners.array_windows().map(|[a, b]| b.1 - a.1).collect();
    let mut rough = Track { knots: vec![0.0], nodes: Vec::new() };
    sides.iter().for_each(|side| rough.knots.push(rough.knots[rough.knots.len() - 1] + side.norm()));
    for (k, corner) in corners.iter().enumerate() {
        // The slope of the parabola through three points.
        let [before, after] = [sides[k.saturating_sub(1)], sides[k.min(sides.len() - 1)]];
        let slope = unit(before * (after.norm() / before.norm()) + after * (before.norm() / after.norm()));
        let tangent = slope.unwrap_or_else(|| across(after));
        let end = [0, sides.len()].iter().position(|&knot| knot == k);
        rough.nodes.push([
            end.map_or(tangent, |end| supports.aim(end, supports.poses.rotations()[end], tangent).tangent()),
            corner.1,
        ]);
    }
    rough.evenly(INTERVALS)
}

impl<D: Discretisation> Workspace<D> {
    /// Puts the model and the track at a start, on a mesh that can hold it.
    pub(crate) fn start_at(&mut self, start: &Start) -> Result<(), Failure> {
        let Self { model, supports, contacts: Some(contacts), spare: [spacing, ..], .. } = self else { return Ok(()) };
        let Start { sketch, track, loaded } = start;
        supports.take(sketch);
        supports.conditions.pushes.clear();
        by_turning(track, spacing);
        grade(spacing, &track.knots, GRADING);
        jointed(model)?.fit_spaced(sketch, &supports.conditions, spacing)?;
        contacts.pressing.recall(&[]);
        (contacts.guard.separating, contacts.pressing.sight) = (true, 0.1);
        let (rod, factor) = (supports.rod.clone(), if *loaded { supports.conditions.load_factor } else { 0.0 });
        self.follow_mesh(track, |tau| sketch.tip_force + rod.at(tau, tau).load * factor, Some(sketch))?;
        Ok(())
    }
}
