//! An evaluated state: enough to give any section by one panel's quadrature.

use std::sync::Arc;

use rod_lanes::{LANES, Lanes, Quat, Simd, V3, dispatch};
use rod_solve::{Panel, ScaledSection};

use crate::field::{Field, Frames, compose};
use crate::mesh::Mesh;

/// The rod at a knot.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Joint {
    pub(crate) rotation: Quat,
    pub(crate) position: V3,
    /// The internal moment without the applied couples, so that it has no jumps.
    pub(crate) moment: V3,
}

#[derive(Clone, Debug)]
pub(crate) struct Configuration {
    pub(crate) field: Field,
    pub(crate) mesh: Arc<Mesh>,
    /// One for each knot.
    pub(crate) joints: Vec<Joint>,
    /// f.
    pub(crate) tip_force: V3,
}

impl Configuration {
    /// The part of panel `p` before τ, the rod at its nodes, and the orientation at the last of them.
    #[inline(always)]
    pub(crate) fn part<S: Simd>(&self, simd: S, p: usize, tau: f64) -> (Panel, Frames<Lanes<S>>, Quat) {
        let from = self.mesh.knots[p];
        let part = Panel::new(&self.field.space.rod, from, tau);
        let nodes = part.tau.load(simd);
        let orientations = self.joints[p].rotation.splat(simd) * compose(self.field.turns(from, nodes));
        (part, self.field.frames(orientations, nodes), orientations.pack().lane(LANES - 1))
    }

    pub(crate) fn section(&self, tau: f64) -> ScaledSection {
        dispatch!(self.field.space.level, simd => self.section_in_lanes(simd, tau))
    }

    #[inline(always)]
    fn section_in_lanes<S: Simd>(&self, simd: S, tau: f64) -> ScaledSection {
        let p = self.mesh.locate(tau);
        let (start, (part, frames, last)) = (self.joints[p], self.part(simd, p, tau));
        let steps = frames.slope * part.weight.load(simd);
        let force = self.tip_force.splat(simd) + part.load.load(simd);
        let local = self.field.space.rod.at(tau, self.mesh.panels[p].tau[0]);
        ScaledSection {
            rotation: (last * self.field.turn(part.tau[LANES - 1], tau)).normalised(),
            position: start.position + steps.sum(),
            curvature: self.field.curvature(tau),
            stretch: self.field.stretch(tau),
            moment: start.moment - steps.cross(force).sum() + local.couple,
            force: self.tip_force + local.load,
        }
    }
}
