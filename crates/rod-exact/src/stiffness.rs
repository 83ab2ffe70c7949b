//! How each interval answers to turns of its two ends and to a change of the force.

use rod_lanes::{Lanes, M3, Pack, Simd, SimdBase, V3};

use crate::coefficients::Coefficients;
use crate::series::{INTEGRAL, Series, Setting};
use crate::variation::{Linearised, Variation};

/// Added to an interval's compliance, which is singular if the rod is straight and torsion-free.
const LEAST_COMPLIANCE: f64 = 1e-12;

/// The derivatives of one vector by the turn at the start, the turn at the end, and the change of force.
pub(crate) type Row = [M3<Pack>; 3];

/// For eight intervals.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stiffness {
    pub start_moment: Row,
    pub end_moment: Row,
    /// Of the vector from the start to the end.
    pub span: Row,
    pub middle_turn: Row,
    pub middle_moment: Row,
}

/// The change of a row's vector.
#[inline(always)]
pub(crate) fn apply<S: Simd>(simd: S, row: &Row, [start, end, force]: [V3<Lanes<S>>; 3]) -> V3<Lanes<S>> {
    row[0].load(simd).mul_add(start, row[1].load(simd).mul_add(end, row[2].load(simd) * force))
}

impl Stiffness {
    /// From the linearised equations, to the given number of terms.
    #[inline(always)]
    pub(crate) fn update<S: Simd>(
        &mut self,
        simd: S,
        rod: &Coefficients,
        series: &Series,
        setting: &Setting,
        terms: usize,
    ) {
        let (zero, half) = (Lanes::splat(simd, 0.0), rod.half.load(simd));
        let nothing = V3([zero; 3]);
        let equations = Linearised::new(simd, rod, series, setting, terms);
        let mut variation = Variation::new(simd);
        // The even and the odd parts at σ = 1, each by the turn and the moment in the middle and by the force.
        let (mut turn, mut moment) = ([[M3::scalar(zero); 3]; 2], [[M3::scalar(zero); 3]; 2]);
        let mut span = [M3::scalar(zero); 3];
        for by in 0..3 {
            for axis in 0..3 {
                let mut start = [nothing; 3];
                start[by][axis] = Lanes::splat(simd, 1.0);
                equations.solve(start, &mut variation);
                for parity in 0..2 {
                    let mut sums = [nothing; 2];
                    for k in (parity..terms).step_by(2) {
                        sums = [sums[0] + variation.turn[k], sums[1] + variation.moment[k]];
                    }
                    [turn[parity][by][axis], moment[parity][by][axis]] = sums;
                }
                let mut sum = nothing;
                for k in (0..terms - 1).step_by(2) {
                    sum += variation.velocity[k].scale(2.0 * INTEGRAL[k]);
                }
                span[by][axis] = sum * half;
            }
        }

        // The even part of the turn is the mean of the ends' turns, and the odd part is half their difference.
        let [even, odd] = turn;
        let inverse = even[0].inverse();
        let coupling = odd[0] * inverse;
        let stiffness = (odd[1] - coupling * even[1]).plus_diagonal(half * LEAST_COMPLIANCE).inverse();
        let (direct, coupled) = (stiffness.scale(0.5), (stiffness * coupling).scale(0.5));
        let middle_moment = [-direct - coupled, direct - coupled, stiffness * (coupling * even[2] - odd[2])];
        for by in 0..3 {
            let given = if by < 2 { M3::scalar(Lanes::splat(simd, 0.5)) } else { -even[2] };
            let middle = [inverse * (given - even[1] * middle_moment[by]), middle_moment[by]];
            let (mean, difference) = (chain(&moment[0], middle, by), chain(&moment[1], middle, by));
            self.start_moment[by] = (mean - difference).pack();
            self.end_moment[by] = (mean + difference).pack();
            self.span[by] = chain(&span, middle, by).pack();
            (self.middle_turn[by], self.middle_moment[by]) = (middle[0].pack(), middle[1].pack());
        }
    }
}

/// The chain rule: from derivatives by the middle's turn, its moment and the force, to the one by entry `by` of a [`Row`].
#[inline(always)]
fn chain<S: Simd>(by_middle: &[M3<Lanes<S>>; 3], middle: [M3<Lanes<S>>; 2], by: usize) -> M3<Lanes<S>> {
    let through = by_middle[0] * middle[0] + by_middle[1] * middle[1];
    if by == 2 { through + by_middle[2] } else { through }
}
