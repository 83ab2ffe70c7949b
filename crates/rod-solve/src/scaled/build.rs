//! From a rig to its [`ScaledRod`].

use rod_core::{Failure, InputError, Magnet, Rig};
use rod_lanes::V3;
use rod_numeric::interval;

use super::{EndLoad, Extremes, Local, ScaledRod, Span};
use crate::Route;
use crate::thresholds::{MAX_BREAKS, MAX_LOAD, MAX_STIFFNESS_RATIO, SAME_PLACE};

impl ScaledRod {
    /// Scales a rig for a model that is not jointed.
    ///
    /// # Errors
    /// If the rig has contact, and as [`ScaledRod::with_contact`].
    pub fn new(rig: &Rig) -> Result<Self, InputError> {
        if rig.has_contact() {
            let key = if rig.self_contact() { "self_contact" } else { "obstacles" };
            return Err(InputError::new(key, "can be taken only by the model `exact`"));
        }
        Self::with_contact(rig)
    }

    /// Scales any rig.
    ///
    /// # Errors
    /// If a load lies off the rod, a route folds over at rest, or a ratio is beyond what double precision can solve.
    pub fn with_contact(rig: &Rig) -> Result<Self, InputError> {
        let length = rig.rod().length();
        let stiffnesses = || rig.rod().stations().map(|(_, section)| section.angular_stiffness());
        let unit = stiffnesses().map(|k| k[1].min(k[2])).fold(f64::INFINITY, f64::min);
        let softest = stiffnesses().flatten().fold(f64::INFINITY, f64::min);
        let stiffest = stiffnesses().map(|k| k[1].max(k[2])).fold(0.0, f64::max) / unit;
        if stiffnesses().flatten().any(|k| k > MAX_STIFFNESS_RATIO * softest) {
            let cause = format!("must not differ by more than a factor of {MAX_STIFFNESS_RATIO:e} within a rod");
            return Err(InputError::new("stiffness", cause));
        }
        let mut scaled = Self {
            rig: rig.clone(),
            unit,
            gravity: V3::from(rig.loads().gravity()) * (length.powi(3) / unit),
            breaks: breaks(rig)?,
            spans: Vec::new(),
            routes: Vec::new(),
            point_magnets: Vec::new(),
            has_couples: false,
            on_ends: Default::default(),
            whole_load: V3::ZERO,
            extremes: Extremes { softest: softest / unit, stiffest, ..Extremes::default() },
            round: rig.tendons().is_empty(),
            curved: rig.rest_curvatures().any(|(_, curvature)| !is_axial(curvature.into())),
        };
        scaled.sum_loads();
        scaled.survey()?;
        scaled.routes = (0..rig.tendons().len()).map(|index| scaled.route(index)).collect::<Result<_, _>>()?;
        Ok(scaled)
    }

    /// What acts right at each break.
    fn at_breaks(&self) -> Vec<EndLoad> {
        let mut sums = vec![EndLoad::default(); self.breaks.len()];
        let nearest = |at: f64| self.breaks.partition_point(|&tau| tau < at / self.length() - 2.0 * SAME_PLACE);
        for point in self.rig.loads().points() {
            let ([moment, force], sum) = (self.scale(point.wrench), &mut sums[nearest(point.at)]);
            sum.moment += moment;
            sum.force += force + self.gravity * (point.mass / self.length());
        }
        for magnet in self.rig.magnets() {
            if let Magnet::Point { at, moment, .. } = *magnet {
                sums[nearest(at)].magnet += V3::from(moment / self.moment_unit());
            }
        }
        sums
    }

    /// Builds the spans from the tip to the base, summing the loads on the way.
    fn sum_loads(&mut self) {
        let (at_breaks, last) = (self.at_breaks(), self.breaks.len() - 1);
        let stations: Vec<f64> = self.rig.rod().stations().map(|(at, _)| at).collect();
        let (mut couple, mut load) = (V3::ZERO, V3::ZERO);
        for (index, &[from, to]) in self.breaks.array_windows().enumerate().rev() {
            let mut span = self.span(from, to, &stations);
            (span.end.couple, span.end.load) = (couple, load);
            self.has_couples |= couple != V3::ZERO || span.line_couple != V3::ZERO;
            couple += span.line_couple * (to - from) + at_breaks[index].moment;
            load += (span.line_force + self.gravity * self.mean_mass(from, to)) * (to - from) + at_breaks[index].force;
            self.spans.push(span);
        }
        self.spans.reverse();
        self.on_ends = [at_breaks[0], at_breaks[last]];
        self.whole_load = self.at(0.0, 0.0).load;
        let inner = (1..last).map(|index| (self.breaks[index], at_breaks[index].magnet));
        self.point_magnets = inner.filter(|magnet| magnet.1 != V3::ZERO).collect();
        for EndLoad { magnet, .. } in at_breaks {
            self.extremes.magnets += magnet.norm();
            self.round &= is_axial(magnet);
        }
    }

