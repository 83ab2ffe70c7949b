//! Whether a stiff strain has locked the pieces.
//!
//! A cubic on SE(3) cannot bend unevenly without some stretch and shear, one on SO(3) cannot bend in space without some
//! twist, and one that bends too gently to reach a clamp must stretch. Where those strains are stiff, few pieces then
//! store energy that the rod does not, and take a wrong shape. It shows as a misfit between the stresses that the
//! strains call for and those that balance the loads. The energy of that misfit is about the energy of the error.

use std::f64::consts::TAU;

use rod_core::Failure;
use rod_lanes::V3;
use rod_solve::{Discretisation, GAUSS};

use crate::chain::Chain;
use crate::group::Group;

/// A misfit of less energy than this moves the centreline by under a thousandth of the rod's length.
const HARMLESS: f64 = 1e-4;

impl<G: Group> Chain<G> {
    /// # Errors
    /// If the misfit has more energy than the shape that was last evaluated. At that limit the centreline is a few
    /// hundredths of the rod's length off.
    #[inline]
    pub(crate) fn check_locking(&self) -> Result<(), Failure> {
        let cause = if G::SHEARS {
            "the cubics on SE(3) lock, being too few for so slender a rod: use more pieces (interp:N) \
             or the kirchhoff deformation"
        } else if self.mesh.penalty.is_some() {
            "the cubics lock, finding no good shape without twist: use more pieces (interp:N) or let the rod twist"
        } else if self.tip_force.dot(self.tip_force) * self.mesh.greatest_compliance > 0.1 * self.elastic_energy {
            "the cubics lock, stretching the rod where it would bend: use more pieces (interp:N)"
        } else {
            return Ok(());
        };
        let misfit: f64 = (0..self.mesh.pieces).map(|piece| self.misfit(piece)).sum();
        if misfit > self.elastic_energy + HARMLESS { Err(Failure::Unrepresentable(cause)) } else { Ok(()) }
    }

    fn misfit(&self, piece: usize) -> f64 {
        let mesh = &*self.mesh;
        let density = |tau: f64| {
            let (section, local) = (self.section(tau), mesh.rod.at(tau, tau));
            let [moment, force] = [section.moment, section.force].map(|v| section.rotation.conjugate().rotate(v));
            let bend = (section.curvature - mesh.traits.rest_curvature).times(local.stiffness) - moment;
            let stretch = section.stretch - V3::AXES[0] - local.compliance.times(force);
            // Tension stiffens a rod against the error, whose wavelength is about the piece's length.
            let taut = force[0].max(0.0) * (mesh.length / TAU).powi(2);
            let bending = (1..3).map(|i| bend[i] * bend[i] / (local.stiffness[i] + taut));
            // Without twist the torque is a reaction, which no strain calls for.
            let twisting = mesh.penalty.is_none().then(|| bend[0] * bend[0] / local.stiffness[0]);
            let linear = (0..3).filter(|_| G::SHEARS).map(|i| stretch[i] * stretch[i] / local.compliance[i]);
            bending.chain(twisting).chain(linear).sum::<f64>() / 2.0
        };
        let nodes = GAUSS.nodes.0.into_iter().zip(GAUSS.weights.0);
        let sum: f64 = nodes.map(|(node, weight)| weight * density(mesh.start(piece) + node * mesh.length)).sum();
        sum * mesh.length
            + self.links[piece].piece.integrate(&mesh.traits, [mesh.penalty.as_slice(), &[]]).elastic_energy
    }
}
