//! One place where the rod presses on something, or may come to.
//!
//! With d the vector to the rod from what it touches, the gap is g = φ(d), least over the places τ and, on another
//! strand, σ. A touch that presses with the force λ adds −λ g to the Lagrangian. It is elastic, so that λ = −k g.
//!
//! The gap feels a step through five numbers: δd, and how far each side tilts toward the normal.

use nalgebra::{Matrix3, Matrix5, Matrix5x3, Vector3, Vector5};
use rod_core::Touched;
use rod_lanes::{M3, V3};

use super::obstacle::Distance;
use super::thresholds::{FLANK, RIDGE, SLANT};
use super::track::{Place, Track};
use crate::aligning;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Touch {
    pub with: Touched,
    /// τ, and σ for the rod with itself, and whether each is free to slide to where the gap is least.
    pub places: [Place; 2],
    pub(super) slides: [bool; 2],
    /// φ, whose value is the gap.
    pub(super) distance: Distance,
    /// The jump of the normal, on a ridge.
    pub(super) ridge: V3,
    /// The curvature of the arch that the gap is raised by, as a positive number.
    pub(super) arch: f64,
    /// Whether it is an end that is heading past the obstacle, and so is not to be taken up.
    pub(super) misses: bool,
    pub(super) presses: bool,
    /// λ.
    pub force: f64,
}

/// How a touch feels the turn or the motion of one knot.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lever {
    /// Twice the knot for its turn, and one more for its motion.
    pub part: usize,
    /// The derivative of d, and those of the two sides' tilts.
    pub shift: M3,
    pub tilts: [V3; 2],
}

impl Lever {
    /// The derivatives of the five numbers by the three unknowns.
    #[inline(always)]
    pub(super) fn derivative(&self) -> Matrix5x3<f64> {
        let (M3(shift), [own, other]) = (self.shift, self.tilts);
        [0, 1, 2].map(|k| [shift[k][0], shift[k][1], shift[k][2], own[k], other[k]]).into()
    }
}

impl Touch {
    /// The places that are on the rod, each with the sign of its part in d.
    pub(crate) fn sides(&self) -> impl Iterator<Item = (Place, f64)> + Clone + use<> {
        self.places.into_iter().zip([1.0, -1.0]).take(1 + usize::from(self.with == Touched::Itself))
    }

    /// The force on the rod at the first place.
    pub(crate) fn push(&self) -> V3 {
        self.distance.normal * self.force
    }

    /// What touches are ordered by.
    pub(super) fn key(&self) -> (Touched, f64) {
        (self.with, self.places[0].tau)
    }

    /// Gives its force to the nearest of some later touches, which must be in order.
    pub(super) fn hand_on(&self, later: &mut [Self]) {
        let ([reach, other_reach], tau) = (self.places.map(|place| 2.0 * place.length), self.key().1);
        let first = later.partition_point(|touch| touch.key() < (self.with, tau - reach));
        let near = later[first..].iter_mut().take_while(|touch| touch.key() <= (self.with, tau + reach));
        let apart = |touch: &Self, side: usize| (touch.places[side].tau - self.places[side].tau).abs();
        // A touch that slid has left its knot behind, where the gap has opened. A force on that knot would also make the
        // matrix concave, as it lacks the stiffness that sliding gives.
        let stops = |touch: &Self| if self.slides[0] && !touch.slides[0] { self.places[0].length } else { 0.0 };
        let unlike = |touch: &Self| apart(touch, 0) + touch.distance.value.max(0.0).sqrt() + stops(touch);
        let nearest =
            near.filter(|touch| apart(touch, 1) <= 2.0 * other_reach).min_by(|a, b| unlike(a).total_cmp(&unlike(b)));
        if let Some(touch) = nearest {
            (touch.presses, touch.force) = (true, touch.force + self.force.max(0.0));
        }
    }

