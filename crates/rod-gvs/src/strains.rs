//! The strain χ = χ̄ + BΦq along the rod, and the rotations that it gives by R′ = R κ̂.
//!
//! These are Eq. (19) of the paper, which leaves out χ̄, and the angular part of its Eq. (15).

use std::sync::Arc;

use rod_lanes::{Lanes, M3, Quat, Real, Simd, SimdBase, V3};
use rod_lie::kernel::exp;

use crate::basis::Polynomials;
use crate::segments::Segment;
use crate::space::Space;
use crate::unknowns::{ANGULAR, LINEAR, Term};

/// χ = (κ, ρ) as polynomials with vector coefficients, span by span. The rest strain is part of the first terms.
#[derive(Clone, Debug)]
pub(crate) struct Strains {
    pub(crate) space: Arc<Space>,
    /// How many terms of each kind a span has.
    counts: [usize; 2],
    terms: Vec<V3>,
}

/// χ on one span.
#[derive(Clone, Copy)]
pub(crate) struct SpanStrain<'a> {
    polynomials: &'a Polynomials,
    segment: &'a Segment,
    angular: &'a [V3],
    linear: &'a [V3],
}

/// The rod at the Gauss nodes of one interval.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Frames<T> {
    /// R.
    pub(crate) rotation: M3<T>,
    /// r′ = R ρ.
    pub(crate) slope: V3<T>,
}

impl Strains {
    pub(crate) fn new(space: Arc<Space>) -> Self {
        let rest_terms = if space.spans.iter().all(|span| span.rest[1] == V3::ZERO) { 1 } else { 2 };
        let counts = [space.unknowns.degrees[ANGULAR].max(rest_terms), space.unknowns.degrees[LINEAR].max(1)];
        Self { counts, terms: vec![V3::ZERO; space.spans.len() * (counts[ANGULAR] + counts[LINEAR])], space }
    }

    pub(crate) fn set(&mut self, q: &[f64]) {
        let per_span = self.terms.chunks_exact_mut(self.counts[ANGULAR] + self.counts[LINEAR]);
        for (span, terms) in self.space.spans.iter().zip(per_span) {
            let (angular, linear) = terms.split_at_mut(self.counts[ANGULAR]);
            for (kind, terms, rest) in [(ANGULAR, angular, &span.rest[..]), (LINEAR, linear, &V3::AXES[..1])] {
                for (degree, term) in terms.iter_mut().enumerate() {
                    let slots = self.space.unknowns.slots(kind, Term { segment: span.segment, degree });
                    *term = V3(slots.map(|slot| slot.map_or(0.0, |slot| q[slot])));
                }
                terms.iter_mut().zip(rest).for_each(|(term, &rest)| *term += rest);
            }
        }
    }

    /// The strain on the span with this index.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn on(&self, span: usize) -> SpanStrain<'_> {
        let (space, count) = (&*self.space, self.counts[ANGULAR] + self.counts[LINEAR]);
        let (angular, linear) = self.terms[span * count..][..count].split_at(self.counts[ANGULAR]);
        SpanStrain {
            polynomials: &space.polynomials,
            segment: &space.segments[space.spans[span].segment],
            angular,
            linear,
        }
    }
}

impl SpanStrain<'_> {
    /// κ.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn curvature<T: Real>(&self, tau: T) -> V3<T> {
        self.sum(self.angular, tau)
    }

    /// ρ.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn stretch<T: Real>(&self, tau: T) -> V3<T> {
        self.sum(self.linear, tau)
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    fn sum<T: Real>(&self, terms: &[V3], tau: T) -> V3<T> {
        let (mut sum, mut values) = (V3([tau.constant(0.0); 3]), self.polynomials.at(self.segment.x(tau)));
        // `zip` would not be inlined, and so be compiled without the kernel's instructions.
        for term in terms {
            let Some(phi) = values.next() else { break };
            sum = V3([tau.constant(term[0]), tau.constant(term[1]), tau.constant(term[2])]).mul_add(phi, sum);
        }
        sum
    }

    /// R(from)ᵀ R(to), by the sixth-order Magnus step of Blanes, Casas and Ros, with its brackets reversed
    /// because κ multiplies from the right.
    #[cfg_attr(not(unoptimised), inline(always))]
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
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn turns<S: Simd>(&self, from: f64, nodes: Lanes<S>) -> Quat<Lanes<S>> {
        self.turn(nodes.shift_elements_right::<1>(from), nodes)
    }

    /// The rod at `nodes`, given its orientations there.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn frames<T: Real>(&self, orientations: Quat<T>, nodes: T) -> Frames<T> {
        let rotation = orientations.matrix();
        Frames { rotation, slope: rotation * self.stretch(nodes) }
    }
}

/// In each lane, the product of the rotations up to that lane's.
#[cfg_attr(not(unoptimised), inline(always))]
pub(crate) fn compose<S: Simd>(mut turns: Quat<Lanes<S>>) -> Quat<Lanes<S>> {
    turns = earlier::<1, S>(turns) * turns;
    turns = earlier::<2, S>(turns) * turns;
    earlier::<4, S>(turns) * turns
}

/// The rotations `BY` lanes earlier, with no rotation before the first.
#[cfg_attr(not(unoptimised), inline(always))]
fn earlier<const BY: usize, S: Simd>(q: Quat<Lanes<S>>) -> Quat<Lanes<S>> {
    let mut v = q.v;
    for i in 0..3 {
        v[i] = v[i].shift_elements_right::<BY>(0.0);
    }
    Quat { w: q.w.shift_elements_right::<BY>(1.0), v }
}
