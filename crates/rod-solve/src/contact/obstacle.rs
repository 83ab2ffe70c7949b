//! How far a point is from an obstacle.

use rod_core::Outline;
use rod_lanes::{M3, V3};

use crate::rotation::{across, unit};

/// The distance from a surface, which is negative inside, and its derivatives.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Distance {
    pub value: f64,
    pub normal: V3,
    /// The surface of equal distance has the first curvature along this vector, unless that is zero, and else the second.
    axis: V3,
    curvatures: [f64; 2],
}

impl Distance {
    /// From a point, or from a line along `axis`, that is at `-offset`. A point right on it is sent across `tangent`.
    pub(crate) fn from_core(offset: V3, axis: V3, tangent: V3) -> Self {
        let value = offset.norm();
        let aside = || unit(axis.cross(tangent)).unwrap_or_else(|| across(tangent));
        Self { value, normal: unit(offset).unwrap_or_else(aside), axis, curvatures: [0.0, value.max(1e-9).recip()] }
    }

    pub(crate) fn less(self, radius: f64) -> Self {
        Self { value: self.value - radius, ..self }
    }

    /// The second derivative.
    pub(crate) fn hessian(&self) -> M3 {
        let [along, across] = self.curvatures;
        (M3::scalar(1.0) - M3::outer(self.normal, self.normal)).scale(across)
            + M3::outer(self.axis, self.axis * (along - across))
    }
}

/// An [`Outline`] without units. A sphere is a capsule of no length.
#[derive(Clone, Debug)]
pub(crate) enum Obstacle {
    Plane { point: V3, normal: V3 },
    Capsule { ends: [V3; 2], radius: f64 },
    Channel(Channel),
}

#[derive(Clone, Debug)]
pub(crate) struct Channel {
    pub points: Vec<V3>,
    /// The length of the axis up to each.
    lengths: Vec<f64>,
    pub radius: f64,
}

impl Obstacle {
    /// For a rod of this length, unless the outline is of an unknown kind.
    pub(crate) fn new(outline: &Outline, length: f64) -> Option<Self> {
        let scaled = |point: &nalgebra::Point3<f64>| V3::from(point.coords / length);
        Some(match outline {
            Outline::Plane { point, normal, .. } => Self::Plane { point: scaled(point), normal: (*normal).into() },
            Outline::Sphere { centre, radius, .. } => {
                Self::Capsule { ends: [scaled(centre); 2], radius: radius / length }
            }
            Outline::Capsule { ends, radius, .. } => {
                Self::Capsule { ends: ends.each_ref().map(scaled), radius: radius / length }
            }
            Outline::Channel { points, radius, .. } => {
                let (points, mut lengths): (Vec<V3>, _) = (points.iter().map(scaled).collect(), vec![0.0]);
                points.array_windows().for_each(|&[a, b]| lengths.push(lengths[lengths.len() - 1] + (b - a).norm()));
                Self::Channel(Channel { points, lengths, radius: radius / length })
            }
            _ => return None,
        })
    }

    pub(crate) fn channel(&self) -> Option<&Channel> {
        if let Self::Channel(channel) = self { Some(channel) } else { None }
    }

    /// How deep under the surface a point is on neither side.
    pub(crate) fn depth(&self) -> f64 {
        match self {
            Self::Plane { .. } => f64::INFINITY,
            Self::Capsule { radius, .. } => *radius,
            Self::Channel(_) => 0.0,
        }
    }

    /// Of a point of the rod with this tangent. `side` is where on a channel's axis to start looking, and is updated.
    pub(crate) fn distance(&self, at: V3, tangent: V3, side: &mut usize) -> Distance {
        match self {
            Self::Plane { point, normal } => {
                Distance { value: normal.dot(at - *point), normal: *normal, ..Distance::default() }
            }
            Self::Capsule { ends, radius } => {
                let (offset, axis) = from_segment(*ends, at);
                Distance::from_core(offset, axis, tangent).less(*radius)
            }
            Self::Channel(channel) => channel.distance(at, tangent, side),
        }
    }
}

impl Channel {
    /// The side of the axis that is nearest to a point.
    pub(crate) fn nearest_side(&self, at: V3, start: usize) -> usize {
        let sides = self.points.len() - 1;
        let from = |side: usize| from_segment([self.points[side], self.points[side + 1]], at).0.norm();
        let (mut best, mut side) = (start.min(sides - 1), 0);
        let mut least = from(best);
        while side < sides {
            let distance = from(side);
            if distance < least {
                (best, least) = (side, distance);
            }
            // The axis can come no nearer than by its own length.
            let clear = self.lengths[side + 1] + (distance - least);
            side += 1 + self.lengths[side + 2..].partition_point(|&length| length < clear);
        }
        best
    }

