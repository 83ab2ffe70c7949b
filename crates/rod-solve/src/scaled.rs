//! A rod and its loads without units: lengths over L, and stiffnesses over the least bending stiffness EI.
//! Moments and energies are then over EI/L, and forces over EI/L².

use std::sync::OnceLock;

use rod_core::{Deformation, InputError, Loads, Rod, Wrench};
use rod_lanes::V3;

use crate::straight::Sums;

/// Places closer than this are one place. A shorter interval would only lose digits.
const SAME_PLACE: f64 = 1e-9;
/// The greatest ratio of two angular stiffnesses of one rod.
const MAX_STIFFNESS_RATIO: f64 = 1e9;
/// The greatest sum of the applied forces or moments, and the greatest linear compliance.
const MAX_SCALED: f64 = 1e9;

/// The rod and its loads at one place.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Local {
    /// K: GJ, EI_y, EI_z. The first is the material's, even for a torsion-free rod.
    pub stiffness: V3,
    /// C: 1/EA, 1/GA_y, 1/GA_z, with zero for a strain that the rod does not have.
    pub compliance: V3,
    /// The sum of the forces applied between here and the tip. The internal force is this plus the force at the tip.
    pub load: V3,
    /// The sum of the pure moments applied between here and the tip.
    pub couple: V3,
}

/// A stretch of rod with no step or point load inside.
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
}

/// A rod and its loads, scaled so that a guide wire and a cable give the same numbers.
#[derive(Clone, Debug)]
pub struct ScaledRod {
    rod: Rod,
    /// EI.
    unit: f64,
    /// Times a mass per length in kg/m, the scaled weight per length.
    gravity: V3,
    breaks: Vec<f64>,
    spans: Vec<Span>,
    /// The scaled moment and force applied right at the base and at the tip, which the clamps take directly.
    on_clamps: [[V3; 2]; 2],
    /// The sum of the forces between the clamps.
    whole_load: V3,
    softest: f64,
    conservative: bool,
    /// For each break, once the rod has been straight.
    pub(crate) straight_sums: OnceLock<Vec<Sums>>,
}

impl ScaledRod {
    /// Scales a problem.
    ///
    /// # Errors
    /// If a load lies off the rod, or a ratio is beyond what double precision can solve.
    pub fn new(rod: &Rod, loads: &Loads) -> Result<Self, InputError> {
        let length = rod.length();
        let stiffnesses = || rod.stations().map(|(_, section)| section.angular_stiffness());
        let unit = stiffnesses().map(|k| k[1].min(k[2])).fold(f64::INFINITY, f64::min);
        let softest = stiffnesses().flatten().fold(f64::INFINITY, f64::min);
        if stiffnesses().flatten().any(|k| k > MAX_STIFFNESS_RATIO * softest) {
            let cause = format!("must not differ by more than a factor of {MAX_STIFFNESS_RATIO:e} within a rod");
            return Err(InputError::new("stiffness", cause));
        }
        let mut scaled = Self {
            rod: rod.clone(),
            unit,
            gravity: V3::from(loads.gravity()) * (length.powi(3) / unit),
            breaks: breaks(rod, loads)?,
            spans: Vec::new(),
            on_clamps: Default::default(),
            whole_load: V3::ZERO,
            softest: softest / unit,
            conservative: true,
            straight_sums: OnceLock::new(),
        };
        scaled.sum_loads(loads);
        scaled.check_sizes()?;
        Ok(scaled)
    }

    /// The values of τ, with 0 and 1, where a stiffness or a load may jump. A mesh must have a knot at each.
    pub fn breaks(&self) -> &[f64] {
        &self.breaks
    }

    /// The rod at `tau`. At a break there are two values: this is the one on the side of `toward`.
    pub fn at(&self, tau: f64, toward: f64) -> Local {
        let index = self.span_index(toward);
        let (span, end) = (&self.spans[index], self.breaks[index + 1]);
        let (local, mass) = match span.uniform_mass {
            Some(mass) => (span.end, mass),
            None => (self.section(tau, span.stations), self.mean_mass(tau, end)),
        };
        Local {
            load: span.end.load + (span.line_force + self.gravity * mass) * (end - tau),
            couple: span.end.couple + span.line_couple * (end - tau),
            ..local
        }
    }

