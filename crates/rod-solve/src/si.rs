//! Scaled results in SI units.

use std::sync::Arc;

use nalgebra::{Translation3, Vector6};
use rod_core::{Curve, Pose, Section, Shape, TendonState};
use rod_lanes::V3;

use crate::supports::Supports;
use crate::{ScaledRod, ScaledSection, Sections};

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

pub(crate) fn shape(rod: &Arc<ScaledRod>, origin: V3, knots: Vec<f64>, sections: impl Sections) -> Shape {
    Shape::new(rod.length(), Solved { rod: rod.clone(), origin, knots, sections })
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

struct Solved<S> {
    rod: Arc<ScaledRod>,
    origin: V3,
    knots: Vec<f64>,
    sections: S,
}

impl<S: Sections> Curve for Solved<S> {
    fn section(&self, tau: f64) -> Section {
        let mut found = ScaledSection::default();
        self.sections.each(&[tau], |_, scaled| found = scaled);
        section(&self.rod, self.origin, found)
    }

    fn sections_at(&self, taus: &[f64]) -> Vec<Section> {
        let mut found = vec![section(&self.rod, self.origin, ScaledSection::default()); taus.len()];
        self.sections.each(taus, |index, scaled| found[index] = section(&self.rod, self.origin, scaled));
        found
    }

    fn knots(&self) -> Vec<f64> {
        self.knots.clone()
    }
}
