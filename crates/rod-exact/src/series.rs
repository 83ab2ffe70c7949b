//! The Taylor series of the rod's equations about the middles of eight intervals.
//!
//! With R the orientation, M and n the internal moment and force, m = RᵀM, and g the magnetisation:
//!
//! ```text
//! κ = κ̄ + c m        ρ = e₁ + C Rᵀn                   v = r′ = R ρ
//! R′ = R κ̂           M′ = n × v + couple′ + B × R g    m′ = m × κ + Rᵀn × ρ + Rᵀcouple′ + RᵀB × g
//! ```
//!
//! These are Eqs. (5), (2) and (6) of the paper. Its Eqs. (7) and (8) follow by eliminating the wrench, which would
//! differentiate the stiffness. [Tendons](crate::tendons) change the first two.
//!
//! To compare signs: W in Eq. (6) is minus the applied load. Eq. (7) is printed without the K after adᵀ, and Eq. (8)
//! with other signs than those of K κ′ = −κ × K κ − e₁ × f, which holds.
//!
//! The right-hand sides are products of series, so each term follows from the earlier ones by a convolution.

use rod_lanes::{Lanes, M3, Pack, Real, Simd, SimdBase, V3, sums};

use crate::coefficients::Coefficients;
use crate::polynomial::{INTEGRAL, Terms};
use crate::tendons::series::{Cords, Tendons};
use crate::thresholds::{EARLIER_TERM, MAX_TERMS};

/// The series in the section's frame, which are needed only while expanding.
#[derive(Clone, Debug, Default)]
pub(crate) struct SectionSeries {
    /// m.
    moment: Terms,
    /// Rᵀn.
    force: Terms,
    /// κ and ρ − e₁.
    pub strain: [Terms; 2],
    pub cords: Cords,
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
    pub load_factor: f64,
    pub field: V3,
    pub extensible: bool,
    pub torsion_free: bool,
    /// Whether there are pure moments.
    pub couples: bool,
    /// Whether some stretch is magnetised, and whether there are magnets at the knots.
    pub magnetised: bool,
    pub magnets: bool,
    /// The series stop at terms below this, for each unit of length.
    pub truncation: f64,
}

/// Integrals over eight intervals, and how well the series converged.
pub(crate) struct Totals<T> {
    pub span: V3<T>,
    pub elastic_energy: T,
    /// ∫ load · v + B · R g.
    pub work: T,
    /// The squared size of the last terms, over that of the truncation.
    pub tail: T,
}

impl Setting {
    /// The k-th term of the applied force beyond a section.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn load<S: Simd>(&self, simd: S, rod: &Coefficients, k: usize) -> V3<Lanes<S>> {
        rod.load[k].load(simd).scale(self.load_factor)
    }

    /// The k-th term of n.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn force<S: Simd>(&self, simd: S, rod: &Coefficients, k: usize) -> V3<Lanes<S>> {
        let load = self.load(simd, rod, k);
        if k == 0 { load + self.tip_force.splat(simd) + rod.push.load(simd) } else { load }
    }

    /// The k-th term of the applied moment beyond a section.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn couple<S: Simd>(&self, simd: S, rod: &Coefficients, k: usize) -> V3<Lanes<S>> {
        rod.couple[k].load(simd).scale(self.load_factor)
    }
}

/// The squared size of a term of R. Two columns show a turn about any axis.
#[cfg_attr(not(unoptimised), inline(always))]
pub(crate) fn square<T: Real>(term: M3<T>) -> T {
    term[0].dot_add(term[0], term[1].dot(term[1]))
}

