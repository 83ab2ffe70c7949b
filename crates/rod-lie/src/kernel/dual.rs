//! Dual numbers a + ε b, with ε² = 0.
//!
//! They carry a derivative through a formula. They also turn each formula on SO(3) into its twin on SE(3), where
//! the screw (x, y) is the vector x + ε y.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use rod_lanes::{M3, Real, V3};

/// `real` + ε `dual`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Dual<T = f64> {
    /// The value, or the angular part.
    pub real: T,
    /// The derivative, or the linear part.
    pub dual: T,
}

impl<T: Real> Dual<T> {
    /// The vector `real` + ε `dual`.
    #[inline(always)]
    pub fn vector(real: V3<T>, dual: V3<T>) -> V3<Self> {
        V3([
            Self { real: real[0], dual: dual[0] },
            Self { real: real[1], dual: dual[1] },
            Self { real: real[2], dual: dual[2] },
        ])
    }

    /// The real and the dual part of a vector.
    #[inline(always)]
    pub fn split(V3([x, y, z]): V3<Self>) -> [V3<T>; 2] {
        [V3([x.real, y.real, z.real]), V3([x.dual, y.dual, z.dual])]
    }

    /// The real and the dual part of a matrix.
    #[inline(always)]
    pub fn split_matrix(m: M3<Self>) -> [M3<T>; 2] {
        let [x, y, z] = [Self::split(m[0]), Self::split(m[1]), Self::split(m[2])];
        [M3([x[0], y[0], z[0]]), M3([x[1], y[1], z[1]])]
    }
}

impl<T: Real> Real for Dual<T> {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self { real: self.real.constant(value), dual: self.real.constant(0.0) }
    }
    #[inline(always)]
    fn fma(self, b: Self, c: Self) -> Self {
        Self { real: self.real.fma(b.real, c.real), dual: self.dual.fma(b.real, self.real.fma(b.dual, c.dual)) }
    }
    #[inline(always)]
    fn root(self) -> Self {
        let real = self.real.root();
        Self { real, dual: self.dual / (real * 2.0) }
    }
}

/// An operator, from the real and the dual part of its result.
macro_rules! operator {
    ($trait:ident::$method:ident($a:ident, $b:ident: $type:ty) => $real:expr, $dual:expr) => {
        impl<T: Real> $trait<$type> for Dual<T> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $b: $type) -> Self {
                let $a = self;
                Self { real: $real, dual: $dual }
            }
        }
    };
}

operator!(Add::add(a, b: Self) => a.real + b.real, a.dual + b.dual);
operator!(Sub::sub(a, b: Self) => a.real - b.real, a.dual - b.dual);
operator!(Mul::mul(a, b: Self) => a.real * b.real, a.dual.fma(b.real, a.real * b.dual));
operator!(Div::div(a, b: Self) => a.real / b.real, (a.dual - a.real / b.real * b.dual) / b.real);
operator!(Add::add(a, b: f64) => a.real + b, a.dual);
operator!(Sub::sub(a, b: f64) => a.real - b, a.dual);
operator!(Mul::mul(a, b: f64) => a.real * b, a.dual * b);

impl<T: Real> Neg for Dual<T> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self { real: -self.real, dual: -self.dual }
    }
}

impl<T: Real> AddAssign for Dual<T> {
    #[inline(always)]
    fn add_assign(&mut self, b: Self) {
        *self = *self + b;
    }
}

impl<T: Real> SubAssign for Dual<T> {
    #[inline(always)]
    fn sub_assign(&mut self, b: Self) {
        *self = *self - b;
    }
}
