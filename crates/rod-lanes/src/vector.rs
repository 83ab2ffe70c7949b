use std::ops::{Add, AddAssign, Index, IndexMut, Mul, Neg, Sub, SubAssign};

use fearless_simd::{Simd, SimdBase};
use nalgebra::Vector3;

use crate::{Lanes, Pack, Real};

/// A three-vector.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct V3<T = f64>(pub [T; 3]);

/// A vector from one expression for its component `$i`, without a closure.
macro_rules! each {
    ($i:ident => $value:expr) => {
        V3([each!(@ $i = 0, $value), each!(@ $i = 1, $value), each!(@ $i = 2, $value)])
    };
    (@ $i:ident = $index:literal, $value:expr) => {{
        let $i: usize = $index;
        $value
    }};
}
pub(crate) use each;

impl<T: Real> V3<T> {
    /// The scalar product.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn dot(self, b: Self) -> T {
        self[2].fma(b[2], self[1].fma(b[1], self[0] * b[0]))
    }

    /// `self · b + sum`.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn dot_add(self, b: Self, sum: T) -> T {
        self[2].fma(b[2], self[1].fma(b[1], self[0].fma(b[0], sum)))
    }

    /// The vector product.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn cross(self, b: Self) -> Self {
        each!(i => self[(i + 1) % 3].fms(b[(i + 2) % 3], self[(i + 2) % 3] * b[(i + 1) % 3]))
    }

    /// `self × b + sum`.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn cross_add(self, b: Self, sum: Self) -> Self {
        each!(i => self[(i + 1) % 3].fms(b[(i + 2) % 3], self[(i + 2) % 3].fms(b[(i + 1) % 3], sum[i])))
    }

    /// `self * factor + sum`.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn mul_add(self, factor: T, sum: Self) -> Self {
        each!(i => self[i].fma(factor, sum[i]))
    }

    /// The product component by component, as with a diagonal matrix.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn times(self, b: Self) -> Self {
        each!(i => self[i] * b[i])
    }

    /// The product with a plain number.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn scale(self, factor: f64) -> Self {
        each!(i => self[i] * factor)
    }

    /// The length.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn norm(self) -> T {
        self.dot(self).root()
    }
}

impl V3 {
    /// The zero vector.
    pub const ZERO: Self = Self([0.0; 3]);
    /// The unit vectors.
    pub const AXES: [Self; 3] = [Self([1.0, 0.0, 0.0]), Self([0.0, 1.0, 0.0]), Self([0.0, 0.0, 1.0])];

    /// The first three numbers of a slice.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn from_slice(values: &[f64]) -> Self {
        each!(i => values[i])
    }

    /// The same vector in every lane.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn splat<S: Simd>(self, simd: S) -> V3<Lanes<S>> {
        each!(i => Lanes::splat(simd, self[i]))
    }
}

impl<S: Simd> V3<Lanes<S>> {
    /// Out of registers.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn pack(self) -> V3<Pack> {
        each!(i => Pack::of(self[i]))
    }

    /// The sum over the lanes.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn sum(self) -> V3 {
        each!(i => self[i].reduce_sum())
    }
}

impl V3<Pack> {
    /// Into registers.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn load<S: Simd>(&self, simd: S) -> V3<Lanes<S>> {
        each!(i => self[i].load(simd))
    }

    /// The vector in one lane.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn lane(&self, lane: usize) -> V3 {
        each!(i => self[i][lane])
    }

    /// Replaces the vector in one lane.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn set_lane(&mut self, lane: usize, value: V3) {
        for i in 0..3 {
            self[i][lane] = value[i];
        }
    }
}

impl<T> Index<usize> for V3<T> {
    type Output = T;
    #[cfg_attr(not(unoptimised), inline(always))]
    fn index(&self, i: usize) -> &T {
        &self.0[i]
    }
}

impl<T> IndexMut<usize> for V3<T> {
    #[cfg_attr(not(unoptimised), inline(always))]
    fn index_mut(&mut self, i: usize) -> &mut T {
        &mut self.0[i]
    }
}

impl<T: Real> Add for V3<T> {
    type Output = Self;
    #[cfg_attr(not(unoptimised), inline(always))]
    fn add(self, b: Self) -> Self {
        each!(i => self[i] + b[i])
    }
}

impl<T: Real> Sub for V3<T> {
    type Output = Self;
    #[cfg_attr(not(unoptimised), inline(always))]
    fn sub(self, b: Self) -> Self {
        each!(i => self[i] - b[i])
    }
}

impl<T: Real> Neg for V3<T> {
    type Output = Self;
    #[cfg_attr(not(unoptimised), inline(always))]
    fn neg(self) -> Self {
        each!(i => -self[i])
    }
}

impl<T: Real> Mul<T> for V3<T> {
    type Output = Self;
    #[cfg_attr(not(unoptimised), inline(always))]
    fn mul(self, factor: T) -> Self {
        each!(i => self[i] * factor)
    }
}

impl<T: Real> AddAssign for V3<T> {
    #[cfg_attr(not(unoptimised), inline(always))]
    fn add_assign(&mut self, b: Self) {
        *self = *self + b;
    }
}

impl<T: Real> SubAssign for V3<T> {
    #[cfg_attr(not(unoptimised), inline(always))]
    fn sub_assign(&mut self, b: Self) {
        *self = *self - b;
    }
}

impl From<Vector3<f64>> for V3 {
    #[cfg_attr(not(unoptimised), inline(always))]
    fn from(v: Vector3<f64>) -> Self {
        Self(v.into())
    }
}

impl From<V3> for Vector3<f64> {
    #[cfg_attr(not(unoptimised), inline(always))]
    fn from(v: V3) -> Self {
        v.0.into()
    }
}
