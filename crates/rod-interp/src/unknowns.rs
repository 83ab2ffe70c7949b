//! The order of the unknowns, and of the numbers in the state.
//!
//! A step runs from base to tip, with each joint's pose between the strains that belong to it: one, or two at a jump.
//! Then come the force f and any unknown tensions. A pose is a screw there. The base has one only if it is open, and
//! then only turns, and the tip only if it is open. On SE(3) there is an f only with an open tip, to hold it.
//!
//! The state has the strains, the inner joints' poses, on SE(3) the position of an open tip, and f. A pose is a
//! quaternion there, followed on SE(3) by a position. The ends' orientations are the engine's.

use std::marker::PhantomData;

use rod_lanes::{Quat, V3};
use rod_solve::{Boundary, Ends, Layout, ScaledRod};

use crate::division::Division;
use crate::frame::Frame;
use crate::group::{Group, Screw};
use crate::piece::Joints;

/// The most unknowns that a piece has, without tensions: four screws on SE(3).
pub(crate) const MOST_UNKNOWNS: usize = 24;

pub(crate) struct Unknowns<G> {
    /// Where each piece's [`Joints::screws`] start in a step, unless a clamp holds them.
    slots: Vec<[Option<usize>; 4]>,
    /// Where each piece's first strain starts in the state. Its second comes right after.
    strains_at: Vec<usize>,
    /// Where the poses start in the state, and where they end.
    poses_at: [usize; 2],
    pub(crate) coordinates: usize,
    /// Where f starts in a step, if it is an unknown.
    pub(crate) force_slot: Option<usize>,
    /// Where the tensions start in a step, and how many are unknowns.
    pub(crate) tension_slot: usize,
    pub(crate) pulled: usize,
    group: PhantomData<G>,
}

impl<G: Group> Unknowns<G> {
    /// The numbers that hold a pose.
    const POSE: usize = G::SIZE + 1;

    pub(crate) fn new(rod: &ScaledRod, division: &Division) -> Self {
        let ([open_base, open_tip], pieces) = (rod.open_ends(), division.pieces());
        let mut coordinates = 0;
        let mut take = |count: usize| {
            coordinates += count;
            coordinates - count
        };
        let (mut pose, mut shared_strain) = (open_base.then(|| take(3)), None);
        let (mut slots, mut strains_at, mut strain_at) = (Vec::new(), Vec::new(), 0);
        for piece in 0..pieces {
            let start = shared_strain.unwrap_or_else(|| take(G::SIZE));
            let own_end = division.ends_segment(piece).then(|| take(G::SIZE));
            let next_pose = (piece + 1 < pieces || open_tip).then(|| take(G::SIZE));
            shared_strain = own_end.is_none().then(|| take(G::SIZE));
            slots.push([pose, Some(start), next_pose, own_end.or(shared_strain)]);
            strains_at.push(strain_at);
            strain_at += if own_end.is_some() { 2 * G::SIZE } else { G::SIZE };
            pose = next_pose;
        }
        let poses = (pieces - 1) * Self::POSE + if G::SHEARS && open_tip { 3 } else { 0 };
        let force_slot = (!G::SHEARS || open_tip).then_some(coordinates);
        let tension_slot = force_slot.map_or(coordinates, |slot| slot + 3);
        let (poses_at, pulled) = ([strain_at, strain_at + poses], rod.pulled());
        Self { slots, strains_at, poses_at, coordinates, force_slot, tension_slot, pulled, group: PhantomData }
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn pieces(&self) -> usize {
        self.slots.len()
    }

    pub(crate) fn layout(&self) -> Layout {
        let multipliers = self.tension_slot + self.pulled - self.coordinates;
        match self.pieces() {
            1 => Layout { banded: 0, reach: 0, dense: self.coordinates + multipliers, multipliers },
            _ => Layout { banded: self.coordinates, reach: 4 * G::SIZE - 1, dense: multipliers, multipliers },
        }
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn boundary(&self) -> Boundary {
        let turns = [self.slots[0][0], self.slots[self.pieces() - 1][2]];
        Boundary { turns, in_world: false, force: self.force_slot }
    }

    /// Where the angular (0) or the linear (1) half of one of a piece's [`Joints::screws`] starts in a step, if it does.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn slot(&self, piece: usize, screw: usize, half: usize) -> Option<usize> {
        let moves = half == 0 || G::SHEARS && (piece, screw) != (0, 0);
        self.slots[piece][screw].filter(|_| moves).map(|slot| slot + 3 * half)
    }

    /// Each three of a piece's coordinates: where they start in a step, which screw they are of, and which half.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn triples(&self, piece: usize) -> impl Iterator<Item = (usize, usize, usize)> {
        let halves = G::SIZE / 3;
        let all = (0..4 * halves).map(move |k| (k / halves, k % halves));
        all.filter_map(move |(screw, half)| Some((self.slot(piece, screw, half)?, screw, half)))
    }

