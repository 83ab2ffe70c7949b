//! Guesses the next state on a path by extrapolating the last ones.
//!
//! The same extrapolation, applied to the waypoints, shows how smooth the path is. So the order rises on an evenly
//! sampled smooth path, and falls to a secant or to none at a corner, on noisy poses, or where the shape changes fast.

use rod_lanes::{LANES, Lanes, Level, Pack, Real, Simd, SimdBase, dispatch};

use crate::Ends;
use crate::supports::Supports;
use crate::thresholds::RESERVED_INTERVALS;
use crate::thresholds::path::{CONVERGING, FORESEEN, NO_MISS, SECANT_RANGE};

/// How many states are remembered.
const DEPTH: usize = 11;
/// The packs that a [`Signature`] takes.
const HEAD: usize = 2;

/// Numbers that are as smooth along a path as its waypoints.
pub(crate) type Signature = [Pack; HEAD];

/// Folds a waypoint into a signature, with each load counted by about the angle that it bends the rod.
pub(crate) fn signature(Supports { poses: Ends { base, tip, chord }, at, rod, .. }: &Supports) -> Signature {
    let (loads, force) = (&at.loads, at.loads.fixed[1] * 0.1);
    let rest = (loads.fixed[0] + loads.follower[0] * 0.7 + loads.follower[1] * 0.1) * 0.3 + loads.field * 10.0;
    // With contact the state holds positions in the world. A move of the base alone must not cancel in the sum.
    let chord = if rod.rig().has_contact() { *chord + at.poses.origin * (0.4 / rod.length()) } else { *chord };
    let mut second =
        Pack([chord[0], chord[1], chord[2] + rest[0], force[0], force[1], force[2], loads.factor + rest[1], rest[2]]);
    for (i, (value, route)) in at.drive.iter().zip(rod.routes()).enumerate() {
        second[i % LANES] += if rod.pulled() > 0 { value / route.lever() } else { value * route.lever() };
    }
    [Pack([base.w, base.v[0], base.v[1], base.v[2], tip.w, tip.v[0], tip.v[1], tip.v[2]]), second]
}

#[derive(Clone, Debug)]
pub(crate) struct Predictor {
    /// For each pack of the signature and then of the state, its backward differences of every order.
    differences: Vec<[Pack; DEPTH]>,
    /// The squared length of the state's difference of each order.
    squares: [f64; DEPTH],
    known: usize,
    level: Level,
}

impl Predictor {
    pub(crate) fn new(level: Level) -> Self {
        Self { differences: Vec::with_capacity(RESERVED_INTERVALS), squares: [0.0; DEPTH], known: 0, level }
    }

    pub(crate) fn forget(&mut self) {
        self.known = 0;
    }

    pub(crate) fn keep_at_most(&mut self, states: usize) {
        self.known = self.known.min(states);
    }

    pub(crate) fn record(&mut self, head: &Signature, state: &[f64]) {
        self.differences.resize(HEAD + state.len().div_ceil(LANES), Default::default());
        self.known = (self.known + 1).min(DEPTH);
        dispatch!(self.level, simd => self.push(simd, head, state));
    }

    /// Writes the state that the next waypoint should have, if the path so far foresees that waypoint.
    pub(crate) fn predict(&self, head: &Signature, state: &mut [f64]) -> bool {
        self.known > 1 && dispatch!(self.level, simd => self.extrapolate(simd, head, state))
    }

    #[inline(always)]
    fn push<S: Simd>(&mut self, simd: S, head: &Signature, state: &[f64]) {
        let mut squares = [Lanes::splat(simd, 0.0); DEPTH];
        for (i, differences) in self.differences.iter_mut().enumerate() {
            let mut new = if i < HEAD { head[i] } else { Pack::padded(&state[(i - HEAD) * LANES..]) }.load(simd);
            for order in 0..DEPTH {
                let old = differences[order].load(simd);
                differences[order] = Pack::of(new);
                if i >= HEAD {
                    squares[order] = new.fma(new, squares[order]);
                }
                new -= old;
            }
        }
        for order in 0..DEPTH {
            self.squares[order] = squares[order].reduce_sum();
        }
    }

    #[inline(always)]
    fn extrapolate<S: Simd>(&self, simd: S, head: &Signature, state: &mut [f64]) -> bool {
        let (first, second) = (&self.differences[0], &self.differences[1]);
        let mut miss = [head[0].load(simd) - first[0].load(simd), head[1].load(simd) - second[0].load(simd)];
        let last_move = [first[1].load(simd), second[1].load(simd)];
        let (along, length) = (dot(miss, last_move), dot(last_move, last_move));
        let secant = if length > 0.0 { (along / length).clamp(SECANT_RANGE[0], SECANT_RANGE[1]) } else { 0.0 };
        let whole = dot(miss, miss);
        let (mut orders, mut least) = (1, whole - secant * (2.0 * along - secant * length));
        for order in 1..self.known {
            miss = [miss[0] - first[order].load(simd), miss[1] - second[order].load(simd)];
            if order > 1 {
                let square = dot(miss, miss);
                if square > least.max(NO_MISS) || self.squares[order] > CONVERGING * self.squares[order - 1] {
                    break;
                }
                (orders, least) = (order, square);
            }
        }
        if least >= FORESEEN * whole {
            return false;
        }
        for (values, differences) in state.chunks_mut(LANES).zip(&self.differences[HEAD..]) {
            let mut change = differences[1].load(simd) * if orders == 1 { secant } else { 1.0 };
            for difference in &differences[2..orders + 1] {
                change += difference.load(simd);
            }
            let next = Pack::of(differences[0].load(simd) + change);
            values.iter_mut().zip(next.0).for_each(|(value, next)| *value = next);
        }
        true
    }
}

#[inline(always)]
fn dot<S: Simd>(a: [Lanes<S>; 2], b: [Lanes<S>; 2]) -> f64 {
    a[0].fma(b[0], a[1] * b[1]).reduce_sum()
}
