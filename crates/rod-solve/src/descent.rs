//! Descent to a stable shape, from anywhere.
//!
//! Each step is Newton's, with the matrix shifted until the second variation is positive. A line search on
//! 𝓛 + penalty · |constraints| accepts it, after bending it along the constraints if need be. On a saddle the
//! step is along the direction of most negative curvature, so symmetry cannot hold the rod on an unstable shape.

use rod_core::Failure;

use crate::workspace::{Workspace, copy, dot, norm};
use crate::{Ends, Equations, Want};

const MAX_ITERATIONS: usize = 400;
/// The longest step, in radians.
const LONGEST_STEP: f64 = 1.0;

impl<E: Equations> Workspace<E> {
    /// Descends until a step would gain less than `precision` of the elastic energy, or until `enough` says so.
    pub(crate) fn descend(
        &mut self,
        ends: &Ends,
        precision: f64,
        mut enough: impl FnMut(&E) -> bool,
    ) -> Result<(), Failure> {
        let (mut shift, mut radius) = (30.0 * self.softest, LONGEST_STEP);
        for _ in 0..MAX_ITERATIONS {
            self.iterations += 1;
            let energy = self.evaluate(ends, Want::Matrix)?.elastic_energy;
            if enough(&self.model) {
                return Ok(());
            }
            let (convex, size) = self.downhill_step(&mut shift, radius)?;
            let force_step = norm(self.multipliers(&self.step));
            let gain = dot(&self.gradient, &self.step).abs() + force_step * norm(self.multipliers(&self.gradient));
            let level =
                |precision: f64| gain <= precision * energy + self.rounding() && force_step < 0.01 * self.stress();
            if convex && level(precision) {
                self.model.advance(&self.step);
                return self.evaluate(ends, Want::Gradient).map(drop);
            }
            // Off the solution a neutral direction can seem to curve down, by as much as the step could change the matrix.
            let on_saddle = !convex && level(1e-4) && 10.0 * size * self.stress() < shift;
            let moved = if on_saddle {
                self.add_negative_curvature((energy + 1e-12).sqrt().min(1.0) * 0.3);
                self.line_search(ends, 1.0)
            } else {
                let first = (LONGEST_STEP / size).min(1.0);
                let taken = self.line_search(ends, first);
                radius = taken
                    .map_or(radius, |share| if share < first { share * size } else { LONGEST_STEP.min(3.0 * radius) });
                taken
            };
            if moved.is_none() {
                // Nothing lower is in sight. The caller's Newton iteration decides whether this is an equilibrium.
                return self.evaluate(ends, Want::Gradient).map(drop);
            }
        }
        Err(Failure::IterationLimit(MAX_ITERATIONS))
    }

    /// The rounding error of 𝓛.
    fn rounding(&self) -> f64 {
        1e-15 * (self.evaluation.lagrangian.abs() + self.stress())
    }

    /// Puts a step that leads downhill in `step`. Tells whether the shape is locally convex, and the step's size.
    fn downhill_step(&mut self, shift: &mut f64, radius: f64) -> Result<(bool, f64), Failure> {
        // A shift also goes into the multipliers while the constraints are not met, so it is kept as small as will do.
        let mut least = self.neutral() - self.model.inconsistency() * self.stress();
        let mut convex = self.factor(least);
        if !convex && least < self.neutral() {
            least = self.neutral();
            convex = self.factor(least);
        }
        *shift = (*shift / 3.0).max(least);
        if !convex {
            while !self.factor(*shift) {
                *shift *= 3.0;
                if *shift > 1e12 * self.stress() {
                    return Err(Failure::Diverged);
                }
            }
            least = *shift;
        }
        let undamped = self.newton_step()?;
        let mut size = undamped;
        for _ in 0..3 {
            if size < 2.0 * radius {
                return Ok((convex, size));
            }
            *shift = (3.0 * *shift).min(100.0 * self.stress()).max(least);
            self.factor(*shift);
            size = self.newton_step()?;
        }
        if size > 0.7 * undamped {
            // It is the constraints that call for so long a step, and no shift shortens that.
            self.factor(least);
            size = self.newton_step()?;
        }
        Ok((convex, size))
    }

    /// Adds to the step the lowest mode of the second variation, found by inverse iteration.
    fn add_negative_curvature(&mut self, size: f64) {
        let [.., mode, product] = &mut self.spare;
        mode.clear();
        // Any start with no symmetry will do.
        mode.extend((1..=self.step.len()).map(|i| (i as f64 * i as f64).sin()));
        product.resize(mode.len(), 0.0);
        for _ in 0..8 {
            self.metric.multiply(mode, product);
            self.factors.solve(product);
            let scale = size / self.model.size(product);
            mode.iter_mut().zip(&*product).for_each(|(mode, product)| *mode = scale * product);
        }
        let sign = if dot(mode, &self.gradient) > 0.0 { -1.0 } else { 1.0 };
        self.step.iter_mut().zip(&*mode).for_each(|(step, mode)| *step += sign * mode);
    }

    /// Takes `share` of the step or less, and gives the share that lowered the merit, if any did.
    fn line_search(&mut self, ends: &Ends, mut share: f64) -> Option<f64> {
        let violation = norm(self.multipliers(&self.gradient));
        let slope = dot(&self.gradient, &self.step);
        let penalty = (2.0 * norm(self.multipliers(&self.step))).max(if violation > 1e-13 {
            2.0 * slope / violation
        } else {
            0.0
        });
        let (start, rounding) = (self.evaluation.lagrangian, self.rounding());
        let first_constraint = self.step.len() - self.layout.multipliers;
        copy(&mut self.spare[0], self.model.state());
        copy(&mut self.spare[1], &self.gradient);
        for attempt in 0..20 {
            if attempt > 0 && self.evaluate(ends, Want::Gradient).is_err() {
                break;
            }
            let trial = &mut self.spare[2];
            trial.clear();
            trial.extend(self.step.iter().map(|step| share * step));
            self.model.advance(trial);
            let mut last_size = f64::INFINITY;
            for correction in 0..4 {
                let Ok(evaluation) = self.evaluate(ends, Want::Gradient) else { break };
                let [_, before, trial, expected, amendment] = &mut self.spare;
                // Without a potential, the work done is the gradient's integral along the step.
                let work = || (dot(before, trial) + dot(&self.gradient, trial)) / 2.0;
                let rise = if self.conservative { evaluation.lagrangian - start } else { work() };
                let change = rise + penalty * (norm(&self.gradient[first_constraint..]) - violation);
                if change <= 0.1 * share * (slope - penalty * violation).min(0.0) + rounding {
                    return Some(share);
                }
                // Bends the step along the constraints and the valley: cancels what the linear model did not foresee.
                if correction == 0 {
                    expected.resize(before.len(), 0.0);
                    self.matrix.multiply(trial, expected);
                    expected.iter_mut().zip(&*before).for_each(|(change, before)| *change += before);
                }
                amendment.clear();
                amendment.extend(expected.iter().zip(&self.gradient).map(|(expected, found)| expected - found));
                self.factors.solve(amendment);
                let size = self.model.size(amendment);
                if size.is_nan() || size > (0.7 * last_size).min(self.model.size(trial)) {
                    break;
                }
                last_size = size;
                trial.iter_mut().zip(&*amendment).for_each(|(trial, amendment)| *trial += amendment);
                self.model.advance(amendment);
            }
            self.model.state_mut().copy_from_slice(&self.spare[0]);
            share *= 0.4;
        }
        None
    }
}
