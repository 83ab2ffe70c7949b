use rod_lanes::Real;

/// The polynomials in which the strains are written, as functions of x = 2τ − 1. On a rod that is cut into segments, x
/// runs from −1 to 1 along each.
///
/// Bases of one size span the same strains and give the same shape. They differ in conditioning alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Basis {
    /// Orthogonal along the rod, so that a uniform rod has a diagonal stiffness matrix.
    #[default]
    Legendre,
    /// 1, x, x², …, whose condition number grows about sixfold with each coefficient.
    Monomial,
    /// Of the first kind.
    Chebyshev,
}

impl Basis {
    /// The most coefficients that a strain can have in this basis.
    pub const fn max_coefficients(self) -> usize {
        match self {
            Self::Monomial => 12,
            Self::Legendre | Self::Chebyshev => 64,
        }
    }

    /// The first `count` polynomials.
    pub(crate) fn polynomials(self, count: usize) -> Polynomials {
        let rule = |j: f64| match self {
            Self::Legendre => [(2.0 * j + 1.0) / (j + 1.0), -j / (j + 1.0)],
            Self::Chebyshev if j > 0.0 => [2.0, -1.0],
            Self::Chebyshev | Self::Monomial => [1.0, 0.0],
        };
        Polynomials((0..count).map(|j| rule(j as f64)).collect())
    }
}

/// φ₀ = 1 and φⱼ₊₁ = aⱼ x φⱼ + bⱼ φⱼ₋₁, stored as the pairs (aⱼ, bⱼ).
#[derive(Clone, Debug)]
pub(crate) struct Polynomials(Vec<[f64; 2]>);

impl Polynomials {
    /// φ₀(x), φ₁(x), …
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn at<T: Real>(&self, x: T) -> Values<'_, T> {
        Values { rules: self.0.iter(), x, previous: x.constant(0.0), value: x.constant(1.0) }
    }
}

pub(crate) struct Values<'a, T> {
    rules: std::slice::Iter<'a, [f64; 2]>,
    x: T,
    previous: T,
    value: T,
}

impl<T: Real> Iterator for Values<'_, T> {
    type Item = T;

    #[cfg_attr(not(unoptimised), inline(always))]
    fn next(&mut self) -> Option<T> {
        let &[a, b] = self.rules.next()?;
        (self.previous, self.value) = (self.value, (self.x * a).fma(self.value, self.previous * b));
        Some(self.previous)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_basis_has_its_own_polynomials() {
        let x: f64 = 0.4;
        let quartics = [
            (Basis::Monomial, x.powi(4)),
            (Basis::Legendre, (35.0 * x.powi(4) - 30.0 * x * x + 3.0) / 8.0),
            (Basis::Chebyshev, (4.0 * x.acos()).cos()),
        ];
        for (basis, expected) in quartics {
            let value = basis.polynomials(5).at(x).last().unwrap();
            assert!((value - expected).abs() < 1e-15, "{basis:?}");
        }
    }
}
