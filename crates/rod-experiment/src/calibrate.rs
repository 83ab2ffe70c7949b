//! Fitting the set-up to the markers.
//!
//! Every chosen parameter is first fitted under a faint pull toward its given value. The residuals give the noise,
//! and with that the parameters that the data do not determine. A last fit holds those and moves the rest freely.

mod fit;
mod parameter;
mod result;
mod uncertainty;

use std::str::FromStr;

use rod_core::Model;
use rod_core::nalgebra::DVector;
use rod_files::{Error, FORMAT};

use crate::experiment::Frame;
use crate::{Experiment, Row, spread, taut};
use fit::Fit;
use parameter::Parameter;
pub use result::{Calibration, Estimate, Improvement};

/// Something that calibration can fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// `base`: the position and orientation of the base clamp.
    Base,
    /// `tip`: those of the tip clamp.
    Tip,
    /// `markers`: their arc lengths.
    Markers,
    /// `rest-curvature`: the curvature and twist of the unloaded rod.
    RestCurvature,
    /// `torsion`: GJ/EI.
    Torsion,
    /// `weight`: the loads over EI.
    Weight,
}

impl FromStr for Quantity {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const NAMES: [(&str, Quantity); 6] = [
            ("base", Quantity::Base),
            ("tip", Quantity::Tip),
            ("markers", Quantity::Markers),
            ("rest-curvature", Quantity::RestCurvature),
            ("torsion", Quantity::Torsion),
            ("weight", Quantity::Weight),
        ];
        let word = text.trim().to_lowercase().replace('_', "-");
        NAMES.iter().find(|(name, _)| *name == word).map(|&(_, quantity)| quantity).ok_or_else(|| {
            if ["e", "ei", "youngs-modulus", "stiffness"].contains(&word.as_str()) {
                return "shapes do not determine E itself, only ratios: fit `weight` (loads over EI), which gives E \
                        if the loads are known, or `torsion` (GJ/EI)"
                    .to_owned();
            }
            rod_text::suggestion(text, NAMES.map(|(name, _)| name))
        })
    }
}

/// What to fit, and to which frames.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CalibrationOptions {
    quantities: Vec<Quantity>,
    leave_out: usize,
}

impl Default for CalibrationOptions {
    fn default() -> Self {
        Self { quantities: vec![Quantity::Base, Quantity::Tip], leave_out: 4 }
    }
}

impl CalibrationOptions {
    /// Sets what is fitted. The default is both clamps.
    pub fn with_quantities(self, quantities: impl IntoIterator<Item = Quantity>) -> Self {
        Self { quantities: quantities.into_iter().collect(), ..self }
    }

    /// Cuts the frames into 20 stretches, and leaves every `n`th out of the fit to test it: none if `n` is below 2.
    /// The default is 4.
    pub fn with_leave_out(self, n: usize) -> Self {
        Self { leave_out: n, ..self }
    }

    /// Stretches, because a frame beside a fitted one is hardly a test.
    fn is_left_out(&self, frame: usize, frames: usize) -> bool {
        self.leave_out > 1 && (frame * frames.min(20) / frames) % self.leave_out == 1
    }
}

impl Calibration {
    /// The most frames that a fit uses. They are evenly spread.
    pub const MAX_FRAMES: usize = 100;
    /// The most numbers that are fitted.
    pub const MAX_PARAMETERS: usize = 120;
}

