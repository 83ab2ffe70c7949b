//! The penalty that keeps a torsion-free rod from twisting.
//!
//! It acts at the two Gauss points of each piece. A piece has two unknowns of twist, so a penalty at more points would
//! lock its bending as well.
//!
//! A Newton step leaves a twist of second order, which the stiff penalty turns into a torque far above the true one,
//! and a Hessian with that torque would confine the steps to a hundredth of a radian. So the state also holds each
//! point's torque as the last step foresaw it, and the Hessian takes that. At an equilibrium the two are equal.

use rod_lanes::Pack;

use crate::chain::Chain;
use crate::group::Group;
use crate::mesh::Nodes;

/// The stiffness against twist, over the greatest bending stiffness and the number of pieces. The twist that is left
/// then vanishes as the pieces grow in number.
pub(crate) const PENALTY: f64 = 2e4;

/// The points, as shares of a piece's length: ½ ∓ 1/√12.
pub(crate) const POINTS: [f64; 2] = [0.211_324_865_405_187_1, 0.788_675_134_594_812_9];

pub(crate) fn penalty(stiffness: f64, length: f64) -> Nodes {
    let mut nodes = Nodes::default();
    for (lane, share) in POINTS.into_iter().enumerate() {
        nodes.place(lane, share, length);
        nodes.stiffness[0][0][lane] = stiffness * length / 2.0;
    }
    nodes
}

/// The penalty's panel as the Hessian takes it, given the points' weighted torques.
pub(crate) fn foreseen(penalty: &Option<Nodes>, torques: [f64; 2]) -> Option<Nodes> {
    let mut torque = Pack::default();
    torque.0[..2].copy_from_slice(&torques);
    penalty.as_ref().map(|nodes| Nodes { torque: Some(torque), ..*nodes })
}

impl<G: Group> Chain<G> {
    /// The weighted torques of one piece. They follow the unknowns in the state of a torsion-free rod.
    #[inline(always)]
    pub(crate) fn torques(&self, piece: usize) -> [f64; 2] {
        self.state[self.unknowns.state_size()..].as_chunks().0.get(piece).copied().unwrap_or_default()
    }

    /// Sets the torques to first order in a step from the state that was last evaluated.
    #[inline(always)]
    pub(crate) fn foresee_torques(&mut self, step: &[f64]) {
        let Some(penalty) = &self.mesh.penalty else { return };
        let torques = self.state[self.unknowns.state_size()..].as_chunks_mut().0;
        for (index, (torques, link)) in torques.iter_mut().zip(&self.links).enumerate() {
            let change = self.unknowns.change(index, |row| step[row]);
            *torques = POINTS.map(|share| {
                let [curvature, _] = G::parts(link.piece.strain_after(share, self.mesh.length, &change));
                penalty.stiffness[0][0][0] * (curvature[0] - self.mesh.traits.rest_curvature[0])
            });
        }
    }
}