    /// The rod's means between two places, roughly. The stiffness is the harmonic mean, as for springs in series.
    pub(crate) fn mean(&self, from: f64, to: f64) -> Local {
        let mut sum = Local::default();
        let mut start = from;
        for &end in &self.breaks[self.span_index(from) + 1..] {
            let (middle, share) = ((start + end.min(to)) / 2.0, (end.min(to) - start) / (to - from));
            let local = self.at(middle, middle);
            sum.stiffness += V3(local.stiffness.0.map(|k| share / k));
            sum.compliance += local.compliance * share;
            sum.load += local.load * share;
            sum.couple += local.couple * share;
            if end >= to {
                break;
            }
            start = end;
        }
        Local { stiffness: V3(sum.stiffness.0.map(f64::recip)), ..sum }
    }

    /// Whether the section changes along the smooth stretch around `tau`. If not, `load` and `couple` are linear there.
    pub fn tapers_at(&self, tau: f64) -> bool {
        self.spans[self.span_index(tau)].uniform_mass.is_none()
    }

    /// κ̄: the rest curvature times L.
    pub fn rest_curvature(&self) -> V3 {
        V3::from(self.rod.rest_curvature()) * self.rod.length()
    }

    /// Which strains the rod has.
    pub fn deformation(&self) -> Deformation {
        self.rod.deformation()
    }

    /// Whether the rod stretches.
    pub fn extensible(&self) -> bool {
        self.deformation().free_strains()[3]
    }

    /// Whether the twist is held at its rest value.
    pub fn torsion_free(&self) -> bool {
        !self.deformation().free_strains()[0]
    }

    /// Whether the loads have a potential. Pure moments of fixed direction have none.
    pub fn conservative(&self) -> bool {
        self.conservative
    }

    /// L, in metres.
    pub(crate) fn length(&self) -> f64 {
        self.rod.length()
    }

    /// EI/L, the unit of moments and energies.
    pub(crate) fn moment_unit(&self) -> f64 {
        self.unit / self.length()
    }

    /// The least angular stiffness, at most 1: the scale of the least eigenvalue of the second variation.
    pub(crate) fn softest(&self) -> f64 {
        self.softest
    }

    /// A scaled moment and force in SI units.
    pub(crate) fn wrench(&self, moment: V3, force: V3) -> Wrench {
        let unit = self.moment_unit();
        Wrench { moment: (moment * unit).into(), force: (force * (unit / self.length())).into() }
    }

    /// The wrenches on the base and the tip, from the internal moments at the two ends and the internal force at the tip.
    pub(crate) fn clamp_wrenches(&self, base_moment: V3, tip_moment: V3, tip_force: V3) -> [Wrench; 2] {
        let [on_base, on_tip] = self.on_clamps;
        [
            self.wrench(on_base[0] + base_moment, on_base[1] + tip_force + self.whole_load),
            self.wrench(on_tip[0] - tip_moment, on_tip[1] - tip_force),
        ]
    }

    /// The forces applied right at the tip, whose potential the models do not see.
    pub(crate) fn force_on_tip(&self) -> V3 {
        self.on_clamps[1][1]
    }

    pub(crate) fn span_index(&self, tau: f64) -> usize {
        self.breaks.partition_point(|&at| at <= tau).clamp(1, self.breaks.len() - 1) - 1
    }

    /// The stiffnesses at `tau`, kept between two arc lengths: a break may be rounded to the wrong side of a step.
    fn section(&self, tau: f64, [from, to]: [f64; 2]) -> Local {
        let length = self.length();
        let section = self.rod.section_at((tau * length).max(from).min(to.next_down()));
        let (free, linear) = (self.deformation().free_strains(), section.linear_stiffness().unwrap_or_default());
        let compliance = |i: usize| if free[3 + i] { self.unit / (length * length * linear[i]) } else { 0.0 };
        let stiffness = V3(section.angular_stiffness()) * self.unit.recip();
        Local { stiffness, compliance: V3([0, 1, 2].map(compliance)), ..Local::default() }
    }

