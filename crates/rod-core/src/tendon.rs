use std::f64::consts::TAU;

use nalgebra::Vector3;
use rod_numeric::interval;

use crate::error::{HUGE, InputError, finite, positive, within};

/// What a [`Step`](crate::Step) gives for each tendon.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Drive {
    /// Its tension, as from a weight.
    #[default]
    Tensions,
    /// The length that is drawn in at the base, as by a motor. A tendon that is pulled too little is slack.
    Pulls,
}

/// A cord that runs without friction from the base to its anchor, in a channel that is fixed in the rod's sections.
#[derive(Clone, Debug, PartialEq)]
pub struct Tendon {
    /// Arc lengths from 0 to the anchor, and the offsets there before they are turned.
    places: Vec<f64>,
    offsets: Vec<Vector3<f64>>,
    turns: f64,
    stiffness: Option<f64>,
}

impl Tendon {
    /// The most points of a route.
    pub const MAX_POINTS: usize = 1000;
    /// The most turns of a helical route.
    pub const MAX_TURNS: f64 = 100.0;

    /// A tendon at one offset [y, z] from the centreline, anchored at the arc length `to`.
    ///
    /// # Errors
    /// If `to` is not positive, or a number is not finite.
    pub fn straight(offset: [f64; 2], to: f64) -> Result<Self, InputError> {
        Self::routed([(0.0, offset), (positive("to", to)?, offset)])
    }

    /// A tendon through offsets at arc lengths, linear in between. The first is at the base, and the last is the anchor.
    ///
    /// # Errors
    /// If the arc lengths do not increase from 0, there are too few or too many, or a number is not finite.
    pub fn routed(route: impl IntoIterator<Item = (f64, [f64; 2])>) -> Result<Self, InputError> {
        let points = route.into_iter().take(Self::MAX_POINTS + 1);
        let (places, offsets): (Vec<_>, Vec<_>) = points.map(|(at, [y, z])| (at, Vector3::new(0.0, y, z))).unzip();
        finite("at", &places)?;
        finite("offset", offsets.iter().flatten())?;
        let refuse = |cause: String| Err(InputError::new("route", cause));
        if !(2..=Self::MAX_POINTS).contains(&places.len()) {
            return refuse(format!("must have between 2 and {} points", Self::MAX_POINTS));
        }
        if places[0] != 0.0 {
            return refuse(format!("must start at the base, at 0, not {}", places[0]));
        }
        if let Some([from, to]) = places.array_windows().find(|[from, to]| to - from < HUGE.recip()) {
            return refuse(format!("must have increasing arc lengths, but {to} follows {from}"));
        }
        Ok(Self { places, offsets, turns: 0.0, stiffness: None })
    }

    /// Also turns the offset about x, evenly, by this many turns at the anchor.
    ///
    /// # Errors
    /// If that is beyond [`Tendon::MAX_TURNS`].
    pub fn with_turns(self, turns: f64) -> Result<Self, InputError> {
        Ok(Self { turns: within("turns", turns, -Self::MAX_TURNS, Self::MAX_TURNS)?, ..self })
    }

    /// Lets the tendon stretch, with this EA in newtons.
    ///
    /// # Errors
    /// If it is not positive.
    pub fn with_stiffness(self, stiffness: f64) -> Result<Self, InputError> {
        Ok(Self { stiffness: Some(positive("stiffness", stiffness)?), ..self })
    }

    /// The arc length of the anchor.
    pub fn anchor(&self) -> f64 {
        self.places[self.places.len() - 1]
    }

    /// The route's arc lengths and offsets, before [`Tendon::turns`].
    pub fn route(&self) -> impl Iterator<Item = (f64, [f64; 2])> + '_ {
        self.places.iter().zip(&self.offsets).map(|(&at, offset)| (at, [offset.y, offset.z]))
    }

    /// The turns about x from the base to the anchor.
    pub fn turns(&self) -> f64 {
        self.turns
    }

    /// Its EA in newtons, if it stretches.
    pub fn stiffness(&self) -> Option<f64> {
        self.stiffness
    }

    /// The offset in the section's frame at an arc length, and its derivative by arc length. At a corner of the route
    /// that is the one toward the tip.
    #[doc(hidden)]
    pub fn offset_at(&self, arc_length: f64) -> [Vector3<f64>; 2] {
        let i = interval(&self.places, arc_length);
        let slope = (self.offsets[i + 1] - self.offsets[i]) / (self.places[i + 1] - self.places[i]);
        let (offset, rate) =
            (self.offsets[i] + slope * (arc_length - self.places[i]), TAU * self.turns / self.anchor());
        let (sin, cos) = (rate * arc_length).sin_cos();
        let turned = |v: Vector3<f64>| v * cos + Vector3::x().cross(&v) * sin;
        [turned(offset), turned(slope + Vector3::x().cross(&offset) * rate)]
    }
}

/// One tendon in an equilibrium.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TendonState {
    /// In newtons. It is zero if the tendon is slack.
    pub tension: f64,
    /// The route's length at rest, less its length now, plus the tendon's own stretch, in metres. For a slack tendon
    /// this is the pull that would just take it up.
    pub pull: f64,
}
