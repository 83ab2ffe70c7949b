//! The chain's Lagrangian, gradient and Hessian, assembled from its pieces.

use std::f64::consts::TAU;

use rod_core::Failure;
use rod_lanes::{M3, V3};
use rod_solve::{Ends, Equations, Evaluation, Layout, Matrix, Want};

use crate::chain::{Chain, Link};
use crate::group::Group;
use crate::integral::Integral;
use crate::mesh::SLOPE_PEAK;
use crate::piece::{FULL_TURN, Joints, Piece};
use crate::single;
use crate::unknowns::{Part, add_at, largest};

/// The most unknowns that a piece has: four screws on SE(3).
const MOST_UNKNOWNS: usize = 24;

/// ∫ φᵢ φⱼ ds and ∫ φᵢ′ φⱼ′ ds over [0, 1], times 420, for the cubics of the value and the slope at each end.
const MASS: [[f64; 4]; 4] =
    [[156.0, 22.0, 54.0, -13.0], [22.0, 4.0, 13.0, -3.0], [54.0, 13.0, 156.0, -22.0], [-13.0, -3.0, -22.0, 4.0]];
const SLOPE_MASS: [[f64; 4]; 4] = [
    [504.0, 42.0, -504.0, 42.0],
    [42.0, 56.0, -42.0, -14.0],
    [-504.0, -42.0, 504.0, -42.0],
    [42.0, -14.0, -42.0, 56.0],
];

impl<G: Group> Equations for Chain<G> {
    fn layout(&self) -> Layout {
        self.unknowns.layout()
    }

    fn metric(&self, metric: &mut Matrix) {
        let length = self.mesh.length;
        let scale = [1.0, length, 1.0, length];
        for slots in (0..self.mesh.pieces).map(|piece| self.unknowns.slots(piece)) {
            for (i, j) in (0..16).map(|k| (k / 4, k % 4)) {
                let (Some(row), Some(column)) = (slots[i], slots[j]) else { continue };
                for (half, entry) in [MASS[i][j] * length, SLOPE_MASS[i][j] / length][..G::SIZE / 3].iter().enumerate()
                {
                    let block = M3::scalar(entry * scale[i] * scale[j] / 420.0);
                    metric.add_block(row + 3 * half, column + 3 * half, block);
                }
            }
        }
    }

    fn evaluate(
        &mut self,
        ends: &Ends,
        want: Want,
        gradient: &mut [f64],
        matrix: &mut Matrix,
    ) -> Result<Evaluation, Failure> {
        let (unknowns, mesh, force) = (self.unknowns, &*self.mesh, self.unknowns.force(&self.state));
        let mut evaluation = Evaluation { lagrangian: force.dot(ends.chord), tip_force: force, ..Default::default() };
        let (mut position, mut leverage) = (V3::ZERO, V3::ZERO);
        let mut start = unknowns.frame(&self.state, 0, ends);
        gradient.fill(0.0);
        for index in 0..unknowns.pieces {
            let (end, last) = (unknowns.frame(&self.state, index + 1, ends), index + 1 == unknowns.pieces);
            let strains = [unknowns.strain(&self.state, index), unknowns.strain(&self.state, index + 1)];
            self.links[index] = Link {
                piece: Piece::new([&start, &end], strains, force, last)?,
                torques: self.torques(index),
                position,
                leverage,
            };
            let piece = &self.links[index].piece;
            let integral = match want {
                Want::Gradient => None,
                _ if const { !G::SHEARS } && unknowns.pieces == 1 && mesh.traits.is_plain() => {
                    Some(single::integrate(mesh, piece, matrix))
                }
                // With a penalty, the integral that comes with the Hessian has the foreseen torques in its gradient.
                _ => Some(self.add_piece(index, matrix)).filter(|_| mesh.penalty.is_none()),
            };
            let integral = integral
                .unwrap_or_else(|| piece.integrate(&mesh.traits, [mesh.panels(index), mesh.penalty.as_slice()]));
            if integral.square > TAU * TAU {
                return Err(FULL_TURN);
            }
            let derivatives = piece.gradient(&integral.gradient);
            for (row, part) in unknowns.rows(index) {
                add_at(gradient, row, part.of(&derivatives));
            }
            evaluation.elastic_energy += integral.elastic_energy;
            evaluation.lagrangian += integral.elastic_energy - integral.work;
            position -= derivatives.force;
            leverage += piece.to_local.tr_mul(integral.gradient.spin);
            if index == 0 {
                let [moment, _] = G::moment_and_force(derivatives.screws[0]);
                evaluation.base_moment = mesh.base_couple - piece.to_local.tr_mul(moment);
            }
            if last {
                let [moment, force] = G::moment_and_force(derivatives.screws[2]);
                evaluation.tip_moment = ends.tip.rotate(moment);
                if G::SHEARS {
                    evaluation.tip_force = ends.tip.rotate(force);
                }
            }
            start = end;
        }
        if let Some(row) = unknowns.force_slot() {
            add_at(gradient, row, ends.chord);
        }
        (self.base_moment, self.tip_force) = (evaluation.base_moment, evaluation.tip_force);
        self.elastic_energy = evaluation.elastic_energy;
        self.moment_scale = self.typical_moment(&evaluation);
        let (balance, closure) = gradient.split_at(unknowns.coordinates());
        // The defects of all the joints add up in the shape.
        let imbalance = largest(balance) * unknowns.pieces as f64 / self.moment_scale;
        Ok(Evaluation { residual: largest(&[imbalance, largest(closure)]), ..evaluation })
    }

