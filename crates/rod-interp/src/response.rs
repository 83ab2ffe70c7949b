//! The derivatives of an equilibrium by the motions of its ends, by implicit differentiation.

use std::array::from_fn;
use std::sync::{Arc, OnceLock};

use nalgebra::SMatrix;
use rod_lanes::V3;
use rod_solve::{Ends, Factors, MOTIONS, Rates, ScaledResponse};

use crate::chain::{Chain, Link};
use crate::group::Group;
use crate::mesh::{Mesh, Nodes};
use crate::piece::Joints;
use crate::unknowns::Unknowns;

/// The first of the [`MOTIONS`] that turn the tip, and of those that move it.
const TIP: usize = 3;
const CHORD: usize = 6;

pub(crate) struct Response<G: Group> {
    mesh: Arc<Mesh>,
    unknowns: Unknowns<G>,
    links: Vec<Link<G>>,
    ends: Ends,
    /// Of the unknowns.
    rates: Vec<Rates>,
    /// The velocity of each piece's first section.
    joints: OnceLock<Vec<[V3; MOTIONS]>>,
}

impl<G: Group> Response<G> {
    pub(crate) fn new(chain: &Chain<G>, ends: &Ends, factors: &Factors) -> Self {
        let (mesh, unknowns, links) = (chain.mesh.clone(), chain.unknowns, chain.links.clone());
        let mut response = Self { mesh, unknowns, links, ends: *ends, rates: Vec::new(), joints: OnceLock::new() };
        let mut rates = vec![[0.0; MOTIONS]; unknowns.layout().size()];
        for piece in response.end_pieces() {
            // On SO(3) the chord enters only the constraint.
            let (mut changes, count) = (response.clamp_changes(piece), if G::SHEARS { MOTIONS } else { CHORD });
            let (mesh, link) = (&*response.mesh, &response.links[piece]);
            link.piece.differentiate(&mesh.traits, [mesh.panels(piece), &mesh.penalty], &mut changes, count);
            for (row, part) in unknowns.rows(piece) {
                for (motion, derivatives) in changes[..count].iter().enumerate() {
                    let vector = part.of(derivatives);
                    (0..3).for_each(|i| rates[row + i][motion] -= vector[i]);
                }
            }
        }
        if let Some(row) = unknowns.force_slot() {
            (0..3).for_each(|i| rates[row + i][CHORD + i] = -1.0);
        }
        factors.solve_rates(&mut rates);
        response.rates = rates;
        response
    }

    fn end_pieces(&self) -> impl Iterator<Item = usize> + use<G> {
        [0, self.unknowns.pieces - 1].into_iter().take(self.unknowns.pieces)
    }

    /// What each motion does to the poses of a piece that a clamp holds.
    fn clamp_changes(&self, piece: usize) -> [Joints<G>; MOTIONS] {
        let mut changes = [Joints::default(); MOTIONS];
        let [base, tip] = [self.ends.base, self.ends.tip].map(|rotation| rotation.conjugate().matrix());
        for axis in 0..3 {
            if piece == 0 {
                changes[axis].screws[0] = G::screw(base[axis], V3::ZERO);
            }
            if piece + 1 == self.unknowns.pieces {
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
            let rate = |row: usize| V3(from_fn(|i| self.rates[row + i][motion]));
            for (screw, slot) in change.screws.iter_mut().zip(self.unknowns.slots(piece)) {
                if let Some(row) = slot {
                    *screw = G::screw(rate(row), if G::SHEARS { rate(row + 3) } else { V3::ZERO });
                }
            }
            change.force = self.unknowns.force_slot().map_or(V3::ZERO, rate);
        }
        changes
    }

    /// The velocities at the end of some of a piece's panels, from those at their start.
    fn carry(&self, piece: usize, panels: [&[Nodes]; 2], start: [V3; MOTIONS]) -> [V3; MOTIONS] {
        let mut changes = self.changes(piece);
        self.links[piece].piece.differentiate(&self.mesh.traits, panels, &mut changes, MOTIONS);
        from_fn(|motion| start[motion] - changes[motion].force)
    }
}

impl<G: Group> ScaledResponse for Response<G> {
    fn wrench_rates(&self) -> SMatrix<f64, 9, MOTIONS> {
        let (mesh, mut rates) = (&*self.mesh, SMatrix::<f64, 9, MOTIONS>::zeros());
        for index in self.end_pieces() {
            let (piece, changes) = (&self.links[index].piece, self.changes(index));
            let mut responses = changes;
            let panels = [mesh.panels(index), &mesh.penalty];
            let integral = piece.differentiate(&mesh.traits, panels, &mut responses, MOTIONS);
            let gradient = piece.gradient(&integral.gradient);
            for (motion, (change, response)) in changes.iter().zip(&responses).enumerate() {
                // A clamp's wrench changes in its own axes, and turns with them.
                let rate = |end: usize, part: usize| {
                    let [wrench, more] =
                        [&gradient, response].map(|joints| G::moment_and_force(joints.screws[end])[part]);
                    G::parts(change.screws[end])[0].cross_add(wrench, more)
                };
                let mut set = |row: usize, rate: V3| (0..3).for_each(|i| rates[(row + i, motion)] = rate[i]);
                if index == 0 {
                    set(0, -self.ends.base.rotate(rate(0, 0)));
                }
                if index + 1 == mesh.pieces {
                    set(3, self.ends.tip.rotate(rate(2, 0)));
                    set(6, if G::SHEARS { self.ends.tip.rotate(rate(2, 1)) } else { change.force });
                }
            }
        }
        rates
    }

    fn velocity(&self, tau: f64) -> SMatrix<f64, 6, MOTIONS> {
        let mesh = &*self.mesh;
        let joints = self.joints.get_or_init(|| {
            let mut joints = vec![[V3::ZERO; MOTIONS]; mesh.pieces];
            for piece in 1..mesh.pieces {
                joints[piece] = self.carry(piece - 1, [mesh.panels(piece - 1), &[]], joints[piece - 1]);
            }
            joints
        });
        let piece = mesh.piece_at(tau);
        let (whole, remainder) = mesh.panels_up_to(piece, tau);
        let linear = self.carry(piece, [whole, &remainder], joints[piece]);
        let angular = self.links[piece].piece.spins(mesh.share(piece, tau), mesh.length, &self.changes(piece));
        SMatrix::from_fn(|row, motion| if row < 3 { angular[motion][row] } else { linear[motion][row - 3] })
    }
}
