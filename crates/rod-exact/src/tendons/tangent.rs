//! The derivative of the law of strain along eight intervals: δχ = 𝒜 (δW − Σ w δT), with 𝒜 + 𝒞 H 𝒜 = 𝒞.
//!
//! The tendons' stiffness H = Σ (T / l) (P − w wᵀ), where P w is the wrench of a unit force along u, is small beside
//! the rod's and changes slowly. So a few terms of 𝒜 − 𝒞 are enough for a rough matrix.

use rod_lanes::{Lanes, M3, Pack, Real, Simd, SimdBase, V3, dispatch};

use super::law::Symmetric;
use super::series::{Cords, Tendons};
use crate::coefficients::Coefficients;
use crate::polynomial::{INTEGRAL, Terms};
use crate::thresholds::MAX_TERMS;

/// The series of one tendon that the derivative is made of.
#[derive(Clone, Debug, Default)]
struct Factors {
    /// 1 / l, d × t, and the products of 1 / l with d, d × t and t.
    inverse: [Pack; MAX_TERMS],
    arm: Terms,
    over_length: [Terms; 3],
}

/// One pulled tendon's w in the world's axes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pull {
    pub wrench: [Terms; 2],
    /// ∫ σᵏ w dσ: what the k-th term of a change of strain does to the tendon's length.
    pub moments: [Terms; 2],
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Tangent {
    factors: Vec<Factors>,
    stiffness: [Symmetric<Pack>; MAX_TERMS],
    /// 𝒜 − 𝒞, and how many of its terms were found.
    pub relief: [Symmetric<Pack>; MAX_TERMS],
    pub terms: usize,
    /// For each unit wrench: the series of χ, and of H χ.
    columns: Vec<[[Terms; 2]; 2]>,
    pub pulls: Vec<Pull>,
}

impl Tangent {
    pub(crate) fn new(count: usize, pulled: usize) -> Self {
        let (factors, columns) = (vec![Factors::default(); count], vec![Default::default(); 6 * count.min(1)]);
        Self { factors, columns, pulls: vec![Pull::default(); pulled], ..Self::default() }
    }

