//! Which touches press after a step: a linear complementarity problem, solved by pivots like those of Lawson and Hanson's
//! least squares with no negative unknown. The forces never pull, and their energy falls, which keeps the pivots from going
//! round in a circle. A touch that presses is a stiff spring in the matrix, and one that does not is left out.

use std::ops::Range;

use nalgebra::{Matrix3, Matrix5, Vector3, Vector5};
use rod_lanes::{M3, V3};
use rod_numeric::Tile;

use super::beam::WIDTH;
use super::scene::Scene;
use super::survey::Survey;
use super::thresholds::{DEEPEST_PUSH, ONE_BY_ONE, SIGHT, SLIGHT};
use super::touch::{Lever, Touch};
use super::track::Track;
use crate::boundary::Constraints;
use crate::slices::copy;

/// A touch, linearised.
#[derive(Clone, Debug)]
struct Linear {
    /// Where its levers are.
    levers: Range<usize>,
    /// Its gap once the track has the model's tangents, and after the last step that was solved for.
    gap: f64,
    gap_after: f64,
    /// See [`Touch::stiffness`], if it has a force.
    stiffness: Option<Matrix5<f64>>,
    /// Whether it pressed before this step's pivots, and how hard.
    before: (bool, f64),
    /// The force that the pivots have got to, which never pulls.
    reached: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Pressing {
    survey: Survey,
    /// Touches are sought within this gap.
    pub(super) sight: f64,
    /// Those of the touches before these that pressed.
    pub earlier: Vec<Touch>,
    linear: Vec<Linear>,
    /// In a step's axes, each with the gradient of its gap.
    levers: Vec<(Lever, V3)>,
    /// What the touches add to the matrix. This many are [`Touch::turning`], which no pivot changes.
    pub tiles: Vec<Tile>,
    fixed: usize,
    /// Whether some of these join two strands.
    far: bool,
    /// k.
    spring: f64,
    /// Whether the matrix leaves out each touch's urge to slip off a convex surface. That is so much stronger
    /// than the rod's own concavity that a shift which outweighed it would stop all motion.
    grip: bool,
    /// Whether a pivot has changed the touches that press, with the present shift.
    pivoted: bool,
    /// How many pivots in a row have let go of touches.
    released: usize,
}

impl Pressing {
    pub(super) fn touches(&self) -> &[Touch] {
        &self.survey.touches
    }

    /// The touches that press.
    pub(crate) fn pressed(&self) -> impl Iterator<Item = &Touch> {
        self.survey.touches.iter().filter(|touch| touch.presses)
    }

    /// Goes on from touches that pressed at an earlier time.
    pub(crate) fn recall(&mut self, pressed: &[Touch]) {
        copy(&mut self.survey.touches, pressed);
    }

    /// Goes back to the touches of the last step.
    pub(super) fn recall_earlier(&mut self) {
        copy(&mut self.survey.touches, &self.earlier);
    }

    pub(super) fn limit_forces(&mut self, most: f64) {
        self.survey.touches.iter_mut().for_each(|touch| touch.force = touch.force.min(most));
    }

    /// Finds the touches of a track, and hands the forces on to them. With a new `spring`, those that are pressed in press.
    pub(super) fn renew(&mut self, scene: &Scene, track: &Track, spring: Option<f64>) {
        self.earlier.clear();
        self.earlier.extend(self.survey.touches.iter().filter(|touch| touch.presses));
        self.sight = self.sight.max(SIGHT.1);
        self.survey.run(scene, track, self.sight, &self.earlier);
        self.earlier.iter().for_each(|earlier| earlier.hand_on(&mut self.survey.touches));
        if let Some(spring) = spring {
            self.spring = spring;
            self.survey.touches.iter_mut().for_each(|touch| touch.presses |= touch.distance.value < -scene.gap_error);
        }
    }

