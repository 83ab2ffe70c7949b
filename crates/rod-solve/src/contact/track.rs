//! The centreline as obstacles see it: the cubic spline through a position and a tangent at each knot.

use std::f64::consts::{PI, TAU};

use rod_lanes::V3;
use rod_numeric::interval;

use crate::rotation::{across, unit};
use crate::slices::copy;

/// A place on the track.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place {
    pub tau: f64,
    pub interval: usize,
    /// ξ, from 0 to 1 along the interval, and the interval's length h.
    pub share: f64,
    pub length: f64,
}

impl Place {
    /// What the position and its derivative by τ take of the tangent and the position at the interval's start, and of
    /// those at its end.
    pub(crate) fn weights(&self) -> [[f64; 4]; 2] {
        let (x, y, h) = (self.share, 1.0 - self.share, self.length);
        let rise = 6.0 * x * y / h;
        [
            [h * x * y * y, y * y * (1.0 + 2.0 * x), -h * x * x * y, x * x * (1.0 + 2.0 * y)],
            [y * (y - 2.0 * x), -rise, x * (x - 2.0 * y), rise],
        ]
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Track {
    pub knots: Vec<f64>,
    /// The tangent and the position at each, in the world's axes and from its origin.
    pub nodes: Vec<[V3; 2]>,
}

impl Track {
    pub(crate) fn intervals(&self) -> usize {
        self.knots.len() - 1
    }

    pub(crate) fn position(&self, knot: usize) -> V3 {
        self.nodes[knot][1]
    }

    pub(crate) fn within(&self, interval: usize, share: f64) -> Place {
        let length = self.knots[interval + 1] - self.knots[interval];
        Place { tau: self.knots[interval] + share * length, interval, share, length }
    }

    pub(crate) fn knot(&self, knot: usize) -> Place {
        if knot < self.intervals() { self.within(knot, 0.0) } else { self.within(knot - 1, 1.0) }
    }

    pub(crate) fn place(&self, tau: f64) -> Place {
        self.place_from(interval(&self.knots, tau), tau)
    }

    /// The place at `tau`, which is in or near the given interval.
    pub(crate) fn place_from(&self, mut interval: usize, tau: f64) -> Place {
        while interval > 0 && tau < self.knots[interval] {
            interval -= 1;
        }
        while interval + 1 < self.intervals() && tau >= self.knots[interval + 1] {
            interval += 1;
        }
        let length = self.knots[interval + 1] - self.knots[interval];
        Place { tau, interval, share: (tau - self.knots[interval]) / length, length }
    }

    /// The four vectors that [`Place::weights`] weigh.
    pub(crate) fn ends(&self, interval: usize) -> [V3; 4] {
        let [[a, b], [c, d]] = [self.nodes[interval], self.nodes[interval + 1]];
        [a, b, c, d]
    }

    /// r and r′.
    pub(crate) fn at(&self, place: Place) -> [V3; 2] {
        let [first, start, last, end] = self.ends(place.interval);
        let [position, slope] = place.weights().map(|w| first * w[0] + last * w[2] + (end - start) * w[3]);
        [start + position, slope]
    }

    /// r″.
    pub(crate) fn bend(&self, Place { interval, share: x, length: h, .. }: Place) -> V3 {
        let [first, start, last, end] = self.ends(interval);
        (first * (6.0 * x - 4.0) + last * (6.0 * x - 2.0) + (end - start) * ((6.0 - 12.0 * x) / h)) * h.recip()
    }

    /// A bound on the length of an interval.
    pub(crate) fn extent(&self, interval: usize) -> f64 {
        let ([first, start, last, end], third) = (self.ends(interval), self.within(interval, 0.0).length / 3.0);
        (first.norm() + last.norm()) * third + (end - start - (first + last) * third).norm()
    }

    /// About the angle by which the tangent turns along an interval.
    pub(crate) fn turning(&self, interval: usize) -> f64 {
        let [first, start, last, end] = self.ends(interval);
        let chord = (end - start) * (first.norm() / (end - start).norm());
        ((chord - first).norm() + (last - chord).norm()) / first.norm()
    }

    /// Becomes another track on other knots.
    pub(crate) fn resample(&mut self, other: &Self, knots: &[f64]) {
        copy(&mut self.knots, knots);
        self.nodes.clear();
        self.nodes.extend(knots.iter().map(|&tau| other.at(other.place(tau))).map(|[r, slope]| [slope, r]));
    }

    /// Becomes the track at a share of the way between two that have the same knots.
    pub(crate) fn blend(&mut self, from: &Self, to: &Self, share: f64) {
        copy(&mut self.knots, &from.knots);
        self.nodes.clear();
        let between = |(a, b): (&[V3; 2], &[V3; 2])| [0, 1].map(|k| a[k] + (b[k] - a[k]) * share);
        self.nodes.extend(from.nodes.iter().zip(&to.nodes).map(between));
    }
}

impl Track {
    /// The same curve, with τ from 0 to 1 in proportion to its length.
    pub(super) fn evenly(&self, intervals: usize) -> Self {
        let samples = (0..8 * self.intervals().max(intervals)).map(|k| k as f64);
        let (whole, count) = (self.knots[self.intervals()], samples.len() as f64);
        let mut lengths = vec![0.0];
        for k in samples {
            let speed = self.at(self.place(whole * (k + 0.5) / count))[1].norm();
            lengths.push(lengths[lengths.len() - 1] + speed * whole / count);
        }
        let (total, knots) = (lengths[lengths.len() - 1], (0..=intervals).map(|k| k as f64 / intervals as f64));
        let node = |tau: f64| {
            let k = interval(&lengths, tau * total);
            let share = (tau * total - lengths[k]) / (lengths[k + 1] - lengths[k]);
            let [position, tangent] = self.at(self.place(whole * (k as f64 + share) / count));
            [tangent * (total / tangent.norm().max(1e-300)), position]
        };
        Self { knots: knots.clone().collect(), nodes: knots.map(node).collect() }
    }

    /// Winds an even track round itself, at this distance and by this many radians. Its ends stay as they are.
    pub(super) fn coil(&mut self, radius: f64, angle: f64) {
        let (mut outward, ramp) = (across(self.nodes[0][0]), (PI / angle).min(0.5));
        for ([tangent, position], &tau) in self.nodes.iter_mut().zip(&self.knots) {
            let Some(along) = unit(*tangent) else { continue };
            outward = unit(outward - along * along.dot(outward)).unwrap_or(outward);
            let ((sin, cos), x) = ((angle * tau).sin_cos(), (tau.min(1.0 - tau) / ramp).min(1.0));
            let (radial, size) = (outward * cos + along.cross(outward) * sin, radius * x * x * (3.0 - 2.0 * x));
            let widening = (6.0 * radius * x * (1.0 - x) / ramp).copysign(0.5 - tau);
            *position += radial * size;
            *tangent += radial * widening + along.cross(radial) * (size * angle);
        }
    }

    /// Gauss's integral, in turns, by the midpoint rule.
    pub(super) fn writhe(&self) -> f64 {
        let sides: Vec<_> = self.nodes.array_windows().map(|[a, b]| (b[1] - a[1], (a[1] + b[1]) * 0.5)).collect();
        let pairs = sides.iter().enumerate().flat_map(|(i, a)| sides[..i].iter().map(move |b| (a, b)));
        let term = |(a, b): (&(V3, V3), &(V3, V3))| {
            // Strands that are nearer than a side is long would count for far too much.
            let apart = (a.1 - b.1).norm().max(a.0.norm() / 2.0);
            a.0.cross(b.0).dot(a.1 - b.1) / apart.powi(3)
        };
        pairs.map(term).sum::<f64>() / TAU
    }
}
