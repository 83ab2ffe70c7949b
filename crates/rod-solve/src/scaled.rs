//! A rig without units: lengths over L, and stiffnesses over the least bending stiffness EI.
//! Moments and energies are then over EI/L, and forces over EI/L².

mod build;
mod jumps;

use rod_core::{Clamp, Deformation, Drive, InputError, Rig, Support, Wrench};
use rod_lanes::V3;
use rod_numeric::interval;

use crate::Route;
use crate::thresholds::MAX_LOAD;

/// The rod and its loads at one place. The loads are those of a load factor of 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Local {
    /// K: GJ, EI_y, EI_z. The first is the material's, even for a torsion-free rod.
    pub stiffness: V3,
    /// C: 1/EA, 1/GA_y, 1/GA_z, with zero for a strain that the rod does not have.
    pub compliance: V3,
    /// κ̄, which is linear between breaks.
    pub rest_curvature: V3,
    /// The sum of the forces applied between here and the tip. The internal force is this plus the force at the tip.
    pub load: V3,
    /// The sum of the pure moments applied between here and the tip.
    pub couple: V3,
    /// m for each length, in the section's frame. It is constant between breaks.
    pub magnetisation: V3,
}

/// What acts right on one end, which the models do not see.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct EndLoad {
    pub moment: V3,
    pub force: V3,
    pub magnet: V3,
}

/// Bounds over the whole rod, which set the engine's scales.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extremes {
    /// The least angular stiffness, at most 1: the scale of the least eigenvalue of the second variation.
    pub softest: f64,
    /// The greatest bending stiffness. The least is 1.
    pub stiffest: f64,
    /// The greatest sum of applied forces, and of applied moments, those on the ends included.
    pub load: f64,
    pub couple: f64,
    /// The mean size of `load`.
    pub mean_load: f64,
    /// The greatest compliance against stretch.
    pub compliance: f64,
    pub rest_curvature: f64,
    /// The sum of the sizes of all magnets.
    pub magnets: f64,
}

/// A stretch of rod with no break inside.
#[derive(Clone, Copy, Debug)]
struct Span {
    /// The values at its end toward the tip.
    end: Local,
    /// The arc lengths of the rod's stations on either side.
    stations: [f64; 2],
    /// The mass per length, if the section is the same throughout.
    uniform_mass: Option<f64>,
    /// The distributed force without the weight.
    line_force: V3,
    line_couple: V3,
    /// κ̄′.
    rest_slope: V3,
}

/// A rig, scaled so that a guide wire and a cable give the same numbers.
#[derive(Clone, Debug)]
pub struct ScaledRod {
    rig: Rig,
    /// EI.
    unit: f64,
    /// Times a mass per length in kg/m, the scaled weight per length.
    gravity: V3,
    breaks: Vec<f64>,
    spans: Vec<Span>,
    routes: Vec<Route>,
    point_magnets: Vec<(f64, V3)>,
    has_couples: bool,
    pub(crate) on_ends: [EndLoad; 2],
    /// The sum of the forces between the ends.
    pub(crate) whole_load: V3,
    pub(crate) extremes: Extremes,
    /// Whether turning every section about its own tangent changes no energy.
    pub(crate) round: bool,
    /// Whether the rod is bent at rest.
    pub(crate) curved: bool,
}

impl ScaledRod {
    /// The values of τ, with 0 and 1, where a property, a load or a route may jump. A mesh must have a knot at each.
    pub fn breaks(&self) -> &[f64] {
        &self.breaks
    }

