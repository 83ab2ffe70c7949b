use std::fmt;

use rod_text::escape::quoted;

use crate::column::Column;
use crate::error::NameError;
use crate::names;
use crate::track::{Body, Marker};

/// The layout of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// From Vicon Nexus or Tracker.
    ViconCsv,
    /// From OptiTrack Motive.
    MotiveCsv,
    /// From Qualisys Track Manager.
    QualisysTsv,
    /// Track Row Column.
    Trc,
    /// The binary format of c3d.org.
    C3d,
    /// The columns `NAME_x`, `NAME_y` and `NAME_z`.
    PlainCsv,
    /// From NDI Track, for Aurora and Polaris.
    NdiCsv,
    /// From ROS's `rostopic echo -p`.
    RosCsv,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::ViconCsv => "Vicon CSV",
            Self::MotiveCsv => "Motive CSV",
            Self::QualisysTsv => "Qualisys TSV",
            Self::Trc => "TRC",
            Self::C3d => "C3D",
            Self::PlainCsv => "plain CSV",
            Self::NdiCsv => "NDI CSV",
            Self::RosCsv => "ROS CSV",
        })
    }
}

/// Markers and rigid bodies over a series of frames.
#[derive(Clone, Debug, PartialEq)]
pub struct Recording {
    pub(crate) format: Format,
    pub(crate) frames: usize,
    pub(crate) rate: Option<f64>,
    /// The file's own number for each frame.
    pub(crate) numbers: Option<Vec<f64>>,
    pub(crate) times: Option<Vec<f64>>,
    pub(crate) markers: Vec<Marker>,
    pub(crate) bodies: Vec<Body>,
    pub(crate) columns: Vec<Column>,
    /// If columns were asked for, all that there were to choose from.
    pub(crate) headings: Vec<String>,
    /// The tracks were sampled at different times, so a frame without a value need not be a gap.
    pub(crate) staggered: bool,
    /// Why the names may not be as their user wrote them.
    pub(crate) garbled: Option<String>,
    pub(crate) warnings: Vec<String>,
}

impl Recording {
    /// The size of the largest file, in bytes.
    pub const MAX_BYTES: u64 = 2_000_000_000;
    /// The most frames.
    pub const MAX_FRAMES: usize = 10_000_000;
    /// The most markers and bodies.
    pub const MAX_TRACKS: usize = 20_000;

    pub(crate) fn empty(format: Format) -> Self {
        let (markers, bodies, columns, headings, staggered, garbled, warnings) = Default::default();
        Self {
            format,
            frames: 0,
            rate: None,
            numbers: None,
            times: None,
            markers,
            bodies,
            columns,
            headings,
            staggered,
            garbled,
            warnings,
        }
    }

    pub(crate) fn warn(&mut self, warning: String) {
        self.warnings.push(warning);
    }

    /// Notes that `part` of the file is in an unknown encoding, if a name has a letter that this bears on.
    pub(crate) fn doubt_names(&mut self, part: &str, advice: &str) {
        let names = self.markers.iter().map(Marker::name).chain(self.bodies.iter().map(Body::name));
        let names = names.chain(self.headings.iter().map(String::as_str));
        self.garbled = rod_text::garbled(part, names, advice);
    }

    pub(crate) fn admit_frames(count: usize) -> Result<(), String> {
        let cause = || format!("there are more than {} frames, which is the limit", Self::MAX_FRAMES);
        if count <= Self::MAX_FRAMES { Ok(()) } else { Err(cause()) }
    }

    /// Checks a header's count of markers and bodies before anything is allocated for them.
    pub(crate) fn admit_tracks(count: usize) -> Result<(), String> {
        match count {
            0 => Err("the header names no marker and no body".to_owned()),
            1..=Self::MAX_TRACKS => Ok(()),
            _ => Err(format!("there are {count} markers and bodies, and the limit is {}", Self::MAX_TRACKS)),
        }
    }

    /// The layout that the file had.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The number of frames.
    pub fn frames(&self) -> usize {
        self.frames
    }

    /// Frames a second, if the file says.
    pub fn rate(&self) -> Option<f64> {
        self.rate
    }

    /// Each frame's time in seconds, if the file has times, or frame numbers and a rate.
    pub fn times(&self) -> Option<&[f64]> {
        self.times.as_deref()
    }

    /// The markers, in the file's order.
    pub fn markers(&self) -> &[Marker] {
        &self.markers
    }

    /// The rigid bodies and segments, in the file's order.
    pub fn bodies(&self) -> &[Body] {
        &self.bodies
    }

    /// A marker by its name, which may leave out its `Subject:` or differ in letter case where that is unambiguous.
    ///
    /// # Errors
    /// If no marker fits, or several do.
    pub fn marker(&self, name: &str) -> Result<&Marker, NameError> {
        names::find(&self.markers, "marker", name).map_err(|error| self.explain(error))
    }

    /// A body by its name, as for [`Recording::marker`].
    ///
    /// # Errors
    /// If no body fits, or several do.
    pub fn body(&self, name: &str) -> Result<&Body, NameError> {
        names::find(&self.bodies, "body", name).map_err(|error| self.explain(error))
    }

    /// A column by the name that [`Recording::read_with_columns`] was given.
    ///
    /// # Errors
    /// If the file has no such column, or it was not asked for.
    pub fn column(&self, name: &str) -> Result<&Column, NameError> {
        self.columns.iter().find(|column| column.values.name == name).ok_or_else(|| {
            let hint = if self.headings.is_empty() {
                "columns are read from plain CSV, and from ROS messages that have no pose".to_owned()
            } else {
                rod_text::suggestion(name, self.headings.iter().map(String::as_str))
            };
            self.explain(NameError(format!("the recording has no column {}; {hint}", quoted(name))))
        })
    }

    /// What was odd about the file without stopping it being read.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn explain(&self, NameError(cause): NameError) -> NameError {
        NameError(self.garbled.iter().fold(cause, |cause, doubt| format!("{cause} ({doubt})")))
    }
}