    fn size(&self, step: &[f64]) -> f64 {
        let mut most = 0.0;
        for piece in 0..self.unknowns.pieces {
            let mut sizes = [[0.0; 2]; 4];
            for (size, screw) in sizes.iter_mut().zip(self.unknowns.change(piece, |row| step[row]).screws) {
                let [angular, linear] = G::parts(screw);
                *size = [angular.norm(), linear.norm()];
            }
            let [first, start, second, end] = sizes;
            let turn = largest(&[first[0], second[0]]) + SLOPE_PEAK * self.mesh.length * (start[0] + end[0]);
            most = largest(&[most, turn, first[1], start[1], end[1]]);
        }
        most
    }

    fn advance(&mut self, step: &[f64]) {
        self.foresee_torques(step);
        let (unknowns, state) = (self.unknowns, &mut self.state[..]);
        for joint in 1..=unknowns.pieces {
            let Joints { screws: [_, start, pose, end], force } = unknowns.change(joint - 1, |row| step[row]);
            if joint == 1 {
                unknowns.set_strain(state, 0, unknowns.strain(state, 0) + start);
                unknowns.set_force(state, unknowns.force(state) + force);
            }
            if joint < unknowns.pieces {
                unknowns.set_inner_frame(state, joint, unknowns.inner_frame(state, joint).moved::<G>(pose));
            }
            unknowns.set_strain(state, joint, unknowns.strain(state, joint) + end);
        }
    }

    fn state(&self) -> &[f64] {
        &self.state
    }

    fn state_mut(&mut self) -> &mut [f64] {
        &mut self.state
    }
}

impl<G: Group> Chain<G> {
    /// Integrates a piece, and adds its part of the Hessian column by column.
    #[inline(never)]
    fn add_piece(&self, index: usize, matrix: &mut Matrix) -> Integral<G> {
        let (mesh, unknowns, link) = (&*self.mesh, self.unknowns, &self.links[index]);
        let slots = unknowns.slots(index).into_iter().enumerate().filter_map(|(screw, slot)| Some((screw, slot?)));
        let coordinates = slots.flat_map(|(screw, slot)| (0..G::SIZE).map(move |axis| (screw, axis, slot + axis)));
        let (mut columns, mut count) = ([Joints::default(); MOST_UNKNOWNS], 0);
        for (screw, axis, _) in coordinates.clone() {
            columns[count].screws[screw] = G::unit(axis);
            count += 1;
        }
        // The columns of f mirror its rows, and their corner is zero unless f stretches the rod.
        let stretching = unknowns.force_slot().filter(|_| mesh.traits.extensible);
        for axis in V3::AXES.into_iter().filter(|_| stretching.is_some()) {
            columns[count].force = axis;
            count += 1;
        }
        let integral = link.differentiate(mesh, index, &mut columns, count);

        let gradient = link.piece.gradient(&integral.gradient);
        for ((screw, axis, column), three) in coordinates.step_by(3).zip(columns.as_chunks_mut::<3>().0) {
            if screw % 2 == 0 {
                // The gradient by η, at H exp η, is dexp(η) times the wrench there.
                for (i, derivatives) in three.iter_mut().enumerate() {
                    derivatives.screws[screw] += G::unit(axis + i).cross(gradient.screws[screw]).scale(0.5);
                }
            }
            for (row, part) in unknowns.rows(index) {
                let block = M3([part.of(&three[0]), part.of(&three[1]), part.of(&three[2])]);
                matrix.add_block(row, column, block);
                if let Part::Force = part {
                    matrix.add_block(column, row, block.transpose());
                }
            }
        }
        if let Some(slot) = stretching {
            matrix.add_block(slot, slot, M3([3, 2, 1].map(|back| columns[count - back].force)));
        }
        integral
    }

    /// A typical moment, or more where rounding alone would otherwise leave a defect above the tolerance.
    #[inline(always)]
    fn typical_moment(&self, evaluation: &Evaluation) -> f64 {
        let (mesh, pieces) = (&*self.mesh, self.unknowns.pieces as f64);
        let moment = 1.0 + largest(&evaluation.base_moment.0).max(largest(&evaluation.tip_moment.0));
        // A strain is a difference of poses over a piece's length, so its rounding error grows with their number.
        let terms = mesh.stiffest * pieces * pieces + mesh.greatest_load + largest(&evaluation.tip_force.0);
        moment.max(256.0 * f64::EPSILON * terms / self.tolerance)
    }
}
