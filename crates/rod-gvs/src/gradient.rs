//! The forward pass, which gives the shape, and the backward pass, which balances the forces on it.
//!
//! With n = f + λ load and M = M(1) + λ couple + ∫ r′ × n + R m × B from τ to the tip, the gradient by the coefficient
//! of φⱼ in the strain along eₖ is Kq − ∫ φⱼ eₖ · RᵀM for an angular strain, and Kq − ∫ φⱼ eₖ · Rᵀn for a linear one.
//! With the gap and the mismatch of the tip, these are the three lines of Eq. (20) of the paper.

use rod_core::Failure;
use rod_lanes::{LANES, Pack, Quat, Simd, SimdBase, V3, dispatch};
use rod_solve::{Conditions, Evaluation, GAUSS};

use crate::quadrature::{backward, running};
use crate::ritz::Ritz;
use crate::shape::{Configuration, Forces};
use crate::space::products;
use crate::strains::{Frames, compose};
use crate::thresholds::{SHARE_OF_TERMS, UNIT_LENGTH};
use crate::tip::TipCondition;

impl Ritz {
    pub(crate) fn gradient(&mut self, conditions: &Conditions, out: &mut [f64]) -> Result<Evaluation, Failure> {
        let (&Conditions { ref ends, load_factor, field, .. }, size) = (conditions, self.unknowns().coefficients);
        let (tip_force, multiplier) = (V3::from_slice(&self.state[size..]), V3::from_slice(&self.state[size + 3..]));
        self.shape.strains.set(&self.state);
        self.shape.forces = Forces { tip: tip_force, load_factor, field };
        let mut potential = dispatch!(self.space().level, simd => {
            self.orient(simd, ends.base);
            let work = self.place(simd);
            self.tip = TipCondition::new(self.shape.ends()[1].rotation, ends.tip, multiplier);
            -load_factor * work - field.dot(self.balance(simd))
        });
        if self.has_tendons() {
            self.tendons.tensions.copy_from_slice(&conditions.tensions);
            potential += self.take_up_tendons();
        }
        self.generalised_forces(out);
        let (elastic_energy, imbalance) = self.add_elastic_forces(out);

        let ([base, tip], unknowns) = (self.shape.ends(), self.unknowns());
        let (gap, base_moment) = (ends.chord - tip.position, self.base_moment());
        for (slot, end, moment) in [(unknowns.turns[0], base, -base_moment), (unknowns.turns[1], tip, self.tip.moment)]
        {
            if let Some(slot) = slot {
                out[slot..][..3].copy_from_slice(&end.rotation.conjugate().rotate(moment).0);
            }
        }
        out[unknowns.force..][..6].copy_from_slice([gap.0, (-self.tip.mismatch).0].as_flattened());
        out[unknowns.tensions.clone()].iter_mut().zip(&self.tendons.lengths).for_each(|(out, length)| *out = *length);
        let lagrangian = elastic_energy + potential + tip_force.dot(gap) + self.tip.energy;
        if !(lagrangian.is_finite() && (tip.rotation.dot(tip.rotation) - 1.0).abs() < UNIT_LENGTH) {
            return Err(Failure::Diverged);
        }
        Ok(Evaluation {
            residual: imbalance.max(self.tip.mismatch.norm()),
            gap,
            lagrangian,
            elastic_energy,
            base_moment,
            tip_moment: self.tip.moment,
            tip_force,
            contact_force: V3::ZERO,
            matrix_error: 0.0,
        })
    }

    /// M(0).
    pub(crate) fn base_moment(&self) -> V3 {
        let couple = if self.rod().has_couples() { self.rod().at(0.0, 0.0).couple } else { V3::ZERO };
        self.shape.at_knots[0].moment + couple * self.shape.forces.load_factor
    }

