//! The law of strain at one place.

use rod_lanes::{Lanes, M3, Pack, Real, Simd, V3};
use rod_solve::Channel;

use crate::thresholds::{LAW_ITERATIONS, LAW_STEP, UNDAMPED_LAW_STEPS};

/// An angular and a linear part: a strain (κ, ρ − e₁) or a wrench.
pub(crate) type Pair<T> = [V3<T>; 2];

/// A symmetric 6 × 6 matrix, as its blocks κκ, κρ and ρρ. Only the first counts unless the rod stretches.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Symmetric<T>(pub [M3<T>; 3]);

impl<T: Real> Symmetric<T> {
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn times(&self, [angular, linear]: Pair<T>, extensible: bool) -> Pair<T> {
        let [aa, al, ll] = self.0;
        if extensible {
            [aa.mul_add(angular, al * linear), al.tr_mul_add(angular, ll * linear)]
        } else {
            [aa * angular, linear.scale(0.0)]
        }
    }
}

impl Symmetric<Pack> {
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn load<S: Simd>(&self, simd: S) -> Symmetric<Lanes<S>> {
        Symmetric([self.0[0].load(simd), self.0[1].load(simd), self.0[2].load(simd)])
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn of<S: Simd>(Symmetric([aa, al, ll]): Symmetric<Lanes<S>>) -> Self {
        Self([aa.pack(), al.pack(), ll.pack()])
    }
}

/// 𝒜 = (1 + 𝒞 H)⁻¹ 𝒞: the compliance of the rod with the stiffness H of its tendons beside it.
#[cfg_attr(not(unoptimised), inline(always))]
fn stiffened<T: Real>(
    [angular, linear]: Pair<T>,
    Symmetric([aa, al, ll]): &Symmetric<T>,
    extensible: bool,
) -> Symmetric<T> {
    #[cfg_attr(not(unoptimised), inline(always))]
    fn beside<T: Real>(compliance: V3<T>, stiffness: M3<T>) -> M3<T> {
        let one = compliance[0].constant(1.0);
        stiffness.times_diagonal(compliance).transpose().plus_diagonal(one).inverse().times_diagonal(compliance)
    }
    let none = M3::scalar(angular[0].constant(0.0));
    if !extensible {
        return Symmetric([beside(angular, *aa), none, none]);
    }
    let stretching = beside(linear, *ll);
    let coupling = *al * stretching;
    let bending = beside(angular, *aa - coupling * al.transpose());
    Symmetric([bending, -(bending * coupling), stretching + coupling.transpose() * (bending * coupling)])
}

/// The solution of the law, and its derivative there.
pub(crate) struct Solved<T> {
    pub strain: Pair<T>,
    /// (1 + 𝒞 H)⁻¹ is 1 − 𝒜 H.
    pub stiffness: Symmetric<T>,
    pub compliance: Symmetric<T>,
}

impl<T: Real> Solved<T> {
    /// The χ with (1 + 𝒞 H) χ = `right`.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn divide(&self, right: Pair<T>, extensible: bool) -> Pair<T> {
        let [angular, linear] = self.compliance.times(self.stiffness.times(right, extensible), extensible);
        [right[0] - angular, right[1] - linear]
    }
}

/// Solves χ = `free` − 𝒞 Σ T w(χ) by Newton's method. `tendon` gives each channel and tension, and `largest` the
/// greatest of the lanes. Without convergence the strain is NaN.
#[cfg_attr(not(unoptimised), inline(always))]
pub(crate) fn solve<T: Real>(
    free: Pair<T>,
    compliance: Pair<T>,
    extensible: bool,
    (count, tendon): (usize, impl Fn(usize) -> (Channel<T>, T)),
    largest: impl Fn(T) -> f64,
) -> Solved<T> {
    let zero = free[0][0].constant(0.0);
    let (axis, none) = (V3([zero + 1.0, zero, zero]), Symmetric([M3::scalar(zero); 3]));
    let mut solved = Solved { strain: free, stiffness: none, compliance: none };
    // The start is the answer for tendons that run parallel to the centreline.
    for i in 0..count {
        let (channel, tension) = tendon(i);
        solved.strain[0] -= compliance[0].times(channel.offset.cross(axis) * tension);
        solved.strain[1] -= compliance[1].times(axis * tension);
    }
    for iteration in 0..LAW_ITERATIONS {
        let (mut defect, mut stiffness) = ([free[0] - solved.strain[0], free[1] - solved.strain[1]], none.0);
        for i in 0..count {
            let (channel, tension) = tendon(i);
            let cord = channel.cord(solved.strain[0], solved.strain[1] + axis);
            let (wrench, blocks) = (cord.wrench(), cord.stiffness(tension));
            for part in 0..2 {
                defect[part] -= compliance[part].times(wrench[part] * tension);
            }
            stiffness[0] = stiffness[0] + blocks[0];
            if extensible {
                (stiffness[1], stiffness[2]) = (stiffness[1] + blocks[1], stiffness[2] + blocks[2]);
            }
        }
        solved.stiffness = Symmetric(stiffness);
        solved.compliance = stiffened(compliance, &solved.stiffness, extensible);
        let [bend, stretch] = solved.divide(defect, extensible);
        let mut share = zero + 1.0;
        if iteration >= UNDAMPED_LAW_STEPS {
            // A length is far from quadratic in the strain once u changes by its own size, and full steps then go to and fro.
            let mut square = zero;
            for i in 0..count {
                let channel = tendon(i).0;
                let length = channel.cord(solved.strain[0], solved.strain[1] + axis).length;
                let change = bend.cross_add(channel.offset, stretch);
                square += change.dot(change) / (length * length);
            }
            share = share / (square.root() + 1.0);
        }
        solved.strain = [bend.mul_add(share, solved.strain[0]), stretch.mul_add(share, solved.strain[1])];
        if largest(bend.dot_add(bend, stretch.dot(stretch))) < LAW_STEP * LAW_STEP {
            return solved;
        }
    }
    solved.strain[0] = solved.strain[0].scale(f64::NAN);
    solved
}
