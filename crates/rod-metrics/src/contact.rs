//! Where a rod passes through itself.
//!
//! Two places are in contact if they are closer than the rod is thick and the rod turns back between them; without
//! that they are only neighbours. Each arc between samples lies within a known distance of its chord, so a pair of
//! arcs is either settled by its chords or halved.

use std::f64::consts::PI;

use rod_core::nalgebra::Vector3;
use rod_core::{Rod, Section};

use crate::survey::Survey;

/// The least turning of the tangent between two places in contact: half a turn, less a margin for the sampling.
const TURNING_BACK: f64 = 0.9 * PI;
/// The thickness, in rod lengths, of a rod whose outline is not known.
const NOMINAL_THICKNESS: f64 = 1e-4;
/// Distances are resolved to this share of the thickness.
const RESOLUTION: f64 = 0.01;

#[derive(Clone, Copy)]
struct Place {
    tau: f64,
    point: Vector3<f64>,
    /// The derivative of the point by τ.
    velocity: Vector3<f64>,
}

type Arc = [Place; 2];

struct Search<'a> {
    rod: &'a Rod,
    survey: &'a Survey<'a>,
}

/// The τ of both places of the first contact, counted from the base.
pub(crate) fn first_contact(rod: &Rod, survey: &Survey<'_>) -> Option<[f64; 2]> {
    let search = Search { rod, survey };
    let places: Vec<_> = survey.samples.iter().map(|sample| search.place(sample.tau, &sample.section)).collect();
    let turned = running_sum(places.array_windows().map(|[a, b]| a.velocity.angle(&b.velocity)));
    let total = turned[turned.len() - 1];
    if total < TURNING_BACK {
        return None;
    }
    let spans: Vec<_> = places.array_windows().map(|&[a, b]| (b.point - a.point).norm() + slack([a, b])).collect();
    let travelled = running_sum(spans.iter().copied());
    let thickest = rod.stations().map(|(at, s)| s.thickness().unwrap_or(search.thickness(at))).fold(0.0, f64::max);
    let corner = search.joint(&places[0], &places[places.len() - 1]);
    for i in 0..spans.len() {
        let mut j = (i + 2).max(turned.partition_point(|&angle| angle < turned[i] + TURNING_BACK) - 1);
        // Across the joint of a closed ring, places are neighbours as they are along the rod.
        let apart = |j: usize| corner.is_none_or(|corner| total - turned[j] + corner + turned[i + 1] >= TURNING_BACK);
        while j < spans.len() && apart(j) {
            let clear = (places[j].point - places[i].point).norm() - spans[i] - thickest;
            if clear <= spans[j]
                && let Some(contact) = search.between([places[i], places[i + 1]], [places[j], places[j + 1]])
            {
                return Some(contact);
            }
            // The rod cannot come back sooner than it travels the clear distance.
            j = (j + 1).max(travelled.partition_point(|&way| way < travelled[j] + clear).saturating_sub(1));
        }
    }
    None
}

impl Search<'_> {
    fn place(&self, tau: f64, section: &Section) -> Place {
        let velocity = section.pose.rotation * section.strain.fixed_rows::<3>(3).into_owned() * self.rod.length();
        Place { tau, point: section.pose.translation.vector, velocity }
    }

    fn thickness(&self, arc_length: f64) -> f64 {
        self.rod.section_at(arc_length).thickness().unwrap_or(NOMINAL_THICKNESS * self.rod.length())
    }

    /// The distance between two places' centres at which they touch.
    fn reach(&self, taus: [f64; 2]) -> f64 {
        taus.iter().map(|tau| self.thickness(tau * self.rod.length()) / 2.0).sum()
    }

    /// The angle at which the two ends meet face to face, if they do.
    fn joint(&self, base: &Place, tip: &Place) -> Option<f64> {
        let (gap, reach) = (tip.point - base.point, self.reach([0.0, 1.0]));
        let overlap = gap.dot(&base.velocity.normalize());
        (gap.norm() < reach && overlap < 0.1 * reach).then(|| tip.velocity.angle(&base.velocity))
    }

    fn between(&self, first: Arc, second: Arc) -> Option<[f64; 2]> {
        let (distance, [s, t]) = closest(first, second);
        let along = |[a, b]: Arc, share: f64| a.tau + share * (b.tau - a.tau);
        let taus = [along(first, s), along(second, t)];
        let (reach, slacks) = (self.reach(taus), [slack(first), slack(second)]);
        let doubt = slacks[0] + slacks[1];
        let [a, b] = if slacks[0] > slacks[1] { first } else { second };
        if distance - doubt >= reach {
            return None;
        }
        if doubt > RESOLUTION * reach && b.tau - a.tau > 1e-6 {
            let tau = a.tau.midpoint(b.tau);
            let middle = self.place(tau, &self.survey.shape.at(tau));
            return [[a, middle], [middle, b]].into_iter().find_map(|half| {
                if slacks[0] > slacks[1] { self.between(half, second) } else { self.between(first, half) }
            });
        }
        (distance < reach).then_some(taus)
    }
}

/// How far an arc can stray from its chord: a third, where a cubic would need a quarter.
fn slack([a, b]: Arc) -> f64 {
    let lean = |end: Place| (end.velocity * (b.tau - a.tau) - (b.point - a.point)).norm();
    lean(a).max(lean(b)) / 3.0
}

/// The least distance between two chords, and the share of each at which it lies.
fn closest([a, b]: Arc, [c, d]: Arc) -> (f64, [f64; 2]) {
    let (u, v, w) = (b.point - a.point, d.point - c.point, a.point - c.point);
    let share = |along: f64, size: f64| if size > 0.0 { (along / size).clamp(0.0, 1.0) } else { 0.0 };
    let normal = u.cross(&v);
    let s = share(v.cross(&w).dot(&normal), normal.norm_squared());
    let t = share((w + s * u).dot(&v), v.norm_squared());
    let s = share((t * v - w).dot(&u), u.norm_squared());
    ((w + s * u - t * v).norm(), [s, t])
}

fn running_sum(steps: impl Iterator<Item = f64>) -> Vec<f64> {
    let add = |sum: &mut f64, step| {
        *sum += step;
        Some(*sum)
    };
    [0.0].into_iter().chain(steps).scan(0.0, add).collect()
}
