use std::ops::{Mul, Neg};

use fearless_simd::{Simd, SimdBase};
use nalgebra::{Quaternion, UnitQuaternion};

use crate::{Lanes, M3, Pack, Real, V3};

/// A quaternion. As a rotation it keeps its sign, which tells a full turn from none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Quat<T = f64> {
    /// The scalar part.
    pub w: T,
    /// The vector part.
    pub v: V3<T>,
}

impl<T: Real> Quat<T> {
    /// The conjugate: the inverse of a rotation.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn conjugate(self) -> Self {
        Self { w: self.w, v: -self.v }
    }

    /// The scalar product of the four components.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn dot(self, b: Self) -> T {
        self.v.dot_add(b.v, self.w * b.w)
    }

    /// Scaled to unit length.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn normalised(self) -> Self {
        let scale = self.w.constant(1.0) / self.dot(self).root();
        Self { w: self.w * scale, v: self.v * scale }
    }

    /// The rotation by `x` to second order, without trigonometry: enough for a Newton step.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn cayley(x: V3<T>) -> Self {
        let (one, square) = (x[0].constant(1.0), x.dot(x) * (1.0 / 16.0));
        let scale = one / (one + square);
        Self { w: (one - square) * scale, v: x * (scale * 0.5) }
    }

    /// The inverse of [`Quat::cayley`]: 4 tan(θ/4) along the axis, so zero for no rotation and for no other.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn inverse_cayley(self) -> V3<T> {
        self.v * (self.w.constant(4.0) / (self.w + 1.0))
    }

    /// A vector turned by a unit quaternion.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn rotate(self, x: V3<T>) -> V3<T> {
        let twice = self.v.cross(x).scale(2.0);
        self.v.cross_add(twice, twice.mul_add(self.w, x))
    }

    /// The rotation matrix of a unit quaternion.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn matrix(self) -> M3<T> {
        let twice = self.v.scale(2.0);
        (M3::outer(twice, self.v) + M3::hat(twice * self.w)).plus_diagonal(-twice.dot(self.v) + 1.0)
    }

    /// The turned x axis: a rod's tangent.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn tangent(self) -> V3<T> {
        self.matrix()[0]
    }
}

impl Quat {
    /// No rotation.
    pub const IDENTITY: Self = Self { w: 1.0, v: V3::ZERO };

    /// The first four numbers of a slice, scalar part first.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn from_slice(wxyz: &[f64]) -> Self {
        Self { w: wxyz[0], v: V3::from_slice(&wxyz[1..]) }
    }

    /// The four numbers, scalar part first.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn wxyz(self) -> [f64; 4] {
        [self.w, self.v[0], self.v[1], self.v[2]]
    }

    /// The same quaternion in every lane.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn splat<S: Simd>(self, simd: S) -> Quat<Lanes<S>> {
        Quat { w: Lanes::splat(simd, self.w), v: self.v.splat(simd) }
    }
}

impl<S: Simd> Quat<Lanes<S>> {
    /// Out of registers.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn pack(self) -> Quat<Pack> {
        Quat { w: Pack::of(self.w), v: self.v.pack() }
    }
}

impl Quat<Pack> {
    /// Into registers.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn load<S: Simd>(&self, simd: S) -> Quat<Lanes<S>> {
        Quat { w: self.w.load(simd), v: self.v.load(simd) }
    }

    /// The quaternion in one lane.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn lane(&self, lane: usize) -> Quat {
        Quat { w: self.w[lane], v: self.v.lane(lane) }
    }

    /// Replaces the quaternion in one lane.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn set_lane(&mut self, lane: usize, value: Quat) {
        self.w[lane] = value.w;
        self.v.set_lane(lane, value.v);
    }
}

impl<T: Real> Mul for Quat<T> {
    type Output = Self;
    #[cfg_attr(not(unoptimised), inline(always))]
    fn mul(self, b: Self) -> Self {
        Self { w: (-self.v).dot_add(b.v, self.w * b.w), v: self.v.cross_add(b.v, self.v.mul_add(b.w, b.v * self.w)) }
    }
}

impl<T: Real> Neg for Quat<T> {
    type Output = Self;
    #[cfg_attr(not(unoptimised), inline(always))]
    fn neg(self) -> Self {
        Self { w: -self.w, v: -self.v }
    }
}

impl From<UnitQuaternion<f64>> for Quat {
    #[cfg_attr(not(unoptimised), inline(always))]
    fn from(q: UnitQuaternion<f64>) -> Self {
        Self { w: q.w, v: V3([q.i, q.j, q.k]) }
    }
}

impl From<Quat> for UnitQuaternion<f64> {
    #[cfg_attr(not(unoptimised), inline(always))]
    fn from(q: Quat) -> Self {
        Self::new_unchecked(Quaternion::new(q.w, q.v[0], q.v[1], q.v[2]))
    }
}
