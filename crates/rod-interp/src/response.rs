//! The derivatives of an equilibrium by the motions of its ends, by implicit differentiation.

use std::array::from_fn;
use std::sync::{Arc, OnceLock};

use nalgebra::SMatrix;
use rod_lanes::{V3, dispatch};
use rod_solve::{Conditions, Factors, MOTIONS, Rates, ScaledResponse};

use crate::group::Group;
use crate::integral::OfTendons;
use crate::mesh::Mesh;
use crate::nodes::Panels;
use crate::piece::Joints;
use crate::spline::{Placed, Spline};
use crate::unknowns::{Part, Unknowns};

/// The first of the [`MOTIONS`] that turn the tip, and of those that move it.
const TIP: usize = 3;
const CHORD: usize = 6;

pub(crate) struct ByMotions<G: Group> {
    mesh: Arc<Mesh>,
    unknowns: Arc<Unknowns<G>>,
    placed: Vec<Placed<G>>,
    conditions: Conditions,
    /// Of the unknowns, and after them the right-hand sides that gave them.
    rates: Vec<Rates>,
    /// See [`ScaledResponse::wrench_rates`].
    wrenches: [Rates; 9],
    /// The velocity of each piece's first section.
    joints: OnceLock<Vec<[V3; MOTIONS]>>,
}

impl<G: Group> ByMotions<G> {
    pub(crate) fn new(spline: &Spline<G>, factors: &Factors) -> Self {
        let unknowns = &*spline.unknowns;
        let mut response = Self {
            mesh: spline.mesh.clone(),
            unknowns: spline.unknowns.clone(),
            placed: spline.placed.clone(),
            conditions: spline.conditions.clone(),
            rates: Vec::new(),
            wrenches: Default::default(),
            joints: OnceLock::new(),
        };
        let size = unknowns.layout().size();
        // Minus the rates of the gradient with the unknowns held, and then a copy.
        let mut rates = Vec::with_capacity(2 * size);
        rates.resize(size, [0.0; MOTIONS]);
        for piece in response.end_pieces() {
            // On SO(3) the chord enters only the constraint.
            let count = if G::SHEARS { MOTIONS } else { CHORD };
            let responses = response.add_wrenches(piece, &response.clamp_changes(piece), count);
            for (row, part) in unknowns.rows(piece) {
                for (motion, derivatives) in responses[..count].iter().enumerate() {
                    add_column(&mut rates[row..], motion, -part.of(derivatives));
                }
            }
        }
        if let Some(row) = unknowns.force_slot {
            (0..3).for_each(|i| rates[row + i][CHORD + i] = -1.0);
        }
        rates.extend_from_within(..);
        factors.solve_rates(&mut rates[..size]);
        response.rates = rates;
        if response.mesh.terms.couples {
            response.wrenches = Default::default();
            for piece in response.end_pieces() {
                response.add_wrenches(piece, &response.changes(piece), MOTIONS);
            }
        } else {
            let (rates, sides) = response.rates.split_at(size);
            dispatch!(response.mesh.level, _ => add_by_symmetry(&mut response.wrenches, rates, sides));
        }
        response
    }

    /// Adds what the first `count` changes of an end piece do to its clamps' wrenches, and returns what they do to its
    /// gradient.
    fn add_wrenches(&mut self, index: usize, changes: &[Joints<G>; MOTIONS], count: usize) -> [Joints<G>; MOTIONS] {
        let (placed, ends, mut responses) = (&self.placed[index], &self.conditions.ends, *changes);
        let integral =
            placed.differentiate(&self.mesh, &self.conditions, (&mut responses, count), OfTendons::default());
        let gradient = placed.piece.gradient(&integral.gradient);
        for (motion, (change, response)) in changes.iter().zip(&responses).enumerate().take(count) {
            // A clamp's wrench changes in its own axes, and turns with them.
            let rate = |end: usize, half: usize| {
                let part = Part::Screw(end, half);
                G::parts(change.screws[end])[0].cross_add(part.of(&gradient), part.of(response))
            };
            if index == 0 {
                add_column(&mut self.wrenches, motion, -ends.base.rotate(rate(0, 0)));
            }
            if index + 1 == self.placed.len() {
                let force = if G::SHEARS { ends.tip.rotate(rate(2, 1)) } else { change.force };
                add_column(&mut self.wrenches[TIP..], motion, ends.tip.rotate(rate(2, 0)));
                add_column(&mut self.wrenches[CHORD..], motion, force);
            }
        }
        responses
    }