    /// Finds the orientations at the knots, and at the nodes relative to them: the angular part of Eq. (15).
    ///
    /// Each stage is a long run of dependent operations. In loops of their own, the processor overlaps the panels.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn orient<S: Simd>(&mut self, simd: S, base: Quat) {
        let Configuration { strains, mesh, at_knots, .. } = &mut self.shape;
        for (p, (panel, nodes)) in mesh.panels.iter().zip(&mut self.nodes).enumerate() {
            nodes.turn = strains.on(mesh.spans[p]).turns(mesh.knots[p], panel.tau.load(simd)).pack();
        }
        for panel_ends in &mesh.panel_ends {
            let turns = strains
                .on(mesh.spans[panel_ends.panels.start])
                .turn(panel_ends.from.load(simd), panel_ends.to.load(simd))
                .pack();
            for (lane, at_knot) in at_knots[1..][panel_ends.panels.clone()].iter_mut().enumerate() {
                at_knot.rotation = turns.lane(lane);
            }
        }
        for nodes in &mut self.nodes {
            nodes.turn = compose(nodes.turn.load(simd)).pack();
        }
        at_knots[0].rotation = base;
        for (p, nodes) in self.nodes.iter().enumerate() {
            at_knots[p + 1].rotation = at_knots[p].rotation * (nodes.turn.lane(LANES - 1) * at_knots[p + 1].rotation);
        }
    }

    /// Finds the frames at the nodes and the positions of the knots: the rest of Eq. (15). Returns ∫ load · r′.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn place<S: Simd>(&mut self, simd: S) -> f64 {
        let Configuration { strains, mesh, at_knots, .. } = &mut self.shape;
        let mut work = Pack::default().load(simd);
        for (p, (panel, nodes)) in mesh.panels.iter().zip(&mut self.nodes).enumerate() {
            let orientations = at_knots[p].rotation.splat(simd) * nodes.turn.load(simd);
            let frames = strains.on(mesh.spans[p]).frames(orientations, panel.tau.load(simd));
            let steps = frames.slope * panel.weight.load(simd);
            nodes.frames = Frames { rotation: frames.rotation.pack(), slope: frames.slope.pack() };
            at_knots[p + 1].position = at_knots[p].position + steps.sum();
            work = steps.dot_add(panel.load.load(simd), work);
        }
        work.reduce_sum()
    }

    /// Finds the moments at the knots and the wrenches at the nodes. Returns the sum of the magnets' moments.
    ///
    /// This is the backward pass: the balance of Eq. (6), integrated from the tip in the world's axes, where the
    /// paper's Eq. (17) prints Hooke's law.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn balance<S: Simd>(&mut self, simd: S) -> V3 {
        let (shape, gauss) = (&mut self.shape, &*GAUSS);
        let (forces, magnetic, mut magnets) = (shape.forces, shape.space().magnets > 0.0, V3::ZERO);
        let mut beyond = self.tip.moment;
        shape.at_knots[self.nodes.len()].moment = beyond;
        for (p, (panel, nodes)) in shape.mesh.panels.iter().zip(&mut self.nodes).enumerate().rev() {
            let (weight, rotation) = (panel.weight.load(simd), nodes.frames.rotation.load(simd));
            let force = forces.internal(simd, panel);
            let mut torque = nodes.frames.slope.load(simd).cross(force);
            if magnetic {
                let (point, spread) = (shape.magnet(p), rotation * panel.magnetisation.splat(simd));
                torque = spread.cross_add(forces.field.splat(simd), torque);
                beyond += point.cross(forces.field);
                magnets += point + (spread * weight).sum();
            }
            beyond += (torque * weight).sum();
            shape.at_knots[p].moment = beyond;
            let start = beyond.splat(simd) + panel.couple.load(simd).scale(forces.load_factor);
            let [moment] = running(gauss, &backward(shape.mesh.width(p)), &[torque.pack()], [start]);
            nodes.wrench = [(rotation.tr_mul(moment) * weight).pack(), (rotation.tr_mul(force) * weight).pack()];
        }
        magnets
    }

    /// Replaces the generalised forces by Kq less those: Hooke's law, Eq. (5), in the mean against each polynomial.
    /// Returns the elastic energy, and the largest entry as a strain.
    fn add_elastic_forces(&self, forces: &mut [f64]) -> (f64, f64) {
        let (space, Forces { tip, load_factor, field }) = (self.space(), self.shape.forces);
        let driving = space.magnets * field.norm() + self.tendons.tensions.iter().sum::<f64>().abs();
        let loading = space.loading * load_factor.abs() + driving + tip.norm() + self.tip.moment.norm();
        let (mut energy, mut imbalance) = (0.0, 0f64);
        for strain in space.strains.iter().filter(|strain| !strain.slots.is_empty()) {
            let (q, forces) = (&self.state[strain.slots.clone()], &mut forces[strain.slots.clone()]);
            let (mut defect, mut extent) = (0f64, 0.0);
            for ((elastic, force), q) in products(&strain.stiffness, q).zip(forces).zip(q) {
                *force = elastic - *force;
                energy += 0.5 * q * elastic;
                (defect, extent) = (defect.max(force.abs()), extent + q.abs());
            }
            imbalance = imbalance.max(defect / (strain.softest + SHARE_OF_TERMS * (loading + strain.mean * extent)));
        }
        (energy, imbalance)
    }
}
