//! The results of a calibration. They serialise to the JSON of `rod calibrate`.

use std::fmt;

use rod_text::escape;
use serde::Serialize;

use crate::experiment::Experiment;
use crate::output::{rounded, table};

/// What a calibration found, and how much it gained.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Calibration {
    /// The version of the JSON.
    pub format: u32,
    /// The experiment's name.
    pub name: String,
    /// The experiment file says that its recording is computed, not measured.
    pub synthetic: bool,
    /// The model that was fitted.
    pub model: String,
    /// The rod's length after calibration, in metres. Errors before and after are in % of it.
    pub length: f64,
    /// False if the fit was still gaining when it reached its limit on iterations.
    pub converged: bool,
    /// Only the tip's position was recorded, so the errors are those after its orientation is fitted in each frame.
    pub tip_orientation_fitted: bool,
    /// Each frame was left out in turn: the values are fitted to all frames, and each is tested on a fit to the others.
    pub leave_one_out: bool,
    /// Every number of the chosen quantities.
    pub parameters: Vec<Estimate>,
    /// The frames that the fit could draw on.
    pub fitted_frames: Improvement,
    /// The frames that it never saw, or with `leave_one_out` each frame under the fit that never saw it.
    pub left_out_frames: Improvement,
    /// The frames that the model does not solve after calibration.
    pub frames_not_solved: usize,
    /// What the data cannot determine, and other cautions.
    pub notes: Vec<String>,
    /// The experiment with the fitted values, to evaluate or to write. It is not in the JSON.
    #[serde(skip)]
    pub experiment: Experiment,
}

/// One fitted number.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// Such as `base.rotation.y`, `m3.at`, `tendons[0].offset.y` or `GJ/EI`. A clamp's numbers are corrections, in the clamp's own axes.
    pub name: String,
    /// An SI unit, or nothing for a ratio.
    pub unit: &'static str,
    /// The value in the experiment file.
    pub initial: f64,
    /// The fitted value, or the initial one if the data do not determine it.
    pub value: f64,
    /// One standard deviation, with the undetermined parameters taken as known.
    pub deviation: Option<f64>,
    /// Whether the data determine it.
    pub determined: bool,
}

/// The mean error of the markers in some frames, in % of the length.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Improvement {
    /// How many of the frames have errors both before and after, or if none was solved before, after.
    pub frames: usize,
    /// With the experiment as given.
    pub mean_error_before_percent: Option<f64>,
    /// With the fitted values.
    pub mean_error_after_percent: Option<f64>,
}

/// The sums of one frame's errors, in metres.
#[derive(Clone, Copy)]
pub(super) struct FrameErrors {
    pub(super) markers: usize,
    pub(super) before: Option<f64>,
    pub(super) after: f64,
}

impl Improvement {
    pub(super) fn new(frames: Vec<Option<FrameErrors>>, length: f64) -> Self {
        let compared = frames.iter().flatten().any(|frame| frame.before.is_some());
        let frames = frames.iter().flatten().filter(|frame| frame.before.is_some() || !compared);
        let markers: usize = frames.clone().map(|frame| frame.markers).sum();
        let mean = |sum: f64| (markers > 0).then(|| 100.0 * sum / length / markers as f64);
        Self {
            mean_error_before_percent: frames.clone().map(|frame| frame.before).sum::<Option<f64>>().and_then(mean),
            mean_error_after_percent: mean(frames.clone().map(|frame| frame.after).sum()),
            frames: frames.count(),
        }
    }
}

impl Calibration {
    /// The most frames that a fit uses. They are evenly spread.
    pub const MAX_FRAMES: usize = 100;
    /// The most numbers that are fitted.
    pub const MAX_PARAMETERS: usize = 120;
    /// The most frames that can be left out in turn. Each costs a whole calibration.
    #[doc(hidden)]
    pub const MAX_FRAMES_IN_TURN: usize = 50;

    pub(super) fn remarks(&self, on_modulus: Option<&str>) -> Vec<String> {
        let mut notes = Vec::new();
        let held: Vec<_> = self.parameters.iter().filter(|p| !p.determined).map(|p| &*p.name).collect();
        if !held.is_empty() {
            notes.push(format!(
                "The data do not determine {}: each changes the shapes too little, or as other parameters do, \
                 and is left as given.",
                held.join(", ")
            ));
        }
        notes.extend(on_modulus.map(str::to_owned));
        let tested = &self.left_out_frames;
        let cautions = [
            (
                self.tip_orientation_fitted,
                "The tip's orientation was not measured, and is fitted in each frame. The errors are those of the \
                 markers outside `tip.fit` after that, not of a prediction from the clamps alone.",
            ),
            (self.leave_one_out, "The values are fitted to all frames. Each frame is tested on a fit to the others."),
            (!self.converged, "The fit had not settled at its limit on iterations: calibrate the result again."),
            (tested.frames == 0, "No frame was left out, so nothing tests the fit."),
            (
                tested.mean_error_before_percent.is_some_and(|before| tested.mean_error_after_percent > Some(before)),
                "The frames left out got worse: fit fewer quantities, or record more varied poses.",
            ),
        ];
        notes.extend(cautions.into_iter().filter(|&(holds, _)| holds).map(|(_, text)| text.to_owned()));
        if self.frames_not_solved > 0 {
            notes.push(format!("Frames that {} does not solve: {}.", self.model, self.frames_not_solved));
        }
        notes
    }
}

/// The parameters and the errors, for a terminal, with angles in degrees and lengths in millimetres.
impl fmt::Display for Calibration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parameters = table("parameter", ["given", "fitted", "deviation", "unit"]);
        for estimate in &self.parameters {
            let (factor, unit) = match estimate.unit {
                "rad" => (1.0_f64.to_degrees(), "deg"),
                "m" => (1e3, "mm"),
                "Pa" => (1e-6, "MPa"),
                unit => (1.0, unit),
            };
            // The stiffness of a thin rod would be lost in three decimals.
            let is_scaled = !["m", "rad", "1/m"].contains(&estimate.unit);
            let decimals = if is_scaled {
                (2.0 - (estimate.initial * factor).log10().floor()).clamp(3.0, 15.0) as usize
            } else {
                3
            };
            let [initial, value, deviation] = [Some(estimate.initial), Some(estimate.value), estimate.deviation]
                .map(|x| rounded(x.map(|x| x * factor), decimals));
            let value = if estimate.determined { value } else { "not determined".to_owned() };
            parameters.push([estimate.name.clone(), initial, value, deviation, unit.to_owned()]);
        }
        let mut errors = table("mean error", ["frames", "before (%)", "after (%)", "after (mm)"]);
        for (name, set) in [("fitted frames", &self.fitted_frames), ("left-out frames", &self.left_out_frames)] {
            let (before, after) = (set.mean_error_before_percent, set.mean_error_after_percent);
            let millimetres = after.map(|percent| percent * 10.0 * self.length);
            errors.push([
                name.to_owned(),
                set.frames.to_string(),
                rounded(before, 3),
                rounded(after, 3),
                rounded(millimetres, 2),
            ]);
        }
        let (name, kind) = (escape::plain(&self.name), if self.synthetic { " (synthetic data)" } else { "" });
        write!(f, "{name}{kind}, fitted with {}\n\n{}\n{}\n", self.model, parameters.text(), errors.text())?;
        self.notes.iter().try_for_each(|note| writeln!(f, "{}", escape::plain(note)))
    }
}
