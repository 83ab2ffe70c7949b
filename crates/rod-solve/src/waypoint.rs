//! A step without units, and the way from one to the next.

use rod_core::{InputError, Step, Support};
use rod_lanes::{Quat, V3};

use crate::contact::thresholds::LONGEST_CARRY;
use crate::rotation::{exp, log, nearer_sign, twist};
use crate::slices::copy;
use crate::thresholds::path::{BEND_PER_CHORD, BENDING_FORCE};
use crate::{Ends, ScaledRod};

/// The poses of the supports. The twist is kept apart, because it moves by a rule of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Poses {
    /// The base's position, in metres.
    pub origin: V3,
    pub untwisted: Ends,
    pub twist: f64,
}

impl Poses {
    pub(crate) fn ends(&self) -> Ends {
        if self.twist == 0.0 {
            self.untwisted
        } else {
            Ends { tip: self.untwisted.tip * twist(self.twist), ..self.untwisted }
        }
    }

    fn distance(&self, to: &Self) -> f64 {
        let angle = |a: Quat, b: Quat| 2.0 * ((a.w - b.w).powi(2) + (a.v - b.v).dot(a.v - b.v)).sqrt();
        let (a, b) = (&self.untwisted, &to.untwisted);
        let turning = angle(a.base, b.base).max(angle(a.tip, b.tip) + (self.twist - to.twist).abs());
        turning.max(BEND_PER_CHORD * (a.chord - b.chord).norm())
    }

    fn toward(&self, to: &Self, share: f64) -> Self {
        let turn = |a: Quat, b: Quat| a * exp(log(a.conjugate() * b) * share);
        let (a, b) = (&self.untwisted, &to.untwisted);
        Self {
            origin: blend(self.origin, to.origin, share),
            untwisted: Ends {
                base: turn(a.base, b.base),
                tip: turn(a.tip, b.tip),
                chord: blend(a.chord, b.chord, share),
            },
            twist: self.twist + (to.twist - self.twist) * share,
        }
    }
}

/// The loads that a step sets.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct StepLoads {
    /// The moment and the force on the tip: fixed in the world, and in the tip's axes.
    pub fixed: [V3; 2],
    pub follower: [V3; 2],
    pub factor: f64,
    pub field: V3,
}

impl StepLoads {
    fn toward(&self, to: &Self, share: f64) -> Self {
        let both = |a: [V3; 2], b: [V3; 2]| [blend(a[0], b[0], share), blend(a[1], b[1], share)];
        Self {
            fixed: both(self.fixed, to.fixed),
            follower: both(self.follower, to.follower),
            factor: self.factor + (to.factor - self.factor) * share,
            field: blend(self.field, to.field, share),
        }
    }
}

/// A [`Step`] for the [`ScaledRod`].
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Waypoint {
    pub poses: Poses,
    pub loads: StepLoads,
    /// Each tendon's tension or pull.
    pub drive: Vec<f64>,
}

impl Waypoint {
    pub(crate) fn new(rod: &ScaledRod) -> Self {
        Self { drive: vec![0.0; rod.routes().len()], ..Self::default() }
    }

    /// # Errors
    /// If the step does not fit the rig, or its loads are beyond the limit.
    pub(crate) fn set(&mut self, rod: &ScaledRod, step: &Step) -> Result<(), InputError> {
        rod.rig().check(step)?;
        // A free end has no pose, and takes the other's.
        let stand_in = step.tip().filter(|_| rod.supports()[0] == Support::FREE);
        let base = step.base().or(stand_in).copied().unwrap_or_default();
        let tip = step.tip().unwrap_or(&base);
        let chord = V3::from((tip.translation.vector - base.translation.vector) / rod.length());
        let untwisted = Ends { base: base.rotation.into(), tip: tip.rotation.into(), chord };
        self.poses = Poses { origin: base.translation.vector.into(), untwisted, twist: step.twist() };
        let (fixed, follower) = (rod.scale(step.wrench()), rod.scale(step.follower()));
        self.loads = StepLoads { fixed, follower, factor: step.load_factor(), field: step.field().into() };
        let (given, unit) =
            if rod.pulled() > 0 { (step.pulls(), rod.length()) } else { (step.tensions(), rod.force_unit()) };
        for (i, value) in self.drive.iter_mut().enumerate() {
            *value = given.get(i).map_or(0.0, |value| value / unit);
        }
        rod.admit_load("the loads of a step", self.size(rod))
    }

