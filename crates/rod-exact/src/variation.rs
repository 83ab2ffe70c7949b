//! The Taylor series of the linearised equations.
//!
//! With θ the small turn of a section, μ the change of M, φ that of the force, and g the magnetisation in the world's
//! axes, the section feels the changes of wrench μ + M × θ and φ + n × θ. Times the compliance R 𝒞 Rᵀ, or R 𝒜 Rᵀ with
//! [tendons](crate::tendons::tangent), they give the change of strain (θ′, s), and then
//!
//! ```text
//! δv = θ × v + s        μ′ = n × δv + φ × v + B × (θ × g)
//! ```

use rod_lanes::{Lanes, M3, Pack, Simd, SimdBase, V3, sums};

use crate::coefficients::Coefficients;
use crate::polynomial::{INTEGRAL, Terms};
use crate::series::{Series, Setting};
use crate::tendons::tangent::Tangent;
use crate::thresholds::MAX_TERMS;

/// The memory of the linearised equations, and their last solution.
#[derive(Clone, Debug, Default)]
pub(crate) struct Variation {
    /// θ.
    pub turn: Terms,
    /// δv. It has one term fewer.
    pub velocity: Terms,
    /// The changes of wrench that the section feels.
    felt: [Terms; 2],
    /// θ′ times half the interval's length, and s. They are kept only if tendons are pulled.
    strain: [Terms; 2],
    /// The compliance: its angular block times half the interval's length, the block that couples, and the linear one.
    compliance: [[M3<Pack>; MAX_TERMS]; 3],
    /// R times a block in the section's frame.
    product: [M3<Pack>; MAX_TERMS],
    magnetisation: Terms,
    pub tangent: Tangent,
}

