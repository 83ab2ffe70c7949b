//! From a rough shape to the model's own stable equilibrium, at the waypoint that is imposed.

use rod_core::Failure;
use rod_lanes::V3;

use super::Engine;
use crate::Discretisation;
use crate::chain::relax::Resolution;
use crate::newton::Bounds;
use crate::stability::Stability;
use crate::thresholds::descent::PRECISIONS;
use crate::thresholds::newton::MAX_REFINEMENTS;
use crate::thresholds::search::FINEST;

/// A sketch of the held shape has at least this many intervals.
const SKETCH_INTERVALS: usize = 64;

impl<D: Discretisation> Engine<D> {
    /// Newton's method from a fair start, on as many meshes as it takes.
    pub(super) fn polish(&mut self, iterations: usize) -> Result<Stability, Failure> {
        let limit = self.work.iterations.saturating_add(iterations);
        for _ in 0..MAX_REFINEMENTS {
            let bounds = Bounds::from_a_sketch(limit.saturating_sub(self.work.iterations));
            let stability = self.work.correct(bounds, &mut self.arnoldi)?;
            if !self.refine()? {
                return Ok(stability);
            }
        }
        Err(Failure::TooFine(self.work.model.knots().len() - 1))
    }

    /// Checks the shape that was last evaluated, and tells whether the mesh had to change for it.
    pub(super) fn refine(&mut self) -> Result<bool, Failure> {
        self.work.check_validity(0.0)?;
        let changed = self.work.model.refine()?;
        if changed {
            self.work.remeshed(self.work.model.knots().len());
        }
        Ok(changed)
    }

    /// Lets a model that can descend do so from its present state.
    pub(super) fn descend(&mut self) -> Result<Stability, Failure> {
        let mut outcome = Err(Failure::Diverged);
        let mut precisions = PRECISIONS.into_iter().peekable();
        for _ in 0..MAX_REFINEMENTS {
            let Some(&precision) = precisions.peek() else { break };
            self.check_effort()?;
            if let Err(failure) = self.work.descend(precision, &mut self.arnoldi, |_| false) {
                // A descent that crawls or circles may still be near an equilibrium.
                let slow = matches!(failure, Failure::IterationLimit(_));
                return if slow { self.polish(usize::MAX).map_err(|_| failure) } else { Err(failure) };
            }
            // On too coarse a mesh the descent may have gone where the quadrature is wrong.
            if self.refine()? {
                continue;
            }
            outcome = self.polish(usize::MAX);
            if !matches!(outcome, Ok(Stability::Falling) | Err(Failure::Stalled { .. })) {
                break;
            }
            precisions.next();
        }
        outcome
    }

    /// Takes the model from `self.sketch`, which has settled on a chain of the given resolution, to an equilibrium.
    pub(super) fn settle(&mut self, resolution: Resolution) -> Result<Stability, Failure> {
        if D::DESCENDS {
            self.fit()?;
            return self.descend();
        }
        // Near a bifurcation the chain can be stable where the rod is not. A finer chain agrees with the rod more closely.
        let mut level = resolution.0;
        loop {
            let outcome = self.fit().and_then(|()| self.polish(usize::MAX));
            let limit = matches!(outcome, Err(Failure::TooFine(_) | Failure::Inverted | Failure::Folded(_)));
            let hopeless = level > 1 && (limit || (outcome.is_err() && self.work.pulls.conflict().is_some()));
            if level == FINEST || hopeless || outcome.is_ok_and(|stability| stability != Stability::Falling) {
                return outcome;
            }
            level += 1;
            if let Err(failure) = self.relax_sketch(Resolution(level)) {
                return if outcome.is_ok() { outcome } else { Err(failure) };
            }
        }
    }

    /// Lets `self.sketch`, whose ends must be as the supports allow, settle on a chain.
    pub(super) fn relax_sketch(&mut self, resolution: Resolution) -> Result<(), Failure> {
        self.check_effort()?;
        self.chain.beside(&mut self.work, |chain| {
            chain.resample(&self.sketch, resolution)?;
            chain.relax(resolution, &mut self.sketch, &mut self.arnoldi, |_| false).map(drop)
        })
    }

    fn fit(&mut self) -> Result<(), Failure> {
        self.work.take_ends_and_tensions(&self.sketch);
        let fitted = self.work.model.fit(&self.sketch, &self.work.supports.conditions);
        self.work.remeshed(self.work.model.knots().len());
        fitted
    }

    /// Draws the held shape in `self.sketch`. The model must be evaluated there.
    pub(super) fn sketch_held(&mut self) {
        let (model, sketch) = (&self.work.model, &mut self.sketch);
        let parts = SKETCH_INTERVALS.div_ceil(model.knots().len() - 1).max(2);
        sketch.clear();
        for [from, to] in model.knots().array_windows() {
            sketch.knots.extend((0..parts).map(|i| from + (to - from) * i as f64 / parts as f64));
        }
        sketch.knots.push(1.0);
        sketch.rotations.extend(sketch.knots.iter().map(|&tau| model.section(tau).rotation));
        sketch.moments.resize(sketch.knots.len() - 1, V3::ZERO);
        sketch.tip_force = self.held.evaluation.tip_force;
        sketch.tensions.extend_from_slice(&self.work.supports.conditions.tensions);
    }
}
