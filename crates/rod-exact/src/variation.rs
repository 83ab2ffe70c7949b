//! The Taylor series of the linearised equations.
//!
//! With θ the small turn of a section, μ the change of M, φ that of the force, A = R c Rᵀ and S = R C Rᵀ:
//!
//! ```text
//! θ′ = A (μ + M × θ)        δv = θ × v + S (φ + n × θ)        μ′ = n × δv + φ × v
//! ```

use rod_lanes::{Lanes, M3, Pack, Simd, SimdBase, V3};

use crate::coefficients::Coefficients;
use crate::series::{INTEGRAL, MAX_TERMS, Series, Setting, Terms};

/// The memory of the linearised equations, and their last solution.
#[derive(Clone, Debug, Default)]
pub(crate) struct Variation {
    /// θ.
    pub turn: Terms,
    /// δv. It has one term fewer.
    pub velocity: Terms,
    /// μ + M × θ and φ + n × θ: the changes of the wrench that the section itself feels.
    felt: [Terms; 2],
    /// A times half the interval's length, and S.
    compliance: [[M3<Pack>; MAX_TERMS]; 2],
    /// R times a diagonal matrix.
    product: [M3<Pack>; MAX_TERMS],
}

/// The linearised equations of eight intervals.
pub(crate) struct Linearised<'a, S: Simd> {
    simd: S,
    pub rod: &'a Coefficients,
    pub series: &'a Series,
    setting: &'a Setting,
    /// The highest power of σ.
    pub degree: usize,
    pub variation: &'a mut Variation,
}

/// A solution at σ = 1, split into the parts that are even and odd in σ.
pub(crate) struct AtEnd<T> {
    pub turn: [V3<T>; 2],
    pub moment: [V3<T>; 2],
    /// The change of the vector from the interval's start to its end.
    pub span: V3<T>,
}

impl<'a, S: Simd> Linearised<'a, S> {
    /// `degree` is at most the number of terms of the series.
    #[inline(always)]
    pub(crate) fn new(
        simd: S,
        rod: &'a Coefficients,
        series: &'a Series,
        setting: &'a Setting,
        degree: usize,
        variation: &'a mut Variation,
    ) -> Self {
        let degree = degree.min(MAX_TERMS - 1);
        let Variation { compliance, product, .. } = variation;
        for kind in 0..1 + usize::from(setting.extensible) {
            let (diagonal, factor) =
                if kind == 0 { (&rod.angular, rod.half.load(simd)) } else { (&rod.linear, Lanes::splat(simd, 1.0)) };
            for k in 0..degree {
                let mut scaled = series.rotation[k].load(simd).times_diagonal(diagonal[0].load(simd));
                for j in 1..rod.compliance_terms.min(k + 1) {
                    scaled = scaled + series.rotation[k - j].load(simd).times_diagonal(diagonal[j].load(simd));
                }
                product[k] = scaled.pack();
                let mut sum = M3::scalar(Lanes::splat(simd, 0.0));
                for j in 0..k + 1 {
                    let (left, rows) = (product[j].load(simd), series.rotation[k - j].load(simd).transpose());
                    sum = symmetric(M3([
                        left.mul_add(rows[0], sum[0]),
                        left.mul_add(rows[1], sum[1]),
                        left.mul_add(rows[2], sum[2]),
                    ]));
                }
                compliance[kind][k] = sum.times(factor).pack();
            }
        }
        Self { simd, rod, series, setting, degree, variation }
    }

