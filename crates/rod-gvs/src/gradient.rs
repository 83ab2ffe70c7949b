//! The forward pass, which gives the shape, and the backward pass, which balances the forces on it.
//!
//! With n = f + load and M = M(1) + couple + ∫ r′ × n from τ to the tip, the gradient by the coefficient of φⱼ in
//! the strain along eₖ is Kq − ∫ φⱼ eₖ · RᵀM for an angular strain, and Kq − ∫ φⱼ eₖ · Rᵀn for a linear one.

use rod_core::Failure;
use rod_lanes::{LANES, Pack, Quat, Simd, SimdBase, V3};
use rod_solve::{Ends, Evaluation, GAUSS};

use crate::field::{Frames, compose};
use crate::grip::Grip;
use crate::quadrature::running;
use crate::ritz::{Ritz, products};
use crate::shape::Configuration;

/// The [`Grip`]'s spring, over the rod's least bending stiffness. It is no round number, so that the shapes at which
/// the sprung cantilever is singular are none that a user would write down.
const SPRING: f64 = 3.7;
/// The share of the largest terms of an equation by which its defect is divided, at least. Rounding then leaves 1e-13.
const ROUNDING: f64 = 0.01;

impl Ritz {
    #[inline(always)]
    pub(crate) fn gradient<S: Simd>(&mut self, simd: S, ends: &Ends, out: &mut [f64]) -> Result<Evaluation, Failure> {
        let size = self.space().size();
        let (tip_force, multiplier) = (V3::from_slice(&self.state[size..]), V3::from_slice(&self.state[size + 3..]));
        self.shape.field.set(&self.state);
        self.shape.tip_force = tip_force;
        self.orient(simd, ends.base);
        let work = self.place(simd);
        let tip = self.shape.joints[self.nodes.len()];
        self.grip = Grip::new(tip.rotation, ends.tip, multiplier, SPRING);
        self.balance(simd);

        let gap = ends.chord - tip.position;
        out[size..][..3].copy_from_slice(&gap.0);
        out[size + 3..][..3].copy_from_slice(&(-self.grip.mismatch).0);
        self.generalised_forces(simd, out);
        let (elastic_energy, imbalance) = self.add_elastic_forces(out);
        let lagrangian = elastic_energy - work + tip_force.dot(gap) + self.grip.energy;
        // A Magnus step through more than two turns is no rotation.
        if !(lagrangian.is_finite() && (tip.rotation.dot(tip.rotation) - 1.0).abs() < 1e-6) {
            return Err(Failure::Diverged);
        }
        Ok(Evaluation {
            residual: imbalance.max(gap.dot(gap).max(self.grip.mismatch.dot(self.grip.mismatch)).sqrt()),
            lagrangian,
            elastic_energy,
            base_moment: self.shape.joints[0].moment + self.rod().at(0.0, 0.0).couple,
            tip_moment: self.grip.moment,
            tip_force,
            matrix_error: 0.0,
        })
    }

    /// Finds the orientations at the knots, and at the nodes relative to them.
    ///
    /// Each stage is a long chain of dependent operations. In loops of their own, the processor overlaps the panels.
    #[inline(always)]
    fn orient<S: Simd>(&mut self, simd: S, base: Quat) {
        let Configuration { field, mesh, joints, .. } = &mut self.shape;
        for ((panel, &from), nodes) in mesh.panels.iter().zip(&mesh.knots).zip(&mut self.nodes) {
            nodes.turn = field.turns(from, panel.tau.load(simd)).pack();
        }
        for ([from, to], joints) in mesh.tails.iter().zip(joints[1..].chunks_mut(LANES)) {
            let turns = field.turn(from.load(simd), to.load(simd)).pack();
            joints.iter_mut().enumerate().for_each(|(lane, joint)| joint.rotation = turns.lane(lane));
        }
        for nodes in &mut self.nodes {
            nodes.turn = compose(nodes.turn.load(simd)).pack();
        }
        joints[0].rotation = base;
        for (p, nodes) in self.nodes.iter().enumerate() {
            joints[p + 1].rotation = joints[p].rotation * (nodes.turn.lane(LANES - 1) * joints[p + 1].rotation);
        }
    }

