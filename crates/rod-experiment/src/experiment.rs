use std::path::{Path, PathBuf};
use std::sync::Arc;

use rod_core::nalgebra::Point3;
use rod_core::{Clamps, Pose, Rod};
use rod_files::{Document, Error, FORMAT};
use rod_mocap::Recording;
use serde_json::Value;

use crate::gripper::{Gripper, Tracked};
use crate::plan::{Plan, model_name};
use crate::{checks, source};

/// A rod, its clamps and its markers, together with their recording.
#[derive(Clone, Debug)]
pub struct Experiment {
    pub(crate) plan: Plan,
    pub(crate) data: Arc<Data>,
    warnings: Vec<String>,
}

/// What an experiment takes from its recording. Calibration changes none of it.
#[derive(Debug)]
pub(crate) struct Data {
    /// In the order of [`Plan::markers`].
    pub(crate) markers: Vec<(rod_mocap::Marker, Role)>,
    /// The chosen frames in which both grippers are seen.
    pub(crate) frames: Vec<Frame>,
    pub(crate) skipped: usize,
    files: Vec<PathBuf>,
}

/// What a marker on the rod is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Scored,
    /// It gives the tip's position, or its orientation is fitted to it, so its error would flatter the model.
    Fitted,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    pub(crate) index: usize,
    pub(crate) time: Option<f64>,
    pub(crate) grippers: [Pose; 2],
}

/// A marker in one frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sighting {
    pub(crate) marker: usize,
    pub(crate) role: Role,
    pub(crate) tau: f64,
    pub(crate) point: Point3<f64>,
}

impl Experiment {
    /// The most frames times markers.
    pub const MAX_SIGHTINGS: usize = 100_000_000;

    /// Reads an experiment file, in JSON or TOML, and its recording.
    ///
    /// # Errors
    /// If either is not valid, a name is not in the recording, or no frame is usable.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::from_document(Document::read(path)?, path.parent().unwrap_or(path))
    }

    /// [`Experiment::read`] for a document whose recordings are named relative to `folder`.
    ///
    /// # Errors
    /// Those of `read`.
    pub fn from_document(document: Document, folder: impl AsRef<Path>) -> Result<Self, Error> {
        let plan = Plan::new(document)?;
        let (recording, files) = source::read(&plan.root()?, folder.as_ref())?;
        let markers = markers(&plan, &recording)?;
        let (frames, skipped) = frames(&plan, &recording, &markers)?;
        let data = Arc::new(Data { markers, frames, skipped, files });
        let mut experiment = Self { plan, data, warnings: recording.warnings().to_vec() };
        experiment.warnings.extend(checks::contradictions(&experiment, recording.format()));
        Ok(experiment)
    }

    /// Writes the experiment file, as JSON if its name ends in `.json` and otherwise as TOML. It names the same
    /// recordings, relative to its new place.
    ///
    /// # Errors
    /// If it cannot be written, or would replace a recording.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let failure = |cause: &dyn std::fmt::Display| Error::new(path.display(), "", cause);
        if self.data.files.iter().any(|file| same_file(file, path)) {
            return Err(failure(&"is the experiment's recording, and is not replaced"));
        }
        let mut tree = self.plan.root()?.value().clone();
        tree["format"] = FORMAT.into();
        for (key, models) in [("no_gravity", &self.plan.no_gravity), ("no_marker_masses", &self.plan.no_marker_masses)]
        {
            tree[key] = (!models.is_empty()).then_some(&models[..]).into();
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder).map_err(|cause| failure(&format_args!("cannot be written: {cause}")))?;
        source::relocate(&mut tree, &self.data.files, folder);
        drop_nulls(&mut tree);
        let text = if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("json")) {
            format!("{tree:#}\n")
        } else {
            toml::to_string(&tree).map_err(|cause| failure(&cause))?
        };
        rod_text::write_atomic(path, text).map_err(|error| failure(&error.cause()))
    }

    /// Turns gravity off for the model of this name, as the file's `no_gravity` does.
    pub fn without_gravity(mut self, model: &str) -> Self {
        self.plan.no_gravity.push(model_name(model));
        self
    }

    /// Turns the markers' masses off for the model of this name, as the file's `no_marker_masses` does.
    pub fn without_marker_masses(mut self, model: &str) -> Self {
        self.plan.no_marker_masses.push(model_name(model));
        self
    }

    /// The file's `name`, or else the file's own name without its ending.
    pub fn name(&self) -> String {
        let stem = Path::new(self.plan.document.name()).file_stem().unwrap_or_default();
        self.plan.name.clone().unwrap_or_else(|| stem.to_string_lossy().into_owned())
    }

    /// The rod.
    pub fn rod(&self) -> &Rod {
        &self.plan.setup.rod
    }

    /// How many frames each model is to solve: those chosen, less those with a missing gripper.
    pub fn frames(&self) -> usize {
        self.data.frames.len()
    }

    /// Where the data contradict the set-up, and what was odd about the recording.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Whether `path` is one of the files that the experiment was read from.
    pub fn is_read_from(&self, path: impl AsRef<Path>) -> bool {
        let own = Path::new(self.plan.document.name());
        self.data.files.iter().map(PathBuf::as_path).chain([own]).any(|file| same_file(file, path.as_ref()))
    }

    /// The same data under a changed file.
    pub(crate) fn with_tree(&self, tree: Value) -> Result<Self, Error> {
        let mut plan = Plan::new(Document::from_value(self.plan.document.name(), tree))?;
        plan.no_gravity.clone_from(&self.plan.no_gravity);
        plan.no_marker_masses.clone_from(&self.plan.no_marker_masses);
        Ok(Self { plan, ..self.clone() })
    }

    pub(crate) fn clamps(&self, frame: &Frame) -> Result<Clamps, Error> {
        let [base, tip] = clamp_poses(&self.plan, frame);
        let clamps =
            Clamps::new(base, tip).and_then(|clamps| clamps.with_twist(self.plan.mounts[1].twist.unwrap_or(0.0)));
        clamps
            .map_err(|cause| self.plan.error("", format_args!("has no valid clamps in frame {}: {cause}", frame.index)))
    }

    /// The markers that are seen in a frame.
    pub(crate) fn sightings(&self, frame: &Frame) -> Vec<Sighting> {
        let mut seen = Vec::with_capacity(self.data.markers.len());
        for (marker, (&(ref track, role), planned)) in self.data.markers.iter().zip(&self.plan.markers).enumerate() {
            let tau = planned.at / self.plan.length();
            seen.extend(track.get(frame.index).map(|point| Sighting { marker, role, tau, point }));
        }
        seen
    }
}

