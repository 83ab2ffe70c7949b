//! An inextensible rod whose clamps are one length apart. It can only be straight, in every model.
//!
//! Its equations are singular: any axial force holds. Transverse loads are carried as in linear beam theory, with
//! no mean axial force.

use std::sync::Arc;

use nalgebra::{Matrix4, Matrix4x3, Vector3, Vector4};
use rod_core::{Failure, SolveError};
use rod_lanes::{LANES, M3, Quat, V3};

use crate::sketch::{exp, swing};
use crate::{Ends, Evaluation, GAUSS, Local, ScaledRod, ScaledSection};

/// With less slack than this, the buckled rod is within 1e-6 of the straight one.
pub(crate) const NO_SLACK: f64 = 1e-12;
/// Clamps that point this far off the line are taken to be on it: a quaternion rounded to three digits can be.
const ROUNDED_ANGLE: f64 = 2e-3;
/// Gauss rules on each smooth stretch: a taper's compliance is far from a polynomial.
const RULES: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct Straight {
    rod: Arc<ScaledRod>,
    base: Quat,
    /// The internal moment at the base, less the applied moments beyond it.
    moment: V3,
    tip_force: V3,
    /// The angle between the ends.
    pub twist: f64,
    pub residual: f64,
}

impl Straight {
    /// The rod with the twist nearest to `twist` that meets the tip, with either sign or with its own (see `period`).
    pub(crate) fn new(rod: &Arc<ScaledRod>, ends: &Ends, twist: f64, period: f64) -> Result<Self, SolveError> {
        let along = ends.chord * ends.chord.norm().recip();
        let off_line = |end: Quat| end.tangent().cross(ends.chord).norm().atan2(end.tangent().dot(ends.chord));
        let angle = off_line(ends.base).max(off_line(ends.tip));
        if angle > ROUNDED_ANGLE {
            return Err(SolveError::kinked(angle));
        }
        let base = ends.base * swing(ends.base.conjugate().rotate(along));
        let relative = base.conjugate() * ends.tip;
        let closing = 2.0 * relative.v[0].atan2(relative.w);
        let twist = closing + period * ((twist - closing) / period).round();
        let residual = angle.max(ends.slack().abs());
        let mut straight = Self { rod: rod.clone(), base, moment: V3::ZERO, tip_force: V3::ZERO, twist, residual };
        let give = straight.integral(1.0, |local| local.stiffness[0].recip());
        straight.moment = along * ((twist - straight.twist_at(1.0)) / give);
        straight.tip_force = along * -straight.integral(1.0, |local| local.load.dot(along));
        straight.carry_transverse_loads()?;
        Ok(straight)
    }

    /// Adds the transverse base moment and tip force that bring the moment closest to K (κ − κ̄), in the energy norm.
    fn carry_transverse_loads(&mut self) -> Result<(), Failure> {
        let [along, y, z] = self.base.matrix().0;
        let (mut normal, mut right) = (Matrix4::zeros(), Vector4::zeros());
        for (tau, weight, local) in self.nodes(1.0) {
            let section = self.section(tau);
            let rotation = section.rotation.matrix();
            let compliance = V3([0.0, local.stiffness[1].recip(), local.stiffness[2].recip()]);
            let excess = compliance.times(rotation.tr_mul(section.moment))
                + self.rod.rest_curvature().times(V3([0.0, 1.0, 1.0]));
            let effects = [y, z, y.cross(along) * tau, z.cross(along) * tau].map(|moment| rotation.tr_mul(moment));
            let effects = Matrix4x3::from_fn(|i, j| effects[i][j]);
            normal +=
                effects * nalgebra::Matrix3::from(M3::scalar(weight).times_diagonal(compliance)) * effects.transpose();
            right -= effects * Vector3::from(excess) * weight;
        }
        let x = normal.cholesky().ok_or(Failure::Diverged)?.solve(&right);
        self.moment += y * x[0] + z * x[1];
        self.tip_force += y * x[2] + z * x[3];
        Ok(())
    }

    pub(crate) fn section(&self, tau: f64) -> ScaledSection {
        let (along, local) = (self.base.tangent(), self.rod.at(tau, tau));
        let carried = self.nodes(tau).fold(self.tip_force * tau, |sum, (_, weight, local)| sum + local.load * weight);
        ScaledSection {
            rotation: self.base * exp(V3::AXES[0] * self.twist_at(tau)),
            position: along * tau,
            curvature: V3::AXES[0] * self.twist_rate(&local),
            stretch: V3::AXES[0],
            moment: self.moment + local.couple - along.cross(carried),
            force: self.tip_force + local.load,
        }
    }

    pub(crate) fn evaluation(&self) -> Evaluation {
        let elastic_energy = self.integral(1.0, |local| {
            let strain = V3::AXES[0] * self.twist_rate(local) - self.rod.rest_curvature();
            local.stiffness.times(strain).dot(strain) / 2.0
        });
        Evaluation {
            residual: self.residual,
            lagrangian: elastic_energy - self.integral(1.0, |local| local.load.dot(self.base.tangent())),
            elastic_energy,
            base_moment: self.section(0.0).moment,
            tip_moment: self.section(1.0).moment,
            tip_force: self.tip_force,
            matrix_error: 0.0,
        }
    }

    fn twist_rate(&self, local: &Local) -> f64 {
        (self.moment + local.couple).dot(self.base.tangent()) / local.stiffness[0] + self.rod.rest_curvature()[0]
    }

    fn twist_at(&self, tau: f64) -> f64 {
        self.integral(tau, |local| self.twist_rate(local))
    }

    fn integral(&self, to: f64, integrand: impl Fn(&Local) -> f64) -> f64 {
        self.nodes(to).map(|(_, weight, local)| weight * integrand(&local)).sum()
    }

    /// The places, weights and properties of a quadrature from 0 to `to`.
    fn nodes(&self, to: f64) -> impl Iterator<Item = (f64, f64, Local)> + '_ {
        self.rod.breaks().array_windows().take_while(move |[from, _]| *from < to).flat_map(move |&[from, end]| {
            let rules = if self.rod.tapers_at(from) { RULES } else { 1 };
            let length = (end.min(to) - from) / rules as f64;
            (0..rules * LANES).map(move |i| {
                let tau = from + length * ((i / LANES) as f64 + GAUSS.nodes[i % LANES]);
                (tau, length * GAUSS.weights[i % LANES], self.rod.at(tau, from))
            })
        })
    }
}
