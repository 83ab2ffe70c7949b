use std::ops::{Add, Index, IndexMut, Mul, Neg, Sub};

use fearless_simd::Simd;
use nalgebra::Matrix3;

use crate::vector::each;
use crate::{Lanes, Pack, Real, V3};

/// A 3 × 3 matrix, stored as its columns: `m[j][i]` is row `i` of column `j`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct M3<T = f64>(pub [V3<T>; 3]);

/// A matrix from one expression for its column `$j`.
macro_rules! columns {
    ($j:ident => $value:expr) => {
        M3(each!($j => $value).0)
    };
}

impl<T: Real> M3<T> {
    /// `value` times the identity.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn scalar(value: T) -> Self {
        columns!(j => each!(i => if i == j { value } else { value.constant(0.0) }))
    }

    /// The matrix of `v ×`.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn hat(v: V3<T>) -> Self {
        let zero = v[0].constant(0.0);
        Self([V3([zero, v[2], -v[1]]), V3([-v[2], zero, v[0]]), V3([v[1], -v[0], zero])])
    }

    /// `a bᵀ`.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn outer(a: V3<T>, b: V3<T>) -> Self {
        columns!(j => a * b[j])
    }

    /// The transpose.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn transpose(self) -> Self {
        columns!(j => each!(i => self[i][j]))
    }

    /// `self v + sum`.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn mul_add(self, v: V3<T>, sum: V3<T>) -> V3<T> {
        self[2].mul_add(v[2], self[1].mul_add(v[1], self[0].mul_add(v[0], sum)))
    }

    /// `selfᵀ v`.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn tr_mul(self, v: V3<T>) -> V3<T> {
        each!(j => self[j].dot(v))
    }

    /// `selfᵀ v + sum`.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn tr_mul_add(self, v: V3<T>, sum: V3<T>) -> V3<T> {
        each!(j => self[j].dot_add(v, sum[j]))
    }

    /// `self · diag(d)`.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn times_diagonal(self, d: V3<T>) -> Self {
        columns!(j => self[j] * d[j])
    }

    /// The product with a number.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn times(self, factor: T) -> Self {
        columns!(j => self[j] * factor)
    }

    /// The product with a plain number.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn scale(self, factor: f64) -> Self {
        columns!(j => self[j].scale(factor))
    }

    /// `self + value · I`.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn plus_diagonal(self, value: T) -> Self {
        columns!(j => each!(i => if i == j { self[j][i] + value } else { self[j][i] }))
    }

    /// The inverse, by cofactors.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn inverse(self) -> Self {
        let rows = columns!(j => self[(j + 1) % 3].cross(self[(j + 2) % 3]));
        let determinant = rows[0].dot(self[0]);
        rows.transpose().times(determinant.constant(1.0) / determinant)
    }
}

impl M3 {
    /// The same matrix in every lane.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn splat<S: Simd>(self, simd: S) -> M3<Lanes<S>> {
        columns!(j => self[j].splat(simd))
    }
}

impl<S: Simd> M3<Lanes<S>> {
    /// Out of registers.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn pack(self) -> M3<Pack> {
        columns!(j => self[j].pack())
    }

    /// The sum over the lanes.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn sum(self) -> M3 {
        columns!(j => self[j].sum())
    }
}

impl M3<Pack> {
    /// Into registers.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn load<S: Simd>(&self, simd: S) -> M3<Lanes<S>> {
        columns!(j => self[j].load(simd))
    }

    /// The matrix in one lane.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn lane(&self, lane: usize) -> M3 {
        columns!(j => self[j].lane(lane))
    }
}

impl<T> Index<usize> for M3<T> {
    type Output = V3<T>;
    #[cfg_attr(not(unoptimised), inline(always))]
    fn index(&self, column: usize) -> &V3<T> {
        &self.0[column]
    }
}

impl<T> IndexMut<usize> for M3<T> {
    #[cfg_attr(not(unoptimised), inline(always))]
    fn index_mut(&mut self, column: usize) -> &mut V3<T> {
        &mut self.0[column]
    }
}

impl<T: Real> Add for M3<T> {
    type Output = Self;
    #[cfg_attr(not(unoptimised), inline(always))]
    fn add(self, b: Self) -> Self {
        columns!(j => self[j] + b[j])
    }
}

impl<T: Real> Sub for M3<T> {
    type Output = Self;
    #[cfg_attr(not(unoptimised), inline(always))]
    fn sub(self, b: Self) -> Self {
        columns!(j => self[j] - b[j])
    }
}

impl<T: Real> Neg for M3<T> {
    type Output = Self;
    #[cfg_attr(not(unoptimised), inline(always))]
    fn neg(self) -> Self {
        columns!(j => -self[j])
    }
}

impl<T: Real> Mul<V3<T>> for M3<T> {
    type Output = V3<T>;
    #[cfg_attr(not(unoptimised), inline(always))]
    fn mul(self, v: V3<T>) -> V3<T> {
        self[2].mul_add(v[2], self[1].mul_add(v[1], self[0] * v[0]))
    }
}

impl<T: Real> Mul for M3<T> {
    type Output = Self;
    #[cfg_attr(not(unoptimised), inline(always))]
    fn mul(self, b: Self) -> Self {
        columns!(j => self * b[j])
    }
}

impl From<Matrix3<f64>> for M3 {
    #[cfg_attr(not(unoptimised), inline(always))]
    fn from(m: Matrix3<f64>) -> Self {
        columns!(j => each!(i => m[(i, j)]))
    }
}

impl From<M3> for Matrix3<f64> {
    #[cfg_attr(not(unoptimised), inline(always))]
    fn from(m: M3) -> Self {
        each!(j => m[j].0).0.into()
    }
}
