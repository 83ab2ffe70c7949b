//! The polynomials that describe the shape of eight intervals, and their values.

use std::slice::from_ref;

use rod_lanes::{LANES, Lanes, M3, Pack, Quat, Real, Simd, V3};

use crate::intervals::{Intervals, gap};
use crate::polynomial::INTEGRAL;
use crate::series::Setting;
use crate::tendons::law::Pair;

/// All that the sections of eight intervals follow from.
pub(super) struct Polynomials<'a> {
    rotation: &'a [M3<Pack>],
    /// The terms of M, v, the load, c, C and κ̄, and then the push and the span, as one term each.
    vectors: [&'a [V3<Pack>]; 8],
    half: &'a Pack,
    middle: &'a Quat<Pack>,
    origin: V3,
}

/// A copy of [`Polynomials`], which leaves out the stiffnesses and the terms that are not in use.
pub(super) struct Copied {
    rotation: Vec<M3<Pack>>,
    vectors: Vec<V3<Pack>>,
    counts: [usize; 8],
    half: Pack,
    middle: Quat<Pack>,
    origin: V3,
}

/// Eight sections.
pub(super) struct Values {
    pub rotation: Quat<Pack>,
    /// From the interval's start.
    pub position: V3<Pack>,
    pub wrench: Pair<Pack>,
    pub compliance: Pair<Pack>,
    /// As it would be without tendons.
    pub strain: Pair<Pack>,
}

impl Intervals {
    pub(super) fn polynomials(&self) -> Polynomials<'_> {
        let Self { rod, series, middle, origin, span, .. } = self;
        let terms = series.terms.max(1);
        let [moment, velocity] = [&series.moment, &series.velocity].map(|all| &all[..terms]);
        let [angular, linear] = [&rod.angular, &rod.linear].map(|all| &all[..rod.compliance_terms]);
        let load = &rod.load[..rod.load_terms];
        let vectors = [moment, velocity, load, angular, linear, &rod.rest, from_ref(&rod.push), from_ref(span)];
        Polynomials { rotation: &series.rotation[..terms], vectors, half: &rod.half, middle, origin: *origin }
    }
}

impl Copied {
    pub(super) fn polynomials(&self) -> Polynomials<'_> {
        let Self { rotation, vectors, counts, half, middle, origin } = self;
        let mut rest = &vectors[..];
        let vectors = counts.map(|count| rest.split_off(..count).expect("they were counted when copied"));
        Polynomials { rotation, vectors, half, middle, origin: *origin }
    }
}

impl Polynomials<'_> {
    pub(super) fn copied(&self) -> Copied {
        let Self { rotation, vectors, half: &half, middle: &middle, origin } = *self;
        let counts = vectors.map(<[_]>::len);
        Copied { rotation: rotation.to_vec(), vectors: vectors.concat(), counts, half, middle, origin }
    }

    /// The position where each interval starts.
    pub(super) fn starts(&self) -> [V3; LANES] {
        let ([.., span], mut starts) = (self.vectors, [self.origin; LANES]);
        for lane in 1..LANES {
            starts[lane] = starts[lane - 1] + span[0].lane(lane - 1);
        }
        starts
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    pub(super) fn at<S: Simd>(&self, simd: S, setting: &Setting, sigma: Lanes<S>) -> Values {
        let [moment, velocity, load, angular, linear, rest, push, _] = self.vectors;
        let zero = V3::ZERO.splat(simd);
        let mut rotation = M3([zero; 3]);
        for column in 0..3 {
            for term in self.rotation.iter().rev() {
                rotation[column] = rotation[column].mul_add(sigma, term[column].load(simd));
            }
        }
        // An interval turns by much less than half a turn, so the quaternion from its middle is well conditioned.
        let (turn, trace) = gap(self.rotation[0].load(simd), rotation);
        let rotation = (Quat { w: (trace + 1.0) * 0.5, v: turn } * self.middle.load(simd)).normalised();
        // ∫ v from −1, by long division over σ + 1, so that an interval's start has no rounding error.
        let (mut quotient, mut term) = (zero, zero);
        for k in (0..velocity.len()).rev() {
            term = velocity[k].load(simd).mul_add(sigma.constant(INTEGRAL[k]), -term);
            quotient = quotient.mul_add(sigma, term);
        }
        let moment = sum(simd, moment, sigma);
        let force =
            setting.tip_force.splat(simd) + push[0].load(simd) + sum(simd, load, sigma).scale(setting.load_factor);
        let (angular, linear) = (sum(simd, angular, sigma), sum(simd, linear, sigma));
        let curvature = sum(simd, rest, sigma) + angular.times(rotation.conjugate().rotate(moment));
        Values {
            rotation: rotation.pack(),
            position: (quotient * ((sigma + 1.0) * self.half.load(simd))).pack(),
            wrench: [moment.pack(), force.pack()],
            compliance: [angular.pack(), linear.pack()],
            strain: [curvature.pack(), linear.times(rotation.conjugate().rotate(force)).pack()],
        }
    }
}

#[cfg_attr(not(unoptimised), inline(always))]
fn sum<S: Simd>(simd: S, terms: &[V3<Pack>], sigma: Lanes<S>) -> V3<Lanes<S>> {
    let mut sum = V3::ZERO.splat(simd);
    for term in terms.iter().rev() {
        sum = sum.mul_add(sigma, term.load(simd));
    }
    sum
}
