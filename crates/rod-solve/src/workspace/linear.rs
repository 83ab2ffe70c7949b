//! Factors the matrix of the last evaluation, and solves for steps with it.

use rod_core::Failure;

use super::Workspace;
use crate::Equations;
use crate::slices::asymmetric;
use crate::thresholds::descent::MODE_ITERATIONS;
use crate::thresholds::newton::FORCE_AS_ANGLE;
use crate::thresholds::supports::LEAST_SHIFT;

impl<E: Equations> Workspace<E> {
    /// Factors the shifted matrix, and tells whether the second variation is then positive on the admissible motions.
    /// That is a matter of the matrix's symmetric part. It leaves out the turning of a follower force.
    pub(crate) fn factor(&mut self, shift: f64) -> bool {
        self.shift = if shift == 0.0 && self.supports.open { LEAST_SHIFT * self.softest } else { shift };
        let symmetric = (!self.conservative).then(|| self.factor_matrix(true));
        let own = self.factor_own();
        self.convex = symmetric.unwrap_or(own) == self.layout.multipliers;
        self.convex
    }

    /// Factors the matrix itself with the present shift, and counts the pivots that are not positive.
    pub(crate) fn factor_own(&mut self) -> usize {
        self.effort += self.cost;
        self.factor_matrix(false)
    }

    fn factor_matrix(&mut self, symmetric: bool) -> usize {
        let (matrix, following) =
            if symmetric { (&self.symmetric, &[][..]) } else { (&self.matrix, &self.constraints.following[..]) };
        let pressing = self.contacts.as_ref().map(|contacts| &contacts.pressing);
        let entries = [&self.constraints.held[..], &self.pulls.entries, following];
        let (shift, more) = ((self.shift, &self.metric), (&entries[..], pressing.map_or(&[][..], |own| &own.tiles)));
        match pressing.and_then(|pressing| pressing.sparse_width()) {
            Some(width) => self.factors.factor_sparse(matrix, shift, more, width),
            None => self.factors.factor(matrix, shift, more),
        }
    }

    /// Puts the Newton step in `step`, with the tendons slack and the touches pressing that are so now.
    pub(crate) fn solve_with_factors(&mut self) -> Result<(), Failure> {
        for (step, gradient) in self.step.iter_mut().zip(&self.gradient) {
            *step = -gradient;
        }
        self.pulls.write_right_side(&mut self.step);
        self.contacts.iter().for_each(|contacts| contacts.pressing.add_forces(&mut self.step));
        self.factors.solve(&mut self.step);
        self.contacts.iter_mut().for_each(|contacts| contacts.pressing.take_forces(&self.step));
        // Every unknown feeds the first one in the back substitution, so a NaN anywhere shows there.
        if self.step.first().is_none_or(|first| first.is_finite()) { Ok(()) } else { Err(Failure::Diverged) }
    }

    /// [`Workspace::solve_with_factors`], which gives the step's size in about radians.
    pub(crate) fn solve_step(&mut self) -> Result<f64, Failure> {
        self.solve_with_factors()?;
        let force = FORCE_AS_ANGLE * self.force_size(&self.step) / self.loading();
        let size =
            if self.contacts.is_some() { self.layout.largest_turn(&self.step) } else { self.model.size(&self.step) };
        Ok(size.max(force))
    }

    /// [`Workspace::solve_step`], with the tendons slack that will be so after the step. That may take new factors.
    pub(crate) fn newton_step(&mut self) -> Result<f64, Failure> {
        let mut size = self.solve_step()?;
        // Each tendon seldom changes more than once. Where the shape is far from stable they can go round for ever.
        for _ in 0..3 * self.pulls.len() {
            self.spare[4].resize(self.step.len(), 0.0);
            if !self.pulls.correct(&self.matrix, &self.step, &mut self.spare[4]) {
                break;
            }
            self.factor(self.shift);
            size = self.solve_step()?;
        }
        Ok(size)
    }

    /// Whether other tensions hold the same shape. It needs a matrix from near the present state, and spoils the factors.
    pub(crate) fn tensions_are_open(&mut self) -> bool {
        if self.matrix.layout != self.layout || !self.pulls.pose_shortening(&mut self.step) {
            return false;
        }
        (self.shift, self.settled) = (LEAST_SHIFT, false);
        self.factor_own();
        self.factors.solve(&mut self.step);
        self.pulls.resist_shortening(&self.step)
    }

    /// Puts the lowest mode of the factors in the first spare vector, by inverse iteration. `scale` gives the factor that
    /// takes a mode to the size that is wanted.
    pub(crate) fn find_lowest_mode(&mut self, scale: impl Fn(&E, &[f64]) -> f64) {
        let [mode, product, ..] = &mut self.spare;
        mode.clear();
        mode.extend(asymmetric(self.step.len()));
        product.resize(mode.len(), 0.0);
        for _ in 0..MODE_ITERATIONS {
            self.metric.multiply(mode, product);
            self.factors.solve(product);
            let scale = scale(&self.model, product);
            mode.iter_mut().zip(&*product).for_each(|(mode, product)| *mode = scale * product);
        }
    }
}
