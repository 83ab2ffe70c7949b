//! From a rough shape to the model's own stable equilibrium.

use rod_core::Failure;

use super::Engine;
use crate::chain::Resolution;
use crate::newton::{Leash, Stability};
use crate::{Discretisation, Ends};

/// At this resolution the chain's critical loads are within about 1e-5 of the rod's.
const FINEST: i32 = 6;
const MAX_REFINEMENTS: usize = 16;

impl<D: Discretisation> Engine<D> {
    /// Newton's method from a fair start, on as many meshes as it takes.
    pub(super) fn polish(&mut self, ends: &Ends, iterations: usize) -> Result<Stability, Failure> {
        let limit = self.work.iterations.saturating_add(iterations);
        for _ in 0..MAX_REFINEMENTS {
            let iterations = limit.saturating_sub(self.work.iterations).min(40);
            let stability = self.work.correct(
                ends,
                Leash { tolerance: self.tolerance, travel: 3.0, iterations, setbacks: 5, neutral: false },
            )?;
            if !self.refine()? {
                return Ok(stability);
            }
        }
        Err(Failure::TooFine(self.work.model.knots().len() - 1))
    }

    pub(super) fn refine(&mut self) -> Result<bool, Failure> {
        let changed = self.work.model.refine()?;
        if changed {
            self.work.remeshed();
        }
        Ok(changed)
    }

    /// Lets a model that can descend do so from its present state.
    pub(super) fn descend(&mut self, ends: &Ends) -> Result<Stability, Failure> {
        let mut outcome = Err(Failure::Diverged);
        let mut precisions = [1e-7, 1e-13].into_iter().peekable();
        for _ in 0..MAX_REFINEMENTS {
            let Some(&precision) = precisions.peek() else { break };
            self.check_effort()?;
            if let Err(failure) = self.work.descend(ends, precision, |_| false) {
                // A descent that crawls or circles may still be near an equilibrium.
                let slow = matches!(failure, Failure::IterationLimit(_));
                return if slow { self.polish(ends, usize::MAX).map_err(|_| failure) } else { Err(failure) };
            }
            // On too coarse a mesh the descent may have gone where the quadrature is wrong.
            if self.refine()? {
                continue;
            }
            outcome = self.polish(ends, usize::MAX);
            if !matches!(outcome, Ok(Stability::Unstable) | Err(Failure::Stalled { .. })) {
                break;
            }
            precisions.next();
        }
        outcome
    }

    /// Takes the model from `self.sketch`, which has settled on a chain of the given resolution, to an equilibrium.
    pub(super) fn settle(&mut self, ends: &Ends, resolution: Resolution) -> Result<Stability, Failure> {
        if D::DESCENDS {
            self.fit(ends)?;
            return self.descend(ends);
        }
        // Near a bifurcation the chain can be stable where the rod is not. A finer chain agrees with the rod more closely.
        let mut level = resolution.0;
        loop {
            let outcome = self.fit(ends).and_then(|()| self.polish(ends, usize::MAX));
            let hopeless = matches!(outcome, Err(Failure::TooFine(_))) && level > 1;
            if level == FINEST || hopeless || outcome.is_ok_and(|stability| stability != Stability::Unstable) {
                return outcome;
            }
            level += 1;
            if let Err(failure) = self.relax_sketch(ends, Resolution(level)) {
                return if outcome.is_ok() { outcome } else { Err(failure) };
            }
        }
    }

    /// Lets `self.sketch`, which must have the orientations of `ends`, settle on a chain.
    pub(super) fn relax_sketch(&mut self, ends: &Ends, resolution: Resolution) -> Result<(), Failure> {
        self.check_effort()?;
        self.chain.resample(&self.sketch, resolution)?;
        self.chain.relax(ends, resolution, &mut self.sketch, |_| false).map(drop)
    }

    fn fit(&mut self, ends: &Ends) -> Result<(), Failure> {
        let fitted = self.work.model.fit(&self.sketch, ends);
        self.work.remeshed();
        fitted
    }

    /// Draws the held shape in `self.sketch`. The model must be evaluated there.
    pub(super) fn sketch_held(&mut self) {
        let (model, sketch) = (&self.work.model, &mut self.sketch);
        let parts = 64usize.div_ceil(model.knots().len() - 1).max(2);
        sketch.clear();
        for [from, to] in model.knots().array_windows() {
            sketch.knots.extend((0..parts).map(|i| from + (to - from) * i as f64 / parts as f64));
        }
        sketch.knots.push(1.0);
        sketch.rotations.extend(sketch.knots.iter().map(|&tau| model.section(tau).rotation));
        sketch.moments.resize(sketch.knots.len() - 1, Default::default());
        sketch.tip_force = self.held.evaluation.tip_force;
    }
}
