//! One step with contact: Newton's, with the touches that press after it, and with the least shift that will do.

use rod_core::Failure;

use super::beam::jointed;
use super::thresholds::{DOUBT, FIRST_SHIFT, FLAT, MARGINAL, MAX_PIVOTS};
use crate::Equations;
use crate::slices::{add_scaled, dot};
use crate::stability::Stability;
use crate::thresholds::descent::{GROWTH, HOPELESS_SHIFT, UNDAMPED};
use crate::workspace::Workspace;

/// What one step hands on to the next.
#[derive(Clone, Copy, Debug)]
pub(super) struct Damping {
    /// The last shift that a concave matrix or a long step called for.
    pub shift: f64,
    /// How long a step is trusted to be, and how long the last one was.
    pub radius: f64,
    pub last: f64,
    /// Whether the rod seems to have a neutral direction.
    pub neutral: bool,
    /// The share of [`DOUBT`] that applies, which falls while the rod drifts steadily.
    pub doubt: f64,
    /// The shift that brings a drift to a stop once it no longer matters, or zero.
    pub brake: f64,
}

impl Damping {
    /// That of a rod whose last step needed no damping.
    pub(super) fn stability(&self) -> Stability {
        if self.neutral { Stability::Neutral } else { Stability::Firm }
    }
}

/// A step that has been solved for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Solved {
    /// The greatest turn, or twice the greatest motion.
    pub size: f64,
    pub motion: f64,
    /// The greatest change of force, over the force.
    pub force: f64,
    /// The [turned force](super::pressing::Pressing::turned_force), over the force.
    pub turned: f64,
    /// The size of the step without damping, if the matrix is convex without.
    pub undamped: Option<f64>,
}

impl<E: Equations> Workspace<E> {
    /// An eigenvalue nearer to zero than this is neutral.
    pub(super) fn flat(&self) -> f64 {
        self.neutral() + self.evaluation.matrix_error + FLAT * self.loading()
    }

    /// One that is no more negative than this is not known to be so.
    pub(super) fn marginal(&self) -> f64 {
        self.flat() + (MARGINAL.0 * self.loading()).min(MARGINAL.1 * self.softest)
    }

    /// Off the solution a neutral direction has an eigenvalue of the order of the last step, with either sign.
    pub(super) fn doubtful(&self, damping: &Damping) -> f64 {
        let by_the_step = (DOUBT.0 * damping.last * self.loading()).min(self.softest + DOUBT.1 * self.loading());
        self.marginal() + damping.doubt * by_the_step
    }

    /// Puts a step in `step`, which is about within the radius unless the supports or the obstacles call for more.
    pub(super) fn damped_step(&mut self, damping: &mut Damping) -> Result<Solved, Failure> {
        let (flat, radius) = (self.flat(), damping.radius);
        let doubtful = self.doubtful(damping).max(damping.brake);
        let mut undamped = None;
        // In the midst of a fall it would only be wasted work.
        if damping.shift <= FIRST_SHIFT * self.softest || damping.last < radius / 4.0 || damping.last < 0.01 {
            if !damping.neutral && damping.brake == 0.0 {
                undamped = self.convex_step_with(-flat, false)?;
            }
            if undamped.is_none() {
                undamped = self.convex_step_with(doubtful, false)?;
                damping.neutral |= undamped.is_some() && damping.brake == 0.0;
            }
        }
        if let Some(solved) = undamped.filter(|solved| solved.size < 2.0 * radius) {
            damping.shift = 0.0;
            return Ok(solved);
        }
        let (mut shift, mut grip) = ((damping.shift / GROWTH).max(FIRST_SHIFT * self.softest), false);
        let mut solved = self.least_damped_step(&mut shift, &mut grip)?;
        while solved.size > 1.5 * radius {
            let more = shift * (solved.size / radius).clamp(GROWTH, GROWTH.powi(3));
            match self.convex_step_with(more, grip)? {
                Some(shorter) if shorter.size < UNDAMPED * solved.size || more < 10.0 * self.softest => {
                    (solved, shift) = (shorter, more)
                }
                // It is the supports or the obstacles that call for so long a step, and no shift shortens that.
                _ => {
                    // The pivots now start from other touches, and may meet a concave matrix that they missed before.
                    solved = self.least_damped_step(&mut shift, &mut grip)?;
                    break;
                }
            }
        }
        damping.shift = shift;
        Ok(Solved { undamped: undamped.map(|solved| solved.size), ..solved })
    }

    /// Lets the touches grip, and then raises the shift, until there is a step.
    fn least_damped_step(&mut self, shift: &mut f64, grip: &mut bool) -> Result<Solved, Failure> {
        loop {
            if let Some(solved) = self.convex_step_with(*shift, *grip)? {
                return Ok(solved);
            } else if *shift > HOPELESS_SHIFT * self.loading() {
                return Err(Failure::Diverged);
            } else if std::mem::replace(grip, true) {
                *shift *= GROWTH;
            }
        }
    }

    /// Factors with a shift, and tells whether the matrix is then that of a stable rod.
    pub(super) fn holds(&mut self, shift: f64) -> bool {
        // Without a potential the symmetric part can fail where the rod is stable, so the determinant's sign decides.
        self.factor(shift) || (!self.conservative && (self.factor_own() + self.layout.multipliers).is_multiple_of(2))
    }

    /// The step with this shift, if the matrix is convex with the touches that then press and the tendons that are taut.
    fn convex_step_with(&mut self, shift: f64, grip: bool) -> Result<Option<Solved>, Failure> {
        self.contacts.iter_mut().for_each(|contacts| contacts.pressing.begin(grip));
        for _ in 0..MAX_PIVOTS + 3 * self.pulls.len() {
            if !self.holds(shift) {
                break;
            }
            self.solve_with_factors()?;
            self.spare[4].resize(self.step.len(), 0.0);
            let Self { contacts: Some(contacts), pulls, matrix, step, spare, constraints, model, .. } = self else {
                break;
            };
            if contacts.pressing.pivot() || pulls.correct(matrix, step, &mut spare[4]) {
                continue;
            }
            let [turn, motion, force] = contacts.beam.measure(jointed(model)?, constraints.in_model_axes(step), 1.0);
            let size = turn.max(2.0 * motion).max(model.size(&[]));
            let (loading, pressing) = (contacts.beam.force, &contacts.pressing);
            let turned = pressing.turned_force(step, loading.sqrt().recip()) / loading;
            return Ok(Some(Solved { size, motion, force: force / loading, turned, undamped: Some(size) }));
        }
        self.contacts.iter_mut().for_each(|contacts| contacts.pressing.undo());
        Ok(None)
    }

    /// Adds to the step the lowest mode of the last factors, in the sense that meets less resistance.
    pub(super) fn leave_saddle(&mut self, size: f64) {
        let banded = self.layout.banded;
        self.find_lowest_mode(|_, mode| size / mode[..banded].iter().fold(0.0, |most, value| value.abs().max(most)));
        let Self { contacts: Some(contacts), step, spare: [mode, ..], .. } = self else { return };
        let backward = dot(mode, step) < 0.0;
        let intrusions = [-1.0, 2.0].map(|amount| {
            add_scaled(step, amount, mode);
            contacts.pressing.intrusion(step)
        });
        let alike = (intrusions[0] - intrusions[1]).abs() <= 0.1 * (intrusions[0] + intrusions[1]);
        if if alike { backward } else { intrusions[0] < intrusions[1] } {
            add_scaled(step, -2.0, mode);
        }
    }
}
