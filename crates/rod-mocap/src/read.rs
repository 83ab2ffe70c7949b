//! From a file of any format to a finished recording.

use std::path::Path;

use rod_text::escape::quoted;

use crate::error::Error;
use crate::options::ReadOptions;
use crate::recording::{Format, Recording};
use crate::text::Wanted;
use crate::track::Track;
use crate::{c3d, names, text};

impl Recording {
    /// Reads a file of any [`Format`], whatever its name.
    ///
    /// # Errors
    /// If it is unreadable, too large, cut or corrupt, or leaves something open that `options` do not settle.
    pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, Error> {
        Self::read_with_columns(path, options, &[])
    }

    /// [`Recording::read`] that also keeps the [`Column`](crate::Column)s with these headings, where a plain CSV file
    /// or a ROS message with no pose has them. They are then no part of a marker, and the file needs no markers.
    ///
    /// # Errors
    /// Those of `read`, and if a cell of such a column is neither a number nor a gap, or a name fits two columns.
    pub fn read_with_columns(path: impl AsRef<Path>, options: &ReadOptions, columns: &[&str]) -> Result<Self, Error> {
        Self::read_wanted(path.as_ref(), options, Wanted { tracks: true, columns })
    }

    /// Reads these columns of any table, with its times and frame numbers, and nothing else.
    ///
    /// # Errors
    /// Those of [`Recording::read_with_columns`], and if the file has none of the columns.
    #[doc(hidden)]
    pub fn read_columns(path: impl AsRef<Path>, columns: &[&str]) -> Result<Self, Error> {
        Self::read_wanted(path.as_ref(), &ReadOptions::default(), Wanted { tracks: false, columns })
    }

    /// [`Recording::read`] for a file's content.
    ///
    /// # Errors
    /// Those of `read`.
    pub fn parse(bytes: impl Into<Vec<u8>>, options: &ReadOptions) -> Result<Self, Error> {
        Self::parse_wanted(bytes.into(), options, Wanted { tracks: true, columns: &[] })
    }

    fn read_wanted(path: &Path, options: &ReadOptions, wanted: Wanted<'_>) -> Result<Self, Error> {
        let bytes = rod_text::read_bytes(path, Self::MAX_BYTES).map_err(|cause| Error::new(cause.to_string()))?;
        Self::parse_wanted(bytes, options, wanted).map_err(|error| error.in_file(path))
    }

    fn parse_wanted(bytes: Vec<u8>, options: &ReadOptions, wanted: Wanted<'_>) -> Result<Self, Error> {
        let mut recording =
            if c3d::is_c3d(&bytes) { c3d::read(&bytes, options) } else { text::read(bytes, options, wanted) }?;
        names::settle(&mut recording.markers, "markers", options.duplicates)?;
        names::settle(&mut recording.bodies, "bodies", options.duplicates)?;
        recording.warnings.extend(recording.garbled.clone());
        recording.settle_zeros();
        recording.rate = recording.rate.filter(|rate| (1e-9..1e9).contains(rate));
        if let (None, Some(numbers), Some(rate)) = (&recording.times, &recording.numbers, recording.rate) {
            // The formats that have no times count their frames from 1.
            recording.times = Some(numbers.iter().map(|number| (number - 1.0) / rate).collect());
        }
        Ok(recording)
    }

    /// Some writers put three zeros for a marker that is not seen, OpenSim among them. But a marker that never leaves
    /// the origin may be the one that the axes were set on.
    fn settle_zeros(&mut self) {
        let are_gaps = matches!(self.format, Format::Trc | Format::C3d);
        let (mut always, mut sometimes) = (Vec::new(), Vec::new());
        for marker in &mut self.markers {
            let elsewhere = || marker.seen().filter(|(_, point)| point.iter().any(|&x| x != 0.0));
            match (elsewhere().count(), marker.seen().count()) {
                (count, seen) if count == seen => {}
                (0, _) => always.push(quoted(&marker.name)),
                _ => {
                    sometimes.push(quoted(&marker.name));
                    if are_gaps {
                        *marker = Track::of(marker.name.clone(), elsewhere());
                    }
                }
            }
        }
        let kept = "that is taken for the origin: empty those cells if they are gaps";
        if !sometimes.is_empty() {
            let outcome = if are_gaps { "those are taken for gaps" } else { kept };
            self.warn(format!("some frames have 0, 0, 0 for {}; {outcome}", names::few(&sometimes)));
        }
        if are_gaps && !always.is_empty() {
            self.warn(format!("every frame has 0, 0, 0 for {}; {kept}", names::few(&always)));
        }
    }
}
