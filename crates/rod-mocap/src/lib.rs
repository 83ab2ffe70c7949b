//! Motion capture, tracker and ROS recordings, read into SI units.
//!
//! [`Recording::read`] recognises the files of Vicon, Motive, Qualisys, NDI and ROS, and TRC, C3D and plain CSV, by
//! their content. Positions come out in metres and in the file's own axes, and gaps stay gaps.
//!
//! ```
//! use rod_mocap::{ReadOptions, Recording, Unit};
//!
//! let csv = "time,tip_x,tip_y,tip_z\n0.00,250,0,500\n0.01,,,\n";
//! let recording = Recording::parse(csv, &ReadOptions::default().with_units(Unit::Millimetre))?;
//! let tip = recording.marker("tip")?;
//! assert_eq!(tip.get(0), Some([0.25, 0.0, 0.5].into()));
//! assert_eq!(tip.get(1), None);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod c3d;
mod column;
mod error;
mod join;
mod matching;
mod names;
mod options;
mod read;
mod recording;
mod text;
mod track;

pub use column::Column;
pub use error::{Error, NameError};
pub use nalgebra;
pub use options::{Duplicates, EulerOrder, ReadOptions, Unit};
pub use recording::{Format, Recording};
pub use track::{Body, Marker, Track};
