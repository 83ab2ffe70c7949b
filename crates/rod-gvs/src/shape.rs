//! An evaluated state: enough to give any section by one panel's quadrature.

use std::sync::Arc;

use rod_lanes::{LANES, Lanes, Quat, Simd, V3, dispatch};
use rod_numeric::interval;
use rod_solve::{Panel, ScaledSection};

use crate::mesh::Mesh;
use crate::space::Space;
use crate::strains::{Frames, SpanStrain, Strains, compose};

/// The rod at a knot.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct AtKnot {
    pub(crate) rotation: Quat,
    pub(crate) position: V3,
    /// The internal moment without the applied couples. At a point magnet it is the one toward the tip.
    pub(crate) moment: V3,
}

/// What sets the internal wrench, besides the moment at the tip.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Forces {
    /// f.
    pub(crate) tip: V3,
    /// λ.
    pub(crate) load_factor: f64,
    /// B.
    pub(crate) field: V3,
}

impl Forces {
    /// n = f + λ load, at a panel's nodes.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn internal<S: Simd>(&self, simd: S, panel: &Panel) -> V3<Lanes<S>> {
        panel.load.load(simd).scale(self.load_factor) + self.tip.splat(simd)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Configuration {
    pub(crate) strains: Strains,
    pub(crate) mesh: Arc<Mesh>,
    /// One for each knot.
    pub(crate) at_knots: Vec<AtKnot>,
    pub(crate) forces: Forces,
}

impl Configuration {
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn space(&self) -> &Space {
        &self.strains.space
    }

    /// The strain in panel `p`.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn strain(&self, p: usize) -> SpanStrain<'_> {
        self.strains.on(self.mesh.spans[p])
    }

    /// κ. At a knot it is the one toward the tip.
    pub(crate) fn curvature(&self, tau: f64) -> V3 {
        self.strain(interval(&self.mesh.knots, tau)).curvature(tau)
    }

    /// The base and the tip.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn ends(&self) -> [&AtKnot; 2] {
        [&self.at_knots[0], &self.at_knots[self.at_knots.len() - 1]]
    }

    /// R m of the point magnet at the end of panel `p`, on a rod that has magnets.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn magnet(&self, p: usize) -> V3 {
        self.at_knots[p + 1].rotation.rotate(self.mesh.magnets[p])
    }

    /// The part of panel `p` before τ, the rod at its nodes, and the orientation at the last of them.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn part<S: Simd>(&self, simd: S, p: usize, tau: f64) -> (Panel, Frames<Lanes<S>>, Quat) {
        let (from, strain) = (self.mesh.knots[p], self.strain(p));
        let part = Panel::new(&self.space().rod, from, tau);
        let nodes = part.tau.load(simd);
        let orientations = self.at_knots[p].rotation.splat(simd) * compose(strain.turns(from, nodes));
        (part, strain.frames(orientations, nodes), orientations.pack().lane(LANES - 1))
    }

    pub(crate) fn section(&self, tau: f64) -> ScaledSection {
        dispatch!(self.space().level, simd => self.section_in_lanes(simd, tau))
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    fn section_in_lanes<S: Simd>(&self, simd: S, tau: f64) -> ScaledSection {
        let p = interval(&self.mesh.knots, tau);
        let (start, strain, (part, frames, last)) = (self.at_knots[p], self.strain(p), self.part(simd, p, tau));
        let (weight, Forces { tip, load_factor, field }) = (part.weight.load(simd), self.forces);
        let steps = frames.slope * weight;
        let mut torque = steps.cross(self.forces.internal(simd, &part));
        if self.space().magnets > 0.0 {
            torque = (frames.rotation * part.magnetisation.splat(simd) * weight).cross_add(field.splat(simd), torque);
        }
        let local = self.space().rod.at(tau, self.mesh.panels[p].tau[0]);
        ScaledSection {
            rotation: (last * strain.turn(part.tau[LANES - 1], tau)).normalised(),
            position: start.position + steps.sum(),
            curvature: strain.curvature(tau),
            stretch: strain.stretch(tau),
            moment: start.moment - torque.sum() + local.couple * load_factor,
            force: tip + local.load * load_factor,
        }
    }
}
