use std::fmt;
use std::sync::Arc;

use nalgebra::{Point3, Vector6};

use crate::{Pose, Wrench};

/// Bounds the memory of [`Shape::samples`].
const SAMPLES_AT_ONCE: usize = 1024;

/// The state of one cross-section.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Section {
    /// Where the section is. Its quaternion is continuous along the rod.
    pub pose: Pose,
    /// In the section's frame: the twist and the curvatures about y and z in 1/m, then the derivative of the
    /// position by arc length, which is (1, 0, 0) without stretch and shear. Rest curvature is included.
    pub strain: Vector6<f64>,
    /// What the part toward the tip exerts on the part toward the base, the moment about the section's centre.
    /// It follows from the balance of forces, so in a reduced model it differs from stiffness times strain.
    pub wrench: Wrench,
}

impl Section {
    /// A section, for a model to return.
    #[inline]
    pub fn new(pose: Pose, strain: Vector6<f64>, wrench: Wrench) -> Self {
        Self { pose, strain, wrench }
    }

    /// The force along the section's x axis, in N. It is negative in compression.
    pub fn tension(&self) -> f64 {
        self.pose.inverse_transform_vector(&self.wrench.force).x
    }
}

/// A model's own description of a shape.
pub trait Curve: Send + Sync {
    /// The section at τ ∈ [0, 1].
    fn section(&self, tau: f64) -> Section;

    /// [`Curve::section`] at each τ, for a model that finds several faster than one by one.
    #[doc(hidden)]
    fn sections_at(&self, taus: &[f64]) -> Vec<Section> {
        taus.iter().map(|&tau| self.section(tau)).collect()
    }

    /// Increasing values of τ, with 0 and 1, between which the shape is smooth and has no fine detail.
    fn knots(&self) -> Vec<f64> {
        vec![0.0, 1.0]
    }
}

/// A solved rod, which can be evaluated anywhere along its length. Clones share their data.
#[derive(Clone)]
pub struct Shape {
    length: f64,
    curve: Arc<dyn Curve>,
}

impl Shape {
    /// The shape of a rod of the given length, for a model to return.
    pub fn new(length: f64, curve: impl Curve + 'static) -> Self {
        Self { length, curve: Arc::new(curve) }
    }

    /// The rod's length at rest.
    pub fn length(&self) -> f64 {
        self.length
    }

    /// The section at τ, or at the nearer end if τ is outside [0, 1].
    #[inline]
    pub fn at(&self, tau: f64) -> Section {
        self.curve.section(on_rod(tau))
    }

    /// The section at each τ ∈ [0, 1]. It is fastest if they are in order.
    #[doc(hidden)]
    pub fn sections_at(&self, taus: &[f64]) -> Vec<Section> {
        self.curve.sections_at(taus)
    }

    /// The centreline at τ.
    pub fn position(&self, tau: f64) -> Point3<f64> {
        self.at(tau).pose.translation.vector.into()
    }

    /// `count` evenly spaced sections with their τ, both ends included.
    pub fn samples(&self, count: usize) -> impl ExactSizeIterator<Item = (f64, Section)> + '_ {
        let last = count.saturating_sub(1).max(1) as f64;
        let (tau, mut ready, mut sections) = (move |i: usize| i as f64 / last, 0..0, Vec::new());
        (0..count).map(move |i| {
            if !ready.contains(&i) {
                ready = i..i + SAMPLES_AT_ONCE.min(count - i);
                sections = self.sections_at(&Vec::from_iter(ready.clone().map(tau)));
            }
            (tau(i), sections[i - ready.start])
        })
    }

    /// Increasing values of τ, with 0 and 1, between which the shape is smooth and has no fine detail.
    pub fn knots(&self) -> Vec<f64> {
        self.curve.knots()
    }
}

impl fmt::Debug for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Shape").field("length", &self.length).finish_non_exhaustive()
    }
}

/// The nearest τ on the rod; the base for NaN.
pub(crate) fn on_rod(tau: f64) -> f64 {
    if tau > 0.0 { tau.min(1.0) } else { 0.0 }
}
