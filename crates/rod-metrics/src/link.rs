//! Whether a rod shed turns between two steps.
//!
//! Extend the centreline by a ray along the tangent at each end, which stands for the clamp and its arm. The rod's
//! link is its twist plus the writhe of that curve, in turns. It changes by just as much as the ends turn against each
//! other about the line that joins them, unless the rod passes through itself or through a ray: then it jumps by two.
//! The rays may cross each other, so their writhe about each other is left out.
//!
//! Where the tip lies on the base's ray, as in a ring, the curve is closed by a straight line instead.

use std::f64::consts::TAU;

use rod_core::nalgebra::{Quaternion, UnitQuaternion, Vector3};
use rod_core::{Clamp, Pose, Rig, Shape, Step};

use crate::Warning;
use crate::survey::Survey;
use crate::writhe::{advancing_writhe, polygon, writhe};

/// In rod lengths. What lies beyond subtends too small an angle to change a count of turns.
const RAY: f64 = 1e3;
/// The tip is on the base's ray if it is this close, in rod lengths.
const ON_THE_RAY: f64 = 1e-4;
/// The ends of a ring point the same way, to within the angle with this cosine.
const ALIGNED: f64 = 0.7;
/// A move is halved until the ends turn by less than this many turns in each part, so that none goes uncounted.
const MAX_TURN: f64 = 0.1;
const LEAST_HALVINGS: u32 = 2;
const MOST_HALVINGS: u32 = 20;
/// A first look takes this many sections. Three slight turns, in radians, are too few for the rod to meet itself.
const GLANCE: usize = 16;
const SLIGHT_TURN: f64 = 0.8;

/// [`Warning::LostTwist`], if a rod that went from one step's shape to the next did not keep the turns that its
/// supports put in. Its work grows with the square of the rod's total bending.
///
/// An end that swivels holds no twist. There is no warning either where the turns cannot be counted: for a rod that is
/// coiled some fifty times, or a move that takes one end through the line behind the other's support.
#[doc(hidden)]
pub fn lost_twist(rig: &Rig, before: (&Step, &Shape), after: (&Step, &Shape)) -> Option<Warning> {
    let swivels = rig.support(Clamp::Base).swivels() || rig.support(Clamp::Tip).swivels();
    if swivels || ((after.0.twist() - before.0.twist()).abs() < SLIGHT_TURN && stays_clear([before.1, after.1])) {
        return None;
    }
    let closed = is_ring(before.1) && is_ring(after.1);
    let twist = |share: f64| share * (after.0.twist() - before.0.twist()) / TAU;
    let [base, tip] = [Clamp::Base, Clamp::Tip].map(|end| end_between(before, after, end));
    // Twist can be many turns, and is known without following it.
    let others = |share| Some(turns_between(&[base(share), tip(share)], closed)? - twist(share));
    let imposed = twist(1.0) + change(&others, [(0.0, others(0.0)?), (1.0, others(1.0)?)], 0)?;
    let lost = link(rig, before.1, closed)? + imposed - link(rig, after.1, closed)?;
    // One turn is no crossing: it is a half turn of a support that the solver took the other way round.
    let turns = lost.abs().round() as usize / 2 * 2;
    (turns > 0).then_some(Warning::LostTwist { turns, self_contact: rig.self_contact() })
}

/// Whether a shape is so like another, and so far from itself and its rays, that nothing can have crossed between them.
fn stays_clear(shapes: [&Shape; 2]) -> bool {
    let [old, new] = shapes.map(|shape| Vec::from_iter(shape.samples(GLANCE).map(|(_, section)| section.pose)));
    let turn = |a: &Pose, b: &Pose| {
        (a.rotation.coords - b.rotation.coords).norm().min((a.rotation.coords + b.rotation.coords).norm()) * 2.0
    };
    let offset = |a: &Pose, b: &Pose| b.translation.vector - a.translation.vector;
    let mut neighbours = old.iter().zip(&new).chain(new.iter().zip(&new[1..]));
    let moved = old.iter().zip(&new).map(|(a, b)| offset(a, b).norm()).fold(0.0, f64::max);
    let reach = new.array_windows().map(|[a, b]| offset(a, b).norm()).fold(0.0, f64::max) * 1.1 + 2.0 * moved;
    let clears_ray = |(end, outward): (usize, f64)| {
        let (ray, swing) = (new[end].rotation * Vector3::x() * outward, turn(&old[end], &new[end]));
        let mut others = (0..GLANCE).filter(|i| i.abs_diff(end) > 1).map(|i| offset(&new[end], &new[i]));
        others.all(|place| (place - ray * ray.dot(&place).max(0.0)).norm() > reach + swing * place.norm())
    };
    neighbours.all(|(a, b)| turn(a, b) < SLIGHT_TURN)
        && (3..GLANCE).all(|i| new[..i - 2].iter().all(|other| offset(other, &new[i]).norm_squared() > reach * reach))
        && [(0, -1.0), (GLANCE - 1, 1.0)].into_iter().all(clears_ray)
}

