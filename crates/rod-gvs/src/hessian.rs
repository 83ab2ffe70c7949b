//! The second derivatives of the Lagrangian.
//!
//! A change δ of the angular coefficients of degree j turns the section at τ by Θⱼ δ, with Θⱼ = ∫ φⱼ R from the base
//! to τ. Turning the whole rod beyond τ changes the moment there by P = Z + ∫ n̂ r̂′ from τ to the tip, with Z from the
//! [`Grip`](crate::grip::Grip). Integration by parts then leaves single integrals. In blocks of three strains:
//!
//! ```text
//! angular i, angular j:  K − Sᵢⱼ − Sⱼᵢᵀ − ∫ φᵢ Rᵀ ĉouple Θⱼ,  with Sᵢⱼ = ∫ φᵢ RᵀPᵀ Θⱼ
//! linear i, angular j:   −∫ φᵢ Rᵀ n̂ Θⱼ
//! f, angular j:          ∫ r̂′ Θⱼ          f, linear j:  −∫ φⱼ R
//! m, angular j:          −(∂c/∂θ) Θⱼ(1)
//! ```
//!
//! The matrix is symmetric in every state, but for the term of the applied couples, which have no potential.

use rod_lanes::{LANES, Lanes, M3, Pack, Simd};
use rod_solve::{GAUSS, Panel};

use crate::quadrature::{accumulate, running, total};
use crate::ritz::{Nodes, Ritz, add_on_diagonal};
use crate::space::Slots;

/// A straight rod that cannot twist carries any torque. This much compliance, in the matrix alone, leaves the torque
/// as it is where a zero pivot would make it infinite.
const TWIST_COMPLIANCE: f64 = 1e-10;

/// A square matrix, row by row.
struct Blocks<'a> {
    entries: &'a mut [f64],
    size: usize,
}

impl Blocks<'_> {
    /// Subtracts a block, and if `MIRRORED` also its transpose across the diagonal.
    #[inline(always)]
    fn subtract<const MIRRORED: bool>(&mut self, rows: Slots, columns: Slots, block: M3) {
        for j in 0..3 {
            for i in 0..3 {
                if let (Some(row), Some(column)) = (rows[i], columns[j]) {
                    self.entries[row * self.size + column] -= block[j][i];
                    if MIRRORED {
                        self.entries[column * self.size + row] -= block[j][i];
                    }
                }
            }
        }
    }
}

impl Ritz {
    /// Adds the Hessian of the state whose gradient was last taken.
    #[inline(always)]
    pub(crate) fn hessian<S: Simd>(&mut self, simd: S, entries: &mut [f64]) {
        let (size, terms) = (self.state.len(), self.space().terms);
        for strain in &self.space().strains {
            add_on_diagonal(entries, size, strain.slots.start, &strain.stiffness);
        }
        let mut matrix = Blocks { entries, size };
        let [force, moment] = self.space().multiplier_slots();
        if self.rod().torsion_free() {
            matrix.subtract::<false>(moment, moment, M3::scalar(TWIST_COMPLIANCE));
        }
        self.find_kernels(simd);
        for j in 0..terms[0] {
            let columns = self.space().slots(0, j);
            let (turn, shift) = self.find_turning(simd, j);
            matrix.subtract::<true>(force, columns, shift);
            matrix.subtract::<true>(moment, columns, self.grip.rate * turn);
            for kind in 0..if terms[1] == 0 { 1 } else { 2 } {
                for nodes in &mut self.nodes {
                    nodes.product = (nodes.kernels[kind].load(simd) * nodes.turning.load(simd)).pack();
                }
                for i in 0..terms[kind] {
                    matrix.subtract::<true>(
                        self.space().slots(kind, i),
                        columns,
                        self.weigh(simd, i, |nodes| &nodes.product),
                    );
                }
            }
            if !self.rod().conservative() {
                for (nodes, panel) in self.nodes.iter_mut().zip(&self.shape.mesh.panels) {
                    nodes.product = (couple_kernel(simd, nodes, panel) * nodes.turning.load(simd)).pack();
                }
                for i in 0..terms[0] {
                    matrix.subtract::<false>(
                        self.space().slots(0, i),
                        columns,
                        self.weigh(simd, i, |nodes| &nodes.product),
                    );
                }
            }
        }
        for j in 0..terms[1] {
            matrix.subtract::<true>(force, self.space().slots(1, j), self.mean_rotation(simd, j));
        }
    }