    /// Finds the frames at the nodes and the positions of the knots. Returns ∫ load · r′.
    #[inline(always)]
    fn place<S: Simd>(&mut self, simd: S) -> f64 {
        let Configuration { field, mesh, joints, .. } = &mut self.shape;
        let mut work = Pack::default().load(simd);
        for (p, (panel, nodes)) in mesh.panels.iter().zip(&mut self.nodes).enumerate() {
            let frames = field.frames(joints[p].rotation.splat(simd) * nodes.turn.load(simd), panel.tau.load(simd));
            let steps = frames.slope * panel.weight.load(simd);
            nodes.frames = Frames { rotation: frames.rotation.pack(), slope: frames.slope.pack() };
            joints[p + 1].position = joints[p].position + steps.sum();
            work = steps.dot_add(panel.load.load(simd), work);
        }
        work.reduce_sum()
    }

    /// Finds the moments at the knots and the stresses at the nodes.
    #[inline(always)]
    fn balance<S: Simd>(&mut self, simd: S) {
        let Configuration { mesh, joints, tip_force, .. } = &mut self.shape;
        let gauss = &*GAUSS;
        joints[self.nodes.len()].moment = self.grip.moment;
        for (p, (panel, nodes)) in mesh.panels.iter().zip(&mut self.nodes).enumerate().rev() {
            let (weight, rotation) = (panel.weight.load(simd), nodes.frames.rotation.load(simd));
            let force = tip_force.splat(simd) + panel.load.load(simd);
            let torque = nodes.frames.slope.load(simd).cross(force);
            joints[p].moment = joints[p + 1].moment + (torque * weight).sum();
            let start = joints[p].moment.splat(simd) + panel.couple.load(simd);
            let backward = Pack([mesh.knots[p] - mesh.knots[p + 1]; LANES]);
            let [moment] = running(gauss, &backward, &[torque.pack()], [start]);
            nodes.stress = [(rotation.tr_mul(moment) * weight).pack(), (rotation.tr_mul(force) * weight).pack()];
        }
    }

    /// Writes Q = ∫ Φᵀ Bᵀ (RᵀM, Rᵀn).
    #[inline(always)]
    fn generalised_forces<S: Simd>(&self, simd: S, forces: &mut [f64]) {
        for kind in 0..2 {
            for degree in 0..self.space().terms[kind] {
                let mut sum = V3::ZERO.splat(simd);
                for (nodes, phi) in self.nodes.iter().zip(self.shape.mesh.values(degree)) {
                    sum = nodes.stress[kind].load(simd).mul_add(phi.load(simd), sum);
                }
                for (slot, value) in self.space().slots(kind, degree).into_iter().zip(sum.sum().0) {
                    if let Some(slot) = slot {
                        forces[slot] = value;
                    }
                }
            }
        }
    }

    /// Replaces Q by Kq − Q. Returns the elastic energy, and the largest entry as a strain.
    #[inline(always)]
    fn add_elastic_forces(&self, forces: &mut [f64]) -> (f64, f64) {
        let loading = self.space().loading + self.shape.tip_force.norm() + self.grip.moment.norm();
        let (mut energy, mut imbalance) = (0.0, 0f64);
        for strain in self.space().strains.iter().filter(|strain| !strain.slots.is_empty()) {
            let (q, forces) = (&self.state[strain.slots.clone()], &mut forces[strain.slots.clone()]);
            let (mut defect, mut extent) = (0f64, 0.0);
            for ((elastic, force), q) in products(&strain.stiffness, q).zip(forces).zip(q) {
                *force = elastic - *force;
                energy += 0.5 * q * elastic;
                (defect, extent) = (defect.max(force.abs()), extent + q.abs());
            }
            imbalance = imbalance.max(defect / (strain.softest + ROUNDING * (loading + strain.stiffness[0] * extent)));
        }
        (energy, imbalance)
    }
}