    /// Linearises the touches. `tangents` are the model's, and the forces of the touches are those of the last step.
    pub(super) fn linearise(&mut self, track: &Track, tangents: &[V3], constraints: &Constraints) {
        self.linear.clear();
        self.levers.clear();
        self.tiles.clear();
        for touch in &self.survey.touches {
            let (mut gap, normal, first) = (touch.distance.value, touch.distance.normal, self.levers.len());
            for (place, sign) in touch.sides() {
                let lag = |end: usize| tangents[place.interval + end] - track.nodes[place.interval + end][0];
                gap += sign * normal.dot(lag(0) * place.weights()[0][0] + lag(1) * place.weights()[0][2]);
            }
            touch.levers(track, |mut lever| {
                if let Some(axes) = constraints.axes_at(3 * lever.part) {
                    (lever.shift, lever.tilts) = (lever.shift * axes, lever.tilts.map(|tilt| axes.tr_mul(tilt)));
                }
                self.levers.push((lever, lever.shift.tr_mul(normal)));
            });
            touch.turning(track, |knot, block| {
                let start = WIDTH * knot;
                let block = constraints.axes_at(start).map_or(block, |axes| axes.transpose() * block * axes);
                self.tiles.push((start, start, block.0.map(|column| column.0)));
            });
            let (levers, stiffness) = (first..self.levers.len(), (touch.force > 0.0).then(|| touch.stiffness(track)));
            self.linear.push(Linear {
                levers,
                gap,
                gap_after: gap,
                stiffness,
                before: Default::default(),
                reached: 0.0,
            });
        }
        self.recede();
        (self.fixed, self.grip) = (self.tiles.len(), false);
        self.write_tiles();
    }

    /// Moves back each obstacle that the rod starts deep in, so that it comes to its place over several steps.
    fn recede(&mut self) {
        let mut rest = &mut self.linear[..];
        for touches in self.survey.touches.chunk_by(|a, b| a.with == b.with) {
            let own = rest.split_off_mut(..touches.len()).unwrap_or_default();
            let depth = touches.iter().fold(0f64, |depth, touch| depth.max(-touch.distance.value));
            own.iter_mut().for_each(|linear| linear.gap += (depth - DEEPEST_PUSH).max(0.0));
        }
    }

    fn write_tiles(&mut self) {
        self.tiles.truncate(self.fixed);
        self.far = false;
        for (touch, linear) in self
            .survey
            .touches
            .iter()
            .zip(&self.linear)
            .filter(|(touch, linear)| touch.presses || linear.stiffness.is_some())
        {
            let (mut stiffness, normal) = (linear.stiffness.unwrap_or_default(), touch.distance.normal);
            let mut shifting = stiffness.fixed_view_mut::<3, 3>(0, 0);
            if self.grip && shifting.trace() < 0.0 {
                shifting.fill(0.0);
            }
            if touch.presses {
                shifting += Matrix3::from(M3::outer(normal, normal * self.spring));
            }
            let levers = &self.levers[linear.levers.clone()];
            for (i, (second, _)) in levers.iter().enumerate() {
                let weighted = stiffness * second.derivative();
                for (first, _) in &levers[..=i] {
                    self.tiles.push((3 * first.part, 3 * second.part, first.derivative().tr_mul(&weighted).data.0));
                    self.far |= (first.part / 2).abs_diff(second.part / 2) > 1;
                }
            }
        }
    }

    /// The unknowns of each knot, if the tiles leave the band.
    pub(crate) fn sparse_width(&self) -> Option<usize> {
        self.far.then_some(WIDTH)
    }

    /// Must come before the pivots of a step with another shift.
    pub(super) fn begin(&mut self, grip: bool) {
        (self.pivoted, self.released) = (false, 0);
        self.linear
            .iter_mut()
            .zip(&self.survey.touches)
            .for_each(|(linear, touch)| (linear.before, linear.reached) = ((touch.presses, touch.force), 0.0));
        if std::mem::replace(&mut self.grip, grip) != grip {
            self.write_tiles();
        }
    }

    /// Takes back the pivots since then.
    pub(super) fn undo(&mut self) {
        self.survey
            .touches
            .iter_mut()
            .zip(&self.linear)
            .for_each(|(touch, linear)| (touch.presses, touch.force) = linear.before);
        if self.pivoted {
            self.write_tiles();
        }
    }

