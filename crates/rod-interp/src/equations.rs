//! The spline's Lagrangian, gradient and Hessian, assembled from its pieces.
//!
//! Between clamps and without loads, that is the Lagrangian of the paper's problem, Eqs. (13) and (14).

use std::f64::consts::TAU;

use rod_core::Failure;
use rod_lanes::{M3, V3};
use rod_solve::{Boundary, Conditions, Equations, Evaluation, Layout, Matrix, Want};

use crate::cubic::SLOPE_PEAK;
use crate::density::Terms;
use crate::frame::Frame;
use crate::group::Group;
use crate::integral::Integral;
use crate::piece::{FULL_TURN, Joints, Piece};
use crate::spline::{Placed, Spline};
use crate::thresholds::BALANCE_ROUNDING;
use crate::unknowns::{add_at, largest};
use crate::{single, twist};

impl<G: Group> Equations for Spline<G> {
    fn layout(&self) -> Layout {
        self.unknowns.layout()
    }

    fn boundary(&self) -> Boundary {
        self.unknowns.boundary()
    }

    fn metric(&self, metric: &mut Matrix) {
        self.add_straight_metric(metric);
    }

    fn true_metric(&mut self, metric: &mut Matrix) {
        self.add_present_metric(metric);
    }

    fn evaluate(
        &mut self,
        conditions: &Conditions,
        want: Want,
        gradient: &mut [f64],
        matrix: &mut Matrix,
    ) -> Result<Evaluation, Failure> {
        self.remember(conditions);
        gradient.fill(0.0);
        let mut sum = self.add_pieces(want.matrix().then_some(&mut *matrix), gradient)?;
        let (unknowns, ends) = (&*self.unknowns, &conditions.ends);
        if let Some(row) = unknowns.force_slot {
            // Eq. (12) of the paper, with the opposite sign.
            add_at(gradient, row, ends.chord);
            sum.gap = V3::from_slice(&gradient[row..]);
        }
        for (index, (length, tension)) in self.tendon_lengths.iter().zip(&conditions.tensions).enumerate() {
            if length.is_infinite() {
                return Err(Failure::Folded(index));
            }
            sum.lagrangian += tension * length;
            if unknowns.pulled > 0 {
                gradient[unknowns.tension_slot + index] = *length;
            }
        }
        // The pieces count the couples' work on the turn of each section from the base. The base's own turn adds to it.
        let (couple, turns) = (self.mesh.base_couple * conditions.load_factor, unknowns.boundary().turns);
        sum.base_moment += couple;
        if let Some(row) = turns[0] {
            let couple = self.placed[0].piece.to_piece * couple;
            add_at(gradient, row, -couple);
            if want.matrix() {
                matrix.add_block(row, row, M3::hat(couple * -0.5));
            }
        }
        self.moment_scale = self.typical_moment(&sum);
        let [first, tip] = [turns[0].map_or(0, |row| row + 3), turns[1].unwrap_or(unknowns.coordinates)];
        let tip_shift = &gradient[(tip + 3).min(unknowns.coordinates)..unknowns.coordinates];
        // The defects of all the joints add up in the shape.
        let defect = largest(&gradient[first..tip]).max(largest(tip_shift));
        sum.residual = defect * unknowns.pieces() as f64 / self.moment_scale;
        self.evaluation = sum;
        Ok(sum)
    }

    fn tendon_lengths(&self) -> &[f64] {
        &self.tendon_lengths
    }

    fn size(&self, step: &[f64]) -> f64 {
        let mut most = 0.0;
        for piece in 0..self.unknowns.pieces() {
            let mut sizes = [[0.0; 2]; 4];
            for (size, screw) in sizes.iter_mut().zip(self.unknowns.change(piece, |row| step[row]).screws) {
                let [angular, linear] = G::parts(screw);
                *size = [angular.norm(), linear.norm()];
            }
            let ([first, start, second, end], length) = (sizes, self.mesh.division.length(piece));
            let turn = largest(&[first[0], second[0]]) + SLOPE_PEAK * length * (start[0] + end[0]);
            most = largest(&[most, turn, second[1], start[1], end[1]]);
        }
        most
    }

    fn advance(&mut self, step: &[f64]) {
        let (unknowns, division) = (&*self.unknowns, &*self.mesh.division);
        let (state, torques) = self.state.split_at_mut(unknowns.state_size());
        for piece in 0..unknowns.pieces() {
            let change @ Joints { screws: [_, start, pose, end], force } = unknowns.change(piece, |row| step[row]);
            if let Some(penalty) = self.mesh.penalties.get(piece) {
                let placed = &self.placed[piece].piece;
                torques.as_chunks_mut().0[piece] = twist::foresee(penalty, placed, division.length(piece), change);
            }
            if piece == 0 {
                unknowns.set_force(state, unknowns.force(state) + force);
            }
            if piece == 0 || division.ends_segment(piece - 1) {
                unknowns.set_strain(state, piece, 0, unknowns.strain(state, piece, 0) + start);
            }
            if G::SHEARS || piece + 1 < unknowns.pieces() {
                unknowns.set_frame(state, piece, unknowns.frame(state, piece, &self.conditions.ends).moved::<G>(pose));
            }
            unknowns.set_strain(state, piece, 1, unknowns.strain(state, piece, 1) + end);
        }
    }