pub(crate) fn clamp_poses(plan: &Plan, frame: &Frame) -> [Pose; 2] {
    [0, 1].map(|end| frame.grippers[end] * plan.mounts[end].gripper_from_clamp)
}

fn markers(plan: &Plan, recording: &Recording) -> Result<Vec<(rod_mocap::Marker, Role)>, Error> {
    let find =
        |key: &str, name| recording.marker(name).map_err(|why| plan.error(key, format_args!("is not usable: {why}")));
    let mut markers: Vec<(rod_mocap::Marker, Role)> = Vec::new();
    for (i, marker) in plan.markers.iter().enumerate() {
        let key = format!("markers[{i}].name");
        let track = find(&key, &marker.name)?;
        if let Some(twin) = markers.iter().position(|(other, _)| other.name() == track.name()) {
            return Err(plan.error(key, format_args!("is the same marker as markers[{twin}], `{}`", track.name())));
        }
        markers.push((track.clone(), Role::Scored));
    }
    if let Gripper::Point { marker, fit } = &plan.mounts[1].gripper {
        for (key, name) in fit.iter().map(|name| ("tip.fit", name)).chain([("tip.marker", marker)]) {
            let track = find(key, name)?;
            match markers.iter_mut().find(|(other, _)| other.name() == track.name()) {
                Some((_, role)) => *role = Role::Fitted,
                None if key == "tip.fit" => {
                    return Err(plan.error(key, format_args!("has `{name}`, which `markers` lacks")));
                }
                None => {}
            }
        }
        if markers.iter().all(|&(_, role)| role == Role::Fitted) {
            return Err(plan.error("tip.fit", "leaves no marker to score"));
        }
    }
    Ok(markers)
}

/// The usable frames, and how many were skipped.
fn frames(
    plan: &Plan,
    recording: &Recording,
    markers: &[(rod_mocap::Marker, Role)],
) -> Result<(Vec<Frame>, usize), Error> {
    let [base, tip] = [("base", 0), ("tip", 1)].map(|(clamp, end)| {
        let found = Tracked::find(&plan.mounts[end].gripper, recording);
        found.map_err(|(key, cause)| plan.error(format!("{clamp}.{key}"), cause))
    });
    let (base, tip) = (base?, tip?);
    let chosen = plan.selection.of(recording.frames());
    let count = chosen.len();
    if count == 0 {
        return Err(plan.error("frames.from", format_args!("is past the last frame, {}", recording.frames() - 1)));
    } else if count * markers.len() > Experiment::MAX_SIGHTINGS {
        let cause = format!("times markers must be at most {}; set a range or a stride", Experiment::MAX_SIGHTINGS);
        return Err(plan.error("frames", cause));
    }
    let is_fitted = |(track, role): &(rod_mocap::Marker, Role)| {
        *role == Role::Fitted && !matches!(tip, Tracked::Point(own) if own.name() == track.name())
    };
    let guides: Vec<_> = markers.iter().filter(|marker| is_fitted(marker)).collect();
    let frame = |index| {
        let oriented = !plan.fits_tip() || guides.iter().any(|(track, _)| track.get(index).is_some());
        let grippers = [base.pose(index)?, tip.pose(index).filter(|_| oriented)?];
        Some(Frame { index, time: recording.times().map(|times| times[index]), grippers })
    };
    let mut frames: Vec<_> = chosen.filter_map(frame).collect();
    let skipped = count - frames.len();
    if frames.is_empty() {
        let clamp =
            if plan.selection.of(recording.frames()).any(|index| base.pose(index).is_some()) { "tip" } else { "base" };
        return Err(plan.error(clamp, format_args!("is missing from each of the {count} chosen frames")));
    }
    if let Some(rest) = &plan.selection.rest {
        // Points a tenth of the length along two axes show a clamp that only turns.
        let arms = [Point3::origin(), Point3::new(0.1, 0.0, 0.0), Point3::new(0.0, 0.1, 0.0)];
        let points = |frame: &Frame| {
            let clamps = clamp_poses(plan, frame)
                .into_iter()
                .flat_map(|pose| arms.map(|arm| Some(pose * (arm * plan.length()))));
            clamps.chain(markers.iter().map(|(track, _)| track.get(frame.index))).collect()
        };
        frames = rest
            .moments(&frames, recording.times(), plan.length(), points)
            .map_err(|cause| plan.error("frames.rest", cause))?;
    }
    Ok((frames, skipped))
}

fn same_file(a: &Path, b: &Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}

/// TOML has no null, and a null means the same as a missing key.
fn drop_nulls(tree: &mut Value) {
    match tree {
        Value::Object(table) => {
            table.retain(|_, value| !value.is_null());
            table.values_mut().for_each(drop_nulls);
        }
        Value::Array(list) => list.iter_mut().for_each(drop_nulls),
        _ => {}
    }
}
