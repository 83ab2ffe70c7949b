//! A pose's result as curves over τ, for figures.

use rod_core::nalgebra::{Point3, UnitQuaternion, Vector3};
use rod_core::{Section, Shape};
use rod_files::Solved;
use rod_metrics::SectionError;

use crate::row::{Answer, PoseResult};

/// A shape and its errors at even values of τ. A list is empty where the shape does not tell.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    /// From 0 to 1.
    pub tau: Vec<f64>,
    /// The centreline.
    pub position: Vec<Point3<f64>>,
    /// The sections' frames. The last is the tip's.
    pub orientation: Vec<UnitQuaternion<f64>>,
    /// The twist and the curvatures about y and z, in 1/m.
    pub curvature: Vec<Vector3<f64>>,
    /// The distance from the reference, in % of the rod's length.
    pub position_error_percent: Vec<f64>,
    /// 1 − cos θ.
    pub orientation_error: Vec<f64>,
    /// θ, in radians.
    pub angle_error: Vec<f64>,
}

impl PoseResult {
    /// The model's shape and its errors at `samples` places, if it has a shape.
    pub fn trace(&self, samples: usize) -> Option<Trace> {
        self.answer.as_ref().map(|answer| Trace::new(answer, self.reference().map(|solved| &solved.shape), samples))
    }

    /// The reference shape at `samples` places, if there is one.
    pub fn reference_trace(&self, samples: usize) -> Option<Trace> {
        self.reference().map(|solved| Trace::new(&Answer::Shape(solved.shape.clone()), None, samples))
    }

    /// The equilibrium that the model is measured against, if there is one.
    #[doc(hidden)]
    pub fn reference(&self) -> Option<&Solved> {
        self.reference.as_ref()
    }
}

impl Trace {
    fn new(answer: &Answer, reference: Option<&Shape>, samples: usize) -> Self {
        let (shape, oriented, strained) = match answer {
            Answer::Shape(shape) => (shape, true, true),
            Answer::Frames(shape) => (shape, true, false),
            Answer::Points(shape) => (shape, false, false),
        };
        let mut trace = Self::default();
        for (tau, Section { pose, strain, .. }) in shape.samples(samples) {
            let error = reference.map(|reference| SectionError::between(&pose, &reference.at(tau).pose));
            trace.tau.push(tau);
            trace.position.push(pose.translation.vector.into());
            trace.orientation.extend(oriented.then_some(pose.rotation));
            trace.curvature.extend(strained.then(|| strain.xyz()));
            trace.position_error_percent.extend(error.map(|error| 100.0 * error.position / shape.length()));
            trace.orientation_error.extend(error.filter(|_| oriented).map(|error| error.orientation));
            trace.angle_error.extend(error.filter(|_| oriented).map(|error| error.angle));
        }
        trace
    }
}
