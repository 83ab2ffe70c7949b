//! The law of strain, term by term.
//!
//! Past the first, each term of w is H times that of χ, plus products of earlier terms. So a term takes one solve with
//! the same matrix. The length l = |u| and the tangent t of a tendon follow from l′ = t · u′ and l t = u.

use rod_lanes::{Lanes, Level, Pack, Real, Simd, SimdBase, V3, dispatch};

use super::law::{self, Pair, Solved, Symmetric};
use super::route::RouteSeries;
use crate::coefficients::Coefficients;
use crate::polynomial::{INTEGRAL, Terms};
use crate::thresholds::MAX_TERMS;

/// The series of one tendon in eight intervals.
#[derive(Clone, Debug, Default)]
pub(crate) struct CordSeries {
    /// k times the k-th term of u.
    along: Terms,
    pub length: [Pack; MAX_TERMS],
    pub tangent: Terms,
    /// 1 / l in the middle.
    pub inverse: Pack,
}

/// The tendons in the eight intervals that were last shot.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cords {
    pub cords: Vec<CordSeries>,
    /// Σ T w.
    wrench: [Terms; 2],
    /// H and 𝒜 in the middle.
    middle: [Symmetric<Pack>; 2],
}

/// What the tendons of eight intervals are given.
#[derive(Clone, Copy)]
pub(crate) struct Tendons<'a> {
    pub level: Level,
    pub extensible: bool,
    pub routes: &'a [RouteSeries],
    pub tensions: &'a [f64],
}

impl Tendons<'_> {
    /// One tendon's tension in each lane.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn tension<S: Simd>(&self, simd: S, index: usize) -> Lanes<S> {
        self.routes[index].present.load(simd) * self.tensions[index]
    }
}

