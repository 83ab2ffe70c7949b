//! Scaled results in SI units.

use std::sync::Arc;

use nalgebra::{Translation3, Vector6};
use rod_core::{Curve, Pose, Section, Shape, TendonState};
use rod_lanes::V3;

use crate::supports::Supports;
use crate::{ScaledRod, ScaledSection};

/// `origin` is the position of the rod's base.
#[inline]
pub(crate) fn section(rod: &ScaledRod, origin: V3, section: ScaledSection) -> Section {
    let position = Translation3::from((origin + section.position * rod.length()).0);
    let ([a, b, c], [x, y, z]) = ((section.curvature * rod.length().recip()).0, section.stretch.0);
    Section::new(
        Pose::from_parts(position, section.rotation.into()),
        Vector6::new(a, b, c, x, y, z),
        rod.wrench([section.moment, section.force]),
    )
}

pub(crate) fn shape(
    rod: &Arc<ScaledRod>,
    origin: V3,
    knots: Vec<f64>,
    section: impl Fn(f64) -> ScaledSection + Send + Sync + 'static,
) -> Shape {
    Shape::new(rod.length(), Solved { rod: rod.clone(), origin, knots, section })
}

/// The tendons, from the scaled lengths of their routes.
pub(crate) fn tendons<'a>(
    supports: &'a Supports,
    lengths: impl Iterator<Item = f64> + 'a,
) -> impl Iterator<Item = TendonState> + 'a {
    let rod = &*supports.rod;
    rod.routes().iter().zip(&supports.conditions.tensions).zip(lengths).map(|((route, tension), length)| {
        let mut state = TendonState::default();
        state.tension = tension * rod.force_unit();
        state.pull = (route.rest_length - length + tension * route.compliance) * rod.length();
        state
    })
}

struct Solved<F> {
    rod: Arc<ScaledRod>,
    origin: V3,
    knots: Vec<f64>,
    section: F,
}

impl<F: Fn(f64) -> ScaledSection + Send + Sync> Curve for Solved<F> {
    fn section(&self, tau: f64) -> Section {
        section(&self.rod, self.origin, (self.section)(tau))
    }

    fn knots(&self) -> Vec<f64> {
        self.knots.clone()
    }
}