    /// Where each three of a piece's equations start in the gradient, and which they are.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn rows(&self, piece: usize) -> impl Iterator<Item = (usize, Part)> {
        let screws = self.triples(piece).map(|(slot, screw, half)| (slot, Part::Screw(screw, half)));
        screws.chain(self.force_slot.map(|slot| (slot, Part::Force)))
    }

    /// A unit change of each of a piece's coordinates, in the order of its [triples](Self::triples), and their number.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn unit_changes(&self, piece: usize) -> ([Joints<G>; MOST_UNKNOWNS], usize) {
        let (mut changes, mut count) = ([Joints::default(); MOST_UNKNOWNS], 0);
        for (_, screw, half) in self.triples(piece) {
            for axis in 0..3 {
                changes[count + axis].screws[screw] = G::unit(3 * half + axis);
            }
            count += 3;
        }
        (changes, count)
    }

    /// What a step does to a piece, given the step's entry in each row.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn change(&self, piece: usize, step: impl Fn(usize) -> f64) -> Joints<G> {
        let vector = |slot: Option<usize>| slot.map_or(V3::ZERO, |row| V3([step(row), step(row + 1), step(row + 2)]));
        let mut change = Joints { force: vector(self.force_slot), ..Joints::default() };
        for screw in 0..4 {
            change.screws[screw] = G::screw(vector(self.slot(piece, screw, 0)), vector(self.slot(piece, screw, 1)));
        }
        change
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn state_size(&self) -> usize {
        self.poses_at[1] + self.tension_slot - self.coordinates
    }

    /// The strain at a piece's start (0) or its end (1). At the end of a segment it is the coefficient b.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn strain(&self, state: &[f64], piece: usize, end: usize) -> Screw<G> {
        G::read(&state[self.strains_at[piece] + end * G::SIZE..])
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn set_strain(&self, state: &mut [f64], piece: usize, end: usize, strain: Screw<G>) {
        let parts = G::parts(strain).map(|part| part.0);
        state[self.strains_at[piece] + end * G::SIZE..][..G::SIZE].copy_from_slice(&parts.as_flattened()[..G::SIZE]);
    }

    /// The frame at a piece's end.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn frame(&self, state: &[f64], piece: usize, ends: &Ends) -> Frame {
        let pose = &state[self.poses_at[0] + piece * Self::POSE..self.poses_at[1]];
        if piece + 1 == self.pieces() {
            return Frame { rotation: ends.tip, position: pose.first_chunk().map_or(ends.chord, |&at| V3(at)) };
        }
        let position = if G::SHEARS { V3::from_slice(&pose[4..]) } else { V3::ZERO };
        Frame { rotation: Quat::from_slice(pose).normalised(), position }
    }

    /// Sets as much of that frame as the state holds.
    pub(crate) fn set_frame(&self, state: &mut [f64], piece: usize, frame: Frame) {
        let mut pose = &mut state[self.poses_at[0] + piece * Self::POSE..self.poses_at[1]];
        if piece + 1 < self.pieces() {
            pose[..4].copy_from_slice(&frame.rotation.wxyz());
            pose = &mut pose[4..Self::POSE];
        }
        pose.iter_mut().zip(frame.position.0).for_each(|(held, value)| *held = value);
    }

    /// The three numbers of f, or none if it is no unknown.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn force_mut<'a>(&self, state: &'a mut [f64]) -> &'a mut [f64] {
        &mut state[self.poses_at[1]..self.state_size()]
    }

    /// f, which is zero if it is no unknown.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn force(&self, state: &[f64]) -> V3 {
        self.force_slot.map_or(V3::ZERO, |_| V3::from_slice(&state[self.poses_at[1]..]))
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn set_force(&self, state: &mut [f64], force: V3) {
        if let Some(held) = self.force_mut(state).first_chunk_mut() {
            *held = force.0;
        }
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
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn of<G: Group>(self, derivatives: &Joints<G>) -> V3 {
        match self {
            Self::Screw(screw, half) => G::moment_and_force(derivatives.screws[screw])[half],
            Self::Force => derivatives.force,
        }
    }
}

/// Adds a vector to three numbers of a slice.
#[cfg_attr(not(unoptimised), inline(always))]
pub(crate) fn add_at(values: &mut [f64], start: usize, vector: V3) {
    for (value, term) in values[start..start + 3].iter_mut().zip(vector.0) {
        *value += term;
    }
}

/// The greatest magnitude. Unlike `f64::max`, it lets no NaN slip through: that counts as infinite.
#[cfg_attr(not(unoptimised), inline(always))]
pub(crate) fn largest(values: &[f64]) -> f64 {
    // Magnitudes are ordered as their bits are, with NaN above infinity.
    let bits = values.iter().fold(0, |most, value| value.abs().to_bits().max(most));
    f64::from_bits(bits.min(f64::INFINITY.to_bits()))
}