impl Series {
    /// Expands from the orientation and the moment at σ = 0, to at least some terms and until they are below a
    /// [truncation](Setting::truncation).
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn expand<S: Simd>(
        &mut self,
        simd: S,
        (rod, tendons): (&Coefficients, Tendons<'_>),
        setting: &Setting,
        (least_terms, truncation): (usize, f64),
        State { rotation, moment }: State<Lanes<S>>,
        local: &mut SectionSeries,
    ) -> Totals<Lanes<S>> {
        let (zero, half) = (Lanes::splat(simd, 0.0), rod.half.load(simd));
        let nothing = V3([zero; 3]);
        let SectionSeries { moment: moments, force: forces, strain, cords } = local;
        let mut totals = Totals { span: nothing, elastic_energy: zero, work: zero, tail: zero };
        let inverse_allowed = half.constant(1.0) / (half * truncation + 1e-16);
        let (middle_force, middle_load) = (setting.force(simd, rod, 0), setting.load(simd, rod, 0));
        let mut last_square = zero;
        (self.rotation[0], self.moment[0]) = (rotation.pack(), moment.pack());
        let (mut newest, mut m) = (rotation, rotation.tr_mul(moment));
        for k in 0..MAX_TERMS {
            moments[k] = m.pack();
            // κ, and below it ρ: Eq. (5).
            let mut curvature =
                rod.angular[0].load(simd).times(m) + if k < 2 { rod.rest[k].load(simd) } else { nothing };
            for j in 1..rod.compliance_terms.min(k + 1) {
                curvature += rod.angular[j].load(simd).times(moments[k - j].load(simd));
            }
            strain[0][k] = curvature.pack();
            let mut force = newest.tr_mul(middle_force);
            for j in 1..rod.load_terms.min(k + 1) {
                force = self.rotation[k - j].load(simd).tr_mul_add(setting.load(simd, rod, j), force);
            }
            if setting.extensible {
                forces[k] = force.pack();
                let mut stretch = nothing;
                for j in 0..rod.compliance_terms.min(k + 1) {
                    stretch += rod.linear[j].load(simd).times(forces[k - j].load(simd));
                }
                strain[1][k] = stretch.pack();
            }
            let mut this_square = square(newest);
            if !tendons.routes.is_empty() {
                this_square += cords.correct(tendons, rod, k, strain).load(simd);
            }
            let [curvatures, stretches] = &*strain;
            let mut velocity = newest[0];
            let mut torque = V3([zero, force[2], -force[1]]);
            let mut density = zero;
            if setting.extensible {
                for j in 0..k + 1 {
                    let (force, stretch) = (forces[j].load(simd), stretches[k - j].load(simd));
                    velocity = self.rotation[j].load(simd).mul_add(stretch, velocity);
                    torque = force.cross_add(stretch, torque);
                    density = force.dot_add(stretch, density);
                }
            }
            self.velocity[k] = velocity.pack();
            // M′: Eq. (6), in the world's axes.
            let (mut turning, mut work) = (middle_force.cross(velocity), middle_load.dot(velocity));
            for j in 1..rod.load_terms.min(k + 1) {
                let (load, earlier) = (setting.load(simd, rod, j), self.velocity[k - j].load(simd));
                turning = load.cross_add(earlier, turning);
                work = load.dot_add(earlier, work);
            }
            if setting.magnetised {
                let (field, magnetisation) = (setting.field.splat(simd), rod.magnetisation.load(simd));
                let felt = newest.tr_mul(field);
                turning = field.cross_add(newest * magnetisation, turning);
                (torque, work) = (felt.cross_add(magnetisation, torque), felt.dot_add(magnetisation, work));
            }
            if k % 2 == 0 {
                density -= m.dot(rod.rest[0].load(simd));
                if k > 0 {
                    density -= moments[k - 1].load(simd).dot(rod.rest[1].load(simd));
                }
                for j in 0..k + 1 {
                    density += moments[j].load(simd).dot(curvatures[k - j].load(simd));
                }
                let weight = half * (2.0 * INTEGRAL[k]);
                totals.span = velocity.mul_add(weight, totals.span);
                totals.elastic_energy += density * weight * 0.5;
                totals.work = work.fma(weight, totals.work);
            }

            let this_square = this_square * inverse_allowed * inverse_allowed;
            totals.tail = last_square.fma(zero.constant(EARLIER_TERM), this_square);
            last_square = this_square;
            if k + 1 == MAX_TERMS || (k + 1 >= least_terms && totals.tail.reduce_max() <= 1.0) {
                self.terms = k + 1;
                break;
            }

            // R′: Eq. (2). The newest κ comes last, so that the processor can start on the rest while it waits for it.
            let [mut x, mut y, mut z, mut gyration] = [nothing; 4];
            sums!(S, j in 0..k + 1 => {
                x = self.row(simd, k - j, 0).cross_add(curvatures[j].load(simd), x);
                y = self.row(simd, k - j, 1).cross_add(curvatures[j].load(simd), y);
                z = self.row(simd, k - j, 2).cross_add(curvatures[j].load(simd), z);
                gyration = moments[k - j].load(simd).cross_add(curvatures[j].load(simd), gyration);
            });
            let scale = half * INTEGRAL[k];
            m = (gyration + torque) * scale;
            let mut next_moment = turning * scale;
            if setting.couples {
                let couple_rate = setting.couple(simd, rod, 1);
                m += newest.tr_mul(couple_rate).scale(INTEGRAL[k]);
                next_moment += if k == 0 { couple_rate } else { nothing };
            }
            newest = M3([x, y, z]).transpose().times(scale);
            (self.rotation[k + 1], self.moment[k + 1]) = (newest.pack(), next_moment.pack());
        }
        totals
    }

    /// Row i of the k-th term of R.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn row<S: Simd>(&self, simd: S, k: usize, i: usize) -> V3<Lanes<S>> {
        let M3([x, y, z]) = &self.rotation[k];
        V3([x[i].load(simd), y[i].load(simd), z[i].load(simd)])
    }

    /// R and M at σ = −1 and σ = 1.
    #[cfg_attr(not(unoptimised), inline(always))]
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