    /// Adds the springs' forces to the right-hand side of a step.
    pub(crate) fn add_forces(&self, right: &mut [f64]) {
        for (_, linear) in self.survey.touches.iter().zip(&self.linear).filter(|(touch, _)| touch.presses) {
            for (lever, gradient) in &self.levers[linear.levers.clone()] {
                (0..3).for_each(|k| right[3 * lever.part + k] -= self.spring * linear.gap * gradient[k]);
            }
        }
    }

    fn gap_after(&self, linear: &Linear, step: &[f64]) -> f64 {
        let changes = self.levers[linear.levers.clone()].iter();
        linear.gap + changes.map(|(lever, gradient)| gradient.dot(V3::from_slice(&step[3 * lever.part..]))).sum::<f64>()
    }

    /// Gives the touches the gaps and the forces that they have after a step.
    pub(crate) fn take_forces(&mut self, step: &[f64]) {
        for i in 0..self.linear.len() {
            self.linear[i].gap_after = self.gap_after(&self.linear[i], step);
            let touch = &mut self.survey.touches[i];
            touch.force = if touch.presses { -self.spring * self.linear[i].gap_after } else { 0.0 };
        }
    }

    /// The most that a step adds to the force of a touch by turning or moving it: the rod then balances that much more
    /// than the touch shows. A moment counts as a force at this `arm`.
    pub(super) fn turned_force(&self, step: &[f64], arm: f64) -> f64 {
        let turned = self.linear.iter().filter_map(|linear| {
            let change = |(lever, _): &(Lever, V3)| {
                lever.derivative() * Vector3::from_column_slice(&step[3 * lever.part..][..3])
            };
            let load = linear.stiffness? * self.levers[linear.levers.clone()].iter().map(change).sum::<Vector5<f64>>();
            Some(load.xyz().norm() + (load[3].abs() + load[4].abs()) / arm)
        });
        turned.fold(0.0, f64::max)
    }

    /// How far a step takes the touches that do not press into their obstacles, in all.
    pub(super) fn intrusion(&self, step: &[f64]) -> f64 {
        let loose = self.survey.touches.iter().zip(&self.linear).filter(|(touch, _)| !touch.presses);
        loose.map(|(_, linear)| (-self.gap_after(linear, step)).max(0.0)).sum()
    }

    /// Lets go of touches that pull after the last step, or else takes up some that it presses in. Tells whether there were any.
    pub(super) fn pivot(&mut self) -> bool {
        let changed = self.let_go() || self.take_up();
        if changed {
            self.pivoted = true;
            self.write_tiles();
        }
        changed
    }

    /// Moves the forces toward those of the last step until one would pull, and lets go of that touch.
    fn let_go(&mut self) -> bool {
        let room = |touch: &Touch, linear: &Linear| {
            if touch.force < 0.0 { linear.reached / (linear.reached - touch.force) } else { f64::INFINITY }
        };
        let least = self.survey.touches.iter().zip(&self.linear).map(|(touch, linear)| room(touch, linear));
        let least = least.fold(f64::INFINITY, f64::min);
        self.released = if least.is_finite() { self.released + 1 } else { 0 };
        let least = if self.released > ONE_BY_ONE { least.max(1.0) } else { least };
        for (touch, linear) in self.survey.touches.iter_mut().zip(&mut self.linear) {
            touch.presses &= touch.force >= 0.0 || room(touch, linear) > least;
            linear.reached = (linear.reached + least.min(1.0) * (touch.force - linear.reached)).max(0.0);
        }
        least.is_finite()
    }

    /// Takes up each touch that is pressed in deeper than its neighbours. Most of those come free when it does.
    fn take_up(&mut self) -> bool {
        let (touches, mut any) = (&mut self.survey.touches, false);
        let mut before = 0.0;
        for i in 0..touches.len() {
            let depth = |i: usize| match touches.get(i) {
                Some(touch) if !touch.presses && !touch.misses => -self.linear[i].gap_after,
                _ => 0.0,
            };
            let (here, after) = (depth(i), depth(i + 1));
            if here > SLIGHT && here >= before && here >= after {
                (touches[i].presses, any) = (true, true);
            }
            before = here;
        }
        any
    }
}