    fn end_pieces(&self) -> impl Iterator<Item = usize> + use<G> {
        [0, self.placed.len() - 1].into_iter().take(self.placed.len())
    }

    /// What each motion does to the poses of a piece that a clamp holds.
    fn clamp_changes(&self, piece: usize) -> [Joints<G>; MOTIONS] {
        let mut changes = [Joints::default(); MOTIONS];
        let [base, tip] = self.conditions.ends.rotations().map(|end| end.conjugate().matrix());
        for axis in 0..3 {
            if piece == 0 {
                changes[axis].screws[0] = G::screw(base[axis], V3::ZERO);
            }
            if piece + 1 == self.placed.len() {
                changes[TIP + axis].screws[2] = G::screw(tip[axis], V3::ZERO);
                changes[CHORD + axis].screws[2] = G::screw(V3::ZERO, tip[axis]);
            }
        }
        changes
    }

    /// What each motion does to a piece, as the rod stays in equilibrium.
    fn changes(&self, piece: usize) -> [Joints<G>; MOTIONS] {
        let mut changes = self.clamp_changes(piece);
        for (motion, change) in changes.iter_mut().enumerate() {
            let free = self.unknowns.change(piece, |row| self.rates[row][motion]);
            *change = Joints { screws: from_fn(|i| change.screws[i] + free.screws[i]), force: free.force };
        }
        changes
    }

    /// The velocities at the end of some of a piece's panels, from those at their start.
    fn carry(&self, piece: usize, runs: &[Panels], start: [V3; MOTIONS]) -> [V3; MOTIONS] {
        let mut changes = self.changes(piece);
        let placed = &self.placed[piece];
        let integrand = placed.integrand(&self.mesh, &self.conditions);
        placed.piece.differentiate(&integrand, runs, (&mut changes, MOTIONS), OfTendons::default());
        from_fn(|motion| start[motion] - changes[motion].force)
    }
}

impl<G: Group> ScaledResponse for ByMotions<G> {
    fn wrench_rates(&self) -> SMatrix<f64, 9, MOTIONS> {
        SMatrix::from_fn(|row, motion| self.wrenches[row][motion])
    }

    fn velocity(&self, tau: f64) -> SMatrix<f64, 6, MOTIONS> {
        let mesh = &*self.mesh;
        let joints = self.joints.get_or_init(|| {
            let mut joints = vec![[V3::ZERO; MOTIONS]; self.placed.len()];
            for piece in 1..self.placed.len() {
                joints[piece] = self.carry(piece - 1, &[mesh.panels(piece - 1)], joints[piece - 1]);
            }
            joints
        });
        let index = mesh.division.piece_at(tau);
        let linear = mesh.up_to(index, tau, |runs| self.carry(index, runs, joints[index]));
        let piece = &self.placed[index].piece;
        let rates = piece.section_rates(mesh.division.share(index, tau), mesh.division.length(index));
        let angular = piece.own_changes(&self.changes(index)).map(|change| rates(&change).0);
        SMatrix::from_fn(|row, motion| if row < 3 { angular[motion][row] } else { linear[motion][row - 3] })
    }
}

/// Adds what the unknowns' rates do to the wrenches of a rod without couples. The wrenches are then the derivatives
/// of 𝓛 by the motions, so by symmetry their derivatives by the unknowns are minus the right-hand sides.
#[cfg_attr(not(unoptimised), inline(always))]
fn add_by_symmetry(wrenches: &mut [Rates; 9], rates: &[Rates], sides: &[Rates]) {
    for (row, wrench) in wrenches.iter_mut().enumerate() {
        let mut sum = [0.0; MOTIONS];
        for (rate, side) in rates.iter().zip(sides) {
            for motion in 0..MOTIONS {
                sum[motion] += side[row] * rate[motion];
            }
        }
        // The base's moment is the internal one, which is minus that derivative.
        let sign = if row < TIP { 1.0 } else { -1.0 };
        for motion in 0..MOTIONS {
            wrench[motion] += sign * sum[motion];
        }
    }
}

/// Adds a vector to one motion's rates in three rows.
#[cfg_attr(not(unoptimised), inline(always))]
fn add_column(rows: &mut [Rates], motion: usize, vector: V3) {
    rows[..3].iter_mut().zip(vector.0).for_each(|(row, term)| row[motion] += term);
}
