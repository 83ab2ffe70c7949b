//! The Taylor series of the rod's equations about the middles of eight intervals.
//!
//! With R the orientation, M and n the internal moment and force, and m = RᵀM:
//!
//! ```text
//! κ = κ̄ + c m        ρ = e₁ + C Rᵀn        v = r′ = R ρ
//! R′ = R κ̂           M′ = n × v + couple′    m′ = m × κ + Rᵀn × ρ + Rᵀcouple′
//! ```
//!
//! The right-hand sides are products of series, so each term follows from the earlier ones by a convolution.

use rod_lanes::{Lanes, M3, Pack, Real, Simd, SimdBase, V3};

use crate::coefficients::Coefficients;

/// The most terms of a series.
pub(crate) const MAX_TERMS: usize = 20;

/// 1 / (k + 1), the integral of σᵏ from 0 to 1.
pub(crate) const INTEGRAL: [f64; MAX_TERMS] = {
    let (mut table, mut k) = ([0.0; MAX_TERMS], 0);
    while k < MAX_TERMS {
        table[k] = 1.0 / (k + 1) as f64;
        k += 1;
    }
    table
};

/// The coefficients of the powers of σ in a vector.
pub(crate) type Terms = [V3<Pack>; MAX_TERMS];

/// The series in the section's frame, which are needed only while expanding.
#[derive(Clone, Debug, Default)]
pub(crate) struct SectionSeries {
    /// m.
    moment: Terms,
    curvature: Terms,
    /// Rᵀn.
    force: Terms,
    /// ρ − e₁.
    stretch: Terms,
}

/// R and M at one place.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct State<T> {
    pub rotation: M3<T>,
    pub moment: V3<T>,
}

/// The series of R, M and v.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Series {
    pub rotation: [M3<Pack>; MAX_TERMS],
    pub moment: Terms,
    pub velocity: Terms,
    pub terms: usize,
}

/// What is the same for all intervals.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Setting {
    pub tip_force: V3,
    pub rest_curvature: V3,
    pub extensible: bool,
    pub torsion_free: bool,
    /// Whether there are pure moments.
    pub couples: bool,
    /// The series stop at terms below this, for each unit of length.
    pub truncation: f64,
}

/// Integrals over eight intervals, and how well the series converged.
pub(crate) struct Totals<T> {
    pub span: V3<T>,
    pub elastic_energy: T,
    /// ∫ load · v.
    pub work: T,
    /// The squared size of the last terms, over that of the truncation.
    pub tail: T,
}

impl Setting {
    /// The k-th term of n.
    #[inline(always)]
    pub(crate) fn force<S: Simd>(&self, simd: S, rod: &Coefficients, k: usize) -> V3<Lanes<S>> {
        let load = rod.load[k].load(simd);
        if k == 0 { load + self.tip_force.splat(simd) } else { load }
    }
}

/// The squared size of a term of R. Two columns show a turn about any axis.
#[inline(always)]
pub(crate) fn square<T: Real>(term: M3<T>) -> T {
    term[0].dot_add(term[0], term[1].dot(term[1]))
}

