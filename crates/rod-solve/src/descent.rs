//! Descent to a stable shape, from anywhere.
//!
//! Each step is Newton's, with the matrix shifted until the second variation is positive. A line search on
//! 𝓛 + penalty · |constraints| accepts it, after bending it along the constraints if need be. On a saddle the
//! step is along the direction of most negative curvature, so symmetry cannot hold the rod on an unstable shape.

use rod_core::Failure;

use crate::slices::{add_scaled, copy, dot};
use crate::stability::{Arnoldi, Stability};
use crate::thresholds::MAX_EFFORT;
use crate::thresholds::descent::*;
use crate::workspace::Workspace;
use crate::{Equations, Want};

impl<E: Equations> Workspace<E> {
    /// Descends until a step would gain less than `precision` of the elastic energy, or until `enough` says so.
    pub(crate) fn descend(
        &mut self,
        precision: f64,
        arnoldi: &mut Arnoldi,
        mut enough: impl FnMut(&E) -> bool,
    ) -> Result<(), Failure> {
        let (mut shift, mut radius) = (FIRST_SHIFT * self.softest, LONGEST_STEP);
        for iteration in 0..MAX_ITERATIONS {
            if self.effort > MAX_EFFORT {
                break;
            } else if iteration > 0 && enough(&self.model) {
                // The line search has evaluated this state.
                return Ok(());
            }
            self.iterations += 1;
            let energy = self.evaluate(Want::Matrix)?.elastic_energy;
            if iteration == 0 && enough(&self.model) {
                return Ok(());
            }
            let (convex, size) = self.downhill_step(&mut shift, radius)?;
            let force_step = self.force_size(&self.step);
            let gain = dot(&self.gradient, &self.step).abs() + force_step * self.violation(&self.gradient);
            let (rounding, loading) = (self.rounding(), self.loading());
            let level = |precision: f64| gain <= precision * energy + rounding && force_step < SETTLED_FORCE * loading;
            if convex && level(precision) {
                self.take_step();
                return self.evaluate(Want::Gradient).map(drop);
            }
            // Off the solution a neutral direction can seem to curve down, by as much as the step could change the matrix.
            let on_saddle = !convex && level(ON_A_SADDLE) && SURELY_NEGATIVE * size * loading < shift;
            let moved =
                if on_saddle {
                    if !self.conservative && !self.falls(arnoldi) {
                        return Ok(());
                    }
                    // A rod that the supports hold nearly taut has only as much freedom as it has bending.
                    let freedom = if self.supports.open { self.supports.slack().abs().max(energy) } else { energy };
                    self.add_negative_curvature(OFF_A_SADDLE * (freedom + 1e-12).sqrt().min(1.0));
                    self.line_search(1.0)
                } else {
                    let first = (LONGEST_STEP / size).min(1.0);
                    let taken = self.line_search(first);
                    radius = taken.map_or(radius, |share| {
                        if share < first { share * size } else { LONGEST_STEP.min(GROWTH * radius) }
                    });
                    taken
                };
            if moved.is_none() {
                // Nothing lower is in sight. The caller's Newton iteration decides whether this is an equilibrium.
                return self.evaluate(Want::Gradient).map(drop);
            }
        }
        Err(Failure::IterationLimit(MAX_ITERATIONS))
    }

    /// Without a potential, a saddle of the symmetric part need not be one that the rod leaves. Keeps the factors.
    fn falls(&mut self, arnoldi: &mut Arnoldi) -> bool {
        let shift = self.shift;
        let falls = self.stability(arnoldi) == Stability::Falling;
        self.factor(shift);
        falls
    }

    /// The rounding error of 𝓛.
    fn rounding(&self) -> f64 {
        ROUNDING * (self.evaluation.lagrangian.abs() + self.loading())
    }