    /// The mean mass per length. It is a cubic at most, for which two Gauss points are exact.
    fn mean_mass(&self, from: f64, to: f64) -> f64 {
        let (middle, offset) = ((from + to) / 2.0, (to - from) / 12f64.sqrt());
        let mass = |tau: f64| self.rod.section_at(tau * self.length()).mass_per_length();
        (mass(middle - offset) + mass(middle + offset)) / 2.0
    }

    /// Builds the spans from the tip to the base, summing the loads on the way.
    fn sum_loads(&mut self, loads: &Loads) {
        let (length, unit) = (self.length(), self.moment_unit());
        let scale = |w: Wrench| [V3::from(w.moment / unit), V3::from(w.force * (length / unit))];
        let mut at_breaks = vec![[V3::ZERO; 2]; self.breaks.len()];
        for point in loads.points() {
            let nearest = self.breaks.partition_point(|&at| at < point.at / length - 2.0 * SAME_PLACE);
            let [moment, force] = scale(point.wrench);
            let sum = &mut at_breaks[nearest.min(self.breaks.len() - 1)];
            *sum = [sum[0] + moment, sum[1] + force + self.gravity * (point.mass / length)];
        }
        self.on_clamps = [at_breaks[0], at_breaks[self.breaks.len() - 1]];
        let places: Vec<f64> = self.rod.stations().map(|(at, _)| at).collect();
        let (mut couple, mut load) = (V3::ZERO, V3::ZERO);
        for (index, &[from, to]) in self.breaks.array_windows().enumerate().rev() {
            let inside = |share: f64| (from + share * (to - from)) * length;
            let covering = loads.distributed().iter().filter(|load| (load.from..load.to).contains(&inside(0.5)));
            let [line_couple, line_force] = covering
                .map(|load| scale(load.wrench))
                .fold([V3::ZERO; 2], |a, b| [a[0] + b[0] * length, a[1] + b[1] * length]);
            let [first, second] = [0.25, 0.75].map(|share| self.rod.section_at(inside(share)));
            let uniform_mass = (first == second).then(|| first.mass_per_length());
            let next = places.partition_point(|&at| at <= inside(0.5)).clamp(1, places.len() - 1);
            let stations = [places[next - 1], places[next]];
            let end = Local { load, couple, ..self.section((from + to) / 2.0, stations) };
            self.spans.push(Span { end, stations, uniform_mass, line_force, line_couple });
            self.conservative &= couple == V3::ZERO && line_couple == V3::ZERO;
            couple += line_couple * (to - from) + at_breaks[index][0];
            load += (line_force + self.gravity * self.mean_mass(from, to)) * (to - from) + at_breaks[index][1];
        }
        self.spans.reverse();
        self.whole_load = self.at(0.0, 0.0).load;
    }

    fn check_sizes(&self) -> Result<(), InputError> {
        for &[from, to] in self.breaks.array_windows() {
            for local in [self.at(from, from), self.at(to, from)] {
                if local.load.norm().max(local.couple.norm()) > MAX_SCALED {
                    let cause = format!("must sum to at most {MAX_SCALED:e} EI/L² and EI/L: are the units SI?");
                    return Err(InputError::new("gravity and loads", cause));
                }
                if local.compliance.norm() > MAX_SCALED {
                    let cause = format!("must have EA and GA of at least {:e} EI/L²", MAX_SCALED.recip());
                    return Err(InputError::new("stiffness", cause));
                }
            }
        }
        Ok(())
    }
}

fn breaks(rod: &Rod, loads: &Loads) -> Result<Vec<f64>, InputError> {
    let length = rod.length();
    let points = loads.points().iter().map(|point| ("at", point.at));
    let stretches = loads.distributed().iter().flat_map(|load| [("from", load.from), ("to", load.to)]);
    let mut places: Vec<f64> = rod.stations().map(|(at, _)| at / length).collect();
    for (key, at) in points.chain(stretches) {
        if at > length * (1.0 + SAME_PLACE) {
            return Err(InputError::new(key, format!("of a load must be on the rod, at most {length}, not {at}")));
        }
        places.push(at / length);
    }
    places.retain(|&tau| tau < 1.0 - SAME_PLACE);
    places.sort_by(f64::total_cmp);
    places.dedup_by(|next, kept| *next - *kept < SAME_PLACE);
    places.push(1.0);
    Ok(places)
}