    /// ∫ φ A, for the polynomial of one degree and a matrix that has the weights in it.
    #[inline(always)]
    pub(crate) fn weigh<S: Simd>(&self, simd: S, degree: usize, matrix: impl Fn(&Nodes) -> &M3<Pack>) -> M3 {
        let mut sum = M3::default().splat(simd);
        for (nodes, phi) in self.nodes.iter().zip(self.shape.mesh.values(degree)) {
            sum = accumulate(sum, matrix(nodes).load(simd), phi.load(simd));
        }
        total(sum)
    }

    /// ∫ φ R, for the polynomial of one degree.
    #[inline(always)]
    pub(crate) fn mean_rotation<S: Simd>(&self, simd: S, degree: usize) -> M3 {
        let (mesh, mut sum) = (&*self.shape.mesh, M3::default().splat(simd));
        for ((nodes, panel), phi) in self.nodes.iter().zip(&mesh.panels).zip(mesh.values(degree)) {
            sum = accumulate(sum, nodes.frames.rotation.load(simd), phi.load(simd) * panel.weight.load(simd));
        }
        total(sum)
    }

    #[inline(always)]
    fn find_kernels<S: Simd>(&mut self, simd: S) {
        let (mesh, gauss) = (&*self.shape.mesh, &*GAUSS);
        let mut start = self.grip.moment_rate().transpose();
        for (p, (panel, nodes)) in mesh.panels.iter().zip(&mut self.nodes).enumerate().rev() {
            let (weight, slope) = (panel.weight.load(simd), nodes.frames.slope.load(simd));
            let force = self.shape.tip_force.splat(simd) + panel.load.load(simd);
            // (n̂ r̂′)ᵀ
            let rate = M3::outer(force, slope).plus_diagonal(-force.dot(slope));
            start = start + total(rate.times(weight));
            let backward = Pack([mesh.knots[p] - mesh.knots[p + 1]; LANES]);
            let transposed = M3(running(gauss, &backward, &rate.pack().0, start.splat(simd).0));
            let to_section = nodes.frames.rotation.load(simd).transpose().times(weight);
            nodes.kernels[0] = (to_section * transposed).pack();
            if self.shape.field.space.terms[1] > 0 {
                nodes.kernels[1] = (to_section * M3::hat(force)).pack();
            }
        }
        self.base_kernel = start.transpose();
    }

    /// Finds Θ of one degree at the nodes. Returns the derivatives of the tip's orientation and of its position.
    #[inline(always)]
    fn find_turning<S: Simd>(&mut self, simd: S, degree: usize) -> (M3, M3) {
        let (mesh, gauss) = (&*self.shape.mesh, &*GAUSS);
        let (mut start, mut shift) = (M3::default(), M3::default().splat(simd));
        for (p, (nodes, phi)) in self.nodes.iter_mut().zip(mesh.values(degree)).enumerate() {
            let (phi, weight) = (phi.load(simd), mesh.panels[p].weight.load(simd));
            let factor = Pack::of(phi * (mesh.knots[p + 1] - mesh.knots[p]));
            let turning = M3(running(gauss, &factor, &nodes.frames.rotation.0, start.splat(simd).0));
            let steps = nodes.frames.slope.load(simd) * weight;
            for k in 0..3 {
                shift[k] = turning[k].cross_add(steps, shift[k]);
            }
            nodes.turning = turning.pack();
            start = start + total(nodes.frames.rotation.load(simd).times(phi * weight));
        }
        (start, total(shift))
    }
}

/// Rᵀ ĉouple, times the weights.
#[inline(always)]
pub(crate) fn couple_kernel<S: Simd>(simd: S, nodes: &Nodes, panel: &Panel) -> M3<Lanes<S>> {
    nodes.frames.rotation.load(simd).transpose() * M3::hat(panel.couple.load(simd) * panel.weight.load(simd))
}
