//! The strain χ = χ̄ + BΦq along the rod, and the rotations that it gives by R′ = R κ̂.

use std::sync::Arc;

use rod_lanes::{Lanes, M3, Quat, Real, Simd, SimdBase, V3};
use rod_lie::kernel::exp;

use crate::space::Space;

/// χ = (κ, ρ) as polynomials with vector coefficients. The rest strain is part of the constant terms.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub(crate) space: Arc<Space>,
    terms: [Vec<V3>; 2],
}

/// The rod at the Gauss nodes of one interval.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Frames<T> {
    /// R.
    pub(crate) rotation: M3<T>,
    /// r′ = R ρ.
    pub(crate) slope: V3<T>,
}

impl Field {
    pub(crate) fn new(space: Arc<Space>) -> Self {
        Self { terms: space.terms.map(|count| vec![V3::ZERO; count.max(1)]), space }
    }

    pub(crate) fn set(&mut self, q: &[f64]) {
        for (kind, rest) in [self.space.rod.rest_curvature(), V3::AXES[0]].into_iter().enumerate() {
            for (degree, term) in self.terms[kind].iter_mut().enumerate() {
                *term = V3(self.space.slots(kind, degree).map(|slot| slot.map_or(0.0, |slot| q[slot])));
            }
            self.terms[kind][0] += rest;
        }
    }

    /// κ.
    #[inline(always)]
    pub(crate) fn curvature<T: Real>(&self, tau: T) -> V3<T> {
        self.sum(&self.terms[0], tau)
    }

    /// ρ.
    #[inline(always)]
    pub(crate) fn stretch<T: Real>(&self, tau: T) -> V3<T> {
        self.sum(&self.terms[1], tau)
    }

    #[inline(always)]
    fn sum<T: Real>(&self, terms: &[V3], tau: T) -> V3<T> {
        let mut sum = V3([tau.constant(0.0); 3]);
        for (term, phi) in terms.iter().zip(self.space.polynomials.at(tau)) {
            sum = V3([tau.constant(term[0]), tau.constant(term[1]), tau.constant(term[2])]).mul_add(phi, sum);
        }
        sum
    }

    /// R(from)ᵀ R(to), by the sixth-order Magnus step of Blanes, Casas and Ros, with its brackets reversed
    /// because κ multiplies from the right.
    #[inline(always)]
    pub(crate) fn turn<T: Real>(&self, from: T, to: T) -> Quat<T> {
        const ROOT_15: f64 = 3.872_983_346_207_417;
        let (h, middle) = (to - from, (from + to) * 0.5);
        let offset = h * (ROOT_15 / 10.0);
        let (before, at, after) =
            (self.curvature(middle - offset), self.curvature(middle), self.curvature(middle + offset));
        let a1 = at * h;
        let a2 = (after - before) * (h * (ROOT_15 / 3.0));
        let a3 = (after + before - at - at) * (h * (10.0 / 3.0));
        let c1 = a2.cross(a1);
        let c2 = a1.cross(a3 + a3 + c1).scale(1.0 / 60.0);
        exp(a1 + a3.scale(1.0 / 12.0) + (a2 + c2).cross(c1 - a3 - a1.scale(20.0)).scale(1.0 / 240.0))
    }

    /// The rotation into each of increasing `nodes` from the one before, and into the first from `from`.
    #[inline(always)]
    pub(crate) fn turns<S: Simd>(&self, from: f64, nodes: Lanes<S>) -> Quat<Lanes<S>> {
        self.turn(nodes.shift_elements_right::<1>(from), nodes)
    }

    /// The rod at `nodes`, given its orientations there.
    #[inline(always)]
    pub(crate) fn frames<T: Real>(&self, orientations: Quat<T>, nodes: T) -> Frames<T> {
        let rotation = orientations.matrix();
        Frames { rotation, slope: rotation * self.stretch(nodes) }
    }
}

/// In each lane, the product of the rotations up to that lane's.
#[inline(always)]
pub(crate) fn compose<S: Simd>(mut turns: Quat<Lanes<S>>) -> Quat<Lanes<S>> {
    turns = earlier::<1, S>(turns) * turns;
    turns = earlier::<2, S>(turns) * turns;
    earlier::<4, S>(turns) * turns
}

/// The rotations `BY` lanes earlier, with no rotation before the first.
#[inline(always)]
fn earlier<const BY: usize, S: Simd>(q: Quat<Lanes<S>>) -> Quat<Lanes<S>> {
    let mut v = q.v;
    for i in 0..3 {
        v[i] = v[i].shift_elements_right::<BY>(0.0);
    }
    Quat { w: q.w.shift_elements_right::<BY>(1.0), v }
}