impl Cords {
    pub(crate) fn new(count: usize) -> Self {
        Self { cords: vec![CordSeries::default(); count], ..Self::default() }
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn law<S: Simd>(&self, simd: S) -> Solved<Lanes<S>> {
        Solved {
            strain: [V3::ZERO.splat(simd); 2],
            stiffness: self.middle[0].load(simd),
            compliance: self.middle[1].load(simd),
        }
    }

    /// Replaces the k-th term of the strain that the rod alone would have by the true one. Gives the greatest square of
    /// that term in a tendon's length.
    #[inline(never)]
    pub(crate) fn correct(
        &mut self,
        tendons: Tendons<'_>,
        rod: &Coefficients,
        k: usize,
        strain: &mut [Terms; 2],
    ) -> Pack {
        if !tendons.extensible {
            // What is there is from an earlier evaluation, and a NaN would outlive the zeros that it is multiplied by.
            strain[1][k] = V3::default();
        }
        dispatch!(tendons.level, simd => {
            if k == 0 { self.start(simd, tendons, rod, strain) } else { self.continue_with(simd, tendons, rod, k, strain) }
        })
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    fn start<S: Simd>(&mut self, simd: S, tendons: Tendons<'_>, rod: &Coefficients, strain: &mut [Terms; 2]) -> Pack {
        let (free, compliance) = ([strain[0][0].load(simd), strain[1][0].load(simd)], rod.compliance(simd, 0));
        let solved = law::solve(
            free,
            compliance,
            tendons.extensible,
            (
                self.cords.len(),
                #[cfg_attr(not(unoptimised), inline(always))]
                |i: usize| (tendons.routes[i].channel(simd), tendons.tension(simd, i)),
            ),
            #[cfg_attr(not(unoptimised), inline(always))]
            |lanes: Lanes<S>| lanes.reduce_max(),
        );
        self.middle = [Symmetric::of(solved.stiffness), Symmetric::of(solved.compliance)];
        let mut sum = [V3::ZERO.splat(simd); 2];
        for (i, series) in self.cords.iter_mut().enumerate() {
            let cord =
                tendons.routes[i].channel(simd).cord(solved.strain[0], solved.strain[1] + V3::AXES[0].splat(simd));
            (series.length[0], series.tangent[0]) = (Pack::of(cord.length), cord.tangent.pack());
            series.inverse = Pack::of(cord.length.constant(1.0) / cord.length);
            let (wrench, tension) = (cord.wrench(), tendons.tension(simd, i));
            sum = [wrench[0].mul_add(tension, sum[0]), wrench[1].mul_add(tension, sum[1])];
        }
        self.store(0, sum, solved.strain, strain);
        Pack::default()
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    fn continue_with<S: Simd>(
        &mut self,
        simd: S,
        tendons: Tendons<'_>,
        rod: &Coefficients,
        k: usize,
        strain: &mut [Terms; 2],
    ) -> Pack {
        let (zero, nothing) = (Lanes::splat(simd, 0.0), V3::ZERO.splat(simd));
        // First as if this term of the strain were zero.
        let mut sum = [nothing; 2];
        for (i, (series, route)) in self.cords.iter_mut().zip(tendons.routes).enumerate() {
            let (mut along, mut arm) = (route.slope(simd, k), nothing);
            for j in 1..route.terms.min(k + 1) {
                along = strain[0][k - j].load(simd).cross_add(route.offset[j].load(simd), along);
                arm = route.offset[j].load(simd).cross_add(series.tangent[k - j].load(simd), arm);
            }
            let (mut length, mut rest) = (zero, along);
            for j in 1..k {
                let tangent = series.tangent[k - j].load(simd);
                length = series.along[j].load(simd).dot_add(tangent, length);
                rest = tangent.mul_add(-series.length[j].load(simd), rest);
            }
            let middle = series.tangent[0].load(simd);
            let length = along.dot_add(middle, length * INTEGRAL[k - 1]);
            let tangent = middle.mul_add(-length, rest) * series.inverse.load(simd);
            (series.along[k], series.length[k], series.tangent[k]) = (along.pack(), Pack::of(length), tangent.pack());
            let tension = tendons.tension(simd, i);
            sum = [
                route.offset[0].load(simd).cross_add(tangent, arm).mul_add(tension, sum[0]),
                tangent.mul_add(tension, sum[1]),
            ];
        }
        let mut right = [strain[0][k].load(simd), strain[1][k].load(simd)];
        for j in 0..rod.compliance_terms.min(k + 1) {
            let compliance = rod.compliance(simd, j);
            for part in 0..2 {
                right[part] -=
                    compliance[part].times(if j == 0 { sum[part] } else { self.wrench[part][k - j].load(simd) });
            }
        }
        let law = self.law(simd);
        let found = law.divide(right, tendons.extensible);
        let more = law.stiffness.times(found, tendons.extensible);
        self.store(k, [sum[0] + more[0], sum[1] + more[1]], found, strain);
        let mut largest = zero;
        for (series, route) in self.cords.iter_mut().zip(tendons.routes) {
            let (along, middle) =
                (found[0].cross_add(route.offset[0].load(simd), found[1]), series.tangent[0].load(simd));
            let (longer, inverse) = (along.dot(middle), series.inverse.load(simd));
            let length = series.length[k].load(simd) + longer;
            series.tangent[k] = middle.mul_add(-longer, along).mul_add(inverse, series.tangent[k].load(simd)).pack();
            (series.along[k], series.length[k]) =
                ((series.along[k].load(simd) + along).scale(k as f64).pack(), Pack::of(length));
            largest = largest.max(length * length);
        }
        Pack::of(largest)
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    fn store<S: Simd>(&mut self, k: usize, wrench: Pair<Lanes<S>>, found: Pair<Lanes<S>>, strain: &mut [Terms; 2]) {
        for part in 0..2 {
            (self.wrench[part][k], strain[part][k]) = (wrench[part].pack(), found[part].pack());
        }
    }

    /// Adds the tendons' lengths in these intervals to `lengths`. Gives ½ ∫ Σ T w · (χ − χ̄): by that much the energy
    /// of the rod alone is less than the whole wrench makes it seem.
    #[inline(never)]
    pub(crate) fn integrate(
        &self,
        tendons: Tendons<'_>,
        rod: &Coefficients,
        strain: &[Terms; 2],
        terms: usize,
        lengths: &mut [f64],
    ) -> f64 {
        dispatch!(tendons.level, simd => {
            let (zero, half) = (Lanes::splat(simd, 0.0), rod.half.load(simd));
            for ((series, route), length) in self.cords.iter().zip(tendons.routes).zip(lengths) {
                let mut sum = zero;
                for k in (0..terms).step_by(2) {
                    sum = series.length[k].load(simd).fma(zero + 2.0 * INTEGRAL[k], sum);
                }
                *length += (sum * half * route.present.load(simd)).reduce_sum();
            }
            let mut energy = zero;
            for k in (0..terms).step_by(2) {
                let mut density = zero;
                for j in 0..k + 1 {
                    let bend = if j < 2 { strain[0][j].load(simd) - rod.rest[j].load(simd) } else { strain[0][j].load(simd) };
                    density = bend.dot_add(self.wrench[0][k - j].load(simd), density);
                    if tendons.extensible {
                        density = strain[1][j].load(simd).dot_add(self.wrench[1][k - j].load(simd), density);
                    }
                }
                energy = density.fma(zero + INTEGRAL[k], energy);
            }
            (energy * half).reduce_sum()
        })
    }
}
