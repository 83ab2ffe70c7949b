use nalgebra::Vector3;
use rod_numeric::interval_by;

use crate::cross_section::{CrossSection, size};
use crate::error::{InputError, within};

/// Which strains a rod has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Deformation {
    /// Twist and bending.
    #[default]
    InextensibleKirchhoff,
    /// Twist, bending and stretch.
    Kirchhoff,
    /// Bending and stretch. The twist stays as it is at rest.
    TorsionFreeKirchhoff,
    /// Twist, bending, stretch and shear.
    Cosserat,
}

impl Deformation {
    /// Whether each of the six strains is free: twist, bending about y and z, stretch, shear along y and z.
    pub fn free_strains(self) -> [bool; 6] {
        match self {
            Self::InextensibleKirchhoff => [true, true, true, false, false, false],
            Self::Kirchhoff => [true, true, true, true, false, false],
            Self::TorsionFreeKirchhoff => [false, true, true, true, false, false],
            Self::Cosserat => [true; 6],
        }
    }
}

/// A slender elastic rod.
#[derive(Clone, Debug, PartialEq)]
pub struct Rod {
    /// Arc lengths and their sections, from 0 to the length.
    stations: Vec<(f64, CrossSection)>,
    rest_curvature: Vector3<f64>,
    deformation: Deformation,
}

impl Rod {
    /// The most stations that a varying rod can have.
    pub const MAX_STATIONS: usize = 1000;
    /// The greatest rest curvature times the length, in radians.
    pub const MAX_REST_TURNING: f64 = 1000.0;

    /// A uniform, inextensible rod that is straight at rest.
    ///
    /// # Errors
    /// If the length is not positive.
    pub fn new(length: f64, section: CrossSection) -> Result<Self, InputError> {
        Self::varying([(0.0, section), (size("length", length)?, section)])
    }

    /// A rod with the given sections at the given arc lengths: the first at 0, and the last at the rod's length.
    /// Sizes, moduli and stiffnesses run linearly from one station to the next. Two stations at one place make a step.
    ///
    /// # Errors
    /// If the stations are out of order or too many, or a taper joins sections of different kinds.
    pub fn varying(stations: impl IntoIterator<Item = (f64, CrossSection)>) -> Result<Self, InputError> {
        let stations: Vec<_> = stations.into_iter().take(Self::MAX_STATIONS + 1).collect();
        let refuse = |cause: String| Err(InputError::new("sections", cause));
        if !(2..=Self::MAX_STATIONS).contains(&stations.len()) {
            return refuse(format!("must have between 2 and {} stations", Self::MAX_STATIONS));
        }
        if stations[0].0 != 0.0 {
            return refuse(format!("must start at 0, not {}", stations[0].0));
        }
        size("length", stations[stations.len() - 1].0)?;
        for [(from, a), (to, b)] in stations.array_windows() {
            if to.is_nan() || to < from {
                return refuse(format!("must be in order of arc length, but {to} follows {from}"));
            }
            if to > from && a.blend(b, 0.0).is_none() {
                return refuse(format!("must be of one kind along a taper, but differ between {from} and {to}"));
            }
        }
        Ok(Self { stations, rest_curvature: Vector3::zeros(), deformation: Deformation::default() })
    }

    /// Sets the twist and the curvatures about y and z of the unloaded rod, in 1/m.
    ///
    /// # Errors
    /// If one turns the rod by more than [`Rod::MAX_REST_TURNING`].
    pub fn with_rest_curvature(self, curvature: [f64; 3]) -> Result<Self, InputError> {
        Ok(Self { rest_curvature: self.admit_curvature(curvature)?, ..self })
    }

    pub(crate) fn admit_curvature(&self, curvature: [f64; 3]) -> Result<Vector3<f64>, InputError> {
        let limit = Self::MAX_REST_TURNING / self.length();
        for value in curvature {
            within("rest_curvature", value, -limit, limit)?;
        }
        Ok(curvature.into())
    }

    /// Sets which strains the rod has.
    ///
    /// # Errors
    /// If the rod is to stretch and a section has no stiffness against that.
    pub fn with_deformation(self, deformation: Deformation) -> Result<Self, InputError> {
        if deformation.free_strains()[3] && self.stations.iter().any(|(_, s)| s.linear_stiffness().is_none()) {
            return Err(InputError::new("stiffness", "must include EA, GA_y and GA_z for a rod that stretches"));
        }
        Ok(Self { deformation, ..self })
    }

    /// The length at rest, in metres.
    #[inline]
    pub fn length(&self) -> f64 {
        self.stations[self.stations.len() - 1].0
    }

    /// The twist and the curvatures about y and z at rest, in 1/m.
    pub fn rest_curvature(&self) -> Vector3<f64> {
        self.rest_curvature
    }

    /// Which strains the rod has.
    pub fn deformation(&self) -> Deformation {
        self.deformation
    }

    /// The arc lengths and sections that define the rod.
    pub fn stations(&self) -> impl Iterator<Item = (f64, CrossSection)> + '_ {
        self.stations.iter().copied()
    }

    /// The section at an arc length, or at the nearer end if that is off the rod. At a step it is the one toward the tip.
    #[inline]
    pub fn section_at(&self, arc_length: f64) -> CrossSection {
        let at = arc_length.clamp(0.0, self.length());
        let i = interval_by(&self.stations, at, |station| station.0);
        let ((from, a), (to, b)) = (self.stations[i], self.stations[i + 1]);
        if a == b || at >= to { b } else { a.blend(&b, (at - from) / (to - from)).unwrap_or(b) }
    }
}
