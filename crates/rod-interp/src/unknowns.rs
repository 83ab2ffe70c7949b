//! The order of the unknowns, and of the numbers in the state.
//!
//! Both run from base to tip: the base's strain, each inner joint's pose and strain, the tip's strain, and on SO(3) the
//! force f. A pose is a screw in a step. In the state it is a quaternion, followed on SE(3) by a position.

use std::marker::PhantomData;

use rod_lanes::{Quat, V3};
use rod_solve::{Ends, Layout};

use crate::group::{Group, Screw};
use crate::piece::{Frame, Joints};

#[derive(Clone, Copy)]
pub(crate) struct Unknowns<G> {
    pub(crate) pieces: usize,
    group: PhantomData<G>,
}

impl<G: Group> Unknowns<G> {
    const MULTIPLIERS: usize = if G::SHEARS { 0 } else { 3 };
    /// The numbers that hold a pose.
    const POSE: usize = G::SIZE + 1;

    pub(crate) fn new(pieces: usize) -> Self {
        Self { pieces, group: PhantomData }
    }

    pub(crate) fn coordinates(self) -> usize {
        2 * G::SIZE * self.pieces
    }

    pub(crate) fn layout(self) -> Layout {
        let multipliers = Self::MULTIPLIERS;
        match self.pieces {
            1 => Layout { banded: 0, reach: 0, dense: self.coordinates() + multipliers, multipliers },
            _ => Layout { banded: self.coordinates(), reach: 4 * G::SIZE - 1, dense: multipliers, multipliers },
        }
    }

    /// Where each of a piece's [`Joints::screws`] starts in a step, unless a clamp holds it.
    #[inline(always)]
    pub(crate) fn slots(self, piece: usize) -> [Option<usize>; 4] {
        let start = 2 * G::SIZE * piece;
        let (first, last) = (piece == 0, piece + 1 == self.pieces);
        let end = start + if last { G::SIZE } else { 2 * G::SIZE };
        [(!first).then(|| start - G::SIZE), Some(start), (!last).then_some(start + G::SIZE), Some(end)]
    }

    /// Where f starts in a step, if it is an unknown.
    #[inline(always)]
    pub(crate) fn force_slot(self) -> Option<usize> {
        (!G::SHEARS).then(|| self.coordinates())
    }

    /// Where each three of a piece's equations start in the gradient, and which they are.
    #[inline(always)]
    pub(crate) fn rows(self, piece: usize) -> impl Iterator<Item = (usize, Part)> {
        let (slots, halves) = (self.slots(piece), G::SIZE / 3);
        let screws = (0..4 * halves).map(move |k| (k / halves, k % halves));
        let screws = screws.filter_map(move |(screw, half)| Some((slots[screw]? + 3 * half, Part::Screw(screw, half))));
        screws.chain(self.force_slot().map(|slot| (slot, Part::Force)))
    }

    /// What a step does to a piece, given the step's entry in each row.
    #[inline(always)]
    pub(crate) fn change(self, piece: usize, step: impl Fn(usize) -> f64) -> Joints<G> {
        let vector = |row: usize| V3([step(row), step(row + 1), step(row + 2)]);
        let mut change = Joints { force: self.force_slot().map_or(V3::ZERO, vector), ..Joints::default() };
        for (screw, slot) in change.screws.iter_mut().zip(self.slots(piece)) {
            if let Some(row) = slot {
                *screw = G::screw(vector(row), if G::SHEARS { vector(row + 3) } else { V3::ZERO });
            }
        }
        change
    }

    #[inline(always)]
    pub(crate) fn state_size(self) -> usize {
        self.strain_at(self.pieces) + G::SIZE + Self::MULTIPLIERS
    }

    #[inline(always)]
    fn strain_at(self, joint: usize) -> usize {
        joint * G::SIZE + joint.min(self.pieces - 1) * Self::POSE
    }

    #[inline(always)]
    pub(crate) fn strain(self, state: &[f64], joint: usize) -> Screw<G> {
        G::read(&state[self.strain_at(joint)..])
    }

    #[inline(always)]
    pub(crate) fn set_strain(self, state: &mut [f64], joint: usize, strain: Screw<G>) {
        let parts = G::parts(strain).map(|part| part.0);
        state[self.strain_at(joint)..][..G::SIZE].copy_from_slice(&parts.as_flattened()[..G::SIZE]);
    }

    #[inline(always)]
    pub(crate) fn frame(self, state: &[f64], joint: usize, ends: &Ends) -> Frame {
        match joint {
            0 => Frame { rotation: ends.base, position: V3::ZERO },
            _ if joint == self.pieces => Frame { rotation: ends.tip, position: ends.chord },
            _ => self.inner_frame(state, joint),
        }
    }

    pub(crate) fn inner_frame(self, state: &[f64], joint: usize) -> Frame {
        let pose = &state[self.strain_at(joint) - Self::POSE..];
        let position = if G::SHEARS { V3::from_slice(&pose[4..]) } else { V3::ZERO };
        Frame { rotation: Quat::from_slice(pose).normalised(), position }
    }

    pub(crate) fn set_inner_frame(self, state: &mut [f64], joint: usize, frame: Frame) {
        let (rotation, position) = state[self.strain_at(joint) - Self::POSE..][..Self::POSE].split_at_mut(4);
        rotation.copy_from_slice(&frame.rotation.wxyz());
        position.copy_from_slice(&frame.position.0[..G::SIZE - 3]);
    }

    /// f. On SE(3) there is no constraint for it to hold, and it is zero.
    #[inline(always)]
    pub(crate) fn force(self, state: &[f64]) -> V3 {
        if G::SHEARS { V3::ZERO } else { V3::from_slice(&state[self.state_size() - 3..]) }
    }

    #[inline(always)]
    pub(crate) fn set_force(self, state: &mut [f64], force: V3) {
        let end = self.state_size();
        state[end - Self::MULTIPLIERS..end].copy_from_slice(&force.0[..Self::MULTIPLIERS]);
    }
}

/// Three of the derivatives in [`Joints`].
#[derive(Clone, Copy)]
pub(crate) enum Part {
    /// Which screw, and its moment (0) or its force (1).
    Screw(usize, usize),
    Force,
}

impl Part {
    #[inline(always)]
    pub(crate) fn of<G: Group>(self, derivatives: &Joints<G>) -> V3 {
        match self {
            Self::Screw(screw, half) => G::moment_and_force(derivatives.screws[screw])[half],
            Self::Force => derivatives.force,
        }
    }
}

/// Adds a vector to three numbers of a slice.
#[inline(always)]
pub(crate) fn add_at(values: &mut [f64], start: usize, vector: V3) {
    for (value, term) in values[start..start + 3].iter_mut().zip(vector.0) {
        *value += term;
    }
}

/// The greatest magnitude. Unlike `f64::max`, it lets no NaN slip through: that counts as infinite.
#[inline(always)]
pub(crate) fn largest(values: &[f64]) -> f64 {
    // Magnitudes are ordered as their bits are, with NaN above infinity.
    let bits = values.iter().fold(0, |most, value| value.abs().to_bits().max(most));
    f64::from_bits(bits.min(f64::INFINITY.to_bits()))
}
