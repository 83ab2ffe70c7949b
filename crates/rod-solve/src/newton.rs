//! Newton's method, with the test of stability taken from its own factors.
//!
//! Near a solution the matrix is factored less a margin, which covers both its own error and the change that the
//! remaining steps can make to it. If those factors show a stable shape, the solution is stable too, and the remaining
//! steps need no new matrix. So a well-predicted pose costs one matrix and one or two gradients. Where the margin does
//! not fit (near a fold, a neutral direction or great tension), each step takes an accurate matrix instead.
//!
//! A pose that nothing predicts starts with the last pose's factors, and is evaluated roughly while its steps are long.

use rod_core::Failure;

use crate::stability::{Arnoldi, Stability};
use crate::thresholds::newton::*;
use crate::workspace::Workspace;
use crate::{Equations, Evaluation, Want};

/// How far Newton's method may go.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    /// The greatest sum of the steps' sizes.
    travel: f64,
    iterations: usize,
    /// How many steps may fail to shrink. With none, the solution is the one whose basin holds the start.
    setbacks: usize,
    /// Whether to expect a neutral direction.
    neutral: bool,
    /// Whether the first step is to take the factors that are there.
    inherits: bool,
    /// Whether the start is far from the solution.
    far: bool,
}

impl Bounds {
    /// For a start that was predicted from a shape with this stability.
    pub(crate) fn along_a_path(iterations: usize, before: Stability) -> Self {
        let ((travel, most), neutral) = (ALONG_A_PATH, before == Stability::Neutral);
        Self { travel, iterations: iterations.min(most), setbacks: 0, neutral, inherits: false, far: false }
    }

    /// For a start that is that shape itself, with its factors, and about this many radians from the solution. The first
    /// step is then the prediction.
    pub(crate) fn inheriting(self, distance: f64) -> Self {
        Self { travel: self.travel + distance, inherits: true, far: distance > FAR, ..self }
    }

    pub(crate) fn from_a_sketch(iterations: usize) -> Self {
        let (travel, most, setbacks) = FROM_A_SKETCH;
        Self { travel, iterations: iterations.min(most), setbacks, neutral: false, inherits: false, far: false }
    }
}

impl<E: Equations> Workspace<E> {
    /// Iterates to an equilibrium, and leaves the model evaluated there.
    pub(crate) fn correct(&mut self, mut bounds: Bounds, arnoldi: &mut Arnoldi) -> Result<Stability, Failure> {
        let tolerance = self.tolerance;
        let (mut accurate, mut gradient, mut matrix_error) = (false, Want::Gradient, 0.0);
        // How far the state can still move with the verdict of the present factors, if they gave one.
        let mut certain_for: Option<f64> = None;
        let (mut last_size, mut last_residual) = (f64::INFINITY, f64::INFINITY);
        loop {
            let reuse = certain_for.is_some() || std::mem::take(&mut bounds.inherits);
            let want = match (reuse, bounds.far) {
                (true, true) => Want::FarGradient,
                (true, false) => gradient,
                (false, true) => Want::FarMatrix,
                (false, false) if accurate => Want::Matrix,
                (false, false) => Want::RoughMatrix,
            };
            let residual = self.evaluate(want)?.residual;
            if !reuse {
                (certain_for, matrix_error) = (self.factor_for_step(bounds.neutral), self.evaluation.matrix_error);
            }
            let size = self.newton_step()?;
            if !reuse && !bounds.neutral && certain_for.is_none_or(|distance| distance < size) {
                certain_for = self.certify_from_afar(size.max(residual));
            }
            // A tendon that went slack may have been what held the rod.
            certain_for = certain_for.filter(|_| self.convex);
            let met = residual <= tolerance && !bounds.far;
            if met && certain_for.is_some_and(|distance| size <= distance.min(LAST_STEP * tolerance)) {
                self.settled = true;
                return Ok(Stability::Firm);
            }
            let mut shrinking = size < STEP_SHRINKS * last_size || residual < RESIDUAL_SHRINKS * last_residual;
            if !reuse && (accurate || matrix_error == 0.0) && residual <= tolerance {
                let last_chance = !shrinking || (bounds.iterations == 0 && residual <= POLISHED);
                if size <= LAST_STEP * tolerance || self.is_along_a_family(size) || last_chance {
                    let stability = self.stability(arnoldi);
                    if stability != Stability::Falling || residual <= POLISHED || last_chance {
                        return Ok(stability);
                    }
                    certain_for = None;
                }
            }
            let slow = reuse && size > REUSE_WHILE * last_size;
            let rough_is_slow = residual < NEAR && residual * self.loading() < MATRIX_ERROR_MATTERS * matrix_error;
            accurate |= residual <= tolerance || ((slow || certain_for.is_none()) && rough_is_slow);
            // A model's rough evaluations differ from each other by about the tolerance, and the steps can go to and fro
            // between them. The accurate ones get a fresh start.
            let hovers = !shrinking
                && gradient == Want::Gradient
                && residual > tolerance
                && residual.max(size) < HOVERING * tolerance;
            if hovers {
                (accurate, gradient, shrinking) = (true, Want::SmoothGradient, true);
            }
            let stalled = Failure::Stalled { residual, tolerance };
            bounds.iterations = bounds.iterations.checked_sub(1).ok_or(stalled)?;
            self.iterations += 1;
            if !shrinking && !reuse && residual > tolerance {
                let failure = if residual < STALLED { stalled } else { Failure::Diverged };
                bounds.setbacks = bounds.setbacks.checked_sub(1).ok_or(failure)?;
            }
            bounds.travel -= size.min(LONGEST_STEP);
            if bounds.travel < 0.0 {
                return Err(Failure::Diverged);
            }
            if size > LONGEST_STEP {
                self.step.iter_mut().for_each(|step| *step *= LONGEST_STEP / size);
            }
            self.take_step();
            bounds.far = size > FAR && certain_for.is_none() && !accurate;
            certain_for = certain_for.map(|distance| distance - size).filter(|&left| left >= 0.0 && !slow);
            (last_size, last_residual) = if hovers { (f64::INFINITY, f64::INFINITY) } else { (size, residual) };
        }
    }

