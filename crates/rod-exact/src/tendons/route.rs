use rod_lanes::{LANES, Lanes, Pack, Simd, V3};
use rod_solve::{Channel, Route};

use crate::polynomial::Terms;
use crate::thresholds::MAX_TERMS;

/// One tendon's route along eight intervals.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RouteSeries {
    /// d.
    pub offset: Terms,
    /// How many of its terms are in use.
    pub terms: usize,
    /// 1 where the tendon runs, and 0 beyond its anchor.
    pub present: Pack,
    /// 1 / a.
    per_half: Pack,
}

impl RouteSeries {
    /// For the eight intervals between nine knots.
    pub(crate) fn new(route: &Route, knots: &[f64]) -> Self {
        let mut series = Self { terms: 1, ..Self::default() };
        for (lane, &[from, to]) in knots.array_windows().enumerate().take(LANES) {
            let (middle, half) = ((from + to) / 2.0, (to - from) / 2.0);
            series.per_half[lane] = half.recip();
            let Some(Channel { offset, slope }) = route.at(middle, middle) else { continue };
            series.present[lane] = 1.0;
            // The offset is linear in σ, and turned by an exponential: these are the terms of its two parts.
            let turning = V3::AXES[0] * (route.winding() * half);
            let (mut constant, mut linear) = (offset, slope * half - turning.cross(offset));
            series.offset[0].set_lane(lane, offset);
            for k in 1..MAX_TERMS {
                constant = turning.cross(constant) * (k as f64).recip();
                series.offset[k].set_lane(lane, constant + linear);
                if (constant + linear).norm() > 1e-17 * offset.norm() {
                    series.terms = series.terms.max(k + 1);
                }
                linear = turning.cross(linear) * (k as f64).recip();
            }
        }
        series
    }

    /// The k-th term of d′.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn slope<S: Simd>(&self, simd: S, k: usize) -> V3<Lanes<S>> {
        if k + 1 < self.terms {
            self.offset[k + 1].load(simd) * (self.per_half.load(simd) * (k + 1) as f64)
        } else {
            V3::ZERO.splat(simd)
        }
    }

    /// The channel in the intervals' middles.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn channel<S: Simd>(&self, simd: S) -> Channel<Lanes<S>> {
        Channel { offset: self.offset[0].load(simd), slope: self.slope(simd, 0) }
    }
}
