use nalgebra::Vector3;

use crate::error::{HUGE, InputError, finite, stretch, within};

/// A permanent magnet in the rod. Its moment is in the section's axes, and a uniform field only turns it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Magnet {
    /// At one place.
    #[non_exhaustive]
    Point {
        /// The arc length.
        at: f64,
        /// In A·m².
        moment: Vector3<f64>,
    },
    /// Spread evenly over a stretch of the rod.
    #[non_exhaustive]
    Distributed {
        /// The arc length where it starts.
        from: f64,
        /// The arc length where it ends.
        to: f64,
        /// In A·m² for each metre.
        moment: Vector3<f64>,
    },
}

impl Magnet {
    /// A [`Magnet::Point`].
    ///
    /// # Errors
    /// If `at` is negative, or a number is not finite.
    pub fn point(at: f64, moment: [f64; 3]) -> Result<Self, InputError> {
        finite("moment", &moment)?;
        Ok(Self::Point { at: within("at", at, 0.0, HUGE)?, moment: moment.into() })
    }

    /// A [`Magnet::Distributed`].
    ///
    /// # Errors
    /// If the stretch is empty, or a number is not finite.
    pub fn distributed(from: f64, to: f64, moment: [f64; 3]) -> Result<Self, InputError> {
        finite("moment", &moment)?;
        stretch(from, to)?;
        Ok(Self::Distributed { from, to, moment: moment.into() })
    }

    /// The arc lengths where it starts and ends.
    #[doc(hidden)]
    pub fn extent(&self) -> [f64; 2] {
        match *self {
            Self::Point { at, .. } => [at, at],
            Self::Distributed { from, to, .. } => [from, to],
        }
    }
}