    /// Whether a step of this size is along a neutral direction. There the steps need not shrink: they are rounding
    /// errors, or next to nothing, magnified. That a nearly straight rod takes a long step for a tiny gap in its chord
    /// is another matter.
    fn is_along_a_family(&self, size: f64) -> bool {
        self.violation(&self.gradient) <= SPANNED * self.supports.slack().abs()
            && self.evaluation.residual <= self.neutral() * size
    }

    /// The same as [`Workspace::factor_for_step`] gives, for a step of this size that is too long for the margin there.
    /// So wide a margin would spoil the steps, and takes factors of its own.
    fn certify_from_afar(&mut self, size: f64) -> Option<f64> {
        let (error, shift) = (self.evaluation.matrix_error, self.shift);
        let margin = error + STEPS_TO_COME * size * self.loading() + REST_OF_THE_WAY * self.force_size(&self.step);
        if !self.convex || self.supports.force_follows() || margin > WIDEST_MARGIN * self.softest {
            return None;
        }
        let stable = self.factor(-margin - self.neutral());
        self.factor(shift);
        stable.then_some(REST_OF_THE_WAY * size)
    }

    /// Factors the matrix with the shift that suits it. If the factors show a stable shape, gives the distance within
    /// which that is certain.
    fn factor_for_step(&mut self, neutral: bool) -> Option<f64> {
        let (Evaluation { residual, matrix_error, .. }, loading) = (self.evaluation, self.loading());
        if !neutral {
            let more = (SHORT_STEPS.0 * residual).min(SHORT_STEPS.1 * self.softest / loading);
            let distance = STEPS_TO_COME * residual + more + self.neutral() / loading;
            let margin = matrix_error + distance * loading;
            if margin <= GREATEST_MARGIN * self.softest && !self.supports.force_follows() && self.factor(-margin) {
                return Some(distance);
            }
            if self.factor(0.0) {
                return None;
            }
        }
        // Off the solution, a neutral direction's eigenvalue is of the order of the residual, with either sign. A shift
        // of that order keeps the steps along it small, and the convergence quadratic.
        let least = (NEUTRAL_SHIFT * residual * loading + matrix_error).min(self.softest)
            + LEAST_NEUTRAL_SHIFT * self.neutral();
        let convex = [least, 4.0 * least, 16.0 * least].into_iter().find(|&shift| self.factor(shift));
        self.factor(convex.map_or(if neutral && !self.conservative { least } else { 0.0 }, |shift| 2.0 * shift));
        None
    }
}