    /// The greatest of the forces and moments that reach the rod.
    pub(crate) fn size(&self, rod: &ScaledRod) -> f64 {
        let StepLoads { fixed, follower, factor, field } = self.loads;
        let mut size = factor.abs() * rod.extremes.load.max(rod.extremes.couple);
        if rod.open_ends()[1] {
            size = fixed.iter().chain(&follower).fold(size, |size, load| size.max(load.norm()));
        }
        if rod.driven() {
            let tensions = if rod.pulled() > 0 { 0.0 } else { self.drive.iter().sum() };
            size = size.max(tensions).max(field.norm() * rod.extremes.magnets);
        }
        size
    }

    /// Multiplies all that loads or drives the rod.
    pub(crate) fn scale_loads(&mut self, share: f64) {
        self.loads = StepLoads::default().toward(&self.loads, share);
        self.drive.iter_mut().for_each(|value| *value *= share);
    }

    pub(crate) fn copy_from(&mut self, other: &Self) {
        (self.poses, self.loads) = (other.poses, other.loads);
        copy(&mut self.drive, &other.drive);
    }
}

/// The way between two waypoints, along which every number moves linearly.
#[derive(Clone, Debug)]
pub(crate) struct Leg {
    pub from: Waypoint,
    pub to: Waypoint,
}

impl Leg {
    /// Sets the start, and gives the end the quaternions' signs that the shorter way arrives at.
    pub(crate) fn start_at(&mut self, from: &Waypoint) {
        self.from.copy_from(from);
        let (from, to) = (&from.poses.untwisted, &mut self.to.poses.untwisted);
        (to.base, to.tip) = (nearer_sign(to.base, from.base), nearer_sign(to.tip, from.tip));
    }

    /// Writes the waypoint at a share of the way.
    pub(crate) fn place(&self, share: f64, here: &mut Waypoint) {
        let Self { from, to } = self;
        here.copy_from(to);
        if share < 1.0 {
            (here.poses, here.loads) = (from.poses.toward(&to.poses, share), from.loads.toward(&to.loads, share));
            here.drive.iter_mut().zip(&from.drive).for_each(|(value, from)| *value = from + (*value - from) * share);
        }
    }

    /// How long the whole way would be, in about radians of bending, if it were everywhere as it is at `here`.
    ///
    /// A great force or field turns the rod by its relative change, so strides through them grow geometrically.
    pub(crate) fn length_at(&self, rod: &ScaledRod, here: &Waypoint) -> f64 {
        let (a, b, now, most) = (&self.from.loads, &self.to.loads, &here.loads, &rod.extremes);
        let mut bending = 0.0;
        if a != b {
            let relative = |change: f64, size: f64| change / (BENDING_FORCE + size);
            let factor = (b.factor - a.factor).abs();
            bending += relative(factor * most.load, now.factor.abs() * most.load) + factor * most.couple;
            bending += relative((b.field - a.field).norm() * most.magnets, now.field.norm() * most.magnets);
            if rod.open_ends()[1] {
                let change = |i: usize| (b.fixed[i] - a.fixed[i]).norm() + (b.follower[i] - a.follower[i]).norm();
                bending += change(0) + relative(change(1), now.fixed[1].norm().max(now.follower[1].norm()));
            }
        }
        let by_tendons = rod.routes().iter().enumerate().map(|(i, route)| {
            let change = (self.to.drive[i] - self.from.drive[i]).abs();
            // A pull of many offsets only pays out slack.
            if rod.pulled() > 0 { change / route.lever().max(-0.1 * here.drive[i]) } else { change * route.lever() }
        });
        // With contact it also matters where in the world the rod is.
        let carried = if rod.rig().has_contact() { self.to.poses.origin - self.from.poses.origin } else { V3::ZERO };
        bending += (BEND_PER_CHORD * carried.norm() / rod.length()).min(LONGEST_CARRY);
        self.from.poses.distance(&self.to.poses).max(bending + by_tendons.fold(0.0, f64::max))
    }
}

fn blend(a: V3, b: V3, share: f64) -> V3 {
    a + (b - a) * share
}