    fn state(&self) -> &[f64] {
        &self.state
    }

    fn state_mut(&mut self) -> &mut [f64] {
        &mut self.state
    }

    fn force_mut(&mut self) -> &mut [f64] {
        self.unknowns.force_mut(&mut self.state)
    }
}

impl<G: Group> Spline<G> {
    /// Places the pieces, adds their parts of the gradient and the matrix, and gives the sums of all that they hold.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn add_pieces(&mut self, mut matrix: Option<&mut Matrix>, gradient: &mut [f64]) -> Result<Evaluation, Failure> {
        let (ends, force) = (self.conditions.ends, self.unknowns.force(&self.state));
        let mut sum = Evaluation { lagrangian: force.dot(ends.chord), tip_force: force, ..Default::default() };
        let (mut position, mut added_moment) = (V3::ZERO, V3::ZERO);
        let mut start = Frame { rotation: ends.base, position };
        self.tendon_lengths.iter_mut().for_each(|length| *length = 0.0);
        for index in 0..self.placed.len() {
            let (state, torques) = self.state.split_at(self.unknowns.state_size());
            let end = self.unknowns.frame(state, index, &ends);
            let strains = [self.unknowns.strain(state, index, 0), self.unknowns.strain(state, index, 1)];
            let piece = Piece::new([&start, &end], strains, force, self.mesh.division.ends_segment(index))?;
            let torques = torques.as_chunks().0.get(index).copied().unwrap_or_default();
            self.placed[index] = Placed { index, piece, torques, position, added_moment };

            let integral = self.integrate_piece(index, matrix.as_deref_mut());
            if integral.square > TAU * TAU {
                return Err(FULL_TURN);
            }
            let piece = &self.placed[index].piece;
            let derivatives = piece.gradient(&integral.gradient);
            for (row, part) in self.unknowns.rows(index) {
                add_at(gradient, row, part.of(&derivatives));
            }
            sum.elastic_energy += integral.elastic_energy;
            sum.lagrangian += integral.elastic_energy - integral.work;
            position -= derivatives.force;
            added_moment += piece.to_piece.tr_mul(integral.gradient.rigid_turn);
            if index == 0 {
                sum.base_moment = -piece.to_piece.tr_mul(G::moment_and_force(derivatives.screws[0])[0]);
            }
            if index + 1 == self.placed.len() {
                let [moment, force] = G::moment_and_force(derivatives.screws[2]);
                sum.tip_moment = ends.tip.rotate(moment);
                if self.unknowns.force_slot.is_none() {
                    sum.tip_force = ends.tip.rotate(force);
                }
            }
            start = end;
        }
        Ok(sum)
    }

    /// Integrates a placed piece, adds to the tendons' lengths, and adds its part of the matrix if there is one.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn integrate_piece(&mut self, index: usize, matrix: Option<&mut Matrix>) -> Integral<G> {
        let context @ (mesh, unknowns, conditions) = (&*self.mesh, &*self.unknowns, &self.conditions);
        let (placed, lengths) = (&self.placed[index], &mut self.tendon_lengths[..]);
        if let Some(matrix) = matrix {
            let plain = mesh.terms == Terms::default() && lengths.is_empty();
            if const { !G::SHEARS } && plain && unknowns.coordinates == 2 * G::SIZE {
                let integrand = placed.integrand(mesh, conditions);
                return single::integrate(&integrand, mesh.panels(0).nodes, &placed.piece.to_piece, matrix);
            }
            if unknowns.pulled > 0 {
                placed.add_tension_columns(context, matrix);
            }
            if mesh.penalties.is_empty() {
                return placed.add_columns(context, lengths, matrix);
            }
            // The integral that comes with these has the foreseen torques in its gradient.
            placed.add_columns(context, &mut [], matrix);
        }
        placed.integrate(mesh, conditions, &[mesh.panels(index), mesh.magnets(index), placed.penalty(mesh)], lengths)
    }

    /// A typical moment, or more where rounding alone would otherwise leave a defect above the tolerance.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn typical_moment(&self, evaluation: &Evaluation) -> f64 {
        let (scales, Conditions { load_factor, field, tensions, .. }) = (&self.mesh.scales, &self.conditions);
        let moment = 1.0 + largest(&evaluation.base_moment.0).max(largest(&evaluation.tip_moment.0));
        let forces = scales.load * load_factor.abs() + largest(&evaluation.tip_force.0) + tensions.iter().sum::<f64>();
        let terms = scales.stiffness * self.placed.len() as f64 + forces + scales.magnets * largest(&field.0);
        moment.max(BALANCE_ROUNDING * terms / self.tolerance)
    }
}