    /// How far its normal is from that of a later track, in radians. An end may be pushed from any side.
    pub(super) fn slant(&self, track: &Track) -> f64 {
        let inner = self.sides().filter(|(place, _)| 0.0 < place.tau && place.tau < 1.0);
        inner.map(|(place, _)| self.distance.normal.dot(track.at(track.place(place.tau))[1]).abs()).fold(0.0, f64::max)
    }

    /// Whether it is a fixed place on the flank of a sharp touch that slides. Both would press as it passed there, and its
    /// slanting force could hold the rod as friction does.
    pub(super) fn would_catch(&self, sharp: &Self, track: &Track) -> bool {
        let near = |side: usize, share: f64| {
            (self.places[side].tau - sharp.places[side].tau).abs() < share * self.places[side].length
        };
        (self.slides[0], sharp.slides[0], self.with) == (false, true, sharp.with)
            && (near(0, FLANK) && near(1, 1.0) && 0.0 < self.key().1 && self.key().1 < 1.0)
            && self.distance.normal.dot(track.at(self.places[0])[1]).abs() > SLANT
    }

    /// Gives each lever that it has, from base to tip. One that stays on a knot has only that knot's motion.
    pub(super) fn levers(&self, track: &Track, mut each: impl FnMut(Lever)) {
        for (side, (place, sign)) in self.sides().enumerate() {
            let ([position, slope], vectors) = (place.weights(), track.ends(place.interval));
            for k in (0..4).filter(|&k| position[k] != 0.0 || (self.slides[side] && slope[k] != 0.0)) {
                let moves = if k % 2 == 0 { M3::hat(vectors[k] * -sign) } else { M3::scalar(sign) };
                let mut tilts = [V3::ZERO; 2];
                tilts[side] = moves.tr_mul(self.distance.normal) * slope[k];
                each(Lever { part: 2 * place.interval + k, shift: moves.scale(position[k]), tilts });
            }
        }
    }

    /// Gives, for each knot whose tangent it feels, the second derivative of −λ g by the turning of that tangent alone.
    pub(super) fn turning(&self, track: &Track, mut each: impl FnMut(usize, M3)) {
        for (place, sign) in self.sides() {
            for end in 0..2 {
                let (knot, weight) = (place.interval + end, self.force * sign * place.weights()[0][2 * end]);
                if weight != 0.0 {
                    each(knot, aligning(track.nodes[knot][0], self.distance.normal).scale(weight));
                }
            }
        }
    }

    /// The rest of that second derivative, by the five numbers.
    pub(super) fn stiffness(&self, track: &Track) -> Matrix5<f64> {
        let curved = Matrix3::from(self.distance.hessian() + M3::outer(self.ridge, self.ridge).scale(RIDGE.recip()));
        let mut gap = Matrix5::zeros();
        gap.fixed_view_mut::<3, 3>(0, 0).copy_from(&curved);
        // For each place: the derivatives of the gap's slope, and its curvature.
        let (mut slopes, mut tangents, mut pivots) = ([Vector5::zeros(); 2], [Vector3::zeros(); 2], [-self.arch, 0.0]);
        for (side, (place, sign)) in self.sides().enumerate().filter(|(side, _)| self.slides[*side]) {
            tangents[side] = (track.at(place)[1] * sign).into();
            slopes[side].fixed_rows_mut::<3>(0).copy_from(&(curved * tangents[side]));
            slopes[side][3 + side] = 1.0;
            pivots[side] +=
                tangents[side].dot(&(curved * tangents[side])) + sign * self.distance.normal.dot(track.bend(place));
        }
        // A place that slides takes the gap down by the square of its slope: first σ, and then τ with σ following.
        if pivots[1] > 0.0 {
            let following = tangents[0].dot(&(curved * tangents[1])) / pivots[1];
            gap -= slopes[1] * (slopes[1].transpose() / pivots[1]);
            (slopes[0], pivots[0]) = (slopes[0] - slopes[1] * following, pivots[0] - following * following * pivots[1]);
        }
        // Where a least gap is about to vanish its curvature does too, and the place would slide without bound.
        gap -= slopes[0] * (slopes[0].transpose() / pivots[0].max(self.arch / 32.0));
        gap * -self.force
    }
}