impl Series {
    /// Expands from the orientation and the moment at σ = 0.
    #[inline(always)]
    pub(crate) fn expand<S: Simd>(
        &mut self,
        simd: S,
        rod: &Coefficients,
        setting: &Setting,
        least_terms: usize,
        State { rotation, moment }: State<Lanes<S>>,
        local: &mut SectionSeries,
    ) -> Totals<Lanes<S>> {
        let (zero, half) = (Lanes::splat(simd, 0.0), rod.half.load(simd));
        let nothing = V3([zero; 3]);
        let SectionSeries { moment: moments, curvature: curvatures, force: pulls, stretch: stretches } = local;
        let mut totals = Totals { span: nothing, elastic_energy: zero, work: zero, tail: zero };
        let inverse_allowed = half.constant(1.0) / (half * setting.truncation + 1e-16);
        let (rest, couple_rate) = (setting.rest_curvature.splat(simd), rod.couple[1].load(simd));
        let mut last_square = zero;
        (self.rotation[0], self.moment[0]) = (rotation.pack(), moment.pack());
        let (mut newest, mut m) = (rotation, rotation.tr_mul(moment));
        for k in 0..MAX_TERMS {
            moments[k] = m.pack();
            let mut curvature = rod.angular[0].load(simd).times(m) + if k == 0 { rest } else { nothing };
            for j in 1..rod.compliance_terms.min(k + 1) {
                curvature += rod.angular[j].load(simd).times(moments[k - j].load(simd));
            }
            curvatures[k] = curvature.pack();
            let mut pull = newest.tr_mul(setting.force(simd, rod, 0));
            for j in 1..rod.load_terms.min(k + 1) {
                pull = self.rotation[k - j].load(simd).tr_mul_add(rod.load[j].load(simd), pull);
            }
            let mut velocity = newest[0];
            let mut torque = V3([zero, pull[2], -pull[1]]);
            let mut density = zero;
            if setting.extensible {
                pulls[k] = pull.pack();
                let mut stretch = nothing;
                for j in 0..rod.compliance_terms.min(k + 1) {
                    stretch += rod.linear[j].load(simd).times(pulls[k - j].load(simd));
                }
                stretches[k] = stretch.pack();
                for j in 0..k + 1 {
                    let (pull, stretch) = (pulls[j].load(simd), stretches[k - j].load(simd));
                    velocity = self.rotation[j].load(simd).mul_add(stretch, velocity);
                    torque = pull.cross_add(stretch, torque);
                    density = pull.dot_add(stretch, density);
                }
            }
            self.velocity[k] = velocity.pack();
            let (mut turning, mut work) = (nothing, zero);
            for j in 0..rod.load_terms.min(k + 1) {
                let earlier = self.velocity[k - j].load(simd);
                turning = setting.force(simd, rod, j).cross_add(earlier, turning);
                work = rod.load[j].load(simd).dot_add(earlier, work);
            }
            if k % 2 == 0 {
                let mut elastic = -m.times(rest);
                for j in 0..k + 1 {
                    elastic += moments[j].load(simd).times(curvatures[k - j].load(simd));
                }
                let weight = half * (2.0 * INTEGRAL[k]);
                totals.span = velocity.mul_add(weight, totals.span);
                totals.elastic_energy += (density + elastic[0] + elastic[1] + elastic[2]) * weight * 0.5;
                totals.work = work.fma(weight, totals.work);
            }

            // Two terms, because symmetry can make every other one vanish.
            let this_square = square(newest) * inverse_allowed * inverse_allowed;
            totals.tail = last_square.fma(zero.constant(0.05), this_square);
            last_square = this_square;
            if k + 1 == MAX_TERMS || (k + 1 >= least_terms && totals.tail.reduce_max() <= 1.0) {
                self.terms = k + 1;
                break;
            }

            let mut rows = [nothing; 3];
            let mut gyration = nothing;
            // The newest κ comes last, so that the processor can start on the rest while it waits for it.
            for j in (0..k + 1).rev() {
                let (earlier, kappa) = (self.rotation[j].load(simd).transpose(), curvatures[k - j].load(simd));
                for i in 0..3 {
                    rows[i] = earlier[i].cross_add(kappa, rows[i]);
                }
                gyration = moments[j].load(simd).cross_add(kappa, gyration);
            }
            let scale = half * INTEGRAL[k];
            m = (gyration + torque) * scale;
            let mut next_moment = turning * scale;
            if setting.couples {
                m += newest.tr_mul(couple_rate).scale(INTEGRAL[k]);
                next_moment += if k == 0 { couple_rate } else { nothing };
            }
            newest = M3(rows).transpose().times(scale);
            (self.rotation[k + 1], self.moment[k + 1]) = (newest.pack(), next_moment.pack());
        }
        totals
    }

    /// R and M at σ = −1 and σ = 1.
    #[inline(always)]
    pub(crate) fn ends<S: Simd>(&self, simd: S) -> [State<Lanes<S>>; 2] {
        let zero = Lanes::splat(simd, 0.0);
        let (mut even, mut odd) = ((M3::scalar(zero), V3([zero; 3])), (M3::scalar(zero), V3([zero; 3])));
        for k in (0..self.terms).step_by(2) {
            even = (even.0 + self.rotation[k].load(simd), even.1 + self.moment[k].load(simd));
        }
        for k in (1..self.terms).step_by(2) {
            odd = (odd.0 + self.rotation[k].load(simd), odd.1 + self.moment[k].load(simd));
        }
        [
            State { rotation: even.0 - odd.0, moment: even.1 - odd.1 },
            State { rotation: even.0 + odd.0, moment: even.1 + odd.1 },
        ]
    }
}
