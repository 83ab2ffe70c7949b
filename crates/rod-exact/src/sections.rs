//! Sections from the intervals' series: one at a time from the solver, or many from a copy that is laid out for it.
//!
//! The solver keeps a number of eight intervals together. A section needs all numbers of one interval, so the copy
//! keeps those together, and vector instructions sum its polynomials side by side.

use std::array::from_fn;

use rod_lanes::{LANES, M3, Quat, V3};
use rod_solve::{ScaledRod, ScaledSection};

use crate::intervals::{Intervals, gap};
use crate::polynomial::{INTEGRAL, locate};
use crate::series::Setting;
use crate::shooting::Shooting;
use crate::tendons::law;

/// R, M, and the way from the interval's start over σ + 1. The last number makes the count even.
type OfState = [f64; 16];
/// n, c, C and κ̄.
type OfRod = [f64; 12];

/// What a section needs of its interval besides the polynomials.
struct Interval {
    /// τ and R in the middle, and that R as a quaternion.
    middle: (f64, M3, Quat),
    /// The position at σ = −1.
    start: V3,
}

impl Shooting {
    pub(crate) fn one_section(&self, tau: f64) -> ScaledSection {
        let (index, sigma) = locate(&self.knots, tau);
        let (pack, lane) = (&self.packs[index / LANES], index % LANES);
        let values = (sum(pack.state_terms(lane), sigma), sum(pack.rod_terms(&self.setting, lane), sigma));
        self.interval(index).section(&self.rod, &self.tensions, [tau, sigma], &values)
    }

    pub(crate) fn copy_sections(&self) -> impl Fn(f64) -> ScaledSection + use<> {
        let mut of_state = Vec::with_capacity(self.packs.iter().map(|pack| LANES * pack.series.terms).sum());
        let mut of_rod = Vec::with_capacity(self.packs.iter().map(|pack| LANES * pack.rod.terms()).sum());
        let copy = |index: usize| {
            let (pack, lane, first) = (&self.packs[index / LANES], index % LANES, [of_state.len(), of_rod.len()]);
            of_state.extend(pack.state_terms(lane));
            of_rod.extend(pack.rod_terms(&self.setting, lane));
            (self.interval(index), first[0]..of_state.len(), first[1]..of_rod.len())
        };
        let intervals: Vec<_> = (0..self.packs.len() * LANES).map(copy).collect();
        let (rod, knots, tensions) = (self.rod.clone(), self.knots.clone(), self.tensions.clone());
        move |tau| {
            let (index, sigma) = locate(&knots, tau);
            let (interval, state_terms, rod_terms) = &intervals[index];
            let values = (
                sum(of_state[state_terms.clone()].iter().copied(), sigma),
                sum(of_rod[rod_terms.clone()].iter().copied(), sigma),
            );
            interval.section(&rod, &tensions, [tau, sigma], &values)
        }
    }

    fn interval(&self, index: usize) -> Interval {
        let (pack, lane) = (&self.packs[index / LANES], index % LANES);
        let middle = (self.knots[index] + self.knots[index + 1]) / 2.0;
        Interval {
            middle: (middle, pack.series.rotation[0].lane(lane), pack.middle.lane(lane)),
            start: (0..lane).fold(pack.origin, |sum, earlier| sum + pack.span.lane(earlier)),
        }
    }
}

impl Intervals {
    /// From the highest power of σ down.
    fn state_terms(&self, lane: usize) -> impl Iterator<Item = OfState> {
        let (series, half, mut way) = (&self.series, self.rod.half[lane], V3::ZERO);
        (0..series.terms).rev().map(move |k| {
            // Long division of ∫ v by σ + 1, so that the position at the interval's start has no rounding error.
            way = series.velocity[k].lane(lane) * (half * INTEGRAL[k]) - way;
            let M3([x, y, z]) = series.rotation[k].lane(lane);
            flat([x, y, z, series.moment[k].lane(lane), way])
        })
    }

    /// From the highest power of σ down.
    fn rod_terms(&self, setting: &Setting, lane: usize) -> impl Iterator<Item = OfRod> {
        let rod = &self.rod;
        (0..rod.terms()).rev().map(move |k| {
            let constant = if k == 0 { setting.tip_force + rod.push.lane(lane) } else { V3::ZERO };
            let force = constant + rod.load[k].lane(lane) * setting.load_factor;
            let rest = rod.rest.get(k).map_or(V3::ZERO, |term| term.lane(lane));
            flat([force, rod.angular[k].lane(lane), rod.linear[k].lane(lane), rest])
        })
    }
}

impl Interval {
    fn section(
        &self,
        rod: &ScaledRod,
        tensions: &[f64],
        [tau, sigma]: [f64; 2],
        values: &(OfState, OfRod),
    ) -> ScaledSection {
        let ([x, y, z, moment, way], [force, angular, linear, rest]) = (vectors(&values.0), vectors(&values.1));
        // An interval turns by much less than half a turn, so the quaternion from its middle is well conditioned.
        let (turn, trace) = gap(self.middle.1, M3([x, y, z]));
        let rotation = (Quat { w: (1.0 + trace) / 2.0, v: turn } * self.middle.2).normalised();
        let felt = |wrench: V3| rotation.conjugate().rotate(wrench);
        let mut strain = [rest + angular.times(felt(moment)), linear.times(felt(force))];
        if !tensions.is_empty() {
            let channel = |i: usize| rod.routes()[i].at(tau, self.middle.0);
            let tendons = (tensions.len(), |i| channel(i).map_or_else(Default::default, |at| (at, tensions[i])));
            strain = law::solve(strain, [angular, linear], rod.extensible(), tendons, |square| square).strain;
        }
        let position = self.start + way * (sigma + 1.0);
        ScaledSection { rotation, position, curvature: strain[0], stretch: V3::AXES[0] + strain[1], moment, force }
    }
}

/// Horner's rule for several polynomials at once.
#[inline(always)]
fn sum<const N: usize>(terms: impl Iterator<Item = [f64; N]>, sigma: f64) -> [f64; N] {
    let mut sums = [0.0; N];
    for term in terms {
        for i in 0..N {
            sums[i] = sums[i] * sigma + term[i];
        }
    }
    sums
}

/// The components of the vectors, and then zeros.
#[inline(always)]
fn flat<const V: usize, const N: usize>(vectors: [V3; V]) -> [f64; N] {
    let mut numbers = [0.0; N];
    for (place, vector) in numbers.as_chunks_mut().0.iter_mut().zip(vectors) {
        *place = vector.0;
    }
    numbers
}

#[inline(always)]
fn vectors<const V: usize>(numbers: &[f64]) -> [V3; V] {
    from_fn(|i| V3::from_slice(&numbers[3 * i..]))
}
