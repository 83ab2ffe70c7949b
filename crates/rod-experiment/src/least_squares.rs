//! Levenberg and Marquardt's method, for residuals that come from solving rods.
//!
//! Unknowns are scaled so that 1 is a large change, and residuals are in rod lengths. Each evaluation starts
//! from the solved state of a nearby trial, which keeps the rods on their branches.

use rod_core::nalgebra::{DMatrix, DVector};

pub(crate) struct Trial<S> {
    pub(crate) unknowns: DVector<f64>,
    pub(crate) residuals: DVector<f64>,
    pub(crate) state: S,
}

/// The residuals and the state at some unknowns, starting from a trial, if they can be found.
pub(crate) trait Residuals<S>: Fn(&DVector<f64>, &Trial<S>) -> Option<(DVector<f64>, S)> {}

impl<S, F: Fn(&DVector<f64>, &Trial<S>) -> Option<(DVector<f64>, S)>> Residuals<S> for F {}

/// The best trial found, and whether it is a minimum.
pub(crate) fn minimise<S>(mut best: Trial<S>, residuals: &impl Residuals<S>) -> (Trial<S>, bool) {
    const MOST_ITERATIONS: usize = 40;
    let count = best.unknowns.len();
    let mut damping = 1e-10_f64;
    for _ in 0..MOST_ITERATIONS {
        let jacobian = jacobian(&best, residuals);
        let (normal, gradient) = (jacobian.tr_mul(&jacobian), jacobian.tr_mul(&best.residuals));
        let cost = best.residuals.norm_squared();
        let negligible = 1e-5 * cost + 1e-15;
        loop {
            let Some(factors) = (&normal + DMatrix::identity(count, count) * damping).cholesky() else {
                return (best, false);
            };
            let step = -factors.solve(&gradient);
            let promised = -gradient.dot(&step);
            if promised.is_nan() || promised <= negligible {
                return (best, true);
            }
            let unknowns = &best.unknowns + &step;
            let trial = (step.amax() <= 1.0).then(|| residuals(&unknowns, &best)).flatten();
            if let Some((residuals, state)) = trial.filter(|(residuals, _)| residuals.norm_squared() < cost) {
                best = Trial { unknowns, residuals, state };
                if cost - best.residuals.norm_squared() <= 10.0 * negligible {
                    return (best, true);
                }
                damping = (damping / 10.0).max(1e-12);
                break;
            }
            damping *= 10.0;
        }
    }
    (best, false)
}

/// By central differences, or one-sided ones where the residuals exist on one side only.
pub(crate) fn jacobian<S>(at: &Trial<S>, residuals: &impl Residuals<S>) -> DMatrix<f64> {
    const STEP: f64 = 1e-3;
    let mut jacobian = DMatrix::zeros(at.residuals.len(), at.unknowns.len());
    for (i, mut column) in jacobian.column_iter_mut().enumerate() {
        let slopes = [STEP, -STEP].into_iter().filter_map(|step| {
            let mut unknowns = at.unknowns.clone();
            unknowns[i] += step;
            residuals(&unknowns, at).map(|(moved, _)| (moved - &at.residuals) / step)
        });
        if let Some(slope) = slopes.reduce(|a, b| (a + b) / 2.0) {
            column.copy_from(&slope);
        }
    }
    jacobian
}
