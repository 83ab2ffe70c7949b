//! Where the rod is cut.
//!
//! A *segment* has polynomials of its own, so that the strain can jump where the rod's own does, as at an anchor.
//! A *span* is a part of a segment on which the rest curvature is linear. It adds no unknowns.

use rod_core::InputError;
use rod_lanes::{Real, V3};
use rod_numeric::interval;
use rod_solve::ScaledRod;

use crate::thresholds::MAX_COEFFICIENTS;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Segment {
    pub(crate) from: f64,
    pub(crate) to: f64,
    /// dx/dτ.
    scale: f64,
}

impl Segment {
    pub(crate) fn width(&self) -> f64 {
        self.to - self.from
    }

    /// The rod's breaks on this segment, with its two ends.
    pub(crate) fn breaks<'a>(&self, rod: &'a ScaledRod) -> &'a [f64] {
        let breaks = rod.breaks();
        &breaks[interval(breaks, self.from)..=interval(breaks, self.to.next_down()) + 1]
    }

    /// The polynomials' argument x, which runs from −1 to 1 along the segment.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn x<T: Real>(&self, tau: T) -> T {
        (tau - self.from) * self.scale - 1.0
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub(crate) from: f64,
    pub(crate) to: f64,
    /// The index of its segment.
    pub(crate) segment: usize,
    /// κ̄, as the coefficients of 1 and x, with which every basis starts.
    pub(crate) rest: [V3; 2],
}

/// The segments for so many coefficients on each. If that would be too many, the rod is cut at the anchors alone.
pub(crate) fn segments(rod: &ScaledRod, coefficients: usize) -> Result<Vec<Segment>, InputError> {
    let in_order = |mut cuts: Vec<f64>| {
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        cuts
    };
    let total = |cuts: &[f64]| (cuts.len() + 1) * coefficients;
    let mut cuts = in_order(rod.driven_jumps().chain(rod.other_jumps()).collect());
    if total(&cuts) > MAX_COEFFICIENTS {
        let nearest = |anchor: f64| rod.driven_jumps().min_by(|a, b| (a - anchor).abs().total_cmp(&(b - anchor).abs()));
        let anchors = rod.routes().iter().map(|route| route.anchor()).filter(|&anchor| anchor < 1.0);
        cuts = in_order(anchors.filter_map(nearest).collect());
    }
    if total(&cuts) > MAX_COEFFICIENTS {
        return Err(refusal(format!(
            "must number at most {MAX_COEFFICIENTS} in all, not {}: the tendons' anchors cut the rod into {} segments, \
             with {coefficients} on each",
            total(&cuts),
            cuts.len() + 1
        )));
    }
    let ends = [&[0.0], &cuts[..], &[1.0]].concat();
    Ok(ends.array_windows().map(|&[from, to]| Segment { from, to, scale: 2.0 / (to - from) }).collect())
}

/// The spans. A rod with one segment and one rest curvature has one.
pub(crate) fn spans(rod: &ScaledRod, segments: &[Segment]) -> Vec<Span> {
    let (mut spans, mut segment) = (Vec::<Span>::new(), 0);
    for &[from, to] in rod.breaks().array_windows() {
        segment += usize::from(from >= segments[segment].to);
        let [start, end] = [from, to].map(|tau| rod.at(tau, from).rest_curvature);
        let slope = (end - start) * ((to - from) * segments[segment].scale).recip();
        let rest = [start - slope * segments[segment].x(from), slope];
        match spans.last_mut() {
            Some(last) if (last.segment, last.rest) == (segment, rest) => last.to = to,
            _ => spans.push(Span { from, to, segment, rest }),
        }
    }
    spans
}

/// An error in the numbers of coefficients.
pub(crate) fn refusal(cause: String) -> InputError {
    InputError::new("the coefficients of gvs", cause)
}
