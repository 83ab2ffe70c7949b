//! Integrals over a panel from values at its Gauss nodes.

use rod_lanes::{LANES, Lanes, M3, Pack, Real, Simd, SimdBase, V3};
use rod_solve::Gauss;

/// `start` + Σⱼ `gauss.integral[j]` `factor[j]` `values[j]`. With the panel's width in `factor`, this is the integral
/// from the panel's start to each node.
#[cfg_attr(not(unoptimised), inline(always))]
pub(crate) fn running<S: Simd, const N: usize>(
    gauss: &Gauss,
    factor: &Pack,
    values: &[V3<Pack>; N],
    start: [V3<Lanes<S>>; N],
) -> [V3<Lanes<S>>; N] {
    let (simd, mut sums) = (start[0][0].simd, start);
    for j in 0..LANES {
        let weights = gauss.integral[j].load(simd) * factor[j];
        for column in 0..N {
            for i in 0..3 {
                sums[column][i] = weights.fma(Lanes::splat(simd, values[column][i][j]), sums[column][i]);
            }
        }
    }
    sums
}

/// The `factor` of [`running`] that integrates backward: from `start`, the integral over a whole panel of this width,
/// it leaves the integral from each node to the panel's end.
#[cfg_attr(not(unoptimised), inline(always))]
pub(crate) fn backward(width: f64) -> Pack {
    Pack([-width; LANES])
}

/// `sum` + `m` `factor`.
#[cfg_attr(not(unoptimised), inline(always))]
pub(crate) fn accumulate<T: Real>(sum: M3<T>, m: M3<T>, factor: T) -> M3<T> {
    M3([m[0].mul_add(factor, sum[0]), m[1].mul_add(factor, sum[1]), m[2].mul_add(factor, sum[2])])
}

/// The sum over the lanes. Folding eight entries together takes half the work of summing each by itself.
#[cfg_attr(not(unoptimised), inline(always))]
pub(crate) fn total<S: Simd>(m: M3<Lanes<S>>) -> M3 {
    let first = fold(fold(m[0][0], m[0][1]), fold(m[0][2], m[1][0]));
    let second = fold(fold(m[1][1], m[1][2]), fold(m[2][0], m[2][1]));
    let [a, b, c, d, e, f, g, h] = fold(first, second).to_array();
    M3([V3([a, b, c]), V3([d, e, f]), V3([g, h, m[2][2].reduce_sum()])])
}

/// The sums of neighbouring lanes: four of `a`, then four of `b`.
#[cfg_attr(not(unoptimised), inline(always))]
fn fold<S: Simd>(a: Lanes<S>, b: Lanes<S>) -> Lanes<S> {
    let (even, odd) = a.deinterleave(b);
    even + odd
}
