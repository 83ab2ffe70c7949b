//! One pass of samples along a shape, which every part of an inspection reads.

use std::ops::Range;

use rod_core::{Rig, Section, Shape};

use crate::Peak;

/// The least number of steps along the rod.
const STEPS: f64 = 16.0;
/// The most that a section turns in one step, in radians.
pub(crate) const MAX_TURN: f64 = 0.75;
/// A bound on the work for a shape that is no equilibrium at all.
const MAX_STEPS: f64 = 16_384.0;
/// Strain can jump at a knot, so each piece is sampled just inside its ends.
const INSET: f64 = 1e-10;
/// Enough for a rod of eight pieces that is not coiled.
const USUAL_SAMPLES: usize = 48;

pub(crate) struct Sample {
    pub(crate) tau: f64,
    /// Its weight in Simpson's rule over τ.
    pub(crate) weight: f64,
    pub(crate) section: Section,
}

pub(crate) struct Survey<'a> {
    pub(crate) shape: &'a Shape,
    pub(crate) samples: Vec<Sample>,
    /// The samples of each stretch on which the shape, the rod and its tendons are smooth.
    pieces: Vec<Range<usize>>,
}

impl<'a> Survey<'a> {
    pub(crate) fn new(rig: &Rig, shape: &'a Shape) -> Self {
        let (rod, mut knots) = (rig.rod(), shape.knots());
        let corners = rig.tendons().iter().flat_map(|tendon| tendon.route().map(|(at, _)| at));
        let places = rod.stations().map(|(at, _)| at).chain(rig.rest_curvatures().map(|(at, _)| at)).chain(corners);
        knots.extend(places.map(|at| (at / rod.length()).min(1.0)));
        knots.sort_by(f64::total_cmp);
        knots.dedup_by(|next, last| *next - *last < 4.0 * INSET);
        let pieces = || knots.array_windows().copied();
        let rough = Self::sampled(shape, pieces().map(|ends| (ends, steps(ends, STEPS))));
        let needed = pieces().zip(&rough.pieces).map(|([from, to], piece)| {
            let rates = rough.samples[piece.clone()].iter().map(|sample| sample.section.strain.xyz().norm_squared());
            let density =
                (rates.fold(0.0, f64::max).sqrt() * rod.length() / MAX_TURN).min(MAX_STEPS / (to - from).sqrt());
            ([from, to], steps([from, to], density.max(STEPS)))
        });
        let needed: Vec<_> = needed.collect();
        let enough = needed.iter().zip(&rough.pieces).all(|((_, steps), piece)| *steps < piece.len());
        if enough { rough } else { Self::sampled(shape, needed.into_iter()) }
    }

    /// The peak of a quantity that follows from τ and the section.
    pub(crate) fn peak(&self, f: impl Fn(f64, &Section) -> f64) -> Peak {
        let values: Vec<_> = self.samples.iter().map(|s| Peak::new(s.tau, f(s.tau, &s.section))).collect();
        let pieces = self.pieces.iter().map(|piece| &values[piece.clone()]);
        let peak = Peak::locate(pieces, |&value| value, |tau| f(tau, &self.shape.at(tau)));
        Peak::new((peak.tau * 1e8).round() / 1e8, peak.value)
    }

    /// From the ends of each piece and its number of steps.
    fn sampled(shape: &'a Shape, plan: impl Iterator<Item = ([f64; 2], usize)>) -> Self {
        let (mut taus, mut weights) = (Vec::with_capacity(USUAL_SAMPLES), Vec::with_capacity(USUAL_SAMPLES));
        let pieces = plan.map(|([from, to], steps)| {
            let (start, step) = (taus.len(), (to - from) / steps as f64);
            taus.extend((0..=steps).map(|i| (from + step * i as f64).clamp(from + INSET, to - INSET)));
            let thirds = (0..=steps).map(|i| if i == 0 || i == steps { 1.0 } else { [2.0, 4.0][i % 2] });
            weights.extend(thirds.map(|thirds| thirds * step / 3.0));
            start..taus.len()
        });
        let pieces = pieces.collect();
        let sections = shape.sections_at(&taus);
        let samples = (0..taus.len()).map(|i| Sample { tau: taus[i], weight: weights[i], section: sections[i] });
        Self { shape, samples: samples.collect(), pieces }
    }
}

/// An even number of steps, at least `density` to a unit of τ.
fn steps([from, to]: [f64; 2], density: f64) -> usize {
    2 * (density * (to - from) / 2.0).ceil() as usize
}