    /// The span between two breaks, without the loads beyond it.
    fn span(&self, from: f64, to: f64, stations: &[f64]) -> Span {
        let (rig, length) = (&self.rig, self.length());
        let [first, middle, second] = [0.25, 0.5, 0.75].map(|share| (from + share * (to - from)) * length);
        let covering = rig.loads().distributed().iter().filter(|load| (load.from..load.to).contains(&middle));
        let [line_couple, line_force] = covering
            .map(|load| self.scale(load.wrench))
            .fold([V3::ZERO; 2], |a, b| [a[0] + b[0] * length, a[1] + b[1] * length]);
        let magnetisation = rig.magnets().iter().fold(V3::ZERO, |sum, magnet| match *magnet {
            Magnet::Distributed { from, to, moment, .. } if (from..to).contains(&middle) => {
                sum + V3::from(moment * (length / self.moment_unit()))
            }
            _ => sum,
        });
        let sections = [first, second].map(|at| rig.rod().section_at(at));
        let rest = [first, second].map(|at| V3::from(rig.rest_curvature_at(at)) * length);
        let i = interval(stations, middle);
        let stations = [stations[i], stations[i + 1]];
        let [stiffness, compliance] = self.section((from + to) / 2.0, stations);
        let rest_curvature = rest[1] + (rest[1] - rest[0]) * 0.5;
        Span {
            end: Local { stiffness, compliance, rest_curvature, magnetisation, ..Local::default() },
            stations,
            uniform_mass: (sections[0] == sections[1]).then(|| sections[0].mass_per_length()),
            line_force,
            line_couple,
            rest_slope: (rest[1] - rest[0]) * (2.0 / (to - from)),
        }
    }

    /// Finds the extremes, and checks them.
    fn survey(&mut self) -> Result<(), InputError> {
        let mut most = Extremes { mean_load: self.mean(0.0, 1.0).load.norm(), ..self.extremes };
        for &[from, to] in self.breaks.array_windows() {
            for local in [self.at(from, from), self.at(to, from)] {
                if local.compliance.norm() > MAX_LOAD {
                    let cause = format!("must have EA and GA of at least {:e} EI/L²", MAX_LOAD.recip());
                    return Err(InputError::new("stiffness", cause));
                }
                most.load = most.load.max(local.load.norm());
                most.couple = most.couple.max(local.couple.norm());
                most.compliance = most.compliance.max(local.compliance[0]);
                most.rest_curvature = most.rest_curvature.max(local.rest_curvature.norm());
                most.magnets += local.magnetisation.norm() * (to - from) / 2.0;
                self.round &= local.stiffness[1] == local.stiffness[2] && local.compliance[1] == local.compliance[2];
                self.round &= is_axial(local.rest_curvature) && is_axial(local.magnetisation);
            }
        }
        // What acts on a clamp does not reach the rod.
        if self.open_ends() != [false; 2] {
            most.load += self.on_ends[0].force.norm() + self.on_ends[1].force.norm();
            most.couple += self.on_ends[0].moment.norm() + self.on_ends[1].moment.norm();
        }
        self.extremes = most;
        self.admit_load("gravity and loads", most.load.max(most.couple))
    }

    fn route(&self, index: usize) -> Result<Route, InputError> {
        let tendon = &self.rig.tendons()[index];
        let mut route = Route::new(tendon, self.length());
        let (length, folds) =
            route.length(&self.breaks, self.extremes.rest_curvature, |tau, toward| self.at(tau, toward).rest_curvature);
        if folds {
            return Err(InputError::new(
                "tendons",
                format!("must fit the rod at rest, but {}", Failure::Folded(index)),
            ));
        }
        route.rest_length = length;
        route.compliance =
            tendon.stiffness().map_or(0.0, |stiffness| route.rest_length * self.force_unit() / stiffness);
        Ok(route)
    }
}

fn is_axial(vector: V3) -> bool {
    vector[1] == 0.0 && vector[2] == 0.0
}

fn breaks(rig: &Rig) -> Result<Vec<f64>, InputError> {
    let length = rig.rod().length();
    let points = rig.loads().points().iter().map(|point| ("at", point.at));
    let stretches = rig.loads().distributed().iter().flat_map(|load| [("from", load.from), ("to", load.to)]);
    let mut places: Vec<f64> = rig.rod().stations().map(|(at, _)| at).collect();
    for (key, at) in points.chain(stretches) {
        if at > length * (1.0 + SAME_PLACE) {
            return Err(InputError::new(key, format!("of a load must be on the rod, at most {length}, not {at}")));
        }
        places.push(at);
    }
    places.extend(rig.rest_curvatures().map(|(at, _)| at));
    places.extend(rig.tendons().iter().flat_map(|tendon| tendon.route().map(|(at, _)| at)));
    places.extend(rig.magnets().iter().flat_map(Magnet::extent));
    places.iter_mut().for_each(|at| *at /= length);
    places.retain(|&tau| tau < 1.0 - SAME_PLACE);
    places.sort_by(f64::total_cmp);
    places.dedup_by(|next, kept| *next - *kept < SAME_PLACE);
    places.push(1.0);
    if places.len() > MAX_BREAKS {
        let cause = format!("must name at most {MAX_BREAKS} places along the rod, not {}", places.len());
        return Err(InputError::new("sections, loads, routes and magnets", cause));
    }
    Ok(places)
}
