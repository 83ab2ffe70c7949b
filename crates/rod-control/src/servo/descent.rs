//! Levenberg–Marquardt steps toward a target, which slide along the limits that they meet.
//!
//! A step z is measured in axes that make the stance's metric the identity. With the misses r and their rates J, it
//! minimises |r + Jz|² + λ|z|² while the linearised [`Usage`](super::limits::Usage) stays below its aim. It is taken
//! only after the model has followed it and found it safe and an improvement.

use rod_core::nalgebra::{DMatrix, DVector};

use super::limits::AIM;
use super::motion::{LONGEST_STEP, Rate};
use super::stance::{Rig, Stance};
use super::{Target, quadratic};

const LEAST_DAMPING: f64 = 1e-10;
/// How often the damping may rise for one step: enough to span all of its range.
const MAX_RAISES: usize = 120;
/// How many steps may be followed and refused.
const MAX_TRIALS: usize = 10;
/// The descent ends where a step would gain less than this share of the cost.
const LEAST_GAIN: f64 = 1e-7;
/// The shares of its promise that a step must keep to be taken, and to be followed by a bolder one.
const FAIR_GAIN: f64 = 0.05;
const GOOD_GAIN: f64 = 0.5;
/// The length of the steps that differentiate the usage. It is far above the solver's tolerance.
const PROBE: f64 = 3e-4;

pub(super) struct Descent<'a> {
    rig: &'a Rig,
    target: &'a Target,
    damping: f64,
}

impl<'a> Descent<'a> {
    pub(super) fn new(rig: &'a Rig, target: &'a Target, damping: f64) -> Self {
        Self { rig, target, damping }
    }

    /// A better stance near this one, if there is one.
    pub(super) fn step(&mut self, here: &Stance) -> Option<Stance> {
        let (rig, points) = (self.rig, self.target.points());
        let lower = here.metric.clone().cholesky()?.unpack();
        let axes = lower.tr_solve_lower_triangular(&DMatrix::identity(rig.freedoms(), rig.freedoms()))?;
        // In these units the cost is the mean squared miss, in rod lengths.
        let weight = (points.len() as f64).sqrt().recip();
        let unit = weight / rig.rod.length();
        let taus = points.iter().map(|point| point.0);
        let rates = rig.rates(here.sensitivity.as_ref()?, taus, Rate::Displacement) * &axes * weight;
        let misses = here.misses(self.target).flat_map(|miss| <[f64; 3]>::from(miss * unit));
        let misses = DVector::from_iterator(rates.nrows(), misses);
        let (normal, gradient, cost) = (rates.tr_mul(&rates), rates.tr_mul(&misses), misses.norm_squared());

        // The limits' slopes cost a solve for each freedom, so they are found only when a limit is in the way.
        let mut fence = if here.usage.is_past_aim() { Fence::around(rig, here, &axes) } else { Fence::none(rig) };
        let follow =
            |step: &DVector<f64>| here.neighbour(rig, &rig.slackened(&rig.moved(&here.clamps, &(&axes * step))?)?);
        let mut trials = 0;
        for _ in 0..MAX_RAISES {
            let mut matrix = normal.clone();
            matrix.set_diagonal(&normal.diagonal().add_scalar(self.damping));
            let found = quadratic::minimum(matrix.clone(), &gradient, &fence.slopes, &fence.room);
            let Some((step, multipliers)) = found.filter(|(step, _)| step.norm() <= LONGEST_STEP) else {
                self.damping *= 2.0;
                continue;
            };
            // The cost's own multipliers are twice these, and a penalty must exceed them to be exact.
            let penalty = |usage: &mut dyn Iterator<Item = f64>| {
                4.0 * usage.zip(&multipliers).map(|(usage, price)| price * (usage - AIM).max(0.0)).sum::<f64>()
            };
            let merit = cost + penalty(&mut here.usage.0.into_iter());
            let changes = &fence.slopes * &step;
            let remaining = penalty(&mut changes.iter().zip(here.usage.0).map(|(change, usage)| usage + change));
            let promised = merit - (&misses + &rates * &step).norm_squared() - remaining;
            if promised <= LEAST_GAIN * cost || trials == MAX_TRIALS {
                return None;
            }
            trials += 1;
            let mut next = follow(&step);
            if fence.room.is_empty() && next.as_ref().is_none_or(|next| next.usage.is_past_aim()) {
                fence = Fence::around(rig, here, &axes);
                continue;
            }
            let gain = |next: &Stance| {
                let gained = merit - next.cost(self.target) * unit * unit - penalty(&mut next.usage.0.into_iter());
                if next.usage.may_follow(&here.usage) { gained / promised } else { 0.0 }
            };
            // Limits are curved, so a step along one leaves it. A second try aims lower by what the first overshot.
            if let Some(first) = next.as_ref().filter(|first| first.usage.is_past_aim() && gain(first) < GOOD_GAIN) {
                let overshoot = |row: usize, _| first.usage.0[row] - here.usage.0[row] - changes[row];
                let room = &fence.room - DVector::from_fn(changes.len(), overshoot);
                let second = quadratic::minimum(matrix, &gradient, &fence.slopes, &room)
                    .filter(|(step, _)| step.norm() <= 1.2 * LONGEST_STEP)
                    .and_then(|(step, _)| follow(&step));
                next = second.filter(|second| gain(second) > gain(first)).or(next);
            }
            if let Some((gain, next)) = next.map(|next| (gain(&next), next)).filter(|&(gain, _)| gain > FAIR_GAIN) {
                self.damping = LEAST_DAMPING.max(self.damping * if gain > GOOD_GAIN { 0.25 } else { 1.5 });
                return Some(next);
            }
            self.damping = (4.0 * self.damping).max(gradient.norm() * 1e-3);
        }
        None
    }
}

/// The linearised limits: `slopes` z ≤ `room`.
struct Fence {
    slopes: DMatrix<f64>,
    room: DVector<f64>,
}

impl Fence {
    fn none(rig: &Rig) -> Self {
        Self { slopes: DMatrix::zeros(0, rig.freedoms()), room: DVector::zeros(0) }
    }

    fn around(rig: &Rig, here: &Stance, axes: &DMatrix<f64>) -> Self {
        let usage = here.usage.0;
        let mut slopes = DMatrix::zeros(usage.len(), rig.freedoms());
        for (column, axis) in axes.column_iter().enumerate() {
            let probe = |step: f64| Some((step, here.neighbour(rig, &rig.moved(&here.clamps, &(axis * step))?)?.usage));
            if let Some((step, there)) = probe(PROBE).or_else(|| probe(-PROBE)) {
                (0..usage.len()).for_each(|row| slopes[(row, column)] = (there.0[row] - usage[row]) / step);
            }
        }
        // A rod far over a limit cannot come back in one step, and is asked for what a short one can do.
        let room = |row: usize, _| (AIM - usage[row]).max(-0.2 * LONGEST_STEP * slopes.row(row).norm());
        Self { room: DVector::from_fn(usage.len(), room), slopes }
    }
}
