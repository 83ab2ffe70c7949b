//! The strains that a rod can take, and all that follows from them without a mesh or a state.

use std::ops::Range;
use std::sync::Arc;

use nalgebra::{Cholesky, DMatrix, DVectorViewMut, Dyn};
use rod_core::{InputError, Options};
use rod_lanes::{Level, V3};
use rod_solve::ScaledRod;

use crate::basis::{Basis, Polynomials};
use crate::rule::Rule;
use crate::segments::{Segment, Span, segments, spans};
use crate::thresholds::LOOSEST_TOLERANCE;
use crate::unknowns::Unknowns;

/// One of the six strains. Its matrices are empty if the rod lacks it.
#[derive(Debug)]
pub(crate) struct StrainSpace {
    /// Where its coefficients are in q.
    pub(crate) slots: Range<usize>,
    /// ∫ k φᵢ φⱼ, with k the rod's stiffness against this strain: a block of K_εε in Eq. (20) of the paper.
    pub(crate) stiffness: DMatrix<f64>,
    /// The least k along the rod.
    pub(crate) softest: f64,
    /// The mean of k.
    pub(crate) mean: f64,
    /// See [`Moments::metric`](crate::rule::Moments::metric).
    pub(crate) metric: DMatrix<f64>,
    /// Of the means of φᵢ φⱼ on one segment.
    gram: Cholesky<f64, Dyn>,
}

impl StrainSpace {
    /// How many coefficients it has on each segment.
    pub(crate) fn count(&self) -> usize {
        self.gram.l_dirty().nrows()
    }

    /// Turns the means of φⱼ y in this strain's slots into the coefficients of the polynomials nearest to y.
    pub(crate) fn project(&self, q: &mut [f64]) {
        let count = self.count();
        for segment in q[self.slots.clone()].chunks_exact_mut(count.max(1)) {
            self.gram.solve_mut(&mut DVectorViewMut::from_slice(segment, count));
        }
    }
}

#[derive(Debug)]
pub(crate) struct Space {
    pub(crate) rod: Arc<ScaledRod>,
    /// At least the two that the rest curvature takes.
    pub(crate) polynomials: Polynomials,
    /// The most coefficients of any strain on a segment.
    pub(crate) degrees: usize,
    pub(crate) segments: Vec<Segment>,
    pub(crate) spans: Vec<Span>,
    pub(crate) unknowns: Unknowns,
    pub(crate) strains: [StrainSpace; 6],
    /// The size of the applied forces and moments, at a load factor of 1.
    pub(crate) loading: f64,
    /// The sum of the sizes of the magnets between the ends.
    pub(crate) magnets: f64,
    pub(crate) tolerance: f64,
    pub(crate) level: Level,
}

impl Space {
    pub(crate) fn new(
        rod: Arc<ScaledRod>,
        basis: Basis,
        counts: [usize; 6],
        options: &Options,
    ) -> Result<Self, InputError> {
        let segments = segments(&rod, counts.iter().sum())?;
        let (unknowns, degrees) = (Unknowns::new(&rod, counts, segments.len()), counts.into_iter().fold(0, usize::max));
        let polynomials = basis.polynomials(degrees.max(2));
        let rule = Rule::new(&polynomials, degrees);
        let moments = rule.moments();
        let mut strains: [StrainSpace; 6] = std::array::from_fn(|k| StrainSpace {
            slots: unknowns.of_strain(k),
            stiffness: DMatrix::zeros(segments.len() * counts[k], segments.len() * counts[k]),
            softest: f64::INFINITY,
            mean: 0.0,
            metric: moments.metric(&segments, counts[k], k < 3),
            gram: Cholesky::new_unchecked(moments.gram(counts[k])),
        });
        let (mut loading, mut magnets) = (0f64, rod.point_magnets().iter().map(|magnet| magnet.1.norm()).sum());
        for (index, segment) in segments.iter().enumerate() {
            for &[from, to] in segment.breaks(&rod).array_windows() {
                let values = rule.values(segment.x(from), segment.x(to));
                let locals: Vec<_> = rule.nodes(from, to).map(|tau| rod.at(tau, (from + to) / 2.0)).collect();
                loading = locals.iter().fold(loading, |most, local| most.max(local.load.norm() + local.couple.norm()));
                magnets += locals[0].magnetisation.norm() * (to - from);
                for (k, strain) in strains.iter_mut().enumerate().filter(|&(k, _)| counts[k] > 0) {
                    let at =
                        |i: usize| if k < 3 { locals[i].stiffness[k] } else { locals[i].compliance[k - 3].recip() };
                    let own = index * counts[k]..(index + 1) * counts[k];
                    let mut block = strain.stiffness.view_range_mut(own.clone(), own);
                    let products = rule.products(&values[..counts[k]], |i| (to - from) * at(i));
                    strain.mean += products[0];
                    block += products;
                    strain.softest = (0..locals.len()).map(at).fold(strain.softest, f64::min);
                }
            }
        }
        let (tolerance, level) = (options.tolerance().min(LOOSEST_TOLERANCE), rod_lanes::level(options.portable()));
        let spans = spans(&rod, &segments);
        Ok(Self { rod, polynomials, degrees, segments, spans, unknowns, strains, loading, magnets, tolerance, level })
    }

    /// The part of the internal moment and force at τ that the tendons carry, in the section's frame.
    pub(crate) fn tendon_wrench(&self, tensions: &[f64], tau: f64, curvature: V3, stretch: V3) -> [V3; 2] {
        let mut sum = [V3::ZERO; 2];
        for (route, &tension) in self.rod.routes().iter().zip(tensions) {
            if let Some(channel) = route.at(tau, tau) {
                let [moment, force] = channel.cord(curvature, stretch).wrench();
                sum = [moment.mul_add(tension, sum[0]), force.mul_add(tension, sum[1])];
            }
        }
        sum
    }
}

/// The entries of a symmetric matrix times a vector.
#[cfg_attr(not(unoptimised), inline(always))]
pub(crate) fn products<'a>(matrix: &'a DMatrix<f64>, x: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
    matrix.as_slice().chunks_exact(x.len().max(1)).map(move |row| row.iter().zip(x).map(|(a, b)| a * b).sum())
}
