use nalgebra::{Point3, UnitQuaternion};

use crate::Shape;
use crate::error::{InputError, finite, within};

/// Roughly where the rod should lie. A guess chooses among a pose's equilibria, and never changes one.
#[derive(Clone, Debug, PartialEq)]
pub struct Guess {
    points: Vec<(f64, Point3<f64>)>,
    orientations: Vec<UnitQuaternion<f64>>,
}

impl Guess {
    /// The most points in a guess.
    pub const MAX_POINTS: usize = 10_000;

    /// Points from base to tip, roughly along the wanted shape, at any spacing.
    ///
    /// # Errors
    /// If there are fewer than two different points or too many, or one is not finite.
    pub fn through(points: &[Point3<f64>]) -> Result<Self, InputError> {
        finite("guess", points.iter().flat_map(|point| &point.coords))?;
        let steps = points.array_windows().map(|[a, b]| (b - a).norm());
        let total: f64 = steps.clone().sum();
        if total == 0.0 {
            return Err(InputError::new("guess", "must have at least two different points"));
        }
        let taus = [0.0].into_iter().chain(steps).scan(0.0, |sum, step| {
            *sum += step;
            Some((*sum / total).min(1.0))
        });
        Self::markers(taus.zip(points.iter().copied()))
    }

    /// Points whose places τ along the rod are known, in any order.
    ///
    /// # Errors
    /// If there is no point or too many, a τ is outside [0, 1], or a point is not finite.
    pub fn markers(points: impl IntoIterator<Item = (f64, Point3<f64>)>) -> Result<Self, InputError> {
        let mut points: Vec<_> = points.into_iter().take(Self::MAX_POINTS + 1).collect();
        within("the number of points in guess", points.len() as f64, 1.0, Self::MAX_POINTS as f64)?;
        for (tau, point) in &points {
            within("tau", *tau, 0.0, 1.0)?;
            finite("guess", &point.coords)?;
        }
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(Self { points, orientations: Vec::new() })
    }

    /// A whole shape with its twist, perhaps of a slightly different rod or pose. The solver lets the rod
    /// settle from it and searches no further, which is much faster than a fresh solve.
    pub fn shape(shape: &Shape) -> Self {
        const LEAST_POINTS: usize = 32;
        let knots = shape.knots();
        let parts = LEAST_POINTS.div_ceil(knots.len() - 1).max(2);
        let inner =
            knots.array_windows().flat_map(|&[a, b]| (0..parts).map(move |i| a + (b - a) * i as f64 / parts as f64));
        let poses = inner.chain([1.0]).map(|tau| (tau, shape.at(tau).pose));
        let (points, orientations) =
            poses.map(|(tau, pose)| ((tau, pose.translation.vector.into()), pose.rotation)).unzip();
        Self { points, orientations }
    }

    /// Each point with its τ, from base to tip.
    pub fn points(&self) -> &[(f64, Point3<f64>)] {
        &self.points
    }

    /// The section's orientation at each point if the guess is a whole shape, and otherwise nothing.
    pub fn orientations(&self) -> &[UnitQuaternion<f64>] {
        &self.orientations
    }
}
