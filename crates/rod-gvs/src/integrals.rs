//! Integrals of the polynomials against what the nodes hold. The gradient, the matrix and the metric share them.

use std::ops::Range;

use rod_lanes::{Lanes, M3, Pack, Simd, V3, dispatch};
use rod_solve::GAUSS;

use crate::blocks::{Blocks, Mirror};
use crate::quadrature::{accumulate, running, total};
use crate::ritz::{Nodes, Ritz};
use crate::unknowns::{ANGULAR, Column, LINEAR, Slots, Term};

impl Ritz {
    /// Writes ∫ Φᵀ Bᵀ `wrench` in the places of q. For the internal wrench this is −Q in Eq. (18) of the paper.
    pub(crate) fn generalised_forces(&self, forces: &mut [f64]) {
        let unknowns = self.unknowns();
        dispatch!(self.space().level, simd => for kind in [ANGULAR, LINEAR] {
            for segment in 0..unknowns.segments {
                for degree in 0..unknowns.degrees[kind] {
                    let (term, mut sum) = (Term { segment, degree }, V3::ZERO.splat(simd));
                    let (panels, values) = self.shape.mesh.values(term);
                    for (nodes, phi) in self.nodes[panels].iter().zip(values) {
                        sum = nodes.wrench[kind].load(simd).mul_add(phi.load(simd), sum);
                    }
                    for (slot, value) in unknowns.slots(kind, term).into_iter().zip(sum.sum().0) {
                        if let Some(slot) = slot {
                            forces[slot] = value;
                        }
                    }
                }
            }
        })
    }

    /// Subtracts ∫ φᵢ `product` in one block column, for each term i of a kind on some segments.
    pub(crate) fn subtract_products(
        &self,
        matrix: &mut Blocks,
        (kind, segments): (usize, Range<usize>),
        columns: Slots,
        mirror: Mirror,
    ) {
        let unknowns = self.unknowns();
        dispatch!(self.space().level, simd => for segment in segments {
            for degree in 0..unknowns.degrees[kind] {
                let term = Term { segment, degree };
                let block = self.weigh(simd, term, |nodes| &nodes.product);
                matrix.subtract(unknowns.slots(kind, term), columns, block, mirror);
            }
        })
    }

    /// ∫ φ A, for a matrix that has the weights in it.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn weigh<S: Simd>(&self, simd: S, term: Term, matrix: impl Fn(&Nodes) -> &M3<Pack>) -> M3 {
        let ((panels, values), mut sum) = (self.shape.mesh.values(term), M3::default().splat(simd));
        for (nodes, phi) in self.nodes[panels].iter().zip(values) {
            sum = accumulate(sum, matrix(nodes).load(simd), phi.load(simd));
        }
        total(sum)
    }

    /// ∫ φ R.
    pub(crate) fn mean_rotation(&self, term: Term) -> M3 {
        let (mesh, (panels, values)) = (&*self.shape.mesh, self.shape.mesh.values(term));
        dispatch!(self.space().level, simd => {
            let mut sum = M3::default().splat(simd);
            for (p, phi) in panels.zip(values) {
                let factor = phi.load(simd) * mesh.panels[p].weight.load(simd);
                sum = accumulate(sum, self.nodes[p].frames.rotation.load(simd), factor);
            }
            total(sum)
        })
    }

    /// Rᵀ times the cross product with λ couple, times the weights.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn couple_kernel<S: Simd>(&self, simd: S, p: usize) -> M3<Lanes<S>> {
        let panel = &self.shape.mesh.panels[p];
        let couple = panel.couple.load(simd) * (panel.weight.load(simd) * self.shape.forces.load_factor);
        self.nodes[p].frames.rotation.load(simd).transpose() * M3::hat(couple)
    }

    /// Finds a column's Θ, from its segment to the tip. That of the base's turn is R(0) all along the rod. Returns the
    /// derivatives of the tip's orientation and of its position: the Jacobian J that follows Eq. (20) of the
    /// paper, in the world's axes.
    pub(crate) fn find_turning(&mut self, column: Column) -> [M3; 2] {
        let (mesh, gauss) = (&*self.shape.mesh, &*GAUSS);
        let ((panels, values), mut start) = match column.term {
            Some(term) => (mesh.values(term), M3::default()),
            None => ((0..0, &[][..]), self.shape.at_knots[0].rotation.matrix()),
        };
        dispatch!(self.shape.space().level, simd => {
            let mut shift = M3::default().splat(simd);
            for (i, nodes) in self.nodes[panels.start..].iter_mut().enumerate() {
                let p = panels.start + i;
                let (weight, mut turning) = (mesh.panels[p].weight.load(simd), start.splat(simd));
                if let Some(phi) = values.get(i) {
                    let factor = Pack::of(phi.load(simd) * mesh.width(p));
                    turning = M3(running(gauss, &factor, &nodes.frames.rotation.0, turning.0));
                    start = start + total(nodes.frames.rotation.load(simd).times(phi.load(simd) * weight));
                }
                let steps = nodes.frames.slope.load(simd) * weight;
                for k in 0..3 {
                    shift[k] = turning[k].cross_add(steps, shift[k]);
                }
                nodes.turning = turning.pack();
            }
            [start, total(shift)]
        })
    }
}
