//! The Taylor series of the linearised equations.
//!
//! With θ the small turn of a section, μ the change of M, φ that of the force, A = R c Rᵀ and S = R C Rᵀ:
//!
//! ```text
//! θ′ = A (μ + M × θ)        δv = θ × v + S (φ + n × θ)        μ′ = n × δv + φ × v
//! ```

use rod_lanes::{Lanes, M3, Pack, Simd, SimdBase, V3};

use crate::coefficients::Coefficients;
use crate::series::{INTEGRAL, MAX_TERMS, Series, Setting};

/// The linearised equations of eight intervals, to some number of terms. The series may have one fewer.
pub(crate) struct Linearised<'a, S: Simd> {
    simd: S,
    rod: &'a Coefficients,
    series: &'a Series,
    setting: &'a Setting,
    terms: usize,
    /// A, times half the interval's length.
    angular: [M3<Lanes<S>>; MAX_TERMS],
    /// S.
    linear: [M3<Lanes<S>>; MAX_TERMS],
}

/// One solution: the coefficients of θ, μ and δv. The last one of δv is not computed.
pub(crate) struct Variation<S: Simd> {
    pub turn: [V3<Lanes<S>>; MAX_TERMS],
    pub moment: [V3<Lanes<S>>; MAX_TERMS],
    pub velocity: [V3<Lanes<S>>; MAX_TERMS],
    /// μ + M × θ and φ + n × θ: the changes of the wrench that the section itself feels.
    felt: [[V3<Lanes<S>>; MAX_TERMS]; 2],
}

impl<S: Simd> Variation<S> {
    #[inline(always)]
    pub(crate) fn new(simd: S) -> Self {
        let zeros = [V3([Lanes::splat(simd, 0.0); 3]); MAX_TERMS];
        Self { turn: zeros, moment: zeros, velocity: zeros, felt: [zeros; 2] }
    }
}

impl<'a, S: Simd> Linearised<'a, S> {
    #[inline(always)]
    pub(crate) fn new(simd: S, rod: &'a Coefficients, series: &'a Series, setting: &'a Setting, terms: usize) -> Self {
        let zeros = [M3::scalar(Lanes::splat(simd, 0.0)); MAX_TERMS];
        let mut all = Self { simd, rod, series, setting, terms, angular: zeros, linear: zeros };
        in_world_axes(
            simd,
            series,
            &rod.angular[..rod.compliance_terms],
            rod.half.load(simd),
            &mut all.angular[..terms - 1],
        );
        if setting.extensible {
            in_world_axes(
                simd,
                series,
                &rod.linear[..rod.compliance_terms],
                Lanes::splat(simd, 1.0),
                &mut all.linear[..terms - 1],
            );
        }
        all
    }

    /// Solves from θ and μ at σ = 0, and φ.
    #[inline(always)]
    pub(crate) fn solve(&self, [turn, moment, force]: [V3<Lanes<S>>; 3], out: &mut Variation<S>) {
        let Self { simd, rod, series, setting, .. } = *self;
        let last = self.terms.clamp(1, MAX_TERMS) - 1;
        let (nothing, half) = (V3([Lanes::splat(simd, 0.0); 3]), rod.half.load(simd));
        let (mut turn, mut moment) = (turn, moment);
        for k in 0..last {
            (out.turn[k], out.moment[k]) = (turn, moment);
            let (mut felt, mut velocity, mut rate) = (moment, nothing, nothing);
            // The newest terms come last, so that the processor can start on the rest while it waits for them.
            for j in 0..k {
                felt = series.moment[k - j].load(simd).cross_add(out.turn[j], felt);
                velocity = out.turn[j].cross_add(series.velocity[k - j].load(simd), velocity);
                rate = symmetric(self.angular[k - j]).mul_add(out.felt[0][j], rate);
            }
            felt = series.moment[0].load(simd).cross_add(turn, felt);
            velocity = turn.cross_add(series.velocity[0].load(simd), velocity);
            rate = symmetric(self.angular[0]).mul_add(felt, rate);
            out.felt[0][k] = felt;
            if setting.extensible {
                out.felt[1][k] = if k == 0 { force } else { nothing };
                for j in 0..rod.load_terms.min(k + 1) {
                    out.felt[1][k] = setting.force(simd, rod, j).cross_add(out.turn[k - j], out.felt[1][k]);
                }
                for j in 0..k + 1 {
                    velocity = symmetric(self.linear[k - j]).mul_add(out.felt[1][j], velocity);
                }
            }
            out.velocity[k] = velocity;
            let mut torque =
                setting.force(simd, rod, 0).cross_add(velocity, force.cross(series.velocity[k].load(simd)));
            for j in 1..rod.load_terms.min(k + 1) {
                torque = rod.load[j].load(simd).cross_add(out.velocity[k - j], torque);
            }
            (turn, moment) = (rate.scale(INTEGRAL[k]), torque * (half * INTEGRAL[k]));
        }
        (out.turn[last], out.moment[last]) = (turn, moment);
    }
}

/// The matrix with this upper triangle. Whatever computes the lower one is then dead code.
#[inline(always)]
fn symmetric<T: Copy>(m: M3<T>) -> M3<T> {
    M3([V3([m[0][0], m[1][0], m[2][0]]), V3([m[1][0], m[1][1], m[2][1]]), m[2]])
}

/// The series of `factor` · R diag(`diagonal`) Rᵀ.
#[inline(always)]
fn in_world_axes<S: Simd>(simd: S, series: &Series, diagonal: &[V3<Pack>], factor: Lanes<S>, out: &mut [M3<Lanes<S>>]) {
    let zero = M3::scalar(Lanes::splat(simd, 0.0));
    let mut scaled = [zero; MAX_TERMS];
    for k in 0..out.len().min(MAX_TERMS) {
        for j in 0..diagonal.len().min(k + 1) {
            scaled[k] = scaled[k] + series.rotation[k - j].load(simd).times_diagonal(diagonal[j].load(simd) * factor);
        }
        let mut sum = zero;
        for j in 0..k + 1 {
            let rows = series.rotation[k - j].load(simd).transpose();
            for column in 0..3 {
                sum[column] = scaled[j].mul_add(rows[column], sum[column]);
            }
        }
        out[k] = symmetric(sum);
    }
}