/// The linearised equations of eight intervals.
pub(crate) struct Linearised<'a, S: Simd> {
    simd: S,
    pub rod: &'a Coefficients,
    pub series: &'a Series,
    setting: &'a Setting,
    /// The highest power of σ.
    pub degree: usize,
    /// Whether tendons couple bending with stretch.
    pub coupled: bool,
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
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn new(
        simd: S,
        rod: &'a Coefficients,
        series: &'a Series,
        setting: &'a Setting,
        degree: usize,
        variation: &'a mut Variation,
    ) -> Self {
        let degree = degree.min(MAX_TERMS - 1);
        let Variation { compliance, product, magnetisation, tangent, .. } = variation;
        let (zero, coupled) = (Lanes::splat(simd, 0.0), tangent.terms > 0 && setting.extensible);
        for block in [0, 2, 1].into_iter().take(1 + usize::from(setting.extensible) + usize::from(coupled)) {
            let (diagonal, factor) =
                if block == 0 { (&rod.angular, rod.half.load(simd)) } else { (&rod.linear, zero + 1.0) };
            for k in 0..degree {
                let mut scaled = M3::scalar(zero);
                for j in 0..if block == 1 { 0 } else { rod.compliance_terms.min(k + 1) } {
                    scaled = scaled + series.rotation[k - j].load(simd).times_diagonal(diagonal[j].load(simd));
                }
                for j in 0..tangent.terms.min(k + 1) {
                    scaled =
                        multiply_add(series.rotation[k - j].load(simd), tangent.relief[j].0[block].load(simd), scaled);
                }
                product[k] = scaled.pack();
                let mut sum = M3::scalar(zero);
                if block == 1 {
                    for j in 0..k + 1 {
                        sum = multiply_add(product[j].load(simd), series.rotation[k - j].load(simd).transpose(), sum);
                    }
                } else {
                    for j in 0..k + 1 {
                        sum = symmetric(multiply_add(
                            product[j].load(simd),
                            series.rotation[k - j].load(simd).transpose(),
                            sum,
                        ));
                    }
                }
                compliance[block][k] = sum.times(factor).pack();
            }
        }
        for k in 0..if setting.magnetised { degree } else { 0 } {
            magnetisation[k] = (series.rotation[k].load(simd) * rod.magnetisation.load(simd)).pack();
        }
        Self { simd, rod, series, setting, degree, coupled, variation }
    }

    /// With no load inside the intervals, a rigid turn of everything is a solution. This gives its μ and φ at
    /// σ = 0 by its θ, the even and odd parts of its μ at σ = 1, and its change of span.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn rigid_turn(&self) -> Option<[M3<Lanes<S>>; 5]> {
        let Self { simd, rod, series, setting, degree, .. } = *self;
        if rod.load_terms > 1 || setting.couples || setting.magnetised || !self.variation.tangent.pulls.is_empty() {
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

    /// Solves from θ and μ at σ = 0 and φ, and with a unit change of one tendon's tension if one is given. The terms of θ
    /// before `first_turn` are known to be zero.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn solve(
        &mut self,
        [mut turn, mut moment, force]: [V3<Lanes<S>>; 3],
        first_turn: usize,
        tendon: Option<usize>,
    ) -> AtEnd<Lanes<S>> {
        let Self { simd, rod, series, setting, degree, coupled, .. } = *self;
        let Variation {
            turn: turns,
            velocity: velocities,
            felt: [felt_moments, felt_forces],
            strain,
            magnetisation,
            tangent,
            ..
        } = self.variation;
        let ([angular, coupling, linear], pull) =
            (&self.variation.compliance, tendon.map(|index| &tangent.pulls[index].wrench));
        let (nothing, half, middle_force) = (V3::ZERO.splat(simd), rod.half.load(simd), setting.force(simd, rod, 0));
        let mut end = AtEnd { turn: [turn, nothing], moment: [moment, nothing], span: nothing };
        turns[0] = turn.pack();
        for k in 0..degree.min(MAX_TERMS - 1) {
            let (mut felt, mut velocity, mut rate) = (moment, nothing, nothing);
            if let Some(pull) = pull {
                felt -= pull[0][k].load(simd);
            }
            // The newest terms come last, so that the processor can start on the rest while it waits for them.
            sums!(S, j in first_turn.saturating_sub(1)..k => {
                felt = series.moment[k - j].load(simd).cross_add(turns[j].load(simd), felt);
                velocity = turns[j].load(simd).cross_add(series.velocity[k - j].load(simd), velocity);
                rate = symmetric(angular[k - j].load(simd)).mul_add(felt_moments[j].load(simd), rate);
            });
            felt = series.moment[0].load(simd).cross_add(turn, felt);
            velocity = turn.cross_add(series.velocity[0].load(simd), velocity);
            rate = symmetric(angular[0].load(simd)).mul_add(felt, rate);
            felt_moments[k] = felt.pack();
            if setting.extensible {
                let mut felt = middle_force.cross_add(turn, if k == 0 { force } else { nothing });
                for j in 1..rod.load_terms.min(k + 1) {
                    felt = setting.load(simd, rod, j).cross_add(turns[k - j].load(simd), felt);
                }
                felt_forces[k] = pull
                    .map_or(
                        felt,
                        #[cfg_attr(not(unoptimised), inline(always))]
                        |pull| felt - pull[1][k].load(simd),
                    )
                    .pack();
                let (mut stretch, mut bend) = (nothing, nothing);
                for j in 0..k + 1 {
                    stretch = symmetric(linear[k - j].load(simd)).mul_add(felt_forces[j].load(simd), stretch);
                }
                for j in 0..if coupled { k + 1 } else { 0 } {
                    let coupling = coupling[k - j].load(simd);
                    bend = coupling.mul_add(felt_forces[j].load(simd), bend);
                    stretch = coupling.tr_mul_add(felt_moments[j].load(simd), stretch);
                }
                (velocity, rate, strain[1][k]) = (velocity + stretch, bend.mul_add(half, rate), stretch.pack());
            }
            if !tangent.pulls.is_empty() {
                strain[0][k] = rate.pack();
            }
            velocities[k] = velocity.pack();
            let mut torque = middle_force.cross_add(velocity, force.cross(series.velocity[k].load(simd)));
            for j in 1..rod.load_terms.min(k + 1) {
                torque = setting.load(simd, rod, j).cross_add(velocities[k - j].load(simd), torque);
            }
            if setting.magnetised {
                let mut turned = nothing;
                for j in 0..k + 1 {
                    turned = turns[j].load(simd).cross_add(magnetisation[k - j].load(simd), turned);
                }
                torque = setting.field.splat(simd).cross_add(turned, torque);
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

    /// The change of a pulled tendon's length in the last solution.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn lengthening(&self, tendon: usize) -> Lanes<S> {
        let (simd, Variation { strain, tangent, .. }) = (self.simd, &*self.variation);
        let mut sums = [Lanes::splat(simd, 0.0); 2];
        for part in 0..1 + usize::from(self.setting.extensible) {
            for k in 0..self.degree {
                sums[part] =
                    tangent.pulls[tendon].moments[part][k].load(simd).dot_add(strain[part][k].load(simd), sums[part]);
            }
        }
        sums[0] + sums[1] * self.rod.half.load(simd)
    }
}

/// `a b + sum`.
#[cfg_attr(not(unoptimised), inline(always))]
fn multiply_add<T: rod_lanes::Real>(a: M3<T>, b: M3<T>, sum: M3<T>) -> M3<T> {
    M3([a.mul_add(b[0], sum[0]), a.mul_add(b[1], sum[1]), a.mul_add(b[2], sum[2])])
}

/// The matrix with this upper triangle. Whatever computes or loads the lower one is then dead code.
#[cfg_attr(not(unoptimised), inline(always))]
fn symmetric<T: Copy>(m: M3<T>) -> M3<T> {
    M3([V3([m[0][0], m[1][0], m[2][0]]), V3([m[1][0], m[1][1], m[2][1]]), m[2]])
}