    /// Finds up to `degree` terms, until the relative size of one is under `enough`. Gives that of the last.
    #[inline(never)]
    pub(crate) fn expand(
        &mut self,
        tendons: Tendons<'_>,
        rod: &Coefficients,
        cords: &Cords,
        degree: usize,
        enough: f64,
    ) -> f64 {
        dispatch!(tendons.level, simd => {
            let (compliance, mut before, mut left_out) = (rod.compliance(simd, 0), f64::INFINITY, 0.0);
            for k in 0..degree {
                let Symmetric([aa, _, ll]) = self.stiffness_term(simd, tendons, cords, k);
                self.relief_term(simd, tendons.extensible, rod, cords, k);
                let mut square = Lanes::splat(simd, 0.0);
                for i in 0..3 {
                    let (bending, stretching) = (compliance[0].times(aa[i]), compliance[1].times(ll[i]));
                    square = bending.dot_add(bending, stretching.dot_add(stretching, square));
                }
                // Two terms, because symmetry can make every other one vanish.
                let size = square.reduce_max().sqrt();
                (self.terms, left_out, before) = (k + 1, size.max(0.05 * before), size);
                if left_out < enough {
                    break;
                }
            }
            left_out
        })
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    fn stiffness_term<S: Simd>(
        &mut self,
        simd: S,
        tendons: Tendons<'_>,
        cords: &Cords,
        k: usize,
    ) -> Symmetric<Lanes<S>> {
        let (zero, nothing) = (Lanes::splat(simd, 0.0), V3::ZERO.splat(simd));
        let mut sum = [M3::scalar(zero); 3];
        for (i, ((own, cord), route)) in self.factors.iter_mut().zip(&cords.cords).zip(tendons.routes).enumerate() {
            let (mut inverse, mut arm) = (zero + f64::from(k == 0), nothing);
            for j in 0..k {
                inverse = own.inverse[j].load(simd).fma(-cord.length[k - j].load(simd), inverse);
            }
            for j in 0..route.terms.min(k + 1) {
                arm = route.offset[j].load(simd).cross_add(cord.tangent[k - j].load(simd), arm);
            }
            (own.inverse[k], own.arm[k]) = (Pack::of(inverse * cord.inverse.load(simd)), arm.pack());
            for (product, series) in own.over_length.iter_mut().zip([&route.offset, &own.arm, &cord.tangent]) {
                let mut term = nothing;
                for j in 0..k + 1 {
                    term = series[j].load(simd).mul_add(own.inverse[k - j].load(simd), term);
                }
                product[k] = term.pack();
            }
            let [offsets, arms, tangents] = &own.over_length;
            let mut blocks = [M3::scalar(zero), M3::hat(offsets[k].load(simd)), M3::scalar(own.inverse[k].load(simd))];
            for j in 0..k + 1 {
                let (offset, arm) = (offsets[j].load(simd), arms[j].load(simd));
                let (other_offset, other_tangent) = (route.offset[k - j].load(simd), cord.tangent[k - j].load(simd));
                blocks[0] = (blocks[0] - M3::outer(offset, other_offset) - M3::outer(arm, own.arm[k - j].load(simd)))
                    .plus_diagonal(offset.dot(other_offset));
                if tendons.extensible {
                    blocks[1] = blocks[1] - M3::outer(arm, other_tangent);
                    blocks[2] = blocks[2] - M3::outer(tangents[j].load(simd), other_tangent);
                }
            }
            for block in 0..3 {
                sum[block] = sum[block] + blocks[block].times(tendons.tension(simd, i));
            }
        }
        self.stiffness[k] = Symmetric::of(Symmetric(sum));
        Symmetric(sum)
    }

    /// Solves χ + 𝒞 H χ = 𝒞 e for the k-th term, for each unit wrench e.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn relief_term<S: Simd>(&mut self, simd: S, extensible: bool, rod: &Coefficients, cords: &Cords, k: usize) {
        let (law, nothing) = (cords.law(simd), V3::ZERO.splat(simd));
        for (column, [strain, wrench]) in self.columns.iter_mut().enumerate().take(if extensible { 6 } else { 3 }) {
            let (part, axis) = (column / 3, column % 3);
            let (mut own, mut known) = ([nothing; 2], [nothing; 2]);
            if k < rod.compliance_terms {
                own[part] = rod.compliance(simd, k)[part].times(V3::AXES[axis].splat(simd));
            }
            for j in 1..k + 1 {
                let more = self.stiffness[j]
                    .load(simd)
                    .times([strain[0][k - j].load(simd), strain[1][k - j].load(simd)], extensible);
                known = [known[0] + more[0], known[1] + more[1]];
            }
            let mut right = own;
            for j in 0..rod.compliance_terms.min(k + 1) {
                for part in 0..2 {
                    right[part] -= rod.compliance(simd, j)[part].times(if j == 0 {
                        known[part]
                    } else {
                        wrench[part][k - j].load(simd)
                    });
                }
            }
            let found = law.divide(right, extensible);
            let more = law.stiffness.times(found, extensible);
            for row in 0..2 {
                (strain[row][k], wrench[row][k]) = (found[row].pack(), (known[row] + more[row]).pack());
                if row <= part {
                    self.relief[k].0[row + part][axis] = (found[row] - own[row]).pack();
                }
            }
        }
    }

    /// Finds `degree` terms of each pulled tendon's wrench, given the series of R.
    #[inline(never)]
    pub(crate) fn expand_pulls(&mut self, tendons: Tendons<'_>, cords: &Cords, rotation: &[M3<Pack>], degree: usize) {
        dispatch!(tendons.level, simd => {
            let nothing = V3::ZERO.splat(simd);
            for (((pull, own), cord), route) in self.pulls.iter_mut().zip(&mut self.factors).zip(&cords.cords).zip(tendons.routes) {
                for k in self.terms..degree {
                    let mut arm = nothing;
                    for j in 0..route.terms.min(k + 1) {
                        arm = route.offset[j].load(simd).cross_add(cord.tangent[k - j].load(simd), arm);
                    }
                    own.arm[k] = arm.pack();
                }
                for (part, series) in [&own.arm, &cord.tangent].into_iter().enumerate().take(1 + usize::from(tendons.extensible)) {
                    for k in 0..degree {
                        let mut term = nothing;
                        for j in 0..k + 1 {
                            term = rotation[j].load(simd).mul_add(series[k - j].load(simd), term);
                        }
                        pull.wrench[part][k] = (term * route.present.load(simd)).pack();
                    }
                    for k in 0..degree {
                        let mut sum = nothing;
                        for j in (k % 2..degree - k).step_by(2) {
                            sum += pull.wrench[part][j].load(simd).scale(2.0 * INTEGRAL[j + k]);
                        }
                        pull.moments[part][k] = sum.pack();
                    }
                }
            }
        });
    }
}