    /// Puts a step that leads downhill in `step`. Tells whether the shape is locally convex, and the step's size.
    fn downhill_step(&mut self, shift: &mut f64, radius: f64) -> Result<(bool, f64), Failure> {
        // A shift also goes into the multipliers while the constraints are not met, so it is kept as small as will do.
        let mut least = self.neutral() - self.model.inconsistency() * self.loading();
        let mut undamped = self.convex_step(least)?;
        if undamped.is_none() && least < self.neutral() {
            least = self.neutral();
            undamped = self.convex_step(least)?;
        }
        let convex = undamped.is_some();
        *shift = (*shift / GROWTH).max(least);
        let undamped = match undamped {
            Some(size) => size,
            None => loop {
                least = *shift;
                if let Some(size) = self.convex_step(least)? {
                    break size;
                } else if least > HOPELESS_SHIFT * self.loading() {
                    return Err(Failure::Diverged);
                }
                *shift *= GROWTH;
            },
        };
        let mut size = undamped;
        for _ in 0..3 {
            if size < 2.0 * radius {
                return Ok((convex, size));
            }
            *shift = (GROWTH * *shift).min(GREATEST_DAMPING * self.loading()).max(least);
            self.factor(*shift);
            size = self.newton_step()?;
        }
        if size > UNDAMPED * undamped {
            // It is the constraints that call for so long a step, and no shift shortens that.
            self.factor(least);
            size = self.newton_step()?;
        }
        Ok((convex, size))
    }

    /// The size of the Newton step, if the matrix is convex with this shift and with the tendons that the step leaves taut.
    fn convex_step(&mut self, shift: f64) -> Result<Option<f64>, Failure> {
        if !self.factor(shift) {
            return Ok(None);
        }
        let size = self.newton_step()?;
        Ok(self.convex.then_some(size))
    }

    /// Adds to the step the lowest mode of the second variation, found by inverse iteration.
    fn add_negative_curvature(&mut self, size: f64) {
        self.find_lowest_mode(|model, mode| size / model.size(mode));
        let mode = &self.spare[0];
        add_scaled(&mut self.step, if dot(mode, &self.gradient) > 0.0 { -1.0 } else { 1.0 }, mode);
    }

    /// Takes `share` of the step or less, and gives the share that lowered the merit, if any did.
    fn line_search(&mut self, share: f64) -> Option<f64> {
        let mut spare = std::mem::take(&mut self.spare);
        let taken = self.search_line(share, &mut spare);
        self.spare = spare;
        taken
    }

    fn search_line(
        &mut self,
        mut share: f64,
        [start, before, trial, expected, bend]: &mut [Vec<f64>; 5],
    ) -> Option<f64> {
        let (violation, slope) = (self.violation(&self.gradient), dot(&self.gradient, &self.step));
        let penalty = 2.0 * self.force_size(&self.step).max(if violation > FEASIBLE { slope / violation } else { 0.0 });
        let (lagrangian, rounding) = (self.evaluation.lagrangian, self.rounding());
        self.save(start);
        copy(before, &self.gradient);
        for attempt in 0..BACKTRACK.1 {
            if attempt > 0 && self.evaluate(Want::Gradient).is_err() {
                break;
            }
            trial.clear();
            trial.extend(self.step.iter().map(|step| share * step));
            self.advance(trial);
            let mut last_size = f64::INFINITY;
            for bends in 0..BENDS.0 {
                let Ok(evaluation) = self.evaluate(Want::Gradient) else { break };
                // Without a potential, the work done is the gradient's integral along the step.
                let work = || (dot(before, trial) + dot(&self.gradient, trial)) / 2.0;
                let rise = if self.conservative { evaluation.lagrangian - lagrangian } else { work() };
                let change = rise + penalty * (self.violation(&self.gradient) - violation);
                if change <= ENOUGH_GAIN * share * (slope - penalty * violation).min(0.0) + rounding {
                    return Some(share);
                }
                // Bends the step along the constraints and the valley: cancels what the linear model did not foresee.
                if bends == 0 {
                    expected.resize(before.len(), 0.0);
                    self.matrix.multiply(trial, expected);
                    add_scaled(expected, 1.0, before);
                    self.pulls.add_stretching(trial, expected);
                }
                copy(bend, expected);
                add_scaled(bend, -1.0, &self.gradient);
                self.factors.solve(bend);
                let size = self.model.size(bend);
                if size.is_nan() || size > (BENDS.1 * last_size).min(self.model.size(trial)) {
                    break;
                }
                last_size = size;
                add_scaled(trial, 1.0, bend);
                self.advance(bend);
            }
            self.load(start);
            share *= BACKTRACK.0;
        }
        None
    }
}
