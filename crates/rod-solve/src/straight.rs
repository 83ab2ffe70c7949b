//! An inextensible rod whose clamps are one length apart. It can only be straight, in every model.
//!
//! Its equations are singular: any axial force holds. Transverse loads are carried as in linear beam theory, with
//! no mean axial force.

use std::sync::Arc;

use nalgebra::{Matrix4, Matrix4x3, Vector3, Vector4};
use rod_core::{Failure, SolveError};
use rod_lanes::{LANES, M3, Quat, V3};

use crate::ends::twist_near;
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
        let twist = twist_near(base, ends.tip, twist, period);
        let residual = angle.max(ends.slack().abs());
        let mut straight = Self { rod: rod.clone(), base, moment: V3::ZERO, tip_force: V3::ZERO, twist, residual };
        let whole = Sums::up_to(rod, 1.0);
        straight.moment = along * ((twist - straight.twist_at(1.0, &whole)) / whole.give);
        straight.tip_force = along * -whole.load.dot(along);
        straight.carry_transverse_loads()?;
        Ok(straight)
    }

    /// Adds the transverse base moment and tip force that bring the moment closest to K (κ − κ̄), in the energy norm.
    fn carry_transverse_loads(&mut self) -> Result<(), Failure> {
        let [along, y, z] = self.base.matrix().0;
        let (mut normal, mut right) = (Matrix4::zeros(), Vector4::zeros());
        for (tau, weight, local) in all_nodes(&self.rod) {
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
        let sums = Sums::up_to(&self.rod, tau);
        let carried = self.tip_force * tau + sums.load;
        ScaledSection {
            rotation: self.base * exp(V3::AXES[0] * self.twist_at(tau, &sums)),
            position: along * tau,
            curvature: V3::AXES[0] * self.twist_rate(&local),
            stretch: V3::AXES[0],
            moment: self.moment + local.couple - along.cross(carried),
            force: self.tip_force + local.load,
        }
    }

    pub(crate) fn evaluation(&self) -> Evaluation {
        let density = |local: &Local| {
            let strain = V3::AXES[0] * self.twist_rate(local) - self.rod.rest_curvature();
            local.stiffness.times(strain).dot(strain) / 2.0
        };
        let elastic_energy = all_nodes(&self.rod).map(|(_, weight, local)| weight * density(&local)).sum();
        Evaluation {
            residual: self.residual,
            lagrangian: elastic_energy - Sums::up_to(&self.rod, 1.0).load.dot(self.base.tangent()),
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

    /// The twist from the base to `tau`, given the sums up to there.
    fn twist_at(&self, tau: f64, sums: &Sums) -> f64 {
        (self.moment * sums.give + sums.couple).dot(self.base.tangent()) + self.rod.rest_curvature()[0] * tau
    }
}

/// Integrals from the base that do not depend on the pose.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sums {
    /// Of 1 / GJ.
    give: f64,
    /// Of `couple` / GJ.
    couple: V3,
    /// Of `load`.
    load: V3,
}

impl Sums {
    fn up_to(rod: &ScaledRod, tau: f64) -> Self {
        let at_breaks = rod.straight_sums.get_or_init(|| {
            let mut sums = vec![Self::default()];
            for &[from, to] in rod.breaks().array_windows() {
                sums.push(sums[sums.len() - 1].continued(rod, from, to));
            }
            sums
        });
        let span = rod.span_index(tau);
        at_breaks[span].continued(rod, rod.breaks()[span], tau)
    }

    fn continued(self, rod: &ScaledRod, from: f64, to: f64) -> Self {
        nodes(rod, from, to).fold(self, |sums, (_, weight, local)| {
            let give = weight / local.stiffness[0];
            Self {
                give: sums.give + give,
                couple: sums.couple + local.couple * give,
                load: sums.load + local.load * weight,
            }
        })
    }
}

/// The places, weights and properties of a quadrature from a break to a place no further than the next.
fn nodes(rod: &ScaledRod, from: f64, to: f64) -> impl Iterator<Item = (f64, f64, Local)> + '_ {
    let rules = if rod.tapers_at(from) { RULES } else { 1 };
    let length = (to - from) / rules as f64;
    (0..rules * LANES).map(move |i| {
        let tau = from + length * ((i / LANES) as f64 + GAUSS.nodes[i % LANES]);
        (tau, length * GAUSS.weights[i % LANES], rod.at(tau, from))
    })
}

/// The same for the whole rod.
fn all_nodes(rod: &ScaledRod) -> impl Iterator<Item = (f64, f64, Local)> + '_ {
    rod.breaks().array_windows().flat_map(|&[from, to]| nodes(rod, from, to))
}
