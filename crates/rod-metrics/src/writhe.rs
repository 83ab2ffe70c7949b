//! The writhe of a centreline: Gauss's double integral, which for a polygon is a sum of solid angles.

use std::f64::consts::{PI, TAU};

use rod_core::nalgebra::Vector3;

use crate::survey::{MAX_TURN, Survey};

/// A side of the polygon ends once the tangent has turned by this many radians, or τ has grown by this much.
const SIDE_TURN: f64 = 0.15;
const SIDE_SPAN: f64 = 1.0 / 16.0;
/// The work grows with the square of this.
const MAX_POINTS: usize = 2000;
/// Strands that pass closer, in rod lengths, always count as passing on the same side. Otherwise rounding would decide
/// the writhe of a flat loop.
const TIE: f64 = 1e-5;

/// The writhe, in turns, of a centreline that advances along its chord everywhere. It can then be drawn straight
/// without a crossing, so Fuller's single integral holds.
pub(crate) fn advancing_writhe(survey: &Survey<'_>) -> Option<f64> {
    let [base, tip] = [survey.samples.first()?, survey.samples.last()?].map(|end| end.section.pose.translation.vector);
    let chord = (tip - base).try_normalize(0.0)?;
    let parts = survey.samples.iter().map(|sample| {
        let (chord, bending) = (sample.section.pose.inverse_transform_vector(&chord), sample.section.strain.yz());
        // The margin is for what the tangent does between samples.
        (chord.x > MAX_TURN / 2.0).then(|| sample.weight * chord.yz().dot(&bending) / (1.0 + chord.x))
    });
    Some(parts.sum::<Option<f64>>()? * survey.shape.length() / TAU)
}

/// Points along the centreline, in rod lengths from the base, unless it takes too many. Strands that rest on each
/// other are two `contact_radius` apart, so the sides then keep within half of one, and cross as the strands do.
pub(crate) fn polygon(survey: &Survey<'_>, contact_radius: Option<f64>) -> Option<Vec<Vector3<f64>>> {
    let (shape, origin) = (survey.shape, survey.shape.position(0.0).coords);
    let sag =
        Some(contact_radius.map_or(f64::INFINITY, |radius| radius / 2.0)).filter(|&sag| sag > TIE * shape.length())?;
    let (mut taus, mut sides) = (vec![0.0], 0.0);
    for [a, b] in survey.samples.array_windows() {
        let curvature = a.section.strain.yz().norm().max(b.section.strain.yz().norm());
        let per_metre = (curvature / SIDE_TURN).max((curvature / (8.0 * sag)).sqrt());
        let more = (b.tau - a.tau) * (per_metre * shape.length()).max(1.0 / SIDE_SPAN);
        if !(0.0..MAX_POINTS as f64).contains(&(sides + more)) {
            return None;
        }
        let corners = taus.len()..=(sides + more) as usize;
        taus.extend(corners.map(|corner| a.tau + (b.tau - a.tau) * (corner as f64 - sides) / more));
        sides += more;
    }
    // The last side takes what is left over, so that none is tiny.
    taus.pop();
    taus.push(1.0);
    let sections = shape.sections_at(&taus);
    Some(sections.iter().map(|section| (section.pose.translation.vector - origin) / shape.length()).collect())
}

/// In turns, without the share of the first side and the last about each other.
pub(crate) fn writhe(points: &[Vector3<f64>]) -> f64 {
    let sides: Vec<_> = points.array_windows::<2>().collect();
    let pairs = (0..sides.len()).flat_map(|i| (i + 2..sides.len() - usize::from(i == 0)).map(move |j| (i, j)));
    pairs.map(|(i, j)| solid_angle(sides[i], sides[j])).sum::<f64>() / (2.0 * PI)
}

/// Of the directions from one side to the other, as two triangles by the formula of Van Oosterom and Strackee.
fn solid_angle([p, p_next]: &[Vector3<f64>; 2], [q, q_next]: &[Vector3<f64>; 2]) -> f64 {
    let (normal, corners) = ((p_next - p).cross(&(q_next - q)), [p - q, p - q_next, p_next - q_next, p_next - q]);
    let volume = corners[0].dot(&normal) + TIE * normal.norm();
    let lengths = corners.map(|corner| corner.norm());
    let triangle = |[a, b, c]: [usize; 3]| {
        let term = |a: usize, b: usize, c: usize| corners[a].dot(&corners[b]) * lengths[c];
        2.0 * volume.atan2(lengths[a] * lengths[b] * lengths[c] + term(a, b, c) + term(b, c, a) + term(c, a, b))
    };
    if volume == 0.0 { 0.0 } else { triangle([0, 1, 2]) + triangle([0, 2, 3]) }
}
