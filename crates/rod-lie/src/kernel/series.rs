//! The remainders of the series of cosine and sine: f_k(θ²) = Σ (−θ²)ʲ / (2j + k)!.
//!
//! f₀ = cos θ and f₁ = sin θ / θ. The others follow from f_k = 1/k! − θ² f_{k+2}, which is stable downward.

use rod_lanes::{Quat, Real, V3};

/// At a full turn, the first term that is left out of f₆ is 1e-18 of it.
const TERMS: usize = 17;

pub(crate) const INVERSE_FACTORIAL: [f64; 2 * TERMS + 6] = {
    let mut table = [1.0; _];
    let (mut k, mut factorial) = (1, 1.0);
    while k < table.len() {
        factorial *= k as f64;
        table[k] = 1.0 / factorial;
        k += 1;
    }
    table
};

/// f₀ to f₇ of `square` = θ², for θ ≤ 2π.
#[inline(always)]
pub fn remainders<T: Real>(square: T) -> [T; 8] {
    let (minus, fourth) = (-square, square * square);
    let mut f = [square; 8];
    for k in 6..8 {
        // Even and odd terms apart halve the chain of operations that wait for each other.
        let mut even = square.constant(INVERSE_FACTORIAL[k + 2 * (TERMS - 1)]);
        let mut odd = square.constant(INVERSE_FACTORIAL[k + 2 * (TERMS - 2)]);
        for j in (0..TERMS / 2).rev() {
            even = even.fma(fourth, square.constant(INVERSE_FACTORIAL[k + 4 * j]));
        }
        for j in (0..TERMS / 2 - 1).rev() {
            odd = odd.fma(fourth, square.constant(INVERSE_FACTORIAL[k + 4 * j + 2]));
        }
        f[k] = odd.fma(minus, even);
    }
    for k in (0..6).rev() {
        f[k] = f[k + 2].fma(minus, square.constant(INVERSE_FACTORIAL[k]));
    }
    f
}

/// The quaternion of a rotation vector of up to two full turns.
#[inline(always)]
pub fn exp<T: Real>(x: V3<T>) -> Quat<T> {
    exp_from(x, &remainders(x.dot(x) * 0.25))
}

/// The quaternion of a rotation vector, given the remainders of half its angle.
#[inline(always)]
pub(crate) fn exp_from<T: Real>(x: V3<T>, half: &[T; 8]) -> Quat<T> {
    Quat { w: half[0], v: x * (half[1] * 0.5) }
}
