//! The equations that join the intervals.
//!
//! Neighbours must meet in orientation and moment, and the spans must sum to the chord. A Newton step is solved for
//! the turns of the joints, the force and the tensions alone: each interval's stiffness turns its gaps in orientation
//! into moments, and the step back into a change of its middle. An end that is open is a joint with one neighbour.

use rod_core::Failure;
use rod_lanes::{LANES, Lanes, M3, Pack, Quat, Simd, SimdBase, V3};
use rod_solve::{Ends, Evaluation, Matrix};

use crate::intervals::{Intervals, STATE, gap};
use crate::series::Setting;
use crate::stiffness::{ByTension, Stiffness, apply};
use crate::thresholds::{MAX_LEVERAGE, SUMMED_GAPS};

/// Which knots are joints.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Joints {
    /// The knot of the first.
    pub first: usize,
    pub count: usize,
}

impl Joints {
    pub(crate) fn new(knots: usize, open: [bool; 2]) -> Self {
        let first = usize::from(!open[0]);
        Self { first, count: knots.saturating_sub(first + usize::from(!open[1])) }
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    fn at(self, knot: usize) -> Option<usize> {
        Some(knot.wrapping_sub(self.first)).filter(|&joint| joint < self.count)
    }

    /// Finds the gaps between the intervals, writes the gradient of the joints and of f, and completes the evaluation's
    /// residual and Lagrangian. Gives the largest gap in orientation.
    ///
    /// The gaps at the ends and in the chord stand for the two end conditions that the paper gives before Eq. (21).
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn join<S: Simd>(
        self,
        simd: S,
        packs: &mut [Intervals],
        (ends, setting): (&Ends, &Setting),
        evaluation: &mut Evaluation,
        gradient: &mut [f64],
    ) -> Result<f64, Failure> {
        let (rows, zero) = (gradient.as_chunks_mut::<3>().0, Lanes::splat(simd, 0.0));
        let (first_gap, first_trace) = gap(packs[0].ends[0].rotation.lane(0), ends.base.matrix());
        packs[0].gaps[0].set_lane(0, first_gap);
        let (mut turn_square, mut moment_square) = (zero + first_gap.dot(first_gap), zero);
        // A gap is the sine of the angle, so it vanishes at half a turn too, and matrices cannot see a full turn slip out.
        // This stays positive while neither happens.
        let mut aligned = zero + (first_trace - 1.0).min(packs[0].middle.lane(0).dot(ends.base));
        let (mut chord_change, mut carried) = (V3::ZERO, packs[0].ends[0].moment.lane(0) - evaluation.base_moment);
        // A turn changes a magnet's couple, so it counts for more where that can be far above the rod's moment.
        let (mut summed, mut leverage_square) = (first_gap, zero + 1.0);
        for index in 0..packs.len() {
            let (next_start, next_moment, next_middle) = match packs.get(index + 1) {
                Some(Intervals { ends: [start, _], middle, .. }) => {
                    (start.rotation.lane(0), start.moment.lane(0), middle.lane(0))
                }
                None => (ends.tip.matrix(), packs[index].ends[1].moment.lane(LANES - 1), ends.tip),
            };
            let Intervals { ends: [start, end], middle, gaps, stiffness, rod, magnet, .. } = &mut packs[index];
            let (middle, M3([x, y, z])) = (middle.load(simd), start.rotation.load(simd));
            let next_middle =
                Quat { w: middle.w.shift_elements_left::<1>(next_middle.w), v: shifted(middle.v, next_middle.v) };
            let next_start = M3([shifted(x, next_start[0]), shifted(y, next_start[1]), shifted(z, next_start[2])]);
            let (end_gap, trace) = gap(end.rotation.load(simd), next_start);
            gaps[1] = end_gap.pack();
            aligned = aligned.min(trace - 1.0).min(middle.dot(next_middle));

            let (start_moment, mut end_moment) = (start.moment.load(simd), end.moment.load(simd));
            let mut couple_square = zero;
            if setting.magnets {
                let (turned, field) = (next_start * rod.magnet.load(simd), setting.field.splat(simd));
                (*magnet, end_moment) = (turned.pack(), field.cross_add(turned, end_moment));
                evaluation.lagrangian -= field.dot(turned).reduce_sum();
                couple_square = field.dot(field) * turned.dot(turned);
            }
            let jump = end_moment - shifted(start_moment, next_moment);
            let typical = end_moment.dot_add(end_moment, zero + (1.0 + setting.tip_force.norm()));
            turn_square = turn_square.max(end_gap.dot(end_gap));
            if index > 0 {
                summed += end_gap.sum();
                turn_square = turn_square.max(zero + summed.dot(summed) / (SUMMED_GAPS * SUMMED_GAPS));
            }
            let per_typical = (zero + 1.0) / typical;
            moment_square = moment_square.max(jump.dot(jump) * per_typical);
            leverage_square = leverage_square.max(couple_square * per_typical);

            let closing = [gaps[0].load(simd), end_gap, V3([zero; 3])];
            let start_moment = (start_moment + apply(simd, &stiffness.start_moment, closing)).pack();
            let end_moment = (end_moment + apply(simd, &stiffness.end_moment, closing)).pack();
            chord_change += apply(simd, &stiffness.span, closing).sum();
            for lane in 0..LANES {
                if let Some(joint) = self.at(LANES * index + lane) {
                    rows[joint] = (carried - start_moment.lane(lane)).0;
                }
                carried = end_moment.lane(lane);
            }
        }
        if let Some(tip) = self.at(LANES * packs.len()) {
            rows[tip] = carried.0;
        }
        rows[self.count] = (evaluation.gap - chord_change).0;
        let turn = turn_square.reduce_max().sqrt();
        let leverage_square = leverage_square.min(zero + MAX_LEVERAGE * MAX_LEVERAGE);
        evaluation.residual = (leverage_square * (turn * turn)).max(moment_square).reduce_max().sqrt();
        if aligned.reduce_min() > 0.0 { Ok(turn) } else { Err(Failure::Diverged) }
    }

    /// Sums the intervals' stiffnesses at the joints.
    pub(crate) fn assemble(self, packs: &[Intervals], setting: &Setting, evaluation: &Evaluation, matrix: &mut Matrix) {
        let mut corner = M3::default();
        // The end of the interval before: its moment by its own turn and by the force, and its span by that turn.
        // An end's own moment does not cancel, and makes the derivative along exp(θ) R differ from that of the moment.
        let mut before = [M3::hat(evaluation.base_moment * -0.5), M3::default(), M3::default()];
        for (index, pack) in packs.iter().enumerate() {
            let Stiffness { start_moment, end_moment, span, .. } = &pack.stiffness;
            for lane in 0..LANES {
                if let Some(joint) = self.at(LANES * index + lane) {
                    let (by_force, of_chord) =
                        (before[1] - start_moment[2].lane(lane), -before[2] - span[0].lane(lane));
                    matrix.set_diagonal_block(joint, before[0] - start_moment[0].lane(lane));
                    matrix.set_border_blocks(joint, by_force, of_chord);
                    if joint + 1 < self.count {
                        matrix.set_neighbour_blocks(joint, -start_moment[1].lane(lane), end_moment[0].lane(lane));
                    }
                }
                before = [end_moment[1].lane(lane), end_moment[2].lane(lane), span[1].lane(lane)];
                if setting.magnets {
                    before[0] = before[0] - M3::hat(setting.field) * M3::hat(pack.magnet.lane(lane));
                }
                corner = corner - span[2].lane(lane);
            }
        }
        if let Some(tip) = self.at(LANES * packs.len()) {
            matrix.set_diagonal_block(tip, before[0] + M3::hat(evaluation.tip_moment * 0.5));
            matrix.set_border_blocks(tip, before[1], -before[2]);
        }
        matrix.add_block(3 * self.count, 3 * self.count, corner);
    }

    /// Adds the rows and columns of the tensions. `tendons` and `lengths` are those of [`Pulled`](crate::stiffness::Pulled)
    /// for every pack.
    pub(crate) fn assemble_tensions(self, count: usize, tendons: &[ByTension], lengths: &[Pack], matrix: &mut Matrix) {
        let (force, sum) = (3 * self.count, |pack: &Pack| pack.0.iter().sum::<f64>());
        for (index, (tendons, lengths)) in
            tendons.chunks_exact(count).zip(lengths.chunks_exact(count * count)).enumerate()
        {
            for (i, own) in tendons.iter().enumerate() {
                for knot in 0..=LANES {
                    let Some(joint) = self.at(LANES * index + knot) else { continue };
                    let (mut column, mut row) = (V3::ZERO, V3::ZERO);
                    if knot > 0 {
                        (column, row) = (own.end_moment.lane(knot - 1), own.length[1].lane(knot - 1));
                    }
                    if knot < LANES {
                        (column, row) = (column - own.start_moment.lane(knot), row + own.length[0].lane(knot));
                    }
                    matrix.add_column_and_row(3 * joint, force + 3 + i, column, row);
                }
                matrix.add_column_and_row(
                    force,
                    force + 3 + i,
                    -V3(own.span.0.each_ref().map(sum)),
                    V3(own.length[2].0.each_ref().map(sum)),
                );
                (0..count).for_each(|j| matrix.add(force + 3 + i, force + 3 + j, sum(&lengths[i * count + j])));
            }
        }
    }

    /// Takes a step of the joints, the force and the tensions, and of the intervals' pushes if there are any.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn advance<S: Simd>(
        self,
        simd: S,
        packs: &[Intervals],
        tendons: &[ByTension],
        state: &mut [f64],
        (step, pushes): (&[f64], &[V3]),
    ) {
        let (turns, border) = step.split_at(3 * self.count);
        let (turns, (force_step, tensions)) = (turns.as_chunks::<3>().0, border.split_at(3));
        let turn_at = |knot: usize| turns.get(knot.wrapping_sub(self.first)).map_or(V3::ZERO, |&turn| V3(turn));
        let (states, force) = state.as_chunks_mut::<STATE>();
        for (index, (pack, state)) in packs.iter().zip(states).enumerate() {
            let mut starts = V3::<Pack>::default();
            for lane in 0..LANES {
                starts.set_lane(lane, turn_at(LANES * index + lane));
            }
            let starts = starts.load(simd);
            let mut change =
                [starts, shifted(starts, turn_at(LANES * (index + 1))), V3::from_slice(force_step).splat(simd)];
            if let Some(pushes) = pushes.get(LANES * index..LANES * (index + 1)) {
                change[2] += packed(pushes).load(simd);
            }
            pack.advance(simd, state, change, (&tendons[index * tensions.len()..], tensions));
        }
        force.iter_mut().zip(force_step).for_each(|(value, step)| *value += step);
    }
}

/// Each lane takes the next one's vector, and the last takes `after`.
#[cfg_attr(not(unoptimised), inline(always))]
fn shifted<S: Simd>(V3([x, y, z]): V3<Lanes<S>>, V3([a, b, c]): V3) -> V3<Lanes<S>> {
    V3([x.shift_elements_left::<1>(a), y.shift_elements_left::<1>(b), z.shift_elements_left::<1>(c)])
}

/// Eight vectors in the lanes.
pub(crate) fn packed(vectors: &[V3]) -> V3<Pack> {
    let mut pack = V3::<Pack>::default();
    vectors.iter().enumerate().for_each(|(lane, &vector)| pack.set_lane(lane, vector));
    pack
}
