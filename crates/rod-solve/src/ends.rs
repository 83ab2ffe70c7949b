use rod_core::Clamps;
use rod_lanes::{Quat, V3};

use crate::sketch::{exp, log};

/// The clamps of a [`ScaledRod`](crate::ScaledRod). The origin is at the base and the axes are the world's.
///
/// The quaternions' signs count: a shape's quaternion runs continuously from `base` to `tip`, not to `-tip`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ends {
    /// The orientation at τ = 0.
    pub base: Quat,
    /// The orientation at τ = 1, twist included.
    pub tip: Quat,
    /// The position of the tip.
    pub chord: V3,
}

impl Ends {
    /// How much longer the rod is than the distance between its clamps.
    pub(crate) fn slack(&self) -> f64 {
        1.0 - self.chord.norm()
    }
}

/// A point on a path: the [`Ends`] with the twist kept apart, because it moves by a rule of its own.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Grip {
    /// The base's position, in metres.
    pub origin: V3,
    pub untwisted: Ends,
    pub twist: f64,
}

impl Grip {
    pub(crate) fn new(clamps: &Clamps, length: f64) -> Self {
        let (base, tip) = (clamps.base(), clamps.tip());
        let chord = V3::from((tip.translation.vector - base.translation.vector) / length);
        let untwisted = Ends { base: base.rotation.into(), tip: tip.rotation.into(), chord };
        Self { origin: base.translation.vector.into(), untwisted, twist: clamps.twist() }
    }

    pub(crate) fn ends(&self) -> Ends {
        if self.twist == 0.0 {
            return self.untwisted;
        }
        Ends { tip: self.untwisted.tip * exp(V3::AXES[0] * self.twist), ..self.untwisted }
    }

    /// The same poses, with the quaternions' signs that the shorter way from `from` arrives at.
    pub(crate) fn reached_from(mut self, from: &Self) -> Self {
        self.untwisted.base = nearer_sign(self.untwisted.base, from.untwisted.base);
        self.untwisted.tip = nearer_sign(self.untwisted.tip, from.untwisted.tip);
        self
    }

    /// The same poses, with the tip's sign that a shape between `ends` has.
    pub(crate) fn signed_like(mut self, ends: &Ends) -> Self {
        if self.ends().tip.dot(ends.tip) < 0.0 {
            self.untwisted.tip = -self.untwisted.tip;
        }
        self
    }

    /// The length of a move, in about radians of bending.
    pub(crate) fn distance(&self, to: &Self) -> f64 {
        let angle = |a: Quat, b: Quat| 2.0 * ((a.w - b.w).powi(2) + (a.v - b.v).dot(a.v - b.v)).sqrt();
        let (a, b) = (&self.untwisted, &to.untwisted);
        let turning = angle(a.base, b.base).max(angle(a.tip, b.tip) + (self.twist - to.twist).abs());
        turning.max(3.0 * (a.chord - b.chord).norm())
    }

    pub(crate) fn toward(&self, to: &Self, share: f64) -> Self {
        if share >= 1.0 {
            return *to;
        }
        let turn = |a: Quat, b: Quat| a * exp(log(a.conjugate() * b) * share);
        let slide = |a: V3, b: V3| a + (b - a) * share;
        let (a, b) = (&self.untwisted, &to.untwisted);
        Self {
            origin: slide(self.origin, to.origin),
            untwisted: Ends { base: turn(a.base, b.base), tip: turn(a.tip, b.tip), chord: slide(a.chord, b.chord) },
            twist: self.twist + (to.twist - self.twist) * share,
        }
    }
}

/// `q` or `-q`, whichever is nearer to `other`.
pub(crate) fn nearer_sign(q: Quat, other: Quat) -> Quat {
    if q.dot(other) < 0.0 { -q } else { q }
}

/// Of the twists that take one frame to another with the same tangent, the one nearest to `twist`. With a `period` of
/// two turns it arrives at the sign that `to` has, and with one turn at either.
pub(crate) fn twist_near(from: Quat, to: Quat, twist: f64, period: f64) -> f64 {
    let relative = from.conjugate() * to;
    let closing = 2.0 * relative.v[0].atan2(relative.w);
    closing + period * ((twist - closing) / period).round()
}