impl Experiment {
    /// Fits the chosen quantities so that a model comes closest to the markers.
    ///
    /// # Errors
    /// If the tip's orientation was not recorded, the parameters are none or too many, or the model solves no frame.
    pub fn calibrate(&self, model: &dyn Model, options: &CalibrationOptions) -> Result<Calibration, Error> {
        if self.plan.fits_tip() {
            return Err(self.plan.error("tip", "has no recorded orientation, which calibration needs"));
        }
        let all = Parameter::list(&self.plan, &options.quantities);
        if !(1..=Calibration::MAX_PARAMETERS).contains(&all.len()) {
            let cause = format!("has {} numbers to fit, not 1 to {}", all.len(), Calibration::MAX_PARAMETERS);
            return Err(self.plan.error("", cause));
        }
        let is_left_out = |i| options.is_left_out(i, self.frames());
        let training: Vec<Frame> =
            (0..self.frames()).filter(|&i| !is_left_out(i)).map(|i| self.data.frames[i]).collect();
        let frames = self.informative(&training);

        let (before, shapes) = self.score(model, &frames, &|_| {})?;
        let rough = Fit::new(self, model, &all, &frames).run(DVector::zeros(all.len()), shapes, true)?;
        // With a better set-up, the markers may choose better branches.
        let refit = |parameters: &[Parameter], start: DVector<f64>, pulled| {
            let (_, shapes) = parameter::apply(self, parameters, &start)?.score(model, &frames, &|_| {})?;
            Fit::new(self, model, parameters, &frames).run(start, shapes, pulled)
        };
        let pulled = refit(&all, rough.unknowns, true)?;
        let kept = uncertainty::determined(&pulled);
        let free: Vec<_> = kept.iter().map(|&i| all[i]).collect();
        let last = refit(&free, pulled.unknowns.select_rows(&kept), false)?;
        let experiment = parameter::apply(self, &free, &last.unknowns)?;
        let (after, _) = experiment.score(model, &[], &|_| {})?;

        let deviations = uncertainty::deviations(&last);
        let mut estimates: Vec<_> = all
            .iter()
            .enumerate()
            .map(|(i, parameter)| {
                let fitted = kept.iter().position(|&k| k == i).map(|j| (last.unknowns[j], deviations[j]));
                (parameter, parameter.estimate(&self.plan, fitted))
            })
            .collect();
        estimates.sort_by_key(|(parameter, _)| **parameter);
        let compare = |left_out| Improvement::new(&before, &after, |i| is_left_out(i) == left_out);
        let mut calibration = Calibration {
            format: FORMAT,
            name: self.name(),
            synthetic: self.plan.synthetic,
            model: model.name(),
            length: self.plan.length(),
            converged: last.converged,
            parameters: estimates.into_iter().map(|(_, estimate)| estimate).collect(),
            fitted_frames: compare(false),
            left_out_frames: compare(true),
            frames_not_solved: self.frames() - after.frames_solved,
            notes: Vec::new(),
            experiment,
        };
        calibration.notes = calibration.remarks(free.contains(&Parameter::Weight));
        Ok(calibration)
    }

    /// The frames to fit. The shape of a nearly straight rod shows little but the noise in its chord, and is slow to
    /// solve, so a few such frames serve only if there are no others.
    fn informative(&self, frames: &[Frame]) -> Vec<Frame> {
        let is_slack = |frame: &&Frame| {
            self.clamps(frame).is_ok_and(|clamps| taut::chord(&clamps).norm() < 0.998 * self.plan.length())
        };
        let slack: Vec<_> = frames.iter().filter(is_slack).copied().collect();
        let (frames, most) = if slack.is_empty() { (frames, 8) } else { (&slack[..], Calibration::MAX_FRAMES) };
        spread(frames, most).copied().collect()
    }
}

impl Improvement {
    /// Over the frames that are `chosen` and have errors both before and after.
    fn new(before: &Row, after: &Row, chosen: impl Fn(usize) -> bool) -> Self {
        let (mut frames, mut markers, mut sums) = (0, 0, [0.0; 2]);
        for (_, (old, new)) in before.by_frame.iter().zip(&after.by_frame).enumerate().filter(|&(i, _)| chosen(i)) {
            if let (Some(a), Some(b)) = (old.total_position_error_percent, new.total_position_error_percent) {
                (frames, markers, sums) = (frames + 1, markers + new.markers, [sums[0] + a, sums[1] + b]);
            }
        }
        let [before, after] = sums.map(|sum| (markers > 0).then(|| sum / markers as f64));
        Self { frames, mean_error_before_percent: before, mean_error_after_percent: after }
    }
}