    /// The inner breaks where the strain jumps as the rod is driven: the tendons' anchors and the point magnets.
    pub fn driven_jumps(&self) -> impl Iterator<Item = f64> + '_ {
        let inner = self.breaks.array_windows().filter(|&&[before, at, after]| {
            let anchored = |route: &Route| ((before + at) / 2.0..(at + after) / 2.0).contains(&route.anchor());
            self.routes.iter().any(anchored) || self.point_magnets.iter().any(|magnet| magnet.0 == at)
        });
        inner.map(|places| places[1])
    }

    /// The inner breaks where the rest curvature jumps.
    pub fn rest_jumps(&self) -> impl Iterator<Item = f64> + '_ {
        let inner = self.breaks.array_windows().filter(|&&[before, at, _]| {
            (self.at(at, before).rest_curvature - self.at(at, at).rest_curvature).norm()
                > 1e-6 * self.extremes.rest_curvature
        });
        inner.map(|places| places[1])
    }

    /// The rod at `tau`. At a break there are two values: this is the one on the side of `toward`.
    pub fn at(&self, tau: f64, toward: f64) -> Local {
        let index = interval(&self.breaks, toward);
        let (span, end) = (&self.spans[index], self.breaks[index + 1]);
        let ([stiffness, compliance], mass) = match span.uniform_mass {
            Some(mass) => ([span.end.stiffness, span.end.compliance], mass),
            None => (self.section(tau, span.stations), self.mean_mass(tau, end)),
        };
        Local {
            stiffness,
            compliance,
            rest_curvature: span.end.rest_curvature - span.rest_slope * (end - tau),
            load: span.end.load + (span.line_force + self.gravity * mass) * (end - tau),
            couple: span.end.couple + span.line_couple * (end - tau),
            magnetisation: span.end.magnetisation,
        }
    }

    /// The rod's means between two places, roughly. The stiffness is the harmonic mean, as for springs in series.
    pub(crate) fn mean(&self, from: f64, to: f64) -> Local {
        let mut sum = Local::default();
        let mut start = from;
        for &end in &self.breaks[interval(&self.breaks, from) + 1..] {
            let (middle, share) = ((start + end.min(to)) / 2.0, (end.min(to) - start) / (to - from));
            let local = self.at(middle, middle);
            sum.stiffness += V3(local.stiffness.0.map(|k| share / k));
            sum.compliance += local.compliance * share;
            sum.rest_curvature += local.rest_curvature * share;
            sum.load += local.load * share;
            sum.couple += local.couple * share;
            sum.magnetisation += local.magnetisation * share;
            if end >= to {
                break;
            }
            start = end;
        }
        Local { stiffness: V3(sum.stiffness.0.map(f64::recip)), ..sum }
    }

    /// Whether the section changes along the smooth stretch around `tau`. If not, `load` and `couple` are linear there.
    pub fn tapers_at(&self, tau: f64) -> bool {
        self.spans[interval(&self.breaks, tau)].uniform_mass.is_none()
    }

    /// Which strains the rod has.
    pub fn deformation(&self) -> Deformation {
        self.rig.rod().deformation()
    }

    /// Whether the rod stretches.
    pub fn extensible(&self) -> bool {
        self.deformation().free_strains()[3]
    }

    /// Whether the twist is held at its rest value.
    pub fn torsion_free(&self) -> bool {
        !self.deformation().free_strains()[0]
    }

    /// Whether pure moments are applied between the ends.
    pub fn has_couples(&self) -> bool {
        self.has_couples
    }

    /// Whether any stretch is magnetised.
    pub fn magnetised(&self) -> bool {
        self.spans.iter().any(|span| span.end.magnetisation != V3::ZERO)
    }

    /// The magnets at inner breaks, from base to tip: τ, and m in the section's frame. With B in T, B · m is an energy.
    pub fn point_magnets(&self) -> &[(f64, V3)] {
        &self.point_magnets
    }

    /// The tendons.
    pub fn routes(&self) -> &[Route] {
        &self.routes
    }

    /// How many tensions are unknowns: all if the tendons are driven by pulls, and otherwise none.
    pub fn pulled(&self) -> usize {
        if self.rig.drive() == Drive::Pulls { self.routes.len() } else { 0 }
    }

    /// Whether a model is to differentiate by the turn of the base, and by that of the tip. The base is open if it
    /// turns, and the tip if it turns or either end slides.
    pub fn open_ends(&self) -> [bool; 2] {
        let [base, tip] = self.supports();
        let slides = base.slides().contains(&true);
        [base.turns() != Support::CLAMPED.turns(), tip != Support::CLAMPED || slides]
    }

    /// What holds the base and the tip.
    pub fn supports(&self) -> [Support; 2] {
        [Clamp::Base, Clamp::Tip].map(|end| self.rig.support(end))
    }

    /// Whether there are tendons or magnets.
    pub(crate) fn driven(&self) -> bool {
        !self.routes.is_empty() || self.extremes.magnets > 0.0
    }

    pub(crate) fn has_obstacles(&self) -> bool {
        !self.rig.obstacles().is_empty()
    }

    pub(crate) fn rig(&self) -> &Rig {
        &self.rig
    }

    /// L, in metres.
    #[inline]
    pub(crate) fn length(&self) -> f64 {
        self.rig.rod().length()
    }

    /// EI/L, the unit of moments and energies.
    #[inline]
    pub(crate) fn moment_unit(&self) -> f64 {
        self.unit / self.length()
    }

    /// EI/L².
    #[inline]
    pub(crate) fn force_unit(&self) -> f64 {
        self.moment_unit() / self.length()
    }

    /// A scaled moment and force in SI units.
    #[inline]
    pub(crate) fn wrench(&self, [moment, force]: [V3; 2]) -> Wrench {
        Wrench { moment: (moment * self.moment_unit()).into(), force: (force * self.force_unit()).into() }
    }

    /// The inverse of [`ScaledRod::wrench`].
    pub(crate) fn scale(&self, wrench: Wrench) -> [V3; 2] {
        let per_moment = self.length() / self.unit;
        [V3::from(wrench.moment) * per_moment, V3::from(wrench.force) * (per_moment * self.length())]
    }

    /// Checks the size of a scaled force or moment.
    pub(crate) fn admit_load(&self, key: &str, size: f64) -> Result<(), InputError> {
        if size <= MAX_LOAD {
            return Ok(());
        }
        // Three digits, rounded up so that the value that is named does pass.
        let least = self.unit * size / MAX_LOAD * 1.005;
        let cause = format!(
            "must come to at most {MAX_LOAD:e} EI/L² in force and EI/L in moment, not {size:.2e}; that takes a bending \
             stiffness EI of at least {least:.2e} N·m², and so limp a rod has much the same shape with that"
        );
        Err(InputError::new(key, cause))
    }

    /// K and C at `tau`, kept between two arc lengths: a break may be rounded to the wrong side of a step.
    fn section(&self, tau: f64, [from, to]: [f64; 2]) -> [V3; 2] {
        let length = self.length();
        let section = self.rig.rod().section_at((tau * length).max(from).min(to.next_down()));
        let (free, linear) = (self.deformation().free_strains(), section.linear_stiffness().unwrap_or_default());
        let compliance = |i: usize| if free[3 + i] { self.unit / (length * length * linear[i]) } else { 0.0 };
        [V3(section.angular_stiffness()) * self.unit.recip(), V3([0, 1, 2].map(compliance))]
    }

    /// The mean mass per length. It is a cubic at most, for which two Gauss points are exact.
    fn mean_mass(&self, from: f64, to: f64) -> f64 {
        let (middle, offset) = ((from + to) / 2.0, (to - from) / 12f64.sqrt());
        let mass = |tau: f64| self.rig.rod().section_at(tau * self.length()).mass_per_length();
        (mass(middle - offset) + mass(middle + offset)) / 2.0
    }
}
