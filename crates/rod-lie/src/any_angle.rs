//! dexp and its inverse at any angle, for plain and dual numbers, which give their derivatives.

use rod_lanes::{M3, Real, V3};

use crate::kernel::{self, Dual, INVERSE_FACTORIAL, Turning};

/// θ² where the series hands over to sines. Each loses under a digit here, and more on the other's side.
const CUT_OFF: f64 = 9.0;

/// One number, perhaps with derivatives.
pub(crate) trait Scalar: Real {
    fn value(self) -> f64;
    fn sine_and_cosine(self) -> (Self, Self);
}

impl Scalar for f64 {
    fn value(self) -> f64 {
        self
    }
    fn sine_and_cosine(self) -> (Self, Self) {
        self.sin_cos()
    }
}

impl<T: Scalar> Scalar for Dual<T> {
    fn value(self) -> f64 {
        self.real.value()
    }
    fn sine_and_cosine(self) -> (Self, Self) {
        let (sine, cosine) = self.real.sine_and_cosine();
        (Self { real: sine, dual: cosine * self.dual }, Self { real: cosine, dual: -sine * self.dual })
    }
}

/// [`kernel::remainders`] without its limit on the angle.
pub(crate) fn remainders<T: Scalar>(square: T) -> [T; 8] {
    if square.value() < CUT_OFF {
        return kernel::remainders(square);
    }
    let angle = square.root();
    // The half angle keeps f₂ = (1 − cos θ) / θ² accurate near its zeros, where the inverse of dexp divides by it.
    let (sine, cosine) = (angle * 0.5).sine_and_cosine();
    let mut f = [square; 8];
    f[0] = (cosine - sine) * (cosine + sine);
    f[1] = sine * cosine * 2.0 / angle;
    f[2] = sine * sine * 2.0 / square;
    for k in 1..6 {
        f[k + 2] = (-f[k] + INVERSE_FACTORIAL[k]) / square;
    }
    f
}

pub(crate) fn dexp<T: Scalar>(x: V3<T>) -> M3<T> {
    Turning::dexp(x, &remainders(x.dot(x))).matrix()
}

/// (θ/2) cot(θ/2) I − x̂ / 2 + γ x xᵀ, where γ leaves x itself unchanged.
pub(crate) fn dexp_inverse<T: Scalar>(x: V3<T>) -> M3<T> {
    let square = x.dot(x);
    let f = remainders(square);
    let alpha = f[1] / (f[2] * 2.0);
    let gamma = if square.value() < CUT_OFF { (f[3] * 0.5 - f[4]) / f[2] } else { (-alpha + 1.0) / square };
    (M3::outer(x * gamma, x) - M3::hat(x.scale(0.5))).plus_diagonal(alpha)
}