    /// The side of the axis that a point is inside of, or else that of the open end that it is most nearly in front of.
    pub(crate) fn entry(&self, at: V3) -> Option<usize> {
        let nearest = self.nearest_side(at, 0);
        if self.axis_distance(at, V3::AXES[0], nearest).value <= self.radius {
            return Some(nearest);
        }
        let aside = |side: usize| self.beyond(at, side).map(|(offset, outward)| (offset.cross(outward).norm(), side));
        let mouths = [0, self.points.len() - 2].into_iter().filter_map(aside);
        mouths.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, side)| side)
    }

    /// The corners of the axis from a point on: toward a goal and no further, or else in the sense of `heading`. It joins
    /// and leaves the axis at a slant.
    pub(crate) fn way(&self, from: V3, heading: V3, goal: Option<V3>) -> Vec<V3> {
        let whole = self.lengths[self.lengths.len() - 1];
        let nearest = |at: V3| {
            let side = self.entry(at).unwrap_or_else(|| self.nearest_side(at, 0));
            let (first, axis) = (self.points[side], self.points[side + 1] - self.points[side]);
            (
                self.lengths[side] + (at - first).dot(axis).clamp(0.0, axis.dot(axis)) / axis.norm(),
                axis,
                self.beyond(at, side).is_none(),
            )
        };
        let (start, axis, inside) = nearest(from);
        let onward = if inside { axis.dot(heading) >= 0.0 } else { start < whole / 2.0 };
        let (end, _, ends_inside) = goal.map_or((if onward { whole } else { 0.0 }, axis, false), nearest);
        let slant = |inside: bool| {
            if inside { (3.0 * self.radius).min((end - start).abs() / 3.0).copysign(end - start) } else { 0.0 }
        };
        let (start, end) = (start + slant(inside), end - slant(ends_inside));
        let mut places: Vec<f64> =
            self.lengths.iter().copied().filter(|&at| start.min(end) < at && at < start.max(end)).collect();
        if end < start {
            places.reverse();
        }
        let point = |at: f64| {
            let side = rod_numeric::interval(&self.lengths, at);
            let share = (at - self.lengths[side]) / (self.lengths[side + 1] - self.lengths[side]);
            self.points[side] + (self.points[side + 1] - self.points[side]) * share
        };
        [start].into_iter().chain(places).chain([end]).map(point).collect()
    }

    /// How far a point is beyond the open end that is nearest to it, if it is, and the axis's direction there.
    pub(crate) fn beyond(&self, at: V3, side: usize) -> Option<(V3, V3)> {
        let last = self.points.len() - 1;
        let ends = [(side == 0).then_some([1, 0]), (side + 1 == last).then_some([last - 1, last])];
        ends.into_iter().flatten().find_map(|[inner, end]| {
            let (outward, offset) = (self.points[end] - self.points[inner], at - self.points[end]);
            (offset.dot(outward) > 0.0).then(|| (offset, outward * outward.norm().recip()))
        })
    }

    /// The distance from the axis's side.
    pub(crate) fn axis_distance(&self, at: V3, tangent: V3, side: usize) -> Distance {
        let (offset, axis) = from_segment([self.points[side], self.points[side + 1]], at);
        Distance::from_core(offset, axis, tangent)
    }

    /// The distance from the wall, on either side of it, or from the rim of an open end.
    fn distance(&self, at: V3, tangent: V3, side: &mut usize) -> Distance {
        *side = self.nearest_side(at, *side);
        if let Some((offset, outward)) = self.beyond(at, *side) {
            let radial = offset - outward * outward.dot(offset);
            let (from_axis, radial) = (radial.norm(), unit(radial).unwrap_or_else(|| across(outward)));
            let mut rim = Distance::from_core(offset - radial * self.radius, outward.cross(radial), tangent);
            rim.curvatures[0] = rim.normal.dot(radial) / from_axis.max(1e-9);
            return rim;
        }
        let outside = self.axis_distance(at, tangent, *side).less(self.radius);
        let Distance { value, normal, axis, curvatures } = outside;
        if value > 0.0 {
            outside
        } else {
            Distance { value: -value, normal: -normal, axis, curvatures: curvatures.map(|c| -c) }
        }
    }
}

/// The offset of a point from the nearest one of a segment, and the segment's direction unless that one is an end.
fn from_segment([from, to]: [V3; 2], at: V3) -> (V3, V3) {
    let (axis, offset) = (to - from, at - from);
    let (along, square) = (offset.dot(axis), axis.dot(axis));
    if along <= 0.0 {
        (offset, V3::ZERO)
    } else if along >= square {
        (at - to, V3::ZERO)
    } else {
        (offset - axis * (along / square), axis * square.sqrt().recip())
    }
}
