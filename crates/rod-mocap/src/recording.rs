use std::fmt;
use std::path::Path;

use crate::{Body, Error, Marker, NameError, ReadOptions, c3d, names, text};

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
    pub(crate) warnings: Vec<String>,
}

impl Recording {
    /// The size of the largest file, in bytes.
    pub const MAX_BYTES: u64 = 2_000_000_000;
    /// The most frames.
    pub const MAX_FRAMES: usize = 10_000_000;
    /// The most markers and bodies.
    pub const MAX_TRACKS: usize = 20_000;
    /// The greatest number in a position or a rotation, in the file's units.
    pub(crate) const MAX_VALUE: f64 = 1e12;

    /// Reads a file of any [`Format`], whatever its name.
    ///
    /// # Errors
    /// If it is unreadable, too large, cut or corrupt, or leaves something open that `options` do not settle.
    pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, Error> {
        let path = path.as_ref();
        let bytes = rod_text::read_bytes(path, Self::MAX_BYTES).map_err(|cause| Error::new(cause.to_string()))?;
        Self::parse(bytes, options).map_err(|error| error.in_file(path))
    }

    /// [`Recording::read`] for a file's content.
    ///
    /// # Errors
    /// Those of `read`.
    pub fn parse(bytes: impl Into<Vec<u8>>, options: &ReadOptions) -> Result<Self, Error> {
        let bytes = bytes.into();
        let mut recording = if c3d::is_c3d(&bytes) { c3d::read(&bytes, options) } else { text::read(bytes, options) }?;
        names::settle(&mut recording.markers, "markers", options.duplicates)?;
        names::settle(&mut recording.bodies, "bodies", options.duplicates)?;
        recording.rate = recording.rate.filter(|rate| (1e-9..1e9).contains(rate));
        if let (None, Some(numbers), Some(rate)) = (&recording.times, &recording.numbers, recording.rate) {
            // The formats that have no times count their frames from 1.
            recording.times = Some(numbers.iter().map(|number| (number - 1.0) / rate).collect());
        }
        Ok(recording)
    }

    pub(crate) fn empty(format: Format) -> Self {
        let (markers, bodies, warnings) = Default::default();
        Self { format, frames: 0, rate: None, numbers: None, times: None, markers, bodies, warnings }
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
        names::find(&self.markers, "marker", name)
    }

    /// A body by its name, as for [`Recording::marker`].
    ///
    /// # Errors
    /// If no body fits, or several do.
    pub fn body(&self, name: &str) -> Result<&Body, NameError> {
        names::find(&self.bodies, "body", name)
    }

    /// What was odd about the file without stopping it being read.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
