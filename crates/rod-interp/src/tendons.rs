//! What tendons add to the law between a section's strain and its wrench.
//!
//! With the tendons' tangents t and offsets d, the wrench of the rod and its tendons together is
//! K (χ − χ̄) + Σ T (d × t, t). The formulas serve for one section, and for eight nodes with weighted tensions.

use rod_lanes::{Lanes, M3, Real, Simd, SimdBase, V3};
use rod_solve::{Channel, Route};

use crate::group::zero;
use crate::nodes::Passage;
use crate::thresholds::{STRETCH_SETTLED, STRETCH_STEPS};

pub(crate) trait Tendons<T: Real> {
    fn count(&self) -> usize;

    /// A tendon's tension and channel, unless it is anchored nearer to the base.
    fn get(&self, index: usize) -> Option<(T, Channel<T>)>;

    /// The greatest of the numbers in `value`.
    fn greatest(value: T) -> f64;

    /// The moment and the force that the tendons carry.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn wrench(&self, curvature: V3<T>, stretch: V3<T>) -> [V3<T>; 2] {
        let mut sum = [zero(curvature); 2];
        for index in 0..self.count() {
            let Some((tension, channel)) = self.get(index) else { continue };
            let [moment, force] = channel.cord(curvature, stretch).wrench();
            sum = [moment.mul_add(tension, sum[0]), force.mul_add(tension, sum[1])];
        }
        sum
    }

    /// The derivatives of that wrench by the strain: the blocks κκ, κρ and ρρ.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn stiffness(&self, curvature: V3<T>, stretch: V3<T>) -> [M3<T>; 3] {
        let mut sum = [M3([zero(curvature); 3]); 3];
        for index in 0..self.count() {
            let Some((tension, channel)) = self.get(index) else { continue };
            let blocks = channel.cord(curvature, stretch).stiffness(tension);
            sum = [sum[0] + blocks[0], sum[1] + blocks[1], sum[2] + blocks[2]];
        }
        sum
    }

    /// The rod's own share N of the whole axial force, if it stretches but does not shear. The tendons' tangents
    /// depend on its stretch C N, so this solves N + Σ T t₁ = `whole`. It is NaN if Newton's method finds no root.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn axial_force(&self, curvature: V3<T>, whole: T, compliance: T) -> T {
        let (mut own, mut stretch) = (whole, zero(curvature));
        for index in 0..self.count() {
            let Some((tension, _)) = self.get(index) else { continue };
            own -= tension;
        }
        for _ in 0..STRETCH_STEPS {
            stretch[0] = compliance * own + 1.0;
            let (mut excess, mut stiffness) = (own - whole, whole.constant(0.0));
            for index in 0..self.count() {
                let Some((tension, channel)) = self.get(index) else { continue };
                let cord = channel.cord(curvature, stretch);
                excess = tension.fma(cord.tangent[0], excess);
                stiffness += cord.stiffness(tension)[2][0][0];
            }
            let step = excess / (compliance * stiffness + 1.0);
            own -= step;
            let moved = compliance * step;
            if Self::greatest(moved * moved) <= STRETCH_SETTLED * STRETCH_SETTLED {
                return own;
            }
        }
        whole.constant(f64::NAN)
    }
}

/// The tendons in one section.
pub(crate) struct InSection<'a> {
    pub(crate) routes: &'a [Route],
    pub(crate) tensions: &'a [f64],
    pub(crate) tau: f64,
}

impl Tendons<f64> for InSection<'_> {
    fn count(&self) -> usize {
        self.routes.len()
    }

    fn get(&self, index: usize) -> Option<(f64, Channel)> {
        Some((self.tensions[index], self.routes[index].at(self.tau, self.tau)?))
    }

    fn greatest(value: f64) -> f64 {
        value
    }
}

/// The tendons at eight nodes.
pub(crate) struct AtNodes<'a, S: Simd> {
    pub(crate) simd: S,
    pub(crate) passages: &'a [Passage],
    pub(crate) tensions: &'a [f64],
    pub(crate) weight: Lanes<S>,
}

impl<S: Simd> Tendons<Lanes<S>> for AtNodes<'_, S> {
    #[cfg_attr(not(unoptimised), inline(always))]
    fn count(&self) -> usize {
        self.passages.len()
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    fn get(&self, index: usize) -> Option<(Lanes<S>, Channel<Lanes<S>>)> {
        let Channel { offset, slope } = self.passages[index].as_ref()?;
        let channel = Channel { offset: offset.load(self.simd), slope: slope.load(self.simd) };
        Some((self.weight * self.tensions[index], channel))
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    fn greatest(value: Lanes<S>) -> f64 {
        value.reduce_max()
    }
}

impl<S: Simd> AtNodes<'_, S> {
    /// Adds to each tendon's length. One whose route folds over becomes infinite.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn add_lengths(&self, curvature: V3<Lanes<S>>, stretch: V3<Lanes<S>>, lengths: &mut [f64]) {
        for index in 0..self.count().min(lengths.len()) {
            let Some((_, channel)) = self.get(index) else { continue };
            let cord = channel.cord(curvature, stretch);
            let folded = (-cord.tangent[0]).reduce_max() >= 0.0;
            lengths[index] += if folded { f64::INFINITY } else { (cord.length * self.weight).reduce_sum() };
        }
    }

    /// The weighted wrench of a unit tension in one tendon.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn unit_wrench(
        &self,
        index: usize,
        curvature: V3<Lanes<S>>,
        stretch: V3<Lanes<S>>,
    ) -> [V3<Lanes<S>>; 2] {
        let Some((_, channel)) = self.get(index) else { return [zero(curvature); 2] };
        let [moment, force] = channel.cord(curvature, stretch).wrench();
        [moment * self.weight, force * self.weight]
    }
}
