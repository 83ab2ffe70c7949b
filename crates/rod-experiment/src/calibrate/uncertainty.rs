//! How well a fit determines its unknowns.

use rod_core::nalgebra::{DMatrix, DVector};

use super::fit::Fitted;

/// The unknowns that stay once the last of those with a deviation above 1 has been held, again and again.
pub(super) fn determined(fit: &Fitted) -> Vec<usize> {
    /// In rod lengths. With less noise than this, rounding in the derivatives would pass for information.
    const LEAST_NOISE: f64 = 3e-5;
    let variance = variance(fit).max(LEAST_NOISE * LEAST_NOISE);
    let normal = fit.jacobian.tr_mul(&fit.jacobian);
    let mut kept: Vec<_> = (0..fit.unknowns.len()).collect();
    loop {
        let inverse = inverse(normal.select_rows(&kept).select_columns(&kept));
        // With no more residuals than unknowns, nothing is left to tell the noise by.
        let too_many = kept.len() >= fit.residuals.len();
        match (0..kept.len()).rfind(|&i| too_many || variance * inverse[(i, i)] > 1.0) {
            Some(i) => drop(kept.remove(i)),
            None => return kept,
        }
    }
}

/// Each unknown's standard deviation: the greater of that for independent noise, and the sandwich estimate that
/// lets the errors within a frame go together, as they do when a gripper's pose is noisy.
pub(super) fn deviations(fit: &Fitted) -> DVector<f64> {
    let inverse = inverse(fit.jacobian.tr_mul(&fit.jacobian));
    let mut sandwich = DVector::zeros(fit.unknowns.len());
    let mut start = 0;
    for &size in &fit.sizes {
        let shift = &inverse * fit.jacobian.rows(start, size).tr_mul(&fit.residuals.rows(start, size));
        sandwich += shift.component_mul(&shift);
        start += size;
    }
    let frames = fit.sizes.len() as f64;
    (inverse.diagonal() * variance(fit)).sup(&(sandwich * frames / (frames - 1.0).max(1.0))).map(f64::sqrt)
}

fn variance(fit: &Fitted) -> f64 {
    fit.residuals.norm_squared() / fit.residuals.len().saturating_sub(fit.unknowns.len()).max(1) as f64
}

/// A direction with no information gets a variance that is huge but finite.
fn inverse(normal: DMatrix<f64>) -> DMatrix<f64> {
    let identity = DMatrix::identity(normal.nrows(), normal.nrows());
    let ridge = 1e-14 * normal.trace() + 1e-18;
    (normal + &identity * ridge).cholesky().map_or(identity / 1e-18, |factors| factors.inverse())
}
