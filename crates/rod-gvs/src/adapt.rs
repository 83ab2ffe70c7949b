//! Choosing the mesh.

use rod_core::Failure;
use rod_lanes::{M3, Simd, dispatch};

use crate::quadrature::total;
use crate::ritz::Ritz;
use crate::thresholds::{AIM, CHECKS_BEFORE_COARSENING, DEFECT_ROUNDING, FIRST_TURNING, MAX_DIVISION, ORDER};

impl Ritz {
    /// A mesh for a state that has not been evaluated.
    pub(crate) fn mesh_by_curvature(&mut self) -> Result<(), Failure> {
        self.shape.strains.set(&self.state);
        let shape = &self.shape;
        shape.mesh.divide(&mut self.plan, |from, to| {
            let sum: f64 = [0.1, 0.5, 0.9].iter().map(|x| shape.curvature(from + x * (to - from)).norm()).sum();
            sum / 3.0 * (to - from) / FIRST_TURNING
        })?;
        self.age = 0;
        self.adopt_plan();
        Ok(())
    }

    /// Divides the cells whose defects exceed their share of the tolerance, and joins panels where half would do.
    pub(crate) fn mesh_by_error(&mut self) -> Result<bool, Failure> {
        let (mut plan, mut p) = (std::mem::take(&mut self.plan), 0);
        let (space, mesh) = (self.space(), &*self.shape.mesh);
        let planned = mesh.divide(&mut plan, |from, to| {
            let (mut parts, mut defect) = (0.0, 0.0);
            while mesh.knots[p] < to {
                defect += dispatch!(space.level, simd => self.defect(simd, p));
                if self.has_tendons() {
                    defect += self.shape.tendon_defect(p);
                }
                (parts, p) = (parts + 1.0, p + 1);
            }
            let excess = defect / (space.tolerance * (to - from) + DEFECT_ROUNDING * parts);
            if excess > 1.0 {
                parts * (excess / AIM).powf(ORDER.recip()).min(MAX_DIVISION)
            } else if self.age >= CHECKS_BEFORE_COARSENING && excess < AIM * 0.5f64.powf(ORDER) {
                parts / 2.0
            } else {
                parts
            }
        });
        (self.plan, self.age) = (plan, self.age.saturating_add(1));
        planned.map(|()| self.adopt_plan())
    }

    /// How far the change of R across a panel, by the Magnus steps, is from ∫ R κ̂ by the Gauss rule. The two have
    /// unrelated errors, so this sees both.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn defect<S: Simd>(&self, simd: S, p: usize) -> f64 {
        let (panel, at_knots) = (&self.shape.mesh.panels[p], &self.shape.at_knots);
        let turns = self.shape.strain(p).curvature(panel.tau.load(simd)) * panel.weight.load(simd);
        let change = total(self.nodes[p].frames.rotation.load(simd) * M3::hat(turns));
        let defect = at_knots[p + 1].rotation.matrix() - at_knots[p].rotation.matrix() - change;
        ((defect[0].dot(defect[0]) + defect[1].dot(defect[1]) + defect[2].dot(defect[2])) / 2.0).sqrt()
    }
}
