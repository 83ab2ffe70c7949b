//! The second derivatives of the Lagrangian.
//!
//! A change δ of the angular coefficients of the term j turns the section at τ by Θⱼ δ, with Θⱼ = ∫ φⱼ R from the base
//! to τ. Turning the whole rod beyond τ changes the moment there by P = Z + ∫ n̂ r̂′ + B̂ (R m)^ from τ to the tip, with Z
//! from the [tip's condition](crate::tip). Integration by parts then leaves single integrals. In blocks of three unknowns:
//!
//! ```text
//! angular i, angular j:   K − Sᵢⱼ − Sⱼᵢᵀ − λ ∫ φᵢ Rᵀ ĉouple Θⱼ,  with Sᵢⱼ = ∫ φᵢ RᵀPᵀ Θⱼ
//! linear i, angular j:    −∫ φᵢ Rᵀ n̂ Θⱼ
//! f, angular j:           ∫ r̂′ Θⱼ          f, linear j:  −∫ φⱼ R
//! m, angular j:           −(∂c/∂θ) Θⱼ(1)
//! tip's turn, angular j:  R(1)ᵀ Zᵀ Θⱼ(1)
//! ```
//!
//! The base's turn is one more j, with Θ = R(0). The matrix is symmetric in every state, but for the terms of the
//! applied couples, which have no potential.

use rod_lanes::{M3, Real, V3, dispatch};
use rod_solve::GAUSS;

use crate::blocks::{Blocks, Mirror};
use crate::quadrature::{backward, running, total};
use crate::ritz::Ritz;
use crate::thresholds::TWIST_COMPLIANCE;
use crate::unknowns::{ANGULAR, Column, LINEAR, vector};

impl Ritz {
    /// Adds the Hessian of the state whose gradient was last taken.
    pub(crate) fn hessian(&mut self, matrix: &mut Blocks) {
        for strain in &self.space().strains {
            matrix.add_on_diagonal(strain.slots.start, &strain.stiffness);
        }
        let [force, moment] = self.unknowns().multiplier_slots();
        if self.rod().torsion_free() {
            matrix.subtract(moment, moment, M3::scalar(TWIST_COMPLIANCE), Mirror::No);
        }
        let tip_rate = self.tip.moment_rate();
        self.find_kernels(tip_rate);
        let mut index = 0;
        while let Some(column) = self.unknowns().column(index) {
            let [turn, shift] = self.find_turning(column);
            matrix.subtract(force, column.slots, shift, Mirror::Yes);
            matrix.subtract(moment, column.slots, self.tip.rate * turn, Mirror::Yes);
            if let Some(tip) = self.unknowns().turns[1] {
                let rate = tip_rate * self.shape.ends()[1].rotation.matrix();
                matrix.subtract(vector(tip), column.slots, -(rate.transpose() * turn), Mirror::Yes);
            }
            self.subtract_column(matrix, column);
            index += 1;
        }
        for term in self.unknowns().terms(LINEAR) {
            matrix.subtract(force, self.unknowns().slots(LINEAR, term), self.mean_rotation(term), Mirror::Yes);
        }
        self.add_turn_blocks(matrix, tip_rate);
        if self.has_tendons() {
            self.add_tendon_blocks(matrix);
        }
    }

    /// The rows of q, in the column whose Θ the nodes hold.
    fn subtract_column(&mut self, matrix: &mut Blocks, column: Column) {
        let (level, segments) = (self.space().level, column.segment..self.unknowns().segments);
        let first = self.shape.mesh.segments[column.segment].start;
        for kind in [ANGULAR, LINEAR] {
            if self.unknowns().degrees[kind] > 0 {
                dispatch!(level, simd => for nodes in &mut self.nodes[first..] {
                    nodes.product = (nodes.kernels[kind].load(simd) * nodes.turning.load(simd)).pack();
                });
                self.subtract_products(matrix, (kind, segments.clone()), column.slots, Mirror::Yes);
            }
        }
        if self.rod().has_couples() {
            dispatch!(level, simd => for p in first..self.nodes.len() {
                self.nodes[p].product = (self.couple_kernel(simd, p) * self.nodes[p].turning.load(simd)).pack();
            });
            self.subtract_products(matrix, (ANGULAR, segments), column.slots, Mirror::No);
        }
    }

    /// The blocks of each open end's turn with itself, and of the tip's with m. The halved moments come from
    /// differentiating along R exp η, whose own axes turn with η.
    fn add_turn_blocks(&self, matrix: &mut Blocks, tip_rate: M3) {
        let ([base, tip], [_, moment]) = (self.shape.ends(), self.unknowns().multiplier_slots());
        let mut add = |slot: usize, rotation: M3, rate: M3, moment: V3| {
            let block = rotation.transpose() * (rate + M3::hat(moment * 0.5)) * rotation;
            matrix.subtract(vector(slot), vector(slot), block, Mirror::No);
        };
        if let Some(slot) = self.unknowns().turns[0] {
            add(slot, base.rotation.matrix(), self.base_kernel, self.base_moment());
        }
        if let Some(slot) = self.unknowns().turns[1] {
            add(slot, tip.rotation.matrix(), tip_rate, self.tip.moment);
            matrix.subtract(moment, vector(slot), -(self.tip.rate * tip.rotation.matrix()), Mirror::Yes);
        }
    }

    /// Finds the kernels at the nodes and P(0), from Z.
    fn find_kernels(&mut self, tip_rate: M3) {
        let (shape, gauss, mut start) = (&self.shape, &*GAUSS, tip_rate.transpose());
        let (space, field) = (shape.space(), shape.forces.field);
        dispatch!(space.level, simd => for (p, (panel, nodes)) in shape.mesh.panels.iter().zip(&mut self.nodes).enumerate().rev() {
            let (weight, force) = (panel.weight.load(simd), shape.forces.internal(simd, panel));
            let mut rate = torque_rate(nodes.frames.slope.load(simd), force);
            if space.magnets > 0.0 {
                let spread = nodes.frames.rotation.load(simd) * panel.magnetisation.splat(simd);
                rate = rate + torque_rate(spread, field.splat(simd));
                start = start + torque_rate(shape.magnet(p), field);
            }
            start = start + total(rate.times(weight));
            let transposed = M3(running(gauss, &backward(shape.mesh.width(p)), &rate.pack().0, start.splat(simd).0));
            let to_section = nodes.frames.rotation.load(simd).transpose().times(weight);
            nodes.kernels[ANGULAR] = (to_section * transposed).pack();
            if space.unknowns.degrees[LINEAR] > 0 {
                nodes.kernels[LINEAR] = (to_section * M3::hat(force)).pack();
            }
        });
        self.base_kernel = start.transpose();
    }
}

/// The transposed derivative of `arm` × `force` by a turn of the arm.
#[cfg_attr(not(unoptimised), inline(always))]
fn torque_rate<T: Real>(arm: V3<T>, force: V3<T>) -> M3<T> {
    M3::outer(force, arm).plus_diagonal(-force.dot(arm))
}
