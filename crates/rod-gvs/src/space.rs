//! The strains that a rod can take, and all that follows from them without a mesh or a state.
//!
//! The coordinates q are the coefficients of the twist, then those of the bending about y, and so on.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::Arc;

use gauss_quad::GaussLegendre;
use nalgebra::{Cholesky, DMatrix, DVector, DVectorViewMut, Dyn};
use rod_core::Options;
use rod_lanes::Level;
use rod_solve::ScaledRod;

use crate::Basis;
use crate::basis::Polynomials;

/// The places of a vector's components among the unknowns; `None` where a strain has no such coefficient.
pub(crate) type Slots = [Option<usize>; 3];

/// One of the six strains. Its matrices are empty if the rod lacks it.
#[derive(Debug)]
pub(crate) struct Strain {
    /// Where its coefficients are in q.
    pub(crate) slots: Range<usize>,
    /// ∫ k φᵢ φⱼ, with k the rod's stiffness against this strain.
    pub(crate) stiffness: DMatrix<f64>,
    /// The least k along the rod.
    pub(crate) softest: f64,
    /// ∫ (∫φᵢ)(∫φⱼ) for an angular strain, and ∫ φᵢ φⱼ for a linear one.
    pub(crate) metric: DMatrix<f64>,
    /// Of ∫ φᵢ φⱼ.
    gram: Cholesky<f64, Dyn>,
}

impl Strain {
    /// Turns the integrals ∫ φⱼ y in this strain's slots into the coefficients of the polynomial nearest to y.
    pub(crate) fn project(&self, q: &mut [f64]) {
        self.gram.solve_mut(&mut DVectorViewMut::from_slice(&mut q[self.slots.clone()], self.slots.len()));
    }

    /// The place in q of the coefficient of this degree, if there is one.
    #[inline(always)]
    fn slot(&self, degree: usize) -> Option<usize> {
        Some(self.slots.start + degree).filter(|&slot| slot < self.slots.end)
    }
}

#[derive(Debug)]
pub(crate) struct Space {
    pub(crate) rod: Arc<ScaledRod>,
    pub(crate) polynomials: Polynomials,
    pub(crate) strains: [Strain; 6],
    /// The most coefficients of an angular strain, and of a linear one.
    pub(crate) terms: [usize; 2],
    /// The size of the applied forces and moments.
    pub(crate) loading: f64,
    pub(crate) tolerance: f64,
    pub(crate) level: Level,
}

impl Space {
    pub(crate) fn new(rod: Arc<ScaledRod>, basis: Basis, counts: [usize; 6], options: &Options) -> Self {
        let terms = [0, 3].map(|k| counts[k].max(counts[k + 1]).max(counts[k + 2]));
        let polynomials = basis.polynomials(terms[0].max(terms[1]));
        let rule = Rule::new(&polynomials);
        let (values, integrals) = (rule.values(0.0, 1.0), rule.integrals());
        let gram = rule.products(&values, |_| 1.0);
        let metrics = [rule.products(&integrals, |_| 1.0), gram.clone()];
        let mut start = 0;
        let mut strains: [Strain; 6] = std::array::from_fn(|k| {
            let leading = |matrix: &DMatrix<f64>| matrix.view((0, 0), (counts[k], counts[k])).into_owned();
            start += counts[k];
            Strain {
                slots: start - counts[k]..start,
                stiffness: DMatrix::zeros(counts[k], counts[k]),
                softest: f64::INFINITY,
                metric: leading(&metrics[k / 3]),
                gram: Cholesky::new_unchecked(leading(&gram)),
            }
        });
        let mut loading = 0f64;
        for &[from, to] in rod.breaks().array_windows() {
            let values = rule.values(from, to);
            let locals: Vec<_> = rule.nodes(from, to).map(|tau| rod.at(tau, (from + to) / 2.0)).collect();
            loading = locals.iter().fold(loading, |most, local| most.max(local.load.norm() + local.couple.norm()));
            for (k, strain) in strains.iter_mut().enumerate().filter(|&(k, _)| counts[k] > 0) {
                let at = |i: usize| if k < 3 { locals[i].stiffness[k] } else { locals[i].compliance[k - 3].recip() };
                strain.stiffness += rule.products(&values[..counts[k]], |i| (to - from) * at(i));
                strain.softest = (0..locals.len()).map(at).fold(strain.softest, f64::min);
            }
        }
        // A coarser mesh than this would blur the test of stability.
        let (tolerance, level) = (options.tolerance().min(1e-7), rod_lanes::level(options.portable()));
        Self { rod, polynomials, strains, terms, loading, tolerance, level }
    }

