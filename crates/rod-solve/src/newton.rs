//! Newton's method, with the test of stability taken from its own factors.
//!
//! Near a solution the matrix is factored less a small margin, which covers both its own error and the change that
//! the remaining steps can make to it. If those factors show a stable shape, the solution is stable too, and they
//! serve for the remaining steps. So a well-predicted pose costs one matrix and two gradients. Where the margin
//! does not fit (near a fold, a neutral direction or great tension), each step takes an accurate matrix instead.

use rod_core::Failure;

use crate::workspace::{Workspace, norm};
use crate::{Ends, Equations, Evaluation, Want};

/// What the second variation says of an equilibrium.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Stability {
    /// Every small change raises the energy.
    #[default]
    Firm,
    /// None lowers it, but some leaves it as it is.
    Neutral,
    Unstable,
}

/// How far Newton's method may go.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leash {
    pub tolerance: f64,
    /// The greatest sum of the steps' sizes.
    pub travel: f64,
    pub iterations: usize,
    /// How many steps may fail to shrink. With none, the solution is the one whose basin holds the start.
    pub setbacks: usize,
    /// Whether to expect a neutral direction.
    pub neutral: bool,
}

/// The longest step, in radians.
const LONGEST_STEP: f64 = 0.5;
/// The greatest margin, over the least stiffness. It slows the iteration by its ratio to the least eigenvalue.
const GREATEST_MARGIN: f64 = 0.1;
/// A shape that seems unstable is solved this closely before the verdict: a neutral eigenvalue is off by the residual.
const POLISHED: f64 = 1e-11;

impl<E: Equations> Workspace<E> {
    /// Iterates to an equilibrium, and leaves the model evaluated there.
    pub(crate) fn correct(&mut self, ends: &Ends, mut leash: Leash) -> Result<Stability, Failure> {
        let tolerance = leash.tolerance;
        let mut accurate = false;
        // How far the state can still move with the verdict of the present factors.
        let mut room = -1.0;
        let (mut last_size, mut last_residual) = (f64::INFINITY, f64::INFINITY);
        loop {
            let reuse = room >= 0.0;
            let matrix = if accurate { Want::Matrix } else { Want::RoughMatrix };
            let residual = self.evaluate(ends, if reuse { Want::Gradient } else { matrix })?.residual;
            if !reuse {
                room = self.factor_for_step(leash.neutral);
            }
            let size = self.newton_step()?;
            if residual <= tolerance && size <= room.min(3.0 * tolerance) {
                return Ok(Stability::Firm);
            }
            let shrinking = size < 0.6 * last_size || residual < 0.3 * last_residual;
            let matrix_error = self.evaluation.matrix_error;
            if !reuse && (accurate || matrix_error == 0.0) && residual <= tolerance {
                // Along a neutral direction the steps need not shrink: they are rounding errors, or next to nothing, magnified.
                // That a nearly straight rod takes a long step for a tiny gap in its chord is another matter.
                let spans = norm(self.multipliers(&self.gradient)) <= 1e-3 * ends.slack().abs();
                let flat = spans && residual <= self.neutral() * size;
                let last_chance = !shrinking || (leash.iterations == 0 && residual <= POLISHED);
                if size <= 3.0 * tolerance || flat || last_chance {
                    let stability = self.stability();
                    if stability != Stability::Unstable || residual <= POLISHED || last_chance {
                        return Ok(stability);
                    }
                    room = -1.0;
                }
            }
            accurate |= residual <= tolerance
                || (room < 0.0 && residual < 1e-3 && residual * self.stress() < 10.0 * matrix_error);
            if leash.iterations == 0 {
                return Err(Failure::Stalled { residual, tolerance });
            }
            leash.iterations -= 1;
            self.iterations += 1;
            if !shrinking && !reuse && residual > tolerance {
                let failure =
                    if residual < 1e-6 { Failure::Stalled { residual, tolerance } } else { Failure::Diverged };
                leash.setbacks = leash.setbacks.checked_sub(1).ok_or(failure)?;
            }
            leash.travel -= size.min(LONGEST_STEP);
            if leash.travel < 0.0 {
                return Err(Failure::Diverged);
            }
            if size > LONGEST_STEP {
                self.step.iter_mut().for_each(|step| *step *= LONGEST_STEP / size);
            }
            self.model.advance(&self.step);
            room = if reuse && size > 0.1 * last_size { -1.0 } else { room - size };
            (last_size, last_residual) = (size, residual);
        }
    }

    /// Factors the matrix with the shift that suits it. Gives the room for steps if the factors show a stable shape.
    fn factor_for_step(&mut self, neutral: bool) -> f64 {
        let Evaluation { residual, matrix_error, .. } = self.evaluation;
        let stress = self.stress();
        if !neutral {
            let room = 4.0 * residual + self.neutral() / stress;
            let margin = matrix_error + room * stress;
            if margin <= GREATEST_MARGIN * self.softest && self.factor(-margin) {
                return room;
            }
            if self.factor(0.0) {
                return -1.0;
            }
        }
        // Off the solution, a neutral direction's eigenvalue is of the order of the residual, with either sign. A shift
        // of that order keeps the steps along it small, and the convergence quadratic.
        let mut shift = (0.05 * residual * stress + matrix_error).min(self.softest) + 1e-4 * self.neutral();
        for _ in 0..3 {
            if self.factor(shift) {
                self.factor(2.0 * shift);
                return -1.0;
            }
            shift *= 4.0;
        }
        self.factor(0.0);
        -1.0
    }

    fn stability(&mut self) -> Stability {
        // A neutral eigenvalue is off by the residual, and must not pass for a positive one.
        if self.factor(-self.neutral() - self.evaluation.residual * self.stress()) {
            Stability::Firm
        } else if self.factor(self.neutral()) {
            Stability::Neutral
        } else {
            Stability::Unstable
        }
    }
}
