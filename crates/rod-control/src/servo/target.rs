use rod_core::nalgebra::Point3;
use rod_core::{InputError, Shape};

/// In metres. Squares of such distances stay finite, even in lengths of the shortest rod.
const FARTHEST: f64 = 1e12;

/// Where some points of the rod should be.
#[derive(Clone, Debug, PartialEq)]
pub struct Target {
    points: Vec<(f64, Point3<f64>)>,
}

impl Target {
    /// The most points in a target.
    pub const MAX_POINTS: usize = 1000;

    /// Places τ on the rod, in any order, each with the point in the world where it should be.
    ///
    /// # Errors
    /// If there is no point or too many, a τ is outside [0, 1], or a point is not finite.
    pub fn new(points: impl IntoIterator<Item = (f64, Point3<f64>)>) -> Result<Self, InputError> {
        let points: Vec<_> = points.into_iter().take(Self::MAX_POINTS + 1).collect();
        if !(1..=Self::MAX_POINTS).contains(&points.len()) {
            return Err(InputError::new("targets", format!("must have between 1 and {} points", Self::MAX_POINTS)));
        }
        for (tau, point) in &points {
            if !(0.0..=1.0).contains(tau) {
                return Err(InputError::new("tau", format!("must be between 0 and 1, not {tau:?}")));
            }
            check("targets", point)?;
        }
        Ok(Self { points })
    }

    /// The points that a shape has at the given τ.
    ///
    /// # Errors
    /// As [`Target::new`].
    pub fn on(shape: &Shape, taus: impl IntoIterator<Item = f64>) -> Result<Self, InputError> {
        Self::new(taus.into_iter().map(|tau| (tau, shape.position(tau))))
    }

    /// Each τ with its point, in the order given.
    pub fn points(&self) -> &[(f64, Point3<f64>)] {
        &self.points
    }

    /// The target that asks of the `model` a share of the motion that the real points need, unless all are hidden.
    pub(super) fn in_model(
        &self,
        seen: &[Option<Point3<f64>>],
        share: f64,
        model: impl Fn(f64) -> Point3<f64>,
    ) -> Result<Option<Self>, InputError> {
        if seen.len() != self.points.len() {
            let cause = format!("must have the target's {} points, not {}", self.points.len(), seen.len());
            return Err(InputError::new("seen", cause));
        }
        seen.iter().flatten().try_for_each(|point| check("seen", point))?;
        let shifted = self
            .points
            .iter()
            .zip(seen)
            .filter_map(|(&(tau, wanted), seen)| seen.map(|seen| (tau, model(tau) + (wanted - seen) * share)));
        Ok(Some(Self { points: shifted.collect() }).filter(|target| !target.points.is_empty()))
    }
}

fn check(key: &str, point: &Point3<f64>) -> Result<(), InputError> {
    match point.iter().find(|x| !(-FARTHEST..=FARTHEST).contains(*x)) {
        Some(x) => Err(InputError::new(key, format!("must be within {FARTHEST:e} m of the origin, not at {x:?}"))),
        None => Ok(()),
    }
}