    /// The length of q.
    #[inline(always)]
    pub(crate) fn size(&self) -> usize {
        self.strains[5].slots.end
    }

    /// The coefficients of one degree: of the angular strains if `kind` is 0, and of the linear ones if it is 1.
    #[inline(always)]
    pub(crate) fn slots(&self, kind: usize, degree: usize) -> Slots {
        let [x, y, z] = &self.strains.as_chunks().0[kind];
        [x.slot(degree), y.slot(degree), z.slot(degree)]
    }

    /// The force and the moment at the tip, which follow q among the unknowns.
    #[inline(always)]
    pub(crate) fn multiplier_slots(&self) -> [Slots; 2] {
        [0, 3].map(|start| [0, 1, 2].map(|i| Some(self.size() + start + i)))
    }
}

/// A Gauss rule that is exact for the product of two of the polynomials and a tapering stiffness.
struct Rule<'a> {
    polynomials: &'a Polynomials,
    /// On [0, 1].
    nodes: Vec<f64>,
    weights: DVector<f64>,
}

impl<'a> Rule<'a> {
    fn new(polynomials: &'a Polynomials) -> Self {
        // Three more nodes cover a round taper. A rectangle's torsional stiffness is smooth but no polynomial.
        const SPARE: NonZeroUsize = NonZeroUsize::new(12).unwrap();
        let rule = GaussLegendre::new(SPARE.saturating_add(polynomials.count()));
        let (nodes, weights): (_, Vec<_>) =
            rule.as_node_weight_pairs().iter().map(|&(x, weight)| ((x + 1.0) / 2.0, weight / 2.0)).unzip();
        Self { polynomials, nodes, weights: weights.into() }
    }

    fn nodes(&self, from: f64, to: f64) -> impl Iterator<Item = f64> {
        self.nodes.iter().map(move |x| from + (to - from) * x)
    }

    /// Each polynomial at the nodes of an interval.
    fn values(&self, from: f64, to: f64) -> Vec<DVector<f64>> {
        let mut values = vec![DVector::zeros(self.nodes.len()); self.polynomials.count()];
        for (i, tau) in self.nodes(from, to).enumerate() {
            values.iter_mut().zip(self.polynomials.at(tau)).for_each(|(values, phi)| values[i] = phi);
        }
        values
    }

    /// The integral of each polynomial from 0 to the nodes of [0, 1].
    fn integrals(&self) -> Vec<DVector<f64>> {
        let mut integrals = vec![DVector::zeros(self.nodes.len()); self.polynomials.count()];
        for (i, &tau) in self.nodes.iter().enumerate() {
            for (integrals, values) in integrals.iter_mut().zip(self.values(0.0, tau)) {
                integrals[i] = tau * self.weights.dot(&values);
            }
        }
        integrals
    }

    /// The means of the products of two functions and a factor, each given at the nodes.
    fn products(&self, functions: &[DVector<f64>], factor: impl Fn(usize) -> f64) -> DMatrix<f64> {
        let roots = DVector::from_fn(self.nodes.len(), |i, _| (self.weights[i] * factor(i)).sqrt());
        let weighted = DMatrix::from_fn(roots.len(), functions.len(), |i, j| roots[i] * functions[j][i]);
        weighted.tr_mul(&weighted)
    }
}