fn is_ring(shape: &Shape) -> bool {
    let tip = shape.at(0.0).pose.inv_mul(&shape.at(1.0).pose);
    let place = tip.translation.vector / shape.length();
    place.x < ON_THE_RAY && place.yz().norm() < ON_THE_RAY && (tip.rotation * Vector3::x()).x > ALIGNED
}

/// An end's pose at a share of the way. What its support does not hold is taken to move evenly too.
fn end_between(before: (&Step, &Shape), after: (&Step, &Shape), end: Clamp) -> impl Fn(f64) -> Pose + use<> {
    let [a, b] = [before, after].map(|(step, shape)| {
        let (given, found) = (step.pose(end).rotation, shape.at(if end == Clamp::Base { 0.0 } else { 1.0 }).pose);
        let twist = Vector3::x() * if end == Clamp::Base { 0.0 } else { step.twist() };
        (given * UnitQuaternion::new(-twist), twist, given.inverse() * found.rotation, found.translation.vector)
    });
    let [swing, give] = [(a.0, b.0), (a.2, b.2)].map(|(from, to)| (from.inverse() * to).scaled_axis());
    move |share| {
        let [swing, twist, give] = [swing * share, a.1.lerp(&b.1, share), give * share].map(UnitQuaternion::new);
        Pose::from_parts(a.3.lerp(&b.3, share).into(), a.0 * swing * twist * a.2 * give)
    }
}

/// How far the tip is turned against the base once both are swung onto the line between them. The quaternions' signs
/// make this known but for a multiple of two turns.
fn turns_between([base, tip]: &[Pose; 2], closed: bool) -> Option<f64> {
    let tangent = |pose: &Pose| pose.rotation * Vector3::x();
    let line =
        if closed { tangent(base) } else { (tip.translation.vector - base.translation.vector).try_normalize(0.0)? };
    let swung =
        |pose| Quaternion::from_parts(1.0 + tangent(pose).dot(&line), tangent(pose).cross(&line)) * *pose.rotation;
    let turn = swung(base).conjugate() * swung(tip);
    (turn.norm() > 1e-12).then(|| 2.0 * turn.i.atan2(turn.w) / TAU)
}

/// The change of a continuous count of turns that is known but for a multiple of two, between two shares of
/// the way with the count at each.
fn change(turns: &impl Fn(f64) -> Option<f64>, [from, to]: [(f64, f64); 2], halvings: u32) -> Option<f64> {
    if halvings >= LEAST_HALVINGS {
        let least = nearest(to.1 - from.1, 0.0);
        if least.abs() < MAX_TURN || halvings == MOST_HALVINGS {
            return (least.abs() < MAX_TURN).then_some(least);
        }
    }
    let share = from.0.midpoint(to.0);
    let middle = (share, turns(share)?);
    Some(change(turns, [from, middle], halvings + 1)? + change(turns, [middle, to], halvings + 1)?)
}

/// The ends give the link exactly but for a multiple of two, so twist and writhe need only be rough.
fn link(rig: &Rig, shape: &Shape, closed: bool) -> Option<f64> {
    let (survey, length) = (Survey::new(rig, shape), shape.length());
    let twist: f64 = survey.samples.iter().map(|sample| sample.weight * sample.section.strain.x).sum();
    let ends = [0.0, 1.0].map(|tau| shape.at(tau).pose);
    let writhe = advancing_writhe(&survey).or_else(|| {
        let mut points = polygon(&survey, rig.contact_radius().filter(|_| rig.self_contact()))?;
        if closed {
            points.push(points[0]);
        } else {
            points.insert(0, points[0] - ends[0].rotation * Vector3::x() * RAY);
            points.push(points[points.len() - 1] + ends[1].rotation * Vector3::x() * RAY);
        }
        Some(writhe(&points))
    })?;
    // The tangent of a ring goes round once, which turns the quaternion as a turn of twist does.
    Some(nearest(turns_between(&ends, closed)? + f64::from(closed), twist * length / TAU + writhe))
}

/// `turns` plus the multiple of two that brings it nearest to `target`.
fn nearest(turns: f64, target: f64) -> f64 {
    turns + 2.0 * ((target - turns) / 2.0).round()
}
