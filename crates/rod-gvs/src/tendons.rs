//! The term Σ T ℓ. A tendon's length ℓ = ∫ |u| depends on the strain alone, so its derivatives need no frames.

use rod_lanes::{LANES, Lanes, M3, Pack, Simd, SimdBase, V3, dispatch};
use rod_solve::{Channel, Cord, GAUSS};

use crate::blocks::{Blocks, Mirror};
use crate::ritz::Ritz;
use crate::shape::Configuration;
use crate::unknowns::{ANGULAR, LINEAR};

impl Configuration {
    /// κ and ρ at the nodes of panel `p`.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn strain_at_nodes<S: Simd>(&self, simd: S, p: usize) -> [V3<Lanes<S>>; 2] {
        let (strain, tau) = (self.strain(p), self.mesh.panels[p].tau.load(simd));
        [strain.curvature(tau), strain.stretch(tau)]
    }

    /// A tendon under that strain, unless its anchor comes before the panel.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn cord<S: Simd>(&self, simd: S, p: usize, tendon: usize, strain: [V3<Lanes<S>>; 2]) -> Option<Cord<Lanes<S>>> {
        let Channel { offset, slope } = self.mesh.channels(tendon).get(p)?;
        Some(Channel { offset: offset.load(simd), slope: slope.load(simd) }.cord(strain[0], strain[1]))
    }

    /// About the error of the tendons' integrals over panel `p`. The Gauss rule is exact to twice the degree that its
    /// nodes resolve, so this is the square of the last Legendre coefficients of their tangents.
    pub(crate) fn tendon_defect(&self, p: usize) -> f64 {
        dispatch!(self.space().level, simd => {
            let (strain, mut square) = (self.strain_at_nodes(simd, p), 0f64);
            for tendon in 0..self.space().rod.routes().len() {
                let Some(cord) = self.cord(simd, p, tendon, strain) else { continue };
                for mode in &GAUSS.modes[LANES - 2..] {
                    let coefficient = (cord.tangent * mode.load(simd)).sum();
                    square = square.max(coefficient.dot(coefficient));
                }
            }
            square * self.mesh.width(p)
        })
    }
}

impl Ritz {
    /// Finds the tendons' lengths, and leaves in the nodes' wrenches the part that the rod itself carries.
    /// Returns Σ T ℓ.
    pub(crate) fn take_up_tendons(&mut self) -> f64 {
        let Self { shape, nodes, tendons, .. } = self;
        tendons.lengths.fill(0.0);
        dispatch!(shape.space().level, simd => for (p, nodes) in nodes.iter_mut().enumerate() {
            let (strain, weight) = (shape.strain_at_nodes(simd, p), shape.mesh.panels[p].weight.load(simd));
            for (tendon, (length, &tension)) in tendons.lengths.iter_mut().zip(&tendons.tensions).enumerate() {
                let Some(cord) = shape.cord(simd, p, tendon, strain) else { continue };
                *length += (cord.length * weight).reduce_sum();
                let unit = cord.wrench();
                for kind in [ANGULAR, LINEAR] {
                    nodes.wrench[kind] = unit[kind].mul_add(weight * -tension, nodes.wrench[kind].load(simd)).pack();
                }
            }
        });
        tendons.tensions.iter().zip(&tendons.lengths).map(|(tension, length)| tension * length).sum()
    }

    /// Adds the second derivatives of Σ T ℓ: by q twice, and by q and each tension that is an unknown.
    pub(crate) fn add_tendon_blocks(&mut self, matrix: &mut Blocks) {
        self.find_tendon_stiffness();
        let blocks = [(ANGULAR, ANGULAR, Mirror::No), (ANGULAR, LINEAR, Mirror::Yes), (LINEAR, LINEAR, Mirror::No)];
        for (block, (rows, columns, mirror)) in blocks.into_iter().enumerate() {
            for term in self.unknowns().terms(columns) {
                let (panels, values) = self.shape.mesh.values(term);
                dispatch!(self.space().level, simd => for (p, phi) in panels.zip(values) {
                    self.nodes[p].product = self.tendons.stiffness[p][block].load(simd).times(-phi.load(simd)).pack();
                });
                let columns = self.unknowns().slots(columns, term);
                self.subtract_products(matrix, (rows, term.segment..term.segment + 1), columns, mirror);
            }
        }
        for (tendon, slot) in self.unknowns().tensions.clone().enumerate() {
            self.find_unit_wrench(tendon);
            self.generalised_forces(matrix.row_mut(slot));
            for row in 0..self.unknowns().coefficients {
                matrix.row_mut(row)[slot] = matrix.row_mut(slot)[row];
            }
        }
    }

    fn find_tendon_stiffness(&mut self) {
        let Self { shape, tendons, .. } = self;
        dispatch!(shape.space().level, simd => for (p, sums) in tendons.stiffness.iter_mut().enumerate() {
            let (strain, weight) = (shape.strain_at_nodes(simd, p), shape.mesh.panels[p].weight.load(simd));
            *sums = [M3::<Pack>::default(); 3];
            for (tendon, &tension) in tendons.tensions.iter().enumerate().filter(|&(_, &tension)| tension != 0.0) {
                let Some(cord) = shape.cord(simd, p, tendon, strain) else { continue };
                let blocks = cord.stiffness(weight * tension);
                for block in 0..3 {
                    sums[block] = (sums[block].load(simd) + blocks[block]).pack();
                }
            }
        })
    }

    /// Puts in the nodes the wrench of one tendon under a unit tension.
    fn find_unit_wrench(&mut self, tendon: usize) {
        let Self { shape, nodes, .. } = self;
        dispatch!(shape.space().level, simd => for (p, nodes) in nodes.iter_mut().enumerate() {
            nodes.wrench = Default::default();
            if let Some(cord) = shape.cord(simd, p, tendon, shape.strain_at_nodes(simd, p)) {
                let ([moment, force], weight) = (cord.wrench(), shape.mesh.panels[p].weight.load(simd));
                nodes.wrench = [(moment * weight).pack(), (force * weight).pack()];
            }
        })
    }
}