    /// With no load inside the intervals, a rigid turn of everything is a solution. This gives its μ and φ at
    /// σ = 0 by its θ, the even and odd parts of its μ at σ = 1, and its change of span.
    #[inline(always)]
    pub(crate) fn rigid_turn(&self) -> Option<[M3<Lanes<S>>; 5]> {
        let Self { simd, rod, series, setting, degree, .. } = *self;
        if rod.load_terms > 1 || setting.couples {
            return None;
        }
        let nothing = V3([Lanes::splat(simd, 0.0); 3]);
        let (mut even, mut odd, mut span) = (series.moment[0].load(simd), nothing, nothing);
        for k in 1..series.terms.min(degree + 1) {
            if k % 2 == 0 {
                even += series.moment[k].load(simd);
            } else {
                odd += series.moment[k].load(simd);
                span += series.velocity[k - 1].load(simd).scale(2.0 * INTEGRAL[k - 1]);
            }
        }
        let (moment, force) = (series.moment[0].load(simd), setting.force(simd, rod, 0));
        Some([M3::hat(-moment), M3::hat(-force), M3::hat(-even), M3::hat(-odd), M3::hat(-span * rod.half.load(simd))])
    }

    /// Solves from θ and μ at σ = 0, and φ.
    #[inline(always)]
    pub(crate) fn solve(&mut self, [mut turn, mut moment, force]: [V3<Lanes<S>>; 3]) -> AtEnd<Lanes<S>> {
        let Self { simd, rod, series, setting, degree, .. } = *self;
        let Variation {
            turn: turns,
            velocity: velocities,
            felt: [felt_moments, felt_forces],
            compliance: [angular, linear],
            ..
        } = self.variation;
        let (nothing, half) = (V3([Lanes::splat(simd, 0.0); 3]), rod.half.load(simd));
        let mut end = AtEnd { turn: [turn, nothing], moment: [moment, nothing], span: nothing };
        turns[0] = turn.pack();
        for k in 0..degree.min(MAX_TERMS - 1) {
            let (mut felt, mut velocity, mut rate) = (moment, nothing, nothing);
            // The newest terms come last, so that the processor can start on the rest while it waits for them.
            for j in 0..k {
                let earlier = turns[j].load(simd);
                felt = series.moment[k - j].load(simd).cross_add(earlier, felt);
                velocity = earlier.cross_add(series.velocity[k - j].load(simd), velocity);
                rate = symmetric(angular[k - j].load(simd)).mul_add(felt_moments[j].load(simd), rate);
            }
            felt = series.moment[0].load(simd).cross_add(turn, felt);
            velocity = turn.cross_add(series.velocity[0].load(simd), velocity);
            rate = symmetric(angular[0].load(simd)).mul_add(felt, rate);
            felt_moments[k] = felt.pack();
            if setting.extensible {
                let mut felt = if k == 0 { force } else { nothing };
                for j in 0..rod.load_terms.min(k + 1) {
                    felt = setting.force(simd, rod, j).cross_add(turns[k - j].load(simd), felt);
                }
                felt_forces[k] = felt.pack();
                for j in 0..k + 1 {
                    velocity = symmetric(linear[k - j].load(simd)).mul_add(felt_forces[j].load(simd), velocity);
                }
            }
            velocities[k] = velocity.pack();
            let mut torque =
                setting.force(simd, rod, 0).cross_add(velocity, force.cross(series.velocity[k].load(simd)));
            for j in 1..rod.load_terms.min(k + 1) {
                torque = rod.load[j].load(simd).cross_add(velocities[k - j].load(simd), torque);
            }
            let step = half * INTEGRAL[k];
            (turn, moment) = (rate.scale(INTEGRAL[k]), torque * step);
            turns[k + 1] = turn.pack();
            if k % 2 == 0 {
                (end.turn[1], end.moment[1]) = (end.turn[1] + turn, end.moment[1] + moment);
                end.span = velocity.mul_add(step * 2.0, end.span);
            } else {
                (end.turn[0], end.moment[0]) = (end.turn[0] + turn, end.moment[0] + moment);
            }
        }
        end
    }
}

/// The matrix with this upper triangle. Whatever computes or loads the lower one is then dead code.
#[inline(always)]
fn symmetric<T: Copy>(m: M3<T>) -> M3<T> {
    M3([V3([m[0][0], m[1][0], m[2][0]]), V3([m[1][0], m[1][1], m[2][1]]), m[2]])
}
